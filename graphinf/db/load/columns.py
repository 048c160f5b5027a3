"""A graph's ids, attributes and edges as the columns that Neo4j is sent."""

import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphinf.db.indexes import LONGEST_INDEXED_BYTES
from graphinf.db.load.values import to_property
from graphinf.graph.core import Graph
from graphinf.neo4j_names import MARK, quote
from graphinf.runtime import InputError, note, option


@dataclass(frozen=True)
class GraphColumns:
    """Edges are in ascending order of (tail, head); an undirected one is there once, from its lower end.

    If the graph has contacts, each of those is an edge, and a pair's are in order of time.
    """

    graph: Graph
    attributes: pd.DataFrame
    tails: NDArray[np.int32]
    heads: NDArray[np.int32]
    weights: NDArray[np.float64]
    times: tuple[NDArray[Any], ...] = ()
    """The contacts' times, and any ends, as they are stored: NumPy's microseconds, or the numbers that were written."""

    @classmethod
    def of(cls, graph: Graph, key: str) -> "GraphColumns":
        """Refuse, before anything is written, whatever Neo4j could not store."""
        _check_ids(graph.ids)
        attributes = _checked_attributes(graph, key)
        if graph.contacts is None:
            return cls(graph, attributes, *graph.out_arcs.edge_list(graph.directed))
        contacts = graph.contacts.take(graph.contacts.order())
        weights = np.broadcast_to(1.0, len(contacts.times)) if contacts.weights is None else contacts.weights
        moments = (each for each in (contacts.times, contacts.end_times) if each is not None)
        times = tuple(contacts.timing.clock.labels(each).to_numpy() for each in moments)
        return cls(graph, attributes, contacts.tails, contacts.heads, weights, times)

    @property
    def are_dated(self) -> bool:
        return any(each.dtype.kind == "M" for each in self.times)

    def time_numbers(self) -> list[NDArray[Any]]:
        """Return the `times`, with dates as microseconds since 1970."""
        return [each.view(np.int64) if self.are_dated else each for each in self.times]

    def values(self, name: str, nodes: NDArray[Any]) -> list[Any]:
        """Return an attribute of these nodes, with None where it is missing."""
        if name not in self.attributes:
            return [None] * len(nodes)
        column = self.attributes[name].iloc[nodes]
        return [None if gap else value for value, gap in zip(column.tolist(), column.isna(), strict=True)]

    def fingerprint(self, *names: object) -> str:
        digest = hashlib.sha256(repr((names, list(self.attributes))).encode())
        attributes = (_as_text(column) for _, column in self.attributes.items())
        for column in (pd.Series(self.graph.ids), *attributes):
            digest.update(pd.util.hash_pandas_object(column, index=False, categorize=False).to_numpy().data)
        for array in (self.tails, self.heads, self.weights, *self.time_numbers()):
            digest.update(np.ascontiguousarray(array).data)
        return digest.hexdigest()


def _as_text(column: "pd.Series[Any]") -> "pd.Series[Any]":
    try:
        return column.astype(str)
    except UnicodeDecodeError:
        return column.map(repr)


def _check_ids(ids: "pd.Index[Any]") -> None:
    if ids.dtype.kind == "i" or (ids.dtype == "str" and ids.str.len().max() <= LONGEST_INDEXED_BYTES // 4):
        return
    for node in ids:
        try:
            if not isinstance(node, str | int | float | np.number) or type(to_property(node)) is bool:
                raise ValueError("ids must be text or 64-bit numbers")
        except ValueError as error:
            raise InputError(f"The node id {node!r} cannot be a key in Neo4j: {error}.") from None
        if isinstance(node, str) and len(node.encode()) > LONGEST_INDEXED_BYTES:
            raise InputError(
                f"The node id {node[:30]!r}… is over {LONGEST_INDEXED_BYTES:,} bytes, too long for a key."
            )


def _checked_attributes(graph: Graph, key: str) -> pd.DataFrame:
    table = graph.attributes.rename(columns=str)
    if table.columns.has_duplicates:
        raise InputError(f"Two node attributes are named {table.columns[table.columns.duplicated()][0]!r}.")
    if key in table:
        if table[key].astype(str).tolist() != graph.ids.astype(str).tolist():
            raise InputError(
                f"The nodes have an attribute {key!r} besides their ids. "
                f"Keep the ids in another property with {option('key')}."
            )
        table = table.drop(columns=key)
    if MARK in table:
        note(f"Left out the attribute {MARK!r}, which load sets itself.")
        table = table.drop(columns=MARK)
    return storable(table, "node")


def storable(table: pd.DataFrame, owner: str) -> pd.DataFrame:
    """Return the properties as Neo4j can take them. The index names each node or relationship in an error."""
    table = table.copy(deep=False)
    for name in table.columns:
        quote(name)
        dtype = table[name].dtype
        if not (
            dtype.kind in "ifb" or dtype == "str" or (isinstance(dtype, np.dtype) and dtype.kind in "Mm")
        ):
            table[name] = _to_properties(name, table[name], owner)
    return table


def _to_properties(name: str, column: "pd.Series[Any]", owner: str) -> "pd.Series[Any]":
    converted = np.full(len(column), None, object)
    for at, ((node, value), missing) in enumerate(zip(column.items(), column.isna(), strict=True)):
        try:
            converted[at] = None if missing else to_property(value)
        except ValueError as error:
            raise InputError(
                f"The attribute {name!r} of {owner} {node} is {value!r:.80}, which Neo4j cannot store: {error}."
            ) from None
    return pd.Series(converted, column.index, object)
