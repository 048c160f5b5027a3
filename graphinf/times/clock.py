"""What a source's times count.

A *moment* is a time as a float: seconds since 1970 in UTC, to the microsecond, if the clock has a calendar. Without
one it is the number as written, in seconds if its unit is known.
"""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphinf.runtime import InputError, option, option_name
from graphinf.runtime.durations import DAY, plain_number, seconds_with_unit

MICROSECONDS = 1_000_000


class Clock(NamedTuple):
    dated: bool = False
    """Whether moments are seconds."""
    calendar: bool = False
    unit: float | None = None
    """The seconds that 1 stands for, if dated times are written as numbers."""
    origin: float = 0
    """The moment that 0 stands for."""
    digits: str | None = None
    """The format of numbers that spell their date, as 20240225 does."""
    reading: str = ""
    """What numbers were taken for."""

    def in_seconds(self, numbers: NDArray[Any]) -> NDArray[np.float64]:
        """Dividing keeps whole seconds whole. A fraction of a day is rarely exact, and is rounded to milliseconds."""
        unit = self.unit or 1
        if unit == 1:
            return numbers.astype(np.float64, copy=False)
        seconds: NDArray[np.float64] = (
            numbers / round(1 / unit) if unit < 1 else (numbers * float(unit)).round(3)
        )
        return seconds

    def moments(self, numbers: NDArray[Any]) -> NDArray[np.float64]:
        """Convert numbers that count."""
        if self.calendar and self.unit == 1e-9:
            return np.asarray(np.floor_divide(numbers, 1000) / float(MICROSECONDS), np.float64)
        seconds = self.in_seconds(numbers)
        return (seconds + self.origin).round(3) if self.origin else seconds

    def as_number(self, moment: Any) -> Any:
        """Undo `moments`, for one or for an array."""
        unit = self.unit or 1
        return (moment - self.origin) * round(1 / unit) if unit < 1 else (moment - self.origin) / unit

    def labels(self, moments: NDArray[Any]) -> "pd.Index[Any]":
        """Return moments for a table: as times in UTC, or as the numbers that were written."""
        if self.calendar:
            return pd.DatetimeIndex(as_microseconds(moments).view("datetime64[us]"))
        numbers = self.as_number(moments)
        # Converting there and back may have moved the last digit.
        whole = np.rint(numbers)
        are_whole = (np.abs(numbers - whole) <= 2 * np.spacing(np.abs(whole))).all()
        labels: pd.Index[Any] = pd.Index(whole.astype(np.int64) if are_whole else numbers)
        return labels

    def show(self, moment: float) -> str:
        if not self.calendar or abs(moment) > 1e12:
            return f"{self.as_number(moment):.15g}"
        time = np.datetime64(math.floor(moment), "s")
        return str(time.astype("datetime64[D]") if moment % DAY == 0 else time).replace("T", " ")

    def length(self, given: object, name: str, whose: str, span: str) -> float:
        """Return the option `name` as a difference of moments. A plain number counts what the times' numbers do."""
        seconds = seconds_with_unit(given)
        if 0 in (seconds, plain_number(given)):
            return 0
        if not math.isnan(seconds) and not self.dated:
            raise InputError(
                f"{whose} times are plain numbers, {span}. Say what they count, as in {option('time_unit', 's')}, "
                f"or give {option_name(name)} as a number in their unit."
            )
        if math.isnan(seconds) and self.dated and self.unit is None:
            raise InputError(
                f"{whose} times are dates, so the {name.replace('_', '-')} needs a unit, as in {option(name, '7d')}."
            )
        if not math.isnan(seconds):
            return seconds
        return float(given) * (self.unit or 1)  # type: ignore[arg-type]


DATES = Clock(dated=True, calendar=True)


def as_microseconds(moments: NDArray[np.float64]) -> NDArray[np.int64]:
    seconds = np.floor(moments)
    fractions = np.rint((moments - seconds) * MICROSECONDS).astype(np.int64)
    whole: NDArray[np.int64] = seconds.astype(np.int64) * MICROSECONDS + fractions
    return whole
