"""Loads that are cut short, repeated, raced or starved: the label is whole, or says that it is not."""

import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from graphinf import ExternalError, InputError
from graphinf.db.connection import Connection
from graphinf.db.load import loading, transactions
from graphinf.db.load.rules import LoadRequest
from graphinf.db.load_record import undisturbed
from graphinf.db.runs.lease import Lease
from tests.db.load.support import assert_holds, assert_unfinished, before_step, changes, load, read, ring
from tests.support.graphs import graph_of
from tests.support.relay import Relay
from tests.support.servers import loaded_before

pytestmark = pytest.mark.slow

OLD = graph_of("a>b:1 b>c:1 c>d:1 d>a:1")
NEW = graph_of("a>b:1 b>c:2 c>e:1 e>f:1 f>g:1")
BOTH = graph_of("a>b:1 b>c:2 c>d:1 d>a:1 c>e:1 e>f:1 f>g:1")
WITH_A_SHORT_LEASE = """
from graphinf.cli import main
from graphinf.db.load import transactions
transactions._LEASE_SECONDS = 1
main()
"""


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(transactions, "BATCH", 2)


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(transactions, "_LEASE_SECONDS", 0.5)


def interrupt():
    raise KeyboardInterrupt


@pytest.mark.parametrize(
    ("mode", "whole", "steps"), [("create", NEW, 8), ("append", BOTH, 7), ("replace", NEW, 9)]
)
def test_a_load_cut_at_any_step_is_not_read_and_a_rerun_finishes_it(
    neo4j_current, impatient, mode, whole, steps
):
    for step in range(1, steps):
        neo4j_current.query("MATCH (n) DETACH DELETE n")
        if mode != "create":
            load(neo4j_current, OLD)
        with before_step(step, interrupt), pytest.raises(KeyboardInterrupt):
            load(neo4j_current, NEW, mode=mode)
        assert_unfinished(neo4j_current)
        assert load(neo4j_current, NEW, mode=mode)["status"] == "loaded"
        assert_holds(neo4j_current, whole)


@loaded_before("User")
def test_only_the_same_load_or_a_replace_follows_one_that_was_cut(neo4j, impatient):
    load(neo4j, OLD)
    with before_step(4, interrupt), pytest.raises(KeyboardInterrupt):
        load(neo4j, NEW, mode="replace")
    for graph, mode in [(NEW, "create"), (NEW, "append"), (OLD, "create"), (OLD, "append")]:
        with pytest.raises(InputError, match='same file and mode="replace"'):
            load(neo4j, graph, mode=mode)
    assert_unfinished(neo4j)
    load(neo4j, OLD, mode="replace")
    assert_holds(neo4j, OLD)


@pytest.mark.parametrize("fate", ["lose request", "lose reply"])
@loaded_before("User")
def test_a_connection_cut_during_each_commit_duplicates_nothing(neo4j, fate, monkeypatch):
    armed, lost, run = [], [], transactions.LoadTransactions.run

    def on_commit():
        if armed:
            lost.append(armed.pop())
            return fate
        return None

    monkeypatch.setattr(
        transactions.LoadTransactions, "run", lambda *arguments: armed.append(True) or run(*arguments)
    )
    with Relay(neo4j, on_commit) as relay:
        connection = Connection.open(relay.uri, neo4j.auth)
        result = loading.load_graph(connection, LoadRequest(NEW, "User"))
        connection.close()
    assert len(lost) == 8
    assert changes(result) == {"nodes_created": 6, "relationships_created": 5}
    assert_holds(neo4j, NEW)


@loaded_before("User")
def test_a_killed_client(neo4j_current, impatient, cli, tmp_path):
    file = tmp_path / "edges.csv"
    NEW.edges().to_csv(file, index=False)
    arguments = ["load", str(file), "--label", "User"]

    def kill_once_there_are_nodes():
        if neo4j_current.query("MATCH (n:User) RETURN 1 LIMIT 1"):
            client.kill()
            return "lose request"
        return None

    with Relay(neo4j_current, kill_once_there_are_nodes) as relay, pytest.MonkeyPatch.context() as patch:
        patch.setenv("NEO4J_URI", relay.uri)
        client = subprocess.Popen([sys.executable, "-c", WITH_A_SHORT_LEASE, *arguments])
        assert client.wait() not in (0, 1, 2)
    refused = cli("rank", "--label", "User", "-m", "degree")
    assert (refused.code, "has not finished" in refused.err) == (2, True)
    assert cli(*arguments).code == 0
    assert_holds(neo4j_current, NEW)


def race(server, *loads):
    together = threading.Barrier(len(loads))

    def run(graph, mode):
        together.wait()
        return load(server, graph, mode=mode)

    with ThreadPoolExecutor(len(loads)) as pool:
        return list(pool.map(run, *zip(*loads, strict=True)))


def test_two_loads_at_once_take_turns(neo4j):
    results = race(neo4j, (ring(20), "create"), (ring(20), "create"))
    assert sorted(result["status"] for result in results) == ["loaded", "unchanged"]
    assert_holds(neo4j, ring(20))
    race(neo4j, (ring(15, 2), "replace"), (ring(25, 3), "replace"))
    assert_holds(neo4j, ring(15, 2) if read(neo4j).node_count == 15 else ring(25, 3))


@loaded_before("User")
def test_a_stalled_load_that_was_taken_over_writes_no_more(neo4j, impatient, monkeypatch):
    monkeypatch.setattr(Lease, "_keep_renewed", lambda _: None)
    with (
        before_step(3, lambda: load(neo4j, OLD, mode="replace")),
        pytest.raises(ExternalError, match="took over"),
    ):
        load(neo4j, NEW)
    assert_holds(neo4j, OLD)


@loaded_before("User")
def test_a_node_that_changes_hands_during_a_load_gets_none_of_its_edges(neo4j, notes):
    # To the load, this is a deleted node whose internal id has been reused.
    with before_step(4, lambda: neo4j.query("MATCH (n:User {id: 'g'}) SET n = {id: 'theirs'}")):
        load(neo4j, NEW)
    assert_holds(neo4j, graph_of("a>b:1 b>c:2 c>e:1 e>f:1", nodes=["theirs"]))
    assert "Left out 1 edge" in notes()


@loaded_before("User")
def test_a_relationship_made_during_a_replace_saves_its_node(neo4j):
    load(neo4j, OLD)
    with before_step(1, lambda: neo4j.query("MATCH (n:User {id: 'd'}) CREATE (n)-[:BOUGHT]->(:Item)")):
        load(neo4j, NEW, mode="replace")
    assert neo4j.query("MATCH (n:User)-[:BOUGHT]->() RETURN n.id AS id") == [{"id": "d"}]


@loaded_before("User")
def test_a_read_that_a_load_overlaps_fails(neo4j):
    load(neo4j, OLD)
    with (
        pytest.raises(ExternalError, match="while it was being read"),
        undisturbed(Connection(neo4j.driver), "User"),
    ):
        load(neo4j, NEW, mode="replace")


@loaded_before("User")
def test_a_load_yields_to_one_by_a_release_that_has_no_lease(neo4j_current):
    def step_of_theirs():
        neo4j_current.query("MATCH (n:_GraphinfNetwork) SET n.step = n.step + 1")

    with before_step(2, step_of_theirs), pytest.raises(ExternalError, match="took over"):
        load(neo4j_current, NEW)
    assert neo4j_current.query("MATCH (n:User) RETURN count(n) AS nodes") == [{"nodes": 2}]


@loaded_before("User")
def test_a_slow_load_is_waited_for_and_no_lease_is_left(neo4j_current, impatient):
    with ThreadPoolExecutor(3) as pool:
        others = []

        def dawdle():
            others.extend(pool.submit(load, neo4j_current, NEW) for _ in range(3))
            time.sleep(2)

        with before_step(2, dawdle):
            assert load(neo4j_current, NEW)["status"] == "loaded"
    assert [each.result()["status"] for each in others] == ["unchanged"] * 3
    assert neo4j_current.query("MATCH (n:_GraphinfLoad) RETURN n") == []


@loaded_before("User")
def test_a_load_that_is_refused_or_has_nothing_to_do_takes_no_lease(neo4j_current, monkeypatch):
    load(neo4j_current, OLD)
    monkeypatch.delattr(Lease, "acquire")
    assert load(neo4j_current, OLD)["status"] == "unchanged"
    with pytest.raises(InputError, match="is not this network"):
        load(neo4j_current, NEW)
