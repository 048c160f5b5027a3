"""`read`: any network file, or a public network by name, as a Graph."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from graphinf.graph.core import Flow, Graph, Repeats
from graphinf.io.datasets import fetch_recipe
from graphinf.io.edge_list import EdgeList
from graphinf.io.id_checks import warn_of_suspect_ids
from graphinf.io.node_tables import read_attributes, read_first_column
from graphinf.io.options import FileFormat, FileOptions
from graphinf.io.raw.archives import PathOrFile, name_of, unpack
from graphinf.io.raw.detection import listed
from graphinf.io.recipes import Recipe, recipes
from graphinf.runtime.errors import InputError, suggest
from graphinf.runtime.notes import note, plural, warn

_MOST_NAMES_COMPARED = 5000


def read(
    source: PathOrFile,
    *,
    directed: bool | None = None,
    flow: Flow | None = None,
    unweighted: bool = False,
    repeats: Repeats | None = None,
    largest_component: bool = False,
    nodes: "PathOrFile | pd.DataFrame | None" = None,
    source_column: str | int | None = None,
    target_column: str | int | None = None,
    weight_column: str | int | None = None,
    header: bool | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    member: str | None = None,
    file_format: FileFormat | None = None,
) -> Graph:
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
    if isinstance(source, pd.DataFrame):
        raise InputError("read takes a file. For a DataFrame, use Graph.from_pandas.")
    options = FileOptions(
        file_format, source_column, target_column, weight_column, unweighted,
        header, separator, decimal, encoding, sheet, member,
    )  # fmt: skip
    recipe = _recipe_for(source)
    name = recipe.name if recipe else name_of(source)
    with _blamed_on(name):
        if recipe:
            edges, graph = _from_recipe(recipe, options, directed, flow, repeats)
        else:
            edges = listed(unpack(source, member), options)
            graph = edges.graph(directed, flow, repeats or "collapse")
        if not graph.node_count:
            raise InputError("It holds no nodes and no edges.")
    remarks = edges.remarks
    if nodes is not None:
        graph = _with_nodes(graph, nodes, options, remarks)
    if largest_component:
        whole, graph = graph.node_count, graph.largest_component()
        remarks.append(f"dropped {plural(whole - graph.node_count, 'node')} outside the largest component")
    note("; ".join([f"Read {name}: {graph.describe()}", *remarks]) + ".")
    warn_of_suspect_ids(graph.ids)
    return graph


def read_ids(path: PathOrFile, encoding: str | None = None) -> list[str]:
    """Read node ids: one a line, or a table's first column, or the one headed `id` or `node`."""
    with _blamed_on(name_of(path)):
        return read_first_column(path, encoding)


@contextmanager
def _blamed_on(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        message = str(error)
        placed = message.startswith(("Line ", "Row ", "Edge ", "Node "))
        raise InputError(
            f"{name}, {message[0].lower()}{message[1:]}" if placed else f"{name}: {message}"
        ) from None


def _recipe_for(source: PathOrFile) -> Recipe | None:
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


def _from_recipe(
    recipe: Recipe, options: FileOptions, directed: bool | None, flow: Flow | None, repeats: Repeats | None
) -> tuple[EdgeList, Graph]:
    if replace(options, unweighted=False, encoding=None, decimal=None) != FileOptions():
        raise InputError("A data set's recipe says how to read it. To read it another way, name its file.")
    edges, graph = fetch_recipe(recipe)
    if options.unweighted:
        edges = replace(edges, weights=None, remarks=[])
    if (
        options.unweighted
        or directed not in (None, recipe.directed)
        or repeats
        or flow not in (None, recipe.flow)
    ):
        graph = edges.graph(directed, flow or recipe.flow, repeats or "collapse")
    return edges, graph


def _with_nodes(
    graph: Graph, nodes: "PathOrFile | pd.DataFrame", options: FileOptions, remarks: list[str]
) -> Graph:
    def share_known(ids: Any) -> float:
        return float((graph.locate(set(ids)) >= 0).sum() / max(len(ids), 1))

    with _blamed_on("The node table" if isinstance(nodes, pd.DataFrame) else name_of(nodes)):
        table = nodes if isinstance(nodes, pd.DataFrame) else read_attributes(nodes, options, share_known)
        known = graph.locate(table.index) >= 0
        if not known.any():
            raise InputError(
                f"None of its ids is a node of the network, whose ids are like {str(graph.ids[0])!r}."
            )
        lacking = graph.node_count - int(known.sum())
        if not known.all():
            new = table.index[~known]
            graph = graph._with_nodes(new)
            remarks.append(f"the node table adds {plural(len(new), 'isolated node')}, first {str(new[0])!r}")
            if str(new[-1]).casefold() in ("total", "totals", "grand total", "sum"):
                warn(f"The node table's row {new[-1]!r} was read as a node. If it is a total, delete it.")
        if lacking:
            remarks.append(f"the node table lacks {plural(lacking, 'node')}")
        remarks.append(f"node attributes {', '.join(map(repr, table.columns)) or 'none'}")
        return graph.with_attributes(table)
