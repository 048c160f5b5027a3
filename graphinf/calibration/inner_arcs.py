"""The arcs whose two ends both took up one item, a part of the log at a time.

Algorithm: mark an item's adopters, and scan each one's influencers; for a hub, search its row for each adopter.
Invariant: `action_of` is -1 outside the item at hand. Arcs come in order of their heads' actions.
Cost: for each action, the lesser of its node's degree and a search for each of the item's adopters.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from graphinf.calibration.log import Actions, Log
from graphinf.graph.arcs import Arcs
from graphinf.runtime import map_chunks
from graphinf.runtime.jit import Bools, Floats, Ints, kernel

_ARCS_PER_CHUNK = 2_000_000
_SEARCH_COST = 16


class InnerArcs(NamedTuple):
    """Some whole items; and for each arc, its two ends among their actions, and its place in the graph's `upstream`."""

    log: Log
    tails: Ints
    heads: Ints
    arcs: Ints

    def lags(self) -> Floats:
        """Return by how many ticks each head came after its tail."""
        times = self.log.actions.times
        return self.log.clock.ticks(times[self.heads] - times[self.tails])

    def can_influence(self, lags: Floats) -> Bools:
        """Whether the head acted no earlier than the tail, and not too long after."""
        return (lags >= 0) & (lags < self.log.clock.ticks_within(self.log.window))


def inner_arcs(log: Log) -> Iterator[InnerArcs]:
    upstream = log.graph.upstream
    most = log.sum_by_item(np.minimum(upstream.degrees()[log.actions.nodes], log.sizes[log.items]))
    spans = cut_items(most + 1, _ARCS_PER_CHUNK)
    chunks = [(start, stop, int(most[start:stop].sum())) for start, stop in spans]
    found = map_chunks(_find, (upstream, log.actions), chunks, "Reading the log")
    for columns, span in zip(found, spans, strict=True):
        yield InnerArcs(log.part(*span), *columns)


def cut_items(costs: Floats, per_chunk: int) -> list[tuple[int, int]]:
    bounds = np.flatnonzero(np.diff(np.cumsum(costs) // per_chunk)) + 1
    return list(pairwise([0, *bounds.tolist(), len(costs)]))


@kernel
def _find(upstream: Arcs, actions: Actions, start: int, stop: int, most: int) -> Ints:
    indptr, influencers, _ = upstream
    found, count = np.empty((3, most), np.int32), 0
    action_of = np.full(len(indptr) - 1, -1, np.int32)
    for item in range(start, stop):
        first, last = actions.item_ptr[item], actions.item_ptr[item + 1]
        for action in range(first, last):
            action_of[actions.nodes[action]] = action
        for head in range(first, last):
            low, high = indptr[actions.nodes[head]], indptr[actions.nodes[head] + 1]
            searches = high - low > _SEARCH_COST * (last - first)
            for step in range(last - first if searches else high - low):
                arc = low + step
                if searches:
                    arc = low + np.searchsorted(influencers[low:high], actions.nodes[first + step])
                    if arc == high or influencers[arc] != actions.nodes[first + step]:
                        continue
                if action_of[influencers[arc]] >= 0:
                    found[0, count], found[1, count], found[2, count] = action_of[influencers[arc]], head, arc
                    count += 1
        for action in range(first, last):
            action_of[actions.nodes[action]] = -1
    found[:2, :count] -= actions.item_ptr[start]
    return found[:, :count].copy()
