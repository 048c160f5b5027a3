"""Every random model as plain numbers, in the one form that kernels take."""

from typing import NamedTuple

import numpy as np

from graphinf.diffusion.model import SIR, IndependentCascade, LinearThreshold, RandomModel
from graphinf.graph.core import Graph
from graphinf.runtime.jit import Floats, Ints, kernel
from graphinf.runtime.rng import NEVER, geometric, geometric_table, hazard_of

# How an infectious node passes it on in one step.
EVERY_NEIGHBOR = 0  # tries them all with one chance
BY_ARC = 1  # tries them all, each arc with its own chance
CHOSEN_BY_HEAD = 2  # reaches those who drew it as the one influencer they heed
ONE_NEIGHBOR = 3
ONE_SUSCEPTIBLE = 4

_CONTACTS = {"all": EVERY_NEIGHBOR, "one": ONE_NEIGHBOR, "susceptible": ONE_SUSCEPTIBLE}


class Contagion(NamedTuple):
    """A model's numbers on the arcs of `graph.downstream`."""

    rule: int
    hazard: float  # of one try, where all have the same chance
    table: Ints  # the `geometric_table` of that hazard
    low: Floats  # CHOSEN_BY_HEAD: an arc carries if its head's draw lies in [low, high)
    high: Floats  # BY_ARC: an arc carries if its own draw is below high
    duration: int  # the infectious time, or 0 if it is drawn
    recovery: float  # the hazard of recovering in one step
    steps: int


def contagion_of(graph: Graph, model: RandomModel) -> Contagion:
    rule, chance, duration, recovery = EVERY_NEIGHBOR, 0.0, 1, 0.0
    low = high = np.empty(0)
    match model:
        case LinearThreshold():
            rule, arcs = CHOSEN_BY_HEAD, graph.downstream
            low, high = _shares(arcs.indices, arcs.weights, graph.node_count)
        case IndependentCascade(p=str()):
            rule, high = BY_ARC, model.probabilities(graph)
        case IndependentCascade():
            chance = float(model.p)
        case SIR():
            rule, chance = _CONTACTS[model.contact], model.infection_rate(graph)
            duration, recovery = min(model.fixed_duration or 0, NEVER), hazard_of(model.gamma or 0)
    hazard = hazard_of(chance)
    steps = NEVER if model.steps is None else min(model.steps, NEVER)
    return Contagion(rule, hazard, geometric_table(hazard), low, high, duration, recovery, steps)


@kernel
def _shares(heads: Ints, weights: Floats, size: int) -> tuple[Floats, Floats]:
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
