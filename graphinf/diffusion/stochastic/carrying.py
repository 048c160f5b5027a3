"""For each arc, how many nodes an outbreak from one seed reaches by way of it, summed over runs.

Algorithm: direct simulation, then the sizes of the subtrees in the tree of who reached whom. Nodes take their
turns in random order, so that those who reach a node in the same step share the credit.
Invariant: nodes are listed as they were reached, so going backwards meets each after all that it led to.
Cost: that of the outbreaks, and a binary search for each node reached.
"""

import numpy as np

from graphinf.diffusion.stochastic.contagion import Contagion
from graphinf.diffusion.stochastic.outbreaks import blank_outbreak, check_length, simulate
from graphinf.runtime import map_chunks, spans
from graphinf.runtime.jit import Floats, Ints, kernel
from graphinf.runtime.rng import bits, stream_key

_CHUNKS = 8
_MOST_RUNS_PER_CHUNK = 2500


def carried_by_arc(contagion: Contagion, seed: int, values: Floats, runs: int, random_seed: int) -> Floats:
    """Return the mean for each of the contagion's arcs."""
    check_length(contagion)
    shared = (contagion, np.array([seed], np.int32), values, stream_key(random_seed, "explain"))
    parts = map_chunks(
        _carry, shared, spans(runs, min(-(-runs // _CHUNKS), _MOST_RUNS_PER_CHUNK)), "Simulating"
    )
    return sum(parts, np.zeros(len(contagion.indices))) / runs


@kernel
def _carry(
    contagion: Contagion, seeds: Ints, values: Floats, key: np.uint64, start: int, stop: int
) -> Floats:
    indptr, heads = contagion.indptr, contagion.indices
    carried, below = np.zeros(len(heads)), np.zeros(len(indptr) - 1)
    outbreak = blank_outbreak(len(below))
    for run in range(start, stop):
        for place in range(simulate(contagion, seeds, bits(key, run), outbreak, True) - 1, -1, -1):
            node, cause = outbreak.nodes[place], outbreak.causes[place]
            if cause >= 0:
                below[cause] += below[node] + values[node]
                arc = indptr[cause] + np.searchsorted(heads[indptr[cause] : indptr[cause + 1]], node)
                carried[arc] += below[node] + values[node]
            below[node], outbreak.step_of[node] = 0, -1
    return carried
