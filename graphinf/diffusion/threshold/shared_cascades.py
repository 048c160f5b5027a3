"""The size of the threshold cascade from every node's neighbourhood: the numerator of LTR.

Algorithm: prefix sharing. A cascade only grows with its seeds, so F(A ∪ B) = F(F(A) ∪ B). Each neighbourhood is
listed costliest member first, and they are visited in dictionary order. Moving to the next undoes only the
members that differ, so the thousands of followers of one hub pay for its cascade once.
Invariant: `active[:counts[i]]` is the cascade of the present neighbourhood's first i members.
Cost: n·m at worst, and near linear where neighbourhoods share hubs.
"""

from typing import NamedTuple

import numpy as np

from graphinf.diffusion.threshold.cascade import ThresholdSystem, activate, node_chunks, propagate, undo
from graphinf.diffusion.threshold.leaves import Folded, fold_leaves
from graphinf.graph.arcs import Arcs
from graphinf.runtime import map_chunks
from graphinf.runtime.jit import Ints, interpretable, kernel, subkernel

# Neighbourhoods are ordered by this many of their first members; later ones are cheap.
_SORTED_MEMBERS = 3


class _Neighborhoods(NamedTuple):
    """Node v's is `members[starts[v]:starts[v + 1]]`, as ascending places in `by_cost`. `order` is dictionary order."""

    starts: Ints
    members: Ints
    by_cost: Ints
    order: Ints


def cascade_sizes(system: ThresholdSystem, member_of: Arcs) -> Ints:
    """Return the sizes. A node is in its own neighbourhood, and in those that `member_of` lists for it."""
    folded = fold_leaves(system)
    neighborhoods = _sorted_neighborhoods(
        member_of.indptr, member_of.indices, _costliest_first(folded.system)
    )
    shared = (folded, folded.leaves + (folded.parents < 0).astype(np.int32), neighborhoods)
    sizes = np.empty(len(neighborhoods.order), np.int64)
    chunks = node_chunks(len(sizes))
    for (start, stop), part in zip(
        chunks, map_chunks(_visit, shared, chunks, "Threshold cascades"), strict=True
    ):
        sizes[neighborhoods.order[start:stop]] = part
    return sizes


@kernel
def _order_by(keys: Ints, order: Ints, key_count: int) -> Ints:
    """Sort `order` stably by its small, whole keys."""
    slots = np.zeros(key_count + 1, np.int32)
    for key in keys:
        slots[key + 1] += 1
    for key in range(key_count):
        slots[key + 1] += slots[key]
    result = np.empty_like(order)
    for item in order:
        result[slots[keys[item]]] = item
        slots[keys[item]] += 1
    return result


@interpretable
@kernel
def _costliest_first(system: ThresholdSystem) -> Ints:
    """Order nodes by the arcs visited in the first two rounds when they start alone."""
    indptr, indices, units, thresholds, _ = system
    cost = np.empty(len(thresholds), np.int32)
    for node in range(len(thresholds)):
        visits = indptr[node + 1] - indptr[node]
        for arc in range(indptr[node], indptr[node + 1]):
            head = indices[arc]
            visits += (indptr[head + 1] - indptr[head]) * (units[arc] >= thresholds[head])
        cost[node] = visits
    highest = cost.max() if len(cost) else 0
    return _order_by((highest - cost).astype(np.int32), np.arange(len(cost), dtype=np.int32), highest + 1)


@interpretable
@kernel
def _sorted_neighborhoods(member_indptr: Ints, member_of: Ints, by_cost: Ints) -> _Neighborhoods:
    size = len(by_cost)
    starts = np.ones(size + 1, np.int64)
    starts[0] = 0
    for centre in member_of:
        starts[centre + 1] += 1
    for centre in range(size):
        starts[centre + 1] += starts[centre]

    members, filled = np.empty(starts[size], np.int32), starts[:size].copy()
    for place in range(size):
        node = by_cost[place]
        members[filled[node]] = place
        filled[node] += 1
        for arc in range(member_indptr[node], member_indptr[node + 1]):
            members[filled[member_of[arc]]] = place
            filled[member_of[arc]] += 1

    order: Ints = np.arange(size, dtype=np.int32)
    keys = np.empty(size, np.int32)
    for depth in range(_SORTED_MEMBERS - 1, -1, -1):
        for centre in range(size):
            keys[centre] = members[min(starts[centre] + depth, starts[centre + 1] - 1)]
        order = _order_by(keys, order, size)
    return _Neighborhoods(starts, members, by_cost, order)


@interpretable
@kernel
def _visit(folded: Folded, stands_for: Ints, neighborhoods: _Neighborhoods, start: int, stop: int) -> Ints:
    system, _, parents = folded
    _, _, _, thresholds, spontaneous = system
    starts, members, by_cost, order = neighborhoods
    deficit, active = thresholds.copy(), np.empty(len(thresholds) + 1, np.int32)
    count = 0
    for node in spontaneous:
        count = activate(node, deficit, active, count)
    count = propagate(system, deficit, active, 0, count)

    # The neighbourhood now active is members[held : held + depth]. Its first i members turn counts[i] nodes,
    # which stand for totals[i].
    counts, totals = np.empty(len(thresholds) + 1, np.int64), np.empty(len(thresholds) + 1, np.int64)
    counts[0], totals[0], held, depth = count, _total(stands_for, active, 0, count), 0, 0
    sizes = np.empty(stop - start, np.int64)
    for turn in range(start, stop):
        centre = order[turn]
        first, length = starts[centre], starts[centre + 1] - starts[centre]
        common = 0
        while common < min(depth, length) and members[held + common] == members[first + common]:
            common += 1
        undo(system, deficit, active, counts[common], counts[depth])
        for member in range(common, length):
            before = counts[member]
            seeded = activate(by_cost[members[first + member]], deficit, active, before)
            counts[member + 1] = propagate(system, deficit, active, before, seeded)
            totals[member + 1] = totals[member] + _total(stands_for, active, before, counts[member + 1])
        held, depth = first, length
        # A leaf is in no neighbourhood but its own and its parent's, so only the centre can be left uncounted.
        sizes[turn - start] = totals[depth] + (parents[centre] >= 0 and deficit[parents[centre]] > 0)
    return sizes


@subkernel
def _total(stands_for: Ints, active: Ints, start: int, stop: int) -> int:
    total = 0
    for position in range(start, stop):
        total += stands_for[np.uint32(active[position])]
    return total
