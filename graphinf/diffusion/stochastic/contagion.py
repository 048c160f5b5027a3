"""A random model as plain numbers, in the one form that kernels take. Each model makes its own.

Algorithm: `in_shares` gives the linear threshold model its live-edge form (Kempe et al. 2003).
Invariant: `low` and `high` go by the arcs of `indices`, which run the way that influence does.
Cost: linear.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from graphinf.graph.core import Graph
from graphinf.runtime.jit import Floats, Ints, kernel
from graphinf.runtime.rng import NEVER, geometric, geometric_table, hazard_of


class Transmission(IntEnum):
    """How an infectious node passes it on in one step."""

    EVERY_NEIGHBOR = 0  # tries them all with one chance
    BY_ARC = 1  # tries them all, each arc with its own chance
    CHOSEN_BY_HEAD = 2  # reaches those who drew it as the one influencer they heed
    ONE_NEIGHBOR = 3
    ONE_SUSCEPTIBLE = 4


class Contagion(NamedTuple):
    indptr: Ints
    indices: Ints
    rule: Transmission
    hazard: float  # of one try, where all have the same chance
    table: Ints  # the `geometric_table` of that hazard
    low: Floats  # CHOSEN_BY_HEAD: an arc carries if its head's draw lies in [low, high)
    high: Floats  # BY_ARC: an arc carries if its own draw is below high
    draw_of: Ints  # under those two rules, the number of the draw that each arc reads; if empty, a position
    duration: int  # the infectious time, or 0 if it is drawn
    recovery: float  # the hazard of recovering in one step
    steps: int


def make_contagion(graph: Graph, rule: Transmission, steps: int | None, chance: float = 0.0) -> Contagion:
    """Return a contagion in which a node is infectious for one step. `_replace` sets the rest."""
    hazard, unused, limit = hazard_of(chance), np.empty(0), NEVER if steps is None else min(steps, NEVER)
    table, by_position = geometric_table(hazard), np.empty(0, np.uint64)
    return Contagion(*graph.downstream[:2], rule, hazard, table, unused, unused, by_position, 1, 0.0, limit)


def is_certain(contagion: Contagion) -> bool:
    """Whether every run from the same seeds reaches the same nodes."""
    if not contagion.steps or not len(contagion.indices):
        return True
    if contagion.rule == Transmission.BY_ARC:
        return bool(((contagion.high == 0) | (contagion.high == 1)).all())
    if contagion.rule == Transmission.CHOSEN_BY_HEAD:
        return bool((contagion.high - contagion.low == 1).all())
    tries_all = contagion.rule == Transmission.EVERY_NEIGHBOR or np.diff(contagion.indptr).max() == 1
    return contagion.hazard == 0 or bool(contagion.hazard == np.inf and tries_all)


@kernel
def in_shares(heads: Ints, weights: Floats, size: int) -> tuple[Floats, Floats]:
    """Share [0, 1) among each node's incoming arcs, by weight.

    Heeding one influencer, drawn by weight, gives every step of Kempe's model its exact distribution.
    """
    low, high, total = np.empty(len(heads)), np.empty(len(heads)), np.zeros(size)
    for arc, head in enumerate(heads):
        low[arc] = total[head]
        total[head] += weights[arc]
        high[arc] = total[head]
    for arc, head in enumerate(heads):
        low[arc] /= total[head]
        high[arc] /= total[head]
    return low, high


@kernel
def infectious_time(key: np.uint64, index: int, duration: int, recovery: float) -> int:
    """Return for how many steps a node tries its neighbours."""
    return duration if duration else 1 + geometric(key, index, recovery)
