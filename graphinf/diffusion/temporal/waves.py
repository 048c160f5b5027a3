"""One outbreak over contacts.

Algorithm: event-driven simulation (Holme 2021). Nodes leave a heap in the order in which they turn infectious.
Invariant: `ready` is UNREACHED for every node between runs, and only those that were reached are reset.
Cost: the kept contacts of the nodes reached, within their infectious periods.
"""

from typing import NamedTuple

import numpy as np

from graphinf.diffusion.temporal.contagion import FIRST_SKIP, TimedContagion, infectious_period
from graphinf.runtime.jit import Ints, int64, kernel, subkernel
from graphinf.runtime.rng import tabled_geometric
from graphinf.times.ticks import FOREVER

UNREACHED = 4 * FOREVER
STOP = -1


class Wave(NamedTuple):
    nodes: Ints  # those reached, in no order
    ready: Ints  # by node: from when it can pass it on
    causes: Ints  # by node; -1 for a source
    tried: Ints  # the contacts that carried it, even to a node that had it
    heap_times: Ints
    heap_nodes: Ints


class Barrier(NamedTuple):
    """A contact is closed if its unit, such as its head, ranks below the `level`. One ranked STOP ends the run."""

    units: Ints
    ranks: Ints
    level: int


@kernel
def blank_wave(contagion: TimedContagion) -> Wave:
    size, most = len(contagion.keys), len(contagion.keys) + len(contagion.times)
    nodes, causes, tried = np.empty(size, np.int32), np.empty(size, np.int32), np.empty(most, np.int32)
    heap_times, heap_nodes = np.empty(most, np.int64), np.empty(most, np.int32)
    return Wave(nodes, np.full(size, UNREACHED, np.int64), causes, tried, heap_times, heap_nodes)


@kernel
def no_barrier(contagion: TimedContagion) -> Barrier:
    return Barrier(contagion.indices, contagion.indices, 0)


@subkernel
def clear(wave: Wave, reached: int) -> None:
    for place in range(reached):
        wave.ready[np.uint32(wave.nodes[place])] = UNREACHED


@subkernel
def spread(
    contagion: TimedContagion, barrier: Barrier, seeds: Ints, key: np.uint64, wave: Wave, reached: int
) -> tuple[int, int]:
    """Return how many nodes are now reached, and how many contacts were tried or else STOP.

    Only under SI may the wave have `reached` some nodes already.
    """
    _, indptr, indices, times, _, keys, starts, hazard, table, gap, period, is_drawn = contagion
    nodes, ready, causes, tried, heap_times, heap_nodes = wave
    units, ranks, level = barrier
    waiting = tries = 0
    for seed in seeds:
        if starts[seed] < ready[seed]:
            if ready[seed] == UNREACHED:
                nodes[reached] = seed
                reached += 1
            ready[seed], causes[seed] = starts[seed], -1
            waiting = _push(heap_times, heap_nodes, waiting, starts[seed], seed)
    while waiting:
        now, node = heap_times[0], np.uint32(heap_nodes[0])
        waiting = _pop(heap_times, heap_nodes, waiting)
        if now > ready[node]:
            continue
        own, first, arc, draw = key ^ keys[node], indptr[node], indptr[node + np.uint32(1)], FIRST_SKIP
        if period < FOREVER:
            arc = first_from(times, first, arc, now + infectious_period(own, period, is_drawn))
        while True:
            arc -= 1 + tabled_geometric(own, draw, hazard, table)
            draw += 1
            if arc < first or times[np.uint64(arc)] < now:
                break
            rank = ranks[np.uint32(units[np.uint64(arc)])] if level else 0
            if rank < level:
                if rank == STOP:
                    return reached, STOP
                continue
            head, then = np.uint32(indices[np.uint64(arc)]), times[np.uint64(arc)] + gap
            tried[tries] = arc
            tries += 1
            if then < ready[head]:
                if ready[head] == UNREACHED:
                    nodes[reached] = head
                    reached += 1
                ready[head], causes[head] = then, node
                waiting = _push(heap_times, heap_nodes, waiting, then, int64(head))
    return reached, tries


@subkernel
def first_from(times: Ints, low: int, high: int, time: int) -> int:
    """Return the first place from `low` whose time is no earlier, or else `high`."""
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if times[np.uint64(middle)] < time else (low, middle)
    return low


@subkernel
def _push(times: Ints, nodes: Ints, count: int, time: int, node: int) -> int:
    place = np.uint64(count)
    while place:
        parent = (place - np.uint64(1)) >> np.uint64(1)
        if times[parent] <= time:
            break
        times[place], nodes[place], place = times[parent], nodes[parent], parent
    times[place], nodes[place] = time, node
    return count + 1


@subkernel
def _pop(times: Ints, nodes: Ints, count: int) -> int:
    count -= 1
    time, node, place = times[count], nodes[count], np.uint64(0)
    while place + place + np.uint64(1) < np.uint64(count):
        child = place + place + np.uint64(1)
        child += np.uint64(times[child + np.uint64(1)] < times[child])
        if times[child] >= time:
            break
        times[place], nodes[place], place = times[child], nodes[child], child
    times[place], nodes[place] = time, node
    return count
