"""Users' own Cypher: it must only read, and a fault in it is theirs to hear of."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from graphinf.db.connection import Connection
from graphinf.db.errors import ServerError
from graphinf.runtime import InputError


@contextmanager
def blamed_on(what: str) -> Iterator[None]:
    try:
        yield
    except ServerError as error:
        if ".ClientError.Statement." in error.code and not error.code.endswith("EntityNotFound"):
            raise InputError(f"{what} cannot run. {error}") from None
        raise


def check_read_only(
    connection: Connection, what: str, query: str, parameters: Mapping[str, Any] | None
) -> tuple[str, ...]:
    """Have the server plan a query, and return its columns. It then runs where the server refuses writes too."""

    def explain(tx: Any) -> tuple[tuple[str, ...], str]:
        try:
            result = tx.run(f"EXPLAIN {query}", parameters)
        except (ValueError, TypeError, OverflowError) as error:
            raise InputError(f"{what} or its parameters cannot be sent to Neo4j: {error}") from None
        return tuple(result.keys()), result.consume().query_type

    with blamed_on(what):
        columns, kind = connection.transaction(explain, write=False)
    if kind != "r":
        raise InputError(f"{what} writes to the database; a source must be read-only.")
    return columns
