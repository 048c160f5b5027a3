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
    """Nodes 0 to size − 1 and the arcs between them, of type ARC. An undirected layout lists each edge once.

    With `padding`, there is one more node, and an arc of type PAD to it from each node whose padding is not 0. That is
    the arc's `count`; other arcs count 1.
    """

    size: int
    tails: Ints
    heads: Ints
    weights: Floats | None
    undirected: bool
    padding: Ints | None


class Projection(NamedTuple):
    name: str
    size: int
    padded: bool

    def part(self, arcs: str = "ARC") -> dict[str, Any]:
        """Return the settings that select the network's own nodes, and the arcs of this type."""
        return {"relationshipTypes": [arcs], **({"nodeLabels": ["Node"]} if self.padded else {})}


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
        size, tails, heads, weights, undirected, padding = projected
        properties = [] if weights is None else ["weight: coalesce($weights[i], 0.0)"]
        data, counts = ["relationshipType: 'ARC'"], None
        if padding is not None:
            padded = np.flatnonzero(padding)
            counts = np.r_[np.ones(len(tails)), padding[padded]].tolist()
            tails, heads = np.r_[tails, padded], np.r_[heads, np.full(len(padded), size)]
            properties.append("count: coalesce($counts[i], 0.0)")
            data = [
                "relationshipType: CASE $heads[i] WHEN $size THEN 'PAD' ELSE 'ARC' END",
                "sourceNodeLabels: 'Node', targetNodeLabels: CASE $heads[i] WHEN $size THEN 'Sink' ELSE 'Node' END",
            ]
        data += [f"relationshipProperties: {{{', '.join(properties)}}}"] if properties else []
        touched = np.zeros(size + 1, np.bool_)
        touched[tails] = touched[heads] = True
        # Past the end of a list is null, which is how an isolated node is projected.
        self._row(
            f"""UNWIND range(0, size($tails) - 1) AS i
            WITH gds.graph.project($name, $tails[i], $heads[i], {{{", ".join(data)}}},
                {{undirectedRelationshipTypes: $undirected}}) AS graph
            RETURN graph.nodeCount""",
            {
                "name": name,
                "size": size,
                "tails": np.r_[tails, np.flatnonzero(~touched[:size])].tolist(),
                "heads": heads.tolist(),
                "weights": None if weights is None else weights.tolist(),
                "counts": counts,
                "undirected": ["ARC"] if undirected else [],
            },
        )
        return Projection(name, size, padded=bool(touched[size]))

    def add_undirected(self, projection: Projection, arcs: str, *, merged: bool) -> None:
        """Give the projection its arcs once more, without direction. A mutual pair is two edges unless `merged`."""
        settings = {"relationshipType": "ARC", "mutateRelationshipType": arcs, "logProgress": False}
        self._row(
            "CALL gds.graph.relationships.toUndirected($name, $settings) YIELD relationshipsWritten "
            "RETURN relationshipsWritten",
            {"name": projection.name, "settings": settings | {"aggregation": "SINGLE" if merged else "NONE"}},
        )

    def stream(
        self, projection: Projection, algorithm: str, column: str = "score", **settings: Any
    ) -> Floats:
        """Run `gds.ALGORITHM.stream` and return its values in node order, fetched as two columns."""
        row = self._row(
            f"CALL gds.{algorithm}.stream($name, $settings) YIELD nodeId, {column} WHERE nodeId < $size "
            f"RETURN collect(nodeId) AS nodes, collect({column}) AS values",
            {
                "name": projection.name,
                "size": projection.size,
                "settings": {"logProgress": False, **settings},
            },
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
