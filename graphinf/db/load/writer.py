"""The statements that carry out a load's plan."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from graphinf.db.load.plan import Indices, LoadPlan, attribute_changes, node_parameters
from graphinf.db.load.transactions import LoadTransactions
from graphinf.db.load_record import MARK
from graphinf.db.quoting import quote
from graphinf.runtime import plural, warn


class LoadWriter:
    """Carries out a plan. Neo4j reuses internal ids, so each query also checks the key or the mark."""

    def __init__(self, transactions: LoadTransactions, plan: LoadPlan) -> None:
        self.transactions, self.plan, self.target = transactions, plan, plan.target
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
        batches = self.transactions.in_batches(doing, f"{query} RETURN count(*) AS done", items, parameters)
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
        ids = self.plan.relationship_ids_to_update
        weights = self.target.columns.weights[self.plan.edges_to_update]

        def parameters(batch: Indices) -> dict[str, Any]:
            return {"ids": ids[batch].tolist(), "weights": weights[batch].tolist()}

        return self._count("Updating weights", query, np.arange(len(ids)), parameters)

    def _update_nodes(self) -> int:
        finding, changes = attribute_changes(self.target)
        query = f"{finding} SET {', '.join(f'{old} = {new}' for old, new in changes)}"
        return self._count("Updating nodes", query, self.plan.nodes_to_update, self._node_parameters)

    def _create_nodes(self) -> int:
        names = map(quote, self.target.attributes)
        attributes = "".join(f", {name}: $columns[{i}][i]" for i, name in enumerate(names))
        query = f"""
            UNWIND range(0, size($keys) - 1) AS i
            CREATE (n:{self.label} {{{self.key}: $keys[i], {MARK}: $label{attributes}}})
            RETURN collect(i) AS rows, collect(id(n)) AS ids
        """
        nodes = self.plan.nodes_to_create
        for batch, row in self.transactions.in_batches("Creating nodes", query, nodes, self._node_parameters):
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
