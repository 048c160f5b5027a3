"""`connect`, and the database that it returns."""

import os
from typing import Any, Self

import neo4j

from graphinf.api.network import Network
from graphinf.db.access import open_connection
from graphinf.db.connection import Connection
from graphinf.db.load.loading import load_graph
from graphinf.db.load.rules import LoadMode, LoadRequest
from graphinf.db.runs.records import recent_runs
from graphinf.db.source import DatabaseSource
from graphinf.graph.core import Graph, require_graph
from graphinf.runtime import InputError, method_taking_fields_of


class Database:
    """One Neo4j database. Use it in a `with` block, or call `close`."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    @method_taking_fields_of(DatabaseSource)
    def network(self, source: DatabaseSource) -> Network:
        """Name the nodes with `label` and the relationships of `types` (by default, any) between them.

        For a label that `load` made, the rest is remembered. In place of types, a read-only Cypher `query`
        may return `source`, `target` and perhaps `weight`. Nothing is read yet.
        """
        return Network(self._connection, source)

    def load(
        self,
        graph: Graph,
        label: str,
        *,
        type: str | None = None,
        key: str | None = None,
        weight: str | None = None,
        mode: LoadMode = "create",
    ) -> Network:
        """Store a graph under `label`, and return it as a network. Loading the same graph again does nothing.

        `type`, `key` and `weight` default to those the label was loaded with, else to LINK, id and weight.
        """
        request = LoadRequest(require_graph(graph, "load"), label, type, key, weight, mode)
        load_graph(self._connection, request)
        return self.network(label, type or ())

    def runs(self, label: str | None = None, n: int = 20) -> list[dict[str, Any]]:
        """Return the records of the latest `n` runs that wrote, or tried to; newest first."""
        return recent_runs(self._connection, label, n)

    def close(self) -> None:
        """Close the connection. A driver that was passed to `connect` stays open; so does the local server."""
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Database {self._connection.uri or 'on your driver'}>"


def connect(
    uri: str | neo4j.Driver | None = None,
    *,
    auth: Any = None,
    database: str | None = None,
    **driver_options: Any,
) -> Database:
    """Connect to `uri`, or through an existing driver; by default to `NEO4J_URI`, else to the local server.

    The login and database default to `NEO4J_USERNAME`, `NEO4J_PASSWORD` (or `NEO4J_PASSWORD_FILE`) and
    `NEO4J_DATABASE`. The local server is started if need be. Other keywords go to the Neo4j driver.
    """
    if isinstance(uri, neo4j.Driver):
        if auth is not None or driver_options:
            raise InputError("A driver has its own login and options. With one, pass only the database.")
        return Database(Connection(uri, database or os.environ.get("NEO4J_DATABASE") or None))
    if not isinstance(uri, str | None):
        raise InputError(
            f"connect takes an address or a neo4j.Driver, not a {type(uri).__name__}. "
            "Pass the address and auth= that it was made with; graphinf calls GDS by itself."
        )
    return Database(open_connection(uri, auth, database, **driver_options))
