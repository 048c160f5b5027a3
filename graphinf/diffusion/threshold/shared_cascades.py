"""The size of the threshold cascade from every node's circle, sharing work between circles.

A cascade only grows with its seeds, so F(A ∪ B) = F(F(A) ∪ B). Each circle is listed costliest member first,
and circles are visited in dictionary order. Moving to the next one undoes only the members that differ, so the
thousands of followers of one hub pay for its cascade once.
"""

import numpy as np

from graphinf.diffusion.threshold.cascade import ThresholdSystem, activate, node_chunks, propagate, undo
from graphinf.diffusion.threshold.leaves import fold_leaves
from graphinf.runtime.jit import Ints, kernel, subkernel
from graphinf.runtime.parallel import map_chunks

# Circles are ordered by this many of their first members; later ones are cheap.
_SORTED_MEMBERS = 3


def cascade_sizes(model: ThresholdSystem, member_indptr: Ints, member_of: Ints) -> Ints:
    """Return |F(circle)| for each node. A node is in its own circle and in those that `member_of` lists for it."""
    folded, leaves, parents = fold_leaves(model)
    sizes_with_leaves = leaves + (parents < 0).astype(np.int32)
    by_cost = _costliest_first(folded.indptr, folded.indices, folded.units, folded.thresholds)
    starts, members, order = _sorted_neighborhoods(member_indptr, member_of, by_cost)
    shared = (*folded, sizes_with_leaves, parents, starts, members, by_cost, order)
    chunks = node_chunks(len(order))
    sizes = np.empty(len(order), np.int64)
    for (start, stop), part in zip(
        chunks, map_chunks(_visit, shared, chunks, "Threshold cascades"), strict=True
    ):
        sizes[order[start:stop]] = part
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


@kernel
def _costliest_first(indptr: Ints, indices: Ints, units: Ints, thresholds: Ints) -> Ints:
    """Order nodes by the arcs visited in the first two rounds when they start alone."""
    cost = np.empty(len(thresholds), np.int32)
    for node in range(len(thresholds)):
        visits = indptr[node + 1] - indptr[node]
        for arc in range(indptr[node], indptr[node + 1]):
            head = indices[arc]
            visits += (indptr[head + 1] - indptr[head]) * (units[arc] >= thresholds[head])
        cost[node] = visits
    highest = cost.max() if len(cost) else 0
    return _order_by((highest - cost).astype(np.int32), np.arange(len(cost), dtype=np.int32), highest + 1)


@kernel
def _sorted_neighborhoods(member_indptr: Ints, member_of: Ints, by_cost: Ints) -> tuple[Ints, Ints, Ints]:
    """Return each circle as ascending places in `by_cost`, and the circles in dictionary order."""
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
    return starts, members, order


@kernel
def _visit(
    indptr: Ints,
    indices: Ints,
    units: Ints,
    thresholds: Ints,
    spontaneous: Ints,
    sizes_with_leaves: Ints,
    parents: Ints,
    starts: Ints,
    members: Ints,
    by_cost: Ints,
    order: Ints,
    start: int,
    stop: int,
) -> Ints:
    deficit, active = thresholds.copy(), np.empty(len(thresholds) + 1, np.int32)
    count = 0
    for node in spontaneous:
        count = activate(node, deficit, active, count)
    count = propagate(indptr, indices, units, deficit, active, 0, count)

    # The circle now active is members[held : held + depth]. Its first i members turn counts[i] nodes,
    # which stand for totals[i].
    counts, totals = np.empty(len(thresholds) + 1, np.int64), np.empty(len(thresholds) + 1, np.int64)
    counts[0], totals[0], held, depth = count, _total(sizes_with_leaves, active, 0, count), 0, 0
    sizes = np.empty(stop - start, np.int64)
    for turn in range(start, stop):
        centre = order[turn]
        first, length = starts[centre], starts[centre + 1] - starts[centre]
        common = 0
        while common < min(depth, length) and members[held + common] == members[first + common]:
            common += 1
        undo(indptr, indices, units, deficit, active, counts[common], counts[depth])
        for member in range(common, length):
            before = counts[member]
            seeded = activate(by_cost[members[first + member]], deficit, active, before)
            counts[member + 1] = propagate(indptr, indices, units, deficit, active, before, seeded)
            totals[member + 1] = totals[member] + _total(
                sizes_with_leaves, active, before, counts[member + 1]
            )
        held, depth = first, length
        # A follower is in no circle but its own and its leader's, so only the centre can be left uncounted.
        sizes[turn - start] = totals[depth] + (parents[centre] >= 0 and deficit[parents[centre]] > 0)
    return sizes


@subkernel
def _total(sizes_with_leaves: Ints, active: Ints, start: int, stop: int) -> int:
    total = 0
    for position in range(start, stop):
        total += sizes_with_leaves[np.uint32(active[position])]
    return total
