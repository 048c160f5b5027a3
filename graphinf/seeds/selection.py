"""Whom to seed."""

import html
import time
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from graphinf.diffusion.model import Threshold, parse_model
from graphinf.diffusion.spreading import check_runs
from graphinf.diffusion.stochastic.prefixes import prefix_spreads
from graphinf.graph.core import Graph, require_graph
from graphinf.measures.scorer import Scorer
from graphinf.runtime.notes import plural
from graphinf.runtime.parallel import running
from graphinf.runtime.specs import Spec
from graphinf.seeds.campaign import Attribute, Campaign, Nodes, plan_campaign
from graphinf.seeds.certificate import percent_at_least
from graphinf.seeds.method import Problem, choose, label_of, parse_method


@dataclass(frozen=True, eq=False, repr=False)
class SeedSet:
    """Seeds in the order of choosing, those chosen beforehand first, and what they reach.

    `spread` is the mean over `runs` fresh runs and `stderr` its standard error. `guarantee` is the share of the
    best possible spread that the seeds are proved to reach, with probability `confidence`; both are None where
    nothing is proved. `memory_limited` says that the bound on memory ended the sampling. `cost` is that of the
    new seeds, or None. `seconds` is the time spent choosing. `steps` has a row for each seed: `k`, `node`,
    `gain`, the `spread` so far and its `stderr`, and whether the seed was `chosen` beforehand.
    """

    method: str
    model: str
    seeds: list[Hashable]
    spread: float
    stderr: float
    runs: int
    guarantee: float | None
    confidence: float | None
    memory_limited: bool
    cost: float | None
    seconds: float
    steps: pd.DataFrame

    def _summary(self) -> str:
        size = f"{self.spread:,.2f} ± {self.stderr:,.2f}" if self.stderr > 0 else f"{self.spread:,.10g}"
        cost = "" if self.cost is None else f" at a cost of {self.cost:,.10g}"
        said = f"{plural(len(self.seeds), 'seed')} by {self.method}{cost}, spread {size} under {self.model}"
        if self.guarantee is None or self.confidence is None:
            return said
        share = percent_at_least(self.guarantee)
        return f"{said}; at least {share} of the optimum, with {100 * self.confidence:.10g}% confidence"

    def __repr__(self) -> str:
        return f"<Selection: {self._summary()}>"

    def _repr_html_(self) -> str:
        steps = self.steps.to_html(index=False, max_rows=20, float_format="{:,.2f}".format)
        return f"<p>{html.escape(self._summary())}.</p>{steps}"


def select_seeds(
    graph: Graph,
    k: int | None = None,
    model: str | Spec = "ic",
    method: str | Spec = "auto",
    *,
    runs: int = 1000,
    chosen: Nodes = (),
    candidates: Nodes | None = None,
    exclude: Nodes = (),
    cost: Attribute | None = None,
    budget: float | None = None,
    value: Attribute | None = None,
    random_seed: int = 0,
    workers: int | None = None,
    scheduler: Any = None,
) -> SeedSet:
    """Choose `k` seeds that spread far under a model such as `ic:p=0.1`, and measure them in `runs` fresh runs.

    `method` is `auto`, `ris`, `degree_discount`, `prdd`, `prkatz`, `voterank` or any measure, with parameters
    as in `auto:epsilon=0.05`. The new seeds join those already `chosen`, which count towards neither `k` nor the
    budget; they come from `candidates` and not from `exclude`. `cost` and `value` are node attributes, or Series
    by id: the new seeds cost at most `budget`, which makes `k` optional, and the spread is the value reached.
    `workers` limits the threads. `scheduler` is a Dask scheduler's address, or a `distributed.Client`.
    """
    require_graph(graph, "select_seeds")
    campaign = plan_campaign(
        graph, k, chosen=chosen, candidates=candidates, exclude=exclude, cost=cost, budget=budget, value=value
    )
    with running(workers, scheduler):
        return selection_for(
            Scorer(graph, random_seed=random_seed), campaign, model, method, runs, random_seed
        )


def selection_for(
    scorer: Scorer, campaign: Campaign, model: str | Spec, method: str | Spec, runs: int, random_seed: int
) -> SeedSet:
    """Choose and measure seeds on the scorer's graph. Measures are computed by the scorer's engine."""
    graph, parsed, spec = scorer.graph, parse_model(model), parse_method(method)
    check_runs(runs)
    start = time.perf_counter()
    choice = choose(Problem(graph, parsed, campaign, scorer, random_seed), spec)
    seconds = time.perf_counter() - start

    seeds = np.array([*campaign.chosen, *choice.picks], np.int32)
    spreads, errors = prefix_spreads(graph, parsed, seeds, campaign.values, int(runs), random_seed)
    places = np.arange(1, len(seeds) + 1)
    steps = pd.DataFrame(
        {
            "k": places,
            "node": graph.ids.take(seeds),
            "gain": np.diff(spreads, prepend=0),
            "spread": spreads,
            "stderr": errors,
            "chosen": places <= len(campaign.chosen),
        }
    )
    return SeedSet(
        method=label_of(spec),
        model=str(Spec.parse(model)),
        seeds=graph.ids.take(seeds).tolist(),
        spread=float(spreads[-1]),
        stderr=float(errors[-1]),
        runs=1 if isinstance(parsed, Threshold) else int(runs),
        guarantee=choice.guarantee,
        confidence=choice.confidence,
        memory_limited=choice.memory_limited,
        cost=campaign.spent(choice.picks),
        seconds=seconds,
        steps=steps,
    )
