import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphinf as gi
from graphinf.measures.ltr import centralization
from tests.support.graphs import as_networkx, graph_of, graphs
from tests.support.threshold import plain_rounds


def reached(graph, **options):
    return (gi.ltr(graph, **options) * graph.node_count).round().astype(int)


def plain_circle(graph, node, neighbors, radius, min_weight):
    arcs = as_networkx(graph, by_flow=True).to_directed()
    strong = {(u, v) for u, v, weight in arcs.edges(data="weight") if weight >= min_weight}
    mirrors = {(v, u) for u, v in strong}
    ties = {"out": strong, "in": mirrors, "all": strong | mirrors, "mutual": strong & mirrors}[neighbors]
    circle = {node}
    for _ in range(radius):
        circle |= {v for u, v in ties if u in circle}
    return circle


@settings(max_examples=150)
@given(
    graphs(),
    st.sampled_from([None, None, 0.0, 0.3, 0.75, "own"]),
    st.sampled_from(["all", "out", "in", "mutual"]),
    st.sampled_from([1, 1, 1, 0, 2]),
    st.sampled_from([0, 0, 1, 2]),
    st.sampled_from([None, None, None, 0, 1, 2]),
)
def test_every_variant_follows_the_definition(graph, threshold, neighbors, radius, min_weight, steps):
    if threshold == "own":
        threshold = graph.series(
            np.random.default_rng(graph.edge_count).choice([0, 0.5, 1, 1, 2, 3], len(graph.ids))
        )
    circle = {"neighbors": neighbors, "radius": radius, "min_weight": min_weight}
    expected = [
        plain_rounds(graph, plain_circle(graph, node, **circle), threshold, steps) for node in graph.ids
    ]
    assert reached(graph, threshold=threshold, steps=steps, **circle).tolist() == [len(e) for e in expected]
    depths = gi.ltr_depth(graph, threshold=threshold, steps=steps, **circle)
    assert depths.tolist() == [max(e.values()) for e in expected]


@pytest.mark.parametrize("directed", [True, False])
def test_shared_cascades_equal_separate_ones_across_chunks(directed):
    sources, targets = zip(*nx.scale_free_graph(3000, seed=1).edges(), strict=True)
    graph = gi.Graph.from_edges(sources, targets, directed=directed, flow="against", repeats="sum")
    assert reached(graph).equals(reached(graph, steps=graph.node_count))


@pytest.mark.parametrize(
    ("edges", "expected"),
    [
        ("a-b b-c c-d d-e", [2, 3, 5, 3, 2]),
        ("a>b b>c c>d", [4, 4, 3, 2]),
        ("x>a:1 y>b:1 a>c:3 b>c:1", [3, 3, 3, 3, 2]),
    ],
)
def test_small_examples(edges, expected):
    assert reached(graph_of(edges)).tolist() == expected


# Riquelme et al. (2018), Table 1: passes from each player to each, then the thresholds.
FIRST_PERIOD = """
0 1 1 1 0 0 0 0 0 1 0/6 0 18 0 0 20 0 0 0 0 0/6 10 0 0 8 12 0 11 0 0 0/2 6 0 0 0 6 4 2 0 0 0/2 0 6 0 0 14 0 7 0 5 0/
0 0 1 2 1 0 0 3 2 3 2/0 1 0 0 0 2 0 0 2 2 2/0 0 1 0 0 1 0 0 3 3 2/0 0 0 0 0 0 0 0 0 2 1/0 0 0 0 0 1 0 1 2 0 2/
0 0 0 0 1 0 0 1 1 3 0/12 14 20 2 8 42 3 19 8 14 7"""
SECOND_PERIOD = """
0 0 0 0 0 0 0 0 0 1 0/3 0 9 0 0 10 0 0 0 0 0/2 5 0 0 4 6 0 5 0 0 0/1 2 0 0 0 2 1 1 0 0 0/0 0 2 0 0 7 0 3 0 2 0/
0 0 3 6 3 0 0 9 6 11 7/0 3 0 3 0 6 0 0 8 9 7/0 0 3 0 3 4 0 0 9 11 7/0 0 0 0 0 1 2 2 0 6 4/0 3 0 0 0 5 0 6 9 0 9/
0 0 2 0 3 0 0 6 6 10 0/5 10 14 7 10 31 2 24 29 38 26"""


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (FIRST_PERIOD, [11, 11, 11, 11, 11, 11, 7, 11, 7, 9, 8]),
        (SECOND_PERIOD, [5, 7, 7, 8, 11, 11, 11, 11, 7, 11, 11]),
    ],
    ids=["first", "second"],
)
def test_football_match_with_thresholds_from_an_attribute(table, expected):
    rows = np.array([row.split() for row in table.split("/")], int)
    sources, targets = rows[:11].nonzero()
    graph = gi.Graph.from_edges(sources, targets, rows[sources, targets], flow="along")
    assert reached(graph.with_attributes(pd.DataFrame({"q": rows[11]})), threshold="q").tolist() == expected


def test_dolphins(network_file):
    graph = gi.read(network_file("dolphins.gml"))
    sizes = reached(graph)
    assert (sizes[["Upbang", "Jet", "SN4"]].tolist(), sizes.sum()) == ([20, 18, 18], 522)
    assert centralization(graph) == (60 / 62, 1)


def test_dining_table(network_file):
    edges = gi.read(network_file("Dining-table_partners.net")).edges()
    graph = gi.Graph.from_edges(edges.source, edges.target, 3 - edges.weight, flow="against")
    assert (centralization(graph)[0], gi.ltr(graph).nunique()) == (1, 12)


def test_arxiv(network_file):
    graph = gi.read(network_file("ca-GrQc.txt.gz"))
    sizes = reached(graph)
    assert (sizes[22691], sizes.sum()) == (133, 45_842)
    assert centralization(graph) == (74 / 5242, 319 / 5242)


def test_higgs(network_file):
    graph = gi.read(network_file("higgs-retweet_network.edgelist.gz"), flow="against")
    sizes = reached(graph)
    assert (sizes.nlargest(2).to_dict(), sizes.nunique()) == ({38535: 53_015, 88: 32_326}, 7010)
    assert (sizes / graph.node_count).std() == pytest.approx(0.009123, abs=1e-6)
    assert np.bincount(gi.ltr_depth(graph))[:4].tolist() == [42_149, 63_212, 73_246, 51_113]


def test_a_flow_that_was_never_stated_is_noted_once(notes):
    graph = graph_of("a>b b>c", flow=None)
    gi.rank(graph, ["ltr", "ltr_depth"])
    assert notes().count('flow="against"') == 1
