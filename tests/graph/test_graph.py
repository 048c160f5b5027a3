import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from scipy import sparse

from graphinf import Graph, InputError, read
from tests.support.graphs import as_networkx, graph_of, graphs


def same(one, other):
    return (
        one.ids.equals(other.ids)
        and one.directed == other.directed
        and (one.to_scipy() != other.to_scipy()).nnz == 0
    )


@given(graphs())
def test_each_conversion_has_a_way_back(graph):
    assert same(graph, Graph.from_pandas(graph.to_pandas(), nodes=graph.attributes, directed=graph.directed))
    assert same(graph, Graph.from_scipy(graph.to_scipy(), graph.ids, directed=graph.directed))
    again = Graph.from_networkx(graph.to_networkx())
    assert same(graph, again)
    assert again.flow == graph.flow


@given(graphs())
def test_the_largest_component_is_networkx_s(graph):
    components = nx.connected_components(as_networkx(graph).to_undirected())
    expected = as_networkx(graph).subgraph(max(components, key=lambda nodes: (len(nodes), -min(nodes))))
    assert nx.utils.graphs_equal(as_networkx(graph.largest_component()), expected.copy())


def test_networkx_brings_parallel_edges_attributes_and_any_ids(notes):
    network = nx.MultiDiGraph([((0, 1), "b", {"weight": 2}), ((0, 1), "b", {})])
    network.add_node(7, team="red")
    graph = Graph.from_networkx(network)
    assert graph.to_pandas().values.tolist() == [[(0, 1), "b", 3]]
    assert dict(graph.to_networkx().nodes(data="team")) == {7: "red", "b": None, (0, 1): None}
    assert "Gave weight 1 to 1 edge" in notes()
    assert not Graph.from_networkx(network, None).weighted
    assert Graph.from_networkx(nx.grid_2d_graph(2, 2)).ids.tolist() == [(0, 0), (0, 1), (1, 0), (1, 1)]


def test_pandas_columns_go_by_name():
    edges = pd.DataFrame({"Source": [1.0], "Target": [2], "calls": [5]})
    graph = Graph.from_pandas(edges, weight="calls", nodes=pd.DataFrame({"id": [2, 3], "age": [20, 30]}))
    assert (graph.ids.tolist(), graph.ids.dtype.kind, graph.out_arcs.weights.tolist()) == (
        [1, 2, 3],
        "i",
        [5],
    )
    assert graph.attributes["age"].dropna().to_dict() == {2: 20, 3: 30}
    assert not Graph.from_pandas(edges).weighted


def test_a_matrix_may_be_dense_labelled_or_hold_repeats():
    assert Graph.from_scipy(np.array([[0, 1], [1, 0]])).describe().startswith("2 nodes, 1 edge, undirected")
    labelled = pd.DataFrame([[2, 0], [0, 0]], index=["a", "b"], columns=["b", "a"])
    assert Graph.from_scipy(labelled).to_pandas().values.tolist() == [["a", "b", 2]]
    assert Graph.from_scipy(
        sparse.coo_array(([1, 1], ([0, 0], [1, 1])), (2, 2))
    ).out_arcs.weights.tolist() == [2]


@pytest.mark.parametrize(
    ("convert", "message"),
    [
        (lambda: Graph.from_pandas(pd.DataFrame({"sorce": [1], "target": [2]})), "Did you mean 'sorce'"),
        (
            lambda: Graph.from_pandas(graph_of("1>2").to_pandas(), nodes=pd.DataFrame(index=["1"])),
            "same type",
        ),
        (lambda: Graph.from_networkx(nx.path_graph(2), "cost"), "No edge has the attribute 'cost'"),
        (lambda: Graph.from_networkx([(1, 2)]), "Expected a NetworkX graph"),
        (lambda: Graph.from_scipy(np.ones((2, 3))), "square"),
        (lambda: Graph.from_scipy(np.ones((2, 2)), ["a", "a"]), "2 distinct ids"),
    ],
)
def test_a_bad_conversion_is_refused(convert, message):
    with pytest.raises(InputError, match=message):
        convert()


def test_the_arrays_cannot_be_changed_but_a_copy_can():
    graph = graph_of("a>b:2")
    graph.to_scipy().data[0] = 9
    with pytest.raises(ValueError, match="read-only"):
        graph.adjacency().data[0] = 9
    assert graph.out_arcs.weights.tolist() == [2]


def test_flow_turns_diffusion_round_and_an_unstated_one_is_noted(notes):
    assert graph_of("a>b", flow="against").downstream.degrees().tolist() == [0, 1]
    assert not notes()
    assert graph_of("a>b", flow=None).downstream.degrees().tolist() == [1, 0]
    assert 'flow="against"' in notes()


def test_ids_are_found_as_text_or_numbers_and_a_slip_gets_a_suggestion():
    assert graph_of("7>10").locate(["10", 7, "x"]).tolist() == [1, 0, -1]
    with pytest.raises(InputError, match="Did you mean 'anna'"):
        graph_of("anna>bob").positions(["ana"])


def test_a_subgraph_takes_ids_or_truth_values():
    graph = Graph.from_edges([5, 6, 7], [6, 7, 8])
    by_id = pd.Series([True, True, False, False], [8, 7, 6, 5])
    for keep in ([8, 7], {7, 8}, np.array([7, 8]), graph.ids > 6, [False, False, True, True], by_id):
        assert graph.subgraph(keep).to_pandas().to_numpy().tolist() == [[7, 8]]
    with pytest.raises(InputError, match="'1' is not in the network"):
        graph.subgraph([1, 5])
    with pytest.raises(InputError, match="2 truth values for 4 nodes"):
        graph.subgraph([True, True])


def test_a_round_trip_through_pandas_keeps_the_graph_or_warns(notes):
    graph = Graph.from_edges(["a", "b"], ["b", "c"], [2, 3], directed=False)
    edges = graph.to_pandas()
    both_ways = pd.concat([edges, edges.rename(columns={"source": "target", "target": "source"})])
    for table in (edges, edges[edges["weight"] > 0], both_ways):
        again = Graph.from_pandas(table)
        assert (again.directed, again.to_scipy().toarray().tolist()) == (
            False,
            [[0, 2, 0], [2, 0, 3], [0, 3, 0]],
        )
    assert Graph.from_pandas(edges, directed=True).directed
    assert (read(edges).directed, read(edges, directed=True).directed) == (False, True)
    graph = Graph.from_edges(["a"], ["b"], nodes=["z"], flow="against")
    again = Graph.from_pandas(graph.to_pandas(), nodes=graph.attributes, flow="against")
    assert (again.ids.tolist(), "come from a graph" in notes()) == (["a", "b", "z"], False)
    Graph.from_pandas(graph.to_pandas())
    assert 'say flow="against"' in notes()
    assert "1 isolated node" in notes()


@pytest.mark.parametrize("ids", [[0, 1, 2, 3], [1, 2, 3, 4], list("abcd")])
def test_a_mask_goes_by_position_unless_its_index_holds_the_ids(ids):
    graph = Graph.from_edges(ids[:-1], ids[1:])
    mask = np.array([False, False, True, True])
    by_id = pd.Series(mask, ids)[::-1]
    masks = [mask.astype(int), mask * 1.0, [0, 0, 1, 1], mask[:, None], by_id, by_id[:3], by_id.astype(int)]
    masks += [pd.Series(mask, dtype=dtype) for dtype in (bool, int, object)]
    masks += [pd.Series(mask, [9, 7, 7, 5]), pd.Series([None, False, True, True], dtype="boolean")]
    for keep in [*masks, ids[2:], iter(ids[2:]), pd.Series(ids[2:])]:
        assert list(graph.subgraph(keep).ids) == ids[2:]
    assert list(graph.subgraph(ids).ids) == ids
    with pytest.raises(InputError, match="5 truth values for 4 nodes"):
        graph.subgraph(pd.Series([False, True, True, False, False]))


def test_0_and_1_are_ids_in_a_list_and_a_mask_in_an_array():
    graph = Graph.from_edges([0], [1])
    kept = [list(graph.subgraph(keep).ids) for keep in ([0, 1], graph.ids, np.array([0, 1]))]
    assert kept == [[0, 1], [0, 1], [1]]
