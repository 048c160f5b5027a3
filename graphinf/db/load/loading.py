"""Store a graph under a label.

Every load compares the graph with what the label holds, and writes the difference. So a repeated load
writes nothing, and a rerun finishes an interrupted one. The label's record says `loading` from before the
first write until after the last.
"""

import time
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from graphinf.db.connection import Connection
from graphinf.db.load.plan import (
    Indices,
    LoadPlan,
    attribute_changes,
    count_nodes,
    node_parameters,
    plan_load,
)
from graphinf.db.load.rules import LoadMode, LoadRequest, choose_target
from graphinf.db.load.transactions import (
    LoadTransactions,
    OvertakenError,
    drop_key_index,
    index_key,
    make_records_unique,
)
from graphinf.db.load_record import MARK, LoadRecord, read_record
from graphinf.db.quoting import quote
from graphinf.db.scores.ownership import labels_by_score
from graphinf.graph.core import Graph
from graphinf.runtime.errors import InputError
from graphinf.runtime.notes import note, plural, warn

# A load that has been silent for this long is taken for dead. If it was not, its next write fails.
_PATIENCE_SECONDS = 8.0
_POLL_SECONDS = 0.25
_COUNTS = [
    f"{what}_{how}" for what in ("nodes", "relationships") for how in ("created", "updated", "deleted")
]


def load_graph(
    connection: Connection,
    graph: Graph,
    label: str,
    *,
    type: str | None = None,
    key: str | None = None,
    weight: str | None = None,
    mode: LoadMode = "create",
) -> dict[str, Any]:
    """Store the graph, and return `status` (loaded or unchanged), the names used, and counts.

    Names default to those the label was loaded with, or else to LINK, id and weight.
    """
    plan, steps = _begin(connection, LoadRequest(graph, label, type, key, weight, mode))
    target, counts = plan.target, dict.fromkeys(_COUNTS, 0)
    if steps:
        for old_key in {each.key for each in target.during.networks} - {target.network.key}:
            drop_key_index(connection, label, old_key)
        counts |= _Writer(steps, plan).write()
        steps.store(target.after)
    # An index is built faster over stored nodes than kept up while they arrive. Others' labels get no new rule.
    index_key(connection, label, target.network.key, unique=not plan.shares_label)
    _tell_what_was_kept(plan)
    return {
        "status": "loaded" if steps else "unchanged",
        "label": label,
        **asdict(target.network),
        "nodes": graph.node_count,
        "edges": graph.edge_count,
        **counts,
    }


def _begin(connection: Connection, request: LoadRequest) -> tuple[LoadPlan, LoadTransactions | None]:
    """Plan the load and, unless there is nothing to do, claim the label. Start over if a rival got in first."""
    while True:
        record = _record_when_idle(connection, request.label)
        try:
            plan = _plan(connection, request, record)
        except InputError:
            if read_record(connection, request.label).step == record.step:
                raise
            continue
        if plan.is_empty and plan.target.after == replace(record, step=0, idle_seconds=0):
            return plan, None
        make_records_unique(connection)
        steps = LoadTransactions(connection, request.label, record.step)
        try:
            steps.store(plan.target.during)
        except OvertakenError:
            continue
        return plan, steps


def _record_when_idle(connection: Connection, label: str) -> LoadRecord:
    told = False
    while (record := read_record(connection, label)).unfinished and record.idle_seconds < _PATIENCE_SECONDS:
        if not told:
            note(f"Another load of {label} is running, or has just been cut short. Waiting.")
            told = True
        time.sleep(_POLL_SECONDS)
    return record


def _plan(connection: Connection, request: LoadRequest, record: LoadRecord) -> LoadPlan:
    node_count = count_nodes(connection, request.label)
    # A record outlives nodes that the user has deleted, and then says nothing. A swap may itself have got that far.
    resumes_swap = record.mode == request.mode == "replace"
    remembered = record if node_count or resumes_swap else LoadRecord()
    scores = [
        name for name, labels in labels_by_score(connection).items() if node_count and request.label in labels
    ]
    for name in (name for name in scores if name in request.graph.attributes):
        raise InputError(
            f"The node attribute {name!r} is a score that graphinf keeps on {request.label}. "
            "Rename the column, or `graphinf clean` the label first."
        )
    attributes = tuple(name for name in remembered.attributes if name not in scores)
    target = choose_target(request, replace(remembered, attributes=attributes))
    taken = request.mode == "create" and node_count and not record.unfinished
    plan = None if taken and not record.networks else plan_load(connection, target, node_count)
    if plan is None or (taken and not plan.is_empty):
        raise InputError(
            f"{request.label!r} already has {plural(node_count, 'node')}, and is not this network. "
            "Add to it with --append, swap it with --replace, or choose another --label."
        )
    return plan


def _tell_what_was_kept(plan: LoadPlan) -> None:
    if plan.nodes_kept and not plan.target.other_types:
        warn(
            f"Kept {plural(plan.nodes_kept, f'{plan.target.label} node')} that this network lacks. Load deletes "
            "only nodes that it made, and that have no other label or relationship."
        )
    if plan.weights_kept:
        warn(f"Kept the weight of {plural(plan.weights_kept, 'relationship')} that load did not make.")


class _Writer:
    """Carries out a plan. Neo4j reuses internal ids, so each query also checks the key or the mark."""

    def __init__(self, steps: LoadTransactions, plan: LoadPlan) -> None:
        self.steps, self.plan, self.target = steps, plan, plan.target
        self.node_ids = plan.node_ids.copy()
        self.label, self.key = quote(plan.target.label), quote(plan.target.network.key)
        self.weight = plan.target.network.weight and quote(plan.target.network.weight)

    def write(self) -> dict[str, int]:
        # Creation comes last, so that no id in the plan can have passed to something that has our mark.
        return {
            "relationships_deleted": self._delete_relationships(),
            "nodes_deleted": self._delete_nodes(),
            "relationships_updated": self._update_relationships(),
            "nodes_updated": self._update_nodes(),
            "nodes_created": self._create_nodes(),
            "relationships_created": self._create_relationships(),
        }

    def _count(
        self, doing: str, query: str, items: Indices, parameters: Callable[[Any], Mapping[str, Any]]
    ) -> int:
        batches = self.steps.in_batches(doing, f"{query} RETURN count(*) AS done", items, parameters)
        return sum(row["done"] for _, row in batches)

    def _node_parameters(self, nodes: Indices) -> dict[str, Any]:
        return node_parameters(self.target, self.plan.keys, self.node_ids, nodes)

    def _delete_relationships(self) -> int:
        query = f"MATCH ()-[r]->() WHERE id(r) IN $ids AND r.{MARK} = $label DELETE r"
        return self._count("Deleting relationships", query, self.plan.relationship_ids_to_delete, _as_ids)

    def _delete_nodes(self) -> int:
        query = f"""
            UNWIND $ids AS wanted MATCH (n) WHERE id(n) = wanted
              AND n.{MARK} = $label AND labels(n) = [$label] AND NOT EXISTS {{ (n)--() }}
            DELETE n
        """
        return self._count("Deleting nodes", query, self.plan.node_ids_to_delete, _as_ids)

    def _update_relationships(self) -> int:
        query = f"""
            UNWIND range(0, size($ids) - 1) AS i
            MATCH ()-[r]->() WHERE id(r) = $ids[i] AND r.{MARK} = $label SET r.{self.weight} = $weights[i]
        """
        ids, weights = (
            self.plan.relationship_ids_to_update,
            self.target.columns.weights[self.plan.edges_to_update],
        )
        return self._count(
            "Updating weights",
            query,
            np.arange(len(ids)),
            lambda batch: {"ids": ids[batch].tolist(), "weights": weights[batch].tolist()},
        )

    def _update_nodes(self) -> int:
        finding, changes = attribute_changes(self.target)
        query = f"{finding} SET {', '.join(f'{old} = {new}' for old, new in changes)}"
        return self._count("Updating nodes", query, self.plan.nodes_to_update, self._node_parameters)

    def _create_nodes(self) -> int:
        attributes = "".join(
            f", {quote(name)}: $columns[{i}][i]" for i, name in enumerate(self.target.attributes)
        )
        query = f"""
            UNWIND range(0, size($keys) - 1) AS i
            CREATE (n:{self.label} {{{self.key}: $keys[i], {MARK}: $label{attributes}}})
            RETURN collect(i) AS rows, collect(id(n)) AS ids
        """
        nodes = self.plan.nodes_to_create
        for batch, row in self.steps.in_batches("Creating nodes", query, nodes, self._node_parameters):
            self.node_ids[batch[row["rows"]]] = row["ids"]
        return len(nodes)

    def _create_relationships(self) -> int:
        weight = f", {self.weight}: $weights[i]" if self.weight else ""
        query = f"""
            UNWIND range(0, size($tails) - 1) AS i
            MATCH (a) WHERE id(a) = $tails[i] MATCH (b) WHERE id(b) = $heads[i]
            WITH a, b, i
            WHERE a:{self.label} AND b:{self.label} AND a.{self.key} = $tail_keys[i] AND b.{self.key} = $head_keys[i]
            CREATE (a)-[:{quote(self.target.network.type)} {{{MARK}: $label{weight}}}]->(b)
        """
        columns, keys, edges = self.target.columns, self.plan.keys, self.plan.edges_to_create

        def parameters(batch: Indices) -> dict[str, Any]:
            tails, heads = columns.tails[batch], columns.heads[batch]
            return {
                "tails": self.node_ids[tails].tolist(),
                "heads": self.node_ids[heads].tolist(),
                "tail_keys": keys[tails].tolist(),
                "head_keys": keys[heads].tolist(),
                "weights": columns.weights[batch].tolist() if self.weight else None,
            }

        created = self._count("Creating relationships", query, edges, parameters)
        if created < len(edges):
            warn(f"Left out {plural(len(edges) - created, 'edge')} whose nodes were deleted during the load.")
        return created


def _as_ids(ids: Indices) -> dict[str, Any]:
    return {"ids": ids.tolist()}
