"""Katz centrality."""

from typing import Annotated

import numpy as np
from pydantic import Field

from graphinf.graph.core import Graph
from graphinf.measures import Direction, Scores, Terms, measure, terms_of
from graphinf.measures.solvers.spectrum import leading_eigenpairs, unit_length
from graphinf.measures.solvers.walks import Factors, walk_sums
from graphinf.runtime import InputError
from graphinf.runtime.jit import Floats

_USUAL_ALPHA = 0.1
_USUAL_SHARE_OF_BOUND = 0.9


@measure("katz", on_overflow="Choose a smaller alpha.")
def katz(
    graph: Graph,
    *,
    alpha: Annotated[float, Field(ge=0)] | None = None,
    beta: Annotated[float, Field(gt=0)] = 1.0,
    direction: Direction = "stored",
) -> Scores:
    """At whom do the most walks end, short ones counting most?

    x = α·Aᵀx + β, scaled to unit L2 norm, so a walk of k steps counts αᵏ. The sum exists only if α is below
    1/λ, where λ is the largest eigenvalue of the adjacency matrix A; a larger α is an error.

    Name: Katz centrality.
    Family: walks.
    Direction: walks follow the arcs and count for the node at which they end.
    Weights: ignored.
    Cost: one eigenvalue, then up to a few hundred passes over the edges; more as α nears 1/λ.
    Source: Katz (1953), A new status index derived from sociometric analysis.

    Parameters:
        alpha: what each step keeps; by default the smaller of 0.1 and 0.9/λ.
        beta: what each node starts with. The scaling cancels it.

    Examples:
        >>> gi.katz(gi.read("lesmis")).nlargest(2).round(2).to_dict()
        {'Gavroche': 0.29, 'Valjean': 0.29}
    """
    alpha, radius = _alpha_and_radius(graph, alpha)
    sums = walk_sums(graph, Factors(by_tail=np.full(graph.node_count, alpha)), alpha * radius, "katz")
    return graph.series(unit_length(sums))


def katz_alpha(graph: Graph, alpha: float | None) -> float:
    """Return the alpha in effect: the default for this graph, or the given one once it is checked."""
    return _alpha_and_radius(graph, alpha)[0]


def _alpha_and_radius(graph: Graph, alpha: float | None) -> tuple[float, float]:
    radius = float(leading_eigenpairs(graph.adjacency(weighted=False)).radii.max(initial=0))
    if alpha is None:
        return min(_USUAL_ALPHA, _USUAL_SHARE_OF_BOUND / max(radius, 1)), radius
    if alpha * radius >= 1 - 1e-12:
        raise InputError(
            f"katz: alpha must be under 1/{radius:.6g} = {1 / radius:.6g}, one over the network's largest "
            f"eigenvalue, not {alpha:g}. Leave alpha out to get a safe one."
        )
    return alpha, radius


@terms_of("katz")
def _terms(graph: Graph, node: int, scores: Floats, alpha: float | None, beta: float) -> Terms:
    passed, givers = katz_alpha(graph, alpha) * scores, graph.in_arcs.heads_of(node)
    start = (scores - graph.in_arcs.sums_of(passed))[scores.argmin()]
    meaning = (
        "Each node that points at it passes on alpha times its own score, on top of what every node has."
    )
    return Terms(meaning, givers, passed[givers], start)
