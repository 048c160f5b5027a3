"""A load's transactions: under the label's lease, and counted on its record so that a reader notices them."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

import neo4j
import numpy as np
from numpy.typing import NDArray

from graphinf.db.connection import Connection, ResultRow, rows, with_smaller_way
from graphinf.db.engines.statements import parameters_of
from graphinf.db.errors import ForbiddenError, ServerError, TerminatedError, TooLargeError
from graphinf.db.load_record import RECORD, RECORD_LABEL, LoadRecord
from graphinf.db.locks import lock_of
from graphinf.db.runs.lease import Lease, LeaseHeldError, new_holder_id
from graphinf.db.runs.records import LABELS
from graphinf.neo4j_names import OWN_PREFIX
from graphinf.runtime import ExternalError, InputError, TransientError, pause, progress_bar

BATCH = 10_000
# If a batch this small finds no memory, others hold it.
_SMALL_BATCH = 200

# Up to so many, a node's relationships form one list. A change to that list locks the neighbouring entries.
_RELATIONSHIPS_IN_ONE_LIST = 50
NEW_ENDS = "UNWIND $tails + $heads AS wanted WITH DISTINCT wanted MATCH (n) WHERE id(n) = wanted"
OLD_ENDS = "MATCH (a)-[r]->(b) WHERE id(r) IN $ids UNWIND [a, b] AS n WITH DISTINCT n"

# Release 0.1 has no lease for loads, and goes by `step`, `owner` and `touched` alone. So these stay up to date,
# and are checked. The first SET takes the record's lock, so that what is read after it is the latest.
_COUNT_STEP = f"""
    MERGE {RECORD} SET n.touched = timestamp()
    WITH n, coalesce(n.step, 0) AS step SET n.step = step + 1, n.owner = $owner RETURN step
"""
# A load that has been silent for this long is taken for dead. If it was not, its next write fails.
_LEASE_SECONDS = 8.0
_POLL_SECONDS = 0.25


class RejectedError(InputError):
    """The server will never take this node or edge, perhaps because of a constraint."""


def locking(ends: str, *, with_relationships: bool = True) -> str:
    """Return a statement that locks the nodes `n`, whose relationships are about to be created or deleted.

    Neo4j would take these locks while it commits, when a wait for them can no longer be ended.
    """
    nodes = f"{ends} WITH n ORDER BY id(n) {lock_of('n')}"
    listed = f"MATCH (n)-[listed]-() WITH listed LIMIT {_RELATIONSHIPS_IN_ONE_LIST} {lock_of('listed')}"
    return f"{nodes} WITH n CALL (n) {{ {listed} }}" if with_relationships else nodes


@contextmanager
def take_turn(connection: Connection, *labels: str) -> Iterator[Lease]:
    """Hold the labels' lease for the block, after any load that is ahead. The lease leaves no record."""
    while True:
        lease = Lease(connection, "load", new_holder_id(), labels, labels, _LEASE_SECONDS)
        try:
            with suppress(LeaseHeldError):
                lease.acquire()
            if lease.held:
                abandoned = f"(run:{OWN_PREFIX}Load {{status: 'abandoned'}})"
                connection.write(
                    f"MATCH {abandoned} WHERE any(label IN {LABELS} WHERE label IN $labels) DELETE run",
                    {"labels": labels},
                )
                yield lease
                return
        finally:
            with suppress(ExternalError):
                lease.withdraw()
        while any(rival["alive"] for rival in lease.rivals()):
            pause(_POLL_SECONDS)


class LoadTransactions:
    def __init__(self, lease: Lease, step: int) -> None:
        self._lease, self._step = lease, step

    def run(self, query: str, parameters: Mapping[str, Any], locks: str | None = None) -> list[ResultRow]:
        """Run `locks`, then a query with `$label` set, exactly once. The first label's record counts the steps."""
        label = self._lease.labels[0]

        def work(tx: neo4j.Transaction) -> list[ResultRow]:
            if rows(tx, _COUNT_STEP, {"label": label, "owner": self._lease.id}) != [{"step": self._step}]:
                raise ExternalError(f"Another load of {label!r} took over while this one was stalled.")
            if locks is not None:
                rows(tx, locks, {name: parameters[name] for name in parameters_of(locks)})
            return rows(tx, query, {"label": label, **parameters})

        result = self._lease.commit(work)
        self._step += 1
        return result

    def store(self, record: LoadRecord) -> None:
        query = f"""
            UNWIND $labels AS label MERGE (n:{RECORD_LABEL} {{label: label}})
            SET n += $record, n.step = coalesce(n.step, 0) + toInteger(label <> $label) RETURN n.step
        """
        self.run(query, {"record": record.properties(), "labels": self._lease.labels})

    def in_batches(
        self,
        doing: str,
        query: str,
        items: NDArray[np.int64],
        parameters: Callable[[Any], Mapping[str, Any]],
        describe: Callable[[int], str] | None = None,
        *,
        locks: str | None = None,
    ) -> Iterator[tuple[NDArray[np.int64], ResultRow]]:
        """Run a query for each batch of items. Batches shrink until they fit, or hold only the item at fault."""
        done, size = 0, BATCH
        with progress_bar(doing, len(items)) as advance:
            while done < len(items):
                batch = items[done : done + size]
                try:
                    with with_smaller_way(len(batch) > _SMALL_BATCH):
                        (row,) = self.run(query, parameters(batch), locks)
                except (TransientError, ForbiddenError, TerminatedError):
                    raise
                except ServerError as error:
                    if len(batch) > 1:
                        size = -(-len(batch) // 4)
                        continue
                    if describe is None or isinstance(error, TooLargeError):
                        raise
                    raise RejectedError(
                        f"Cannot store {describe(batch[0])}. {str(error)[:400].rstrip('.')}."
                    ) from None
                size = min(BATCH, size + size // 8 + 1)
                yield batch, row
                done += len(batch)
                advance(len(batch))
