"""Who moved beyond the noise: a permutation test of the largest change (Westfall and Young, 1993).

For each node and each way to split the periods into earlier and later, take the difference of its mean scores. If
nothing had changed, time could be shuffled, so each resample does that and takes all the differences again. A node is
named if its own, in standard deviations, passes the largest that any node has in any resample. With r resamples,
steady traffic then names anyone once in r + 1 times, however many nodes there are and however their scores are linked.

What is shuffled keeps bursts whole. Among many periods it is the periods, which needs no more scoring. Among few it
is slices of neighbouring contacts, and each period keeps its number of contacts. Either way, more or less traffic
overall moves nobody.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphinf.changes.periods import Periods
from graphinf.graph.blockwise import firsts_of_runs
from graphinf.runtime import checkpoint, progress_bar
from graphinf.runtime.jit import Floats, Ints
from graphinf.runtime.limits import check_memory

MANY_PERIODS = 26
_FEWEST_SLICES = 192
_SLICES_PER_PERIOD = 24
# An instant that holds more of its period than this is a coarse date, and no burst.
_LARGEST_BURST = 1 / 16
_MOST_SPLITS = 12
# A score that hardly ever varies would make the rare resample in which it does the largest of all.
_LEAST_SPREAD_QUANTILE = 0.25


class Movers(NamedTuple):
    """Node positions; whether each rose; and for each, how many filled periods come before its change."""

    nodes: Ints
    rose: NDArray[np.bool_]
    splits: Ints


def find_movers(
    periods: Periods,
    scores: Floats,
    score: Callable[[Ints], Floats],
    resamples: int,
    random: np.random.Generator,
) -> Movers:
    """`scores` has a row for each filled period. `score` gives the same for the events in another order."""
    sizes = periods.sizes[periods.filled]
    count, size = scores.shape
    splits = _splits(count)
    check_memory(8 * (resamples + 1) * len(splits) * size, f"{resamples:,} resamples need")
    if count >= MANY_PERIODS:
        values = _steadied(scores / np.abs(scores).sum(axis=1, keepdims=True).clip(1e-300))
        orders = [np.arange(count), *(random.permutation(count) for _ in range(resamples))]
        contrasts = np.concatenate(
            [_contrasts(sizes[order], splits)[:, np.argsort(order)] for order in orders]
        )
        changes = (contrasts @ values).reshape(-1, len(splits), size)
    else:
        unit, contrasts = np.abs(scores).max() or 1, _contrasts(sizes, splits)
        values = _steadied(scores / unit)
        changes = np.empty((resamples + 1, len(splits), size), np.float32)
        changes[0] = contrasts @ values
        with progress_bar("Resampling", resamples) as advance:
            for place, order in enumerate(_shuffled_slices(periods, resamples, random), 1):
                changes[place] = contrasts @ _steadied(score(order) / unit)
                advance(1)
    changes = _standardised(changes)
    sizes_of_change = np.abs(changes[0])
    nodes = np.flatnonzero(sizes_of_change.max(axis=0) > max(changes[1:].max(), -changes[1:].min()))
    best = sizes_of_change[:, nodes].argmax(axis=0)
    rose = changes[0, best, nodes] > 0
    if len(splits) == count - 1:
        return Movers(nodes, rose, splits[best])
    # Only some splits were tested. Of all, take the one that fits best.
    every, earlier = np.arange(1, count), np.cumsum(sizes)[:-1] / sizes.sum()
    fit = np.sqrt(earlier * (1 - earlier))[:, None] * (_contrasts(sizes, every) @ values[:, nodes])
    return Movers(nodes, rose, every[np.where(rose, fit, -fit).argmax(axis=0)])


def _splits(count: int) -> Ints:
    """Of many, those near the two ends lie closer together."""
    if count <= _MOST_SPLITS + 1:
        return np.arange(1, count)
    # Among shuffled periods, a change that lasts one is any other period's burst.
    nearest = 1 if count < MANY_PERIODS else 3
    half = np.rint(np.geomspace(nearest, count / 2, _MOST_SPLITS // 2)).astype(np.int64)
    return np.unique(np.r_[half, count - half])


def _contrasts(sizes: Ints, splits: Ints) -> NDArray[np.float32]:
    """Return a row for each split, which takes the later mean less the earlier. A period counts by its contacts."""
    is_later = np.arange(len(sizes)) >= splits[:, None]
    later, earlier = is_later * sizes, ~is_later * sizes
    contrasts: NDArray[np.float32] = (
        later / later.sum(axis=1, keepdims=True) - earlier / earlier.sum(axis=1, keepdims=True)
    ).astype(np.float32)
    return contrasts


def _steadied(scores: Floats) -> NDArray[np.float32]:
    """The noise of a count's square root is about even and symmetric."""
    roots: NDArray[np.float32] = (np.sign(scores) * np.sqrt(np.abs(scores))).astype(np.float32)
    return roots


def _standardised(changes: NDArray[np.float32]) -> NDArray[np.float32]:
    """The observed changes count as one resample among the others, which is what makes the test exact."""
    changes -= changes.mean(axis=0)
    spreads = np.sqrt(np.einsum("rsn,rsn->sn", changes, changes) / len(changes))
    for row in spreads:
        varying = row[row > 1e-6]
        np.maximum(row, np.quantile(varying, _LEAST_SPREAD_QUANTILE) if len(varying) else np.inf, out=row)
    changes /= spreads
    return changes


def _shuffled_slices(periods: Periods, resamples: int, random: np.random.Generator) -> Iterator[Ints]:
    total = len(periods.order)
    instants = np.flatnonzero(firsts_of_runs(periods.times))
    lengths = np.diff(instants, append=total)
    instant_of = np.repeat(np.arange(len(instants)), lengths)
    order = periods.order[np.argsort(instant_of + random.random(total))]
    wanted = max(_FEWEST_SLICES, _SLICES_PER_PERIOD * len(periods.filled))
    starts = np.arange(wanted) * total // wanted
    own = instant_of[starts]
    is_burst = (
        lengths[own] <= _LARGEST_BURST * periods.sizes[np.searchsorted(periods.cuts, starts, "right") - 1]
    )
    starts = np.union1d(np.where(is_burst, instants[own], starts), periods.cuts[periods.filled])
    slices = np.split(order, starts[1:])
    for _ in range(resamples):
        checkpoint()
        yield np.concatenate([slices[each] for each in random.permutation(len(slices))])
