"""Tables with a row per node: attributes, and lists of ids."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from graphinf.graph.core import Graph
from graphinf.graph.given_tables import as_node_table
from graphinf.graph.guesses import Remarks
from graphinf.graph.ids import check_unrounded
from graphinf.graph.node_table import is_id_name
from graphinf.graph.table_types import ArrowTable, PerNode
from graphinf.io.formats.excel import Worksheet, choose_sheet
from graphinf.io.neo4j.headings import parse_heading, read_properties
from graphinf.io.options import FileOptions, PathOrFile
from graphinf.io.parts import open_table
from graphinf.io.raw.archives import Files, prefix_errors
from graphinf.io.raw.decoding import decode_text
from graphinf.io.raw.detection import is_json
from graphinf.io.raw.workbooks import is_workbook, open_workbook
from graphinf.io.tables import headings
from graphinf.io.tables.cells import is_text
from graphinf.io.tables.delimited import DelimitedText
from graphinf.io.tables.edge_columns import id_column
from graphinf.io.tables.grid import Grid, Row, find_header, read_grid, read_head, usual_width
from graphinf.runtime import InputError, plural, warn
from graphinf.written_numbers import is_number

_ID_NAMES = (
    "id", "nodeid", "node", "vertex", "key", "userid", "user", "name", "handle", "label",
    "seed", "seeds", "ids", "nodes",
)  # fmt: skip
NodeTable = tuple[str, Files | pd.DataFrame | PerNode]
_HeaderFinder = Callable[[list[Row]], int | None]


def add_node_tables(
    graph: Graph,
    tables: list[NodeTable],
    options: FileOptions,
    remarks: Remarks,
) -> Graph:
    """Tables may share a column, such as the nodes' names, as long as they agree on it."""
    given: list[str] = []
    for name, nodes in tables:
        with prefix_errors(name):
            if isinstance(nodes, pd.DataFrame | pd.Series | Mapping):
                table = as_node_table(nodes, graph.ids, "It").rename_axis("node")
                check_unrounded(table.index)
            else:
                table = _read_attributes(nodes, options, graph)
            graph = _add_nodes(graph, table, remarks)
            table = graph.align(table, "The node table")
            shared = {column: _merged(graph, table[column]) for column in given if column in table}
            graph = graph.with_attributes(table.assign(**shared))
        given += table.columns.tolist()
    return graph


def _merged(graph: Graph, later: "pd.Series[Any]") -> "pd.Series[Any]":
    earlier = graph.attributes[later.name].reindex(graph.ids)
    both = earlier.notna() & later.notna()
    if len(differing := graph.ids[both][earlier[both].astype(object) != later[both].astype(object)]):
        node = differing[0]
        raise InputError(
            f"It gives node {node} the {later.name!r} {later[node]}, and an earlier node table {earlier[node]}. "
            "Rename one of the two columns."
        )
    return earlier.combine_first(later)


def _add_nodes(graph: Graph, table: pd.DataFrame, remarks: Remarks) -> Graph:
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
    return graph


def _share_known(graph: Graph, ids: list[str]) -> float:
    return float((graph.locate(set(ids)) >= 0).sum() / max(len(ids), 1))


def _read_attributes(origin: Files | ArrowTable, options: FileOptions, graph: Graph) -> pd.DataFrame:
    """Return the table by id, as text."""
    opened = open_table(origin, options.encoding)
    grid = read_table(opened, options.encoding, lambda head: _find_attribute_header(head, graph))
    declared = list(map(parse_heading, grid.names))
    stated = [at for at, heading in enumerate(declared) if heading.kind == "id"]
    key = stated[0] if stated else _choose_id_column(grid, graph)
    # Undo the apostrophe that our own CSV files put before a formula.
    text = pc.replace_substring_regex(id_column(grid, key).cast("large_string"), "^'([-=+@])", r"\1")
    ids = pd.Index(text.to_pandas())
    if ids.has_duplicates:
        row = int(np.argmax(ids.duplicated()))
        raise InputError(f"{grid.place(row)}: the node {ids[row]!r} has a second row.")
    others = {at: heading for at, heading in enumerate(declared) if at != key}
    return read_properties(grid, others, options).set_axis(ids)


def _choose_id_column(grid: Grid, graph: Graph) -> int:
    """Of the columns named like ids, the one that fits best; else any that does. Row numbers may fit as well."""
    shares = [_share_known(graph, _sample_ids(grid, position)) for position in range(len(grid.columns))]
    named = _id_columns(grid.names)
    named += [at for at, name in enumerate(grid.names) if is_id_name(name) and at not in named]
    fitting = [at for at in named if shares[at] > 0]
    # A column with repeats, such as each node's manager, names other nodes.
    distinct = [at for at in fitting if len(set(grid.sample(at))) == len(grid.sample(at)) or at == fitting[0]]
    key = max(distinct or range(len(shares)), key=shares.__getitem__)
    if len(distinct) > 1 and key != distinct[0]:
        warn(
            f"The node table's ids are taken from {grid.title(key)}, which fits better than {grid.title(distinct[0])}."
        )
    elif shares[key] and key not in _id_columns(grid.names):
        _doubt_id_column(grid, key, graph, is_usual=key in named or (key == 0 and not named))
    return key


def _sample_ids(grid: Grid, position: int) -> list[str]:
    cells = grid.sample(position)
    return cells if is_text(grid.columns[position]) else [cell.removesuffix(".0") for cell in cells]


def _doubt_id_column(grid: Grid, key: int, graph: Graph, *, is_usual: bool) -> None:
    """Any column of small numbers holds some ids by chance. A column `is_usual` for ids by its name or place."""
    values = pc.unique(grid.columns[key]).cast("large_string").to_pandas()
    known = int((graph.locate(values) >= 0).sum())
    by_chance = known < min(len(grid), graph.node_count) and any(map(is_number, grid.sample(key)))
    way_out = "Name the column of ids 'id' in the header"
    share = f"holds {known:,} of the network's {plural(graph.node_count, 'id')}"
    if by_chance and not is_usual:
        raise InputError(
            f"No column is plainly the ids, which are like {str(graph.ids[0])!r}. Column {grid.title(key)} "
            f"{share}, perhaps by chance. {way_out}."
        )
    if by_chance or not is_usual:
        warn(
            f"The node table's ids are taken from column {grid.title(key)}, which {share}. {way_out} to settle it."
        )


def read_first_column(origin: PathOrFile, encoding: str | None) -> list[str]:
    def find_id_header(head: list[Row]) -> int | None:
        header = find_header(head[:4], _id_columns)
        if header is None and {"source", "target"} <= set(head[0].cells):
            raise InputError("It lists edges, and a list of nodes is needed here.")
        return header

    if isinstance(data := open_table(origin, encoding), bytes) and is_json(data[:100]):
        raise InputError("It is JSON. List the nodes one to a line, or in a table such as a .csv file.")
    grid = read_table(data, encoding, find_id_header, one_column=True)
    key = next(iter(_id_columns(grid.names)), 0)
    return [str(each) for each in id_column(grid, key).to_pylist()]


def read_table(
    data: Grid | bytes,
    encoding: str | None,
    header_in: _HeaderFinder,
    one_column: bool = False,
    content: str = "nodes",
) -> Grid:
    """Read what `open_table` gave. Of a workbook, that is the sheet that holds `content`."""
    if isinstance(data, Grid):
        return data
    if is_workbook(data):
        sheet: Worksheet | DelimitedText = choose_sheet(open_workbook(data), None, content)
    else:
        sheet = DelimitedText(decode_text(data, encoding), one_column=one_column)
    head = read_head(sheet)
    header = header_in(head)
    if header is None:
        return read_grid(sheet, [], head)
    return read_grid(sheet, head[header].cells, head[header + 1 :])


def _id_columns(names: list[str]) -> list[int]:
    words = ["id" if parse_heading(name).kind == "id" else headings.normalize(name) for name in names]
    return [words.index(name) for name in _ID_NAMES if name in words]


def _find_attribute_header(head: list[Row], graph: Graph) -> int:
    width = usual_width(reversed(head))
    position = next(at for at, row in enumerate(head) if row.filled > 1 or width == 1 or row is head[-1])
    named = find_header(head, lambda row: _id_columns(row) and len(row) >= width - 1)
    if named is None and _share_known(graph, head[position].cells[:1]) == 1:
        raise InputError("It has no header. Add a first row that names the columns, such as id,threshold.")
    return position if named is None else named
