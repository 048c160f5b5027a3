import socket

import pytest
from neo4j import GraphDatabase, Session

import graphinf as gi
from graphinf.db import connection as connections
from graphinf.db.connection import Connection

TOP = ("top", "--label", "User", "--by", "ltr")


@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
def test_a_dead_server_is_exit_1(cli, monkeypatch, scheme):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        monkeypatch.setenv("NEO4J_URI", f"{scheme}://127.0.0.1:{unheard.getsockname()[1]}")
        done = cli(*TOP)
    assert (done.code, "does not answer" in done.err) == (1, True)


def test_a_server_that_never_replies_is_given_up():
    with (
        socket.create_server(("127.0.0.1", 0)) as mute,
        pytest.raises(gi.ExternalError, match="does not answer"),
    ):
        gi.connect(f"bolt://127.0.0.1:{mute.getsockname()[1]}", connection_acquisition_timeout=0.3)


def test_a_wrong_password_is_exit_1_and_is_not_shown(neo4j, cli, monkeypatch):
    monkeypatch.setenv("NEO4J_PASSWORD", "not-the-secret")
    done = cli(*TOP)
    assert (done.code, "refused the login" in done.err, "not-the-secret" in done.err) == (1, True, False)


def test_an_unknown_database_is_named(neo4j):
    with pytest.raises(gi.ExternalError, match="no database 'nowhere'"):
        gi.connect(database="nowhere")


@pytest.mark.parametrize("uri", ["bolt://neo4j:the-secret@127.0.0.1:1", "http://127.0.0.1:1", "127.0.0.1:1"])
def test_a_bad_address_is_exit_2_and_shows_no_password(cli, monkeypatch, uri):
    monkeypatch.setenv("NEO4J_URI", uri)
    done = cli(*TOP)
    assert (done.code, "the-secret" in done.err) == (2, False)


def test_the_password_may_come_from_a_file(neo4j_current, monkeypatch, tmp_path):
    (tmp_path / "secret").write_text(neo4j_current.auth[1] + "\n")
    monkeypatch.delenv("NEO4J_PASSWORD")
    monkeypatch.setenv("NEO4J_PASSWORD_FILE", str(tmp_path / "secret"))
    neo4j_current.query("CREATE (:N {id: 1, score: 2})")
    with gi.connect() as db:
        assert db.network("N").top("score").to_dict() == {"score": {1: 2}}


def test_the_users_own_driver_is_used_and_left_open(neo4j_current):
    neo4j_current.query("CREATE (:N {id: 1})-[:T]->(:N {id: 2})")
    with GraphDatabase.driver(neo4j_current.uri, auth=neo4j_current.auth, telemetry_disabled=True) as driver:
        with gi.connect(driver) as db:
            assert db.network("N").rank("degree:mode=in").index.tolist() == [2, 1]
        assert driver.execute_query("RETURN 1 AS one").records[0]["one"] == 1


def test_tries_that_time_out_end_with_the_retry_time(neo4j_current):
    limits = {"connection_acquisition_timeout": 1, "max_transaction_retry_time": 0.8}
    connection = Connection.open(neo4j_current.uri, neo4j_current.auth, max_connection_pool_size=1, **limits)
    retries = []
    with connection.idle_transaction(), pytest.raises(gi.ExternalError, match="does not answer"):
        for attempt in connection.attempts(retries.append):
            with attempt:
                connection.run("RETURN 1")
    connection.close()
    assert len(retries) == 1


def test_a_signal_while_an_idle_transaction_begins_drops_the_socket(neo4j_current, monkeypatch):
    def interrupted(*_, **__):
        raise KeyboardInterrupt

    dropped = []
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Session, "begin_transaction", interrupted)
        patch.setattr(connections, "_hang_up", dropped.append)
        with Connection(neo4j_current.driver).idle_transaction():
            pass
    assert len(dropped) == 1


def test_waiting_for_a_server_that_is_away_does_not_count_as_its_time():
    with socket.create_server(("127.0.0.1", 0)) as silent:
        uri = f"bolt://127.0.0.1:{silent.getsockname()[1]}"
        with GraphDatabase.driver(uri, connection_timeout=0.1, connection_acquisition_timeout=0.2) as driver:
            connection = Connection(driver)
            with pytest.raises(gi.ExternalError):
                connection.latest_commit()
    assert connection.busy_seconds == 0
