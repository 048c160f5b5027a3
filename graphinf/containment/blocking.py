"""Choosing what to block and measuring it: against an outbreak, or until the network is in pieces."""

import math
import time
from collections.abc import Hashable
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from graphinf.containment.curve import outbreak_curve
from graphinf.containment.dismantling import dismantle, largest_pieces, require_breakable
from graphinf.containment.methods.netshield import ShieldValue
from graphinf.containment.peeling import removal_order
from graphinf.containment.threat import BLOCKING_METHODS, Threat, TimedThreat
from graphinf.containment.timed_outbreaks import timed_curve
from graphinf.diffusion.model import parse_model
from graphinf.graph.captions import Captions
from graphinf.graph.core import Graph
from graphinf.measures import Scorer, best_first
from graphinf.measures.registry import LOWEST_FIRST
from graphinf.runtime import InputError, check_count, option_name, percent, plural
from graphinf.runtime.specs import Spec
from graphinf.seeds.campaign import Campaign
from graphinf.seeds.method import FixedScores, label_of
from graphinf.seeds.picks import Picks


@dataclass(frozen=True, eq=False, repr=False)
class Blocking(Picks):
    """What to block, in the order of choosing: node ids, or with `edges`, pairs of them. No guarantee is proved.

    `before` and `after` are the mean outbreak from the `sources`, or with none, from a uniformly random node, over
    `runs` fresh runs; `stderr` is that of `after`. `steps` has a row for each pick: `k`, the `node` (or `source` and
    `target`), its `saving`, the `spread` that is left with its `stderr`, and whether it was `chosen` beforehand.
    `cost` is that of the new picks, or None, and `seconds` the time spent choosing.

    After dismantling there is no `model`: `before`, `after` and the steps' `largest` are the largest piece's size.
    """

    method: str
    model: str | None
    resolved_model: str | None
    sources: list[Hashable]
    edges: bool
    blocked: list[Hashable]
    before: float
    after: float
    stderr: float
    runs: int
    cost: float | None
    seconds: float
    steps: pd.DataFrame
    _captions: Captions

    _noun: ClassVar[str] = "blocked"

    @property
    def _outcome(self) -> str:
        return "spread" if self.model else "largest"

    def _summary(self) -> str:
        what = plural(len(self.blocked), "edge" if self.edges else "node")
        if self.model is None:
            sizes = f"from {plural(int(self.before), 'node')} to {self.after:,.0f}"
            return f"Removing {what} by {self.method} takes the largest piece {sizes}"
        origin = plural(len(self.sources), "source") if self.sources else "a random source"
        left = f"{self.after:,.2f}" + (f" ± {self.stderr:,.2f}" if self.stderr > 0 else "")
        saved = f", {percent(1 - self.after / self.before)} less" if self.before else ""
        return (
            f"{'Cutting' if self.edges else 'Blocking'} {what} {self._by_method()} leaves {left} "
            f"of the {self.before:,.2f} reached from {origin}{saved}, under {self.resolved_model}"
        )


def choose_blocking(
    scorer: Scorer, threat: Threat | TimedThreat, model: str | Spec, method: Spec, runs: int
) -> Blocking:
    check_count("runs", runs)
    graph, campaign, start = threat.graph, threat.campaign, time.perf_counter()
    if method.name in BLOCKING_METHODS:
        entry = BLOCKING_METHODS[method.name]
        picks = entry.function(threat, **entry.bind(method.arguments))
    else:
        scores = scorer.merits(method)
        if threat.cuts_edges:
            # Negated scores must stay negated.
            scores = scores[threat.ends].prod(axis=1) * (-1 if method.name in LOWEST_FIRST else 1)
        picks = campaign.fill(FixedScores(scores))
    seconds, blocked = time.perf_counter() - start, [*campaign.chosen.tolist(), *picks]
    if isinstance(threat, TimedThreat):
        spreads, errors = timed_curve(threat, blocked, int(runs))
    else:
        spreads, errors = outbreak_curve(threat, blocked, int(runs))
    places: dict[str, Any] = {"node": np.array(blocked, np.int64)}
    if threat.cuts_edges:
        places = {"source": threat.ends[blocked, 0], "target": threat.ends[blocked, 1]}
    named = {name: graph.ids.take(each) for name, each in places.items()}
    ids = [column.tolist() for column in named.values()]
    return Blocking(
        method=label_of(method),
        model=str(Spec.parse(model)),
        resolved_model=str(parse_model(model).resolve(graph)),
        sources=graph.ids.take(threat.sources).tolist(),
        edges=threat.cuts_edges,
        blocked=list(zip(*ids, strict=True)) if threat.cuts_edges else ids[0],
        before=float(spreads[0]),
        after=float(spreads[-1]),
        stderr=float(errors[-1]),
        runs=int(runs),
        cost=campaign.spent(picks),
        seconds=seconds,
        steps=_steps(
            graph, campaign, named, saving=spreads[:-1] - spreads[1:], spread=spreads[1:], stderr=errors[1:]
        ),
        _captions=graph.captions,
    )


def _steps(graph: Graph, campaign: Campaign, named: dict[str, Any], **columns: Any) -> pd.DataFrame:
    places = np.arange(1, len(columns["saving"]) + 1)
    steps = pd.DataFrame({"k": places, **named, **columns, "chosen": places <= len(campaign.chosen)})
    return graph.captions.beside(steps)


def check_piece_size(size: object) -> None:
    number = float(size) if isinstance(size, Real) and not isinstance(size, bool) else math.nan
    if not (0 < number < 1 or (number >= 1 and number % 1 == 0)):
        raise InputError(
            f"{option_name('until_largest')} takes a share of the nodes, such as 0.01, or a number of them, "
            f"not {size!r}."
        )


def choose_dismantling(scorer: Scorer, campaign: Campaign, size: float, method: Spec) -> Blocking:
    """Any method but greedy and corehd gives the shortest start of its order that is enough."""
    graph, start = scorer.graph, time.perf_counter()
    limit = int(size) if size >= 1 else max(1, math.floor(size * graph.node_count + 1e-9))
    require_breakable(graph, campaign, limit)
    if method.name in ("greedy", "corehd"):
        effort = BLOCKING_METHODS[method.name].bind(method.arguments).get("effort", 0)
        picks = dismantle(graph, campaign, min(limit, graph.node_count), effort, scorer.random_seed)
    else:
        picks = _whole_order(scorer, campaign, method)
    removed = [*campaign.chosen.tolist(), *picks]
    largest = largest_pieces(graph.ties, removed)
    count = max(len(campaign.chosen), int(np.argmax(largest <= limit)))
    ids, largest = graph.ids.take(removed[:count]), largest[: count + 1]
    return Blocking(
        method=label_of(method),
        model=None,
        resolved_model=None,
        sources=[],
        edges=False,
        blocked=ids.tolist(),
        before=int(largest[0]),
        after=int(largest[-1]),
        stderr=0.0,
        runs=1,
        cost=None,
        seconds=time.perf_counter() - start,
        steps=_steps(graph, campaign, {"node": ids}, saving=largest[:-1] - largest[1:], largest=largest[1:]),
        _captions=graph.captions,
    )


def _whole_order(scorer: Scorer, campaign: Campaign, method: Spec) -> list[int]:
    ties = scorer.graph.ties
    if method.name == "adaptive_degree":
        order = removal_order(ties, ties, campaign, in_core=False)
    elif method.name == "netshield":
        order = np.array(replace(campaign, k=int(campaign.eligible.sum())).fill(ShieldValue(scorer.graph)))
    elif method.name in BLOCKING_METHODS:
        raise InputError(f"{method.name} cannot dismantle a network. Use greedy, corehd or a measure.")
    else:
        order = best_first(scorer.merits(method))
    picks: list[int] = order[campaign.eligible[order]].tolist()
    return picks
