"""Lengths of time as people write them."""

import math
import re
from contextlib import suppress
from datetime import timedelta
from typing import Any, Literal, TypeAlias

from graphinf.runtime.errors import InputError
from graphinf.runtime.wording import option_name

DAY = 86_400
TimeUnit: TypeAlias = Literal["ns", "us", "ms", "s", "m", "h", "d", "w"]
UNIT_SECONDS = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1, "m": 60, "h": 3600, "d": DAY, "w": 7 * DAY}
_SECONDS = UNIT_SECONDS | {"mo": 365.25 * DAY / 12, "y": 365.25 * DAY}
_PART = r"(\d+(?:\.\d+)?) *(mo|[smhdwy]) *"


def seconds_with_unit(duration: Any) -> float:
    """Read `90s`, `1h30m`, `6mo` or a timedelta. Anything else is NaN."""
    if type(duration).__name__ == "timedelta64":
        duration = duration.astype("timedelta64[us]").item()
    if isinstance(duration, timedelta):
        return duration.total_seconds()
    if isinstance(duration, str) and re.fullmatch(f"(?:{_PART})+", duration):
        return sum(float(size) * _SECONDS[unit] for size, unit in re.findall(_PART, duration))
    return math.nan


def plain_number(given: Any) -> float:
    """Read a number, or its text. Anything else is NaN."""
    with suppress(TypeError, ValueError, OverflowError):
        if not isinstance(given, bool) and getattr(getattr(given, "dtype", None), "kind", "f") not in "mM":
            return float(given)
    return math.nan


def month_hint(given: object) -> str:
    """For a message about a length that is far too short."""
    return " A month is 1mo, and 1m a minute." if str(given).endswith("m") else ""


def is_length(given: object, *, may_be_zero: bool = False) -> bool:
    return any(
        each > 0 or (may_be_zero and each == 0) for each in (seconds_with_unit(given), plain_number(given))
    )


def check_length(name: str, given: object, *, may_be_zero: bool = False) -> None:
    if not is_length(given, may_be_zero=may_be_zero):
        least = "from zero up" if may_be_zero else "above zero"
        raise InputError(
            f"{option_name(name)} takes a time {least}, such as 7d, 1h30m or a number, not {given!r}."
        )


def check_unit(unit: object) -> None:
    if unit not in (None, *UNIT_SECONDS):
        raise InputError(f"{option_name('time_unit')} is one of {', '.join(UNIT_SECONDS)}, not {unit!r}.")
