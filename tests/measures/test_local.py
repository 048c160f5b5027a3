"""The measures that look a step or two from each node, against their definitions."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import graphinf as gi
from tests.measures import references
from tests.measures.references import assert_scores, plain
from tests.support.graphs import as_networkx, graph_of, graphs


@st.composite
def graphs_with_a_base(draw):
    graph = draw(graphs(max_nodes=20))
    random = draw(st.randoms(use_true_random=True))
    return graph, graph.series([random.choice([0, 0.5, 1, 2, 3]) for _ in graph.ids])


@given(graphs(min_nodes=2), st.sampled_from(["total", "in", "out"]), st.booleans(), st.booleans())
def test_degree(graph, mode, normalized, weighted):
    view = getattr(as_networkx(graph), f"{mode}_degree" if graph.directed and mode != "total" else "degree")
    scale = graph.node_count - 1 if normalized else 1
    expected = {node: total / scale for node, total in view(weight="weight" if weighted else None)}
    assert_scores(gi.degree(graph, mode=mode, normalized=normalized, weighted=weighted), expected)


@given(graphs(max_nodes=40))
def test_kshell_agrees_with_networkx(graph):
    assert gi.kshell(graph).to_dict() == nx.core_number(as_networkx(graph))


def test_a_self_loop_does_not_deepen_a_shell():
    assert gi.kshell(graph_of("a-b b-c c-a a-a")).tolist() == [2, 2, 2]


@given(graphs(), st.booleans())
@example(gi.Graph.from_edges([0, 1, 0, 1], [1, 0, 2, 2]), True)
def test_clustering_agrees_with_networkx(graph, weighted):
    matrix = graph.to_scipy()
    network = nx.from_scipy_sparse_array(matrix + matrix.T)
    expected = nx.clustering(network, weight="weight" if weighted else None)
    assert_scores(gi.clustering(graph, weighted=weighted), expected)


@given(graphs(max_nodes=30))
def test_hindex(graph):
    network = plain(graph)
    expected = {
        v: max(h for h in range(len(network)) if sum(network.degree[u] >= h for u in network[v]) >= h)
        for v in network
    }
    assert gi.hindex(graph).to_dict() == expected


@given(graphs())
def test_neighborhood_coreness(graph):
    network = plain(graph)
    shells = nx.core_number(network)
    expected = {v: sum(shells[w] for u in network[v] for w in network[u]) for v in network}
    assert gi.neighborhood_coreness(graph).to_dict() == expected


@given(graphs(max_nodes=30))
def test_semilocal(graph):
    assert gi.semilocal(graph).to_dict() == references.semilocal(as_networkx(graph))


@given(graphs().filter(lambda graph: graph.edge_count))
def test_node_power(graph):
    network = as_networkx(graph)
    parts = [pd.Series(dict(network.to_directed().in_degree)), pd.Series(nx.core_number(network))]
    assert_scores(gi.node_power(graph), sum(part / np.linalg.norm(part) for part in parts))


@given(graphs_with_a_base())
def test_p(case):
    graph, base = case
    assert_scores(gi.p_centrality(graph, base=base), references.p(as_networkx(graph), base))


@pytest.mark.parametrize("distinct", [False, True])
@given(graphs_with_a_base())
def test_ep(distinct, case):
    graph, base = case
    expected = references.ep(as_networkx(graph), base, distinct)
    assert_scores(gi.ep_centrality(graph, base=base, distinct=distinct), expected)


@given(graphs_with_a_base(), st.sampled_from([0, 0.5, 1, 2]))
def test_ira_is_the_limit_of_the_papers_steps(case, alpha):
    graph, base = case
    assert_scores(gi.ira(graph, base=base, alpha=alpha), references.ira(plain(graph), base, alpha), abs=1e-7)


@given(graphs_with_a_base())
def test_pooled_ira_is_the_formula_scaled_to_n(case):
    graph, base = case
    network = plain(graph)
    levels = pd.Series({v: base[v] ** 3 * sum(base[u] ** 3 for u in network[v]) for v in network})
    expected = levels * len(levels) / levels.sum() if levels.any() else references.ira(network, base, 3)
    assert_scores(gi.ira(graph, base=base, alpha=3, pool="global"), expected, abs=1e-7)


def test_ira_at_an_alpha_whose_powers_overflow():
    graph = graph_of("a-b a-c a-d b-c d-e c-f x-y")
    expected = {"a": 3, "c": 3, "b": 0, "d": 0, "e": 0, "f": 0, "x": 1, "y": 1}
    assert_scores(gi.ira(graph, base="degree", alpha=5000), expected)


def test_ira_points_to_the_global_pool_only_where_it_would_differ(notes):
    gi.ira(graph_of("a-b b-c"))
    gi.ira(graph_of("a-b b-c x-y"), pool="global")
    assert not notes()
    gi.ira(graph_of("a-b b-c x-y"))
    assert "pool=global" in notes()


def test_a_hub_with_100_000_neighbours_needs_no_squared_matrix():
    k = 100_000
    star = gi.Graph.from_edges(np.zeros(k, int), np.arange(1, k + 1), directed=False)
    assert gi.semilocal(star).unique().tolist() == [k * k]
    assert gi.ep_centrality(star, base="kshell", distinct=True).unique().tolist() == [
        1.5 * k,
        1.5 + 1.25 * (k - 1),
    ]
