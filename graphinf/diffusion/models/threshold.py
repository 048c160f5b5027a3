"""The threshold model with fixed thresholds, which has no chance in it and so runs once."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from graphinf.diffusion.counting import Counting
from graphinf.diffusion.model import MODELS, CypherForm, Model, Steps
from graphinf.diffusion.results import RunTotals, trace_of
from graphinf.diffusion.threshold.cascade import ThresholdRule, cascade, threshold_system
from graphinf.diffusion.threshold.gains import marginal_gains
from graphinf.diffusion.threshold.rounds import cascades_by_round
from graphinf.graph.attribute_names import attribute_names
from graphinf.graph.core import Graph
from graphinf.runtime import checkpoint, note
from graphinf.runtime.jit import Bools, Floats, Ints


@MODELS.register("threshold")
@dataclass(frozen=True)
class Threshold(Model):
    """A node turns active when the weight from its active influencers meets its threshold."""

    threshold: ThresholdRule = None
    steps: Steps = None

    is_random = False
    uses_weights = True

    def describe(self, graph: Graph) -> str:
        return "a node joins once enough of those who influence it have"

    @property
    def attributes(self) -> list[str]:
        return attribute_names(self.threshold)

    def check(self, graph: Graph) -> None:
        if isinstance(self.threshold, str):
            graph.numbers(self.threshold, "threshold")

    def simulate(
        self, graph: Graph, seeds: Ints, immune: Ints, counting: Counting, runs: int, random_seed: int
    ) -> RunTotals:
        return RunTotals.of_run(
            cascade(threshold_system(graph, self.threshold).without(immune), seeds, self.steps)[0], counting
        )

    def trace(self, graph: Graph, seeds: Ints, immune: Ints, random_seed: int) -> pd.DataFrame:
        return trace_of(
            graph, *cascade(threshold_system(graph, self.threshold).without(immune), seeds, self.steps)
        )

    def single_seed_spreads(
        self, graph: Graph, groups: list[tuple[int, int]], random_seed: int, audience: Bools | None = None
    ) -> Floats:
        assert audience is None, "no measure simulates this model"
        sizes, _ = cascades_by_round(threshold_system(graph, self.threshold), graph.downstream, 0, self.steps)
        return np.tile(np.asarray(sizes, np.float64), (len(groups), 1))

    def prefix_spreads(
        self, graph: Graph, seeds: Ints, counting: Counting, runs: int, random_seed: int
    ) -> tuple[Floats, Floats]:
        system, reached = threshold_system(graph, self.threshold), np.empty(len(seeds))
        for place in range(len(seeds)):
            checkpoint()
            active = cascade(system, seeds[: place + 1], self.steps)[0] >= 0
            reached[place] = counting.values[active].sum()
        reached = np.r_[reached, counting.by_group(active)]
        return reached, np.zeros(len(reached))

    def gain_function(self, graph: Graph, values: Floats, eligible: Bools) -> Callable[[list[int]], Floats]:
        if self.steps is not None:
            note(
                "auto chooses for the whole threshold cascade; steps applies to the spread that is reported."
            )
        return partial(marginal_gains, threshold_system(graph, self.threshold), values, eligible)

    def cypher_form(self) -> CypherForm:
        share, name = (None, self.attributes[0]) if self.attributes else (self.threshold, None)
        return CypherForm("threshold", {"threshold": share, "threshold_property": name}, "round")
