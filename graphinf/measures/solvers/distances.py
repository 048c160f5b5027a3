"""For each node, sums over its shortest distances from the sources.

Algorithm: multi-source breadth-first search (Then et al. 2014), 64 sources at once, a bit for each.
Invariant: bit i of `seen[v]` is set once source i has reached v, which it first does at its true distance.
Cost: at most one read of each arc for each source, and nearly 64 times less where sources move together.
"""

from typing import NamedTuple

import numpy as np

from graphinf.graph.arcs import Arcs
from graphinf.measures.solvers.sources import busiest_neighbors, chunks_by_cost, search_costs
from graphinf.runtime import map_chunks
from graphinf.runtime.jit import Floats, Ints, interpretable, kernel, subkernel

_WORD = 64
# A batch reads an arc once for each distance at which its sources arrive, and they mostly arrive together.
_READS_PER_BATCH = 4


class DistanceSums(NamedTuple):
    """For each node: how many other sources reach it, Σ mass(source)·worth(distance), and the longest distance."""

    counts: Ints
    totals: Floats
    farthest: Ints


def distance_sums(
    arcs: Arcs, sources: Ints, worth: Floats, label: str, masses: Floats | None = None
) -> DistanceSums:
    """Search along `arcs` as far as `worth`, which is indexed by distance, goes. Masses are 1 by default."""
    size = len(arcs.indptr) - 1
    sources = sources[arcs.degrees()[sources] > 0]
    # Sources that are next to one hub move through the graph together.
    sources = sources[np.argsort(busiest_neighbors(arcs)[sources], kind="stable")]
    costs = search_costs(arcs, sources, len(worth) - 1)
    batches = _READS_PER_BATCH * np.maximum.reduceat(costs, np.arange(0, len(sources), _WORD))
    chunks = [(_WORD * start, _WORD * stop) for start, stop in chunks_by_cost(batches)]
    shared = (arcs.indptr, arcs.indices, sources, np.empty(0) if masses is None else masses[sources], worth)
    found = DistanceSums(np.zeros(size, np.int64), np.zeros(size), np.zeros(size, np.int32))
    for counts, totals, farthest in map_chunks(_search, shared, chunks, label):
        np.add(found.counts, counts, out=found.counts)
        np.add(found.totals, totals, out=found.totals)
        np.maximum(found.farthest, farthest, out=found.farthest)
    return found


def distances_from(
    arcs: Arcs, node: int, *, weighted: bool = True, limit: float = np.inf
) -> tuple[Ints, Floats]:
    """Return the other nodes that one node reaches, and how far they are."""
    from scipy.sparse.csgraph import dijkstra

    distances = dijkstra(arcs.matrix(weighted), indices=[node], limit=limit)[0]
    distances[node] = np.inf
    reached = np.flatnonzero(np.isfinite(distances))
    return reached, distances[reached]


@interpretable
@kernel
def _search(
    indptr: Ints, heads: Ints, sources: Ints, masses: Floats, worth: Floats, start: int, stop: int
) -> tuple[Ints, Floats, Ints]:
    size = len(indptr) - 1
    counts, totals, farthest = np.zeros(size, np.int32), np.zeros(size), np.zeros(size, np.int32)
    seen, offered, carried = np.zeros(size, np.uint64), np.zeros(size, np.uint64), np.empty(size, np.uint64)
    frontier = np.empty(size, np.uint32)
    touched, met = np.empty(size + 1, np.uint32), np.empty(size + 1, np.uint32)
    mass_by_byte = np.zeros(8 * 256)
    for first in range(start, min(stop, len(sources)), _WORD):
        width = met_count = min(_WORD, len(sources) - first)
        for bit in range(width):
            frontier[bit] = met[bit] = sources[first + bit]
            seen[frontier[bit]] = carried[bit] = np.uint64(1) << np.uint64(bit)
        _tabulate(masses[first : first + width], mass_by_byte)
        for distance in range(1, len(worth)):
            touched_count = _offer(indptr, heads, frontier[:width], carried, offered, touched)
            width = 0
            for node in touched[:touched_count]:
                new = offered[node] & ~seen[node]
                offered[node] = 0
                if not new:
                    continue
                met[met_count] = frontier[width] = node
                met_count += seen[node] == 0
                seen[node] |= new
                carried[width] = new
                width += 1
                count = bit_count(new)
                counts[node] += count
                totals[node] += worth[distance] * (_mass(new, mass_by_byte) if len(masses) else count)
                farthest[node] = max(farthest[node], distance)
            if not width:
                break
        for node in met[:met_count]:
            seen[node] = 0
    return counts, totals, farthest


@subkernel
def _offer(indptr: Ints, heads: Ints, frontier: Ints, carried: Ints, offered: Ints, touched: Ints) -> int:
    """Hand the sources that each frontier node carries to its successors; list those, and return how many."""
    count = 0
    for place, node in enumerate(frontier):
        bits = carried[place]
        for arc in range(np.uint32(indptr[node]), np.uint32(indptr[node + 1])):
            head = touched[np.uint32(count)] = np.uint32(heads[arc])
            count += offered[head] == 0
            offered[head] |= bits
    return count


@subkernel
def _tabulate(masses: Floats, mass_by_byte: Floats) -> None:
    """Fill in the mass of the sources that each value of each byte of a word stands for."""
    for bit, mass in enumerate(masses):
        table, value = 256 * (bit // 8), 1 << (bit % 8)
        for lower in range(table, table + value):
            mass_by_byte[lower + value] = mass_by_byte[lower] + mass


@subkernel
def _mass(word: np.uint64, mass_by_byte: Floats) -> float:
    mass = 0.0
    for byte in range(8):
        mass += mass_by_byte[np.uint64(256 * byte) + (word >> np.uint64(8 * byte) & np.uint64(255))]
    return mass


@subkernel
def bit_count(word: np.uint64) -> int:
    """LLVM knows this loop, and makes it one instruction."""
    count = 0
    while word:
        word &= word - np.uint64(1)
        count += 1
    return count
