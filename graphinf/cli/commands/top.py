from typing import Annotated

from typer import Option

from graphinf.cli.options import Quiet, StoredFlags, count_option
from graphinf.cli.registry import COMMANDS, NEO4J
from graphinf.cli.render.output import Output
from graphinf.graph.group_options import Grouping


@COMMANDS.register(
    "top",
    panel=NEO4J,
    place=3,
    question="Who has the best stored score?",
    example="top --label Character --by pagerank",
)
def top(
    *,
    network: StoredFlags,
    by: Annotated[str, Option("--by", metavar="PROPERTY", help="The stored score to order by.")],
    count: Annotated[int, count_option("--top", help="How many nodes, or of each group.")] = 10,
    near: Annotated[
        str | None,
        Option(metavar="ID", help="Only the nodes around this one, whichever way relationships point."),
    ] = None,
    hops: Annotated[int | None, count_option(help="How far --near looks; by default 2.")] = None,
    group: Annotated[
        str | None, Option(metavar="PROPERTY", help="Give the best of each group that this property names.")
    ] = None,
    communities: Annotated[bool, Option("--communities", help="Or of each stored community.")] = False,
    out: Output,
    quiet: Quiet,
) -> None:
    """Show the nodes with the highest stored score, or the first of stored seeds.

    It takes the flags that scored them. Only those that choose and name nodes make a difference, and with --near
    the types.
    """
    from graphinf.db.serving.top import top_scores

    with network.opened() as (connection, source):
        scores, captions = top_scores(
            connection, source, by, count, near, hops, Grouping(group=group, communities=communities)
        )
    out.table(scores, captions=captions)
