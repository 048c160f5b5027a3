"""Nodes that move between labels with one score, or have two of them."""

import pytest

import graphinf as gi
from graphinf.db.scores import storing, writing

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


@pytest.mark.parametrize(("owner", "step"), [(storing, "read_on_nodes"), (writing, "lock_nodes")])
@pytest.mark.parametrize("node", [1, 4], ids=["scored", "stale"])
def test_a_node_that_loses_its_label_during_a_write_loses_its_score(
    neo4j_current, database, monkeypatch, owner, step, node
):
    def after_the_change(*arguments):
        neo4j_current.query("MATCH (n:Lead {id: $node}) REMOVE n:Lead", node=node)
        return original(*arguments)

    leads, original = database.network("Lead", "KNOWS", where="n.gone IS NULL"), getattr(owner, step)
    leads.enrich("degree", **QUICK)
    neo4j_current.query(
        "MATCH (a {id: 1}), (b {id: 3}), (c {id: 4}) CREATE (a)-[:KNOWS]->(b) SET c.gone = true"
    )
    with monkeypatch.context() as patch:
        patch.setattr(owner, step, after_the_change)
        leads.enrich("degree", **QUICK)
    leads.enrich("degree", **QUICK)
    assert scored(neo4j_current) == sorted({0, 1, 2, 3} - {node})


@pytest.mark.parametrize(("measures", "left"), [(["degree", "pagerank"], []), (["degree"], [-1])])
def test_without_its_label_and_key_a_node_is_known_by_a_fraction(neo4j_current, database, measures, left):
    leads = database.network("Lead", "KNOWS")
    leads.enrich(measures, **QUICK)
    neo4j_current.query("MATCH (n:Lead {id: 0}) REMOVE n:Lead SET n.id = -1")
    leads.enrich(measures, **QUICK)
    assert scored(neo4j_current) == [*left, 1, 2, 3, 4]
