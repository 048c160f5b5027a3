import pytest
from hypothesis import given
from hypothesis import strategies as st

from graphinf import InputError
from tests.support.contacts import weights_of
from tests.support.graphs import as_networkx, graph_of, graphs


@given(graphs(min_nodes=3), st.data())
def test_an_edit_is_what_networkx_would_do(graph, data):
    before, expected = weights_of(graph), as_networkx(graph)
    ids = graph.ids.tolist()
    remove = data.draw(st.lists(st.sampled_from(ids), max_size=2, unique=True))
    cut = data.draw(st.lists(st.sampled_from(list(before)), max_size=3, unique=True)) if before else []
    left = [node for node in ids if node not in remove]
    absent = [(u, v) for u in left for v in left if u < v and not expected.has_edge(u, v)]
    add = data.draw(st.lists(st.sampled_from(absent), max_size=3, unique=True)) if absent else []
    edited = graph.edited(remove=remove, add=add, cut=cut)
    expected.remove_edges_from(cut)
    expected.remove_nodes_from(remove)
    expected.add_edges_from(add)
    assert edited.ids.tolist() == left
    assert weights_of(edited) == {pair: before.get(pair, 1) for pair in expected.edges}
    assert graph.directed or not (edited.to_scipy() != edited.to_scipy().T).nnz
    assert weights_of(graph) == before


def test_a_new_node_is_warned_of_and_an_edge_may_be_weighed_anew(notes):
    edited = graph_of("anna>bob:2 bob>cy:3").edited(
        add=[("ana", "cy", 5), ("bob", "cy", 7)], cut=[("bob", "cy")]
    )
    assert weights_of(edited) == {("ana", "cy"): 5, ("anna", "bob"): 2, ("bob", "cy"): 7}
    assert "'ana' is not in the network, so it is added. Did you mean 'anna'?" in notes()


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"remove": ["z"]}, "'z' is not in the network"),
        ({"cut": [("b", "a")]}, "no edge b → a to cut. There is one the other way"),
        ({"cut": [("a", "b"), ("a", "b")]}, "no edge a → b to cut"),
        ({"add": [("a", "b")]}, "it is there"),
        ({"add": [("a", "a")]}, "loop"),
        ({"add": [("a", "c")], "remove": ["c"]}, "an end is removed"),
        ({"add": [("a", "c", 2)]}, "has no weights"),
        ({"add": ("a", "c")}, "list of pairs"),
    ],
)
def test_refusals(edit, message):
    with pytest.raises(InputError, match=message):
        graph_of("a>b b>c").edited(**edit)
