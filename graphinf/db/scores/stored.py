"""What some properties hold now, and whether that is what graphinf wrote."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphinf.db.connection import Connection
from graphinf.db.read.nodes import StoredNodes
from graphinf.db.scores.ledger import Checksums, Ledger, among, key_checksums, text_checksums, value_checksums
from graphinf.db.scores.node_values import NodeValues, read_values
from graphinf.db.scores.ownership import Ownership, labels_by_score, read_ownerships
from graphinf.db.scores.value_memory import ValueMemory
from graphinf.db.source import KeyedLabel
from graphinf.neo4j_names import quote

_KnownKeys: TypeAlias = Mapping[KeyedLabel, "pd.Series[Any]"]


@dataclass(frozen=True)
class StoredProperty:
    """One property on the nodes that have the label. `checksums` are comparable with those of its ledger."""

    column: NodeValues
    ownership: Ownership | None
    checksums: Checksums
    keyed: NDArray[np.bool_]
    """Whether each node has a key that tells it from all others in a checksum. 7 and "7" do not."""
    ours_elsewhere: NDArray[np.int64] | None = None
    """The nodes whose value is ours by the record of another label, which they have or had."""
    key_checksums: "pd.Series[int] | None" = None
    """Those of the nodes' keys, if the ledger goes by the keys that the network was read with."""

    @cached_property
    def ours(self) -> NDArray[np.bool_]:
        """Which values graphinf wrote: by node and value. A key can change, and a copy of the database has new ids."""
        if self.ours_elsewhere is None:
            return self._in_ledger
        return self._in_ledger | np.isin(self.column.ids, self.ours_elsewhere)

    @cached_property
    def _in_ledger(self) -> NDArray[np.bool_]:
        if self.ownership is None:
            return np.zeros(len(self.checksums), np.bool_)
        ledger = self.ownership.ledger
        if ledger.same_as(Ledger(self.column.ids, self.checksums)):
            return np.ones(len(self.checksums), np.bool_)
        by_key = self.keyed & among(self.checksums, ledger.checksums)
        return by_key | ledger.holds_value(self.column.ids, self.checksums)

    @property
    def intact(self) -> bool:
        """Whether the nodes hold all that the last write left."""
        found = Ledger(self.column.ids, self.checksums).where(self.ours)
        return self.ownership is not None and self.ownership.complete and self.ownership.ledger.same_as(found)

    @property
    def foreign(self) -> bool:
        """Whether the property is someone else's: most of its values are not ours."""
        return bool(2 * self.ours.sum() < len(self.ours))

    @property
    def taken_over(self) -> bool:
        """Whether most of our values have been replaced, so that the few that match may do so by chance."""
        return self.foreign and (
            not self.ownership or 2 * int(self.ours.sum()) < len(self.ownership.ledger.ids)
        )

    def where(self, keep: NDArray[np.bool_]) -> "StoredProperty":
        return replace(
            self, column=self.column.where(keep), checksums=self.checksums[keep], keyed=self.keyed[keep]
        )


# By label, then by name.
StoredProperties: TypeAlias = dict[str, dict[str, StoredProperty]]


def read_on_nodes(
    nodes: StoredNodes, names: Sequence[str], memory: ValueMemory | None = None
) -> StoredProperties:
    """Like `read_by_label`, without reading the keys again if no filter has left nodes out."""
    source = nodes.source
    keys = {each: nodes.keys[each.label] for each in source.keyed_labels} if source.where is None else {}
    return read_by_label(nodes.connection, source.labels, names, keys, memory)


def read_by_label(
    connection: Connection,
    labels: Sequence[str],
    names: Sequence[str],
    keys: _KnownKeys | None = None,
    memory: ValueMemory | None = None,
) -> StoredProperties:
    found = {label: _read_label(connection, label, names, keys or {}, memory) for label in labels}
    for name in names:
        if all(each[name].ours.all() for each in found.values()):
            continue
        ours = [each[name].column.ids[each[name].ours] for each in found.values()]
        ledgers = [
            ownership.ledger
            for label in labels_by_score(connection).get(name, ())
            for ownership in read_ownerships(connection, label, [name]).values()
        ]
        for properties in found.values():
            ids, checksums = properties[name].column.ids, properties[name].checksums
            moved = [ids[ledger.holds_value(ids, checksums)] for ledger in ledgers]
            properties[name] = replace(properties[name], ours_elsewhere=np.concatenate([*ours, *moved]))
    return found


def without_other_labels(connection: Connection, label: str, name: str, column: NodeValues) -> NodeValues:
    """Leave out the values that are also on the record of another label that their nodes have."""
    for other in labels_by_score(connection).get(name, ()) if len(column.ids) else ():
        if other != label:
            theirs = _read_label(connection, other, [name], {})[name]
            column = column.outside(theirs.column.where(theirs.ours))
    return column


def _read_label(
    connection: Connection,
    label: str,
    names: Sequence[str],
    known_keys: _KnownKeys,
    memory: ValueMemory | None = None,
) -> dict[str, StoredProperty]:
    if not names:
        return {}
    ownerships = read_ownerships(connection, label, names)
    keys = {each.key for each in ownerships.values() if each.key}
    unknown = [key for key in keys if KeyedLabel(label, key) not in known_keys]
    if memory is None:
        columns = read_values(connection, label, list(dict.fromkeys([*names, *unknown])))
    else:
        columns = memory.refreshed(connection, label, names)
        columns |= read_values(connection, label, unknown) if unknown else {}

    @cache
    def checksums_of(key: str) -> "pd.Series[Any]":
        if key in unknown:
            return key_checksums(pd.Series(columns[key].values, columns[key].ids))
        return key_checksums(known_keys[KeyedLabel(label, key)])

    @cache
    def told_apart(key: str) -> "pd.Index[int]":
        return checksums_of(key).drop_duplicates(keep=False).index

    def existing(name: str) -> StoredProperty:
        column, ownership = columns[name], ownerships.get(name)
        checksums = value_checksums(column.values)
        keyed = np.zeros(len(checksums), np.bool_)
        known = None
        if ownership and ownership.key:
            by_id = checksums_of(ownership.key)
            checksums ^= by_id.reindex(column.ids, fill_value=0).to_numpy(np.uint64)
            keyed = np.isin(column.ids, told_apart(ownership.key))
            known = None if ownership.key in unknown else by_id
        return StoredProperty(column, ownership, checksums, keyed, key_checksums=known)

    return {name: existing(name) for name in names}


def find_off_label(
    connection: Connection, label: str, properties: Mapping[str, StoredProperty]
) -> dict[str, NodeValues]:
    """Find our values on nodes that have lost the label.

    A stranger with a reused id may have the same whole number by chance. So one of a node's values must be a
    fraction, or its key must be the same too.
    """
    found = {name: _off_label(connection, label, each) for name, each in properties.items()}
    same_nodes = [column.ids[same_key | (column.numbers() % 1 > 0)] for column, same_key in found.values()]
    return {
        name: without_other_labels(
            connection, label, name, column.where(np.isin(column.ids, np.concatenate(same_nodes))).once_each()
        )
        for name, (column, _) in found.items()
    }


def _off_label(
    connection: Connection, label: str, existing: StoredProperty
) -> tuple[NodeValues, NDArray[np.bool_]]:
    """Return the values that are as in the ledger, and whether their nodes' keys are."""
    ownership = existing.ownership
    if ownership is None:
        return NodeValues.of([], []), np.empty(0, np.bool_)
    missing = np.unique(ownership.ledger.ids[~np.isin(ownership.ledger.ids, existing.column.ids)])
    key = f"coalesce(n.{quote(ownership.key)}, '')" if ownership.key else "''"
    match = (
        f"MATCH (n) WHERE id(n) IN $_ids AND NOT n:{quote(label)} "
        f"WITH id(n) AS node, {key} AS key, n.{quote(ownership.property)} AS value WHERE value IS NOT NULL"
    )
    found = connection.read_columns_by_ids(match, missing, ids="node", keys="key", values="value")
    column = NodeValues.of(found["ids"], found["values"])
    checksums = value_checksums(column.values) ^ text_checksums(found["keys"])
    same_value = ownership.ledger.holds_value(column.ids, checksums)
    return column.where(same_value), ownership.ledger.holds(column.ids, checksums)[same_value]
