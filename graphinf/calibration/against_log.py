"""Measures against observed reach on later items, beside two plain baselines."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from graphinf.calibration.evidence import Evidence, weigh_evidence
from graphinf.calibration.factors import choose_shrinkage, fit_factors
from graphinf.calibration.log import FEWEST_ITEMS, Log, split_by_time
from graphinf.calibration.one_p import CONFIDENCE, fit_one_p
from graphinf.calibration.reach import describe_coarse_times, observed_reach
from graphinf.calibration.result import NO_CUT_IN_TIME, Fit
from graphinf.calibration.trials import count_trials
from graphinf.diffusion.models.ic import IndependentCascade
from graphinf.diffusion.spreading import expected_spreads
from graphinf.evaluation.correlation import Ranking, spearman, tau_a, tau_b
from graphinf.evaluation.verdicts import CRITERIA, format_statistic
from graphinf.measures.estimates import models_of
from graphinf.presentation import Presentation, Result, record_of
from graphinf.runtime import InputError, checkpoint, option, percent, plural, progress_bar, warn
from graphinf.runtime.jit import Floats
from graphinf.runtime.rng import stream_key
from graphinf.runtime.wording import in_series

BASELINES = ("followers", "past_activity")
LEARNED = "fitted_spread"
_RESAMPLES = 200
_RESAMPLES_OF_MANY, _MANY_NODES = 50, 20_000
_FEWEST_NODES = 10
MOSTLY_COINCIDENCE = 0.5
_LEARNED_RUNS = 2000


class LogEvaluation(Result):
    """How well each measure foresees the nodes' observed reach on later items.

    `verdict` says in words which did `best` by the criterion `by`. `clear` says whether a measure beats both
    baselines, of which `baseline` is the stronger; `interval` is that of the best measure's lead over them. `table`
    has a row for each measure and baseline. `scores` holds every node's scores, and `reach` the mean observed reach
    of those that acted on a held-out item. `split` is `time`, or `items` if no cut in time was possible.

    Unless the log shows spreading with the flow, reach is coincidence. Then `best` is None, and nothing is `clear`.
    """

    def __init__(
        self,
        log: Log,
        scores: pd.DataFrame,
        by: str,
        top: int,
        random_seed: int,
        learn: bool,
        fit: Fit | None = None,
    ) -> None:
        """`scores` are in the graph's node order. With `learn`, the spread under a fitted model competes too.

        A `fit` of the same log spares testing it for spreading again.
        """
        followers = log.graph.downstream.degrees()
        # The table that `rank` gives by default has that baseline already.
        if "followers" in scores and scores.shape[1] > 1 and np.array_equal(scores["followers"], followers):
            scores = scores.drop(columns="followers")
        if taken := [name for name in scores.columns if name in BASELINES]:
            raise InputError(f"{taken[0]!r} is the name of a baseline. Rename that score.")
        graph, rng = log.graph, np.random.default_rng(stream_key(random_seed, "evaluate"))
        past, later, self.split = split_by_time(log, rng)
        self._graph, self._later, self._reaches = graph, later, observed_reach(later)
        self._acted, self._actors = np.unique(later.actions.nodes, return_inverse=True)
        if coarse := describe_coarse_times(later):
            warn(coarse)
        self._require_enough()
        self.by, self.top = by, min(top, len(self._acted))
        learned = _learned_spread(past, rng, random_seed) if learn else None
        self.scores = scores.assign(
            **({} if learned is None else {LEARNED: learned}),
            followers=followers,
            past_activity=past.activity(),
        )
        self._levels = {
            name: Ranking(column.to_numpy()[self._acted]).levels for name, column in self.scores.items()
        }
        _, reach = self._mean_reach(np.ones(later.item_count))
        self.reach = pd.Series(reach, graph.ids[self._acted], name="reach")
        self.table = self._tabulate(rng)

        rows = self.table.set_index("measure")
        measures = rows.drop(list(BASELINES))
        winners = measures[measures["lead_low"] > 0]
        leader = (winners if len(winners) else measures).iloc[0]
        if fit is None:
            evidence = weigh_evidence(count_trials(log, rng), random_seed)
        else:
            evidence = Evidence(fit.p_value, fit.flow)
        doubt = _doubt_spreading(log, evidence)
        self.clear = doubt is None and len(winners) > 0
        self.best = None if doubt is not None else str(leader.name if self.clear else rows.index[0])
        self.baseline: str = next(name for name in rows.index if name in BASELINES)
        self.interval = (float(leader["lead_low"]), float(leader["lead_high"]))
        self.verdict = doubt or self._verdict(leader, rows[by][self.baseline], list(winners.index[1:]))
        if (
            self.clear
            and (share := fit_one_p(count_trials(later, rng)).coincidence_share or 0) > MOSTLY_COINCIDENCE
        ):
            self.verdict += (
                f" But {percent(share)} of the actions there that follow a neighbour's came from outside the network, "
                "so most of that reach is coincidence."
            )

    def _require_enough(self) -> None:
        spreading = len(np.unique(self._later.items[self._reaches > 0]))
        if spreading < FEWEST_ITEMS or len(self._acted) < _FEWEST_NODES:
            raise InputError(
                f"Too little spreads in the log{' and its window' if self._later.window < np.inf else ''} to judge "
                f"rankings: of its {plural(self._later.item_count, 'later item')}, "
                f"{spreading:,} passed along an edge, among {plural(len(self._acted), 'node')}. "
                f"It needs {FEWEST_ITEMS} such items and {_FEWEST_NODES} nodes."
            )

    def _mean_reach(self, item_weights: Any) -> tuple[Any, Floats]:
        """Return which of the nodes acted on these items, and their mean reach."""
        weights = item_weights[self._later.items]
        counts = np.bincount(self._actors, weights)
        return counts > 0, np.bincount(self._actors, weights * self._reaches)[counts > 0] / counts[counts > 0]

    def _judge(self, item_weights: Any, criteria: Any) -> Any:
        """Return a row for each score, and a column for each criterion."""
        present, reach = self._mean_reach(item_weights)
        truth = Ranking(reach)

        def value(ranking: Ranking, criterion: str) -> float:
            if criterion == "top_spread":
                return _mean_of_top(ranking, reach, self.top)
            return {"tau_a": tau_a, "tau_b": tau_b, "spearman": spearman}[criterion](ranking, truth)

        rankings = (Ranking(levels[present]) for levels in self._levels.values())
        return np.array([[value(ranking, each) for each in criteria] for ranking in rankings])

    def _tabulate(self, rng: np.random.Generator) -> pd.DataFrame:
        """A lead's interval allows for the number of measures, so that the best of many does not win by luck."""
        items, names = self._later.item_count, list(self._levels)
        table = pd.DataFrame(self._judge(np.ones(items), CRITERIA), columns=list(CRITERIA))
        count, resampled = _RESAMPLES if len(self._acted) < _MANY_NODES else _RESAMPLES_OF_MANY, []
        with progress_bar("Resampling items", count) as advance:
            for _ in range(count):
                checkpoint()
                resampled.append(
                    self._judge(np.bincount(rng.integers(items, size=items), minlength=items), [self.by])
                )
                advance(1)
        # A ranking that ties all nodes foresees nothing.
        values, samples = (
            np.nan_to_num(table[self.by].to_numpy()),
            np.nan_to_num(np.array(resampled)[:, :, 0]),
        )
        baselines = [names.index(name) for name in BASELINES]
        leads = values[:, None] - values[baselines]
        critical = special.stdtrit(
            min(items, count) - 1, 1 - (1 - CONFIDENCE) / 2 / (len(names) - len(BASELINES))
        )
        margins = critical * (samples[:, :, None] - samples[:, None, baselines]).std(axis=0, ddof=1)
        bounds = {"lead": leads, "lead_low": leads - margins, "lead_high": leads + margins}
        table = table.assign(**{name: each.min(axis=1) for name, each in bounds.items()})
        table.loc[baselines, list(bounds)] = np.nan
        table.insert(0, "measure", names)
        # A measure that only equals a baseline comes after it.
        order = np.lexsort((table["lead"].notna(), -values.round(12)))
        return table.iloc[order].reset_index(drop=True)

    def _verdict(self, leader: "pd.Series[Any]", baseline: float, others: list[str]) -> str:
        low, high = map(format_statistic, self.interval)
        # As in the lead, a ranking that ties all nodes counts as 0.
        own, other = map(format_statistic, np.nan_to_num([leader[self.by], baseline]))
        against = (
            f"{CRITERIA[self.by]} {own} against {other} for "
            f"{self.baseline}, a lead of {format_statistic(leader['lead'])} ({CONFIDENCE:.0%} interval {low} to {high})"
        )
        said = f"No measure clearly beats the baselines. The best, {leader.name}, has {against}."
        if self.clear:
            said = f"{leader.name} beats both baselines, with {against}."
            said += f" So {'does' if len(others) == 1 else 'do'} {in_series(others)}." if others else ""
        said += f" It is judged by the observed reach of {plural(len(self._acted), 'node')} on "
        if self.split == "time":
            return f"{said}{plural(self._later.item_count, 'later item')}."
        return f"{said}{plural(self._later.item_count, 'item')}. {NO_CUT_IN_TIME}"

    def __repr__(self) -> str:
        return (
            f"{self.table.to_string(index=False, float_format='{:.4g}'.format, na_rep='-')}\n\n{self.verdict}"
        )

    def _presentation_(self) -> Presentation:
        return Presentation(
            record=record_of(
                self, "best", "clear", "verdict", "by", "baseline", "interval", "split", "top", "table"
            )
            | models_of(self.scores),
            rows=self.table,
            sentences=[self.verdict],
            tables={"table": self.table},
        )


def _doubt_spreading(log: Log, evidence: Evidence) -> str | None:
    if not evidence.found:
        return (
            f"No verdict. {evidence.describe()} Those with many ties seem to reach far by coincidence alone, "
            "so the table does not show who spreads things."
        )
    if evidence.flow in (None, log.graph.flow):
        return None
    return (
        f"No verdict. The timing suggests spreading {evidence.flow} the arcs, but reach was counted {log.graph.flow} "
        f"them. Unless an arc's meaning rules that out, say {option('flow', evidence.flow)}."
    )


def _mean_of_top(ranking: Ranking, reach: Floats, top: int) -> float:
    """Nodes that tie at the end of the list share its last places."""
    means = np.bincount(ranking.levels, reach) / ranking.level_sizes
    return float(means[ranking.levels[ranking.best_first[:top]]].mean())


def _learned_spread(past: Log, rng: np.random.Generator, random_seed: int) -> Any:
    """Return each node's expected spread under sender and receiver factors that were fitted before the cut."""
    if not (fitted := fit_one_p(count_trials(past, rng))).has_enough:
        return None
    p, sender, receiver = fit_factors(fitted, choose_shrinkage(past, rng))
    graph = past.graph.with_attributes(pd.DataFrame({"sender": sender, "receiver": receiver}, past.graph.ids))
    model = IndependentCascade(p, sender="sender", receiver="receiver")
    runs = _LEARNED_RUNS if graph.node_count < _MANY_NODES else _LEARNED_RUNS // 10
    return expected_spreads(graph, model, runs=runs, random_seed=random_seed)[0]
