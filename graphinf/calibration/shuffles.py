"""Each item's times dealt out anew among its adopters, so that the quick stay quick and the slow stay slow.

Algorithm: a conditional permutation test (Berrett, Wang, Barber and Samworth 2020). A node's leaning is how much it
favours each stage of an item, from the first places to the last. Two adopters swap times by Metropolis's rule on their
leanings. The leanings are tuned until each kind of node is in each stage as often as in the log.
Invariant: `slots` is a permutation within each item. A node with a long record is a kind by itself. Other nodes are of
one kind if their degrees and activity are alike.
Cost: for each sweep, the number of actions.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from graphinf.calibration.log import Log
from graphinf.runtime import checkpoint
from graphinf.runtime.jit import Floats, Ints, kernel
from graphinf.runtime.rng import bits, uniform

_LONG_RECORD = 12
# Stages are even in the logit of a place's quantile, so they are finer among the first, where order tells the most.
_STAGE_WIDTH = 0.8
_STAGES = 12
_MIDDLE_STAGE = 8.5
_TUNING_ROUNDS = 40
_SWEEPS_PER_ROUND = 4
_SMOOTHING = 0.2


class Deal(NamedTuple):
    """Action a has the time of action `slots[a]`, and leans to it by `leanings[kinds[a] + stages[slots[a]]]`."""

    item_ptr: Ints
    kinds: Ints
    stages: Ints
    leanings: Floats
    slots: Ints


def tuned_deal(log: Log, key: np.uint64) -> Deal:
    """Return a deal that has been shuffled for long enough to forget the log's own order."""
    kinds, stages = _kinds(log) * _STAGES, _stages(log)
    seen = np.bincount(kinds + stages, minlength=kinds.max() + _STAGES)
    deal = Deal(log.actions.item_ptr, kinds, stages, np.ones(len(seen)), np.arange(len(kinds)))
    for turn in range(_TUNING_ROUNDS):
        checkpoint()
        dealt = _count_stages(deal, key, turn * _SWEEPS_PER_ROUND, _SWEEPS_PER_ROUND) / _SWEEPS_PER_ROUND
        # A swap answers to both nodes' leanings, so a full step would overshoot. Later ones shrink, to still the noise.
        step = 0.5 * min(1, 2 - 2 * turn / _TUNING_ROUNDS)
        deal.leanings[:] *= ((seen + _SMOOTHING) / (dealt + _SMOOTHING)) ** step
    return deal


def _kinds(log: Log) -> Ints:
    graph, nodes = log.graph, log.actions.nodes
    activity = log.activity()
    traits = (graph.downstream.degrees(), graph.upstream.degrees(), activity)
    kinds = np.ravel_multi_index([np.frexp(each)[1] for each in traits], [64] * len(traits))
    kinds = np.where(activity >= _LONG_RECORD, -1 - np.arange(graph.node_count), kinds)
    return pd.factorize(kinds[nodes])[0]


def _stages(log: Log) -> Ints:
    places = pd.Series(log.actions.times).groupby(log.items).rank().to_numpy(np.float64) - 0.5
    logits = np.log(places / (log.sizes[log.items] - places))
    return np.asarray(np.floor(logits / _STAGE_WIDTH + _MIDDLE_STAGE).clip(0, _STAGES - 1), np.int64)


@kernel
def sweep(deal: Deal, slots: Ints, key: np.uint64) -> None:
    """Let each action try a swap with another on its item."""
    item_ptr, kinds, stages, leanings, _ = deal
    for item in range(len(item_ptr) - 1):
        first, last = item_ptr[item], item_ptr[item + 1]
        for one in range(first + 1, last):
            draw = uniform(key, one) * (one - first + 1)
            other = first + int(draw)
            mine, theirs = stages[slots[one]], stages[slots[other]]
            kept = leanings[kinds[one] + mine] * leanings[kinds[other] + theirs]
            swapped = leanings[kinds[one] + theirs] * leanings[kinds[other] + mine]
            if (draw - int(draw)) * kept < swapped:
                slots[one], slots[other] = slots[other], slots[one]


@kernel
def _count_stages(deal: Deal, key: np.uint64, start: int, sweeps: int) -> Ints:
    counts = np.zeros(len(deal.leanings), np.int64)
    for turn in range(start, start + sweeps):
        sweep(deal, deal.slots, bits(key, turn))
        for action in range(len(deal.slots)):
            counts[deal.kinds[action] + deal.stages[deal.slots[action]]] += 1
    return counts
