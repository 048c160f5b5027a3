"""Semi-local centrality."""

import numpy as np

from graphinf.graph.core import Graph
from graphinf.measures import Direction, Scores, Terms, measure, terms_of
from graphinf.measures.solvers.two_steps import two_steps
from graphinf.runtime.jit import Floats, Ints


@measure("semilocal")
def semilocal(graph: Graph, *, direction: Direction = "stored") -> Scores:
    """Whose neighbours' neighbours have the widest surroundings?

    N(w) counts the other nodes within two steps of w. Q(u) adds up N over the neighbours of u, and the score
    of v adds up Q over the neighbours of v.

    Name: Semi-local centrality.
    Family: neighbourhood.
    Direction: neighbours are predecessors throughout.
    Weights: ignored.
    Cost: at most one step for each walk of two arcs, in linear memory.
    Source: Chen, Lü, Shang, Zhang and Zhou (2012), Identifying influential nodes in complex networks, eq. 4 and 5.

    Examples:
        >>> gi.semilocal(gi.read("lesmis")).nlargest(2).to_dict()
        {'Valjean': 12574, 'Gavroche': 11177}
    """
    return graph.series(graph.in_arcs.sums_of(_surroundings(graph)))


def _surroundings(graph: Graph) -> Ints:
    """Return Q."""
    arcs = graph.in_arcs.unweighted()
    return arcs.sums_of(two_steps(arcs, np.zeros(graph.node_count), "semilocal").within)


@terms_of("semilocal")
def _terms(graph: Graph, node: int, _: Floats) -> Terms:
    neighbors = graph.in_arcs.heads_of(node)
    meaning = "Each node that points at it adds how many lie within two steps of its own neighbours."
    return Terms(meaning, neighbors, _surroundings(graph)[neighbors])
