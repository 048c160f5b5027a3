"""PageRank and its relatives."""

from typing import Annotated, TypeAlias

import numpy as np
from pydantic import Field

from graphinf.compiled import Floats
from graphinf.graph import Graph
from graphinf.measures.catalogue import Scores, measure
from graphinf.measures.walks import walk_sums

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
    weights, strengths = _weights_and_strengths(graph, weighted)
    visits = walk_sums(graph, damping * (weights / strengths[graph.in_arcs.indices]), damping, "pagerank")
    return graph.series(visits / visits.sum())


def _weights_and_strengths(graph: Graph, weighted: bool) -> tuple[Floats | float, Floats]:
    """Return the weight of each in-arc and the total out of each node, in a unit that cannot overflow."""
    if not (weighted and graph.weighted and graph.edge_count):
        return 1.0, graph.out_arcs.degrees().astype(np.float64)
    _, tails, weights = graph.in_arcs
    if weights.max() > 1e280:
        weights = np.maximum(weights * 2.0**-64, 5e-324)
    return weights, np.asarray(np.bincount(tails, weights, graph.node_count), np.float64)
