"""PRTH: PageRank once the edges between equals are gone."""

from dataclasses import replace
from typing import Any

import numpy as np

from graphinf.graph.arcs import Arcs
from graphinf.graph.core import Graph
from graphinf.measures import Scorer, Scores, Terms, measure, terms_of
from graphinf.measures.pagerank import Damping, pagerank, pagerank_terms
from graphinf.runtime.jit import Floats

# Values that are equal on paper differ by the error of the scores behind them.
_ROUNDING = 1e-11


@measure("prth")
def prth(graph: Graph, *, damping: Damping = 0.85) -> Scores:
    """Who leads by PageRank when only the ties between unequal nodes count?

    Each edge gets the value max(PR(u), PR(v)) / (PR(u) + PR(v)). Edges below the mean value are dropped, and
    the score is PageRank on what is left, with every node kept.

    Name: PageRank with a threshold (PRTH).
    Family: walks.
    Direction: ignored.
    Weights: ignored.
    Cost: PageRank twice.
    Source: Algorithm 1 of the paper that proposes PRTH and PRDD for influence maximisation.

    Parameters:
        damping: as in `pagerank`, for both rounds.

    Examples:
        >>> gi.prth(gi.read("lesmis")).nlargest(2).round(2).to_dict()
        {'Valjean': 0.14, 'Gavroche': 0.08}
    """
    plain = graph.as_undirected()
    first = pagerank(plain, damping=damping, weighted=False)
    return pagerank(prune_equals(plain, first), damping=damping, weighted=False)


def prune_equals(graph: Graph, scores: Any) -> Graph:
    """Return the undirected, unweighted graph of the edges whose ends differ at least as much as the mean.

    `scores` holds a positive number for each node, in the graph's order.
    """
    values = np.asarray(scores, np.float64)
    here, there = np.repeat(values, graph.ties.degrees()), values[graph.ties.indices]
    shares = np.maximum(here, there) / (here + there)
    kept = graph.ties.matrix(weighted=False).copy()
    if kept.nnz:
        kept.data[shares < shares.mean() - _ROUNDING] = 0
        kept.eliminate_zeros()
    return replace(graph, out_arcs=Arcs.from_matrix(kept), directed=False, weighted=False, timeline=None)


@terms_of("prth")
def _terms(graph: Graph, node: int, scores: Floats, damping: float) -> Terms:
    plain = graph.as_undirected()
    pruned = prune_equals(plain, Scorer(plain).compute("pagerank", {"damping": damping, "weighted": False}))
    meaning = "Each unequal neighbour passes on a share of its own score; the rest comes from random jumps."
    return pagerank_terms(pruned, node, scores, damping, weighted=False)._replace(meaning=meaning)
