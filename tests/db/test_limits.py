"""A server with little memory for transactions, and with GDS listed but unusable, as on Aura. These tests share it."""

import threading
from contextlib import contextmanager

import numpy as np
import pytest
from neo4j.exceptions import TransientError

import graphinf as gi
from graphinf.db.connection import Connection
from tests.enrichment.scene import computed, populate, stored, users_of
from tests.support.servers import private, use

pytestmark = [pytest.mark.database, pytest.mark.slow]


@pytest.fixture(scope="module")
def small_server(tmp_path_factory):
    settings = {
        "dbms.memory.transaction.total.max": "20m",
        "dbms.security.procedures.allowlist": "gds.version",
    }
    with private(tmp_path_factory, settings=settings) as server:
        yield server


@pytest.fixture
def server(small_server, monkeypatch):
    small_server.query("MATCH (n) CALL (n) { DETACH DELETE n } IN TRANSACTIONS OF 20 ROWS")
    return use(small_server, monkeypatch)


@contextmanager
def pool_filled(server):
    """Hold uncommitted writes until no more fit. Yield the function that frees them."""
    sessions = []

    def free():
        for session in sessions:
            session.close()

    with pytest.raises(TransientError):
        for _ in range(50):
            sessions.append(server.driver.session())
            sessions[-1].begin_transaction().run("CREATE (:Hog {text: $text})", text="x" * 100_000).consume()
    try:
        yield free
    finally:
        free()


def test_memory_that_another_transaction_holds_is_waited_for(server):
    populate(server)
    with pool_filled(server) as free:
        timer = threading.Timer(1, free)
        timer.start()
        users_of(gi.connect(server.driver)).enrich(["degree", "pagerank"], index=False)
        timer.join()
    assert stored(server) == computed(server)


def test_memory_that_stays_taken_names_the_setting(server):
    populate(server)
    with (
        gi.connect(server.uri, auth=server.auth, max_transaction_retry_time=0) as database,
        pool_filled(server),
        pytest.raises(gi.ExternalError, match=r"less busy, or raise dbms\.memory\.transaction\.total\.max"),
    ):
        users_of(database).rank("degree")


def test_gds_that_is_listed_but_unusable_is_done_without(server, cli):
    populate(server)
    flags = ["--label", "User", "--type", "FOLLOWS", "--key", "handle", "--flow", "against", "-m", "pagerank"]
    ranked = cli("rank", *flags)
    assert (ranked.code, "pagerank local" in ranked.err, "Computing in this process" in ranked.err) == (
        0,
        True,
        True,
    )
    refused = cli("rank", *flags, "--engine", "gds")
    assert (refused.code, "GDS cannot be used" in refused.err) == (2, True)
    for engine in ("local", "auto"):
        assert cli("enrich", *flags, "-m", "degree", "--engine", engine).code == 0
        assert stored(server) == computed(server)
        assert (cli("clean", "--label", "User", "--yes").code, stored(server)) == (0, {})


def test_an_expired_password_says_how_to_change_it(server):
    server.query("CREATE USER newcomer SET PASSWORD 'first-password' CHANGE REQUIRED")
    with pytest.raises(gi.ExternalError, match="ALTER CURRENT USER SET PASSWORD") as refusal:
        gi.connect(server.uri, auth=("newcomer", "first-password"))
    assert "first-password" not in str(refusal.value)


def test_a_timeout_names_the_setting(server):
    with (
        pytest.raises(gi.ExternalError, match=r"Raise db\.transaction\.timeout"),
        Connection(server.driver).session() as session,
    ):
        session.begin_transaction(timeout=0.05).run(
            "UNWIND range(1, 2000000000) AS i RETURN sum(sin(i))"
        ).consume()


def test_a_dense_network_that_does_not_fit_in_columns_is_streamed(server, monkeypatch):
    server.query("UNWIND range(0, 1999) AS id CREATE (:Dense {id: id})")
    server.query(
        "MATCH (n:Dense) WITH n ORDER BY n.id WITH collect(n) AS nodes UNWIND nodes AS a CALL (a, nodes) { "
        "UNWIND range(1, 120) AS step WITH nodes[(a.id + step) % 2000] AS b, step "
        "CREATE (a)-[:LINK {weight: step}]->(b) } IN TRANSACTIONS OF 50 ROWS"
    )
    tails, steps = np.repeat(np.arange(2000), 120), np.tile(np.arange(1, 121), 2000)
    expected = gi.Graph.from_edges(tails, (tails + steps) % 2000, steps).edges()
    # In batches of the usual size, its relationships would fit.
    monkeypatch.setattr("graphinf.db.read.relationships._ROWS_PER_READ", 10**9)
    streamed, stream = [], Connection.stream
    monkeypatch.setattr(Connection, "stream", lambda *given: (streamed.append(1), stream(*given))[1])
    query = "MATCH (a:Dense)-[r]->(b) RETURN a AS source, b AS target, r.weight AS weight"
    for source in ({"weight": "weight"}, {"query": query}):
        assert gi.connect(server.driver).network("Dense", **source).graph().edges().equals(expected)
    assert len(streamed) == 2
