"""What some properties hold now, and whether that is what graphinf wrote."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphinf.store.connection import Connection
from graphinf.store.ledger import Ledger, Marks, text_marks, value_marks
from graphinf.store.names import quote
from graphinf.store.nodes import BATCH
from graphinf.store.ownership import Claim, owners, read_claims

_PLAIN_TYPES: dict[type, Any] = {float: np.float64, int: np.int64, bool: np.bool_}


class Column(NamedTuple):
    """One property's values, on the nodes with these internal ids."""

    ids: NDArray[np.int64]
    values: NDArray[Any]

    @classmethod
    def of(cls, ids: list[int], values: list[Any]) -> "Column":
        kinds = set(map(type, values))
        dtype = _PLAIN_TYPES.get(kinds.pop(), object) if len(kinds) == 1 else object
        return cls(np.array(ids, np.int64), np.fromiter(values, dtype, len(values)))

    def where(self, keep: Any) -> "Column":
        return Column(self.ids[keep], self.values[keep])


@dataclass(frozen=True)
class Holding:
    """One property on the nodes that have the label. `marks` are comparable with those of the claim."""

    column: Column
    claim: Claim | None
    marks: Marks

    @cached_property
    def ours(self) -> NDArray[np.bool_]:
        """Which values graphinf wrote. They are known by key or by id: a key can change, and a copy has new ids."""
        if self.claim is None:
            return np.zeros(len(self.marks), np.bool_)
        if np.array_equal(self.marks, self.claim.ledger.marks):
            return np.ones(len(self.marks), np.bool_)
        ledger = self.claim.ledger
        return np.isin(self.marks, ledger.marks) | ledger.holds_value(self.column.ids, self.marks)

    @property
    def intact(self) -> bool:
        """Whether the nodes hold all that the last write left."""
        found = Ledger(self.column.ids, self.marks).where(self.ours)
        return self.claim is not None and self.claim.complete and self.claim.ledger.same_as(found)

    @property
    def foreign(self) -> bool:
        """Whether the property is someone else's: most of its values are not ours."""
        return bool(2 * self.ours.sum() < len(self.ours))

    @property
    def taken_over(self) -> bool:
        """Whether most of our values have been replaced, so that the few that match may do so by chance."""
        return self.foreign and (self.claim is None or bool(2 * self.ours.sum() < len(self.claim.ledger.ids)))

    def where(self, keep: NDArray[np.bool_]) -> "Holding":
        return Holding(self.column.where(keep), self.claim, self.marks[keep])


def survey(connection: Connection, label: str, names: Sequence[str]) -> dict[str, Holding]:
    claims = read_claims(connection, label, names)

    def read(name: str) -> Column:
        (row,) = connection.read(
            f"MATCH (n:{quote(label)}) WITH id(n) AS node, n.{quote(name)} AS value WHERE value IS NOT NULL "
            "RETURN collect(node) AS nodes, collect(value) AS values"
        )
        return Column.of(row["nodes"], row["values"])

    @cache
    def key_marks(key: str) -> "pd.Series[Any]":
        keys = _once_each(read(key))
        return pd.Series(text_marks(keys.values.tolist()), keys.ids)

    def holding(name: str) -> Holding:
        column, claim = _once_each(read(name)), claims.get(name)
        marks = value_marks(column.values)
        if claim and claim.key:
            marks ^= key_marks(claim.key).reindex(column.ids, fill_value=0).to_numpy(np.uint64)
        return Holding(column, claim, marks)

    return {name: holding(name) for name in names}


def _once_each(column: Column) -> Column:
    """Sort by id. A scan of an index can meet a node twice if its value changes meanwhile."""
    return column.where(np.unique(column.ids, return_index=True)[1])


def strays(connection: Connection, label: str, holding: Holding) -> Column:
    """Find our values on nodes that have lost the label: same id, same key, same value."""
    claim = holding.claim
    if claim is None:
        return Column.of([], [])
    missing = np.setdiff1d(claim.ledger.ids, holding.column.ids)
    # Under another label that has this score, the value is that label's business.
    labels = owners(connection).get(claim.property, [label]) if len(missing) else []
    key = f"coalesce(n.{quote(claim.key)}, '')" if claim.key else "''"
    query = (
        "MATCH (n) WHERE id(n) IN $ids AND none(name IN labels(n) WHERE name IN $labels) "
        f"WITH id(n) AS node, {key} AS key, n.{quote(claim.property)} AS value WHERE value IS NOT NULL "
        "RETURN node, key, value"
    )
    found = [
        row
        for start in range(0, len(missing), BATCH)
        for row in connection.read(query, {"ids": missing[start : start + BATCH].tolist(), "labels": labels})
    ]
    column = Column.of([row["node"] for row in found], [row["value"] for row in found])
    marks = value_marks(column.values) ^ text_marks(row["key"] for row in found)
    return _once_each(column.where(claim.ledger.holds(column.ids, marks)))
