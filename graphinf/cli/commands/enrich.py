from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

from graphinf.cli.options import Measures, Quiet
from graphinf.cli.options.common import ENGINE, RANDOM_SEED, Scheduler, Workers
from graphinf.cli.options.source import DatabaseFlags, RuleFlags, database_source, names_nodes
from graphinf.cli.registry import COMMANDS, NEO4J, Given
from graphinf.cli.render.output import Output
from graphinf.cli.render.records import plan_rows, show_plan, show_run
from graphinf.db.source import EngineName
from graphinf.enrichment.summaries import run_rows
from graphinf.runtime import GraphinfError, InputError, logger

if TYPE_CHECKING:
    from graphinf.jobs.file import Job
    from graphinf.jobs.monitoring import JsonLines

_writing = partial(Option, rich_help_panel="Writing")
_unattended = partial(Option, rich_help_panel="Unattended")
_duration = partial(_unattended, metavar="TIME")


@dataclass(frozen=True)
class SettingFlags:
    """Each of these that is given overrides the job file."""

    mode: Annotated[
        Literal["atomic", "batched"] | None,
        _writing("--write-mode", help="One transaction (the default), or many for a very large graph."),
    ] = None
    batch_size: Annotated[int | None, _writing(metavar="N", help="Nodes in a batched transaction.")] = None
    overwrite: Annotated[
        bool | None, _writing("--overwrite", help="Replace a property that graphinf did not write.")
    ] = None
    index: Annotated[
        bool | None, _writing("--index/--no-index", help="Give each score a range index (the default).")
    ] = None
    tolerance: Annotated[
        float | None,
        _writing(
            metavar="SHARE",
            help="Leave a stored score that is within this share of the new one, such as 0.01.",
        ),
    ] = None
    time_limit: Annotated[str | None, _duration(help="Fail after this, such as `15m`.")] = None
    engine: Annotated[EngineName | None, ENGINE] = None
    random_seed: Annotated[int | None, RANDOM_SEED] = None


@dataclass(frozen=True)
class JobFlags:
    """So does each of these."""

    log_format: Annotated[
        Literal["text", "json"] | None, _unattended(help="Notes and errors as text, or as lines of JSON.")
    ] = None
    metrics_file: Annotated[
        Path | None, _unattended(metavar="FILE", help="After each run, write Prometheus metrics here.")
    ] = None
    workers: Workers = None
    scheduler: Scheduler = None


@COMMANDS.register(
    "enrich",
    panel=NEO4J,
    place=2,
    question="How do I store scores on the nodes?",
    example="enrich --label Character -m pagerank -m kshell",
)
def enrich(
    *,
    file: Annotated[
        Path | None, Argument(metavar="JOB.toml", help="A job file, in place of --label and -m.")
    ] = None,
    measures: Measures = None,
    database: DatabaseFlags,
    rules: RuleFlags,
    dry_run: Annotated[
        bool, _writing("--dry-run", help="Say what a run would do, and write nothing.")
    ] = False,
    settings: SettingFlags,
    every: Annotated[str | None, _duration(help="Keep running, such as every `1h`.")] = None,
    overrides: JobFlags,
    out: Output,
    quiet: Quiet,
) -> None:
    """Score every node and store the scores as node properties: all of them, or none."""
    from graphinf.db.runs.settings import Settings
    from graphinf.jobs import schedule

    def show_record(record: dict[str, Any]) -> None:
        if not (record["error"] and out.for_people):
            out.record(record, run_rows([record]), lambda: show_run(record))

    with _logging_as(overrides.log_format):
        interval = _parse_interval(every, dry_run)
        job = replace(_make_job(file, measures, database | rules), **_given(overrides))
        job = replace(job, settings=Settings.checked(**job.settings.model_dump() | _given(settings)))
    with _logging_as(job.log_format, job.name) as logs:
        job.check()
        if dry_run:
            planned = schedule.plan_job(job)
            out.record(planned, plan_rows(planned), lambda: show_plan(planned))
        elif interval:
            schedule.run_every(interval, job, logs, show_record)
        else:
            schedule.run_job(job, logs, show_record)


def _given(flags: object) -> dict[str, Any]:
    return {name: value for name, value in vars(flags).items() if value is not None}


def _parse_interval(every: str | None, dry_run: bool) -> float | None:
    from graphinf.db.runs.settings import seconds_in

    if every is not None and dry_run:
        raise InputError("Say --every or --dry-run, not both.")
    try:
        return None if every is None else seconds_in(every)
    except ValueError as error:
        raise InputError(f"--every {error}, not {every!r}.") from None


def _make_job(file: Path | None, measures: list[str] | None, source: Given) -> "Job":
    from graphinf.db.runs.settings import Settings
    from graphinf.enrichment.request import measures_to_write
    from graphinf.jobs.file import Job, read_job

    if file is None:
        if not names_nodes(source):
            raise InputError("Name a job file, or the nodes and measures: --label LABEL -m SPEC.")
        return Job(database_source(source), measures_to_write(measures or ()), Settings())
    if source or (measures and file.suffix.lower() != ".toml"):
        raise InputError(
            f"{file} is taken for a job file, which names its own source and measures. "
            "To score a network file, `graphinf load` it, then enrich its --label."
        )
    return read_job(file, measures or ())


@contextmanager
def _logging_as(log_format: str | None, job: str | None = None) -> Iterator["JsonLines | None"]:
    """With JSON logs, nothing else may reach stderr, so an error is logged here and only its code goes on."""
    from graphinf.jobs.monitoring import JsonLines

    if log_format != "json":
        yield None
        return
    with JsonLines(job).installed() as logs:
        try:
            yield logs
        except Exception as error:
            if not logs.failure_logged:
                logger.error("%s", error if isinstance(error, GraphinfError) else repr(error))
            raise SystemExit(2 if isinstance(error, InputError) else 1) from None
