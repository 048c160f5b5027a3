from typing import Annotated

from typer import Option

from graphinf.cli.options import Label, Quiet, count_option
from graphinf.cli.registry import COMMANDS, NEO4J
from graphinf.cli.render.output import Output


@COMMANDS.register("top", panel=NEO4J, place=3)
def top(
    *,
    label: Label,
    by: Annotated[str, Option("--by", metavar="PROPERTY", help="The stored score to order by.")],
    count: Annotated[int, count_option("--top", help="How many nodes.")] = 10,
    key: Annotated[
        str | None, Option("--key", metavar="PROPERTY", help="The property that names a node.")
    ] = None,
    out: Output,
    quiet: Quiet,
) -> None:
    """Show the nodes with the highest stored score, or the first of stored seeds."""
    from graphinf.api.database import connect

    with connect() as database:
        out.table(database.network(label, key=key).top(by, count))
