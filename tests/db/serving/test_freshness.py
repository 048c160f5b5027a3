"""The age of stored scores, and whether their network has changed."""

import json

import pytest

import graphinf as gi

NETWORK = """CREATE (a:P {id: 1, name: 'a'}), (b:P {id: 2, name: 'b'}), (c:P {id: 3, name: 'c'}), (q:Q),
(a)-[:T {w: 2}]->(b), (b)-[:T {w: 1}]->(c), (a)-[:X]->(c), (c)-[:X]->(a), (b)-[:X]->(c), (c)-[:X]->(b), (c)-[:T]->(q)"""


@pytest.fixture
def db(neo4j_current):
    neo4j_current.query(NETWORK)
    return gi.connect(neo4j_current.driver)


def enrich(network, measure="degree"):
    network.enrich(measure, engine="local", index=False)
    return network


def verdict(network):
    """Return whether it has changed, or why that is unknown."""
    (row,) = network.freshness().to_dict("records")
    return row["reason"] if row["changed"] is None else row["changed"]


@pytest.mark.parametrize(
    ("source", "change", "changed"),
    [
        ({"types": "T", "weight": "w", "key": "name"}, "MATCH ()-[r {w: 2}]->() SET r.w = 3", True),
        ({"types": "T", "flow": "against"}, "MATCH ()-[r:X]->() DELETE r", False),
        ({"types": "T"}, "CREATE (:P)", False),
        ({"types": "T"}, "CREATE (:P {id: 4})", True),
        ({"types": "X"}, "MATCH ({id: 1})-[r:X]->() DELETE r", True),
        ({"types": "X", "directed": False}, "MATCH ({id: 1})-[r:X]->() DELETE r", False),
        ({"key": "elementId()"}, "MATCH (n:P) SET n.id = -n.id", False),
        ({"label": ["Q", "P"]}, "MATCH (:P)-[r]->(:Q) DELETE r", True),
    ],
)
def test_labels_alone_find_a_change_to_the_network_that_was_scored(
    db, neo4j_current, source, change, changed
):
    scored = enrich(db.network(**{"label": "P"} | source))
    assert verdict(scored) is verdict(db.network("P")) is False
    neo4j_current.query(change)
    assert verdict(scored) is verdict(db.network("P")) is changed
    assert verdict(enrich(scored)) is False


@pytest.mark.parametrize(
    "source",
    [
        {"label": "P", "where": "n.id > $least", "parameters": {"least": 1}},
        {"label": "P", "query": "MATCH (a:P)-->(b:P) RETURN a AS source, b AS target"},
        {"path": "(:P)-[:T]->(:P)"},
    ],
)
def test_cypher_runs_only_if_the_caller_gives_it(db, neo4j_current, source):
    scored = enrich(db.network(**source))
    assert "Name the network in the same way" in verdict(db.network("P"))
    assert "another network" in verdict(db.network("P", where="n.id > 0"))
    assert verdict(scored) is False
    neo4j_current.query("MATCH ({id: 2})-[r]->({id: 3}) DELETE r")
    assert verdict(scored) is True


def test_what_the_evidence_does_not_settle_is_unknown(db, neo4j_current):
    def among(last):
        return db.network("P", where="n.id IN $ids", parameters={"ids": [*range(100, 200), 2, 3, last]})

    assert verdict(enrich(among(1))) is False
    assert "too long" in verdict(among(0))
    people = enrich(db.network("P", "T"))
    assert "differs in directed" in verdict(db.network("P", "T", directed=False))
    for change, reason in [
        ("MATCH (:P)-[r:T]->(:P) DELETE r", "cannot be read now"),
        ("MATCH (s:_GraphinfScore) SET s.complete = false", "not complete"),
        ("MATCH (s:_GraphinfScore) REMOVE s.source, s.network", "earlier graphinf"),
        ("MATCH (s:_GraphinfScore) SET s.format = 99", "newer graphinf"),
    ]:
        neo4j_current.query(change)
        assert reason in verdict(people)


def test_the_command(db, neo4j_current, cli):
    asking = ("freshness", "--label", "P", "--label", "Q")
    assert json.loads(cli(*asking, "--format", "json").out) == []
    assert "No score of P|Q is on record" in cli(*asking).err
    assert "Did you mean 'P'" in cli("freshness", "--label", "p").err
    enrich(db.network(["P", "Q"]))
    enrich(db.network("P", where="n.id > 1"), "kshell")
    neo4j_current.query(
        "MATCH (s:_GraphinfScore {label: 'Q'}) SET s.checked_at = s.checked_at - duration('P2D')"
    )
    degree, kshell = json.loads(cli(*asking, "--format", "json").out)
    assert (degree["label"], degree["changed"], degree["reason"]) == ("P|Q", False, None)
    assert (degree["age_seconds"] // 86_400, kshell["age_seconds"] // 86_400) == (2, 0)
    assert degree["checked_at"] < degree["written_at"]
    assert (kshell["changed"], kshell["complete"]) == (None, True)
    assert cli(*asking, "--format", "csv").out.splitlines()[1].endswith(",True,False,")
    shown = cli(*asking).out
    assert [line.split()[-1] for line in shown.splitlines()[1:3]] == ["no", "unknown"]
    assert "kshell: It was computed with --where." in shown
