"""Relationships that last, visits, and spread over stored contacts."""

import pandas as pd
import pytest

import graphinf as gi
from graphinf import InputError
from graphinf.db.read import times
from tests.support.contacts import WORKED, timed, weights_of
from tests.support.routes import arcs_of, lasting, random_contacts
from tests.support.servers import loaded_before

MARCH, HOUR = 1709251200, 3600
PATH = "(:Person)-[:VISITS]->(:Place)<-[:VISITS]-(:Person)"
QUERY = "MATCH (a:P)-[r:MET]->(b:P) RETURN a AS source, b AS target, r.begin AS begin, r.end AS end"
KINDS = {
    "zoned": "datetime('2024-03-01T09:00[Asia/Tokyo]') + duration({hours: @})",
    "local": "localdatetime('2024-03-01T00:00') + duration({hours: @})",
    "milliseconds": f"({MARCH} + @ * {HOUR}) * 1000",
    "text": "toString(datetime('2024-03-01T00:00Z') + duration({hours: @}))",
}


def scores(server, name):
    return {
        row["id"]: row["x"]
        for row in server.query(f"MATCH (n) WHERE n.{name} IS NOT NULL RETURN n.id AS id, n.{name} AS x")
    }


@pytest.mark.parametrize(
    ("begin", "end"), [*((kind, kind) for kind in KINDS), ("zoned", "text"), ("milliseconds", "local")]
)
def test_what_lasts_into_the_window_is_read(neo4j, begin, end, monkeypatch):
    rows = [(0, 1, 0, 2), (1, 2, 1, 500), (2, 3, 3, None), (3, 4, 205, 206), (4, 0, 400, 600)]
    neo4j.query("UNWIND range(0, 4) AS id CREATE (:P {id: id})")
    neo4j.query(
        "UNWIND $rows AS row MATCH (a:P {id: row[0]}), (b:P {id: row[1]}) CREATE (a)-[r:MET]->(b) "
        f"SET r.begin = {KINDS[begin].replace('@', 'row[2]')} "
        f"WITH * WHERE row[3] IS NOT NULL SET r.end = {KINDS[end].replace('@', 'row[3]')}",
        rows=rows,
    )
    fetched, parsed = [], times.StoredTimes.parsed
    monkeypatch.setattr(
        times.StoredTimes, "parsed", lambda *given: fetched.append(len(given[1])) or parsed(*given)
    )

    def hours(**source):
        graph = db.network("P", edge_time="begin", edge_end="end", **source).graph()
        return sorted((u, v, (b - MARCH) / HOUR, (e - MARCH) / HOUR) for u, v, b, e in arcs_of(graph))

    with gi.connect() as db:
        for source in ({}, {"where": "n.id >= 0"}, {"query": QUERY}):
            assert hours(**source) == [*rows[:2], (2, 3, 3, 600 + 1 / HOUR), *rows[3:]]
            inside = hours(since=MARCH + 200 * HOUR, until=MARCH + 300 * HOUR, **source)
            assert inside == [(1, 2, 200, 300), (2, 3, 200, 300), rows[3]]
            assert fetched[-1] == (3 if begin == end != "text" else 4)


def test_visits_give_what_their_table_does(neo4j, cli):
    rows = [(who, where % 3, t, t + 1 + who % 7) for who, where, t in random_contacts(0, 25, 90, 100)]
    neo4j.query(
        "UNWIND $rows AS row MERGE (a:Person {id: row[0]}) MERGE (b:Place {name: 'room ' + row[1]}) "
        "CREATE (a)-[:VISITS {begin: row[2], end: row[3]}]->(b)",
        rows=rows,
    )
    table, named = (
        pd.DataFrame(rows, columns=["person", "place", "begin", "end"]),
        {"edge_time": "begin", "edge_end": "end"},
    )
    with gi.connect() as db:
        for rules in (
            {},
            {"linger": 9, "since": 40, "until": 70},
            {"edge_end": None, "linger": 9, "since": 40},
        ):
            graph, expected = (
                db.network(path=PATH, **named | rules).graph(),
                gi.read(table, two_mode=True, **named | rules),
            )
            assert sorted(arcs_of(graph)) == sorted(arcs_of(expected))
            assert graph.ids.equals(expected.ids)
        flags = ["--path", PATH, "--edge-time", "begin", "--edge-end", "end"]
        assert cli("trace", *flags, "--from", 3, "--write", "hops").code == 0
        expected = gi.trace(gi.read(table, two_mode=True, **named), [3]).table
        assert scores(neo4j, "hops") == expected.set_index("node")["hops"].to_dict()
        neo4j.query(
            "MATCH (b:Place {name: 'room 0'}) CREATE (:Person {id: 99})-[:CLEANS {begin: 0, end: 200}]->(b)"
        )
        cleaned = db.network(path="(:Person)-[:CLEANS]->(:Place)<-[:VISITS]-(:Person)", **named).graph()
        assert set(weights_of(cleaned)) == {(99, who) for who, where, *_ in rows if where == 0}
        with pytest.raises(InputError, match="Nobody met"):
            db.network(path=PATH, skip_hubs=5, **named).graph()
        with pytest.raises(
            InputError, match=r"None of the relationships has the end 'ends'\. Did you mean 'end'"
        ):
            db.network(path=PATH, edge_time="begin", edge_end="ends").graph()
        neo4j.query("MATCH (a:Person {id: 3})-[r:VISITS]->(b) WITH r LIMIT 1 SET r.end = r.begin - 1")
        assert "The visit of Person 3 to Place 'room" in cli("trace", *flags, "--from", 3).err


@loaded_before("User")
@pytest.mark.parametrize("origin", [0, MARCH])
def test_load_keeps_intervals_and_changes_only_their_difference(neo4j_current, origin):
    def graph(*rows):
        return lasting([(u, v, origin + begin, origin + end) for u, v, begin, end in rows], directed=True)

    def stored():
        return {row["id"] for row in neo4j_current.query("MATCH ()-[r]->() RETURN elementId(r) AS id")}

    kept = [("a", "b", 1, 9), ("b", "c", 2, 3)]
    with gi.connect() as db:
        db.load(graph(*kept, ("a", "b", 1, 4)), "User")
        before, changed = stored(), graph(*kept, ("a", "b", 1, 12))
        network = db.load(changed, "User", mode="replace")
        assert stored() == before
        assert sorted(arcs_of(network.graph())) == sorted(arcs_of(changed))
        assert network.rank("degree:weighted=true")["degree_true"]["a"] == 19
        db.load(graph(("b", "c", 2, 30), ("b", "c", 40, 41)), "User", mode="append")
        assert weights_of(network.graph()) == {("a", "b"): 19, ("b", "c"): 29}
        with pytest.raises(InputError, match="has ends in 'end'"):
            instants = pd.DataFrame({"source": ["a"], "target": ["c"], "begin": [origin]})
            db.load(gi.Graph.from_pandas(instants, edge_time="begin"), "User", mode="append")


@loaded_before("User")
def test_a_loaded_labels_times_are_read_for_whatever_follows_them(neo4j_current, cli, notes):
    graph, model = timed(WORKED, flow="along"), "temporal:p=0.5"
    with gi.connect() as db:
        network = db.load(graph, "User")
        network.enrich("degree")
        network.enrich(["degree", "reach", f"{model},as=si"])
        assert "another network" not in notes()
        assert scores(neo4j_current, "reach") == {"a": 4, "b": 4, "c": 3, "d": 1, "e": 1}
        assert scores(neo4j_current, "si") == gi.temporal(graph, p=0.5).to_dict()
        assert not network.freshness()["changed"].any()
        assert network.trace(["a"]).table.equals(gi.trace(graph, ["a"]).table)
        network.spread(["a"], model, write="chance")
        assert scores(neo4j_current, "chance") == gi.spread(graph, ["a"], model).probability.to_dict()
        assert network.select_seeds(1, model).seeds == gi.select_seeds(graph, 1, model).seeds
        assert network.select_seeds(1, "ic", "reach").seeds == ["a"]
        assert network.select_sensors(1, model).sensors == gi.select_sensors(graph, 1, model).sensors
        assert network.block(1, sources=["a"], model=model).blocked == ["b"]
        assert network.rank("ep:base=reach").equals(gi.rank(graph, "ep:base=reach"))
        assert network.evaluate("degree", model, runs=40).spreads.equals(
            gi.evaluate(graph, "degree", model, runs=40).spreads
        )
        assert (
            network.explain("a", "reach").score
            == network.diff(measure="reach", remove=["d"]).scores["before"]["a"]
            == 4
        )
        assert "ic ignores their order" in cli("spread", "--label", "User", "--from", "a").err
        assert (
            "no Cypher form"
            in cli("spread", "--label", "User", "--from", "a", "--model", model, "--engine", "cypher").err
        )
        with pytest.raises(InputError, match="a start that slides"):
            network.enrich("reach:start=30d")

        neo4j_current.query("MATCH ({id: 'c'})-[r]->({id: 'd'}) SET r.at = 7")
        assert network.freshness()["changed"]["reach"]
        network.enrich("reach")
        assert scores(neo4j_current, "reach")["a"] == 5
