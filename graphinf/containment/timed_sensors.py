"""Watching an outbreak over contacts, as a choice of seeds.

Sensors do not alter an outbreak, so they catch it if they meet its set of nodes. That is a cover of random sets, and
the certificate holds for it even where nodes recover.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from graphinf.diffusion.counting import Counting
from graphinf.diffusion.stochastic.reverse_sets import Batch
from graphinf.diffusion.temporal.contagion import TimedContagion
from graphinf.diffusion.temporal.sets import draw_timed_sets
from graphinf.diffusion.temporal.timetable import Timetable
from graphinf.diffusion.timed_model import TimedModel
from graphinf.graph.core import Graph
from graphinf.runtime import map_chunks, spans
from graphinf.runtime.jit import Floats, Ints
from graphinf.runtime.rng import stream_key

_SOURCES_A_RUN = 50
_VISITS_PER_CHUNK = 20_000_000


@dataclass(frozen=True)
class Watched(TimedModel):
    """A seed "reaches" the sources whose outbreak it would notice. That is always under `model`, on `graph`."""

    model: TimedModel
    graph: Graph

    reverse_sets_are_exact = True

    @property
    def name(self) -> str:
        return self.model.name

    def describe(self, graph: Graph) -> str:
        return self.model.describe(self.graph)

    def parameters(self, graph: Graph) -> dict[str, Any]:
        return self.model.parameters(self.graph)

    def timetable(self, graph: Graph) -> Timetable:
        return self.model.timetable(self.graph)

    def contagion(self, graph: Graph) -> TimedContagion:
        return self.model.contagion(self.graph).reversed()

    def reverse_rule(self, graph: Graph) -> TimedContagion:
        return self.model.contagion(self.graph)

    def prefix_spreads(
        self, graph: Graph, seeds: Ints, counting: Counting, runs: int, random_seed: int
    ) -> tuple[Floats, Floats]:
        """With recovery, time cannot be reversed, so each run is some outbreaks from random sources."""
        if not self.model.recovers:
            return super().prefix_spreads(graph, seeds, counting, runs, random_seed)
        values = counting.values
        contagion, count = self.reverse_rule(graph), runs * _SOURCES_A_RUN
        batch = Batch(count, stream_key(random_seed, "measure sensors"), np.empty(0, np.int32), keep=True)
        ranks, caught = np.full(len(values), len(seeds)), np.zeros(len(seeds) + 1)
        ranks[seeds] = np.arange(len(seeds))
        chunks = spans(count, _VISITS_PER_CHUNK // contagion.visits_per_run)
        shared = contagion, np.cumsum(values / values.max()), batch
        for members, sizes, _, _ in map_chunks(draw_timed_sets, shared, chunks, "Measuring the sensors"):
            caught += np.bincount(
                np.minimum.reduceat(ranks[members], sizes.cumsum() - sizes), minlength=len(caught)
            )
        shares = caught.cumsum()[:-1] / count
        return values.sum() * shares, values.sum() * np.sqrt(shares * (1 - shares) / count)
