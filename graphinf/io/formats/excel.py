"""Excel workbooks, whose sheets are read as rows of text."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import islice
from operator import itemgetter
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphinf.graph.edge_rows import EdgeRows
from graphinf.graph.guesses import Remarks
from graphinf.io.file_format import FORMATS, TABLE_OPTIONS
from graphinf.io.options import FileOptions
from graphinf.io.raw.decoding import compose_accents
from graphinf.io.raw.workbooks import SheetValues, damage_reported, is_workbook, open_workbook
from graphinf.io.tables import headings
from graphinf.io.tables.cells import Column, text_column
from graphinf.io.tables.grid import (
    SAMPLE_ROWS,
    Row,
    drop_empty_rows,
    find_header,
    gather_batches,
    usual_width,
)
from graphinf.io.tables.sheets import read_sheet
from graphinf.runtime import InputError, option, suggest

_SHEET_NAMES = {
    "edges": "edge|link|arc|tie|relation",
    "nodes": "node|vert|attribute",
    "log": "log|action|event",
}


@FORMATS.register("excel", recognises=is_workbook, binary=True, takes=TABLE_OPTIONS)
def read(data: bytes, options: FileOptions) -> EdgeRows:
    book = open_workbook(data)
    edge_rows = read_sheet(choose_sheet(book, options.sheet, "edges"), options)
    if edge_rows.directed is None:
        edge_rows.directed = _nodexl_direction(book)
    return edge_rows


def _nodexl_direction(book: list[SheetValues]) -> bool | None:
    """NodeXL keeps its settings in a hidden sheet."""
    for sheet in (Worksheet(each) for each in book if each.title == "Misc" and not each.visible):
        for row in sheet.head:
            if "Graph Directedness" in row.cells[:-1]:
                return row.cells[row.cells.index("Graph Directedness") + 1] != "Undirected"
    return None


class Worksheet:
    unit = "Row"
    separator = ""

    def __init__(self, values: SheetValues) -> None:
        self.title, self._values = values.title, values.rows
        self.comments: list[str] = []
        self.remarks: Remarks = []
        self.head = list(islice(self._filled_rows(), SAMPLE_ROWS))
        self._width = max((len(row.cells) for row in self.head), default=0)
        table = [row.cells for row in self.head if row.filled > 1]
        self._margin = min((next(at for at, cell in enumerate(cells) if cell) for cells in table), default=0)

    def _filled_rows(self) -> Iterator[Row]:
        with damage_reported():
            for number, row in enumerate(self._values(), 1):
                cells = list(map(_cell_text, row))
                while cells and not cells[-1]:
                    cells.pop()
                if cells:
                    yield Row(number, cells)

    def rows(self, first_line: int = 1) -> Iterator[Row]:
        for number, cells, _ in self._filled_rows():
            padded = (cells + [""] * (self._width - len(cells)))[self._margin :]
            if number >= first_line and any(padded):
                yield Row(number, padded)

    def batches(self, first_line: int, width: int, ragged: bool, lone_names: bool) -> Iterator[list[Column]]:
        # What stands to the right of the table is a remark in the margin.
        if isinstance(table := self._values(), list) and self._margin + width <= len(table[0]):
            body, positions = table[first_line - 1 :], range(self._margin, self._margin + width)
            return iter(
                [drop_empty_rows([_column_text(list(map(itemgetter(at), body))) for at in positions])]
            )
        rows = (Row(row.line, row.cells[:width]) for row in self.rows(first_line))
        return gather_batches((row for row in rows if row.filled), width, True, self.unit)


def _cell_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float) and value % 1 == 0:
        return str(int(value))
    if isinstance(value, datetime):
        return str(value).removesuffix(" 00:00:00")
    return compose_accents(str(value).strip())


def _column_text(values: Sequence[Any]) -> Column:
    """Do what `_cell_text` does, at once if all values are of one type."""
    kinds = set(map(type, values))
    if kinds == {str} and pc.all(pc.string_is_ascii(text := text_column(values))).as_py():
        return pc.utf8_trim_whitespace(text)
    if kinds == {float} and ((sizes := np.abs(numbers := np.array(values))) < 1e15).all():
        if (numbers % 1 == 0).all():
            return pa.array(numbers.astype(np.int64)).cast(pa.string())
        # Beyond these, Arrow and Python write a number differently.
        if ((sizes < 1e10) & ((sizes >= 1e-4) | (sizes == 0))).all():
            return pa.array(numbers + 0.0).cast(pa.string())
    return text_column(list(map(_cell_text, values)))


def choose_sheet(book: list[SheetValues], wanted: str | int | None, content: str) -> Worksheet:
    """Return the sheet of this name or number; by default, the one that holds `content`: edges, nodes or log."""
    if wanted is not None:
        return Worksheet(_find_sheet(book, str(wanted)))
    sheets = [Worksheet(each) for each in book if each.visible]
    filled = [sheet for sheet in sheets if sheet.head]
    if not filled:
        raise InputError("It holds no rows.")
    tables = [sheet for sheet in filled if len(sheet.head) > 1 and usual_width(sheet.head) > 1] or filled
    named = [sheet for sheet in tables if re.match(_SHEET_NAMES[content], sheet.title, re.I)]
    headed = [sheet for sheet in tables if _has_edge_header(sheet) == (content == "edges")]
    found = next((each for each in (tables, named, headed) if len(each) == 1), None)
    if found is None:
        way_out = (
            f"Choose one with {option('sheet')}" if content == "edges" else f"Call one of them {content!r}"
        )
        titles = ", ".join(repr(each.title) for each in tables)
        raise InputError(f"It has several sheets ({titles}). {way_out}.")
    if len(filled) > 1:
        found[0].remarks.append(f"from the sheet {found[0].title!r}")
    return found[0]


def _find_sheet(sheets: list[SheetValues], wanted: str) -> SheetValues:
    by_number = {str(number): sheet for number, sheet in enumerate(sheets, 1)}
    known = by_number | {sheet.title.casefold(): sheet for sheet in sheets}
    if wanted.casefold() not in known:
        raise InputError(f"There is no sheet {wanted!r}.{suggest(wanted, [each.title for each in sheets])}")
    return known[wanted.casefold()]


def _has_edge_header(sheet: Worksheet) -> bool:
    return find_header(sheet.head, headings.end_columns) is not None
