"""How many runs an evaluation takes. It goes by counts, not by a clock, so it repeats exactly."""

from collections.abc import Sequence

from graphinf.diffusion.model import Model
from graphinf.evaluation.options import RunsAtFirst
from graphinf.evaluation.verdicts import BATCHES
from graphinf.graph.core import Graph

_MOST_RUNS = 256_000
_GROWTH = 4


def runs_to_try(runs: int, graph: Graph, models: Sequence[Model]) -> list[int]:
    """Return the rising numbers of runs, each a whole number of batches."""
    tries = [-(-runs // BATCHES) * BATCHES]
    if isinstance(runs, RunsAtFirst):
        most = min(_MOST_RUNS, runs.most_visits // sum(each.visits_per_run(graph) for each in models))
        while (factor := min(_GROWTH, most // tries[-1])) > 1:
            tries.append(factor * tries[-1])
    return tries
