"""Where GDS would give a wrong answer, often a plausible one, because its numbers are too narrow."""

import numpy as np

from graphinf.graph.core import Graph
from graphinf.measures.betweenness import most_shortest_paths
from graphinf.measures.solvers.distances import distance_sums

# GDS counts shortest paths in 64 bits, and adds up a node's distances in 32.
_MOST_PATHS = 2.0**62
_MOST_FARNESS = 2**31 - 1
# Past these, a node's total weight overflows, or a share of it is lost.
_WEIGHTS = 1e-100, 1e100


def overflow_in_gds(graph: Graph, measure: str, weighted: bool) -> str | None:
    size, weights = graph.node_count, graph.out_arcs.weights
    if weighted and graph.weighted and not _WEIGHTS[0] <= weights.min() <= weights.max() <= _WEIGHTS[1]:
        return f"GDS loses weights under {_WEIGHTS[0]:g} or over {_WEIGHTS[1]:g}."
    if measure == "betweenness" and most_shortest_paths(graph.out_arcs) > _MOST_PATHS:
        return "two nodes here have more shortest paths between them than GDS can count."
    if measure == "closeness" and size * (size - 1) // 2 > _MOST_FARNESS:
        nodes = np.arange(size, dtype=np.int32)
        farness = distance_sums(graph.out_arcs, nodes, nodes.astype(np.float64), "Checking distances").totals
        if farness.max() > _MOST_FARNESS:
            return "a node's distances here add up to more than GDS can count."
    return None
