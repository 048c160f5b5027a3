"""The modularity that Leiden finds where there are no communities: in random networks with the same degrees."""

import numpy as np
from scipy import sparse

from graphinf.communities.leiden import leiden
from graphinf.graph.arcs import Arcs
from graphinf.graph.partition import modularity
from graphinf.runtime.rng import derived_seed

_MOST_SHUFFLES = 8
_AFFORDABLE_EDGES = 8000
# Shuffles of m edges differ in modularity by up to about 0.2 / √m.
_SCATTER = 0.2
_CLEAR_BY = 3
_LEAST_MARGIN = 0.01


def chance_modularity(ties: Arcs, random_seed: int) -> float:
    edges = len(ties.indices) // 2
    count = int(np.clip(_AFFORDABLE_EDGES // max(edges, 1), 1, _MOST_SHUFFLES))
    random = np.random.default_rng(derived_seed(random_seed, "shuffle ties"))
    shuffles = (_shuffled(ties, random) for _ in range(count))
    return float(np.mean([modularity(each, leiden(each, random_seed)) for each in shuffles]))


def is_beyond_chance(found: float, chance: float, edge_count: int) -> bool:
    return bool(found - chance > max(_CLEAR_BY * _SCATTER / np.sqrt(max(edge_count, 1)), _LEAST_MARGIN))


def _shuffled(ties: Arcs, random: np.random.Generator) -> Arcs:
    """Pair the edges' ends at random. Pairs that meet twice add up, which errs on the high side in a dense network."""
    tails, heads = random.permutation(ties.tails()).reshape(2, -1)
    weights, apart = ties.edge_list(directed=False)[2], tails != heads
    shape = (len(ties.indptr) - 1,) * 2
    one_way = sparse.csr_array(
        (weights[apart] / weights.max(initial=0), (tails[apart], heads[apart])), shape=shape
    )
    return Arcs.from_matrix(one_way + one_way.T)
