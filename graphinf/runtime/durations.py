"""Lengths of time as people write them."""

import math
import re
from datetime import timedelta
from typing import Any, Literal, TypeAlias

DAY = 86_400
TimeUnit: TypeAlias = Literal["ns", "us", "ms", "s", "m", "h", "d", "w"]
UNIT_SECONDS = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1, "m": 60, "h": 3600, "d": DAY, "w": 7 * DAY}
_PART = r"(\d+(?:\.\d+)?) *([smhdw]) *"


def seconds_with_unit(duration: Any) -> float:
    """Read `90s`, `1h30m` or a timedelta. Anything else is NaN."""
    if isinstance(duration, timedelta):
        return duration.total_seconds()
    if isinstance(duration, str) and re.fullmatch(f"(?:{_PART})+", duration):
        return sum(float(size) * UNIT_SECONDS[unit] for size, unit in re.findall(_PART, duration))
    return math.nan
