"""Text in columns: its separator, its comments, and a fast and a thorough way to its cells."""

import csv
import io
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from graphinf.graph.guesses import Guess, Remarks
from graphinf.io.raw.limits import COLUMNS, LINE_BYTES, check_lines
from graphinf.io.tables import headings
from graphinf.io.tables.cells import SPREADSHEET_ERROR, Column, is_number
from graphinf.io.tables.grid import (
    SAMPLE_ROWS,
    Row,
    drop_empty_rows,
    find_header,
    gather_columns,
    usual_width,
)
from graphinf.io.tables.quotes import double_escaped_quotes, quotes_are_regular
from graphinf.runtime import InputError, option, plural

BLANKS = " "
"""As a separator: any run of spaces and tabs."""

_EXCEL_HINT = re.compile(rb'"?sep=([^\n"])"?[ \t]*\n', re.I)
_PREAMBLE = re.compile(rb"(?:[ \t]*+(?:[#%][^\n]*+)?\n)*+")
_COMMENT_MARKS = ("#", "%", "// ", "```")
_PLAINLY_COMMENT = re.compile(r"[#%]+(?!\w)|//\s")
_WORD = re.compile(r'"((?:[^"]|"")*)"(?![^ \t])|([^ \t]+)')
_TRAILING_COMMENT = re.compile(r'[ \t]+#(?:\s[^"]*)?$')
_WIDEST_RAGGED = 200
_FEW_ROWS = 50
_SAMPLE_BYTES = 1 << 16
_BLOCK_BYTES = 1 << 22
_FIELD_LIMIT = threading.Lock()


class _QuoteError(InputError):
    pass


class DelimitedText:
    unit = "Line"

    def __init__(self, text: bytes, separator: str | None = None, *, one_column: bool = False) -> None:
        check_lines(text)
        if hint := _EXCEL_HINT.match(text):
            separator, text = separator or hint[1].decode(), text[hint.end() - 1 :]
        self.remarks: Remarks = []
        if (rewritten := double_escaped_quotes(text, separator)) is not None:
            text = rewritten
            self.remarks.append('read \\" as a quote')
        self._text = text
        self._skipped: dict[int, str] = {}
        sample = text[:_SAMPLE_BYTES].decode(errors="ignore").split("\n")
        self._node_with_mark = _node_with_mark([line.strip() for line in sample[:-1] or sample])
        self.separator = separator or self._guess_separator(one_column)
        self.comments = self._leading_comments()

    def _is_comment(self, line: str) -> bool:
        line = line.lstrip()
        return line.startswith(_COMMENT_MARKS) and not self._node_with_mark.match(line)

    def _leading_comments(self) -> list[str]:
        first = next(self.rows(), None)
        lines = islice(self._lines(1), SAMPLE_ROWS)
        reach = max(first.line if first else 0, 20)
        return [line.strip() for number, line in lines if number <= reach and self._is_comment(line)]

    def _lines(self, first_line: int) -> Iterator[tuple[int, str]]:
        lines = io.TextIOWrapper(io.BytesIO(self._text), encoding="utf-8", newline="\n")
        return islice(enumerate(lines, 1), first_line - 1, None)

    def rows(self, first_line: int = 1) -> Iterator[Row]:
        return self._split(self.separator, first_line)

    def _split(self, separator: str, first_line: int = 1) -> Iterator[Row]:
        lines, most_columns = self._lines(first_line), COLUMNS.value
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

    def _guess_separator(self, one_column: bool) -> str:
        preamble = _PREAMBLE.match(self._text)
        start_of_file = self._text[: (preamble.end() if preamble else 0) + _SAMPLE_BYTES]
        samples: dict[str, list[Row]] = {}
        for separator in ("\t", ";", ",", "|", BLANKS):
            if separator == BLANKS or separator.encode() in start_of_file:
                samples[separator] = []
                # A bad quote is reported when the table is read.
                with suppress(_QuoteError):
                    samples[separator].extend(islice(self._split(separator), SAMPLE_ROWS))
        return _choose_separator(samples, one_column)

    def columns(self, first_line: int, width: int, ragged: bool, lone_names: bool) -> list[Column]:
        # Arrow's time grows faster than the number of columns, and it gains nothing on a few rows.
        short = width > _WIDEST_RAGGED and self._text.count(b"\n") < _FEW_ROWS
        columns = None if short else self._arrow_columns(first_line, width)
        if columns is None:
            advice = f" Mend it, quote names that hold the separator, or name it with {option('separator')}."
            ragged = ragged and self.separator != BLANKS and width <= _WIDEST_RAGGED
            rows = self.rows(first_line)
            if lone_names and width <= _WIDEST_RAGGED:
                rows = (
                    row if row.cells[1:] else row._replace(cells=row.cells + [""] * (width - 1))
                    for row in rows
                )
            columns = gather_columns(rows, width, ragged, self.unit, advice)
        top = next(self.rows()).line
        if skipped := [line for line in self._skipped if line > top]:
            comments = plural(len(skipped), "comment")
            self.remarks.append(f"skipped {comments} among the rows, from line {min(skipped):,}")
            rowlike = rf"#[^\s#].*?({re.escape(self.separator)}.*?){{{width - 1}}}"
            if width > 2 and (rows_lost := [at for at in skipped if re.match(rowlike, self._skipped[at])]):
                doubt = f"Line {min(rows_lost):,} starts with #, and was skipped as a comment"
                self.remarks.append(Guess(doubt, {"it is a row": "so by quoting its first cell"}))
        return columns

    def _arrow_columns(self, first_line: int, width: int) -> list[Column] | None:
        """Read a regular table at speed. Return None wherever `rows` might see something else."""
        text, separator = self._text, self.separator
        start = 0
        for _ in range(first_line - 1):
            start = text.index(b"\n", start) + 1
        quoted = text.find(b'"', start) >= 0
        if separator != BLANKS:
            columns = _read_csv(text, start, separator, width, quoted)
        elif quoted:
            return None
        else:
            separator = " " if text.find(b" ", start) >= 0 else "\t"
            mixed = separator == " " and text.find(b"\t", start) >= 0
            columns = None if mixed else _read_csv(text, start, separator, width)
            if columns is None or any(pc.min(pc.binary_length(each)).as_py() == 0 for each in columns):
                text, start, separator = _collapse_blanks(text[start:]), 0, " "
                columns = _read_csv(text, start, separator, width)
        if columns is None:
            return None
        if quoted and not quotes_are_regular(text, start, separator):
            # A quote inside a word, as in 5" disk, is only a character to both readers.
            last_line = text[text.rfind(b"\n") + 1 :]
            if b'"' in last_line or any(
                pc.any(pc.match_substring_regex(c, '^ +"|\n')).as_py() for c in columns
            ):
                return None
        other_blanks = [blank.encode() for blank in " \t\f\v" + "\n" * quoted if blank != separator]
        if not text.isascii() or any(text.find(blank, start) >= 0 for blank in other_blanks):
            columns = [pc.utf8_trim_whitespace(column) for column in columns]
        marks = [mark for mark in _COMMENT_MARKS if text.find(mark[0].encode(), start) >= 0]
        indented = self.separator == "\t" and marks and pc.any(pc.equal(columns[0], "")).as_py()
        checked = columns if self.separator == BLANKS or indented else columns[:1]
        marked = (each.filter(pc.starts_with(each, mark.strip())) for each in checked for mark in marks)
        # Hashtags start as comments do, and may fill a whole column.
        cells = (cell for each in marked for cell in pc.unique(each).to_pylist())
        if any(len(checked) > 1 or not self._node_with_mark.match(cell + separator) for cell in cells):
            return None
        return drop_empty_rows(columns)


def _read_csv(
    text: bytes, start: int, separator: str, width: int, quoted: bool = False
) -> list[Column] | None:
    names = list(map(str, range(width)))
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(pa.py_buffer(text)[start:]),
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
