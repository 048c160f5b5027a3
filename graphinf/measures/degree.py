"""Degree centrality."""

from typing import Literal

import numpy as np

from graphinf.graph.blockwise import tally
from graphinf.graph.core import Graph
from graphinf.measures import Direction, Scores, Terms, measure, terms_of
from graphinf.runtime.jit import Floats


@measure("degree", on_overflow="Scale the weights down.")
def degree(
    graph: Graph,
    *,
    mode: Literal["total", "in", "out"] = "total",
    normalized: bool = False,
    weighted: bool = False,
    direction: Direction = "stored",
) -> Scores:
    """Who has the most ties?

    The number of edges at a node.

    Name: Degree centrality.
    Family: neighbourhood.
    Direction: by `mode`. In the total, a mutual pair counts twice.
    Weights: ignored, unless `weighted=true`.
    Cost: linear.
    Source: Freeman (1978), Centrality in social networks: conceptual clarification.

    Parameters:
        mode: which arcs of a directed graph count: `total`, `in` or `out`.
        normalized: divide by n − 1.
        weighted: add up the weights of the edges.
        direction: in place of `mode`, `flow` counts a node's followers: those whom it influences.

    Examples:
        >>> gi.degree(gi.read("lesmis")).nlargest(2).to_dict()
        {'Valjean': 36, 'Gavroche': 22}
    """
    arcs, size = graph.out_arcs, graph.node_count
    weights = arcs.weights if weighted else None
    totals = np.zeros(size, np.float64 if weighted else np.int64)
    if mode != "in" or not graph.directed:
        totals += tally(arcs.tails(), size, weights) if weighted else arcs.degrees()
    if mode != "out" and graph.directed:
        totals += tally(arcs.indices, size, weights)
    return graph.series(totals / max(size - 1, 1) if normalized else totals)


@terms_of("degree")
def _terms(graph: Graph, node: int, _: Floats, mode: str, normalized: bool, weighted: bool) -> Terms:
    sides = {"out": [graph.out_arcs], "in": [graph.in_arcs], "total": [graph.out_arcs, graph.in_arcs]}
    rows = sides[mode if graph.directed else "out"]
    weights = np.concatenate([arcs.weights_of(node) for arcs in rows])
    values = (weights if weighted else np.ones(len(weights))) / (
        max(graph.node_count - 1, 1) if normalized else 1
    )
    meaning = f"Each of its edges counts {'by its weight' if weighted else 'alike'}."
    return Terms(meaning, np.concatenate([arcs.heads_of(node) for arcs in rows]), values)
