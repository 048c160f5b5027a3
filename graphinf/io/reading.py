"""`read`: any network file, or a public network by name, as a Graph."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import fields, replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from graphinf.graph.converting import recall_origin
from graphinf.graph.core import Graph
from graphinf.graph.edge_rows import EdgeRows
from graphinf.graph.guesses import tell
from graphinf.graph.rules import GraphRules
from graphinf.graph.table_types import ArrowTable, PerNode
from graphinf.io.datasets import fetch_recipe
from graphinf.io.file_format import (
    PATTERN_OPTIONS,
    TABLE_OPTIONS,
    check_options,
    read_content,
)
from graphinf.io.id_checks import doubt_ids
from graphinf.io.neo4j import admin
from graphinf.io.neo4j.assembling import Batches, PropertyFile
from graphinf.io.neo4j.selecting import select_network
from graphinf.io.node_tables import NodeTable, add_node_tables, read_first_column
from graphinf.io.options import FileOptions, FileSource, PathOrFile, WholeFile
from graphinf.io.parts import join_parts
from graphinf.io.raw.archives import Files, name_of, open_files, prefix_errors
from graphinf.io.raw.limits import collector_paused
from graphinf.io.recipes import Recipe, recipes
from graphinf.io.tables.arrow import table_batches, to_grid
from graphinf.io.tables.edge_columns import likely_ends, read_edges
from graphinf.io.tables.grid import Grid
from graphinf.io.visit_tables import meetings_in_table
from graphinf.property_graph.contents import PropertyGraph
from graphinf.runtime import InputError, busy, option, option_name, plural, suggest, taking_fields_of
from graphinf.runtime.allocators import release_freed_memory
from graphinf.runtime.declarations import meanings_of
from graphinf.runtime.docstrings import documented
from graphinf.times.rules import remark_on_unused

_MOST_NAMES_COMPARED = 5000
_SET_BY_RECIPE = {each.name for each in fields(FileOptions)} - {each.name for each in fields(GraphRules)}
_SET_BY_RECIPE -= {"nodes", "encoding", "decimal", "trust_ids"}
_FOR_ANY_FILE = {"source", "nodes", "member", "file_format", "encoding"}
_FOR_ANY_FILE |= {"separator", "array_delimiter", "decimal", "trust_ids"}


@documented(meanings_of(FileOptions))
@taking_fields_of(FileSource)
def read(file: FileSource) -> Graph:
    """Read a network from a file, a folder, a table, or a data set's name.

    The content tells the format, and a note says what was understood. A guess that the file's declarations and column
    names do not bear out is a warning or an error, and names the argument that settles it. `label`, `key`, `path` and
    their kin are for Neo4j's own files.

    Parameters:
        source: A path, an open file, `"-"` for standard input, a table of Arrow, Polars, DuckDB or pandas, or a
            name from `graphinf datasets`.

    Returns:
        A `Graph`.

    Raises:
        InputError: The file is faulty or ambiguous. The message names the line and the way out.
        ExternalError: A download failed.

    Examples:
        >>> gi.read("lesmis")
        <Graph: 77 nodes, 254 edges, undirected, weighted>
        >>> gi.read("cooks", label="Cook", types="FOLLOWS", flow="against")
        <Graph: 120 nodes, 527 edges, directed, flow against, unweighted>
    """
    return read_file(file)


class OpenedFile(NamedTuple):
    """`nodes` has the node tables that are no part of the property graph, each with its name."""

    name: str
    contents: EdgeRows | PropertyFile | Recipe
    nodes: list[NodeTable]


def read_file(file: FileSource) -> Graph:
    with busy():
        graph = to_graph(open_file(file), file)
    release_freed_memory(graph.edge_count)
    return graph


def open_file(file: FileSource) -> OpenedFile:
    source = file.source
    recipe = _find_recipe(source)
    name = recipe.name if recipe else name_of(source)
    if recipe and recipe.format == "neo4j":
        source, recipe = str(recipe.local_file()), None
    given = (
        file.nodes
        if isinstance(file.nodes, Sequence) and not isinstance(file.nodes, str | bytes)
        else [file.nodes]
    )
    tables = [_open_node_table(each) for each in given if each is not None]
    if recipe:
        return OpenedFile(name, recipe, tables)
    ends = partial(likely_ends, options=file)
    with prefix_errors(name), collector_paused():
        if isinstance(source, ArrowTable):
            return OpenedFile(name, _read_table(to_grid(table_batches(source), ends), file), tables)
        files = open_files(source, file.member)
        of_admin = [
            (each, table) for each, table in tables if isinstance(table, Files) and admin.are_admin(table)
        ]
        together = (bool(of_admin) or files.kind != "file") and file.file_format in (None, "neo4j")
        if not (together and not file.describes_table and admin.are_admin(files)):
            found = join_parts(files, file.encoding, ends)
            del files
            return OpenedFile(
                name,
                _read_table(found, file) if isinstance(found, Grid) else read_content(found, file),
                tables,
            )
        check_options(file, PATTERN_OPTIONS, "neo4j-admin's files")
        admin.add_files(batches := Batches(), files, file)
    for each, table in of_admin:
        with prefix_errors(each):
            admin.add_files(batches, table, file)
    others = [pair for pair in tables if not any(pair[1] is table for _, table in of_admin)]
    with prefix_errors(name):
        return OpenedFile(name, batches.assemble(), others)


def _open_node_table(
    nodes: "PathOrFile | pd.DataFrame | PerNode",
) -> NodeTable:
    if isinstance(nodes, pd.DataFrame | ArrowTable | Mapping):
        return "The node table", nodes
    with prefix_errors(name := name_of(nodes)):
        return name, open_files(nodes)


def read_whole(file: FileSource) -> PropertyGraph:
    """Return all of one of Neo4j's own files, with a warning for each value whose type is in doubt."""
    opened = open_file(WholeFile(**{each.name: getattr(file, each.name) for each in fields(file)}))
    if not isinstance(opened.contents, PropertyFile):
        raise InputError(
            f"{opened.name} has no labels of its own. Load it under one, with {option('label')}."
        )
    if opened.nodes:
        raise InputError(f"The node table has no :ID in its header, so it needs {option('label')}.")
    for each in fields(file):
        if each.name not in _FOR_ANY_FILE and getattr(file, each.name) != getattr(FileOptions, each.name):
            name = option_name("relation" if each.name == "types" else each.name)
            raise InputError(f"A property graph is stored whole, so {name} goes with {option('label')}.")
    graph, remarks, doubts = opened.contents
    nodes = f"{plural(len(graph.ids), 'node')} with {plural(len(graph.label_names), 'label')}"
    ties = f"{plural(len(graph.types), 'relationship')} of {plural(len(graph.type_names), 'type')}"
    tell(f"Read {opened.name}: {nodes}, {ties}", remarks)
    doubts.warn()
    return graph


def _read_table(grid: Grid, options: FileOptions) -> EdgeRows:
    check_options(options, TABLE_OPTIONS, "a table")
    return read_edges(grid, options)


def to_graph(opened: OpenedFile, file: FileSource) -> Graph:
    name, contents, nodes = opened
    with prefix_errors(name):
        if isinstance(contents, Recipe):
            edges, graph = _from_recipe(contents, file)
        else:
            edges = select_network(contents, file) if isinstance(contents, PropertyFile) else contents
            recall_origin(edges, file.source, file, has_nodes=bool(nodes))
            _settle_times(edges, file)
            are_visits = file.has_visits and file.path is None and edges.timing is not None
            graph = Graph.build(meetings_in_table(edges, file) if are_visits else edges, file)
        if not graph.node_count:
            raise InputError("It holds no nodes and no edges.")
    remarks = edges.remarks
    graph = add_node_tables(graph, nodes, file, remarks)
    graph = graph.narrowed(file, remarks)
    with prefix_errors(name):
        remarks += [] if file.trust_ids else doubt_ids(graph.ids, edges)
    tell(f"Read {name}: {graph.describe()}", remarks)
    return graph if file.caption is None else graph.with_caption(file.caption)


def _settle_times(edges: EdgeRows, file: FileSource) -> None:
    if edges.unused_times is not None:
        edges.remarks.append(remark_on_unused(edges.unused_times))
    if edges.timing is None:
        return
    edges.remarks += edges.timing.remarks
    if not file.drop_missing:
        edges.refuse_untimed(f"leave out such edges with {option('drop_missing', True)}")
    elif untimed := edges.count_untimed():
        edges.remarks.append(f"dropped {plural(untimed, 'edge')} with a missing time")


def read_ids(path: PathOrFile, encoding: str | None = None) -> list[str]:
    """Read node ids: one a line, or a table's first column, or the one headed `id` or `node`."""
    with prefix_errors(name_of(path)):
        return read_first_column(path, encoding)


def _find_recipe(source: object) -> Recipe | None:
    """A file of the same name comes before a data set."""
    if not isinstance(source, str | os.PathLike) or source == "-":
        return None
    path, name = Path(source).expanduser(), str(os.fspath(source))
    with suppress(OSError, ValueError):
        if path.exists() and not (path.is_dir() and name.lower() in recipes()):
            return None
    if name.lower() in recipes():
        return recipes()[name.lower()]
    if "://" in name:
        raise InputError("Addresses are not fetched. Download the file and name it, or pipe it in and say -.")
    beside = []
    with suppress(OSError, ValueError):
        beside = [each.name for each in islice(path.parent.iterdir(), _MOST_NAMES_COMPARED)]
    hint = suggest(path.name, [*beside, *recipes()])
    hint = hint if "Did you mean" in hint else " `graphinf datasets` lists the data sets."
    raise InputError(f"There is no file or data set {name!r}.{hint}")


def _from_recipe(recipe: Recipe, file: FileOptions) -> tuple[EdgeRows, Graph]:
    if any(getattr(file, name) != getattr(FileOptions, name) for name in _SET_BY_RECIPE):
        raise InputError("A data set's recipe says how to read it. To read it another way, name its file.")
    if file.time_option is not None:
        raise InputError(
            f"This data set's edges have no times, so {option_name(file.time_option)} does not apply."
        )
    edges, graph = fetch_recipe(recipe)
    if file.unweighted:
        edges.remarks.clear()
    turned = file.directed not in (None, recipe.directed) or file.flow not in (None, recipe.flow)
    if file.unweighted or file.repeats or turned:
        graph = Graph.build(edges, replace(file, flow=file.flow or recipe.flow))
    return edges, graph
