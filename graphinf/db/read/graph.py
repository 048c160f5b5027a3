"""Read a part of the database into a Graph."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from typing import Any

import neo4j
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphinf.db.connection import Connection, open_idle_transactions
from graphinf.db.load_record import undisturbed
from graphinf.db.quoting import quote
from graphinf.db.read.defaults import resolve, warn_of_other_types
from graphinf.db.read.nodes import read_keys, read_properties
from graphinf.db.read.query import query_edges, run_query
from graphinf.db.read.relationships import Edges, read_relationships
from graphinf.db.source import DatabaseSource
from graphinf.graph.build import index_nodes
from graphinf.graph.core import Graph
from graphinf.graph.ids import exact_index
from graphinf.runtime import ExternalError, InputError, note, option, plural


@dataclass(frozen=True)
class StoredGraph:
    """A graph and where it lives. Neo4j reuses `internal_ids` (in node order), so check keys before writing."""

    graph: Graph
    connection: Connection
    source: DatabaseSource
    internal_ids: NDArray[np.int64]
    id_hold: str | None = None
    """The idle transaction that keeps internal ids from being reused, where nodes have no key."""

    def confirm_ids(self, tx: neo4j.Transaction) -> None:
        """Raise if nodes without a key may have passed their ids on since they were read.

        `tx` holds the nodes' locks, so it asks the server itself, and waits for no other connection.
        """
        if self.id_hold is not None and self.id_hold not in open_idle_transactions(tx):
            raise StaleReadError(
                "The connection broke since the nodes were read, so their element ids may name other nodes "
                "by now. Run it again, or give the nodes a key."
            )


class StaleReadError(ExternalError):
    """Only reading the network again can help."""


@contextmanager
def open_graph(
    connection: Connection, source: DatabaseSource, attributes: Sequence[str], for_writing: bool
) -> Iterator[StoredGraph]:
    """Read a graph. For writing to nodes without a key, keep their ids from being reused until the block ends.

    Neo4j reuses an id only when all transactions older than the deletion have ended, so an idle one holds them.
    """
    with ExitStack() as stack:
        hold = stack.enter_context(connection.idle_transaction()) if for_writing else None
        stored = read_graph(connection, source, attributes)
        if stored.source.key:
            stack.close()
        yield stored if stored.source.key else replace(stored, id_hold=hold)


def read_graph(connection: Connection, source: DatabaseSource, attributes: Sequence[str] = ()) -> StoredGraph:
    """Read the source, with those of the node properties in `attributes` that any node has."""
    with undisturbed(connection, source.label):
        resolved = resolve(connection, source)
        if resolved.types and not source.types:
            warn_of_other_types(connection, resolved)
        stored = _read(connection, resolved, attributes)
    note(f"{source.label}: {stored.graph.describe()}.")
    return stored


def _read(connection: Connection, source: DatabaseSource, attributes: Sequence[str]) -> StoredGraph:
    if source.query is None:
        keys = read_keys(connection, source)
        edges = read_relationships(connection, source, keys.index.to_numpy())
    else:
        found = run_query(connection, source)
        keys = read_keys(connection, source)
        edges = query_edges(found, keys, source)
        keys = keys[keys.index.isin(np.union1d(edges.sources, edges.targets))]

    graph = _graph(keys, edges, source)
    if not graph.edge_count:
        raise InputError(_no_edges(connection, source, graph))
    if source.largest_component:
        graph = graph.largest_component()
    internal_ids = keys.index.to_numpy()[exact_index(keys).get_indexer(graph.ids)]
    if attributes:
        table = read_properties(connection, source, internal_ids, attributes)
        graph = graph.with_attributes(table.dropna(axis=1, how="all").set_axis(graph.ids))
    return StoredGraph(graph, connection, source, internal_ids)


def _graph(keys: "pd.Series[Any]", edges: Edges, source: DatabaseSource) -> Graph:
    ids, (positions,) = index_nodes(keys)
    tails, heads = (keys.index.get_indexer(pd.Index(ends)) for ends in (edges.sources, edges.targets))
    # A node made since the nodes were read is not part of this run.
    known = (tails >= 0) & (heads >= 0)
    return Graph._from_positions(
        ids,
        positions[tails[known]],
        positions[heads[known]],
        None if edges.weights is None else edges.weights[known],
        directed=source.directed,
        flow=source.flow,
        repeats=source.repeats or "collapse",
    )


def _no_edges(connection: Connection, source: DatabaseSource, graph: Graph) -> str:
    size = "; ".join([f"{plural(graph.node_count, 'node')}, 0 edges", *graph.simplification.phrases()])
    if source.query is not None:
        return f"The query gives {size}."
    ties = connection.read(
        f"MATCH (a:{quote(source.label)})-[r]-(b) WITH a, r, b LIMIT 10000 "
        "RETURN DISTINCT type(r) AS type, labels(b) AS labels, startNode(r) = a AS outward "
        "ORDER BY type, labels, outward LIMIT 6"
    )
    if not ties:
        return f"{source.label} has {size}, and is tied to nothing."
    patterns = [
        f"{'-' if tie['outward'] else '<-'}[:{tie['type']}]{'->' if tie['outward'] else '-'}"
        f"({''.join(f':{label}' for label in tie['labels'])})"
        for tie in ties
    ]
    return (
        f"{source.label} has {size}. It is tied by {', '.join(patterns)}. "
        f"Choose another {option('types')}, or derive edges with {option('query')}."
    )
