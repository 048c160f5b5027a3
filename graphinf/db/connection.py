"""A connection to one Neo4j database: transactions, bounded retries, and reads in columns."""

import math
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from contextvars import ContextVar
from itertools import islice
from typing import Any, TypeVar
from urllib.parse import urlsplit

import neo4j
import numpy as np
from neo4j import exceptions
from numpy.typing import NDArray
from tenacity import AttemptManager

from graphinf.db.errors import (
    PoolMemoryError,
    ServerError,
    ServerMemoryError,
    TerminatedError,
    TransientServerError,
    explain,
)
from graphinf.runtime import ExternalError, InputError, TransientError, pause, spans, version
from graphinf.runtime.context import holding
from graphinf.runtime.retry import attempts, retries_within

Result = TypeVar("Result")
ResultRow = dict[str, Any]
Columns = dict[str, list[Any]]

_DRIVER_DEFAULTS: dict[str, Any] = {
    "telemetry_disabled": True,
    "notifications_min_severity": "OFF",
    "connection_timeout": 4.0,
    "connection_acquisition_timeout": 8.0,
    "max_transaction_retry_time": 8.0,
    # Load balancers drop idle connections silently, Azure's after four minutes.
    "max_connection_lifetime": 180.0,
}
_FIRST_PAUSE_SECONDS = 0.2
_LONG_IDLE_SECONDS = 60.0
_SECONDS_TO_SHOW_A_STOP = 0.25
RUN_TAG = "graphinf_run"
IDS_PER_READ = 50_000
_PARTS = 64
_RECORDS_PER_PART = 50_000

_waits_for_memory = ContextVar("graphinf.waits_for_memory", default=True)
_run_id: ContextVar[str | None] = ContextVar("graphinf.run_id", default=None)


def on_behalf_of(run_id: str) -> AbstractContextManager[None]:
    """Tag the transactions that begin in the block, so that another thread or process can end them."""
    return holding(_run_id, run_id)


def with_smaller_way(exists: bool = True) -> AbstractContextManager[None]:
    """Do not wait for memory in the block, since its caller can try again in a way that needs less."""
    return holding(_waits_for_memory, not exists)


class Connection:
    """Queries on one database. It may be shared between threads."""

    def __init__(self, driver: neo4j.Driver, database: str | None = None, *, uri: str | None = None) -> None:
        """Use the caller's driver. With `uri`, the driver is ours, and `close` closes it."""
        self.driver = driver
        self.database = database
        self.uri = uri
        self._bookmarks = driver.execute_query_bookmark_manager
        self.user_agent: str | None = None
        """If the driver is ours, what tells its connections from all others on the server."""
        self.busy_seconds = 0.0
        """How long its queries and transactions have taken, which bounds the time that they cost the server."""

    @classmethod
    def open(cls, uri: str, auth: Any, database: str | None = None, **driver_options: Any) -> "Connection":
        """Connect, and fail within seconds on a dead server, a wrong password or an unknown database."""
        check_uri(uri)
        user_agent = f"graphinf/{version()} ({uuid.uuid4().hex[:12]})"
        options: dict[str, Any] = _DRIVER_DEFAULTS | {"user_agent": user_agent} | driver_options
        try:
            driver = neo4j.GraphDatabase.driver(uri, auth=auth, **options)
        except (exceptions.ConfigurationError, ValueError) as error:
            raise InputError(f"Cannot use the Neo4j address {uri!r}: {error}") from None
        connection = cls(driver, database, uri=uri)
        connection.user_agent = user_agent
        try:
            connection.run("RETURN 1", access=neo4j.READ_ACCESS)
        except BaseException:
            connection.close()
            raise
        return connection

    def close(self) -> None:
        if self.uri:
            self.driver.close()

    def forget_history(self) -> None:
        """The database was swapped for another, which would wait for ever to catch up with the old one's commits."""
        self._bookmarks = neo4j.GraphDatabase.bookmark_manager()

    def latest_commit(self) -> frozenset[str]:
        """Return what changes with every commit to the database. It is good only for testing equality."""
        with self.session(neo4j.READ_ACCESS) as session:
            # With no query, it costs the server a quarter as much.
            session.begin_transaction().commit()
            return session.last_bookmarks().raw_values

    def read(self, query: str, parameters: Mapping[str, Any] | None = None) -> list[ResultRow]:
        """Run a query in a transaction in which the server refuses writes."""
        return self.transaction(lambda tx: rows(tx, query, parameters), write=False)

    def read_columns(
        self, clauses: str, parameters: Mapping[str, Any] | None = None, /, **columns: str
    ) -> Columns:
        """Return, for each expression, its values that are not null in the rows of `clauses`.

        Collecting them on the server is many times as fast as a record for each row, which needs no memory there.
        """
        with suppress(ServerMemoryError), with_smaller_way():
            return self.read(f"{clauses}\nRETURN {_collected(columns)}", parameters)[0]
        return _joined(self._stream_columns(clauses, parameters, dict, columns), columns)

    def read_in_parts(
        self,
        clauses: str,
        parameters: Mapping[str, Any] | None,
        shrink: Callable[[Columns], Result],
        /,
        **columns: str,
    ) -> list[Result]:
        """Like `read_columns`, for rows that no ids divide. They come in at least one part, and in no order.

        Each part goes through `shrink` as it arrives, so that only one at a time is held as Python's objects.
        """
        parted = f"{clauses}\nRETURN toInteger(rand() * {_PARTS}) AS _part, {_collected(columns)}"

        def gather(tx: neo4j.Transaction) -> list[Result]:
            records = tx.run(parted, dict(parameters or {}))
            parts = [shrink({name: record[name] for name in columns}) for record in records]
            return parts or [shrink({name: [] for name in columns})]

        with suppress(ServerMemoryError), with_smaller_way():
            return self.transaction(gather, write=False)
        return self._stream_columns(clauses, parameters, shrink, columns)

    def _stream_columns(
        self,
        clauses: str,
        parameters: Mapping[str, Any] | None,
        shrink: Callable[[Columns], Result],
        columns: Mapping[str, str],
    ) -> list[Result]:
        def without_nulls(found: Columns) -> Result:
            return shrink({name: [each for each in found[name] if each is not None] for name in columns})

        listed = ", ".join(f"{expression} AS {name}" for name, expression in columns.items())
        return self.stream(f"{clauses}\nRETURN {listed}", parameters, without_nulls)

    def read_columns_by_ids(
        self,
        clauses: str,
        ids: NDArray[np.integer[Any]],
        parameters: Mapping[str, Any] | None = None,
        /,
        **columns: str,
    ) -> Columns:
        """Return `read_batches_by_ids`, joined."""
        return _joined(self.read_batches_by_ids(clauses, ids, parameters, **columns), columns)

    def read_batches_by_ids(
        self,
        clauses: str,
        ids: NDArray[np.integer[Any]],
        parameters: Mapping[str, Any] | None = None,
        /,
        **columns: str,
    ) -> Iterator[Columns]:
        """Yield `read_columns` for one batch of `$_ids` after another, which bounds the memory on both sides."""
        for start, stop in spans(len(ids), IDS_PER_READ):
            yield self.read_columns(
                clauses, {**(parameters or {}), "_ids": ids[start:stop].tolist()}, **columns
            )

    def stream(
        self, query: str, parameters: Mapping[str, Any] | None, shrink: Callable[[Columns], Result]
    ) -> list[Result]:
        """Run a query as it is. Its records are gathered into columns here, in at least one part for `shrink`."""

        def gather(tx: neo4j.Transaction) -> list[Result]:
            result = tx.run(query, dict(parameters or {}))
            names, records = result.keys(), iter(result)
            parts: list[Result] = []
            while (part := list(islice(records, _RECORDS_PER_PART))) or not parts:
                parts.append(shrink({name: [record[i] for record in part] for i, name in enumerate(names)}))
            return parts

        return self.transaction(gather, write=False)

    def matches(self, match: str, parameters: Mapping[str, Any] | None = None) -> bool:
        """Say whether a pattern, perhaps with a WHERE, matches anything."""
        return bool(self.read(f"MATCH {match} RETURN 1 AS found LIMIT 1", parameters))

    def write(self, query: str, parameters: Mapping[str, Any] | None = None) -> list[ResultRow]:
        """Run a query in a transaction of its own. It may be retried, so it must be safe to repeat."""
        return self.transaction(lambda tx: rows(tx, query, parameters))

    def transaction(self, work: Callable[[neo4j.Transaction], Result], *, write: bool = True) -> Result:
        """Run `work` in one transaction, again after a transient failure. It must be safe to repeat."""
        for attempt in self.attempts():
            with attempt, self.begin(write=write) as tx:
                result = work(tx)
        return result

    def attempts(self, announce: Callable[[str], None] | None = None) -> Iterator[AttemptManager]:
        """Retry for about the driver's `max_transaction_retry_time`.

        The driver's own loop would retry every lack of memory, and give up on a commit whose reply is lost.
        """
        config = getattr(self.driver, "_default_workspace_config", None)
        seconds = getattr(config, "max_transaction_retry_time", 8)
        retries, deadline = max(1, retries_within(seconds, _FIRST_PAUSE_SECONDS)), math.inf
        passing = PoolMemoryError if _waits_for_memory.get() else TransientError
        for attempt in attempts(retries, _FIRST_PAUSE_SECONDS, also_after=passing, announce=announce):
            yield attempt
            # A try that gets no answer can take a whole timeout, so counting tries does not bound the wait.
            error = attempt.retry_state.outcome and attempt.retry_state.outcome.exception()
            if isinstance(error, TransientError) and not isinstance(error, ServerError):
                if time.monotonic() > deadline:
                    raise error
                deadline = min(deadline, time.monotonic() + seconds)

    @contextmanager
    def begin(self, *, write: bool = True, metadata: ResultRow | None = None) -> Iterator[neo4j.Transaction]:
        """Yield a transaction that commits if the block ends well."""
        if (run_id := _run_id.get()) is not None:
            metadata = {RUN_TAG: run_id, **(metadata or {})}
        access = neo4j.WRITE_ACCESS if write else neo4j.READ_ACCESS
        try:
            with self.session(access) as session:
                tx = session.begin_transaction(metadata)
                yield tx
                tx.commit()
        except TerminatedError as error:
            if self._is_stopping(access):
                raise TransientServerError(
                    "Neo4j is stopping, and ended the transaction.", error.code
                ) from None
            raise

    def _is_stopping(self, access: str) -> bool:
        """Tell why a transaction was terminated: a server that did so in order to stop takes no new one."""
        pause(_SECONDS_TO_SHOW_A_STOP)
        try:
            self.run("RETURN 1", access=access)
        except (TransientError, TerminatedError):
            return True
        return False

    @contextmanager
    def idle_transaction(self) -> Iterator[str]:
        """Keep a transaction open for its own sake, and yield its name. The server ends it if this process dies.

        Nothing more is said on its connection, which may have been dropped silently in the meantime.
        """
        name, began = f"graphinf-{uuid.uuid4().hex}", time.monotonic()
        with ExitStack() as stack:
            session = stack.enter_context(self.session(idle=True))
            session.begin_transaction({"graphinf": name}, timeout=0).run("RETURN 1").consume()
            try:
                yield name
            finally:
                _hang_up(session)
                with suppress(ExternalError):
                    stack.close()
                    if time.monotonic() - began > _LONG_IDLE_SECONDS:
                        self.end_transactions("graphinf", name)

    def end_transactions(self, key: str, value: str) -> None:
        """End those with this metadata. The server can take minutes to notice that their client is gone."""
        with suppress(ServerError):
            listing = "SHOW TRANSACTIONS YIELD transactionId, metaData WHERE metaData[$key] = $value"
            found = self.run(f"{listing} RETURN transactionId", {"key": key, "value": value})
            if ids := [row["transactionId"] for row in found]:
                self.run("TERMINATE TRANSACTIONS $ids", {"ids": ids})

    def run(
        self, query: str, parameters: Mapping[str, Any] | None = None, *, access: str = neo4j.WRITE_ACCESS
    ) -> list[ResultRow]:
        """Run a query once, never retried, committing as it goes."""
        with self.session(access) as session:
            return rows(session, query, parameters)

    @contextmanager
    def session(self, access: str = neo4j.WRITE_ACCESS, *, idle: bool = False) -> Iterator[neo4j.Session]:
        """Yield a session that sees all earlier writes, also on a cluster."""
        began = time.monotonic()
        try:
            with self.driver.session(
                database=self.database,
                default_access_mode=access,
                bookmark_manager=self._bookmarks,
                notifications_min_severity="OFF",
            ) as session:
                try:
                    yield session
                except BaseException as error:
                    # Only a signal arrives in the middle of an exchange.
                    if not isinstance(error, Exception):
                        _hang_up(session)
                    raise
        except (exceptions.Neo4jError, exceptions.DriverError) as error:
            # Waiting for a server that is away costs it nothing.
            idle |= isinstance(error, exceptions.DriverError | exceptions.DatabaseUnavailable)
            raise explain(error, self.uri, self.database) from None
        finally:
            self.busy_seconds += 0 if idle else time.monotonic() - began


def _collected(columns: Mapping[str, str]) -> str:
    return ", ".join(f"collect({expression}) AS {name}" for name, expression in columns.items())


def _joined(parts: Iterable[Columns], names: Iterable[str]) -> Columns:
    found: Columns = {name: [] for name in names}
    for part in parts:
        for name, values in part.items():
            found[name] += values
    return found


class _Column(list[Any]):
    """The driver spells out each parameter for its log, even when that is off, which takes longer than sending it."""

    def __repr__(self) -> str:
        return f"<{len(self)} values>"


def rows(
    runner: neo4j.Session | neo4j.Transaction, query: str, parameters: Mapping[str, Any] | None = None
) -> list[ResultRow]:
    """Run a query. Unlike `Result.data`, this does not walk through each list, which is slow on columns."""
    sent = {
        name: _Column(value) if type(value) is list else value for name, value in (parameters or {}).items()
    }
    records = runner.run(query, sent)
    return [dict(zip(record.keys(), record, strict=True)) for record in records]


def open_idle_transactions(tx: neo4j.Transaction) -> set[str]:
    """Ask the server for the names of this login's idle transactions."""
    listing = "SHOW TRANSACTIONS YIELD metaData, status WHERE NOT status STARTS WITH 'Terminat'"
    return {row["name"] for row in rows(tx, f"{listing} RETURN toStringOrNull(metaData.graphinf) AS name")}


def _hang_up(session: neo4j.Session) -> None:
    """Drop the socket. Closing politely would wait for the query to end, or read half a reply."""
    if (socket := getattr(session, "_connection", None)) is not None:
        socket.kill()


def check_uri(uri: str) -> None:
    if "@" in uri:
        raise InputError("The Neo4j address holds a login. Put that in NEO4J_USERNAME and NEO4J_PASSWORD.")
    try:
        scheme = urlsplit(uri).scheme
    except ValueError:
        scheme = ""
    if scheme.partition("+")[0] not in ("bolt", "neo4j"):
        raise InputError(f"{uri!r} is no Neo4j address. It looks like neo4j://host:7687 or bolt://host:7687.")
