from contextlib import closing
from functools import partial
from typing import Annotated, Any

from typer import Argument, Option

from graphinf.cli.options import Quiet
from graphinf.cli.options.source import FILE_HELP, RULES_PANEL, FileFlags
from graphinf.cli.registry import COMMANDS, NEO4J, FlagsOf, Given
from graphinf.cli.render.output import Output
from graphinf.graph.rules import GraphRules
from graphinf.runtime import InputError, plural, printable

_storing = partial(Option, rich_help_panel="How to store it")


@COMMANDS.register("load", panel=NEO4J, place=1)
def load(
    *,
    file: Annotated[str, Argument(metavar="FILE", help=FILE_HELP)],
    label: Annotated[str, _storing("--label", metavar="LABEL", help="The nodes' label.")],
    type: Annotated[
        str | None, _storing("--type", metavar="TYPE", help="The relationship type. By default LINK.")
    ] = None,
    key: Annotated[
        str | None, _storing("--key", metavar="PROPERTY", help="The property for node ids. By default id.")
    ] = None,
    weight: Annotated[
        str | None,
        _storing("--weight", metavar="PROPERTY", help="The property for weights. By default weight."),
    ] = None,
    append: Annotated[bool, _storing("--append", help="Add to what the label holds.")] = False,
    replace: Annotated[bool, _storing("--replace", help="Swap what earlier loads made for this.")] = False,
    rules: Annotated[Given, FlagsOf(GraphRules, RULES_PANEL, ("caption",))],
    layout: FileFlags,
    out: Output,
    quiet: Quiet,
) -> None:
    """Store a network in Neo4j. Loading it again duplicates nothing, and finishes an interrupted load."""
    if append and replace:
        raise InputError("Say --append or --replace, not both.")
    from graphinf.db.access import open_connection
    from graphinf.db.load.loading import load_graph
    from graphinf.db.load.rules import LoadMode, LoadRequest
    from graphinf.io.reading import read

    mode: LoadMode = "append" if append else "replace" if replace else "create"
    request = LoadRequest(read(file, **rules, **layout), label, type, key, weight, mode)
    with closing(open_connection()) as connection:
        result = load_graph(connection, request)
    out.record(result, show=lambda: print(_summary(result)))


def _summary(result: dict[str, Any]) -> str:
    label = result["label"]
    pattern = f"(:{label})-[:{result['type']}]-{'>' if result['directed'] else ''}(:{label})"
    if result["status"] == "unchanged":
        return printable(f"{pattern} already holds this network. Nothing was written.")
    changes = []
    for how in ("created", "updated", "deleted"):
        counts = {what: result[f"{what}s_{how}"] for what in ("node", "relationship")}
        if amounts := [plural(count, what) for what, count in counts.items() if count]:
            changes.append(f"{how} {' and '.join(amounts)}")
    return printable(f"Loaded {pattern}: {'; '.join(changes) or 'its nodes and relationships were there'}.")
