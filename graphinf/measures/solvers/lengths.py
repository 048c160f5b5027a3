"""Shortest paths by length: each node's distances from the sources, and its share of the paths between others.

Algorithm: Dijkstra's search on a four-way heap, then Brandes' (2001) accumulation.
Invariant: an arc is on a shortest path only if its tail was settled first, so those arcs form no cycle however
lengths round.
Cost: m + n log n for each source, in linear memory.
"""

from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from graphinf.graph.arcs import Arcs
from graphinf.graph.core import Graph
from graphinf.measures.solvers.sources import chunks_by_cost, search_costs
from graphinf.runtime import InputError, map_chunks, option, warn
from graphinf.runtime.jit import Floats, Ints, kernel, subkernel

Weights: TypeAlias = Literal["ignore", "length", "strength"]

# Paths whose lengths differ only by rounding, as 0.1 + 0.2 and 0.3 do, are equally short.
_EQUAL = 1 + 1e-12
_LONGEST = 1e290


class _Search(NamedTuple):
    """`order` lists the settled nodes. The i-th's arcs that may be on shortest paths start at `onward_ptr[i]`."""

    distances: Floats  # by node; infinite until it is found
    order: Ints
    heap: Ints
    heap_keys: Floats
    slots: Ints  # by node: its place in the heap or, once it is settled, in `order`
    onward_ptr: Ints
    onward: Ints


def arcs_with_lengths(graph: Graph, weights: Weights, name: str) -> Arcs:
    arcs = graph.out_arcs
    if weights == "ignore":
        return arcs._replace(weights=np.ones(len(arcs.indices)))
    if not graph.weighted:
        raise InputError(f"{name}: weights={weights} needs edge weights, and this network has none.")
    if weights == "length" and graph.simplification.added_weights and graph.simplification.rule != "sum":
        warn(
            f"{name}: the lengths of repeated edges were added up, which makes those edges longer. Say "
            f"{option('repeats', 'min')} to keep the shortest, or {option('repeats', 'sum')} if that is meant."
        )
    lengths = arcs.weights.copy() if weights == "length" else 1 / arcs.weights
    if not lengths.max(initial=0) < _LONGEST:
        raise InputError(f"{name}: the lengths are too large to add up. Scale the weights.")
    return arcs._replace(weights=lengths)


def length_sums(arcs: Arcs, sources: Ints, label: str) -> tuple[Floats, Floats]:
    """Return how many other sources reach each node, and their distances to it added up."""
    parts = map_chunks(_sum_distances, (arcs, sources), chunks_by_cost(search_costs(arcs, sources)), label)
    counts, totals = sum(parts, np.zeros((2, len(arcs.indptr) - 1)))
    return counts, totals


def dependencies(arcs: Arcs, sources: Ints, watched: int = 0) -> tuple[Floats, Floats]:
    """Return the paths from `sources` through each node; and for each source, those through `watched`."""
    through, by_source = np.zeros(len(arcs.indptr) - 1), [np.empty(0)]
    chunks = chunks_by_cost(search_costs(arcs, sources))
    for part, own in map_chunks(_accumulate, (arcs, sources, watched), chunks, "betweenness"):
        through += part
        by_source.append(own)
    return through, np.concatenate(by_source)


@kernel
def _new_search(size: int, arcs: int) -> _Search:
    by_node = np.zeros((4, size + 1), np.uint32)
    distances, keys = np.full(size, np.inf), np.full(size + 4, np.inf)
    return _Search(
        distances, by_node[0], by_node[1], keys, by_node[2], by_node[3], np.empty(arcs + 1, np.uint32)
    )


@kernel
def _sum_distances(arcs: Arcs, sources: Ints, start: int, stop: int) -> Floats:
    size = len(arcs.indptr) - 1
    sums, search = np.zeros((2, size)), _new_search(size, len(arcs.indices))
    for source in sources[start:stop]:
        for node in search.order[: _settle_all(arcs, source, search)]:
            sums[0, node] += node != source
            sums[1, node] += search.distances[node]
            search.distances[node] = np.inf
    return sums


@kernel
def _accumulate(arcs: Arcs, sources: Ints, watched: int, start: int, stop: int) -> tuple[Floats, Floats]:
    size = len(arcs.indptr) - 1
    through, by_source = np.zeros(size), np.zeros(stop - start)
    paths, pull, search = np.zeros(size), np.empty(size), _new_search(size, len(arcs.indices))
    distances, order, _, _, slots, onward_ptr, onward = search
    for index in range(start, stop):
        found = _settle_all(arcs, sources[index], search)
        paths[0], kept, first = 1, 0, 0
        # From here on, all goes by place in `order`, and `onward` keeps the heads of the arcs that proved shortest.
        for place in range(found):
            distance, last = distances[order[place]], onward_ptr[place + 1]
            for arc in onward[first:last]:
                head = np.uint32(arcs.indices[arc])
                if slots[head] > place and distance + arcs.weights[arc] <= distances[head] * _EQUAL:
                    onward[kept] = slots[head]
                    paths[slots[head]] += paths[place]
                    kept += 1
            first, onward_ptr[place + 1] = last, kept
        for place in range(found - 1, -1, -1):
            node, total = order[place], 0.0
            for later in onward[onward_ptr[place] : onward_ptr[place + 1]]:
                total += pull[later]
            share = paths[place] * total if place else 0.0
            through[node] += share
            by_source[index - start] += share if node == watched else 0.0
            pull[place] = total + 1 / paths[place]
            paths[place], distances[node] = 0, np.inf
    return through, by_source


@subkernel
def _settle_all(arcs: Arcs, source: int, search: _Search) -> int:
    """Search from the source, and return how many nodes it reached."""
    indptr, heads, lengths = arcs
    distances, order, heap, keys, slots, onward_ptr, onward = search
    distances[source] = 0
    _lift(np.uint32(source), 0.0, np.uint64(0), search)
    waiting, found, listed = np.uint64(1), 0, np.uint32(0)
    while waiting:
        node, distance = heap[0], keys[0]
        waiting -= np.uint64(1)
        _refill_top(waiting, search)
        order[found], slots[node] = node, found
        found += 1
        for arc in range(np.uint32(indptr[node]), np.uint32(indptr[node + 1])):
            head, offer = np.uint32(heads[arc]), distance + lengths[arc]
            known = distances[head]
            if offer <= known * _EQUAL:
                onward[listed] = arc
                listed += np.uint32(1)
                if offer < known:
                    distances[head] = offer
                    _lift(head, offer, waiting if known == np.inf else np.uint64(slots[head]), search)
                    waiting += np.uint64(known == np.inf)
        onward_ptr[found] = listed
    return found


@subkernel
def _lift(node: np.uint32, key: float, slot: np.uint64, search: _Search) -> None:
    heap, keys, slots = search.heap, search.heap_keys, search.slots
    while slot:
        parent = (slot - np.uint64(1)) >> np.uint64(2)
        if keys[parent] <= key:
            break
        heap[slot], keys[slot], slots[heap[parent]] = heap[parent], keys[parent], slot
        slot = parent
    heap[slot], keys[slot], slots[node] = node, key, slot


@subkernel
def _refill_top(waiting: np.uint64, search: _Search) -> None:
    """Move the heap's last node down from the top. Keys past the end are infinite, so four children always exist."""
    heap, keys, slots = search.heap, search.heap_keys, search.slots
    node, key, slot = heap[waiting], keys[waiting], np.uint64(0)
    keys[waiting] = np.inf
    if not waiting:
        return
    child = np.uint64(1)
    while child < waiting:
        left = child + np.uint64(keys[child + np.uint64(1)] < keys[child])
        right = child + np.uint64(2) + np.uint64(keys[child + np.uint64(3)] < keys[child + np.uint64(2)])
        child = right if keys[right] < keys[left] else left
        if key <= keys[child]:
            break
        heap[slot], keys[slot], slots[heap[child]] = heap[child], keys[child], slot
        slot, child = child, (child << np.uint64(2)) + np.uint64(1)
    heap[slot], keys[slot], slots[node] = node, key, slot
