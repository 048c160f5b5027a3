"""The k-shell decomposition."""

import numpy as np

from graphinf.compiled import Ints, kernel
from graphinf.graph import Graph
from graphinf.measures.catalogue import Scores, measure


@measure("kshell")
def kshell(graph: Graph) -> Scores:
    """Who sits deepest in the network's core?

    The core number: the largest k such that the node belongs to a subgraph in which every node has at least
    k edges.

    Direction: in-degree plus out-degree, so a mutual pair counts twice.
    Weights: ignored.
    Cost: linear.
    Source: Kitsak et al. (2010), Identification of influential spreaders in complex networks.
    """
    return graph.series(_core_numbers(*graph.out_arcs[:2], *graph.in_arcs[:2], graph.directed))


@kernel
def _core_numbers(out_ptr: Ints, heads: Ints, in_ptr: Ints, tails: Ints, directed: bool) -> Ints:
    """Peel shell by shell. A node is scanned once for each shell up to its own, which is at most its degree."""
    degrees = np.diff(out_ptr) + np.diff(in_ptr) if directed else np.diff(out_ptr)
    left = np.arange(len(degrees), dtype=np.int32)
    peeled = np.empty(len(degrees) + 1, np.int32)
    shell = 0
    while len(left):
        kept = count = done = 0
        for node in left:
            # Writing first and counting after spares a branch that cannot be predicted.
            left[kept] = peeled[count] = node
            kept += degrees[node] > shell
            count += degrees[node] == shell
        left = left[:kept]
        while done < count:
            node = peeled[done]
            done += 1
            for indptr, ends in ((out_ptr, heads), (in_ptr, tails)):
                for arc in range(indptr[node], indptr[node + 1]):
                    other = peeled[count] = ends[arc]
                    before = degrees[other]
                    degrees[other] = before - (before > shell)
                    count += before == shell + 1
                if not directed:
                    break
        shell += 1
    return degrees.astype(np.int64)
