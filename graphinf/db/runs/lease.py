"""The one lock between writers: a lease, held by a run on some properties of labels, or by a load on a label.

A writer first shows its record, then looks for rivals, and goes ahead only when it sees none. Of two writers, at
least one sees the other, so this needs no constraint in the user's schema. Times are the server's.

Expiry only allows a rival to end the lease. What forbids a write is that the record no longer says `running`,
which every writing transaction checks under a lock. A writer that stalls, but that nobody displaces, carries on.
"""

import threading
import uuid
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import product
from typing import Any, TypeVar

import neo4j

from graphinf.db.connection import RUN_TAG, Connection, ResultRow, rows
from graphinf.db.locks import transact_giving_way
from graphinf.db.runs.records import ABANDONED, ALIVE, LABELS, RUN_FORMAT, UNFINISHED, iso_time, stored_labels
from graphinf.db.schema import share_nodes
from graphinf.neo4j_names import OWN_PREFIX
from graphinf.runtime import ExternalError, checkpoint, note, pause

Result = TypeVar("Result")

_EXPIRY = "datetime.realtime() + duration({milliseconds: $milliseconds})"
_POLL_SECONDS = 0.2
_MOST_SECONDS_BETWEEN_RENEWALS = 2.0


class LeaseHeldError(ExternalError):
    """A live rival was there first."""


class Lease:
    """`kind` is run or load. Rivals are of one kind, claim some of the same `properties`, and share nodes."""

    def __init__(
        self,
        connection: Connection,
        kind: str,
        holder: str,
        labels: Sequence[str],
        properties: Sequence[str],
        seconds: float,
    ) -> None:
        self.connection, self.id, self.labels = connection, holder, list(labels)
        self.held = False
        self._kind, self._properties, self._seconds = kind, list(properties), seconds
        self._record_label = f"{OWN_PREFIX}{kind.title()}"
        self._record = f"(run:{self._record_label} {{id: $id}})"
        self._parameters = {"id": holder, "milliseconds": round(seconds * 1000)}
        self._released = threading.Event()
        self.renewer = threading.Thread(target=self._keep_renewed, name="graphinf-lease", daemon=True)
        self._lost = False
        self._commits = 0

    def acquire(self, job: str | None = None, details: str | None = None) -> None:
        """Show the record and keep it renewed. Wait out a crashed rival; give way to a live one."""
        claim = {
            "format": RUN_FORMAT,
            "properties": self._properties,
            "job": job,
            **stored_labels(self.labels),
        }
        (own,) = self.connection.write(
            f"MERGE {self._record} ON CREATE SET run += $claim, run.status = 'waiting', "
            f"run.written = false, run.started_at = datetime.realtime(), run.lease_expires_at = {_EXPIRY} "
            "SET run.details = $details RETURN run.started_at AS started_at",
            self._parameters | {"claim": claim, "details": details},
        )
        if self.renewer.ident is None:  # A retry acquires the same lease again.
            self.renewer.start()
        self._outlast_rivals(own["started_at"])
        self.connection.transaction(lambda tx: self._update(tx, {"status": "running"}))
        self.held = True

    def _outlast_rivals(self, started_at: Any) -> None:
        first_seen: dict[str, Any] = {}
        while rivals := self.rivals():
            for rival in rivals:
                if not rival["alive"]:
                    self._displace(rival["id"])
                    continue
                if rival["id"] not in first_seen:
                    note(f"{self._kind.title()} {rival['id']} has the lease. Waiting to see if it is alive.")
                renewed = first_seen.setdefault(rival["id"], rival["expires"]) != rival["expires"]
                ahead = (rival["started_at"], rival["id"]) < (started_at, self.id)
                if renewed and (ahead or rival["status"] == "running"):
                    raise LeaseHeldError(
                        f"Another {self._kind} ({rival['id']}, since {iso_time(rival['started_at'])}) has the lease "
                        f"on {', '.join(rival['shared'])} of {'|'.join(rival['labels'])}. Try again when it has ended."
                    )
            pause(_POLL_SECONDS)

    def rivals(self) -> list[ResultRow]:
        # Asked as a write, so that on a cluster the leader answers.
        found = self.connection.write(
            f"MATCH (run:{self._record_label}) WHERE {UNFINISHED} AND run.id <> $id "
            "WITH run, [name IN run.properties WHERE name IN $properties] AS shared WHERE size(shared) > 0 "
            f"RETURN run.id AS id, {LABELS} AS labels, run.status AS status, run.started_at AS started_at, "
            f"run.lease_expires_at AS expires, {ALIVE} AS alive, shared",
            {"id": self.id, "properties": self._properties},
        )
        # A read is no snapshot: a record that is being deleted loses its properties halfway through.
        whole = (row for row in found if None not in (*row["labels"], row["status"], row["started_at"]))
        return [
            row
            for row in whole
            if any(share_nodes(self.connection, *pair) for pair in product(self.labels, row["labels"]))
        ]

    def _displace(self, rival: str) -> None:
        def abandon(tx: neo4j.Transaction) -> list[ResultRow]:
            self._lock(tx, rival)
            return rows(
                tx,
                f"MATCH {self._record} WHERE {UNFINISHED} AND NOT {ALIVE} SET run.status = 'abandoned', "
                "run.error = $error, run.lease_expires_at = null, run.lock = null RETURN run.id",
                {"id": rival, "error": ABANDONED},
            )

        self._end_transactions(rival)
        if self.connection.transaction(abandon):
            note(f"Took over the expired lease of {self._kind} {rival}.")

    def _keep_renewed(self) -> None:
        # One statement, so that the record is never locked while the server waits for this client.
        renewal = (
            f"MATCH {self._record} SET run.id = $id WITH run WHERE {UNFINISHED} "
            f"SET run.lease_expires_at = {_EXPIRY} RETURN run.id"
        )
        while not self._released.wait(min(self._seconds / 5, _MOST_SECONDS_BETWEEN_RENEWALS)):
            # The writer itself finds out whether the server is gone for good.
            with suppress(ExternalError):
                self._lost |= not self.connection.run(renewal, self._parameters)

    def _update(self, tx: neo4j.Transaction, values: ResultRow) -> None:
        """Renew the lease and set `values` on its record, or raise if it is lost."""
        self._lost |= self._lock(tx, self.id).get("status") not in ("waiting", "running")
        self.check()
        renewal = f"MATCH {self._record} SET run += $values, run.lease_expires_at = {_EXPIRY}"
        rows(tx, renewal, self._parameters | {"values": values})

    def check(self) -> None:
        """Raise if the lease is known to be lost."""
        if self._lost:
            raise ExternalError(
                f"This {self._kind}'s lease expired and another {self._kind} took it over, "
                "so this one writes nothing more."
            )

    def commit(self, work: Callable[[neo4j.Transaction], Result], *, last: bool = False) -> Result:
        """Run `work` in a transaction that commits once, and only under the lease. `last` marks the run as written.

        `work` runs again if others' locks are in its way. An exception of its own rolls it back, and passes through.
        Each commit leaves its number in the record's `lock`, which shows whether one whose reply was lost happened.
        """
        self._commits += 1

        def under_lease(tx: neo4j.Transaction) -> Result:
            result = work(tx)
            checkpoint()
            # Locked only now, so that renewals go on during a long write.
            self._update(tx, {"written": last, "lock": self._commits})
            return result

        def has_committed() -> bool:
            return self.settle().get("lock") == self._commits

        return transact_giving_way(
            self.connection, under_lease, metadata={RUN_TAG: self.id}, before_repeating=has_committed
        )

    def settle(self) -> ResultRow:
        """After a failure, end what is left of our write, and return the record as that left it."""
        self._end_transactions(self.id)
        return self.connection.transaction(lambda tx: self._lock(tx, self.id))

    def release(self, outcome: ResultRow) -> ResultRow | None:
        """End the lease, keep its record with the `outcome`, and return the record's properties."""
        self.stop_renewing()
        found = self.connection.write(
            f"MATCH {self._record} SET run += $outcome, run.finished_at = datetime.realtime(), "
            "run.lease_expires_at = null, run.lock = null RETURN properties(run) AS run",
            {"id": self.id, "outcome": outcome},
        )
        return found[0]["run"] if found else None

    def withdraw(self) -> None:
        """End the lease, and leave no record."""
        self.stop_renewing()
        self.connection.write(f"MATCH {self._record} DETACH DELETE run", {"id": self.id})

    def stop_renewing(self) -> None:
        self._released.set()

    def _lock(self, tx: neo4j.Transaction, holder: str) -> ResultRow:
        """Lock a record by setting a property, then read it: what the locking statement reads may predate the lock."""
        rows(tx, f"MATCH {self._record} SET run.id = $id", {"id": holder})
        found = rows(tx, f"MATCH {self._record} RETURN properties(run) AS run", {"id": holder})
        return found[0]["run"] if found else {}

    def _end_transactions(self, holder: str) -> None:
        """Free the locks of a write whose client is gone."""
        self.connection.end_transactions(RUN_TAG, holder)


def new_holder_id() -> str:
    return uuid.uuid4().hex[:16]
