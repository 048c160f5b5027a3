"""A log's trials, counted.

An action by u is a trial on each arc u→v whose v had not acted by then. If v acts within the window, its trials
are an adoption, with chance 1 − Π(1 − p). All other trials failed. Those are far the most, and are only counted,
as all arcs out of the actions less those that did not fail.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from graphinf.calibration.inner_arcs import can_influence, inner_arcs, sum_by_item
from graphinf.calibration.log import Log
from graphinf.runtime import checkpoint
from graphinf.runtime.jit import Floats, Ints

# A chance of 1 would make one failure infinitely unlikely.
HIGHEST_CHANCE = 1 - 1e-6
_FEWEST_SIMULTANEOUS = 10
_MOST_SIMULTANEOUS = 0.25


class Adoptions(NamedTuple):
    """Some adoptions: each one's item and number of trials, and those trials' arcs in turn."""

    items: Ints
    sizes: Ints
    arcs: Ints

    def chances(self, hazards: Floats) -> Any:
        return -np.expm1(-np.add.reduceat(hazards[self.arcs], np.cumsum(self.sizes) - self.sizes))


@dataclass(frozen=True, eq=False)
class Trials:
    """Arcs go by the graph's `upstream`. `inner_by_item` counts the arcs among an item's adopters.

    `simultaneous` counts the actions that follow no influencer's, but have the very time of one.
    """

    log: Log
    failures_by_arc: Floats
    failures_by_item: Ints
    inner_by_item: Ints
    adoptions: list[Adoptions]
    simultaneous: int

    def describe_coarse_times(self) -> str | None:
        # Sources that start an item together are neighbours now and then, by chance.
        graph, starts_group = self.log.graph, np.diff(self.log.actions.times, prepend=np.nan) != 0
        starts_group[self.log.actions.item_ptr[:-1]] = True
        together = np.diff(np.flatnonzero(starts_group), append=len(starts_group)).astype(np.float64)
        by_chance = (together * (together - 1)).sum() * len(graph.upstream.indices) / graph.node_count**2
        if self.simultaneous - 1.5 * by_chance < max(
            _FEWEST_SIMULTANEOUS, _MOST_SIMULTANEOUS * self.adoption_count
        ):
            return None
        return (
            f"The times are too coarse: {self.simultaneous:,} actions have the very time of a neighbour's, against "
            f"{self.adoption_count:,} that follow one. Nothing shows who came first there, "
            "so spreading is undercounted."
        )

    @property
    def adoption_count(self) -> int:
        return sum(len(each.sizes) for each in self.adoptions)

    def by_item(self) -> Any:
        won = (np.bincount(each.items, each.sizes, self.log.item_count) for each in self.adoptions)
        return sum(won, self.failures_by_item.astype(np.float64))

    def by_arc(self) -> Floats:
        trials = self.failures_by_arc.copy()
        for each in self.adoptions:
            np.add.at(trials, each.arcs, 1.0)
        return trials

    def credit(self, chances: Floats) -> Floats:
        """Return each arc's expected successes, given that each adoption had one at least."""
        hazards, credit = hazards_of(chances), np.zeros(len(chances))
        for each in self.adoptions:
            checkpoint()
            np.add.at(credit, each.arcs, np.repeat(1 / each.chances(hazards), each.sizes))
        return credit * chances

    def log_loss(self, chances: Floats) -> float:
        hazards = hazards_of(chances)
        won = sum(np.log(each.chances(hazards)).sum() for each in self.adoptions)
        return float((self.failures_by_arc * hazards).sum() - won)


def hazards_of(chances: Any) -> Any:
    return -np.log1p(-np.minimum(chances, HIGHEST_CHANCE))


def count_trials(log: Log) -> Trials:
    graph, (_, nodes, times) = log.graph, log.actions
    by_arc = np.bincount(nodes, minlength=graph.node_count).astype(np.float64)[graph.upstream.indices]
    by_item = sum_by_item(log, graph.downstream.degrees()[nodes])
    inner_by_item, adoptions, simultaneous = np.zeros(log.item_count, np.int64), [], 0
    for inner in inner_arcs(log):
        won = can_influence(log, inner)
        spared = won | (times[inner.tails] >= times[inner.heads])
        np.subtract.at(by_arc, inner.arcs[spared], 1.0)
        np.subtract.at(by_item, log.items[inner.heads[spared]], 1)
        np.add.at(inner_by_item, log.items[inner.heads], 1)
        if len(level := inner.heads[times[inner.tails] == times[inner.heads]]):
            simultaneous += len(np.setdiff1d(level, inner.heads[won]))
        if won.any():
            heads = inner.heads[won]
            firsts = np.flatnonzero(np.diff(heads, prepend=-1))
            sizes = np.diff(firsts, append=len(heads)).astype(np.int32)
            adoptions.append(Adoptions(log.items[heads[firsts]], sizes, inner.arcs[won]))
    return Trials(log, by_arc, by_item, inner_by_item, adoptions, simultaneous)
