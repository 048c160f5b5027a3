"""Plain greedy, for a model without reverse-reachable sets. A gain can grow, so all are taken anew for each seed."""

from collections.abc import Callable

import numpy as np

from graphinf.runtime.jit import Floats
from graphinf.seeds.campaign import Campaign


class _Gains:
    def __init__(self, gains_after: Callable[[list[int]], Floats], size: int) -> None:
        self._gains_after = gains_after
        self._seeds: list[int] = []
        self._latest = np.zeros(size)
        self.gained = 0.0

    def scores(self) -> Floats:
        self._latest = self._gains_after(self._seeds)
        return self._latest

    def take(self, node: int) -> None:
        self._seeds.append(node)
        self.gained += self._latest[node]


def greedy_picks(gains_after: Callable[[list[int]], Floats], campaign: Campaign) -> list[int]:
    def by_rule(per_cost: bool) -> tuple[list[int], float]:
        gains = _Gains(gains_after, len(campaign.values))
        return campaign.fill(gains, per_cost=per_cost, frugal=True), gains.gained

    return max(map(by_rule, campaign.greedy_rules), key=lambda outcome: outcome[1])[0]
