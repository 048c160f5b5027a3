"""A load's transactions, numbered on the label's record so that each happens once and no two loads mix."""

import hashlib
import uuid
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import neo4j
import numpy as np
from numpy.typing import NDArray

from graphinf.db.connection import Connection, Row, ServerError, ServerMemoryError, UnreachableError, rows
from graphinf.db.load_record import RECORD_LABEL, LoadRecord
from graphinf.db.quoting import quote
from graphinf.runtime.errors import ExternalError
from graphinf.runtime.progress import progress

BATCH = 10_000
_RECORD = f"(n:{RECORD_LABEL} {{label: $label}})"
# The first SET takes the record's lock, so that what is read after it is the latest.
_TAKE_TURN = f"""
    MERGE {_RECORD} SET n.touched = timestamp()
    WITH n, coalesce(n.step, 0) AS step, n.owner AS owner
    SET n.step = $step + 1, n.owner = $owner
    RETURN step, owner
"""


class OvertakenError(ExternalError):
    """Another load has written to the label since this one last did, or since it made its plan."""


class LoadTransactions:
    def __init__(self, connection: Connection, label: str, step: int) -> None:
        self._connection = connection
        self._turn: dict[str, Any] = {"label": label, "step": step, "owner": uuid.uuid4().hex}

    def store(self, record: LoadRecord) -> None:
        self.run(f"MATCH {_RECORD} SET n += $record RETURN n.step", {"record": record.properties()})

    def run(self, query: str, parameters: Mapping[str, Any]) -> list[Row]:
        """Run a query exactly once, with `$label` set."""
        label, step = self._turn["label"], self._turn["step"]
        result: list[Row] = []

        def attempt(tx: neo4j.ManagedTransaction) -> None:
            (last,) = rows(tx, _TAKE_TURN, self._turn)
            if last["step"] == step:
                result[:] = rows(tx, query, {"label": label, **parameters})
            # Else, if this very step is stored, an earlier attempt committed and only its reply was lost.
            elif last != {"step": step + 1, "owner": self._turn["owner"]}:
                raise OvertakenError(f"Another load of {label!r} took over while this one was stalled.")

        try:
            self._connection.transaction(attempt)
        except UnreachableError:
            # The driver gives up on a commit whose outcome it does not know. We can find out.
            if not result:
                raise
            self._connection.transaction(attempt)
        self._turn["step"] += 1
        return result

    def in_batches(
        self, doing: str, query: str, items: NDArray[np.int64], parameters: Callable[[Any], Mapping[str, Any]]
    ) -> Iterator[tuple[NDArray[np.int64], Row]]:
        """Run a query for each batch of items, in smaller batches once the server's memory runs short."""
        done, size = 0, BATCH
        with progress(doing, len(items)) as advance:
            while done < len(items):
                batch = items[done : done + size]
                try:
                    (row,) = self.run(query, parameters(batch))
                except ServerMemoryError:
                    if not (size := len(batch) // 4):
                        raise
                    continue
                yield batch, row
                done += len(batch)
                advance(len(batch))


def make_records_unique(connection: Connection) -> None:
    _create(
        connection,
        f"CONSTRAINT _graphinf_networks IF NOT EXISTS FOR (n:{RECORD_LABEL}) REQUIRE n.label IS UNIQUE",
    )


def index_key(connection: Connection, label: str, key: str, *, unique: bool) -> None:
    """Index the key, unless it has an index or a constraint already."""
    subject = f"{_index_name(label, key)} IF NOT EXISTS FOR (n:{quote(label)})"
    if unique:
        _create(connection, f"CONSTRAINT {subject} REQUIRE n.{quote(key)} IS UNIQUE")
    else:
        _create(connection, f"INDEX {subject} ON (n.{quote(key)})")


def drop_key_index(connection: Connection, label: str, key: str) -> None:
    for kind in ("CONSTRAINT", "INDEX"):
        connection.write(f"DROP {kind} {_index_name(label, key)} IF EXISTS")


def _index_name(label: str, key: str) -> str:
    return "_graphinf_key_" + hashlib.sha256(f"{label}\0{key}".encode()).hexdigest()[:16]


def _create(connection: Connection, rule: str) -> None:
    try:
        connection.write(f"CREATE {rule}")
    except ServerError as error:
        # IF NOT EXISTS covers neither an index in a constraint's place nor a rival that was quicker.
        if not error.code.endswith("AlreadyExists"):
            raise
