"""Each action's observed reach: the later actions on its item that it leads to, along arcs and forwards in time.

Algorithm: after Pei et al. (2014). Descendants in the acyclic graph of actions are counted as bit sets, for 64
targets at a time.
Invariant: arcs are in order of their heads, and a tail comes before its head, so going backwards completes a head's
set before passing it on.
Cost: for each item, its arcs times its tied actions over 64.
"""

import numpy as np

from graphinf.calibration.inner_arcs import InnerArcs, inner_arcs
from graphinf.calibration.log import Log
from graphinf.measures.solvers.distances import bit_count
from graphinf.runtime import checkpoint
from graphinf.runtime.jit import Ints, kernel

_FEWEST_SIMULTANEOUS = 10
_MOST_SIMULTANEOUS = 0.25


def observed_reach(log: Log) -> Ints:
    return np.concatenate(list(map(_reach_in_part, inner_arcs(log))))


def _reach_in_part(inner: InnerArcs) -> Ints:
    checkpoint()
    lags = inner.lags()
    forward = inner.can_influence(lags) & (lags > 0)
    tied, ends = np.unique(np.r_[inner.tails[forward], inner.heads[forward]], return_inverse=True)
    tails, heads = ends.reshape(2, -1)
    item_ptr = np.flatnonzero(np.diff(inner.log.items[tied], prepend=-1, append=-1))
    reach = np.zeros(len(inner.log.items), np.int64)
    reach[tied] = _count_descendants(item_ptr, tails, heads, len(tied))
    return reach


def describe_coarse_times(log: Log) -> str | None:
    """Reach does not pass between neighbours who act in one tick. Say so if many do."""
    level = following = 0
    for inner in inner_arcs(log):
        lags = inner.lags()
        followers = np.unique(inner.heads[inner.can_influence(lags) & (lags > 0)])
        following += len(followers)
        level += len(np.setdiff1d(inner.heads[lags == 0], followers))
    # Sources that start an item together are neighbours now and then, by chance.
    starts_group = np.diff(log.actions.times, prepend=np.nan) != 0
    starts_group[log.actions.item_ptr[:-1]] = True
    together = np.diff(np.flatnonzero(starts_group), append=len(starts_group)).astype(np.float64)
    by_chance = (together * (together - 1)).sum() * len(log.graph.upstream.indices) / log.graph.node_count**2
    if level - 1.5 * by_chance < max(_FEWEST_SIMULTANEOUS, _MOST_SIMULTANEOUS * following):
        return None
    return (
        f"The times are too coarse: {level:,} actions have the very time of a neighbour's, against "
        f"{following:,} that follow one. Nothing shows who came first there, so reach is undercounted."
    )


@kernel
def _count_descendants(item_ptr: Ints, tails: Ints, heads: Ints, size: int) -> Ints:
    counts, sets = np.full(size, -1), np.zeros(size, np.uint64)
    for item in range(len(item_ptr) - 1):
        first, first_arc = item_ptr[item], np.searchsorted(heads, item_ptr[item])
        for start in range(first, item_ptr[item + 1], 64):
            stop = min(start + 64, item_ptr[item + 1])
            for target in range(start, stop):
                sets[target] = np.uint64(1) << np.uint64(target - start)
            for arc in range(np.searchsorted(heads, stop) - 1, first_arc - 1, -1):
                sets[tails[arc]] |= sets[heads[arc]]
            for action in range(first, stop):
                counts[action] += bit_count(sets[action])
                sets[action] = 0
    return counts
