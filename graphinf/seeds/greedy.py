"""Plain greedy, for a model without chance. A gain can grow, so all are taken anew for each seed."""

from collections.abc import Callable

import numpy as np

from graphinf.diffusion.model import Model
from graphinf.graph.core import Graph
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


def greedy_picks(graph: Graph, model: Model, campaign: Campaign) -> list[int]:
    gains_after = model.gain_function(graph, campaign.values, campaign.eligible)

    def by_rule(per_cost: bool) -> tuple[list[int], float]:
        gains = _Gains(gains_after, graph.node_count)
        return campaign.fill(gains, per_cost=per_cost, frugal=True), gains.gained

    return max(map(by_rule, campaign.greedy_rules), key=lambda outcome: outcome[1])[0]
