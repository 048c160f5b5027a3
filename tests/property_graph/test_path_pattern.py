"""What can be told from the text of a path."""

import pytest

from graphinf.property_graph.path_pattern import PathSyntaxError, parse_path


@pytest.mark.parametrize("opening", ["", "MATCH ", "match p = ", "p = "])
def test_a_path_is_cut_into_nodes_and_hops(opening):
    path = parse_path(f"{opening}(a:Person {{born: 1}})-[r:LIKES|RATED]->(:Movie)<--()-[]-(b)")
    assert [(node.variable, node.rest) for node in path.nodes] == [
        ("a", ":Person {born: 1}"),
        ("", ":Movie"),
        ("", ""),
        ("b", ""),
    ]
    assert [(hop.text, hop.relationship[:2], hop.direction) for hop in path.hops] == [
        ("-[r:LIKES|RATED]->", ("r", ":LIKES|RATED"), 1),
        ("<--", ("", ""), -1),
        ("-[]-", ("", ""), 0),
    ]


def test_the_text_for_the_server_has_a_variable_on_every_node():
    path = parse_path("(a:A)-[:R]->(:B)<--(:C)")
    assert path.text() == "(a :A)-[:R]->(_node1 :B)<--(_node2 :C)"
    assert path.text(1) == "(a :A)-[:R]->(_node1 :B)"
    assert [path.variable(place) for place in (0, 1, -1)] == ["a", "_node1", "_node2"]


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("(:A)--(:A)", ("A",)),
        ("(:A)--(:M)--(b:B)", ("A", "B")),
        ("(:A|B|C)--(:`Odd one` {x: 1})", ("A", "B", "C", "Odd one")),
        ("(:A:B)--(n:C&D WHERE n.x > 1)", ("A", "C")),
        ("(:A)--()", ()),
        ("(:!A)--(:A)", ()),
        ("(:%)--(:A)", ()),
        ("(WHERE true)--(:A)", ()),
    ],
)
def test_the_labels_of_the_ends_are_known_only_if_both_name_some(text, labels):
    assert parse_path(text).end_labels == labels


def test_the_types_are_known_only_if_every_hop_names_some():
    assert parse_path("()-[:A|B]->()<-[r:C*2]-()-[:A]-()").types == ("A", "B", "C")
    assert parse_path("()-[:A]->()-->()").types == ()


@pytest.mark.parametrize(
    ("text", "independent"),
    [
        ("(a:A WHERE a.x > 1)-[r WHERE r.x > 1]->(b)<-->(c)", True),
        ("(a)-->(b)-->(a)", False),
        ("(a)-->(b WHERE b.x > a.x)", False),
        ("(a)-[r]->(b {x: r.x})", False),
        ("(a)-[*1..2]->(b)", False),
        ("(a)-[:R]->{1,2}(b)", False),
        ("(a)-->+(b)", False),
        ("(a)((x)-->(y)){1,2}(b)", False),
    ],
)
def test_hops_are_independent_unless_they_repeat_or_refer_to_each_other(text, independent):
    assert parse_path(text).has_independent_hops == independent


@pytest.mark.parametrize(
    ("text", "symmetric"),
    [
        ("(a:P)-[:R]->(:M)<-[:R]-(b:P)", True),
        ("(:P)-[:R]-(:P)", True),
        ("(:P)-[:R]->(:M)-[:S]-(:M)<-[:R]-(:P)", True),
        ("(:P)-[:R]->(:P)", False),
        ("(:P)-[:R]->(:M)-[:R]->(:P)", False),
        ("(:P)-[:R]->(:M)<-[:S]-(:P)", False),
        ("(:P)-[:R]->(:M)<-[:R]-(:Q)", False),
        ("(:P)-[:R]->(:M)-[:S]-(:N)<-[:R]-(:P)", False),
        ("(:P)-[*2]->(:M)<-[*2]-(:P)", False),
    ],
)
def test_a_path_is_symmetric_if_it_reads_the_same_backwards(text, symmetric):
    assert parse_path(text).is_symmetric == symmetric


def test_a_hop_mirrors_another_only_with_the_nodes_at_both_its_ends():
    assert not parse_path("(:P)-->(:M)--(:N)<--(:P)").mirrors(0)
    path = parse_path("(:P)-->(:M)--(:X)--(:Y)--(:M)<--(:P)")
    assert [path.mirrors(place) for place in range(3)] == [True, False, False]


@pytest.mark.parametrize(
    ("text", "said", "nodes"),
    [
        ("", "The start of the path is no node.", 0),
        ("Person", "The start of the path, 'Person', is no node.", 0),
        ("-->(:A)", "The start of the path, '-->(', is no node.", 0),
        ("(:A", "The start of the path, '(:A', has a bracket that is not closed.", 0),
        ("(:A)", "Hop 1 of the path is missing.", 1),
        ("(:A)(:B)", "Hop 1 of the path, '(', is no relationship.", 1),
        ("(:A)-->(:B)=>(:C)", "Hop 2 of the path, '=>(', is no relationship.", 2),
        ("(:A)-->(:B)-[:R]->", "Hop 2 of the path, '-[:R]->', does not end in a node.", 2),
        ("(:A)-[:R->(:B)", "Hop 1 of the path, '-[:R->(:B)', has a bracket that is not closed.", 1),
        ("(a)-->(b) where a.x", "Hop 2 of the path, 'where a.x', is no relationship: filter with where=", 2),
    ],
)
def test_a_fault_is_named_with_its_hop(text, said, nodes):
    with pytest.raises(PathSyntaxError) as refused:
        parse_path(text)
    assert str(refused.value).startswith(said)
    assert len(refused.value.understood.nodes) == nodes


def test_where_is_no_variable():
    assert parse_path("(where true)--()").nodes[0][:2] == ("", "where true")


def test_an_end_with_both_or_and_and_has_one_of_all_its_labels():
    assert parse_path("(:A|B&C)--(:A)").end_labels == ("A", "B", "C")


def test_a_bracket_that_closes_nothing_is_refused():
    with pytest.raises(PathSyntaxError, match=r"Hop 1 .* is no relationship"):
        parse_path("(a)-]->(b)")
