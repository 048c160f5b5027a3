"""Run a job once, or again and again, and report each run to monitoring."""

import signal
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import NoReturn

from graphinf.db.runs.records import RunRecord
from graphinf.db.runs.stopping import exit_on_sigterm, stopped_by_sigterm
from graphinf.enrichment.memory import Memory
from graphinf.enrichment.pipeline import enrich
from graphinf.jobs.file import Job
from graphinf.jobs.monitoring import Reporter
from graphinf.runtime import note, running


def plan_job(job: Job) -> RunRecord:
    with closing(job.connect()) as connection:
        return enrich(connection, job, job.new_run(), dry_run=True)


def run_job(job: Job, reporter: Reporter, memory: Memory | None = None) -> None:
    """Run once. However the run ends, it is reported; a failure is then raised."""
    run = job.new_run()
    reporter.measure(run.record)
    try:
        with (
            reporter.watching(run),
            stopped_by_sigterm(),
            running(job.workers, job.scheduler),
            closing(job.connect()) as connection,
        ):
            enrich(connection, job, run, memory=memory)
    finally:
        reporter.report(run.record)


def run_every(seconds: float, job: Job, reporter: Reporter) -> NoReturn:
    """Start a run every so often, until SIGTERM or Ctrl-C. A start that falls inside a run is left out."""
    memory = Memory()
    began = time.monotonic()
    with exiting_on_sigterm():
        while True:
            try:
                run_job(job, reporter, memory)
            except Exception as error:
                reporter.outlive(error)
            seconds_left = seconds - (time.monotonic() - began) % seconds
            note(f"The next run is in {seconds_left:,.0f} s.")
            time.sleep(seconds_left)


@contextmanager
def exiting_on_sigterm() -> Iterator[None]:
    outer_handler = signal.signal(signal.SIGTERM, exit_on_sigterm)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, outer_handler)
