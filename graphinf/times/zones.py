"""Time zones that are written by name, such as EST or Europe/Paris."""

from collections.abc import Collection
from contextlib import suppress
from datetime import UTC, timedelta, timezone, tzinfo
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from graphinf.runtime import InputError, note

# Hours east of Greenwich. The time zone database cannot say which zone an abbreviation means.
_HOURS = {
    "UTC": 0, "GMT": 0, "UT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2, "EET": 2, "EEST": 3,
    "MSK": 3, "WAT": 1, "CAT": 2, "SAST": 2, "EAT": 3, "IDT": 3, "PKT": 5, "WIB": 7, "HKT": 8, "SGT": 8, "JST": 9,
    "KST": 9, "AWST": 8, "ACST": 9.5, "ACDT": 10.5, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13, "HST": -10,
    "AKST": -9, "AKDT": -8, "PST": -8, "PDT": -7, "MST": -7, "MDT": -6, "CDT": -5, "EST": -5, "EDT": -4, "ADT": -3,
    "NST": -3.5, "NDT": -2.5, "BRT": -3,
}  # fmt: skip
_REGIONS = {
    "ET": "America/New_York",
    "CT": "America/Chicago",
    "MT": "America/Denver",
    "PT": "America/Los_Angeles",
}
# Each has several meanings, and has these hours where its name for the other season is there too.
_AMBIGUOUS = {"CST": ("CDT", -6), "AST": ("ADT", -4), "BST": ("GMT", 1), "IST": ("IDT", 2)}
_NAMED = (
    r"^(?P<time>.*?\d:\d\d(?::\d\d)?(?:[.,]\d+)?(?: ?[AaPp][Mm])?)(?P<offset> ?[-+]\d\d(?::?\d\d)?|Z)??"
    r"(?: (?P<zone>[B-OQ-Z][A-Z]{1,4}|[AP][A-LN-Z][A-Z]{0,3}|[AP]M[A-Z]+|[A-Z]\w+/[\w/+-]+)"
    r"| ?[\[(](?P<bracketed>[\w/+ -]+)[\])])(?P<year> \d{4})?$"
)


def split_zones(text: "pd.Series[Any]") -> tuple["pd.Series[Any]", "pd.Series[Any]"]:
    """Return the times without their zones' names, and the names of those that state no offset."""
    parts = pc.extract_regex(pa.array(text), _NAMED)

    def part(name: str) -> "pd.Series[Any]":
        return pd.Series(pc.struct_field(parts, name), text.index, "str")

    bare = part("time") + part("offset") + part("year")
    return bare.fillna(text), (part("zone") + part("bracketed"))[part("offset") == ""]


def in_zones(dates: "pd.Series[Any]", zones: "pd.Series[Any]") -> "pd.Series[Any]":
    """Correct dates that were read as UTC. An hour that a change of the clocks repeats is taken as its first."""
    dates = dates.copy()
    names = sorted(zones[dates[zones.index].notna()].unique())
    for name in names:
        local = dates[zones.index[zones == name]].dt.tz_localize(None)
        zone = _zone(name, names, alone=len(local) == len(dates))
        summer = np.ones(len(local), np.bool_)
        dates[local.index] = local.dt.tz_localize(zone, summer, "shift_forward").dt.tz_convert(UTC)
    return dates


def _zone(name: str, names: Collection[str], *, alone: bool) -> tzinfo:
    other_season, hours = _AMBIGUOUS.get(name, ("", 0))
    if name in _HOURS or other_season in names:
        return timezone(timedelta(hours=_HOURS.get(name, hours)))
    with suppress(KeyError, ValueError, OSError):
        return ZoneInfo(_REGIONS.get(name, name))
    fault = f"The time zone {name!r} {'has several meanings' if name in _AMBIGUOUS else 'is not known'}"
    if not alone:
        raise InputError(
            f"{fault}, and not all times are in it. Replace it with its offset, such as -06:00, or with a name "
            "such as America/Chicago."
        )
    note(f"{fault}. All times are in it, so they are taken as they are written.")
    return UTC
