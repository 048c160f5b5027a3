"""The work behind a report, sized to the network. It is sized by counts, not by a clock, so it repeats exactly."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from graphinf.analysis import Analysis
from graphinf.calibration.against_log import LogEvaluation
from graphinf.calibration.fitting import fit_log
from graphinf.calibration.log import Log
from graphinf.calibration.result import FITTED, Fit
from graphinf.containment.blocking import Blocking, choose_blocking
from graphinf.containment.sensors import SensorSet, choose_sensors
from graphinf.containment.threat import Threat
from graphinf.diffusion.model import parse_model
from graphinf.diffusion.results import Spread
from graphinf.diffusion.spreading import simulate_spread
from graphinf.evaluation.against_spread import Evaluation, review_models
from graphinf.evaluation.comparison import Comparison
from graphinf.evaluation.correlation import rank_columns
from graphinf.evaluation.options import EvaluationOptions, RunsAtFirst, Sweep
from graphinf.evaluation.plan import EvaluationPlan, describe_turned, usual_measures
from graphinf.evaluation.verdicts import BATCHES
from graphinf.graph.core import Graph
from graphinf.measures import Scorer, merits
from graphinf.presentation import present
from graphinf.report.charts.layout import Layout, lay_out
from graphinf.report.plan import ReportPlan
from graphinf.runtime import InputError, as_flag, warn
from graphinf.runtime.allocators import release_freed_memory
from graphinf.runtime.jit import Floats
from graphinf.runtime.specs import Spec
from graphinf.seeds.campaign import Campaign, plan_campaign
from graphinf.seeds.constraints import Constraints
from graphinf.seeds.selection import SeedSet, choose_seeds

TOP = 10
_FULL_RUNS = 1000
_MOST_RUNS = 10_000
_FEWEST_RUNS = 40
# Budgets: runs times the nodes and arcs, and for shortest paths, nodes times arcs.
_MAIN_VISITS = 600_000_000
_SIDE_VISITS = 120_000_000
_SMALL_VISITS = 30_000_000
_PATH_VISITS = 500_000_000
_CERTIFIED = Spec("auto", {"memory": "0.5"}, "auto")
_BLOCKING_EFFORT = 0.5
_SWEEP_FACTORS = (0.25, 0.5, 1, 1.5, 2)


class LogFindings(NamedTuple):
    """Without an `evaluation`, the `verdict` says why."""

    fit: Fit
    evaluation: LogEvaluation | None
    verdict: str
    model_is_used: bool


class Containment(NamedTuple):
    """The first blocking is the greedy one. With none, `refusal` says why."""

    blockings: list[Blocking]
    sensors: SensorSet | None = None
    refusal: str = ""


@dataclass(frozen=True)
class Findings:
    """Everything that a report says about a network with edges.

    `spreads` is each node's under `model`. The first selection is the certified one. `caveats` are the warnings
    on the model and the measures. `twins` says why some measures come twice.

    Seeds and containment are found when first asked for, so that the rest can be drawn meanwhile.
    """

    graph: Graph
    model: Spec
    random_seed: int
    spreads: Floats
    layout: Layout
    evaluation: Evaluation
    sweep: Evaluation
    comparison: Comparison
    left_out: list[str]
    caveats: list[str]
    log: LogFindings | None
    twins: str | None
    side_runs: int
    select: Callable[[], list[SeedSet]]
    contain: Callable[[], Containment]

    @cached_property
    def selections(self) -> list[SeedSet]:
        return self.select()

    @cached_property
    def outbreak(self) -> Spread:
        return simulate_spread(
            self.graph, self.selections[0].seeds, self.model, self.side_runs, self.random_seed
        )

    @cached_property
    def containment(self) -> Containment:
        return self.contain()


def gather_findings(analysis: Analysis, plan: ReportPlan) -> Findings:
    graph, random_seed = analysis.graph, analysis.random_seed
    k = plan.k or min(max(1, graph.node_count // 10), 10 if graph.node_count < 1000 else 50)
    campaign = plan_campaign(graph, Constraints(k))
    specs, left_out = (plan.measures, []) if plan.measures else _affordable_measures(graph)
    model = plan.model
    log = None if plan.log is None else analysis.read_log(plan.log)
    fit = None if log is None else fit_log(log, random_seed, FITTED)
    if fit is not None and plan.fits_model:
        model = Spec.parse(fit.model)
        graph = graph.with_attributes(fit.factors)
        analysis = replace(analysis, graph=graph)
    runs = plan.runs or RunsAtFirst(_affordable_runs(graph, model, _MAIN_VISITS), _MAIN_VISITS)
    side_runs = plan.runs or _affordable_runs(graph, model, _SIDE_VISITS)
    scorer = analysis.scorer()
    scores = merits(scorer.table(specs), are_shown=True)
    rankings = rank_columns(scores)

    def evaluate(model: Spec, sweep: Sweep | None, runs: int) -> Evaluation:
        options = EvaluationOptions(models=str(model), sweep=sweep, runs=runs, top=TOP)
        return Evaluation(graph, scores, EvaluationPlan(specs, options, random_seed), rankings)

    evaluation = evaluate(model, None, runs)
    # A fitted model is what it is, however weakly it spreads.
    doubt = None if fit is None else present(fit).caveat
    caveats = list(filter(None, [doubt])) if plan.fits_model else review_models(evaluation)
    caveats += scorer.caveats
    if doubt is not None:
        warn(doubt)
    if side_runs < _FULL_RUNS and not plan.runs:
        left_out.append(
            f"To save time, the main simulation has {evaluation.runs:,} runs, and those of the sweep and the seeds "
            f"{side_runs:,}; {as_flag('runs')} sets them all."
        )
    methods = _seed_methods(evaluation, specs)
    spreads = evaluation.spreads.iloc[:, 0].to_numpy()
    return Findings(
        graph=graph,
        model=model,
        random_seed=random_seed,
        spreads=spreads,
        layout=lay_out(graph, spreads),
        evaluation=evaluation,
        sweep=evaluate(*_sweep_around(model, graph), side_runs),
        comparison=Comparison(graph, scores, TOP, rankings),
        left_out=left_out,
        caveats=caveats,
        log=_judge_on_log(log, fit, scores, plan, random_seed) if log and fit else None,
        twins=None if plan.measures else describe_turned(graph),
        side_runs=side_runs,
        select=lambda: [choose_seeds(scorer, campaign, model, method, side_runs) for method in methods],
        contain=partial(_contain, scorer, campaign, model, min(side_runs, _FULL_RUNS)),
    )


def _contain(scorer: Scorer, campaign: Campaign, model: Spec, runs: int) -> Containment:
    release_freed_memory(BATCHES * scorer.graph.node_count)
    try:
        contagion = parse_model(model).live_edge_form(scorer.graph)
    except InputError as refusal:
        return Containment([], refusal=str(refusal))
    threat = Threat(scorer.graph, contagion, np.empty(0, np.int32), campaign, False, scorer.random_seed)
    methods = [Spec("greedy", {"effort": str(_BLOCKING_EFFORT)}, "greedy"), Spec("adaptive_degree")]
    found = Containment([choose_blocking(scorer, threat, model, method, runs) for method in methods])
    # Not every model can be reversed.
    with suppress(InputError):
        return found._replace(sensors=choose_sensors(scorer, campaign, model, None, _CERTIFIED, runs))
    return found


def _judge_on_log(
    log: Log, fit: Fit, scores: pd.DataFrame, plan: ReportPlan, random_seed: int
) -> LogFindings:
    # The first of the usual measures is a baseline here.
    rivals = scores if plan.measures else scores.iloc[:, 1:]
    try:
        evaluation = LogEvaluation(log, rivals, "tau_a", TOP, random_seed, learn=True, fit=fit)
    except InputError as error:
        return LogFindings(fit, None, str(error), plan.fits_model)
    return LogFindings(fit, evaluation, evaluation.verdict, plan.fits_model)


def _affordable_measures(graph: Graph) -> tuple[list[Spec], list[str]]:
    if graph.node_count * len(graph.out_arcs.indices) <= _PATH_VISITS:
        return [*usual_measures(graph), Spec("betweenness")], []
    return usual_measures(graph), [
        "Betweenness is slow at this size. To estimate it, name it among the measures: -m betweenness:samples=500."
    ]


def _affordable_runs(graph: Graph, model: Spec, budget: int) -> int:
    """A thousand runs; more where they cost nothing, fewer where they would take long."""
    visits = parse_model(model).visits_per_run(graph)
    for runs in (_MOST_RUNS, 5000, 2000):
        if runs * visits <= _SMALL_VISITS:
            return runs
    return int(np.clip(budget // visits // BATCHES * BATCHES, _FEWEST_RUNS, _FULL_RUNS))


def _sweep_around(model: Spec, graph: Graph) -> tuple[Spec, dict[str, list[float]]]:
    """Vary the model's own chance of infection; if it has none, that of plain SIR."""
    parsed = parse_model(model)
    name, chance = parsed.chance_parameter, parsed.chance(graph)
    if name is None or not chance:
        return _sweep_around(Spec("sir"), graph)
    others = {key: value for key, value in model.given.items() if key != name}
    chances = [float(f"{chance * factor:.3g}") for factor in _SWEEP_FACTORS if chance * factor <= 1]
    return replace(model, given=others), {name: chances}


def _seed_methods(evaluation: Evaluation, specs: list[Spec]) -> list[Spec]:
    """The certified method, a quick heuristic, and the top nodes by the first measure and by the best."""
    measures = [each for each in specs if each.column in (specs[0].column, evaluation.best)]
    return [
        _CERTIFIED,
        Spec("degree_discount"),
        *(replace(each, alias=each.column) for each in measures),
    ]
