"""One run's life: the lease, bounded retries, the time limit, and the record that it leaves."""

import json
import socket
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from typing import Any

import graphinf
from graphinf.db.connection import Connection, ServerError, ServerMemoryError, UnreachableError
from graphinf.db.quoting import OWN_PREFIX, quote
from graphinf.db.runs import records as runs
from graphinf.db.runs.lease import Lease
from graphinf.db.runs.records import RunRecord
from graphinf.enrichment.settings import Settings
from graphinf.enrichment.stopping import Stopped, Stopper
from graphinf.runtime.errors import ExternalError, GraphinfError, InputError
from graphinf.runtime.notes import warn
from graphinf.runtime.parallel import checkpoint, running

_FIRST_PAUSE_SECONDS = 1.0
_LONGEST_PAUSE_SECONDS = 30.0
_PASSING = ("Neo.TransientError.", "NotALeader", "ForbiddenOnReadOnlyDatabase", "EntityNotFound")


class Run:
    """Work on some properties of a label. The work fills in `described`, `counts`, `engines` and `timings`."""

    def __init__(
        self, label: str, properties: Sequence[str], settings: Settings, job: str | None = None
    ) -> None:
        for name in (label, *properties):
            quote(name)
        if label.startswith(OWN_PREFIX):
            raise InputError(f"Labels that start with {OWN_PREFIX} hold graphinf's own records.")
        self.id = uuid.uuid4().hex[:16]
        self.label = label
        self.properties = list(properties)
        self.settings = settings
        self.job = job
        self.described: dict[str, Any] = settings.model_dump()
        self.counts: dict[str, int] = {}
        self.engines: dict[str, str] = {}
        self.timings: dict[str, float] = {}
        self.written = False
        self._attempts = 0
        self._status = "running"
        self._error: str | None = None
        self._began = time.monotonic()
        self._times = {"started_at": datetime.now(UTC)}

    def perform(self, connection: Connection, work: Callable[[Lease], str], *, recorded: bool = True) -> None:
        """Call `work`, which returns the status, under the lease; again after a transient failure."""
        lease = Lease(connection, self.id, self.label, self.properties, self.settings.lease)
        stopper = Stopper(self.settings.time_limit)

        def check() -> None:
            stopper.check()
            lease.check()

        with stopper, running(check=check):
            try:
                self._status = self._persist(lease, work)
                stopper.spare()
            except BaseException as error:
                stopper.spare()
                failure = self._explained(error, stopper)
                self.fail(failure)
                self._close(lease, recorded and self._worth_recording(connection, failure))
                raise failure from failure.__cause__
            self._close(lease, recorded)
        if stopper.terminated:
            raise Stopped

    def _persist(self, lease: Lease, work: Callable[[Lease], str]) -> str:
        acquired = False
        while True:
            self._attempts += 1
            try:
                if acquired:
                    self.written = lease.settle()
                else:
                    lease.acquire(self.job, self._details())
                    acquired = True
                return work(lease)
            except ExternalError as error:
                if self._attempts > self.settings.retries or not _is_transient(error):
                    raise
                pause = min(_FIRST_PAUSE_SECONDS * 3 ** (self._attempts - 1), _LONGEST_PAUSE_SECONDS)
                warn(f"{error} Trying again in {pause:g} s ({self._attempts} of {self.settings.retries}).")
                _wait(pause)

    def _explained(self, error: BaseException, stopper: Stopper) -> BaseException:
        if isinstance(error, Stopped) and not stopper.terminated:
            return ExternalError(
                f"The run passed its time limit of {self.settings.time_limit:g} s. "
                "Raise the limit, or choose cheaper measures."
            )
        return error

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
            return runs.run_summary(connection, self.label)[0] > 1
        return True

    def _close(self, lease: Lease, recorded: bool) -> None:
        lease.stop_renewing()
        self._stop_clock()
        try:
            if self._error:
                self.written = lease.settle()
                if self.written:
                    warn("The scores were written before the run ended. The next run finishes their indexes.")
                elif self.settings.mode == "atomic":
                    self.counts |= {name: 0 for name in self.counts if name.startswith("values_")}
            if not recorded:
                lease.withdraw()
            elif stored := lease.release(self._status, self._error, self._details()):
                self._times = {name: stored[name] for name in ("started_at", "finished_at")}
                runs.prune_runs(lease.connection, self.label, self.job, self.settings.keep_runs)
        except (ExternalError, Stopped):
            warn(f"Could not record the end of run {self.id}. Its lease will expire.")

    def _stop_clock(self) -> None:
        self.timings["total"] = time.monotonic() - self._began
        self._times["finished_at"] = datetime.now(UTC)

    @contextmanager
    def timing(self, phase: str) -> Iterator[None]:
        began = time.monotonic()
        try:
            yield
        finally:
            self.timings[phase] = self.timings.get(phase, 0) + time.monotonic() - began

    def _details(self) -> str:
        details = {
            "version": graphinf.__version__,
            "host": socket.gethostname(),
            "attempts": self._attempts,
            "settings": self.described,
            "counts": self.counts,
            "engines": self.engines,
            "timings": {phase: round(seconds, 3) for phase, seconds in self.timings.items()},
        }
        return json.dumps(details)

    @property
    def record(self) -> RunRecord:
        """The run as `runs` shows it; also for one that never reached the database."""
        stored = {
            "format": runs.FORMAT,
            "id": self.id,
            "job": self.job,
            "label": self.label,
            "properties": self.properties,
            "status": self._status,
            "written": self.written,
            "error": self._error,
            "details": self._details(),
        }
        return runs.record_from(stored | self._times, alive=True)


def _is_transient(error: ExternalError) -> bool:
    if isinstance(error, ServerError) and not isinstance(error, ServerMemoryError):
        return any(part in error.code for part in _PASSING)
    return isinstance(error, UnreachableError)


def _wait(seconds: float) -> None:
    until = time.monotonic() + seconds
    while (left := until - time.monotonic()) > 0:
        checkpoint()
        time.sleep(min(left, 0.2))
