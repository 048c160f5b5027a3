"""Whether a log's timing follows the network's arcs, and which way.

Algorithm: the shuffle test (Anagnostopoulos, Kumar and Mahdian 2008). Count the actions that follow an
influencer's, in each direction, and again with each item's times shuffled among its adopters.
Invariant: the items are chosen without regard to their times, and the log itself counts as one of the shuffles, so
the p-values are exact.
Cost: for each shuffle, the actions and inner arcs of a bounded sample of items.
"""

from typing import Any, NamedTuple

import numpy as np

from graphinf.calibration.inner_arcs import inner_arcs
from graphinf.calibration.log import Actions
from graphinf.calibration.trials import Trials
from graphinf.graph.rules import Flow
from graphinf.runtime import map_chunks, spans
from graphinf.runtime.jit import Ints, kernel
from graphinf.runtime.rng import bits, stream_key, uniform

LEVEL = 0.01
_SHUFFLES = 1000
_SHUFFLES_PER_CHUNK = 50
_VISITS_PER_SHUFFLE = 400_000
_FEWEST_ITEMS = 5


class Evidence(NamedTuple):
    """`flow` is the direction that the log favours, if it does. `followed` and `shuffled` are shares of actions."""

    p_value: float
    flow: Flow | None = None
    followed: float = 0.0
    shuffled: float = 0.0

    @property
    def found(self) -> bool:
        return self.p_value <= LEVEL


def weigh_evidence(trials: Trials, rng: np.random.Generator, random_seed: int) -> Evidence:
    inner_by_item, graph = trials.inner_by_item, trials.log.graph
    if not inner_by_item.any():
        return Evidence(1.0)
    costs = np.where(inner_by_item, inner_by_item + np.diff(trials.log.actions.item_ptr), 0)
    log = trials.log.sample(costs, _VISITS_PER_SHUFFLE, _FEWEST_ITEMS, rng)
    tails, heads, _ = np.concatenate(list(inner_arcs(log)), axis=1)
    shared = (log.actions, tails, heads, log.window, stream_key(random_seed, "shuffle"))
    counts = np.concatenate(
        list(map_chunks(_count_followers, shared, spans(_SHUFFLES, _SHUFFLES_PER_CHUNK), "Shuffling"))
    )
    excess = (counts - counts.mean(axis=0)) / np.maximum(counts.std(axis=0), 1e-9)
    p_value, flow = _share_as_high(excess.max(axis=1)), None
    leads = counts[:, 0] - counts[:, 1]
    leads = leads - leads.mean()
    if graph.directed and max(p_value, _share_as_high(np.abs(leads))) <= LEVEL:
        flow = "along" if (leads[0] > 0) == (graph.flow == "along") else "against"
    way = int(excess[0].argmax()) if flow is None else int(flow != graph.flow)
    shares = counts[:, way] / len(log.actions.nodes)
    return Evidence(p_value, flow, float(shares[0]), float(shares[1:].mean()))  # type: ignore[arg-type]


def _share_as_high(values: Any) -> float:
    return float(np.mean(values >= values[0] - 1e-9))


@kernel
def _count_followers(
    actions: Actions, tails: Ints, heads: Ints, window: float, key: np.uint64, start: int, stop: int
) -> Ints:
    """Return a row for each shuffle, of which the first shuffles nothing: with the flow, and against it."""
    counts = np.zeros((stop - start, 2), np.int64)
    for shuffle in range(start, stop):
        times, draws = actions.times.copy(), bits(key, shuffle)
        for item in range(len(actions.item_ptr) - 1 if shuffle else 0):
            first = actions.item_ptr[item]
            for action in range(first + 1, actions.item_ptr[item + 1]):
                other = first + int(uniform(draws, action) * (action - first + 1))
                times[action], times[other] = times[other], times[action]
        follows = np.zeros((2, len(times)), np.bool_)
        for arc in range(len(tails)):
            delay = times[heads[arc]] - times[tails[arc]]
            follows[0, heads[arc]] |= (delay > 0) & (delay <= window)
            follows[1, tails[arc]] |= (delay < 0) & (delay >= -window)
        counts[shuffle - start, 0], counts[shuffle - start, 1] = follows[0].sum(), follows[1].sum()
    return counts
