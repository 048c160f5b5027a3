"""When edges end. An interval lasts from its beginning up to, and not including, its end."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphinf.runtime import InputError, option_name, plural, warn
from graphinf.runtime.notes import silenced
from graphinf.times.column import Times
from graphinf.times.parsing import Place, TimeStyle, parse_times
from graphinf.times.rules import TimeRules
from graphinf.times.window import Timing, Window, style_of

_NO_LENGTH = "{} takes the time at which an edge ends, not how long it lasts."
# An end from then on, such as 9999-12-31, stands for none.
_YEAR_2200 = 7_258_118_400
_SHARE_OF_SPAN = 1e-6


def style_of_ends(rules: TimeRules) -> TimeStyle:
    return style_of(rules)._replace(column_option="edge_end")


def read_end_times(
    name: str, column: "pd.Series[Any]", timing: Timing, rules: TimeRules, place: Place
) -> tuple[NDArray[np.float64], Timing]:
    """Parse them. A missing one is NaN."""
    if column.isna().all():
        return np.full(len(column), np.nan), timing._replace(end_name=name)
    # The beginnings have said what the numbers count, and an end such as 9999999999 is no stray.
    with silenced():
        times = parse_times(column, style_of_ends(rules), place)
    return on_same_clock(name, times, timing)


def on_same_clock(name: str, ends: Times, timing: Timing) -> tuple[NDArray[np.float64], Timing]:
    clock = timing.clock
    both_count = ends.ticks.dtype.kind in "iuf" and not (clock.digits or ends.clock.digits)
    both_count &= ends.time_of_day is None and not (clock.calendar and ends.clock.calendar)
    if both_count and (clock.unit is not None or not clock.dated):
        ends = Times(ends.ticks, clock)
    if not ends.is_empty and (ends.clock.dated, ends.clock.calendar) != (clock.dated, clock.calendar):
        raise InputError(
            f"The ends in {name!r} run from {ends.span}, which is another kind of time than the beginnings in "
            f"{timing.name!r}, {timing.span}. {_NO_LENGTH.format(option_name('edge_end'))}"
        )
    moments = ends.moments()
    if clock.calendar and timing.last < _YEAR_2200:
        moments = np.where(moments < _YEAR_2200, moments, np.nan)
    return moments, timing._replace(end_name=name)


def settle_ends(
    begins: NDArray[np.float64],
    ends: NDArray[np.float64],
    timing: Timing,
    rules: TimeRules,
    refuse: Callable[[int, str], InputError],
    noun: str = "edge",
) -> tuple[NDArray[np.float64], Timing]:
    """Refuse an end before its beginning, and let what has none last until the window or else the data end.

    `refuse` makes the error from a row and what is wrong with it.
    """
    if (early := ends < begins).any():
        row, count, show = int(np.argmax(early)), int(early.sum()), timing.clock.show
        hint = f" {_NO_LENGTH.format(option_name('edge_end'))}" if 2 * count > len(ends) else ""
        raise refuse(
            row,
            f"ends at {show(ends[row])}, before it begins at {show(begins[row])} "
            f"({plural(count, f'such {noun}')}).{hint}",
        )
    timing = timing._replace(last=float(np.fmax.reduce(ends, initial=timing.last)))
    is_open = np.isnan(ends) & ~np.isnan(begins)
    if count := int(is_open.sum()):
        horizon = _horizon(timing, Window.of(rules, timing))
        timing = timing._replace(last=max(timing.last, horizon))
        warn(
            f"{plural(count, f'{noun} has', f'{noun}s have')} no end in {timing.end_name!r}, and so "
            f"{'lasts' if count == 1 else 'last'} to the end, {timing.clock.show(horizon)}."
        )
    if count := int((ends == begins).sum()):
        said = f"Left out {plural(count, noun)} with an end equal to the beginning, since an end is not included."
        if count == np.count_nonzero(~np.isnan(begins)):
            raise InputError(f"{said} That leaves none. For instants, leave out {option_name('edge_end')}.")
        warn(said)
    return np.where(is_open, timing.last, ends), timing


def _horizon(timing: Timing, window: Window) -> float:
    """It lies just after the last time, so that what began then is not empty."""
    if window.until < np.inf:
        return window.until
    clock, last = timing.clock, max(timing.last, window.since)
    if clock.dated or last.is_integer():
        return last + (1 if clock.calendar else clock.unit or 1)
    return last + _SHARE_OF_SPAN * max(last - timing.first, abs(last))
