"""The difference between what a label holds and what it is to hold. Nothing here writes."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphinf.db.connection import IDS_PER_READ, Connection
from graphinf.db.load.rules import LoadTarget
from graphinf.db.load_record import LoadRecord
from graphinf.db.read.time_kinds import NUMBER, ZONED, microseconds_of
from graphinf.graph.ids import exact_index
from graphinf.neo4j_names import MARK, quote
from graphinf.runtime import InputError, option, plural, progress_bar, spans

Indices: TypeAlias = NDArray[np.int64]

_IDS_AT_ONCE = 2_000_000
_TIMES = ("time", "end_time")


@dataclass(frozen=True)
class LoadPlan:
    """Nodes and edges are positions in the graph; `ids` are Neo4j's internal ones."""

    target: LoadTarget
    keys: "pd.Index[Any]"
    """Each node's key as it is, or will be, stored."""
    node_ids: Indices
    """-1 for a node that is not stored yet."""
    nodes_to_update: Indices
    node_ids_to_delete: Indices
    edges_to_create: Indices
    edges_to_update: Indices
    relationship_ids_to_update: Indices
    relationship_ids_to_delete: Indices
    nodes_kept: int
    """Those that the graph lacks, but that are not a load's to delete."""
    weights_kept: int
    """Those that differ from the graph's, on relationships that no load made."""
    shares_label: bool
    """Whether any of the label's nodes was made by someone else."""

    @property
    def nodes_to_create(self) -> Indices:
        return np.flatnonzero(self.node_ids < 0)

    @property
    def is_empty(self) -> bool:
        nodes = (self.nodes_to_create, self.nodes_to_update, self.node_ids_to_delete)
        edges = (self.edges_to_create, self.edges_to_update, self.relationship_ids_to_delete)
        return not any(map(len, nodes + edges))

    def changes_nothing(self, record: LoadRecord) -> bool:
        return self.is_empty and self.target.after == replace(record, step=0)


def count_nodes(connection: Connection, label: str) -> int:
    return int(connection.read(f"MATCH (n:{quote(label)}) RETURN count(n) AS nodes")[0]["nodes"])


def plan_load(connection: Connection, target: LoadTarget, node_count: int) -> LoadPlan:
    with progress_bar(f"Comparing with {target.label}", None):
        stored = _stored_nodes(connection, target, node_count)
        matched, surplus = stored[stored.node >= 0], stored[stored.node < 0]
        node_ids = np.full(target.columns.graph.node_count, -1, np.int64)
        node_ids[matched.node] = matched.index
        keys = _keys_to_store(target.columns.graph.ids, stored, matched)
        doomed = _deletable(connection, target, surplus.index[surplus.ours & target.exact].to_numpy())
        return LoadPlan(
            target,
            keys,
            node_ids,
            _outdated_nodes(connection, target, keys, node_ids),
            doomed,
            **_compare_relationships(connection, target, stored),
            nodes_kept=len(surplus) - len(doomed) if target.exact else 0,
            shares_label=not stored.ours.all(),
        )


def _ours(variable: str) -> str:
    return f"coalesce({variable}.{MARK} = $label, false)"


def join_indices(parts: Iterable[Any]) -> Indices:
    return np.concatenate([np.empty(0, np.int64), *(np.asarray(part, np.int64) for part in parts)])


def _stored_nodes(connection: Connection, target: LoadTarget, node_count: int) -> pd.DataFrame:
    """Return each stored node's `key`, `ours`, out-`degree` and `node` (its position, or -1), by internal id."""
    label, key = quote(target.label), f"n.{quote(target.network.key)}"
    shares = -(-node_count // _IDS_AT_ONCE)
    listing = f"MATCH (n:{label}) WHERE id(n) % $shares = $share"
    listed = (
        connection.read_columns(listing, {"shares": shares, "share": i}, ids="id(n)") for i in range(shares)
    )
    batches = connection.read_batches_by_ids(
        f"UNWIND $_ids AS wanted MATCH (n) WHERE id(n) = wanted AND n:{label} WITH n, {key} AS stored",
        np.sort(join_indices(each["ids"] for each in listed)),
        {"label": target.label},
        id="id(n)",
        ours=_ours("n"),
        degree="COUNT { (n)-->() }",
        # Nulls are dropped, so false stands for a key that is missing or of no use.
        key="CASE WHEN stored IS NOT NULL AND stored IS :: STRING | INTEGER | FLOAT THEN stored ELSE false END",
    )
    parts = list(map(_node_table, batches))
    stored = pd.concat(parts) if parts else _node_table({"id": [], "ours": [], "degree": [], "key": []})
    keyed = stored.key.notna().to_numpy()
    nodes = np.full(len(stored), -1)
    graph, keys = target.columns.graph, exact_index(stored.key[keyed])
    # The text "7" stands for the number 7 only where that is not stored too.
    exact, alike = graph.ids.get_indexer(keys), graph.locate(keys)
    nodes[keyed] = np.where((exact < 0) & np.isin(alike, exact), -1, alike)
    stored["node"] = nodes
    _check_keys(target, stored)
    return stored


def _node_table(row: dict[str, Any]) -> pd.DataFrame:
    ids = np.array(row["id"], np.int64)
    keys = pd.Series(exact_index([None if key is False else key for key in row["key"]]), ids)
    ours, degree = np.array(row["ours"], bool), np.array(row["degree"], np.int64)
    return pd.DataFrame({"key": keys, "ours": ours, "degree": degree}, ids)


def _check_keys(target: LoadTarget, stored: pd.DataFrame) -> None:
    key, others = target.network.key, stored.key[~stored.ours]
    if len(others) and others.isna().all() and all(each.key != key for each in target.during.networks):
        raise InputError(
            f"None of the {plural(len(others), f'{target.label} node')} already there has the key {key!r}. "
            f"Name theirs with {option('key')}, or choose another {option('label')}."
        )
    repeated = stored.key[(stored.node >= 0) & stored.node.duplicated()]
    if len(repeated):
        raise InputError(
            f"The key {key!r} is repeated: several {target.label} nodes have {repeated.iloc[0]!r}. "
            f"Choose another with {option('key')}."
        )


def _keys_to_store(ids: "pd.Index[Any]", stored: pd.DataFrame, matched: pd.DataFrame) -> "pd.Index[Any]":
    """One file may name a node 7 and the next "7". What is stored decides."""
    if stored.empty or stored.key.dtype == ids.dtype != object:
        return ids
    as_text = pd.api.types.infer_dtype(stored.key) == "string" and ids.map(str).is_unique
    keys = (ids.map(str) if as_text else ids).to_numpy(object, copy=True)
    keys[matched.node] = matched.key
    return exact_index(keys)


def attribute_changes(target: LoadTarget) -> tuple[str, list[tuple[str, str]]]:
    """Return the clauses that find each node `n` of a batch, and each property with its value to be.

    The graph's value wins on a node that a load made. On any other node, it only fills a gap.
    """
    finding = (
        "UNWIND range(0, size($ids) - 1) AS i MATCH (n) WHERE id(n) = $ids[i] "
        f"WITH n, i, {_ours('n')} AS ours WHERE n:{quote(target.label)} AND n.{quote(target.network.key)} = $keys[i]"
    )
    changes = []
    for column, name in enumerate(target.attributes):
        old, new = f"n.{quote(name)}", f"$columns[{column}][i]"
        winner = new if target.exact else f"coalesce({new}, {old})"
        changes.append((old, f"CASE WHEN ours THEN {winner} ELSE coalesce({old}, {new}) END"))
    return finding, changes


def node_parameters(
    target: LoadTarget, keys: "pd.Index[Any]", node_ids: Indices, nodes: Indices
) -> dict[str, Any]:
    return {
        "label": target.label,
        "ids": node_ids[nodes].tolist(),
        "keys": keys[nodes].tolist(),
        "columns": [target.columns.values(name, nodes) for name in target.attributes],
    }


def _outdated_nodes(
    connection: Connection, target: LoadTarget, keys: "pd.Index[Any]", node_ids: Indices
) -> Indices:
    if not target.attributes:
        return join_indices([])
    finding, changes = attribute_changes(target)
    pairs = ", ".join(f"[{old}, {new}]" for old, new in changes)
    query = f"""
        {finding} WITH i, [{pairs}] AS pairs
        WHERE any(pair IN pairs WHERE NOT coalesce(pair[0] = pair[1], pair[0] IS NULL AND pair[1] IS NULL))
        RETURN collect(i) AS outdated
    """
    stored = np.flatnonzero(node_ids >= 0)
    return join_indices(
        nodes[connection.read(query, node_parameters(target, keys, node_ids, nodes))[0]["outdated"]]
        for nodes in (stored[start:stop] for start, stop in spans(len(stored), IDS_PER_READ))
    )


def _deletable(connection: Connection, target: LoadTarget, ids: Indices) -> Indices:
    """Of nodes that a load made, return those with no other label and no relationship that will stay."""
    query = f"""
        UNWIND $_ids AS wanted MATCH (n) WHERE id(n) = wanted AND size(labels(n)) = 1 AND NOT EXISTS {{
            MATCH (n)-[r]-(m) WHERE NOT ({_ours("r")} AND m:{quote(target.label)}) OR type(r) IN $other_types
        }}
    """
    constants = {"label": target.label, "other_types": target.other_types}
    return join_indices(
        each["ids"] for each in connection.read_batches_by_ids(query, ids, constants, ids="id(n)")
    )


def _stored_relationships(
    connection: Connection, target: LoadTarget, stored: pd.DataFrame
) -> Iterator[pd.DataFrame]:
    """Yield, in batches of bounded size, the relationships that the load may keep, change or delete."""
    name = target.network.weight
    weight = f"coalesce(toFloatOrNull(r.{quote(name)}), -1.0)" if name else "1.0"
    query = f"""
        UNWIND $ids AS wanted MATCH (a) WHERE id(a) = wanted MATCH (a)-[r]->(b:{quote(target.label)})
        WHERE type(r) = $type OR ({_ours("r")} AND NOT type(r) IN $other_types)
    """
    columns = {"id": "id(r)", "tail": "id(a)", "head": "id(b)", "ours": _ours("r")}
    columns |= {"typed": "type(r) = $type", "weight": weight}
    for column, stored_as in zip(_TIMES, target.network.time_properties, strict=False):
        time = f"r.{quote(stored_as)}"
        kind, number = NUMBER.type, f"toFloat({time})"
        if target.columns.are_dated:
            kind, number = ZONED.type, f"toFloat({microseconds_of(time)})"
        columns[column] = f"CASE WHEN {time} IS :: {kind} THEN {number} ELSE NaN END"
    constants = {"label": target.label, "type": target.network.type, "other_types": target.other_types}
    degrees = stored.degree[(stored.degree > 0) & ((stored.node >= 0) | target.exact)]
    for _, batch in degrees.groupby(degrees.cumsum() // IDS_PER_READ):
        row = connection.read_columns(query, {"ids": batch.index.tolist(), **constants}, **columns)
        if row["id"]:
            yield pd.DataFrame({name: np.array(column) for name, column in row.items()})


class _ContactFinder:
    """Pairs each stored relationship with one contact of the same pair and time. Equal ones go by end, then weight."""

    def __init__(self, pairs: Indices, times: NDArray[Any]) -> None:
        self._instants = pd.Index(np.unique(times.astype(np.float64)))
        firsts = np.searchsorted(pairs, pairs[:-1])
        self._codes = np.append(self._code(firsts, times), np.iinfo(np.int64).max)

    def _code(self, firsts: Indices, times: Any) -> Indices:
        """A pair goes by its first contact. A time that no contact has gets a code that none has."""
        instants = self._instants.get_indexer(pd.Index(times, dtype=np.float64))
        return firsts * (len(self._instants) + 1) + instants + 1

    def find(self, firsts: Indices, found: pd.DataFrame, wanted: NDArray[np.bool_]) -> Indices:
        """Return a contact for each relationship, or -1. Only the `wanted` ones are `found`."""
        codes = self._code(firsts[wanted], found.time)
        order = np.lexsort((found.weight, found.get("end_time", found.time), codes))
        codes = codes[order]
        repeats = np.arange(len(codes)) - np.searchsorted(codes, codes)
        places = (np.searchsorted(self._codes, codes) + repeats).clip(max=len(self._codes) - 1)
        contacts = np.full(len(wanted), -1)
        contacts[np.flatnonzero(wanted)[order]] = np.where(self._codes[places] == codes, places, -1)
        return contacts


def _compare_relationships(
    connection: Connection, target: LoadTarget, stored: pd.DataFrame
) -> dict[str, Any]:
    columns, size = target.columns, target.columns.graph.node_count
    # The last code matches nothing, and keeps every search within bounds.
    codes = np.append(columns.tails.astype(np.int64) * size + columns.heads, size * size)
    contacts = _ContactFinder(codes, columns.time_numbers()[0]) if columns.times else None
    missing = np.ones(len(columns.tails), bool)
    changed_edges, changed_ids, doomed, weights_kept = [], [], [], 0
    for found in _stored_relationships(connection, target, stored):
        tails, heads = (stored.node.reindex(found[end], fill_value=-1).to_numpy() for end in ("tail", "head"))
        if not target.network.directed:
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        edges = np.searchsorted(codes, tails * size + heads)
        wanted = found.typed & (np.minimum(tails, heads) >= 0) & (codes[edges] == tails * size + heads)
        wanted &= ~(found.ours & target.rebuild)
        if contacts is not None:
            edges = contacts.find(edges, found[wanted], wanted.to_numpy())
            wanted &= edges >= 0
        missing[edges[wanted]] = False
        doomed.append(found.id[found.ours & ~wanted & target.exact])
        if target.network.weight or target.network.edge_end:
            found, edges = found[wanted], edges[wanted]
            differs = found.weight != columns.weights[edges]
            if target.network.edge_end:
                differs |= found.end_time != columns.time_numbers()[1][edges]
            changed_edges.append(edges[differs & found.ours])
            changed_ids.append(found.id[differs & found.ours])
            weights_kept += int((differs & ~found.ours).sum())
    return {
        "edges_to_create": np.flatnonzero(missing),
        "edges_to_update": join_indices(changed_edges),
        "relationship_ids_to_update": join_indices(changed_ids),
        "relationship_ids_to_delete": join_indices(doomed),
        "weights_kept": weights_kept,
    }
