"""The builder's rules in Cypher: a network's loops, repeats and mirrors, merged where its relationships are.

A node goes by its place in the graph's order of nodes. So nothing that is made of these rows depends on internal ids,
and a node that was not read, being filtered out or new, is in no row.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from graphinf.db.read.nodes import by_internal_id
from graphinf.db.read.projection import projected_arcs
from graphinf.db.source import ResolvedSource
from graphinf.neo4j_names import any_of, quote
from graphinf.runtime.jit import Ints

WEIGHTS_IN_GDS = 1e-100, 1e100
"""Past these, a node's total weight overflows there, or a share of it is lost."""

_MOST_IDS_PER_NODE = 16
# A projection's arcs come in no order, so the server holds all the pairs of one pass.
_ARCS_PER_PASS = 1_000_000
_MOST_PASSES = 8


@dataclass(frozen=True, eq=False)
class Pairs:
    """`internal_ids` are in node order. `projected` is the number of arcs in the source's projection, if it has one."""

    source: ResolvedSource
    internal_ids: Ints
    projected: int = 0

    @property
    def are_weighted(self) -> bool:
        return self.have_weights or self.source.repeats == "sum"

    @property
    def have_weights(self) -> bool:
        return bool(self.source.weight or self.source.type_weights)

    @cached_property
    def _span(self) -> tuple[int, int] | None:
        """The lowest and the highest internal id, if they are so close that a list can look them up."""
        lowest, highest = int(self.internal_ids.min()), int(self.internal_ids.max())
        return (lowest, highest) if highest - lowest < _MOST_IDS_PER_NODE * len(self.internal_ids) else None

    def place_of(self, internal_id: str) -> str:
        if self._span is None:
            return f"$_places[toString({internal_id})]"
        return f"CASE WHEN $_lowest <= {internal_id} <= $_highest THEN $_places[{internal_id} - $_lowest] END"

    def parameters(self) -> dict[str, Any]:
        """With fewer `_halves`, only the relationships of the nodes with even or with odd ids are merged."""
        source, ids = self.source, self.internal_ids
        own: dict[str, Any] = {
            "_factors": source.type_weights,
            "_lightest": WEIGHTS_IN_GDS[0],
            "_heaviest": WEIGHTS_IN_GDS[1],
        }
        own |= {"_halves": [0, 1]}
        if source.projection is not None:
            passes = min(self.projected // _ARCS_PER_PASS + 1, _MOST_PASSES)
            own |= {"_passes": passes, **projected_arcs(source).parameters}
        elif source.where is not None:
            own |= {"_ids": np.sort(ids).tolist()}
        if self._span is None:
            return own | {"_places": {str(node): place for place, node in enumerate(ids.tolist())}}
        lowest, highest = self._span
        places = np.full(highest - lowest + 1, None, object)
        places[ids - lowest] = np.arange(len(ids))
        return own | {"_places": places.tolist(), "_lowest": lowest, "_highest": highest}

    @property
    def columns(self) -> list[str]:
        """Of `clauses`, which has a row for each pair of places `a` and `b` that relationships tie.

        Of the pair's `given` relationships, `weighed` have the weight property, and `kept` weigh more than 0. `w` is
        what they weigh together, or is negative if one has a weight that only the client can judge. In a network that
        is said to be undirected, `ways` counts the directions that weigh anything, and `unequal` is 1 if two differ.
        """
        return [
            "a",
            "b",
            "w",
            "given",
            "weighed",
            "kept",
            *(["ways", "unequal"] if self.ignore_direction else []),
        ]

    @property
    def ignore_direction(self) -> bool:
        return self.source.directed is False

    @property
    def clauses(self) -> str:
        grouped = self._of_relationships() if self.source.projection is None else self._of_projection()
        if not self.ignore_direction:
            return (
                f"{grouped} WHERE b IS NOT NULL WITH a, b, {self._merged('along')} AS w, "
                f"size(along) AS given, weighed, {self._kept('along')} AS kept"
            )
        joined = "CASE WHEN x < y THEN x ELSE y END" if self.source.repeats == "min" else "x + y"
        return (
            f"{grouped} WHERE b IS NOT NULL WITH a, b, {self._merged('along')} AS x, {self._merged('back')} AS y, "
            f"size(along) + size(back) AS given, weighed, {self._kept('along')} + {self._kept('back')} AS kept "
            "WITH a, b, given, weighed, kept, sign(x) + sign(y) AS ways, "
            "CASE WHEN x > 0 AND y > 0 AND x <> y THEN 1 ELSE 0 END AS unequal, "
            f"CASE WHEN x < 0 OR y < 0 THEN -1.0 WHEN x = 0 THEN y WHEN y = 0 OR x = y THEN x ELSE {joined} END AS w"
        )

    def _of_relationships(self) -> str:
        """With the nodes in order, the server groups one node's relationships at a time."""
        source = self.source
        nodes = f"MATCH (n{any_of(source.labels)})" if source.where is None else by_internal_id(source.labels)
        tie = f"(n)-[r{any_of(source.types)}]-" + (
            "(m) WHERE id(n) <= id(m)" if self.ignore_direction else ">(m)"
        )
        weight = source.weight and f"r.{quote(source.weight)}"
        return (
            f"{nodes} WITH n ORDER BY n WHERE id(n) % 2 IN $_halves AND {self.place_of('id(n)')} IS NOT NULL "
            f"MATCH {tie} {self._grouped(weight, 'type(r)', 'startNode(r) = n')} "
            f"WITH {self.place_of('id(n)')} AS a, {self.place_of('id(m)')} AS b, {self._lists}, weighed"
        )

    def _of_projection(self) -> str:
        arcs = projected_arcs(self.source)
        ends = "sourceNodeId AS n, targetNodeId AS m"
        if self.ignore_direction:
            lower = "CASE WHEN sourceNodeId < targetNodeId THEN sourceNodeId ELSE targetNodeId END"
            ends = f"{lower} AS n, sourceNodeId + targetNodeId - {lower} AS m"
        return (
            f"UNWIND range(0, $_passes - 1) AS part CALL {{ WITH part {arcs.clauses} "
            f"WITH *, {ends} WHERE n % $_passes = part AND {self.place_of('n')} IS NOT NULL "
            f"{self._grouped(arcs.weight, 'relationshipType', 'sourceNodeId = n')} "
            f"RETURN n, m, {self._lists}, weighed }} "
            f"WITH {self.place_of('n')} AS a, {self.place_of('m')} AS b, {self._lists}, weighed"
        )

    @property
    def _lists(self) -> str:
        return "along, back" if self.ignore_direction else "along"

    def _grouped(self, weight: str | None, kind: str, is_along: str) -> str:
        """From a row for each relationship between `n` and `m`, to the lists of their weights."""
        kept = f"n, m, {is_along} AS is_along" if self.ignore_direction else "n, m"
        # To Cypher, −0.0 equals 0 and yet is less.
        value = (
            "CASE WHEN stored IS NULL THEN 1.0 WHEN stored = 0 THEN 0.0 "
            "WHEN stored > 0 THEN toFloat(stored) ELSE -1.0 END"
        )
        if self.source.type_weights:
            kept += f", coalesce($_factors[{kind}], 1.0) AS factor"
            value += " * factor"
        checked = "CASE WHEN $_lightest <= w <= $_heaviest OR w = 0 THEN w ELSE -1.0 END"
        if not self.have_weights:
            value, checked = "1.0", "w"
        lists = f"collect({checked}) AS along"
        if self.ignore_direction:
            lists = (
                f"collect(CASE WHEN is_along THEN {checked} END) AS along, "
                f"collect(CASE WHEN NOT is_along THEN {checked} END) AS back"
            )
        return (
            f"WITH {kept}, {weight or 'null'} AS stored WITH *, {value} AS w "
            f"WITH n, m, {lists}, count(stored) AS weighed"
        )

    def _kept(self, weights: str) -> str:
        return f"size([w IN {weights} WHERE w > 0])" if self.have_weights else f"size({weights})"

    def _merged(self, weights: str) -> str:
        if not self.have_weights:
            return f"toFloat({'' if self.are_weighted else 'sign'}(size({weights})))"
        if self.source.repeats == "min":
            merged = f"reduce(t = 0.0, v IN {weights} | CASE WHEN t = 0 OR 0 < v < t THEN v ELSE t END)"
        else:
            # In the builder's order: the last digit decides whether an arc equals its mirror.
            merged = f"reduce(t = 0.0, v IN COLLECT {{ UNWIND {weights} AS u RETURN u ORDER BY u }} | t + v)"
        return (
            f"CASE WHEN size({weights}) < 2 THEN coalesce({weights}[0], 0.0) "
            f"WHEN -1.0 IN {weights} THEN -1.0 ELSE {merged} END"
        )
