"""Cutting a timeline into periods, each a half-open window."""

import math
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from graphinf.graph.timeline import Timeline
from graphinf.runtime import InputError, option_name
from graphinf.runtime.durations import DAY, month_hint
from graphinf.runtime.jit import Floats, Ints
from graphinf.times.clock import MICROSECONDS
from graphinf.times.rules import Length

_MOST_PERIODS = 10_000
_MONTHS = re.compile(r"([1-9]\d*) *(mo|y) *")
_NEARLY_WHOLE = 0.9


@dataclass(frozen=True)
class Periods:
    """Period i runs from `edges[i]` until `edges[i + 1]`, and has the events `order[cuts[i]:cuts[i + 1]]`."""

    timeline: Timeline
    edges: Floats
    order: Ints
    """The events by time."""
    times: Floats
    """Theirs, in that order."""
    cuts: Ints

    @classmethod
    def of(cls, timeline: Timeline, period: Length) -> Self:
        order = np.argsort(timeline.times, kind="stable")
        times = timeline.times[order]
        edges = _edges(timeline, period, float(times[0]), float(times[-1]))
        periods = cls(timeline, edges, order, times, np.searchsorted(times, edges))
        if len(periods.filled) < 2:
            raise InputError(
                f"A trend needs two periods with edges, and all {timeline.describe()} fall in one. "
                f"Choose a shorter {option_name('period')}."
            )
        return periods

    @cached_property
    def sizes(self) -> Ints:
        return np.diff(self.cuts)

    @cached_property
    def filled(self) -> Ints:
        return np.flatnonzero(self.sizes)

    @cached_property
    def labels(self) -> "pd.Index[Any]":
        return self.timeline.timing.clock.labels(self.edges[:-1]).rename("period")

    def name(self, period: int) -> str:
        return self.timeline.timing.clock.show(self.edges[period])

    def places(self, period: int) -> slice:
        return slice(self.cuts[period], self.cuts[period + 1])

    def fading(self, period: int) -> Floats | None:
        """Within a period, age counts from its end."""
        window = self.timeline.window
        return window._replace(until=min(self.edges[period + 1], window.until)).fading(
            self.times[self.places(period)]
        )

    @cached_property
    def is_last_whole(self) -> bool:
        """Whether the data reach the end of the last period, or nearly. A date or a year stands for all of it."""
        start, end = self.edges[-2:]
        if end > self.timeline.window.until:
            return False
        if (lacking := start + _NEARLY_WHOLE * (end - start) - self.times[-1]) <= 0:
            return True
        steps = np.diff(self.times)
        return bool(steps[steps > 0].min() >= lacking)


def _edges(timeline: Timeline, period: Length, first: float, last: float) -> Floats:
    """They start at `since`; or else at the first event, which a calendar rounds down to a day, an hour or so."""
    timing, since = timeline.timing, timeline.window.since
    length = timing.length(period, "period")
    start = since if since > -math.inf else first
    if not (count := (last - start) / length) < _MOST_PERIODS or length == math.inf:
        raise InputError(
            f"From {timing.clock.show(start)} to {timing.clock.show(last)} there are {count:,.0f} periods of {period}, "
            f"and a trend takes 2 to {_MOST_PERIODS:,}. Choose another {option_name('period')}.{month_hint(period)}"
        )
    steps = np.arange(int(count) + 4)
    if timing.clock.calendar and (found := _MONTHS.fullmatch(str(period))):
        begin = timing.clock.labels(np.array([start]))[0]
        if since == -math.inf:
            begin = begin.normalize().replace(day=1, month=1 if found[2] == "y" else begin.month)
        months = int(found[1]) * (12 if found[2] == "y" else 1)
        dates = pd.DatetimeIndex([begin + pd.DateOffset(months=months * int(step)) for step in steps])
        edges = dates.to_numpy("datetime64[us]").view(np.int64) / MICROSECONDS
    else:
        if timing.clock.calendar and since == -math.inf:
            start -= start % next((unit for unit in (DAY, 3600, 60, 1) if length % unit == 0), length)
        edges = start + steps * length
        if not (edges % 1 == 0).all():
            # Three times 0.1 is to be the 0.3 that a time is written as.
            edges = np.array([float(f"{each:.15g}") for each in edges])
    edges[0] = min(edges[0], first)
    kept: Floats = edges[: np.searchsorted(edges, last, "right") + 1]
    return kept
