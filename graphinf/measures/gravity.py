"""Measures that add up what lies within a radius of a node: gravity and collective influence."""

from typing import Annotated, TypeAlias

import numpy as np
from pydantic import Field

from graphinf.graph.core import Graph
from graphinf.graph.table_types import PerNode
from graphinf.measures import Base, Scores, Terms, base_values, measure, terms_of
from graphinf.measures.registry import AS_SERIES, NAMES_BASE
from graphinf.measures.solvers.distances import distance_sums, distances_from
from graphinf.measures.solvers.sources import SLOW_IN_BATCHES, search_costs
from graphinf.runtime import note
from graphinf.runtime.jit import Floats

Radius: TypeAlias = Annotated[int, Field(ge=1)]


@measure("gravity", on_overflow="Scale the base down.")
def gravity(
    graph: Graph,
    *,
    radius: Radius = 2,
    base: Annotated[str | Scores | PerNode | None, AS_SERIES, NAMES_BASE] = None,
) -> Scores:
    """Who is heavy, and close to other heavy nodes?

    The local gravity model: Σ mass(i)·mass(j) / d(i, j)² over the nodes j within `radius` steps of i. A node's
    mass is its number of neighbours. `base=kshell,radius=3` is the earlier form of Ma et al.

    Name: Gravity centrality.
    Family: built on another measure.
    Direction: ignored.
    Weights: ignored.
    Cost: a search to `radius` from every node, 64 at a time.
    Source: Li, Ren, Ma, Liu, Zhang and Zhou (2019), Identifying influential spreaders by gravity model; Ma, Ma,
        Zhang and Wang (2016), Identifying influential spreaders in complex networks based on gravity formula.

    Parameters:
        radius: the largest distance that counts.
        base: another mass: a measure, a node attribute or a Series.

    Examples:
        >>> gi.gravity(gi.read("lesmis")).nlargest(2).round(2).to_dict()
        {'Valjean': 11547.0, 'Gavroche': 6550.5}
    """
    masses = graph.ties.degrees().astype(np.float64) if base is None else base_values(graph, base)
    worth = 1 / np.maximum(np.arange(min(radius, graph.node_count) + 1), 1) ** 2
    return graph.series(masses * _surroundings(graph, masses, worth, "gravity"))


@measure("collective_influence")
def collective_influence(graph: Graph, *, radius: Radius = 2) -> Scores:
    """Whose removal would do most to break the network apart?

    (k(i) − 1) · Σ (k(j) − 1) over the nodes j exactly `radius` steps from i, where k is the number of
    neighbours. This is the score on the whole network; the paper goes on to remove the best node and score again.

    Name: Collective influence.
    Family: neighbourhood.
    Direction: ignored.
    Weights: ignored.
    Cost: a search to `radius` from every node, 64 at a time.
    Source: Morone and Makse (2015), Influence maximization in complex networks through optimal percolation.

    Parameters:
        radius: the distance of the frontier, the paper's ℓ.

    Examples:
        >>> gi.collective_influence(gi.read("lesmis")).nlargest(2).to_dict()
        {'Valjean': 5635, 'Javert': 3856}
    """
    onward = np.maximum(graph.ties.degrees() - 1, 0)
    worth = np.zeros(min(radius, graph.node_count) + 1)
    worth[-1] = 1
    frontier = _surroundings(graph, onward.astype(np.float64), worth, "collective_influence")
    return graph.series(onward * frontier.astype(np.int64))


def _surroundings(graph: Graph, masses: Floats, worth: Floats, name: str) -> Floats:
    sources, radius = np.flatnonzero(masses).astype(np.int32), len(worth) - 1
    if radius > 2 and search_costs(graph.ties, sources, radius).sum() > SLOW_IN_BATCHES:
        note(f"With this radius, {name} searches much of the network from each node. radius=2 is quicker.")
    return distance_sums(graph.ties, sources, worth, name, masses).totals


@terms_of("gravity")
def _gravity_terms(graph: Graph, node: int, _: Floats, radius: int, base: Base | None) -> Terms:
    masses = graph.ties.degrees().astype(np.float64) if base is None else base_values(graph, base)
    nodes, distances = distances_from(graph.ties, node, weighted=False, limit=radius)
    meaning = "Each node nearby adds the product of the two masses, over the square of their distance."
    return Terms(meaning, nodes, masses[node] * masses[nodes] / distances**2)


@terms_of("collective_influence")
def _frontier_terms(graph: Graph, node: int, _: Floats, radius: int) -> Terms:
    onward = np.maximum(graph.ties.degrees() - 1, 0)
    nodes, distances = distances_from(graph.ties, node, weighted=False, limit=radius)
    meaning = f"Each node that is {radius} steps away adds its further ties, times the node's own."
    return Terms(meaning, nodes, onward[node] * onward[nodes] * (distances == radius))
