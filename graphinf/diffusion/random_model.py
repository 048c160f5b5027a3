"""What all models with chance in them share: from a model's `contagion` to each kind of simulation."""

from abc import abstractmethod

import numpy as np
import pandas as pd

from graphinf.diffusion.counting import Counting, as_flags
from graphinf.diffusion.model import Model
from graphinf.diffusion.results import RunTotals, trace_of
from graphinf.diffusion.stochastic.contagion import Contagion, is_certain
from graphinf.diffusion.stochastic.every_node import percolate_from_each, simulate_from_each
from graphinf.diffusion.stochastic.outbreaks import blank_outbreak, check_length, simulate, total_runs
from graphinf.diffusion.stochastic.prefixes import measure_prefixes
from graphinf.graph.core import Graph
from graphinf.runtime import map_chunks, spans
from graphinf.runtime.jit import Bools, Floats, Ints
from graphinf.runtime.rng import NEVER, bits, stream_key

_ARCS_PER_CHUNK = 20_000_000
_RUNS_PER_CHUNK = (4, 10_000)


class RandomModel(Model):
    is_random = True

    @abstractmethod
    def contagion(self, graph: Graph) -> Contagion:
        """Put the model's numbers on the graph's arcs."""

    @property
    def has_live_edges(self) -> bool:
        """Whether an outbreak is exactly what its seeds reach over arcs that are drawn beforehand.

        A model that does not say so is simulated directly, which is slower and always right.
        """
        return False

    @property
    def is_slow_from_every_node(self) -> bool:
        return self.steps is not None or not self.has_live_edges

    def is_certain(self, graph: Graph) -> bool:
        return is_certain(self.contagion(graph))

    def check(self, graph: Graph) -> None:
        check_length(self.contagion(graph))

    def live_edge_form(self, graph: Graph) -> Contagion:
        self.check(graph)
        return self.contagion(graph) if self.has_live_edges else super().live_edge_form(graph)

    def simulate(
        self, graph: Graph, seeds: Ints, immune: Ints, counting: Counting, runs: int, random_seed: int
    ) -> RunTotals:
        contagion, *_ = shared = (*self._inputs(graph, seeds, random_seed), immune, counting)
        work = len(contagion.indptr) + len(contagion.indices)
        chunks = spans(runs, int(np.clip(_ARCS_PER_CHUNK // work, *_RUNS_PER_CHUNK)))
        return RunTotals.of_chunks(map_chunks(total_runs, shared, chunks, "Simulating"), chunks)

    def trace(self, graph: Graph, seeds: Ints, immune: Ints, random_seed: int) -> pd.DataFrame:
        contagion, ordered, key = self._inputs(graph, seeds, random_seed)
        outbreak = blank_outbreak(graph.node_count)
        outbreak.step_of[immune] = 0
        reached = simulate(contagion, ordered, np.uint64(bits(key, 0)), outbreak, False)
        outbreak.step_of[immune] = -1
        causes, recoveries = np.full((2, graph.node_count), -1)
        causes[outbreak.nodes[:reached]] = outbreak.causes[:reached]
        recoveries[outbreak.nodes[:reached]] = outbreak.recoveries[:reached]
        recoveries[recoveries > contagion.steps] = -1
        return trace_of(graph, outbreak.step_of, causes, recoveries if self.recovers else None)

    def _inputs(self, graph: Graph, seeds: Ints, random_seed: int) -> tuple[Contagion, Ints, np.uint64]:
        contagion = self.contagion(graph)
        check_length(contagion)
        return contagion, np.sort(seeds).astype(np.int32), stream_key(random_seed, "spread")

    def single_seed_spreads(
        self, graph: Graph, groups: list[tuple[int, int]], random_seed: int, audience: Bools | None = None
    ) -> Floats:
        contagion = self.contagion(graph)
        percolates = self.has_live_edges and contagion.steps == NEVER
        route = percolate_from_each if percolates else simulate_from_each
        key = stream_key(random_seed, "all nodes")
        if is_certain(contagion):
            return np.tile(
                route(graph, contagion, key, as_flags(audience), [(0, 1)]).astype(np.float64),
                (len(groups), 1),
            )
        totals = route(graph, contagion, key, as_flags(audience), groups)
        # Row by row in the same memory, since the table can be larger than the graph.
        means = totals.view(np.float64)
        for row, (start, stop) in enumerate(groups):
            means[row] = totals[row] / (stop - start)
        return means

    def prefix_spreads(
        self, graph: Graph, seeds: Ints, counting: Counting, runs: int, random_seed: int
    ) -> tuple[Floats, Floats]:
        key = stream_key(random_seed, "measure seeds")
        return measure_prefixes(
            self.contagion(graph), seeds, counting, runs, key, has_live_edges=self.has_live_edges
        )
