"""What a column of times means: plain numbers, or dates as people write them. Day and month are never guessed."""

import re
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from graphinf.io.tables.cells import MISSING, is_number, parse_numbers
from graphinf.io.tables.grid import SAMPLE_ROWS
from graphinf.runtime import InputError, option, warn
from graphinf.runtime.jit import Floats

_THREE_NUMBERS = r"^(\d{1,4})[-/. 年]+(\d{1,2})[-/. 月]+(\d{1,4})[.日]?(?:[ ,T]+(\d.*))?$"
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_WITH_MONTH_NAME = rf"(?i)^(?:.*{_MONTH}.*\b\d{{4}}\b|\d{{4}}\W+{_MONTH}|\d\d?[- ]{_MONTH}[- ]\d\d\b)"
_ZONE = r"(?:\d ?(?:Z|UTC|GMT)|:\d\d(?:\.\d+)? ?[-+]\d\d(?::?\d\d)?)(?: \d{4})?$"
_ORDERS = {"%d/%m/%Y": (2, 1, 0), "%m/%d/%Y": (2, 0, 1), "%Y/%m/%d": (0, 1, 2)}


class Times(NamedTuple):
    """`values` count from the earliest, in seconds if they are `dated`. NaN is a missing time."""

    values: Floats
    dated: bool
    span: str


def parse_times(
    column: "pd.Series[Any]", time_format: str | None, place: Callable[[int], str], separator: str = ""
) -> Times:
    column = column.reset_index(drop=True).infer_objects()
    kind = pd.api.types.infer_dtype(column)
    if column.dtype.kind == "M" or kind in ("date", "datetime"):
        return _from_dates(pd.to_datetime(column, utc=True))
    if column.dtype.kind == "m":
        return _from_numbers(column.dt.total_seconds())._replace(dated=True)
    if column.dtype.kind in "iuf" and time_format is None:
        return _from_numbers(column)
    text = column.convert_dtypes().astype("str").str.strip() if column.dtype != "str" else column
    text = text[text.notna() & ~text.isin([*MISSING, "NaT"])]
    sample = text.head(SAMPLE_ROWS)
    if time_format is None and 2 * sum(map(is_number, sample)) >= len(sample):
        parsed = _parse_numbers(text, separator, lambda at: place(int(text.index[at])))
    else:
        codes, distinct = pd.factorize(text)
        parsed = _parse_dates(pd.Series(distinct), time_format).take(codes).set_axis(text.index)
    if parsed.isna().any():
        row = int(parsed.index[parsed.isna()][0])
        like = "like the others" if parsed.notna().any() and not time_format else "that can be read"
        none = "There are no usable times. " if parsed.isna().all() else ""
        raise InputError(
            f"{place(row)}: {text[row]!r} is no time {like}. {none}Mend it, or say how dates are written with "
            f"{option('time_format')}."
        )
    parsed = parsed.reindex(column.index)
    return _from_dates(parsed) if parsed.dtype.kind == "M" else _from_numbers(parsed)


def _from_numbers(numbers: "pd.Series[Any]") -> Times:
    """Counting from the earliest keeps the last digits of long integers."""
    numbers = numbers.replace([np.inf, -np.inf], np.nan) if numbers.dtype.kind == "f" else numbers
    if not numbers.count():
        return Times(np.full(len(numbers), np.nan), False, "")
    first, last = numbers.min(), numbers.max()
    return Times(
        (numbers - first).to_numpy(np.float64, na_value=np.nan), False, f"{first:.15g} to {last:.15g}"
    )


def _from_dates(dates: "pd.Series[Any]") -> Times:
    if not dates.count():
        return Times(np.full(len(dates), np.nan), True, "")
    first, last = dates.min(), dates.max()
    seconds = (dates - first).dt.total_seconds().to_numpy(np.float64, na_value=np.nan)
    return Times(seconds, True, f"{first:%Y-%m-%d} to {last:%Y-%m-%d}")


def _parse_numbers(text: "pd.Series[Any]", separator: str, place: Callable[[int], str]) -> "pd.Series[Any]":
    cells = pa.array(text)
    with suppress(pa.ArrowInvalid):
        return pd.Series(np.asarray(cells.cast(pa.int64())), text.index, dtype="Int64")
    # Only a semicolon's table has a decimal comma unasked; elsewhere 1.250 is no thousand.
    decimal = None if separator == ";" or text.str.contains(",", regex=False).any() else "."
    return pd.Series(parse_numbers(cells, decimal, separator, place), text.index)


def _parse_dates(text: "pd.Series[Any]", time_format: str | None) -> "pd.Series[Any]":
    if time_format is not None and not re.fullmatch(r"%[dmyY]\W%[dm]\W%[dyY]", time_format):
        if "%" not in time_format:
            raise InputError(f"A time format looks like %d/%m/%Y or '%Y-%m-%d %H:%M', not {time_format!r}.")
        try:
            return _to_dates(text, time_format)
        except (ValueError, re.error) as error:
            raise InputError(f"The time format {time_format!r} cannot be used: {error}") from None
    if time_format is None:
        # Cypher and JavaScript print a zone's name after its offset, and dateutil would turn GMT+5 into −5.
        text = text.str.replace(r"(\[[\w/+-]+\]| \([\w ]+\))$", "", regex=True).str.replace(
            r" UTC$", "Z", regex=True
        )
        text = text.str.replace(r" ?(?:GMT|UTC) ?([-+])(\d)(\b)", r" \g<1>0\2", regex=True)
        text = text.str.replace(r" ?(?:GMT|UTC) ?([-+]\d)", r" \1", regex=True)
    if 0 < text.str.contains(_ZONE).sum() < len(text):
        warn("Some times name a time zone and some do not. Those without are taken as UTC.")
    dates = _to_dates(text.where(text.str.match(r"\d{4}-\d\d") & (time_format is None)), "ISO8601")
    if (left := dates.isna()).any():
        parts = text[left].str.extract(_THREE_NUMBERS).dropna(subset=0)
        dates = dates.fillna(_from_three_numbers(parts, text, time_format))
        named = text[dates.isna() & text.str.contains(_WITH_MONTH_NAME)]
        dates = dates.fillna(_to_dates(named, "mixed"))
    return dates


def _from_three_numbers(
    parts: pd.DataFrame, text: "pd.Series[Any]", time_format: str | None
) -> "pd.Series[Any]":
    """Take the one order of day, month and year under which all are dates. A format may state the order alone."""
    stated = time_format and re.sub(r"[^%\w]", "/", time_format).replace("y", "Y")
    readings = {name: _in_order(parts, order) for name, order in _ORDERS.items() if stated in (None, name)}
    if not readings:
        raise InputError(f"The time format {time_format!r} has no usual order of day, month and year.")
    most = max(each.count() for each in readings.values())
    (name, dates), *rivals = ((name, each) for name, each in readings.items() if each.count() == most)
    for other, rival in rivals:
        if (differ := (dates != rival) & dates.notna()).any():
            example = text[dates.index[differ][0]]
            raise InputError(
                f"The date {example!r} can be read in two ways, and no other date settles it. "
                f"Say {option('time_format', name)} or {option('time_format', other)}."
            )
    return dates


def _in_order(parts: pd.DataFrame, order: tuple[int, int, int]) -> "pd.Series[Any]":
    year, month, day = (parts[at].astype("str") for at in order)
    # Two digits are read as strptime reads them.
    year = year.where(year.str.len() != 2, (year >= "69").map({True: "19", False: "20"}).astype("str") + year)
    written = year + "-" + month.str.zfill(2) + "-" + day.str.zfill(2)
    clock = parts[3].astype("str").fillna("00:00")
    written = (written + " " + clock).where(_to_dates(written, "%Y-%m-%d").notna() & (year.str.len() == 4))
    dates = _to_dates(written, "ISO8601")
    return dates.fillna(_to_dates(written[dates.isna() & clock.str.contains(":|(?i:[ap]m)")], "mixed"))


def _to_dates(text: "pd.Series[Any]", time_format: str) -> "pd.Series[Any]":
    with warnings.catch_warnings(action="ignore"):
        return pd.to_datetime(text, format=time_format, utc=True, errors="coerce").dt.as_unit("us")
