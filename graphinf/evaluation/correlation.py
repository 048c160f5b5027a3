"""How far two rankings agree: Kendall's tau-a and tau-b, Spearman's rho and top-k overlap.

Algorithm: concordant pairs are counted with a Fenwick tree.
Invariant: the tree holds exactly the nodes that the first ranking puts strictly higher.
Cost: n log n.
"""

import math
from functools import cached_property
from typing import Any

import numpy as np

from graphinf.measures import merge_near_ties
from graphinf.runtime.jit import Floats, Ints, interpretable, kernel

_MOST_FOR_EXACT_P = 33


class Ranking:
    """Scores reduced to their order, sorted once for any number of comparisons.

    `levels` numbers the distinct scores from the lowest up; scores that differ only by rounding share one.
    """

    def __init__(self, scores: Any) -> None:
        _, self.levels, self.level_sizes = np.unique(
            merge_near_ties(scores), return_inverse=True, return_counts=True
        )
        self.size = len(self.levels)
        self.distinct = len(self.level_sizes)
        self.pairs = self.size * (self.size - 1) // 2
        self.untied_pairs = self.pairs - int(self.level_sizes @ (self.level_sizes - 1)) // 2

    @cached_property
    def best_first(self) -> Ints:
        """Node positions from the highest score down; ties break by id, ascending."""
        return np.argsort(-self.levels, kind="stable")

    @cached_property
    def centered_ranks(self) -> Floats:
        """Each node's rank less the mean rank; tied nodes share the mean of their ranks."""
        by_level = np.cumsum(self.level_sizes) - (self.level_sizes + self.size) / 2
        ranks: Floats = by_level[self.levels]
        return ranks


@interpretable
@kernel
def _concordance(best_first: Ints, levels: Ints, other_levels: Ints, other_distinct: int) -> int:
    """Visit nodes from the top of one ranking down, counting the earlier ones in a Fenwick tree."""
    tree = np.zeros(other_distinct + 1, np.int32)
    at_level = np.zeros(other_distinct, np.int32)
    total = counted = 0
    for place, node in enumerate(best_first):
        # Nodes join the tree only once their own level is past, so ties count for nothing.
        while counted < place and levels[best_first[counted]] != levels[node]:
            slot = other_levels[best_first[counted]]
            at_level[slot] += 1
            slot += 1
            while slot <= other_distinct:
                tree[slot] += 1
                slot += slot & -slot
            counted += 1
        below, slot = 0, other_levels[node]
        while slot > 0:
            below += tree[slot]
            slot -= slot & -slot
        above = counted - below - at_level[other_levels[node]]
        total += above - below
    return total


def concordance(x: Ranking, y: Ranking) -> int:
    """Return the pairs of nodes that both rankings order alike, less those they order oppositely."""
    return int(_concordance(x.best_first, x.levels, y.levels, y.distinct))


def tau_a(x: Ranking, y: Ranking) -> float:
    """Concordance as a share of all pairs."""
    return _ratio(concordance(x, y), x.pairs)


def tau_b(x: Ranking, y: Ranking) -> float:
    """Concordance as a share of the untied pairs. It is undefined for a constant ranking."""
    return _ratio(concordance(x, y), math.sqrt(x.untied_pairs * y.untied_pairs))


def spearman(x: Ranking, y: Ranking) -> float:
    """Pearson's correlation of the ranks. It is undefined for a constant ranking."""
    u, v = x.centered_ranks, y.centered_ranks
    # BLAS would add in an order that depends on its threads.
    return _ratio((u * v).sum(), math.sqrt((u * u).sum() * (v * v).sum()))


def top_overlap(x: Ranking, y: Ranking, top: int) -> float:
    """The share of one ranking's best `top` nodes that are among the other's."""
    return _ratio(len(np.intersect1d(x.best_first[:top], y.best_first[:top])), min(top, x.size))


def agreement(x: Ranking, y: Ranking, top: int) -> dict[str, float]:
    """Return every figure for two rankings. The p-values are two-sided; tau-a and tau-b share theirs."""
    rho = spearman(x, y)
    return {
        "tau_a": tau_a(x, y),
        "tau_b": tau_b(x, y),
        "spearman": rho,
        "kendall_p": _kendall_p(x, y),
        "spearman_p": _spearman_p(rho, x.size),
        "top_overlap": top_overlap(x, y, top),
    }


def _ratio(part: float, whole: float) -> float:
    return min(1.0, max(-1.0, float(part / whole))) if whole else math.nan


def _kendall_p(x: Ranking, y: Ranking) -> float:
    """By the normal approximation with ties corrected for; exact for a few nodes without ties."""
    if x.distinct < 2 or y.distinct < 2:
        return math.nan
    n = x.size
    if x.distinct == y.distinct == n <= _MOST_FOR_EXACT_P:
        from scipy.stats import kendalltau

        return float(kendalltau(x.levels, y.levels, method="exact").pvalue)
    (x_pairs, x_triples, x_loss), (y_pairs, y_triples, y_loss) = _tie_sums(x), _tie_sums(y)
    variance = (
        (n * (n - 1) * (2 * n + 5) - x_loss - y_loss) / 18
        + x_pairs * y_pairs / (2 * n * (n - 1))
        + x_triples * y_triples / (9 * n * (n - 1) * (n - 2))
    )
    return math.erfc(abs(concordance(x, y)) / math.sqrt(2 * variance))


def _tie_sums(ranking: Ranking) -> tuple[float, float, float]:
    sizes = ranking.level_sizes.astype(np.float64)
    pairs = sizes * (sizes - 1)
    return pairs.sum(), (pairs * (sizes - 2)).sum(), (pairs * (2 * sizes + 5)).sum()


def _spearman_p(rho: float, size: int) -> float:
    """By Student's t with n − 2 degrees of freedom."""
    from scipy.special import betainc

    return float(betainc((size - 2) / 2, 0.5, (1 - rho) * (1 + rho))) if size > 2 else math.nan
