"""Who persuades and who is persuadable: an arc's chance as p · sender(u) · receiver(v).

A node's factor is (its successes + s) / (those expected of it + s), the mean under a gamma prior that is worth s
successes. So it stays near 1 until the node has a record. Successes are shared among an adoption's causes by EM.
"""

from typing import NamedTuple

import numpy as np

from graphinf.calibration.log import FEWEST_ITEMS, Log, split_by_time
from graphinf.calibration.one_p import OneP, fit_one_p
from graphinf.calibration.outcomes import Outcomes, Tally, later_outcomes
from graphinf.calibration.trials import count_trials
from graphinf.graph.core import Graph
from graphinf.runtime.jit import Floats

_SHRINKAGES = (0.5, 1.5, 5.0, 15.0, 50.0, 500.0)
_USUAL_SHRINKAGE = 5.0
# The best shrinkage depends on how much nodes differ and not on the log's size, so a sample serves.
_MOST_TUNING_ACTIONS = 1_000_000
_EM_ROUNDS = 6
_SWEEPS_PER_ROUND = 3


class Shrinkage(NamedTuple):
    sender: float = _USUAL_SHRINKAGE
    receiver: float = _USUAL_SHRINKAGE


class Factors(NamedTuple):
    p: float
    sender: Floats
    receiver: Floats

    @classmethod
    def uniform(cls, p: float, graph: Graph) -> "Factors":
        return cls(p, np.ones(graph.node_count), np.ones(graph.node_count))

    def chances(self, graph: Graph) -> Floats:
        """Return them by the arcs of `upstream`."""
        arcs = graph.upstream
        return np.minimum(self.p * self.sender[arcs.indices] * np.repeat(self.receiver, arcs.degrees()), 1)


def fit_factors(fitted: OneP, shrinkage: Shrinkage) -> Factors:
    factors = Factors.uniform(fitted.p, fitted.causes.trials.log.graph)
    if fitted.p > 0:
        outcomes = Outcomes(fitted, fitted)
        for _ in range(_EM_ROUNDS):
            factors = _refit(
                factors, outcomes.tally(factors.chances(outcomes.graph)), shrinkage, outcomes.graph
            )
    return factors


def choose_shrinkage(log: Log, rng: np.random.Generator) -> Shrinkage:
    """Try each side's in turn on the log's own later items."""
    best, graph = Shrinkage(), log.graph
    earlier, later, _ = split_by_time(log.sample(log.sizes, _MOST_TUNING_ACTIONS, FEWEST_ITEMS, rng), rng)
    law = fit_one_p(count_trials(earlier, rng))
    if (outcomes := later_outcomes(law, later, rng)) is None:
        return best
    start = Factors.uniform(law.p, graph)
    tally = Outcomes(law, law).neutral

    def loss(shrinkage: Shrinkage) -> float:
        return float(outcomes.losses(_refit(start, tally, shrinkage, graph).chances(graph)).sum())

    for side in Shrinkage._fields:
        best = min((best._replace(**{side: each}) for each in _SHRINKAGES), key=loss)
    return best


def _refit(factors: Factors, tally: Tally, shrinkage: Shrinkage, graph: Graph) -> Factors:
    p, sender, receiver = factors
    credit, tried = (graph.upstream._replace(weights=each).matrix() for each in tally)
    sent, received = credit.sum(axis=0), credit.sum(axis=1)
    for _ in range(_SWEEPS_PER_ROUND):
        sender = (sent + shrinkage.sender) / (p * (receiver @ tried) + shrinkage.sender)
        exposure = tried @ sender
        receiver = (received + shrinkage.receiver) / (p * exposure + shrinkage.receiver)
        p = min(1.0, received.sum() / (exposure * receiver).sum())
    return Factors(float(p), sender, receiver)
