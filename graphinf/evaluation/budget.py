"""How many runs an evaluation takes. It goes by counts, not by a clock, so it repeats exactly."""

from collections.abc import Sequence

from graphinf.diffusion.model import Model
from graphinf.evaluation.options import RunsAtFirst
from graphinf.evaluation.verdicts import BATCHES
from graphinf.graph.core import Graph

_MOST_RUNS = 256_000
_GROWTH = 4


def visits_per_run(graph: Graph, model: Model) -> int:
    """Estimate the work of one run from every node, in visits to a node or an arc."""
    visits = graph.node_count + len(graph.out_arcs.indices)
    return visits * (1 + graph.node_count // 20) if model.is_slow_from_every_node else visits


def runs_to_try(runs: int, graph: Graph, models: Sequence[Model]) -> list[int]:
    """Return the rising numbers of runs, each a whole number of batches."""
    tries = [-(-runs // BATCHES) * BATCHES]
    if isinstance(runs, RunsAtFirst):
        most = min(_MOST_RUNS, runs.most_visits // sum(visits_per_run(graph, each) for each in models))
        while (factor := min(_GROWTH, most // tries[-1])) > 1:
            tries.append(factor * tries[-1])
    return tries
