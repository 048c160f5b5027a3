"""Load a large network into an empty local server by Neo4j's offline importer, several times as fast as Cypher."""

import os
from collections.abc import Callable
from contextlib import suppress

from graphinf.db.connection import Connection
from graphinf.db.errors import ServerError
from graphinf.db.load.import_files import ImportFiles, NotImportableError
from graphinf.db.load.rules import LoadRequest, LoadTarget
from graphinf.runtime import note
from graphinf.server.importer import ImportFailedError, staged_store
from graphinf.server.local import LocalServer

# Nodes and edges from which the importer is quicker: with no server to restart, and with one.
FEWEST_FOR_A_NEW_SERVER = 500_000
FEWEST_FOR_A_RESTART = 1_000_000


def new_local_server(request: LoadRequest) -> LocalServer | None:
    """Return the default server if the network is large, and the server has never had a database."""
    if os.environ.get("NEO4J_URI") or _size(request) < FEWEST_FOR_A_NEW_SERVER:
        return None
    return None if (server := LocalServer()).has_store else server


def import_before_first_start(server: LocalServer, request: LoadRequest) -> LoadTarget | None:
    """Return what was stored, or None if nothing was."""
    return _import(server, request, lambda: not server.has_store)


def import_if_unused(connection: Connection, request: LoadRequest) -> LoadTarget | None:
    """Likewise, if the connection is to a local server that holds nothing and has no other client."""
    if _size(request) < FEWEST_FOR_A_RESTART or connection.database not in (None, "neo4j"):
        return None
    server = LocalServer.running_at(connection.uri)
    if server is None or not _is_unused(connection):
        return None
    try:
        return _import(server, request, lambda: _is_unused(connection))
    finally:
        connection.forget_history()


def _size(request: LoadRequest) -> int:
    return request.graph.node_count + request.edge_count


def _is_unused(connection: Connection) -> bool:
    others = [
        "CALL dbms.listConnections() YIELD userAgent WHERE coalesce(userAgent, '') <> $ours RETURN userAgent",
        # Another thread may share this connection.
        "SHOW TRANSACTIONS YIELD transactionId RETURN transactionId SKIP 1",
    ]
    with suppress(ServerError):
        ours = {"ours": connection.user_agent}
        # In this order, a write that is under way shows either as its client or as its data.
        return not any(connection.read(query, ours) for query in others) and _is_empty(connection)
    return False


def _is_empty(connection: Connection) -> bool:
    # There may be no GDS.
    with suppress(ServerError):
        if connection.read("CALL gds.graph.list() YIELD graphName RETURN graphName"):
            return False
    contents = [
        "MATCH (n) RETURN 1 AS found LIMIT 1",
        "SHOW INDEXES YIELD name, type WHERE type <> 'LOOKUP' RETURN name",
        "SHOW CONSTRAINTS YIELD name RETURN name",
    ]
    return not any(map(connection.read, contents))


def _import(server: LocalServer, request: LoadRequest, is_unused: Callable[[], bool]) -> LoadTarget | None:
    try:
        files = ImportFiles(request)
        note("The local Neo4j is empty, so its offline importer builds the database.")
        with staged_store(server.folder) as staging:
            try:
                files.write(staging)
            except OSError as error:
                raise ImportFailedError(
                    f"The importer's files cannot be written: {error.strerror}."
                ) from None
            server.import_into(staging, [*files.arguments(staging), "--verbose"])
            if server.replace_store(staging, is_unused):
                return files.target
        reason = "The database has come into use meanwhile."
    except (NotImportableError, ImportFailedError) as error:
        reason = str(error)
    note(f"{reason} Loading by Cypher, which is slower.")
    return None
