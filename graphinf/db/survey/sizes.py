"""Estimate a route's network by following it a bounded way from a sample of nodes.

The server only lists neighbours, by a few plain queries that routes share. Planning one query for each route
would take it longer than all the rest.
"""

from functools import cache, reduce
from itertools import chain
from operator import matmul
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from graphinf.db.connection import Connection
from graphinf.db.survey.routes import Route
from graphinf.db.survey.sampling import Survey
from graphinf.neo4j_names import any_of, quote

_NEIGHBORS_PER_HOP = 100_000
# Four hops reach so much further that they start from fewer nodes, and list fewer neighbours.
_LONG = 4
_STARTS_IF_LONG, _NEIGHBORS_PER_HOP_IF_LONG = 200, 20_000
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
    bound: float
    """The figure by which a path is refused as too large. It counts a pair for each path, up to all pairs."""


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
    bound: float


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
        in_cliques = route.is_symmetric and self._shares_one_item(route)
        sources, targets, tied = (size * each.mean() for each in (starts, ends, starts | ends))
        one_way = out.pairs.isdisjoint(back.pairs)
        return Size(
            sources,
            targets,
            tied,
            arcs,
            route.is_symmetric or mirrored,
            one_way,
            in_cliques,
            max(out.bound, back.bound),
        )

    def _hops_of(self, route: Route) -> list[_Hop]:
        ways = _ways(route)
        return self._hops(route.label, ways, len(ways) == _LONG)

    def _shares_one_item(self, route: Route) -> bool:
        hops = self._hops_of(route)
        items = ((hops[0].matrix @ hops[1].matrix) > 0).sum(axis=1) if len(hops) == _LONG else hops[0].degrees
        return bool(items.max() <= 1)

    def _follow(self, route: Route, skip_hubs: int | None) -> _Reach:
        hops, sizes = self._hops_of(route), self._survey.sizes
        starts = np.array(self._survey.nodes[route.label][: len(hops[0].degrees)])
        allowed = [hop.degrees <= (skip_hubs if at and skip_hubs else np.inf) for at, hop in enumerate(hops)]
        listed = [
            sparse.diags_array(keep * 1.0) @ hop.matrix for keep, hop in zip(allowed, hops, strict=True)
        ]
        scaled = [sparse.diags_array(hop.scale) @ each for hop, each in zip(hops, listed, strict=True)]
        bound = max(
            sizes[route.label] * np.minimum(_walks(scaled[:count]), sizes[way.label]).mean()
            for count, way in enumerate(_ways(route), 1)
            # A long path is multiplied by halves.
            if (count, len(hops)) != (3, _LONG)
        )
        seen = reduce(matmul, listed)
        walks_seen = seen.sum(axis=1)
        if len(hops) == _LONG and route.is_symmetric:
            seen = seen - listed[0] @ _retraced(hops, listed) @ listed[3]
        rows, columns = seen.nonzero()
        ends = hops[-1].heads[columns]
        rows, ends = rows[ends != starts[rows]], ends[ends != starts[rows]]
        pairs = set(zip(rows.tolist(), ends.tolist(), strict=True)) if route.direct else set()
        return _Reach(_walks(scaled), walks_seen, np.bincount(rows, minlength=len(starts)), pairs, bound)

    def _read_hops(self, label: str, ways: tuple[_Way, ...], is_long: bool) -> list[_Hop]:
        earlier = self._hops(label, ways[:-1], is_long) if len(ways) > 1 else []
        nodes = (
            earlier[-1].heads.tolist()
            if earlier
            else self._survey.nodes[label][: _STARTS_IF_LONG if is_long else None]
        )
        in_all = _NEIGHBORS_PER_HOP_IF_LONG if is_long else _NEIGHBORS_PER_HOP
        types, forward, head = ways[-1]
        arrow = f"-[{any_of(types)}]->" if forward else f"<-[{any_of(types)}]-"
        limit = min(_MOST_NEIGHBORS, max(_FEWEST_NEIGHBORS, in_all // max(len(nodes), 1)))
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


def _walks(matrices: list[Any]) -> Any:
    """Count the walks over these hops from each start."""
    walks = np.ones(matrices[-1].shape[1])
    for matrix in reversed(matrices):
        walks = matrix @ walks
    return walks


def _retraced(hops: list[_Hop], listed: list[Any]) -> Any:
    """Return the walks over the two middle hops that come back by the relationship they took. They are no paths."""
    _, before, after = np.intersect1d(hops[0].heads, hops[2].heads, return_indices=True)
    walks = listed[1][before].multiply(listed[2].T.tocsr()[after]).sum(axis=1)
    return sparse.csr_array((walks, (before, after)), shape=(len(hops[0].heads), len(hops[2].heads)))


def _ways(route: Route) -> tuple[_Way, ...]:
    if route.direct:
        return (_Way(tuple(sorted(route.types)), route.steps[0].forward, route.label),)
    return tuple(_Way((step.kind.type,), step.forward, step.head) for step in route.steps)
