"""Closeness and residual closeness."""

import numpy as np

from graphinf.graph.core import Graph
from graphinf.measures import Scores, measure
from graphinf.measures.solvers.distances import distance_sums
from graphinf.measures.solvers.sources import Samples, note_if_slow, sample
from graphinf.runtime.jit import Floats, Ints


@measure("closeness")
def closeness(graph: Graph, *, samples: Samples = None, random_seed: int = 0) -> Scores:
    """Who is the fewest steps from everyone else?

    If r other nodes reach v, and their distances to it add up to D, its score is (r / D) · (r / (n − 1)): the
    inverse of the mean distance, scaled by the share of nodes that reach it. A node that none reach scores 0.

    Direction: distances run towards the node.
    Weights: ignored.
    Cost: a search from every node, 64 at a time: n·m. `samples` cuts it to that many searches.
    Source: Freeman (1978), with Wasserman and Faust's scaling, as in NetworkX.

    Parameters:
        samples: estimate from this many random sources; by default, exact.
        random_seed: chooses the samples.
    """
    note_if_slow(graph, "closeness", samples)
    sources = sample(graph.node_count, samples, random_seed)
    counts, totals, _ = distance_sums(graph.out_arcs, sources, _distances(graph), "closeness")
    return graph.series(counts / np.maximum(totals, 1) * (counts / _other_sources(graph, sources)))


@measure("residual_closeness")
def residual_closeness(graph: Graph, *, samples: Samples = None, random_seed: int = 0) -> Scores:
    """Who has the most nodes nearby, each further step counting half?

    Σ 2^−d over all other nodes, where d is the distance. Nodes with no path add nothing.

    Direction: distances run towards the node, as for `closeness`.
    Weights: ignored.
    Cost: as for `closeness`.
    Source: Dangalchev (2006), as given by Chen et al. (2012), eq. 3.

    Parameters:
        samples: estimate from this many random sources; by default, exact.
        random_seed: chooses the samples.
    """
    note_if_slow(graph, "residual_closeness", samples)
    sources = sample(graph.node_count, samples, random_seed)
    totals = distance_sums(graph.out_arcs, sources, np.exp2(-_distances(graph)), "residual_closeness").totals
    return graph.series(totals * ((graph.node_count - 1) / _other_sources(graph, sources)))


def _distances(graph: Graph) -> Floats:
    return np.arange(graph.node_count, dtype=np.float64)


def _other_sources(graph: Graph, sources: Ints) -> Ints:
    return np.maximum(len(sources) - np.bincount(sources, minlength=graph.node_count), 1)
