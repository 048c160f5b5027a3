"""The one parser of times, for edges and logs: plain numbers, dates as people write them, or a mixture."""

from collections.abc import Callable
from contextlib import suppress
from numbers import Number
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from graphinf.runtime import InputError, option, plural, warn
from graphinf.runtime.durations import DAY, UNIT_SECONDS, TimeUnit
from graphinf.times.clock import DATES, Clock
from graphinf.times.column import SAMPLE_TIMES, Times
from graphinf.times.dates import parse_dates, parse_if_regular, to_dates
from graphinf.written_numbers import MISSING, is_number, numbers_in_text

Place: TypeAlias = Callable[[int], str]

_DIGITS = {6: "%Y%m", 8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
_NEARLY_ALL = 0.9
_FAR = 10


class TimeStyle(NamedTuple):
    """What the user said of the times, and the options with which to say more."""

    format: str | None = None
    unit: TimeUnit | None = None
    """What plain numbers count. It leaves dates as they are."""
    format_option: str = "time_format"
    column_option: str = "time_column"
    plain_window: bool = False
    """A log's plain window is a difference of the numbers as written, so with one 202402 stays a number."""
    midnights_are_days: bool = True
    """Whether a column of midnights loses its zone, so that they are whole days apart where the clocks change."""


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

    @property
    def clock(self) -> Clock:
        origin = float(np.datetime64(self.origin, "s").astype(np.int64))
        return DATES._replace(unit=UNIT_SECONDS[self.unit], origin=origin, reading=self.name)


_COUNTS = (
    _Count("seconds since 1970", "s"),
    _Count("milliseconds since 1970", "ms"),
    _Count("microseconds since 1970", "us"),
    _Count("nanoseconds since 1970", "ns"),
    _Count("Excel's serial days", "d", "1899-12-30", (1990, 2050)),
)


def parse_times(column: "pd.Series[Any]", style: TimeStyle, place: Place, separator: str = "") -> Times:
    if isinstance(column.dtype, pd.CategoricalDtype | pd.ArrowDtype):
        column = pd.Series(pa.array(column.to_numpy(), from_pandas=True).to_pandas(integer_object_nulls=True))
    column = column.reset_index(drop=True)
    kind = pd.api.types.infer_dtype(column)
    if kind in ("mixed", "mixed-integer") and (times := _from_mixture(column, style, place)) is not None:
        return times
    # Beside a gap, long integers would become floats.
    column = (
        column.convert_dtypes() if column.dtype == object and kind == "integer" else column.infer_objects()
    )
    if column.dtype.kind == "M" or kind in ("date", "datetime", "datetime64"):
        return Times(_in_utc(column, style), DATES)
    if column.dtype.kind == "m":
        return Times(column.dt.total_seconds(), Clock(dated=True))
    if column.dtype.kind in "iuf" and style.format is None:
        return _interpret_numbers(column, style, place)
    if (
        column.dtype == "str"
        and (dates := parse_if_regular(column, style.format, style.format_option)) is not None
    ):
        return Times(dates, DATES)
    text = column.convert_dtypes().astype("str").str.strip() if column.dtype != "str" else column
    if (gaps := text.isna() | text.isin([*MISSING, "NaT"])).any():
        text = text[~gaps]
    sample = text.head(SAMPLE_TIMES)
    if style.format is None and 2 * sum(map(is_number, sample)) >= len(sample):
        parsed = _parse_numbers(text, separator, lambda at: place(int(text.index[at])))
    else:
        parsed = parse_dates(text, style.format, style.format_option)
    _check_all_read(parsed, text, style, place)
    parsed = parsed.reindex(column.index)
    return Times(parsed, DATES) if parsed.dtype.kind == "M" else _interpret_numbers(parsed, style, place)


def _from_mixture(column: "pd.Series[Any]", style: TimeStyle, place: Place) -> Times | None:
    """Read numbers, text and dates each by themselves. None if they are better read as text, all alike."""
    written = column.dropna()
    types = written.map(type)
    names = {
        each: "text" if issubclass(each, str) else "number" if issubclass(each, Number) else "date"
        for each in types.unique()
    }
    kinds = types.map(names)
    if kinds.nunique() < 2:
        return None

    def parse(kind: str) -> Times:
        values = written[kinds == kind]
        own_style = style if kind == "text" else style._replace(format=None)
        times = parse_times(values, own_style, lambda at: place(int(values.index[at])))
        return Times(times.ticks.set_axis(values.index), times.clock)

    parts = {kind: times for kind in sorted(kinds.unique()) if not (times := parse(kind)).is_empty}
    undated = [times for times in parts.values() if not times.clock.calendar]
    if len(undated) == len(parts):
        return None
    if undated and style.unit is None:
        row = int(undated[0].ticks.dropna().index[0])
        raise InputError(
            f"{place(row)}: {str(column[row])!r} is no time like the others. Beside dates there "
            f"{'is' if undated[0].ticks.count() == 1 else 'are'} {plural(undated[0].ticks.count(), 'number')}, "
            f"{undated[0].span}. Mend them, or if they count from 1970, say in what, as in {option('time_unit', 's')}."
        )
    dates = pd.Series(pd.NaT, column.index, "datetime64[us]")
    for times in parts.values():
        moments = pd.Series(times.moments(), times.ticks.index).dropna()
        dates[moments.index] = DATES.labels(moments.to_numpy(np.float64))
    readings = [times.clock.reading or "dates" for times in parts.values()]
    reading = " and ".join(dict.fromkeys(readings)) if set(readings) != {"dates"} else ""
    return Times(dates.dt.tz_localize("UTC"), DATES._replace(reading=reading))


def _check_all_read(
    parsed: "pd.Series[Any]", written: "pd.Series[Any]", style: TimeStyle, place: Place
) -> None:
    if parsed.isna().any():
        row = int(parsed.index[parsed.isna()][0])
        like = "like the others" if parsed.notna().any() and not style.format else "that can be read"
        none = "There are no usable times. " if parsed.isna().all() else ""
        raise InputError(
            f"{place(row)}: {str(written[row])!r} is no time {like}. {none}Mend it, or say how dates are written "
            f"with {option(style.format_option)}."
        )


def _in_utc(column: "pd.Series[Any]", style: TimeStyle) -> Any:
    if column.dtype.kind != "M":
        return pd.to_datetime(column, utc=True)
    if column.dt.tz is None:
        return column.dt.tz_localize("UTC")
    locals_ = (part.dropna().dt.tz_localize(None) for part in (column.head(SAMPLE_TIMES), column))
    if style.midnights_are_days and all((each == each.dt.normalize()).all() for each in locals_):
        return column.dt.tz_localize(None).dt.tz_localize("UTC")
    return column.dt.tz_convert("UTC")


def _interpret_numbers(numbers: "pd.Series[Any]", style: TimeStyle, place: Place) -> Times:
    """Take numbers in the stated unit, or else as the dates that all of them look like."""
    unit = style.unit
    numbers = numbers.replace([np.inf, -np.inf], np.nan) if numbers.dtype.kind == "f" else numbers
    plain = Times(numbers, Clock())
    if plain.is_empty:
        return plain
    sample = numbers.iloc[:: len(numbers) // SAMPLE_TIMES + 1].dropna()
    sample = sample if len(sample) else numbers.dropna()
    width = _width_as_dates(sample)
    if width is not None and (unit == "d" or (unit is None and not style.plain_window)):
        return _from_digits(numbers, width, style, place)
    if width is not None and unit is None:
        warn(
            f"The times, {plain.span}, look like dates ({_DIGITS[width]}), but are read as plain numbers since the "
            f"window is one. A window with a unit, as in {option('window', '7d')}, reads them as dates."
        )
        return plain
    ends = np.array([numbers.min(), numbers.max()], np.float64)
    counts = [each for each in _COUNTS if unit in (None, each.unit)]
    if count := next((each for each in counts if each.holds(ends).all()), None):
        return Times(numbers, count.clock)
    _warn_of_strays(numbers, sample, counts, place)
    return plain if unit is None else Times(numbers, Clock(dated=True, unit=UNIT_SECONDS[unit]))


def _width_as_dates(sample: "pd.Series[Any]") -> int | None:
    """Return the number of digits, if nearly all numbers are like 20240225, with fewer or more fields."""
    middle = str(int(sample.median()))
    if len(middle) not in _DIGITS or not middle.startswith(("19", "20")) or (sample % 1 != 0).any():
        return None
    # Seconds since 1970 have ten digits too, but few of them spell a date.
    return len(middle) if _spelt_dates(sample, len(middle)).notna().mean() >= _NEARLY_ALL else None


def _spelt_dates(numbers: Any, width: int) -> "pd.Series[Any]":
    text = pd.Series(numbers).astype("str").str.removesuffix(".0")
    return to_dates(text.where(text.str.fullmatch(rf"(19|20)\d{{{width - 2}}}")), _DIGITS[width])


def _from_digits(numbers: "pd.Series[Any]", width: int, style: TimeStyle, place: Place) -> Times:
    written = numbers.dropna()
    codes, distinct = pd.factorize(written)
    dates = _spelt_dates(distinct, width).take(codes).set_axis(written.index)
    _check_all_read(dates, written, style, place)
    digits = _DIGITS[width]
    clock = DATES._replace(unit=DAY if width == 8 else None, digits=digits, reading=f"dates like {digits}")
    return Times(dates.reindex(numbers.index), clock)


def _warn_of_strays(
    numbers: "pd.Series[Any]", sample: "pd.Series[Any]", counts: list[_Count], place: Place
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


def _parse_numbers(text: "pd.Series[Any]", separator: str, place: Place) -> "pd.Series[Any]":
    cells = pa.array(text)
    with suppress(pa.ArrowInvalid):
        cells[:SAMPLE_TIMES].cast(pa.int64())
        return pd.Series(np.asarray(cells.cast(pa.int64())), text.index, dtype="Int64")
    with suppress(pa.ArrowInvalid):
        if separator != ";":
            return pd.Series(np.asarray(cells.cast(pa.float64())), text.index)
    # Only a semicolon's table has a decimal comma unasked; elsewhere 1.250 is no thousand.
    decimal = None if separator == ";" or text.str.contains(",", regex=False).any() else "."
    return pd.Series(numbers_in_text(cells, decimal, separator, place), text.index)
