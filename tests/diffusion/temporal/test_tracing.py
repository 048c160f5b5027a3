"""`trace` and `reach`, against every route."""

import json
import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphinf as gi
from graphinf import InputError
from graphinf.diffusion.temporal import every_node, scan
from graphinf.diffusion.temporal.routes import Routes, count_arrivals
from graphinf.diffusion.temporal.timetable import Timetable
from tests.support.contacts import WORKED, timed
from tests.support.graphs import as_networkx, graph_of, graphs
from tests.support.routes import (
    arcs_of,
    arrivals,
    arrivals_over_intervals,
    lasting,
    random_contacts,
    routes,
    small_contacts,
)

WAYS = st.sampled_from([{"directed": True}, {"directed": True, "flow": "against"}, {"directed": False}])
DELAYS = st.sampled_from([0, 0, 1, 1.5])
WAITS = st.sampled_from([None, 1, 2, 2.5])
INTERVALS = small_contacts(8).flatmap(
    lambda rows: st.tuples(
        *(st.builds(lambda size, row=row: (*row, row[2] + size), st.integers(1, 5)) for row in rows)
    )
)


def times_of(trace):
    return dict(zip(trace.table["node"], trace.table["time"], strict=True))


def test_the_worked_example():
    graph = timed(WORKED)
    rows = gi.trace(graph, ["a"]).table.to_numpy().tolist()
    assert rows == [["a", 1, 0, None], ["b", 1, 1, "a"], ["c", 5, 2, "b"], ["e", 6, 3, "c"]]
    assert list(times_of(gi.trace(timed(WORKED, until=5), ["a"]))) == ["a", "b"]
    assert list(times_of(gi.trace(graph, ["a"], delay=1))) == ["a", "b", "c"]
    assert list(times_of(gi.trace(graph, ["a"], wait=3))) == ["a", "b", "c", "e"]
    rows = gi.trace(graph, ["e"], back=True).table.to_numpy().tolist()
    assert rows == [["e", 6, 0, None], ["c", 6, 1, "e"], ["b", 5, 2, "c"], ["a", 3, 3, "b"]]
    assert gi.reach(graph).tolist() == [4, 4, 3, 1, 1]


@settings(max_examples=300)
@given(small_contacts(), WAYS, DELAYS, WAITS, st.integers(1, 2), st.integers(0, 3))
def test_a_trace_is_the_earliest_of_all_routes(rows, way, delay, wait, count, late):
    graph = timed(rows, **way)
    sources, arcs = list(graph.ids[:count]), arcs_of(graph)
    start = min(graph.contacts.times.min() + late, graph.contacts.times.max())
    table = gi.trace(graph, sources, start=start, delay=delay, wait=wait).table
    assert table[["node", "time", "hops"]][:count].to_numpy().tolist() == [
        [each, start, 0] for each in sources
    ]
    others, rules = list(table[count:].itertuples()), (start, delay, wait or math.inf)
    assert {row.node: (row.time, row.via) for row in others} == arrivals(arcs, sources, *rules)
    ends = {(last, hops) for _, last, hops in routes(arcs, sources, *rules)}
    assert all(((row.via, row.node, row.time), row.hops) in ends for row in others)
    assert table["time"].is_monotonic_increasing
    if wait is None:
        hops = table.set_index("node")["hops"]
        assert all(row.hops == hops[row.via] + 1 for row in others)


@settings(max_examples=300)
@given(small_contacts(), WAYS, DELAYS, WAITS, st.sampled_from([None, 7, 8]))
def test_a_trace_back_is_the_latest_departure_of_all_routes(rows, way, delay, wait, until):
    graph = timed(rows, until=until, **way)
    target, arcs, limit = graph.ids[0], arcs_of(graph), wait or math.inf
    expected = {}
    for begin in sorted({time for *_, time in arcs}):
        for first, (_, head, time), _ in routes(arcs, set(graph.ids), begin, delay, limit):
            in_time = time > graph.contacts.times.max() - limit if until is None else time >= until - limit
            if head == target and in_time:
                expected[first[0]] = max(first[2], expected.get(first[0], 0))
    expected[target] = until or graph.contacts.times.max()
    assert times_of(gi.trace(graph, [target], back=True, delay=delay, wait=wait)) == expected


@settings(max_examples=300)
@given(small_contacts(), WAYS, DELAYS, WAITS, st.booleans())
def test_reach_counts_each_nodes_routes(rows, way, delay, wait, own):
    graph = timed(rows, **way)
    arcs, first = arcs_of(graph), graph.contacts.times.min()
    starts = {node: min((t for u, _, t in arcs if u == node and own), default=first) for node in graph.ids}
    expected = [1 + len(arrivals(arcs, [node], starts[node], delay, wait or math.inf)) for node in graph.ids]
    assert gi.reach(graph, delay=delay, wait=wait, start="own" if own else None).tolist() == expected


@pytest.mark.parametrize(
    ("instants", "delay", "wait"), [(2000, 0, None), (9, 0, None), (200, 30, None), (200, 3, 40)]
)
def test_blocks_of_targets_and_of_sources_agree_with_tracing_each(instants, delay, wait, monkeypatch):
    monkeypatch.setattr(every_node, "_TARGETS_PER_CHUNK", 130)
    graph = timed(random_contacts(instants, 300, 1500, instants))
    timetable = Timetable(graph, "")
    stream, lengths = timetable.stream(), (timetable.length(delay, ""), timetable.length(wait, ""))
    expected = count_arrivals(
        Routes.of(stream, *lengths), timetable.starts(stream), np.ones(300, np.int64), 0, 300
    )
    assert 5 < expected.mean() < 250
    assert gi.reach(graph, delay=delay, wait=wait).tolist() == expected.tolist()
    if wait is None:
        counts, scratch = np.ones(300, np.int64), scan.blank_scratch(stream)
        tight = scratch._replace(words=scratch.words[: 300 + 2 * 1500])
        scan.add_reached(stream, lengths[0] + 1, np.arange(300, dtype=np.int32), counts, tight)
        assert counts.tolist() == expected.tolist()


@settings(max_examples=200)
@given(INTERVALS, WAYS, st.integers(0, 2), st.sampled_from([None, 1, 2]))
def test_intervals_chain_while_they_overlap(rows, way, delay, wait):
    graph = lasting(rows, **way)
    arcs, start, end = arcs_of(graph), int(graph.contacts.times.min()), int(graph.contacts.last)
    expected = [arrivals_over_intervals(arcs, [node], start, delay, wait or 20) for node in graph.ids]
    trace = gi.trace(graph, graph.ids[:1], delay=delay, wait=wait)
    assert times_of(trace) == expected[0]
    assert gi.reach(graph, delay=delay, wait=wait).tolist() == list(map(len, expected))
    listed = trace.table["node"].tolist()
    assert all(listed.index(via) < place for place, via in enumerate(trace.table["via"][1:], 1))
    mirrored = [(v, u, -e, -b) for u, v, b, e in arcs]
    backward = arrivals_over_intervals(mirrored, graph.ids[:1], -end, delay, wait or 20)
    trace = gi.trace(graph, graph.ids[:1], back=True, delay=delay, wait=wait)
    assert times_of(trace) == {node: -time for node, time in backward.items()}


@given(graphs(), st.booleans())
def test_without_times_any_path_counts(graph, back):
    network = as_networkx(graph, by_flow=True).to_directed()
    assert gi.reach(graph).tolist() == [1 + len(nx.descendants(network, node)) for node in graph.ids]
    network, sources = network.reverse() if back else network, list(graph.ids[:2])
    if sources:
        table = gi.trace(graph, sources, back=back).table
        hops = nx.multi_source_dijkstra_path_length(network, sources, weight=lambda *_: 1)
        assert dict(zip(table["node"], table["hops"], strict=True)) == hops
        assert table["time"].isna().all()
        for row in table[len(sources) :].itertuples():
            assert row.via == min(each for each in network.pred[row.node] if hops.get(each) == row.hops - 1)


@pytest.mark.parametrize(
    ("times", "delay", "rules"),
    [
        ([0.1, 0.8, 0.81], 0.7, {}),
        ([1_700_000_000_123, 1_700_000_000_223, 1_700_000_000_224], 100, {}),
        ([10**15, 10**15 + 7, 10**15 + 8], 7, {"time_unit": "s"}),
        (
            pd.to_datetime(["2024-03-01 00:00:00.1", "2024-03-01 01:00:00.1", "2024-03-01 01:00:00.100001"]),
            "1h",
            {},
        ),
    ],
)
def test_a_contact_just_at_the_end_of_the_delay_is_too_soon_whatever_the_floats(times, delay, rules):
    graph = timed(list(zip("abb", "bcd", times, strict=True)), **rules)
    assert gi.trace(graph, ["a"], delay=delay).table["node"].tolist() == ["a", "b", "d"]
    assert gi.reach(graph, delay=delay)["a"] == 3


def test_a_limit_that_ends_before_the_first_contact_is_warned_of(notes):
    graph = timed(WORKED)
    assert gi.trace(graph, ["c"], wait=1).reached == 1
    assert "The source makes no contact within the wait from the start, 1." in notes()
    assert times_of(gi.trace(graph, ["c"], wait=1, start="own")) == {"c": 2, "d": 2}
    assert gi.trace(graph, ["d"], wait=1, back=True).reached == 1
    assert (
        "A route must end within the wait before 6. To trace back from another time, say until=." in notes()
    )
    gi.reach(timed([(0, 1, 1), (1, 2, 5), (2, 3, 6)]), wait=2)
    assert "67% of the nodes make no contact" in notes()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"start": 7}, "The start, 7, is outside the data. The data are 6 contacts from 1 to 6"),
        ({"start": -50}, "The start, -50, is outside the data"),
        ({"start": "2024-01-01"}, "plain numbers, 1 to 6, and no dates. Give start"),
        ({"start": "own", "back": True}, "does not go with back"),
        ({"delay": "1h"}, "Say what they count"),
        ({"delay": -1}, "delay takes a time from zero up"),
        ({"wait": 0}, "wait takes a time above zero"),
    ],
)
def test_what_the_data_cannot_answer_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        gi.trace(timed(WORKED), ["a"], **arguments)


def test_of_simultaneous_senders_the_lowest_is_named_unless_it_came_by_that_very_instant():
    assert gi.trace(timed([(9, 5, 1), (9, 2, 2), (5, 7, 3), (2, 7, 3)]), [9]).table["via"].iloc[-1] == 2
    table = gi.trace(lasting([(9, 8, 0, 5), (9, 1, 0, 5), (1, 8, 0, 5)], directed=False), [9]).table
    assert table[["node", "hops", "via"]][1:].to_numpy().tolist() == [[1, 1, 9], [8, 1, 9]]
    table = gi.trace(
        lasting([(9, 1, 0, 5), (1, 2, 0, 5), (2, 8, 0, 5), (9, 7, 0, 5), (7, 8, 0, 5)]), [9]
    ).table
    assert table.set_index("node").loc[8, ["hops", "via"]].tolist() == [2, 7]


def test_times_are_needed_where_they_are_asked_about():
    graph = graph_of("a>b b>c")
    with pytest.raises(InputError, match="delay needs times on the edges"):
        gi.trace(graph, ["a"], delay=1)
    with pytest.raises(InputError, match="reach: wait needs times on the edges"):
        gi.reach(graph, wait=1)
    with pytest.raises(InputError, match=r"The start, 1, is outside the window: it is before since, 2"):
        gi.trace(timed(WORKED, since=2), ["a"], start=1)
    with pytest.raises(InputError, match="only one of the two networks has times"):
        gi.diff(timed(WORKED), graph, "reach")
    with pytest.raises(InputError, match="an added edge leaves none"):
        gi.trace(timed(WORKED).edited(add=[("e", "z")]), ["a"])
    assert gi.reach(timed(WORKED, directed=False).edited(cut=[("c", "b")])).tolist() == [2, 2, 3, 3, 2]
    with pytest.raises(InputError, match="A trend shuffles time"):
        gi.trend(timed(WORKED), 2, "ep:base=reach")
    assert gi.diff(timed(WORKED), timed(WORKED).edited(remove=["c"]), "reach").scores.loc["a"].tolist() == [
        4,
        2,
    ]


def test_the_command(cli, tmp_path):
    (path := tmp_path / "met.csv").write_text(
        "from,to,on\nann,bo,2024-03-01\nbo,cy,2024-03-01\nbo,di,2024-03-02 09:30\ncy,ann,2024-03-04\n"
    )
    command = ["trace", path, "--edge-time", "on", "--from", "ann"]
    assert cli(*command, "--format", "csv").out.splitlines() == [
        "node,time,hops,via",
        "ann,2024-03-01 00:00:00,0,",
        "bo,2024-03-01 00:00:00,1,ann",
        "di,2024-03-02 09:30:00,2,bo",
    ]
    record = json.loads(cli(*command, "--back", "--format", "json").out)
    assert (record["back"], record["reached"], record["trace"][-1]["via"]) == (True, 3, "cy")
    shown = cli(*command, "--start", "2024-02-29", "--plot", tmp_path / "tree.svg").out
    assert "ann can reach 2 of the 3 other nodes between 2024-02-29 and 2024-03-04, in up to 2 hops." in shown
    assert "Whom ann can reach" in (tmp_path / "tree.svg").read_text()
    assert "as in --wait 7d" in cli(*command, "--wait", 3).err
    assert "as in wait=7d" in cli("rank", *command[1:4], "-m", "reach:wait=3").err
    assert "Name the nodes to trace" in cli(*command[:4]).err


def test_the_tree_puts_each_node_at_its_time_and_under_its_sender():
    (axes,) = gi.plot(gi.trace(timed([*WORKED, ("a", "f", 4)]), ["a"])).axes
    names = dict(zip(axes.get_yticks(), (each.get_text() for each in axes.get_yticklabels()), strict=True))
    elbows = {(names[y], x, names[to], at) for (x, y), _, (at, to) in axes.collections[0].get_segments()}
    assert elbows == {("a", 1, "b", 1), ("a", 1, "f", 4), ("b", 1, "c", 5), ("c", 5, "e", 6)}
    (axes,) = gi.plot(gi.trace(gi.read("lesmis"), ["Myriel"])).axes
    assert {"Myriel", "Gavroche"} <= {each.get_text() for each in axes.get_yticklabels()}
