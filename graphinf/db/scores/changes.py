"""The difference between new values and stored ones, and the statements that apply it, in columns."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import neo4j
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from graphinf.db.connection import rows
from graphinf.db.scores.stored import NodeValues
from graphinf.neo4j_names import quote

_EACH_NODE = "UNWIND range(0, size($ids) - 1) AS i MATCH (n) WHERE id(n) = $ids[i]"


@dataclass
class WriteCounts:
    """What a write did. `skipped` are the internal ids of nodes that were gone, or no longer the same."""

    written: int = 0
    removed: int = 0
    skipped: set[int] = field(default_factory=set)

    def add(self, other: "WriteCounts") -> None:
        self.written += other.written
        self.removed += other.removed
        self.skipped |= other.skipped


@dataclass(frozen=True)
class Changes:
    """By property: values to set, values to remove from nodes with the label, and from nodes without it.

    Every column is in order of id. `keys` gives each internal id's value of the property `key`.
    """

    label: str
    fresh: Mapping[str, NodeValues]
    stale: Mapping[str, NodeValues]
    off_label: Mapping[str, NodeValues]
    key: str | None = None
    keys: "pd.Series[Any] | None" = None

    def node_ids(self) -> NDArray[np.int64]:
        kinds = (self.fresh, self.stale, self.off_label)
        ids = [column.ids for kind in kinds for column in kind.values()]
        every = np.sort(np.concatenate([np.empty(0, np.int64), *ids]), kind="stable")
        return every.compress(np.diff(every, prepend=-1) != 0)

    def batches(self, size: int) -> Iterator[tuple["Changes", int]]:
        """Yield the changes of `size` nodes at a time, and their number. A node's changes stay together."""

        def between(columns: Mapping[str, NodeValues], low: int, high: int) -> dict[str, NodeValues]:
            cut = {name: column.between(low, high) for name, column in columns.items()}
            return {name: column for name, column in cut.items() if len(column.ids)}

        every = self.node_ids()
        for start in range(0, len(every), size):
            ids = every[start : start + size]
            cut = (between(kind, ids[0], ids[-1]) for kind in (self.fresh, self.stale, self.off_label))
            yield replace(self, fresh=next(cut), stale=next(cut), off_label=next(cut)), len(ids)

    def apply(self, tx: neo4j.Transaction) -> WriteCounts:
        counts = WriteCounts()
        for name, column in self.stale.items():
            counts.removed += self._remove(tx, name, column.ids)
        for name, column in self.off_label.items():
            counts.removed += _remove(tx, name, f"n.{quote(name)} = $values[i]", *column)
        on_same_nodes = defaultdict(list)
        for name, column in self.fresh.items():
            on_same_nodes[column.ids.tobytes()].append(name)
        for names in on_same_nodes.values():
            counts.add(self._set(tx, names))
        return counts

    def _remove(self, tx: neo4j.Transaction, name: str, ids: ArrayLike) -> int:
        return _remove(tx, name, f"n:{quote(self.label)} AND n.{quote(name)} IS NOT NULL", ids)

    def _set(self, tx: neo4j.Transaction, names: list[str]) -> WriteCounts:
        ids = self.fresh[names[0]].ids
        nodes = {"ids": ids.tolist()}
        same_node = f"n:{quote(self.label)}"
        if self.key and self.keys is not None:
            nodes["keys"] = self.keys.loc[pd.Index(ids)].tolist()
            same_node += f" AND n.{quote(self.key)} = $keys[i]"
        # Inside CASE, the test cannot tempt the planner away from the seek by id.
        found = f"{_EACH_NODE} AND CASE WHEN {same_node} THEN true ELSE false END"
        assignments = ", ".join(f"n.{quote(name)} = $v{i}[i]" for i, name in enumerate(names))
        values = {f"v{i}": self.fresh[name].values.tolist() for i, name in enumerate(names)}
        (row,) = rows(tx, f"{found} SET {assignments} RETURN count(*) AS done", nodes | values)
        counts = WriteCounts(written=row["done"] * len(names))
        if row["done"] < len(ids):
            (row,) = rows(tx, f"{found} RETURN collect(id(n)) AS ids", nodes)
            counts.skipped = set(nodes["ids"]) - set(row["ids"])
            # A node whose key changed would otherwise keep an old score among the new.
            counts.removed = sum(self._remove(tx, name, sorted(counts.skipped)) for name in self.fresh)
        return counts


def _remove(tx: neo4j.Transaction, name: str, condition: str, ids: ArrayLike, values: ArrayLike = ()) -> int:
    query = f"{_EACH_NODE} AND {condition} REMOVE n.{quote(name)} RETURN count(*) AS done"
    return int(
        rows(tx, query, {"ids": np.asarray(ids).tolist(), "values": np.asarray(values).tolist()})[0]["done"]
    )


def with_close_values_kept(new: NodeValues, old: NodeValues, tolerance: float) -> NodeValues:
    """Return `new`, with each value of `old` in its place that is within that share of it, and of its type."""
    if new.values.dtype != old.values.dtype or new.values.dtype.kind not in "if":
        return new
    positions = pd.Index(old.ids).get_indexer(pd.Index(new.ids))
    stored = np.where(positions >= 0, old.values[positions], new.values) if len(old.ids) else new.values
    close = np.abs(stored - new.values) <= tolerance * np.abs(new.values)
    return NodeValues(new.ids, np.where(close, stored, new.values))


def changed_values(new: NodeValues, old: NodeValues) -> NodeValues:
    """Return the part of `new` that `old` lacks, or holds with another value or type."""
    positions = pd.Index(old.ids).get_indexer(pd.Index(new.ids))
    same = positions >= 0
    ours, theirs = new.values[same], old.values[positions[same]]
    if theirs.dtype == object:
        same[same] = [type(a) is type(b) and a == b for a, b in zip(ours.tolist(), theirs, strict=True)]
    else:
        same[same] = ours == theirs if ours.dtype == theirs.dtype else False
    return new.where(~same)
