"""Neo4j's times, durations and points, from the text and the maps that its files write them as.

What cannot be read raises one of `UNREADABLE`.
"""

import datetime
import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any
from zoneinfo import ZoneInfo

UNREADABLE = (ValueError, KeyError, TypeError, OverflowError, OSError)

_AMOUNT = r"(?:([-+]?\d+(?:[.,]\d+)?)%s)?"
_DURATION = re.compile(
    rf"([-+]?)P(?=.*\d){''.join(_AMOUNT % unit for unit in 'YMWD')}(?:T{''.join(_AMOUNT % unit for unit in 'HMS')})?",
    re.I,
)
_DAYS_PER_MONTH = Fraction("30.436875")
# Each system's number, and how many coordinates it has.
_SYSTEMS = {"cartesian": (7203, 2), "cartesian-3d": (9157, 3), "wgs-84": (4326, 2), "wgs-84-3d": (4979, 3)}


def parse_map(text: str) -> dict[str, str]:
    """Read `crs:WGS-84, x:1`, with or without braces and quotes."""
    pairs = (pair.partition(":") for pair in text.strip("{} ").split(","))
    return {key.strip("'\" ").lower(): value.strip("'\" ") for key, _, value in pairs}


def parse_date(text: str) -> datetime.date:
    if found := re.fullmatch(r"(\d{4})(?:-(\d\d?)(?:-(\d\d?))?)?", text):
        return datetime.date(*(int(part or 1) for part in found.groups()))
    if re.fullmatch(r"\d{4}-?\d{3}", text):
        return datetime.datetime.strptime(text.replace("-", ""), "%Y%j").date()
    return datetime.date.fromisoformat(text)


def parse_time(text: str, kind: str, default_zone: str = "Z") -> Any:
    """`kind` is time or datetime, or either after `local`."""
    text, _, zone = text.removesuffix("]").partition("[")
    value: Any = (datetime.datetime if "date" in kind else datetime.time).fromisoformat(text)
    if kind.startswith("local"):
        if zone or value.tzinfo is not None:
            raise ValueError("a local time has no zone")
    elif value.tzinfo is None:
        zone = zone or default_zone
        offset = zone[:1] in "+-Z" and datetime.time.fromisoformat(f"00:00{zone}").tzinfo
        value = value.replace(tzinfo=offset or ZoneInfo(zone))
    elif zone and kind == "datetime":
        value = value.astimezone(ZoneInfo(zone))
    beyond = re.search(r"[.,]\d{6}(\d{1,3})", text)
    return _with_nanoseconds(value, int(beyond[1].ljust(3, "0")) if beyond else 0)


def _with_nanoseconds(value: datetime.datetime | datetime.time, nanoseconds: int) -> Any:
    """Python's own types end at microseconds. The driver's go on, but need the zones of pytz."""
    if not nanoseconds:
        return value
    import pytz
    from neo4j.time import DateTime, Time

    zone = value.tzinfo
    if isinstance(value, datetime.datetime) and isinstance(zone, ZoneInfo):
        value = value.astimezone(pytz.timezone(zone.key))
        zone = value.tzinfo
    elif zone is not None:
        if (offset := value.utcoffset()) is None or offset.seconds % 60:
            raise ValueError("pytz has offsets of whole minutes")
        zone = pytz.FixedOffset(offset // datetime.timedelta(minutes=1))
    clock = value.hour, value.minute, value.second, value.microsecond * 1000 + nanoseconds
    if isinstance(value, datetime.time):
        return Time(*clock, zone)
    return DateTime(value.year, value.month, value.day, *clock, zone)


def parse_duration(text: str) -> Any:
    """The driver's own reader takes no signs, weeks or fractions, all of which Neo4j does."""
    from neo4j.time import Duration

    if not (found := _DURATION.fullmatch(text)):
        raise ValueError("no duration")
    sign = -1 if found[1] == "-" else 1
    years, months, weeks, days, hours, minutes, seconds = (
        sign * Fraction((part or "0").replace(",", ".")) for part in found.groups()[1:]
    )
    months += 12 * years
    days += 7 * weeks + (months - int(months)) * _DAYS_PER_MONTH
    seconds += 60 * minutes + 3600 * hours + (days - int(days)) * 86400
    return Duration(months=int(months), days=int(days), nanoseconds=int(seconds * 10**9))


def to_point(parts: Mapping[str, Any]) -> Any:
    from neo4j.spatial import CartesianPoint, WGS84Point

    given = {name: value for name, value in parts.items() if value not in (None, "null")}
    geographic = "latitude" in given
    names = ("longitude", "latitude") if geographic else ("x", "y")
    coordinates = given.get("coordinates") or [
        *(given[name] for name in names),
        *(given[name] for name in ("height", "z") if name in given),
    ]
    crs = given.get("crs")
    if "srid" in given:
        crs = {number: name for name, (number, _) in _SYSTEMS.items()}[int(given["srid"])]
    elif crs is None:
        crs = ("wgs-84" if geographic else "cartesian") + "-3d" * (len(coordinates) == 3)
    crs = str(crs["name"] if isinstance(crs, dict) else crs).lower()
    if _SYSTEMS[crs][1] != len(coordinates) or (geographic and "wgs" not in crs):
        raise ValueError("the coordinates do not fit the system")
    return (WGS84Point if "wgs" in crs else CartesianPoint)(tuple(map(float, coordinates)))


def from_map(parts: Mapping[str, Any]) -> Any:
    """Read a point; or an integer, a time or a duration as JavaScript's driver, and so Neo4j Browser, holds it."""
    if parts.keys() == {"low", "high"}:
        return (parts["high"] << 32) + parts["low"] % (1 << 32)
    parts = {
        name: from_map(part) if isinstance(part, dict) and name != "crs" else part
        for name, part in parts.items()
        if part is not None
    }
    if parts.keys() & {"crs", "srid"}:
        return to_point(parts)
    if parts.keys() == {"months", "days", "seconds", "nanoseconds"}:
        from neo4j.time import Duration

        return Duration(**parts)
    if parts.keys() == {"year", "month", "day"}:
        return datetime.date(**parts)
    text = "{hour:02}:{minute:02}:{second:02}.{nanosecond:09}".format_map(parts)
    kind = "time"
    if "year" in parts:
        text, kind = "{year:04}-{month:02}-{day:02}T".format_map(parts) + text, "datetime"
    offset, zone = parts.get("timeZoneOffsetSeconds"), parts.get("timeZoneId")
    if offset is not None:
        text += f"{'-' if offset < 0 else '+'}{str(datetime.timedelta(seconds=abs(offset))).zfill(8)}"
    return parse_time(
        text + (f"[{zone}]" if zone else ""), kind if zone or offset is not None else f"local{kind}"
    )
