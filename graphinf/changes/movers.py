"""Who moved beyond the noise: a permutation test of the largest change (Westfall and Young, 1993).

For each node and each way to split the periods into earlier and later, take the difference of its mean scores. If
nothing had changed, time could be shuffled, so each resample does that and takes all the differences again. A node is
named if its own, in standard deviations, passes the largest that any node has in nearly every resample. That holds
false alarms to one share, however many nodes there are and however their scores are linked.

What is shuffled keeps bursts whole. Among few periods it is slices of neighbouring contacts, and each period keeps its
number of contacts, so more or less traffic overall moves nobody. Among many it is the periods themselves, which needs
no more scoring; if their traffic drifts, what a few shuffles of slices show of that is first taken off.
"""

from collections.abc import Callable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphinf.changes.periods import Periods
from graphinf.graph.blockwise import firsts_of_runs
from graphinf.runtime import checkpoint, progress_bar
from graphinf.runtime.jit import Floats, Ints
from graphinf.runtime.limits import check_memory

TRENDS_PER_FALSE_ALARM = 50
MANY_PERIODS = 40
# Among shuffled periods, a change that lasts for fewer is too like a few bursts that fell together.
FEWEST_LASTING = 6
_CLEAR_OF_CHANCE = 4
_SHUFFLES_FOR_TRAFFIC = 2
_FEWEST_SLICES = 192
_SLICES_PER_PERIOD = 24
# An instant that holds more of its period than this is a coarse date, and no burst.
_LARGEST_BURST = 1 / 16
_MOST_SPLITS = 12
# A score that hardly ever varies would make the rare resample in which it does the largest of all.
_LEAST_SPREAD_QUANTILE = 0.25
_USUAL_LARGEST_QUANTILE = 0.9


class Movers(NamedTuple):
    """Node positions; whether each rose; and for each, how many filled periods come before its change."""

    nodes: Ints
    rose: NDArray[np.bool_]
    splits: Ints
    drifts: Floats
    """How much the traffic overall would have changed each one's mean score."""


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
    unit = np.abs(scores).max() or 1
    values, usual = _steadied(scores / unit), np.zeros(scores.shape)

    def shuffles(wanted: int) -> Iterator[NDArray[np.float32]]:
        with progress_bar("Resampling", wanted) as advance:
            for order in _shuffled_slices(periods, wanted, random):
                shuffled = score(order)
                np.add(usual, shuffled / wanted, out=usual)
                yield _steadied(shuffled / unit)
                advance(1)

    if count < MANY_PERIODS:
        contrasts = _contrasts(sizes, splits)
        changes = np.array([contrasts @ each for each in chain([values], shuffles(resamples))])
    else:
        if _is_trending(sizes, splits):
            values -= sum(shuffles(_SHUFFLES_FOR_TRAFFIC)) / _SHUFFLES_FOR_TRAFFIC
            # A quiet period's scores are noisier, and must not be told from the others by that.
            values /= np.sqrt(np.square(values).mean(axis=1, keepdims=True)).clip(1e-6)
            sizes = np.ones_like(sizes)
        orders = [np.arange(count), *(random.permutation(count) for _ in range(resamples))]
        contrasts = np.concatenate(
            [_contrasts(sizes[order], splits)[:, np.argsort(order)] for order in orders]
        )
        changes = (contrasts @ values).reshape(-1, len(splits), size)
    changes = _standardised(changes)
    largest = np.sort(np.maximum(changes[1:].max(axis=(1, 2)), -changes[1:].min(axis=(1, 2))))
    observed = np.abs(changes[0])
    nodes = np.flatnonzero(observed.max(axis=0) > largest[-((resamples + 1) // TRENDS_PER_FALSE_ALARM)])
    best = observed[:, nodes].argmax(axis=0)
    rose, chosen = changes[0, best, nodes] > 0, splits[best]
    if len(splits) < count - 1:
        # Only some splits were tested. Of all, take the one that fits best.
        every, earlier = np.arange(1, count), np.cumsum(sizes)[:-1] / sizes.sum()
        own = values[:, nodes] - (_steadied(usual[:, nodes] / unit) if count < MANY_PERIODS else 0)
        fit = np.sqrt(earlier * (1 - earlier))[:, None] * (_contrasts(sizes, every) @ own)
        chosen = every[np.where(rose, fit, -fit).argmax(axis=0)]
    counted = np.r_[np.ones(count - 1), 1 if periods.is_last_whole else 1e-9]
    drifts = np.einsum("np,pn->n", _contrasts(counted, chosen), usual[:, nodes])
    return Movers(nodes, rose, chosen, drifts)


def _is_trending(sizes: Ints, splits: Ints) -> bool:
    """Whether the traffic before and after some split differs by more than chance would have it."""
    differences = _contrasts(np.ones(len(sizes)), splits) @ sizes
    return bool(
        (differences**2 > _CLEAR_OF_CHANCE**2 * sizes.mean() * (1 / splits + 1 / (len(sizes) - splits))).any()
    )


def _splits(count: int) -> Ints:
    """Of many, those near the two ends lie closer together."""
    if count <= _MOST_SPLITS + 1:
        return np.arange(1, count)
    nearest = 1 if count < MANY_PERIODS else FEWEST_LASTING
    half = np.rint(np.geomspace(nearest, count / 2, _MOST_SPLITS // 2)).astype(np.int64)
    return np.unique(np.r_[half, count - half])


def _contrasts(sizes: Ints | Floats, splits: Ints) -> NDArray[np.float32]:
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
    # Where a split leaves few contacts on one side, chance goes further, and must not set the bar for the others.
    largest = np.maximum(changes.max(axis=2), -changes.min(axis=2))
    changes /= np.quantile(largest, _USUAL_LARGEST_QUANTILE, axis=0).clip(1e-6)[:, None]
    return changes


def _shuffled_slices(periods: Periods, resamples: int, random: np.random.Generator) -> Iterator[Ints]:
    total = len(periods.order)
    instants = np.flatnonzero(firsts_of_runs(periods.times))
    lengths = np.diff(instants, append=total)
    instant_of = np.repeat(np.arange(len(instants)), lengths)
    order = periods.order.copy()
    tied = np.flatnonzero(lengths[instant_of] > 1)
    # Simultaneous contacts are mixed, from an order in which the source's has no say.
    for keys in (
        periods.timeline.marks(order[tied]) >> np.uint64(32),
        random.integers(2**32, size=len(tied), dtype=np.uint64),
    ):
        order[tied] = order[tied][np.argsort(instant_of[tied].astype(np.uint64) << np.uint64(32) | keys)]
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
