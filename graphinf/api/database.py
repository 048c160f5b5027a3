"""`connect`, and the database that it returns."""

import os
from collections.abc import Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any, Protocol, Self

import neo4j

from graphinf.api import displays
from graphinf.api.network import Network
from graphinf.db.access import open_connection
from graphinf.db.connection import Connection
from graphinf.db.load.loading import load_graph
from graphinf.db.load.restoring import Restore
from graphinf.db.load.rules import LoadMode, LoadRequest
from graphinf.db.runs.records import recent_runs
from graphinf.db.source import DatabaseSource
from graphinf.db.survey.listing import list_networks
from graphinf.enrichment.job_file import read_job_file
from graphinf.graph.core import Graph, require_graph
from graphinf.io.options import FileSource, PathOrFile
from graphinf.io.reading import read_whole
from graphinf.runtime import InputError, busy, method_taking_fields_of
from graphinf.runtime.docstrings import in_database


class Database:
    """One Neo4j database. Use it in a `with` block, or call `close`."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._opened = ExitStack()
        self._opened.callback(connection.close)

    @in_database()
    def networks(self) -> list[dict[str, Any]]:
        """List the networks that the database holds, most promising first. It reads only counts and a sample.

        Returns:
            A dict for each: its `description`, estimated `nodes` and `edges`, `key`, `caption`, the `flags`
            that select it
            in a shell, and the `arguments` that do so for `network`.

        Examples:
            >>> db = gi.connect()
            >>> _ = db.load(gi.read("lesmis"), "Character")
            >>> [found["nodes"] for found in db.networks() if "Character" in found["flags"]]
            [77]
        """
        with busy():
            return displays.networks(list_networks(self._connection))

    @in_database(DatabaseSource)
    @method_taking_fields_of(DatabaseSource)
    def network(self, source: DatabaseSource) -> Network:
        """Name a part of the database as a network. Nothing is read yet.

        For a label that `load` made, its type, key, weight, direction and flow are remembered.

        Returns:
            A `Network`.

        Examples:
            >>> db = gi.connect()
            >>> _ = db.load(gi.read("lesmis"), "Character")
            >>> db.network("Character", where="n.id STARTS WITH 'M'").graph().node_count
            17
        """
        return Network(self._connection, source)

    @in_database()
    def network_from(self, path: str | os.PathLike[str]) -> Network:
        """Name the network in a job file's `[source]`.

        Parameters:
            path: The job file. If it has a `[connection]`, that is where the network lives.

        Returns:
            A `Network`.

        Examples:
            >>> db = gi.connect()
            >>> db.network_from("job.toml")
            <Network 'User'>
        """
        _, source, access = read_job_file(Path(path).expanduser())
        if access is None:
            return Network(self._connection, source)
        if access.model_fields_set == {"database"}:
            return Network(Connection(self._connection.driver, access.database), source)
        return Network(self._opened.enter_context(closing(access.open())), source)

    @in_database()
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
        """Store a graph under a label. Loading the same graph again writes nothing.

        Parameters:
            graph: The network, from `read` or `Graph.from_…`.
            label: The nodes' label.
            type: The relationship type: by default as the label was loaded before, else `LINK`.
            key: The property for node ids: likewise, else `id`.
            weight: The property for weights: likewise, else `weight`.
            mode: `"create"` refuses a label that holds something else. `"append"` adds to it. `"replace"` swaps
                what earlier
                loads made for this graph.

        Returns:
            The stored `Network`.

        Examples:
            >>> db = gi.connect()
            >>> db.load(gi.read("lesmis"), "Character")
            <Network 'Character'>
        """
        request = LoadRequest(require_graph(graph, "load"), label, type, key, weight, mode)
        with busy():
            load_graph(self._connection, request)
        return self.network(label, type or ())

    @in_database()
    def restore(
        self,
        source: PathOrFile,
        *,
        nodes: PathOrFile | None = None,
        type: str | None = None,
        encoding: str | None = None,
        array_delimiter: str | None = None,
    ) -> dict[str, Any]:
        """Store an export of APOC's, or neo4j-admin's files, with their own labels, types and properties.

        The labels must be empty. Restoring the same file again writes nothing. Where the file does not say what
        type a value has, a warning names the property.

        Parameters:
            source: The file or folder.
            nodes: A further file or folder of neo4j-admin's, with nodes.
            type: The type for relationships that have none; by default `LINK`.
            encoding: The files' code page, if they are not Unicode.
            array_delimiter: Between a cell's labels or items, in neo4j-admin's files. By default `;`.

        Returns:
            The `status`, the `labels` and `types`, and counts.

        Examples:
            >>> db = gi.connect()
            >>> db.restore("cooks")["labels"]
            ['Cook', 'Recipe']
        """
        file = FileSource(source, nodes=nodes, encoding=encoding, array_delimiter=array_delimiter)
        with busy():
            return displays.restored(Restore(read_whole(file), type).run(self._connection))

    @in_database()
    def runs(self, label: str | Sequence[str] | None = None, n: int = 20) -> list[dict[str, Any]]:
        """Read the records of the runs that wrote scores, or tried to.

        Parameters:
            label: Only runs on this label, or these.
            n: How many.

        Returns:
            The records, newest first.

        Examples:
            >>> db = gi.connect()
            >>> _ = db.load(gi.read("lesmis"), "Character").enrich("hindex")
            >>> db.runs("Character", 1)[0]["properties"]
            ['hindex']
        """
        return displays.runs(
            recent_runs(self._connection, [label] if isinstance(label, str) else label or (), n)
        )

    def close(self) -> None:
        """Close the connection. A driver that was passed to `connect` stays open, and so does the local server.

        Examples:
            >>> db = gi.connect()
            >>> db.close()
        """
        self._opened.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Database {self._connection.uri or 'on your driver'}>"


class GdsClient(Protocol):
    """A `GraphDataScience` object."""

    def run_cypher(self, query: str) -> Any: ...

    def database(self) -> str | None: ...


@in_database()
def connect(
    uri: str | neo4j.Driver | GdsClient | None = None,
    *,
    auth: Any = None,
    database: str | None = None,
    **driver_options: Any,
) -> Database:
    """Connect to a Neo4j database.

    Parameters:
        uri: An address, a `neo4j.Driver` or a `GraphDataScience` object. By default `NEO4J_URI`; without that,
            the local
            server, which is fetched and started if need be.
        auth: The login, as the driver takes it. By default `NEO4J_USERNAME`, with `NEO4J_PASSWORD` or
            `NEO4J_PASSWORD_FILE`.
        database: By default `NEO4J_DATABASE`, or else the server's own default.
        **driver_options: Passed to the Neo4j driver.

    Returns:
        A `Database`. Use it in a `with` block, or call `close`.

    Examples:
        >>> with gi.connect() as db:
        ...     db.load(gi.read("lesmis"), "Character").rank("degree").index[0]
        'Valjean'
    """
    if isinstance(uri, str | None):
        return Database(open_connection(uri, auth, database, **driver_options))
    if auth is not None or driver_options:
        raise InputError("A driver has its own login and options. With one, pass only the database.")
    if isinstance(uri, neo4j.Driver):
        return Database(Connection(uri, database or os.environ.get("NEO4J_DATABASE") or None))
    return Database(Connection(_driver_of(uri), database or uri.database()))


def _driver_of(client: Any) -> neo4j.Driver:
    """Older clients keep theirs to themselves, behind one query runner or two."""
    if hasattr(client, "db_driver"):
        driver = client.db_driver()
    else:
        runner = getattr(client, "_query_runner", None)
        driver = getattr(getattr(runner, "_fallback_query_runner", runner), "_driver", None)
    if not isinstance(driver, neo4j.Driver):
        raise InputError(
            f"connect takes an address, a neo4j.Driver or a GraphDataScience object, not a {type(client).__name__}."
        )
    return driver
