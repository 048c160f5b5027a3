"""Measures against simulated spread: which ranking to trust on this network."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from graphinf.diffusion.model import parse_model
from graphinf.evaluation.candidates import (
    Candidates,
    candidate_scores,
    candidate_specs,
    check_request,
    list_lengths,
    notebook_html,
    one_of,
)
from graphinf.evaluation.comparison import top_index
from graphinf.evaluation.correlation import Ranking, tau_a, tau_b
from graphinf.evaluation.evaluator import Evaluator, SimulationResult
from graphinf.evaluation.sweeps import Sweep, Variant, expand
from graphinf.evaluation.verdicts import BATCHES, CRITERIA, Leaderboard
from graphinf.graph.core import Graph
from graphinf.measures.scorer import parse_measures
from graphinf.runtime.errors import InputError
from graphinf.runtime.parallel import running
from graphinf.runtime.specs import Spec

_SHAKY_BELOW = 0.5
_LOW_CEILING = 0.8
_BRIEF = ["measure", "model", "tau_a", "tau_b", "spearman", "top_overlap", "top_spread", "improvement"]


class EvaluationRequest:
    """What to judge, and how. Making one checks every name and parameter, before any work."""

    def __init__(
        self,
        measures: list[Spec],
        models: str | Iterable[str],
        *,
        sweep: Sweep | None = None,
        runs: int = 1000,
        by: str = "tau_a",
        baseline: str | None = None,
        top: int = 10,
        random_seed: int = 0,
    ) -> None:
        model_specs = [Spec.parse(each) for each in ([models] if isinstance(models, str) else models)]
        if not model_specs:
            raise InputError("Name at least one model, such as sir or ic:p=0.1.")
        if runs < 1:
            raise InputError(f"runs must be at least 1, not {runs}.")
        varied_measures, varied_models = expand(measures, model_specs, sweep)
        self.measures = {each.spec.column: each for each in varied_measures}
        self.specs = parse_measures([each.spec for each in varied_measures]) if measures else []
        self.models: dict[str, Variant] = {}
        for each in varied_models:
            parse_model(each.spec)
            if self.models.setdefault(each.spec.alias or str(each.spec), each).spec != each.spec:
                raise InputError(f"Two models are called {each.spec.alias!r}. Rename one.")
        self.by = one_of(by, CRITERIA, "criterion")
        self.baseline = one_of(baseline, self.measures, "measure") if baseline and measures else baseline
        self.runs = -(-runs // BATCHES) * BATCHES
        self.top = top
        self.random_seed = random_seed

    def run(self, graph: Graph, scores: pd.DataFrame) -> "Evaluation":
        """Judge `scores`, which are in the graph's node order."""
        baseline = one_of(self.baseline or scores.columns[0], scores.columns, "measure")
        rankings = {name: Ranking(scores[name]) for name in scores.columns}
        evaluator = Evaluator(graph, rankings, self.by, self.top)
        trials = {
            name: evaluator.simulate(parse_model(each.spec), self.runs, self.random_seed)
            for name, each in self.models.items()
        }
        return Evaluation(graph, scores, self, rankings, trials, baseline)


class Evaluation:
    """How well each measure predicts each node's simulated spread.

    `verdict` says in words which measure did `best`, and whether its lead is `clear` of the simulation's noise.
    `table` has a row for each model and measure, and `verdicts` one for each model. `scores` and `spreads` hold
    every node's scores, and its mean spread as the only seed under each model.
    """

    def __init__(
        self,
        graph: Graph,
        scores: pd.DataFrame,
        plan: EvaluationRequest,
        rankings: Mapping[str, Ranking],
        trials: Mapping[str, SimulationResult],
        baseline: str,
    ) -> None:
        self._graph, self._plan, self._rankings = graph, plan, rankings
        self._leader_is_clear = next(iter(trials.values())).leader_is_clear
        self.scores = scores
        self.spreads = pd.DataFrame({name: each.spreads for name, each in trials.items()}, index=graph.ids)
        self.runs, self.by, self.top = plan.runs, plan.by, min(plan.top, graph.node_count)
        self.baseline = baseline
        self.table = pd.DataFrame([row for name, each in trials.items() for row in self._rows(name, each)])
        self.verdicts = pd.DataFrame(
            {"model": name, "self_agreement": each.self_agreement, **each.leaderboard.verdict()}
            for name, each in trials.items()
        )
        leaderboards = [each.leaderboard for each in trials.values() if each.leaderboard.order]
        leaderboard = _averaged(leaderboards) if leaderboards else next(iter(trials.values())).leaderboard
        overall = leaderboard.verdict()
        self.best: str | None = overall["best"]
        self.clear: bool = overall["clear"]
        self.verdict: str = self._in_context(overall["verdict"], len(leaderboards))

    def _rows(self, model: str, trial: SimulationResult) -> list[dict[str, Any]]:
        base = trial.figures[self.baseline][self.by]
        behind, errors = trial.leaderboard.behind()
        return [
            {"measure": name, "model": model}
            | trial.figures[name]
            | {
                "improvement": (trial.figures[name][self.by] - base) / abs(base) if base else np.nan,
                "behind": behind[at],
                "behind_stderr": errors[at],
            }
            | dict(self._plan.measures[name].swept if name in self._plan.measures else {})
            | dict(self._plan.models[model].swept)
            for at, name in sorted(enumerate(trial.figures), key=lambda pair: _nan_last(behind[pair[0]]))
        ]

    def _in_context(self, verdict: str, models: int) -> str:
        if models > 1:
            wins = int(((self.table["measure"] == self.best) & (self.table["behind"] == 0)).sum())
            verdict = (
                f"On average over {models} models, {verdict} Under {wins} of them, none beat {self.best}."
            )
        truths = (Ranking(self.spreads[model]) for model in self.spreads.columns)
        ceiling = np.mean([each.untied_pairs / each.pairs for each in truths])
        if self.by == "tau_a" and 0 < ceiling < _LOW_CEILING:
            verdict += f" So many nodes spread alike that a perfect ranking would have tau-a {ceiling:.3f}."
        lowest = self.verdicts["self_agreement"].min()
        if lowest < _SHAKY_BELOW:
            verdict += (
                f" Two halves of the simulation agree only to tau-b {lowest:.2f}, which holds every tau down: "
                "add runs, or try a model that spreads further."
            )
        return verdict

    def top_spread(self, model: str | None = None, tops: Iterable[int] | None = None) -> pd.DataFrame:
        """Return the mean spread of each measure's best nodes, for each length of list in `tops`.

        A good ranking's curve falls steadily. `model` is by default the first.
        """
        spreads = self._spreads(model)
        lengths = top_index(list_lengths(len(spreads)) if tops is None else tops, self._graph)
        totals = {name: np.cumsum(spreads[each.best_first]) for name, each in self._rankings.items()}
        return pd.DataFrame(
            {name: each[lengths - 1] / lengths for name, each in totals.items()}, index=lengths
        )

    def within(self, classes: str = "degree", model: str | None = None) -> pd.DataFrame:
        """Return each measure's `tau_a` and `tau_b` among the `nodes` that share one `value` of `classes`.

        `classes` is a measure, such as `degree` or `kshell`. Classes of one node are left out.
        """
        spreads = self._spreads(model)
        if classes in self.scores:
            values = self.scores[classes].to_numpy()
        else:
            values = candidate_scores(self._graph, classes, self._plan.random_seed).to_numpy()[:, 0]
        grouping = Ranking(values)
        ascending = np.argsort(grouping.levels, kind="stable")
        rows = []
        for members in np.split(ascending, np.cumsum(grouping.level_sizes)[:-1]):
            if len(members) > 1:
                truth = Ranking(spreads[members])
                for name, ranking in self._rankings.items():
                    own = Ranking(ranking.levels[members])
                    rows.append(
                        (values[members[0]], len(members), name, tau_a(own, truth), tau_b(own, truth))
                    )
        return pd.DataFrame(rows, columns=["value", "nodes", "measure", "tau_a", "tau_b"])

    def exclusive_curves(
        self, measure: str | None = None, other: str | None = None, model: str | None = None
    ) -> pd.DataFrame:
        """Return the nodes reached by each step, seeding those in one measure's `top` and not in the other's.

        By default the first two measures are compared. The table is empty if their lists hold the same nodes.
        """
        from graphinf.diffusion.spreading import spread

        measure = one_of(measure or self.scores.columns[0], self._rankings, "measure")
        others = [name for name in self._rankings if name != measure]
        if not others:
            raise InputError("Exclusive curves compare two measures. Name a second one.")
        names = [measure, one_of(other or others[0], others, "other measure")]
        tops = [self._rankings[name].best_first[: self.top] for name in names]
        spec = str(self._plan.models[self._model(model)].spec)
        curves = {}
        for name, own, rival in zip(names, tops, tops[::-1], strict=True):
            seeds = self._graph.ids[np.setdiff1d(own, rival)]
            if len(seeds):
                outbreak = spread(
                    self._graph, seeds, spec, runs=self.runs, random_seed=self._plan.random_seed
                )
                curves[name] = outbreak.curve["reached"]
        return pd.DataFrame(curves, columns=names).ffill().rename_axis("step")

    def _model(self, model: str | None) -> str:
        return str(self.spreads.columns[0]) if model is None else one_of(model, self.spreads.columns, "model")

    def _spreads(self, model: str | None) -> Any:
        return self.spreads[self._model(model)].to_numpy()

    def _brief(self) -> pd.DataFrame:
        """The columns of `table` that fit on a screen."""
        several = len(self.spreads.columns) > 1
        return self.table[[name for name in _BRIEF if several or name != "model"]]

    def __repr__(self) -> str:
        return f"{self._brief().to_string(index=False, float_format='{:.4g}'.format)}\n\n{self.verdict}"

    def _repr_html_(self) -> str:
        return notebook_html(self.verdict, self._brief())


def _nan_last(value: float) -> float:
    return np.inf if np.isnan(value) else value


def _averaged(leaderboards: list[Leaderboard]) -> Leaderboard:
    merits = np.mean([each.merits for each in leaderboards], axis=0)
    return replace(
        leaderboards[0],
        merits=merits,
        half_merits=np.mean([each.half_merits for each in leaderboards], axis=0),
    )


def evaluate(
    graph: Graph,
    measures: Candidates = None,
    models: str | Iterable[str] = "sir",
    *,
    sweep: Sweep | None = None,
    runs: int = 1000,
    by: str = "tau_a",
    baseline: str | None = None,
    top: int = 10,
    random_seed: int = 0,
    workers: int | None = None,
    scheduler: Any = None,
) -> Evaluation:
    """Simulate each model from every node, and find the measure whose ranking predicts the spread best.

    `measures` holds specs, or is a DataFrame of scores by node id; by default, eight quick measures are tried.
    `sweep` varies a parameter of the models, or else of the measures: `{"beta": [0.05, 0.1]}`. `runs` is rounded
    up to a multiple of 20. `by` decides the verdict: `tau_a`, `tau_b`, `spearman`, or `top_spread`, the mean
    spread of the best `top` nodes. `improvement` is relative to `baseline`, by default the first measure.
    """
    check_request(graph, top, "evaluate")
    ready = isinstance(measures, pd.DataFrame | pd.Series)
    specs = [] if ready else candidate_specs(graph, measures)  # type: ignore[arg-type]
    plan = EvaluationRequest(
        specs, models, sweep=sweep, runs=runs, by=by, baseline=baseline, top=top, random_seed=random_seed
    )
    with running(workers, scheduler):
        return plan.run(graph, candidate_scores(graph, measures if ready else plan.specs, random_seed))
