"""Moments as whole numbers. Among floats, 0.8 would be more than 0.7 later than 0.1."""

import math
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from graphinf.times.clock import MICROSECONDS
from graphinf.times.window import Timing

FOREVER = 2**60
"""No tick or length is larger, so a few of them can be added."""

_DIGITS = 15
_LEAST_LARGEST = 1e-200


class Ticks(NamedTuple):
    """A moment is a number of ticks divided by `scale`: microseconds of a date, and else as fine as floats allow."""

    scale: float

    @classmethod
    def suiting(cls, timing: Timing) -> Self:
        if timing.clock.calendar:
            return cls(float(MICROSECONDS))
        largest = max(-timing.first, timing.last, _LEAST_LARGEST if timing.last else 1)
        return cls(10.0 ** max(0, _DIGITS - math.ceil(math.log10(largest))))

    def of(self, moments: NDArray[np.float64]) -> NDArray[np.int64]:
        scaled = moments * self.scale
        return np.rint(scaled, out=scaled).clip(-FOREVER, FOREVER, out=scaled).astype(np.int64)

    def one(self, moment: float) -> int:
        """Convert a moment or a length, which may be infinite."""
        return round(min(max(moment * self.scale, -FOREVER), FOREVER))

    def moments(self, ticks: Any) -> Any:
        return ticks / self.scale
