"""Which measure did best, and whether its lead is larger than the simulation's noise and its own drift.

The noise is measured by balanced half-sampling. The runs fall into 20 batches, and all measures are judged
again on 19 halves of them, chosen by a Hadamard matrix. The mean of a half strays from the mean of all runs as
far as that strays from the truth, so the scatter of a lead in mean spread over the halves is its standard error.
Ranks differ: among nodes that truly spread alike, noise sets the whole order, and halves that share their runs
show as little as half of that variance. So for correlations the variance is doubled, which errs toward caution.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from graphinf.runtime.jit import Bools, Floats
from graphinf.runtime.wording import in_series

BATCHES = 20
HALVES = BATCHES - 1
# Student's t for 99.8%, two-sided, with HALVES − 1 degrees of freedom: five looks at a lead err 1% of the time.
CRITICAL = 3.610
_ROUNDING = 1e-12
_MOST_NAMED = 3
_SLIGHT = 0.01
_SQUARES = np.unique(np.arange(1, HALVES) ** 2 % HALVES)

CRITERIA = {"tau_a": "tau-a", "tau_b": "tau-b", "spearman": "Spearman", "top_spread": "top spread"}


class Halves:
    """The halves of a simulation, which has a row for each batch. They are Paley's: shifts of the squares modulo 19."""

    def __init__(self, batch_means: Floats) -> None:
        self._batch_means = batch_means
        self.reached_others: Bools = (batch_means != 1).any(axis=0)
        self._spreaders = np.flatnonzero(self.reached_others)

    def means(self, shift: int, *, rest: bool = False) -> Floats:
        """Return each node's mean spread over one half, or over the `rest` of the runs."""
        half = np.append((_SQUARES + shift) % HALVES, HALVES)
        batches = np.setdiff1d(range(BATCHES), half) if rest else half
        means = np.ones(len(self.reached_others))
        means[self._spreaders] = sum(self._batch_means[at][self._spreaders] for at in batches) / len(batches)
        return means


@dataclass(frozen=True)
class Leaderboard:
    """Each measure's value of the criterion on all runs, and on each half (a row per half). NaN is undefined.

    `drifts_on` gives, for one measure, how much each may gain on it with more runs.
    """

    criterion: str
    names: Sequence[str]
    values: Floats
    half_values: Floats
    drifts_on: Callable[[int], Floats]

    @property
    def order(self) -> list[int]:
        """The measures that have a value, best first; equal ones stay as given."""
        return [int(at) for at in np.argsort(-self.values, kind="stable") if not np.isnan(self.values[at])]

    @property
    def best(self) -> str | None:
        return self.names[self.order[0]] if self.order else None

    def behind(self) -> tuple[Floats, Floats]:
        """Return how far each measure is behind the best, and the standard error of that gap."""
        best = self.order[0] if self.order else 0
        # On a half in which all nodes spread alike, no measure is ahead.
        gaps = np.nan_to_num(self.half_values[:, [best]] - self.half_values)
        behind = self.values[best] - self.values
        inflation = 1 if self.criterion == "top_spread" else 2
        errors = np.sqrt((gaps - gaps[0]).var(axis=0, ddof=1) * inflation)
        return behind, np.where(np.isnan(behind), np.nan, errors)

    @cached_property
    def drifts(self) -> Floats:
        return self.drifts_on(self.order[0] if self.order else 0)

    def _margins(self) -> Floats:
        return CRITICAL * self.behind()[1] + self.drifts

    def rivals(self) -> list[int]:
        """Return the measures that the simulation cannot tell from the best."""
        behind, margins = self.behind()[0], self._margins()
        return [at for at in self.order[1:] if behind[at] <= margins[at] + _ROUNDING]

    @property
    def needs_more_runs(self) -> bool:
        """No number of runs parts two measures that rank alike."""
        return bool((self._margins()[self.rivals()] > _ROUNDING).any())

    def verdict(self) -> dict[str, Any]:
        """Return `best`, `runner_up`, `lead`, `stderr`, `clear`, the `verdict` in words, and `drift`."""
        behind, errors = self.behind()
        second = self.order[1] if len(self.order) > 1 else None
        return {
            "best": self.best,
            "runner_up": None if second is None else self.names[second],
            "lead": np.nan if second is None else float(behind[second]),
            "stderr": np.nan if second is None else float(errors[second]),
            "clear": second is not None and not self.rivals(),
            "verdict": self._in_words(),
            "drift": np.nan if second is None else float(self.drifts[second]),
        }

    def _in_words(self) -> str:
        if not self.order:
            return "No measure is best: all nodes spread alike, or every measure scores them alike."
        best, *others = self.order
        name = self.names[best]
        result = f"{CRITERIA[self.criterion]} {format_statistic(self.values[best])}"
        if not others:
            return f"{name} reached {result}, with no other measure to beat."
        behind, errors = self.behind()
        second, rivals = others[0], self.rivals()
        won = f"{name} did best ({result})"
        if level := [at for at in others if behind[at] <= _ROUNDING]:
            said = f"{self._list_names([best, *level])} did equally well ({result})."
            if close := [at for at in rivals if at not in level]:
                said += f" Their {self._doubt(close)}"
        elif rivals:
            said = f"{won}, but its {self._doubt(rivals)}"
        else:
            sure = (
                "larger than the simulation's noise"
                if errors[second] > _ROUNDING
                else "the same in every part of the simulation"
            )
            slight = ", though slight" if behind[second] < _SLIGHT * abs(self.values[best]) else ""
            lead = with_error(behind[second], errors[second])
            said = f"{won}. Its lead over {self.names[second]}, {lead}, is {sure}{slight}."
        return said if self.values[best] > 0 else f"{said} No measure here does better than chance."

    def _doubt(self, rivals: list[int]) -> str:
        behind, errors = (each[rivals[0]] for each in self.behind())
        lead = f"lead over {self._list_names(rivals)}"
        if behind <= CRITICAL * errors:
            return f"{lead} is within the simulation's noise ({with_error(behind, errors)}). More runs may settle it."
        return (
            f"{lead} is not clear: it is {with_error(behind, errors)}, and may drift by "
            f"{format_statistic(self.drifts[rivals[0]])} as more runs tell apart the nodes that spread almost alike."
        )

    def _list_names(self, places: list[int]) -> str:
        names = [self.names[at] for at in places]
        if len(names) > _MOST_NAMED + 1:
            names[_MOST_NAMED:] = [f"{len(names) - _MOST_NAMED} more"]
        return in_series(names)


def format_statistic(value: float) -> str:
    """Return a number for a sentence: three decimals, or more where those would hide it."""
    if abs(value) >= 100:
        return f"{value:,.0f}"
    if abs(value) > 1:
        return f"{value:.3g}"
    return f"{value:.3f}" if abs(value) >= 0.01 or value == 0 else f"{value:.2g}"


def with_error(value: float, error: float) -> str:
    """Return both to the first digit of the error, as in "0.038 ± 0.007"."""
    if not error > _ROUNDING:
        return format_statistic(value)
    decimals = max(0, -int(np.floor(np.log10(error))))
    return f"{value:,.{decimals}f} ± {error:,.{decimals}f}"
