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
ALL_TIES_AMONG = 10


@dataclass(frozen=True)
class Layout:
    """Node positions in the graph, most influential first; edges as pairs of places among those; and points."""

    nodes: Ints
    edges: Ints
    edges_among: int
    points: Floats


def lay_out(graph: Graph, influence: Floats) -> Layout:
    nodes = _influential_part(graph, best_first(influence))
    among = sparse.triu(graph.ties.pattern()[nodes][:, nodes]).tocoo()
    most_edges = _MOST_EDGES if len(nodes) == graph.node_count else _MOST_EDGES_IN_PART
    edges = _thin_edges(np.column_stack(among.coords), most_edges)
    return Layout(nodes, edges, among.nnz, _stress_layout(len(nodes), edges))


def _influential_part(graph: Graph, order: Ints) -> Ints:
    """Take the leaders, then in turn each one's next most influential neighbour."""
    if len(order) <= MOST_NODES:
        return order
    place = np.argsort(order)
    indptr, indices, _ = graph.ties
    neighbors = (indices[indptr[node] : indptr[node + 1]] for node in order[:_LEADERS])
    circles = [np.sort(place[each])[:MOST_NODES] for each in neighbors]
    turns = np.concatenate([np.arange(len(circle)) for circle in circles])
    queue = np.concatenate([np.arange(_LEADERS), np.concatenate(circles)[np.argsort(turns, kind="stable")]])
    firsts = np.sort(np.unique(queue, return_index=True)[1])
    return order[np.sort(queue[firsts[:MOST_NODES]])]


def _thin_edges(edges: Ints, most: int) -> Ints:
    """Of too many edges, keep a spanning forest and those among the very best.

    Then keep equally many for each node: those to the most alike.
    """
    from scipy.sparse.csgraph import minimum_spanning_tree

    if len(edges) <= most:
        return edges
    size, ends = int(edges.max()) + 1, edges.ravel()
    lengths = _edge_lengths(size, edges)
    order = np.lexsort((np.repeat(lengths, 2), ends))
    turn = np.empty(len(ends), np.int64)
    turn[order] = np.arange(len(ends)) - np.searchsorted(ends[order], ends[order])
    forest = minimum_spanning_tree(_as_matrix(size, edges, lengths))
    in_forest = (forest + forest.T).toarray()[edges[:, 0], edges[:, 1]] > 0
    is_kept = in_forest | (edges.max(axis=1) < ALL_TIES_AMONG)
    return edges[np.lexsort((turn.reshape(-1, 2).min(axis=1), ~is_kept))[:most]]


def _edge_lengths(size: int, edges: Ints) -> Floats:
    """An edge is longer the more its ends' neighbours differ, which pulls groups apart; a clique gets room too."""
    near = np.eye(size, dtype=np.bool_)
    near[edges[:, 0], edges[:, 1]] = near[edges[:, 1], edges[:, 0]] = True
    here, there = near[edges[:, 0]], near[edges[:, 1]]
    lengths: Floats = 0.7 + 0.35 * np.sqrt((here != there).sum(axis=1) + 0.8 * (here & there).sum(axis=1))
    return lengths


def _as_matrix(size: int, edges: Ints, lengths: Floats) -> Any:
    return sparse.csr_array((lengths, tuple(edges.T.astype(np.int32))), shape=(size, size))


def _stress_layout(size: int, edges: Ints) -> Floats:
    """Place nodes about as far apart as the paths between them are long, by stress majorisation."""
    from scipy.sparse.csgraph import shortest_path
    from scipy.spatial.distance import cdist

    if size < 2:
        return np.zeros((size, 2))
    distances = shortest_path(_as_matrix(size, edges, _edge_lengths(size, edges)), directed=False)
    apart = np.isinf(distances)
    distances[apart] = 0.7 * distances[~apart].max() + 1
    pull = 1 / (distances**2 + np.diag(np.full(size, np.inf)))
    solve = np.linalg.inv(np.diag(pull.sum(axis=1)) - pull + 1 / size)
    points = _classical_scaling(distances) + np.random.default_rng(0).normal(0, 0.05, (size, 2))
    for _ in range(_ROUNDS):
        ratios = pull * distances / np.maximum(cdist(points, points), 1e-9)
        points = solve @ (ratios.sum(axis=1)[:, None] * points - ratios @ points)
    # A mild fisheye gives the crowded middle more room. The longest axis lies level.
    points *= (np.hypot(*points.T)[:, None] + 1) ** -0.3
    level: Floats = points @ np.linalg.svd(points, full_matrices=False)[2].T
    return level


def _classical_scaling(distances: Floats) -> Any:
    squares = distances**2
    centered = squares - squares.mean(0) - squares.mean(1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centered / 2)
    return vectors[:, -2:] * np.sqrt(np.abs(values[-2:]))
