"""A connection to one Neo4j database: transactions, bounded retries, and errors in plain words."""

import ssl
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import Any, TypeVar
from urllib.parse import urlsplit

import neo4j
from neo4j import exceptions

from graphinf.runtime.errors import ExternalError, InputError

Result = TypeVar("Result")
Row = dict[str, Any]

_DRIVER_DEFAULTS: dict[str, Any] = {
    "telemetry_disabled": True,
    "notifications_min_severity": "OFF",
    "connection_timeout": 4.0,
    "connection_acquisition_timeout": 8.0,
    "max_transaction_retry_time": 8.0,
    "initial_retry_delay": 0.2,
}


class ServerError(ExternalError):
    """The server refused a query. `code` is Neo4j's status code."""

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code


class ServerMemoryError(ServerError):
    """A transaction needs more memory than the server allows. Trying it again would not help."""


class UnreachableError(ExternalError):
    """The server does not answer, or the connection broke."""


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

    def read(self, query: str, parameters: Mapping[str, Any] | None = None) -> list[Row]:
        """Run a query in a transaction in which the server refuses writes."""
        return self.transaction(lambda tx: rows(tx, query, parameters), write=False)

    def write(self, query: str, parameters: Mapping[str, Any] | None = None) -> list[Row]:
        """Run a query in a transaction of its own. It may be retried, so it must be safe to repeat."""
        return self.transaction(lambda tx: rows(tx, query, parameters))

    def transaction(
        self, work: Callable[[neo4j.ManagedTransaction], Result], *, write: bool = True
    ) -> Result:
        """Run `work` in one transaction, again for a few seconds after a transient failure."""

        def attempt(tx: neo4j.ManagedTransaction) -> Result:
            try:
                return work(tx)
            except exceptions.Neo4jError as error:
                # Neo4j calls this transient, so the driver would retry it in vain.
                if _is_out_of_memory(error):
                    raise self._explained(error) from None
                raise

        if write:
            # Memory can also run out in the commit, which only a transaction of our own lets us see.
            with self.session() as session:
                try:
                    first: Any = session.begin_transaction()
                    result = work(first)
                    first.commit()
                    return result
                except (exceptions.Neo4jError, exceptions.DriverError) as error:
                    if _is_out_of_memory(error) or not error.is_retryable():
                        raise
        with self.session() as session:
            return session.execute_write(attempt) if write else session.execute_read(attempt)

    def run(
        self, query: str, parameters: Mapping[str, Any] | None = None, *, access: str = neo4j.WRITE_ACCESS
    ) -> list[Row]:
        """Run a query once, never retried, committing as it goes."""
        with self.session(access) as session:
            return rows(session, query, parameters)

    @contextmanager
    def session(self, access: str = neo4j.WRITE_ACCESS) -> Iterator[neo4j.Session]:
        """Yield a session that sees all earlier writes, also on a cluster."""
        bookmarks = self.driver.execute_query_bookmark_manager
        with (
            self.explaining(),
            self.driver.session(
                database=self.database,
                default_access_mode=access,
                bookmark_manager=bookmarks,
                notifications_min_severity="OFF",
            ) as session,
        ):
            try:
                yield session
            except BaseException as error:
                # Only a signal arrives in the middle of an exchange.
                if not isinstance(error, Exception):
                    _hang_up(session)
                raise

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """Turn the driver's errors into ours."""
        try:
            yield
        except (exceptions.Neo4jError, exceptions.DriverError) as error:
            raise self._explained(error) from None

    @cached_property
    def has_gds(self) -> bool:
        listed = "SHOW FUNCTIONS YIELD name WHERE name = 'gds.version' RETURN name"
        return bool(self.read(listed))

    def _explained(self, error: Exception) -> ExternalError:
        server = f"Neo4j at {self.uri}" if self.uri else "Neo4j"
        if not isinstance(error, exceptions.Neo4jError):
            cause = _root_cause(error)
            if isinstance(cause, ssl.SSLCertVerificationError):
                return ExternalError(
                    f"{server} has a certificate that is not trusted ({cause.verify_message}). "
                    "Name its authority in SSL_CERT_FILE, or in a job's connection.ca_file."
                )
            return UnreachableError(
                f"{server} does not answer ({_first_line(str(cause))}). Is it running, and NEO4J_URI right?"
            )
        code = error.code or ""
        if isinstance(error, exceptions.AuthError) or code.endswith("AuthenticationRateLimit"):
            return ServerError(f"{server} refused the login. Check NEO4J_USERNAME and NEO4J_PASSWORD.", code)
        if code.endswith("DatabaseNotFound"):
            return ServerError(f"{server} has no database {self.database!r}. Check NEO4J_DATABASE.", code)
        if _is_out_of_memory(error):
            return ServerMemoryError(f"{server} ran out of transaction memory. Give it a larger heap.", code)
        return ServerError(f"{server} reported: {_first_line(error.message or code)}", code)


def rows(
    runner: neo4j.Session | neo4j.Transaction | neo4j.ManagedTransaction,
    query: str,
    parameters: Mapping[str, Any] | None = None,
) -> list[Row]:
    """Run a query. Unlike `Result.data`, this does not walk through each list, which is slow on columns."""
    return [
        dict(zip(record.keys(), record, strict=True)) for record in runner.run(query, dict(parameters or {}))
    ]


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


def _is_out_of_memory(error: Exception) -> bool:
    code = error.code if isinstance(error, exceptions.Neo4jError) else None
    return any(word in (code or "") for word in ("OutOfMemory", "TransactionMemoryLimit"))


def _first_line(text: str) -> str:
    return text.strip().partition("\n")[0]
