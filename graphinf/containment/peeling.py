"""Nodes in order of the highest degree among those that are left.

Algorithm: a heap whose stale entries are put back when they come up. For CoreHD, nodes with under two neighbours
are peeled off after each removal, and the order ends with the 2-core.
Invariant: `degrees` counts each present node's arcs to present nodes, and its heap entry is at least that.
Cost: the arcs, times the logarithm of the nodes.
"""

import heapq

import numpy as np

from graphinf.graph.arcs import Arcs
from graphinf.runtime.jit import Bools, Ints, interpretable, kernel
from graphinf.seeds.campaign import Campaign


def core_order(ties: Arcs, campaign: Campaign) -> Ints:
    """Return the eligible nodes that CoreHD removes to empty the 2-core."""
    return _by_degree(ties, ties, campaign.eligible, campaign.chosen.astype(np.int64), 2)


def removal_order(outward: Arcs, inward: Arcs, campaign: Campaign, *, in_core: bool) -> Ints:
    """Return all eligible nodes."""
    first = core_order(outward, campaign) if in_core else np.empty(0, np.int64)
    gone = np.r_[campaign.chosen, first].astype(np.int64)
    return np.concatenate([first, _by_degree(outward, inward, campaign.eligible, gone, 0)])


@interpretable
@kernel
def _by_degree(outward: Arcs, inward: Arcs, eligible: Bools, gone: Ints, least_degree: int) -> Ints:
    size = len(eligible)
    degrees, absent = np.empty(size, np.int64), np.zeros(size, np.bool_)
    leaving, order, count, waiting = np.empty(size, np.int64), np.empty(size, np.int64), 0, 0
    for node in gone:
        absent[node] = True
    # One number holds both keys: the highest degree first, then the lowest position.
    heap = [0] * size
    for node in range(size):
        degrees[node] = outward.indptr[node + 1] - outward.indptr[node]
        heap[node] = node - degrees[node] * size
        if absent[node] or degrees[node] < least_degree:
            absent[node], leaving[waiting] = True, node
            waiting += 1
    heapq.heapify(heap)
    while heap:
        while waiting:
            waiting -= 1
            node = leaving[waiting]
            for other in inward.indices[inward.indptr[node] : inward.indptr[node + 1]]:
                degrees[other] -= 1
                if degrees[other] < least_degree and not absent[other]:
                    absent[other], leaving[waiting] = True, other
                    waiting += 1
        entry = heapq.heappop(heap)
        node = entry % size
        if absent[node] or not eligible[node]:
            continue
        if entry == node - degrees[node] * size:
            order[count], absent[node], leaving[0], waiting = node, True, node, 1
            count += 1
        else:
            heapq.heappush(heap, node - degrees[node] * size)
    return order[:count]
