"""What monitoring reads: logs as lines of JSON, and a text file for Prometheus."""

import json
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Self

from prometheus_client import CollectorRegistry, Gauge, write_to_textfile
from prometheus_client.parser import text_string_to_metric_families

from graphinf.db.runs.records import RunRecord, iso_time
from graphinf.runtime import logger, warn

_LAST_SUCCESS = "graphinf_last_success_timestamp_seconds"
_COUNTS = {
    "nodes": "Nodes in the selection.",
    "edges": "Edges in the selection.",
    "values_written": "Values that changed.",
    "values_removed": "Stale values removed.",
    "nodes_skipped": "Nodes deleted or changed during the run.",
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
            line["record"] = record.run_record
        print(json.dumps(line), file=sys.stderr, flush=True)

    @contextmanager
    def installed(self) -> Iterator[Self]:
        logger.addHandler(self)
        try:
            yield self
        finally:
            logger.removeHandler(self)


def write_metrics(path: Path, record: RunRecord) -> None:
    """Replace the file. A failed run keeps the time of the last success, which is what to alert on.

    That time is 0 until there has been one, and is written before the first run, which may be killed.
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
        last_success = ended if succeeded else last_success
        gauge("graphinf_last_run_timestamp_seconds", "When the last run ended.", ended)
        gauge("graphinf_last_run_success", "1 if it left the scores current, else 0.", succeeded)
    elif last_success is not None:
        return
    gauge(_LAST_SUCCESS, "When a run last left the scores current; 0 if none has.", last_success or 0)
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
