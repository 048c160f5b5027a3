"""An application whose open transaction is in our way."""

import time
import uuid
from contextlib import contextmanager

import pytest

from graphinf.db import locks


@pytest.fixture
def short_waits(monkeypatch):
    monkeypatch.setattr(locks, "_MOST_SECONDS_BLOCKED", 0.1)
    monkeypatch.setattr(locks, "_LONGEST_POLL_SECONDS", 0.05)
    monkeypatch.setattr("graphinf.runtime.retry._LONGEST_PAUSE_SECONDS", 1.0)


@contextmanager
def open_transaction(server, query, **parameters):
    """Yield the id of a transaction that has run the query, and commits after the block."""
    name = uuid.uuid4().hex
    with server.driver.session() as session, session.begin_transaction({"application": name}) as tx:
        tx.run(query, parameters).consume()
        listing = "SHOW TRANSACTIONS YIELD transactionId, metaData WHERE metaData.application = $name"
        yield server.query(listing, name=name)[0]["transactionId"]


def blocked(server):
    return [
        row["transactionId"] for row in server.query("SHOW TRANSACTIONS WHERE status STARTS WITH 'Blocked'")
    ]


def eventually(found, seconds=30):
    deadline = time.monotonic() + seconds
    while not (result := found()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.02)
    return result


def said(caplog):
    return [message for message in caplog.messages if message.startswith("Waiting for a lock")]


def waits_for(blocker, caplog, future):
    """Return once the work in `future` has let go of its locks for this transaction."""
    eventually(lambda: future.done() or any(f"{blocker} " in message for message in said(caplog)))
    assert not future.done(), future.result()
