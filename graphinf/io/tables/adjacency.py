"""Adjacency matrices in a table: the cell in row u and column v is the edge u→v."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from graphinf.graph.edge_rows import EdgeRows
from graphinf.graph.guesses import Guess
from graphinf.io.options import FileOptions
from graphinf.io.tables import headings
from graphinf.io.tables.cells import node_ids, parse_numbers, text_column
from graphinf.io.tables.edge_columns import id_column
from graphinf.io.tables.grid import SAMPLE_ROWS, Grid, Row, Sheet, read_grid, usual_width
from graphinf.io.tables.relations import choose_relations
from graphinf.io.tables.two_mode import split_modes
from graphinf.runtime import InputError, option
from graphinf.written_numbers import is_number

_NO_EDGE = ["", "-", "NA", "FALSE", "False"]
_EDGE = ["x", "X", "TRUE", "True"]
_WIDEST_EDGE_LIST = 4
_SHARE_OF_ENTRIES = 0.75


def read_if_matrix(sheet: Sheet, head: Sequence[Row], options: FileOptions) -> EdgeRows | None:
    asked = options.file_format == "matrix"
    columns_named = any(column is not None for column in options.named_columns)
    if not asked and (options.file_format == "edgelist" or columns_named):
        return None
    if not any(row.cells[-1] for row in head):
        head = [row._replace(cells=row.cells[:-1]) for row in head]
    first, body = head[0].cells, head[1:]
    if options.header is not False:
        if _has_only_headings(head):
            grid = read_grid(sheet, first, body)
            grid = replace(grid, columns=[text_column(first), *grid.columns], names=["", *first])
            return _read_labelled(grid, options)
        if has_labels(head) or (asked and (options.header or not _is_all_numbers(head))):
            corner = [""] if len(first) == usual_width(body) - 1 else []
            return _read_labelled(read_grid(sheet, corner + first, body), options)
    if asked or (_is_all_numbers(head) and is_plainly_square(head)):
        return read_unlabelled(read_grid(sheet, [], head), options)
    return None


def read_unlabelled(grid: Grid, options: FileOptions) -> EdgeRows:
    rows, columns = pd.Index(np.arange(len(grid))), pd.Index(np.arange(len(grid.columns)))
    as_edges = {"its rows are edges": option("file_format", "edgelist")}
    if len(rows) != len(columns) and not options.two_mode:
        doubt = f"A matrix without labels must be square, and this one is {len(rows):,} by {len(columns):,}"
        raise Guess(doubt, as_edges | {"it is two-mode": option("two_mode", True)}).refusal()
    edge_rows = _read_entries(grid, 0, rows, columns, options)
    if options.two_mode:
        return split_modes(edge_rows, rows, columns)
    has_loops = (edge_rows.sources == edge_rows.targets).any()
    if options.file_format != "matrix" and len(rows) <= (
        _WIDEST_EDGE_LIST * 2 if has_loops else _WIDEST_EDGE_LIST
    ):
        ways_out = {"so": option("file_format", "matrix")} | as_edges
        edge_rows.remarks.append(
            Guess("It is a square of numbers, and was taken for an adjacency matrix", ways_out)
        )
    return edge_rows


def _is_entry(cell: str) -> bool:
    return cell in _NO_EDGE or cell in _EDGE or is_number(cell)


def _is_all_numbers(head: Sequence[Row]) -> bool:
    return all(is_number(cell) for row in head[:5] for cell in row.cells)


def is_plainly_square(head: Sequence[Row]) -> bool:
    width = usual_width(head)
    if width < 3 or len(head) != min(width, SAMPLE_ROWS) or any(len(row.cells) != width for row in head):
        return False
    if width > _WIDEST_EDGE_LIST or all(cell in ("0", "1") for row in head for cell in row.cells):
        return True
    return not any(row.cells[at].strip("0.,e+") for at, row in enumerate(head))


def _has_only_headings(head: Sequence[Row]) -> bool:
    """Whether a square of numbers stands under labels that its rows do not repeat."""
    first, body = head[0].cells, head[1:]
    labels = all(cell and not is_number(cell) and not headings.is_weight(cell) for cell in first)
    return labels and len(first) == len(body) and _is_all_numbers(body) and is_plainly_square(body)


def has_labels(head: Sequence[Row]) -> bool:
    first, body = head[0].cells, head[1:]
    if len(body) < 2 or head[0].filled < max(2, len(first) - 1):
        return False
    cornerless = len(first) == usual_width(body) - 1
    across = first if cornerless else first[1:]
    down = [row.cells[0] for row in body]
    if len(set(down)) < len(down) or len(across) < 2:
        return False
    entries = [_is_entry(cell) for row in body[:20] for cell in row.cells[1:]]
    if sum(entries) <= len(entries) * _SHARE_OF_ENTRIES:
        return False
    complete = len(down) == len(across) or len(head) == SAMPLE_ROWS
    if complete and set(down) <= set(_respell(down, across)):
        return not is_number(first[0]) or len(across) >= _WIDEST_EDGE_LIST or (cornerless and len(across) > 2)
    if any(map(headings.is_weight, across)) or any(map(headings.is_numbered_pair, (across, first))):
        return False
    # Row numbers before an edge list, as pandas and R write them, look like a narrow matrix.
    if all(map(is_number, down)) and len(across) <= _WIDEST_EDGE_LIST:
        return False
    named = not any(map(is_number, [*down, *across]))
    return not first[0] or (named and len(across) > 2 and _is_sparse(body)) or (cornerless and named)


def _is_sparse(body: Sequence[Row]) -> bool:
    """An edge list has no gaps in its second column, where a matrix has."""
    return sum(row.cells[1:2] in ([""], ["0"]) for row in body) > len(body) / 4


def _spell_as_r(label: str) -> str:
    """R turns `1` into `X1`, and `Ann Lee` into `Ann.Lee`, in a header."""
    return re.sub(r"\W", ".", label if label[:1].isalpha() else f"X{label}")


def _respell(down: Sequence[str], across: Sequence[str]) -> list[str]:
    """Return the header's labels as the rows spell them, if that accounts for every row."""
    spellings = {spell(label): label for spell in (str.casefold, _spell_as_r, str) for label in down}
    respelt = [spellings.get(label) or spellings.get(label.casefold(), label) for label in across]
    return respelt if set(down) <= set(respelt) else list(across)


def _read_labelled(grid: Grid, options: FileOptions) -> EdgeRows:
    down = id_column(grid, 0).to_pylist()
    across = _respell(down, grid.names[1:])
    for labels in (pd.Index(down), pd.Index(across)):
        if labels.has_duplicates:
            raise InputError(f"The matrix has the label {labels[labels.duplicated()][0]!r} twice.")
        if "" in labels:
            raise InputError("A label is missing.")
    shared = set(down) & set(across)
    if shared and set(down) != set(across) and options.file_format != "matrix" and not options.two_mode:
        odd = sorted(set(down) ^ set(across))[0]
        ways_out = {
            "that is no slip": option("file_format", "matrix"),
            "it is two-mode": option("two_mode", True),
        }
        raise Guess(f"The matrix has {odd!r} on one side only", ways_out).refusal()
    rows, columns = node_ids(text_column(down), text_column(across))
    edge_rows = _read_entries(grid, 1, rows, columns, options)
    two_mode = not shared if options.two_mode is None else options.two_mode
    return split_modes(edge_rows, rows, columns) if two_mode else edge_rows


def _read_entries(
    grid: Grid, skip: int, rows: "pd.Index[int]", columns: "pd.Index[int]", options: FileOptions
) -> EdgeRows:
    choose_relations(None, options, grid.remarks)
    height = max(len(grid), 1)
    chunks = [chunk for column in grid.columns[skip:] for chunk in pa.chunked_array(column).chunks]
    cells = pa.chunked_array(chunks, pa.string())
    filled = np.flatnonzero(np.asarray(pc.invert(pc.is_in(cells, text_column([*_NO_EDGE, "0"])))))
    cells = cells.take(filled)
    cells = pc.if_else(pc.is_in(cells, text_column(_EDGE)), "1", cells)
    values = parse_numbers(cells, options.decimal, grid.separator, lambda at: grid.place(filled[at] % height))
    if np.isnan(values).any():
        at = int(np.argmax(np.isnan(values)))
        raise InputError(f"{grid.place(filled[at] % height)}: {cells[at].as_py()!r} is not a number.")
    across, down = np.divmod(filled[values != 0], height)
    values = values[values != 0]
    return EdgeRows(
        rows[down],
        columns[across],
        None if options.unweighted or (values == 1).all() else values,
        pd.DataFrame(index=pd.Index(rows).append(pd.Index(columns)).unique()),
        remarks=[*grid.remarks, "read as an adjacency matrix, from row to column"],
        place=lambda edge: grid.place(int(down[edge])),
    )
