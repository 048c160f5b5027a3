"""Which moments count, and how much: `since`, `until` and `half_life` on a source's clock."""

import math
import time
from contextlib import suppress
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphinf.runtime import InputError, option, option_name
from graphinf.runtime.durations import UNIT_SECONDS, plain_number, seconds_with_unit
from graphinf.runtime.notes import silenced
from graphinf.times.clock import Clock
from graphinf.times.column import Times
from graphinf.times.parsing import Place, TimeStyle, parse_times
from graphinf.times.rules import Bound, Length, TimeRules

_YEARS = (1000, 3000)
_FROM_1980 = 315_532_800
_EXACT_BELOW = 2.0**53


class Timing(NamedTuple):
    """What a source's times are called and what they count, and the `first` and the `last` of all of them."""

    name: str
    clock: Clock
    first: float
    last: float
    end_name: str | None = None
    """What their ends are called, if edges last."""
    of_visits: bool = False
    """Whether the edges are meetings. The first and the last time are then those of the visits."""

    @classmethod
    def of(cls, name: str, clock: Clock, moments: NDArray[np.float64], rules: TimeRules) -> Self:
        if not len(moments):
            raise InputError("There are no edges, and so no times.")
        if np.isnan(first := float(np.fmin.reduce(moments))):
            raise InputError(f"There are no usable times: {name!r} is empty on every edge.")
        last = float(np.fmax.reduce(moments))
        if max(-first, last) > _EXACT_BELOW:
            raise InputError(
                f"The times in {name!r} have over 15 digits, and would lose the last. Count them from the earliest."
            )
        if clock.dated and clock.unit is None and rules.time_unit is not None:
            clock = clock._replace(unit=UNIT_SECONDS[rules.time_unit])
        return cls(name, clock, first, last)

    @property
    def span(self) -> str:
        return f"{self.clock.show(self.first)} to {self.clock.show(self.last)}"

    @property
    def remarks(self) -> list[str]:
        return [f"times read as {self.clock.reading}"] if self.clock.reading else []

    def length(self, given: Length, name: str) -> float:
        return self.clock.length(given, name, "The edges'", self.span)


def style_of(rules: TimeRules) -> TimeStyle:
    return TimeStyle(
        rules.edge_time_format, rules.time_unit, "edge_time_format", "edge_time", midnights_are_days=False
    )


def edge_moments(
    name: str, column: "pd.Series[float]", rules: TimeRules, place: Place
) -> tuple[NDArray[np.float64], Timing]:
    """Parse the times of edges. A missing one is NaN."""
    times = parse_times(column, style_of(rules), place)
    moments = times.moments()
    return moments, Timing.of(name, times.clock, moments, rules)


class Window(NamedTuple):
    """since ≤ t < until."""

    since: float = -math.inf
    until: float = math.inf
    half_life: float | None = None

    @classmethod
    def of(cls, rules: TimeRules, timing: Timing) -> Self:
        since = -math.inf if rules.since is None else moment_of(rules.since, "since", rules, timing)
        until = math.inf if rules.until is None else moment_of(rules.until, "until", rules, timing)
        if since >= until:
            raise InputError(
                f"The window is empty: {option_name('since')}, {timing.clock.show(since)}, is not before "
                f"{option_name('until')}, {timing.clock.show(until)}. The edges' times run from {timing.span}."
            )
        return cls(
            since, until, None if rules.half_life is None else timing.length(rules.half_life, "half_life")
        )

    @property
    def is_open(self) -> bool:
        return self.since == -math.inf and self.until == math.inf

    def holds(
        self, moments: NDArray[np.float64], ends: NDArray[np.float64] | None = None
    ) -> NDArray[np.bool_]:
        """With `ends`, whether a part of each interval is inside. NaN is no end."""
        has_begun = moments >= self.since if ends is None else ~(ends <= self.since)
        inside: NDArray[np.bool_] = has_begun & (moments < self.until)
        return inside

    def refusal(self, timing: Timing) -> InputError:
        """For a window that holds no edge."""
        show = timing.clock.show
        sides = [f"from {show(self.since)}"] if self.since > -math.inf else []
        sides += [f"until {show(self.until)}"] if self.until < math.inf else []
        return InputError(
            f"The window is empty: no edge has a time {' '.join(sides)}. The edges' times run from {timing.span}."
        )

    def fading(self, moments: NDArray[np.float64]) -> NDArray[np.float64] | None:
        """Return what is left of a weight of 1 at `until`, or else at the last of the moments."""
        if self.half_life is None:
            return None
        ages = moments - (self.until if self.until < math.inf else moments.max(initial=-math.inf))
        with np.errstate(under="ignore", over="ignore"):
            ages /= self.half_life
            np.exp2(ages, out=ages)
        return ages

    def mean_fading(
        self, begins: NDArray[np.float64], ends: NDArray[np.float64]
    ) -> NDArray[np.float64] | None:
        """Return the mean of `fading` over each interval."""
        if (at_end := self.fading(ends)) is None or self.half_life is None:
            return None
        rates = np.maximum((ends - begins) * (math.log(2) / self.half_life), 1e-300)
        means: NDArray[np.float64] = at_end * (-np.expm1(-rates) / rates)
        return means


def moment_of(given: Bound, name: str, rules: TimeRules, timing: Timing) -> float:
    """Read the option `name`: a date, a number, or a time ago."""
    clock, unit_option = timing.clock, option("time_unit")
    number = plain_number(given)
    if not clock.calendar and math.isfinite(number):
        return float(clock.moments(np.array([number]))[0])
    ago = seconds_with_unit(given)
    moment = _from_number(number, clock) if math.isfinite(number) else None
    if moment is None:
        moment = _from_date(given, rules) if math.isnan(ago) else time.time() - ago
    if moment is None:
        raise InputError(
            f"{option_name(name)} takes a date such as 2024-03-31, a number that counts as the edges' times do, or a "
            f"time ago such as 30d; not {given!r}. The edges' times run from {timing.span}."
        )
    # With a unit, numbers that reach our days count from 1970, even if some stray.
    if not (clock.calendar or (clock.dated and timing.last > _FROM_1980)):
        raise InputError(
            f"The edges' times are plain numbers, {timing.span}, and no dates. Give {option_name(name)} as such a "
            f"number{'' if clock.dated else f'; or if they count from 1970, say in what with {unit_option}'}."
        )
    return moment


def _from_number(number: float, clock: Clock) -> float | None:
    """A year, the edges' own count, or what the number looks like by itself."""
    if _YEARS[0] <= number < _YEARS[1] and number.is_integer():
        return float(np.datetime64(str(int(number)), "s").astype(np.int64))
    counted = None if clock.unit is None or clock.digits else float(clock.moments(np.array([number]))[0])
    alone = _parsed(number, None)
    if alone is None or not alone.clock.calendar:
        return counted
    # Ten digits may spell a date by chance.
    is_own_count = clock.unit == 1 and len(str(int(number))) == 10
    return counted if is_own_count and counted is not None else float(alone.moments()[0])


def _from_date(given: Bound, rules: TimeRules) -> float | None:
    if not isinstance(given, str):
        with suppress(TypeError, ValueError):
            given = pd.Timestamp(given).isoformat() if math.isnan(plain_number(given)) else ""  # type: ignore[arg-type]
    for time_format in (None, rules.edge_time_format):
        if (times := _parsed(given, time_format)) is not None and times.clock.calendar:
            return float(times.moments()[0])
    return None


def _parsed(given: object, time_format: str | None) -> Times | None:
    with suppress(InputError), silenced():
        if not (
            times := parse_times(pd.Series([given]), TimeStyle(time_format, midnights_are_days=False), str)
        ).is_empty:
            return times
    return None
