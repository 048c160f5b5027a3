"""Measures that read a node's neighbours' degrees or shells."""

import numpy as np

from graphinf.graph.core import Graph
from graphinf.measures import Scores, Terms, measure, terms_of
from graphinf.measures.kshell import kshell
from graphinf.runtime.jit import Floats


@measure("hindex")
def hindex(graph: Graph) -> Scores:
    """Who has many neighbours that have many neighbours?

    The largest h such that the node has at least h neighbours, each with at least h neighbours of its own.

    Name: H-index.
    Family: neighbourhood.
    Direction: ignored.
    Weights: ignored.
    Cost: one sort of the edges.
    Source: Lü, Zhou, Zhang and Stanley (2016), The H-index of a network node and its relation to degree and
        coreness.

    Examples:
        >>> gi.hindex(gi.read("lesmis")).nlargest(2).to_dict()
        {'Enjolras': 11, 'Gavroche': 11}
    """
    degrees, size = graph.ties.degrees(), graph.node_count
    scores = np.empty(size, np.int64)
    for nodes, ties in graph.ties.in_blocks():
        tails = ties.tails()
        offsets = tails.astype(np.int64) * size
        descending = offsets - np.sort(offsets - degrees[ties.indices])
        ranks = np.arange(1, len(tails) + 1) - ties.indptr[tails]
        scores[nodes] = np.bincount(tails[descending >= ranks], minlength=len(ties.indptr) - 1)
    return graph.series(scores)


@measure("neighborhood_coreness")
def neighborhood_coreness(graph: Graph) -> Scores:
    """Whose neighbours are surrounded by the core?

    Extended neighbourhood coreness. Cnc(u) adds up the k-shells of the neighbours of u, and the score of v
    adds up Cnc over the neighbours of v.

    Name: Neighbourhood coreness.
    Family: cores.
    Direction: ignored, in the shells too.
    Weights: ignored.
    Cost: linear.
    Source: Bae and Kim (2014), Identifying and ranking influential spreaders in complex networks by
        neighborhood coreness.

    Examples:
        >>> gi.neighborhood_coreness(gi.read("lesmis")).nlargest(2).to_dict()
        {'Gavroche': 1934, 'Valjean': 1827}
    """
    return graph.series(graph.ties.sums_of(graph.ties.sums_of(kshell(graph.as_undirected()).to_numpy())))


@terms_of("hindex")
def _hindex_terms(graph: Graph, node: int, scores: Floats) -> Terms:
    neighbors, h = graph.ties.heads_of(node), int(scores[node])
    meaning = f"At least {h} of its neighbours have {h} or more neighbours. The values are their numbers of neighbours."
    return Terms(meaning, neighbors, graph.ties.degrees()[neighbors], add_up=False)


@terms_of("neighborhood_coreness")
def _coreness_terms(graph: Graph, node: int, _: Floats) -> Terms:
    neighbors = graph.ties.heads_of(node)
    around = graph.ties.sums_of(kshell(graph.as_undirected()).to_numpy())
    return Terms("Each neighbour adds the k-shells of its own neighbours.", neighbors, around[neighbors])
