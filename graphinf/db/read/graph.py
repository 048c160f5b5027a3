"""Read a part of the database into a Graph."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphinf.db.connection import Connection, with_smaller_way
from graphinf.db.errors import TooLargeError
from graphinf.db.load_record import loaded_networks, undisturbed
from graphinf.db.read.captions import read_captions
from graphinf.db.read.census import Census
from graphinf.db.read.defaults import find_labels, resolve, warn_of_other_types
from graphinf.db.read.edge_memory import EdgeMemory
from graphinf.db.read.nodes import StoredNodes, read_nodes, read_properties
from graphinf.db.read.pairs import Pairs
from graphinf.db.read.paths import read_path
from graphinf.db.read.projection import (
    check_projection,
    note_unweighed_arcs,
    projected_properties,
    read_projection,
    with_projected_values,
)
from graphinf.db.read.query import query_edges, run_query
from graphinf.db.read.relationship_times import find_unused_time
from graphinf.db.read.relationships import account_for_weights, read_relationships
from graphinf.db.read.room import Size, check_room
from graphinf.db.read.text_numbers import advise_on_weights
from graphinf.db.schema import describe_ties, sample_properties
from graphinf.db.source import DatabaseSource, ResolvedSource
from graphinf.graph.attributes import UNREAD
from graphinf.graph.build import warn_if_in_id_order
from graphinf.graph.captions import Captions
from graphinf.graph.core import Graph
from graphinf.graph.edge_rows import EdgeRows
from graphinf.graph.guesses import tell
from graphinf.graph.keys import KeyedNodes
from graphinf.graph.numbering import BadEdgeError
from graphinf.neo4j_names import any_of
from graphinf.runtime import InputError, in_caller_terms, note, option, plural, progress_bar, warn
from graphinf.times.rules import remark_on_unused

MayStay: TypeAlias = Callable[[int, int], bool]
"""Given so many nodes and edges, whether the server can do all that is wanted of them."""


@dataclass(frozen=True)
class StoredGraph:
    """A graph, and the nodes that it was read from. It may lack some of them. `internal_ids` are in node order."""

    graph: Graph
    nodes: StoredNodes
    internal_ids: NDArray[np.int64]
    census: Census | None = None
    """If given, the edges have stayed in the server, and `graph` is only an outline."""

    @property
    def connection(self) -> Connection:
        return self.nodes.connection

    @property
    def source(self) -> ResolvedSource:
        return self.nodes.source

    @cached_property
    def digest(self) -> str:
        """Of the nodes' ids, the arcs and any contacts. It is stored with scores, so it is part of their format."""
        graph = self.graph
        digest = hashlib.sha256(f"{graph.directed} {graph.weighted} {graph.flow} {graph.node_count}".encode())
        digest.update(column_bytes(graph.ids.to_series()))
        if self.census is not None:
            digest.update(repr(tuple(self.census.checksum)).encode())
            return digest.hexdigest()
        indptr, indices, weights = graph.out_arcs[:3]
        digest.update(np.ascontiguousarray(indptr, "<i8").data)
        digest.update(np.ascontiguousarray(indices, "<i4").data)
        if graph.weighted:
            digest.update(np.ascontiguousarray(weights, "<f8").data)
        if graph.contacts is not None:
            digest.update(str(graph.contacts.checksum()).encode())
        return digest.hexdigest()


def column_bytes(values: "pd.Series[Any]") -> bytes:
    plain = isinstance(values.dtype, np.dtype) and values.dtype.kind in "ifb"
    return values.to_numpy().tobytes() if plain else ascii(values.tolist()).encode()


@contextmanager
def open_graph(
    connection: Connection,
    asked: DatabaseSource,
    attributes: Sequence[str],
    for_writing: bool,
    captions: bool = True,
    memory: EdgeMemory | None = None,
    may_stay: MayStay | None = None,
    timed: bool = False,
) -> Iterator[StoredGraph]:
    """Read a graph. For writing to nodes without a key, keep their ids from being reused until the block ends.

    Neo4j reuses an id only when all transactions older than the deletion have ended, so an idle one holds them.
    """
    with ExitStack() as stack:
        hold = stack.enter_context(connection.idle_transaction()) if for_writing else None
        stored = read_graph(connection, asked, attributes, captions, memory, may_stay, timed)
        if stored.nodes.are_keyed:
            hold = None
            # Edges that are yet to be projected go by these ids too.
            if stored.census is None:
                stack.close()
        yield replace(stored, nodes=replace(stored.nodes, id_hold=hold))


def read_graph(
    connection: Connection,
    asked: DatabaseSource,
    attributes: Sequence[str] = (),
    captions: bool = True,
    memory: EdgeMemory | None = None,
    may_stay: MayStay | None = None,
    timed: bool = False,
) -> StoredGraph:
    """Read the source, with those of the node properties in `attributes` that any node has.

    If its edges `may_stay` in the server, and need no closer look, only a census of them is taken.
    The times that `load` stored are read only if a rule needs them, or the graph is to be `timed`.
    """
    labels = find_labels(connection, asked)
    with ExitStack() as stack:
        for label in labels:
            stack.enter_context(undisturbed(connection, label))
        source = resolve(connection, asked, labels, timed=timed)
        if source.types and not asked.types:
            warn_of_other_types(connection, source)
        unused = None
        if source.edge_time is source.query is source.projection is None:
            unused = find_unused_time(connection, source)
        source.require_edge_time(unused)
        were_loaded = (
            bool(unused)
            and source.reads_relationships
            and unused in (each.edge_time for each in loaded_networks(connection, labels[0]))
        )
        # Cypher cannot hash all kinds of time, so a memory could not tell what has changed.
        memory = memory if source.edge_time is None else None
        stored = _read(connection, source, attributes, captions, memory, may_stay)
    timeline = stored.graph.timeline
    if timeline is None and (were_loaded or source.edge_time is not None):
        tidied = replace(stored.graph.simplification, lost_times=True)
        stored = replace(stored, graph=replace(stored.graph, simplification=tidied))
    remarks = [] if timeline is None else timeline.timing.remarks
    tell(
        f"{source.title}: {stored.graph.describe()}",
        remarks if unused is None or were_loaded else [remark_on_unused(unused)],
    )
    _warn_of_isolation(stored)
    return stored


def _read(
    connection: Connection,
    source: ResolvedSource,
    attributes: Sequence[str],
    captions: bool,
    memory: EdgeMemory | None,
    may_stay: MayStay | None,
) -> StoredGraph:
    size = Size.of_relationships(connection, source) if source.reads_relationships else Size()
    if may_stay is not None and not (_can_count(source) and may_stay(size.least_nodes, size.least_rows)):
        may_stay = None
    if may_stay is None:
        check_room(source, size.least_rows, size.least_nodes)
    # The query runs first, so that the nodes that are read include all that it names.
    answer = None if source.query is None else run_query(connection, source)
    if may_stay is None and memory is not None and source.reads_relationships:
        memory.ask(connection, source)
    nodes = read_nodes(connection, source)
    keyed = KeyedNodes.by_label(
        nodes.keys, keep_isolated=source.query is source.path is None or source.has_visits
    )
    known = keyed.ids.index.to_numpy()
    projected = None
    if source.projection is not None:
        projected = check_projection(connection, source, np.r_[known, nodes.keyless])
        keyed = replace(keyed, ids=keyed.ids[keyed.ids.index.isin(projected.nodes)])
    if may_stay is not None:
        if counted := _count(nodes, keyed, 0 if projected is None else projected.arcs, may_stay):
            return counted
        memory = None

    if answer is not None:
        rows = query_edges(answer, keyed.ids, nodes)
    elif source.parsed_path is not None:
        rows = read_path(connection, source, source.parsed_path, known)
    elif projected is not None:
        rows = read_projection(connection, source, projected)
    else:
        rows = read_relationships(connection, source, known, size, memory)

    try:
        graph = Graph.build(replace(rows, keyed_nodes=keyed), source)
    except BadEdgeError as error:
        if rows.weights is None or rows.weights.dtype != object:
            raise
        in_query = " If it is text, have the query return toFloat(...) AS weight."
        advice = advise_on_weights(connection, source) if answer is None else in_query
        raise InputError(f"{error}{advice}") from None
    if not graph.edge_count:
        raise InputError(_no_edges(connection, source, graph))
    graph = graph.narrowed(source)
    # What costs a query is read only for the nodes that are left.
    ids = keyed.among(graph.ids)
    internal_ids = ids.index.to_numpy()
    if attributes:
        table = read_properties(connection, source.labels, internal_ids, attributes)
        if source.projection is not None:
            table = with_projected_values(connection, source, table)
        graph = graph.with_attributes(table.dropna(axis=1, how="all").set_axis(graph.ids))
        if len(graph.attributes.columns) < len(set(attributes)):
            others = sample_properties(connection, f"(x{any_of(source.labels)})")
            others += projected_properties(connection, source) if source.projection else ()
            graph.attributes.attrs[UNREAD] = sorted(set(others) - set(attributes))
    named = read_captions(connection, source, nodes.keys, ids) if captions else Captions()
    return StoredGraph(graph.with_captions(named), nodes, internal_ids)


def _can_count(source: DatabaseSource) -> bool:
    return source.query is source.path is source.edge_time is None and not source.largest_component


def _count(nodes: StoredNodes, keyed: KeyedNodes, projected: int, may_stay: MayStay) -> StoredGraph | None:
    """Take a census, and say what reading would have said. Whatever is to be refused is left to the reading."""
    connection, source = nodes.connection, nodes.source
    if keyed.ids.empty or (projected and not may_stay(len(keyed.ids), projected)):
        return None
    no_ends = np.empty(0, np.int64)
    bare = Graph.build(EdgeRows(no_ends, no_ends, keyed_nodes=keyed), source)
    internal_ids = keyed.among(bare.ids).index.to_numpy()
    try:
        with with_smaller_way(), progress_bar("Counting relationships", None):
            census = Census.take(connection, Pairs(source, internal_ids, projected))
    except TooLargeError:
        return None
    if census.odd:
        note(f"{plural(census.odd, 'edge')} may have a bad weight, so the network is read into this process.")
    if not (census.is_sound and may_stay(bare.node_count, census.edge_count)):
        return None
    if source.projection is None:
        account_for_weights(connection, source, census.given, census.weighed)
    else:
        note_unweighed_arcs(source, census.given - census.weighed)
    arcs = census.checksum.arcs
    warn_if_in_id_order(arcs, source, keyed, lambda: abs(census.checksum.signed_arcs) == arcs)
    return StoredGraph(census.outline(bare).with_captions(Captions()), nodes, internal_ids, census)


def _other_networks() -> str:
    return f"`{in_caller_terms('graphinf networks', 'db.networks()')}` lists the networks that this database holds."


def _warn_of_isolation(stored: StoredGraph) -> None:
    graph, source = stored.graph, stored.source
    if not source.reads_relationships or source.has_window:
        return
    if stored.census is None:
        tied = int(graph.out_arcs.has_edge().sum())
    else:
        tied = stored.census.count_tied(stored.connection)
    if 2 * tied < graph.node_count:
        warn(
            f"Only {tied:,} of {graph.node_count:,} {source.title} nodes have an edge, so this network says "
            f"little of the rest. {_other_networks()}"
        )


def _no_edges(connection: Connection, source: ResolvedSource, graph: Graph) -> str:
    size = "; ".join([f"{plural(graph.node_count, 'node')}, 0 edges", *graph.simplification.phrases()])
    if not source.reads_relationships:
        narrowed = ", with the filters given" if source.where or source.skip_hubs else ""
        way = "path" if source.path else "projection" if source.projection else "query"
        return f"The {way} gives {size}{narrowed}."
    if source.where:
        return f"Of {source.title}, the filter {source.where!r} leaves {size}. A missing property fails it."
    if not (ties := describe_ties(connection, f"MATCH (n{any_of(source.labels)})", "n")):
        return f"{source.title} has {size}, and is tied to nothing."
    return (
        f"{source.title} has {size}. It is tied by {ties}. Choose another {option('types')}, or derive edges with "
        f"{option('path')} or {option('query')}. {_other_networks()}"
    )
