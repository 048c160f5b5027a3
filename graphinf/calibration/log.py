"""A log on a network: each node's first action on each item, in order of time."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from graphinf.graph.core import Graph
from graphinf.io.log_source import LogSource
from graphinf.io.logs import LogTable
from graphinf.runtime import InputError, note, percent, plural, warn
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


def match_log(graph: Graph, table: LogTable, source: LogSource) -> Log:
    """Keep each node's first action on an item, and say what was understood."""
    window, times = source.window_in_units(dated=table.times.dated), table.times.values
    items, (codes, named) = _number_items(table.items), pd.factorize(table.nodes)
    positions = _locate(graph, named, table.name)
    whole = (items >= 0) & (codes >= 0) & ~np.isnan(times)
    starts = np.full(items.max() + 1, np.inf)
    np.minimum.at(starts, items[whole], times[whole])
    known = whole & (positions >= 0)[codes]
    items, nodes, times = items[known], positions[codes[known]].astype(np.int32), times[known]
    if not len(items):
        raise InputError(f"No row of {table.name} has an item, a time and a node of the network.")

    pairs = items.astype(np.int64) * graph.node_count + nodes
    order = np.argsort(pairs)
    firsts = np.flatnonzero(np.diff(pairs[order], prepend=-1))
    items, nodes, times = (
        items[order[firsts]],
        nodes[order[firsts]],
        np.minimum.reduceat(times[order], firsts),
    )
    del pairs
    order = np.lexsort((times, items))
    sizes = np.bincount(items, minlength=len(starts))
    log = Log(
        graph,
        Actions(np.r_[0, np.cumsum(sizes[sizes > 0])], nodes[order], times[order]),
        starts[sizes > 0],
        window,
    )

    outside = int((whole & ~known).sum())
    said = [
        f"Read {table.name}: {plural(len(nodes), 'action')} on {plural(log.item_count, 'item')}, {table.times.span}",
        f"{plural(int(known.sum()) - len(nodes), 'repeat')} dropped",
        f"{plural(int((positions < 0).sum()), 'node')} not in the network"
        + (f", with {plural(outside, 'action')}" if outside else ""),
    ]
    note("; ".join([*said, *table.remarks]) + ".")
    if not whole.all():
        warn(
            f"Left out {plural(int((~whole).sum()), 'row')} of {table.name} without an item, a node or a time."
        )
    if 2 * outside > whole.sum():
        example = str(named[positions < 0][0])
        warn(
            f"{percent(outside / whole.sum())} of the actions are by nodes outside the network, such as {example!r}."
        )
    return log


def _number_items(items: "pd.Series[Any]") -> Any:
    """Number them in the order of their text, so that no result depends on the order of rows or the kind of table."""
    codes, distinct = pd.factorize(items)
    places = pd.factorize(pd.Index(distinct).astype("str"), sort=True)[0]
    return np.r_[places, -1].astype(np.int32)[codes]


def _locate(graph: Graph, named: Any, name: str) -> Any:
    positions = graph.locate(pd.Index(named))
    if (unknown := positions < 0).any():
        # A column of integers with a gap is often saved as 2.0.
        positions[unknown] = graph.locate(
            pd.Index(named)[unknown].astype("str").str.replace(r"^(-?\d{1,15})\.0$", r"\1", regex=True)
        )
    if len(named) and (positions < 0).all():
        captions = graph.captions.texts.drop_duplicates(keep=False)
        found = pd.Index(captions).get_indexer(pd.Index(named).astype("str"))
        positions = np.r_[graph.locate(captions.index), -1][found]
    if (positions < 0).all():
        like = (
            f" Its nodes are like {str(named[0])!r}, and the network's like {str(graph.ids[0])!r}."
            if len(named)
            else ""
        )
        raise InputError(f"No node in {name} is a node of the network.{like}")
    return positions
