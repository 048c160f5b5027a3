"""Choosing a seed set and measuring it, and the tables of the result."""

import time
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from graphinf.diffusion.counting import Counting, describe_shares, tabulate_shares
from graphinf.diffusion.model import Model, parse_model
from graphinf.diffusion.review import review_model
from graphinf.graph.captions import Captions
from graphinf.graph.core import Graph
from graphinf.graph.partition import GROUP
from graphinf.measures import Scorer
from graphinf.presentation import Presentation, Record
from graphinf.runtime import check_count, percent, plural
from graphinf.runtime.jit import Floats, Ints
from graphinf.runtime.specs import Spec
from graphinf.seeds.campaign import Campaign
from graphinf.seeds.certificate import percent_at_least
from graphinf.seeds.fairness import price_fairness
from graphinf.seeds.method import Problem, choose, label_of
from graphinf.seeds.picks import Picks, proved


@dataclass(frozen=True, eq=False, repr=False)
class SeedSet(Picks):
    """Seeds in the order of choosing, those chosen beforehand first, and what they reach.

    `spread` is the mean over `runs` fresh runs and `stderr` its standard error. `guarantee` is the share of the
    best possible spread that the seeds are proved to reach, with probability `confidence`; both are None where
    nothing is proved. `memory_limited` says that the bound on memory ended the sampling. `cost` is that of the
    new seeds, or None. `seconds` is the time spent choosing. `steps` has a row for each seed: `k`, `node`,
    `gain`, the `spread` so far and its `stderr`, and whether the seed was `chosen` beforehand.

    `added_guarantee` is like `guarantee`, for what the new seeds add to the chosen ones. `model` is the spec as
    given, and `resolved_model` has every value in effect. `sweep`, if one was asked for, has a row for each `model`:
    the seeds' `spread`, the `best_spread` of seeds chosen for it, the `loss` as a share of that, and `shared_seeds`.

    `groups`, if any were asked for, is as in a `Spread`. Under quotas, the guarantee is a share of the best that meets
    them. Fair seeds have none. Their `fairness` has the `worst_share`, the `plain_worst_share` and `plain_spread` of
    seeds chosen for spread, and the `price`: the share of that spread which is given up.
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
    added_guarantee: float | None
    resolved_model: str
    sweep: pd.DataFrame | None = None
    groups: pd.DataFrame | None = None
    fairness: Record | None = None
    _captions: Captions = field(default_factory=Captions)
    _of_groups: Sequence[str] = ()
    _has_quotas: bool = False

    _noun: ClassVar[str] = "seeds"

    @property
    def _outcome(self) -> str:
        return "spread"

    def _summary(self) -> str:
        size = f"{self.spread:,.2f} ± {self.stderr:,.2f}" if self.stderr > 0 else f"{self.spread:,.10g}"
        said = f"{plural(len(self.seeds), 'seed')} {self._by_method()}, spread {size} under {self.resolved_model}"
        return said + proved(
            self.guarantee, self.confidence, " within the quotas" * self._has_quotas + self._added()
        )

    def _figures(self) -> Record:
        absent = [name for name in ("groups", "fairness") if vars(self)[name] is None]
        return {name: value for name, value in super()._figures().items() if name not in absent}

    def _added(self) -> str:
        if self.added_guarantee is None or not self.steps["chosen"].any():
            return ""
        added = self.steps["gain"][~self.steps["chosen"]].sum()
        share = percent_at_least(self.added_guarantee)
        return f". The new seeds add {added:,.2f}, at least {share} of the most that any could"

    def _presentation_(self) -> Presentation:
        shown = super()._presentation_()
        if self.groups is not None:
            sentences, tables = [*shown.sentences, *self._of_groups], {**shown.tables, "groups": self.groups}
            shown = replace(shown, sentences=sentences, tables=tables)
        if self.sweep is None:
            return shown
        return replace(
            shown,
            record={**shown.record, "sweep": self.sweep},
            rows=self.sweep,
            sentences=[*shown.sentences, _describe_losses(self.sweep)],
            tables={**shown.tables, "sweep": self.sweep},
        )


def _describe_losses(sweep: pd.DataFrame) -> str:
    if not (sweep["loss"] > 2 * sweep["loss_stderr"]).any():
        return "Under none of these models do the seeds clearly lose against seeds chosen for it."
    worst = sweep.sort_values("loss", kind="stable").iloc[-1]
    return (
        f"The seeds lose most under {worst['model']}: {percent(worst['loss'])} of the spread of seeds chosen for "
        f"it, with which they share {worst['shared_seeds']:,}."
    )


class _Measured(NamedTuple):
    seeds: Ints
    spreads: Floats
    errors: Floats
    shares: pd.DataFrame | None


def choose_seeds(
    scorer: Scorer,
    campaign: Campaign,
    model: str | Spec | Model,
    method: Spec,
    runs: int,
    graph: Graph | None = None,
) -> SeedSet:
    """Choose and measure seeds on the scorer's graph, or another of the same nodes. Measures come from the scorer."""
    graph, parsed = graph or scorer.graph, model if isinstance(model, Model) else parse_model(model)
    check_count("runs", runs)
    resolved = str(parsed.resolve(graph))
    start = time.perf_counter()
    choice = choose(Problem(graph, parsed, campaign, scorer), method)
    seconds = time.perf_counter() - start

    def measured(picks: list[int]) -> _Measured:
        seeds, counting = campaign.seeds_with(picks), Counting.of(campaign.values, campaign.groups)
        means, errors = parsed.prefix_spreads(graph, seeds, counting, int(runs), scorer.random_seed)
        count, shares = len(seeds), None
        if campaign.groups is not None:
            shares = tabulate_shares(campaign.groups, campaign.values, seeds, means[count:], errors[count:])
        return _Measured(seeds, means[:count], errors[:count], shares)

    seeds, spreads, errors, _ = ours = measured(choice.picks)
    plain = None
    if choice.for_spread is not None:
        plain = ours if set(choice.for_spread) == set(choice.picks) else measured(choice.for_spread)
    places = np.arange(1, len(seeds) + 1)
    steps = pd.DataFrame({"k": places, "node": graph.ids.take(seeds), "gain": np.diff(spreads, prepend=0)})
    steps = steps.assign(spread=spreads, stderr=errors, chosen=places <= len(campaign.chosen))
    if campaign.groups is not None:
        steps.insert(2, GROUP, campaign.groups.labels_at(campaign.groups.codes[seeds]))
    return SeedSet(
        method=label_of(method),
        model=resolved if isinstance(model, Model) else str(Spec.parse(model)),
        seeds=graph.ids.take(seeds).tolist(),
        spread=float(spreads[-1]),
        stderr=float(errors[-1]),
        runs=int(runs) if parsed.is_random else 1,
        guarantee=choice.guarantee,
        confidence=choice.confidence,
        memory_limited=choice.memory_limited,
        cost=campaign.spent(choice.picks),
        seconds=seconds,
        steps=graph.captions.beside(steps),
        added_guarantee=choice.added_guarantee,
        resolved_model=resolved,
        _captions=graph.captions,
        **_of_groups(campaign, ours, plain),
    )


def _of_groups(campaign: Campaign, ours: _Measured, plain: _Measured | None) -> dict[str, Any]:
    """Return the fields of a SeedSet that are about groups."""
    if (groups := campaign.groups) is None or (shares := ours.shares) is None:
        return {}
    figures, said = None, [describe_shares(groups, shares)]
    if plain is not None and plain.shares is not None:
        spreads = float(ours.spreads[-1]), float(plain.spreads[-1])
        figures, sentence = price_fairness(groups, shares, plain.shares, spreads, plain is ours)
        shares, said = shares.assign(plain_share=plain.shares["share"]), [*said, sentence]
    has_quotas = campaign.quotas is not None
    return {
        "groups": shares.reset_index(drop=True),
        "fairness": figures,
        "_of_groups": said,
        "_has_quotas": has_quotas,
    }


def review_seeds(graph: Graph, campaign: Campaign, selections: Sequence[SeedSet]) -> list[str]:
    """Review the model by the seed that reaches most by itself."""
    best = max(selections, key=lambda each: each.steps["spread"].iloc[0])
    first, spread = graph.locate(best.seeds[:1]).tolist(), best.steps["spread"].iloc[0]
    return review_model(graph, parse_model(best.model), first, spread, campaign.values)
