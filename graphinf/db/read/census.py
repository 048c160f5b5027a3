"""What the client would know of a graph that it had read, counted where the edges are.

The checksum is stored with scores, so it is part of their format. An arc's hash covers its two places and every bit of
its weight, and not its direction. It is summed plainly, and again with the sign of that direction: so the signed sums
are 0 if every arc has an equal mirror. Each sum is taken twice, under different moduli, which makes 62 bits.
"""

from dataclasses import dataclass, fields
from functools import partial
from typing import Any, NamedTuple, Self

from graphinf.db.connection import Connection, ResultRow
from graphinf.db.read.pairs import Pairs
from graphinf.graph.core import Graph
from graphinf.graph.merging import Simplification
from graphinf.runtime import interruptibly
from graphinf.runtime.parallel import in_background

_WEIGHT_BITS = "toInteger(w * 2.0 ^ (55 - round(log(w) * 1.4427))) + toInteger(round(log(w) * 1.4427))"


class Checksum(NamedTuple):
    """Of a graph's arcs. An undirected edge is two."""

    arcs: int
    first: int
    second: int
    signed_arcs: int
    signed_first: int
    signed_second: int

    @classmethod
    def of(cls, row: ResultRow) -> Self:
        return cls(*(row[name] for name in cls._fields))

    @staticmethod
    def clauses(kept: str) -> str:
        """Hash the rows of `a`, `b` and `w`. Their `way` is 1 or −1 for an arc, and 0 for what is dropped."""
        return (
            f"WITH {kept}, CASE WHEN w > 0 THEN sign(b - a) ELSE 0 END AS way, "
            "CASE WHEN a < b THEN a * 2147483648 + b ELSE b * 2147483648 + a END AS pair, "
            f"CASE WHEN w > 0 AND w <> 1 THEN {_WEIGHT_BITS} ELSE 0 END AS bits "
            f"WITH {kept}, way, CASE WHEN way <> 0 THEN "
            "((pair + bits + 918273645) % 1500000001) * ((pair + 3 * bits + 1029384756) % 1700000009) END AS h "
            f"WITH {kept}, way, h % 2147483647 AS y, h % 1900000043 AS z "
            f"WITH {kept}, way, y * y % 2000000011 AS y, z * z % 2100000011 AS z"
        )

    @staticmethod
    def aggregates() -> str:
        return (
            "count(y) AS arcs, sum(y) AS first, sum(z) AS second, "
            "sum(way) AS signed_arcs, sum(way * y) AS signed_first, sum(way * z) AS signed_second"
        )

    @property
    def is_symmetric(self) -> bool:
        return not (self.signed_arcs or self.signed_first or self.signed_second)


@dataclass(frozen=True)
class Census:
    """`given` counts relationships, `weighed` those with the weight property, and `tails` the nodes that arcs leave."""

    pairs: Pairs
    checksum: Checksum
    directed: bool
    simplification: Simplification
    given: int
    weighed: int
    tails: int
    odd: int
    """The pairs with a weight that is to be refused, or that GDS would lose."""

    @staticmethod
    def query(pairs: Pairs, rows: str | None = None, also: str | None = None) -> str:
        """Count the pairs, or other `rows` with their columns. One more aggregate may run over the same rows."""
        counts = [
            "sum(given) AS given, sum(weighed) AS weighed, count(CASE WHEN w < 0 THEN 1 END) AS odd",
            "sum(CASE WHEN a = b THEN given END) AS loops, sum(CASE WHEN a <> b THEN kept END) AS kept",
            "count(DISTINCT CASE WHEN way <> 0 THEN a END) AS tails",
        ]
        if pairs.ignore_direction:
            counts.append("sum(ways * abs(way)) AS ways, sum(unequal * abs(way)) AS unequal")
        return (
            f"{rows or pairs.clauses} {Checksum.clauses(', '.join(pairs.columns))} "
            f"RETURN {', '.join(filter(None, [Checksum.aggregates(), *counts, also]))}"
        )

    @classmethod
    def take(cls, connection: Connection, pairs: Pairs) -> Self:
        """A query runs on one of the server's threads, so two share the relationships."""
        query, parameters = cls.query(pairs), pairs.parameters()
        shares = [{"_halves": [0]}, {"_halves": [1]}] if pairs.source.projection is None else [{}]
        asked = [in_background(partial(connection.read, query, parameters | share)) for share in shares]
        rows = [interruptibly(each.result)[0] for each in asked]
        totals = {name: sum(row[name] for row in rows) for name in rows[0]}
        return cls.of(pairs, totals)

    @classmethod
    def of(cls, pairs: Pairs, row: ResultRow) -> Self:
        source, checksum = pairs.source, Checksum.of(row)
        distinct, unequal = row.get("ways", checksum.arcs), row.get("unequal", 0)
        merged = repeats = row["kept"] - distinct
        if pairs.ignore_direction:
            edges = checksum.arcs
            checksum = Checksum(2 * edges, 2 * checksum.first, 2 * checksum.second, 0, 0, 0)
            # A network that lists every edge both ways has no repeats for that.
            repeats += 0 if distinct == 2 * edges and not unequal else distinct - edges - unequal
        mirrored = source.directed is None and checksum.is_symmetric
        rule = source.repeats or "collapse"
        added = merged + unequal if pairs.have_weights and rule != "min" else 0
        zeros = row["given"] - row["loops"] - row["kept"]
        simplification = Simplification(row["loops"], repeats, zeros, mirrored, unequal, rule, added)
        directed = not (mirrored or pairs.ignore_direction)
        return cls(
            pairs, checksum, directed, simplification, row["given"], row["weighed"], row["tails"], row["odd"]
        )

    @property
    def is_sound(self) -> bool:
        """Whether there is an edge, and nothing that only a reading can judge."""
        return (
            self.checksum.arcs > 0 and not self.odd and (self.weighed > 0 or self.pairs.source.weight is None)
        )

    @property
    def edge_count(self) -> int:
        return self.checksum.arcs // (1 if self.directed else 2)

    def count_tied(self, connection: Connection) -> int:
        """Return how many nodes have an edge, or any number from half of the nodes up if that many have."""
        if 2 * self.tails >= len(self.pairs.internal_ids):
            return self.tails
        counting = "WITH a, b WHERE a <> b AND w > 0 UNWIND [a, b] AS n RETURN count(DISTINCT n) AS tied"
        return int(connection.read(f"{self.pairs.clauses} {counting}", self.pairs.parameters())[0]["tied"])

    def outline(self, nodes: Graph) -> Graph:
        """Return the graph of these nodes that has all that is known here, and no arc."""
        known: dict[str, Any] = {each.name: getattr(nodes, each.name) for each in fields(Graph) if each.init}
        known |= {"directed": self.directed, "weighted": self.pairs.are_weighted}
        known |= {"simplification": self.simplification, "counted": self.edge_count}
        return _Outline(**known)


@dataclass(frozen=True, eq=False, repr=False)
class _Outline(Graph):
    counted: int = 0

    @property
    def edge_count(self) -> int:
        return self.counted
