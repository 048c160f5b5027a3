"""The threshold cascade from every node's circle, each run by itself so that its rounds can be counted."""

import numpy as np

from graphinf.diffusion.model import Threshold
from graphinf.diffusion.threshold.cascade import (
    ThresholdSystem,
    activate,
    node_chunks,
    push,
    round_limit,
    threshold_system,
)
from graphinf.diffusion.threshold.leaves import fold_leaves
from graphinf.graph.arcs import Arcs
from graphinf.graph.core import Graph
from graphinf.runtime.jit import Ints, kernel, subkernel
from graphinf.runtime.parallel import map_chunks


def solo_spreads(graph: Graph, model: Threshold) -> Ints:
    """Return how many nodes each node activates as the only seed, itself included."""
    return cascades_by_round(threshold_system(graph, model.threshold), graph.downstream, 0, model.steps)[0]


def cascades_by_round(
    model: ThresholdSystem, neighborhoods: Arcs, radius: int, steps: int | None
) -> tuple[Ints, Ints]:
    """Start from all within `radius` arcs of each node in `neighborhoods`; return the sizes and the depths."""
    folded, leaves, parents = fold_leaves(model)
    _, centres, twin_of = np.unique(_roles(parents, neighborhoods), return_index=True, return_inverse=True)
    shared = (
        *folded,
        leaves,
        parents,
        neighborhoods.indptr,
        neighborhoods.indices,
        centres,
        radius,
        round_limit(steps),
    )
    parts = list(map_chunks(_from_each_neighborhood, shared, node_chunks(len(centres)), "Threshold cascades"))
    sizes, depths = np.concatenate([np.empty((2, 0), np.int64), *parts], axis=1)[:, twin_of]
    return sizes, depths


def _roles(parents: Ints, neighborhoods: Arcs) -> Ints:
    """Number the nodes so that followers whom nothing tells apart, and so whose results agree, share a number."""
    size = len(parents)
    ties = 2 * neighborhoods.degrees() + np.bincount(neighborhoods.indices, minlength=size)
    return np.where(parents < 0, np.arange(size), size + 4 * parents.astype(np.int64) + ties)


@subkernel
def _seed_neighborhood(
    indptr: Ints, indices: Ints, centre: int, radius: int, deficit: Ints, active: Ints
) -> int:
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
    """A follower among the seeds is not waiting for its leader."""
    for position in range(seeds):
        if parents[active[position]] >= 0:
            waiting[parents[active[position]]] += change


@subkernel
def _reset(indptr: Ints, indices: Ints, thresholds: Ints, deficit: Ints, active: Ints, count: int) -> None:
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
def _from_each_neighborhood(
    indptr: Ints,
    indices: Ints,
    units: Ints,
    thresholds: Ints,
    spontaneous: Ints,
    leaves: Ints,
    parents: Ints,
    circle_indptr: Ints,
    circle_indices: Ints,
    centres: Ints,
    radius: int,
    steps: int,
    start: int,
    stop: int,
) -> Ints:
    deficit, active, waiting = thresholds.copy(), np.empty(len(thresholds), np.int32), leaves.copy()
    found = np.empty((2, stop - start), np.int64)
    for turn in range(start, stop):
        seeds = count = _seed_neighborhood(
            circle_indptr, circle_indices, centres[turn], radius, deficit, active
        )
        _count_waiting(parents, active, seeds, waiting, -1)
        pushed = depth = leaf_count = 0
        while depth < steps:
            frontier_end, before = count, count + leaf_count
            for position in range(len(spontaneous) if depth == 0 else 0):
                count = activate(spontaneous[position], deficit, active, count)
            for position in range(pushed, frontier_end):
                leaf_count += waiting[np.uint32(active[position])]
                count = push(indptr, indices, units, active[position], deficit, active, count)
            pushed = frontier_end
            if count + leaf_count == before:
                break
            depth += 1
        found[0, turn - start], found[1, turn - start] = count + leaf_count, depth
        _count_waiting(parents, active, seeds, waiting, 1)
        _reset(indptr, indices, thresholds, deficit, active, count)
    return found
