"""Each rule of ownership by itself."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

import graphinf as gi
from graphinf.db.connection import Connection
from graphinf.db.errors import StaleReadError
from graphinf.db.scores.changes import Changes, lock_nodes
from graphinf.db.scores.ledger import Ledger
from graphinf.db.scores.node_values import NodeValues
from graphinf.runtime.retry import attempts
from tests.enrichment.scene import SIZE, during, everyone_follows, populate, stored, users_of
from tests.support.application import blocked, eventually


@pytest.fixture
def server(neo4j_current):
    populate(neo4j_current)
    return neo4j_current


@pytest.fixture
def users(server):
    return users_of(gi.connect(server.driver))


def enrich(users, measures="pagerank", **settings):
    return users.enrich(measures, engine="local", index=False, **settings)


def test_a_value_off_the_label_goes_only_if_it_is_still_the_one_that_was_read(server):
    ids = [row["id"] for row in server.query("MATCH (p:Post) RETURN id(p) AS id ORDER BY p.ltr LIMIT 2")]
    changes = Changes("User", {}, {"ltr": NodeValues.of(ids, [0, 99])})
    assert Connection(server.driver).transaction(changes.apply).removed == 1


def test_clean_leaves_the_few_values_that_match_ours_in_a_property_that_was_taken_over(server, users):
    enrich(users)
    server.query("MATCH (u:User) WHERE u.age > 2 SET u.pagerank = u.age")
    assert users.clean()["values"] == 0
    assert len(stored(server, ["pagerank"])) == SIZE


def test_old_values_stay_ours_when_a_batched_write_is_cut_short(server, users):
    def fail():
        raise gi.ExternalError("cut")

    enrich(users)
    everyone_follows(server)
    with during("writing", fail), pytest.raises(gi.ExternalError, match="cut"):
        enrich(users, write_mode="batched", batch_size=5)
    assert users.clean()["values"] == SIZE


def test_a_changed_attribute_is_a_changed_network(server, users):
    enrich(users, "p:base=age")
    server.query("MATCH (u:User) SET u.age = u.age + 1")
    assert enrich(users, "p:base=age")["status"] == "succeeded"


@pytest.mark.parametrize("write_mode", ["atomic", "batched"])
def test_without_a_key_nothing_is_written_once_ids_may_have_been_reused(server, monkeypatch, write_mode):
    def end_the_idle_transaction():
        idle = server.query(
            "SHOW TRANSACTIONS YIELD transactionId, currentQuery WHERE NOT coalesce(currentQuery, '') CONTAINS 'SHOW'"
        )
        server.query("TERMINATE TRANSACTIONS $ids", ids=[row["transactionId"] for row in idle])

    monkeypatch.setattr("graphinf.db.runs.run.Run.attempts", lambda *_: attempts(0, 0))
    keyless = gi.connect(server.driver).network("User", "FOLLOWS")
    with during("reading", end_the_idle_transaction), pytest.raises(StaleReadError):
        enrich(keyless, write_mode=write_mode)
    assert not stored(server, ["pagerank"])


@pytest.mark.parametrize("key", [None, "handle"])
def test_values_that_an_application_moved_between_nodes_are_its_own(server, key):
    network = gi.connect(server.driver).network("User", "FOLLOWS", key=key)
    enrich(network, "degree:as=tier")
    server.query("MATCH (u:User) SET u.tier = CASE u.tier WHEN 1 THEN 5 ELSE 1 END")
    theirs = stored(server, ["tier"])
    with pytest.raises(gi.InputError, match="no longer what graphinf wrote"):
        enrich(network, "degree:as=tier")
    network.clean()
    assert stored(server, ["tier"]) == theirs


@contextmanager
def committed_while_we_wait(server, query):
    """The application's transaction is open when the block begins, and commits once we wait for its locks."""

    def commit():
        eventually(lambda: blocked(server))
        tx.commit()

    with server.driver.session() as session, session.begin_transaction() as tx, ThreadPoolExecutor() as pool:
        tx.run(query).consume()
        committing = pool.submit(commit)
        yield
        committing.result()


@pytest.mark.parametrize("write_mode", ["atomic", "batched"])
def test_values_committed_while_we_wait_are_refused_as_if_they_had_been_there(server, users, write_mode):
    with (
        committed_while_we_wait(server, "MATCH (u:User) SET u.pagerank = 'mine'"),
        pytest.raises(
            gi.InputError, match="already has values on 40 User nodes, which graphinf did not write"
        ),
    ):
        enrich(users, write_mode=write_mode)
    assert list(stored(server, ["pagerank"]).values()) == ["mine"] * SIZE
    assert not server.query("MATCH (n:_GraphinfScore|_GraphinfLedger) RETURN n")


def test_a_value_committed_while_clean_waits_stays(neo4j):
    server, users = neo4j, users_of(gi.connect(neo4j.driver))
    populate(server)
    enrich(users)
    with committed_while_we_wait(server, "MATCH (u:User {age: 7}) SET u.pagerank = 'mine'"):
        assert users.clean()["values"] == SIZE - 1
    assert stored(server, ["pagerank"]) == {("u7", "pagerank"): "mine"}


def test_one_value_committed_while_we_wait_makes_a_new_property_someone_elses(server, users):
    with (
        committed_while_we_wait(server, "MATCH (u:User {age: 7}) SET u.pagerank = 'mine'"),
        pytest.raises(gi.InputError, match="already has values on 1 User node"),
    ):
        enrich(users)
    assert stored(server, ["pagerank"]) == {("u7", "pagerank"): "mine"}


def test_a_value_that_keeps_changing_is_left_and_the_rest_are_written(server, users, monkeypatch):
    def change_and_lock(*arguments):
        server.query("MATCH (u:User {age: 7}) SET u.pagerank = randomUUID()")
        lock_nodes(*arguments)

    enrich(users)
    everyone_follows(server)
    with monkeypatch.context() as patch:
        patch.setattr("graphinf.db.scores.writing.lock_nodes", change_and_lock)
        counts = enrich(users)["counts"]
    assert (counts["values_written"], counts["nodes_skipped"]) == (SIZE - 1, 1)
    assert users.clean()["values"] == SIZE - 1


def test_a_nan_of_the_applications_can_be_overwritten(server, users):
    server.query("MATCH (u:User) SET u.pagerank = 0.0 / 0.0")
    assert enrich(users, overwrite=True)["counts"]["values_written"] == SIZE


def test_one_changed_value_adds_one_entry_to_the_record(server, users):
    parts = "MATCH (part:_GraphinfLedger) RETURN elementId(part) AS id, part.entries AS entries ORDER BY part.part"
    enrich(users, "degree:mode=in,as=fans")
    (base,) = server.query(parts)
    server.query("MATCH (a:User {age: 1}), (b:User {age: 30}) CREATE (a)-[:FOLLOWS]->(b)")
    enrich(users, "degree:mode=in,as=fans")
    first, second = server.query(parts)
    assert (first, len(Ledger.from_bytes(second["entries"]).ids)) == (base, 1)
