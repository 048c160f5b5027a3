"""The driver's errors as ours: of what kind each is, its cause, and the way out."""

import re
import ssl
from collections.abc import Iterator
from contextlib import contextmanager

from neo4j import exceptions

from graphinf.runtime import ExternalError, TransientError, warn

_BROKEN = exceptions.ServiceUnavailable | exceptions.SessionExpired | exceptions.ConnectionPoolError


class ServerError(ExternalError):
    """The server refused a query. `code` is Neo4j's status code."""

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code


class TransientServerError(ServerError, TransientError):
    """A change of leader, a server that is stopping, or a node deleted between finding it and locking it."""


class LockConflictError(TransientServerError):
    """A lost deadlock, or the server's own limit on waiting for a lock."""


class TerminatedError(ServerError):
    """The transaction was ended from outside. The server says the same whoever did it."""


class ForbiddenError(ServerError):
    """The login lacks a privilege."""


class TooLargeError(ServerError):
    """A transaction passed the server's limit on time or memory. A smaller one may not."""


class ServerMemoryError(TooLargeError):
    """It was the limit on memory."""


class PoolMemoryError(ServerMemoryError):
    """It was the memory that all transactions share, so another may be to blame, and may end."""


class StaleReadError(ExternalError):
    """Only reading the network again can help."""


@contextmanager
def optional_step(consequence: str) -> Iterator[None]:
    """Leave the block with a warning if the login lacks a privilege that it needs."""
    try:
        yield
    except ForbiddenError as error:
        warn(f"{consequence} {error}")


def explain(error: Exception, uri: str | None, database: str | None) -> ExternalError:
    server = f"Neo4j at {uri}" if uri else "Neo4j"
    if isinstance(error, exceptions.Neo4jError):
        return _explain_refusal(error, server, database)
    cause = _root_cause(error)
    if isinstance(cause, ssl.SSLCertVerificationError):
        return ExternalError(
            f"{server} has a certificate that is not trusted ({cause.verify_message}). "
            "Name its authority in SSL_CERT_FILE, or in a job's connection.ca_file."
        )
    kind = TransientError if isinstance(error, _BROKEN) else ExternalError
    if isinstance(error, exceptions.WriteServiceUnavailable) or "'WRITE' server" in str(error):
        return kind(f"{server} has no member that takes writes. Use the address of the whole cluster.")
    return kind(f"{server} does not answer ({_first_line(str(cause))}). Is it running, and NEO4J_URI right?")


def _explain_refusal(error: exceptions.Neo4jError, server: str, database: str | None) -> ServerError:
    code, message = error.code or "", error.message or ""
    name, said = code.rpartition(".")[2], _first_line(message or code)
    # A refused login is retryable if the driver's auth manager can renew it.
    kind = TransientServerError if error.is_retryable() or name == "EntityNotFound" else ServerError
    if name == "CredentialsExpired":
        change = "ALTER CURRENT USER SET PASSWORD FROM … TO …"
        return kind(f"{server} wants the password changed first. On the database system, run {change}", code)
    if isinstance(error, exceptions.AuthError) or name == "AuthenticationRateLimit":
        return kind(f"{server} refused the login. Check NEO4J_USERNAME and NEO4J_PASSWORD.", code)
    if name == "Forbidden":
        return ForbiddenError(
            f"{server} forbids it: {said} The manual's page on privileges has the grants.", code
        )
    if name == "DatabaseNotFound":
        return ServerError(f"{server} has no database {database!r}. Check NEO4J_DATABASE.", code)
    if name in ("NotALeader", "ForbiddenOnReadOnlyDatabase", "WriteOnReadOnlyAccessDatabase"):
        return kind(f"{server} takes no writes ({said}). On a cluster, use a neo4j:// address.", code)
    if "TransactionTimedOut" in name or "db.transaction.timeout" in message:
        return TooLargeError(
            f"{server} ended a transaction at its limit on time. Raise db.transaction.timeout.", code
        )
    if name in ("DeadlockDetected", "LockAcquisitionTimeout"):
        return LockConflictError(f"{server} reported: {said}", code)
    if name in ("Terminated", "LockClientStopped"):
        return TerminatedError(
            f"{server} terminated the transaction, for someone's TERMINATE TRANSACTION or at its limit on time.",
            code,
        )
    if "OutOfMemory" in name or name == "TransactionMemoryLimit":
        return _explain_memory(server, message, code)
    return kind(f"{server} reported: {said}", code)


def _explain_memory(server: str, message: str, code: str) -> ServerMemoryError:
    setting = re.search(r"\bdb(?:ms)?\.memory\.transaction\.[\w.]*max", message)
    if setting is None:
        return ServerMemoryError(f"{server} ran out of memory. Give it a larger heap.", code)
    if ".total." not in setting[0]:
        return ServerMemoryError(f"{server} ran out of transaction memory. Raise {setting[0]}.", code)
    return PoolMemoryError(
        f"{server} ran out of the memory that all its transactions share. "
        f"Try when it is less busy, or raise {setting[0]} and perhaps the heap.",
        code,
    )


def _root_cause(error: BaseException) -> BaseException:
    inner = error.exceptions[0] if isinstance(error, BaseExceptionGroup) else error.__cause__
    return error if inner is None or not str(inner) else _root_cause(inner)


def _first_line(text: str) -> str:
    return text.strip().partition("\n")[0]
