"""Each action's observed reach: the later actions on its item that it leads to, along arcs and forwards in time.

Algorithm: after Pei et al. (2014). Descendants in the acyclic graph of actions are counted as bit sets, for 64
targets at a time.
Invariant: arcs are in order of their heads, and a tail comes before its head, so going backwards completes a head's
set before passing it on.
Cost: for each item, its arcs times its tied actions over 64.
"""

import numpy as np

from graphinf.calibration.inner_arcs import can_influence, inner_arcs
from graphinf.calibration.log import Log
from graphinf.measures.solvers.distances import bit_count
from graphinf.runtime import checkpoint
from graphinf.runtime.jit import Ints, kernel


def observed_reach(log: Log) -> Ints:
    reach = np.zeros(len(log.actions.nodes), np.int64)
    for inner in inner_arcs(log):
        checkpoint()
        forward = can_influence(log, inner)
        tied, ends = np.unique(np.r_[inner.tails[forward], inner.heads[forward]], return_inverse=True)
        tails, heads = ends.reshape(2, -1)
        item_ptr = np.flatnonzero(np.diff(log.items[tied], prepend=-1, append=-1))
        reach[tied] = _count_descendants(item_ptr, tails, heads, len(tied))
    return reach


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
