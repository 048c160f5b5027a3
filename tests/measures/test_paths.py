"""The measures that search: betweenness, closeness, gravity and collective influence."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphinf as gi
from graphinf.measures import gravity
from graphinf.measures.solvers import sources
from tests.measures.references import assert_scores, over_distances, plain
from tests.support.graphs import as_networkx, graph_of, graphs

SAMPLED = ["betweenness", "closeness", "residual_closeness"]


@settings(max_examples=100)
@given(graphs(max_nodes=30))
def test_betweenness_agrees_with_networkx(graph):
    assert_scores(gi.betweenness(graph), nx.betweenness_centrality(as_networkx(graph), normalized=False))


def test_betweenness_with_more_paths_than_a_double_can_count():
    joints = np.arange(0, 3 * 1100, 3)
    tails, heads = (
        np.r_[joints, joints, joints + 1, joints + 2],
        np.r_[joints + 1, joints + 2, joints + 3, joints + 3],
    )
    scores = gi.betweenness(gi.Graph.from_edges(tails, heads))
    assert scores[joints].tolist() == pytest.approx(joints * (3300 - joints))
    assert scores[joints + 1].tolist() == pytest.approx((joints + 1) * (3298 - joints) / 2)


@given(graphs(max_nodes=150))
def test_closeness_agrees_with_networkx(graph):
    assert_scores(gi.closeness(graph), nx.closeness_centrality(as_networkx(graph)))


@given(graphs(max_nodes=80))
def test_residual_closeness(graph):
    inward = as_networkx(graph).to_directed().reverse()
    assert_scores(gi.residual_closeness(graph), over_distances(inward, lambda v, t, d: 2**-d))


@given(graphs(max_nodes=100), st.sampled_from([1, 2, 3, 10**12]), st.sampled_from([None, "pagerank"]))
def test_gravity(graph, radius, base):
    mass = gi.pagerank(graph).to_dict() if base else dict(plain(graph).degree)
    expected = over_distances(plain(graph), lambda v, t, d: (d <= radius) * mass[v] * mass[t] / d**2)
    assert_scores(gi.gravity(graph, radius=radius, base=base), expected)


@given(graphs(max_nodes=100), st.sampled_from([1, 2, 3, 10**12]))
def test_collective_influence(graph, radius):
    k = plain(graph).degree
    expected = over_distances(plain(graph), lambda v, t, d: (d == radius) * (k[v] - 1) * (k[t] - 1))
    assert gi.collective_influence(graph, radius=radius).to_dict() == expected


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("name", SAMPLED)
def test_samples_estimate_the_exact_scores(name, directed):
    graph = gi.Graph.from_networkx(nx.gnm_random_graph(400, 1600, seed=4, directed=directed))
    measure = getattr(gi, name)
    exact, estimate = measure(graph), measure(graph, samples=200)
    assert estimate.sum() == pytest.approx(exact.sum(), rel=0.03)
    assert 0.85 < estimate.corr(exact) < 1
    assert estimate.equals(measure(graph, samples=200))
    assert not estimate.equals(measure(graph, samples=200, random_seed=-1))
    assert measure(graph, samples=400).equals(exact)


@pytest.mark.parametrize("name", SAMPLED)
def test_a_slow_choice_names_the_quick_one_before_it_starts(name, notes, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    getattr(gi, name)(graph_of("a-b b-c"))
    ring = gi.Graph.from_edges(np.arange(200_000), np.roll(np.arange(200_000), 1))
    getattr(gi, name)(ring, samples=1)
    assert "samples" not in notes()
    monkeypatch.setattr("graphinf.runtime.parallel._on_threads", interrupt)
    with pytest.raises(KeyboardInterrupt):
        getattr(gi, name)(ring)
    assert f"{name}:samples=1000" in notes()


def test_a_wide_radius_on_a_large_network_names_the_quick_one(notes, monkeypatch):
    monkeypatch.setattr(gravity, "SLOW_IN_BATCHES", 5)
    gi.gravity(graph_of("a-b b-c c-d"), radius=3)
    assert "radius=2 is quicker" in notes()


def test_chunks_cover_every_item_once():
    assert sources.chunks_by_cost(np.array([6e6, 6e6, 1, 3e7, 1, 1])) == [(0, 2), (2, 4), (4, 6)]
    assert sources.chunks_by_cost(np.empty(0)) == []
