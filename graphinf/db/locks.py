"""Writing beside an application: a transaction that waits for another's lock lets go of its own, and starts again.

Whoever needs one of our locks waits as long as we do, and Neo4j has no limit on waiting that a client can set.
So a second connection watches each transaction that lasts, and ends it. That needs no privilege, since a login may
list and end its own transactions. It asks as a writer, so that on a cluster it reaches the leader, as we did.

A transaction that is committing can be neither watched nor ended. Take beforehand the locks that a commit needs.
"""

import math
import re
import threading
import time
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple, TypeVar

import neo4j

from graphinf.db.connection import Connection, rows
from graphinf.db.errors import ForbiddenError, LockConflictError, TerminatedError
from graphinf.runtime import ExternalError, note, pause, warn
from graphinf.runtime.context import holding
from graphinf.runtime.retry import pause_after_holding

Result = TypeVar("Result")

_MOST_SECONDS_BLOCKED = 1.5
_LONGEST_POLL_SECONDS = 0.5
_SHORTEST_POLL_SECONDS = 0.1
_PATIENCE_SECONDS = 600.0
_MOST_NAMED = 3
_WATCHED = "graphinf_write"

# `waitTime` adds up all of its waits for locks. `status` says "Blocked by" only if the login may see by whom.
_OWN_STATE = f"""
    SHOW TRANSACTIONS YIELD transactionId, metaData, status, currentQueryStatus, waitTime
    WHERE metaData.{_WATCHED} = $name
    RETURN transactionId AS id, status, currentQueryStatus = 'waiting' AS waits,
           waitTime.milliseconds / 1000.0 AS waited
"""
_STILL_OPEN = """
    SHOW TRANSACTIONS YIELD transactionId, status, username, clientAddress, startTime, elapsedTime
    WHERE transactionId IN $ids AND NOT status STARTS WITH 'Terminat'
    RETURN transactionId AS id, toString(startTime) AS start, username AS user, clientAddress AS client,
           elapsedTime.seconds AS age
"""


@dataclass
class Patience:
    """How the writes of one run wait for others' locks."""

    endless: bool = False
    """Whether something else, such as a time limit, ends the wait."""
    waiting_for: str | None = None
    """What has made the present write start again."""


_patience: ContextVar[Patience | None] = ContextVar("graphinf.patience", default=None)


def waiting_with(patience: Patience) -> AbstractContextManager[None]:
    return holding(_patience, patience)


def lock_of(variable: str) -> str:
    """Return a clause that locks a node or a relationship, and changes nothing.

    The usual `SET n.p = n.p` reads before it locks, and so undoes what was committed while it waited.
    """
    return f"SET {variable} += {{}}"


def write_giving_way(connection: Connection, *statements: str) -> None:
    """Run statements that are safe to repeat, such as changes of the schema, in one transaction."""
    transact_giving_way(connection, lambda tx: [rows(tx, statement) for statement in statements])


def transact_giving_way(
    connection: Connection,
    work: Callable[[neo4j.Transaction], Result],
    *,
    metadata: Mapping[str, str] | None = None,
    before_repeating: Callable[[], bool | None] = lambda: None,
) -> Result:
    """Commit `work`, which starts again after a transient failure, a deadlock, or too long a wait for locks.

    `before_repeating` may clear up after a try. It returns true if that try turns out to have committed.
    """
    patience = _patience.get() or Patience()
    results: list[Result] = []
    first_setback = math.inf
    tries = count()
    try:
        for setbacks in count():
            try:
                for attempt in connection.attempts(announce=note):
                    with attempt:
                        if next(tries) and before_repeating():
                            break
                        with (
                            _watched(connection) as name,
                            connection.begin(metadata={**(metadata or {}), _WATCHED: name}) as tx,
                        ):
                            results.append(work(tx))
                break
            except _SetbackError as setback:
                first_setback = min(first_setback, time.monotonic())
                _stand_back(connection, setback, setbacks, patience, first_setback)
    except Exception:
        patience.waiting_for = None
        raise
    patience.waiting_for = None
    return results[-1]


class _SetbackError(Exception):
    """A transaction was rolled back on account of others' locks. `blockers` are their ids, where those are known."""

    def __init__(self, blockers: Sequence[str], seconds_held: float) -> None:
        self.blockers = blockers
        self.seconds_held = seconds_held


@contextmanager
def _watched(connection: Connection) -> Iterator[str]:
    """Yield the name for a transaction in the block, which is ended if it waits too long."""
    watcher = _Watcher(connection)
    began = time.monotonic()
    watcher.start()
    try:
        yield watcher.watched
    except (LockConflictError, TerminatedError) as error:
        if isinstance(error, TerminatedError) and watcher.blockers is None:
            raise
        raise _SetbackError(watcher.blockers or [], time.monotonic() - began) from None
    finally:
        watcher.over.set()
        # Not for long: its connection may have gone silent.
        watcher.join(_LONGEST_POLL_SECONDS)


class _Watcher(threading.Thread):
    def __init__(self, connection: Connection) -> None:
        super().__init__(name="graphinf-locks", daemon=True)
        self._connection = connection
        self.watched = uuid.uuid4().hex
        self.over = threading.Event()
        self.blockers: list[str] | None = None
        """If this ended the transaction, those that it was waiting for."""

    def run(self) -> None:
        while not self.over.wait(_LONGEST_POLL_SECONDS):
            try:
                # A transaction keeps its connection. An application that shares our driver may soon hold all others.
                with self._connection.session(idle=True) as session:
                    self._poll(session.begin_transaction())
            except ForbiddenError as error:
                warn(f"Cannot see whether this write waits for a lock, and so keeps others waiting. {error}")
                return
            except ExternalError:
                continue  # The writer itself finds out whether the server is gone for good.

    def _poll(self, tx: neo4j.Transaction) -> None:
        while True:
            seconds_left = _MOST_SECONDS_BLOCKED
            for own in rows(tx, _OWN_STATE, {"name": self.watched}):
                seconds_left -= own["waited"]
                # One that is running again may well finish, which frees its locks for good.
                if seconds_left <= 0 and own["waits"] and self.blockers is None:
                    self.blockers = re.findall(r"[^\s\[,]+-transaction-\d+", own["status"])
                if self.blockers is not None:
                    rows(tx, "TERMINATE TRANSACTIONS $id", {"id": own["id"]})
            if self.over.wait(min(max(seconds_left, _SHORTEST_POLL_SECONDS), _LONGEST_POLL_SECONDS)):
                return


class _Blocker(NamedTuple):
    id: str
    start: str
    user: str
    client: str | None
    age: int

    def __str__(self) -> str:
        client = f" at {self.client}" if self.client else ""
        return f"{self.id} (user {self.user!r}{client}, open for {self.age:,} s)"


def _still_open(connection: Connection, ids: Sequence[str]) -> list[_Blocker]:
    """Return those that this login may see. A server that does not answer has probably ended them."""
    with suppress(ExternalError):
        return [_Blocker(**row) for row in connection.run(_STILL_OPEN, {"ids": list(ids)})] if ids else []
    return []


def _stand_back(
    connection: Connection, setback: _SetbackError, earlier: int, patience: Patience, began: float
) -> None:
    """Leave the locks to others for a while, and for as long as a blocker is seen to be open."""
    seconds = pause_after_holding(setback.seconds_held, earlier)
    not_before = time.monotonic() + seconds
    seen = _still_open(connection, setback.blockers)
    patience.waiting_for = _describe(setback.blockers, seen)
    when = "once that has ended" if seen else f"in {seconds:.2g} s"
    warn(
        f"Waiting for a lock of {patience.waiting_for}. Rolled back, so that others can write; trying again {when}."
    )
    # A server that has restarted gives out the same ids again.
    awaited = {(each.id, each.start) for each in seen}
    while awaited or time.monotonic() < not_before:
        if not patience.endless and time.monotonic() - began > _PATIENCE_SECONDS:
            raise ExternalError(
                f"Gave up after waiting {_PATIENCE_SECONDS:g} s for locks, lastly of {patience.waiting_for}. "
                "Run this again when that has ended."
            )
        pause(_LONGEST_POLL_SECONDS if awaited else min(_LONGEST_POLL_SECONDS, not_before - time.monotonic()))
        awaited &= {(each.id, each.start) for each in _still_open(connection, [id for id, _ in awaited])}


def _describe(ids: Sequence[str], seen: Sequence[_Blocker]) -> str:
    known = {each.id: str(each) for each in seen}
    names = [*known.values(), *(f"{id} (now ended)" for id in ids if id not in known)]
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more or "another transaction"
