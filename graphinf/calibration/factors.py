"""Who persuades and who is persuadable: an arc's chance as p · sender(u) · receiver(v).

A node's factor is (its successes + s) / (those expected of it + s), the mean under a gamma prior that is worth s
successes. So it stays near 1 until the node has a record. Successes are shared among an adoption's trials by EM.
"""

from typing import NamedTuple

import numpy as np

from graphinf.calibration.log import Log, split_by_time
from graphinf.calibration.one_p import fit_one_p
from graphinf.calibration.trials import Trials, count_trials
from graphinf.graph.core import Graph
from graphinf.runtime.jit import Floats

FEWEST_ADOPTIONS = 10
_SHRINKAGES = (0.5, 1.5, 5.0, 15.0, 50.0, 500.0)
_USUAL_SHRINKAGE = 5.0
_EM_ROUNDS = 3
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


def fit_factors(
    trials: Trials, shrinkage: Shrinkage, start: Factors | None = None, rounds: int = _EM_ROUNDS
) -> Factors:
    graph = trials.log.graph
    p, sender, receiver = fitted = start or Factors.uniform(fit_one_p(trials), graph)
    tried = graph.upstream._replace(weights=trials.by_arc()).matrix()
    for _ in range(rounds if p else 0):
        credit = graph.upstream._replace(weights=trials.credit(fitted.chances(graph))).matrix()
        sent, received = credit.sum(axis=0), credit.sum(axis=1)
        for _ in range(_SWEEPS_PER_ROUND):
            sender = (sent + shrinkage.sender) / (p * (receiver @ tried) + shrinkage.sender)
            exposure = tried @ sender
            receiver = (received + shrinkage.receiver) / (p * exposure + shrinkage.receiver)
            p = min(1.0, received.sum() / (exposure * receiver).sum())
        fitted = Factors(float(p), sender, receiver)
    return fitted


def choose_shrinkage(log: Log, rng: np.random.Generator) -> Shrinkage:
    """Try each side's in turn on the log's own later items."""
    earlier, later = map(count_trials, split_by_time(log, rng)[:2])
    best = Shrinkage()
    if min(earlier.adoption_count, later.adoption_count) < FEWEST_ADOPTIONS:
        return best
    start = Factors.uniform(fit_one_p(earlier), log.graph)

    def loss(shrinkage: Shrinkage) -> float:
        return later.log_loss(fit_factors(earlier, shrinkage, start, rounds=1).chances(log.graph))

    for side in Shrinkage._fields:
        best = min((best._replace(**{side: each}) for each in _SHRINKAGES), key=loss)
    return best
