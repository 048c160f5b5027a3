"""For an unknown source on an undirected network: what blocking each node saves, and what releasing one costs.

Algorithm: an outbreak is a component of the live edges, so the mean is Σ size × value over components, over n.
Blocking a node leaves the parts that it held together, which one search of a sample finds for all nodes.
Invariant: a sample keeps the blocked nodes' live edges, but no search enters those nodes.
Cost: the nodes and live edges, for each sample. Samples are drawn afresh, and not stored.
"""

import math

import numpy as np

from graphinf.containment.pieces import blank_piece, search_piece
from graphinf.containment.threat import Threat
from graphinf.diffusion.stochastic.live_edges import with_one_chance
from graphinf.runtime import map_chunks, spans
from graphinf.runtime.jit import Bools, Floats, Ints, kernel
from graphinf.runtime.rng import bits, stream_key

_ROUNDS = 50
_VISITS_IN_ALL = 150_000_000
_SAMPLES_PER_ROUND = (8, 1000)
_CHUNKS_PER_ROUND = 4
# Between pricings, a pick's neighbours are taken to save this much less.
_NEIGHBOR_DISCOUNT = 0.9


class ArticulationSavings:
    """An Objective that prices anew after each batch of picks. A blocked node's score is the cost of releasing it."""

    def __init__(self, threat: Threat, effort: float) -> None:
        assert threat.percolation is not None
        self._threat, self._percolation, size = threat, threat.percolation, threat.graph.node_count
        self.blocked = np.zeros(size, np.bool_)
        campaign = threat.campaign
        affordable = (
            campaign.k
            if campaign.costs is None
            else _most_affordable(campaign.costs[campaign.eligible], campaign.budget)
        )
        self.batch = max(1, math.ceil(min(campaign.k, affordable) / _ROUNDS))
        visits = size / 4 - math.expm1(-self._percolation[0]) * len(threat.ends)
        self._samples = int(np.clip(effort * _VISITS_IN_ALL / _ROUNDS / visits, *_SAMPLES_PER_ROUND))
        self._scores, self._taken, self._pricings = np.zeros(size), self.batch, 0

    def scores(self) -> Floats:
        if self._taken >= self.batch:
            self._scores, self._taken = self.price(), 0
        return self._scores

    def take(self, node: int) -> None:
        self.blocked[node] = True
        self._taken += 1
        self._scores[self._threat.graph.out_arcs.heads_of(node)] *= _NEIGHBOR_DISCOUNT

    def price(self, thoroughness: int = 1) -> Floats:
        threat, samples = self._threat, thoroughness * self._samples
        self._pricings += 1
        key, values = stream_key(threat.random_seed, f"pricing {self._pricings}"), threat.campaign.values
        shared = (threat.ends, *self._percolation, self.blocked.copy(), values, key)
        parts = map_chunks(_price, shared, spans(samples, -(-samples // _CHUNKS_PER_ROUND)), "Pricing nodes")
        return (values + sum(parts) / samples) / len(values)


def _most_affordable(costs: Floats, budget: float) -> int:
    return max(1, int(budget / costs.mean())) if costs.any() else len(costs)


@kernel
def _price(
    ends: Ints,
    hazard: float,
    table: Ints,
    blocked: Bools,
    values: Floats,
    key: np.uint64,
    start: int,
    stop: int,
) -> Floats:
    """Return the totals, less each node's own value."""
    size = len(values)
    totals, live = np.zeros(size), np.empty(len(ends), np.uint32)
    indptr, indices = np.zeros(size + 2, np.uint32), np.empty(2 * len(ends), np.uint32)
    piece, released = blank_piece(size), np.flatnonzero(blocked)
    nodes, parents, low, _, seen = piece
    # By place: the count and value of the subtree, and of the parts cut off; and Σ count × value of those parts.
    sums, root_of, met_by = np.empty((size, 5)), np.empty(size, np.uint32), np.full(size, -1)
    wholes = np.empty((size, 2))
    for sample in range(start, stop):
        edges = live[: with_one_chance(len(ends), hazard, table, bits(key, sample), live)]
        _gather(ends, edges, indptr, indices)
        for end in range(2 * len(edges)):
            root = ends[edges[end >> 1], end & 1]
            if seen[root] or blocked[root]:
                continue
            count = search_piece(indptr, indices, blocked, root, size, piece)
            for place in range(count):
                root_of[nodes[place]] = root
                sums[place, 0], sums[place, 1] = 1, values[nodes[place]]
                sums[place, 2], sums[place, 3], sums[place, 4] = 0, 0, 0
            for place in range(count - 1, 0, -1):
                parent, members, worth = parents[place], sums[place, 0], sums[place, 1]
                sums[parent, 0] += members
                sums[parent, 1] += worth
                if low[place] >= parent:
                    sums[parent, 2] += members
                    sums[parent, 3] += worth
                    sums[parent, 4] += members * worth
            wholes[root, 0], wholes[root, 1] = members, worth = sums[0, 0], sums[0, 1]
            for place in range(count):
                own = values[nodes[place]]
                rest = (members - 1 - sums[place, 2]) * (worth - own - sums[place, 3])
                totals[nodes[place]] += members * worth - sums[place, 4] - rest - own
        for node in released:
            members, worth, apart = 1.0, values[node], values[node]
            for arc in range(indptr[node], indptr[node + 1]):
                root = root_of[indices[arc]]
                if not blocked[indices[arc]] and met_by[root] != sample * size + node:
                    met_by[root] = sample * size + node
                    members, worth = members + wholes[root, 0], worth + wholes[root, 1]
                    apart += wholes[root, 0] * wholes[root, 1]
            totals[node] += members * worth - apart
        for each in range(size):
            seen[each] = 0
    return totals


@kernel
def _gather(ends: Ints, edges: Ints, indptr: Ints, indices: Ints) -> None:
    """Put some edges in compressed rows, both ways."""
    for node in range(len(indptr)):
        indptr[node] = 0
    for edge in edges:
        indptr[ends[edge, 0] + np.uint32(2)] += 1
        indptr[ends[edge, 1] + np.uint32(2)] += 1
    total = np.uint32(0)
    for node in range(len(indptr)):
        indptr[node] = total = np.uint32(total + indptr[node])
    for edge in edges:
        for side in range(2):
            row = ends[edge, side] + np.uint32(1)
            indices[indptr[row]] = ends[edge, 1 - side]
            indptr[row] += 1
