"""What each arc's trials came to, given a law of delays and a hazard from outside.

An arc whose chance is c has the hazard −ln(1 − c), spread over the lags as the law has it. An adoption is shared among
its causes by their hazards. A trial that was cut short counts for the part of it that was watched.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from graphinf.calibration.hazards import PartCauses
from graphinf.calibration.log import FEWEST_ITEMS, Log
from graphinf.calibration.one_p import DOUBTFUL_WEIGHT, FEWEST_ADOPTIONS, OneP, fit_one_p
from graphinf.calibration.trials import Part, count_trials
from graphinf.graph.core import Graph
from graphinf.runtime import checkpoint
from graphinf.runtime.jit import Floats, Ints

# A chance of 1 would make one failure infinitely unlikely, and a chance of 0 one success.
_HIGHEST_CHANCE = 1 - 1e-6
_LEAST = 1e-100


class Tally(NamedTuple):
    """By the arcs of `upstream`. Under a true chance c, an arc's `successes` are c times its `trials`, on average."""

    successes: Floats
    trials: Floats

    @property
    def failures(self) -> Floats:
        return np.maximum(self.trials - self.successes, 0)


class _Adoptions(NamedTuple):
    """Each adoption's item, hazard from outside and number of trials; and then those trials in turn.

    `shares` has the part of an arc's hazard that falls in that tick, and `unwatched` the part of the trial after it.
    """

    items: Ints
    outside: Floats
    sizes: Ints
    arcs: Ints
    shares: Floats
    unwatched: Floats

    def hazards(self, by_arc: Floats) -> tuple[Floats, Floats]:
        """Return each trial's hazard, and each adoption's."""
        each = by_arc[self.arcs] * self.shares
        owners = np.repeat(np.arange(len(self.sizes)), self.sizes)
        return each, np.bincount(owners, each, len(self.sizes)) + self.outside


@dataclass(frozen=True, eq=False)
class Outcomes:
    """The trials and the outside are those of `fitted`. The delays are those of `law`, whose p is above 0."""

    fitted: OneP
    law: OneP

    @property
    def graph(self) -> Graph:
        return self.fitted.causes.trials.log.graph

    @property
    def alike(self) -> Floats:
        """The law's one p for every arc."""
        return np.full(len(self.graph.upstream.indices), self.law.p)

    @cached_property
    def neutral(self) -> Tally:
        """The tally that favours no arc."""
        return self.tally(self.alike)

    def tally(self, chances: Floats) -> Tally:
        by_arc = hazards_of(chances)
        successes, trials = np.zeros(len(chances)), self._watched.copy()
        for adoptions in self._adoptions:
            checkpoint()
            each, totals = adoptions.hazards(by_arc)
            credit = np.expm1(-each) / np.repeat(np.expm1(-totals), adoptions.sizes)
            np.add.at(successes, adoptions.arcs, credit)
            np.add.at(trials, adoptions.arcs, credit * adoptions.unwatched)
        return Tally(successes, np.maximum(trials, 0))

    def losses(self, chances: Floats) -> Floats:
        """Return each item's negative log-likelihood, less terms that no chance changes."""
        by_arc, losses = hazards_of(chances), []
        by_tail = np.bincount(self.graph.upstream.indices, by_arc, self.graph.node_count)
        for part, adoptions, (whole, spared) in zip(
            self._parts, self._adoptions, self._withstood, strict=True
        ):
            checkpoint()
            log, tails, _, arcs = part.inner
            met = whole * by_tail[log.actions.nodes] - np.bincount(tails, spared * by_arc[arcs], len(whole))
            adopted = np.log(-np.expm1(-adoptions.hazards(by_arc)[1]))
            losses.append(log.sum_by_item(met) - np.bincount(adoptions.items, adopted, log.item_count))
        return np.concatenate(losses)

    @property
    def _parts(self) -> list[Part]:
        return self.fitted.causes.trials.parts

    def _hazard_before(self, stops: Floats) -> Floats:
        return self.law.causes.columns.lags.sum_before(self.law.prompt, stops)

    def _share_watched(self, stops: Floats) -> Floats:
        """Return what a trial is worth that has failed so far: 1 once all lags have passed."""
        total = self.law.total_hazard
        return np.expm1(np.minimum(self._hazard_before(stops), total)) / math.expm1(total)

    @cached_property
    def _watched(self) -> Floats:
        by_tail, spared = np.zeros(self.graph.node_count), np.zeros(len(self.graph.upstream.indices))
        for part in self._parts:
            whole, less = part.rise_by_trial(self._share_watched, including_adoption=True)
            np.add.at(by_tail, part.log.actions.nodes, whole)
            np.add.at(spared, part.inner.arcs, less)
        return by_tail[self.graph.upstream.indices] - spared

    @cached_property
    def _withstood(self) -> list[tuple[Floats, Floats]]:
        def share(stops: Floats) -> Floats:
            return self._hazard_before(stops) / self.law.total_hazard

        return [part.rise_by_trial(share) for part in self._parts]

    @cached_property
    def _adoptions(self) -> list[_Adoptions]:
        return list(map(self._adoptions_of, self.fitted.causes.parts))

    def _adoptions_of(self, causes: PartCauses) -> _Adoptions:
        part = causes.part
        influences = part.prompt_influences()
        heads, arcs, lags, doubtful = influences.where(part.scored[influences.heads])
        actions, sizes = np.unique(heads, return_counts=True)
        shares = self.law.prompt[self.law.causes.columns.lags.of(lags)] / self.law.total_hazard
        return _Adoptions(
            part.log.items[actions],
            self.fitted.other_causes(causes)[actions],
            sizes.astype(np.int32),
            arcs,
            np.maximum(shares * np.where(doubtful, DOUBTFUL_WEIGHT, 1), _LEAST),
            1 - self._share_watched(lags + 1),
        )


def later_outcomes(law: OneP, later: Log, rng: np.random.Generator) -> Outcomes | None:
    """Return later items' outcomes under the delays of earlier ones, or None if too little spread in either.

    Their outside is their own, so that a change in it is not held against the arcs.
    """
    if not law.has_enough:
        return None
    trials = count_trials(later, rng)
    if trials.adoption_count < FEWEST_ADOPTIONS or np.count_nonzero(trials.by_item) < FEWEST_ITEMS:
        return None
    outcomes = Outcomes(fit_one_p(trials), law)
    return outcomes if outcomes.neutral.successes.sum() >= 1 else None


def hazards_of(chances: Floats) -> Floats:
    return -np.log1p(-np.clip(chances, _LEAST, _HIGHEST_CHANCE), dtype=np.float64)
