from contextlib import closing
from typing import Annotated, Any

from typer import Argument, Option

from graphinf.cli.options import FILE_HELP, FileFlags, Quiet, RuleFlags
from graphinf.cli.registry import COMMANDS, NEO4J
from graphinf.cli.render.output import Output
from graphinf.runtime import InputError, plural, printable

_STORING = "How to store it"


def _name(flag: str, metavar: str, help_text: str) -> Any:
    return Option(flag, metavar=metavar, help=help_text, rich_help_panel=_STORING)


@COMMANDS.register("load", panel=NEO4J, place=1)
def load(
    *,
    file: Annotated[str, Argument(metavar="FILE", help=FILE_HELP)],
    label: Annotated[str, _name("--label", "LABEL", "The nodes' label.")],
    type: Annotated[str | None, _name("--type", "TYPE", "The relationship type. By default LINK.")] = None,
    key: Annotated[
        str | None, _name("--key", "PROPERTY", "The property for node ids. By default id.")
    ] = None,
    weight: Annotated[
        str | None, _name("--weight", "PROPERTY", "The property for weights. By default weight.")
    ] = None,
    append: Annotated[
        bool, Option("--append", help="Add to what the label holds.", rich_help_panel=_STORING)
    ] = False,
    replace: Annotated[
        bool, Option("--replace", help="Swap what earlier loads made for this.", rich_help_panel=_STORING)
    ] = False,
    rules: RuleFlags,
    layout: FileFlags,
    out: Output,
    notes: Quiet,
) -> None:
    """Store a network in Neo4j. Loading it again duplicates nothing, and finishes an interrupted load."""
    if append and replace:
        raise InputError("Say --append or --replace, not both.")
    from graphinf.db.access import open_connection
    from graphinf.db.load.loading import load_graph
    from graphinf.db.load.rules import LoadRequest
    from graphinf.io.reading import read

    graph = read(file, **rules, **layout)
    request = LoadRequest(
        graph, label, type, key, weight, "append" if append else "replace" if replace else "create"
    )
    with closing(open_connection()) as connection:
        result = load_graph(connection, request)
    out.record(result, show=lambda: print(_summary(result)))


def _summary(result: dict[str, Any]) -> str:
    label = result["label"]
    pattern = f"(:{label})-[:{result['type']}]-{'>' if result['directed'] else ''}(:{label})"
    if result["status"] == "unchanged":
        return printable(f"{pattern} already holds this network. Nothing was written.")
    changes = [
        f"{how} {' and '.join(amounts)}"
        for how in ("created", "updated", "deleted")
        if (
            amounts := [
                plural(n, what) for what in ("node", "relationship") if (n := result[f"{what}s_{how}"])
            ]
        )
    ]
    return printable(f"Loaded {pattern}: {'; '.join(changes) or 'its nodes and relationships were there'}.")
