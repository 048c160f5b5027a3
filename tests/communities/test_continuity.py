"""Labels stay while a network changes a little, and follow it when it changes much."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphinf as gi
from graphinf.communities import continuity
from graphinf.communities.continuity import update_communities
from graphinf.communities.leiden import detect_communities
from graphinf.graph.partition import modularity
from tests.support.graphs import as_networkx, graphs
from tests.support.groups import blocks, rewired, same_partition


def cliques(*teams, more=()):
    pairs = [pair for team in teams for pair in combinations(team, 2)] + list(more)
    return gi.Graph.from_edges(*zip(*pairs, strict=True), directed=False)


def updated(graph, old, first_unused=100):
    return update_communities(graph.ties, np.array(old), first_unused, 0).tolist()


def test_a_node_follows_its_ties_and_newcomers_join_their_neighbours():
    graph = cliques(range(5), range(5, 12), more=[(0, 5), (12, 0), (13, 12)])
    assert updated(graph, [7] * 6 + [3] * 6 + [-1, -1]) == [7] * 5 + [3] * 7 + [7, 7]


@pytest.mark.parametrize("more", [[], [(0, 5)]], ids=["apart", "tied"])
def test_the_larger_part_of_a_split_keeps_the_label_and_the_other_gets_an_unused_one(more):
    graph = cliques(range(5), range(5, 12), range(12, 18), more=more)
    assert updated(graph, [4] * 12 + [9] * 6) == [100] * 5 + [4] * 7 + [9] * 6


def test_a_merger_keeps_the_larger_label():
    assert updated(cliques(range(10), range(10, 20)), [1] * 3 + [2] * 7 + [0] * 10) == [2] * 10 + [0] * 10


def test_a_node_that_is_cut_off_joins_another_community_or_stands_alone():
    graph = cliques(range(5), range(5, 10), more=[(10, 9)]).with_isolated_nodes(
        gi.Graph.from_edges([11], [11]).ids
    )
    assert updated(graph, [0] * 5 + [1] * 5 + [0, 0]) == [0] * 5 + [1] * 6 + [100]


def test_small_changes_move_few_labels_even_where_many_partitions_are_as_good():
    graph = gi.Graph.from_networkx(nx.barabasi_albert_graph(3000, 2, 0))
    labels = first = detect_communities(graph, 0).codes.astype(np.int64)
    for step in range(8):
        graph = rewired(graph, 0.001, step)
        before, labels = labels, update_communities(graph.ties, labels, labels.max() + 1, 0)
        assert np.mean(labels != before) < 0.01
    assert modularity(graph.ties, labels) > detect_communities(graph, 0).modularity(graph.ties) - 0.01
    assert np.mean(detect_communities(graph, 0).codes != first) > 0.2


def test_labels_of_another_network_give_way_to_the_planted_blocks():
    graph = blocks([50, 40, 30], 0.4, 0.02)
    assert same_partition(updated(graph, np.arange(120) % 4), graph.attributes["block"])


@given(graphs(min_nodes=2), st.randoms(use_true_random=False))
def test_any_labels_become_connected_communities_with_old_or_unused_labels(graph, random):
    old = [random.choice([-1, 3, 5, 8]) for _ in graph.ids]
    new, network = np.array(updated(graph, old)), as_networkx(graph).to_undirected()
    assert new.tolist() == updated(graph, old)
    for label in set(new):
        assert nx.is_connected(network.subgraph(graph.ids[new == label]))
        assert label >= 100 or (label >= 0 and label in np.array(old)[new == label])


@given(graphs(min_nodes=2), st.randoms(use_true_random=False), st.sampled_from([0.0, 0.01, 0.1]))
def test_a_set_moves_exactly_if_it_pays(graph, random, price):
    before, labels, wanted = (np.array([random.randrange(3) for _ in graph.ids]) for _ in range(3))
    ties = graph.ties._replace(weights=graph.ties.weights / (graph.ties.weights.sum() or 1))
    strengths = np.bincount(ties.tails(), ties.weights, graph.node_count).astype(float)
    worth = [modularity(ties, each) - price * (each != before).sum() for each in (labels, wanted)]
    movers, old = np.flatnonzero(labels != wanted), labels.copy()
    totals = np.bincount(labels, strengths, 3)
    sets = movers, np.array([0, len(movers)])
    continuity._move_where_it_pays(*ties, strengths, before, wanted, *sets, price, labels, totals)
    if abs(worth[0] - worth[1]) > 1e-9:
        assert labels.tolist() == (wanted if worth[1] > worth[0] else old).tolist()
    assert totals == pytest.approx(np.bincount(labels, strengths, 3))


def proposing(monkeypatch, labels):
    monkeypatch.setattr(continuity, "leiden_from", lambda *_: np.array(labels))


def test_a_move_that_pays_is_made_without_one_that_does_not(monkeypatch):
    graph = cliques(range(5), range(5, 11), range(11, 16), more=[(0, 5), (6, 11)])
    proposing(monkeypatch, [0] * 5 + [1] * 11)
    assert updated(graph, [0] * 6 + [1] * 5 + [2] * 5) == [0] * 5 + [1] * 6 + [2] * 5


def test_a_community_that_a_move_cuts_in_two_is_mended(monkeypatch):
    graph = cliques(range(5), range(6, 12), more=[(0, 5), (5, 12), *((5, each) for each in range(6, 12))])
    proposing(monkeypatch, [0] * 5 + [1] * 7 + [0])
    assert updated(graph, [0] * 6 + [1] * 6 + [0]) == [0] * 5 + [1] * 8
