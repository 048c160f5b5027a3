"""Each rule of ownership by itself."""

import pytest

import graphinf as gi
from graphinf.db.connection import Connection
from graphinf.db.errors import StaleReadError
from graphinf.db.scores.changes import Changes
from graphinf.db.scores.node_values import NodeValues
from graphinf.runtime.retry import attempts
from tests.enrichment.scene import SIZE, during, everyone_follows, populate, stored, users_of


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
    changes = Changes("User", {}, {}, {"ltr": NodeValues.of(ids, [0, 99])})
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
