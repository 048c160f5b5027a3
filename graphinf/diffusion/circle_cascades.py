"""The threshold cascade from every node's circle, each run by itself so that its rounds can be counted."""

import numpy as np

from graphinf.compiled import Ints, kernel, step
from graphinf.diffusion.followers import without_followers
from graphinf.diffusion.models import Threshold
from graphinf.diffusion.threshold import Influence, influence, node_chunks, push, round_limit, turn_on
from graphinf.graph import Arcs, Graph
from graphinf.parallel import map_chunks


def solo_spreads(graph: Graph, model: Threshold) -> Ints:
    """Return how many nodes each node activates as the only seed, itself included."""
    return cascades_by_round(influence(graph, model.threshold), graph.downstream, 0, model.steps)[0]


def cascades_by_round(model: Influence, circles: Arcs, radius: int, steps: int | None) -> tuple[Ints, Ints]:
    """Start from all within `radius` arcs of each node in `circles`; return the sizes and the depths."""
    folded, followers, leaders = without_followers(model)
    _, centres, twin_of = np.unique(_roles(leaders, circles), return_index=True, return_inverse=True)
    shared = (
        *folded,
        followers,
        leaders,
        circles.indptr,
        circles.indices,
        centres,
        radius,
        round_limit(steps),
    )
    parts = list(map_chunks(_from_each_circle, shared, node_chunks(len(centres)), "Threshold cascades"))
    sizes, depths = np.concatenate([np.empty((2, 0), np.int64), *parts], axis=1)[:, twin_of]
    return sizes, depths


def _roles(leaders: Ints, circles: Arcs) -> Ints:
    """Number the nodes so that followers whom nothing tells apart, and so whose results agree, share a number."""
    size = len(leaders)
    ties = 2 * circles.degrees() + np.bincount(circles.indices, minlength=size)
    return np.where(leaders < 0, np.arange(size), size + 4 * leaders.astype(np.int64) + ties)


@step
def _seed_circle(indptr: Ints, indices: Ints, centre: int, radius: int, lack: Ints, active: Ints) -> int:
    count, expanded = turn_on(centre, lack, active, 0), 0
    for _ in range(radius):
        rim_start, expanded = expanded, count
        if rim_start == count:
            break
        for position in range(rim_start, expanded):
            for arc in range(indptr[active[position]], indptr[active[position] + 1]):
                count = turn_on(indices[arc], lack, active, count)
    return count


@step
def _count_waiting(leaders: Ints, active: Ints, seeds: int, waiting: Ints, change: int) -> None:
    """A follower among the seeds is not waiting for its leader."""
    for position in range(seeds):
        if leaders[active[position]] >= 0:
            waiting[leaders[active[position]]] += change


@step
def _reset(indptr: Ints, indices: Ints, needs: Ints, lack: Ints, active: Ints, count: int) -> None:
    if count > len(needs) // 64:
        for node in range(len(needs)):
            lack[node] = needs[node]
        return
    for position in range(count):
        node = active[position]
        lack[node] = needs[node]
        for arc in range(np.uint32(indptr[node]), np.uint32(indptr[node + 1])):
            lack[np.uint32(indices[arc])] = needs[np.uint32(indices[arc])]


@kernel
def _from_each_circle(
    indptr: Ints,
    indices: Ints,
    units: Ints,
    needs: Ints,
    eager: Ints,
    followers: Ints,
    leaders: Ints,
    circle_indptr: Ints,
    circle_indices: Ints,
    centres: Ints,
    radius: int,
    steps: int,
    start: int,
    stop: int,
) -> Ints:
    lack, active, waiting = needs.copy(), np.empty(len(needs), np.int32), followers.copy()
    found = np.empty((2, stop - start), np.int64)
    for turn in range(start, stop):
        seeds = count = _seed_circle(circle_indptr, circle_indices, centres[turn], radius, lack, active)
        _count_waiting(leaders, active, seeds, waiting, -1)
        pushed = depth = followed = 0
        while depth < steps:
            frontier_end, before = count, count + followed
            for position in range(len(eager) if depth == 0 else 0):
                count = turn_on(eager[position], lack, active, count)
            for position in range(pushed, frontier_end):
                followed += waiting[np.uint32(active[position])]
                count = push(indptr, indices, units, active[position], lack, active, count)
            pushed = frontier_end
            if count + followed == before:
                break
            depth += 1
        found[0, turn - start], found[1, turn - start] = count + followed, depth
        _count_waiting(leaders, active, seeds, waiting, 1)
        _reset(indptr, indices, needs, lack, active, count)
    return found
