"""Each node's strong component, numbered so that every arc leads to the same number or a lower one.

Algorithm: Tarjan's (1972), without recursion. SciPy has it, but promises no order, and takes twice as long.
Invariant: `low` is 0 for a node not yet met, the earliest visit that it leads back to while it is open, and beyond
every visit once its component is closed.
Cost: linear.
"""

import numpy as np

from graphinf.runtime.jit import Ints, interpretable, kernel, uint32

_CLOSED = 2**31


@interpretable
@kernel
def strong_components(indptr: Ints, heads: Ints) -> Ints:
    size = len(indptr) - 1
    low, labels, still_open = np.zeros(size, np.uint32), np.empty(size, np.int64), np.empty(size, np.uint32)
    # By depth: the node, when it was met, and the next arc to follow.
    path, met_at, next_arc = np.empty(size, np.uint32), np.empty(size, np.uint32), np.empty(size, np.uint32)
    visits = open_count = closed = 0
    for root in range(size):
        depth, node = -1, uint32(root)
        while depth >= 0 or not low[node]:
            if not low[node]:
                visits, depth = visits + 1, depth + 1
                path[depth], next_arc[depth], met_at[depth], low[node] = node, indptr[node], visits, visits
                still_open[open_count] = node
                open_count += 1
            arc, stop, earliest = next_arc[depth], uint32(indptr[node + 1]), low[node]
            while arc < stop and low[uint32(heads[arc])]:
                earliest = min(earliest, low[uint32(heads[arc])])
                arc = uint32(arc + 1)
            low[node], next_arc[depth] = earliest, arc
            if arc < stop:
                # The arc is read again on the way back, for what its head leads to.
                node = uint32(heads[arc])
                continue
            if earliest == met_at[depth]:
                while low[node] != _CLOSED:
                    open_count -= 1
                    low[still_open[open_count]], labels[still_open[open_count]] = _CLOSED, closed
                closed += 1
            depth -= 1
            node = path[max(depth, 0)]
    return labels
