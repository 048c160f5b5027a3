"""A node without a usable key appears in a database that is in use."""

import pytest

import graphinf as gi
from graphinf.db.connection import Connection
from graphinf.db.read.graph import read_graph
from graphinf.db.source import DatabaseSource

LINE = """UNWIND range(1, 6) AS id CREATE (n:P {id: id}) WITH collect(n) AS nodes
UNWIND range(0, 4) AS i WITH nodes[i] AS a, nodes[i + 1] AS b CREATE (a)-[:T]->(b)"""
DEGREES = {1: 1, 2: 2, 3: 2, 4: 2, 5: 2, 6: 1}


@pytest.fixture
def db(neo4j_current):
    neo4j_current.query(LINE)
    return gi.connect(neo4j_current.driver)


def intrude(server, properties=""):
    making = f"MATCH (a:P {{id: 1}}) CREATE (a)-[:T]->(n:P {properties}) RETURN id(n) AS id, elementId(n) AS element"
    return server.query(making)[0]


def enrich(network):
    return network.enrich("degree", engine="local", index=False)


def stored(network):
    return network.top("degree")["degree"].to_dict()


@pytest.mark.parametrize("key", [None, "id"])
def test_the_key_stays_and_the_node_is_skipped_and_named(db, neo4j_current, notes, key):
    people = db.network("P", key=key)
    enrich(people)
    new = intrude(neo4j_current)
    enrich(people)
    assert f"Left out 1 P node without the key 'id': element id {new['element']}." in notes()
    assert stored(people) == people.rank("degree", engine="local")["degree"].to_dict() == DEGREES
    assert people.graph().ids.dtype == "int64"
    assert read_graph(Connection(neo4j_current.driver), DatabaseSource("P")).nodes.keyless.tolist() == [
        new["id"]
    ]
    assert db.networks()[0]["key"] == "id"
    with pytest.raises(gi.InputError, match="needs a key on every node"):
        people.rank("degree", engine="cypher")

    neo4j_current.query("MATCH (n:P {id: 6}) REMOVE n.id")
    enrich(people)
    assert stored(people) == {1: 1, 2: 2, 3: 2, 4: 2, 5: 1}


def test_a_key_that_most_nodes_have_lost_does_not_stay(db, neo4j_current):
    enrich(db.network("P"))
    neo4j_current.query("MATCH (n:P) WHERE n.id > 3 REMOVE n.id")
    assert db.network("P").graph().node_count == 6
    with pytest.raises(gi.InputError, match="missing on 3 P nodes"):
        enrich(db.network("P", key="id"))


@pytest.mark.parametrize(
    ("value", "refusal", "left"),
    [("6", "several P nodes have 6", {1: 1, 2: 2, 3: 2, 4: 2, 5: 1}), ("[7]", "text or a number", DEGREES)],
)
def test_a_faulty_key_is_forgiven_once_scores_go_by_it(db, neo4j_current, notes, value, refusal, left):
    people = db.network("P")
    enrich(people)
    new = intrude(neo4j_current, f"{{id: {value}}}")
    enrich(people)
    assert stored(people) == left
    assert f"({value}): element id" in notes()
    assert new["element"] in notes()
    people.clean()
    with pytest.raises(gi.InputError, match=refusal):
        enrich(people)


def test_among_several_labels_keys_that_print_alike_are_repeated(db, neo4j_current):
    neo4j_current.query("CREATE (:Q {id: 1})")
    both = db.network(["P", "Q"])
    enrich(both)
    intrude(neo4j_current, "{id: '6'}")
    intrude(neo4j_current)
    assert list(both.graph().ids) == ["P:1", "P:2", "P:3", "P:4", "P:5", "Q:1"]


@pytest.mark.parametrize(
    "edges",
    [
        {"path": "(:P)-[:T]->(:P)"},
        {"path": "(:P)-[:T*1..1]->(:P)"},
        {"query": "MATCH (a:P)-->(b) RETURN a AS source, b AS target"},
        {"query": "MATCH (a:P)-->(b) RETURN a.id AS source, b.id AS target, a.id AS weight"},
        {"query": "MATCH (a:P)-->(b) RETURN a.id AS source, b.id AS target, a.id AS weight, 1 + 1"},
    ],
)
def test_paths_and_queries_skip_it_too(db, neo4j_current, edges):
    network = db.network("P", key="id", **edges)
    before = network.graph().edges()
    intrude(neo4j_current)
    assert len(before) == 5
    assert network.graph().edges().equals(before)


def test_a_null_end_is_an_error_where_every_node_has_a_key(db):
    query = "MATCH (a:P) OPTIONAL MATCH (a)-->(b) RETURN a.id AS source, b.id AS target"
    with pytest.raises(gi.InputError, match="returned null"):
        db.network("P", query=query).graph()
