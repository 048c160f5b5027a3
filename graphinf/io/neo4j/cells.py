"""The cells of Neo4j's CSV, to the character. Null is a cell with nothing in it, which `""` is not."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from graphinf.io.neo4j.headings import ID_ROLES, parse_heading, without_empty
from graphinf.io.options import FileOptions
from graphinf.io.raw.decoding import decode_text
from graphinf.io.tables.batches import join_batches
from graphinf.io.tables.cells import Column
from graphinf.io.tables.delimited import BLANKS, DelimitedText
from graphinf.io.tables.grid import Grid, Row, WidthError, find_header, gather_batches, read_grid, read_head
from graphinf.runtime import plural

KEPT_SPACES = "kept the spaces around cells, as Neo4j's importer does"

_BLOCK_BYTES = 1 << 23
_STRUCTURE = (*ID_ROLES, "label", "type")
_APOCS_STRUCTURE = ("_id", "_labels", "_start", "_end", "_type")


class Table(NamedTuple):
    grid: Grid
    quotes_all: bool
    """Whether even its headings are quoted. A program that does so may write `""` for no value."""
    trimmed: bool = False
    """Whether it was to be kept to the character, and could not be."""


def read_table(
    text: bytes, separator: str | None, options: FileOptions, is_declared: Callable[[str], bool]
) -> Table:
    """Read it as the importer does, unless it was laid out by hand. Then it is trimmed, as any table is."""
    sheet = DelimitedText(decode_text(text) if b"\r" in text else text, separator)
    head = read_head(sheet)
    at = find_header(head, lambda cells: any(map(is_declared, cells))) or 0
    header = head[at]
    if sheet.separator != BLANKS:
        table = text.split(b"\n", header.line - 1)[-1]
        tight = _is_regular(table, sheet.separator, padded=False)
        # For an analysis, a space after a comma is taken for a slip. The importer would store it.
        may_pad = options.whole and _is_regular(table.partition(b"\n")[0], sheet.separator, padded=False)
        if tight or (may_pad and _is_regular(table, sheet.separator, padded=True)):
            with suppress(WidthError):
                grid = _read_exactly(table, sheet.separator, header)
                if tight or not _pads_structure(grid):
                    grid.remarks += [] if tight else [KEPT_SPACES]
                    return Table(grid, header.quoted)
    grid = read_grid(sheet, header.cells, head[at + 1 :])
    columns = list(map(without_empty, grid.columns))
    return Table(replace(grid, columns=columns), False, options.whole and len(grid) > 0)


def _pads_structure(grid: Grid) -> bool:
    """Whether an id, a label or a type has blanks around it. Kept, they would make nodes that nobody meant."""
    return any(
        pc.any(pc.match_substring_regex(column, r"^[ \t]|[ \t]$")).as_py()
        for heading, column in zip(map(parse_heading, grid.names), grid.columns, strict=True)
        if heading.kind in _STRUCTURE or heading.name.lower() in _APOCS_STRUCTURE
    )


def _is_regular(text: bytes, separator: str, padded: bool) -> bool:
    """Whether each quoted cell ends at its closing quote, and no other has blanks around it unless `padded`."""
    ends = rf"\x{ord(separator):02x}\r\n"
    blank = "" if padded else r" \t"
    cell = rf'(?:"(?:[^"]|"")*"|[^"{blank}{ends}](?:[^{ends}]*[^{blank}{ends}])?)?'
    whole = pa.array([text], pa.large_binary())
    return bool(pc.match_substring_regex(whole, rf"\A{cell}(?:[{ends}]{cell})*\z")[0].as_py())


def _read_exactly(text: bytes, separator: str, header: Row) -> Grid:
    numbers = list(map(str, range(len(header.cells))))

    def rows() -> Iterator[Row]:
        return _split(text.decode(), separator, header.line)

    try:
        columns = csv.read_csv(
            pa.BufferReader(text),
            csv.ReadOptions(column_names=numbers, block_size=_BLOCK_BYTES),
            csv.ParseOptions(delimiter=separator, newlines_in_values=b'"' in text),
            csv.ConvertOptions(
                column_types=dict.fromkeys(numbers, pa.string()),
                null_values=[""],
                strings_can_be_null=True,
                quoted_strings_can_be_null=False,
            ),
        ).columns
    except pa.ArrowInvalid:
        # A row may leave out its last cells.
        gaps: list[str] = [None] * len(numbers)  # type: ignore[list-item]
        filled = (row._replace(cells=row.cells + gaps[len(row.cells) :]) for row in rows())
        columns = join_batches(gather_batches(filled, len(numbers), True, "Line"), len(numbers))
    used = [column for column in columns if pc.any(pc.not_equal(column, "")).as_py()]
    names = [column[0].as_py() or "" for column in used]
    grid = Grid(used, names, lambda row: f"Line {next(islice(rows(), row, None)).line:,}", separator)
    return _without_filler(grid)


def _split(text: str, separator: str, line: int) -> Iterator[Row]:
    mark = re.escape(separator)
    cells: list[str | None] = []
    start = counted = 0
    for cell in re.finditer(rf'(?:"((?:[^"]++|"")*+)"|([^{mark}\r\n]+))?({mark}|\r?\n|\r|\Z)', text):
        cells.append(cell[2] if cell[1] is None else cell[1].replace('""', '"'))
        if cell[3] != separator:
            line += text.count("\n", counted, start)
            if cells != [None]:
                yield Row(line, cells)  # type: ignore[arg-type]
            cells, counted, start = [], start, cell.end()


def _without_filler(grid: Grid) -> Grid:
    """Leave out the header and its repeats, empty rows, and comments."""

    def holds(columns: list[Column], cells: list[str]) -> Column:
        found = pa.repeat(True, len(grid))
        for column, cell in zip(columns, cells, strict=False):
            if pc.any(found).as_py():
                found = pc.and_(found, pc.equal(column.fill_null(""), cell))
        return found

    first = grid.columns[0].fill_null("")
    alone = holds(grid.columns[1:], [""] * len(grid.names))
    comments = pc.match_substring_regex(first, r"^((#+|%+|//)\s|```)")
    # Text may start so too, and then stands beside other cells.
    if not re.search(r"^_id\b|:(START_|END_)?ID\b", grid.names[0], re.I):
        comments = pc.and_(comments, alone)
    headers = holds(grid.columns, grid.names)
    if count := pc.sum(comments).as_py():
        grid.remarks.append(f"skipped {plural(count, 'comment')} among the rows")
    if count := pc.sum(headers).as_py() - 1:
        grid.remarks.append(f"skipped {plural(count, 'repeat')} of the header")
    filler = pc.or_(pc.or_(comments, headers), pc.and_(alone, pc.equal(pc.utf8_trim_whitespace(first), "")))
    return grid.take(np.flatnonzero(pc.invert(filler)))
