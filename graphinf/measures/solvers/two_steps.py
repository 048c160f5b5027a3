"""What lies two steps upstream of each node: how many nodes, and their weighted values.

Algorithm: a two-step search from each node, never squaring the adjacency matrix. Nodes that share their busiest
predecessor, the hub, read its arcs once between them.
Invariant: `feeds` and `met` are stamped with the present hub and node, so nothing is cleared between nodes.
Cost: one step for each walk of two arcs that avoids the hub, in linear memory.
"""

from typing import NamedTuple

import numpy as np

from graphinf.graph.arcs import Arcs
from graphinf.measures.solvers.sources import busiest_neighbors, chunks_by_cost
from graphinf.runtime import map_chunks
from graphinf.runtime.jit import Floats, Ints, interpretable, kernel


class TwoSteps(NamedTuple):
    """For each node i, over the nodes w ≠ i that have a walk w→j→i, each taken once."""

    counts: Ints
    # Σ value(w) · the largest factor(w→j)·factor(j→i).
    totals: Floats
    # How many nodes are one or two steps upstream.
    within: Ints


def two_steps(upstream: Arcs, values: Floats, label: str) -> TwoSteps:
    """Look two steps back, given a value for each node. The arcs' weights, all positive, are the factors."""
    hubs, degrees = busiest_neighbors(upstream), upstream.degrees()
    nodes = np.flatnonzero(hubs >= 0)
    nodes = nodes[np.argsort(hubs[nodes], kind="stable")]
    costs = upstream.sums_of(degrees + 1.0)[nodes] - degrees[hubs[nodes]]
    chunks = chunks_by_cost(costs)
    found = TwoSteps(np.zeros_like(degrees), np.zeros(len(hubs)), np.zeros_like(degrees))
    shared = (upstream, values, nodes, hubs)
    for parts, (start, stop) in zip(map_chunks(_look_back, shared, chunks, label), chunks, strict=True):
        for whole, part in zip(found, parts, strict=True):
            whole[nodes[start:stop]] = part
    return found


@interpretable
@kernel
def _look_back(
    upstream: Arcs, values: Floats, nodes: Ints, hubs: Ints, start: int, stop: int
) -> tuple[Ints, Floats, Ints]:
    indptr, tails, factors = upstream
    counts, within = np.empty(stop - start, np.int64), np.empty(stop - start, np.int64)
    totals = np.empty(stop - start)
    # `to_hub` holds for the nodes that `feeds` the present hub, and `best` for those `met` from the present node.
    feeds, to_hub = np.full(len(hubs), -1, np.int32), np.empty(len(hubs))
    met, best = np.full(len(hubs), -1, np.int32), np.empty(len(hubs))
    hub, hub_total = -1, 0.0
    for place, node in enumerate(nodes[start:stop]):
        if hubs[node] != hub:
            hub, hub_total = hubs[node], 0.0
            for arc in range(indptr[hub], indptr[hub + 1]):
                feeds[tails[arc]], to_hub[tails[arc]] = hub, factors[arc]
                hub_total += values[tails[arc]] * factors[arc]
        own = indptr[node]
        while tails[own] != hub:
            own += 1
        from_hub = factors[own]
        count, total = indptr[hub + 1] - indptr[hub], hub_total * from_hub
        if feeds[node] == hub:
            count, total = count - 1, total - values[node] * to_hub[node] * from_hub
        for arc in range(indptr[node], indptr[node + 1]):
            if arc == own:
                continue
            for before in range(indptr[tails[arc]], indptr[tails[arc] + 1]):
                far, factor = np.uint32(tails[before]), factors[before] * factors[arc]
                if far == node:
                    continue
                if met[far] != node:
                    met[far], best[far] = node, to_hub[far] * from_hub if feeds[far] == hub else 0.0
                    count += feeds[far] != hub
                if factor > best[far]:
                    total += values[far] * (factor - best[far])
                    best[far] = factor
        counts[place], totals[place], within[place] = count, total, count
        for near in tails[indptr[node] : indptr[node + 1]]:
            within[place] += met[near] != node and feeds[near] != hub
    return counts, totals, within
