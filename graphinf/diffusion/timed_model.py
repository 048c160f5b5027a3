"""What a model that follows the order of contacts does: from its `contagion` to each kind of simulation."""

from abc import abstractmethod
from typing import Any

import numpy as np
import pandas as pd

from graphinf.diffusion.counting import Counting
from graphinf.diffusion.model import Model
from graphinf.diffusion.results import RunTotals, ids_or_gaps
from graphinf.diffusion.stochastic.contagion import Contagion
from graphinf.diffusion.stochastic.prefixes import mean_of_runs
from graphinf.diffusion.temporal.contagion import TimedContagion
from graphinf.diffusion.temporal.every_node import nodes_per_target, totals_from_each
from graphinf.diffusion.temporal.outbreaks import (
    barrier_of,
    chunks_of_runs,
    first_run,
    prefix_values,
    total_runs,
)
from graphinf.diffusion.temporal.timetable import Timetable
from graphinf.diffusion.temporal.waves import Barrier
from graphinf.graph.core import Graph
from graphinf.runtime import InputError, map_chunks, note, option
from graphinf.runtime.jit import Bools, Floats, Ints
from graphinf.runtime.rng import stream_key

_WORDS_PER_VISIT = 16


class TimedModel(Model):
    steps = None
    is_random = True
    follows_time = True
    uses_weights = False

    @abstractmethod
    def timetable(self, graph: Graph) -> Timetable: ...

    @abstractmethod
    def contagion(self, graph: Graph) -> TimedContagion:
        """Put the model's numbers on the graph's contacts."""

    def check(self, graph: Graph) -> None:
        self.contagion(graph)

    def is_certain(self, graph: Graph) -> bool:
        return self.contagion(graph).is_certain

    def ignores_weights(self, graph: Graph) -> bool:
        """Weights that only count contacts, or say how long they last, are heeded."""
        return graph.simplification.faded or (
            graph.contacts is not None and graph.contacts.weights is not None
        )

    def visits_per_run(self, graph: Graph) -> int:
        size = graph.node_count
        each = size // 20 if self.recovers else size // nodes_per_target(size) // 64 // _WORDS_PER_VISIT
        return self.contagion(graph).visits_per_run * (1 + each)

    def curve_times(self, graph: Graph) -> "pd.Index[Any]":
        timetable = self.timetable(graph)
        return timetable.labels(timetable.marks(self.contagion(graph).stream)).rename("time")

    def _inputs(self, graph: Graph, seeds: Ints, immune: Ints) -> tuple[TimedContagion, Barrier, Ints]:
        contagion = self.contagion(graph)
        return contagion, barrier_of(contagion, immune), np.sort(seeds).astype(np.int32)

    def simulate(
        self, graph: Graph, seeds: Ints, immune: Ints, counting: Counting, runs: int, random_seed: int
    ) -> RunTotals:
        contagion, barrier, ordered = self._inputs(graph, seeds, immune)
        marks = self.timetable(graph).marks(contagion.stream)
        shared = (contagion, barrier, ordered, marks, counting, stream_key(random_seed, "spread"))
        chunks = chunks_of_runs(contagion, runs)
        return RunTotals.of_chunks(map_chunks(total_runs, shared, chunks, "Simulating"), chunks)

    def trace(self, graph: Graph, seeds: Ints, immune: Ints, random_seed: int) -> pd.DataFrame:
        timetable = self.timetable(graph)
        rows = first_run(*self._inputs(graph, seeds, immune), stream_key(random_seed, "spread"))
        nodes, causes, times, recoveries = rows[np.lexsort((rows[:, 0], rows[:, 1] >= 0, rows[:, 2]))].T
        trace = pd.DataFrame({"time": timetable.labels(times), "node": graph.ids.take(nodes)})
        trace["reached_by"] = ids_or_gaps(graph, causes)
        if self.recovers:
            is_over = recoveries <= timetable.last
            recovered_at = pd.Series(timetable.labels(np.where(is_over, recoveries, times)))
            trace["recovered_at"] = recovered_at.convert_dtypes().where(is_over)
        return trace

    def single_seed_spreads(
        self, graph: Graph, groups: list[tuple[int, int]], random_seed: int, audience: Bools | None = None
    ) -> Floats:
        contagion, key = self.contagion(graph), stream_key(random_seed, "all nodes")
        if contagion.is_certain:
            return np.tile(
                totals_from_each(contagion, key, [(0, 1)], audience).astype(np.float64), (len(groups), 1)
            )
        targets = graph.node_count if audience is None else int(audience.sum())
        if not self.recovers and (stride := nodes_per_target(targets)) > 1:
            note(
                f"In a network this large, each run counts a random 1 in {stride} of the nodes. That adds about "
                f"{(stride - 1) / groups[-1][1]:.2g} × (score − 1) to a score's variance, and so to its error."
            )
        means: Floats = totals_from_each(contagion, key, groups, audience) / np.diff(groups)
        return means

    def prefix_spreads(
        self, graph: Graph, seeds: Ints, counting: Counting, runs: int, random_seed: int
    ) -> tuple[Floats, Floats]:
        contagion = self.contagion(graph)
        shared = contagion, seeds.astype(np.int32), counting, stream_key(random_seed, "measure seeds")
        chunks = chunks_of_runs(contagion, runs, len(seeds) if contagion.recovers else 1)
        return mean_of_runs(map_chunks(prefix_values, shared, chunks, "Measuring the spread"), runs)

    def live_edge_form(self, graph: Graph) -> Contagion:
        self.check(graph)
        raise InputError(
            f"Under {self.name}, what blocking saves is priced only from known sources. "
            f"Name them with {option('sources')}."
        )
