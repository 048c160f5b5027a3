"""Read a source's nodes in columns: their internal ids, keys and properties."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import neo4j
import numpy as np
import pandas as pd

from graphinf.db.connection import Connection, open_idle_transactions
from graphinf.db.errors import StaleReadError
from graphinf.db.read.checking import blamed_on, check_read_only
from graphinf.db.read.keyless import excuse, unusable
from graphinf.db.read.text_numbers import advise_on_filter
from graphinf.db.schema import sample_properties
from graphinf.db.source import KeyedLabel, ResolvedSource
from graphinf.graph.keys import Keys
from graphinf.neo4j_names import any_of, quote
from graphinf.runtime import InputError, suggest
from graphinf.runtime.jit import Ints


@dataclass(frozen=True)
class StoredNodes:
    """The nodes that a source selects, whether or not they have edges: all that a write must know of a network.

    Neo4j reuses internal ids, so a write checks the keys.
    """

    connection: Connection
    source: ResolvedSource
    keys: Keys
    keyless: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    """The internal ids of the nodes that were left out, since their key is missing or unusable."""
    id_hold: str | None = None
    """The idle transaction that keeps internal ids from being reused, where nodes have no key."""

    @property
    def are_keyed(self) -> bool:
        return all(each.key is not None for each in self.source.keyed_labels)

    def confirm_ids(self, tx: neo4j.Transaction) -> None:
        """Raise if nodes without a key may have passed their ids on since they were read.

        `tx` holds the nodes' locks, so it asks the server itself, and waits for no other connection.
        """
        if self.id_hold is not None and self.id_hold not in open_idle_transactions(tx):
            raise StaleReadError(
                "The connection broke since the nodes were read, so their element ids may name other nodes "
                "by now. Run it again, or give the nodes a key."
            )


def by_internal_id(labels: Sequence[str], variable: str = "n") -> str:
    """Return the clauses that find the nodes, with one of these labels, whose internal ids are in `$_ids`."""
    labelled = f" AND {variable}{any_of(labels)}" if labels else ""
    return f"MATCH ({variable}) WHERE id({variable}) IN $_ids{labelled}"


def read_nodes(connection: Connection, source: ResolvedSource) -> StoredNodes:
    """Read the nodes that pass the filter, and no edge. A few without a usable key are left out, with a warning."""
    found = _read_keys(connection, source)
    keyless = np.empty(0, np.int64)
    for nodes in source.keyed_labels:
        own = found[nodes.label]
        left_out = own[unusable(own, as_text=len(found) > 1)]
        if len(left_out):
            # Reads are not snapshots: a node that is being deleted can look as if it had no key.
            suspects = {"_ids": left_out.index.tolist()}
            again = _keys(connection, nodes, by_internal_id([nodes.label]), suspects)
            own = pd.concat([own.drop(left_out.index).astype(object), again.astype(object)])
            left_out = own[unusable(own, as_text=len(found) > 1)]
            excuse(connection, nodes, own, left_out)
            found[nodes.label] = own
            keyless = np.union1d(keyless, left_out.index)
    return StoredNodes(
        connection, source, {label: _without(own, keyless) for label, own in found.items()}, keyless
    )


def _without(keys: "pd.Series[Any]", internal_ids: Ints) -> "pd.Series[Any]":
    """What is left has the type that it would have if those nodes had never been there."""
    left = keys[~keys.index.isin(internal_ids)] if len(internal_ids) else keys
    return _as_series(left.tolist(), left.index.to_numpy()) if left.dtype == object else left


def _read_keys(connection: Connection, source: ResolvedSource) -> dict[str, "pd.Series[Any]"]:
    if source.where is None:
        return {each.label: _read_label(connection, source, each) for each in source.keyed_labels}
    check_read_only(
        connection, "The filter", f"MATCH (n) WHERE {source.condition} RETURN 1", source.parameters
    )
    with blamed_on("The filter"):
        keys = {each.label: _read_label(connection, source, each) for each in source.keyed_labels}
    if not any(map(len, keys.values())):
        known = ", ".join(sorted(sample_properties(connection, f"(x{any_of(source.labels)})"))[:20])
        raise InputError(
            f"No {source.title} passes the filter {source.where!r}. Their properties: {known or 'none'}."
            + advise_on_filter(connection, source)
        )
    return keys


def _read_label(connection: Connection, source: ResolvedSource, nodes: KeyedLabel) -> "pd.Series[Any]":
    match = f"MATCH (n:{quote(nodes.label)}) WHERE {source.condition}"
    return _keys(connection, nodes, match, source.parameters or {})


def _keys(
    connection: Connection, nodes: KeyedLabel, match: str, parameters: Mapping[str, Any]
) -> "pd.Series[Any]":
    row = connection.read_columns(
        f"{match} WITH id(n) AS node, {nodes.key_of('n')} AS key",
        parameters,
        nodes="CASE WHEN key IS NOT NULL THEN node END",
        keys="key",
        keyless="CASE WHEN key IS NULL THEN node END",
    )
    internal_ids = np.array(row["nodes"] + row["keyless"], np.int64)
    keys = _as_series(row["keys"] + [None] * len(row["keyless"]), internal_ids)
    # A scan of an index can meet a node twice if its value changes meanwhile.
    return keys if keys.index.is_unique else keys[~keys.index.duplicated()]


def _as_series(keys: list[Any], internal_ids: Ints) -> "pd.Series[Any]":
    kinds = set(map(type, keys))
    if kinds == {int}:
        return pd.Series(np.array(keys, np.int64), internal_ids)
    if kinds in ({str}, {float}):
        return pd.Series(keys, internal_ids)
    return pd.Series(np.fromiter(keys, object, len(keys)), internal_ids, dtype=object)


def read_properties(
    connection: Connection, labels: Sequence[str], internal_ids: Any, names: Sequence[str]
) -> pd.DataFrame:
    """Return a column for each property, with a row for each internal id in turn; null where it is unset."""
    wanted = pd.Index(internal_ids)
    columns = {f"n{i}": f"CASE WHEN p{i} IS NOT NULL THEN node END" for i in range(len(names))}
    columns |= {f"v{i}": f"p{i}" for i in range(len(names))}
    values = "".join(f", n.{quote(name)} AS p{i}" for i, name in enumerate(names))
    clauses = f"{by_internal_id(labels)} WITH id(n) AS node{values}"
    found = connection.read_columns_by_ids(clauses, internal_ids, **columns)

    def column(i: int) -> "pd.Series[Any]":
        return pd.Series(found[f"v{i}"], np.array(found[f"n{i}"], np.int64)).reindex(wanted)

    return pd.DataFrame({name: column(i) for i, name in enumerate(names)}, index=wanted)


def require_properties(connection: Connection, labels: Sequence[str], names: Sequence[str]) -> None:
    for name in names:
        if not connection.matches(f"(n{any_of(labels)}) WHERE n.{quote(name)} IS NOT NULL"):
            hint = suggest(name, sample_properties(connection, f"(x{any_of(labels)})"))
            raise InputError(f"No {'|'.join(labels)} has the property {name!r}.{hint}")
