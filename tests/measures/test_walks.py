"""PageRank and the other sums over walks."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphinf as gi
from graphinf.measures import merge_near_ties
from graphinf.measures.katz import katz_alpha
from graphinf.measures.prth import prune_equals
from graphinf.measures.solvers import walks
from graphinf.measures.solvers.strong_components import strong_components
from tests.measures import references
from tests.measures.references import assert_scores, plain
from tests.support.graphs import as_networkx, graph_of, graphs

dampings = st.sampled_from([0, 0.5, 0.85, 0.99, 0.9999])


@given(graphs(max_nodes=30), dampings, st.booleans())
def test_pagerank_is_the_walks_stationary_share(graph, damping, weighted):
    expected = references.pagerank(as_networkx(graph), damping, "weight" if weighted else None)
    assert_scores(gi.pagerank(graph, damping=damping, weighted=weighted), expected, rel=1e-8)


@given(graphs(), dampings, st.booleans())
def test_articlerank(graph, damping, weighted):
    expected = references.articlerank(as_networkx(graph), damping, "weight" if weighted else None)
    assert_scores(gi.articlerank(graph, damping=damping, weighted=weighted), expected)


@given(graphs())
def test_leaderrank_is_the_limit_of_the_walk_with_a_ground_node(graph):
    assert_scores(gi.leaderrank(graph), references.leaderrank(as_networkx(graph)))


@given(graphs(min_nodes=2, max_nodes=20), st.sampled_from([None, 0.5, 0.99]))
def test_katz_agrees_with_networkx(graph, share_of_bound):
    network = as_networkx(graph)
    radius = max(np.abs(np.linalg.eigvals(nx.to_numpy_array(network, weight=None))).max(), 1)
    alpha = share_of_bound and share_of_bound / radius
    expected = nx.katz_centrality_numpy(network, alpha or min(0.1, 0.9 / radius))
    assert_scores(gi.katz(graph, alpha=alpha), expected, rel=1e-7)


def test_katz_past_its_radius_names_the_bound():
    complete = gi.Graph.from_networkx(nx.complete_graph(12))
    for alpha in (0.1, 1 / 11):
        with pytest.raises(gi.InputError, match="alpha must be under 1/11 "):
            gi.katz(complete, alpha=alpha)
    assert katz_alpha(complete, None) == pytest.approx(0.9 / 11)
    assert gi.katz(complete).tolist() == pytest.approx([12**-0.5] * 12)


def test_katz_takes_any_alpha_without_a_cycle_until_it_overflows():
    chain = gi.Graph.from_edges(range(400), range(1, 401))
    assert gi.katz(chain, alpha=2).idxmax() == 400
    with pytest.raises(gi.InputError, match="katz: the scores overflow"):
        gi.katz(chain, alpha=100)


@given(graphs(max_nodes=25))
def test_prth(graph):
    assert_scores(gi.prth(graph), references.prth(plain(graph)))


def test_prth_keeps_every_edge_when_all_have_one_value():
    for network in (nx.cycle_graph(31), nx.complete_bipartite_graph(7, 23)):
        graph = gi.Graph.from_networkx(network)
        assert prune_equals(graph, gi.pagerank(graph)).edge_count == graph.edge_count


@pytest.mark.parametrize("scale", [1e-320, 8e307])
def test_pagerank_does_not_depend_on_the_unit_of_weight(scale):
    scaled = graph_of(f"a>b:{scale} a>c:{2 * scale} b>c:{scale} c>a:{scale}")
    assert_scores(gi.pagerank(scaled), gi.pagerank(graph_of("a>b:1 a>c:2 b>c:1 c>a:1")), rel=1e-3)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("name", ["pagerank", "articlerank", "leaderrank", "katz", "eigenvector"])
def test_nodes_in_like_positions_tie(name, directed):
    edges = np.array(nx.gnm_random_graph(300, 1500, seed=1, directed=directed).edges)
    # Two copies, numbered in opposite orders, and joined so that they are one component.
    both = np.r_[edges, 599 - edges, [[0, 599], [599, 0]]]
    scores = merge_near_ties(getattr(gi, name)(gi.Graph.from_edges(*both.T, directed=directed)))
    assert (scores == scores[::-1]).all()


@pytest.mark.parametrize("directed", [False, True])
def test_pagerank_converges_despite_the_rounding_at_a_huge_hub(directed):
    leaves, hub = np.arange(1, 100_001), np.zeros(100_000, int)
    star = gi.Graph.from_edges(np.r_[hub, leaves], np.r_[leaves, hub], directed=directed)
    assert gi.pagerank(star)[0] == pytest.approx((0.85 + 0.15 / 100_001) / 1.85, abs=1e-10)


def test_work_that_outlasts_a_turn_is_taken_up_again_and_in_the_end_is_an_error(monkeypatch):
    path = gi.Graph.from_networkx(nx.path_graph(60))
    monkeypatch.setattr(walks, "_STEPS_PER_TURN", 0)
    assert_scores(gi.pagerank(path, damping=0.99), references.pagerank(nx.path_graph(60), 0.99))
    monkeypatch.setattr(walks, "_MOST_TURNS", 1)
    with pytest.raises(gi.InputError, match="pagerank did not converge"):
        gi.pagerank(path, damping=0.99)


@given(graphs(directed=True))
def test_strong_components_are_numbered_downstream_first(graph):
    labels = strong_components(*graph.out_arcs[:2])
    found = {frozenset(graph.ids[labels == label]) for label in labels}
    assert found == set(map(frozenset, nx.strongly_connected_components(graph.to_networkx())))
    assert (labels[graph.out_arcs.indices] <= labels[graph.out_arcs.tails()]).all()


@pytest.mark.parametrize("mutual", [0, 0.5, 0.95])
@pytest.mark.parametrize("damping", [0.85, 0.99])
def test_over_relaxation_is_given_up_where_it_does_not_help(mutual, damping):
    random = np.random.default_rng(0)
    arcs = np.r_[random.integers(400, size=(500, 2)), [(node, (node - 1) % 400) for node in range(400)]]
    graph = gi.Graph.from_edges(*np.r_[arcs, arcs[random.random(len(arcs)) < mutual, ::-1]].T, directed=True)
    assert_scores(gi.pagerank(graph, damping=damping), references.pagerank(graph.to_networkx(), damping))


@pytest.mark.parametrize(("damping", "length"), [(0.85, 300), (0.85, 15_000), (0.95, 4000), (0.99, 40_000)])
def test_a_long_one_way_chain_in_a_mutual_grid_does_not_run_away(damping, length):
    network = nx.convert_node_labels_to_integers(nx.grid_2d_graph(20, 20)).to_directed()
    nx.add_path(network, [0, *range(400, 400 + length), 399])
    graph = gi.Graph.from_networkx(network)
    scores, arcs = gi.pagerank(graph, damping=damping).to_numpy(), graph.to_scipy()
    passed = damping * arcs.T @ (scores / arcs.sum(axis=1)) + (1 - damping) / len(scores)
    np.testing.assert_allclose(scores, passed, rtol=1e-11)
    assert gi.leaderrank(graph).sum() == pytest.approx(len(scores))
