"""The scores that were last read or written, so that the next read fetches only the buckets that changed."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphinf.db.connection import Connection
from graphinf.db.read.buckets import BUCKET_SIZE, ids_in, in_buckets, sums_here, sums_on_server
from graphinf.db.scores.node_values import NodeValues, read_values
from graphinf.neo4j_names import quote

# Sums of floats differ by their order of adding.
_ROUNDING = 1e-13
_MOST_UNCHECKED_IN_A_ROW = 3


class ValueMemory:
    """A change that it misses is still not overwritten, since a write compares each value under its lock."""

    def __init__(self) -> None:
        self._held: dict[tuple[str, str], NodeValues] = {}
        self._replaced: defaultdict[tuple[str, str], set[int]] = defaultdict(set)
        self._unchecked: Counter[str] = Counter()
        self._trusted: set[str] = set()

    def remember(self, label: str, name: str, column: NodeValues) -> None:
        self._held[label, name] = column

    def count_replaced(self, label: str, name: str, ids: NDArray[np.int64]) -> int:
        """Add to the nodes on which someone else has changed our value, and return their number."""
        self._replaced[label, name].update(ids.tolist())
        return len(self._replaced[label, name])

    def trust_once(self) -> None:
        """Let a label's next read go unchecked, unless the last few did. The caller must soon read again."""
        self._trusted = {
            label for label, _ in self._held if self._unchecked[label] < _MOST_UNCHECKED_IN_A_ROW
        }

    def forget(self) -> None:
        self._held.clear()
        self._trusted.clear()

    def refreshed(self, connection: Connection, label: str, names: Sequence[str]) -> dict[str, NodeValues]:
        """Give what `read_values` would."""
        if all((label, name) in self._held for name in names):
            columns = {name: self._held[label, name] for name in names}
            if label in self._trusted:
                self._trusted.remove(label)
                self._unchecked[label] += 1
                return columns
            changed = _changed_buckets(connection, label, columns)
            for name, fresh in read_values(connection, label, names, ids_in(changed)).items():
                columns[name] = columns[name].where(~in_buckets(columns[name].ids, changed)).merged(fresh)
        else:
            columns = read_values(connection, label, names)
        del self._unchecked[label]
        self._held |= {(label, name): column for name, column in columns.items()}
        return columns


def _changed_buckets(connection: Connection, label: str, columns: dict[str, NodeValues]) -> "pd.Index[int]":
    """Values are divided by their place in the bucket plus π, so that no exchange of whole numbers cancels out."""
    values = "".join(f", n.{quote(name)} AS v{i}" for i, name in enumerate(columns))
    aggregates = {f"size{i}": f"count(v{i})" for i in range(len(columns))}
    aggregates |= {f"total{i}": f"sum(toFloatOrNull(v{i}) / place)" for i in range(len(columns))}
    clauses = f"MATCH (n:{quote(label)}) WITH id(n) AS node, id(n) % {BUCKET_SIZE} + pi() AS place{values}"
    there = sums_on_server(connection, clauses, {}, **aggregates)
    changed = there.index[:0]
    for i, column in enumerate(columns.values()):
        numbers = column.numbers()
        terms = np.nan_to_num(numbers, posinf=0, neginf=0) / (column.ids % BUCKET_SIZE + np.pi)
        here = sums_here(column.ids, total=terms, scale=np.abs(terms), odd=~np.isfinite(numbers))
        both = here.join(there[[f"size{i}", f"total{i}"]], how="outer").fillna(
            {"size": 0, "total": 0, "scale": 0, "odd": 0}
        )
        close = (both["total"] - both[f"total{i}"]).abs() <= _ROUNDING * both["scale"]
        changed = changed.union(
            both.index[~(close & (both["size"] == both[f"size{i}"]) & (both["odd"] == 0))]
        )
    return changed
