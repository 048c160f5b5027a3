"""A log on a network: each node's first action on each item, in order of time."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from graphinf.graph.core import Graph
from graphinf.runtime.jit import Bools, Floats, Ints

_HELD_OUT = 0.3
_LEAST_BEFORE_CUT = 0.03


class Actions(NamedTuple):
    """Item i has the actions from `item_ptr[i]` to `item_ptr[i + 1]`, earliest first. Nodes go by position."""

    item_ptr: Ints
    nodes: Ints
    times: Floats


@dataclass(frozen=True, eq=False)
class Log:
    """An action can influence for `window`. `starts` has each item's first time, by anyone. No item is empty."""

    graph: Graph
    actions: Actions
    starts: Floats
    window: float

    @property
    def item_count(self) -> int:
        return len(self.starts)

    @cached_property
    def items(self) -> Ints:
        """Each action's item."""
        return np.repeat(np.arange(self.item_count, dtype=np.int32), np.diff(self.actions.item_ptr))

    def where(self, keep: Bools) -> "Log":
        """Return the log with some of its actions."""
        sizes = np.bincount(self.items[keep], minlength=self.item_count)
        actions = Actions(
            np.r_[0, np.cumsum(sizes[sizes > 0])], self.actions.nodes[keep], self.actions.times[keep]
        )
        return replace(self, actions=actions, starts=self.starts[sizes > 0])

    def sample(self, costs: Any, budget: float, fewest: int, rng: np.random.Generator) -> "Log":
        """Return random items, of those that cost anything, up to a budget."""
        order = rng.permutation(np.flatnonzero(costs))
        keep = np.zeros(self.item_count, np.bool_)
        keep[order[: max(fewest, int(np.searchsorted(np.cumsum(costs[order]), budget)))]] = True
        return self if keep.all() else self.where(keep[self.items])


class Split(NamedTuple):
    """`by` is `time`, or `items` if the items overlap too much for a cut in time."""

    past: Log
    held_out: Log
    by: str


def split_by_time(log: Log, rng: np.random.Generator) -> Split:
    """Train on what came before a cut, and test on the items that begin after it."""
    order = np.lexsort((rng.random(log.item_count), log.starts))
    first_later = min(round((1 - _HELD_OUT) * log.item_count), log.item_count - 1)
    cut = log.starts[order[first_later]]
    later, before = (log.starts >= cut)[log.items], log.actions.times < cut
    # Where all items begin at about one time, little but their first actions would come before the cut.
    follows = ~later & (log.actions.times > log.starts[log.items])
    enough = (follows & before).sum() >= _LEAST_BEFORE_CUT * follows.sum()
    if enough and before.any() and (log.starts >= cut).mean() <= 2 * _HELD_OUT:
        return Split(log.where(before), log.where(later), "time")
    later = (np.argsort(order) >= first_later)[log.items]
    return Split(log.where(~later), log.where(later), "items")
