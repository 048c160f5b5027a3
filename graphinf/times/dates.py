"""Dates as people write them. Day and month are never guessed."""

import re
import warnings
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from graphinf.runtime import InputError, option, spans, warn
from graphinf.runtime.parallel import map_on_threads
from graphinf.times.column import SAMPLE_TIMES
from graphinf.times.zones import in_zones, split_zones

_THREE_NUMBERS = r"^(\d{1,4})[-/. 年]+(\d{1,2})[-/. 月]+(\d{1,4})[.日]?(?:[ ,T]+(\d.*))?$"
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_WITH_MONTH_NAME = rf"(?i)^(?:.*{_MONTH}.*\b\d{{4}}\b|\d{{4}}\W+{_MONTH}|\d\d?[- ]{_MONTH}[- ]\d\d\b)"
_ZONE = r"(?:\d ?(?:Z|UTC|GMT)|:\d\d(?:\.\d+)? ?[-+]\d\d(?::?\d\d)?)(?: \d{4})?$"
_ORDERS = {"%d/%m/%Y": (2, 1, 0), "%m/%d/%Y": (2, 0, 1), "%Y/%m/%d": (0, 1, 2)}
_FORMAT_OF_ORDER = r"%[dmyY]\W%[dm]\W%[dyY]"
_DAY = r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}"
_CLOCK = r"\d\d?:\d\d(?::\d\d)?(?: ?[AaPp][Mm])?"
_ROWS_AT_ONCE = 1 << 18


def parse_dates(text: "pd.Series[Any]", time_format: str | None, format_option: str) -> "pd.Series[Any]":
    """Return times in UTC, and NaT for what is none. A message names the `format_option`."""
    if (dates := parse_if_regular(text, time_format, format_option)) is not None:
        return dates
    codes, distinct = pd.factorize(text)
    return _parse_distinct(pd.Series(distinct), time_format, format_option).take(codes).set_axis(text.index)


def parse_if_regular(
    text: "pd.Series[Any]", time_format: str | None, format_option: str
) -> "pd.Series[Any] | None":
    """The quick ways, for a column with no gap, no slip and one form."""
    if time_format is None and (dates := _all_in_iso(text)) is not None:
        return dates
    return _by_day_and_clock(text, time_format, format_option) if len(text) >= _ROWS_AT_ONCE else None


def _by_day_and_clock(
    text: "pd.Series[Any]", time_format: str | None, format_option: str
) -> "pd.Series[Any] | None":
    """Times like 31/12/2024 23:59 seldom repeat, but their days and their clocks do, and each is parsed once."""
    if not (time_format is None or re.fullmatch(_FORMAT_OF_ORDER, time_format)):
        return None
    if not text.head(SAMPLE_TIMES).str.fullmatch(f"{_DAY} {_CLOCK}").all():
        return None
    cells = pa.chunked_array(pa.array(text))

    def split(span: tuple[int, int]) -> list[Any]:
        parts = pc.split_pattern(cells[slice(*span)].combine_chunks(), " ", max_splits=1)
        return [pc.list_element(parts, at).dictionary_encode() for at in (0, 1)]

    try:
        coded = map_on_threads(split, spans(len(cells), _ROWS_AT_ONCE))
    except pa.ArrowInvalid:
        return None
    day_codes, clock_codes = (pa.chunked_array(each).combine_chunks() for each in zip(*coded, strict=True))
    days, clocks = (pd.Series(each.dictionary, dtype="str") for each in (day_codes, clock_codes))
    if not (days.str.fullmatch(_DAY).all() and clocks.str.fullmatch(_CLOCK).all()):
        return None
    midnights = _parse_distinct(days, time_format, format_option).to_numpy("datetime64[us]")
    hours = _parse_distinct("1970-01-01 " + clocks, None, format_option).to_numpy("datetime64[us]")
    if np.isnat(midnights).any() or np.isnat(hours).any():
        return None
    ticks = midnights.view(np.int64).take(day_codes.indices)
    ticks += hours.view(np.int64).take(clock_codes.indices)
    return pd.Series(ticks, text.index, "datetime64[us, UTC]", copy=False)


def _all_in_iso(text: "pd.Series[Any]") -> "pd.Series[Any] | None":
    """Arrow reads ISO 8601 many times as fast as pandas, if all have an offset or none has."""
    cells = pa.chunked_array(pa.array(text))
    for kind in (pa.timestamp("us"), pa.timestamp("us", "UTC")):
        with suppress(pa.ArrowInvalid):
            return _cast(cells, kind).set_axis(text.index)
    return None


def _cast(cells: Any, kind: Any) -> "pd.Series[Any]":
    cells[:1].cast(kind)  # Arrow tries every cell before it fails.
    parts = map_on_threads(lambda span: cells[slice(*span)].cast(kind), spans(len(cells), _ROWS_AT_ONCE))
    whole = pa.chunked_array([chunk for part in parts for chunk in part.chunks], kind)
    return pd.Series(whole.cast(pa.timestamp("us", "UTC")).to_pandas())


def _parse_distinct(text: "pd.Series[Any]", time_format: str | None, format_option: str) -> "pd.Series[Any]":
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
    return in_zones(_in_usual_formats(text, time_format, format_option), zones)


def _in_format(text: "pd.Series[Any]", time_format: str) -> "pd.Series[Any]":
    if "%" not in time_format:
        raise InputError(f"A time format looks like %d/%m/%Y or '%Y-%m-%d %H:%M', not {time_format!r}.")
    try:
        dates = to_dates(text, time_format)
    except (ValueError, re.error) as error:
        raise InputError(f"The time format {time_format!r} cannot be used: {error}") from None
    if "%Z" not in time_format:
        return dates
    # pandas knows few abbreviations.
    bare, zones = split_zones(text)
    named = to_dates(bare[zones.index], re.sub(r" ?[(\[]?%Z[)\]]?", "", time_format))
    return in_zones(named.combine_first(dates), zones[named.notna()])


def _in_usual_formats(
    text: "pd.Series[Any]", time_format: str | None, format_option: str
) -> "pd.Series[Any]":
    dates = to_dates(text.where(text.str.match(r"\d{4}-\d\d") & (time_format is None)), "ISO8601")
    if (left := dates.isna()).any():
        parts = text[left].str.extract(_THREE_NUMBERS).dropna(subset=0)
        dates = dates.fillna(_from_three_numbers(parts, text, time_format, format_option))
        named = text[dates.isna() & text.str.contains(_WITH_MONTH_NAME)]
        dates = dates.fillna(to_dates(named, "mixed"))
    return dates


def _from_three_numbers(
    parts: pd.DataFrame, text: "pd.Series[Any]", time_format: str | None, format_option: str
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
                f"Say {option(format_option, name)} or {option(format_option, other)}."
            )
    return dates


def _in_order(parts: pd.DataFrame, order: tuple[int, int, int]) -> "pd.Series[Any]":
    year, month, day = (parts[at].astype("str") for at in order)
    # Two digits are read as strptime reads them.
    year = year.where(year.str.len() != 2, (year >= "69").map({True: "19", False: "20"}).astype("str") + year)
    written = year + "-" + month.str.zfill(2) + "-" + day.str.zfill(2)
    clock = parts[3].astype("str").fillna("00:00")
    written = (written + " " + clock).where(to_dates(written, "%Y-%m-%d").notna() & (year.str.len() == 4))
    dates = to_dates(written, "ISO8601")
    return dates.fillna(to_dates(written[dates.isna() & clock.str.contains(":|(?i:[ap]m)")], "mixed"))


def to_dates(text: "pd.Series[Any]", time_format: str) -> "pd.Series[Any]":
    with warnings.catch_warnings(action="ignore"):
        return pd.to_datetime(text, format=time_format, utc=True, errors="coerce").dt.as_unit("us")
