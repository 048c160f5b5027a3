"""Times on edges, as the builder treats them."""

import time
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphinf as gi
from graphinf import InputError
from tests.support.contacts import PUBLISHED, WORKED, by_definition, contacts_of, published, timed, weights_of

DAYS = [
    ("a", "b", "2024-03-01"),
    ("b", "c", "2024-03-02"),
    ("c", "d", "2024-03-03"),
    ("d", "e", "2025-01-01"),
]


@st.composite
def cases(draw):
    node, moment = st.integers(0, 4), st.integers(0, 5)
    row = st.tuples(node, node, moment, *[st.sampled_from([0, 0.5, 2])] * draw(st.booleans()))
    rows = draw(st.lists(row, min_size=1, max_size=25))
    mirrors = [(v, u, *rest) for u, v, *rest in rows]
    rows += mirrors[: draw(st.sampled_from([0, 3, len(rows) - 1, len(rows)]))]
    anchor = rows[0][2]
    rules = {
        "since": draw(st.none() | st.integers(0, anchor)),
        "until": draw(st.none() | st.integers(anchor + 1, 7)),
        "directed": draw(st.sampled_from([None, True, False])),
    }
    merging = [{}, {"repeats": "sum"}, {"repeats": "min"}, {"half_life": 2}]
    return rows, rules | draw(st.sampled_from(merging))


@given(cases(), st.randoms())
def test_the_builder_follows_the_definition_whatever_the_order_of_rows(case, random):
    rows, rules = case
    directed, contacts, weights = by_definition(rows, **rules)
    graph, shuffled = timed(rows, **rules), timed(random.sample(rows, len(rows)), **rules)
    assert graph.ids.tolist() == sorted({end for row in rows for end in row[:2]})
    assert (graph.directed, contacts_of(graph)) == (directed, contacts)
    assert weights_of(graph) == pytest.approx(weights)
    assert weights_of(shuffled) == weights_of(graph)
    assert shuffled.contacts.checksum() == graph.contacts.checksum()


def test_a_half_life_by_hand():
    assert weights_of(timed(WORKED, half_life=2))["a", "b"] == pytest.approx(0.5303, abs=5e-5)
    assert weights_of(timed(WORKED, half_life=2, until=5)) == pytest.approx(
        {("a", "b"): 0.25 + 0.5, ("b", "c"): 0.25, ("c", "d"): 2**-1.5}
    )


def test_a_weight_that_underflows_is_no_edge():
    assert weights_of(timed([("a", "b", 0), ("b", "c", 5000)], half_life=1)) == {("b", "c"): 1}


def test_a_reply_is_no_mirror():
    assert timed([("a", "b", 1), ("b", "a", 2)]).directed
    assert timed([("a", "b", 1), ("b", "a", 1), ("a", "b", 2), ("b", "a", 3)]).directed
    assert weights_of(timed([("a", "b", 1), ("b", "a", 2)], directed=False, repeats="sum")) == {("a", "b"): 2}
    mirrored = timed([("a", "b", 1), ("b", "a", 1)], repeats="sum")
    assert (mirrored.directed, weights_of(mirrored)) == (False, {("a", "b"): 1})


def test_a_few_mirrors_among_many_contacts_count_once():
    rows = [(k % 7, 7 + k % 5, k) for k in range(50)] + [(7 + k % 5, k % 7, k + 100) for k in range(50)]
    rows += [(7, 0, 0), (7, 0, 0)]
    assert contacts_of(timed(rows, directed=False)) == by_definition(rows, directed=False)[1]


@pytest.mark.parametrize(
    "since",
    [
        "2024-03-02",
        "2024-03-02T01:00:00+01:00",
        "2 March 2024",
        "20240302",
        1709337600,
        1709337600000,
        date(2024, 3, 2),
        datetime(2024, 3, 2, tzinfo=UTC),
        pd.Timestamp("2024-03-01 19:00", tz="America/New_York"),
        np.datetime64("2024-03-02"),
    ],
    ids=repr,
)
def test_a_bound_in_any_form_and_the_window_is_half_open(since):
    assert list(weights_of(timed(DAYS, since=since, until=2025))) == [("b", "c"), ("c", "d")]
    assert list(weights_of(timed(DAYS, until=since))) == [("a", "b")]


@pytest.mark.parametrize("ago", ["30d", "1mo", timedelta(days=30), np.timedelta64(30, "D")])
def test_a_length_of_time_is_that_long_ago(ago):
    rows = [("a", "b", time.time() - 32 * 86400), ("b", "c", time.time() - 29 * 86400)]
    assert list(weights_of(timed(rows, since=ago))) == [("b", "c")]
    assert list(weights_of(timed(rows, until=ago))) == [("a", "b")]


def test_fractions_are_compared_as_written():
    rows = [("a", "b", 0.1), ("b", "c", 0.3), ("c", "d", 0.7)]
    assert list(weights_of(timed(rows, since=0.3, until=0.7))) == [("b", "c")]
    rows = [("a", "b", 1709337600122), ("b", "c", 1709337600123)]
    assert list(weights_of(timed(rows, since="2024-03-02 00:00:00.123"))) == [("b", "c")]


@pytest.mark.parametrize(
    "convert",
    [
        lambda days: days,
        lambda days: days.astype("category"),
        pd.to_datetime,
        lambda days: pd.to_datetime(days).dt.as_unit("ns"),
        lambda days: pd.to_datetime(days).dt.date,
        lambda days: pd.to_datetime(days).dt.tz_localize("UTC").astype("timestamp[s, tz=UTC][pyarrow]"),
        lambda days: pd.to_datetime(days).dt.to_period("D"),
        lambda days: pd.to_datetime(days).dt.as_unit("ns").astype("int64"),
        lambda days: pd.Series([date(2024, 3, 1), "2024-03-02T00:00Z", 1709424000, datetime(2025, 1, 1)]),
    ],
)
def test_a_frame_may_hold_times_in_any_type(convert):
    table = pd.DataFrame(DAYS, columns=["source", "target", "at"])
    graph = gi.Graph.from_pandas(table.assign(at=convert(table["at"])), edge_time="at")
    assert graph.contacts.times.tolist() == [1709251200, 1709337600, 1709424000, 1735689600]


def test_midnights_keep_their_zone_and_periods_are_their_start():
    table = pd.DataFrame(DAYS, columns=["source", "target", "at"]).astype({"at": "datetime64[s]"})
    zoned = table.assign(at=table["at"].dt.tz_localize("America/New_York"))
    assert gi.read(zoned, edge_time="at", since=zoned["at"][1]).edge_count == 3
    assert gi.read(table.assign(at=table["at"].dt.to_period("M")), edge_time="at", until=2025).edge_count == 3


def test_a_stray_number_is_named_and_a_unit_still_makes_dates(notes):
    rows = [("a", "b", 0), ("b", "c", 1709337600123), ("c", "d", 1709337700123)]
    assert timed(rows, since="2024-03-01", time_unit="ms").edge_count == 2
    assert "Row 1 has the time 0" in notes()


def test_times_may_be_the_index():
    table = pd.DataFrame(WORKED, columns=["source", "target", "at"]).set_index("at")
    assert contacts_of(gi.Graph.from_pandas(table, edge_time="at")) == sorted(WORKED)


@pytest.mark.parametrize(
    ("rows", "rules", "message"),
    [
        (
            DAYS,
            {"since": "2030-01-01"},
            "window is empty.*from 2030-01-01.*run from 2024-03-01 to 2025-01-01",
        ),
        (WORKED, {"since": 4, "until": 5}, "window is empty.*from 4 until 5.*run from 1 to 6"),
        (WORKED, {"since": 5, "until": 5}, "since, 5, is not before until, 5"),
        (WORKED, {"since": "30d"}, "plain numbers, 1 to 6, and no dates"),
        (WORKED, {"since": "2024-03-01", "time_unit": "s"}, "and no dates"),
        (WORKED, {"half_life": "1d"}, 'plain numbers, 1 to 6.*time_unit="s"'),
        (DAYS, {"half_life": 7}, "half-life needs a unit"),
        (DAYS, {"half_life": "6m", "until": 2030}, "4 of 4 contacts fade to nothing.*A month is 1mo"),
        (DAYS, {"half_life": "0d"}, "above zero"),
        (DAYS, {"half_life": "1d", "repeats": "min"}, "repeats add up"),
        (DAYS, {"since": "01/02/2024"}, "takes a date such as"),
        (DAYS, {"until": "soon"}, "takes a date such as"),
        (DAYS, {"since": 5}, "takes a date such as"),
        (DAYS, {"since": float("nan")}, "takes a date such as"),
        (DAYS, {"time_unit": "sec"}, "is one of"),
        ([*DAYS, ("a", "c", None)], {}, r"Row 5: the time is missing from 'at' \(1 such edge\)"),
        ([*DAYS, ("a", "c", 7)], {}, "Row 5: '7' is no time like the others"),
        ([("a", "b", None)], {}, "no usable times"),
        ([("a", "b", 2**62 + 1), ("b", "c", 2**62)], {}, "over 15 digits"),
    ],
)
def test_refusals(rows, rules, message):
    with pytest.raises(InputError, match=message):
        timed(rows, **rules)


def test_a_column_like_a_time_gets_a_note_and_a_rule_needs_it_named(notes):
    table = pd.DataFrame(DAYS, columns=["source", "target", "created_at"])
    assert gi.Graph.from_pandas(table).timeline is None
    assert 'edge_time="created_at"' in notes()
    with pytest.raises(InputError, match=r'since needs times.*edge_time="created_at"'):
        gi.Graph.from_pandas(table, since=0)


@pytest.mark.parametrize("build", [gi.Graph.from_pandas, gi.read])
def test_a_later_change_to_the_table_leaves_the_contacts(build):
    table = pd.DataFrame({"source": [1, 2], "target": [2, 3], "at": [1.5, 2.5], "weight": [1.5, 2.5]})
    contacts = build(table, edge_time="at").contacts
    table.loc[0, ["at", "weight"]] = 9.0
    assert contacts.times.tolist() == contacts.weights.tolist() == [1.5, 2.5]


def test_contacts_follow_their_graph():
    graph = timed([*WORKED, ("x", "y", 9)])
    assert contacts_of(graph.largest_component()) == sorted(WORKED)
    assert contacts_of(graph.subgraph(["c", "e", "x"])) == [("c", "e", 6)]
    assert contacts_of(graph.with_isolated_nodes(pd.Index(["aa"]))) == contacts_of(graph)
    assert contacts_of(graph.turned()) == sorted((v, u, t) for u, v, t in contacts_of(graph))
    assert graph.as_undirected().timeline is graph.edited(add=[("x", "new")]).timeline is None
    assert contacts_of(graph.edited(cut=[("x", "y")])) == [
        row for row in contacts_of(graph) if row[:2] != ("x", "y")
    ]
    assert contacts_of(graph.edited(remove="x")) == sorted(WORKED)


def test_the_checksum_covers_times_and_never_changes():
    assert timed(WORKED).contacts.checksum() == 6482489683751010925
    assert timed([*WORKED[:-1], ("c", "e", 7)]).contacts.checksum() != timed(WORKED).contacts.checksum()


@pytest.mark.parametrize(
    ("measure", "ignores"),
    [
        ("degree", True),
        ("kshell", True),
        ("betweenness", True),
        ("pagerank:weighted=false", True),
        ("sir:runs=2", True),
        ("ira", True),
        ("ira:base=pagerank", False),
        ("degree:weighted=true", False),
        ("betweenness:weights=strength", False),
        ("pagerank", False),
        ("ltr", False),
        ("ic:per=weight,runs=2", False),
    ],
)
def test_what_ignores_weights_says_that_it_ignores_decay(measure, ignores, notes):
    gi.rank(timed(WORKED, half_life=2), measure)
    assert ("and so half_life too" in notes()) == ignores


@pytest.mark.parametrize("call", [gi.stats, lambda graph: gi.block(graph, until_largest=0.5)])
def test_so_does_a_verb(call, notes):
    call(timed(WORKED, half_life=2))
    assert notes().count("and so half_life too") == 1


@pytest.mark.parametrize(("name", "options", "faded", "window"), PUBLISHED)
def test_published_values(name, options, faded, window):
    half_life, node, weight = faded
    weights = gi.degree(gi.read(published(name), half_life=half_life, **options), mode="out", weighted=True)
    assert (weights.idxmax(), round(weights.max(), 4)) == (node, weight)
    since, until, count = window
    assert len(gi.read(published(name), since=since, until=until, **options).contacts.times) == count
