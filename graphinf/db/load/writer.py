"""The statements that carry out a load's plan, and that take it back if the server rejects a part."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from graphinf.db.errors import ServerError
from graphinf.db.load.plan import Indices, LoadPlan, attribute_changes, join_indices, node_parameters
from graphinf.db.load.transactions import NEW_ENDS, OLD_ENDS, LoadTransactions, locking
from graphinf.neo4j_names import MARK, quote
from graphinf.runtime import plural, warn

# The driver takes far longer to send its own times.
_AS_DATETIME = "datetime('1970-01-01T00:00Z') + duration({seconds: @ / 1000000, microseconds: @ % 1000000})"


class LoadWriter:
    """Carries out a plan. Neo4j reuses internal ids, so each query also checks the key or the mark."""

    def __init__(self, transactions: LoadTransactions, plan: LoadPlan) -> None:
        self.transactions, self.plan, self.target = transactions, plan, plan.target
        self.node_ids = plan.node_ids.copy()
        self.label, self.key = quote(plan.target.label), quote(plan.target.network.key)
        self.weight = plan.target.network.weight and quote(plan.target.network.weight)
        self._attributes = [f"n.{quote(name)}" for name in plan.target.attributes]
        self._created_nodes: list[Indices] = []
        self._created_relationships: list[Indices] = []
        self._edits: list[Any] = []  # a node's id, and its attributes before and after
        self._can_undo = True

    def write(self) -> dict[str, int]:
        """What a constraint may reject comes first, while all can still be taken back."""
        self._clear_doomed_nodes()
        return {
            "nodes_updated": self._update_nodes(),
            "nodes_created": self._create_nodes(),
            "relationships_created": self._create_relationships(),
            "relationships_updated": self._update_relationships(),
            # An id that was freed since the plan may have passed to something that this load made.
            "relationships_deleted": self._delete_relationships(
                _without(self.plan.relationship_ids_to_delete, self._created_relationships)
            ),
            "nodes_deleted": self._delete_nodes(_without(self.plan.node_ids_to_delete, self._created_nodes)),
        }

    def undo(self) -> bool:
        """Take back all that was written, if that can be done. What others have changed since stays."""
        if not self._can_undo:
            return False
        self._delete_relationships(join_indices(self._created_relationships))
        self._delete_nodes(join_indices(self._created_nodes))
        restorations = ", ".join(
            f"{now} = CASE WHEN coalesce({now} = after[{i}], {now} IS NULL AND after[{i}] IS NULL) "
            f"THEN before[{i}] ELSE {now} END"
            for i, now in enumerate(self._attributes)
        )
        query = f"""
            UNWIND $edits AS edit WITH edit[0] AS wanted, edit[1] AS before, edit[2] AS after
            MATCH (n) WHERE id(n) = wanted AND n:{self.label} SET {restorations}
        """
        latest_first = np.arange(len(self._edits))[::-1]
        self._count(
            "Restoring nodes", query, latest_first, lambda batch: {"edits": [self._edits[i] for i in batch]}
        )
        return True

    def _count(
        self,
        doing: str,
        query: str,
        items: Indices,
        parameters: Callable[[Any], Mapping[str, Any]],
        locks: str | None = None,
    ) -> int:
        """Make changes that cannot be taken back."""
        done = 0
        for _, row in self.transactions.in_batches(
            doing, f"{query} RETURN count(*) AS done", items, parameters, locks=locks
        ):
            done += row["done"]
            self._can_undo = False
        return done

    def _edit_nodes(self, finding: str, values: list[str], items: Indices, *how: Any) -> int:
        """Set each attribute to its value on the nodes `n` that `finding` finds, and remember what it was."""
        now = f"[{', '.join(self._attributes)}]"
        changes = ", ".join(f"{old} = {new}" for old, new in zip(self._attributes, values, strict=True))
        query = (
            f"{finding} WITH *, {now} AS before SET {changes} RETURN collect([id(n), before, {now}]) AS edits"
        )
        earlier = len(self._edits)
        for _, row in self.transactions.in_batches("Updating nodes", query, items, *how):
            self._edits += row["edits"]
        return len(self._edits) - earlier

    def _node_parameters(self, nodes: Indices) -> dict[str, Any]:
        return node_parameters(self.target, self.plan.keys, self.node_ids, nodes)

    def _describe_node(self, node: int) -> str:
        return f"the node {str(self.plan.keys[node])!r}"

    def _clear_doomed_nodes(self) -> None:
        """A node that is to go must not keep a unique value from the one that takes its place."""
        if self._attributes and len(self.plan.nodes_to_create) + len(self.plan.nodes_to_update):
            finding = f"UNWIND $ids AS wanted MATCH (n) WHERE id(n) = wanted AND n.{MARK} = $label"
            # A constraint may just as well require the attributes, and then they stay.
            with suppress(ServerError):
                self._edit_nodes(
                    finding, ["null"] * len(self._attributes), self.plan.node_ids_to_delete, _as_ids
                )

    def _update_nodes(self) -> int:
        finding, changes = attribute_changes(self.target)
        values, nodes = [new for _, new in changes], self.plan.nodes_to_update
        return self._edit_nodes(finding, values, nodes, self._node_parameters, self._describe_node)

    def _create_nodes(self) -> int:
        names = map(quote, self.target.attributes)
        attributes = "".join(f", {name}: $columns[{i}][i]" for i, name in enumerate(names))
        query = f"""
            UNWIND range(0, size($keys) - 1) AS i
            CREATE (n:{self.label} {{{self.key}: $keys[i], {MARK}: $label{attributes}}})
            RETURN collect(i) AS rows, collect(id(n)) AS ids
        """
        nodes = self.plan.nodes_to_create
        batches = self.transactions.in_batches(
            "Creating nodes", query, nodes, self._node_parameters, self._describe_node
        )
        for batch, row in batches:
            self.node_ids[batch[row["rows"]]] = row["ids"]
            self._created_nodes.append(self.node_ids[batch])
        return len(nodes)

    def _times(self) -> list[tuple[str, str]]:
        """Return each property of a contact's times, with the Cypher for row i of `$times`."""
        value = _AS_DATETIME if self.target.columns.are_dated else "@"
        names = self.target.network.time_properties
        return [(quote(name), value.replace("@", f"$times[{at}][i]")) for at, name in enumerate(names)]

    def _create_relationships(self) -> int:
        weight = f", {self.weight}: $weights[i]" if self.weight else ""
        time = "".join(f", {name}: {value}" for name, value in self._times())
        query = f"""
            UNWIND range(0, size($tails) - 1) AS i
            MATCH (a) WHERE id(a) = $tails[i] MATCH (b) WHERE id(b) = $heads[i]
            WITH a, b, i
            WHERE a:{self.label} AND b:{self.label} AND a.{self.key} = $tail_keys[i] AND b.{self.key} = $head_keys[i]
            CREATE (a)-[r:{quote(self.target.network.type)} {{{MARK}: $label{weight}{time}}}]->(b)
            RETURN collect(id(r)) AS ids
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
                "times": [each[batch].tolist() for each in columns.time_numbers()],
            }

        def describe(edge: int) -> str:
            return f"the edge {keys[columns.tails[edge]]} → {keys[columns.heads[edge]]}"

        locks = locking(NEW_ENDS, with_relationships=bool((self.plan.node_ids >= 0).any()))
        for _, row in self.transactions.in_batches(
            "Creating relationships", query, edges, parameters, describe, locks=locks
        ):
            self._created_relationships.append(np.array(row["ids"], np.int64))
        created = sum(map(len, self._created_relationships))
        if created < len(edges):
            warn(f"Left out {plural(len(edges) - created, 'edge')} whose nodes were deleted during the load.")
        return created

    def _update_relationships(self) -> int:
        """An interval's end is replaced as a weight is, since one that was still open may have ended."""
        values = [(self.weight, "$weights[i]")] * bool(self.weight) + self._times()[1:]
        changes = ", ".join(f"r.{name} = {value}" for name, value in values)
        query = f"""
            UNWIND range(0, size($ids) - 1) AS i
            MATCH ()-[r]->() WHERE id(r) = $ids[i] AND r.{MARK} = $label SET {changes}
        """
        ids = self.plan.relationship_ids_to_update
        columns, edges = self.target.columns, self.plan.edges_to_update

        def parameters(batch: Indices) -> dict[str, Any]:
            return {
                "ids": ids[batch].tolist(),
                "weights": columns.weights[edges[batch]].tolist(),
                "times": [each[edges[batch]].tolist() for each in columns.time_numbers()],
            }

        planned = np.flatnonzero(np.isin(ids, _without(ids, self._created_relationships)))
        return self._count("Updating relationships", query, planned, parameters)

    def _delete_relationships(self, ids: Indices) -> int:
        query = f"MATCH ()-[r]->() WHERE id(r) IN $ids AND r.{MARK} = $label DELETE r"
        return self._count("Deleting relationships", query, ids, _as_ids, locking(OLD_ENDS))

    def _delete_nodes(self, ids: Indices) -> int:
        query = f"""
            UNWIND $ids AS wanted MATCH (n) WHERE id(n) = wanted
              AND n.{MARK} = $label AND labels(n) = [$label] AND NOT EXISTS {{ (n)--() }}
            DELETE n
        """
        return self._count("Deleting nodes", query, ids, _as_ids)


def _as_ids(ids: Indices) -> dict[str, Any]:
    return {"ids": ids.tolist()}


def _without(ids: Indices, others: list[Indices]) -> Indices:
    return ids[~np.isin(ids, join_indices(others))] if len(ids) else ids
