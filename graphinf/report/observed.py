"""What a report takes from records, and not from a simulation: a log of spreading, and the edges' times."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from graphinf.calibration.against_log import LogEvaluation
from graphinf.calibration.log import FEWEST_ITEMS, Log
from graphinf.calibration.reach import observed_reach
from graphinf.calibration.result import Fit, coincidence_of
from graphinf.changes.periods import Periods
from graphinf.changes.result import Changes
from graphinf.changes.trend import trend_of
from graphinf.graph.core import Graph
from graphinf.graph.timeline import Timeline
from graphinf.presentation import present
from graphinf.runtime import InputError
from graphinf.runtime.durations import DAY
from graphinf.runtime.jit import Floats, Ints
from graphinf.runtime.notes import silenced
from graphinf.times.rules import Length

_LEVEL = 0.01
_RESAMPLES = 99
_FEWEST_PERIODS = 4
_LENGTHS = {"1y": 365 * DAY, "3mo": 91 * DAY, "1mo": 30 * DAY, "7d": 7 * DAY, "1d": DAY, "1h": 3600}


class Reaches(NamedTuple):
    """Each action's node, and how many later actions followed it along the ties.

    `coincidence` is the share of the actions after a neighbour's that came from outside the network all the same.
    """

    nodes: Ints
    later: Ints
    coincidence: float

    def totals(self, node_count: int) -> Floats:
        return np.bincount(self.nodes, self.later, node_count).astype(np.float64)

    def of(self, node: int) -> Ints:
        own: Ints = self.later[self.nodes == node]
        return own

    def goes_further(self, node: int, other: int) -> bool:
        """Whether an action by one node clearly leads to more than one by the other, by Welch's test."""
        both = self.of(node), self.of(other)
        if (fewest := min(map(len, both))) < FEWEST_ITEMS:
            return False
        error = math.sqrt(sum(each.var(ddof=1) / len(each) for each in both))
        return bool(both[0].mean() - both[1].mean() > special.stdtrit(fewest - 1, 1 - _LEVEL) * error)


class LogFindings(NamedTuple):
    """Without an `evaluation`, the `verdict` says why. There are `reaches` only if the log shows spreading.

    `outside` is the share of the log's actions whose nodes are not in the network.
    """

    fit: Fit
    evaluation: LogEvaluation | None
    verdict: str
    reaches: Reaches | None
    outside: float


def judge_on_log(
    log: Log, fit: Fit, rivals: pd.DataFrame, top: int, random_seed: int, *, learn: bool
) -> LogFindings:
    evaluation, reaches = None, None
    try:
        evaluation = LogEvaluation(log, rivals, "tau_a", top, random_seed, learn=learn, fit=fit)
        verdict = evaluation.verdict
    except InputError as error:
        verdict = str(error)
    if present(fit).caveat is None:
        reaches = Reaches(log.actions.nodes, observed_reach(log), coincidence_of(fit))
    outside = log.strangers_actions / (log.strangers_actions + fit.counts["actions"])
    return LogFindings(fit, evaluation, verdict, reaches, outside)


class Trend(NamedTuple):
    """The contacts that each node makes, by `period`."""

    changes: Changes
    periods: Periods
    period: Length


def find_trend(graph: Graph, period: Length, random_seed: int) -> Trend:
    assert graph.timeline is not None
    # Its notes advise flags that a report does not have.
    with silenced():
        changes = trend_of(graph, period, None, _RESAMPLES, random_seed)
    return Trend(changes, Periods.of(graph.timeline, period), period)


def usual_period(timeline: Timeline) -> Length | None:
    """Return the longest round length of which the times span several, or None if they span nothing."""
    if not len(timeline.times) or not (longest := float(np.ptp(timeline.times)) / _FEWEST_PERIODS):
        return None
    clock = timeline.timing.clock
    if clock.dated:
        fitting = (name for name, length in _LENGTHS.items() if length <= longest)
        if clock.calendar and (name := next(fitting, None)):
            return name
        return f"{_rounded_down(longest):f}".rstrip("0").rstrip(".") + "s"
    length = _rounded_down(longest)
    # Years or rounds have nothing between them.
    return max(1, int(length)) if (timeline.times % 1 == 0).all() else length


def _rounded_down(length: float) -> float:
    power = 10.0 ** math.floor(math.log10(length))
    return float(f"{max(step for step in (1, 2, 5) if step * power <= length * (1 + 1e-9)) * power:.1g}")
