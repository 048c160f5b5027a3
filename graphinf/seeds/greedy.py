"""Plain greedy for the deterministic threshold model. A gain can grow, so all are taken anew for each seed."""

import numpy as np

from graphinf.diffusion.threshold.cascade import ThresholdSystem, activate, node_chunks, propagate, undo
from graphinf.runtime.jit import Bools, Floats, Ints, int64, kernel
from graphinf.runtime.parallel import map_chunks
from graphinf.seeds.campaign import Campaign


class _Gains:
    def __init__(self, model: ThresholdSystem, campaign: Campaign) -> None:
        self._shared = (
            model.indptr,
            model.indices,
            model.units,
            model.thresholds,
            campaign.values,
            campaign.eligible,
        )
        self._size = len(model.thresholds)
        self._seeds = model.spontaneous.tolist()
        self._latest = np.zeros(self._size)
        self.gained = 0.0

    def scores(self) -> Floats:
        seeds = np.array(self._seeds, np.int32)
        chunks = [(seeds, *span) for span in node_chunks(self._size)]
        self._latest = np.concatenate(list(map_chunks(_gains, self._shared, chunks, "Threshold cascades")))
        return self._latest

    def take(self, node: int) -> None:
        self._seeds.append(node)
        self.gained += self._latest[node]


def greedy_picks(model: ThresholdSystem, campaign: Campaign) -> list[int]:
    def by_rule(per_cost: bool) -> tuple[list[int], float]:
        gains = _Gains(model, campaign)
        return campaign.fill(gains, per_cost=per_cost, frugal=True), gains.gained

    return max(map(by_rule, campaign.greedy_rules), key=lambda outcome: outcome[1])[0]


@kernel
def _gains(
    indptr: Ints,
    indices: Ints,
    units: Ints,
    thresholds: Ints,
    values: Floats,
    eligible: Bools,
    seeds: Ints,
    start: int,
    stop: int,
) -> Floats:
    """Return the value that each node from `start` to `stop` would add to the seeds' cascade."""
    deficit, active = thresholds.copy(), np.empty(len(thresholds) + 1, np.int32)
    count = zero = int64(0)
    for seed in seeds:
        count = activate(seed, deficit, active, count)
    count = propagate(indptr, indices, units, deficit, active, zero, count)
    gains = np.zeros(stop - start)
    for node in range(start, stop):
        if eligible[node]:
            end = propagate(
                indptr, indices, units, deficit, active, count, activate(node, deficit, active, count)
            )
            for place in range(count, end):
                gains[node - start] += values[active[place]]
            undo(indptr, indices, units, deficit, active, count, end)
    return gains
