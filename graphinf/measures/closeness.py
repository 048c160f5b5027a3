"""Closeness and residual closeness."""

from typing import Any

import numpy as np

from graphinf.graph.core import Graph
from graphinf.measures import Direction, Scores, Terms, measure, terms_of
from graphinf.measures.solvers.distances import distance_sums, distances_from
from graphinf.measures.solvers.lengths import Weights, arcs_with_lengths, length_sums
from graphinf.measures.solvers.sources import Samples, note_if_slow, sample
from graphinf.runtime import plural
from graphinf.runtime.jit import Floats, Ints


@measure("closeness")
def closeness(
    graph: Graph,
    *,
    weights: Weights = "ignore",
    samples: Samples = None,
    random_seed: int = 0,
    direction: Direction = "stored",
) -> Scores:
    """Who is the fewest steps from everyone else?

    If r other nodes reach v, and their distances to it add up to D, its score is (r / D) · (r / (n − 1)): the
    inverse of the mean distance, scaled by the share of nodes that reach it. A node that none reach scores 0.

    Name: Closeness centrality.
    Family: shortest paths.
    Direction: distances run towards the node.
    Weights: as `weights` says.
    Cost: a search from every node, 64 at a time without weights: n·m. `samples` cuts it to that many searches.
    Source: Freeman (1978), with Wasserman and Faust's scaling, as in NetworkX.

    Parameters:
        weights: ignore them; or each is a length, as a distance is; or a strength, as a count is, of length 1/weight.
        samples: estimate from this many random sources; by default, exact.
        random_seed: chooses the samples.

    Examples:
        >>> gi.closeness(gi.read("lesmis")).nlargest(2).round(2).to_dict()
        {'Valjean': 0.64, 'Marius': 0.53}
    """
    note_if_slow(graph, "closeness", samples, singly=weights != "ignore")
    sources = sample(graph.ids, samples, random_seed)
    counts: Any
    if weights == "ignore":
        counts, totals, _ = distance_sums(graph.out_arcs, sources, _distances(graph), "closeness")
    else:
        counts, totals = length_sums(arcs_with_lengths(graph, weights, "closeness"), sources, "closeness")
    return graph.series(counts / np.where(totals > 0, totals, 1) * (counts / _other_sources(graph, sources)))


@terms_of("closeness")
def _closeness_terms(graph: Graph, node: int, _: Floats, weights: Weights, **_sampling: Any) -> Terms:
    nodes, distances = distances_from(arcs_with_lengths(graph, weights, "closeness").transposed(), node)
    mean = f", at a mean distance of {distances.mean():.3g}" if len(nodes) else ""
    meaning = f"{plural(len(nodes), 'node')} can reach it{mean}. The values are 1 over their distances."
    return Terms(meaning, nodes, 1 / distances, add_up=False)


@measure("residual_closeness")
def residual_closeness(
    graph: Graph, *, samples: Samples = None, random_seed: int = 0, direction: Direction = "stored"
) -> Scores:
    """Who has the most nodes nearby, each further step counting half?

    Σ 2^−d over all other nodes, where d is the distance. Nodes with no path add nothing.

    Name: Residual closeness.
    Family: shortest paths.
    Direction: distances run towards the node, as for `closeness`.
    Weights: ignored.
    Cost: as for `closeness`.
    Source: Dangalchev (2006), as given by Chen et al. (2012), eq. 3.

    Parameters:
        samples: estimate from this many random sources; by default, exact.
        random_seed: chooses the samples.

    Examples:
        >>> gi.residual_closeness(gi.read("lesmis")).nlargest(2).round(2).to_dict()
        {'Valjean': 27.75, 'Marius': 22.5}
    """
    note_if_slow(graph, "residual_closeness", samples)
    sources = sample(graph.ids, samples, random_seed)
    totals = distance_sums(graph.out_arcs, sources, np.exp2(-_distances(graph)), "residual_closeness").totals
    return graph.series(totals * ((graph.node_count - 1) / _other_sources(graph, sources)))


@terms_of("residual_closeness")
def _residual_terms(graph: Graph, node: int, _: Floats, samples: int | None, random_seed: int) -> Terms:
    sources = sample(graph.ids, samples, random_seed)
    nodes, distances = distances_from(graph.in_arcs, node, weighted=False)
    values = (
        np.exp2(-distances)
        * np.isin(nodes, sources)
        * (graph.node_count - 1)
        / _other_sources(graph, sources)[node]
    )
    return Terms("Each node that can reach it adds a half to the power of its distance.", nodes, values)


def _distances(graph: Graph) -> Floats:
    return np.arange(graph.node_count, dtype=np.float64)


def _other_sources(graph: Graph, sources: Ints) -> Ints:
    return np.maximum(len(sources) - np.bincount(sources, minlength=graph.node_count), 1)
