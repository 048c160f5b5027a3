"""What may be chosen, at what cost and to what end, and the one loop that fills a seed set."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from graphinf.graph.audience import values_of
from graphinf.graph.core import Graph
from graphinf.graph.partition import Partition
from graphinf.runtime import InputError, checkpoint, plural
from graphinf.runtime.jit import Bools, Floats, Ints
from graphinf.seeds.constraints import Constraints, GroupConstraints
from graphinf.seeds.quotas import Quotas, plan_quotas

# Three costs of 0.1 fit a budget of 0.3, and scores this close are tied.
_ROUNDING = 1e-12


class Objective(Protocol):
    """Scores for the next seed, given those taken so far."""

    def scores(self) -> Floats: ...

    def take(self, node: int) -> None: ...


@dataclass(frozen=True)
class Campaign:
    """Up to `k` nodes of `eligible`, within `budget`, to join `chosen`. Nodes go by position."""

    k: int
    chosen: Ints
    eligible: Bools
    values: Floats
    costs: Floats | None = None
    budget: float = math.inf
    groups: Partition | None = None
    quotas: Quotas | None = None
    is_fair: bool = False

    @property
    def is_plain(self) -> bool:
        """Whether any k candidates may be picked, so that greedy reaches 1 − 1/e of the optimum."""
        return self.costs is None and self.quotas is None

    @property
    def greedy_rules(self) -> tuple[bool, ...]:
        """The values of `per_cost` to try: under a budget, either alone can do arbitrarily badly."""
        return (False,) if self.costs is None else (True, False)

    def seeds_with(self, picks: list[int]) -> Ints:
        return np.array([*self.chosen, *picks], np.int32)

    def spent(self, picks: list[int]) -> float | None:
        return None if self.costs is None else math.fsum(self.costs[picks])

    def fill(self, objective: Objective, *, per_cost: bool = False, frugal: bool = False) -> list[int]:
        """Give the objective the chosen seeds, then return the further ones that it picks."""
        for node in self.chosen:
            objective.take(node)
        return list(self.picks(objective, [], per_cost=per_cost, frugal=frugal))

    def picks(self, objective: Objective, taken: list[int], *, per_cost: bool, frugal: bool) -> Iterator[int]:
        """Take and yield the best affordable node, the lowest of equals, until the campaign is full.

        `taken` are earlier picks. Under a budget, `frugal` stops once no node scores above 0 and quotas are met.
        """
        barred = np.where(self.eligible, 0.0, -np.inf)
        barred[taken] = -np.inf
        left = self.budget * (1 + _ROUNDING) - (self.spent(taken) or 0)
        taken = list(taken)
        for place in range(len(taken), self.k):
            checkpoint()
            scores = objective.scores()
            if self.costs is not None:
                barred[self.costs > left] = -np.inf
                scores = self._per_cost(scores) if per_cost else scores
            scores = scores + barred
            if self.quotas is not None:
                scores[~self.quotas.allow(taken, self.k - place, left)] = -np.inf
            best = scores.max()
            if frugal and self.costs is not None and place and best <= 0:
                if self.quotas is None:
                    return
                scores[self.quotas.needed_after(taken)[self.quotas.groups.codes] == 0] = -np.inf
                best = scores.max()
            if best == -np.inf:
                return
            node = int(np.argmax(scores >= best - _ROUNDING * abs(best)))
            barred[node] = -np.inf
            left -= self.spent([node]) or 0
            taken.append(node)
            objective.take(node)
            yield node

    def _per_cost(self, scores: Floats) -> Floats:
        assert self.costs is not None
        return scores / np.maximum(self.costs, _ROUNDING * (self.budget or 1))

    def gain_upper_bound(self, gains: Floats) -> float:
        """Return a bound on the sum of these gains over any set that the campaign allows."""
        useful = np.flatnonzero(self.eligible & (gains > 0))
        gains = gains[useful]
        if self.quotas is not None:
            by_count = self.quotas.best_sum(useful, gains, self.k)
        else:
            by_count = np.partition(gains, -self.k)[-self.k :].sum() if len(gains) > self.k else gains.sum()
        if self.costs is None:
            return float(by_count)
        # The best knapsack that may hold a part of a node.
        costs = self.costs[useful]
        free, costs, gains = gains[costs == 0].sum(), costs[costs > 0], gains[costs > 0]
        order = np.argsort(costs / gains)
        costs, gains = costs[order], gains[order]
        shares = np.clip((self.budget * (1 + _ROUNDING) - (np.cumsum(costs) - costs)) / costs, 0, 1)
        return float(min(by_count, free + (shares * gains).sum()))


def plan_campaign(graph: Graph, given: Constraints, barred: Ints | None = None) -> Campaign:
    """Check the constraints against the graph, and put them in positions. `barred` positions are excluded too."""
    k, cost, budget = given.k, given.cost, given.budget
    already = graph.positions(given.chosen, "chosen node")
    excluded = graph.positions(given.exclude, "excluded node")
    if len(both := np.intersect1d(already, excluded)):
        raise InputError(
            f"The node {graph.name_of(both[0])} is both chosen and excluded. Drop it from one list."
        )
    eligible = np.full(graph.node_count, given.candidates is None)
    if given.candidates is not None:
        eligible[graph.positions(given.candidates, "candidate")] = True
    eligible[already] = eligible[excluded] = eligible[excluded if barred is None else barred] = False

    count = int(eligible.sum())
    if not count:
        raise InputError("There are no candidates: no node is left to choose.")
    if k is not None and k > count:
        among = plural(count, "node" if count == graph.node_count else "candidate")
        raise InputError(f"k = {k:,} exceeds the {among}. Ask for at most {count:,}.")
    values = values_of(graph, given.value, given.audience)
    if cost is None or budget is None:
        return Campaign(int(k or count), already, eligible, values)

    # Only a node that can be bought needs a price.
    costs = np.zeros(graph.node_count)
    costs[eligible] = (graph if eligible.all() else graph.subgraph(eligible)).numbers(cost, "cost")
    if (cheapest := costs[eligible].min()) > budget:
        raise InputError(f"A budget of {budget:g} buys nothing: the cheapest candidate costs {cheapest:g}.")
    return Campaign(int(k or count), already, eligible & (costs <= budget), values, costs, float(budget))


def with_groups(
    campaign: Campaign, groups: Partition | None, given: GroupConstraints, k: int | None
) -> Campaign:
    """Check the quotas. `k` is as the user gave it."""
    least, most, quotas = given.min_per_group, given.max_per_group, None
    if groups is not None and (least is not None or most is not None):
        quotas = plan_quotas(groups, least, most, campaign.chosen, campaign.eligible, campaign.costs)
        quotas.check(least, most, k, campaign.budget * (1 + _ROUNDING))
    return replace(campaign, groups=groups, quotas=quotas, is_fair=bool(given.fair))
