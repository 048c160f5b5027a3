"""One connected piece of an undirected graph, and the parts that each of its nodes holds on to it.

Algorithm: Hopcroft and Tarjan's depth-first search for articulation points.
Invariant: all goes by place in the order of the search. Removing a place's parent cuts its subtree off exactly if
`low[place] >= parents[place]`.
Cost: the piece's arcs.
"""

from typing import NamedTuple

import numpy as np

from graphinf.runtime.jit import Bools, Ints, kernel, subkernel


class Piece(NamedTuple):
    nodes: Ints
    parents: Ints
    low: Ints
    next_arc: Ints
    seen: Ints  # by node: its place plus one, or 0. The caller clears it.


@kernel
def blank_piece(size: int) -> Piece:
    rows = np.zeros((5, size + 1), np.uint32)
    return Piece(rows[0], rows[1], rows[2], rows[3], rows[4])


@subkernel
def search_piece(indptr: Ints, indices: Ints, absent: Bools, root: int, most: int, piece: Piece) -> int:
    """Return the number of nodes found. Once that is over `most`, the search is left unfinished."""
    nodes, parents, low, next_arc, seen = piece
    nodes[0], parents[0], low[0], next_arc[0], seen[root] = root, 0, 0, indptr[root], 1
    place, count = np.uint32(0), np.uint32(1)
    while count <= most:
        arc = next_arc[place]
        if arc == indptr[nodes[place] + np.uint32(1)]:
            if not place:
                break
            low[parents[place]] = min(low[parents[place]], low[place])
            place = parents[place]
            continue
        next_arc[place] = arc + np.uint32(1)
        head = np.uint32(indices[arc])
        if seen[head]:
            low[place] = min(low[place], seen[head] - np.uint32(1))
        elif not absent[head]:
            nodes[count], parents[count], low[count], next_arc[count] = head, place, count, indptr[head]
            place, count = count, np.uint32(count + 1)
            seen[head] = count
    return int(count)
