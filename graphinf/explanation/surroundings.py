"""The part of a network to draw around one node."""

from typing import NamedTuple

import numpy as np

from graphinf.graph.core import Graph
from graphinf.measures import best_first
from graphinf.runtime.jit import Floats

_MOST_DRAWN = 30


class Surroundings(NamedTuple):
    graph: Graph
    centre: int
    sizes: Floats


def surround(graph: Graph, centre: int, parts: Floats, turning_later: list[int]) -> Surroundings:
    """Add the neighbour with the largest part, again and again, so that the drawing is in one piece."""
    parts[centre] = 0
    parts[centre] = 1.2 * parts.max() or 1
    keep, near = np.zeros((2, graph.node_count), np.bool_)
    keep[centre] = near[graph.ties.heads_of(centre)] = True
    while keep.sum() < _MOST_DRAWN and len(frontier := np.flatnonzero(near & ~keep)):
        # A cascade's later rounds need room beside those who start it.
        turning = np.intersect1d(frontier, turning_later[:_MOST_DRAWN])
        if 2 * keep.sum() > _MOST_DRAWN and len(turning):
            frontier = turning
        node = frontier[best_first(parts[frontier])[0]]
        keep[node] = near[graph.ties.heads_of(node)] = True
    return Surroundings(graph.subgraph(keep), int(keep[:centre].sum()), parts[keep])
