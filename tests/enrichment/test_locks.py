"""An application keeps a transaction open. We let go of our locks, say what we wait for, and finish afterwards."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

import graphinf as gi
from graphinf.db import locks
from graphinf.db.connection import Connection, rows
from graphinf.db.indexes import create_if_absent
from graphinf.db.runs.lease import Lease, new_holder_id
from graphinf.db.source import DatabaseSource
from graphinf.runtime.retry import pause_after_holding
from tests.enrichment.scene import SIZE, enrich_with, populate, stored, users_of
from tests.support.application import blocked, eventually, open_transaction, said, waits_for

USERS = DatabaseSource("User", ("FOLLOWS",), key="handle")
LAST_USER = "MATCH (u:User) WITH u ORDER BY id(u) DESC LIMIT 1 SET u.secret = $secret"
OTHER_USERS = "MATCH (u:User) WITH u ORDER BY id(u) DESC SKIP 1 SET u.seen = true"

pytestmark = pytest.mark.usefixtures("short_waits")


@pytest.fixture
def pool():
    with ThreadPoolExecutor(2) as pool:
        yield pool


@pytest.fixture
def lease(server):
    lease = Lease(Connection(server.driver), "run", new_holder_id(), ["User"], ["score"], 60)
    lease.acquire()
    yield lease
    lease.stop_renewing()


def enrich(server, **settings):
    return enrich_with(Connection(server.driver), USERS, ["degree"], engine="local", **settings)


def touch(tx, *ages):
    for age in ages:
        tx.run("MATCH (u:User {age: $age}) SET u.score = coalesce(u.score, 0) + 1", age=age).consume()


def scores(server):
    return {
        row["u.age"]: row["u.score"]
        for row in server.query("MATCH (u:User) WHERE u.score IS NOT NULL RETURN u.age, u.score")
    }


def test_a_write_lets_go_and_stays_away_while_the_blocker_is_open(neo4j, pool, caplog):
    populate(neo4j)
    with open_transaction(neo4j, LAST_USER, secret="hush") as blocker:
        run = pool.submit(enrich, neo4j, retries=0)
        waits_for(blocker, caplog, run)
        neo4j.query(OTHER_USERS)
        time.sleep(1.5)
        assert (len(said(caplog)), stored(neo4j, ["degree"])) == (1, {})
    assert "user 'neo4j' at 127.0.0.1" in caplog.text
    assert "hush" not in caplog.text
    assert (run.result()["status"], run.result()["attempts"]) == ("succeeded", 1)
    assert run.result()["counts"]["values_written"] == len(stored(neo4j, ["degree"])) == SIZE


def test_making_and_dropping_an_index_let_go(neo4j, pool, caplog):
    server = neo4j
    populate(server)
    users = users_of(gi.connect(server.driver))
    indexes = "SHOW INDEXES WHERE name STARTS WITH 'graphinf_'"
    for step, count in ((lambda: users.enrich("degree", engine="local"), 1), (users.clean, 0)):
        with open_transaction(server, "CREATE (:User {handle: randomUUID()})") as blocker:
            run = pool.submit(step)
            waits_for(blocker, caplog, run)
            server.query(OTHER_USERS)
        run.result()
        assert len(server.query(indexes)) == count


def test_an_index_that_a_rival_has_just_made_does_not_stop_the_others(server):
    one, other = (f"INDEX {name} FOR (u:User) ON (u.{name})" for name in ("one", "other"))
    server.query(f"CREATE {one}")
    create_if_absent(Connection(server.driver), one, other)
    assert [row["name"] for row in server.query("SHOW RANGE INDEXES")] == ["one", "other"]


def test_short_waits_add_up(server, lease, pool, caplog, monkeypatch):
    monkeypatch.setattr(locks, "_MOST_SECONDS_BLOCKED", 1.0)
    with ExitStack() as stack:
        blockers = [stack.enter_context(ExitStack()) for _ in range(4)]
        for age, each in enumerate(blockers):
            each.enter_context(open_transaction(server, "MATCH (u:User {age: $age}) SET u.x = 1", age=age))
        commit = pool.submit(lease.commit, lambda tx: touch(tx, 0, 1, 2, 3))
        eventually(lambda: blocked(server))
        for each in blockers:
            time.sleep(0.6)
            each.close()
    commit.result()
    assert (len(said(caplog)), scores(server)) == (1, dict.fromkeys(range(4), 1))


def test_a_blocker_that_is_hidden_is_tried_at_growing_intervals(server, lease, pool, caplog, monkeypatch):
    def seeing_only_its_own(tx, query, parameters):
        """Community has no login of few rights. Listing by id hides the others in the same way."""
        if query != locks._OWN_STATE:
            return rows(tx, query, parameters)
        ids = [row["id"] for row in rows(tx, query, parameters)]
        return rows(tx, query.replace("YIELD", "$ids YIELD"), parameters | {"ids": ids}) if ids else []

    monkeypatch.setattr(locks, "rows", seeing_only_its_own)
    with open_transaction(server, "MATCH (u:User {age: 1}) SET u.x = 1"):
        commit = pool.submit(lease.commit, lambda tx: touch(tx, 0, 1))
        eventually(lambda: len(said(caplog)) >= 2)
    commit.result()
    assert all("of another transaction" in each for each in said(caplog))
    assert scores(server) == {0: 1, 1: 1}


def test_pauses_treble_and_leave_others_most_of_the_time(monkeypatch):
    monkeypatch.undo()
    assert [pause_after_holding(1.5, earlier) for earlier in (0, 1, 2, 3, 10**6)] == [3, 9, 27, 30, 30]
    assert pause_after_holding(100, 5) == 200


def test_lost_deadlocks_use_up_no_retries(server, pool, caplog):
    connection = Connection.open(server.uri, server.auth, max_transaction_retry_time=0)
    rivals = []

    def lock_in_turn():
        with server.driver.session() as session, session.begin_transaction() as tx:
            # The one with fewer locks loses.
            tx.run("MATCH (u:User) WHERE u.age > 0 SET u.x = 1").consume()
            tx.run("MATCH (u:User {age: 0}) SET u.x = 1").consume()

    def work(tx):
        touch(tx, 0)
        if len(rivals) < 2:
            rivals.append(pool.submit(lock_in_turn))
            eventually(lambda: blocked(server))
        touch(tx, 1)

    locks.transact_giving_way(connection, work)
    connection.close()
    assert ([each.result() for each in rivals], len(said(caplog))) == ([None, None], 2)
    assert scores(server) == {0: 1, 1: 1}


def test_an_exception_of_the_work_rolls_it_back_and_passes(server, lease):
    def work(tx):
        touch(tx, 0)
        raise LookupError("mine")

    with pytest.raises(LookupError, match="mine"):
        lease.commit(work)
    lease.commit(lambda tx: touch(tx, 1))
    assert scores(server) == {1: 1}


def test_a_short_transaction_is_not_polled(server, lease, monkeypatch):
    polls = []
    monkeypatch.setattr(locks, "_LONGEST_POLL_SECONDS", 30)
    monkeypatch.setattr(locks._Watcher, "_poll", polls.append)
    lease.commit(lambda tx: touch(tx, 0))
    assert (polls, scores(server)) == ([], {0: 1})


def test_with_no_time_limit_the_wait_still_ends(server, monkeypatch):
    monkeypatch.setattr(locks, "_PATIENCE_SECONDS", 0.5)
    with open_transaction(server, LAST_USER, secret=1) as blocker:
        with pytest.raises(gi.ExternalError, match=f"Gave up .* {blocker}"):
            enrich(server)
        assert stored(server, ["degree"]) == {}


@pytest.mark.parametrize("thread", ["main", "other"])
def test_the_time_limit_ends_a_wait_and_names_the_blocker(server, pool, monkeypatch, thread):
    monkeypatch.setattr(locks, "_PATIENCE_SECONDS", 0)
    enrich(server)  # Nothing is left to compile or plan.
    server.query(
        "MATCH (u:User) SET u.handle = u.handle + '!' CREATE (u)-[:FOLLOWS]->(:User {handle: 'v' + u.age})"
    )
    with (
        open_transaction(server, "MATCH (u:User {age: 9}) SET u.x = 1") as blocker,
        pytest.raises(gi.ExternalError, match=f"time limit of 2.5 s, after waiting for a lock of {blocker}"),
    ):
        enrich(server, time_limit=2.5) if thread == "main" else pool.submit(
            enrich, server, time_limit=2.5
        ).result()


def test_in_a_thread_the_time_limit_ends_a_transaction_that_waits(server, pool, monkeypatch):
    monkeypatch.setattr(locks, "_MOST_SECONDS_BLOCKED", 1000)
    with open_transaction(server, LAST_USER, secret=1):
        with pytest.raises(gi.ExternalError, match="time limit"):
            pool.submit(enrich, server, time_limit=2).result(30)
        assert not blocked(server)


def test_in_a_thread_the_time_limit_ends_a_slow_read(server, pool):
    slow = (
        "UNWIND range(1, 100000) AS i UNWIND range(1, 100000) AS j WITH sum(i % j) AS weight "
        "MATCH (a:User)-->(b:User) RETURN a AS source, b AS target, weight"
    )
    source = DatabaseSource("User", key="handle", query=slow)
    run = pool.submit(enrich_with, Connection(server.driver), source, ["degree"], time_limit=1.5)
    with pytest.raises(gi.ExternalError, match="time limit"):
        run.result(30)


def test_an_operator_who_terminates_the_write_ends_the_run(server, pool, monkeypatch):
    monkeypatch.setattr(locks, "_MOST_SECONDS_BLOCKED", 1000)
    with open_transaction(server, LAST_USER, secret=1):
        run = pool.submit(enrich, server)
        server.query("TERMINATE TRANSACTIONS $ids", ids=eventually(lambda: blocked(server)))
        with pytest.raises(gi.ExternalError, match="TERMINATE TRANSACTION"):
            run.result(30)
