"""Betweenness and closeness with weights, and personalised PageRank."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphinf as gi
from tests.measures.references import assert_scores
from tests.support.graphs import as_networkx, graph_of, graphs

weighted = graphs(max_nodes=30, weights=("whole", "fractional"))
meanings = st.sampled_from(["length", "strength"])


def with_lengths(graph, meaning):
    """Fractions keep NetworkX from telling equal paths apart by rounding."""
    network = as_networkx(graph)
    for *_, edge in network.edges(data=True):
        edge["length"] = Fraction(edge["weight"]) ** (1 if meaning == "length" else -1)
    return network


@settings(max_examples=80)
@given(weighted, meanings)
def test_weighted_betweenness_agrees_with_networkx(graph, meaning):
    expected = nx.betweenness_centrality(with_lengths(graph, meaning), weight="length", normalized=False)
    assert_scores(gi.betweenness(graph, weights=meaning), expected)


@given(weighted, meanings)
def test_weighted_closeness_agrees_with_networkx(graph, meaning):
    expected = nx.closeness_centrality(with_lengths(graph, meaning), distance="length")
    assert_scores(
        gi.closeness(graph, weights=meaning), {node: float(score) for node, score in expected.items()}
    )


def test_lengths_that_differ_by_rounding_are_equal():
    assert gi.betweenness(graph_of("a>b:0.1 b>c:0.2 a>c:0.3"), weights="length")["b"] == 0.5


@pytest.mark.parametrize(
    ("repeat", "repeats", "score", "warned"),
    [
        (("ash", "elm", 2), "collapse", 1, True),
        (("elm", "ash", 2.5), "collapse", 1, True),
        (("elm", "ash", 2), "collapse", 0, False),
        (("ash", "elm", 2), "sum", 1, False),
        (("ash", "elm", 9), "min", 0, False),
        (("elm", "ash", 9), "min", 0, False),
    ],
)
def test_lengths_are_not_added_up_in_silence(notes, repeat, repeats, score, warned):
    rows = [repeat, ("ash", "elm", 2), ("ash", "oak", 1.5), ("oak", "elm", 1.5)]
    graph = gi.Graph.from_edges(*map(list, zip(*rows, strict=True)), directed=False, repeats=repeats)
    assert gi.betweenness(graph, weights="length")["oak"] == score
    assert ('repeats="min"' in notes()) == warned


def test_the_meaning_of_a_weight_is_never_guessed():
    graph = graph_of("a-b:9 b-c:9 a-c:1")
    assert [gi.betweenness(graph, weights=each)["b"] for each in ("ignore", "length", "strength")] == [
        0,
        0,
        1,
    ]
    with pytest.raises(gi.InputError, match="length"):
        gi.rank(graph, "closeness:weights=true")
    with pytest.raises(gi.InputError, match="has none"):
        gi.closeness(graph_of("a-b"), weights="length")


@given(graphs(max_nodes=25), st.randoms(use_true_random=True))
def test_personalised_pagerank_agrees_with_networkx(graph, random):
    jumps = {
        node: random.choice([1, 2.5]) for node in random.sample(list(graph.ids), min(3, graph.node_count))
    }
    for options, vector in (
        ({"personalization": jumps}, jumps),
        ({"source": list(jumps)}, dict.fromkeys(jumps, 1)),
    ):
        expected = nx.pagerank(as_networkx(graph), personalization=vector, tol=1e-13, max_iter=1000)
        assert gi.pagerank(graph, **options).to_dict() == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("directed", [True, False])
def test_personalised_pagerank_fades_along_a_long_path(directed):
    graph = gi.Graph.from_edges(np.arange(3000), np.arange(1, 3001), directed=directed, flow="along")
    expected = nx.pagerank(as_networkx(graph), personalization={0: 1}, tol=1e-16, max_iter=1000)
    assert np.abs(gi.pagerank(graph, source=0) - pd.Series(expected)).sum() < 1e-9


def test_a_source_that_looks_like_a_number_stays_as_it_is_typed():
    graph = gi.Graph.from_edges(["1.10", "1.1", "+44", "44"], list("abcd"), directed=True)
    assert [gi.rank(graph, f"pagerank:source={each}").index[0] for each in ("1.10", "+44")] == ["1.10", "+44"]


def test_a_spec_names_sources_or_an_attribute():
    graph = graph_of("a>b b>c c>a d>a").with_attributes(pd.DataFrame({"fan": [1, 1]}, index=["a", "d"]))
    table = gi.rank(graph, ["pagerank:source=(a,d),as=listed", "pagerank:personalization=fan,as=read"])
    assert (
        table["listed"].tolist() == table["read"].tolist() != gi.rank(graph, "pagerank")["pagerank"].tolist()
    )
    with pytest.raises(gi.InputError, match="'e' is not in the network"):
        gi.rank(graph, "pagerank:source=e")
