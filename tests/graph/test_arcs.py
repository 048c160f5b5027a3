"""What `Arcs` works out a block at a time, against dense matrices."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import graphinf as gi
from graphinf.graph.blockwise import tally
from graphinf.measures.solvers.two_steps import _look_back
from graphinf.runtime.jit import dispatcher_of
from tests.support.batching import tiny_batches
from tests.support.graphs import graphs

matrices = st.integers(1, 7).flatmap(
    lambda size: arrays(np.int64, (size, size), elements=st.sampled_from([0, 0, 1]), fill=st.nothing())
)


@given(matrices, st.integers(1, 5), st.data())
def test_sums_degrees_and_searches_are_those_of_the_matrix(matrix, rows, data):
    size = len(matrix)
    np.fill_diagonal(matrix, 0)
    sources = data.draw(st.lists(st.integers(0, size - 1), max_size=3))
    values = np.arange(size) ** 2 + 1
    with tiny_batches(rows=rows):
        graph = gi.Graph.from_scipy(matrix, directed=True)
        arcs = graph.out_arcs
        assert arcs.sums_of(values).tolist() == (matrix @ values).tolist()
        assert arcs.in_degrees().tolist() == matrix.sum(axis=0).tolist()
    walks = np.linalg.matrix_power(matrix + np.eye(size, dtype=int), size)
    assert arcs.reached_from(np.array(sources, int)).tolist() == walks[sources].any(axis=0).tolist()
    assert graph.mirrored_arc_count == (matrix * matrix.T).sum()


def test_a_tally_in_blocks_has_the_bits_of_one_at_once():
    random = np.random.default_rng(0)
    positions, weights = random.integers(5, size=200, dtype=np.int32), random.random(200)
    with tiny_batches(rows=7):
        assert tally(positions, 6, weights).tolist() == np.bincount(positions, weights, 6).tolist()


@pytest.mark.parametrize("weights", [None, [1, 1, 1, 1]])
def test_weights_of_one_take_no_memory_in_any_view(weights):
    graph = gi.Graph.from_edges([1, 2, 3, 8], [2, 3, 1, 9], weights)
    part = graph.largest_component().with_isolated_nodes(graph.ids + 100)
    for arcs in (graph.out_arcs, graph.in_arcs, graph.ties, part.out_arcs):
        assert arcs.weights.strides == (0,)
        assert arcs.weights.tolist() == [1] * len(arcs.indices)
    matrix = graph.to_scipy()
    matrix.data[0] = 5
    assert matrix.data.tolist() == [5, 1, 1, 1]


def test_the_structural_measures_need_no_view_without_direction():
    graph = gi.Graph.from_edges([1, 2, 3, 1], [2, 3, 1, 4], flow="along")
    gi.degree(graph)
    assert "in_arcs" not in vars(graph)
    gi.rank(graph, ["ltr", "pagerank", "kshell", "sir:runs=2"])
    assert "ties" not in vars(graph)


def test_one_compiled_kernel_serves_arcs_with_and_without_weights():
    plain, weighted = (gi.Graph.from_edges([1, 2], [2, 3], weights).out_arcs for weights in (None, [2, 3]))
    type_of = dispatcher_of(_look_back).typeof_pyval
    assert type_of(plain) == type_of(weighted)


@pytest.mark.parametrize(
    "spec",
    [
        "hindex",
        "clustering",
        "clustering:weighted=true",
        "semilocal",
        "ltr",
        "pagerank",
        "articlerank",
        "ic:p=wc",
    ],
)
@pytest.mark.parametrize("weighted", [False, True])
def test_the_size_of_blocks_changes_no_score(spec, weighted):
    random = np.random.default_rng(0)
    tails, heads = random.integers(30, size=150), (40 * random.random(150) ** 2).astype(int)

    def scores():
        graph = gi.Graph.from_edges(tails, heads, 1 + heads % 3 if weighted else None, flow="along")
        return gi.rank(graph, spec).to_dict()

    with tiny_batches(rows=4):
        in_blocks = scores()
    assert in_blocks == scores()


@given(graphs(directed=True))
def test_few_arcs_are_turned_and_summed_just_as_scipy_does_many(graph):
    values = np.random.default_rng(0).random(graph.node_count)

    def results():
        turned = graph.out_arcs.transposed()
        return [
            (each.tobytes(), each.dtype, each.strides, each.flags.writeable)
            for each in (*turned, turned.sums_of(values))
        ]

    few = results()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("graphinf.graph.arcs._FEWEST_FOR_SCIPY", 0)
        assert results() == few
