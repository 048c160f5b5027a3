"""A server that stops in good order terminates transactions, as an operator may. Only this is a reason to retry."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from neo4j import GraphDatabase

from graphinf.db import connection as connections
from graphinf.db import locks
from graphinf.db.connection import Connection
from graphinf.db.source import DatabaseSource
from graphinf.runtime import TransientError
from tests.enrichment.scene import SIZE, enrich_with, populate, stored
from tests.support.application import blocked, eventually, said
from tests.support.relay import Relay


@pytest.mark.slow
def test_runs_that_wait_for_a_lock_outlast_a_restart(private_server, short_waits, monkeypatch, caplog):
    server = private_server(gds=False, settings={"db.shutdown_transaction_end_timeout": "1s"})
    populate(server)

    def enrich(name):
        source = DatabaseSource("User", ("FOLLOWS",), key="handle")
        connection = Connection.open(server.uri, server.auth)
        try:
            return enrich_with(connection, source, [f"degree:as={name}"], engine="local", retries=100)
        finally:
            connection.close()

    with ThreadPoolExecutor(3) as pool, GraphDatabase.driver(server.uri, auth=server.auth) as application:
        application.session().begin_transaction().run("MATCH (u:User {age: 9}) SET u.x = 1").consume()
        standing_back = pool.submit(enrich, "one")
        eventually(lambda: said(caplog))
        monkeypatch.setattr(locks, "_MOST_SECONDS_BLOCKED", 1000)
        still_blocked = pool.submit(enrich, "other")
        eventually(lambda: blocked(server))
        restart = pool.submit(server.restart)
        eventually(lambda: "Trying again in" in caplog.text, 120)
        application.close()  # The server would wait a minute for it.
        restart.result()
        assert [run.result()["status"] for run in (standing_back, still_blocked)] == ["succeeded"] * 2
    assert len(stored(server, ["one", "other"])) == 2 * SIZE


def test_a_termination_is_transient_if_the_server_then_goes_away(neo4j_current, monkeypatch):
    with Relay(neo4j_current) as relay:
        connection = Connection.open(relay.uri, neo4j_current.auth)
        monkeypatch.setattr(connections, "pause", lambda _seconds: relay.close())
        with (
            pytest.raises(TransientError, match="is stopping"),
            connection.begin(metadata={"name": "ours"}) as tx,
        ):
            Connection(neo4j_current.driver).end_transactions("name", "ours")
            tx.run("RETURN 1").consume()
        connection.close()
