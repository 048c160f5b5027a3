"""A time that is spread over several columns: a date beside a clock, or a year, a month and a day."""

import re
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from graphinf.graph.guesses import Guess, Remarks
from graphinf.io.tables import headings
from graphinf.io.tables.grid import SAMPLE_ROWS
from graphinf.runtime import InputError, option
from graphinf.runtime.durations import DAY
from graphinf.runtime.jit import Floats
from graphinf.times.column import Times
from graphinf.times.parsing import Place, TimeStyle, parse_times
from graphinf.written_numbers import MISSING

_PART = re.compile(r"(.*?)(year|month|week|day|date|hour|minute|second|time)")
_SYNONYMS = {"(timeofday|clock)$": "time", "(hourofday|^hr|^hours)$": "hour", "dayofmonth$": "day"}
_SYNONYMS |= {"^min(utes)?$": "minute", "^sec(onds)?$": "second"}
_ZONE_COLUMNS = ("timezone", "zone", "tz", "utcoffset")
_CLOCK = r"\d\d?:\d\d"
DATE = r"\d{4}[-/.]\d\d?[-/.]\d|\d\d?[-/.]\d\d?[-/.]\d{4}"
_PLAIN_CLOCK = (
    r"^(?P<first>\d\d?)(?:\.0|:(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:\.\d+)?))?)?"
    r"(?: ?(?P<half>[ap])m)?$"
)
# An offset, a zone's name, or a count since 1970, none of which needs a column of zones.
_ZONED = r".*:\d\d.*([-+]\d\d|[B-LN-OQ-Z])|[\d.]+$"
_LAST_CLOCK_AS_NUMBER = 2359
_HOUR = 3600


class JoinedTimes(NamedTuple):
    times: Times
    columns: list[int]


def _part_named(name: str) -> tuple[str, str]:
    """Return ("order", "date") for `order_date`, and no part for other names."""
    word = headings.normalize(name)
    for pattern, part in _SYNONYMS.items():
        word = re.sub(pattern, part, word)
    return (found[1], found[2]) if (found := _PART.fullmatch(word)) else (word, "")


def _parts_beside(names: list[str], column: int) -> dict[str, int]:
    """Return the columns, this one among them, that are named as parts of one time."""
    prefix = _part_named(names[column])[0]
    return {part: at for at, (start, part) in enumerate(map(_part_named, names)) if part and start == prefix}


def is_joined_to(names: list[str], column: int, other: int) -> bool:
    """Whether a column is read with another, and so is no rival of it."""
    parts = _parts_beside(names, other)
    if other == parts.get("time"):
        return column == parts.get("date")
    return other == parts.get("day") and "month" in parts and column == parts.get("year")


class TimeParts:
    """A table, the column that was chosen for its time, and the `spare` ones, which have no role."""

    def __init__(
        self, table: pd.DataFrame, chosen: int, spare: list[int], style: TimeStyle, *, stated: bool
    ) -> None:
        self._style = style
        self._table = table
        self._names = list(map(str, table.columns))
        self._chosen = chosen
        self._spare = spare
        self._stated = stated
        self._parts = self._free(_parts_beside(self._names, chosen))

    def read(self, place: Place, separator: str) -> JoinedTimes:
        parse = partial(parse_times, style=self._style, place=place, separator=separator)
        date, clock = self._date_and_clock()
        written = self._table.iloc[:, date]
        columns = [date]
        if in_three := date == self._day_of_month():
            columns = [self._parts["year"], self._parts["month"], date]
            written = self._text(columns[0]) + "/" + self._text(columns[1]) + "/" + self._text(date)
        has_clock = re.search("%[HI]", self._style.format or "") is not None
        seconds = None if clock is None or has_clock else self._seconds(clock, _HOUR)
        if seconds is None and clock == self._chosen:
            return JoinedTimes(parse(written.astype("str") + " " + self._text(clock)), [*columns, clock])
        times = parse(written)
        if in_three:
            times = replace(times, clock=times.clock._replace(unit=DAY))
        if not times.clock.dated and clock == self._chosen:
            return JoinedTimes(parse(self._table.iloc[:, clock]), [clock])
        if clock is None or seconds is None or not times.are_whole_days:
            return JoinedTimes(times, columns)
        columns.append(clock)
        finer = {} if self._looks_like(_CLOCK, clock) else self._free(_parts_beside(self._names, clock))
        for part, size in (("minute", 60), ("second", 1)):
            if part in finer and (more := self._seconds(finer[part], size)) is not None:
                seconds += more
                columns.append(finer[part])
        return JoinedTimes(replace(times, time_of_day=seconds), columns)

    def doubts(self, joined: JoinedTimes) -> Remarks:
        """Name a column that was left out, and may hold the time or the rest of it."""
        column_option = option(self._style.column_option)
        own = repr(self._names[joined.columns[-1]])
        for at in (at for at in self._spare if at not in joined.columns):
            is_date = at == self._parts.get("date") or self._looks_like(DATE, at)
            if is_date and not self._stated and not joined.times.clock.dated:
                raise InputError(
                    f"The time could be the numbers in {own}, or the dates in {self._names[at]!r}. "
                    f"Say which with {column_option}."
                )
            if self._may_complete(joined, at) and self._table.iloc[:, at].nunique() > 1:
                doubt = f"The time is read from {own} without {self._names[at]!r}, which may be a part of it"
                return [Guess(doubt, {"it is": f"{column_option} for a column with the whole time"})]
        return []

    def _may_complete(self, joined: JoinedTimes, at: int) -> bool:
        times = joined.times
        part = _part_named(self._names[at])[1]
        if not times.clock.dated and self._chosen == self._parts.get("time"):
            return part in ("day", "date") and times.length <= _LAST_CLOCK_AS_NUMBER
        if not times.clock.dated:
            return {at, self._chosen} <= set(self._parts.values())
        if headings.normalize(self._names[at]) in _ZONE_COLUMNS:
            return not self._looks_like(_ZONED, joined.columns[-1]) and not times.are_whole_days
        if part == "hour" or at == self._parts.get("time") or self._looks_like(_CLOCK, at):
            return times.are_whole_days
        # A spreadsheet gives a bare clock some day in 1899.
        return part == "date" and times.length < DAY

    def _date_and_clock(self) -> tuple[int, int | None]:
        chosen = self._chosen
        is_hour = chosen == self._parts.get("hour") and self._seconds(chosen, _HOUR) is not None
        if is_hour or self._looks_like(_CLOCK, chosen):
            dates = [at for at in self._spare if self._looks_like(DATE, at)]
            date = self._parts.get("date", dates[0] if len(dates) == 1 else self._day_of_month())
            return (chosen, None) if date is None else (date, chosen)
        if self._stated and chosen != self._day_of_month():
            return chosen, None
        bare = {part: at for at in self._spare for start, part in [_part_named(self._names[at])] if not start}
        named = bare | {part: at for part, at in self._parts.items() if at != chosen}
        if "time" in named and self._looks_like(_CLOCK, named["time"]):
            return chosen, named["time"]
        return chosen, named.get("hour")

    def _day_of_month(self) -> int | None:
        complete = {"year", "month", "day"} <= set(self._parts)
        return (
            self._parts["day"] if complete and self._looks_like(r"\d\d?(\.0)?$", self._parts["day"]) else None
        )

    def _free(self, parts: dict[str, int]) -> dict[str, int]:
        return {part: at for part, at in parts.items() if at == self._chosen or at in self._spare}

    def _looks_like(self, pattern: str, at: int) -> bool:
        return bool(self._table.iloc[:SAMPLE_ROWS, at].astype("str").str.match(pattern).any())

    def _text(self, at: int) -> "pd.Series[Any]":
        column = self._table.iloc[:, at]
        text = (column.convert_dtypes() if column.dtype.kind == "f" else column).astype("str")
        return text.mask(text.isin(MISSING))

    def _seconds(self, at: int, size: int) -> Floats | None:
        """Read clocks such as 9:30 PM, or whole hours, minutes or seconds. None if the column has anything else."""
        codes, distinct = pd.factorize(self._table.iloc[:, at])
        text = pd.Series(distinct).astype("str").str.strip().str.lower()
        fields = pc.extract_regex(pa.array(text), _PLAIN_CLOCK)
        first, minutes, seconds, half = (pd.Series(each, dtype="str") for each in fields.flatten())
        count = first.astype(float)
        fits = (count <= (24 if size == _HOUR else 60)) | text.isin([each.lower() for each in MISSING])
        if not (fits.all() and count.count()):
            return None
        count = count.where((half == "") | (count > 12), count % 12 + 12 * (half == "p"))
        total = size * count + 60 * ("0" + minutes).astype(float) + ("0" + seconds).astype(float)
        by_row: Floats = np.r_[total, np.nan][codes]
        return by_row
