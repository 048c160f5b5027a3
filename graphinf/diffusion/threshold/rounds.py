"""The size and the depth of the threshold cascade from every node's neighbourhood.

Algorithm: each cascade is run by itself, round by round. Leaves that nothing tells apart share one run.
Invariant: `deficit` and `waiting` are back at their starting values after each cascade.
Cost: the arcs out of the active nodes, for each neighbourhood: n·m at worst.
"""

import numpy as np

from graphinf.diffusion.threshold.cascade import ThresholdSystem, activate, node_chunks, push, round_limit
from graphinf.diffusion.threshold.leaves import Folded, fold_leaves
from graphinf.graph.arcs import Arcs
from graphinf.runtime import map_chunks
from graphinf.runtime.jit import Ints, kernel, subkernel


def cascades_by_round(
    system: ThresholdSystem, neighborhoods: Arcs, radius: int, steps: int | None
) -> tuple[Ints, Ints]:
    """Start from all within `radius` arcs of each node in `neighborhoods`; return the sizes and the depths."""
    folded = fold_leaves(system)
    _, centres, twin_of = np.unique(
        _roles(folded.parents, neighborhoods), return_index=True, return_inverse=True
    )
    shared = (folded, neighborhoods, centres, radius, round_limit(steps))
    parts = list(map_chunks(_from_each, shared, node_chunks(len(centres)), "Threshold cascades"))
    sizes, depths = np.concatenate([np.empty((2, 0), np.int64), *parts], axis=1)[:, twin_of]
    return sizes, depths


def _roles(parents: Ints, neighborhoods: Arcs) -> Ints:
    """Number the nodes so that leaves whom nothing tells apart, and so whose results agree, share a number."""
    size = len(parents)
    ties = 2 * neighborhoods.degrees() + neighborhoods.in_degrees()
    return np.where(parents < 0, np.arange(size), size + 4 * parents.astype(np.int64) + ties)


@subkernel
def _seed_neighborhood(neighborhoods: Arcs, centre: int, radius: int, deficit: Ints, active: Ints) -> int:
    indptr, indices, _ = neighborhoods
    count, expanded = activate(centre, deficit, active, 0), 0
    for _ in range(radius):
        rim_start, expanded = expanded, count
        if rim_start == count:
            break
        for position in range(rim_start, expanded):
            for arc in range(indptr[active[position]], indptr[active[position] + 1]):
                count = activate(indices[arc], deficit, active, count)
    return count


@subkernel
def _count_waiting(parents: Ints, active: Ints, seeds: int, waiting: Ints, change: int) -> None:
    """A leaf among the seeds is not waiting for its parent."""
    for position in range(seeds):
        if parents[active[position]] >= 0:
            waiting[parents[active[position]]] += change


@subkernel
def _reset(system: ThresholdSystem, deficit: Ints, active: Ints, count: int) -> None:
    indptr, indices, _, thresholds, _ = system
    if count > len(thresholds) // 64:
        for node in range(len(thresholds)):
            deficit[node] = thresholds[node]
        return
    for position in range(count):
        node = active[position]
        deficit[node] = thresholds[node]
        for arc in range(np.uint32(indptr[node]), np.uint32(indptr[node + 1])):
            deficit[np.uint32(indices[arc])] = thresholds[np.uint32(indices[arc])]


@kernel
def _from_each(
    folded: Folded, neighborhoods: Arcs, centres: Ints, radius: int, steps: int, start: int, stop: int
) -> Ints:
    system, leaves, parents = folded
    thresholds = system.thresholds
    deficit, active, waiting = thresholds.copy(), np.empty(len(thresholds), np.int32), leaves.copy()
    found = np.empty((2, stop - start), np.int64)
    for turn in range(start, stop):
        seeds = count = _seed_neighborhood(neighborhoods, centres[turn], radius, deficit, active)
        _count_waiting(parents, active, seeds, waiting, -1)
        pushed = depth = leaf_count = 0
        while depth < steps:
            frontier_end, before = count, count + leaf_count
            if depth == 0:
                for node in system.spontaneous:
                    count = activate(node, deficit, active, count)
            for position in range(pushed, frontier_end):
                leaf_count += waiting[np.uint32(active[position])]
                count = push(system, active[position], deficit, active, count)
            pushed = frontier_end
            if count + leaf_count == before:
                break
            depth += 1
        found[0, turn - start], found[1, turn - start] = count + leaf_count, depth
        _count_waiting(parents, active, seeds, waiting, 1)
        _reset(system, deficit, active, count)
    return found
