"""PageRank and its relatives."""

from typing import Annotated, TypeAlias

import numpy as np
from pydantic import Field

from graphinf.graph.core import Graph
from graphinf.measures import Scores, measure
from graphinf.measures.solvers.walks import walk_sums
from graphinf.runtime.jit import Floats

Damping: TypeAlias = Annotated[float, Field(ge=0, lt=1)]


@measure("pagerank")
def pagerank(graph: Graph, *, damping: Damping = 0.85, weighted: bool = True) -> Scores:
    """Where does a random walker spend its time?

    With probability `damping` the walker follows an arc out of its node; otherwise, or at a dead end, it jumps
    to any node. Scores are its long-run shares: they sum to 1, and are within 1e-9 of the limit in L1 norm.

    Direction: score runs along the arcs, to the node that is pointed at.
    Weights: an arc is followed in proportion to its weight.
    Cost: a few dozen passes over the edges; more as `damping` nears 1.
    Source: Brin and Page (1998), The anatomy of a large-scale hypertextual Web search engine.

    Parameters:
        damping: the chance of following an arc, from 0 to below 1.
        weighted: use the weights, if there are any.
    """
    visits = walk_sums(graph, _shares(graph, weighted, damping, padding=0), damping, "pagerank")
    return graph.series(visits / visits.sum())


@measure("articlerank")
def articlerank(graph: Graph, *, damping: Damping = 0.85, weighted: bool = True) -> Scores:
    """Who is pointed at by important nodes, if a node with few arcs out cannot lend them all its weight?

    x(v) = (1 − d) + d · Σ x(u)·w(u, v) / (out(u) + k) over the arcs u→v, where d is the damping, out(u) is the
    total weight out of u, and k is the mean number of arcs out of a node. Scores are not normalised.

    Direction: score runs along the arcs, to the node that is pointed at.
    Weights: w and out(u) use them and k does not, so their unit matters.
    Cost: a little less than `pagerank`.
    Source: Article Rank in Neo4j Graph Data Science.

    Parameters:
        damping: d, from 0 to below 1.
        weighted: use the weights, if there are any.
    """
    shares = _shares(graph, weighted, damping, padding=len(graph.out_arcs.indices) / max(graph.node_count, 1))
    radius = float(np.bincount(graph.in_arcs.indices, shares).max(initial=0))
    return graph.series((1 - damping) * walk_sums(graph, shares, min(radius, damping), "articlerank"))


@measure("leaderrank")
def leaderrank(graph: Graph) -> Scores:
    """Who leads, by a random walk that needs no damping?

    A ground node is tied both ways to every node, and each node starts with one unit that it keeps sharing
    out along its arcs. In the limit the ground node's holding is split evenly, so scores sum to n. On an
    undirected network the order is that of degree.

    Direction: score runs along the arcs, from follower to leader.
    Weights: ignored.
    Cost: up to a few hundred passes over the edges.
    Source: Lü et al. (2011), who call it LeaderRank.
    """
    if graph.directed:
        held = walk_sums(graph, _shares(graph, False, 1, padding=1), 1, "leaderrank")
    else:
        held = np.add(graph.out_arcs.degrees(), 1, dtype=np.float64)
    # In this unit the ground node holds 1 for each node.
    return graph.series((held + 1) * graph.node_count / (held + 1).sum())


def _shares(graph: Graph, weighted: bool, damping: float, padding: float) -> Floats:
    """Return, for each in-arc, damping · weight / (total weight out of its tail + padding)."""
    _, tails, weights = graph.in_arcs
    if not (weighted and graph.weighted and graph.edge_count):
        return np.take(damping / np.maximum(graph.out_arcs.degrees() + padding, 1), tails)
    if weights.max() > 1e280:
        # Their sums could overflow.
        weights, padding = np.maximum(weights * 2.0**-64, 5e-324), padding * 2.0**-64
    shares: Floats = weights / np.take(np.bincount(tails, weights) + padding, tails)
    return damping * shares
