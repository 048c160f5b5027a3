"""Cells that list several nodes, such as `bo;cy` and `['bo', 'cy']`."""

import ast
import re
import warnings
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphinf.graph.guesses import Guess
from graphinf.io.options import NO_LISTS, FileOptions
from graphinf.io.tables.cells import (
    Column,
    first_true,
    is_coded,
    is_list,
    is_text,
    spelt_out,
    text_column,
    valid_text,
)
from graphinf.io.tables.grid import Grid
from graphinf.runtime import option

_BRACKETED = re.compile(r"[\[{(](.*)[\]})]", re.S)
# A comma and a space are more often in one name, as in "Lee, Ann".
_LIST_MARKS = {
    r"^(\d+|[@#]\w+)( (\d+|[@#]\w+))+$": "space",
    r"^([\[{]|\(['\"]).*[\]})]$": ",",
    r"^[^&]+;.": ";",
    r".\|.": "|",
    r"^[^ ]+,[^ ]+$": ",",
}
_MOST_SAMPLED = 50_000


def split_lists(grid: Grid, ends: tuple[int, int], options: FileOptions) -> tuple[Grid, list[Column]]:
    """Return the table with a row for each node that a cell lists, and the nodes whose list was empty."""
    lonely = []
    for end, other in (ends, ends[::-1]):
        column = grid.columns[end]
        of_text = is_text(column) or is_coded(column)
        if of_text and options.list_separator is None:
            _doubt_lists(grid, end, other)
        elif of_text and options.list_separator != NO_LISTS:
            separator = options.list_separator or ""
            column = pa.array([_split(cell, separator) for cell in column.to_pylist()], pa.list_(pa.string()))
        if is_list(column):
            lengths = np.asarray(pc.list_value_length(column).fill_null(0))
            left = grid.columns[other].filter(lengths == 0)
            lonely.append(pc.list_flatten(left) if is_list(left) else left)
            grid = grid.take(np.repeat(np.arange(len(lengths)), lengths))
            grid.columns[end] = pc.list_flatten(column)
            if (lengths > 1).any():
                grid.remarks.append(f"an edge for each node that column {grid.title(end)} lists")
    return grid, [each.filter(pc.not_equal(each.cast("string"), "")) for each in lonely if len(each)]


def _split(cell: str, separator: str) -> list[str]:
    items: Any = None
    if found := _BRACKETED.fullmatch(cell):
        cell = found[1]
        if "'" in cell or '"' in cell:
            with (
                suppress(ValueError, SyntaxError, TypeError, RecursionError),
                warnings.catch_warnings(action="ignore"),
            ):
                items = ast.literal_eval(f"[{cell}]") if "," in cell else None
            # NumPy prints no commas.
            items = items or [one or other for one, other in re.findall(r"'([^']*)'|\"([^\"]*)\"", cell)]
    stripped = (valid_text(item).strip() for item in items or cell.split(separator))
    return list(filter(None, stripped))


def _doubt_lists(grid: Grid, end: int, other: int) -> None:
    cells = spelt_out(grid.columns[end][:_MOST_SAMPLED])
    marked = cells.filter(pc.match_substring_regex(cells, r"[,;|]|^[\[{]|^[\d@#].* "))
    if not len(marked):
        return
    nodes = pa.chunked_array([*pa.chunked_array(cells.cast("string")).chunks], pa.string())
    if not is_list(opposite := grid.columns[other][:_MOST_SAMPLED]):
        nodes = pa.chunked_array([*nodes.chunks, *pa.chunked_array(opposite.cast("string")).chunks])
    for pattern, mark in [*_LIST_MARKS.items(), (".,.", ",")]:
        suspects = marked.filter(pc.match_substring_regex(marked, pattern))[:200].to_pylist()
        if pattern not in _LIST_MARKS:
            suspects = _lists_of_nodes(suspects, nodes, common=4 * len(marked) > len(cells))
        if suspects:
            row = first_true(pc.equal(cells, suspects[0])) or 0
            doubt = f"{grid.place(row)}: {suspects[0][:60]!r} was read as one node"
            ways_out = {
                "it lists several": option("list_separator", mark),
                "not": option("list_separator", NO_LISTS),
            }
            grid.remarks.append(Guess(doubt, ways_out))
            return


def _lists_of_nodes(cells: list[str], nodes: Column, *, common: bool) -> list[str]:
    """Return the cells whose last part is a node elsewhere; or, where commas are `common`, that have several."""
    known = pc.is_in(text_column([cell.rpartition(",")[2].strip() for cell in cells]), nodes).to_pylist()
    return [
        cell
        for cell, is_node in zip(cells, known, strict=True)
        if is_node or (common and cell.count(",") > 1)
    ]
