"""Giving an attribute one type, from a column of text or from values that a file lists one by one."""

import json
import re
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from graphinf.io.options import FileOptions
from graphinf.io.tables.cells import (
    SPREADSHEET_ERROR,
    Column,
    exact_series,
    first_true,
    is_text,
    parse_numbers,
    plain_integers,
    text_column,
    valid_text,
)
from graphinf.io.tables.grid import SAMPLE_ROWS, Grid
from graphinf.runtime import plural, warn
from graphinf.written_numbers import MISSING, is_number

_MOSTLY = 0.65


def infer_type(grid: Grid, position: int, options: FileOptions) -> Any:
    """Return integers, numbers or truth values if all that is filled in is such, else text."""
    column = grid.columns[position]
    if not is_text(column):
        return exact_series(column)
    errors = pc.match_substring_regex(column, f"^{SPREADSHEET_ERROR}$")
    missing = np.asarray(pc.or_(pc.is_in(column, text_column(MISSING)), errors))
    rows = np.flatnonzero(~missing)
    values = _parse(column.take(rows), grid, rows, position, options, bool(missing.any()))
    if values is None:
        text = column.to_pandas()
        return text.mask(text == "")
    if (row := first_true(pc.and_(errors, pc.not_equal(column, "#N/A")))) is not None:
        count = plural(pc.sum(errors).as_py(), "such cell")
        warn(
            f"{grid.place(row)}: {grid.title(position)} is {column[row].as_py()!r}, read as missing ({count})."
        )
    return pd.Series(values, index=rows).reindex(range(len(column)))


def _parse(filled: Column, grid: Grid, rows: Any, position: int, options: FileOptions, gaps: bool) -> Any:
    sample = filled[:SAMPLE_ROWS].to_pylist()
    if not sample:
        return None
    if (integers := plain_integers(filled)) is not None:
        return pd.array(integers, "Int64") if gaps else integers
    # Postcodes and accounts are no amounts.
    if any(re.match(r"0\d|\d{16}", cell) for cell in sample):
        return None
    if sum(map(is_number, sample)) >= _MOSTLY * len(sample):
        found = parse_numbers(filled, options.decimal, grid.separator, lambda at: grid.place(int(rows[at])))
        if not (bad := np.isnan(found)).any():
            _warn_of_two_spellings(filled, found, grid.title(position))
            return found
        at = int(np.argmax(bad))
        warn(
            f"{grid.place(int(rows[at]))}: {grid.title(position)} is {filled[at].as_py()[:60]!r} among numbers, "
            "so the whole column is read as text."
        )
    elif pc.all(pc.is_in(pc.utf8_lower(filled), text_column(["true", "false"]))).as_py():
        truths = np.asarray(pc.equal(pc.utf8_lower(filled), "true"))
        return pd.array(truths, "boolean") if gaps else truths
    return None


def _warn_of_two_spellings(filled: Column, numbers: Any, title: str) -> None:
    """The versions 1.1 and 1.10 would be one group."""
    if pc.count_distinct(filled).as_py() > len(pd.unique(numbers)):
        spellings = pd.Series(numbers, filled.to_pandas())
        spellings = spellings[~spellings.index.duplicated()]
        one, other, *_ = spellings.index[spellings == spellings[spellings.duplicated()].iloc[0]]
        warn(
            f"{title} has both {one!r} and {other!r}, which are read as one number. If they are names, put a letter "
            "before each."
        )


def to_series(values: list[Any], *, exact: bool = False) -> "pd.Series[Any]":
    """Integers and truths stay so despite gaps. A mixture becomes text, unless each value must stay `exact`."""
    given = [value for value in values if value is not None]
    gaps, kinds = len(given) < len(values), set(map(type, given))
    if kinds == {bool}:
        return pd.Series(values, dtype="boolean" if gaps else bool)
    if all(map(is_amount, given)) and not (exact and len(kinds) > 1):
        return pd.Series(values, dtype=float if float in kinds else "Int64" if gaps else np.int64)
    if exact and kinds != {str}:
        return pd.Series(values, dtype=object)
    texts = [
        each if each is None or isinstance(each, str) else json.dumps(each, default=str) for each in values
    ]
    return pd.Series([each and valid_text(each) for each in texts], dtype="str")


def is_amount(value: object) -> bool:
    return isinstance(value, float) or (type(value) is int and abs(value) < 1 << 63)
