"""Who can have influenced whom, among neighbours who acted in one tick of the clock.

Algorithm: an arc that lies on no cycle of such neighbours is a trial. Inside a cycle, search breadth-first from those
who have an influencer outside it, or from anyone if none has. An arc that leads on is a trial, and the opposite arc
is none. Within one level nothing shows who came first, so one way is a trial and the other is doubtful. So is an arc
that leads back and has no opposite, since its tail may well have acted without its head.
Invariant: the certain trials form no cycle, and everyone in a cycle but its roots keeps one.
Cost: about linear in the arcs within ticks.
"""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from graphinf.calibration.inner_arcs import InnerArcs
from graphinf.runtime.jit import Bools, Ints


def find_trials(inner: InnerArcs) -> tuple[Bools, Bools]:
    """Return which arcs are trials, and which of those are doubtful."""
    lags = inner.lags()
    is_trial, doubtful = lags >= 0, np.zeros(len(lags), np.bool_)
    if not len(level := np.flatnonzero(lags == 0)):
        return is_trial, doubtful
    size = len(inner.log.actions.nodes)

    def matrix(arcs: Ints) -> "sparse.csr_array":
        return sparse.csr_array((np.ones(len(arcs)), (inner.tails[arcs], inner.heads[arcs])), (size, size))

    _, cycle_of = csgraph.connected_components(matrix(level), connection="strong")
    in_cycle = cycle_of[inner.tails] == cycle_of[inner.heads]
    if not len(cyclic := np.flatnonzero(in_cycle)):
        return is_trial, doubtful
    entered = np.zeros(size, np.bool_)
    entered[inner.heads[inner.can_influence(lags) & ~in_cycle]] = True
    openers = np.unique(cycle_of, return_index=True)[1][np.bincount(cycle_of, entered) == 0]
    entered[openers] = True
    tails, heads, cycles = inner.tails[cyclic], inner.heads[cyclic], matrix(cyclic)
    depths = csgraph.dijkstra(cycles, indices=np.unique(tails[entered[tails]]), min_only=True)
    climb = depths[heads] - depths[tails]
    is_trial[cyclic] = (climb >= 0) | ((cycles[heads, tails] == 0) & ~np.isin(heads, openers))
    doubtful[cyclic] = is_trial[cyclic] & ((climb < 0) | ((climb == 0) & (tails > heads)))
    return is_trial, doubtful
