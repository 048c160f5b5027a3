"""Simulate one model from every node, and hold each measure's ranking against the result."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from graphinf.diffusion.model import Model
from graphinf.diffusion.spreading import expected_spreads
from graphinf.evaluation.correlation import Ranking, agreement, concordance, spearman, tau_a, tau_b
from graphinf.evaluation.drift import UnsettledPairs
from graphinf.evaluation.verdicts import BATCHES, CRITICAL, HALVES, Halves, Leaderboard
from graphinf.graph.core import Graph
from graphinf.runtime.allocators import release_freed_memory
from graphinf.runtime.jit import Floats
from graphinf.runtime.parallel import map_on_threads
from graphinf.runtime.rng import derived_seed

_CORRELATIONS = {"tau_a": tau_a, "tau_b": tau_b, "spearman": spearman}


@dataclass(frozen=True)
class SimulationResult:
    """Each node's spread, and each measure's statistics.

    `self_agreement` is the tau-b between two halves of the simulation. `leaders_rivals` counts the nodes
    that are within the noise of the one which spreads furthest.
    """

    spreads: Floats
    statistics: dict[str, dict[str, float]]
    leaderboard: Leaderboard
    self_agreement: float
    leaders_rivals: int


class Evaluator:
    """Holds rankings against simulations. `by` names the statistic that decides."""

    def __init__(self, graph: Graph, rankings: Mapping[str, Ranking], by: str, top: int) -> None:
        self._graph = graph
        self._rankings = rankings
        self._by = by
        self._top = top
        self._degrees = Ranking(graph.ties.degrees())
        self._by_degree = dict(
            zip(rankings, map_on_threads(self._within_degree, rankings.values()), strict=True)
        )

    def simulate(self, model: Model, runs: int, random_seed: int) -> SimulationResult:
        release_freed_memory(BATCHES * self._graph.node_count)
        # A measure that is itself a simulation must not be judged by its own coins.
        own_seed = derived_seed(random_seed, "evaluate")
        batch_means = expected_spreads(self._graph, model, runs=runs, random_seed=own_seed, batches=BATCHES)
        return self.judge(batch_means, is_random=not model.is_certain(self._graph))

    def judge(self, batch_means: Floats, *, is_random: bool = True) -> SimulationResult:
        spreads = batch_means.mean(axis=0)
        truth = Ranking(spreads)
        judged = partial(self._statistics, spreads, truth, self._within_degree(truth))
        statistics = dict(zip(self._rankings, map_on_threads(judged, self._rankings), strict=True))
        values = np.array([row[self._by] if truth.distinct > 1 else np.nan for row in statistics.values()])
        halves = Halves(batch_means)
        half_values = np.array(map_on_threads(partial(self._criterion_values, halves), range(HALVES)))
        drifts_on = self._drifts(halves, truth) if is_random and self._by in _CORRELATIONS else self._no_drift
        leaderboard = Leaderboard(self._by, list(statistics), values, half_values, drifts_on)
        first, second = map_on_threads(lambda half: Ranking(half.mean(axis=0)), np.split(batch_means, 2))
        rivals = _count_rivals(batch_means, spreads, truth.best_first[0])
        return SimulationResult(spreads, statistics, leaderboard, tau_b(first, second), rivals)

    def _statistics(
        self, spreads: Floats, truth: Ranking, truth_by_degree: Ranking, name: str
    ) -> dict[str, float]:
        return {
            **agreement(self._rankings[name], truth, self._top),
            "top_spread": self._top_spread(self._rankings[name], spreads),
            "tau_within_degree": self._tau_within_degree(self._by_degree[name], truth_by_degree),
        }

    def _drifts(self, halves: Halves, truth: Ranking) -> Callable[[int], Floats]:
        starved = ~halves.reached_others & (self._graph.downstream.degrees() > 0)
        return partial(UnsettledPairs(self._by, halves, truth, starved).drifts, list(self._rankings.values()))

    def _no_drift(self, _best: int) -> Floats:
        """Noise does not bias a mean spread."""
        return np.zeros(len(self._rankings))

    def _criterion_values(self, halves: Halves, shift: int) -> list[float]:
        spreads = halves.means(shift)
        if self._by == "top_spread":
            return [self._top_spread(each, spreads) for each in self._rankings.values()]
        truth = Ranking(spreads)
        return [_CORRELATIONS[self._by](each, truth) for each in self._rankings.values()]

    def _top_spread(self, ranking: Ranking, spreads: Floats) -> float:
        return float(spreads[np.sort(ranking.best_first[: self._top])].mean())

    def _within_degree(self, ranking: Ranking) -> Ranking:
        """Rank by degree first, so that two such rankings agree on every pair of unequal degree."""
        return Ranking(self._degrees.levels * np.int64(ranking.distinct) + ranking.levels)

    def _tau_within_degree(self, x: Ranking, y: Ranking) -> float:
        across = self._degrees.untied_pairs
        within = self._degrees.pairs - across
        return (concordance(x, y) - across) / within if within else np.nan


def _count_rivals(batch_means: Floats, spreads: Floats, leader: int) -> int:
    gaps, count = spreads[leader] - spreads, len(batch_means)
    squares = sum(np.square(batch[leader] - batch - gaps) for batch in batch_means)
    return int((gaps <= CRITICAL * np.sqrt(squares / (count - 1) / count)).sum()) - 1
