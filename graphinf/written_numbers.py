"""Numbers as people write them: with a decimal comma, with thousands set apart, or left out."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from graphinf.runtime import InputError, option

MISSING = ["", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "null", "NULL", "None", "-", "\\N", "<NA>"]
_NUMBER = r"^[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?$"
_SPACES = " \u00a0\u202f'’"
_WRITTEN = {
    ".": rf"^[-+]?([0-9]+|[1-9][0-9]{{0,2}}([,{_SPACES}][0-9]{{3}})+)?(\.[0-9]*)?([eE][-+]?[0-9]+)?$",
    ",": rf"^[-+]?([0-9]+|[1-9][0-9]{{0,2}}([.{_SPACES}][0-9]{{3}})+)?(,[0-9]*)?([eE][-+]?[0-9]+)?$",
}
_ANY_NUMBER = re.compile(rf"(?=[-+]?[.,]?[0-9])({_WRITTEN['.']}|{_WRITTEN[',']})")


def is_integer(cell: str) -> bool:
    return cell.isascii() and cell.isdigit() and len(cell) < 19


def is_number(cell: str) -> bool:
    return _ANY_NUMBER.match(cell) is not None


def numbers_in_text(
    column: Any, decimal: str | None, separator: str, place: Callable[[int], str]
) -> NDArray[np.float64]:
    """Return an Arrow array of text as numbers, with NaN for the cells that are none."""
    if decimal == "." or (decimal is None and separator != ";" and not _may_be_thousands(column)):
        with suppress(pa.ArrowInvalid):
            return np.asarray(column.cast(pa.float64()))
    column = pc.replace_substring(column, "−", "-")
    decimal = decimal or _decimal_mark(column, separator, place)
    bare = pc.replace_substring_regex(column, f"[{_SPACES}{',' if decimal == '.' else '.'}]", "")
    bare = pc.replace_substring(bare, ",", ".")
    well_written = pc.match_substring_regex(column, _WRITTEN[decimal])
    sound = pc.and_(well_written, pc.match_substring_regex(bare, _NUMBER))
    return np.asarray(pc.if_else(sound, bare, "nan").cast(pa.float64()))


def _may_be_thousands(column: Any) -> bool:
    """Whether cells like 1.200 stand beside cells like 3, which no program writes if they are fractions."""
    sample = column[:1000].to_pylist()
    dotted = [cell for cell in sample if "." in cell]
    grouped = all(re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", cell) for cell in dotted)
    return grouped and any(cell.endswith("0") for cell in dotted) and any(map(is_integer, sample))


def _decimal_mark(column: Any, separator: str, place: Callable[[int], str]) -> str:
    """Choose the mark under which more cells are numbers. 1,234 is one under both."""
    point, comma = (pc.match_substring_regex(column, _WRITTEN[mark]) for mark in ".,")
    lead = (pc.sum(point).as_py() or 0) - (pc.sum(comma).as_py() or 0)
    if lead:
        return "." if lead > 0 else ","
    usual = "," if separator == ";" or _may_be_thousands(column) else "."
    unusual = pc.match_substring(column, "." if usual == "," else ",")
    row = pc.index(pc.and_(pc.and_(point, comma), unusual), True).as_py()
    if row >= 0:
        raise InputError(
            f"{place(row)}: {column[row].as_py()!r} may be a fraction or thousands. "
            f"Name the decimal mark with {option('decimal', '.')} or {option('decimal', ',')}"
        )
    return usual
