"""A log on a network: each node's first action on each item, in order of time."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from graphinf.calibration.clock import Clock, find_tick
from graphinf.calibration.filters import find_filter
from graphinf.graph.core import Graph
from graphinf.runtime.jit import Bools, Floats, Ints

FEWEST_ITEMS = 5
_HELD_OUT = 0.3
_LEAST_BEFORE_CUT = 0.03


class Actions(NamedTuple):
    """Item i has the actions from `item_ptr[i]` to `item_ptr[i + 1]`, earliest first. Nodes go by position."""

    item_ptr: Ints
    nodes: Ints
    times: Floats


@dataclass(frozen=True, eq=False)
class Log:
    """An action can influence for `window`. `starts` has each item's first time, by anyone. No item is empty.

    If the log seems to hold only items of `least_size` actions or more, and that can be allowed for, `admitted` has
    the time at which each got there. Else it is minus infinity. `strangers_actions` counts those that were left out,
    since their nodes are not in the network.
    """

    graph: Graph
    actions: Actions
    starts: Floats
    admitted: Floats
    least_size: int
    window: float
    clock: Clock
    strangers_actions: int

    @property
    def item_count(self) -> int:
        return len(self.starts)

    @property
    def allows_for_filter(self) -> bool:
        return not np.isneginf(self.admitted[0])

    @cached_property
    def sizes(self) -> Ints:
        return np.diff(self.actions.item_ptr)

    @cached_property
    def items(self) -> Ints:
        """Each action's item."""
        return np.repeat(np.arange(self.item_count, dtype=np.int32), self.sizes)

    def activity(self) -> Ints:
        """Return each node's number of actions."""
        return np.bincount(self.actions.nodes, minlength=self.graph.node_count)

    def followers(self) -> Ints:
        """Return how many nodes each action's node influences."""
        return self.graph.downstream.degrees()[self.actions.nodes]

    def ages(self) -> Floats:
        """Return the item's age at each action, in ticks."""
        return self.clock.ticks(self.actions.times - self.starts[self.items])

    def sum_by_item(self, by_action: Floats | Ints | Bools) -> Floats:
        return np.bincount(self.items, by_action, self.item_count).astype(np.float64)

    def where(self, keep: Bools) -> "Log":
        """Return the log with some of its actions."""
        sizes = np.bincount(self.items[keep], minlength=self.item_count)
        left = sizes > 0
        actions = Actions(
            np.r_[0, np.cumsum(sizes[left])], self.actions.nodes[keep], self.actions.times[keep]
        )
        return replace(self, actions=actions, starts=self.starts[left], admitted=self.admitted[left])

    def part(self, start: int, stop: int) -> "Log":
        """Return a run of items, over the same memory."""
        item_ptr, nodes, times = self.actions
        span = slice(item_ptr[start], item_ptr[stop])
        actions = Actions(item_ptr[start : stop + 1] - span.start, nodes[span], times[span])
        return replace(
            self, actions=actions, starts=self.starts[start:stop], admitted=self.admitted[start:stop]
        )

    def sample(self, costs: Floats | Ints, budget: float, fewest: int, rng: np.random.Generator) -> "Log":
        """Return random items, of those that cost anything, up to a budget."""
        if costs.all() and costs.sum() < budget:
            return self
        order = rng.permutation(np.flatnonzero(costs))
        keep = np.zeros(self.item_count, np.bool_)
        keep[order[: max(fewest, int(np.searchsorted(np.cumsum(costs[order]), budget)))]] = True
        return self if keep.all() else self.where(keep[self.items])


def assemble_log(graph: Graph, actions: Actions, window: float, *, end: float, dated: bool) -> Log:
    """Nodes past the graph's last are strangers. They date an item and count towards its size, and are then dropped."""
    item_ptr, nodes, times = actions
    firsts = item_ptr[:-1]
    gaps = np.diff(times, prepend=0)
    gaps[firsts] = 0
    clock = Clock(find_tick(gaps, float(np.abs(times).max())), end, dated)
    del gaps
    least, admitted = find_filter(graph, *actions)
    known = nodes < graph.node_count
    log = Log(graph, actions, times[firsts], admitted, least, window, clock, int((~known).sum()))
    return log if known.all() else log.where(known)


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
        past = log.where(before)
        clock = log.clock._replace(end=float(past.actions.times.max()))
        return Split(replace(past, clock=clock), log.where(later), "time")
    later = (np.argsort(order) >= first_later)[log.items]
    return Split(log.where(~later), log.where(later), "items")
