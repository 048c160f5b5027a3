"""The earliest arrival at each node, over contacts or intervals, with or without a waiting limit.

Algorithm: Dijkstra's method, over the spans of time in which a node can pass it on. Each exposure offers its receiver
a span, and only the part that earlier spans have not covered is followed. Without a limit, a node has one span.
Invariant: spans leave the heap in order of their beginning, so a node's covered time has no gap after any of them.
Cost: each contact is followed once, and each exposure that is not plainly covered passes through the heap.
"""

from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from graphinf.diffusion.temporal.stream import Stream, by_tail
from graphinf.runtime import InputError
from graphinf.runtime.jit import Ints, int64, kernel
from graphinf.times.ticks import FOREVER

_MOST_RENEWALS = 1e9
_LONG_AGO = -2 * FOREVER


class Routes(NamedTuple):
    """Each node's arcs, in order of `begins`. A contact lasts one tick.

    An exposure over [a, b) lets its receiver pass it on over [a + gap, b + lasting).
    """

    indptr: Ints
    heads: Ints
    begins: Ints
    ends: Ints
    gap: int
    lasting: int
    wait: int

    @classmethod
    def of(cls, stream: Stream, delay: int, wait: int) -> "Routes":
        indptr, places = by_tail(stream.tails, stream.size)
        _, _, heads, begins, ends = stream.take(places)
        wait = 2 * FOREVER if wait == FOREVER else max(wait, 1)
        if not len(ends):
            return cls(indptr, heads, begins, begins + 1, delay + 1, delay + wait, wait)
        if (ends - begins).sum(dtype=np.float64) > _MOST_RENEWALS * (delay + wait):
            raise InputError(
                "The waiting limit is far too short beside the intervals. Give a longer one, or none."
            )
        return cls(indptr, heads, begins, ends, delay, delay + wait, wait)


@kernel
def earliest_arrivals(routes: Routes, sources: Ints, starts: Ints) -> tuple[Ints, Ints, Ints]:
    """Return each node's time, its route's hops or -1 if none leads there, and its sender or -1."""
    indptr, heads, begins, ends, gap, lasting, wait = routes
    size = len(indptr) - 1
    times, hops, senders = np.zeros(size, np.int64), np.full(size, -1, np.int64), np.full(size, -1, np.int64)
    covered, next_arc = np.full(size, _LONG_AGO, np.int64), np.full(size, -1, np.int64)
    # The span that begins soonest, of those that each node has been offered.
    soonest, soonest_end = np.full(size, -_LONG_AGO, np.int64), np.full(size, _LONG_AGO, np.int64)
    # A span's beginning, its links within that instant, its sender, its node, its hops and its end.
    heap = [(0, 0, 0, 0, 0, 0)]
    heap.pop()
    for source in sources:
        heappush(heap, (starts[source], -1, -1, int64(source), 0, min(starts[source] + wait, FOREVER)))
    while heap:
        begin, links, sender, node, count, end = heappop(heap)
        if hops[node] < 0:
            times[node], hops[node], senders[node] = begin - gap * (sender >= 0), count, sender
            next_arc[node] = indptr[node]
        fresh = max(begin, covered[node])
        if fresh >= end:
            continue
        covered[node], arc, stop = end, next_arc[node], indptr[node + 1]
        while arc < stop and ends[arc] <= fresh:
            arc += 1
        next_arc[node] = arc
        while arc < stop and begins[arc] < end:
            head, first = heads[arc], max(begins[arc], fresh) + gap
            last = min(min(ends[arc], end) + lasting, FOREVER)
            if (
                ends[arc] > fresh
                and last > covered[head]
                and (first <= soonest[head] or last > soonest_end[head])
            ):
                if first < soonest[head]:
                    soonest[head], soonest_end[head] = first, last
                heappush(
                    heap, (first, links + 1 if first == begin else 0, node, int64(head), count + 1, last)
                )
            arc += 1
    return times, hops, senders


@kernel
def count_arrivals(routes: Routes, starts: Ints, counted: Ints, start: int, stop: int) -> Ints:
    """Return how many counted nodes each of these reaches by itself."""
    counts, sources = np.zeros(stop - start, np.int64), np.empty(1, np.int32)
    for source in range(start, stop):
        sources[0] = source
        for node, hops in enumerate(earliest_arrivals(routes, sources, starts)[1]):
            counts[source - start] += counted[node] * (hops >= 0)
    return counts


@kernel
def fewest_hops(indptr: Ints, heads: Ints, sources: Ints) -> tuple[Ints, Ints]:
    """Return the hops and the senders over arcs without times."""
    size = len(indptr) - 1
    hops, senders, queue = np.full(size, -1, np.int64), np.full(size, -1, np.int64), np.empty(size, np.int64)
    for place, source in enumerate(sources):
        queue[place], hops[source] = source, 0
    place, count = 0, len(sources)
    while place < count:
        node = queue[place]
        place += 1
        for head in heads[indptr[node] : indptr[node + 1]]:
            if hops[head] < 0:
                queue[count], hops[head], senders[head] = head, hops[node] + 1, node
                count += 1
            elif hops[head] > hops[node]:
                senders[head] = min(senders[head], node)
    return hops, senders
