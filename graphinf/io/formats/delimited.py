"""Text in columns: its separator, its comments, and a fast and a thorough way to its cells."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from graphinf.errors import InputError
from graphinf.io import headings
from graphinf.io.cells import Column, is_number
from graphinf.io.grid import SAMPLE_ROWS, Row, gathered, usual_width
from graphinf.io.limits import LINE_BYTES, check_lines
from graphinf.notes import counted

BLANKS = " "
"""As a separator: any run of spaces and tabs."""

_EXCEL_HINT = re.compile(rb'"?sep=([^\n"])"?[ \t]*\n', re.I)
_PREAMBLE = re.compile(rb"(?:[ \t]*+(?:[#%][^\n]*+)?\n)*+")
_PLAINLY_COMMENT = re.compile(r"[#%]+(?!\w)|//\s")
_WORD = re.compile(r'"((?:[^"]|"")*)"(?![^ \t])|([^ \t]+)')
_TRAILING_COMMENT = re.compile(r'[ \t]+#(?:\s[^"]*)?$')
_SAMPLE_BYTES = 1 << 16


class DelimitedText:
    unit = "Line"

    def __init__(self, text: bytes, separator: str | None = None, *, one_column: bool = False) -> None:
        check_lines(text)
        csv.field_size_limit(max(csv.field_size_limit(), LINE_BYTES.value))
        if hint := _EXCEL_HINT.match(text):
            separator, text = separator or hint[1].decode(), text[hint.end() - 1 :]
        self._text = text
        self._skipped = 0
        self.remarks: list[str] = []
        preamble = _PREAMBLE.match(text)
        self._body_start = preamble.end() if preamble else 0
        self._hashtags = b"#" in text[:_SAMPLE_BYTES] and self._has_hashtags()
        self.separator: str | None = separator or self._guess_separator(one_column)
        self.comments = self._leading_comments()

    def _has_hashtags(self) -> bool:
        """Whether `#word` is a node here, as when it also stands in a later column, and not a comment."""
        lines = self._text[:_SAMPLE_BYTES].decode(errors="ignore").split("\n")
        rows = [line for line in map(str.strip, lines) if line and not _PLAINLY_COMMENT.match(line)]
        tagged = [row for row in rows if row.startswith("#")]
        plain = [row for row in rows if not row.startswith("#")]
        if any(re.match(r'[^\s,;|]+[\s,;|]+"?#\w', row) for row in rows):
            return True
        if len(plain) > 1 and all(row[0].isdigit() for row in plain[1:]):
            return False
        return not plain or any(
            mark in plain[0] and row.count(mark) == plain[0].count(mark) for mark in ",;\t" for row in tagged
        )

    def _is_comment(self, line: str) -> bool:
        line = line.lstrip()
        if line.startswith("#") and self._hashtags:
            return _PLAINLY_COMMENT.match(line) is not None
        return line.startswith(("#", "%", "// "))

    def _leading_comments(self) -> list[str]:
        first = next(self.rows(), None)
        lines = islice(self._lines(1), SAMPLE_ROWS)
        reach = max(first.line if first else 0, 20)
        return [line.strip() for number, line in lines if number <= reach and self._is_comment(line)]

    def _lines(self, first_line: int) -> Iterator[tuple[int, str]]:
        lines = io.TextIOWrapper(io.BytesIO(self._text), encoding="utf-8", newline="\n")
        return islice(enumerate(lines, 1), first_line - 1, None)

    def rows(self, first_line: int = 1) -> Iterator[Row]:
        return self._split(self.separator or BLANKS, first_line)

    def _split(self, separator: str, first_line: int = 1) -> Iterator[Row]:
        lines = self._lines(first_line)
        for number, line in lines:
            if self._is_comment(line):
                self._skipped += 1
                continue
            if separator == BLANKS:
                cells = _words(line)
            elif '"' in line:
                cells = _quoted_cells(number, line, lines, separator)
            else:
                cells = line.split(separator)
            cells = [cell.strip() for cell in cells]
            if any(cells):
                yield Row(number, cells)

    def _guess_separator(self, one_column: bool) -> str:
        samples = {}
        for separator in ("\t", ";", ",", "|", BLANKS):
            if separator == BLANKS or separator.encode() in self._text[: self._body_start + _SAMPLE_BYTES]:
                try:
                    samples[separator] = list(islice(self._split(separator), SAMPLE_ROWS))
                except InputError:
                    continue
        return _likeliest(samples, one_column)

    def columns(self, first_line: int, width: int, ragged: bool) -> list[Column]:
        self._skipped = 0
        columns = self._arrow_columns(first_line, width)
        if columns is None:
            self._skipped = 0
            advice = " Mend it, quote names that hold the separator, or name it with --separator."
            ragged = ragged and self.separator != BLANKS
            columns = gathered(self.rows(first_line), width, ragged, self.unit, advice)
        if self._skipped:
            self.remarks.append(f"skipped {counted(self._skipped, 'comment line')} among the rows")
        return columns

    def _arrow_columns(self, first_line: int, width: int) -> list[Column] | None:
        """Read a regular table at speed. Return None wherever `rows` might see something else."""
        text, separator = self._text, self.separator
        quoted = b'"' in text
        start = 0
        for _ in range(first_line - 1):
            start = text.index(b"\n", start) + 1
        if separator == BLANKS:
            if quoted:
                return None
            text, start, separator = _single_blanks(text, start)
        names = list(map(str, range(width)))
        try:
            columns: list[Column] = arrow_csv.read_csv(
                pa.BufferReader(pa.py_buffer(text)[start:]),
                arrow_csv.ReadOptions(column_names=names, block_size=max(LINE_BYTES.default, 1 << 22)),
                arrow_csv.ParseOptions(delimiter=separator, invalid_row_handler=self._skip_comment),
                arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
            ).columns
        except pa.ArrowInvalid:
            return None
        if quoted and any(pc.any(pc.match_substring_regex(each, '["\n]')).as_py() for each in columns):
            return None
        if not text.isascii() or any(text.find(blank, start) >= 0 for blank in _blanks_beside(separator)):
            columns = [pc.utf8_trim_whitespace(column) for column in columns]
        if any(text.find(mark, start) >= 0 for mark in (b"#", b"%", b"/")):
            pattern = "^(#\\B|%|//)" if self._hashtags else "^([#%]|//)"
            checked = columns if self.separator == BLANKS else columns[:1]
            if any(pc.any(pc.match_substring_regex(each, pattern)).as_py() for each in checked):
                return None
        return _without_empty_rows(columns)

    def _skip_comment(self, row: Any) -> str:
        comment = self._is_comment(row.text) and '"' not in row.text
        self._skipped += comment
        return "skip" if comment or not row.text.strip() else "error"


def _words(line: str) -> list[str]:
    line = line.strip()
    if "#" in line:
        line = _TRAILING_COMMENT.sub("", line)
    if '"' not in line:
        return [word for word in line.replace("\t", " ").split(" ") if word]
    return [bare or quoted.replace('""', '"') for quoted, bare in _WORD.findall(line)]


def _quoted_cells(number: int, line: str, lines: Iterator[tuple[int, str]], separator: str) -> list[str]:
    taken = [line]

    def continued() -> Iterator[str]:
        yield line
        for _, further in lines:
            taken.append(further)
            yield further
        taken.append("")

    try:
        cells = next(csv.reader(continued(), delimiter=separator, skipinitialspace=True))
        if len(taken) > 1:
            # A stray quote would swallow the rows below it, so a cell of several lines must be well formed.
            next(csv.reader(taken, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        raise InputError(
            f'Line {number:,}: a quote opens and is not closed. Write a quote in a name as "".'
        ) from None
    return cells


def _single_blanks(text: bytes, start: int) -> tuple[bytes, int, str]:
    """Return text in which one known character stands between cells, and where its rows start."""
    sample = text[start : start + _SAMPLE_BYTES]
    if not re.search(rb"[ \t]{2}|^[ \t]|[ \t]$", sample, re.M):
        for blank, other in ("\t ", " \t"):
            if text.find(other.encode(), start) < 0 and text.find(2 * blank.encode(), start) < 0:
                return text, start, blank
    text = text[start:].replace(b"\t", b" ")
    while b"  " in text:
        text = text.replace(b"  ", b" ")
    return text.replace(b" \n", b"\n").replace(b"\n ", b"\n").strip(b" "), 0, " "


def _blanks_beside(separator: str | None) -> list[bytes]:
    return [blank.encode() for blank in " \t\f\v" if blank != separator]


def _without_empty_rows(columns: list[Column]) -> list[Column]:
    filled = pc.not_equal(columns[0], "")
    if pc.all(filled).as_py():
        return columns
    for column in columns[1:]:
        filled = pc.or_(filled, pc.not_equal(column, ""))
    return [column.filter(filled) for column in columns]


def _likeliest(samples: dict[str, list[Row]], one_column: bool) -> str:
    """Choose the separator that shows a known header, else the one that splits most rows alike."""
    for separator, rows in samples.items():
        for position, row in enumerate(rows[:30]):
            if headings.end_columns(row.cells) and _regularity(rows[position:]) > 0.5:
                if abs(len(row.cells) - usual_width(rows[position + 1 :] or [row])) <= 1:
                    return separator
    marks = {mark: _regularity(rows) for mark, rows in samples.items() if mark != BLANKS}
    best = max(marks.values(), default=0)
    if best < 0.5:
        # A list of names is one column, however many words a name has.
        return "\t" if one_column else BLANKS
    words = samples[BLANKS]
    if not one_column and _regularity(words) >= best and _blanks_explain(words):
        return BLANKS
    tied = [mark for mark, regularity in marks.items() if regularity == best]
    if tied[:2] == [";", ","] and not _commas_are_content(samples[";"]):
        if len(samples[","][0].cells) == len(samples[";"][0].cells):
            raise InputError("Both commas and semicolons may separate its columns. Choose with --separator.")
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
    decimal_commas = all(len(row.cells) == 3 and is_number(row.cells[2]) for row in rows[1:])
    return numbered or (decimal_commas and any("," in row.cells[-1] for row in rows))


def _commas_are_content(rows: list[Row]) -> bool:
    return all(is_number(cell) or not re.search(r",\S", cell) for row in rows for cell in row.cells)
