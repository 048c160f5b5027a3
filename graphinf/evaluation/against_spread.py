"""Measures against simulated spread: which ranking to trust on this network."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from graphinf.diffusion.model import parse_model
from graphinf.diffusion.review import describe_ignored_weights, review_model
from graphinf.diffusion.spreading import simulate_spread
from graphinf.evaluation.budget import runs_to_try
from graphinf.evaluation.comparison import list_lengths, top_index
from graphinf.evaluation.correlation import Ranking, rank_columns, tau_a, tau_b
from graphinf.evaluation.evaluator import Evaluator, SimulationResult
from graphinf.evaluation.options import RunsAtFirst
from graphinf.evaluation.plan import EvaluationPlan, one_of
from graphinf.evaluation.verdicts import BATCHES, Leaderboard
from graphinf.graph.core import Graph
from graphinf.measures import Scorer, parse_measures
from graphinf.presentation import Presentation, Result, record_of
from graphinf.runtime import InputError, option, warn
from graphinf.runtime.wording import in_series

_SHAKY_BELOW = 0.5
_MOST_MODELS_NAMED = 3
LOW_CEILING = 0.8
_BRIEF = ["measure", "model", "tau_a", "tau_b", "spearman", "top_overlap", "top_spread", "improvement"]


class Workings(NamedTuple):
    """What went into an evaluation, for its figures and the report. It is no part of the public result."""

    graph: Graph
    plan: EvaluationPlan
    rankings: Mapping[str, Ranking]
    leaders_rivals: int
    """How many nodes are within the noise of the best spreader."""


class Evaluation(Result):
    """How well each measure predicts each node's simulated spread.

    `verdict` says in words which measure did `best`, and whether its lead is `clear` of the simulation's noise.
    `table` has a row for each model and measure, and `verdicts` one for each model. `scores` and `spreads` hold
    every node's scores, and its mean spread as the only seed under each model, over `runs` runs.
    """

    def __init__(
        self,
        graph: Graph,
        scores: pd.DataFrame,
        plan: EvaluationPlan,
        rankings: Mapping[str, Ranking] | None = None,
    ) -> None:
        """Simulate each model, and judge `scores`, which are in the graph's node order, and may have `rankings`."""
        self.baseline = one_of(plan.baseline or scores.columns[0], scores.columns, "measure")
        self._graph = graph
        self._plan = plan
        self._rankings = rankings or rank_columns(scores)
        evaluator = Evaluator(graph, self._rankings, plan.by, plan.top)
        self._models = {name: parse_model(each.spec) for name, each in plan.models.items()}
        for runs in runs_to_try(plan.runs, graph, list(self._models.values())):
            # Starting afresh costs a third more, and gives just what asking for this many runs would.
            results = {
                name: evaluator.simulate(each, runs, plan.random_seed) for name, each in self._models.items()
            }
            leaderboards = [each.leaderboard for each in results.values() if each.leaderboard.order]
            first = next(iter(results.values()))
            standing = _average(leaderboards) if leaderboards else first.leaderboard
            if not standing.needs_more_runs:
                break
        self._leaders_rivals = first.leaders_rivals
        self.scores = scores
        self.spreads = pd.DataFrame({name: each.spreads for name, each in results.items()}, index=graph.ids)
        self.runs = runs
        self.by = plan.by
        self.top = min(plan.top, graph.node_count)
        self.table = pd.DataFrame([row for name, each in results.items() for row in self._rows(name, each)])
        self.verdicts = pd.DataFrame(
            {
                "model": name,
                "self_agreement": each.self_agreement,
                **each.leaderboard.verdict(),
                "resolved_model": str(self._models[name].resolve(graph)),
            }
            for name, each in results.items()
        )
        overall = standing.verdict()
        self.best: str | None = overall["best"]
        self.clear: bool = overall["clear"]
        self.verdict: str = self._in_context(overall["verdict"], len(leaderboards))
        self._simulated = self._describe_simulation(standing.needs_more_runs)

    def _rows(self, model: str, result: SimulationResult) -> Iterator[dict[str, Any]]:
        """Yield a row for each measure, best first; those without a value come last."""
        base = result.statistics[self.baseline][self.by]
        behind, errors = result.leaderboard.behind()
        for at in np.argsort(behind, kind="stable"):
            name = result.leaderboard.names[at]
            row: dict[str, Any] = {"measure": name, "model": model, **result.statistics[name]}
            row["improvement"] = (row[self.by] - base) / abs(base) if base else np.nan
            row["behind"], row["behind_stderr"] = behind[at], errors[at]
            if name in self._plan.measures:
                row.update(self._plan.measures[name].swept)
            yield {**row, **self._plan.models[model].swept}

    def _in_context(self, verdict: str, models: int) -> str:
        if models > 1:
            wins = int(((self.table["measure"] == self.best) & (self.table["behind"] == 0)).sum())
            average = f"On average over {models} models, {verdict}"
            verdict = f"{average} Under {wins} of them, none beat {self.best}."
        ceiling = np.mean([tau_a_ceiling(self.spreads[model]) for model in self.spreads.columns])
        if self.by == "tau_a" and 0 < ceiling < LOW_CEILING:
            verdict += f" So many nodes spread alike that a perfect ranking would have tau-a {ceiling:.3f}."
        lowest = self.verdicts["self_agreement"].min()
        if lowest < _SHAKY_BELOW:
            verdict += (
                f" Two halves of the simulation agree only to tau-b {lowest:.2f}, which holds every tau down: "
                "add runs, or try a model that spreads further."
            )
        return verdict

    def _describe_simulation(self, needs_more_runs: bool) -> str:
        models = self.verdicts["resolved_model"].tolist()
        said = in_series(models) if len(models) <= _MOST_MODELS_NAMED else f"{len(models)} models"
        if not all(each.is_certain(self._graph) for each in self._models.values()):
            said += f", {self.runs:,} times from each node"
        if needs_more_runs and isinstance(self._plan.runs, RunsAtFirst):
            said += f". That is the budget; {option('runs', 4 * self.runs)} goes beyond it"
        return f"Simulated with {said}."

    def top_spread(self, model: str | None = None, tops: Iterable[int] | None = None) -> pd.DataFrame:
        """Return the mean spread of each measure's best nodes, for each length of list in `tops`.

        A good ranking's curve falls steadily. `model` is by default the first.
        """
        spreads = self._spreads(model)
        lengths = top_index(list_lengths(len(spreads)) if tops is None else tops, self._graph)
        totals = {name: np.cumsum(spreads[each.best_first]) for name, each in self._rankings.items()}
        means = {name: total[lengths - 1] / lengths for name, total in totals.items()}
        return pd.DataFrame(means, index=lengths)

    def within(self, classes: str = "degree", model: str | None = None) -> pd.DataFrame:
        """Return each measure's `tau_a` and `tau_b` among the `nodes` that share one `value` of `classes`.

        `classes` is a measure, such as `degree` or `kshell`. Classes of one node are left out.
        """
        spreads = self._spreads(model)
        if classes in self.scores:
            values = self.scores[classes].to_numpy()
        else:
            scorer = Scorer(self._graph, random_seed=self._plan.random_seed)
            values = scorer.table(parse_measures(classes)).to_numpy()[:, 0]
        grouping = Ranking(values)
        ascending = np.argsort(grouping.levels, kind="stable")
        rows = []
        for members in np.split(ascending, np.cumsum(grouping.level_sizes)[:-1]):
            if len(members) < 2:
                continue
            truth = Ranking(spreads[members])
            for name, ranking in self._rankings.items():
                own = Ranking(ranking.levels[members])
                rows.append((values[members[0]], len(members), name, tau_a(own, truth), tau_b(own, truth)))
        return pd.DataFrame(rows, columns=["value", "nodes", "measure", "tau_a", "tau_b"])

    def exclusive_curves(
        self, measure: str | None = None, other: str | None = None, model: str | None = None
    ) -> pd.DataFrame:
        """Return the nodes reached by each step, seeding those in one measure's `top` and not in the other's.

        By default the first two measures are compared. The table is empty if their lists hold the same nodes.
        """
        measure = one_of(measure or self.scores.columns[0], self._rankings, "measure")
        others = [name for name in self._rankings if name != measure]
        if not others:
            raise InputError("Exclusive curves compare two measures. Name a second one.")
        names = [measure, one_of(other or others[0], others, "other measure")]
        tops = [self._rankings[name].best_first[: self.top] for name in names]
        spec = str(self._plan.models[self._model(model)].spec)
        is_timed = self._models[self._model(model)].follows_time
        # Runs that were added to settle the verdict would take long here.
        runs, curves = self.runs if self.runs < self._plan.runs + BATCHES else int(self._plan.runs), {}
        for name, own, rival in zip(names, tops, tops[::-1], strict=True):
            seeds = self._graph.ids[np.setdiff1d(own, rival)]
            if len(seeds):
                outbreak = simulate_spread(self._graph, seeds, spec, runs, self._plan.random_seed)
                curves[name] = outbreak.curve["reached"]
        return pd.DataFrame(curves, columns=names).ffill().rename_axis("time" if is_timed else "step")

    def _model(self, model: str | None) -> str:
        return str(self.spreads.columns[0]) if model is None else one_of(model, self.spreads.columns, "model")

    def _spreads(self, model: str | None) -> Any:
        return self.spreads[self._model(model)].to_numpy()

    def _brief(self) -> pd.DataFrame:
        """The columns of `table` that fit on a screen."""
        several = len(self.spreads.columns) > 1
        return self.table[[name for name in _BRIEF if several or name != "model"]]

    def __repr__(self) -> str:
        table = self._brief().to_string(index=False, float_format="{:.4g}".format)
        return f"{table}\n\n{self.verdict}\n{self._simulated}"

    def _presentation_(self) -> Presentation:
        return Presentation(
            record=record_of(
                self, "best", "clear", "verdict", "by", "baseline", "runs", "top", "verdicts", "table"
            ),
            rows=self.table,
            sentences=[self.verdict, self._simulated],
            tables={"brief": self._brief()},
            captions=self._graph.captions,
        )


def workings(evaluation: Evaluation) -> Workings:
    return Workings(evaluation._graph, evaluation._plan, evaluation._rankings, evaluation._leaders_rivals)


def review_models(evaluation: Evaluation) -> list[str]:
    """Judge each model by its best node, and return the warnings. A sweep is meant to go to extremes."""
    graph, warnings = evaluation._graph, list[str]()
    for name, model in evaluation._models.items():
        spreads = evaluation.spreads[name].to_numpy()
        if not evaluation._plan.models[name].swept:
            warnings += review_model(graph, model, [spreads.argmax()], spreads.max())
        elif (ignored := describe_ignored_weights(graph, model)) and ignored not in warnings:
            warnings.append(ignored)
            warn(ignored)
    return warnings


def tau_a_ceiling(spreads: Any) -> float:
    """Return the tau-a of a perfect ranking, which ties among the spreads hold below 1."""
    truth = Ranking(spreads)
    return truth.untied_pairs / truth.pairs


def _average(leaderboards: list[Leaderboard]) -> Leaderboard:
    values = np.mean([each.values for each in leaderboards], axis=0)
    half_values = np.mean([each.half_values for each in leaderboards], axis=0)

    def drifts_on(best: int) -> Any:
        return np.mean([each.drifts_on(best) for each in leaderboards], axis=0)

    return replace(leaderboards[0], values=values, half_values=half_values, drifts_on=drifts_on)
