"""Which part of a network is drawn, and where each node goes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from graphinf.graph.core import Graph
from graphinf.measures import best_first
from graphinf.runtime.jit import Floats, Ints

MOST_NODES = 250
_MOST_EDGES = 1200
_MOST_EDGES_IN_PART = 450
_LEADERS = 30
_ROUNDS = 150


@dataclass(frozen=True)
class Sketch:
    """Node positions in the graph, most influential first; edges as pairs of places among those; and points."""

    nodes: Ints
    edges: Ints
    edges_among: int
    points: Floats


def sketch(graph: Graph, influence: Floats) -> Sketch:
    nodes = _influential_part(graph, best_first(influence))
    among = sparse.triu(graph.ties.matrix(weighted=False)[nodes][:, nodes]).tocoo()
    edges = _thinned(
        np.column_stack(among.coords), _MOST_EDGES if len(nodes) == graph.node_count else _MOST_EDGES_IN_PART
    )
    return Sketch(nodes, edges, among.nnz, _stress_layout(len(nodes), edges))


def _influential_part(graph: Graph, order: Ints) -> Ints:
    """Take the leaders, then in turn each one's next most influential neighbour."""
    if len(order) <= MOST_NODES:
        return order
    place = np.argsort(order)
    indptr, indices, _ = graph.ties
    circles = [
        np.sort(place[indices[indptr[node] : indptr[node + 1]]])[:MOST_NODES] for node in order[:_LEADERS]
    ]
    turns = np.concatenate([np.arange(len(circle)) for circle in circles])
    queue = np.concatenate([np.arange(_LEADERS), np.concatenate(circles)[np.argsort(turns, kind="stable")]])
    firsts = np.sort(np.unique(queue, return_index=True)[1])
    return order[np.sort(queue[firsts[:MOST_NODES]])]


def _thinned(edges: Ints, most: int) -> Ints:
    """Of too many edges, keep a spanning forest, then equally many for each node: those to the most alike."""
    from scipy.sparse.csgraph import minimum_spanning_tree

    if len(edges) <= most:
        return edges
    size, ends = int(edges.max()) + 1, edges.ravel()
    lengths = _lengths(size, edges)
    order = np.lexsort((np.repeat(lengths, 2), ends))
    turn = np.empty(len(ends), np.int64)
    turn[order] = np.arange(len(ends)) - np.searchsorted(ends[order], ends[order])
    forest = minimum_spanning_tree(sparse.csr_array((lengths, tuple(edges.T.astype(np.int32))), (size, size)))
    in_forest = (forest + forest.T).toarray()[edges[:, 0], edges[:, 1]] > 0
    return edges[np.lexsort((turn.reshape(-1, 2).min(axis=1), ~in_forest))[:most]]


def _lengths(size: int, edges: Ints) -> Floats:
    """An edge is longer the more its ends' neighbours differ, which pulls groups apart; a clique gets room too."""
    near = np.eye(size, dtype=np.bool_)
    near[edges[:, 0], edges[:, 1]] = near[edges[:, 1], edges[:, 0]] = True
    here, there = near[edges[:, 0]], near[edges[:, 1]]
    lengths: Floats = 0.7 + 0.35 * np.sqrt((here != there).sum(axis=1) + 0.8 * (here & there).sum(axis=1))
    return lengths


def _stress_layout(size: int, edges: Ints) -> Floats:
    """Place nodes about as far apart as the paths between them are long, by stress majorisation."""
    from scipy.sparse.csgraph import shortest_path

    if size < 2:
        return np.zeros((size, 2))
    lengths = sparse.csr_array((_lengths(size, edges), tuple(edges.T.astype(np.int32))), shape=(size, size))
    distances = shortest_path(lengths, directed=False)
    apart = np.isinf(distances)
    distances[apart] = 0.7 * distances[~apart].max() + 1
    pull = 1 / (distances**2 + np.diag(np.full(size, np.inf)))
    solve = np.linalg.inv(np.diag(pull.sum(axis=1)) - pull + 1 / size)
    points = _classical_scaling(distances) + np.random.default_rng(0).normal(0, 0.05, (size, 2))
    for _ in range(_ROUNDS):
        points = solve @ _pushes(points, pull * distances)
    # A mild fisheye gives the crowded middle more room. The longest axis lies level.
    points *= (np.hypot(*points.T)[:, None] + 1) ** -0.3
    level: Floats = points @ np.linalg.svd(points, full_matrices=False)[2].T
    return level


def _classical_scaling(distances: Floats) -> Any:
    squares = distances**2
    values, vectors = np.linalg.eigh(
        -(squares - squares.mean(0) - squares.mean(1)[:, None] + squares.mean()) / 2
    )
    return vectors[:, -2:] * np.sqrt(np.abs(values[-2:]))


def _pushes(points: Floats, strengths: Floats) -> Any:
    from scipy.spatial.distance import cdist

    ratios = strengths / np.maximum(cdist(points, points), 1e-9)
    return ratios.sum(axis=1)[:, None] * points - ratios @ points
