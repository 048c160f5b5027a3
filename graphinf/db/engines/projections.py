"""Graphs in GDS's catalogue that last no longer than their run.

A projection is made from the arrays that were read, so that GDS sees the very graph that the other engines see. Or it
is made in the server, of a network that was only counted. It is then counted too, since the database may be busy.
"""

import math
import re
import uuid
from contextlib import ExitStack, suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from graphinf.db.connection import Connection, ResultRow, open_idle_transactions, rows
from graphinf.db.errors import ServerError
from graphinf.db.read.census import Census, Checksum
from graphinf.runtime import ExternalError, TransientError, interruptibly, note, plural
from graphinf.runtime.jit import Floats, Ints

_PREFIX = "graphinf-"
_OURS = re.compile(_PREFIX + r"[0-9a-f]{32}-[0-9a-f]{8}")
_CALL_TAG = "graphinf_gds"
_DROP = "CALL gds.graph.drop($name, false) YIELD graphName RETURN graphName"


class LostProjectionError(TransientError):
    """GDS no longer has a projection of ours."""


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
    padded: bool = False
    internal_ids: "pd.Index[int] | None" = None
    """In node order, if GDS knows the nodes by these and not by their places."""

    def places_of(self, nodes: Ints) -> Ints:
        """`nodes` are GDS's ids of them all."""
        if self.internal_ids is None:
            return nodes
        places = self.internal_ids.get_indexer(pd.Index(nodes))
        if (new := places < 0).any():
            # The arcs and the number of nodes are as counted. So isolated nodes have come and gone, and score alike.
            places[new] = np.setdiff1d(np.arange(self.size), places)
        return places

    def part(self, arcs: str = "ARC") -> dict[str, Any]:
        """Return the settings that select the network's own nodes, and the arcs of this type."""
        return {"relationshipTypes": [arcs], **({"nodeLabels": ["Node"]} if self.padded else {})}


class Projections:
    """One run's projections. `close` drops them."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._cleanup = ExitStack()
        self._unanswered: set[str] = set()

    def close(self) -> None:
        # A call that was left behind would go on in the server, and might yet make a projection.
        for call in list(self._unanswered):
            with suppress(ExternalError):
                self._connection.end_transactions(_CALL_TAG, call)
        self._cleanup.close()

    @cached_property
    def _owner(self) -> str:
        """A name for this run, shown on an idle transaction, which the server ends if this process dies."""
        owner = self._cleanup.enter_context(self._connection.idle_transaction())
        drop_orphans(self._connection)
        return owner

    def _row(self, query: str, parameters: dict[str, Any]) -> ResultRow:
        # GDS's Python client builds a record per node, and changes the process's warning filters.
        def ask() -> ResultRow:
            try:
                with self._connection.begin(metadata={_CALL_TAG: call}) as tx:
                    return rows(tx, query, parameters)[0]
            finally:
                self._unanswered.discard(call)

        call = uuid.uuid4().hex
        self._unanswered.add(call)
        try:
            return interruptibly(ask)
        except ServerError as error:
            if re.search(f"`{_OURS.pattern}` does not exist", str(error)):
                raise LostProjectionError(
                    "GDS lost the projection, as it does when the server restarts."
                ) from None
            raise

    def _new_name(self) -> str:
        name = f"{self._owner}-{uuid.uuid4().hex[:8]}"
        self._cleanup.callback(self._drop, name)
        return name

    def project(self, projected: ProjectedArcs) -> Projection:
        name = self._new_name()
        size, tails, heads, weights, undirected, padding = projected
        properties = [] if weights is None else ["weight: coalesce($weights[i], 0.0)"]
        data, counts = ["relationshipType: 'ARC'"], []
        if padding is not None:
            padded = np.flatnonzero(padding).astype(np.int32)
            counts = _as_digits(padding[padded], size)
            count = _number("counts", size, "i - $arcs")
            properties.append(f"count: toFloat(CASE b WHEN $size THEN {count} ELSE 1 END)")
            tails, heads = np.r_[tails, padded], np.r_[heads, np.full(len(padded), size, np.int32)]
            data = [
                "relationshipType: CASE b WHEN $size THEN 'PAD' ELSE 'ARC' END",
                "sourceNodeLabels: 'Node', targetNodeLabels: CASE b WHEN $size THEN 'Sink' ELSE 'Node' END",
            ]
        data += [f"relationshipProperties: {{{', '.join(properties)}}}"] if properties else []
        touched = np.zeros(size + 1, np.bool_)
        touched[tails] = touched[heads] = True
        tails = np.r_[tails, np.flatnonzero(~touched[:size]).astype(np.int32)]
        # Past the end of a list is null, which is how an isolated node is projected.
        self._row(
            f"UNWIND range(0, $rows - 1) AS i WITH i, {_number('tails', size)} AS a, {_number('heads', size)} AS b "
            f"RETURN {_aggregation('a', 'b', data)}",
            {
                "name": name,
                "size": size,
                "rows": len(tails),
                "arcs": len(projected.tails),
                "tails": _as_digits(tails, size),
                "heads": _as_digits(heads, size),
                "weights": weights,
                "counts": counts,
                "undirected": ["ARC"] if undirected else [],
            },
        )
        return Projection(name, size, padded=bool(touched[size]))

    def project_natively(self, census: Census, aggregation: str) -> Projection | None:
        """Have GDS read the source itself. Return None if that is plainly not what was counted; else see `holds`."""
        name, pairs = self._new_name(), census.pairs
        source, size = pairs.source, len(pairs.internal_ids)
        arcs: dict[str, Any] = {
            "type": source.types[0] if source.types else "*",
            "orientation": "NATURAL" if census.directed else "UNDIRECTED",
            "aggregation": aggregation,
        }
        if source.weight is not None:
            arcs["properties"] = {"weight": {"property": source.weight, "defaultValue": 1.0}}
        try:
            made = self._row(
                "CALL gds.graph.project($name, $labels, {ARC: $arcs}, {logProgress: false}) "
                "YIELD nodeCount, relationshipCount RETURN [nodeCount, relationshipCount] AS counts",
                {"name": name, "labels": list(source.labels), "arcs": arcs},
            )
        except ServerError as error:
            # It takes only some names, and some types of number.
            if not error.code.endswith("ProcedureCallFailed") or "memory" in str(error).lower():
                raise
            return None
        if made["counts"] != [size, census.checksum.arcs]:
            self._drop(name)
            return None
        return Projection(name, size, internal_ids=pd.Index(pairs.internal_ids))

    def holds(self, projection: Projection, census: Census) -> bool:
        """Say whether a native projection has just the arcs that were counted."""
        pairs = census.pairs
        found = self._row(
            f"{_arcs_of('$name', pairs.are_weighted)} "
            f"WITH {pairs.place_of('a')} AS a, {pairs.place_of('b')} AS b, w "
            f"{Checksum.clauses('w')} RETURN {Checksum.aggregates()}",
            pairs.parameters() | {"name": projection.name},
        )
        return Checksum.of(found) == census.checksum

    def project_pairs(self, census: Census) -> tuple[Projection, Census]:
        """Merge the relationships as they are now. Return also the census of those very rows."""
        name, pairs = self._new_name(), census.pairs
        size, columns = len(pairs.internal_ids), pairs.columns
        blank = ", ".join(f"{'null' if each == 'b' else 0} AS {each}" for each in columns[1:])
        all_nodes = (
            f"CALL {{ {pairs.clauses} RETURN {', '.join(columns)} "
            f"UNION ALL UNWIND range(0, $size - 1) AS a RETURN a, {blank} }}"
        )
        # Of an arc and its mirror, one makes the edge.
        head = f"CASE WHEN way {'>' if census.simplification.mirrored else '<>'} 0 THEN b END"
        found = self._row(
            Census.query(pairs, all_nodes, _aggregation("a", head, _plain_arc(pairs.are_weighted))),
            pairs.parameters()
            | {"name": name, "size": size, "undirected": [] if census.directed else ["ARC"]},
        )
        return Projection(name, size), Census.of(pairs, found)

    def turn(self, projection: Projection, *, weighted: bool) -> Projection:
        """Copy a directed projection that has no padding, with each arc the other way."""
        name = self._new_name()
        self._row(
            f"CALL {{ {_arcs_of('$origin', weighted)} RETURN a, b, w UNION ALL "
            "CALL gds.degree.stream($origin, {logProgress: false, relationshipTypes: ['ARC']}) YIELD nodeId "
            f"RETURN null AS a, nodeId AS b, 0 AS w }} RETURN {_aggregation('b', 'a', _plain_arc(weighted))}",
            {"name": name, "origin": projection.name, "undirected": []},
        )
        return projection._replace(name=name)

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
            f"CALL gds.{algorithm}.stream($name, $settings) YIELD nodeId, {column} "
            f"{'WHERE nodeId < $size' if projection.padded else ''} "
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
        values[projection.places_of(np.array(row["nodes"], np.int64))] = row["values"]
        if not (np.isfinite(values) & (values >= 0)).all():
            raise ExternalError(f"GDS's {algorithm} gave a score that is negative or not finite.")
        return values

    def _drop(self, name: str) -> None:
        # If the server is gone, so is the projection; if only the connection is, the next run drops it.
        with suppress(ExternalError):
            self._connection.run(_DROP, {"name": name})


def _aggregation(tail: str, head: str, data: list[str]) -> str:
    """A row whose head is null adds only its tail."""
    settings = "{undirectedRelationshipTypes: $undirected}"
    return (
        f"gds.graph.project($name, {tail}, {head}, {{{', '.join(data)}}}, {settings}).nodeCount AS projected"
    )


def _plain_arc(weighted: bool) -> list[str]:
    return [
        "relationshipType: 'ARC'",
        *(["relationshipProperties: {weight: toFloat(w)}"] if weighted else []),
    ]


def _arcs_of(name: str, weighted: bool) -> str:
    """Return the clauses that give a projection's arcs as `a`, `b` and `w`."""
    ends = "YIELD sourceNodeId AS a, targetNodeId AS b"
    if weighted:
        return f"CALL gds.graph.relationshipProperty.stream({name}, 'weight', ['ARC']) {ends}, propertyValue AS w"
    return f"CALL gds.graph.relationships.stream({name}, ['ARC']) {ends} WITH a, b, 1.0 AS w"


def _as_digits(numbers: Ints, largest: int) -> list[bytes]:
    """A list would cost some 40 bytes a number on both sides. Cypher's bytes are signed, so each holds 7 bits."""
    return [
        ((numbers >> shift) & 127).astype(np.int8).tobytes() for shift in range(0, largest.bit_length(), 7)
    ]


def _number(parameter: str, largest: int, index: str = "i") -> str:
    """Return the expression that undoes `_as_digits`."""
    digits = range(math.ceil(largest.bit_length() / 7))
    return " + ".join(f"{128**digit} * ${parameter}[{digit}][{index}]" for digit in digits)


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
