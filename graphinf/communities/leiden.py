"""Communities by the Leiden algorithm (Traag, Waltman and van Eck 2019), as graspologic-native implements it.

It miscounts loops, so it is never given a graph whose nodes were merged.
"""

from typing import Any

import graspologic_native
import numpy as np
import pandas as pd

from graphinf.graph.arcs import Arcs
from graphinf.graph.core import Graph
from graphinf.graph.partition import Partition
from graphinf.runtime import interruptibly, progress_bar
from graphinf.runtime.jit import Floats, Ints
from graphinf.runtime.rng import stream_key

# Passes beyond the second gain little, so only a small network gets them. A count, unlike a clock, repeats.
_PASSES = (2, 6)
_MOST_TRIALS = 4
_AFFORDABLE_ARCS = 1_900_000


def detect_communities(graph: Graph, random_seed: int) -> Partition:
    """They are numbered from 0, the largest first. A node without edges is one by itself."""
    with progress_bar("Finding communities", None):
        found = Partition.of_communities(leiden(graph.ties, random_seed))
    return Partition(found.codes, pd.Index(np.arange(found.count, dtype=np.int32)), None)


def leiden(ties: Arcs, random_seed: int) -> Ints:
    size, arcs = len(ties.indptr) - 1, len(ties.indices)
    if not arcs:
        return np.arange(size)
    affordable = _AFFORDABLE_ARCS // (arcs + size)
    passes = int(np.clip(affordable, *_PASSES))
    trials = int(np.clip(affordable // passes, 1, _MOST_TRIALS))
    rows = ties.indptr.astype(np.int64), ties.indices, _around_one(ties.weights), size
    effort = {"iterations": passes, "trials": trials, "seed": int(stream_key(random_seed, "communities"))}
    _, found = interruptibly(lambda: graspologic_native.leiden_csr(*rows, **effort))
    return _by_position(found, np.empty(size, np.int64))


def leiden_from(ties: Arcs, start: Ints, random_seed: int) -> Ints:
    """Improve on communities, each of which must be connected: the library splits others in no fixed order."""
    if not len(ties.indices):
        return start
    tails, heads, weights = ties.edge_list(directed=False)
    names = np.array(list(map(str, range(len(start)))), object)
    codes = np.unique(start, return_inverse=True)[1]
    edges = list(zip(names[tails], names[heads], _around_one(weights).tolist(), strict=True))
    given, seed = dict(zip(names, codes.tolist(), strict=True)), int(stream_key(random_seed, "communities"))
    _, found = interruptibly(
        lambda: graspologic_native.leiden(edges, given, iterations=_PASSES[0], seed=seed)
    )
    # It knows only the nodes that have edges.
    return _by_position(found, len(start) + np.arange(len(start)))


def _around_one(weights: Floats) -> Floats:
    """The library's randomness is on the scale of the weights."""
    scaled: Floats = weights / weights.max()
    scaled /= scaled.mean()
    return scaled


def _by_position(found: dict[Any, int], labels: Ints) -> Ints:
    labels[np.fromiter(map(int, found), np.int64, len(found))] = np.fromiter(
        found.values(), np.int64, len(found)
    )
    return labels
