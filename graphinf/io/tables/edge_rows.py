"""From rows to edges: what lies above the data, and whether the data is a list or a matrix."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from graphinf.io.edge_list import EdgeList
from graphinf.io.options import FileOptions
from graphinf.io.tables import adjacency, headings
from graphinf.io.tables.cells import is_integer, is_number
from graphinf.io.tables.edge_columns import read_edges
from graphinf.io.tables.grid import Row, Sheet, find_header, read_grid, read_head, usual_width
from graphinf.runtime import InputError, option, plural, warn

# With fewer rows, an edge agrees with the counts by chance too often.
_ROWS_TO_TRUST_COUNTS = 20


def read_sheet(sheet: Sheet, options: FileOptions) -> EdgeList:
    head = read_head(sheet)
    header = None if options.header is False else _find_named_header(head, options)
    start = _count_title_rows(head, options) if header is None else header
    if start:
        sheet.remarks.append(f"skipped {plural(start, 'line')} above the table, from {head[0]}")
    head = head[start:]
    if usual_width(head) < 2 and options.file_format != "matrix":
        raise InputError(
            f"{sheet.unit} {head[0].line:,}: {head[0]} is one field, and an edge needs two. "
            f"Name the separator with {option('separator')}, or the format with {option('file_format')}."
        )
    if header is None and (matrix := adjacency.read_if_matrix(sheet, head, options)):
        return matrix
    first, body = head[0].cells, head[1:]
    guessing = header is None and options.header is None
    if guessing and _has_default_names(head):
        return read_edges(read_grid(sheet, first, body), options)
    if guessing and _may_be_counts(head):
        return _read_below_counts(sheet, head, options)
    if options.header and all(map(is_integer, first)):
        return read_edges(read_grid(sheet, [], body or head), options)
    if header is not None or options.header or (guessing and _looks_like_header(head)):
        return read_edges(read_grid(sheet, first, body), options)
    names = _commented_header(sheet, usual_width(head))
    edge_list = read_edges(read_grid(sheet, names, head), options)
    if guessing and not names:
        _warn_if_header(edge_list, head[0], sheet.unit)
    return edge_list


def _find_named_header(head: Sequence[Row], options: FileOptions) -> int | None:
    """Find the row that holds the column names that the user gave, or well-known ones."""
    given = options.named_columns
    wanted = {name.casefold() for name in given if isinstance(name, str) and not name.isdecimal()}

    def is_header(cells: list[str]) -> bool:
        if wanted & {cell.casefold() for cell in cells}:
            return True
        if (ends := headings.end_columns(cells)) is None:
            return False
        # `start end` is an edge if both are nodes in other rows.
        other_rows = [row.cells for row in head if row.cells != cells]
        others = {row[end] for row in other_rows for end in ends if end < len(row)}
        return bool(options.header) or not all(cells[end] in others for end in ends)

    return find_header(head, is_header)


def _count_title_rows(head: Sequence[Row], options: FileOptions) -> int:
    """Count the leading rows of prose, which are not shaped like the table."""
    width = usual_width(reversed(head))
    for position, (row, below) in enumerate(pairwise(head)):
        rest = head[position + 1 :]
        words = [cell for cell in row.cells if cell]
        if options.header is False or all(map(is_number, words)) or adjacency.has_labels(head[position:]):
            return position
        if any(words[0] in each.cells[:2] for each in rest):
            return position
        misshapen = len(row.cells) != width and not all(map(is_number, row.cells[:2]))
        apart = below.line > row.line + 1
        above_numbers = all(is_number(each.cells[0]) for each in rest[1:] or rest)
        if not (row.filled == 1 < width or (misshapen and (apart or above_numbers))):
            return position
    return len(head) - 1


def _has_default_names(head: Sequence[Row]) -> bool:
    """Whether the first row is pandas' `0,1` or R's `V1,V2`, above ids of another form."""
    first, body = head[0].cells, head[1:]
    names = first if first[0] else first[1:]
    for prefix, start in (("", 0), ("V", 1), ("X", 1)):
        if body and len(names) > 1 and names == [f"{prefix}{start + at}" for at in range(len(names))]:
            alike = (re.fullmatch(rf"{prefix}-?\d+", cell) for row in body for cell in row.cells[:2])
            return not first[0] or not any(alike)
    return False


def _looks_like_header(head: Sequence[Row]) -> bool:
    first, body = head[0].cells, head[1:]
    if not body or any(is_number(cell) for cell in first):
        return False
    if any(cell and cell in row.cells[:2] for cell in first[:2] for row in body):
        return False
    if not first[0] or headings.is_numbered_pair(first) or any(map(headings.is_weight, first[2:])):
        return True
    if headings.is_generic(first[0]):
        return True
    if [cell.casefold() for cell in first[:2]] in (["u", "v"], ["i", "j"]):
        return not any(len(row.cells[0]) == 1 and row.cells[0].isalpha() for row in body)
    below = zip(*(row.cells for row in body), strict=False)
    return any(name and all(map(is_number, cells)) for name, cells in zip(first, below, strict=False))


def _commented_header(sheet: Sheet, width: int) -> list[str]:
    """Return the names in a comment such as SNAP's `# FromNodeId ToNodeId`."""
    for comment in reversed(sheet.comments):
        names = re.split(r"[\s,;|]+", comment.lstrip("#% \t"))
        if len(names) == width and headings.end_columns(names):
            return names
    return []


def _warn_if_header(edge_list: EdgeList, first: Row, unit: str) -> None:
    """Two words that never come again may be the names of the columns."""
    if len(edge_list.sources) < 3 or any(is_number(cell) or len(cell) < 2 for cell in first.cells):
        return
    if _has_digits(first.cells) and _has_digits([*edge_list.sources[1:20], *edge_list.targets[1:20]]):
        return
    ends = [edge_list.sources[0], edge_list.targets[0]]
    if not (edge_list.sources[1:].isin(ends).any() or edge_list.targets[1:].isin(ends).any()):
        warn(
            f"{unit} {first.line:,}, {first}, was read as an edge, but its nodes never come again. "
            f"If it names the columns, say {option('header', True)}; if not, {option('header', False)}."
        )


def _has_digits(cells: Sequence[object]) -> bool:
    return any(re.search(r"\d", str(cell)) for cell in cells)


def _may_be_counts(head: Sequence[Row]) -> bool:
    first = head[0].cells
    if len(head) < 2 or not all(map(is_integer, first)):
        return False
    return len(first) <= 2 or (len(first) == 3 and first[0] == first[1])


def _read_below_counts(sheet: Sheet, head: Sequence[Row], options: FileOptions) -> EdgeList:
    """Read a list whose first line is either an edge or `nodes`, `nodes edges` or `nodes nodes edges`."""
    first, width = head[0], usual_width(head[1:])
    names = _commented_header(sheet, width)
    if len(first.cells) == width:
        edge_list = read_edges(read_grid(sheet, names, head), options)
        rest = replace(edge_list, sources=edge_list.sources[1:], targets=edge_list.targets[1:])
        if names or not _are_counts(first, rest, like_an_edge=True):
            return edge_list
    edge_list = read_edges(read_grid(sheet, names, head[1:]), options)
    if len(first.cells) != width and not _are_counts(first, edge_list, like_an_edge=False):
        raise InputError(
            f"{sheet.unit} {first.line:,}: {first} is neither an edge like those below nor their counts. "
            f"Mend it, or skip it with {option('header', True)}."
        )
    edge_list.remarks.append(
        f"took the first line, {first}, for counts ({option('header', False)} makes it an edge)"
    )
    if len(first.cells) > 1 and int(first.cells[-1]) != len(edge_list.sources):
        edge_list.remarks.append(f"{plural(len(edge_list.sources), 'row')} follow it")
    return edge_list


def _are_counts(first: Row, rest: EdgeList, like_an_edge: bool) -> bool:
    nodes, edges, rows = int(first.cells[0]), int(first.cells[-1]), len(rest.sources)
    if not like_an_edge and edges == rows:
        return True
    if len(first.cells) > 1 and not rows / 2 <= edges <= rows * 2:
        return False
    if rest.sources.dtype.kind != "i":
        return edges == rows and nodes == len({*rest.sources, *rest.targets})
    highest = int(max(rest.sources.max(), rest.targets.max()))
    fits = nodes in (highest, highest + 1)
    if not like_an_edge:
        return fits or nodes == len(np.union1d(rest.sources, rest.targets))
    if edges != rows:
        return fits and rows >= _ROWS_TO_TRUST_COUNTS and edges > 1.1 * highest + 2
    known = np.union1d(rest.sources, rest.targets)
    if not (fits or nodes == len(known) or (nodes > highest and rows >= _ROWS_TO_TRUST_COUNTS)):
        return False
    if rows < _ROWS_TO_TRUST_COUNTS and nodes in known and edges in known:
        raise InputError(
            f"The first line, {first}, may be an edge or the counts of nodes and edges. "
            f"Say {option('header', False)} to read it as an edge, or {option('header', True)} to skip it."
        )
    return True
