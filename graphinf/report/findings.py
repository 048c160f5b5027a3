"""The work behind a report, sized to the network. It is sized by counts, not by a clock, so it repeats exactly."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd

from graphinf.analysis import Analysis
from graphinf.calibration.fitting import fit_log
from graphinf.calibration.result import FITTED
from graphinf.communities.chance import chance_modularity
from graphinf.containment.blocking import Blocking, choose_blocking
from graphinf.containment.sensors import SensorSet, choose_sensors
from graphinf.containment.threat import Threat
from graphinf.diffusion.model import parse_model
from graphinf.diffusion.results import Spread
from graphinf.diffusion.spreading import simulate_spread
from graphinf.evaluation.against_spread import Evaluation, review_models, workings
from graphinf.evaluation.comparison import Comparison
from graphinf.evaluation.correlation import Ranking, rank_columns
from graphinf.evaluation.group_survey import warn_if_by_chance
from graphinf.evaluation.options import EvaluationOptions, RunsAtFirst, Sweep
from graphinf.evaluation.plan import EvaluationPlan, describe_turned, usual_measures
from graphinf.evaluation.verdicts import BATCHES
from graphinf.graph.core import Graph
from graphinf.graph.partition import Partition
from graphinf.measures import Scorer, merits, parse_measure
from graphinf.presentation import present
from graphinf.report.charts.layout import Layout, lay_out
from graphinf.report.observed import LogFindings, Trend, find_trend, judge_on_log, usual_period
from graphinf.report.plan import ReportPlan
from graphinf.runtime import InputError, as_flag, option_name, warn
from graphinf.runtime.allocators import release_freed_memory
from graphinf.runtime.jit import Floats
from graphinf.runtime.specs import Spec
from graphinf.seeds.campaign import Campaign, plan_campaign
from graphinf.seeds.constraints import Constraints
from graphinf.seeds.selection import SeedSet, choose_seeds
from graphinf.times.rules import name_the_times

TOP = 10
_FULL_RUNS = 1000
_MOST_RUNS = 10_000
_FEWEST_RUNS = 40
# Budgets: runs times the nodes and arcs, and for shortest paths, nodes times arcs.
_MAIN_VISITS = 600_000_000
_SIDE_VISITS = 120_000_000
_SMALL_VISITS = 30_000_000
_PATH_VISITS = 500_000_000
_LEAST_USEFUL = 0.2
_MOST_EVENTS = 2_000_000
_CERTIFIED = Spec("auto", {"memory": "0.5"})
_HASTY_BLOCKING = Spec("greedy", {"effort": "0.5"})
_SWEEP_FACTORS = (0.25, 0.5, 1, 1.5, 2)

Certified = TypeVar("Certified", SeedSet, SensorSet)


class Containment(NamedTuple):
    """The first blocking is the greedy one. With none, `refusal` says why."""

    blockings: list[Blocking]
    sensors: SensorSet | None = None
    refusal: str = ""


@dataclass(frozen=True)
class Findings:
    """Everything that a report says about a network with edges.

    `scores` has a column for each of the `specs`, and `spreads` is each node's under `model`. The first selection is
    the certified one. `caveats` are the warnings on the model, the measures and the communities. `twins` says why
    some measures come twice.

    Seeds and containment are found when first asked for, so that the rest can be drawn meanwhile.
    """

    graph: Graph
    model: Spec
    model_is_fitted: bool
    random_seed: int
    specs: list[Spec]
    scores: pd.DataFrame
    spreads: Floats
    layout: Layout
    evaluation: Evaluation
    sweep: Evaluation | None
    comparison: Comparison
    left_out: list[str]
    caveats: list[str]
    log: LogFindings | None
    trend: Trend | None
    groups: Partition | None
    twins: str | None
    side_runs: int
    select: Callable[[], list[SeedSet]]
    contain: Callable[[], Containment]

    @cached_property
    def by_spread(self) -> Ranking:
        return Ranking(self.spreads)

    @property
    def rivals(self) -> int:
        """How many nodes are level with the leader, or too close to it for the simulation to separate."""
        return max(int(self.by_spread.level_sizes[-1]) - 1, workings(self.evaluation).leaders_rivals)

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
    analysis = analysis.grouped(plan.grouping)
    graph, groups, random_seed = analysis.graph, analysis.groups, analysis.random_seed
    k = plan.k or min(max(1, graph.node_count // 10), 10 if graph.node_count < 1000 else 50)
    campaign = plan_campaign(graph, Constraints(k))
    trend, left_out = _find_trend(graph, plan, random_seed)
    specs, too_slow = (plan.measures, []) if plan.measures else _affordable_measures(graph)
    model = plan.model
    log = None if plan.log is None else analysis.read_log(plan.log)
    # The factors get the names that `fit` would store or save them under.
    fit = None if log is None else fit_log(log, random_seed, FITTED if analysis.stored else None)
    if fit is not None and plan.fits_model:
        model = Spec.parse(fit.factor_model if fit.factors_recommended else fit.model)
        graph = graph.with_attributes(fit.factors) if fit.factors_recommended else graph
        analysis = replace(analysis, graph=graph)
    runs = plan.runs or RunsAtFirst(_affordable_runs(graph, model, _MAIN_VISITS), _MAIN_VISITS)
    side_runs = plan.runs or _affordable_runs(graph, model, _SIDE_VISITS)
    scorer = analysis.scorer()
    named = list(map(_named_for_pasting, specs))
    scores = scorer.table(specs)
    ranked = merits(scores).set_axis([each.column for each in named], axis=1)
    rankings = rank_columns(ranked)

    def evaluate(model: Spec, sweep: Sweep | None, runs: int) -> Evaluation:
        options = EvaluationOptions(models=str(model), sweep=sweep, runs=runs, top=TOP)
        return Evaluation(graph, ranked, EvaluationPlan(named, options, random_seed), rankings)

    evaluation = evaluate(model, None, runs)
    # A fitted model is what it is, however weakly it spreads.
    caveats = [*([] if plan.fits_model else review_models(evaluation)), *scorer.caveats]
    judged = None
    if log is not None and fit is not None:
        if (doubt := present(fit).caveat) is not None:
            warn(doubt)
        # As in `evaluate`, the first of the usual measures is a baseline here.
        rivals = ranked if plan.measures else ranked.iloc[:, 1 : len(usual_measures(graph))]
        judged = judge_on_log(log, fit, rivals, TOP, random_seed, learn=not plan.measures)
    if groups is not None and groups.name is None:
        chance = chance_modularity(graph.ties, random_seed)
        caveats += filter(None, [warn_if_by_chance(groups, chance, graph.ties, random_seed)])
    left_out += too_slow
    if side_runs < _FULL_RUNS and not plan.runs:
        left_out.append(
            f"To save time, the main simulation has {evaluation.runs:,} runs, and those of the sweep and the seeds "
            f"{side_runs:,}; {as_flag('runs')} sets them all."
        )
    methods = _seed_methods(evaluation, named)
    spreads = evaluation.spreads.iloc[:, 0].to_numpy()
    sweep = _sweep_around(model, graph)
    return Findings(
        graph=graph,
        model=model,
        model_is_fitted=plan.fits_model,
        random_seed=random_seed,
        specs=specs,
        scores=scores.set_axis(ranked.columns, axis=1),
        spreads=spreads,
        layout=lay_out(graph, spreads),
        evaluation=evaluation,
        sweep=None if sweep is None else evaluate(*sweep, side_runs),
        comparison=Comparison(graph, ranked, TOP, rankings),
        left_out=left_out,
        caveats=caveats,
        log=judged,
        trend=trend,
        groups=groups,
        twins=None if plan.measures else describe_turned(graph),
        side_runs=side_runs,
        select=lambda: [
            _plainly_named(choose_seeds(scorer, replace(campaign, groups=groups), model, each, side_runs))
            for each in methods
        ],
        contain=partial(_contain, scorer, campaign, model, min(side_runs, _FULL_RUNS)),
    )


def _plainly_named(picks: Certified) -> Certified:
    """A bound on memory that was never met changed nothing, and need not be typed."""
    is_plain = picks.method == str(_CERTIFIED) and not picks.memory_limited
    return replace(picks, method=_CERTIFIED.name) if is_plain else picks


def _contain(scorer: Scorer, campaign: Campaign, model: Spec, runs: int) -> Containment:
    release_freed_memory(BATCHES * scorer.graph.node_count)
    try:
        contagion = parse_model(model).live_edge_form(scorer.graph)
    except InputError as refusal:
        return Containment([], refusal=str(refusal))
    threat = Threat(scorer.graph, contagion, np.empty(0, np.int32), campaign, False, scorer.random_seed)
    methods = [_HASTY_BLOCKING if runs < _FULL_RUNS else Spec("greedy"), Spec("adaptive_degree")]
    found = Containment([choose_blocking(scorer, threat, model, method, runs) for method in methods])
    # Not every model can be reversed.
    with suppress(InputError):
        sensors = choose_sensors(scorer, campaign, model, None, _CERTIFIED, runs)
        return found._replace(sensors=_plainly_named(sensors))
    return found


def column_means(spec: Spec) -> bool:
    """Whether its column can be typed back as the measure: `degree_in` can, and `katz_0.1` cannot."""
    # That direction is the default, and is stated only to spare a warning.
    given = {key: value for key, value in spec.given.items() if (key, value) != ("direction", "stored")}
    return spec.column.isidentifier() and parse_measure(spec.column) == Spec(spec.name, given)


def _named_for_pasting(spec: Spec) -> Spec:
    return spec if spec.alias or column_means(spec) else replace(spec, alias=str(spec))


def _find_trend(graph: Graph, plan: ReportPlan, random_seed: int) -> tuple[Trend | None, list[str]]:
    """Return it, or else why it was left out. A period that was asked for must work."""
    if (timeline := graph.timeline) is None:
        if plan.period is not None:
            raise InputError(f"{option_name('period')} needs times on the edges. {name_the_times()}")
        return None, []
    if plan.period is not None:
        return find_trend(graph, plan.period, random_seed), []
    if len(timeline.times) > _MOST_EVENTS:
        return None, [f"Who is rising is slow to tell at this size. To ask, give {as_flag('period')}."]
    if (period := usual_period(timeline)) is None:
        return None, ["Who is rising cannot be told, since all edges have one time."]
    return find_trend(graph, period, random_seed), []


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


def _sweep_around(model: Spec, graph: Graph) -> tuple[Spec, dict[str, list[float]]] | None:
    """Vary the model's own chance of infection, if it has one."""
    parsed = parse_model(model)
    name, chance = parsed.chance_parameter, parsed.chance(graph)
    if name is None or not chance:
        return None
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


def useful_measure(evaluation: Evaluation) -> str | None:
    """Return the best measure, unless it hardly beats chance. Tau-b allows for nodes that truly spread alike."""
    rows = evaluation.table[evaluation.table["measure"] == evaluation.best]
    return evaluation.best if rows["tau_b"].max() >= _LEAST_USEFUL else None
