"""Graphs in GDS's catalogue that last no longer than their run.

A projection is made from the arrays that were read, not from the database again. GDS then sees the very graph
that the other engines see, however untidy or busy the database is.
"""

import re
import uuid
from contextlib import ExitStack, suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from graphinf.db.connection import Connection, ResultRow, open_idle_transactions
from graphinf.db.errors import ServerError
from graphinf.runtime import ExternalError, TransientError, interruptibly, note, plural
from graphinf.runtime.jit import Floats, Ints

_PREFIX = "graphinf-"
_OURS = re.compile(_PREFIX + r"[0-9a-f]{32}-[0-9a-f]{8}")
_DROP = "CALL gds.graph.drop($name, false) YIELD graphName RETURN graphName"


class ProjectedArcs(NamedTuple):
    """Nodes 0 to size − 1 and the arcs between them. An undirected layout lists each edge once."""

    size: int
    tails: Ints
    heads: Ints
    weights: Floats | None = None
    undirected: bool = False


class Projection(NamedTuple):
    name: str
    size: int


class Projections:
    """One run's projections. `close` drops them."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._cleanup = ExitStack()

    def close(self) -> None:
        self._cleanup.close()

    @cached_property
    def _owner(self) -> str:
        """A name for this run, shown on an idle transaction, which the server ends if this process dies."""
        owner = self._cleanup.enter_context(self._connection.idle_transaction())
        drop_orphans(self._connection)
        return owner

    def _row(self, query: str, parameters: dict[str, Any]) -> ResultRow:
        # GDS's Python client builds a record per node, and changes the process's warning filters.
        try:
            return interruptibly(lambda: self._connection.run(query, parameters))[0]
        except ServerError as error:
            if f"`{parameters.get('name')}` does not exist" in str(error):
                raise TransientError(
                    "GDS lost the projection, as it does when the server restarts."
                ) from None
            raise

    def project(self, projected: ProjectedArcs) -> Projection:
        name = f"{self._owner}-{uuid.uuid4().hex[:8]}"
        self._cleanup.callback(self._drop, name)
        touched = np.zeros(projected.size, np.bool_)
        touched[projected.tails] = touched[projected.heads] = True
        weighted = projected.weights is not None
        # Past the end of a list is null, which is how an isolated node is projected.
        self._row(
            f"""UNWIND range(0, size($tails) - 1) AS i
            WITH gds.graph.project($name, $tails[i], $heads[i],
                {{{"relationshipProperties: {weight: coalesce($weights[i], 0.0)}" if weighted else ""}}},
                {{undirectedRelationshipTypes: $undirected}}) AS graph
            RETURN graph.nodeCount""",
            {
                "name": name,
                "tails": np.r_[projected.tails, np.flatnonzero(~touched)].tolist(),
                "heads": projected.heads.tolist(),
                "weights": None if projected.weights is None else projected.weights.tolist(),
                "undirected": ["*"] if projected.undirected else [],
            },
        )
        return Projection(name, projected.size)

    def stream(
        self, projection: Projection, algorithm: str, column: str = "score", **settings: Any
    ) -> Floats:
        """Run `gds.ALGORITHM.stream` and return its values in node order, fetched as two columns."""
        row = self._row(
            f"CALL gds.{algorithm}.stream($name, $settings) YIELD nodeId, {column} "
            f"RETURN collect(nodeId) AS nodes, collect({column}) AS values",
            {"name": projection.name, "settings": {"logProgress": False, **settings}},
        )
        if len(row["values"]) != projection.size:
            raise ExternalError(f"GDS's {algorithm} scored {len(row['values'])} of {projection.size} nodes.")
        values = np.empty(projection.size)
        values[row["nodes"]] = row["values"]
        if not (np.isfinite(values) & (values >= 0)).all():
            raise ExternalError(f"GDS's {algorithm} gave a score that is negative or not finite.")
        return values

    def _drop(self, name: str) -> None:
        # If the server is gone, so is the projection; if only the connection is, the next run drops it.
        with suppress(ExternalError):
            self._connection.run(_DROP, {"name": name})


def find_gds_problem(connection: Connection) -> str | None:
    """Try GDS on the member that projections would go to. Being listed does not show that it can be used."""
    try:
        connection.write("RETURN gds.version()")
        connection.write("CALL gds.graph.list($name) YIELD graphName RETURN graphName", {"name": _PREFIX})
    except ServerError as error:
        if isinstance(error, TransientError):
            raise
        return (
            "This server has no GDS." if "Unknown function" in str(error) else f"GDS cannot be used. {error}"
        )
    return None


def drop_orphans(connection: Connection) -> None:
    """Drop the projections of runs that no longer hold their transaction, if GDS is there and lets us."""
    with suppress(ServerError):
        # Projections are listed first: a run opens its transaction before it projects.
        listed = connection.write("CALL gds.graph.list() YIELD graphName RETURN graphName")
        names = [row["graphName"] for row in listed if _OURS.fullmatch(row["graphName"])]
        alive = connection.transaction(open_idle_transactions) if names else set()
        orphans = [name for name in names if name.rpartition("-")[0] not in alive]
        for name in orphans:
            connection.write(_DROP, {"name": name})
        if orphans:
            note(f"Dropped {plural(len(orphans), 'GDS projection')} that an earlier run left behind.")
