"""The causes of adoptions, and their hazards in a tick.

An arc's hazard depends on the lag since its tail acted. The hazard from outside depends on the item's age and
popularity. It has two terms: one that all nodes share, and one that grows with a node's activity on other items.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy import sparse, special

from graphinf.calibration.clock import Bins
from graphinf.calibration.likelihood import Likelihood, merge_rows
from graphinf.calibration.popularity import Draw, Popularity
from graphinf.calibration.trials import Part, Spans, Trials
from graphinf.runtime import checkpoint
from graphinf.runtime.jit import Bools, Floats, Ints

_LEVEL = 0.01
# A lag counts in full only if the log lasts that long after this share of the trials. Else a few would decide p.
_LEAST_WATCHED = 0.01


class Hazards(NamedTuple):
    """By bin of lag, and by bin of age."""

    arc: Floats
    anyone: Floats
    active: Floats


class Columns(NamedTuple):
    """The bins of lag, and then twice those of age. `keenness` has each node's activity, and that less one."""

    lags: Bins
    ages: Bins
    keenness: tuple[Floats, Floats]

    @property
    def size(self) -> int:
        return len(self.lags) + 2 * len(self.ages)

    def split(self, values: Floats) -> Hazards:
        return Hazards(*np.split(values, [len(self.lags), len(self.lags) + len(self.ages)]))


@dataclass(frozen=True, eq=False)
class PartCauses:
    """One part of a log, in columns. `doubt` is the weight of a doubtful trial."""

    part: Part
    columns: Columns
    popularity: Popularity
    age_bins: Ints
    lag_bins: Ints
    arc_exposures: Floats

    @classmethod
    def of(cls, part: Part, columns: Columns) -> "PartCauses":
        checkpoint()
        even = Popularity(
            np.broadcast_to(1.0, part.log.item_count), np.broadcast_to(1.0, len(part.log.items))
        )
        lags, ages, _ = columns
        exposures = part.on_abstainers().by_bin(lags) + part.on_adopters().by_bin(lags)
        age_bins = ages.of(part.log.ages()).astype(np.int16)
        return cls(part, columns, even, age_bins, lags.of(part.influences().lags).astype(np.int16), exposures)

    def exposures(self) -> Floats:
        outside = [
            spans._replace(weights=spans.weights * self.popularity.by_item[spans.owners]).by_bin(
                self.columns.ages
            )
            for spans in self._outside_spans()
        ]
        return np.concatenate([self.arc_exposures, *outside])

    def rows(self, doubt: float) -> "tuple[sparse.csr_array, Floats]":
        """Return the distinct causes of the adoptions, and how many have each."""
        checkpoint()
        heads, _, _, doubtful = self.part.influences()
        actions, popularity = np.arange(len(self.age_bins)), self.popularity.by_action
        anyone = self.age_bins.astype(np.int32) + len(self.columns.lags)
        weights = np.r_[np.where(doubtful, doubt, 1), popularity, popularity * self._keenness()]
        places = np.r_[heads, actions, actions], np.r_[self.lag_bins, anyone, anyone + len(self.columns.ages)]
        rows = sparse.csr_array((weights, places), (len(actions), self.columns.size))[self.part.scored]
        return merge_rows(rows, np.ones(rows.shape[0]))

    def outside_at_actions(self, hazards: Hazards) -> Floats:
        return self._plain_outside(hazards) * self.popularity.by_action

    def arcs_at_actions(self, hazards: Hazards, doubt: float) -> Floats:
        heads, _, _, doubtful = self.part.influences()
        each = hazards.arc[self.lag_bins] * np.where(doubtful, doubt, 1)
        return np.bincount(heads, each, len(self.age_bins)).astype(np.float64)

    def withstood_by_item(self, hazards: Hazards) -> Floats:
        """Return the hazard that each item's nodes met without adopting."""
        curve, log = partial(self.columns.lags.sum_before, hazards.arc), self.part.log
        by_action = self.part.on_abstainers().by_owner(curve, len(log.items))
        by_action += self.part.on_adopters().by_owner(curve, len(log.items))
        return log.sum_by_item(by_action) + self._plain_withstood(hazards) * self.popularity.by_item

    def draw(self, hazards: Hazards, doubt: float) -> Draw:
        checkpoint()
        outside, arcs = self._plain_outside(hazards) * self.part.scored, self.arcs_at_actions(hazards, doubt)
        return Draw(self._plain_withstood(hazards), self.part.log.items, outside, arcs)

    def _plain_outside(self, hazards: Hazards) -> Floats:
        return hazards.anyone[self.age_bins] + hazards.active[self.age_bins] * self._keenness()

    def _plain_withstood(self, hazards: Hazards) -> Floats:
        anyone, active = (
            spans.by_owner(partial(self.columns.ages.sum_before, values), self.part.log.item_count)
            for spans, values in zip(self._outside_spans(), hazards[1:], strict=True)
        )
        return anyone + active

    def _outside_spans(self) -> tuple[Spans, Spans]:
        log, (keenness, _) = self.part.log, self.columns.keenness
        anyone = self.part.from_outside()
        abstainers = keenness.sum() - log.sum_by_item(keenness[log.actions.nodes])
        return anyone, anyone._replace(weights=np.r_[abstainers, self._keenness()])

    def _keenness(self) -> Floats:
        """Counting the adoption itself would make each look likelier to have come from outside."""
        return self.columns.keenness[1][self.part.log.actions.nodes]


@dataclass(frozen=True, eq=False)
class Causes:
    trials: Trials
    columns: Columns
    parts: list[PartCauses]

    @classmethod
    def of(cls, trials: Trials) -> "Causes":
        activity = trials.log.activity()
        keenness = _rounded(activity), _rounded(np.maximum(activity - 1, 0))
        columns = Columns(trials.lag_bins(), trials.age_bins(), keenness)
        return cls(trials, columns, [PartCauses.of(part, columns) for part in trials.parts])

    def with_popularity(self, popularity: list[Popularity]) -> "Causes":
        parts = [
            replace(part, popularity=Popularity(by_item, _rounded(by_action)))
            for part, (by_item, by_action) in zip(self.parts, popularity, strict=True)
        ]
        return replace(self, parts=parts)

    @cached_property
    def counted_ticks(self) -> Floats:
        """How many ticks of each bin of lag count towards p."""
        lags = self.columns.lags
        watched, count = np.zeros(len(lags)), 0.0
        for part in self.trials.parts:
            weights = part.log.followers().astype(np.float64)
            watched += lags.ticks_before(part.on_all_followers().stops, weights)
            count += weights.sum()
        return np.minimum(lags.widths, watched / (_LEAST_WATCHED * max(count, 1))) * self.within_window

    @property
    def within_window(self) -> Bools:
        """Lags past the window have hazards too. Else a late adoption would go to whoever acted just before."""
        log = self.trials.log
        return self.columns.lags.edges < log.clock.ticks_within(log.window)

    def likelihoods(self) -> dict[float, Likelihood]:
        """Return one for each weight of the doubtful trials: 0, and 1 too if there are any."""
        exposures, found = np.sum([part.exposures() for part in self.parts], axis=0), {}
        for doubt in (0.0, 1.0) if any(part.doubtful.any() for part in self.trials.parts) else (0.0,):
            rows, counts = zip(*(part.rows(doubt) for part in self.parts), strict=True)
            found[doubt] = Likelihood(
                *merge_rows(sparse.vstack(rows, format="csr"), np.concatenate(counts)), exposures
            )
        return found

    @cached_property
    def _ages_with_no_other_cause(self) -> Bools:
        """Actions that a filter keeps from being scored count too: on a dense network only the first few can tell."""
        found = np.zeros(len(self.columns.ages), np.bool_)
        for causes in self.parts:
            alone = causes.part.follows_first.copy()
            alone[causes.part.influences().heads] = False
            found[causes.age_bins[alone]] = True
        return found

    def likeliest(self, likelihood: Likelihood) -> Floats:
        """Where all adoptions at an age have an influencer, the network and the outside may explain them equally well.

        So the outside gets a hazard at such ages only if it shows at others, and fits clearly better.
        """
        proven = self._ages_with_no_other_cause
        allowed = np.r_[np.ones(len(self.columns.lags), np.bool_), proven, proven]
        if not proven.any():
            return likelihood.maximum(allowed)
        full = likelihood.maximum(np.ones(len(allowed), np.bool_))
        if not (added := np.count_nonzero(full[~allowed])):
            return full
        sparing = likelihood.maximum(allowed)
        gain = likelihood.value(full) - likelihood.value(sparing)
        return full if special.chdtrc(added, 2 * max(gain, 0)) < _LEVEL else sparing


def _rounded(values: Floats | Ints) -> Floats:
    """Keep four binary digits, so that many adoptions have the same row."""
    fractions, exponents = np.frexp(values)
    return np.asarray(np.ldexp(np.rint(fractions * 16) / 16, exponents))
