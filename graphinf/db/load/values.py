"""Python's values as properties that Neo4j can store."""

import datetime
import math
from decimal import Decimal
from fractions import Fraction
from typing import Any
from zoneinfo import ZoneInfo

import neo4j.spatial
import neo4j.time
import numpy as np
import pandas as pd
import pytz

from graphinf.neo4j_names import is_unicode
from graphinf.property_graph.contents import NotANumber

_NEO4J_TYPES = neo4j.time.Date, neo4j.time.DateTime, neo4j.time.Duration, neo4j.spatial.Point
_SAME_TO_NEO4J: dict[type, type] = {neo4j.time.Time: datetime.time, neo4j.time.DateTime: datetime.datetime}


def to_property(value: Any) -> Any:
    """Return the value as the driver can send it, or raise a ValueError that says why it cannot be stored."""
    # Points and durations are tuples too.
    if isinstance(value, _NEO4J_TYPES) or not isinstance(value, list | tuple | np.ndarray):
        return _to_scalar(value)
    items = list(map(_to_scalar, np.atleast_1d(value) if isinstance(value, np.ndarray) else value))
    kinds = set(map(_kind, items))
    if {kind for kind, *_ in kinds} == {int, float} and all(
        float(item) == item or item != item for item in items
    ):
        return list(map(float, items))
    if len(kinds) > 1 or any(isinstance(item, bytes) for item in items):
        raise ValueError("a list must hold values of one type, and no bytes")
    return items


def _kind(item: Any) -> tuple[type, bool, int]:
    kind = _SAME_TO_NEO4J.get(type(item), type(item))
    return kind, getattr(item, "tzinfo", None) is None, getattr(item, "srid", 0)


def _to_scalar(value: Any) -> Any:
    if isinstance(value, np.datetime64 | np.timedelta64):
        value = pd.Timestamp(value) if isinstance(value, np.datetime64) else pd.Timedelta(value)
    elif isinstance(value, np.generic):
        value = value.item()
    match value:
        case str():
            if not is_unicode(value):
                raise ValueError("the text is not valid Unicode")
            return str.__str__(value)
        case bool() | bytes():
            return value
        case int():
            if not -(2**63) <= value < 2**63:
                raise ValueError("integers have at most 64 bits")
            return int(value)
        case float():
            return float(value)
        case NotANumber():
            return math.nan
        case Decimal() | Fraction():
            return _to_number(value)
        case datetime.time() | neo4j.time.Time():
            return _with_offset(value)
        case datetime.datetime() if value is not pd.NaT:
            return _with_known_zone(value)
        case datetime.date() | datetime.timedelta() if value is not pd.NaT:
            return value
    if isinstance(value, _NEO4J_TYPES):
        return value
    raise ValueError("it stores text, numbers, booleans, bytes, times, points, and lists of these")


def _to_number(value: Decimal | Fraction) -> int | float:
    """A float, unless that would round a whole number, such as an account's."""
    if isinstance(value, Decimal) and not value.is_finite():
        return float(value)
    number = float(value) if -(2**1023) < value < 2**1023 else math.inf
    if abs(number) < 2**53:
        return number
    if not math.isfinite(number):
        raise ValueError("the number is too large")
    whole: int | float = _to_scalar(int(value)) if value == int(value) else number
    return whole


def _with_offset(value: datetime.time | neo4j.time.Time) -> Any:
    """The driver can send a time of day only with an offset of pytz's."""
    if value.tzinfo is None:
        return value
    if (offset := value.tzinfo.utcoffset(None)) is None:
        raise ValueError("a time of day in a zone needs a date")
    minutes, rest = divmod(offset, datetime.timedelta(minutes=1))
    if rest:
        raise ValueError("the offset of a time of day must be whole minutes")
    return value.replace(tzinfo=pytz.FixedOffset(minutes))


def _with_known_zone(value: datetime.datetime) -> Any:
    """Neo4j knows zones by their IANA name. Any other kind becomes its offset."""
    if (offset := value.utcoffset()) is None:
        return value
    # Given a ZoneInfo, the driver mistakes the hour that comes twice, and may crash the interpreter.
    if isinstance(value.tzinfo, ZoneInfo) and value.tzinfo.key and not isinstance(value, pd.Timestamp):
        try:
            return value.astimezone(pytz.timezone(value.tzinfo.key))
        except (KeyError, OverflowError):
            raise ValueError("the driver does not know its zone at that date") from None
    named = getattr(value.tzinfo, "key", getattr(value.tzinfo, "zone", None))
    return value if named else value.replace(tzinfo=datetime.timezone(offset))
