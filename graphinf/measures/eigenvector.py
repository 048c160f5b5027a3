"""Eigenvector centrality, well defined on any graph."""

from typing import Any

import numpy as np

from graphinf.graph.core import Graph
from graphinf.measures import Direction, Scores, Terms, measure, terms_of
from graphinf.measures.solvers.spectrum import Eigenpairs, leading_eigenpairs, unit_length
from graphinf.measures.solvers.walks import Factors, walk_sums
from graphinf.runtime import checkpoint, note
from graphinf.runtime.jit import Floats


@measure("eigenvector", on_overflow="Try pagerank.")
def eigenvector(graph: Graph, *, direction: Direction = "stored") -> Scores:
    """Who is pointed at by nodes that are central themselves?

    λx = Aᵀx for the largest eigenvalue λ of the adjacency matrix A, at unit L2 norm. Where several vectors fit,
    it is the one that x ← x + Aᵀx tends to from equal scores. Nodes that the densest part of the network does
    not reach score 0.

    Name: Eigenvector centrality.
    Family: walks.
    Direction: a node gains from the nodes that point at it.
    Weights: ignored.
    Cost: up to a few hundred passes over the edges.
    Source: Bonacich (1972), Factoring and weighting approaches to status scores and clique identification.

    Examples:
        >>> gi.eigenvector(gi.read("lesmis")).nlargest(2).round(2).to_dict()
        {'Gavroche': 0.32, 'Valjean': 0.27}
    """
    incoming = graph.in_arcs.matrix(weighted=False)
    right = leading_eigenpairs(incoming)
    if not right.radii.any():
        if graph.edge_count:
            note(
                "eigenvector: with no cycle in the network, only the ends of its longest paths score. Try katz."
            )
        return graph.series(_ends_of_longest_paths(incoming))
    if graph.directed:
        return graph.series(_downstream_of_dominant(graph, incoming, right))
    return graph.series(unit_length(_project(np.ones(graph.node_count), right, right.vector)))


def _ends_of_longest_paths(incoming: Any) -> Floats:
    scores = np.ones(incoming.shape[0])
    while (longer := incoming @ scores).any():
        checkpoint()
        scores = longer / longer.max()
    return unit_length(scores)


def _project(values: Floats, right: Eigenpairs, left: Floats) -> Floats:
    """Return the multiple of each dominant component's eigenvector that `values` feed."""
    overlap = np.maximum(right.component_sums(left * right.vector), 1e-300)
    return right.dominant() * right.vector * right.component_sums(left * values) / overlap


def _downstream_of_dominant(graph: Graph, incoming: Any, right: Eigenpairs) -> Floats:
    """A dominant component that another feeds outgrows it, so only the last of the longest chains keep a score."""
    dominant, radius = right.dominant(), right.radii.max()
    heads, tails = graph.in_arcs.tails(), graph.in_arcs.indices
    factors = Factors(by_in_arc=~dominant[heads] / radius)
    between = graph.in_arcs._replace(weights=(right.labels[heads] != right.labels[tails]) * 1.0).matrix()

    def carried(values: Floats) -> Floats:
        return walk_sums(graph, factors, 1, "eigenvector", values)

    if np.ptp(right.labels[dominant]) == 0:
        return unit_length(carried(dominant * right.vector))
    left = leading_eigenpairs(incoming.T.tocsr()).vector
    arriving = 1 + between @ carried(~dominant / radius)
    while True:
        scores = unit_length(carried(_project(arriving, right, left)))
        arriving = dominant * (between @ scores)
        if not arriving.any():
            return scores


@terms_of("eigenvector")
def _terms(graph: Graph, node: int, scores: Floats) -> Terms:
    givers = graph.in_arcs.heads_of(node)
    if not (total := scores[givers].sum()):
        return Terms(
            "No node that points at it has a score.", givers, scores[givers], add_up=not scores[node]
        )
    meaning = "Each node that points at it passes on its own score, divided by the largest eigenvalue."
    return Terms(meaning, givers, scores[givers] * (scores[node] / total))
