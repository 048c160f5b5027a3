"""One probability for every arc, by maximum likelihood, with an interval that resamples items."""

from typing import Any

import numpy as np
from scipy import special

from graphinf.calibration.trials import Trials
from graphinf.runtime.jit import Floats

CONFIDENCE = 0.95
_RESAMPLES = 1000
# Items are independent, and so are random blocks of them, which are cheaper to resample.
_MOST_BLOCKS = 1000
_BISECTIONS = 50


def fit_one_p(trials: Trials) -> float:
    return float(_most_likely(*_tally(trials, np.zeros(trials.log.item_count, np.int64), 1))[0])


def interval_of(trials: Trials, p: float, rng: np.random.Generator) -> tuple[float, float]:
    tried = np.flatnonzero(by_item := trials.by_item())
    count, blocks = min(len(tried), _MOST_BLOCKS), np.zeros(trials.log.item_count, np.int64)
    blocks[rng.permutation(tried)] = np.arange(len(tried)) % count
    failures, sizes, adoptions = _tally(trials, blocks, count)
    drawn = rng.multinomial(count, np.full(count, 1 / count), _RESAMPLES).astype(np.float64)
    # Percentiles of few items are too narrow, unless widened as by Student's t (Hesterberg 2015).
    outside = (1 - CONFIDENCE) / 2
    tail = special.ndtr(np.sqrt(count / (count - 1)) * special.stdtrit(count - 1, outside))
    low, high = np.quantile(_most_likely(drawn @ failures, sizes, drawn @ adoptions), [tail, 1 - tail])
    # Resampling cannot show the rare cascades that were not seen, so the interval also holds that of a plain count.
    won = trials.adoption_count
    counts = special.gammaincinv([max(won, 1e-9), won + 1], [outside, 1 - outside])
    least, most = p + (counts - won) * np.sqrt(1 - p) * (p / won if won else 1 / by_item.sum())
    return float(max(min(low, least, p), 0)), float(min(max(high, most), 1))


def _tally(trials: Trials, blocks: Any, count: int) -> tuple[Floats, Any, Floats]:
    """Return each block's failures; the numbers of trials that adoptions have; and each block's adoptions by those."""
    sizes = np.unique(np.concatenate([[1], *(np.unique(each.sizes) for each in trials.adoptions)]))
    adoptions = np.zeros((count, len(sizes)))
    for each in trials.adoptions:
        np.add.at(adoptions, (blocks[each.items], np.searchsorted(sizes, each.sizes)), 1.0)
    return np.bincount(blocks, trials.failures_by_item, count).astype(np.float64), sizes, adoptions


def _most_likely(failures: Floats, sizes: Any, adoptions: Floats) -> Floats:
    """Solve each row. In the hazard h = −ln(1 − p), the slope is Σ k / (e^(kh) − 1) − failures, which falls."""
    low, high = np.full(len(failures), -40.0), np.full(len(failures), 4.0)
    with np.errstate(over="ignore"):
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            rising = (adoptions * sizes / np.expm1(np.exp(middle)[:, None] * sizes)).sum(axis=1) >= failures
            low, high = np.where(rising, middle, low), np.where(rising, high, middle)
    return np.where(adoptions.any(axis=1), -np.expm1(-np.exp(low)), 0)
