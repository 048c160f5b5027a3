"""P-centrality, its extended form, and node power, their usual base."""

import numpy as np

from graphinf.graph.arcs import Arcs
from graphinf.graph.core import Graph
from graphinf.measures import Base, Direction, Scores, Terms, base_values, measure, terms_of
from graphinf.measures.kshell import kshell
from graphinf.measures.solvers.spectrum import unit_length
from graphinf.measures.solvers.two_steps import two_steps
from graphinf.runtime.jit import Floats

_LOWEST, _HIGHEST = 0.1, 0.9


@measure("np")
def node_power(graph: Graph, *, direction: Direction = "stored") -> Scores:
    """Who has both many followers and a deep place in the core?

    Node power: in-degree / ‖in-degree‖₂ + kshell / ‖kshell‖₂.

    Name: Node power.
    Family: cores.
    Direction: in-degree, and `kshell` by in-degree plus out-degree.
    Weights: ignored.
    Cost: linear.
    Source: Hafizi et al. (2023), P-Centrality, eq. 15.

    Examples:
        >>> gi.node_power(gi.read("lesmis")).nlargest(2).round(2).to_dict()
        {'Valjean': 0.62, 'Gavroche': 0.46}
    """
    return graph.series(unit_length(graph.in_arcs.degrees()) + unit_length(kshell(graph).to_numpy()))


@measure("p", on_overflow="Scale the base down.")
def p_centrality(graph: Graph, *, base: Base = "np", direction: Direction = "stored") -> Scores:
    """Who is central, and strongly backed by central nodes?

    P-centrality: base(i) · |predecessors| + Σ base(v)·c(v, i) over the predecessors v. The coefficient c is the
    logarithm of an arc's weight, scaled linearly to run from 0.1 to 0.9 over the network.

    Name: P-centrality.
    Family: built on another measure.
    Direction: a node gains from the nodes that point at it.
    Weights: set the coefficients, which are 0.5 if all weights are equal.
    Cost: linear, after the base.
    Source: Hafizi et al. (2023), P-Centrality, eq. 12.

    Parameters:
        base: the centrality to build on: a measure, a node attribute or a Series.

    Examples:
        >>> gi.p_centrality(gi.read("lesmis")).nlargest(2).round(2).to_dict()
        {'Valjean': 24.99, 'Gavroche': 11.87}
    """
    return graph.series(_one_step(_coefficients(graph), base_values(graph, base)))


@measure("ep", on_overflow="Scale the base down.")
def ep_centrality(
    graph: Graph, *, base: Base = "np", distinct: bool = False, direction: Direction = "stored"
) -> Scores:
    """Who is central, and strongly backed from up to two steps away?

    Extended P-centrality: p(i) + Σ (base(i) + base(w)·c(w, j)·c(j, i)) over every walk w→j→i, those that start
    at i included. The paper's formula is ambiguous. Read this way, two of the four
    rankings of its Table 3 come out exactly, and two with one swap.

    Name: Extended P-centrality.
    Family: built on another measure.
    Direction: as for `p`.
    Weights: as for `p`.
    Cost: linear, after the base. With `distinct`, at most one step for each walk of two arcs.
    Source: Hafizi et al. (2023), P-Centrality, eq. 14.

    Parameters:
        base: the centrality to build on: a measure, a node attribute or a Series.
        distinct: read the formula literally: each w other than i counts once, by its largest coefficient.

    Examples:
        >>> gi.ep_centrality(gi.read("lesmis")).nlargest(2).round(2).to_dict()
        {'Valjean': 203.88, 'Gavroche': 137.5}
    """
    arcs, values = _coefficients(graph), base_values(graph, base)
    if distinct:
        counts, totals, _ = two_steps(arcs, values, "ep")
    else:
        counts = arcs.sums_of(arcs.degrees())
        totals = arcs.matrix() @ (arcs.matrix() @ values)
    return graph.series(_one_step(arcs, values) + values * counts + totals)


def _one_step(arcs: Arcs, values: Floats) -> Floats:
    backing: Floats = arcs.matrix() @ values
    return values * arcs.degrees() + backing


def _coefficients(graph: Graph) -> Arcs:
    """Return the in-arcs with their coefficients as weights."""
    shares = np.log(graph.in_arcs.weights)
    if span := np.ptp(shares) if len(shares) else 0:
        shares -= shares.min()
        shares /= span
    else:
        shares[:] = 0.5
    shares *= _HIGHEST - _LOWEST
    shares += _LOWEST
    shares.flags.writeable = False
    return graph.in_arcs._replace(weights=shares)


@terms_of("np")
def _power_terms(graph: Graph, node: int, _: Floats) -> Terms:
    followers = graph.in_arcs.heads_of(node)
    each = np.full(len(followers), unit_length(graph.in_arcs.degrees())[node] / max(len(followers), 1))
    meaning = "Each node that points at it adds the same, on top of the part for its k-shell."
    return Terms(meaning, followers, each, unit_length(kshell(graph).to_numpy())[node])


@terms_of("p")
def _p_terms(graph: Graph, node: int, _: Floats, base: Base) -> Terms:
    arcs, values = _coefficients(graph), base_values(graph, base)
    meaning = (
        "Each node that points at it adds the node's base, and its own base times the arc's coefficient."
    )
    return Terms(
        meaning, arcs.heads_of(node), values[node] + values[arcs.heads_of(node)] * arcs.weights_of(node)
    )


@terms_of("ep")
def _ep_terms(graph: Graph, node: int, scores: Floats, base: Base, distinct: bool) -> Terms:
    arcs, values, near = _coefficients(graph), base_values(graph, base), _p_terms(graph, node, scores, base)
    walks = arcs.matrix()[near.nodes].tocoo()
    far, factors = walks.col, walks.data * arcs.weights_of(node)[walks.row]
    if distinct:
        strongest = np.zeros(graph.node_count)
        np.maximum.at(strongest, far[far != node], factors[far != node])
        far = np.flatnonzero(strongest)
        factors = strongest[far]
    meaning = (
        "Each node one or two arcs upstream adds the node's base, and its own base times the coefficients."
    )
    return Terms(meaning, np.r_[near.nodes, far], np.r_[near.values, values[node] + values[far] * factors])
