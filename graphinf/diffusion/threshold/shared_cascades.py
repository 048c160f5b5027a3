"""The size of the threshold cascade from every node's neighbourhood: the numerator of LTR.

Algorithm: prefix sharing. A cascade only grows with its seeds, so F(A ∪ B) = F(F(A) ∪ B). Each neighbourhood starts
with its few costliest members, and they are visited in dictionary order of those. Moving to the next undoes only the
members that differ, so the thousands of followers of one hub pay for its cascade once.
Invariant: `active[:counts[i]]` is the cascade of the present neighbourhood's first i members.
Cost: n·m at worst, and near linear where neighbourhoods share hubs. No memory for each arc.
"""

from typing import NamedTuple

import numpy as np

from graphinf.diffusion.threshold.cascade import ThresholdSystem, activate, node_chunks, propagate, undo
from graphinf.diffusion.threshold.leaves import fold_leaves
from graphinf.graph.arcs import Arcs
from graphinf.runtime import map_chunks
from graphinf.runtime.jit import Ints, interpretable, kernel, subkernel
from graphinf.runtime.prefetching import prefetch

# Later members are cheap.
_SHARED_MEMBERS = 3


class _Neighborhoods(NamedTuple):
    """A node with the heads of its arcs in `one`, and if `has_other` in `other`."""

    one: Arcs
    other: Arcs
    has_other: bool


def cascade_sizes(system: ThresholdSystem, neighbors: Arcs, more: Arcs | None = None) -> Ints:
    """Return the sizes. A neighbourhood is a node, its `neighbors` and those in `more`, which may be the same."""
    folded = fold_leaves(system)
    around = _Neighborhoods(neighbors, more or neighbors, more is not None)
    firsts, order = _in_dictionary_order(folded.system, around)
    stands_for = folded.leaves + (folded.parents < 0)
    shared = (folded.system, folded.parents, stands_for, around, firsts, order)
    del folded
    sizes = np.empty(len(order), np.int32)
    chunks = node_chunks(len(sizes))
    for (start, stop), part in zip(
        chunks, map_chunks(_visit, shared, chunks, "Threshold cascades"), strict=True
    ):
        sizes[order[start:stop]] = part
    return sizes


def _in_dictionary_order(system: ThresholdSystem, around: _Neighborhoods) -> tuple[Ints, Ints]:
    """Return the neighbourhoods' costliest members in that order, and their centres."""
    size = len(system.thresholds)
    by_cost = _stable_order(_cheapness(system))
    places = np.empty(size, np.int32)
    places[by_cost] = np.arange(size, dtype=np.int32)
    firsts = _lowest_places(around, places)
    order = np.arange(size, dtype=np.int32)
    for depth in reversed(range(_SHARED_MEMBERS)):
        order = order[_stable_order(firsts[order, depth])]
    for depth in range(_SHARED_MEMBERS):
        firsts[:, depth] = by_cost[firsts[order, depth]]
    return firsts, order


def _stable_order(keys: Ints) -> Ints:
    """With each key's place in its low bits, a plain sort does the work of a much slower stable argsort."""
    packed = np.left_shift(keys, 32, dtype=np.int64)
    packed |= np.arange(len(keys), dtype=np.int32)
    packed.sort()
    return packed.astype(np.int32)


@interpretable
@kernel
def _cheapness(system: ThresholdSystem) -> Ints:
    """Return minus the arcs visited in the first two rounds when each node starts alone."""
    indptr, indices, units, thresholds, _ = system
    cheapness = np.empty(len(thresholds), np.int32)
    for node in range(len(thresholds)):
        visits = indptr[node + 1] - indptr[node]
        for arc in range(indptr[node], indptr[node + 1]):
            head = indices[arc]
            if units[arc] >= thresholds[head]:
                visits += indptr[head + 1] - indptr[head]
        cheapness[node] = -visits
    return cheapness


@interpretable
@kernel
def _lowest_places(around: _Neighborhoods, places: Ints) -> Ints:
    """Return each neighbourhood's lowest few, ascending. A small one repeats its last."""
    size = len(places)
    lowest = np.empty((size, _SHARED_MEMBERS), np.int32)
    for centre in range(size):
        for depth in range(_SHARED_MEMBERS):
            lowest[centre, depth] = size if depth else places[centre]
        for side in range(1 + around.has_other):
            indptr, indices, _ = around.other if side else around.one
            for arc in range(indptr[centre], indptr[centre + 1]):
                place = places[np.uint32(indices[arc])]
                if place < lowest[centre, _SHARED_MEMBERS - 1]:
                    for depth in range(_SHARED_MEMBERS):
                        held = lowest[centre, depth]
                        if place == held:
                            break
                        lowest[centre, depth], place = min(held, place), max(held, place)
        for depth in range(1, _SHARED_MEMBERS):
            if lowest[centre, depth] == size:
                lowest[centre, depth] = lowest[centre, depth - 1]
    return lowest


def _visit(
    system: ThresholdSystem,
    parents: Ints,
    stands_for: Ints,
    around: _Neighborhoods,
    firsts: Ints,
    order: Ints,
    start: int,
    stop: int,
) -> Ints:
    # NumPy asks for huge pages, which count where each arc leads to another page.
    deficit, active = system.thresholds.copy(), np.empty(len(order) + 1, np.int32)
    return _run_cascades(
        system, parents, stands_for, around, firsts[start:stop], order[start:stop], deficit, active
    )


@interpretable
@kernel
def _run_cascades(
    system: ThresholdSystem,
    parents: Ints,
    stands_for: Ints,
    around: _Neighborhoods,
    firsts: Ints,
    centres: Ints,
    deficit: Ints,
    active: Ints,
) -> Ints:
    count = 0
    for node in system.spontaneous:
        count = activate(node, deficit, active, count)
    count = propagate(system, deficit, active, 0, count)

    # The first i members turn counts[i] nodes, which stand for totals[i].
    counts, totals = np.empty(_SHARED_MEMBERS + 1, np.int64), np.empty(_SHARED_MEMBERS + 1, np.int64)
    counts[0], totals[0] = count, _total(stands_for, active, 0, count)
    sizes = np.empty(len(centres), np.int32)
    for turn, centre in enumerate(centres):
        if turn + 2 < len(centres):
            _fetch_ahead(around.one, centres[turn + 2], centres[turn + 1])
            _fetch_ahead(around.other, centres[turn + 2], centres[turn + 1])
        common = 0
        while turn and common < _SHARED_MEMBERS and firsts[turn, common] == firsts[turn - 1, common]:
            common += 1
        undo(system, deficit, active, counts[common], count)
        for member in range(common, _SHARED_MEMBERS):
            before = counts[member]
            seeded = activate(firsts[turn, member], deficit, active, before)
            counts[member + 1] = propagate(system, deficit, active, before, seeded)
            totals[member + 1] = totals[member] + _total(stands_for, active, before, counts[member + 1])
        before = counts[_SHARED_MEMBERS]
        count = _activate_heads(
            around.one, centre, deficit, active, activate(centre, deficit, active, before)
        )
        if around.has_other:
            count = _activate_heads(around.other, centre, deficit, active, count)
        for position in range(before, count):
            prefetch(system.indices, system.indptr[np.uint32(active[position])])
        count = propagate(system, deficit, active, before, count)
        # A leaf is in no neighbourhood but its own and its parent's, so only the centre can be left uncounted.
        uncounted = parents[centre] >= 0 and deficit[parents[centre]] > 0
        sizes[turn] = totals[_SHARED_MEMBERS] + _total(stands_for, active, before, count) + uncounted
    return sizes


@subkernel
def _fetch_ahead(arcs: Arcs, later: int, sooner: int) -> None:
    prefetch(arcs.indptr, later)
    prefetch(arcs.indices, arcs.indptr[sooner])


@subkernel
def _activate_heads(arcs: Arcs, node: int, deficit: Ints, active: Ints, count: int) -> int:
    for arc in range(np.uint32(arcs.indptr[node]), np.uint32(arcs.indptr[node + 1])):
        count = activate(arcs.indices[arc], deficit, active, count)
    return count


@subkernel
def _total(stands_for: Ints, active: Ints, start: int, stop: int) -> int:
    total = 0
    for position in range(start, stop):
        total += stands_for[np.uint32(active[position])]
    return total
