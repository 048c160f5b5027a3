"""Keep Neo4j from giving a deleted node's id to a new one, for nodes that have no key to tell them apart."""

from contextlib import ExitStack, suppress
from typing import Self

import neo4j

from graphinf.db.connection import Connection, UnreachableError
from graphinf.runtime.errors import ExternalError


class IdHold:
    """An idle transaction. Neo4j reuses an id only when all transactions older than the deletion have ended."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._stack = ExitStack()
        self._tx: neo4j.Transaction | None = None

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            session = stack.enter_context(self._connection.session())
            self._tx = session.begin_transaction(timeout=0)
            self._tx.run("RETURN 1").consume()
            self._stack = stack.pop_all()
        return self

    def confirm(self) -> None:
        """Raise unless ids have been held without a break, or were let go on purpose."""
        if self._tx is None:
            return
        try:
            self._tx.run("RETURN 1").consume()
        except (neo4j.exceptions.Neo4jError, neo4j.exceptions.DriverError):
            raise UnreachableError(
                "The connection broke since the nodes were read, so their element ids may name other nodes "
                "by now. Run it again, or give the nodes a key."
            ) from None

    def release(self) -> None:
        self._tx = None
        with suppress(ExternalError):
            self._stack.close()

    def __exit__(self, *_: object) -> None:
        self.release()
