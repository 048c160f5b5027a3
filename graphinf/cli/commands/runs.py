from typing import Annotated, Any

from typer import Option

from graphinf.cli.options import Quiet, count_option
from graphinf.cli.registry import COMMANDS, NEO4J
from graphinf.cli.render.output import Output, print_table
from graphinf.cli.render.records import run_rows
from graphinf.runtime import printable

_FOR_PEOPLE = ["started_at", "id", "job", "label", "status", "seconds", "nodes", "values_written"]


@COMMANDS.register("runs", panel=NEO4J, place=4)
def runs(
    *,
    label: Annotated[str | None, Option("--label", metavar="LABEL", help="Only this label's runs.")] = None,
    count: Annotated[int, count_option("--last", help="How many runs.")] = 20,
    out: Output,
    quiet: Quiet,
) -> None:
    """Show the records of past runs, newest first."""
    from graphinf.api.database import connect

    with connect() as database:
        records = database.runs(label, count)
    out.record(records, run_rows(records), lambda: _show(records))


def _show(records: list[dict[str, Any]]) -> None:
    if not records:
        print("No run is on record.")
        return
    print_table(run_rows(records)[_FOR_PEOPLE].dropna(axis=1, how="all"))
    if errors := [f"{each['id']}: {each['error']}" for each in records if each["error"]]:
        print("", *map(printable, errors), sep="\n")
