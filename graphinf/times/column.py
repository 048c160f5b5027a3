"""A column of times that has been understood."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphinf.runtime.durations import DAY
from graphinf.times.clock import MICROSECONDS, Clock

SAMPLE_TIMES = 200


@dataclass(frozen=True)
class Times:
    """`ticks` are numbers on the `clock`, or times in UTC. Among the floats made of them, NaN is a missing time."""

    ticks: "pd.Series[Any]"
    clock: Clock
    time_of_day: NDArray[np.float64] | None = None
    """Seconds to add, from other columns."""

    @property
    def _are_dates(self) -> bool:
        return bool(self.ticks.dtype.kind == "M")

    @property
    def is_empty(self) -> bool:
        return not self.ticks.count()

    @cached_property
    def values(self) -> NDArray[np.float64]:
        """The times since the earliest, which keeps the last digits of long integers."""
        if self.is_empty:
            return np.full(len(self.ticks), np.nan)
        since = self.ticks - self.ticks.min()
        values: NDArray[np.float64]
        if self._are_dates:
            values = since.dt.total_seconds().to_numpy(np.float64, na_value=np.nan)
        else:
            values = self.clock.in_seconds(since.to_numpy(np.float64, na_value=np.nan))
        if self.time_of_day is None:
            return values
        values = values + self.time_of_day
        from_earliest: NDArray[np.float64] = values - np.fmin.reduce(values)
        return from_earliest

    def moments(self) -> NDArray[np.float64]:
        ticks = self.ticks
        gaps = ticks.isna().to_numpy()
        if self._are_dates:
            moments = ticks.to_numpy("datetime64[us]").view(np.int64) / float(MICROSECONDS)
        else:
            moments = self.clock.moments((ticks.fillna(0) if gaps.any() else ticks).to_numpy())
        if gaps.any():
            moments = np.where(gaps, np.nan, moments)
        return moments if self.time_of_day is None else moments + self.time_of_day

    @property
    def span(self) -> str:
        if self.is_empty:
            return ""
        first, last = self.ticks.min(), self.ticks.max()
        if self._are_dates:
            return f"{first:%Y-%m-%d} to {last:%Y-%m-%d}"
        if not self.clock.calendar:
            return f"{first:.15g} to {last:.15g}"
        return " to ".join(self.clock.show(each)[:10] for each in self.clock.moments(np.array([first, last])))

    @property
    def length(self) -> float:
        return float(np.fmax.reduce(self.values))

    @property
    def are_whole_days(self) -> bool:
        first = Times(self.ticks.head(SAMPLE_TIMES), self.clock)
        if not self.clock.dated or (first.values % DAY > 0).any():
            return False
        return not (self.values % DAY > 0).any()
