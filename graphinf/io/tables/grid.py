"""A table of cells, from text or a sheet, and where in it the header and the data are."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any, NamedTuple, Protocol

import pyarrow.compute as pc

from graphinf.graph.guesses import Remarks
from graphinf.io.tables.batches import join_batches
from graphinf.io.tables.cells import Column, is_empty, text_column
from graphinf.runtime import InputError, plural
from graphinf.runtime.limits import check_memory
from graphinf.written_numbers import is_number

SAMPLE_ROWS = 200
_MOST_TITLE_ROWS = 30
_BATCH_CELLS = 200_000
_BYTES_PER_CELL = 4
# What Markdown and database shells draw under a header.
_RULE = re.compile(r"([-=:][-=+]+[-=:])?")


class WidthError(InputError):
    """A row has more or fewer fields than the table."""


class Row(NamedTuple):
    line: int
    cells: list[str]
    quoted: bool = False
    """Whether its first cell stood in quotes."""

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))

    def __str__(self) -> str:
        text = " ".join(filter(None, self.cells))
        return repr(text if len(text) <= 50 else text[:49] + "…")


class Sheet(Protocol):
    """Rows of trimmed cells, without the empty ones and comments."""

    unit: str
    separator: str
    """Empty if the sheet is not text."""
    comments: list[str]
    remarks: Remarks

    def rows(self, first_line: int = 1) -> Iterator[Row]: ...

    def batches(
        self, first_line: int, width: int, ragged: bool, lone_names: bool
    ) -> Iterator[list[Column]]: ...


@dataclass
class Grid:
    columns: list[Column]
    names: list[str]
    """Empty if there is no header."""
    place: Callable[[int], str]
    separator: str = ""
    remarks: Remarks = field(default_factory=list)
    overflow: str | None = None
    """What is wrong with the first row that has more fields than the table, if those were let go."""
    weight_names: tuple[str, ...] = ()
    """The only names that mean a weight, in a format that has its own."""
    nested: Sequence[str] = ()
    """The columns of maps or records, which were left out."""

    def __len__(self) -> int:
        return len(self.columns[0])

    def take(self, rows: Any) -> "Grid":
        columns = [column.take(rows) for column in self.columns]
        # The closure must not keep the old columns alive.
        place = self.place
        return replace(self, columns=columns, place=lambda row: place(int(rows[row])))

    def title(self, column: int) -> str:
        return repr(self.names[column]) if self.names and self.names[column] else str(column + 1)

    def sample(self, column: int) -> list[str]:
        cells = self.columns[column][:SAMPLE_ROWS].to_pylist()
        return ["" if cell is None else str(cell) for cell in cells]


def read_head(sheet: Sheet) -> list[Row]:
    """Return the first rows, from which the layout is told."""
    head = list(islice(sheet.rows(), SAMPLE_ROWS))
    if not head:
        raise InputError("It holds no rows.")
    first, *body = head
    one_wider = all(len(row.cells) == len(first.cells) + 1 for row in body)
    if body and one_wider and all(row.quoted for row in head):
        # R's write.table quotes its row names, and leaves their column without a heading.
        head[0] = first._replace(cells=["", *first.cells])
    return head


def usual_width(rows: Iterable[Row]) -> int:
    """Return the commonest number of cells; of two as common, the earlier."""
    widths = Counter(len(row.cells) for row in rows if row.filled > 1)
    return widths.most_common(1)[0][0] if widths else 1


def find_header(head: Sequence[Row], is_header: Callable[[list[str]], object]) -> int | None:
    """Return the first row that is a header by its names, if only a title can be above it."""
    for position, row in enumerate(head[:_MOST_TITLE_ROWS]):
        if is_header(row.cells):
            return position
        if row.filled > 1 and all(is_number(cell) for cell in row.cells if cell):
            break
    return None


def read_grid(
    sheet: Sheet,
    names: list[str],
    body: Sequence[Row],
    *,
    ends_are_named: bool = False,
    likely_ends: Collection[int] | None = None,
) -> Grid:
    """Read all from the first row of `body`, a sample. Columns with no name and no content are left out.

    If `ends_are_named`, rows may have extra fields, and the caller must judge the `overflow`.
    A table with `likely_ends` is one of edges: it is made small, and a row may be a single field.
    """
    if names and body and all(_RULE.fullmatch(cell) for cell in body[0].cells):
        body = body[1:]
    if not body:
        return Grid([text_column([]) for _ in names], names, str, sheet.separator, list(sheet.remarks))
    width = len(names) or usual_width(body)
    first_line = body[0].line

    def join(batches: Iterable[list[Column]]) -> list[Column]:
        return join_batches(_without_headers(batches, names, sheet.remarks), width, likely_ends)

    overflow = None
    try:
        columns = join(sheet.batches(first_line, width, bool(names), likely_ends is not None))
    except WidthError as error:
        if not ends_are_named:
            raise
        overflow = str(error)
    if overflow is not None:
        rows = (Row(row.line, row.cells[:width]) for row in sheet.rows(first_line))
        columns = join(gather_batches(rows, width, True, sheet.unit))

    def place(row: int) -> str:
        lines = (each for each in sheet.rows(first_line) if each.cells != names)
        return f"{sheet.unit} {next(islice(lines, row, None), body[-1]).line:,}"

    used = [at for at, column in enumerate(columns) if (names and names[at]) or _any_filled(column)]
    used_names = [names[at] for at in used] if names else []
    return Grid(
        [columns[at] for at in used], used_names, place, sheet.separator, list(sheet.remarks), overflow
    )


def _without_headers(
    batches: Iterable[list[Column]], names: list[str], remarks: Remarks
) -> Iterator[list[Column]]:
    repeats = 0
    for columns in batches:
        if names and names[0] and pc.any(again := pc.equal(columns[0], names[0])).as_py():
            for column, name in zip(columns, names, strict=True):
                again = pc.and_(again, pc.equal(column, name))
            repeats += pc.sum(again).as_py()
            yield [column.filter(pc.invert(again)) for column in columns]
        else:
            yield columns
    if repeats:
        remarks.append(f"skipped {plural(repeats, 'repeat')} of the header")


def _any_filled(column: Column) -> bool:
    return bool(len(column) and column[0].as_py()) or not pc.all(is_empty(column), min_count=0).as_py()


def drop_empty_rows(columns: list[Column]) -> list[Column]:
    filled = pc.not_equal(columns[0], "")
    if pc.all(filled).as_py():
        return columns
    for column in columns[1:]:
        filled = pc.or_(filled, pc.not_equal(column, ""))
    return [column.filter(filled) for column in columns]


def gather_batches(
    rows: Iterable[Row], width: int, ragged: bool, unit: str, advice: str = ""
) -> Iterator[list[Column]]:
    """Turn rows into columns. With `ragged`, a row may leave out its last cells."""
    rows = iter(rows)
    cells = 0
    while batch := list(islice(rows, _BATCH_CELLS // width + 1)):
        # Rows that stop short take little room in the file, and their full width here.
        check_memory(_BYTES_PER_CELL * cells, "The rest of its table may need")
        cells += _BATCH_CELLS
        for row in batch:
            if len(row.cells) == width:
                continue
            if any(row.cells[width:]) or (len(row.cells) < width and not ragged):
                raise WidthError(
                    f"{unit} {row.line:,}: {row} has {plural(len(row.cells), 'field')}, "
                    f"where the table has {width}.{advice}"
                )
            row.cells[:] = (row.cells + [""] * width)[:width]
        yield list(map(text_column, zip(*(row.cells for row in batch), strict=True)))
