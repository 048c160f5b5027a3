"""Text in columns: its separator, its comments, and a fast and a thorough way to its cells."""

import csv
import io
import re
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain, islice
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from graphinf.graph.guesses import Guess, Remarks
from graphinf.io.raw.content import HEAD_BYTES, join_chunks
from graphinf.io.raw.limits import COLUMNS, LINE_BYTES, check_lines
from graphinf.io.raw.text import PREAMBLE, Text
from graphinf.io.tables import headings
from graphinf.io.tables.cells import SPREADSHEET_ERROR, Column
from graphinf.io.tables.grid import (
    SAMPLE_ROWS,
    Row,
    drop_empty_rows,
    find_header,
    gather_batches,
    usual_width,
)
from graphinf.io.tables.quotes import double_escaped_quotes, quotes_are_regular
from graphinf.runtime import InputError, option, plural
from graphinf.written_numbers import is_number

BLANKS = " "
"""As a separator: any run of spaces and tabs."""

_EXCEL_HINT = re.compile(rb'"?sep=([^\n"])"?[ \t]*\n', re.I)
_COMMENT_MARKS = ("#", "%", "// ", "```")
_PLAINLY_COMMENT = re.compile(r"[#%]+(?!\w)|//\s")
_WORD = re.compile(r'"((?:[^"]|"")*)"(?![^ \t])|([^ \t]+)')
_TRAILING_COMMENT = re.compile(r'[ \t]+#(?:\s[^"]*)?$')
_WIDEST_RAGGED = 200
_FEW_ROWS = 50
_BLOCK_BYTES = 1 << 22
_FIELD_LIMIT = threading.Lock()


class _QuoteError(InputError):
    pass


class _Block(NamedTuple):
    first_line: int
    text: bytes


def _lines(blocks: Iterable[_Block]) -> Iterator[tuple[int, str]]:
    for first_line, text in blocks:
        yield from enumerate(io.TextIOWrapper(io.BytesIO(text), encoding="utf-8", newline="\n"), first_line)


class DelimitedText:
    unit = "Line"

    def __init__(self, text: Text | bytes, separator: str | None = None, *, one_column: bool = False) -> None:
        text = Text.of_bytes(text) if isinstance(text, bytes) else text
        self.remarks: Remarks = []
        if text.held is not None:
            check_lines(text.held)
        hint = _EXCEL_HINT.match(text.head)
        self._hint_bytes = hint.end() - 1 if hint else 0
        separator = separator or (hint[1].decode() if hint else None)
        if text.held and (rewritten := double_escaped_quotes(text.held[self._hint_bytes :], separator)):
            text = Text.of_bytes(rewritten)
            self._hint_bytes = 0
            self.remarks.append('read \\" as a quote')
        self._text = text
        self._skipped: dict[int, str] = {}
        head = text.head[self._hint_bytes :]
        sample = head[:HEAD_BYTES].decode(errors="ignore").split("\n")
        self._node_with_mark = _node_with_mark([line.strip() for line in sample[:-1] or sample])
        self.separator = separator or self._guess_separator(head, one_column)
        self.comments = self._leading_comments()

    def _is_comment(self, line: str) -> bool:
        line = line.lstrip()
        return line.startswith(_COMMENT_MARKS) and not self._node_with_mark.match(line)

    def _leading_comments(self) -> list[str]:
        first = next(self.rows(), None)
        lines = islice(_lines(self._blocks(1)), SAMPLE_ROWS)
        reach = max(first.line if first else 0, 20)
        return [line.strip() for number, line in lines if number <= reach and self._is_comment(line)]

    def _blocks(self, first_line: int) -> Iterator[_Block]:
        line = 1
        for text in self._text.blocks():
            start = self._hint_bytes if line == 1 else 0
            following = line + text.count(b"\n")
            if first_line <= following:
                for _ in range(first_line - line):
                    start = text.index(b"\n", start) + 1
                if start < len(text):
                    yield _Block(max(line, first_line), text[start:])
            line = following

    def rows(self, first_line: int = 1) -> Iterator[Row]:
        return self._split(self.separator, self._blocks(first_line))

    def _split(self, separator: str, blocks: Iterable[_Block]) -> Iterator[Row]:
        lines, most_columns = _lines(blocks), COLUMNS.value
        for number, line in lines:
            if self._is_comment(line):
                self._skipped[number] = line
                continue
            if separator == BLANKS:
                cells = _split_words(line)
            elif '"' in line:
                cells = _split_quoted(number, line, lines, separator)
            else:
                cells = line.split(separator)
            if len(cells) > most_columns:
                raise COLUMNS.refusal(f"Line {number:,} has {len(cells):,} columns")
            cells = [cell.strip() for cell in cells]
            if any(cells):
                yield Row(number, cells, line.startswith('"'))

    def _guess_separator(self, head: bytes, one_column: bool) -> str:
        preamble = PREAMBLE.match(head)
        start_of_file = head[: (preamble.end() if preamble else 0) + HEAD_BYTES]
        samples: dict[str, list[Row]] = {}
        for separator in ("\t", ";", ",", "|", BLANKS):
            if separator == BLANKS or separator.encode() in start_of_file:
                samples[separator] = []
                # A bad quote is reported when the table is read.
                with suppress(_QuoteError):
                    samples[separator].extend(islice(self._split(separator, self._blocks(1)), SAMPLE_ROWS))
        return _choose_separator(samples, one_column)

    def batches(self, first_line: int, width: int, ragged: bool, lone_names: bool) -> Iterator[list[Column]]:
        advice = f" Mend it, quote names that hold the separator, or name it with {option('separator')}."
        wide = width > _WIDEST_RAGGED
        blocks = self._blocks(first_line)
        if wide:
            # Each batch has a cost for each column.
            blocks = iter([_Block(first_line, join_chunks(block.text for block in blocks))])
        for block in blocks:
            # Arrow's time grows faster than the number of columns, and it gains nothing on a few rows.
            short = wide and block.text.count(b"\n") < _FEW_ROWS
            if not short and (columns := self._arrow_columns(block.text, width)) is not None:
                yield columns
                continue
            # A quoted cell may run on into the next block.
            rows = self._split(self.separator, chain([block], blocks if b'"' in block.text else ()))
            if lone_names and not wide:
                rows = (
                    row if row.cells[1:] else row._replace(cells=row.cells + [""] * (width - 1))
                    for row in rows
                )
            may_stop_short = ragged and self.separator != BLANKS and not wide
            yield from gather_batches(rows, width, may_stop_short, self.unit, advice)
        self._remark_on_comments(width)

    def _remark_on_comments(self, width: int) -> None:
        top = next(self.rows()).line
        if skipped := [line for line in self._skipped if line > top]:
            comments = plural(len(skipped), "comment")
            self.remarks.append(f"skipped {comments} among the rows, from line {min(skipped):,}")
            rowlike = rf"#[^\s#].*?({re.escape(self.separator)}.*?){{{width - 1}}}"
            if width > 2 and (rows_lost := [at for at in skipped if re.match(rowlike, self._skipped[at])]):
                doubt = f"Line {min(rows_lost):,} starts with #, and was skipped as a comment"
                self.remarks.append(Guess(doubt, {"it is a row": "so by quoting its first cell"}))

    def _arrow_columns(self, text: bytes, width: int) -> list[Column] | None:
        """Read a regular table at speed. Return None wherever `rows` might see something else."""
        separator = self.separator
        quoted = b'"' in text
        if separator != BLANKS:
            columns = _read_csv(text, separator, width, quoted)
        elif quoted:
            return None
        else:
            separator = " " if b" " in text else "\t"
            mixed = separator == " " and b"\t" in text
            columns = None if mixed else _read_csv(text, separator, width)
            if columns is None or any(pc.min(pc.binary_length(each)).as_py() == 0 for each in columns):
                text, separator = _collapse_blanks(text), " "
                columns = _read_csv(text, separator, width)
        if columns is None:
            return None
        if quoted and not quotes_are_regular(text, separator):
            # A quote inside a word, as in 5" disk, is only a character to both readers.
            last_line = text[text.rfind(b"\n") + 1 :]
            if b'"' in last_line or any(
                pc.any(pc.match_substring_regex(c, '^ +"|\n')).as_py() for c in columns
            ):
                return None
        other_blanks = [blank.encode() for blank in " \t\f\v" + "\n" * quoted if blank != separator]
        if not text.isascii() or any(blank in text for blank in other_blanks):
            columns = [pc.utf8_trim_whitespace(column) for column in columns]
        marks = [mark for mark in _COMMENT_MARKS if mark[0].encode() in text]
        indented = self.separator == "\t" and marks and pc.any(pc.equal(columns[0], "")).as_py()
        checked = columns if self.separator == BLANKS or indented else columns[:1]
        marked = (each.filter(pc.starts_with(each, mark.strip())) for each in checked for mark in marks)
        # Hashtags start as comments do, and may fill a whole column.
        cells = (cell for each in marked for cell in pc.unique(each).to_pylist())
        if any(len(checked) > 1 or not self._node_with_mark.match(cell + separator) for cell in cells):
            return None
        return drop_empty_rows(columns)


def _read_csv(text: bytes, separator: str, width: int, quoted: bool = False) -> list[Column] | None:
    names = list(map(str, range(width)))
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(text),
            arrow_csv.ReadOptions(column_names=names, block_size=_BLOCK_BYTES),
            arrow_csv.ParseOptions(delimiter=separator, newlines_in_values=quoted),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    return list(table.columns)


def _node_with_mark(lines: list[str]) -> re.Pattern[str]:
    """Return what a row looks like that starts as a comment does, such as `#python,#java`."""
    rows = [line for line in lines if line and not _PLAINLY_COMMENT.match(line)]
    plain = [row for row in rows if not row.startswith(_COMMENT_MARKS)]
    if not plain or any(re.match(r'[^\s,;|]+[\s,;|]+"?#\w', row) for row in rows):
        return re.compile(r"#\w")
    if all(row[0].isdigit() for row in plain[1:] or plain):
        return re.compile(SPREADSHEET_ERROR)
    return re.compile(SPREADSHEET_ERROR + r"|[#%]\w[^\s,;|:]* *[,;|\t]")


def _split_words(line: str) -> list[str]:
    line = line.strip()
    if "#" in line:
        line = _TRAILING_COMMENT.sub("", line)
    if '"' not in line:
        return [word for word in line.replace("\t", " ").split(" ") if word]
    return [bare or quoted.replace('""', '"') for quoted, bare in _WORD.findall(line)]


def _split_quoted(number: int, line: str, lines: Iterator[tuple[int, str]], separator: str) -> list[str]:
    taken = [line]

    def continued() -> Iterator[str]:
        yield line
        for _, further in lines:
            taken.append(further)
            yield further
        taken.append("")

    try:
        with _long_cells_allowed():
            cells = next(csv.reader(continued(), delimiter=separator, skipinitialspace=True))
            if len(taken) > 1:
                # A stray quote would swallow the rows below it, so a cell of several lines must be well formed.
                next(csv.reader(taken, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        raise _QuoteError(
            f'Line {number:,}: a quote opens and is not closed. Write a quote in a name as "".'
        ) from None
    return cells


@contextmanager
def _long_cells_allowed() -> Iterator[None]:
    """The csv module has one limit for the whole process, so it is raised only for a moment."""
    with _FIELD_LIMIT:
        before = csv.field_size_limit(max(csv.field_size_limit(), LINE_BYTES.value))
        try:
            yield
        finally:
            csv.field_size_limit(before)


def _collapse_blanks(text: bytes) -> bytes:
    """Return the text with one space between cells, and none around a line."""
    text = text.replace(b"\t", b" ")
    while b"  " in text:
        text = text.replace(b"  ", b" ")
    return text.replace(b" \n", b"\n").replace(b"\n ", b"\n").strip(b" ")


def _choose_separator(samples: dict[str, list[Row]], one_column: bool) -> str:
    """Choose the separator that shows a known header, else the one that splits most rows alike."""
    for separator, rows in samples.items():
        header = find_header(rows, headings.end_columns)
        if header is not None and abs(len(rows[header].cells) - usual_width(rows[header:][::-1])) <= 1:
            return separator
    marks = {mark: _regularity(rows) for mark, rows in samples.items() if mark != BLANKS}
    best = max(marks.values(), default=0)
    # A list of names is one column, however many words a name has.
    fallback = "\t" if one_column else BLANKS
    if best < 0.5:
        return fallback
    words = samples[BLANKS]
    if not one_column and _regularity(words) >= best and _blanks_explain(words):
        return BLANKS
    tied = [mark for mark, regularity in marks.items() if regularity == best]
    if tied == ["\t"] and _regularity(words) == 1 and any(len(row.cells) == 1 for row in samples["\t"][1:]):
        return fallback
    if tied[:2] == [";", ","] and not _commas_are_content(samples[";"]):
        if len(samples[","][0].cells) == len(samples[";"][0].cells):
            doubt = "Both commas and semicolons may separate its columns"
            raise Guess(doubt, {"": f"{option('separator', ',')} or {option('separator', ';')}"}).refusal()
        return max(";,", key=lambda mark: usual_width(samples[mark]))
    return tied[0]


def _regularity(rows: list[Row]) -> float:
    """Return the share of rows that split at all; those of the usual width count a little more."""
    width = usual_width(rows)
    split = sum(1 if len(row.cells) == width else 0.9 for row in rows if len(row.cells) > 1)
    return split / max(len(rows), 1)


def _blanks_explain(rows: list[Row]) -> bool:
    """Whether blanks alone account for the rows, as in `1 2<tab>3` and `ann bob 0,5`."""
    if any(re.search("[,;|]", cell) for row in rows for cell in row.cells[:2]):
        return False
    numbered = all(is_number(cell) for row in rows for cell in row.cells)
    decimal_commas = all(len(row.cells) == 3 and is_number(row.cells[2]) for row in rows[1:] or rows)
    return numbered or (decimal_commas and any("," in row.cells[-1] for row in rows))


def _commas_are_content(rows: list[Row]) -> bool:
    return all(is_number(cell) or not re.search(r",\S", cell) for row in rows for cell in row.cells)
