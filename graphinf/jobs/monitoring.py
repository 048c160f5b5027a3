"""What monitoring reads: logs as lines of JSON, and a text file for Prometheus."""

import json
import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Self

from prometheus_client import CollectorRegistry, Gauge, write_to_textfile
from prometheus_client.parser import text_string_to_metric_families

from graphinf.db.runs.records import RunRecord, iso_time
from graphinf.db.runs.run import Run
from graphinf.runtime import logger, warn

_LAST_SUCCESS = "graphinf_last_success_timestamp_seconds"
_COUNTS = {
    "nodes": "Nodes in the selection.",
    "edges": "Edges in the selection.",
    "values_written": "Values that changed.",
    "values_removed": "Stale values removed.",
    "nodes_skipped": "Nodes without a key, or deleted or changed during the run.",
}


class JsonLines(logging.Handler):
    """Each note as one line on stderr, with the `job` and the `run` that it belongs to."""

    def __init__(self, job: str | None) -> None:
        super().__init__()
        self.job = job
        self.run: str | None = None
        self.failure_logged = False

    def emit(self, record: logging.LogRecord) -> None:
        line = {
            "time": iso_time(datetime.fromtimestamp(record.created, UTC)),
            "level": record.levelname.lower(),
            "job": self.job,
            "run": self.run,
            "message": record.getMessage(),
        }
        self.failure_logged = record.levelno >= logging.ERROR
        if hasattr(record, "run_record"):
            line |= {"run": record.run_record["id"], "record": record.run_record}
        print(json.dumps(line), file=sys.stderr, flush=True)

    @contextmanager
    def installed(self) -> Iterator[Self]:
        logger.addHandler(self)
        try:
            yield self
        finally:
            logger.removeHandler(self)


@dataclass(frozen=True)
class Reporter:
    """Tells the logs, the metrics file and `on_record` of a job's runs."""

    logs: JsonLines | None
    metrics_file: Path | None
    on_record: Callable[[RunRecord], None]
    word_error: Callable[[Exception], str] = "error: {}".format

    @contextmanager
    def watching(self, run: Run) -> Iterator[None]:
        """Let the logs name the run, and have the run know of a failure in the block."""
        if self.logs:
            self.logs.run = run.id
        try:
            yield
        except BaseException as error:
            run.fail(error)
            raise
        finally:
            if self.logs:
                self.logs.run = None

    def measure(self, record: RunRecord, current_at: float | None = None) -> None:
        if self.metrics_file:
            write_metrics(self.metrics_file, record, current_at)

    def report(self, record: RunRecord) -> None:
        self.measure(record)
        if self.logs:
            level = logging.ERROR if record["error"] else logging.INFO
            message = record["error"] or f"Run {record['status']}."
            logger.log(level, "%s", message, extra={"run_record": record})
        elif record["status"] == "interrupted":
            warn(f"{record['error']} The write was {'complete' if record['written'] else 'not completed'}.")
        self.on_record(record)

    def outlive(self, error: Exception) -> None:
        """The database, and what the application puts in it, may well be right again next time."""
        if not self.logs:
            logger.error("%s", self.word_error(error))


def write_metrics(path: Path, record: RunRecord, current_at: float | None = None) -> None:
    """Replace the file. A failed run keeps the time of the last success, which is what to alert on.

    That time is 0 until there has been one, and is written before the first run, which may be killed.
    `current_at` is a later time at which the scores of a run that succeeded were still current.
    """
    registry = CollectorRegistry()
    # Prometheus takes the label `job` for itself.
    labels = {"name": record["job"] or "", "label": record["label"]}

    def gauge(name: str, meaning: str, value: float | None) -> None:
        if value is not None:
            Gauge(name, meaning, list(labels), registry=registry).labels(**labels).set(value)

    succeeded, last_success = (
        record["status"] in ("succeeded", "skipped"),
        _last_success(path, labels["name"]),
    )
    if record["finished_at"]:
        ended = datetime.fromisoformat(record["finished_at"]).timestamp()
        last_success = (current_at or ended) if succeeded else last_success
        gauge("graphinf_last_run_timestamp_seconds", "When the last run ended.", ended)
        gauge("graphinf_last_run_success", "1 if it left the scores current, else 0.", succeeded)
    elif last_success is not None:
        return
    gauge(_LAST_SUCCESS, "When a run last left the scores current; 0 if none has.", last_success or 0)
    gauge(
        "graphinf_lag_seconds",
        "The most that the last refresh came after its change.",
        record.get("lag_seconds"),
    )
    for name, meaning in _COUNTS.items():
        gauge(f"graphinf_last_run_{name}", meaning, record["counts"].get(name))
    phases = Gauge("graphinf_last_run_seconds", "Time by phase.", [*labels, "phase"], registry=registry)
    for phase, seconds in record["timings"].items():
        phases.labels(**labels, phase=phase).set(seconds)
    try:
        write_to_textfile(str(path), registry)
    except OSError as error:
        warn(f"Cannot write the metrics to {path}: {error.strerror}.")


def _last_success(path: Path, name: str) -> float | None:
    with suppress(OSError, ValueError):
        for family in text_string_to_metric_families(path.read_text(encoding="utf-8")):
            for sample in family.samples:
                if sample.name == _LAST_SUCCESS and sample.labels.get("name") == name:
                    return sample.value
    return None
