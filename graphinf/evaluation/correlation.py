"""How far two rankings agree: Kendall's tau-a and tau-b, Spearman's rho and top-k overlap.

Algorithm: concordant pairs are counted with a Fenwick tree. Nodes that tie for last place, as most do in a directed
network, are neither sorted nor visited.
Invariant: the tree holds exactly the visited nodes that one ranking puts strictly lower.
Cost: n, and m log n for the m nodes above last place.
"""

import math
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from graphinf.measures import merge_near_ties
from graphinf.runtime.jit import Floats, Ints, int64, interpretable, kernel
from graphinf.runtime.parallel import map_on_threads

_MOST_FOR_EXACT_P = 33


class Ranking:
    """Scores reduced to their order, sorted once for any number of comparisons.

    `levels` numbers the distinct scores from the lowest up; scores that differ only by rounding share one.
    `above_last` lists the nodes that are not on level 0, from the lowest up.
    """

    def __init__(self, scores: Any) -> None:
        values = np.asarray(scores, np.float64)
        self.size = len(values)
        lowest = values.min(initial=np.inf)
        order = np.flatnonzero(values > lowest).astype(np.int32)
        order = order[np.argsort(values[order])]
        ascending = np.append(lowest, values[order])
        starts = np.flatnonzero(ascending[1:] != ascending[:-1])
        starts = starts[np.diff(merge_near_ties(np.append(lowest, ascending[starts + 1]))) > 0]
        bounds = np.append(starts + self.size - len(order), self.size)
        sizes = np.diff(bounds[bounds > 0], prepend=0)
        self.level_sizes = sizes.astype(np.int32)
        self.distinct = len(self.level_sizes)
        self.above_last = order[starts[0] :] if len(starts) else order[:0]
        self.levels = np.zeros(self.size, np.int32)
        self.levels[self.above_last] = np.repeat(np.arange(1, self.distinct), sizes[1:])
        self.pairs = self.size * (self.size - 1) // 2
        self.untied_pairs = self.pairs - int(sizes @ (sizes - 1)) // 2

    @cached_property
    def best_first(self) -> Ints:
        """Node positions from the highest score down; ties break by id, ascending."""
        leading = np.flatnonzero(self.levels)
        leading = leading[np.argsort(-self.levels[leading], kind="stable")]
        return np.concatenate([leading, np.flatnonzero(self.levels == 0)], dtype=np.int32)

    @cached_property
    def net_wins(self) -> Ints:
        """For each level, how many nodes are below it, less how many are above."""
        return (2 * np.cumsum(self.level_sizes) - self.level_sizes - self.size).astype(np.int32)

    def centered_ranks(self) -> Floats:
        """Each node's rank less the mean rank; tied nodes share the mean of their ranks."""
        ranks: Floats = (self.net_wins / 2).take(self.levels)
        return ranks


@interpretable
@kernel
def _concordance(level_sizes: Ints, other_levels: Ints, tree: Ints, at_level: Ints) -> int:
    """Visit nodes from the bottom of one ranking up, counting the earlier ones by their level in the other."""
    total = counted = 0
    for level_size in level_sizes:
        size = int64(level_size)
        for place in range(counted, counted + size):
            below, slot = 0, int64(other_levels[place])
            tied = int64(at_level[slot])
            while slot > 0:
                below += int64(tree[slot])
                slot &= slot - 1
            total += 2 * below + tied - counted
        # Nodes join the tree only once their own level is past, so ties count for nothing.
        for place in range(counted, counted + size):
            slot = int64(other_levels[place])
            at_level[slot] += 1
            slot += 1
            while slot < len(tree):
                tree[slot] += 1
                slot += slot & -slot
        counted += size
    return total


def concordance(x: Ranking, y: Ranking) -> int:
    """Return the pairs of nodes that both rankings order alike, less those they order oppositely."""
    visited, other = (x, y) if len(x.above_last) < len(y.above_last) else (y, x)
    levels = other.levels.take(visited.above_last)
    among = _concordance(visited.level_sizes[1:], levels, *np.zeros((2, other.distinct), np.int32))
    # The visited nodes' wins over each other cancel, which leaves those over the nodes in last place.
    return int(among) + int(other.net_wins.take(levels).sum(dtype=np.int64))


def rank_columns(scores: pd.DataFrame) -> dict[str, Ranking]:
    columns = [scores[name].to_numpy() for name in scores.columns]
    return dict(zip(scores.columns, map_on_threads(Ranking, columns), strict=True))


def tau_a(x: Ranking, y: Ranking) -> float:
    """Concordance as a share of all pairs."""
    return _ratio(concordance(x, y), x.pairs)


def tau_b(x: Ranking, y: Ranking) -> float:
    """Concordance as a share of the untied pairs. It is undefined for a constant ranking."""
    return _ratio(concordance(x, y), _untied_pairs(x, y))


def _untied_pairs(x: Ranking, y: Ranking) -> float:
    return math.sqrt(x.untied_pairs * y.untied_pairs)


def spearman(x: Ranking, y: Ranking) -> float:
    """Pearson's correlation of the ranks. It is undefined for a constant ranking."""
    u, v = x.centered_ranks(), y.centered_ranks()
    # BLAS would add in an order that depends on its threads.
    return _ratio((u * v).sum(), math.sqrt((u * u).sum() * (v * v).sum()))


def top_overlap(x: Ranking, y: Ranking, top: int) -> float:
    """The share of one ranking's best `top` nodes that are among the other's."""
    return _ratio(len(np.intersect1d(x.best_first[:top], y.best_first[:top])), min(top, x.size))


def agreement(x: Ranking, y: Ranking, top: int) -> dict[str, float]:
    """Return every figure for two rankings. The p-values are two-sided; tau-a and tau-b share theirs."""
    rho, net_pairs = spearman(x, y), concordance(x, y)
    return {
        "tau_a": _ratio(net_pairs, x.pairs),
        "tau_b": _ratio(net_pairs, _untied_pairs(x, y)),
        "spearman": rho,
        "kendall_p": _kendall_p(x, y, net_pairs),
        "spearman_p": _spearman_p(rho, x.size),
        "top_overlap": top_overlap(x, y, top),
    }


def _ratio(part: float, whole: float) -> float:
    return min(1.0, max(-1.0, float(part / whole))) if whole else math.nan


def _kendall_p(x: Ranking, y: Ranking, net_pairs: int) -> float:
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
    return math.erfc(abs(net_pairs) / math.sqrt(2 * variance))


def _tie_sums(ranking: Ranking) -> tuple[float, float, float]:
    sizes = ranking.level_sizes.astype(np.float64)
    pairs = sizes * (sizes - 1)
    return pairs.sum(), (pairs * (sizes - 2)).sum(), (pairs * (2 * sizes + 5)).sum()


def _spearman_p(rho: float, size: int) -> float:
    """By Student's t with n − 2 degrees of freedom."""
    from scipy.special import betainc

    return float(betainc((size - 2) / 2, 0.5, (1 - rho) * (1 + rho))) if size > 2 else math.nan
