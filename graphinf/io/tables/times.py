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
from graphinf.io.tables.zones import in_zones, split_zones
from graphinf.runtime import InputError, option, warn
from graphinf.runtime.durations import DAY, UNIT_SECONDS, TimeUnit
from graphinf.runtime.jit import Floats

_THREE_NUMBERS = r"^(\d{1,4})[-/. 年]+(\d{1,2})[-/. 月]+(\d{1,4})[.日]?(?:[ ,T]+(\d.*))?$"
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_WITH_MONTH_NAME = rf"(?i)^(?:.*{_MONTH}.*\b\d{{4}}\b|\d{{4}}\W+{_MONTH}|\d\d?[- ]{_MONTH}[- ]\d\d\b)"
_ZONE = r"(?:\d ?(?:Z|UTC|GMT)|:\d\d(?:\.\d+)? ?[-+]\d\d(?::?\d\d)?)(?: \d{4})?$"
_ORDERS = {"%d/%m/%Y": (2, 1, 0), "%m/%d/%Y": (2, 0, 1), "%Y/%m/%d": (0, 1, 2)}
_FORMAT_OF_ORDER = r"%[dmyY]\W%[dm]\W%[dyY]"
_DIGITS = {6: "%Y%m", 8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
_NEARLY_ALL = 0.9
_FAR = 10


class _Count(NamedTuple):
    """A way to count time since `origin`. Numbers are taken for it unasked if they fall within these `years`."""

    name: str
    unit: TimeUnit
    origin: str = "1970-01-01"
    years: tuple[int, int] = (1980, 2100)

    def holds(self, numbers: Any) -> Any:
        low, high = (
            (np.datetime64(str(year), "s") - np.datetime64(self.origin)).astype(float) for year in self.years
        )
        return (numbers >= low / UNIT_SECONDS[self.unit]) & (numbers < high / UNIT_SECONDS[self.unit])

    def date(self, number: float) -> str:
        moment = np.datetime64(self.origin) + np.timedelta64(
            int(float(number) * UNIT_SECONDS[self.unit]), "s"
        )
        return str(moment.astype("datetime64[D]"))


_COUNTS = (
    _Count("seconds since 1970", "s"),
    _Count("milliseconds since 1970", "ms"),
    _Count("microseconds since 1970", "us"),
    _Count("nanoseconds since 1970", "ns"),
    _Count("Excel's serial days", "d", "1899-12-30", (1990, 2050)),
)


class Times(NamedTuple):
    """`values` count from the earliest, in seconds if they are `dated`. NaN is a missing time."""

    values: Floats
    dated: bool
    span: str
    unit: float | None = None
    """The seconds that 1 stood for, if dated times were written as numbers."""
    reading: str = ""
    """What those numbers were taken for."""

    @property
    def length(self) -> float:
        return float(np.fmax.reduce(self.values))

    @property
    def are_whole_days(self) -> bool:
        return self.dated and not any(
            (part % DAY > 0).any() for part in (self.values[:SAMPLE_ROWS], self.values)
        )


def parse_times(
    column: "pd.Series[Any]",
    time_format: str | None,
    place: Callable[[int], str],
    separator: str = "",
    unit: TimeUnit | None = None,
    plain_window: bool = False,
) -> Times:
    """`unit` says what plain numbers count. It leaves dates as they are.

    A `plain_window` is a difference of the numbers as written, so with one 202402 stays a number.
    """
    column = column.reset_index(drop=True).infer_objects()
    kind = pd.api.types.infer_dtype(column)
    if column.dtype.kind == "M" or kind in ("date", "datetime"):
        return _from_dates(pd.to_datetime(_without_zone_if_days(column), utc=True))
    if column.dtype.kind == "m":
        return _from_numbers(column.dt.total_seconds())._replace(dated=True)
    if column.dtype.kind in "iuf" and time_format is None:
        return _interpret_numbers(column, unit, place, plain_window)
    text = column.convert_dtypes().astype("str").str.strip() if column.dtype != "str" else column
    text = text[text.notna() & ~text.isin([*MISSING, "NaT"])]
    sample = text.head(SAMPLE_ROWS)
    if time_format is None and 2 * sum(map(is_number, sample)) >= len(sample):
        parsed = _parse_numbers(text, separator, lambda at: place(int(text.index[at])))
    else:
        codes, distinct = pd.factorize(text)
        parsed = _parse_dates(pd.Series(distinct), time_format).take(codes).set_axis(text.index)
    _check_all_read(parsed, text, time_format, place)
    parsed = parsed.reindex(column.index)
    if parsed.dtype.kind == "M":
        return _from_dates(parsed)
    return _interpret_numbers(parsed, unit, place, plain_window)


def _check_all_read(
    parsed: "pd.Series[Any]", written: "pd.Series[Any]", time_format: str | None, place: Callable[[int], str]
) -> None:
    if parsed.isna().any():
        row = int(parsed.index[parsed.isna()][0])
        like = "like the others" if parsed.notna().any() and not time_format else "that can be read"
        none = "There are no usable times. " if parsed.isna().all() else ""
        raise InputError(
            f"{place(row)}: {str(written[row])!r} is no time {like}. {none}Mend it, or say how dates are written "
            f"with {option('time_format')}."
        )


def _without_zone_if_days(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """Midnights are dates, and a whole day apart even where the clocks change."""
    if getattr(column.dtype, "tz", None) is None:
        return column
    locals_ = (part.dropna().dt.tz_localize(None) for part in (column.head(SAMPLE_ROWS), column))
    return (
        column.dt.tz_localize(None)
        if all((each == each.dt.normalize()).all() for each in locals_)
        else column
    )


def _interpret_numbers(
    numbers: "pd.Series[Any]", unit: TimeUnit | None, place: Callable[[int], str], plain_window: bool
) -> Times:
    """Take numbers in the stated unit, or else as the dates that all of them look like."""
    numbers = numbers.replace([np.inf, -np.inf], np.nan) if numbers.dtype.kind == "f" else numbers
    if not numbers.count():
        return _from_numbers(numbers)
    sample = numbers.iloc[:: len(numbers) // SAMPLE_ROWS + 1].dropna()
    sample = sample if len(sample) else numbers.dropna()
    width = _width_as_dates(sample)
    if width is not None and (unit == "d" or (unit is None and not plain_window)):
        return _from_digits(numbers, width, place)
    times = _from_numbers(numbers)
    if width is not None and unit is None:
        warn(
            f"The times, {times.span}, look like dates ({_DIGITS[width]}), but are read as plain numbers since the "
            f"window is one. A window with a unit, as in {option('window', '7d')}, reads them as dates."
        )
        return times
    ends = np.array([numbers.min(), numbers.max()], np.float64)
    counts = [each for each in _COUNTS if unit in (None, each.unit)]
    count = next((each for each in counts if each.holds(ends).all()), None)
    if count is not None:
        unit = count.unit
        times = times._replace(span=" to ".join(map(count.date, ends)), reading=count.name)
    else:
        _warn_of_strays(numbers, sample, counts, place)
    if unit is None:
        return times
    seconds = UNIT_SECONDS[unit]
    # Dividing keeps whole seconds whole. A fraction of a day is rarely exact, so it is rounded to a millisecond.
    values = times.values
    if seconds < 1:
        values = values / round(1 / seconds)
    elif seconds > 1:
        values = (values * seconds).round(3)
    return times._replace(values=values, dated=True, unit=seconds)


def _width_as_dates(sample: "pd.Series[Any]") -> int | None:
    """Return the number of digits, if nearly all numbers are like 20240225, with fewer or more fields."""
    width = len(str(int(sample.median())))
    if width not in _DIGITS or (sample % 1 != 0).any():
        return None
    # Seconds since 1970 have ten digits too, but few of them spell a date.
    return width if _spelt_dates(sample, width).notna().mean() >= _NEARLY_ALL else None


def _spelt_dates(numbers: Any, width: int) -> "pd.Series[Any]":
    text = pd.Series(numbers).astype("str").str.removesuffix(".0")
    return _to_dates(text.where(text.str.fullmatch(rf"(19|20)\d{{{width - 2}}}")), _DIGITS[width])


def _from_digits(numbers: "pd.Series[Any]", width: int, place: Callable[[int], str]) -> Times:
    written = numbers.dropna()
    codes, distinct = pd.factorize(written)
    dates = _spelt_dates(distinct, width).take(codes).set_axis(written.index)
    _check_all_read(dates, written, None, place)
    times = _from_dates(dates.reindex(numbers.index))
    return times._replace(unit=DAY if width == 8 else None, reading=f"dates like {_DIGITS[width]}")


def _warn_of_strays(
    numbers: "pd.Series[Any]", sample: "pd.Series[Any]", counts: list[_Count], place: Callable[[int], str]
) -> None:
    """Such as a 0 for a missing date, or milliseconds among seconds. Plain counts have no gap that wide."""
    for count in counts:
        if 3 * count.holds(sample).sum() >= len(sample):
            usual = count.holds(numbers).fillna(False)
            strays = numbers[~usual].dropna()
            low, high = float(numbers[usual].min()), float(numbers[usual].max())
            if ((strays < low / _FAR) | (strays > high * _FAR)).all() and high < _FAR * low:
                warn(
                    f"{place(int(strays.index[0]))} has the time {strays.iloc[0]:.15g}, among others that look "
                    f"like {count.name}. All are read as numbers in one unit, so mend it if it is a slip."
                )
                return


def _from_numbers(numbers: "pd.Series[Any]") -> Times:
    """Counting from the earliest keeps the last digits of long integers."""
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
    if time_format is not None and not re.fullmatch(_FORMAT_OF_ORDER, time_format):
        return _in_format(text, time_format)
    zones = text[:0]
    text = text.str.replace("[\u00a0\u202f]", " ", regex=True).str.replace(" UTC$", "Z", regex=True)
    if (worded := text.str.contains("[A-Za-z]{2}")).any():
        # dateutil would turn GMT+5 into −5.
        words = text[worded].str.replace(r" ?(?:GMT|UTC) ?([-+])(\d)(\b)", r" \g<1>0\2", regex=True)
        words = words.str.replace(r" ?(?:GMT|UTC) ?([-+]\d)", r" \1", regex=True)
        words, zones = split_zones(words)
        text = text.mask(worded, words)
    if 0 < text.str.contains(_ZONE).sum() + len(zones) < len(text):
        warn("Some times name a time zone and some do not. Those without are taken as UTC.")
    return in_zones(_in_usual_formats(text, time_format), zones)


def _in_format(text: "pd.Series[Any]", time_format: str) -> "pd.Series[Any]":
    if "%" not in time_format:
        raise InputError(f"A time format looks like %d/%m/%Y or '%Y-%m-%d %H:%M', not {time_format!r}.")
    try:
        dates = _to_dates(text, time_format)
    except (ValueError, re.error) as error:
        raise InputError(f"The time format {time_format!r} cannot be used: {error}") from None
    if "%Z" not in time_format:
        return dates
    # pandas knows few abbreviations.
    bare, zones = split_zones(text)
    named = _to_dates(bare[zones.index], re.sub(r" ?[(\[]?%Z[)\]]?", "", time_format))
    return in_zones(named.combine_first(dates), zones[named.notna()])


def _in_usual_formats(text: "pd.Series[Any]", time_format: str | None) -> "pd.Series[Any]":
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
