"""The fewest and the most seeds that each group may have.

Without a budget, the sets that can still be completed form a matroid, in which greedy reaches half of the optimum.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from graphinf.graph.partition import Partition
from graphinf.runtime import InputError, option, plural, warn
from graphinf.runtime.jit import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Quotas:
    """By group, how many picks are `needed` and for how many there is `room`. Nodes with no group have no quota."""

    groups: Partition
    needed: Ints
    room: Ints
    eligible: Bools
    costs: Floats | None

    def needed_after(self, picks: list[int]) -> Ints:
        needed: Ints = np.maximum(self.needed - self._tally(picks), 0)
        return needed

    def _tally(self, nodes: "list[int] | Bools") -> Ints:
        return np.bincount(self.groups.codes[nodes], minlength=len(self.needed))

    def allow(self, picks: list[int], places: int, money: float) -> Bools:
        """Flag the nodes after which the quotas can still be met, with the `places` and the `money` that are left."""
        codes, needed = self.groups.codes, self.needed_after(picks)
        is_open = needed > 0 if needed.sum() >= places else self._tally(picks) < self.room
        if self.costs is None or not needed.any():
            return is_open[codes]
        reserved, dearest = self._cheapest(picks), np.zeros(len(needed))
        np.maximum.at(dearest, codes[reserved], self.costs[reserved])
        spare = max(money - math.fsum(self.costs[reserved]), 0)
        return is_open[codes] & (self.costs - dearest[codes] <= spare)

    @cached_property
    def _by_cost(self) -> Ints:
        assert self.costs is not None
        nodes = np.flatnonzero(self.eligible)
        return nodes[np.lexsort((self.costs[nodes], self.groups.codes[nodes]))]

    def _cheapest(self, picks: list[int]) -> Ints:
        """Return the cheapest nodes that would meet the quotas."""
        nodes = self._by_cost[~np.isin(self._by_cost, picks)]
        return nodes[self.groups.places_among(nodes) < self.needed_after(picks)[self.groups.codes[nodes]]]

    def best_sum(self, nodes: Ints, gains: Floats, k: int) -> float:
        """Return the most that these nodes' gains add up to in an allowed set."""
        order = np.lexsort((-gains, self.groups.codes[nodes]))
        codes, places, gains = (
            self.groups.codes[nodes[order]],
            self.groups.places_among(nodes[order]),
            gains[order],
        )
        is_forced = places < self.needed[codes]
        others = np.sort(gains[~is_forced & (places < self.room[codes])])[::-1]
        return float(gains[is_forced].sum() + others[: k - self.needed.sum()].sum())

    def check(self, least: int | None, most: int | None, k: int | None, budget: float) -> None:
        """Say which quota cannot be met, and why."""
        groups, candidates, needed = self.groups, self._tally(self.eligible), int(self.needed.sum())
        at_least, at_most = option("min_per_group", least), option("max_per_group", most)
        if len(short := np.flatnonzero(candidates < self.needed)):
            affordable = "" if self.costs is None else " within the budget"
            raise InputError(
                f"{at_least} cannot be met: there are too few candidates{affordable} in {groups.named(short)}."
            )
        if k is not None and needed > k:
            raise InputError(
                f"{at_least} cannot be met: {groups.counted(int(np.count_nonzero(self.needed)))} need "
                f"{plural(needed, 'more seed')}, and k is {k:,}."
            )
        # Under a budget, k is only a limit.
        wanted = k if self.costs is None else None
        if (room := int(np.minimum(candidates, self.room).sum())) < (wanted or 1):
            raise InputError(
                f"{at_most} leaves room for {plural(room, 'more seed')} in {groups.counted(groups.count)}"
                + ("." if wanted is None else f", and k is {k:,}.")
            )
        if self.costs is not None and (price := math.fsum(self.costs[self._cheapest([])])) > budget:
            raise InputError(
                f"{at_least} cannot be met: the cheapest such seeds cost {price:g}, and the budget is {budget:g}."
            )


def plan_quotas(
    groups: Partition,
    least: int | None,
    most: int | None,
    chosen: Ints,
    eligible: Bools,
    costs: Floats | None,
) -> Quotas:
    """Seeds that were chosen beforehand count towards their group's quota."""
    size = len(eligible)
    had = np.bincount(groups.codes[chosen], minlength=groups.count + 1)
    needed, room = (np.maximum(min(each, size + 1) - had, 0) for each in (least or 0, most or size))
    if most is not None and len(over := np.flatnonzero(had[:-1] > most)):
        limit = option("max_per_group", most)
        warn(f"The chosen seeds already exceed {limit} in {groups.named(over)}, which gets no more.")
    needed[-1], room[-1] = 0, size
    return Quotas(groups, needed, room, eligible, costs)
