"""The rules that turn a list of edges into a Graph, against a plain statement of them."""

from collections import defaultdict

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from graphinf import Graph, InputError
from graphinf.graph.merging import _sort_together
from tests.support.batching import tiny_batches
from tests.support.graphs import graph_of

ID_POOLS = [[0, 1, 2, 3, 4], [-2, 0, 3, 7, 9], [5, 10**6, 2**62, -(2**62), 77], ["b", "a", "007", "7", "é"]]


def by_the_rules(rows, weighted, directed, repeats):
    """Return whether the graph is directed, and the weight of each arc."""
    listed = defaultdict(list)
    for source, target, weight in rows:
        if source != target and (weight or not weighted):
            listed[source, target].append(weight if weighted else 1)
    merge = min if repeats == "min" else sum
    arcs = {ends: merge(sorted(each)) if weighted or repeats == "sum" else 1 for ends, each in listed.items()}
    if directed is None:
        directed = not arcs or any(arcs.get((v, u)) != weight for (u, v), weight in arcs.items())
    if directed:
        return True, arcs
    edges = {}
    for (u, v), weight in arcs.items():
        mirror = arcs.get((v, u), weight)
        edges[u, v] = edges[v, u] = weight if mirror == weight else merge([weight, mirror])
    return False, edges


def arcs_of(graph):
    _, heads, weights = graph.out_arcs
    return dict(
        zip(zip(graph.ids[graph.out_arcs.tails()], graph.ids[heads], strict=True), weights, strict=True)
    )


@st.composite
def edge_rows(draw):
    node = st.sampled_from(draw(st.sampled_from(ID_POOLS)))
    rows = draw(st.lists(st.tuples(node, node, st.sampled_from([0, 1, 2, 0.1, 0.2, 0.3])), max_size=30))
    return draw(st.permutations(rows + [(v, u, weight) for u, v, weight in rows] * draw(st.booleans())))


@settings(max_examples=150)
@given(
    edge_rows(),
    st.booleans(),
    st.sampled_from([None, True, False]),
    st.sampled_from(["collapse", "sum", "min"]),
    st.sampled_from([list, pd.Categorical]),
)
def test_the_graph_follows_the_rules_to_the_last_bit(rows, weighted, directed, repeats, column):
    sources, targets, weights = ([row[at] for row in rows] for at in range(3))
    with tiny_batches(rows=7):
        graph = Graph.from_edges(
            column(sources),
            column(targets),
            weights if weighted else None,
            directed=directed,
            repeats=repeats,
        )
    assert (graph.directed, arcs_of(graph)) == by_the_rules(rows, weighted, directed, repeats)
    assert graph.ids.tolist() == sorted({*sources, *targets})
    assert graph.simplification.loops == sum(u == v for u, v, _ in rows)
    assert list(arcs_of(graph)) == sorted(arcs_of(graph))


@pytest.mark.parametrize("key_bits", [4, 63])
def test_weights_stay_with_their_keys_whether_or_not_rows_fit_in_the_spare_bits(key_bits):
    keys = np.random.default_rng(0).integers(16, size=50).astype(np.uint64)
    ordered = keys.copy()
    weights = _sort_together(ordered, keys / 2, key_bits)
    assert ordered.tolist() == sorted(keys) == (weights * 2).tolist()


@pytest.mark.parametrize("weight", [-1, np.nan, np.inf, "heavy", None])
def test_a_bad_weight_names_its_edge(weight):
    with pytest.raises(InputError, match="The edge b → c has weight"):
        Graph.from_edges(["a", "b"], ["b", "c"], [1, weight])


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((["a", None], ["b", "c"]), {}, "missing in row 2"),
        (([1], [2, 3]), {}, "1 sources for 2 targets"),
        (([1, 1], [2, 2], [1e308, 1e308]), {}, "add up to infinity"),
        (([1], [2]), {"flow": "up"}, "along or against"),
    ],
)
def test_bad_columns_are_refused(arguments, options, message):
    with pytest.raises(InputError, match=message):
        Graph.from_edges(*arguments, **options)


def test_what_was_tidied_is_described():
    graph = graph_of("a>a:1 a>b:1 b>a:2 b>c:0 c>d:1 c>d:1", directed=False)
    assert graph.describe() == (
        "4 nodes, 2 edges, undirected, weighted; dropped 1 self loop; dropped 1 edge of weight 0; "
        "merged 1 repeated edge; added the two weights of 1 pair"
    )
