"""Stored outbreaks, each with every live arc among the nodes that it reached.

Algorithm: breadth-first search over the arcs that `infections_by` draws. Where edges are cut, each live arc
passes through a slot of its own, so that it can be blocked like a node.
Invariant: an outbreak's slots are numbered as they are reached, from a root that points at the sources. A slot's
unit is its node's position; or the node count plus its edge's place; or for the root, the last number of all.
Cost: that of the outbreaks, and not of the graph.
"""

from typing import NamedTuple

import numpy as np

from graphinf.containment.threat import Threat
from graphinf.diffusion.stochastic.contagion import Contagion
from graphinf.diffusion.stochastic.prefixes import infections_by
from graphinf.runtime import map_chunks, spans
from graphinf.runtime.jit import Ints, int64, kernel
from graphinf.runtime.rng import bits, stream_key, uniform

_PILOT_OUTBREAKS = (8, 64, 512)
_PILOT_ENTRIES = 300_000
_ENTRIES_PER_CHUNK = 100_000


class Outbreaks(NamedTuple):
    """Outbreak i has the slots from `starts[i]` on. A slot's arcs are `heads[arc_ptr[slot]:…]`, counted from there."""

    starts: Ints
    units: Ints
    arc_ptr: Ints
    heads: Ints

    @property
    def size(self) -> int:
        return len(self.starts) - 1


def root_unit(threat: Threat) -> int:
    return threat.graph.node_count + (len(threat.ends) if threat.cuts_edges else 0)


def entries_per_outbreak(threat: Threat) -> float:
    """Estimate the slots and arcs of one outbreak."""
    for count in _PILOT_OUTBREAKS:
        pilot = draw_outbreaks(threat, count, "pilot", _ENTRIES_PER_CHUNK / count)
        if (entries := len(pilot.units) + len(pilot.heads)) > _PILOT_ENTRIES and (
            count > 8 or len(threat.sources)
        ):
            break
    return entries / count


def draw_outbreaks(
    threat: Threat, count: int, purpose: str, entries_each: float, mirror: Threat | None = None
) -> Outbreaks:
    """With a `mirror`, half of them are its outbreaks."""
    threats, parts = [threat, mirror] if mirror else [threat], list[tuple[Ints, ...]]()
    count, per_chunk = (
        count // len(threats),
        int(max(_ENTRIES_PER_CHUNK, threat.graph.node_count) / entries_each),
    )
    for number, each in enumerate(threats):
        key = stream_key(each.random_seed, f"{purpose} {number}")
        shared = (each.contagion, each.sources, each.edge_of_arc, root_unit(each), count, key)
        parts += map_chunks(_draw, shared, spans(count, per_chunk), "Sampling outbreaks")
    sizes, units, degrees, heads = map(np.concatenate, zip(*parts, strict=True))
    return Outbreaks(np.r_[0, np.cumsum(sizes)], units, np.r_[0, np.cumsum(degrees)], heads)


@kernel
def start_outbreak(sources: Ints, size: int, key: np.uint64, index: int, count: int, heads: Ints) -> int:
    """Write down the sources, and return their number. An unknown one lies in the index-th of `count` equal slices."""
    for place, source in enumerate(sources):
        heads[place] = source
    if not len(sources):
        heads[0] = min(int((index + uniform(key, 2)) / count * size), size - 1)
    return max(len(sources), 1)


@kernel
def edge_between(contagion: Contagion, edge_of_arc: Ints, tail: int, head: int) -> int:
    """By bisection, since `np.searchsorted` is slow to compile."""
    first, last = int64(contagion.indptr[tail]), int64(contagion.indptr[tail + 1]) - 1
    while first < last:
        middle = (first + last) >> 1
        first, last = (middle + 1, last) if contagion.indices[middle] < head else (first, middle)
    return int64(edge_of_arc[first])


@kernel
def with_room(rows: Ints, needed: int) -> Ints:
    larger = np.empty((2 * needed, rows.shape[1]), np.int32)
    for row in range(len(rows)):
        for column in range(rows.shape[1]):
            larger[row, column] = rows[row, column]
    return larger


@kernel
def _draw(
    contagion: Contagion,
    sources: Ints,
    edge_of_arc: Ints,
    root: int,
    count: int,
    key: np.uint64,
    start: int,
    stop: int,
) -> tuple[Ints, Ints, Ints, Ints]:
    """Return the outbreaks' sizes, the slots' units and degrees, and the arcs' heads."""
    size = len(contagion.indptr) - 1
    found_heads, delays, slot_of = (
        np.empty(size, np.int32),
        np.zeros(size, np.int64),
        np.full(size, -1, np.int32),
    )
    # A slot's unit, its degree, its step, and for an edge's slot, the node that it leads to.
    slots: Ints = np.empty((1024, 4), np.int32)
    arcs: Ints = np.empty((1024, 1), np.int32)
    sizes, used, listed = np.empty(stop - start, np.int32), 0, 0
    for index in range(start, stop):
        stream, first, slot = bits(key, index), used, used
        slots[used, 0], slots[used, 2] = root, 0
        used += 1
        while slot < used:
            unit, now, before = slots[slot, 0], slots[slot, 2], listed
            if unit < size:
                found = infections_by(contagion, stream, int64(unit), found_heads, delays)
            elif unit == root:
                found = start_outbreak(sources, size, stream, index, count, found_heads)
            else:
                found, found_heads[0] = 1, slots[slot, 3]
            if used + found + 1 > len(slots):
                slots = with_room(slots, used + found + 1)
            if listed + found > len(arcs):
                arcs = with_room(arcs, listed + found)
            for each in range(found):
                head, step = found_heads[each], now + (delays[each] if unit < size else 0)
                if step > contagion.steps:
                    continue
                if unit < size and len(edge_of_arc):
                    slots[used, 0] = size + edge_between(contagion, edge_of_arc, int64(unit), head)
                    slots[used, 2], slots[used, 3], arcs[listed, 0] = min(step, 2**30), head, used - first
                    used += 1
                else:
                    if slot_of[head] < first:
                        slots[used, 0], slots[used, 2], slot_of[head] = head, min(step, 2**30), used
                        used += 1
                    arcs[listed, 0] = slot_of[head] - first
                listed += 1
            slots[slot, 1] = listed - before
            slot += 1
        sizes[index - start] = used - first
    return sizes, slots[:used, 0].copy(), slots[:used, 1].copy(), arcs[:listed, 0].copy()
