"""Estimate a route's network by following it a bounded way from a sample of nodes.

The server only lists neighbours, by a few plain queries that routes share. Planning one query for each route
would take it longer than all the rest.
"""

from functools import cache
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from graphinf.db.connection import Connection
from graphinf.db.survey.routes import Route
from graphinf.db.survey.sampling import Survey
from graphinf.neo4j_names import any_of, quote

_NEIGHBORS_PER_HOP = 100_000
_FEWEST_NEIGHBORS, _MOST_NEIGHBORS = 2, 200


class Size(NamedTuple):
    """How many nodes start an arc, end one, and do either."""

    sources: float
    targets: float
    tied: float
    arcs: float
    mirrored: bool
    one_way: bool
    """Whether no two nodes that were seen point at each other."""
    in_cliques: bool
    """Whether each node has one shared item at most, which makes the network a set of cliques."""


class _Way(NamedTuple):
    types: tuple[str, ...]
    forward: bool
    label: str


class _Hop(NamedTuple):
    """`matrix` leads from the nodes reached so far to `heads`. Each row's `scale` makes up for cutting it short."""

    matrix: Any
    heads: Any
    degrees: Any
    scale: Any


class _Reach(NamedTuple):
    """By start node: the `paths` there are, those `seen`, and the `others` that these end at."""

    paths: Any
    seen: Any
    others: Any
    pairs: set[tuple[int, int]]


class Estimator:
    def __init__(self, connection: Connection, survey: Survey) -> None:
        self._connection, self._survey = connection, survey
        self._hops = cache(self._read_hops)

    def size(self, route: Route, skip_hubs: int | None = None) -> Size:
        size = self._survey.sizes[route.label]
        out, back = self._follow(route, skip_hubs), self._follow(route.reversed(), skip_hubs)
        # A path back to its own start makes no edge, but brings its node into the network.
        loops_count = not route.direct and not route.is_symmetric
        starts, ends = ((each.seen if loops_count else each.others) > 0 for each in (out, back))
        arcs = size * np.minimum(out.others * out.paths / np.maximum(out.seen, 1), size - 1).mean()
        if route.direct and len(starts) < size:
            # A sample misses the hubs, and the server's count does not.
            arcs = (
                sum(step.kind.number for step in route.steps) * (out.others.sum() + 1) / (out.seen.sum() + 1)
            )
        whole = (out.paths == out.seen) & (back.paths == back.seen)
        mirrored = all(not whole[start] for start, _ in out.pairs ^ back.pairs) and bool(
            out.pairs & back.pairs
        )
        in_cliques = route.is_symmetric and self._hops(route.label, _ways(route))[0].degrees.max() <= 1
        sources, targets, tied = (size * each.mean() for each in (starts, ends, starts | ends))
        one_way = out.pairs.isdisjoint(back.pairs)
        return Size(sources, targets, tied, arcs, route.is_symmetric or mirrored, one_way, in_cliques)

    def _follow(self, route: Route, skip_hubs: int | None) -> _Reach:
        starts = np.array(self._survey.nodes[route.label])
        first, *later = self._hops(route.label, _ways(route))
        seen, paths = first.matrix, sparse.diags_array(first.scale) @ first.matrix
        for hop in later:
            allowed = (hop.degrees <= (skip_hubs or np.inf)).astype(float)
            seen = seen @ sparse.diags_array(allowed) @ hop.matrix
            paths = paths @ sparse.diags_array(allowed * hop.scale) @ hop.matrix
        rows, columns = seen.nonzero()
        ends = [first, *later][-1].heads[columns]
        rows, ends = rows[ends != starts[rows]], ends[ends != starts[rows]]
        pairs = set(zip(rows.tolist(), ends.tolist(), strict=True)) if route.direct else set()
        return _Reach(paths.sum(axis=1), seen.sum(axis=1), np.bincount(rows, minlength=len(starts)), pairs)

    def _read_hops(self, label: str, ways: tuple[_Way, ...]) -> list[_Hop]:
        earlier = self._hops(label, ways[:-1]) if len(ways) > 1 else []
        nodes = earlier[-1].heads.tolist() if earlier else self._survey.nodes[label]
        types, forward, head = ways[-1]
        arrow = f"-[{any_of(types)}]->" if forward else f"<-[{any_of(types)}]-"
        limit = min(_MOST_NEIGHBORS, max(_FEWEST_NEIGHBORS, _NEIGHBORS_PER_HOP // max(len(nodes), 1)))
        found = self._connection.read_columns(
            "UNWIND $ids AS node MATCH (n) WHERE id(n) = node",
            {"ids": nodes, "limit": limit},
            nodes="node",
            degrees=f"COUNT {{ (n){arrow}() }}",
            heads=f"COLLECT {{ MATCH (n){arrow}(m:{quote(head)}) RETURN id(m) LIMIT $limit }}",
        )
        # A node that was deleted meanwhile is missing, and counts as isolated.
        place = {node: at for at, node in enumerate(nodes)}
        rows = np.array([place[node] for node in found["nodes"]], np.int64)
        degrees, listed = np.zeros((2, len(nodes)))
        degrees[rows], listed[rows] = found["degrees"], list(map(len, found["heads"]))
        heads, columns = np.unique(np.fromiter(chain(*found["heads"]), np.int64), return_inverse=True)
        entries = np.ones(len(columns)), (np.repeat(rows, listed[rows].astype(int)), columns)
        matrix = sparse.csr_array(entries, shape=(len(nodes), len(heads)))
        return [*earlier, _Hop(matrix, heads, degrees, np.where(listed < limit, 1, degrees / limit))]


def _ways(route: Route) -> tuple[_Way, ...]:
    if route.direct:
        return (_Way(tuple(sorted(route.types)), route.steps[0].forward, route.label),)
    return tuple(_Way((step.kind.type,), step.forward, step.head) for step in route.steps)
