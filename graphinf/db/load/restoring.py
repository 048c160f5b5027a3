"""Store a whole property graph, with its own labels and types.

A file's ids are no keys, so nothing is compared with what is stored, and the labels must be empty. Their
records say `loading` until the last write. What a restore that was cut short has left is known by its mark,
and is removed before the next one begins.
"""

import hashlib
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from copy import copy
from typing import Any

import numpy as np
import pandas as pd

from graphinf.db.connection import Connection
from graphinf.db.errors import ServerError
from graphinf.db.indexes import LONGEST_INDEXED_BYTES
from graphinf.db.load.columns import storable
from graphinf.db.load.constraints import index_key, make_records_unique
from graphinf.db.load.earlier_restores import as_stored, restore_marks
from graphinf.db.load.plan import Indices
from graphinf.db.load.transactions import (
    NEW_ENDS,
    OLD_ENDS,
    LoadTransactions,
    RejectedError,
    locking,
    take_turn,
)
from graphinf.db.load_record import RECORD_LABEL, RESTORE, LoadRecord, read_record
from graphinf.neo4j_names import MARK, quote
from graphinf.property_graph.contents import PropertyGraph
from graphinf.runtime import ExternalError, GraphinfError, InputError, TransientError, option, plural, warn
from graphinf.runtime.jit import Bools

# What a finished restore is checked by, in the order in which a loss is named.
_COUNTED = {
    "node": "nodes",
    "label": "nodes with the label {name!r}",
    "type": "relationships of the type {name!r}",
    "node key": "nodes' values of {name!r}",
    "relationship key": "relationships' values of {name!r}",
}
_Counts = Counter[tuple[str, str]]


class Restore:
    """Making this checks the graph; nothing is written until `run`."""

    def __init__(self, graph: PropertyGraph, default_type: str | None = None) -> None:
        self.graph, self.labels = graph, sorted(graph.label_names)
        if not self.labels:
            raise InputError(f"Its nodes have no labels. Give them one with {option('label')}.")
        if default_type and not (graph.types == "").any():
            raise InputError(f"Every relationship has its own type, so leave out {option('type')}.")
        self.types = np.where(graph.types == "", default_type or "LINK", graph.types)
        for name in (*self.labels, *pd.unique(self.types)):
            quote(name)
        self.nodes = storable(graph.nodes.set_axis(graph.ids), "node")
        self.relationships = storable(
            graph.relationships.set_axis(range(1, len(self.types) + 1)), "relationship"
        )
        self.mark = self._fingerprint()

    def _fingerprint(self) -> str:
        digest = hashlib.sha256(repr([list(self.nodes), list(self.relationships)]).encode())
        columns = [
            self.graph.labels,
            pd.Series(self.types),
            pd.Series(self.graph.tails),
            pd.Series(self.graph.heads),
        ]
        columns += [column for table in (self.nodes, self.relationships) for _, column in table.items()]
        for column in columns:
            plain = column.map(repr) if column.dtype == object else column
            digest.update(pd.util.hash_pandas_object(plain, index=False).to_numpy().data)
        return f"{RESTORE} {digest.hexdigest()[:16]}"

    def run(self, connection: Connection) -> dict[str, Any]:
        with take_turn(connection, *self.labels) as lease:
            records = [read_record(connection, label) for label in self.labels]
            stored = self if self._is_stored(connection, records) else self._find_earlier(connection, records)
            if written := stored is None:
                remains = self._remains(connection, records)
                make_records_unique(connection)
                self._write(connection, LoadTransactions(lease, records[0].step), remains)
        (stored or self)._index_keys(connection)
        nodes, relationships = len(self.nodes), len(self.types)
        return {
            "status": "loaded" if written else "unchanged",
            "labels": self.labels,
            "types": sorted(pd.unique(self.types)),
            "nodes": nodes,
            "edges": relationships,
            "nodes_created": nodes * written,
            "relationships_created": relationships * written,
        }

    def _is_stored(self, connection: Connection, records: list[LoadRecord]) -> bool:
        """Refuse if only a part is left: what was deleted cannot be told from what stayed, as the file has no keys."""
        if any(record.unfinished == self.mark for record in records):
            return False
        found = _count_stored(connection, self.mark)
        if not found["node", ""]:
            return False
        lacking = self._count() - found
        if not lacking:
            return not any(record.unfinished for record in records)
        kind, name = min(lacking, key=lambda each: list(_COUNTED).index(each[0]))
        what = _COUNTED[kind].format(name=name)
        raise InputError(
            f"This file was restored here, but the database lacks {lacking[kind, name]:,} of its {what}. "
            "Nothing was written. To restore it anew, first delete what is left, with any changes made since: "
            + _deletion(self.mark)
        )

    def _find_earlier(self, connection: Connection, records: list[LoadRecord]) -> "Restore | None":
        """Return this file as an earlier release read it, if that is what is stored."""
        if any(record.unfinished for record in records):
            return None
        for mark in restore_marks(connection, self.labels):
            earlier = copy(self)
            earlier.nodes = as_stored(connection, "(x)", mark, self.nodes)
            earlier.relationships = as_stored(connection, "()-[x]->()", mark, self.relationships)
            earlier.mark = earlier._fingerprint()
            if earlier.mark == mark and earlier._is_stored(connection, records):
                warn(
                    "This file is stored with other types, as an earlier release guessed them, and stays so. To "
                    f"restore it anew, first delete it, with any changes made since: {_deletion(mark)}"
                )
                return earlier
        return None

    def _count(self) -> _Counts:
        counts = _Counts({("node", ""): len(self.nodes)})
        for labels, count in Counter(self.graph.labels.tolist()).items():
            counts.update({("label", label): count for label in labels})
        counts.update({("type", name): count for name, count in Counter(self.types.tolist()).items()})
        for kind, table in (("node key", self.nodes), ("relationship key", self.relationships)):
            counts.update({(kind, str(name)): int(_present(column).sum()) for name, column in table.items()})
        return counts

    def _remains(self, connection: Connection, records: list[LoadRecord]) -> list[str]:
        """Return the marks of restores that were cut short. Refuse a label that holds anything else."""
        marks = sorted({each.unfinished for each in records if each.unfinished and each.mode == RESTORE})
        for label in self.labels:
            others = f"(n:{quote(label)}) WHERE NOT coalesce(n.{MARK} IN $marks, false)"
            if connection.matches(others, {"marks": marks}):
                restored = [each for each in restore_marks(connection, [label]) if each not in marks]
                anew = "".join(
                    f" Or first delete what was restored there, with any changes made since: {_deletion(mark)}"
                    for mark in restored[:1]
                )
                raise InputError(
                    f"{label!r} already has nodes, and they are not this file's as this release reads it. A property "
                    "graph is restored only to labels that are empty. Use another database, or load one of its "
                    f"networks with {option('label')}.{anew}"
                )
        return marks

    def _write(self, connection: Connection, transactions: LoadTransactions, remains: list[str]) -> None:
        if remains and (kept := _remove(connection, transactions, remains)):
            raise InputError(
                f"{plural(kept, 'node')} of a load that did not finish cannot be removed, for relationships "
                "that were added since. Delete those, and load again."
            )
        # A file that was cut short may have had labels that this one lacks.
        stale = f"MATCH (n:{RECORD_LABEL}) WHERE n.unfinished IN $marks AND NOT n.label IN $labels DELETE n"
        transactions.run(stale, {"marks": remains, "labels": self.labels})
        transactions.store(LoadRecord(unfinished=self.mark, mode=RESTORE))
        try:
            self._create_relationships(transactions, self._create_nodes(transactions))
        except (RejectedError, ServerError) as error:
            if isinstance(error, TransientError):
                raise
            outcome = "The load has not finished."
            with suppress(GraphinfError):
                if not _remove(connection, transactions, [self.mark]):
                    transactions.store(LoadRecord())
                    outcome = "The database is as it was before this load."
            kind = InputError if isinstance(error, RejectedError) else ExternalError
            raise kind(f"{error} {outcome}") from None
        transactions.store(LoadRecord())

    def _create_nodes(self, transactions: LoadTransactions) -> Indices:
        def parameters(batch: Indices) -> dict[str, Any]:
            return {"rows": _rows(self.nodes, batch), "mark": self.mark}

        internal_ids = np.full(len(self.nodes), -1)
        for labels, nodes in _groups(self.graph.labels):
            query = f"""
                UNWIND range(0, size($rows) - 1) AS i
                CREATE (n{"".join(f":{quote(label)}" for label in labels)}) SET n = $rows[i], n.{MARK} = $mark
                RETURN collect(i) AS rows, collect(id(n)) AS ids
            """
            for batch, row in transactions.in_batches(
                "Creating nodes", query, nodes, parameters, lambda at: f"the node {str(self.graph.ids[at])!r}"
            ):
                internal_ids[batch[row["rows"]]] = row["ids"]
        return internal_ids

    def _create_relationships(self, transactions: LoadTransactions, internal_ids: Indices) -> None:
        graph, created = self.graph, 0

        def parameters(batch: Indices) -> dict[str, Any]:
            tails, heads = (internal_ids[ends[batch]].tolist() for ends in (graph.tails, graph.heads))
            return {
                "tails": tails,
                "heads": heads,
                "rows": _rows(self.relationships, batch),
                "mark": self.mark,
            }

        def describe(at: int) -> str:
            return f"the relationship {graph.ids[graph.tails[at]]} → {graph.ids[graph.heads[at]]}"

        for name, relationships in _groups(self.types):
            query = f"""
                UNWIND range(0, size($rows) - 1) AS i
                MATCH (a) WHERE id(a) = $tails[i] MATCH (b) WHERE id(b) = $heads[i]
                WITH a, b, i WHERE a.{MARK} = $mark AND b.{MARK} = $mark
                CREATE (a)-[r:{quote(name)}]->(b) SET r = $rows[i], r.{MARK} = $mark RETURN count(r) AS created
            """
            batches = transactions.in_batches(
                "Creating relationships",
                query,
                relationships,
                parameters,
                describe,
                locks=locking(NEW_ENDS, with_relationships=False),
            )
            created += sum(row["created"] for _, row in batches)
        if lost := len(self.types) - created:
            warn(f"Left out {plural(lost, 'relationship')} whose nodes were deleted during the load.")

    def _index_keys(self, connection: Connection) -> None:
        for label, key in self.graph.keys.items():
            values = (
                self.nodes[key][self.graph.has_any_label([label])] if key in self.nodes else pd.Series([None])
            )
            short = values.astype("str").str.len().max() <= LONGEST_INDEXED_BYTES // 4
            if short and values.notna().all() and values.is_unique:
                index_key(connection, label, key, unique=True)


def _deletion(mark: str) -> str:
    return f"MATCH (n {{{MARK}: '{mark}'}}) CALL (n) {{ DETACH DELETE n }} IN TRANSACTIONS"


def _count_stored(connection: Connection, mark: str) -> _Counts:
    """Count by the mark alone: a node may have no label, or have lost it."""
    nodes = f"MATCH (x) WHERE x.{MARK} = $mark"
    relationships = f"MATCH (n)-[x]->() WHERE n.{MARK} = $mark AND x.{MARK} = $mark"
    counts = _Counts()
    for match, names, kind, owner in (
        (nodes, "labels(x)", "label", "node"),
        (relationships, "[type(x)]", "type", "relationship"),
    ):
        query = f"{match} RETURN {names} AS names, keys(x) AS keys, count(*) AS count"
        for row in connection.read(query, {"mark": mark}):
            counted = [
                (owner, ""),
                *((kind, name) for name in row["names"]),
                *((f"{owner} key", key) for key in row["keys"]),
            ]
            counts.update(dict.fromkeys(counted, row["count"]))
        if not counts:
            break
    return counts


def _groups(values: Any) -> Iterator[tuple[Any, Indices]]:
    codes, distinct = pd.factorize(values)
    order = np.argsort(codes, kind="stable")
    return zip(distinct, np.split(order, np.cumsum(np.bincount(codes))[:-1]), strict=False)


def _rows(table: pd.DataFrame, batch: Indices) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = [{} for _ in batch]
    for name, column in table.iloc[batch].items():
        present = _present(column)
        for at, value in zip(np.flatnonzero(present).tolist(), column[present].tolist(), strict=True):
            rows[at][str(name)] = value
    return rows


def _present(column: "pd.Series[Any]") -> Bools:
    """Among objects, None is a gap and NaN a value."""
    if column.dtype == object:
        return np.array([value is not None for value in column.tolist()], bool)
    return column.notna().to_numpy()


def _remove(connection: Connection, transactions: LoadTransactions, marks: Iterable[str]) -> int:
    """Delete what has these marks. Return how many nodes had to stay, for relationships that others gave them."""

    def parameters(batch: Indices) -> dict[str, Any]:
        return {"ids": batch.tolist(), "marks": list(marks)}

    for pattern, free, locks in (
        ("()-[x]->()", "true", locking(OLD_ENDS)),
        ("(x)", "NOT EXISTS { (x)--() }", None),
    ):
        marked = f"MATCH {pattern} WHERE x.{MARK} IN $marks"
        ids = np.array(connection.read_columns(marked, {"marks": list(marks)}, ids="id(x)")["ids"], np.int64)
        query = f"{marked} AND id(x) IN $ids AND {free} DELETE x RETURN count(*) AS deleted"
        deleted = sum(
            row["deleted"]
            for _, row in transactions.in_batches("Taking back", query, ids, parameters, locks=locks)
        )
    return len(ids) - int(deleted)
