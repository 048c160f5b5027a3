"""Edges that last, and the meetings that visits give."""

import json
from collections import Counter
from itertools import product

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphinf as gi
from graphinf import InputError
from tests.support.contacts import weights_of
from tests.support.routes import arcs_of, lasting

WORKED = [("x", "ward", 0, 10), ("y", "ward", 5, 20), ("z", "ward", 10, 30)]
VISITS = st.lists(
    st.builds(
        lambda who, where, begin, size: (who, where, begin, begin + size),
        st.integers(1, 4),
        st.integers(1, 2),
        st.integers(0, 12),
        st.integers(1, 4),
    ),
    min_size=1,
    max_size=12,
)
PATH = "(:Person)-[:VISITS]->(:Place)<-[:VISITS]-(:Person)"


def visits(rows, edge_end="end", **rules):
    table = pd.DataFrame(rows, columns=["person", "place", "begin", "end"])
    return gi.read(table, two_mode=True, edge_time="begin", edge_end=edge_end, **rules)


def test_the_worked_example():
    assert sorted(arcs_of(visits(WORKED, directed=True))) == sorted(arcs_of(graph := visits(WORKED)))
    assert (weights_of(graph), graph.directed) == ({("x", "y"): 5, ("y", "z"): 10}, False)
    assert arcs_of(graph)[:2] == [("x", "y", 5, 10), ("y", "z", 10, 20)]
    assert ("x", "z", 10, 13) in arcs_of(graph := visits(WORKED, linger=3))
    assert ("z", "x") not in weights_of(graph)
    assert gi.trace(graph, ["x"]).table["via"].tolist() == [None, "x", "x"]


@settings(max_examples=200)
@given(VISITS, st.sampled_from([None, 2]), st.sampled_from([(None, None), (4, 11)]), st.booleans())
def test_two_people_meet_once_in_each_moment_at_each_place_that_they_share(
    rows, linger, window, are_instants
):
    """An instant's linger includes its end."""
    linger = linger or (0 if are_instants else None)
    spans = [(who, where, begin, begin + 1 if are_instants else end) for who, where, begin, end in rows]
    there = {(who, where, t) for who, where, begin, end in spans for t in range(begin, end)}
    giving = {(who, where, t + later) for who, where, t in there for later in range(1 + (linger or 0))}
    expected = Counter(
        (giver, taker, t)
        for (giver, where, t), (taker, *same) in product(giving, there)
        if giver != taker and [where, t] == same and (window[0] or 0) <= t < (window[1] or 99)
    )
    rules = {
        "edge_end": None if are_instants else "end",
        "linger": linger,
        "since": window[0],
        "until": window[1],
    }
    if not expected:
        with pytest.raises(InputError, match=r"Nobody met|window is empty"):
            visits(rows, **rules)
        return
    graph = visits(rows, **rules)
    found = [(u, v, int(begin), int(end[0] if end else begin + 1)) for u, v, begin, *end in arcs_of(graph)]
    assert Counter((u, v, t) for u, v, begin, end in found for t in range(begin, end)) == expected
    assert set(graph.ids) == {who for who, *_ in rows}


def test_visits_that_touch_are_one():
    graph = visits([("x", "ward", 0, 4), ("x", "ward", 4, 9), ("x", "ward", 2, 3), ("y", "ward", 1, 20)])
    assert arcs_of(graph)[0] == ("x", "y", 1, 9)


def test_the_data_run_from_the_first_visit_to_the_last():
    graph = visits([("x", "ward", 0, 4), ("y", "ward", 3, 5), ("y", "ward", 90, 99)])
    assert gi.trace(graph, ["x"]).table["time"].tolist() == [0, 3]
    assert gi.trace(graph, ["y"], back=True, wait=10).reached == gi.trace(graph, ["y"], start=50).reached == 1


def test_after_the_last_meeting_nothing_spreads():
    graph = visits([("x", "ward", 0, 4), ("y", "ward", 3, 5), ("z", "ward", 90, 99)])
    for model in ("temporal:p=1,start=50", "temporal:start=50,duration=3"):
        assert gi.spread(graph, ["x"], model, trace=True).mean == gi.rank(graph, model).max().item() == 1
        assert (
            gi.select_seeds(graph, 1, model).spread
            == gi.block(graph, 1, sources=["x"], model=model).after
            == 1
        )
        assert gi.select_sensors(graph, 1, model).detection == pytest.approx(1 / 3, abs=0.01)
    assert gi.reach(graph, start=50).tolist() == [1, 1, 1]


def test_places_before_people_are_refused():
    table = pd.DataFrame(WORKED, columns=["person", "room", "begin", "end"])[
        ["room", "person", "begin", "end"]
    ]
    with pytest.raises(InputError, match=r"seems to hold places.*source_column=\"person\""):
        gi.read(table, two_mode=True, edge_time="begin", edge_end="end")


def test_a_crowd_is_counted_and_refused_before_it_is_made():
    rows = [(who, "stadium", 0, 5) for who in range(100_000)] + [(1, "bus", 6, 8), (2, "bus", 7, 9)]
    with pytest.raises(
        InputError, match=r"about 4,999,950,001 meetings.*'stadium' \(4,999,950,000\), 'bus' \(1\)"
    ):
        visits(rows)
    assert visits(rows, since=5).edge_count == 1


def test_an_interval_is_clipped_and_weighs_its_length():
    rows = [("a", "b", 0, 10), ("a", "b", 12, 13), ("b", "c", 1, 4), ("c", "a", 14, 30), ("b", "a", 20, 22)]
    assert weights_of(lasting(rows, since=4, until=20)) == {("a", "b"): 7, ("c", "a"): 6}
    assert not visits(WORKED, unweighted=True).weighted
    moments = [4 + (each + 0.5) / 1000 for each in range(6000)] + [
        12 + (each + 0.5) / 1000 for each in range(1000)
    ]
    faded = weights_of(lasting(rows, since=4, until=20, half_life=3))
    assert faded["a", "b"] == pytest.approx(sum(2 ** ((t - 20) / 3) for t in moments) / 1000)
    assert not lasting([("a", "b", 0, 1), ("b", "a", 0, 1)]).directed
    assert lasting([("a", "b", 0, 1), ("b", "a", 0, 2)]).directed


def test_a_missing_end_lasts_and_an_empty_interval_goes(notes):
    rows = [("a", "b", 1, None), ("b", "c", 3, 3), ("c", "d", 4, 9), ("d", "e", 9, None)]
    assert arcs_of(lasting(rows)) == [("a", "b", 1, 10), ("c", "d", 4, 9), ("d", "e", 9, 10)]
    assert "2 edges have no end in 'end', and so last to the end, 10." in notes()
    assert arcs_of(lasting(rows, since=20, until=30)) == [("a", "b", 20, 30), ("d", "e", 20, 30)]
    still_there = [("x", "ward", "2024-03-01", "9999-12-31"), ("y", "ward", "2024-03-02", "")]
    for since in (None, "2024-04-01"):
        assert list(weights_of(visits(still_there, since=since)).items()) == [(("x", "y"), 1)]
    assert "Left out 1 edge with an end equal to the beginning" in notes()


@pytest.mark.parametrize(
    ("text", "rules"),
    [
        ("from,to,in,out\na,b,2024-03-01 09:00,2024-03-01 10:30\n", {}),
        ("from,to,in,out\na,b,2024-03-01T10:00+01:00,1709289000\n", {}),
        ("from,to,in,out\na,b,1709283600000,1709289000000\n", {}),
        ("from,to,in,out\na,b,1709283600,1709289000000\n", {}),
        ("from,to,date,in,out\na,b,2024-03-01,09:00,10:30\n", {}),
        ("a b 1709283600 1709289000\n", {"edge_time": 3, "edge_end": 4}),
        (
            json.dumps(
                {
                    "nodes": [{"id": "a"}, {"id": "b"}],
                    "links": [{"source": "a", "target": "b", "in": 1709283600, "out": 1709289000}],
                }
            ),
            {},
        ),
        (
            '<gexf><graph mode="dynamic" defaultedgetype="directed"><nodes><node id="a"/><node id="b"/></nodes><edges>'
            '<edge source="a" target="b"><spells><spell start="2024-03-01T09:00:00" end="2024-03-01T10:30:00"/>'
            "</spells></edge></edges></graph></gexf>",
            {"edge_time": "start", "edge_end": "end"},
        ),
    ],
)
def test_ends_are_read_as_times_are(text, rules, tmp_path):
    (path := tmp_path / "met").write_text(text)
    graph = gi.read(path, **{"edge_time": "in", "edge_end": "out", "directed": True} | rules)
    assert arcs_of(graph) == [("a", "b", 1709283600, 1709289000)]


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        (
            "a,b,1,5\nb,c,7,6\nc,d,8,9",
            "--edge-end out",
            "line 3: The edge b → c ends at 6, before it begins at 7 (1 such edge).",
        ),
        ("a,p,1,5\nb,p,7,6", "--edge-end out --two-mode", "line 3: The visit of b to p ends at 6, before"),
        ("a,b,2024-03-01,90", "--edge-end out", "not how long it lasts"),
        ("a,b,1709283600,90", "--edge-end out", "not how long it lasts"),
        ("a,b,2024-03-01,soon", "--edge-end out", "line 2"),
        ("a,b,1,1", "--edge-end out", "That leaves none"),
        ("a,p,1,5\nb,p,2,3", "--edge-end out --two-mode --linger 2 --flow against", "those who come later"),
        ("a,p,1,5\nb,p,2,3\nc,P,2,3", "--edge-end out --two-mode", "look alike, but are two places"),
        ("a,p,1,5\nb,p,2,3", "--two-mode", "for people who meet at places, say --edge-end or --linger 0"),
        ("a,b,1,5", "--edge-end in", "both name 'in'"),
        ("a,b,1,5", "--edge-end oute", "Did you mean 'out'"),
        ("a,b,1,5", "--edge-end out --linger 2", "--linger is for visits to places"),
        ("a,p,1,5\nb,p,2,3", "--edge-end out --two-mode --linger 2 --undirected", "run one way"),
        ("a,p,1,5\nb,p,2,3", "--edge-end out --two-mode --linger 2h", "Say what they count"),
        ("a,p,1,5\nb,q,2,3", "--edge-end out", "rows are visits to places, say --two-mode"),
    ],
)
def test_faults_are_named(text, flags, message, cli, tmp_path):
    (path := tmp_path / "met.csv").write_text(f"from,to,in,out\n{text}\n")
    assert message in cli("trace", path, "--from", "a", "--edge-time", "in", *flags.split()).err


def test_a_column_of_ends_is_pointed_out_and_is_no_weight(notes):
    graph = gi.read(pd.DataFrame(WORKED, columns=["source", "target", "start", "end"]), edge_time="start")
    assert not graph.weighted
    assert "'end' looks like their ends, which edge_end=\"end\" would use" in notes()


def test_a_path_in_neo4js_files_gives_what_the_table_does(tmp_path):
    (tmp_path / "nodes.csv").write_text("id:ID,:LABEL\nx,Person\ny,Person\nz,Person\nward,Place\n")
    rows = "".join(f"{who},{where},VISITS,{begin},{end}\n" for who, where, begin, end in WORKED)
    (tmp_path / "visits.csv").write_text(f":START_ID,:END_ID,:TYPE,begin:int,end:int\n{rows}")
    for rules in ({}, {"linger": 3, "since": 11}, {"edge_end": None, "linger": 5}):
        graph = gi.read(tmp_path, **{"path": PATH, "edge_time": "begin", "edge_end": "end"} | rules)
        assert sorted(arcs_of(graph)) == sorted(arcs_of(visits(WORKED, **rules)))
    assert weights_of(gi.read(tmp_path, edge_time="begin", edge_end="end"))["y", "ward"] == 15
    with pytest.raises(InputError, match="a path or an added edge leaves none"):
        gi.trace(gi.read(tmp_path, path=PATH, edge_time="begin"), ["x"])
    with pytest.raises(InputError, match="a path is two plain hops that meet in a place"):
        gi.read(tmp_path, path="(:Person)-[:VISITS]->(:Place)", edge_time="begin", edge_end="end")
