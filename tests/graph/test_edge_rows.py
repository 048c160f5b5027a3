"""The one way into a Graph, as files and databases use it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from graphinf import Graph, InputError
from graphinf.graph.captions import Captions
from graphinf.graph.edge_rows import EdgeRows
from graphinf.graph.keys import KeyedNodes
from graphinf.graph.rules import GraphRules

PEOPLE = pd.Series(["cy", "ann", "bob", "dan"], index=[40, 7, 19, 3])


def listed(graph):
    return graph.to_pandas().to_numpy().tolist()


def test_batches_of_internal_ids_give_the_graph_of_their_keys():
    batches = [([7, 19], [19, 40], [1, 2]), ([7, 99, 7], [19, 7, 99], [3, 4, 5])]
    rows = EdgeRows.from_batches(EdgeRows(*map(np.array, batch)) for batch in batches)
    graph = Graph.build(replace(rows, keyed_nodes=KeyedNodes(PEOPLE)), GraphRules())
    assert listed(graph) == [["ann", "bob", 4], ["bob", "cy", 2]]
    assert graph.ids.tolist() == ["ann", "bob", "cy", "dan"]


def test_a_query_keeps_only_the_nodes_that_its_rows_name():
    nodes = KeyedNodes.by_label({"Person": PEOPLE}, keep_isolated=False)
    graph = Graph.build(EdgeRows(np.array([40, 3]), np.array([7, 99]), keyed_nodes=nodes), GraphRules())
    assert list(nodes.among(graph.ids).items()) == [(7, "ann"), (40, "cy")]


def test_a_node_goes_by_its_first_label():
    nodes = KeyedNodes.by_label({"A": pd.Series([1], [7]), "B": pd.Series([5, 1], [7, 8])})
    assert nodes.ids.to_dict() == {7: "A:1", 8: "B:1"}
    with pytest.raises(InputError, match="Two nodes would both have the id 'A:B:1'"):
        KeyedNodes.by_label({"A": pd.Series(["B:1"], [7]), "A:B": pd.Series([1], [8])})


def test_a_node_keeps_the_caption_of_its_first_label():
    parts = [Captions.of(pd.Series({1: "Ann"})), Captions.of(pd.Series({1: "Boss", 2: "Up"}))]
    assert Captions.joined(parts).names_of([1, 2]) == ["Ann", "Up"]


def test_an_undirected_row_among_arcs_becomes_two_arcs():
    rows = EdgeRows([1, 2, 3], [2, 3, 3], [5, 6, 7], directed=np.array([True, False, False]))
    assert listed(Graph.build(rows, GraphRules())) == [[1, 2, 5], [2, 3, 6], [3, 2, 6]]
    assert rows.remarks == ["made two arcs of each of 1 undirected edge"]


def test_a_bad_weight_is_named_by_its_place_unless_weights_are_ignored():
    rows = EdgeRows([1, 2, 3], [2, 3, 1], [1, 1, -1], place=lambda row: f"Line {row + 10}")
    with pytest.raises(InputError, match="Line 12: The edge 3 → 1 has weight -1"):
        Graph.build(rows.take(np.array([0, 2])), GraphRules())
    assert not Graph.build(rows, GraphRules(unweighted=True)).weighted


def test_narrowing_says_what_it_dropped():
    whole = Graph.from_edges([1, 2, 8], [2, 3, 9])
    remarks = []
    assert whole.narrowed(GraphRules(), remarks) is whole
    assert whole.narrowed(GraphRules(largest_component=True), remarks).ids.tolist() == [1, 2, 3]
    assert remarks == ["dropped 2 nodes outside the largest component"]


def test_a_notebook_sees_the_first_edges_as_text():
    graph = Graph.from_edges(["<b>"] * 6, list("uvwxyz"), range(1, 7))
    shown = graph._repr_html_()
    assert shown.count("&lt;b&gt;") == 5
    assert "<b>" not in shown
    assert "first edges" not in Graph.from_edges([], [], nodes=[1])._repr_html_()
