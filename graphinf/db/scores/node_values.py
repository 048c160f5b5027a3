"""A property's values on some nodes, and the reading of them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from graphinf.db.connection import Connection
from graphinf.db.read.nodes import by_internal_id
from graphinf.neo4j_names import quote

_PLAIN_TYPES: dict[type, Any] = {float: np.float64, int: np.int64, bool: np.bool_}


class NodeValues(NamedTuple):
    """One property's values, on the nodes with these internal ids."""

    ids: NDArray[np.int64]
    values: NDArray[Any]

    @classmethod
    def of(cls, ids: ArrayLike, values: list[Any]) -> "NodeValues":
        kinds = set(map(type, values))
        dtype = _PLAIN_TYPES.get(kinds.pop(), object) if len(kinds) == 1 else object
        return cls(np.array(ids, np.int64), np.fromiter(values, dtype, len(values)))

    def where(self, keep: Any) -> "NodeValues":
        return NodeValues(self.ids[keep], self.values[keep])

    def outside(self, other: "NodeValues") -> "NodeValues":
        return self.where(~np.isin(self.ids, other.ids))

    def at(self, ids: NDArray[np.int64]) -> list[Any]:
        """Return the values of these nodes, with None for those that have none."""
        positions = pd.Index(self.ids).get_indexer(pd.Index(ids))
        values = np.full(len(ids), None, object)
        values[positions >= 0] = self.values[positions[positions >= 0]].astype(object)
        return list(values)

    def between(self, lowest_id: int, highest_id: int) -> "NodeValues":
        return self.where(slice(*np.searchsorted(self.ids, [lowest_id, highest_id + 1])))

    def once_each(self) -> "NodeValues":
        """Sort by id. A scan of an index can meet a node twice if its value changes meanwhile."""
        return self.where(np.unique(self.ids, return_index=True)[1])

    def merged(self, other: "NodeValues") -> "NodeValues":
        if not len(other.ids):
            return self
        ids = np.r_[self.ids, other.ids]
        if self.values.dtype == other.values.dtype != object:
            return NodeValues(ids, np.r_[self.values, other.values]).once_each()
        return NodeValues.of(ids, self.values.tolist() + other.values.tolist()).once_each()

    def numbers(self) -> NDArray[np.float64]:
        """NaN stands for a value that is none."""
        if self.values.dtype.kind in "if":
            return self.values.astype(np.float64)
        return np.array([each if type(each) in (int, float) else np.nan for each in self.values], np.float64)


def read_values(
    connection: Connection, label: str, names: Sequence[str], ids: NDArray[np.int64] | None = None
) -> dict[str, NodeValues]:
    """Read the properties in one scan, or on the nodes with these ids.

    A node's id is sent once, and again for each of the properties that it lacks.
    """
    match = f"MATCH (n:{quote(label)})" if ids is None else by_internal_id([label])
    values = {f"v{i}": f"n.{quote(name)}" for i, name in enumerate(names)}
    clauses = (
        f"{match} WITH id(n) AS node, {', '.join(f'{each} AS {v}' for v, each in values.items())} "
        f"WHERE {' OR '.join(f'{v} IS NOT NULL' for v in values)}"
    )
    columns = {"ids": "node"} | {f"{v}_values": v for v in values}
    columns |= {f"{v}_gaps": f"CASE WHEN {v} IS NULL THEN node END" for v in values}
    if ids is None:
        found = connection.read_columns(clauses, **columns)
    else:
        found = connection.read_columns_by_ids(clauses, ids, **columns)
    nodes = np.array(found["ids"], np.int64)
    return {
        name: NodeValues.of(nodes[~np.isin(nodes, found[f"{v}_gaps"])], found[f"{v}_values"]).once_each()
        for name, v in zip(names, values, strict=True)
    }
