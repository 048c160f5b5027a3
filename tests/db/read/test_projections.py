"""A projection's ids count as the database's only if it was made from the database's nodes."""

import pandas as pd
import polars as pl
import pytest

import graphinf as gi
from graphinf.property_graph.query_text import projects_stored_nodes

USERS = "UNWIND range(0, 39) AS id CREATE (:User {id: id})"
CHAIN = "MATCH (a:User), (b:User {id: a.id + 1}) CREATE (a)-[:KNOWS]->(b)"
STREAM = "CALL gds.graph.relationships.stream('g') YIELD sourceNodeId, targetNodeId "


@pytest.fixture
def users(neo4j):
    neo4j.query(USERS)
    neo4j.query(CHAIN)
    return neo4j


@pytest.mark.parametrize(
    ("start", "ends", "stored"),
    [
        ("MATCH (a:User)-->(b)", "a, b", True),
        ("MATCH (a WHERE a.x > 1) OPTIONAL MATCH (a)<-[r]-(`the b` {x: 1})", "a, `the b`, {k: a.id}", True),
        ("MATCH (a)", "a, null", True),
        ("MATCH (a)--(b) WITH id(a) AS s, b AS t, count(*) AS n", "s, t", True),
        ("MATCH ()-[r:KNOWS]->()", "startNode(r), endNode(r)", True),
        ("MATCH p = ()-->()-->()", "nodes(p)[0], last(nodes(p))", True),
        ("MATCH (u)-->(m) WITH m, collect(u) AS us UNWIND us AS a UNWIND us AS b", "a, b", True),
        ("MATCH (a)--(b) WITH {s: a, t: b} AS row", "row.s, row.t", True),
        ("CALL { MATCH (a)-->(b) RETURN a AS s, b AS t UNION MATCH (s)<--(t) RETURN s, t }", "s, t", True),
        ("UNWIND $rows AS row MATCH (a {id: row.s}), (b {id: row.t})", "a, b", True),
        ("CALL gds.knn.stream('h', {}) YIELD node1, node2", "gds.util.asNode(node1), node2", True),
        ("MATCH (a)-->(b)", "a.id, b.id", False),
        ("MATCH (a)-->(b)", "a, toInteger(b['id'])", False),
        ("MATCH (a)-->(b) WITH a AS c, b.team AS b", "c, b", False),
        ("MATCH (a)-->(b) WITH a AS c, b", "c.id, b", False),
        ("MATCH (a)-->(b)", "id(a), id(b) + 1000", False),
        ("MATCH (a)-->(b)", "a, CASE WHEN b IS NULL THEN 0 ELSE b.id END", False),
        ("MATCH (a) UNWIND $rows AS row", "row.s, row.t", False),
        ("UNWIND [[0, 1]] AS pair", "pair[0], pair[1]", False),
        ("LOAD CSV FROM 'file:///e.csv' AS row", "toInteger(row[0]), toInteger(row[1])", False),
        ("CALL gds.wcc.stream('h') YIELD nodeId, componentId", "nodeId, componentId", False),
    ],
)
def test_the_ends_of_a_cypher_projection(start, ends, stored):
    assert projects_stored_nodes(f"{start} RETURN gds.graph.project('g', {ends})") is stored


def test_a_graph_of_other_ids_is_refused_and_nothing_is_written(users, cli):
    users.query("CALL gds.graph.generate('g', 5, 2)")
    users.query("CALL gds.graph.filter('part', 'g', '*', '*')")
    users.query("MATCH (a)-->(b) RETURN gds.graph.project('keys', a.id, b.id)")
    sources = [["--projection", name] for name in ("g", "part", "keys")]
    sources += [
        ["--query", STREAM + "RETURN sourceNodeId AS source, targetNodeId AS target"],
        [
            "--query",
            STREAM
            + "RETURN gds.util.asNode(sourceNodeId) AS source, gds.util.asNode(targetNodeId) AS target",
        ],
    ]
    for source in sources:
        done = cli("enrich", *source, "--label", "User", "-m", "degree", "--no-index")
        assert (done.code, "would name unrelated nodes" in done.err) == (2, True), source
    assert "would name unrelated nodes" in cli("stats", "--projection", "g").err
    assert users.query("MATCH (n:User) RETURN count(n.degree) AS scored") == [{"scored": 0}]


@pytest.mark.filterwarnings("ignore:The inplace keyword")
def test_a_constructed_graph_is_read_only_by_matching_its_keys(users):
    from graphdatascience import GraphDataScience

    with GraphDataScience(users.uri, auth=users.auth, arrow=False, database="neo4j") as gds:
        edges = pd.DataFrame({"sourceNodeId": [7, 7], "targetNodeId": [3, 5]})
        made = gds.graph.construct("g", pd.DataFrame({"nodeId": [3, 5, 7], "labels": "User"}), edges)
        database = gi.connect(users.driver)
        with pytest.raises(gi.InputError, match="would name unrelated nodes"):
            database.network("User", projection=made).write(pd.Series({7: 1}, name="mine"))
    query = (
        STREAM
        + "MATCH (a:User {id: sourceNodeId}), (b:User {id: targetNodeId}) RETURN a AS source, b AS target"
    )
    assert database.network("User", query=query).graph().to_pandas().to_numpy().tolist() == [[7, 3], [7, 5]]


def test_graphs_of_the_stored_nodes_are_read_until_they_are_outdated(users, notes):
    users.query("CALL gds.graph.project('g', 'User', {KNOWS: {orientation: 'REVERSE'}})")
    users.query("CALL gds.graph.project('all', '*', '*')")
    users.query("CALL gds.graph.filter('part', 'g', '*', '*')")
    users.query(
        "CALL gds.graph.project.cypher('old', 'MATCH (n:User) RETURN id(n) AS id', "
        "'MATCH (a)-->(b) RETURN id(a) AS source, id(b) AS target')"
    )
    database = gi.connect(users.driver)
    for name in ("g", "all", "part", "old"):
        assert database.network(projection=name).graph().edge_count == 39
    streamed = STREAM + "RETURN sourceNodeId AS source, targetNodeId AS target"
    assert database.network("User", query=streamed).graph().edge_count == 39
    assert "project again" not in notes()
    users.query("MATCH ()-[r]->() DELETE r")
    users.query(CHAIN.replace("+ 1", "+ 2"))
    database.network(projection="g").graph()
    assert "are not in the database" in notes()


def test_what_gds_added_to_a_projection_is_an_attribute(users, cli, notes):
    users.query("MATCH (n:User) WHERE n.id < 2 SET n.age = n.id + 30 CREATE (:Bot {id: n.id})")
    users.query("CALL gds.graph.project('g', {User: {properties: 'age'}, Bot: {}}, 'KNOWS')")
    for call in ("degree.mutate('g', {mutateProperty: 'ties'", "wcc.mutate('g', {mutateProperty: 'piece'"):
        users.query(f"CALL gds.{call}, nodeLabels: ['User']}})")
    users.query("CALL gds.fastRP.mutate('g', {mutateProperty: 'vector', embeddingDimension: 2})")
    network = gi.connect(users.driver).network(projection="g")
    found = network.graph().attributes
    assert found.columns.tolist() == ["age", "piece", "ties"]
    assert found["ties"].dropna().to_dict() == {f"User:{id}": float(id < 39) for id in range(40)}
    assert (found["piece"].count(), found["piece"].dtype, found["age"].count()) == (40, "Int64", 2)
    of_users = gi.connect(users.driver).network("User", projection="g")
    assert of_users.spread([37], "ic:p=1", value="ties").mean == 2
    assert "'ties'" in cli("spread", "--projection", "g", "--from", "User:0", "--value", "tie").err

    users.query("MATCH (n:User) REMOVE n.age")
    assert of_users.graph("age").attributes["age"].dropna().to_dict() == {0: 30, 1: 31}
    assert "differ" not in notes()
    users.query("MATCH (n:User) SET n.ties = 7")
    assert set(of_users.graph("ties").attributes["ties"]) == {7}
    assert "differ on the node property 'ties'" in notes()


def test_other_libraries_tables_are_written(neo4j_current):
    neo4j_current.query(USERS)
    neo4j_current.query(CHAIN)
    network = gi.connect(neo4j_current.driver).network("User")
    table = pl.DataFrame({"big": [2**60 + 1, None], "id": [1, 0], "kind": ["a", "b"]})
    assert network.write(table.cast({"kind": pl.Categorical}), index=False)["properties"] == [
        "big",
        "kind",
    ]
    network.write({"score": {0: 0.5}}, index=False)
    assert neo4j_current.query("MATCH (n:User) WHERE n.id < 2 RETURN properties(n) AS has ORDER BY n.id") == [
        {"has": {"id": 0, "kind": "b", "score": 0.5}},
        {"has": {"id": 1, "kind": "a", "big": 2**60 + 1}},
    ]
