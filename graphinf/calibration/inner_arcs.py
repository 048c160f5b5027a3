"""The arcs whose two ends both took up one item, a part of the log at a time.

Algorithm: mark an item's adopters, and scan each one's influencers; for a hub, search its row for each adopter.
Invariant: `action_of` is -1 outside the item at hand. Arcs come in order of their heads' actions.
Cost: for each action, the lesser of its node's degree and a search for each of the item's adopters.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from graphinf.calibration.log import Actions, Log
from graphinf.graph.arcs import Arcs
from graphinf.runtime import map_chunks
from graphinf.runtime.jit import Ints, kernel

_ARCS_PER_CHUNK = 2_000_000
_SEARCH_COST = 16


class InnerArcs(NamedTuple):
    """The actions at the two ends, and the arc's place in the graph's `upstream`."""

    tails: Ints
    heads: Ints
    arcs: Ints


def inner_arcs(log: Log) -> Iterator[InnerArcs]:
    """Each part holds whole items."""
    upstream, item_ptr = log.graph.upstream, log.actions.item_ptr
    most = np.minimum(upstream.degrees()[log.actions.nodes], np.diff(item_ptr)[log.items])
    by_item = sum_by_item(log, most)
    chunks = [
        (start, stop, int(by_item[start:stop].sum()))
        for start, stop in cut_items(by_item + 1, _ARCS_PER_CHUNK)
    ]
    for found in map_chunks(_find, (upstream, log.actions), chunks, "Reading the log"):
        yield InnerArcs(*found)


def sum_by_item(log: Log, by_action: Any) -> Any:
    return np.diff(np.r_[0, np.cumsum(by_action)][log.actions.item_ptr])


def cut_items(costs: Any, per_chunk: int) -> list[tuple[int, int]]:
    bounds = np.flatnonzero(np.diff(np.cumsum(costs) // per_chunk)) + 1
    return list(pairwise([0, *bounds.tolist(), len(costs)]))


def can_influence(log: Log, inner: InnerArcs) -> Any:
    """Whether the tail acted before the head, and not too long before."""
    delays = log.actions.times[inner.heads] - log.actions.times[inner.tails]
    return (delays > 0) & (delays <= log.window)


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
    return found[:, :count].copy()
