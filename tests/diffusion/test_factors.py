"""An arc's chance as p times its sender's and its receiver's factors."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings

import graphinf as gi
from graphinf.diffusion.model import parse_model
from tests.support.graphs import graph_of, graphs

MODEL = "ic:p=0.5,sender=a,receiver=b"


@settings(max_examples=25)
@given(graphs(weights=(None,), min_nodes=3))
def test_factors_spread_and_seed_as_their_products_do(graph):
    a, b = np.random.default_rng(0).choice([0.25, 1, 3], (2, graph.node_count))
    arcs = graph.downstream
    tails, heads = arcs.tails(), arcs.indices
    products = np.minimum(0.5 * a[tails] * b[heads], 1)
    plain = gi.Graph.from_edges(tails, heads, products, nodes=graph.ids, directed=True, flow="along")
    graph = graph.with_attributes(pd.DataFrame({"a": a, "b": b}, graph.ids))
    assert gi.spread(graph, [0], MODEL, runs=50).mean == gi.spread(plain, [0], "ic:p=weight", runs=50).mean
    assert gi.ic(graph, p=0.5, sender="a", receiver="b", runs=50).equals(gi.ic(plain, p="weight", runs=50))
    ours, theirs = parse_model(MODEL).reverse_rule(graph), parse_model("ic:p=weight").reverse_rule(plain)
    assert all(map(np.array_equal, ours, theirs))


def test_a_missing_factor_counts_one_and_a_missing_attribute_is_an_error():
    graph = graph_of("x>y y>z").with_attributes(pd.DataFrame({"a": [0.0]}, ["y"]))
    assert gi.spread(graph, ["x"], "ic:p=1,sender=a").mean == 2
    assert gi.spread(graph, ["x"], "ic:p=1,receiver=a").mean == 1
    with pytest.raises(gi.InputError, match="no attribute 'b'"):
        gi.spread(graph, ["x"], MODEL)
    with pytest.raises(gi.InputError, match="no Cypher form"):
        parse_model(MODEL).cypher_form()
