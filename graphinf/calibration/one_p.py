"""One probability for every arc: p = 1 − exp(−H), where H is an arc's hazard summed over the window."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from graphinf.calibration.hazards import Causes, Hazards, PartCauses
from graphinf.calibration.likelihood import Likelihood, pull
from graphinf.calibration.popularity import refit_popularity
from graphinf.calibration.trials import Part, Trials
from graphinf.runtime import checkpoint
from graphinf.runtime.jit import Bools, Floats

CONFIDENCE = 0.95
FEWEST_ADOPTIONS = 10
# The estimate lies between the fits with and without the doubtful trials. On planted logs the first is the nearer.
DOUBTFUL_WEIGHT = 2 / 3
_FEWEST_FAILURES = 5
_MOST_ROUNDS = 12
_SETTLED = 0.003


@dataclass(frozen=True, eq=False)
class OneP:
    """`fits` has a likelihood and its maximum for each weight of the doubtful trials."""

    causes: Causes
    fits: dict[float, tuple[Likelihood, Floats]]

    @cached_property
    def hazards(self) -> Hazards:
        sparing, generous = (self.fits[pick(self.fits)][1] for pick in (min, max))
        return self.causes.columns.split(sparing + DOUBTFUL_WEIGHT * (generous - sparing))

    @cached_property
    def prompt(self) -> Floats:
        """An arc's hazard by bin of lag, and 0 past the window."""
        return self.hazards.arc * self.causes.within_window

    def other_causes(self, causes: PartCauses) -> Floats:
        """Return each action's hazard from outside, and from influencers whose window had passed."""
        late = self.hazards._replace(arc=self.hazards.arc - self.prompt)
        return causes.outside_at_actions(self.hazards) + causes.arcs_at_actions(late, DOUBTFUL_WEIGHT)

    @cached_property
    def total_hazard(self) -> float:
        return float((self.hazards.arc * self.causes.counted_ticks).sum())

    @property
    def p(self) -> float:
        return float(-np.expm1(-self.total_hazard))

    @property
    def has_enough(self) -> bool:
        """Whether enough spread to learn factors from."""
        return self.p > 0 and self.causes.trials.adoption_count >= FEWEST_ADOPTIONS

    def interval(self) -> tuple[float, float]:
        ends = -np.expm1(-np.array([self._interval(doubt) for doubt in self.fits]))
        return float(ends.min()), 1.0 if self.is_saturated else float(ends.max())

    @property
    def is_saturated(self) -> bool:
        """Whether hardly a trial was seen to fail. Any of the others might have succeeded later."""
        return self.causes.trials.failure_count < _FEWEST_FAILURES

    def delay(self, share: float) -> float | None:
        """Return the time within which this share of the successful trials succeed."""
        if not self.p:
            return None
        by_bin = self.hazards.arc * self.causes.counted_ticks
        wanted, reached = -np.log1p(-share * self.p), np.cumsum(by_bin)
        at = int(np.searchsorted(reached, wanted))
        ticks = (
            self.causes.columns.lags.edges[at] + (wanted - reached[at] + by_bin[at]) / self.hazards.arc[at]
        )
        return float(max(np.ceil(ticks - 1e-9) - 1, 0) * self.causes.trials.log.clock.tick)

    @cached_property
    def outside_share(self) -> float | None:
        """Of the actions that follow their item's first, the share that no arc caused."""
        return self._share_from_outside(lambda part: part.follows_first)

    @property
    def coincidence_share(self) -> float | None:
        """Of the actions that follow an influencer's, the share that no arc caused."""
        return self._share_from_outside(lambda part: part.influenced)

    def _share_from_outside(self, among: Callable[[Part], Bools]) -> float | None:
        outside = count = 0.0
        for causes in self.causes.parts:
            part, own = causes.part, self.other_causes(causes)
            total = own + causes.arcs_at_actions(self.hazards._replace(arc=self.prompt), DOUBTFUL_WEIGHT)
            # Actions that a filter keeps from being scored may come at lags and ages that have no hazard.
            shares = np.divide(own, total, out=1.0 - part.influenced, where=total > 0)
            outside += shares[among(part)].sum()
            count += among(part).sum()
        return float(outside / count) if count else None

    def _interval(self, doubt: float) -> tuple[float, float]:
        """Bound H by the wider of Fisher's variance and a sandwich by item, since an item's trials may go together.

        As in Wilson's interval, the variance grows with H. So one that is near 0 has room above it.
        """
        likelihood, columns = self.fits[doubt]
        weights = np.zeros(len(columns))
        weights[: len(self.causes.columns.lags)] = self.causes.counted_ticks
        moves = likelihood.sensitivity(columns, weights)
        shifts = self._shifts_by_item(
            self.causes.columns.split(columns), self.causes.columns.split(moves), doubt
        )
        trials, total = self.causes.trials, (weights * columns).sum()
        items = max(2, min(int(np.count_nonzero(trials.by_item)), len(shifts)))
        critical = special.stdtrit(items - 1, (1 + CONFIDENCE) / 2)
        if total > 0:
            variance = max((weights * moves).sum(), (shifts**2).sum() * items / (items - 1))
            per_success = min(variance / total, np.sqrt(variance))
        else:
            # Successes could hide in the noise of the adoptions that follow a neighbour's by coincidence.
            per_success = 1 / trials.by_item.sum()
            variance = trials.adoption_count * per_success**2
        skew = critical**2 * per_success / 2
        margin = np.sqrt(critical**2 * variance + skew**2)
        return max(total + skew - margin, 0), total + skew + margin

    def _shifts_by_item(self, hazards: Hazards, moves: Hazards, doubt: float) -> Floats:
        """Return how far each item moves the estimate of H."""
        shifts = []
        for causes in self.causes.parts:
            checkpoint()
            part = causes.part
            totals, moved = (
                (causes.outside_at_actions(each) + causes.arcs_at_actions(each, doubt))[part.scored]
                for each in (hazards, moves)
            )
            gained = np.bincount(part.log.items[part.scored], moved * pull(totals), part.log.item_count)
            shifts.append(gained - causes.withstood_by_item(moves))
        return np.concatenate(shifts)


def fit_one_p(trials: Trials) -> OneP:
    """Fit the hazards and the items' popularity in turn."""
    fitted = _fit_hazards(Causes.of(trials))
    for _ in range(_MOST_ROUNDS):
        parts, before = fitted.causes.parts, fitted.p
        draws = [part.draw(fitted.hazards, DOUBTFUL_WEIGHT) for part in parts]
        if (popularity := refit_popularity(draws, [part.popularity for part in parts])) is None:
            break
        fitted = _fit_hazards(fitted.causes.with_popularity(popularity))
        if abs(fitted.p - before) <= _SETTLED * before:
            break
    return fitted


def _fit_hazards(causes: Causes) -> OneP:
    return OneP(
        causes, {doubt: (each, causes.likeliest(each)) for doubt, each in causes.likelihoods().items()}
    )
