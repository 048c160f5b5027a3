"""Reading graphs that graphinf did not load."""

import pandas as pd
import pytest

import graphinf as gi
from graphinf.neo4j_names import quote


@pytest.fixture
def db(neo4j):
    with gi.connect() as database:
        yield database


def edges(network):
    return [tuple(row) for row in network.graph().edges().to_numpy().tolist()]


UNTIDY = """
CREATE (a:User {handle: 'a', age: 30}), (b:User {handle: 'b'}), (c:User {handle: 'c', age: 5}),
       (:User {handle: 'alone'}), (p:Post {handle: 'p'}),
       (a)-[:FOLLOWS {w: 2}]->(b), (a)-[:FOLLOWS {w: 0.5}]->(b), (b)-[:FOLLOWS]->(c), (a)-[:FOLLOWS {w: 1}]->(a),
       (c)-[:FOLLOWS {w: 0}]->(a), (c)-[:BLOCKS]->(b), (a)-[:LIKES]->(p), (c)-[:LIKES]->(p)
"""


def test_an_untidy_graph_is_read_by_the_rules(neo4j, db, notes):
    neo4j.query(UNTIDY)
    follows = db.network("User", "FOLLOWS", key="handle", weight="w")
    assert edges(follows) == [("a", "b", 2.5), ("b", "c", 1)]
    for phrase in (
        "4 nodes, 2 edges, directed",
        "1 self loop",
        "weight 0",
        "1 repeated",
        "1 relationship without",
    ):
        assert phrase in notes()
    assert follows.graph("age").attributes["age"].dropna().to_dict() == {"a": 30, "c": 5}
    with pytest.raises(gi.InputError, match=r"has the property 'agee'\. Did you mean 'age'"):
        follows.graph(["age", "agee"])
    assert edges(db.network("User", key="handle")) == [("a", "b"), ("b", "c"), ("c", "a"), ("c", "b")]
    assert edges(db.network("User", ["FOLLOWS"], key="handle", repeats="sum"))[0] == ("a", "b", 2)
    assert edges(db.network("User", "FOLLOWS", key="handle", weight="w", repeats="min"))[0] == ("a", "b", 0.5)
    with pytest.raises(gi.InputError, match="nothing to choose from"):
        db.network(path="(:User)-[:LIKES]->(:Post)<-[:LIKES]-(:User)", repeats="min")
    assert list(db.network("User", key="handle", largest_component=True).graph().ids) == ["a", "b", "c"]


def test_mirrored_relationships_are_undirected_and_the_key_defaults_to_id(neo4j, db, notes):
    neo4j.query("CREATE (a:N {id: 2})-[:T {weight: 3}]->(b:N {id: 'x'}), (b)-[:T {weight: 3}]->(a)")
    graph = db.network("N").graph()
    assert (graph.directed, list(graph.ids)) == (False, [2, "x"])
    assert 'weight="weight"' in notes()


def test_nodes_without_ids_go_by_element_id(neo4j, db, notes):
    (made,) = neo4j.query("CREATE (a:N {id: 1})-[:T]->(b:N) RETURN elementId(a) AS a, elementId(b) AS b")
    assert edges(db.network("N")) == [(made["a"], made["b"])]
    assert "element id" in notes()


@pytest.mark.parametrize("ends", ["a AS source, b AS target", "a.handle AS source, b.handle AS target"])
def test_a_query_gives_edges_by_node_or_by_key(neo4j, db, ends):
    neo4j.query(UNTIDY)
    query = f"MATCH (a)-[:LIKES]->(p {{handle: $post}})<-[:LIKES]-(b) RETURN {ends}, count(p) AS weight; "
    graph = db.network("User", key="handle", query=query, parameters={"post": "p"}).graph()
    assert (graph.edges().to_numpy().tolist(), graph.directed, graph.node_count) == (
        [["a", "c", 1]],
        False,
        2,
    )


@pytest.mark.parametrize(
    ("change", "flags", "said"),
    [
        ("", "--label Usr", "Did you mean 'User'?"),
        ("", "--label User --type FOLOWS", "Did you mean 'FOLLOWS'?"),
        ("", "--label User --key handel", "Did you mean 'handle'?"),
        ("", "--label User --key age", "missing on 2 User nodes"),
        ("CREATE (:User {handle: 'a'})", "--label User --key handle", "several User nodes have 'a'"),
        ("CREATE (:User {handle: [1]})", "--label User --key handle", "must be text or a number"),
        ("", "--label User --type BLOCKS --weight w", "None of the relationships has the weight 'w'"),
        (
            "MATCH ()-[r:BLOCKS]->() SET r.w = -1",
            "--label User --key handle --weight w",
            "c → b has weight -1",
        ),
        (
            "MATCH ()-[r:BLOCKS]->() SET r.w = '2'",
            "--label User --key handle --weight w",
            "c → b has weight '2",
        ),
        ("", "--label User --type LIKES", "4 nodes, 0 edges. It is tied by"),
        ("", "--label Post", "<-[:LIKES]-(:User)"),
    ],
)
def test_a_bad_selection_names_its_cause(neo4j_current, cli, change, flags, said):
    neo4j_current.query(UNTIDY)
    if change:
        neo4j_current.query(change)
    done = cli("rank", "-m", "degree", "--engine", "local", *flags.split())
    assert (done.code, done.out) == (2, "")
    assert said in done.err


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ("MATCH (a)-->(b) SET a.x = 1 RETURN a AS source, b AS target", "read-only"),
        ("MATCH (a)-->(b) RETURN a, b", "must return source and target"),
        ("MATCH (a RETURN", "cannot run"),
        ("MATCH (a) RETURN a AS source, null AS target", "null"),
        ("MATCH (a)-->(b) RETURN a AS source, b.handle AS target", "both as nodes"),
        ("RETURN 'x' AS source, 'y' AS target", "No row of the query joins two User nodes"),
        ("MATCH (a:User {handle: 'z'}) RETURN a AS source, a AS target", "0 nodes, 0 edges"),
    ],
)
def test_a_bad_query_names_its_cause(neo4j, db, query, said):
    neo4j.query(UNTIDY)
    with pytest.raises(gi.InputError, match=said):
        db.network("User", key="handle", query=query).graph()
    assert neo4j.query("MATCH (n) RETURN count(n.x) AS written") == [{"written": 0}]


ODD_NAMES = [
    "a b",
    "a`b",
    "`) DETACH DELETE n //",
    r"a\u0060b",
    r"a\\u0060b",
    r"\u005Cu0060",
    "a\\",
    "$x{y}'\"",
    "é😀\n",
]


@pytest.mark.parametrize("name", ODD_NAMES)
def test_any_name_stays_a_name(neo4j, db, name):
    # Made through parameters, so that `quote` is not checked against itself.
    neo4j.query(
        "CREATE (a:$($name))-[r:$($name)]->(b:$($name)) SET a[$name] = 1, b[$name] = 2, r[$name] = 7",
        name=name,
    )
    network = db.network(name, name, key=name, weight=name)
    assert edges(network) == [(1, 2, 7)]
    assert network.top(name, 1).to_dict() == {name: {2: 2}}


@pytest.mark.parametrize("name", ["", "a\0b"])
def test_what_cannot_be_a_name_is_refused(name):
    with pytest.raises(gi.InputError, match="cannot be a label"):
        quote(name)


def test_top_breaks_ties_by_id_and_skips_what_is_no_number(neo4j, db, cli):
    neo4j.query(
        "UNWIND [[5, 1], [4, 2.5], [3, 1], [2, 'text'], [1, null], [6, 0.0 / 0.0], [7, 1]] AS row "
        "CREATE (:N {id: row[0], score: row[1]})"
    )
    expected = pd.DataFrame({"score": [2.5, 1, 1]}, pd.Index([4, 3, 5], name="node"))
    pd.testing.assert_frame_equal(db.network("N").top("score", 3), expected)
    done = cli("top", "--label", "N", "--by", "scor")
    assert (done.code, "Did you mean 'score'?" in done.err) == (2, True)
