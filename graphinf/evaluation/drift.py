"""How far a lead may yet drift, as more runs put in order the nodes that noise has shuffled.

Each correlation is a mean over pairs of nodes: what the measure stakes on the pair, times the order that the
simulation finds. A pair whose order is noise pays nothing on average, so the lead lacks what a rival will win
there once the order is known. That is a bias, which no standard error shows. Nor does the lead's trend over
fewer runs: under weak spreading it can rise for thousands of runs before it turns.

So this counts the unsettled pairs, on which independent halves of the runs agree no better than coins, and
grants the rival its stake on all those where it says more than the best measure does, or the opposite.
"""

import math
from collections.abc import Sequence

import numpy as np

from graphinf.evaluation.correlation import Ranking
from graphinf.evaluation.verdicts import Halves
from graphinf.runtime.jit import Bools, Floats, Ints

_MOST_PAIRS = 200_000
_SPLITS = 4


class UnsettledPairs:
    """`starved` marks the nodes that could reach others, and in these runs never did."""

    def __init__(self, criterion: str, halves: Halves, truth: Ranking, starved: Bools) -> None:
        self._criterion, self._truth = criterion, truth
        one, other = _pairs(truth.size)
        doubt, is_unseen = np.zeros(len(one)), starved[one] | starved[other]
        for shift in range(_SPLITS):
            means = halves.means(shift), halves.means(shift, rest=True)
            first, second = (np.sign(each[one] - each[other]) for each in means)
            # Nodes that are level in both halves truly spread alike, as do all that influence no one.
            doubt += (1 - first * second) * ((first != 0) | (second != 0) | is_unseen)
        (kept,) = np.nonzero(doubt)
        self._one, self._other, self._shares = one[kept], other[kept], doubt[kept] / _SPLITS / len(one)

    def drifts(self, rankings: Sequence[Ranking], best: int) -> Floats:
        """Return how much each ranking may gain on the best."""
        leader, gains = self._stakes(rankings[best]), []
        for stakes in map(self._stakes, rankings):
            gain = np.clip((stakes - leader) * np.sign(stakes), 0, np.abs(stakes))
            gains.append((gain * self._shares).sum())
        return np.array(gains)

    def _stakes(self, ranking: Ranking) -> Floats:
        truth = self._truth
        if self._criterion == "spearman":
            ranks, true_ranks = ranking.centered_ranks(), truth.centered_ranks()
            stakes = ranks[self._one] - ranks[self._other]
            whole = 2 * math.sqrt((ranks**2).sum() * (true_ranks**2).sum())
        else:
            stakes = np.sign(ranking.levels[self._one] - ranking.levels[self._other])
            is_tau_b = self._criterion == "tau_b"
            whole = math.sqrt(ranking.untied_pairs * truth.untied_pairs) if is_tau_b else truth.pairs
        scaled: Floats = stakes * (truth.pairs / whole if whole else 0.0)
        return scaled


def _pairs(size: int) -> tuple[Ints, Ints]:
    """Return all pairs of nodes, or a fixed sample of them."""
    if size * (size - 1) // 2 <= _MOST_PAIRS:
        one, other = np.triu_indices(size, 1)
        return one, other
    random = np.random.default_rng(0)
    one = np.sort(random.integers(size, size=_MOST_PAIRS))
    return one, (one + random.integers(1, size, size=_MOST_PAIRS)) % size
