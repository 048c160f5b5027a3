"""The work behind a report, sized to the network. It is sized by counts, not by a clock, so it repeats exactly."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from graphinf.analysis import Analysis
from graphinf.diffusion.model import SIR, IndependentCascade, model_attributes, parse_model
from graphinf.diffusion.results import Spread
from graphinf.diffusion.spreading import spread
from graphinf.evaluation.against_spread import Evaluation, EvaluationRequest
from graphinf.evaluation.candidates import usual_measures
from graphinf.evaluation.comparison import Comparison
from graphinf.evaluation.verdicts import BATCHES
from graphinf.graph.core import Graph
from graphinf.measures.scorer import attributes_needed, parse_measures
from graphinf.runtime.errors import InputError
from graphinf.runtime.specs import Spec
from graphinf.seeds.campaign import plan_campaign
from graphinf.seeds.selection import SeedSet, selection_for

TOP = 10
_FULL_RUNS = 1000
_MOST_RUNS = 10_000
_FEWEST_RUNS = 40
# Budgets: runs times the nodes and arcs, and for shortest paths, nodes times arcs.
_MAIN_VISITS = 600_000_000
_SIDE_VISITS = 120_000_000
_SMALL_VISITS = 30_000_000
_PATH_VISITS = 500_000_000
_SEED_MEMORY = 0.5  # GB
_HIGHEST_BETA = 0.3
_SWEEP_FACTORS = (0.25, 0.5, 1, 1.5, 2)


@dataclass(frozen=True)
class ReportRequest:
    """What the user chose. Whatever is None is sized to the network."""

    measures: list[Spec] | None = None
    model: Spec | None = None
    k: int | None = None
    runs: int | None = None
    random_seed: int = 0

    @classmethod
    def checked(
        cls,
        measures: str | Iterable[str] | None,
        model: str | None,
        k: int | None,
        runs: int | None,
        random_seed: int,
    ) -> "ReportRequest":
        for name, count in {"k": k, "runs": runs}.items():
            if count is not None and (not isinstance(count, int | np.integer) or count < 1):
                raise InputError(f"{name} must be a whole number from 1 up, not {count!r}.")
        if model is not None:
            parse_model(model)
        specs = None if measures is None else parse_measures(measures)
        return cls(
            specs, None if model is None else replace(Spec.parse(model), alias=None), k, runs, random_seed
        )

    def attributes(self) -> list[str]:
        """Return the node attributes that the measures and the model read."""
        return [*attributes_needed(self.measures or ()), *model_attributes(parse_model(self.model or "sir"))]


@dataclass(frozen=True)
class Findings:
    """Everything that a report says about a network with edges. The first selection is the certified one."""

    graph: Graph
    model: Spec
    evaluation: Evaluation
    sweep: Evaluation
    comparison: Comparison
    selections: list[SeedSet]
    outbreak: Spread
    left_out: list[str]


def investigate(analysis: Analysis, request: ReportRequest) -> Findings:
    graph, random_seed = analysis.graph, request.random_seed
    k = request.k or min(max(1, graph.node_count // 10), 10 if graph.node_count < 1000 else 50)
    campaign = plan_campaign(graph, k)
    specs, left_out = (request.measures, []) if request.measures else _affordable_measures(graph)
    model = _definite(request.model or Spec("sir"), graph)
    runs, side_runs = (
        request.runs or _affordable_runs(graph, model, visits) for visits in (_MAIN_VISITS, _SIDE_VISITS)
    )
    if side_runs < _FULL_RUNS and not request.runs:
        left_out.append(
            f"To save time, the main simulation has {runs:,} runs, and those of the sweep and the seeds "
            f"{side_runs:,}; --runs sets them all."
        )

    scorer = analysis.scorer(random_seed)
    scores = scorer.table(specs)
    plan = partial(EvaluationRequest, specs, top=TOP, random_seed=random_seed)
    evaluation = plan(str(model), runs=runs).run(graph, scores)
    swept_model, sweep = _sweep_around(model, graph)
    selections = [
        selection_for(scorer, campaign, model, method, side_runs, random_seed)
        for method in _methods(evaluation, specs)
    ]
    return Findings(
        graph,
        model,
        evaluation,
        plan(str(swept_model), sweep=sweep, runs=side_runs).run(graph, scores),
        Comparison(graph, scores, TOP),
        selections,
        spread(graph, selections[0].seeds, model, runs=side_runs, random_seed=random_seed),
        left_out,
    )


def _affordable_measures(graph: Graph) -> tuple[list[Spec], list[str]]:
    if graph.node_count * len(graph.out_arcs.indices) <= _PATH_VISITS:
        return [*usual_measures(graph), Spec("betweenness")], []
    return usual_measures(graph), [
        "Betweenness is slow at this size. To estimate it, name it among the measures: -m betweenness:samples=500."
    ]


def _affordable_runs(graph: Graph, model: Spec, budget: int) -> int:
    """A thousand runs; more where they cost nothing, fewer where they would take long."""
    visits = graph.node_count + len(graph.out_arcs.indices)
    parsed = parse_model(model)
    if parsed.steps is not None or (isinstance(parsed, SIR) and not parsed.percolates):
        # Such a model may be simulated from each node in turn.
        visits *= 1 + graph.node_count // 20
    for runs in (_MOST_RUNS, 5000, 2000):
        if runs * visits <= _SMALL_VISITS:
            return runs
    return int(np.clip(budget // visits // BATCHES * BATCHES, _FEWEST_RUNS, _FULL_RUNS))


def _definite(model: Spec, graph: Graph) -> Spec:
    """Fill in beta, so that the page can say what was simulated."""
    if model.name != "sir" or "beta" in model.given:
        return model
    return replace(model, given={"beta": f"{_telling_beta(graph):.2g}", **model.given})


def _telling_beta(graph: Graph) -> float:
    """Return 1.5 times the chance at which an outbreak just sustains itself, following the arcs.

    Far below it, spread only counts neighbours. Far above it, all nodes reach the same crowd.
    """
    arcs = graph.adjacency(weighted=False)
    onward = graph.in_arcs.degrees() @ graph.out_arcs.degrees() - arcs.multiply(arcs.T).nnz
    return float(min(_HIGHEST_BETA, 1.5 * arcs.nnz / onward)) if onward else _HIGHEST_BETA


def _sweep_around(model: Spec, graph: Graph) -> tuple[Spec, dict[str, list[float]]]:
    """Vary the model's own chance of infection; if it has none, that of plain SIR."""
    parsed = parse_model(model)
    name, chance = (
        ("p", parsed.p) if isinstance(parsed, IndependentCascade) else ("beta", getattr(parsed, "beta", None))
    )
    if not isinstance(chance, float) or chance == 0:
        return _sweep_around(_definite(Spec("sir"), graph), graph)
    opened = replace(model, given={key: value for key, value in model.given.items() if key != name})
    return opened, {
        name: [float(f"{chance * factor:.3g}") for factor in _SWEEP_FACTORS if chance * factor < 1]
    }


def _methods(evaluation: Evaluation, specs: list[Spec]) -> list[Spec]:
    """The certified method, a quick heuristic, and the top nodes by the first measure and by the best."""
    measures = [each for each in specs if each.column in (specs[0].column, evaluation.best)]
    return [
        Spec("auto", {"memory": str(_SEED_MEMORY)}, "auto"),
        Spec("degree_discount"),
        *(replace(each, alias=each.column) for each in measures),
    ]
