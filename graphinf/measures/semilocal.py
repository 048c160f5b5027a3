"""Semi-local centrality."""

import numpy as np

from graphinf.graph.core import Graph
from graphinf.measures import Scores, measure
from graphinf.measures.solvers.two_steps import two_steps


@measure("semilocal")
def semilocal(graph: Graph) -> Scores:
    """Whose neighbours' neighbours have the widest surroundings?

    N(w) counts the other nodes within two steps of w. Q(u) adds up N over the neighbours of u, and the score
    of v adds up Q over the neighbours of v.

    Direction: neighbours are predecessors throughout.
    Weights: ignored.
    Cost: at most one step for each walk of two arcs, in linear memory.
    Source: Chen, Lü, Shang, Zhang and Zhou (2012), Identifying influential nodes in complex networks, eq. 4 and 5.
    """
    arcs = graph.in_arcs
    within = two_steps(
        arcs._replace(weights=np.ones(len(arcs.indices))), np.zeros(graph.node_count), "semilocal"
    ).within
    upstream = arcs.matrix(weighted=False).astype(np.int64)
    return graph.series(upstream @ (upstream @ within))
