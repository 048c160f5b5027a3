"""Where GDS would give a wrong answer, often a plausible one: its numbers are too narrow, or it lacks a parameter."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from graphinf.db.read.pairs import WEIGHTS_IN_GDS
from graphinf.graph.core import Graph
from graphinf.measures.betweenness import most_shortest_paths
from graphinf.measures.solvers.distances import distance_sums

# GDS counts shortest paths in 64 bits, and adds up a node's distances in 32.
_MOST_PATHS = 2.0**62
_MOST_FARNESS = 2**31 - 1
HIGHEST_DAMPING = 0.999


def unsuited_to_gds(measure: str, parameters: Mapping[str, Any]) -> str | None:
    """Say why these parameters are not for GDS, on any graph."""
    if parameters.get("samples"):
        return "GDS does not sample the same sources."
    if parameters.get("source") is not None or parameters.get("personalization") is not None:
        return "the personalised form is computed in process."
    if parameters.get("weights", "ignore") != "ignore":
        return "weighted distances are computed in process."
    if measure == "clustering" and parameters["weighted"]:
        return "GDS has no weighted form."
    if parameters.get("damping", 0) > HIGHEST_DAMPING:
        return f"GDS converges too slowly with a damping above {HIGHEST_DAMPING}."
    return None


def overflow_in_gds(graph: Graph, measure: str, weighted: bool) -> str | None:
    size, weights = graph.node_count, graph.out_arcs.weights
    if (
        weighted
        and graph.weighted
        and not WEIGHTS_IN_GDS[0] <= weights.min() <= weights.max() <= WEIGHTS_IN_GDS[1]
    ):
        return f"GDS loses weights under {WEIGHTS_IN_GDS[0]:g} or over {WEIGHTS_IN_GDS[1]:g}."
    if measure == "betweenness" and most_shortest_paths(graph.out_arcs) > _MOST_PATHS:
        return "two nodes here have more shortest paths between them than GDS can count."
    if measure == "closeness" and size * (size - 1) // 2 > _MOST_FARNESS:
        nodes = np.arange(size, dtype=np.int32)
        farness = distance_sums(graph.out_arcs, nodes, nodes.astype(np.float64), "Checking distances").totals
        if farness.max() > _MOST_FARNESS:
            return "a node's distances here add up to more than GDS can count."
    return None
