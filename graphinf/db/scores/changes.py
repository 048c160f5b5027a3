"""The difference between new values and stored ones, and the statements that apply it, in columns."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import neo4j
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphinf.db.connection import rows
from graphinf.db.locks import lock_of
from graphinf.db.scores.node_values import NodeValues
from graphinf.neo4j_names import quote

_EACH_NODE = "UNWIND range(0, size($ids) - 1) AS i MATCH (n) WHERE id(n) = $ids[i]"


class ValuesChangedError(Exception):
    """Someone committed values between our reading them and our locking their nodes."""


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
    """By property: values to set on nodes with the label, and values to remove from any node.

    Every column is in order of id. `keys` gives each internal id's value of the property `key`.
    `replaced` has what the nodes in `fresh` held when they were read.
    """

    label: str
    fresh: Mapping[str, NodeValues]
    stale: Mapping[str, NodeValues]
    key: str | None = None
    keys: "pd.Series[Any] | None" = None
    replaced: Mapping[str, NodeValues] = field(default_factory=dict)

    def node_ids(self) -> NDArray[np.int64]:
        kinds = (self.fresh, self.stale)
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
            kinds = ("fresh", "stale", "replaced")
            cut: dict[str, Any] = {kind: between(getattr(self, kind), ids[0], ids[-1]) for kind in kinds}
            yield replace(self, **cut), len(ids)

    def apply(self, tx: neo4j.Transaction, *, strict: bool = False) -> WriteCounts:
        """Change only values that are still as they were read, on nodes that `tx` has locked.

        A node with another value is skipped, or with `strict`, raises `ValuesChangedError`.
        """
        counts = WriteCounts()
        for name, column in self.stale.items():
            counts.removed += _remove(tx, name, column)
        on_same_nodes = defaultdict(list)
        for name, column in self.fresh.items():
            on_same_nodes[column.ids.tobytes()].append(name)
        for names in on_same_nodes.values():
            counts.add(self._set(tx, names, strict))
        if counts.skipped:
            # A node whose key or label changed would otherwise keep an old score among the new.
            for name, column in (*self.replaced.items(), *self.fresh.items()):
                left = column.where(np.isin(column.ids, sorted(counts.skipped)))
                counts.removed += _remove(tx, name, left)
        return counts

    def _set(self, tx: neo4j.Transaction, names: list[str], strict: bool) -> WriteCounts:
        ids = self.fresh[names[0]].ids
        parameters = {"ids": ids.tolist()}
        same_node = f"n:{quote(self.label)}"
        if self.key and self.keys is not None:
            parameters["keys"] = self.keys.loc[pd.Index(ids)].tolist()
            same_node += f" AND n.{quote(self.key)} = $keys[i]"
        as_read = [same_node]
        for number, name in enumerate(names):
            parameters[f"new{number}"] = self.fresh[name].values.tolist()
            old = self.replaced.get(name)
            # The two usual cases need much less of the server than a test that suits any value.
            if old is None or not len(old.ids):
                as_read.append(f"n.{quote(name)} IS NULL")
                continue
            parameters[f"old{number}"] = old.at(ids)
            are_plain = (
                old.values.dtype != object and not pd.isna(old.values).any() and np.isin(ids, old.ids).all()
            )
            value = f"$old{number}[i]"
            as_read.append(f"n.{quote(name)} = {value}" if are_plain else _holds(name, value))
        assignments = ", ".join(f"n.{quote(name)} = $new{number}[i]" for number, name in enumerate(names))
        (row,) = rows(tx, f"{_nodes_where(*as_read)} SET {assignments} RETURN count(*) AS done", parameters)
        counts = WriteCounts(written=row["done"] * len(names))
        if row["done"] < len(ids):
            as_written = (_holds(name, f"$new{number}[i]") for number, name in enumerate(names))
            same, written = (
                set(rows(tx, f"{nodes} RETURN collect(id(n)) AS ids", parameters)[0]["ids"])
                for nodes in (_nodes_where(same_node), _nodes_where(same_node, *as_written))
            )
            if strict and len(same) > row["done"]:
                raise ValuesChangedError
            counts.skipped = set(parameters["ids"]) - written
        return counts


def lock_nodes(tx: neo4j.Transaction, ids: NDArray[np.int64]) -> None:
    """Only what is read after this is sure to last until the commit."""
    rows(tx, f"UNWIND $ids AS node MATCH (n) WHERE id(n) = node {lock_of('n')}", {"ids": ids.tolist()})


def _nodes_where(*conditions: str) -> str:
    # Inside CASE, the tests cannot tempt the planner away from the seek by id.
    return f"{_EACH_NODE} AND CASE WHEN {' AND '.join(conditions)} THEN true ELSE false END"


def _holds(name: str, value: str) -> str:
    """Unlike `=`, this is true of two nulls, and of two NaNs."""
    stored = f"n.{quote(name)}"
    both_nan = f"{stored} <> {stored} AND {value} <> {value}"
    return f"coalesce({stored} = {value} OR {both_nan}, {stored} IS NULL AND {value} IS NULL)"


def _remove(tx: neo4j.Transaction, name: str, column: NodeValues) -> int:
    query = f"{_nodes_where(_holds(name, '$values[i]'))} REMOVE n.{quote(name)} RETURN count(*) AS done"
    return int(rows(tx, query, {"ids": column.ids.tolist(), "values": column.values.tolist()})[0]["done"])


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
