"""One sample of the edges that would carry an outbreak, for work that takes its runs one at a time.

Algorithm: the live-edge form of a model (Kempe et al. 2003), skipping dead edges with geometric draws. They go by
position, so one more edge redraws all that follow it. Scores use `arc_draws.py`, where it does not.
Invariant: edge numbers are written into `live`, ascending.
Cost: one draw for each live edge.
"""

import numpy as np

from graphinf.runtime.jit import Ints, kernel
from graphinf.runtime.rng import tabled_geometric


@kernel
def with_one_chance(arcs: int, hazard: float, table: Ints, key: np.uint64, live: Ints) -> int:
    count, arc = 0, tabled_geometric(key, 0, hazard, table)
    while arc < arcs:
        live[np.uint64(count)] = arc
        count += 1
        arc += 1 + tabled_geometric(key, count, hazard, table)
    return count
