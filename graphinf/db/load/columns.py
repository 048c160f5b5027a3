"""A graph's ids, attributes and edges as the columns that Neo4j is sent."""

import datetime
import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphinf.db.load_record import MARK
from graphinf.db.quoting import quote
from graphinf.graph.core import Graph
from graphinf.runtime import InputError, note, option

_LONGEST_KEY_BYTES = 8000  # A little under what a range index takes.
_SCALARS = (str, bool, int, float, bytes, datetime.date, datetime.time, datetime.timedelta)


@dataclass(frozen=True)
class GraphColumns:
    """Edges are in ascending order of (tail, head); an undirected one is there once, from its lower end."""

    graph: Graph
    attributes: pd.DataFrame
    tails: NDArray[np.int32]
    heads: NDArray[np.int32]
    weights: NDArray[np.float64]

    @classmethod
    def of(cls, graph: Graph, key: str) -> "GraphColumns":
        """Refuse, before anything is written, whatever Neo4j could not store."""
        _check_ids(graph.ids)
        return cls(graph, _checked_attributes(graph, key), *graph.out_arcs.edge_list(graph.directed))

    def values(self, name: str, nodes: NDArray[Any]) -> list[Any]:
        """Return an attribute of these nodes, with None where it is missing."""
        if name not in self.attributes:
            return [None] * len(nodes)
        column = self.attributes[name].iloc[nodes]
        return [None if gap else value for value, gap in zip(column.tolist(), column.isna(), strict=True)]

    def fingerprint(self, *names: object) -> str:
        digest = hashlib.sha256(repr((names, list(self.attributes))).encode())
        attributes = (column.astype(str) for _, column in self.attributes.items())
        for column in (pd.Series(self.graph.ids), *attributes):
            digest.update(pd.util.hash_pandas_object(column, index=False, categorize=False).to_numpy().data)
        for array in (self.tails, self.heads, self.weights):
            digest.update(np.ascontiguousarray(array).data)
        return digest.hexdigest()


def _check_ids(ids: "pd.Index[Any]") -> None:
    if ids.dtype.kind == "i" or (ids.dtype == "str" and ids.str.len().max() <= _LONGEST_KEY_BYTES // 4):
        return
    for node in ids:
        is_key_type = isinstance(node, str | int | float | np.number) and not isinstance(node, bool)
        if not (is_key_type and _is_scalar(node)):
            raise InputError(
                f"The node id {node!r} cannot be a key in Neo4j: ids must be text or 64-bit numbers."
            )
        if isinstance(node, str) and len(node.encode()) > _LONGEST_KEY_BYTES:
            raise InputError(
                f"The node id {node[:30]!r}… is over {_LONGEST_KEY_BYTES:,} bytes, too long for a key."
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
    for name in table.columns:
        quote(name)
        if table[name].dtype.kind in "ifbMm" or table[name].dtype == "str":
            continue
        for node, value in table[name].dropna().items():
            if not _is_storable(value):
                raise InputError(
                    f"The attribute {name!r} of node {node} is {value!r}. Neo4j stores text, 64-bit numbers, "
                    "booleans, times, and lists of one of these."
                )
    return table


def _is_storable(value: object) -> bool:
    if isinstance(value, list | tuple | np.ndarray):
        return len(set(map(type, value))) <= 1 and all(map(_is_scalar, value))
    return _is_scalar(value)


def _is_scalar(value: object) -> bool:
    if isinstance(value, int | np.integer):
        return -(2**63) <= int(value) < 2**63
    return isinstance(value, (*_SCALARS, np.floating, np.bool_))
