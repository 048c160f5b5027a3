"""Measures against simulated spread: which ranking to trust on this network."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from graphinf.diffusion.model import parse_model
from graphinf.diffusion.spreading import simulate_spread
from graphinf.evaluation.comparison import top_index
from graphinf.evaluation.correlation import Ranking, tau_a, tau_b
from graphinf.evaluation.evaluator import Evaluator, SimulationResult
from graphinf.evaluation.plan import EvaluationPlan, list_lengths, one_of
from graphinf.evaluation.verdicts import Leaderboard
from graphinf.graph.core import Graph
from graphinf.io.export.layout import notebook_html
from graphinf.measures import Scorer, parse_measures
from graphinf.runtime import InputError

_SHAKY_BELOW = 0.5
_LOW_CEILING = 0.8
_BRIEF = ["measure", "model", "tau_a", "tau_b", "spearman", "top_overlap", "top_spread", "improvement"]


class Evaluation:
    """How well each measure predicts each node's simulated spread.

    `verdict` says in words which measure did `best`, and whether its lead is `clear` of the simulation's noise.
    `table` has a row for each model and measure, and `verdicts` one for each model. `scores` and `spreads` hold
    every node's scores, and its mean spread as the only seed under each model.
    """

    def __init__(self, graph: Graph, scores: pd.DataFrame, plan: EvaluationPlan) -> None:
        """Simulate each model, and judge `scores`, which are in the graph's node order."""
        self.baseline = one_of(plan.baseline or scores.columns[0], scores.columns, "measure")
        self._graph, self._plan = graph, plan
        self._rankings = {name: Ranking(scores[name]) for name in scores.columns}
        evaluator = Evaluator(graph, self._rankings, plan.by, plan.top)
        results = {
            name: evaluator.simulate(parse_model(each.spec), plan.runs, plan.random_seed)
            for name, each in plan.models.items()
        }
        self._leader_is_clear = next(iter(results.values())).leader_is_clear
        self.scores = scores
        self.spreads = pd.DataFrame({name: each.spreads for name, each in results.items()}, index=graph.ids)
        self.runs, self.by, self.top = plan.runs, plan.by, min(plan.top, graph.node_count)
        self.table = pd.DataFrame([row for name, each in results.items() for row in self._rows(name, each)])
        self.verdicts = pd.DataFrame(
            {"model": name, "self_agreement": each.self_agreement, **each.leaderboard.verdict()}
            for name, each in results.items()
        )
        leaderboards = [each.leaderboard for each in results.values() if each.leaderboard.order]
        leaderboard = _averaged(leaderboards) if leaderboards else next(iter(results.values())).leaderboard
        overall = leaderboard.verdict()
        self.best: str | None = overall["best"]
        self.clear: bool = overall["clear"]
        self.verdict: str = self._in_context(overall["verdict"], len(leaderboards))

    def _rows(self, model: str, result: SimulationResult) -> list[dict[str, Any]]:
        base = result.figures[self.baseline][self.by]
        behind, errors = result.leaderboard.behind()
        return [
            {"measure": name, "model": model}
            | result.figures[name]
            | {
                "improvement": (result.figures[name][self.by] - base) / abs(base) if base else np.nan,
                "behind": behind[at],
                "behind_stderr": errors[at],
            }
            | dict(self._plan.measures[name].swept if name in self._plan.measures else {})
            | dict(self._plan.models[model].swept)
            for at, name in sorted(enumerate(result.figures), key=lambda pair: _nan_last(behind[pair[0]]))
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
            values = (
                Scorer(self._graph, random_seed=self._plan.random_seed)
                .table(parse_measures(classes))
                .to_numpy()[:, 0]
            )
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
                outbreak = simulate_spread(self._graph, seeds, spec, self.runs, self._plan.random_seed)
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
