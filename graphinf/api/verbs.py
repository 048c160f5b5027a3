"""Each verb, once, for any source: check what needs no graph, read, compute, and perhaps store.

The command line, the functions of a Graph and the methods of a Network all call these.
"""

import os
from collections.abc import Hashable, Iterable
from contextlib import AbstractContextManager, closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from graphinf.analysis import IN_NEO4J, Analysis, Setup
from graphinf.db.source import DatabaseSource
from graphinf.diffusion.model import parse_model
from graphinf.diffusion.results import Spread
from graphinf.diffusion.review import note_model, review_model
from graphinf.diffusion.stochastic.outbreaks import total_runs
from graphinf.evaluation.against_spread import Evaluation, review_models
from graphinf.evaluation.budget import OPEN_ENDED
from graphinf.evaluation.comparison import Comparison
from graphinf.evaluation.plan import (
    Candidates,
    EvaluationOptions,
    EvaluationPlan,
    check_rankable,
    check_scores,
    one_of,
    usual_measures,
)
from graphinf.evaluation.sweeps import Sweep, vary_model
from graphinf.evaluation.verdicts import CRITERIA
from graphinf.explanation.explaining import explain_node
from graphinf.explanation.result import Explanation
from graphinf.graph.core import Graph
from graphinf.io.export.destination import PAGE_KINDS, check_destination
from graphinf.io.log_source import LogSource
from graphinf.measures import attributes_needed, parse_measures, sort_best_first
from graphinf.runtime import InputError, note, option, option_name, plural
from graphinf.runtime.compile_ahead import compiling_ahead
from graphinf.runtime.jit import dispatcher_of
from graphinf.runtime.specs import Spec
from graphinf.seeds.campaign import Constraints, plan_campaign
from graphinf.seeds.method import measures_among, parse_methods
from graphinf.seeds.selection import SeedSet, choose_seeds, review_seeds
from graphinf.seeds.sensitivity import sweep_seeds

# These take long to import, and most commands need none of them.
if TYPE_CHECKING:
    from graphinf.calibration.against_log import LogEvaluation
    from graphinf.calibration.result import Fit
    from graphinf.report.findings import ReportRequest


class Store(NamedTuple):
    """The node property that a result goes to, if any."""

    property: str | None = None
    overwrite: bool = False

    def check(self, setup: Setup, for_a_file: str) -> None:
        if self.overwrite and self.property is None:
            raise InputError(f"{option_name('overwrite')} goes with {option('write', 'PROPERTY')}.")
        if self.property is not None and not isinstance(setup.source, DatabaseSource):
            raise InputError(f"--write stores in Neo4j, so it needs --label. For a file, say {for_a_file}.")

    def write(
        self, analysis: Analysis, values: "pd.Series[Any] | pd.DataFrame", *, places: bool = False
    ) -> None:
        """A table's columns keep their names."""
        if self.property is not None and analysis.stored:
            from graphinf.db.scores.ownership import SEED_PLACES
            from graphinf.enrichment.storing import store_values

            spec = SEED_PLACES if places else None
            table = values if isinstance(values, pd.DataFrame) else values.to_frame(self.property)
            store_values(analysis.stored, table, spec, overwrite=self.overwrite)

    def write_places(self, analysis: Analysis, steps: pd.DataFrame) -> None:
        self.write(analysis, steps.set_index("node")["k"], places=True)


_NOWHERE = Store()


class Seeds(NamedTuple):
    """Where a spread starts: these `ids`, and with `from_top`, so many of the best nodes by a measure."""

    ids: Iterable[Hashable]
    from_top: tuple[str, int] | None = None

    @property
    def attributes(self) -> list[str]:
        return attributes_needed(parse_measures(self.from_top[0])) if self.from_top else []

    def resolve(self, analysis: Analysis) -> Iterable[Hashable]:
        if not self.from_top:
            return self.ids
        measure, count = self.from_top
        if count > (size := analysis.graph.node_count):
            raise InputError(f"--from-top asks for {count:,}, but the network has {plural(size, 'node')}.")
        # The engine is about the simulation, so one that lacks this measure is no error.
        scores = replace(analysis, insist=False).score(parse_measures(measure))
        return [*self.ids, *sort_best_first(scores).index[:count]]


def check_methods(setup: Setup, methods: list[Spec], store: Store) -> list[str]:
    """Refuse methods of choosing nodes that do not go with the setup, and return the attributes that they read."""
    store.check(setup, "--output")
    if store.property is not None and len(methods) > 1:
        raise InputError("--write stores the choice of one method. Give --method once.")
    measures = measures_among(methods)
    if setup.engine in IN_NEO4J and len(measures) < len(methods):
        raise InputError(
            f"The {setup.engine} engine computes only measures. For other methods, use {option('engine', 'local')}."
        )
    return attributes_needed(measures)


def rank(setup: Setup, measures: str | Iterable[str]) -> tuple[pd.DataFrame, Graph]:
    specs = parse_measures(measures)
    with setup.open(attributes_needed(specs)) as analysis:
        return analysis.graph.captions.beside(sort_best_first(analysis.score(specs))), analysis.graph


def explain(setup: Setup, node: Hashable, measures: str | Iterable[str]) -> Explanation:
    specs = parse_measures(measures)
    with setup.open(attributes_needed(specs)) as analysis:
        analysis.note_engines(specs)
        return explain_node(analysis.scorer(), node, specs)


def stats(setup: Setup) -> dict[str, Any]:
    with setup.open() as analysis:
        return analysis.stats()


def spread(
    setup: Setup,
    seeds: Seeds,
    model: str | Spec,
    *,
    runs: int,
    trace: bool,
    without: Iterable[Hashable],
    store: Store = _NOWHERE,
) -> Spread:
    store.check(setup, "--per-node -o FILE")
    with setup.open(
        [*parse_model(model).attributes, *seeds.attributes], store.property is not None
    ) as analysis:
        immune = analysis.graph.ids.take(analysis.graph.positions(without, "immune node"))
        result = analysis.spread(seeds.resolve(analysis), model, runs, trace, immune)
        if len(immune):
            # Little spread is then the point, and no fault of the model.
            note_model(analysis.graph, parse_model(model))
            note(f"{plural(len(immune), 'node')} neither caught it nor passed it on.")
        else:
            review_model(
                analysis.graph, parse_model(model), analysis.graph.locate(result.seeds).tolist(), result.mean
            )
        store.write(analysis, result.probability)
    return result


def select_seeds(
    setup: Setup,
    constraints: Constraints,
    model: str | Spec,
    methods: Iterable[str | Spec],
    *,
    runs: int,
    sweep: Sweep | None = None,
    store: Store = _NOWHERE,
) -> list[SeedSet]:
    """Return a seed set for each method."""
    specs = parse_methods(methods)
    attributes = {
        *check_methods(setup, specs, store),
        *constraints.attributes,
        *parse_model(model).attributes,
    }
    if sweep and len(specs) > 1:
        raise InputError("--sweep tries the seeds of one method. Give --method once.")
    other_models = vary_model(Spec.parse(model), sweep) if sweep else []
    attributes.update(name for other, _ in other_models for name in parse_model(other).attributes)
    with setup.open(sorted(attributes), store.property is not None) as analysis:
        campaign = plan_campaign(analysis.graph, constraints)
        analysis.note_engines(measures_among(specs))
        # Each method gets a scorer of its own, so that its time includes all its work.
        results = [choose_seeds(analysis.scorer(), campaign, model, spec, runs) for spec in specs]
        review_seeds(analysis.graph, campaign, results)
        if other_models:
            results = [sweep_seeds(analysis.scorer(), campaign, results[0], other_models, specs[0], runs)]
        store.write_places(analysis, results[0].steps)
    return results


def compare(setup: Setup, measures: Candidates, top: int) -> Comparison:
    specs = _specs_among(measures)
    with setup.open(attributes_needed(specs)) as analysis:
        check_rankable(analysis.graph, top, "compare")
        scores = _scores(analysis, measures, specs or usual_measures(analysis.graph))
        return Comparison(analysis.graph, scores, top)


def evaluate(setup: Setup, measures: Candidates, options: EvaluationOptions) -> Evaluation:
    # The usual measures depend on the network's direction, so they are planned again once it is read.
    if measures is None:
        plan = EvaluationPlan(usual_measures(), replace(options, baseline=None), setup.random_seed)
    else:
        plan = EvaluationPlan(_specs_among(measures), options, setup.random_seed)
    with setup.open(plan.attributes) as analysis:
        check_rankable(analysis.graph, options.top, "evaluate")
        if measures is None:
            plan = EvaluationPlan(usual_measures(analysis.graph), options, setup.random_seed)
        evaluation = Evaluation(analysis.graph, _scores(analysis, measures, plan.specs), plan)
        review_models(evaluation)
        return evaluation


def fit(setup: Setup, log: LogSource, store: Store = _NOWHERE) -> "Fit":
    from graphinf.calibration.fitting import fit_log

    store.check(setup, "--show factors -o FILE")
    if setup.engine in IN_NEO4J:
        raise InputError(f"The {setup.engine} engine cannot fit a model. Use {option('engine', 'local')}.")
    with setup.open(for_writing=store.property is not None) as analysis:
        result = fit_log(analysis.read_log(log), setup.random_seed, store.property)
        store.write(analysis, result.factors)
    return result


def evaluate_on_log(
    setup: Setup, measures: Candidates, options: EvaluationOptions, log: LogSource
) -> "LogEvaluation":
    from graphinf.calibration.against_log import LogEvaluation

    if options.baseline or options.sweep or options.models != ["sir"] or options.runs is not OPEN_ENDED:
        raise InputError(
            "A log takes the place of simulation, and has its own baselines: give no model, sweep, runs or baseline."
        )
    specs, by = _specs_among(measures), one_of(options.by, CRITERIA, "criterion")
    with setup.open(attributes_needed(specs)) as analysis:
        check_rankable(analysis.graph, options.top, "evaluate")
        actions = analysis.read_log(log)
        # The first of the usual measures is a baseline here.
        scores = _scores(analysis, measures, specs or usual_measures(analysis.graph)[1:])
        return LogEvaluation(actions, scores, by, options.top, setup.random_seed, learn=measures is None)


def _specs_among(measures: Candidates) -> list[Spec]:
    return [] if isinstance(measures, pd.DataFrame | pd.Series | None) else parse_measures(measures)


def _scores(analysis: Analysis, measures: Candidates, specs: list[Spec]) -> pd.DataFrame:
    """Take the caller's table or compute one. The long work that follows needs no engine."""
    if isinstance(measures, pd.DataFrame | pd.Series):
        return check_scores(analysis.graph, measures)
    with closing(analysis):
        return analysis.score(specs)


def write_report(setup: Setup, path: str | os.PathLike[str], title: str, request: "ReportRequest") -> Path:
    check_destination(path, PAGE_KINDS)
    with setup.open(request.attributes) as analysis, _compiling_the_last_steps(analysis.graph):
        from graphinf.report.page import write_page

        write_page(analysis, request, title, Path(path))
    return Path(path)


def _compiling_the_last_steps(graph: Graph) -> AbstractContextManager[None]:
    """Other cores compile what a report needs last, while this one starts on what it needs first."""
    steps = ["usual_spread", "directed_blocking" if graph.directed else "undirected_blocking"]
    return compiling_ahead(steps, at_once=not dispatcher_of(total_runs).is_compiled)
