import numpy as np
import pytest

import graphinf as gi
from graphinf.runtime.prefetching import MOST_CACHED_NODES


@pytest.mark.parametrize("weighted", [False, True])
def test_a_graph_large_enough_to_fetch_ahead_gets_the_scores_of_its_definitions(weighted):
    size = MOST_CACHED_NODES + 10
    nodes, random = np.arange(size), np.random.default_rng(0)
    # A ring with a few chords, and a leaf at every tenth node.
    chords = random.integers(size, size=(2, 1000))
    tails = np.r_[nodes, chords[0], nodes[::10]]
    heads = np.r_[(nodes + 1) % size, chords[1], size + nodes[::10]]
    graph = gi.Graph.from_edges(tails, heads, 1 + heads % 3 if weighted else None, flow="along")

    matrix, scores = graph.to_scipy(), gi.pagerank(graph, damping=0.5).to_numpy()
    passed = 0.5 * (scores / np.maximum(matrix.sum(axis=1), 1)) @ matrix
    assert np.abs(passed + (1 - passed.sum()) / len(scores) - scores).sum() < 1e-10
    assert np.array_equal(gi.kshell(graph), np.where(graph.ids < size, 2, 1))
