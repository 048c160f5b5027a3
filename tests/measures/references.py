"""Each measure as its definition reads, slowly. They take a NetworkX graph and return a dict by node."""

import math

import networkx as nx
import numpy as np
import pytest

from tests.support.graphs import as_networkx


def assert_scores(scores, expected, rel=1e-9, abs=1e-12):
    assert scores.to_dict() == pytest.approx(dict(expected), rel=rel, abs=abs)


def plain(graph):
    """The Graph as NetworkX's, without direction or weights."""
    result = nx.empty_graph(graph.ids)
    result.add_edges_from(as_networkx(graph).edges())
    return result


def by_node(network, values):
    return dict(zip(network, values, strict=True))


def pagerank(network, damping=0.85, weight="weight"):
    google = nx.google_matrix(network, damping, weight=weight)
    size = len(network)
    return by_node(network, np.linalg.solve(np.eye(size) - google.T + 1, np.ones(size)))


def articlerank(network, damping, weight):
    arcs = nx.to_numpy_array(network, weight=weight)
    shares = arcs / (arcs.sum(1, keepdims=True) + np.count_nonzero(arcs) / len(arcs) + 1e-300)
    return by_node(
        network, np.linalg.solve(np.eye(len(arcs)) - damping * shares.T, np.full(len(arcs), 1 - damping))
    )


def leaderrank(network):
    arcs = np.pad(nx.to_numpy_array(network, weight=None), (0, 1), constant_values=1)
    arcs[-1, -1] = 0
    lazy_walk = (np.eye(len(arcs)) + arcs / arcs.sum(1, keepdims=True)) / 2
    *held, ground = np.r_[np.ones(len(network)), 0] @ np.linalg.matrix_power(lazy_walk, 2**14)
    return by_node(network, np.array(held) + ground / len(network))


def limit_of_powers(matrix):
    """Where x ← x + matrix·x points, from equal values, after 2³⁰ steps."""
    power = np.eye(len(matrix)) + matrix
    for _ in range(30):
        power = power @ power
        power /= power.max()
    return power.sum(1) / np.linalg.norm(power.sum(1))


def eigenvector(network):
    return by_node(network, limit_of_powers(nx.to_numpy_array(network, weight=None).T))


def nonbacktracking(network):
    arcs = list(network.to_directed().edges)
    follows = np.array([[to == tail and head != start for start, to in arcs] for tail, head in arcs], float)
    on_arcs = limit_of_powers(follows)
    sums = np.array(
        [sum(x for x, (_, head) in zip(on_arcs, arcs, strict=True) if head == v) for v in network]
    )
    return by_node(network, sums / np.linalg.norm(sums))


def prth(network):
    first = pagerank(network)
    values = {(u, v): max(first[u], first[v]) / (first[u] + first[v]) for u, v in network.edges}
    kept = network.copy()
    kept.remove_edges_from(
        edge for edge, value in values.items() if value < np.mean([*values.values()]) - 1e-11
    )
    return pagerank(kept)


def coefficients(network):
    logs = {(u, v): math.log(weight) for u, v, weight in network.to_directed().edges(data="weight")}
    low, high = min(logs.values(), default=0), max(logs.values(), default=0)
    return {arc: 0.1 + 0.8 * (log - low) / (high - low) if high > low else 0.5 for arc, log in logs.items()}


def p(network, base):
    c, before = coefficients(network), network.to_directed().pred
    return {i: base[i] * len(before[i]) + sum(base[v] * c[v, i] for v in before[i]) for i in network}


def ep(network, base, distinct):
    c, before, scores = coefficients(network), network.to_directed().pred, p(network, base)
    for i in network:
        walks = [(w, c[w, j] * c[j, i]) for j in before[i] for w in before[j]]
        if distinct:
            walks = {w: coefficient for w, coefficient in sorted(walks) if w != i}.items()
        scores[i] += sum(base[i] + base[w] * coefficient for w, coefficient in walks)
    return scores


def semilocal(network):
    upstream = network.to_directed().reverse()
    n = {w: len(nx.single_source_shortest_path_length(upstream, w, 2)) - 1 for w in network}
    return {v: sum(n[w] for u in upstream[v] for w in upstream[u]) for v in network}


def ira(network, base, alpha):
    """The paper's steps, made lazy so that a bipartite graph settles on their average."""
    pulls = nx.to_numpy_array(network) * [base[v] ** alpha if base[v] else 0 for v in network]
    pulls += np.diag(pulls.sum(1) == 0)
    lazy_step = (np.eye(len(pulls)) + pulls / pulls.sum(1, keepdims=True)) / 2
    return by_node(network, np.linalg.matrix_power(lazy_step, 2**20).sum(0))


def over_distances(network, term):
    """Σ term(v, t, distance from v to t) for each v, over the other nodes t that it reaches."""
    lengths = dict(nx.all_pairs_shortest_path_length(network))
    return {v: sum(term(v, t, d) for t, d in lengths[v].items() if d) for v in network}
