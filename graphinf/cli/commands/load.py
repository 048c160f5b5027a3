import dataclasses
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from graphinf.cli.flags import FlagsOf, Given
from graphinf.cli.options import Quiet
from graphinf.cli.options.source import FILE_HELP, RULES_PANEL, FileFlags
from graphinf.cli.registry import COMMANDS, NEO4J
from graphinf.cli.render.output import Output
from graphinf.graph.rules import GraphRules
from graphinf.io.options import FileSource
from graphinf.runtime import InputError, plural, printable, warn

if TYPE_CHECKING:
    from graphinf.io.reading import OpenedFile

_storing = partial(Option, rich_help_panel="How to store it")


@COMMANDS.register(
    "load",
    panel=NEO4J,
    place=1,
    question="How do I get a file into Neo4j?",
    example="load lesmis --label Character",
)
def load(
    *,
    file: Annotated[str, Argument(metavar="FILE", help=FILE_HELP)],
    label: Annotated[
        str | None,
        _storing(
            "--label",
            metavar="LABEL",
            help="The nodes' label. Without it, a file of Neo4j's is stored whole.",
        ),
    ] = None,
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
    import_files: Annotated[
        Path | None,
        _storing(
            metavar="FOLDER",
            help="Store nothing: write files for neo4j-admin's importer, and print its command.",
        ),
    ] = None,
    rules: Annotated[Given, FlagsOf(GraphRules, RULES_PANEL, ("caption", "half_life"))],
    layout: FileFlags,
    out: Output,
    quiet: Quiet,
) -> None:
    """Store a network in Neo4j. Loading it again duplicates nothing, and finishes an interrupted load."""
    if append and replace:
        raise InputError("Say --append or --replace, not both.")
    if import_files and (append or replace):
        raise InputError(
            "The importer makes a new database, so --import-files takes no --append or --replace."
        )
    from graphinf.db.load.import_files import export_for_import
    from graphinf.db.load.loading import load_on_default_server
    from graphinf.db.load.rules import LoadMode, LoadRequest
    from graphinf.io.reading import open_file, to_graph

    source = FileSource(file, **rules, **layout)
    if label is None:
        flags = {"--key": key, "--weight": weight, "--append": append, "--replace": replace}
        if given := [flag for flag, value in (flags | {"--import-files": import_files}).items() if value]:
            raise InputError(f"{given[0]} goes with --label.")
        _restore(source, type, out)
        return
    opened = open_file(source)
    mode: LoadMode = "append" if append else "replace" if replace else "create"
    request = LoadRequest(
        to_graph(opened, _part_named(opened, source, label, type, key)), label, type, key, weight, mode
    )
    del opened
    result = export_for_import(request, import_files) if import_files else load_on_default_server(request)
    out.record(result, show=lambda: print(_summary(result)))


def _restore(source: FileSource, type: str | None, out: Output) -> None:
    from graphinf.db.access import open_connection
    from graphinf.db.load.restoring import Restore
    from graphinf.io.reading import read_whole

    restore = Restore(read_whole(source), type)
    with closing(open_connection()) as connection:
        result = restore.run(connection)
    size = f"{plural(result['nodes'], 'node')} and {plural(result['edges'], 'relationship')}"
    said = f"Loaded {size}. `graphinf networks` lists the networks that they make."
    unchanged = "The database already holds this file. Nothing was written."
    out.record(result, show=lambda: print(said if result["status"] == "loaded" else unchanged))


def _part_named(
    opened: "OpenedFile", source: FileSource, label: str, type: str | None, key: str | None
) -> FileSource:
    """In a file of Neo4j's, the names that a network is to be stored under also select it, if the file has them."""
    from graphinf.io.neo4j.assembling import PropertyFile

    if not isinstance(opened.contents, PropertyFile):
        return source
    graph = opened.contents.graph
    if label not in graph.label_names and len(graph.label_names) > 1:
        warn(
            f"Nodes of {len(graph.label_names)} labels all become {label!r}. To keep their own, leave out --label."
        )
    return dataclasses.replace(
        source,
        label=label if label in graph.label_names else None,
        types=source.types or ([type] if type and type in graph.type_names else []),
        key=key if key in graph.nodes else None,
    )


def _summary(result: dict[str, Any]) -> str:
    if result["status"] == "files_written":
        return _instructions(result)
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


def _instructions(result: dict[str, Any]) -> str:
    lines = [
        "Wrote the files. With your server stopped, this makes its database `neo4j` from them:",
        f"  {result['command']}",
        "It refuses to replace a database. Adding --overwrite-destination would delete all that the old one holds.",
        f"Then start the server, and run the statements in {result['constraints']}.",
    ]
    return "\n".join(map(printable, lines))
