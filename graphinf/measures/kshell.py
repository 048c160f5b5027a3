"""Each node's core number.

Algorithm: k-core peeling, shell by shell.
Invariant: no degree falls below the present shell, so a peeled node's degree is its core number.
Cost: linear.
"""

import numpy as np

from graphinf.graph.core import Graph
from graphinf.measures import Scores, Terms, measure, terms_of
from graphinf.runtime import plural
from graphinf.runtime.jit import Floats, Ints, interpretable, kernel, subkernel
from graphinf.runtime.prefetching import MOST_CACHED_NODES, prefetch


@measure("kshell")
def kshell(graph: Graph) -> Scores:
    """Who sits deepest in the network's core?

    The core number: the largest k such that the node belongs to a subgraph in which every node has at least
    k edges.

    Name: K-shell, or core number.
    Family: cores.
    Direction: in-degree plus out-degree, so a mutual pair counts twice.
    Weights: ignored.
    Cost: linear.
    Source: Kitsak et al. (2010), Identification of influential spreaders in complex networks.

    Examples:
        >>> gi.kshell(gi.read("lesmis")).nlargest(2).to_dict()
        {'Bahorel': 9, 'Bossuet': 9}
    """
    cores = _core_numbers(*graph.out_arcs[:2], *graph.in_arcs[:2], graph.directed)
    return graph.series(cores.astype(np.int64))


@terms_of("kshell")
def _terms(graph: Graph, node: int, scores: Floats) -> Terms:
    neighbors, shell = graph.ties.heads_of(node), int(scores[node])
    meaning = (
        f"Of its {plural(len(neighbors), 'neighbour')}, {(scores[neighbors] >= shell).sum():,} are in shell {shell} or "
        "deeper, and hold it there. The values are their shells."
    )
    return Terms(meaning, neighbors, scores[neighbors], add_up=False)


@interpretable
@kernel
def _core_numbers(out_ptr: Ints, heads: Ints, in_ptr: Ints, tails: Ints, directed: bool) -> Ints:
    """Peel shell by shell. A node is scanned once for each shell up to its own, which is at most its degree."""
    size = len(out_ptr) - 1
    degrees, left, peeled = np.empty(size, np.int32), np.empty(size, np.uint32), np.empty(size + 1, np.uint32)
    for node in range(size):
        degrees[node] = out_ptr[node + 1] - out_ptr[node] + directed * (in_ptr[node + 1] - in_ptr[node])
        left[node] = node
    shell = 0
    while len(left):
        kept = count = done = 0
        for waiting in left:
            # Writing first and counting after spares a branch that cannot be predicted.
            left[kept] = peeled[count] = waiting
            kept += degrees[waiting] > shell
            count += degrees[waiting] == shell
        left = left[:kept]
        while done < count:
            if size > MOST_CACHED_NODES and done + 12 < count:
                _fetch_ahead(out_ptr, heads, degrees, peeled, done)
                if directed:
                    _fetch_ahead(in_ptr, tails, degrees, peeled, done)
            count = _lower(out_ptr, heads, peeled[done], shell, degrees, peeled, count)
            if directed:
                count = _lower(in_ptr, tails, peeled[done], shell, degrees, peeled, count)
            done += 1
        shell += 1
    return degrees


@subkernel
def _fetch_ahead(indptr: Ints, ends: Ints, degrees: Ints, peeled: Ints, done: int) -> None:
    prefetch(indptr, peeled[done + 12])
    prefetch(ends, indptr[peeled[done + 6]])
    for arc in range(indptr[peeled[done + 2]], indptr[peeled[done + 2] + 1]):
        prefetch(degrees, ends[arc])


@subkernel
def _lower(indptr: Ints, ends: Ints, node: int, shell: int, degrees: Ints, peeled: Ints, count: int) -> int:
    """Take a peeled node's arcs from its neighbours' degrees, and list those that fall into this shell."""
    for arc in range(np.uint32(indptr[node]), np.uint32(indptr[node + 1])):
        other = peeled[np.uint32(count)] = np.uint32(ends[arc])
        before = degrees[other]
        degrees[other] = before - (before > shell)
        count += before == shell + 1
    return count
