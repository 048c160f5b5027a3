"""The modularity that Leiden finds where there are no communities: in random networks with the same degrees."""

import numpy as np
from scipy import sparse

from graphinf.communities.leiden import leiden
from graphinf.graph.arcs import Arcs
from graphinf.graph.partition import modularity
from graphinf.runtime.jit import Ints
from graphinf.runtime.rng import derived_seed

_MOST_SHUFFLES = 8
_AFFORDABLE_EDGES = 8000
# In a round, each edge is offered one swap. A dense network refuses most.
_ROUNDS = (2, 20)
_AFFORDABLE_SWAPS = 600_000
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


def is_beyond_chance(found: float, chance: float, ties: Arcs) -> bool:
    if not len(ties.indices):
        return False
    # A few heavy edges scatter as a few edges do.
    weights = ties.weights / ties.weights.max()
    edges = weights.sum() ** 2 / np.square(weights).sum() / 2
    return bool(found - chance > max(_CLEAR_BY * _SCATTER / np.sqrt(edges), _LEAST_MARGIN))


def _shuffled(ties: Arcs, random: np.random.Generator) -> Arcs:
    """Let random pairs of edges swap ends, unless that makes a loop or a repeat (Maslov and Sneppen 2002)."""
    tails, heads, weights = ties.edge_list(directed=False)
    size, half = len(ties.indptr) - 1, len(tails) // 2
    for _ in range(int(np.clip(_AFFORDABLE_SWAPS // (len(tails) + 1), *_ROUNDS))):
        turned = random.random(len(tails)) < 0.5
        tails, heads = np.where(turned, heads, tails), np.where(turned, tails, heads)
        pairs = random.permutation(len(tails))[: 2 * half].reshape(2, half)
        offered = heads[pairs[::-1]]
        keys = np.r_[_keys(tails[pairs], offered).ravel(), _keys(tails, heads)]
        _, places, counts = np.unique(keys, return_inverse=True, return_counts=True)
        is_free = ((counts[places[: 2 * half]] == 1).reshape(2, half) & (tails[pairs] != offered)).all(axis=0)
        heads[pairs[:, is_free]] = offered[:, is_free]
    one_way = sparse.csr_array((np.array(weights), (tails, heads)), shape=(size, size))
    return Arcs.from_matrix(one_way + one_way.T)


def _keys(tails: Ints, heads: Ints) -> Ints:
    keys: Ints = np.minimum(tails, heads).astype(np.int64) << 32 | np.maximum(tails, heads)
    return keys
