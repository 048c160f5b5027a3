"""When GDS is used, and what happens if it fails midway."""

import pytest

import graphinf as gi
from graphinf.db.connection import Connection
from tests.enrichment.scene import computed, during, populate, projections_on, stored, users_of

WALKS = ["pagerank", "articlerank"]


def test_local_never_calls_gds(neo4j_current, monkeypatch):
    from neo4j import Result

    populate(neo4j_current)
    sent, run = [], Result._run
    monkeypatch.setattr(
        Result, "_run", lambda self, query, *more: (sent.append(str(query)), run(self, query, *more))[1]
    )
    users_of(gi.connect(neo4j_current.driver)).enrich(WALKS, engine="local")
    assert len(sent) > 10
    assert not [query for query in sent if "gds" in query]


def test_auto_uses_gds_for_four_measures(neo4j_current):
    populate(neo4j_current)
    measures = [
        *WALKS,
        "katz:alpha=0.1,as=katz",
        "kshell",
        "degree",
        "betweenness",
        "closeness",
        "clustering",
    ]
    engines = users_of(gi.connect(neo4j_current.driver)).enrich(measures, index=False)["engines"]
    assert [name for name, engine in engines.items() if engine == "gds"] == [*WALKS, "katz", "kshell"]


@pytest.mark.parametrize(("engine", "used"), [("auto", "local"), ("gds", "gds")])
def test_a_run_finishes_when_its_projection_is_lost(neo4j_current, engine, used):
    def drop_projections():
        for row in projections_on(neo4j_current):
            Connection(neo4j_current.driver).write(
                "CALL gds.graph.drop($graphName) YIELD nodeCount RETURN 1", row
            )

    populate(neo4j_current)
    with during("computing", drop_projections):
        record = users_of(gi.connect(neo4j_current.driver)).enrich(WALKS, engine=engine, index=False)
    assert record["engines"] == dict.fromkeys(WALKS, used)
    assert stored(neo4j_current, WALKS) == computed(neo4j_current, WALKS)
