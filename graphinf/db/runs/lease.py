"""The lease that keeps two runs from writing the same properties.

A run first shows its record, then looks for rivals, and goes ahead only when it sees none. Of two runs, at least
one sees the other, so this needs no constraint in the user's schema. Times are the server's.

Expiry only allows a rival to end the run. What forbids a write is that the record no longer says `running`,
which every writing transaction checks under a lock. A run that stalls, but that nobody displaces, carries on.
"""

import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, TypeVar

import neo4j

from graphinf.db.connection import Connection, Row, ServerError, rows
from graphinf.db.quoting import quote
from graphinf.db.runs.records import ABANDONED, ALIVE, FORMAT, RUN, UNFINISHED, moment
from graphinf.runtime.errors import ExternalError
from graphinf.runtime.notes import note
from graphinf.runtime.parallel import checkpoint

Result = TypeVar("Result")

_THE_RUN = f"MATCH (run:{RUN} {{id: $id}})"
_EXPIRY = "datetime.realtime() + duration({milliseconds: $milliseconds})"
_POLL_SECONDS = 0.2
_MOST_SECONDS_BETWEEN_RENEWALS = 2.0
# A clash with the application: a deadlock, or a node deleted between finding it and locking it.
_CLASHES = ("DeadlockDetected", "EntityNotFound")
_TRIES_AFTER_CLASHES = 5


class Lease:
    """One run's claim on some properties of a label."""

    def __init__(
        self, connection: Connection, run_id: str, label: str, properties: Sequence[str], seconds: float
    ) -> None:
        self.connection = connection
        self.run_id = run_id
        self.label = label
        self._properties = list(properties)
        self._seconds = seconds
        self._parameters = {"id": run_id, "milliseconds": round(seconds * 1000)}
        self._released = threading.Event()
        self._lost = False

    def acquire(self, job: str | None, details: str) -> None:
        """Show the run's record and keep it renewed. Wait out a crashed rival; give way to a live one."""
        claim = {"format": FORMAT, "label": self.label, "properties": self._properties, "job": job}
        (own,) = self.connection.write(
            f"MERGE (run:{RUN} {{id: $id}}) ON CREATE SET run += $claim, run.status = 'waiting', "
            f"run.written = false, run.started_at = datetime.realtime(), run.lease_expires_at = {_EXPIRY} "
            "SET run.details = $details RETURN run.started_at AS started_at",
            self._parameters | {"claim": claim, "details": details},
        )
        threading.Thread(target=self._keep_renewed, name="graphinf-lease", daemon=True).start()
        self._outlast_rivals(own["started_at"])
        self._update("run.status = 'running'")

    def _outlast_rivals(self, started_at: Any) -> None:
        first_seen: dict[str, Any] = {}
        while rivals := self._rivals():
            for rival in rivals:
                if not rival["alive"]:
                    self._displace(rival["id"])
                    continue
                if rival["id"] not in first_seen:
                    note(f"Run {rival['id']} has the lease. Waiting to see whether it is alive.")
                renewed = first_seen.setdefault(rival["id"], rival["expires"]) != rival["expires"]
                ahead = (rival["started_at"], rival["id"]) < (started_at, self.run_id)
                if renewed and (ahead or rival["status"] == "running"):
                    raise ExternalError(
                        f"Another run ({rival['id']}, since {moment(rival['started_at'])}) has the lease on "
                        f"{', '.join(rival['shared'])} of {rival['label']}. Try again when it has ended."
                    )
            checkpoint()
            time.sleep(_POLL_SECONDS)

    def _rivals(self) -> list[Row]:
        # Asked as a write, so that on a cluster the leader answers.
        found = self.connection.write(
            f"MATCH (run:{RUN}) WHERE {UNFINISHED} AND run.id <> $id "
            "WITH run, [name IN run.properties WHERE name IN $properties] AS shared WHERE size(shared) > 0 "
            "RETURN run.id AS id, run.label AS label, run.status AS status, run.started_at AS started_at, "
            f"run.lease_expires_at AS expires, {ALIVE} AS alive, shared",
            {"id": self.run_id, "properties": self._properties},
        )
        return [row for row in found if share_nodes(self.connection, self.label, row["label"])]

    def _displace(self, rival: str) -> None:
        def abandon(tx: neo4j.ManagedTransaction) -> list[Row]:
            _locked(tx, rival)
            return rows(
                tx,
                f"{_THE_RUN} WHERE {UNFINISHED} AND NOT {ALIVE} SET run.status = 'abandoned', "
                "run.error = $error, run.lease_expires_at = null RETURN run.id",
                {"id": rival, "error": ABANDONED},
            )

        _end_transactions(self.connection, rival)
        if self.connection.transaction(abandon):
            note(f"Took over the expired lease of run {rival}.")

    def _keep_renewed(self) -> None:
        while not self._released.wait(min(self._seconds / 5, _MOST_SECONDS_BETWEEN_RENEWALS)):
            # The run itself finds out whether the server is gone for good.
            with suppress(ExternalError):
                self._update(f"run.lease_expires_at = {_EXPIRY}")

    def _update(self, assignment: str) -> None:
        def update(tx: neo4j.ManagedTransaction) -> None:
            self._require(_locked(tx, self.run_id))
            rows(tx, f"{_THE_RUN} SET {assignment}", self._parameters)

        self.connection.transaction(update)

    def _require(self, run: Row | None) -> None:
        self._lost |= run is None or run["status"] not in ("waiting", "running")
        self.check()

    def check(self) -> None:
        """Raise if the lease is known to be lost."""
        if self._lost:
            raise ExternalError(
                "This run's lease expired and another run took it over, so this one writes nothing more."
            )

    def commit(self, work: Callable[[neo4j.Transaction], Result], *, last: bool = False) -> Result:
        """Run `work` in a transaction that commits only under the lease. `last` marks the run as written."""
        for tries_left in reversed(range(_TRIES_AFTER_CLASHES)):
            try:
                return self._commit_once(work, last)
            except ServerError as error:
                if not (tries_left and error.code.endswith(_CLASHES)):
                    raise
                note("The write clashed with another transaction, and starts again.")
                time.sleep(_POLL_SECONDS)
        raise AssertionError

    def _commit_once(self, work: Callable[[neo4j.Transaction], Result], last: bool) -> Result:
        with self.connection.session() as session:
            tx = session.begin_transaction(metadata={"graphinf_run": self.run_id})
            result = work(tx)
            checkpoint()
            # Locked only now, so that renewals go on during a long write.
            self._require(_locked(tx, self.run_id))
            rows(
                tx,
                f"{_THE_RUN} SET run.written = $last, run.lease_expires_at = {_EXPIRY}",
                self._parameters | {"last": last},
            )
            tx.commit()
            return result

    def settle(self) -> bool:
        """After a failure, end what is left of this run's write, and return whether it had committed."""
        _end_transactions(self.connection, self.run_id)
        run = self.connection.transaction(lambda tx: _locked(tx, self.run_id))
        return bool(run and run["written"])

    def release(self, status: str, error: str | None, details: str) -> Row | None:
        """End the run, and return its record's properties."""
        self._released.set()
        found = self.connection.write(
            f"{_THE_RUN} SET run += $outcome, run.finished_at = datetime.realtime(), "
            "run.lease_expires_at = null RETURN properties(run) AS run",
            {"id": self.run_id, "outcome": {"status": status, "error": error, "details": details}},
        )
        return found[0]["run"] if found else None

    def withdraw(self) -> None:
        """End the run, and leave no record."""
        self._released.set()
        self.connection.write(f"{_THE_RUN} DETACH DELETE run", {"id": self.run_id})

    def stop_renewing(self) -> None:
        self._released.set()


def _locked(tx: neo4j.Transaction | neo4j.ManagedTransaction, run_id: str) -> Row | None:
    """Lock a run's record, then read it: what is read in the locking statement may predate the lock."""
    rows(tx, f"{_THE_RUN} SET run.lock = true REMOVE run.lock", {"id": run_id})
    found = rows(tx, f"{_THE_RUN} RETURN run.status AS status, run.written AS written", {"id": run_id})
    return found[0] if found else None


def _end_transactions(connection: Connection, run_id: str) -> None:
    """Free the locks of a write whose client is gone, which the server can take minutes to notice."""
    with suppress(ServerError):
        found = connection.run(
            "SHOW TRANSACTIONS YIELD transactionId, metaData WHERE metaData.graphinf_run = $id "
            "RETURN transactionId",
            {"id": run_id},
        )
        if found:
            connection.run("TERMINATE TRANSACTIONS $ids", {"ids": [row["transactionId"] for row in found]})


def share_nodes(connection: Connection, label: str, other: str) -> bool:
    both = f"MATCH (n:{quote(label)}:{quote(other)}) RETURN 1 AS found LIMIT 1"
    return label == other or bool(connection.read(both))
