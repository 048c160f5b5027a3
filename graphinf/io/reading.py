"""`read`: any network file, or a public network by name, as a Graph."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import fields, replace
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from graphinf.graph.core import Graph
from graphinf.graph.ids import check_unrounded
from graphinf.graph.node_table import index_by_node
from graphinf.graph.rules import GraphRules
from graphinf.io.datasets import fetch_recipe
from graphinf.io.edge_list import EdgeList
from graphinf.io.file_format import read_edge_list
from graphinf.io.id_checks import warn_of_suspect_ids
from graphinf.io.node_tables import read_attributes, read_first_column
from graphinf.io.options import FileOptions, FileSource, PathOrFile
from graphinf.io.raw.archives import name_of, unpack
from graphinf.io.recipes import Recipe, recipes
from graphinf.runtime import InputError, note, plural, suggest, taking_fields_of, warn

_MOST_NAMES_COMPARED = 5000
_SET_BY_RECIPE = {each.name for each in fields(FileOptions)} - {each.name for each in fields(GraphRules)}
_SET_BY_RECIPE -= {"nodes", "encoding", "decimal"}


@taking_fields_of(FileSource)
def read(file: FileSource) -> Graph:
    """Read a network from a path, an open file, `"-"` for standard input, or a data set's name.

    The format, compression and layout are told from the content, and a note says what was understood.

    Args:
        directed: By default as declared; else directed, unless every arc has an equal mirror.
        flow: `"along"` if u→v means that u influences v, `"against"` if it means that u follows v.
        unweighted: Ignore weights.
        repeats: `"sum"` counts the repeats of an unweighted edge as its weight.
        largest_component: Keep only the largest connected component.
        nodes: A file of node attributes, or a DataFrame of them indexed by id.
        weight_column: The column (by name, or by number from 1) or edge attribute that holds weights.
        source_column, target_column: The columns of the edges' ends, by name or number.
        header: Whether the first row is something other than an edge.
        separator, decimal, encoding: How a text file is written.
        sheet, member: The sheet of a workbook, and the file in an archive.
        file_format: The format, where the guess is wrong.

    Raises:
        InputError: The file is faulty or ambiguous. The message names the line and the way out.
        ExternalError: A download failed.
    """
    return read_file(file)


def read_file(file: FileSource) -> Graph:
    source = file.source
    if isinstance(source, pd.DataFrame):
        raise InputError("read takes a file. For a DataFrame, use Graph.from_pandas.")
    recipe = _find_recipe(source)
    name = recipe.name if recipe else name_of(source)
    with prefix_errors(name):
        if recipe:
            edges, graph = _from_recipe(recipe, file)
        else:
            edges = read_edge_list(unpack(source, file.member), file)
            graph = edges.graph(file.directed, file.flow, file.repeats)
        if not graph.node_count:
            raise InputError("It holds no nodes and no edges.")
    remarks = edges.remarks
    if file.nodes is not None:
        graph = _add_node_table(graph, file.nodes, file, remarks)
    if file.largest_component:
        whole = graph.node_count
        graph = graph.largest_component()
        remarks.append(f"dropped {plural(whole - graph.node_count, 'node')} outside the largest component")
    note("; ".join([f"Read {name}: {graph.describe()}", *remarks]) + ".")
    warn_of_suspect_ids(graph.ids)
    return graph if file.caption is None else graph.with_caption(file.caption)


def read_ids(path: PathOrFile, encoding: str | None = None) -> list[str]:
    """Read node ids: one a line, or a table's first column, or the one headed `id` or `node`."""
    with prefix_errors(name_of(path)):
        return read_first_column(path, encoding)


@contextmanager
def prefix_errors(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        message = str(error)
        if message.startswith(("Line ", "Row ", "Edge ", "Node ")):
            raise InputError(f"{name}, {message[0].lower()}{message[1:]}") from None
        raise InputError(f"{name}: {message}") from None


def _find_recipe(source: PathOrFile) -> Recipe | None:
    """A file of the same name comes before a data set."""
    if not isinstance(source, str | os.PathLike) or source == "-":
        return None
    path, name = Path(source).expanduser(), os.fspath(source)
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


def _from_recipe(recipe: Recipe, file: FileOptions) -> tuple[EdgeList, Graph]:
    if any(getattr(file, name) is not None for name in _SET_BY_RECIPE):
        raise InputError("A data set's recipe says how to read it. To read it another way, name its file.")
    edges, graph = fetch_recipe(recipe)
    if file.unweighted:
        edges = replace(edges, weights=None, remarks=[])
    turned = file.directed not in (None, recipe.directed) or file.flow not in (None, recipe.flow)
    if file.unweighted or file.repeats or turned:
        graph = edges.graph(file.directed, file.flow or recipe.flow, file.repeats)
    return edges, graph


def _add_node_table(
    graph: Graph, nodes: "PathOrFile | pd.DataFrame", options: FileOptions, remarks: list[str]
) -> Graph:
    def share_known(ids: Any) -> float:
        return float((graph.locate(set(ids)) >= 0).sum() / max(len(ids), 1))

    with prefix_errors("The node table" if isinstance(nodes, pd.DataFrame) else name_of(nodes)):
        if isinstance(nodes, pd.DataFrame):
            table = index_by_node(nodes, graph.ids).rename_axis("node")
            check_unrounded(table.index)
        else:
            table = read_attributes(nodes, options, share_known)
        known = graph.locate(table.index) >= 0
        if not known.any():
            example = str(graph.ids[0])
            raise InputError(f"None of its ids is a node of the network, whose ids are like {example!r}.")
        lacking = graph.node_count - int(known.sum())
        if not known.all():
            new = table.index[~known]
            graph = graph.with_isolated_nodes(new)
            remarks.append(f"the node table adds {plural(len(new), 'isolated node')}, first {str(new[0])!r}")
            if str(new[-1]).casefold() in ("total", "totals", "grand total", "sum"):
                warn(f"The node table's row {new[-1]!r} was read as a node. If it is a total, delete it.")
        if lacking:
            remarks.append(f"the node table lacks {plural(lacking, 'node')}")
        remarks.append(f"node attributes {', '.join(map(repr, table.columns)) or 'none'}")
        return graph.with_attributes(table)
