"""A log's trials and adoptions, and how long each node held out.

An action by u is a trial on each arc u→v whose v had not acted by then. It runs until v acts or the log ends. Trials
on nodes that never act are far the most, so they are not listed: they are an action's arcs, less the inner ones.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from graphinf.calibration.clock import Bins
from graphinf.calibration.inner_arcs import InnerArcs, inner_arcs
from graphinf.calibration.log import FEWEST_ITEMS, Log
from graphinf.calibration.same_tick import find_trials
from graphinf.runtime.jit import Bools, Floats, Ints

# Beyond this many arcs among adopters, a sample of items is fitted, so that memory has a bound.
_MOST_INNER_ARCS = 15_000_000
_ACTIONS_PER_FINENESS = 5000
_FINEST = 6
_SAMPLED_DELAYS = 20_000


class Spans(NamedTuple):
    """Stretches of ticks in which someone could have adopted and did not. Each has an owner and a weight."""

    owners: Ints
    starts: Floats | None
    stops: Floats
    weights: Floats

    def by_bin(self, bins: Bins) -> Floats:
        ticks = bins.ticks_before(self.stops, self.weights)
        return (
            ticks
            if self.starts is None
            else np.maximum(ticks - bins.ticks_before(self.starts, self.weights), 0)
        )

    def by_owner(self, curve: Callable[[Floats], Floats], count: int) -> Floats:
        return np.bincount(self.owners, self.weights * self.rise(curve), count).astype(np.float64)

    def rise(self, curve: Callable[[Floats], Floats]) -> Floats:
        """Return how much a curve that starts at 0 rises over each."""
        return curve(self.stops) if self.starts is None else curve(self.stops) - curve(self.starts)


class Influences(NamedTuple):
    """Trials whose heads adopted: the head's action, the arc, and the lag in ticks."""

    heads: Ints
    arcs: Ints
    lags: Floats
    doubtful: Bools

    def where(self, keep: Bools) -> "Influences":
        return Influences(self.heads[keep], self.arcs[keep], self.lags[keep], self.doubtful[keep])


@dataclass(frozen=True, eq=False)
class Part:
    """Some whole items. `is_trial` and `doubtful` go by inner arc. Actions own the spans of trials."""

    inner: InnerArcs
    is_trial: Bools
    doubtful: Bools

    @property
    def log(self) -> Log:
        return self.inner.log

    def influences(self) -> Influences:
        """Return all the trials on adopters, even those whose window had passed."""
        return Influences(self.inner.heads, self.inner.arcs, self.inner.lags(), self.doubtful).where(
            self.is_trial
        )

    def prompt_influences(self) -> Influences:
        influences = self.influences()
        return influences.where(self.inner.can_influence(influences.lags))

    @cached_property
    def influenced(self) -> Bools:
        """Whether each action follows an influencer's."""
        return np.bincount(self.prompt_influences().heads, minlength=len(self.log.items)) > 0

    @cached_property
    def follows_first(self) -> Bools:
        """Someone had to begin each item, so one action on it needs no cause."""
        openers = np.flatnonzero((self.log.ages() == 0) & ~self.influenced)
        follows = np.ones(len(self.log.items), np.bool_)
        follows[openers[np.diff(self.log.items[openers], prepend=-1) > 0]] = False
        return follows

    @cached_property
    def scored(self) -> Bools:
        """Whether each action is an adoption that the likelihood must explain."""
        return self.follows_first & (self.log.actions.times > self.log.admitted[self.log.items])

    def on_all_followers(self) -> Spans:
        """Each action's trials as if none of its followers acted, for one of them."""
        actions = np.arange(len(self.log.items))
        stops = self.log.clock.ticks_within(self.log.clock.end - self.log.actions.times)
        return self._spans(actions, self.log.items, self.log.actions.times, stops, np.ones(len(stops)))

    def on_abstainers(self) -> Spans:
        """The trials on followers who never acted."""
        inner = np.bincount(self.inner.tails, minlength=len(self.log.items))
        return self.on_all_followers()._replace(weights=(self.log.followers() - inner).astype(np.float64))

    def on_adopters(self, including_adoption: bool = False) -> Spans:
        """The trials on followers who acted. Their owners are the tails."""
        tails = self.inner.tails[self.is_trial]
        stops = self.inner.lags()[self.is_trial] + including_adoption
        return self._spans(
            tails, self.log.items[tails], self.log.actions.times[tails], stops, np.ones(len(tails))
        )

    def rise_by_trial(
        self, curve: Callable[[Floats], Floats], including_adoption: bool = False
    ) -> tuple[Floats, Floats]:
        """Return by action a curve's rise over a trial that runs to the end; and by inner arc, how much less it was."""
        whole = self.on_all_followers().rise(curve)
        less = whole[self.inner.tails]
        less[self.is_trial] -= self.on_adopters(including_adoption).rise(curve)
        return whole, less

    def from_outside(self) -> Spans:
        """The ages through which nodes held out: each item's abstainers, and then each adopter. Owners are items."""
        log, items = self.log, np.r_[np.arange(self.log.item_count), self.log.items]
        stops = np.r_[log.clock.ticks_within(log.clock.end - log.starts), self.log.ages()]
        weights = np.r_[log.graph.node_count - log.sizes, np.ones(len(log.items))]
        return self._spans(items, items, log.starts[items], stops, weights)

    def _spans(self, owners: Ints, items: Ints, origins: Floats, stops: Floats, weights: Floats) -> Spans:
        """In a filtered log, leave out the ticks until the item was large enough."""
        if not self.log.allows_for_filter:
            return Spans(owners, None, stops, weights)
        starts = self.log.clock.ticks(self.log.admitted[items] - origins) + 1
        return Spans(owners, starts.clip(0, stops), stops, weights)


@dataclass(frozen=True, eq=False)
class Trials:
    """`parts` hold the whole log, or a sample of its items if it is very large. All else is of the whole log.

    An adoption is an action that follows an influencer's. A failure is a trial that no adoption followed.
    """

    log: Log
    parts: list[Part]
    by_item: Floats
    inner_by_item: Floats
    adoption_count: int
    failure_count: int

    @property
    def fitted_items(self) -> int:
        return sum(part.log.item_count for part in self.parts)

    def lag_bins(self) -> Bins:
        bins = self._bins(lambda part: part.influences().lags)
        return bins.cut_at(float(self.log.clock.ticks_within(self.log.window)))

    def age_bins(self) -> Bins:
        """On a dense network, exposure grows smoothly with age, so the arcs would take up what coarse steps miss."""
        return self._bins(
            lambda part: part.log.ages(), min(1 + len(self.log.items) // _ACTIONS_PER_FINENESS, _FINEST)
        )

    def _bins(self, delays_of: Callable[[Part], Floats], fineness: int = 1) -> Bins:
        samples, longest = [], 0.0
        for part in self.parts:
            delays = delays_of(part)
            samples.append(delays[:: 1 + len(delays) // _SAMPLED_DELAYS].copy())
            longest = max(longest, delays.max(initial=0))
        return Bins.around(np.concatenate(samples), longest, fineness)


def count_trials(log: Log, rng: np.random.Generator) -> Trials:
    parts: list[Part] = []
    counts, inner_counts = [], []
    adoptions = followed = inner_total = 0
    for part in map(_part_of, inner_arcs(log)):
        items = part.log.items[part.inner.tails]
        followers = part.log.sum_by_item(part.log.followers())
        counts.append(followers - np.bincount(items[~part.is_trial], minlength=len(followers)))
        inner_counts.append(np.bincount(items, minlength=len(followers)))
        adoptions += int(part.influenced.sum())
        followed += len(part.prompt_influences().heads)
        inner_total += len(items)
        parts = [*parts, part] if inner_total <= _MOST_INNER_ARCS else []
    by_item = np.concatenate(counts)
    inner_by_item = np.concatenate(inner_counts).astype(np.float64)
    if not parts:
        sample = log.sample(inner_by_item + 1, _MOST_INNER_ARCS, FEWEST_ITEMS, rng)
        parts = list(map(_part_of, inner_arcs(sample)))
    return Trials(log, parts, by_item, inner_by_item, adoptions, int(by_item.sum()) - followed)


def _part_of(inner: InnerArcs) -> Part:
    return Part(inner, *find_trials(inner))
