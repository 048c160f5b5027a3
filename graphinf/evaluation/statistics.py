"""A network as a whole: its size, degrees, distances, core and centralization."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from graphinf.diffusion.epidemic_threshold import epidemic_threshold
from graphinf.graph.arcs import Arcs
from graphinf.graph.core import Graph
from graphinf.measures import Scorer
from graphinf.measures.ltr import centralization
from graphinf.measures.solvers.distances import distance_sums
from graphinf.measures.solvers.sources import sample
from graphinf.runtime import plural

# Distances are exact while nodes times arcs stay under this, and else come from a sample of sources.
_MOST_EXACT_STEPS = 2e9
_SAMPLED_SOURCES = 512
_OUTLIERS = 64


def describe_network(graph: Graph, random_seed: int, ltcs: tuple[float, float] | None) -> dict[str, Any]:
    """Return what `stats` gives. `ltcs` are `ltc` and `ltc_with_neighbors`, if another engine has found them."""
    size, arc_count = graph.node_count, len(graph.out_arcs.indices)
    scorer = Scorer(graph)

    def scores(measure: str, **parameters: bool) -> Any:
        return scorer.compute(measure, parameters).to_numpy()

    components, shells = np.bincount(graph.components()), scores("kshell")
    neighbors = graph.ties.degrees().astype(np.float64)
    threshold = epidemic_threshold(graph.as_undirected())
    ltc, ltc_with_neighbors = ltcs or centralization(graph)
    weighted_clustering = _ratio(scores("clustering", weighted=True).sum(), size) if graph.weighted else None
    return {
        "nodes": size,
        "edges": graph.edge_count,
        "directed": graph.directed,
        "weighted": graph.weighted,
        "density": _ratio(arc_count, size * (size - 1)),
        "mean_degree": _ratio(arc_count, size),
        "max_degree": _largest(scores("degree")),
        "max_in_degree": _largest(graph.in_arcs.degrees()) if graph.directed else None,
        "max_out_degree": _largest(graph.out_arcs.degrees()) if graph.directed else None,
        "components": len(components),
        "largest_component_size": _largest(components),
        "clustering": _ratio(scores("clustering").sum(), size),
        "weighted_clustering": weighted_clustering,
        "assortativity": _assortativity(graph.ties),
        "degree_heterogeneity": _ratio(size * np.square(neighbors).sum(), neighbors.sum() ** 2),
        **_distances(graph.ties, random_seed),
        "epidemic_threshold": threshold if math.isfinite(threshold) else None,
        "main_core_k": _largest(shells),
        "main_core_size": int(np.count_nonzero(shells == _largest(shells))),
        "ltc": ltc,
        "ltc_with_neighbors": ltc_with_neighbors,
    }


def _ratio(part: Any, whole: Any) -> float | None:
    return float(part / whole) if whole else None


def _largest(counts: Any) -> int:
    return int(np.asarray(counts).max(initial=0))


def _assortativity(ties: Arcs) -> float | None:
    """Pearson's correlation between the degrees at the two ends of an edge."""
    if not len(ties.indices):
        return None
    degrees = ties.degrees()
    # A node is the end of as many edges as its degree.
    deviations = degrees - degrees @ degrees / len(ties.indices)
    return _ratio((deviations * ties.sums_of(deviations)).sum(), (degrees * deviations**2).sum())


def _distances(ties: Arcs, random_seed: int) -> dict[str, Any]:
    """Take the mean and the longest of the distances between nodes that have a path."""
    sources = np.flatnonzero(ties.degrees()).astype(np.int32)
    sampled = len(sources) > _SAMPLED_SOURCES and len(sources) * len(ties.indices) > _MOST_EXACT_STEPS
    if sampled:
        sources = sources[sample(pd.Index(sources), _SAMPLED_SOURCES, random_seed)]
    steps = np.arange(len(ties.indptr), dtype=np.float64)
    counts, totals, farthest = distance_sums(ties, sources, steps, "distances")
    if sampled:
        # The nodes farthest from the sample are the likeliest ends of a longest path.
        outliers = np.argsort(farthest, kind="stable")[-_OUTLIERS:].astype(np.int32)
        farthest = distance_sums(ties, outliers, steps, "diameter").farthest
    return {
        "mean_distance": _ratio(totals.sum(), counts.sum()),
        "diameter": _largest(farthest) or None,
        "distances_sampled": sampled,
    }


def kind_of_network(stats: Mapping[str, Any]) -> str:
    if not stats["edges"]:
        return f"It has {plural(stats['nodes'], 'node')} and no edges."
    degrees = "has even degrees"
    if (heterogeneity := stats["degree_heterogeneity"]) > 1.3:
        degrees = "is dominated by hubs" if heterogeneity > 5 else "has uneven degrees"
    groups = "little or no clustering"
    if (clustering := stats["clustering"]) > 0.05:
        groups = "tightly knit groups" if clustering > 0.3 else "some clustering"
    pieces = "It is all one piece"
    if stats["components"] > 1:
        largest = math.floor(100 * stats["largest_component_size"] / stats["nodes"])
        pieces = f"It falls into {stats['components']:,} pieces, the largest with {largest or 'under 1'}% of the nodes"
    return (
        f"It {degrees}, with {groups}. {pieces}, and connected nodes are {stats['mean_distance']:.1f} steps apart "
        "on average."
    )
