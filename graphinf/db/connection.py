"""A connection to one Neo4j database: transactions, bounded retries, and errors in plain words."""

import math
import ssl
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from typing import Any, TypeVar
from urllib.parse import urlsplit

import neo4j
import numpy as np
from neo4j import exceptions
from numpy.typing import NDArray
from tenacity import AttemptManager

from graphinf.runtime import ExternalError, InputError, TransientError
from graphinf.runtime.retry import attempts, retries_within

Result = TypeVar("Result")
ResultRow = dict[str, Any]

_DRIVER_DEFAULTS: dict[str, Any] = {
    "telemetry_disabled": True,
    "notifications_min_severity": "OFF",
    "connection_timeout": 4.0,
    "connection_acquisition_timeout": 8.0,
    "max_transaction_retry_time": 8.0,
}
_FIRST_PAUSE_SECONDS = 0.2
IDS_PER_READ = 50_000


class ServerError(ExternalError):
    """The server refused a query. `code` is Neo4j's status code."""

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code


class ServerMemoryError(ServerError):
    """A transaction needs more memory than the server allows. Trying it again would not help."""


class TransientServerError(ServerError, TransientError):
    """A deadlock, a change of leader, or a node deleted between finding it and locking it."""


class Connection:
    """Queries on one database. It may be shared between threads."""

    def __init__(self, driver: neo4j.Driver, database: str | None = None, *, uri: str | None = None) -> None:
        """Use the caller's driver. With `uri`, the driver is ours, and `close` closes it."""
        self.driver = driver
        self.database = database
        self.uri = uri

    @classmethod
    def open(cls, uri: str, auth: Any, database: str | None = None, **driver_options: Any) -> "Connection":
        """Connect, and fail within seconds on a dead server, a wrong password or an unknown database."""
        check_uri(uri)
        try:
            driver = neo4j.GraphDatabase.driver(uri, auth=auth, **_DRIVER_DEFAULTS | driver_options)
        except (exceptions.ConfigurationError, ValueError) as error:
            raise InputError(f"Cannot use the Neo4j address {uri!r}: {error}") from None
        connection = cls(driver, database, uri=uri)
        try:
            connection.run("RETURN 1", access=neo4j.READ_ACCESS)
        except BaseException:
            connection.close()
            raise
        return connection

    def close(self) -> None:
        if self.uri:
            self.driver.close()

    def read(self, query: str, parameters: Mapping[str, Any] | None = None) -> list[ResultRow]:
        """Run a query in a transaction in which the server refuses writes."""
        return self.transaction(lambda tx: rows(tx, query, parameters), write=False)

    def read_by_ids(self, query: str, ids: NDArray[np.int64], **constants: Any) -> Iterator[ResultRow]:
        """Yield a query's rows for one batch of `$ids` after another, which bounds the memory on both sides."""
        for start in range(0, len(ids), IDS_PER_READ):
            yield from self.read(query, {"ids": ids[start : start + IDS_PER_READ].tolist(), **constants})

    def matches(self, match: str) -> bool:
        """Say whether a pattern, perhaps with a WHERE, matches anything."""
        return bool(self.read(f"MATCH {match} RETURN 1 AS found LIMIT 1"))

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

        The driver's own loop would retry a lack of memory in vain, and give up on a commit whose reply is lost.
        """
        config = getattr(self.driver, "_default_workspace_config", None)
        seconds = getattr(config, "max_transaction_retry_time", 8)
        retries, deadline = max(1, retries_within(seconds, _FIRST_PAUSE_SECONDS)), math.inf
        for attempt in attempts(retries, _FIRST_PAUSE_SECONDS, announce=announce):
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
        with self.session(neo4j.WRITE_ACCESS if write else neo4j.READ_ACCESS) as session:
            tx = session.begin_transaction(metadata)
            yield tx
            tx.commit()

    @contextmanager
    def idle_transaction(self, metadata: ResultRow | None = None) -> Iterator[neo4j.Transaction]:
        """Keep a transaction open for its own sake. The server ends it if this process dies."""
        with ExitStack() as stack:
            tx = stack.enter_context(self.session()).begin_transaction(metadata, timeout=0)
            tx.run("RETURN 1").consume()
            try:
                yield tx
            finally:
                with suppress(ExternalError):
                    stack.close()

    def run(
        self, query: str, parameters: Mapping[str, Any] | None = None, *, access: str = neo4j.WRITE_ACCESS
    ) -> list[ResultRow]:
        """Run a query once, never retried, committing as it goes."""
        with self.session(access) as session:
            return rows(session, query, parameters)

    @contextmanager
    def session(self, access: str = neo4j.WRITE_ACCESS) -> Iterator[neo4j.Session]:
        """Yield a session that sees all earlier writes, also on a cluster."""
        bookmarks = self.driver.execute_query_bookmark_manager
        try:
            with self.driver.session(
                database=self.database,
                default_access_mode=access,
                bookmark_manager=bookmarks,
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
            raise self._explain(error) from None

    @cached_property
    def has_gds(self) -> bool:
        listed = "SHOW FUNCTIONS YIELD name WHERE name = 'gds.version' RETURN name"
        return bool(self.read(listed))

    def _explain(self, error: Exception) -> ExternalError:
        """Turn the driver's error into ours."""
        server = f"Neo4j at {self.uri}" if self.uri else "Neo4j"
        if not isinstance(error, exceptions.Neo4jError):
            cause = _root_cause(error)
            if isinstance(cause, ssl.SSLCertVerificationError):
                return ExternalError(
                    f"{server} has a certificate that is not trusted ({cause.verify_message}). "
                    "Name its authority in SSL_CERT_FILE, or in a job's connection.ca_file."
                )
            broke = exceptions.ServiceUnavailable | exceptions.SessionExpired | exceptions.ConnectionPoolError
            return (TransientError if isinstance(error, broke) else ExternalError)(
                f"{server} does not answer ({_first_line(str(cause))}). Is it running, and NEO4J_URI right?"
            )
        code = error.code or ""
        # A refused login is retryable if the driver's auth manager can renew it.
        kind = TransientServerError if error.is_retryable() or "EntityNotFound" in code else ServerError
        if isinstance(error, exceptions.AuthError) or code.endswith("AuthenticationRateLimit"):
            return kind(f"{server} refused the login. Check NEO4J_USERNAME and NEO4J_PASSWORD.", code)
        if code.endswith("DatabaseNotFound"):
            return ServerError(f"{server} has no database {self.database!r}. Check NEO4J_DATABASE.", code)
        if "OutOfMemory" in code or "TransactionMemoryLimit" in code:
            return ServerMemoryError(f"{server} ran out of transaction memory. Give it a larger heap.", code)
        return kind(f"{server} reported: {_first_line(error.message or code)}", code)


def rows(
    runner: neo4j.Session | neo4j.Transaction, query: str, parameters: Mapping[str, Any] | None = None
) -> list[ResultRow]:
    """Run a query. Unlike `Result.data`, this does not walk through each list, which is slow on columns."""
    records = runner.run(query, dict(parameters or {}))
    return [dict(zip(record.keys(), record, strict=True)) for record in records]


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


def _root_cause(error: BaseException) -> BaseException:
    inner = error.exceptions[0] if isinstance(error, BaseExceptionGroup) else error.__cause__
    return error if inner is None or not str(inner) else _root_cause(inner)


def _first_line(text: str) -> str:
    return text.strip().partition("\n")[0]
