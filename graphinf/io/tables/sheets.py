"""From rows to edges: what lies above the data, and whether the data is a list or a matrix."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain, pairwise

import pandas as pd

from graphinf.graph.edge_rows import EdgeRows
from graphinf.graph.guesses import Guess
from graphinf.io.options import FileOptions
from graphinf.io.tables import adjacency, headings
from graphinf.io.tables.counts import may_be_counts, read_below_counts
from graphinf.io.tables.edge_columns import read_edge_grid, read_edges
from graphinf.io.tables.grid import Row, Sheet, find_header, read_head, usual_width
from graphinf.runtime import InputError, option, plural
from graphinf.written_numbers import is_integer, is_number


def read_sheet(sheet: Sheet, options: FileOptions) -> EdgeRows:
    head = read_head(sheet)
    if (
        head[2:]
        and head[2].filled > 1
        and all(len(r.cells) == 1 and is_integer(r.cells[0]) for r in head[:2])
    ):
        # Some textbooks give each count a line, and then they cannot be an edge.
        sheet.remarks.append(f"took the first lines, {head[0]} and {head[1]}, for counts")
        head, options = head[2:], replace(options, header=False)
    header = None if options.header is False else _find_named_header(head, options)
    start = _count_title_rows(head, options) if header is None else header
    if start:
        sheet.remarks.append(f"skipped {plural(start, 'line')} above the table, from {head[0]}")
        if (
            header is None
            and options.header is None
            and (row := next((r for r in head[:start] if r.filled > 1), None))
        ):
            sheet.remarks.append(
                _header_guess(sheet, row, "was taken for a title, and skipped", "it is no edge")
            )
    head = head[start:]
    if usual_width(head) < 2 and options.file_format != "matrix":
        raise InputError(
            f"{sheet.unit} {head[0].line:,}: {head[0]} is one field, and an edge needs two. "
            f"Name the separator with {option('separator')}, or the format with {option('file_format')}."
        )
    if header is None and (matrix := adjacency.read_if_matrix(sheet, head, options)):
        return matrix

    def read(names: list[str], body: Sequence[Row]) -> EdgeRows:
        return read_edges(read_edge_grid(sheet, names, body, options), options)

    first, body = head[0].cells, head[1:]
    guessing = header is None and options.header is None
    if guessing and _has_default_names(head):
        if first[0] == "0":
            sheet.remarks.append(_header_guess(sheet, head[0], "was taken for the names of the columns"))
        return read(first, body)
    names = _commented_header(sheet, usual_width(body if may_be_counts(head) else head))
    if guessing and may_be_counts(head):
        return read_below_counts(sheet, head, names, options)
    if options.header and all(map(is_integer, first)):
        return read([], body or head)
    if header is not None or options.header:
        return read(first, body)
    if guessing and _may_be_header(head):
        if _has_usual_names(head) or _heads_numbers(head, all):
            return read(first, body)
        if _heads_numbers(head, any):
            sheet.remarks.append(_header_guess(sheet, head[0], "was taken for the names of the columns"))
            return read(first, body)
    edge_rows = read(names, head)
    if guessing and not names and _stands_alone(head[0], edge_rows):
        edge_rows.remarks.append(
            _header_guess(sheet, head[0], "was read as an edge, but its nodes never come again")
        )
    return edge_rows


def _header_guess(sheet: Sheet, row: Row, fate: str, role: str = "it names the columns") -> Guess:
    ways_out = {role: option("header", True), "not": option("header", False)}
    return Guess(f"{sheet.unit} {row.line:,}, {row}, {fate}", ways_out)


def _find_named_header(head: Sequence[Row], options: FileOptions) -> int | None:
    """Find the row that holds the column names that the user gave, or well-known ones."""
    given = options.named_columns
    wanted = {name.casefold() for name in given if isinstance(name, str) and not name.isdecimal()}

    def is_header(cells: list[str]) -> bool:
        if wanted & {cell.casefold() for cell in cells}:
            return True
        other_rows = [row.cells for row in head if row.cells != cells]
        if (ends := headings.end_columns(cells)) is None:
            # NodeXL puts a band of group titles above its `Vertex 1` and `Vertex 2`.
            return {"vertex1", "vertex2"} <= set(map(headings.normalize, cells)) and not any(
                re.fullmatch(r"vertex\d+", headings.normalize(cell)) for row in other_rows for cell in row[:2]
            )
        if options.header:
            return True
        # `start end` is an edge if both are nodes in other rows, and `src_a dst_a` if `src_b dst_b` follows.
        others = {row[end] for row in other_rows for end in ends if end < len(row)}
        alike = not headings.are_plain_ends(cells, ends) and ends in map(
            headings.end_columns, other_rows[-3:]
        )
        return not alike and not all(cells[end] in others for end in ends)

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


def _may_be_header(head: Sequence[Row]) -> bool:
    first, body = head[0].cells, head[1:]
    if not body or any(is_number(cell) for cell in first):
        return False
    return not any(cell and cell in row.cells[:2] for cell in first[:2] for row in body)


def _has_usual_names(head: Sequence[Row]) -> bool:
    first, body = head[0].cells, head[1:]
    if [cell.casefold() for cell in first[:2]] in (["u", "v"], ["i", "j"]):
        letters = any(len(row.cells[0]) == 1 and row.cells[0].isalpha() for row in body)
        return not letters or any(
            len(name) > 1 and name not in chain(*(row.cells for row in body)) for name in first[2:]
        )
    if headings.pair_by_roles(first) and not any(headings.pair_by_roles(row.cells) for row in body):
        return True
    if headings.is_numbered_pair(first):
        # `user1,user2` above `user3,user4` is an edge.
        stem = re.escape(first[0][:-1])
        return not all(re.fullmatch(rf"{stem}\d+", cell) for row in body for cell in row.cells[:2])
    named = headings.relation_names(first[1:]) and not any(set(first) & set(row.cells) for row in body)
    return bool(
        not first[0] or headings.is_generic(first[0]) or any(map(headings.is_weight, first[2:])) or named
    )


def _heads_numbers(head: Sequence[Row], of_the_ends: Callable[[list[bool]], bool]) -> bool:
    """Whether words stand above columns of numbers: above all or any of the ends, or above a further column."""
    below = zip(*(row.cells for row in head[1:] if row.filled > 1), strict=False)
    numeric = [
        bool(name) and all(map(is_number, cells)) for name, cells in zip(head[0].cells, below, strict=False)
    ]
    return any(numeric[2:]) or (len(numeric) > 1 and of_the_ends(numeric[:2]))


def _commented_header(sheet: Sheet, width: int) -> list[str]:
    """Return the names in a comment such as SNAP's `# FromNodeId ToNodeId`."""
    for comment in reversed(sheet.comments):
        names = re.split(r"[\s,;|]+", comment.lstrip("#% \t"))
        if len(names) == width and headings.end_columns(names):
            return names
    return []


def _stands_alone(first: Row, edge_rows: EdgeRows) -> bool:
    """Two words that never come again may be the names of the columns."""
    if len(edge_rows.sources) < 3 or any(is_number(cell) or len(cell) < 2 for cell in first.cells):
        return False
    sources, targets = pd.Index(edge_rows.sources), pd.Index(edge_rows.targets)
    if _has_digits(first.cells) and _has_digits([*sources[1:20], *targets[1:20]]):
        return False
    ends = [sources[0], targets[0]]
    return not (sources[1:].isin(ends).any() or targets[1:].isin(ends).any())


def _has_digits(cells: Sequence[object]) -> bool:
    return any(re.search(r"\d", str(cell)) for cell in cells)
