"""Degree discount, alone and mixed with PRTH."""

import numpy as np

from graphinf.diffusion.model import Probability
from graphinf.graph.arcs import Arcs
from graphinf.measures import merge_near_ties
from graphinf.runtime.jit import Floats
from graphinf.seeds.method import METHODS, Choice, Problem

_USUAL_P = 0.1


@METHODS.register("degree_discount")
def degree_discount(problem: Problem, *, p: Probability | None = None) -> Choice:
    """Degree, less what the seeds next to a node already achieve (Chen, Wang and Yang 2009)."""
    return Choice(problem.campaign.fill(_DegreeDiscount(problem.graph.downstream, _chance(problem, p))))


@METHODS.register("prdd")
def prdd(problem: Problem, *, alpha: Probability = 0.2, p: Probability | None = None) -> Choice:
    """α parts degree discount to 1 − α parts PRTH, each as a share of its maximum. Direction is ignored."""
    ties, prth = problem.graph.ties, merge_near_ties(problem.scorer.compute("prth", {}))
    scale, offsets = alpha / ties.degrees().max(initial=1), (1 - alpha) * prth / prth.max()
    return Choice(problem.campaign.fill(_DegreeDiscount(ties, _chance(problem, p), scale, offsets)))


def _chance(problem: Problem, given: float | None) -> float:
    return next(
        each for each in (given, problem.model.uniform_chance(problem.graph), _USUAL_P) if each is not None
    )


class _DegreeDiscount:
    """`scale` × (d − 2t − p·t·(d − t)) + `offsets`, for a node with d neighbours that t seeds point to."""

    def __init__(self, arcs: Arcs, p: float, scale: float = 1.0, offsets: Floats | float = 0.0) -> None:
        self._arcs, self._p, self._scale, self._offsets = arcs, p, scale, offsets
        self._degrees = arcs.degrees()
        self._seeded = np.zeros(len(self._degrees))

    def scores(self) -> Floats:
        d, t = self._degrees, self._seeded
        return self._scale * (d - 2 * t - self._p * t * np.maximum(d - t, 0)) + self._offsets

    def take(self, node: int) -> None:
        self._seeded[self._arcs.heads_of(node)] += 1
