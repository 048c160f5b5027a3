from typing import Annotated, Any

from graphinf.cli.options import LabelFlags, Quiet, count_option
from graphinf.cli.registry import COMMANDS, NEO4J
from graphinf.cli.render.output import Output, print_table
from graphinf.enrichment.summaries import run_rows
from graphinf.runtime import printable

_FOR_PEOPLE = ["started_at", "id", "job", "label", "status", "seconds", "nodes", "values_written"]


@COMMANDS.register(
    "runs", panel=NEO4J, place=5, question="What did past runs do?", example="runs --label Character"
)
def runs(
    *,
    network: LabelFlags,
    count: Annotated[int, count_option("--last", help="How many runs.")] = 20,
    out: Output,
    quiet: Quiet,
) -> None:
    """Show the records of past runs, newest first: all, or those on some labels."""
    from graphinf.db.runs.records import recent_runs

    with network.opened(required=False) as (connection, labels):
        records = recent_runs(connection, labels, count)
    out.record(records, run_rows(records), lambda: _show(records))


def _show(records: list[dict[str, Any]]) -> None:
    if not records:
        print("No run is on record.")
        return
    print_table(run_rows(records)[_FOR_PEOPLE].dropna(axis=1, how="all"))
    if errors := [f"{each['id']}: {each['error']}" for each in records if each["error"]]:
        print("", *map(printable, errors), sep="\n")
