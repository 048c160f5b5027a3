"""Run a job whenever its network has changed.

The database's bookmark changes with every commit, ours included, so it says only that a look is due. A look is a run
that reads through the memory and, if the scores are current, ends without a lease or a record. The bookmark is taken
before the look, so a commit during it brings another. A window that slides also brings one, when an edge leaves it.
"""

import time
from collections import deque
from contextlib import suppress
from dataclasses import replace
from typing import NoReturn

from graphinf.db.connection import Connection
from graphinf.db.errors import ServerError
from graphinf.db.runs.records import RunRecord, is_being_loaded, replace_run
from graphinf.db.runs.run import Run
from graphinf.db.runs.stopping import Stopped, stopped_by_sigterm
from graphinf.db.schema import stored_counts
from graphinf.db.scores.ownership import confirm_current
from graphinf.db.source import ResolvedSource
from graphinf.enrichment.memory import Memory
from graphinf.enrichment.pipeline import enrich
from graphinf.jobs.budget import Budget
from graphinf.jobs.file import Job
from graphinf.jobs.monitoring import Reporter
from graphinf.jobs.repeats import Repeats
from graphinf.jobs.schedule import exiting_on_sigterm
from graphinf.neo4j_names import any_of, quote
from graphinf.runtime import ExternalError, InputError, TransientError, note, running
from graphinf.runtime.retry import pause_after_failures

_POLL_SECONDS = 0.5
_SECONDS_BETWEEN_METRICS = 10.0
_SECONDS_BETWEEN_CONFIRMATIONS = 60.0
# A confirmation is a commit, and so brings a look. On a large network they must be rarer.
_LOOKS_BETWEEN_CONFIRMATIONS = 400
_FIRST_PAUSE_SECONDS = 1.0
_LONGEST_CALM_SECONDS = 30.0


def follow(job: Job, reporter: Reporter) -> NoReturn:
    """Go on until SIGTERM or Ctrl-C. Only bad input or a refusal, before any run has succeeded, is an error."""
    if job.settings.engine == "auto":
        job = replace(job, settings=replace(job.settings, engine="local"))
    follower = Follower(job, reporter)
    with exiting_on_sigterm():
        try:
            while True:
                follower.look()
                follower.wait()
        finally:
            follower.disconnect()


class Follower:
    def __init__(self, job: Job, reporter: Reporter) -> None:
        self._job = job
        self._reporter = reporter
        self._memory = Memory()
        self._budget = Budget(job.server_share)
        self._repeats = Repeats()
        self._connection: Connection | None = None
        self._bookmark: frozenset[str] = frozenset()
        self._counts: list[int] = []
        self._latest: RunRecord | None = None
        """The last run that was reported."""
        self._kept_runs: dict[str, str] = {}
        self._failures = 0
        """How many looks in a row have failed."""
        self._current_at: float | None = None
        """When the scores were last known to be current."""
        self._confirmed_at = time.monotonic()
        self._metrics_at = time.monotonic()
        self._look_seconds: deque[float] = deque(maxlen=5)
        self._empty_refreshes = 0
        """How many in a row have changed no value."""

    def look(self) -> None:
        """Refresh the scores if they are not current. The first run, and one after a failure, are always on record."""
        run = self._job.new_run()
        first = self._current_at is None
        routine = not (first or self._failures)
        began = time.monotonic()
        if first:
            self._reporter.measure(run.record)
        try:
            with self._reporter.watching(run), self._repeats.hidden():
                self._run(run, routine)
        except Exception as error:
            self._report(run)
            if first and _will_recur(error):
                raise
            self._reporter.outlive(error)
            self._failures += 1
            # A new connection reads the password again, and has no bookmarks of a database that was replaced.
            self.disconnect()
        except BaseException as stop:
            if not routine or run.record["attempts"]:
                self._reporter.report(run.record)
            elif isinstance(stop, Stopped):
                raise SystemExit(0) from None
            raise
        else:
            self._note_success(run, routine, began)

    def _note_success(self, run: Run, routine: bool, began: float) -> None:
        if run.written or not routine:
            self._empty_refreshes = self._empty_refreshes + 1 if routine and not _changed_values(run) else 0
            self._report(run, quietly=self._empty_refreshes > 1)
            self._confirmed_at = began
        else:
            self._empty_refreshes = 0
            self._look_seconds.append(time.monotonic() - began)
        if self._current_at is None:
            note("Following the database, until SIGTERM or Ctrl-C.")
        self._failures = 0
        self._current_at = began
        with suppress(ExternalError):
            self._note_current()

    def _run(self, run: Run, routine: bool) -> None:
        job, memory = self._job, self._memory
        with stopped_by_sigterm(), running(job.workers, job.scheduler):
            connection = self._connection = self._connection or job.connect()
            busy_before = connection.busy_seconds
            try:
                self._bookmark = connection.latest_commit()
                counts = _counts(connection, memory.source)
                enrich(connection, job, run, memory=memory, only_if_stale=routine)
                # A change during the first run is then missing from the counts, but not from the bookmark.
                self._counts = counts or _counts(connection, memory.source)
            finally:
                if self._current_at is not None:
                    self._budget.spend(
                        connection.busy_seconds - busy_before, in_vain=routine and not _changed_values(run)
                    )

    def _report(self, run: Run, *, quietly: bool = False) -> None:
        """Its record also replaces our last one with the same status."""
        record = self._latest = run.record
        status = record["status"]
        if run.written and self._current_at is not None:
            record["lag_seconds"] = round(time.monotonic() - self._current_at, 3)
        if not quietly:
            self._reporter.report(record)
        with suppress(ExternalError):
            if self._connection and replace_run(self._connection, self._kept_runs.get(status), run.id):
                self._kept_runs[status] = run.id

    def wait(self) -> None:
        """Return when a look is due. If the server does not answer, one is: it will retry, and report."""
        if (owed := self._budget.seconds_to_wait(certain=True)) > 1:
            with self._repeats.hidden():
                note(f"Its share of the server is used up, so changes in the next {owed:,.0f} s will wait.")
        time.sleep(max(pause_after_failures(self._failures, _FIRST_PAUSE_SECONDS), owed))
        # If weights depend on the clock, each refresh finds a new network, and its commit brings the next.
        calm_until = time.monotonic() + min(2 ** min(self._empty_refreshes, 10) - 2, _LONGEST_CALM_SECONDS)
        connection, source = self._connection, self._memory.source
        if connection is None or source is None:
            return
        with suppress(ExternalError):
            while True:
                asked_at = time.monotonic()
                if time.time() <= self._memory.expires_at and connection.latest_commit() == self._bookmark:
                    self._current_at = asked_at
                    self._note_current()
                else:
                    may_look = asked_at >= calm_until and not self._budget.seconds_to_wait(certain=False)
                    is_due = may_look or _counts(connection, source) != self._counts
                    if is_due and not is_being_loaded(connection, source.labels):
                        return
                time.sleep(_POLL_SECONDS)

    def _note_current(self) -> None:
        """Now and then, tell the metrics and `freshness` that the scores are current."""
        now = time.monotonic()
        if self._latest and self._current_at and now - self._metrics_at >= _SECONDS_BETWEEN_METRICS:
            with self._repeats.hidden():
                self._reporter.measure(self._latest, time.time() - (now - self._current_at))
            self._metrics_at = now
        between = max(
            _SECONDS_BETWEEN_CONFIRMATIONS, _LOOKS_BETWEEN_CONFIRMATIONS * min(self._look_seconds, default=0)
        )
        if self._connection and self._memory.fingerprint and now - self._confirmed_at >= between:
            confirm_current(self._connection, self._memory.fingerprint)
            self._confirmed_at = now

    def disconnect(self) -> None:
        if self._connection is not None:
            self._connection.close()
        self._connection = None


def _will_recur(error: Exception) -> bool:
    return isinstance(error, InputError | ServerError) and not isinstance(error, TransientError)


def _changed_values(run: Run) -> bool:
    return run.written and run.details.tally.values_written + run.details.tally.values_removed > 0


def _counts(connection: Connection, source: ResolvedSource | None) -> list[int]:
    """What the server counts anyway. If these have changed, the network most likely has."""
    if source is None:
        return []
    labels = [f":{quote(label)}" for label in source.labels]
    if source.reads_relationships:
        ties = [f"({label})-[{any_of(source.types)}]->()" for label in labels]
    else:
        ties = [f"()-[{any_of(source.parsed_path.types if source.parsed_path else ())}]->()"]
    return stored_counts(connection, [*(f"({label})" for label in labels), *ties])
