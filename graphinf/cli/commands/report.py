from pathlib import Path
from typing import Annotated

from typer import Option

from graphinf.cli.options.common import EngineName, Measures, Running
from graphinf.cli.options.source import Source
from graphinf.cli.registry import command
from graphinf.report.destination import PAGE_SUFFIXES, check_destination
from graphinf.runtime.notes import note


@command("report")
def report(
    *,
    source: Source,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The page to write.")] = Path(
        "report.html"
    ),
    title: Annotated[str | None, Option(metavar="TEXT", help="By default, the source's name.")] = None,
    measures: Measures = None,
    model: Annotated[
        str | None,
        Option(metavar="SPEC", help="How things spread; by default `sir`, just above its threshold."),
    ] = None,
    k: Annotated[int | None, Option("-k", min=1, metavar="N", help="How many seeds to choose.")] = None,
    runs: Annotated[int | None, Option(min=1, metavar="N", help="Runs of each simulation.")] = None,
    engine: EngineName = "auto",
    run: Running,
) -> None:
    """Write one HTML page: who is influential, which measure to trust, whom to seed.

    What you leave open is sized to the network.
    """
    check_destination(output, PAGE_SUFFIXES, "report")
    from graphinf.report.findings import ReportRequest
    from graphinf.report.page import write_page

    request = ReportRequest.checked(measures or None, model, k, runs, run.random_seed)
    with source.opened(request.attributes(), engine) as analysis:
        write_page(
            analysis, request, title or (Path(source.file).name if source.file else source.name), output
        )
    note(f"Wrote {output}.")
