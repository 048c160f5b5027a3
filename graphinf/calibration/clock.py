"""A log's time in ticks of its clock, and functions of a delay that are constant over bins of ticks."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from graphinf.runtime.jit import Floats, Ints

# Floats hold about 16 digits, and the last few of a difference are rounding.
_TRUSTED = 1e-13
_GROWTH_BETWEEN = 2.5
_GROWTH_BEYOND = 1.4
_COMMON_DELAY = 0.02


class Clock(NamedTuple):
    """`tick` is the step in which times go, such as a day, and `end` the log's last time. Dates are in seconds."""

    tick: float
    end: float
    dated: bool

    def ticks(self, delays: Floats) -> Floats:
        return np.rint(delays / self.tick)

    def ticks_within(self, length: Floats | float) -> Floats:
        """Count the delays of 0, 1, 2… ticks that are no longer than this."""
        return np.floor(np.asarray(length, np.float64) / self.tick + 1e-6) + 1.0


def find_tick(gaps: Floats, largest_time: float) -> float:
    """Return the longest step of which each gap is a multiple."""
    exponent = math.ceil(math.log10((largest_time or 1) * _TRUSTED))
    steps = np.gcd.reduce(np.rint(gaps / 10.0**exponent).astype(np.int64))
    return float(f"{steps or 1}e{exponent}")


@dataclass(frozen=True, eq=False)
class Bins:
    """Bin b holds the delays from `edges[b]` ticks up to `edges[b + 1]`. The last has no end, and no hazard."""

    edges: Floats

    @classmethod
    def around(cls, delays: Floats, longest: float, fineness: int = 1) -> "Bins":
        """Cut at the deciles of a sample of delays, and wherever a bin would span too wide a range of them.

        The same tick is a bin by itself, and so is any delay that is common, such as exactly an hour. With a
        `fineness`, there are about that many times as many bins.
        """
        if not len(delays := delays[delays > 0]):
            return cls(np.unique([0.0, 1.0, longest + 1]))
        values, counts = np.unique(delays, return_counts=True)
        common = values[counts >= max(2, _COMMON_DELAY * len(delays))]
        quantiles = np.r_[0.25, 1 : 10 * fineness] / (10 * fineness)
        cuts = np.quantile(delays, quantiles, method="lower")
        between = map(_steps, cuts[:-1], cuts[1:], [_GROWTH_BETWEEN] * len(cuts))
        beyond = _steps(cuts[-1], longest + 1, _GROWTH_BEYOND ** (1 / fineness))
        return cls(np.unique(np.concatenate([[0, 1], common, common + 1, *between, beyond])))

    def cut_at(self, delay: float) -> "Bins":
        return Bins(np.union1d(self.edges, min(delay, self.edges[-1])))

    def __len__(self) -> int:
        return len(self.edges)

    @cached_property
    def widths(self) -> Floats:
        return np.diff(self.edges, append=self.edges[-1])

    def of(self, delays: Floats) -> Ints:
        return np.searchsorted(self.edges, delays, "right") - 1

    def ticks_before(self, stops: Floats, weights: Floats) -> Floats:
        """Return how many ticks each bin has of spans that run from 0 up to these stops."""
        bins = self.of(stops)
        ending = np.bincount(bins, weights, len(self))
        passing: Floats = np.r_[np.cumsum(ending[:0:-1])[::-1], 0]
        within = np.minimum(stops, self.edges[-1]) - self.edges[bins]
        return passing * self.widths + np.bincount(bins, weights * within, len(self))

    def sum_before(self, values: Floats, stops: Floats) -> Floats:
        """Add up a value for each tick before each stop."""
        sums: Floats = np.r_[0, np.cumsum(values * self.widths)[:-1]]
        return np.interp(stops, self.edges, sums)


def _steps(low: float, high: float, growth: float) -> Floats:
    count = 1 + math.ceil(math.log(high / low, growth))
    return np.geomspace(low, high, count).round()
