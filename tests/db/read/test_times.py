"""Times on relationships, windows that the server applies, and what follows from them."""

import json
from datetime import date

import numpy as np
import pandas as pd
import pytest

import graphinf as gi
from graphinf import InputError
from graphinf.db.read import times
from tests.support.contacts import PUBLISHED, WORKED, contacts_of, published, timed, weights_of
from tests.support.servers import loaded_before

MARCH = 1709251200
# Each is midnight in UTC, `day` days after 1 March 2024.
KINDS = {
    "zoned": "datetime('2024-02-29T19:00-05:00') + duration({days: day})",
    "named zone": "datetime('2024-03-01T09:00[Asia/Tokyo]') + duration({days: day})",
    "local": "localdatetime('2024-03-01T00:00') + duration({days: day})",
    "date": "date('2024-03-01') + duration({days: day})",
    "milliseconds": f"({MARCH} + day * 86400) * 1000",
    "ISO text": "toString(datetime('2024-02-29T14:00-10:00') + duration({days: day}))",
    "digits": "20240301 + day",
    "other text": "toString(day + 1) + ' Mar 2024'",
}
MIXED = (
    "["
    + ", ".join(KINDS[name] for name in ("zoned", "local", "date", "milliseconds", "ISO text"))
    + "][day % 5]"
)
QUERY = "MATCH (a:P)-[r:SENT]->(b:P) RETURN a AS source, b AS target, r.at AS at"


def chain(server, time, days=20):
    """Node k writes to node k + 1 on day k."""
    server.query("UNWIND range(0, $days) AS id CREATE (:P {id: id})", days=days)
    server.query(
        f"MATCH (a:P), (b:P) WHERE b.id = a.id + 1 WITH a, b, a.id AS day CREATE (a)-[:SENT {{at: {time}}}]->(b)"
    )


def days(first, stop):
    return [(day, day + 1, MARCH + day * 86400) for day in range(first, stop)]


@pytest.fixture
def fetched(monkeypatch):
    """How many times each reading has fetched."""
    counts, parsed = [], times.StoredTimes.parsed
    monkeypatch.setattr(
        times.StoredTimes, "parsed", lambda *given: counts.append(len(given[1])) or parsed(*given)
    )
    return counts


@pytest.mark.parametrize("kind", [*KINDS, "mixed"])
def test_every_kind_of_time_gives_one_window_and_the_server_filters(neo4j, kind, fetched, notes):
    chain(neo4j, KINDS.get(kind, MIXED))
    with gi.connect() as db:
        for source in ({}, {"where": "n.id >= 0"}, {"query": QUERY}):
            assert contacts_of(db.network("P", edge_time="at", **source).graph()) == days(0, 20)
            window = db.network("P", edge_time="at", since="2024-03-06", until=date(2024, 3, 12), **source)
            assert contacts_of(graph := window.graph()) == days(5, 11)
            assert graph.node_count == (7 if "query" in source else 21)
            assert fetched[-1] == 20 if kind == "other text" else fetched[-1] <= 11
            with pytest.raises(InputError, match=r"window is empty.*run from 2024-03-01 to 2024-03-20"):
                db.network("P", edge_time="at", since="30d", **source).graph()
    assert ("several kinds: 4 zoned times, 4 numbers" in notes()) == (kind == "mixed")
    assert ("cannot apply the window" in notes()) == (kind == "other text")


@pytest.mark.parametrize("source", [{}, {"query": QUERY}])
def test_no_row_drops_out_unannounced(neo4j, source, notes):
    chain(
        neo4j,
        f"CASE day WHEN 3 THEN null WHEN 4 THEN true WHEN 5 THEN [1] WHEN 6 THEN NaN ELSE {KINDS['date']} END",
    )
    with gi.connect() as db:
        graph = db.network("P", edge_time="at", until="2024-03-09", **source).graph()
    assert contacts_of(graph) == days(0, 3) + days(7, 8)
    assert "whose time, 'at', is missing" in notes()
    assert "Left out 3 " in notes()


def test_an_index_changes_no_answer(neo4j, notes):
    chain(neo4j, KINDS["zoned"])
    neo4j.query("CREATE INDEX FOR ()-[r:SENT]-() ON (r.at)")
    neo4j.query("CALL db.awaitIndexes()")
    with gi.connect() as db:
        window = db.network("P", "SENT", edge_time="at", since="2024-03-06", until="2024-03-12")
        graph = window.graph()
        assert (contacts_of(graph), graph.timeline.timing.span) == (days(5, 11), "2024-03-01 to 2024-03-20")
        neo4j.query("MATCH ({id: 7})-[r]->() SET r.at = date(r.at + duration('P1D'))")
        neo4j.query("MATCH ({id: 0})-[r]->() REMOVE r.at")
        assert contacts_of(window.graph()) == days(5, 11)
    assert "Left out 1 relationship" in notes()


def test_plain_numbers_keep_one_clock_whatever_the_window(neo4j_current):
    chain(neo4j_current, "day * 100000000")
    with gi.connect() as db:
        graph = db.network("P", edge_time="at", since=10**9, until=12 * 10**8, half_life=10**8).graph()
    assert weights_of(graph) == {(10, 11): 0.25, (11, 12): 0.5}
    assert not graph.timeline.timing.clock.dated


@pytest.mark.parametrize(
    ("time", "source", "message"),
    [
        ("day", {"edge_time": "att"}, "None of the relationships has the time 'att'. Did you mean 'at'"),
        ("day", {"since": 0}, 'since needs times.*edge_time="at"'),
        ("day", {"edge_time": "when", "query": QUERY}, "returns no column 'when'"),
        ("day", {"edge_time": "at", "projection": "g"}, "projection is read without times"),
        ("true", {"edge_time": "at"}, "never a date"),
        (f"[day, {KINDS['date']}][day % 2]", {"edge_time": "at", "since": 3}, "Beside dates there are"),
        ("'01/02/2024'", {"edge_time": "at"}, "two ways.*edge_time_format"),
    ],
)
def test_refusals(neo4j_current, time, source, message):
    chain(neo4j_current, time, 4)
    with gi.connect() as db, pytest.raises(InputError, match=message):
        db.network("P", **source).graph()


def test_engines_agree_and_cypher_refuses(neo4j_current, cli, notes):
    neo4j_current.query(
        "UNWIND $rows AS row MERGE (a:P {id: row[0]}) MERGE (b:P {id: row[1]}) CREATE (a)-[:SENT {at: row[2]}]->(b)",
        rows=[list(row) for row in WORKED],
    )
    assert "--edge-time at would use" in cli("rank", "--label", "P", "-m", "degree").err
    measures, rules = ["pagerank", "degree:weighted=true"], {"since": 2, "half_life": 2}
    expected = gi.rank(timed(WORKED, **rules), measures)
    with gi.connect() as db:
        network = db.network("P", edge_time="at", **rules)
        for engine in ("local", "gds"):
            pd.testing.assert_frame_equal(
                network.rank(measures, engine=engine), expected, atol=1e-8, check_like=True
            )
        record = network.enrich("pagerank", engine="gds")
        assert record["engines"] == {"pagerank": "gds"}
        assert network.top("pagerank")["pagerank"].tolist() == pytest.approx(expected["pagerank"].tolist())
        for call in (network.rank, network.enrich):
            with pytest.raises(InputError, match="since has no Cypher form"):
                call("degree", engine="cypher")
        with pytest.raises(InputError, match="gds engine cannot run a trend"):
            network.trend(2, engine="gds")
        assert db.network("P").freshness()["changed"].tolist() == [False]
        assert (
            "differs in since"
            in db.network("P", edge_time="at", since=0, half_life=2).freshness()["reason"].iloc[0]
        )
        neo4j_current.query("MATCH ()-[r {at: 1}]->() SET r.at = 0")
        assert network.enrich("pagerank", engine="gds")["status"] == "skipped"
        neo4j_current.query("MATCH ()-[r {at: 3}]->() SET r.at = 4")
        assert db.network("P").freshness()["changed"].tolist() == [True]


def test_trend_and_diff_leave_the_database_as_it_is(neo4j_current, cli, tmp_path):
    chain(neo4j_current, KINDS["date"])
    (tmp_path / "later.csv").write_text("source,target,at\n0,1,2024-03-01\n0,2,2024-03-01\n")
    source = [
        "--label",
        "P",
        "--edge-time",
        "at",
        "--until",
        "2024-03-15",
        "-m",
        "degree",
        "--format",
        "json",
    ]
    trend = json.loads(cli("trend", *source, "--period", "7d").out)
    assert [each["contacts"] for each in trend["periods"]] == [7, 7]
    assert json.loads(cli("diff", *source, "--remove", 3).out)["fallers"][0]["node"] == 2
    assert json.loads(cli("diff", *source, "--after", tmp_path / "later.csv").out)["risers"][0]["node"] == 0
    assert neo4j_current.query("MATCH (n) RETURN count(n) AS n, sum(size(keys(n))) AS keys") == [
        {"n": 21, "keys": 21}
    ]


VISITS = [
    ("a", "x", 1),
    ("b", "x", 2),
    ("c", "x", 5),
    ("a", "y", 5),
    ("c", "y", 6),
    ("a", "y", 6),
    ("d", "x", None),
]
TOGETHER = "(:P)-[:WENT]->(:Room)-[:IN]->(:Site)<-[:IN]-(:Room)<-[:WENT]-(:P)"
SAME_ROOM = "(:P)-[:WENT]->(:Room)<-[:WENT]-(:P)"


def test_on_a_path_each_hop_that_has_the_time_heeds_it(neo4j, tmp_path, notes):
    neo4j.query(
        "CREATE (site:Site) WITH site UNWIND $rows AS row MERGE (p:P {id: row[0]}) MERGE (room:Room {id: row[1]}) "
        "MERGE (room)-[:IN]->(site) CREATE (p)-[:WENT {at: row[2]}]->(room)",
        rows=[list(row) for row in VISITS],
    )
    nodes = [(each, "P") for each in "abcd"] + [("x", "Room"), ("y", "Room"), ("s", "Site")]
    pd.DataFrame(nodes, columns=["id:ID", ":LABEL"]).to_csv(tmp_path / "nodes.csv", index=False)
    ties = [(*row, "WENT") for row in VISITS] + [(room, "s", None, "IN") for room in "xy"]
    table = pd.DataFrame(ties, columns=[":START_ID", ":END_ID", "at:int", ":TYPE"]).convert_dtypes()
    table.to_csv(tmp_path / "ties.csv", index=False)
    with gi.connect() as db:

        def every_way(path, **rules):
            rules |= {"edge_time": "at", "directed": False}
            followed = db.network(path=path.replace("[:WENT]->", "[:WENT*1..1]->"), **rules)
            return (
                db.network(path=path, **rules).graph(),
                gi.read(tmp_path, path=path, **rules),
                followed.graph(),
            )

        for graph in every_way(SAME_ROOM, since=2):
            assert weights_of(graph) == {("a", "c"): 2, ("b", "c"): 1}
        for graph in every_way(SAME_ROOM, since=2, half_life=1):
            assert weights_of(graph) == pytest.approx({("a", "c"): 1.5, ("b", "c"): 2**-5})
        for graph in every_way(TOGETHER, since=2, until=6):
            assert weights_of(graph) == {("a", "b"): 1, ("a", "c"): 1}
        assert "Left out 1 relationship whose time" in notes()
        assert "Left out 3" not in notes()
        *multiplied, _ = every_way(SAME_ROOM)
        for graph in multiplied:
            scores = gi.trend(graph, 3, "degree:weighted=true").scores
            assert np.array_equal(scores.T, [[1, 1, 0], [2, 0, 2]])
        with pytest.raises(InputError, match=r"No path has all its hops in the window.*1 to 6"):
            db.network(path=SAME_ROOM, edge_time="at", until=2).graph()
        with pytest.raises(InputError, match="path of plain hops"):
            db.network(path="(:P)-[:WENT*1..1]->(:Room)<-[:WENT]-(:P)", edge_time="at").trend(3)


def test_the_same_type_between_other_labels_has_no_say_in_a_path(neo4j_current, tmp_path, notes):
    ties = [("a1", "a2", 1), ("a2", "a3", 2), ("a3", "c1", None), ("b1", "b2", 5000), ("b2", "b1", None)]
    nodes = pd.DataFrame({"id:ID": ["a1", "a2", "a3", "b1", "b2", "c1"], ":LABEL": list("AAABBC")})
    nodes.to_csv(tmp_path / "nodes.csv", index=False)
    table = pd.DataFrame(ties, columns=[":START_ID", ":END_ID", "at:int"]).convert_dtypes()
    table.assign(**{":TYPE": "LINK"}).to_csv(tmp_path / "ties.csv", index=False)
    rules = {"path": "(:A)-[:LINK]->(:A)-[:LINK]->(:A)-[:LINK]->(:C)", "edge_time": "at", "half_life": 1}
    with gi.connect() as db:
        db.restore(tmp_path)
        for graph in (db.network(**rules).graph(), gi.read(tmp_path, **rules)):
            assert list(weights_of(graph).values()) == [0.5]
    assert "Left out" not in notes()


@loaded_before("Person")
@pytest.mark.parametrize(("name", "options", "faded", "window"), PUBLISHED)
def test_published_values(neo4j_current, name, options, faded, window):
    (half_life, node, weight), (since, until, count) = faded, window
    with gi.connect() as db:
        db.load(gi.read(published(name), **options), "Person")
        assert len(db.network("Person", since=since, until=until).graph().contacts.times) == count
        for engine in ("local", "gds"):
            best = db.network("Person", half_life=half_life).rank(
                "degree:weighted=true,mode=out", engine=engine
            )
            assert (best.index[0], round(best.iloc[0, 0], 4)) == (node, weight)
