"""Contacts as kernels take them: arcs that run the way influence does, in order of time.

Algorithm: one sort by time, and a counting sort to group them by tail.
Invariant: an undirected contact is two arcs. No result may depend on the order within an instant.
Cost: that of the sort.
"""

from typing import NamedTuple

import numpy as np

from graphinf.graph.capacity import check_arc_count
from graphinf.runtime.jit import Ints, kernel
from graphinf.runtime.limits import check_memory

_BYTES_PER_ARC = 64


class Stream(NamedTuple):
    """`times` are in ticks. Intervals have `ends`, and for contacts that is empty."""

    size: int
    tails: Ints
    heads: Ints
    times: Ints
    ends: Ints

    def take(self, rows: Ints) -> "Stream":
        ends = self.ends.take(rows) if len(self.ends) else self.ends
        return Stream(self.size, self.tails.take(rows), self.heads.take(rows), self.times.take(rows), ends)

    def in_order(self) -> "Stream":
        return self if (self.times[:-1] <= self.times[1:]).all() else self.take(np.argsort(self.times))

    def both_ways(self) -> "Stream":
        tails, heads = np.empty((2, 2 * len(self.times)), np.int32)
        tails[::2] = heads[1::2] = self.tails
        tails[1::2] = heads[::2] = self.heads
        return Stream(self.size, tails, heads, self.times.repeat(2), self.ends.repeat(2))

    def since(self, start: int) -> "Stream":
        if len(self.ends):
            return self._replace(times=self.times.clip(min=start)).take(np.flatnonzero(self.ends > start))
        return (
            self if self.times.min(initial=start) >= start else self.take(np.flatnonzero(self.times >= start))
        )

    def cut(self, step: int) -> "Stream":
        """Turn each interval into contacts, a `step` apart from its beginning on."""
        counts = (self.ends - self.times + step - 1) // step
        total = int(counts.sum(dtype=np.float64))
        fault = f"With this step, the intervals make {total:,} contacts"
        check_arc_count(2 * total, f"{fault}. Take a longer one")
        check_memory(2 * _BYTES_PER_ARC * total, f"{fault}, which need")
        cut = self._replace(ends=self.ends[:0]).take(np.repeat(np.arange(len(counts)), counts))
        return cut._replace(
            times=cut.times + step * (np.arange(total) - np.repeat(counts.cumsum() - counts, counts))
        )

    def reversed(self) -> "Stream":
        """Return it with the arcs and time turned, so that routes lead back to where they came from."""
        if len(self.ends):
            return Stream(self.size, self.heads, self.tails, 1 - self.ends, 1 - self.times).in_order()
        return Stream(
            self.size, self.heads[::-1].copy(), self.tails[::-1].copy(), -self.times[::-1], self.ends
        )

    def firsts(self, otherwise: int) -> Ints:
        """Return when each node first has an arc."""
        indptr, places = by_tail(self.tails, self.size)
        firsts, gives = np.full(self.size, otherwise), np.diff(indptr) > 0
        firsts[gives] = self.times[places[indptr[:-1][gives]]]
        return firsts


@kernel
def by_tail(tails: Ints, size: int) -> tuple[Ints, Ints]:
    """Node v's arcs are those at `places[indptr[v]:indptr[v + 1]]`, in their order."""
    indptr, places = np.zeros(size + 2, np.int64), np.empty(len(tails), np.int32)
    for tail in tails:
        indptr[np.uint64(tail + 2)] += 1
    for node in range(size):
        indptr[node + 2] += indptr[node + 1]
    for place in range(len(tails)):
        slot = np.uint64(tails[place] + 1)
        places[np.uint64(indptr[slot])] = place
        indptr[slot] += 1
    return indptr[:-1], places
