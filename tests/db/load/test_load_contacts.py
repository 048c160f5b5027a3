"""`load` keeps each contact as a relationship."""

from collections import Counter
from datetime import UTC, datetime
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphinf as gi
from graphinf import InputError
from tests.db.load.support import changes, load
from tests.support.contacts import WORKED, contacts_of, timed, weights_of
from tests.support.graphs import graph_of
from tests.support.routes import lasting
from tests.support.servers import loaded_before

SECOND_FORMAT = Path(__file__).with_name("load_format_2.cypher").read_text()
ROWS = st.lists(
    st.tuples(st.just("a"), st.sampled_from("bc"), st.integers(1, 3), st.integers(1, 2)), min_size=1
)


def stored(server):
    rows = server.query("MATCH (a:User)-[r]->(b) RETURN a.id, b.id, r.at, r.weight")
    return Counter(tuple(row.values()) for row in rows)


def test_the_command_stores_real_times_under_their_own_name(neo4j, cli, tmp_path):
    times = [
        "1969-12-31 23:59:59.250001Z",
        "2024-03-01T01:00:00.123456+01:00",
        "2024-03-01T01:00:00.123456+01:00",
    ]
    (path := tmp_path / "sent.csv").write_text(
        "from,to,sent on\n" + "".join(f"a,b,{each}\n" for each in times)
    )
    command = ["load", path, "--label", "User", "--edge-time", "sent on"]
    assert "2 nodes and 3 relationships" in cli(*command).out
    found = neo4j.query("MATCH ()-[r]->() RETURN r.`sent on` AS at ORDER BY at")
    assert [row["at"].to_native() for row in found] == [
        datetime(1969, 12, 31, 23, 59, 59, 250001, UTC),
        *[datetime(2024, 3, 1, 0, 0, 0, 123456, UTC)] * 2,
    ]
    assert "Nothing was written" in cli(*command).out
    ranked = cli(
        "rank", "--label", "User", "-m", "degree:weighted=true", "--since", "2024-01-01", "--repeats", "sum"
    )
    assert ranked.out.split()[-2:] == ["b", "2"]


@loaded_before("User")
def test_any_contacts_replace_any_others_by_their_difference(neo4j_current):
    @settings(max_examples=15)
    @given(ROWS)
    def check(rows):
        before = Counter(row[:3] for row in stored(neo4j_current).elements())
        result = load(neo4j_current, timed(rows), mode="replace")
        assert stored(neo4j_current) == Counter(rows)
        assert result["relationships_created"] == (Counter(row[:3] for row in rows) - before).total()
        assert load(neo4j_current, timed(rows))["status"] == "unchanged"

    check()


@loaded_before("User")
def test_an_append_adds_only_the_new_contacts_and_only_like_ones(neo4j_current):
    load(neo4j_current, timed(WORKED[:4], directed=False))
    result = load(neo4j_current, timed(WORKED[2:], directed=False), mode="append")
    assert changes(result) == {"nodes_created": 1, "relationships_created": 2}
    with gi.connect() as db:
        assert contacts_of(db.network("User").graph()) == sorted(WORKED)
    for graph, message in [
        (graph_of("a-b"), "has times in 'at'"),
        (timed([("a", "b", "2024-03-01")], directed=False), "has plain numbers for times"),
        (timed(WORKED, directed=False, half_life=2), "without half_life"),
    ]:
        with pytest.raises(InputError, match=message):
            load(neo4j_current, graph, mode="append")
    assert changes(load(neo4j_current, graph_of("a-b"), mode="replace"))["relationships_deleted"] == 6
    assert neo4j_current.query("MATCH (n:_GraphinfNetwork) RETURN n.format AS format") == [{"format": 1}]


@loaded_before("User")
def test_what_was_remembered_gives_the_files_answers(neo4j_current, cli, tmp_path):
    (path := tmp_path / "sent.csv").write_text("from,to,at\na,b,1\nb,a,2\nb,c,3\n")
    cli("load", path, "--label", "User", "--edge-time", "at", "--repeats", "sum")
    ranking = ["rank", "-m", "degree:weighted=true", "--undirected"]
    assert (
        cli(*ranking, "--label", "User").out
        == cli(*ranking, path, "--edge-time", "at", "--repeats", "sum").out
    )
    assert "--edge-time" not in cli("rank", "--label", "User", "-m", "degree").err
    done = cli("diff", "--label", "User", "--since", 2, "--after", path, "-m", "degree:weighted=true")
    assert ("Nobody rose or fell" in done.out, "Only one" in done.err) == (True, False)


def test_the_second_stored_format_opens(neo4j_current):
    neo4j_current.query(SECOND_FORMAT)
    with gi.connect() as db:
        assert weights_of(db.network("User").graph()) == {("ann", "bob"): 2}
        assert weights_of(db.network("User", half_life=86400).graph()) == {("ann", "bob"): 1.5}
    same = timed([("ann", "bob", 1709251200), ("ann", "bob", 1709337600)], repeats="sum")
    assert load(neo4j_current, same)["status"] == "unchanged"


def test_stored_intervals_open(neo4j_current):
    neo4j_current.query(Path(__file__).with_name("load_format_2_intervals.cypher").read_text())
    with gi.connect() as db:
        assert weights_of(db.network("User").graph()) == {("ann", "bob"): 7}
    assert load(neo4j_current, lasting([("ann", "bob", 3, 10)]))["status"] == "unchanged"
