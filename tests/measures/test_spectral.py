"""Eigenvector and non-backtracking centrality."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import graphinf as gi
from graphinf.measures.solvers import spectrum
from tests.measures import references
from tests.measures.references import assert_scores, plain
from tests.support.graphs import as_networkx, graph_of, graphs


@settings(max_examples=150)
@given(graphs())
def test_eigenvector_is_the_limit_of_the_power_method(graph):
    assert_scores(gi.eigenvector(graph), references.eigenvector(as_networkx(graph)), abs=1e-5)


@pytest.mark.parametrize(
    "edges",
    [
        "a-b b-c c-a x-y y-z z-x",
        "a-b b-c c-a h-w h-x h-y h-z",
        "a>b b>a b>c c>d d>c d>e x>y y>x",
        "s>a t>a a>b b>a b>e x>y y>z z>x z>e",
        "a>b b>a b>c c>d d>c x>y y>x w>x y>m m>p p>q q>p",
        "a>b b>a b>c c>b c>d d>e e>d p>q q>p q>r r>q s>p",
    ],
)
def test_eigenvector_where_components_tie(edges):
    graph = graph_of(edges)
    assert_scores(gi.eigenvector(graph), references.eigenvector(as_networkx(graph)), abs=1e-5)


def test_two_triangles_get_six_equal_scores():
    assert gi.eigenvector(graph_of("a-b b-c c-a x-y y-z z-x")).nunique() == 1


@pytest.mark.parametrize("directed", [False, True])
def test_eigenvector_agrees_with_networkx_on_a_large_component(directed):
    network = nx.gnm_random_graph(600, 2400, seed=2, directed=directed)
    expected = nx.eigenvector_centrality(network, max_iter=1000, tol=1e-15)
    assert_scores(gi.eigenvector(gi.Graph.from_networkx(network)), expected, abs=1e-10)


def test_eigenvector_of_a_long_path_where_arnoldi_gives_up():
    sines = np.sin(np.arange(1, 3001) * np.pi / 3001)
    scores = gi.eigenvector(gi.Graph.from_networkx(nx.path_graph(3000)))
    assert scores.to_numpy() == pytest.approx(sines / np.linalg.norm(sines), abs=1e-9)


def test_eigenvector_without_a_cycle_says_so(notes):
    assert gi.eigenvector(graph_of("a>b b>c a>d")).to_dict() == {"a": 0, "b": 0, "c": 1, "d": 0}
    assert "Try katz" in notes()


@given(graphs(min_nodes=4, max_nodes=12).filter(lambda graph: not nx.is_forest(plain(graph))))
def test_nonbacktracking_is_the_eigenvector_of_the_matrix_on_arcs(graph):
    assert_scores(gi.nonbacktracking(graph), references.nonbacktracking(plain(graph)), abs=1e-6)


@pytest.mark.parametrize(
    "network",
    [
        nx.barabasi_albert_graph(500, 2, seed=3),
        nx.complete_bipartite_graph(3, 9),
        nx.grid_2d_graph(12, 15),
        nx.lollipop_graph(30, 20),
        nx.Graph([*nx.cycle_graph(600).edges, (0, 250)]),
    ],
    ids=["hubs", "bipartite", "grid", "lollipop", "ring"],
)
@pytest.mark.parametrize("measure", [gi.eigenvector, gi.nonbacktracking])
def test_iterating_and_factoring_agree(measure, network, monkeypatch):
    graph = gi.Graph.from_networkx(nx.convert_node_labels_to_integers(network))
    monkeypatch.setattr(spectrum, "_MOST_NODES_FACTORED", 10_000)
    factored = measure(graph)
    monkeypatch.setattr(spectrum, "_MOST_NODES_FACTORED", 0)
    assert_scores(measure(graph), factored, abs=1e-8)


@pytest.mark.parametrize("bar", [3, 9, 30, 500])
@pytest.mark.parametrize("measure", [gi.eigenvector, gi.nonbacktracking])
def test_both_ends_of_a_dumbbell_score_alike(measure, bar):
    scores = measure(gi.Graph.from_networkx(nx.barbell_graph(12, bar))).to_numpy()
    assert scores == pytest.approx(scores[::-1], abs=1e-6)


def test_nonbacktracking_shares_between_like_components():
    scores = gi.nonbacktracking(graph_of("1-2 2-3 3-1 3-4 4-1 4-5 16-15 15-14 14-16 14-13 13-16 13-12"))
    assert scores.loc[1:5].tolist() == pytest.approx(scores.loc[12:16].tolist()[::-1])


def test_nonbacktracking_on_a_forest_says_why_it_is_zero(notes):
    assert not gi.nonbacktracking(graph_of("a-b b-c")).any()
    assert "no cycle" in notes()
