"""One run's life: the lease, bounded retries, the time limit, and the record that it leaves."""

import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from graphinf.db.connection import RUN_TAG, Connection, on_behalf_of
from graphinf.db.errors import StaleReadError
from graphinf.db.locks import Patience, waiting_with
from graphinf.db.runs.details import NetworkRead, RunDetails, WriteTally
from graphinf.db.runs.lease import Lease, new_holder_id
from graphinf.db.runs.records import (
    RUN_FORMAT,
    RunRecord,
    prune_runs,
    record_from,
    run_summary,
    stored_labels,
)
from graphinf.db.runs.stopping import Stopped, Stopper
from graphinf.neo4j_names import OWN_PREFIX, quote
from graphinf.runtime import ExternalError, GraphinfError, InputError, running, warn
from graphinf.runtime.retry import attempts

_FIRST_PAUSE_SECONDS = 1.0


class Run:
    """Work on some properties of labels. It is told what each step returns, and builds the record from that."""

    def __init__(
        self, labels: Sequence[str], properties: Sequence[str], details: RunDetails, job: str | None = None
    ) -> None:
        for name in (*labels, *properties):
            quote(name)
        if any(label.startswith(OWN_PREFIX) for label in labels):
            raise InputError(f"Labels that start with {OWN_PREFIX} hold graphinf's own records.")
        self.id = new_holder_id()
        self.labels = labels
        self.properties = list(properties)
        self.settings = details.settings
        self.job = job
        self._details = details
        self._timings: dict[str, float] = {}
        self._written = False
        self._attempts = 0
        self._status = "running"
        self._error: str | None = None
        self._began = time.monotonic()
        self._times = {"started_at": datetime.now(UTC)}

    @contextmanager
    def supervised(self, connection: Connection, *, recorded: bool = True) -> Iterator[Lease]:
        """Run the block within the time limit, and record how it ends. Each attempt in it takes the lease."""
        lease = Lease(connection, "run", self.id, self.labels, self.properties, self.settings.lease)
        limit = self.settings.seconds_allowed
        stopper = Stopper(limit, lambda: connection.end_transactions(RUN_TAG, self.id))
        patience = Patience(endless=limit is not None)

        def check() -> None:
            stopper.check()
            lease.check()

        with stopper, on_behalf_of(self.id):
            try:
                with running(check=check), waiting_with(patience):
                    yield lease
                stopper.spare()
                self._status = "succeeded" if self.written else "skipped"
            except BaseException as error:
                stopper.spare()
                timed_out = isinstance(error, Stopped) and not stopper.terminated
                failure = self._timeout(patience.waiting_for) if timed_out else error
                self.fail(failure)
                self._close(lease, recorded and self._worth_recording(connection, failure))
                raise failure from failure.__cause__
            self._close(lease, recorded)
        if stopper.terminated:
            raise Stopped

    def attempts(self, retries: int) -> Iterable[AbstractContextManager[None]]:
        return attempts(retries, _FIRST_PAUSE_SECONDS, also_after=StaleReadError, announce=warn)

    def take(self, lease: Lease) -> None:
        """Begin an attempt: acquire the lease, or find out whether the last attempt's write committed."""
        self._attempts += 1
        if lease.held:
            self._written = bool(lease.settle().get("written"))
        else:
            lease.acquire(self.job, self._details_as_json())

    @property
    def details(self) -> RunDetails:
        return self._details

    @property
    def written(self) -> bool:
        return self._written

    def note_network(self, network: NetworkRead) -> None:
        self._details = self._details.after_reading(network)

    def note_engines(self, engines: Mapping[str, str]) -> None:
        self._details = replace(self._details, engines=engines)

    def note_tally(self, tally: WriteTally) -> None:
        self._details = replace(self._details, tally=tally)

    def note_commit(self) -> None:
        self._written = True

    def _timeout(self, waiting_for: str | None) -> ExternalError:
        limit = f"its time limit of {self.settings.seconds_allowed:g} s"
        if waiting_for is not None:
            return ExternalError(f"The run passed {limit}, after waiting for a lock of {waiting_for}.")
        return ExternalError(f"The run passed {limit}. Raise the limit, or choose cheaper measures.")

    def fail(self, error: BaseException) -> None:
        """Note why the run ended, unless that is known."""
        if self._status != "running":
            return
        self._status = "failed" if isinstance(error, Exception) else "interrupted"
        if isinstance(error, GraphinfError):
            self._error = str(error)
        elif isinstance(error, Exception):
            self._error = f"{type(error).__name__}: {error}"
        else:
            self._error = "Stopped by SIGTERM." if isinstance(error, Stopped) else "Stopped by the user."
        self._stop_clock()

    def _worth_recording(self, connection: Connection, failure: BaseException) -> bool:
        """A mistyped first try leaves the database as it was; a job, or a label with a history, is on record."""
        if self.job or not isinstance(failure, InputError):
            return True
        with suppress(ExternalError):
            return run_summary(connection, self.labels[0])[0] > 1
        return True

    def _close(self, lease: Lease, recorded: bool) -> None:
        lease.stop_renewing()
        self._stop_clock()
        try:
            if self._error:
                self._written = bool(lease.settle().get("written"))
                if self.written:
                    warn("The scores were written before the run ended. The next run finishes their indexes.")
                elif self.settings.write_mode == "atomic":
                    self.note_tally(self.details.tally.rolled_back())
            if not recorded:
                lease.withdraw()
            elif stored := lease.release(self._outcome()):
                self._times = {name: stored[name] for name in ("started_at", "finished_at")}
                prune_runs(lease.connection, self.labels[0], self.job, self.settings.keep_runs)
        except (ExternalError, Stopped):
            warn(f"Could not record the end of run {self.id}. Its lease will expire.")

    def _stop_clock(self) -> None:
        self._timings["total"] = time.monotonic() - self._began
        self._times["finished_at"] = datetime.now(UTC)

    @contextmanager
    def timing(self, phase: str) -> Iterator[None]:
        began = time.monotonic()
        try:
            yield
        finally:
            self._timings[phase] = self._timings.get(phase, 0) + time.monotonic() - began

    def _outcome(self) -> dict[str, Any]:
        return {"status": self._status, "error": self._error, "details": self._details_as_json()}

    def _details_as_json(self) -> str:
        return self._details.as_json(self._attempts, self._timings)

    @property
    def record(self) -> RunRecord:
        """The run as `runs` shows it; also for one that never reached the database."""
        claim: dict[str, Any] = {
            "format": RUN_FORMAT,
            "id": self.id,
            "job": self.job,
            **stored_labels(self.labels),
        }
        claim |= {"properties": self.properties, "written": self.written}
        return record_from(claim | self._outcome() | self._times, alive=True)
