"""Run a job once, or again and again, and report each run to monitoring."""

import logging
import signal
import time
from collections.abc import Callable
from contextlib import closing
from typing import NoReturn, TypeAlias

from graphinf.db.runs.records import RunRecord
from graphinf.db.runs.stopping import exit_on_sigterm, stopped_by_sigterm
from graphinf.enrichment.pipeline import enrich
from graphinf.jobs.file import Job
from graphinf.jobs.monitoring import JsonLines, write_metrics
from graphinf.runtime import logger, note, running, warn

OnRecord: TypeAlias = Callable[[RunRecord], None]


def plan_job(job: Job) -> RunRecord:
    with closing(job.connect()) as connection:
        return enrich(connection, job, job.new_run(), dry_run=True)


def run_job(job: Job, logs: JsonLines | None, on_record: OnRecord) -> None:
    """Run once. However the run ends, its record goes to monitoring and to `on_record`; a failure is then raised."""
    run = job.new_run()
    if logs:
        logs.run = run.id
    if job.metrics_file:
        write_metrics(job.metrics_file, run.record)
    try:
        with stopped_by_sigterm(), running(job.workers, job.scheduler), closing(job.connect()) as connection:
            enrich(connection, job, run)
    except BaseException as error:
        run.fail(error)
        raise
    finally:
        record = run.record
        if job.metrics_file:
            write_metrics(job.metrics_file, record)
        if logs:
            level = logging.ERROR if record["error"] else logging.INFO
            message = record["error"] or f"Run {record['status']}."
            logger.log(level, "%s", message, extra={"run_record": record})
            logs.run = None
        elif record["status"] == "interrupted":
            warn(f"{record['error']} The write was {'complete' if record['written'] else 'not completed'}.")
        on_record(record)


def run_every(seconds: float, job: Job, logs: JsonLines | None, on_record: OnRecord) -> NoReturn:
    """Start a run every so often, until SIGTERM or Ctrl-C. A start that falls inside a run is left out."""
    outer_handler = signal.signal(signal.SIGTERM, exit_on_sigterm)
    began = time.monotonic()
    try:
        while True:
            try:
                run_job(job, logs, on_record)
            except Exception as error:
                # The database, and what the application puts in it, may well be right again next time.
                if not logs:
                    logger.error("error: %s", error)
            seconds_left = seconds - (time.monotonic() - began) % seconds
            note(f"The next run is in {seconds_left:,.0f} s.")
            time.sleep(seconds_left)
    finally:
        signal.signal(signal.SIGTERM, outer_handler)
