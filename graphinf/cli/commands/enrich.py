from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from graphinf.cli.failures import Reported, failure_of
from graphinf.cli.flags import FlagsOf, Given, Overriding
from graphinf.cli.options import RUNNING, Quiet
from graphinf.cli.options.source import DatabaseFlags, RuleFlags, database_source, names_nodes
from graphinf.cli.registry import COMMANDS, NEO4J
from graphinf.cli.render.output import Output
from graphinf.cli.render.records import plan_rows, show_plan, show_run
from graphinf.db.runs.settings import RunSettings, Settings, WriteSettings, seconds_in
from graphinf.enrichment.options import EnrichArguments, Following, Monitoring, StoredGrouping
from graphinf.enrichment.summaries import run_rows
from graphinf.runtime import InputError, logger
from graphinf.work import Resources

if TYPE_CHECKING:
    from graphinf.jobs.file import Job
    from graphinf.jobs.monitoring import JsonLines

_WRITING = "Writing"
_UNATTENDED = "Unattended"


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
    asked: Annotated[Given, FlagsOf(EnrichArguments, only=("measures", "dry_run"))],
    database: DatabaseFlags,
    rules: RuleFlags,
    every: Annotated[
        str | None,
        Option(metavar="TIME", help="Keep running, such as every `1h`.", rich_help_panel=_UNATTENDED),
    ] = None,
    following: Annotated[Given, Overriding(Following, _UNATTENDED)],
    monitoring: Annotated[Given, Overriding(Monitoring, _UNATTENDED)],
    writing: Annotated[Given, Overriding(WriteSettings, _WRITING)],
    grouping: Annotated[Given, FlagsOf(StoredGrouping)],
    running: Annotated[Given, Overriding(RunSettings, RUNNING)],
    resources: Annotated[Given, FlagsOf(Resources, RUNNING)],
    out: Output,
    quiet: Quiet,
) -> None:
    """Score every node and store the scores as node properties: all of them, or none."""
    from graphinf.db.runs.checking import checked, checked_settings
    from graphinf.jobs import schedule
    from graphinf.jobs.following import follow
    from graphinf.jobs.monitoring import Reporter

    def show_record(record: dict[str, Any]) -> None:
        if not (record["error"] and out.for_people):
            out.record(record, run_rows([record]), lambda: show_run(record))

    def word_error(error: Exception) -> str:
        failure = failure_of(error)
        assert failure is not None
        return failure.line(as_json=out.format == "json")

    dry_run = "dry_run" in asked
    with _logging_as(monitoring.get("log_format")):
        _check_one_mode(
            {"--every": every is not None, "--follow": "follow" in following, "--dry-run": dry_run}
        )
        interval = _parse_interval(every)
        job = _make_job(file, asked.get("measures"), database | rules, grouping)
        job = replace(
            job,
            settings=checked_settings(**asdict(job.settings) | writing | running),
            **checked(Following, {"follow": job.follow, "server_share": job.server_share} | following),
            **resources,
            **monitoring,
        )
        if "server_share" in following and not job.follow:
            raise InputError("--server-share goes with --follow.")
    with _logging_as(job.log_format, job.name) as logs:
        job.check()
        reporter = Reporter(logs, job.metrics_file, show_record, word_error)
        if dry_run:
            planned = schedule.plan_job(job)
            out.record(planned, plan_rows(planned), lambda: show_plan(planned))
        elif interval:
            schedule.run_every(interval, job, reporter)
        elif job.follow:
            follow(job, reporter)
        else:
            schedule.run_job(job, reporter)


def _check_one_mode(modes: dict[str, bool]) -> None:
    given = [flag for flag, is_given in modes.items() if is_given]
    if len(given) > 1:
        raise InputError(f"Say {given[0]} or {given[1]}, not both.")


def _parse_interval(every: str | None) -> float | None:
    try:
        return None if every is None else seconds_in(every)
    except ValueError as error:
        raise InputError(f"--every {error}, not {every!r}.") from None


def _make_job(file: Path | None, measures: list[str] | None, source: Given, grouping: Given) -> "Job":
    from graphinf.enrichment.request import measures_to_write
    from graphinf.jobs.file import Job, read_job

    if file is None:
        if not names_nodes(source):
            raise InputError("Name a job file, or the nodes and measures: --label LABEL -m SPEC.")
        asked = StoredGrouping(**grouping)
        return Job(
            database_source(source),
            measures_to_write(measures or (), communities=asked.communities),
            Settings(),
            grouping=asked,
        )
    if source or (measures and file.suffix.lower() != ".toml"):
        raise InputError(
            f"{file} is taken for a job file, which names its own source and measures. "
            "To score a network file, `graphinf load` it, then enrich its --label."
        )
    return read_job(file, measures or (), grouping)


@contextmanager
def _logging_as(log_format: str | None, job: str | None = None) -> Iterator["JsonLines | None"]:
    """With JSON logs, nothing else may reach stderr, so a failure is logged here and only its code goes on."""
    from graphinf.jobs.monitoring import JsonLines

    if log_format != "json":
        yield None
        return
    with JsonLines(job).installed() as logs:
        try:
            yield logs
        except BaseException as error:
            if (failure := failure_of(error)) is None:
                raise
            if not logs.failure_logged:
                logger.error("%s", failure.message)
            raise Reported(failure.code) from None
