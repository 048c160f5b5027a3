"""Excel workbooks, whose sheets are read as rows of text."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from itertools import islice
from typing import Any

from graphinf.io.edge_list import EdgeList
from graphinf.io.file_format import FORMATS
from graphinf.io.options import FileOptions
from graphinf.io.raw.decoding import compose_accents
from graphinf.io.tables import headings
from graphinf.io.tables.cells import Column
from graphinf.io.tables.edge_rows import read_sheet
from graphinf.io.tables.grid import SAMPLE_ROWS, Row, find_header, gather_columns, usual_width
from graphinf.runtime import InputError, option, suggest

_MOST_ROWS = 1_048_576
_SHEET_NAMES = {
    "edges": "edge|link|arc|tie|relation",
    "nodes": "node|vert|attribute",
    "log": "log|action|event",
}


def is_workbook(data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("It is an old .xls workbook, or one with a password. Save it as .xlsx or CSV.")
    return data.startswith(b"PK\x03\x04")


@FORMATS.register("excel", recognises=is_workbook, binary=True)
def read(data: bytes, options: FileOptions) -> EdgeList:
    return read_sheet(choose_sheet(data, options.sheet, "edges"), options)


class Worksheet:
    unit = "Row"
    separator = ""

    def __init__(self, source: Any) -> None:
        self.title: str = source.title
        self.comments: list[str] = []
        self.remarks: list[str] = []
        self._source = source
        # Programs other than Excel often declare a wrong size, which would hide rows.
        source.reset_dimensions()
        self.head = list(islice(self._filled_rows(), SAMPLE_ROWS))
        self._width = max((len(row.cells) for row in self.head), default=0)
        table = [row.cells for row in self.head if row.filled > 1]
        self._margin = min((next(at for at, cell in enumerate(cells) if cell) for cells in table), default=0)

    def _filled_rows(self) -> Iterator[Row]:
        rows = enumerate(islice(self._source.iter_rows(), _MOST_ROWS), 1)
        with _damage_reported():
            for number, row in rows:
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

    def columns(self, first_line: int, width: int, ragged: bool) -> list[Column]:
        # What stands to the right of the table is a remark in the margin.
        rows = (Row(row.line, row.cells[:width]) for row in self.rows(first_line))
        return gather_columns((row for row in rows if row.filled), width, True, self.unit)


def _cell_text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float) and value % 1 == 0:
        zeros = re.fullmatch("0{2,20}", cell.number_format or "")
        return str(int(value)).zfill(len(zeros[0]) if zeros else 0)
    if isinstance(value, datetime):
        return str(value).removesuffix(" 00:00:00")
    return compose_accents(str(value).strip())


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        # openpyxl has no error of its own: damage surfaces as whatever fails first.
        raise InputError(f"The workbook is damaged, or is no .xlsx file ({type(error).__name__}).") from None


def choose_sheet(data: bytes, wanted: str | int | None, content: str) -> Worksheet:
    """Return the sheet of this name or number; by default, the one that holds `content`: edges, nodes or log."""
    import openpyxl

    with _damage_reported(), warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        if wanted is not None:
            return Worksheet(_find_sheet(book.worksheets, str(wanted)))
        sheets = [Worksheet(each) for each in book.worksheets if each.sheet_state == "visible"]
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


def _find_sheet(sheets: list[Any], wanted: str) -> Any:
    by_number = {str(number): sheet for number, sheet in enumerate(sheets, 1)}
    known = by_number | {sheet.title.casefold(): sheet for sheet in sheets}
    if wanted.casefold() not in known:
        raise InputError(f"There is no sheet {wanted!r}.{suggest(wanted, [each.title for each in sheets])}")
    return known[wanted.casefold()]


def _has_edge_header(sheet: Worksheet) -> bool:
    return find_header(sheet.head, headings.end_columns) is not None
