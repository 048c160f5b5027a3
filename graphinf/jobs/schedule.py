"""Run a job once, or again and again, and report each run to monitoring."""

import logging
import signal
import time
from collections.abc import Callable
from contextlib import closing
from typing import NoReturn

from graphinf.db.access import open_connection
from graphinf.db.connection import Connection
from graphinf.db.runs.records import RunRecord
from graphinf.enrichment.dry_run import plan
from graphinf.enrichment.pipeline import Enrichment
from graphinf.enrichment.stopping import exit_on_sigterm
from graphinf.io.atomic import check_writable
from graphinf.jobs.file import Job
from graphinf.jobs.monitoring import JsonLines, write_metrics
from graphinf.runtime.notes import logger, note, warn
from graphinf.runtime.parallel import running


def check_job(job: Job) -> None:
    """Refuse what would fail every run."""
    _enrichment(job)
    if job.access:
        job.access.check()
    if job.metrics_file:
        check_writable(job.metrics_file)


def plan_job(job: Job) -> RunRecord:
    with closing(_connect(job)) as connection:
        return plan(_enrichment(job), connection)


def run_job(job: Job, logs: JsonLines | None, give: Callable[[RunRecord], None]) -> None:
    """Run once. However the run ends, its record goes to monitoring and to `give`; a failure is then raised."""
    enrichment = _enrichment(job)
    if logs:
        logs.run = enrichment.run.id
    try:
        with running(job.workers, job.scheduler), closing(_connect(job)) as connection:
            enrichment.perform(connection)
    except BaseException as error:
        enrichment.run.fail(error)
        raise
    finally:
        record = enrichment.run.record
        if job.metrics_file:
            write_metrics(job.metrics_file, record)
        if logs:
            level = logging.ERROR if record["error"] else logging.INFO
            logger.log(
                level, "%s", record["error"] or f"Run {record['status']}.", extra={"run_record": record}
            )
            logs.run = None
        elif record["status"] == "interrupted":
            warn(f"{record['error']} The write was {'complete' if record['written'] else 'not completed'}.")
        give(record)


def run_every(
    seconds: float, job: Job, logs: JsonLines | None, give: Callable[[RunRecord], None]
) -> NoReturn:
    """Start a run every so often, until SIGTERM or Ctrl-C. A start that falls inside a run is left out."""
    outer_handler = signal.signal(signal.SIGTERM, exit_on_sigterm)
    began = time.monotonic()
    try:
        while True:
            try:
                run_job(job, logs, give)
            except Exception as error:
                # The database, and what the application puts in it, may well be right again next time.
                if not logs:
                    logger.error("error: %s", error)
            pause = seconds - (time.monotonic() - began) % seconds
            note(f"The next run is in {pause:,.0f} s.")
            time.sleep(pause)
    finally:
        signal.signal(signal.SIGTERM, outer_handler)


def _enrichment(job: Job) -> Enrichment:
    return Enrichment(job.source, job.measures, job.settings, job.name)


def _connect(job: Job) -> Connection:
    return job.access.open() if job.access else open_connection(None, None, None)
