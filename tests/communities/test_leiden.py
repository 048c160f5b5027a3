"""Communities on planted blocks, on noise, and against NetworkX's modularity."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import graphinf as gi
from graphinf.communities.chance import _shuffled
from tests.support.graphs import as_networkx, graphs
from tests.support.groups import blocks, same_partition

BY_CHANCE = "may be mere chance"


@pytest.mark.parametrize(
    "graph",
    [
        blocks([60, 40, 30, 20], 0.4, 0.01),
        blocks([50, 50, 50], 0.9, 0.4),
        blocks([8] * 10, 1, 0.005),
    ],
    ids=["sparse", "dense", "cliques"],
)
def test_planted_blocks_are_recovered_without_a_warning(graph, notes):
    found = gi.groups(graph)
    assert same_partition(found.membership, graph.attributes["block"])
    assert found.groups["group"].tolist() == list(range(len(found.groups)))
    assert found.groups["size"].is_monotonic_decreasing
    assert BY_CHANCE not in notes()


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_blocks_that_only_the_weights_show_are_recovered_at_any_scale(scale):
    teams = np.arange(30) % 3
    found = gi.groups(gi.Graph.from_scipy(scale * np.where(teams[:, None] == teams, 5.0, 1.0)), "degree")
    assert same_partition(found.membership, teams)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("spread_of_weights", [0, 2])
@pytest.mark.parametrize(
    "make",
    [
        lambda seed: nx.gnm_random_graph(40, 80, seed),
        lambda seed: nx.gnp_random_graph(60, 0.5, seed),
        lambda seed: nx.barabasi_albert_graph(300, 2, seed),
    ],
    ids=["sparse", "dense", "hubs"],
)
def test_communities_in_noise_draw_a_warning(make, spread_of_weights, seed, notes):
    network = make(seed)
    weights = np.random.default_rng(seed).lognormal(0, spread_of_weights, len(network.edges))
    nx.set_edge_attributes(network, dict(zip(network.edges, weights, strict=True)), "weight")
    gi.groups(gi.Graph.from_networkx(network))
    assert BY_CHANCE in notes()


def test_the_karate_club_has_its_known_optimum_and_is_no_chance(notes):
    found = gi.groups(gi.Graph.from_networkx(nx.karate_club_graph(), None))
    assert found.modularity == pytest.approx(0.4198, abs=1e-4)
    assert BY_CHANCE not in notes()


@given(graphs())
def test_communities_are_connected_and_have_the_modularity_that_is_stated(graph):
    found, network = gi.groups(graph), as_networkx(graph.as_undirected())
    parts = [set(each.index) for _, each in found.membership.groupby(found.membership)]
    assert all(nx.is_connected(network.subgraph(each)) for each in parts)
    assert found.modularity == pytest.approx(
        nx.community.modularity(network, parts) if graph.edge_count else 0
    )


@given(graphs())
def test_a_shuffle_keeps_each_degree_and_all_weights(graph):
    shuffled = _shuffled(graph.ties, np.random.default_rng(0))
    assert shuffled.degrees().tolist() == graph.ties.degrees().tolist()
    assert sorted(shuffled.weights) == sorted(graph.ties.weights)
    assert not (shuffled.tails() == shuffled.indices).any()


def test_results_repeat_with_the_random_seed_whatever_the_order_of_rows():
    edges = gi.Graph.from_networkx(nx.gnm_random_graph(300, 900, 0)).to_pandas()
    first, again, other = (
        gi.groups(
            gi.Graph.from_pandas(edges.sample(frac=1, random_state=order), directed=False), random_seed=seed
        )
        for order, seed in ((0, 7), (1, 7), (0, 8))
    )
    assert first.membership.equals(again.membership)
    assert first.chance_modularity == again.chance_modularity
    assert not first.membership.equals(other.membership)


def test_heavy_edges_among_hubs_do_not_hide_real_communities(notes):
    edges = blocks([30] * 3, 0.3, 0.01).to_pandas()
    edges["weight"] = np.where(edges["target"] % 30 < 5, 200, 1)
    found = gi.groups(gi.Graph.from_pandas(edges, directed=False))
    assert found.modularity < found.chance_modularity
    assert "They are no chance" in notes()
    assert BY_CHANCE not in notes()
