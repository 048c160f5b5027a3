"""Whether a log kept only its larger items, which would flatter p, and from when each item can be scored fairly.

Sizes thin out gradually unless something cuts them. So a filter shows as a cliff: many items just reach some size, and
hardly any fall just short of it. A few may, if rows were dropped after the filter.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from graphinf.graph.core import Graph
from graphinf.runtime.jit import Floats, Ints

_MOST_SHORT = 0.15
# Sizes are counted in bands that are narrow beside both the cut and the sizes' quartiles.
_BAND = 0.25
_DEPTH = 4
_LEVEL = 1e-4
_FEWEST_LEFT = 5
_LEAST_WHOLE_TRIALS = 0.05
_AMPLE_WHOLE_TRIALS = 1 / 3
_AMPLE_LEFT = 0.15


class Filter(NamedTuple):
    """`admitted` has the time at which each item reached `least_size`, or minus infinity if all of it is scored."""

    least_size: int
    admitted: Floats


def find_filter(graph: Graph, item_ptr: Ints, nodes: Ints, times: Floats) -> Filter:
    """Without a cliff, the smallest item may still mark a filter. That is allowed for where it costs little."""
    firsts, sizes = item_ptr[:-1], np.diff(item_ptr)
    no_filter = Filter(1, np.full(len(sizes), -np.inf))
    cliff = _find_cliff(sizes)
    least = int(sizes.min()) if cliff is None else cliff
    large = sizes >= least
    admitted = np.where(large, times[firsts + np.minimum(least, sizes) - 1], np.inf)
    starts_that_large = (admitted == times[firsts])[large].all()
    if starts_that_large or np.count_nonzero(sizes > least) < _FEWEST_LEFT:
        return no_filter
    waits = times - np.repeat(admitted, sizes)
    followers = np.r_[graph.downstream.degrees(), 0][np.minimum(nodes, graph.node_count)]
    # Short delays are seen only in trials that begin late enough to be scored whole, or after a very short wait.
    whole_trials = followers[waits >= 0].sum() / max(followers.sum(), 1)
    if cliff is None:
        costs_little = whole_trials >= _AMPLE_WHOLE_TRIALS and (waits > 0).mean() >= _AMPLE_LEFT
        return Filter(least, admitted) if costs_little else no_filter
    has_enough = np.count_nonzero(np.add.reduceat(waits > 0, firsts)) >= _FEWEST_LEFT
    can_allow = has_enough and (least == 2 or whole_trials >= _LEAST_WHOLE_TRIALS)
    return Filter(least, admitted if can_allow else no_filter.admitted)


def _find_cliff(sizes: Ints) -> int | None:
    sizes = np.sort(sizes)
    cuts = np.unique(sizes[: 1 + int(_MOST_SHORT * len(sizes))])
    cuts = cuts[cuts > 1]
    bands = np.rint(_BAND * np.minimum(cuts, np.ptp(np.quantile(sizes, [0.25, 0.75])))).clip(min=1)
    short, reaching, beyond = np.diff(
        np.searchsorted(sizes, cuts + bands * np.arange(-1, 3)[:, None]), axis=0
    )
    # Where sizes grow commoner above the cut, they may well be rarer below it.
    expected = reaching * np.minimum(reaching / np.maximum(beyond, 1), 1)
    cliffs = (_DEPTH * short <= expected) & (special.pdtr(short, expected) < _LEVEL)
    return int(cuts[cliffs][np.argmax((expected / (short + 1))[cliffs])]) if cliffs.any() else None
