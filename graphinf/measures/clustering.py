"""The local clustering coefficient of each node.

Algorithm: forward triangle counting (Schank and Wagner 2005), with each edge pointing at its busier end.
Invariant: each triangle is met once, from its least busy corner; `closing` is all zeros between nodes.
Cost: m^1.5 at worst.
"""

import numpy as np

from graphinf.graph.arcs import Arcs
from graphinf.graph.blockwise import tally
from graphinf.graph.core import Graph
from graphinf.measures import Scores, Terms, measure, terms_of
from graphinf.measures.solvers.sources import chunks_by_cost
from graphinf.runtime import map_chunks
from graphinf.runtime.jit import Floats, interpretable, kernel


@measure("clustering")
def clustering(graph: Graph, *, weighted: bool = False) -> Scores:
    """How many of a node's neighbours are tied to each other?

    The triangles at a node, divided by its pairs of neighbours; 0 with fewer than two neighbours. Its mean is
    the average clustering coefficient (ACC). Table 2 of Chen et al. (2012) lists half this value.

    Name: Local clustering coefficient.
    Family: neighbourhood.
    Direction: ignored; the weights of a mutual pair add up.
    Weights: ignored, unless `weighted=true`.
    Cost: m^1.5 at worst, and near linear on most networks.
    Source: Watts and Strogatz (1998); weighted as in Riquelme et al. (2018) and NetworkX.

    Parameters:
        weighted: count each triangle as the geometric mean of its weights, relative to the largest weight.

    Examples:
        >>> gi.clustering(gi.read("lesmis")).nlargest(2).round(2).to_dict()
        {'Anzelma': 1.0, 'BaronessT': 1.0}
    """
    ties, size = _ties(graph, weighted), graph.node_count
    degrees = ties.degrees()
    # Each edge points at its busier end, so that no node has many arcs and each triangle is met once.
    rank = degrees * size + np.arange(size)
    upward = np.concatenate(
        [
            np.empty(0, np.bool_),
            *(rank[nodes][part.tails()] < rank[part.indices] for nodes, part in ties.in_blocks()),
        ]
    )
    counts = tally(ties.indices[~upward], size)
    arcs = Arcs(np.r_[0, np.cumsum(counts)].astype(np.int32), ties.indices[upward], ties.weights).unweighted()
    if weighted:
        weights = ties.weights[upward]
        arcs = arcs._replace(weights=np.cbrt(weights) / np.cbrt(weights.max(initial=0)))
        arcs.weights.flags.writeable = False
    chunks = chunks_by_cost(arcs.sums_of(counts) + 1.0)
    triangles = sum(map_chunks(_triangles, (arcs,), chunks, "clustering"), np.zeros(size))
    return graph.series(2 * triangles / np.maximum(degrees * (degrees - 1), 1))


def _ties(graph: Graph, weighted: bool) -> Arcs:
    return graph.summed_ties if weighted else graph.ties


@terms_of("clustering")
def _terms(graph: Graph, node: int, scores: Floats, weighted: bool) -> Terms:
    ties = _ties(graph, weighted)
    neighbors = ties.heads_of(node)
    among = ties.matrix(weighted)[neighbors][:, neighbors].power(1 / 3)
    roots = np.cbrt(ties.weights_of(node)) if weighted else np.ones(len(neighbors))
    triangles = roots * (among @ roots)
    meaning = "Each neighbour adds half of the triangles that it closes with the node's other neighbours."
    return Terms(meaning, neighbors, triangles * (scores[node] / (triangles.sum() or 1)))


@interpretable
@kernel
def _triangles(upward: Arcs, start: int, stop: int) -> Floats:
    indptr, heads, roots = upward
    triangles, closing = np.zeros(len(indptr) - 1), np.zeros(len(indptr) - 1)
    for first in range(start, stop):
        for arc in range(indptr[first], indptr[first + 1]):
            closing[heads[arc]] = roots[arc]
        for arc in range(indptr[first], indptr[first + 1]):
            second, on_arc = heads[arc], 0.0
            for onward in range(indptr[second], indptr[second + 1]):
                third = np.uint32(heads[onward])
                value = roots[arc] * roots[onward] * closing[third]
                triangles[third] += value
                on_arc += value
            triangles[first] += on_arc
            triangles[second] += on_arc
        for arc in range(indptr[first], indptr[first + 1]):
            closing[heads[arc]] = 0
    return triangles
