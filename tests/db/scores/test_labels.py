"""Nodes that move between labels with one score, or have two of them."""

import pytest

import graphinf as gi

QUICK = {"engine": "local", "index": False}
PROMOTE = "MATCH (n:Lead) WHERE n.id < 3 REMOVE n:Lead SET n:Customer"


@pytest.fixture
def database(neo4j_current):
    """Leads 0 to 4 and the customers 5 and 6, in a ring."""
    neo4j_current.query(
        "UNWIND range(0, 6) AS i CREATE (n:Lead {id: i}) WITH collect(n) AS nodes UNWIND range(0, 6) AS i "
        "WITH nodes[i] AS a, nodes[(i + 1) % 7] AS b CREATE (a)-[:KNOWS]->(b) "
        "WITH a WHERE a.id > 4 REMOVE a:Lead SET a:Customer"
    )
    return gi.connect(neo4j_current.driver)


def scored(server):
    return [
        row["id"]
        for row in server.query("MATCH (n) WHERE n.degree IS NOT NULL RETURN n.id AS id ORDER BY id")
    ]


def test_a_value_stays_ours_when_its_node_changes_label(neo4j_current, database, notes):
    both = database.network(["Lead", "Customer"], "KNOWS", where="n.gone IS NULL")
    both.enrich("degree", **QUICK)
    neo4j_current.query(f"{PROMOTE} SET n.gone = CASE n.id WHEN 0 THEN true END")
    both.enrich("degree", **QUICK)
    assert (scored(neo4j_current), "did not write" in notes()) == ([1, 2, 3, 4, 5, 6], False)
    both.clean()
    assert not scored(neo4j_current)


@pytest.mark.parametrize("labels", [["Lead", "Customer"], ["Customer", "Lead"]])
def test_clean_finds_values_that_moved_since_the_last_run(neo4j_current, database, labels):
    database.network(labels, "KNOWS").enrich("degree", **QUICK)
    neo4j_current.query(PROMOTE)
    assert database.network(labels).clean()["values"] == 7


@pytest.mark.parametrize("labels", [["Lead", "Customer"], ["Customer", "Lead"]])
def test_two_jobs_hand_a_node_over_in_either_order(neo4j_current, database, labels):
    for change in ("RETURN 1", PROMOTE):
        neo4j_current.query(change)
        for label in labels:
            database.network(label, "KNOWS").enrich("degree", **QUICK)
    assert database.network("Customer").clean()["values"] == 5
    assert scored(neo4j_current) == [3, 4]


def test_cleaning_one_label_leaves_the_value_of_a_node_that_has_the_other_too(neo4j_current, database):
    neo4j_current.query("MATCH (n:Lead {id: 4}) SET n:Customer")
    database.network(["Lead", "Customer"], "KNOWS").enrich("degree", **QUICK)
    database.network("Lead").clean()
    assert scored(neo4j_current) == [4, 5, 6]
    database.network("Customer").clean()
    assert not scored(neo4j_current)
