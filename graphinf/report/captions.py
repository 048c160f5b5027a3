"""What each chart shows, in a sentence. It is worked out from the figures that the chart draws, and no others."""

import math
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from graphinf.calibration.against_log import LEARNED, LogEvaluation
from graphinf.calibration.result import Fit
from graphinf.changes.result import Changes
from graphinf.containment.blocking import Blocking
from graphinf.containment.sensors import SensorSet
from graphinf.diffusion.results import Spread
from graphinf.evaluation.against_spread import Evaluation
from graphinf.graph.core import Graph
from graphinf.report.charts.changes import nodes_by_period
from graphinf.report.charts.evaluation import swept_parameter
from graphinf.report.charts.layout import ALL_TIES_AMONG, Layout
from graphinf.report.charts.spread import curve_lines
from graphinf.report.findings import useful_measure
from graphinf.report.wording import amount, first_names, isolated, name_of, told_apart
from graphinf.runtime import percent, plural
from graphinf.runtime.wording import in_series
from graphinf.seeds.picks import outcome_by_k
from graphinf.seeds.selection import SeedSet

_MOST_STRETCHES = 3
_MOSTLY = 0.9


def network(graph: Graph, layout: Layout, *, by_group: bool) -> str:
    shown = len(layout.nodes)
    top = min(ALL_TIES_AMONG, max(2, shown // 3))
    tied, pairs = int((layout.edges.max(axis=1) < top).sum()), top * (top - 1) // 2
    said = (
        "Larger nodes spread further, and a colour is a group"
        if by_group
        else "Larger, redder nodes spread further"
    )
    said += f". Among the top {top}, {tied} of {plural(pairs, 'pair')} {'is' if tied == 1 else 'are'} directly tied."
    if shown < graph.node_count:
        said = f"These {shown} nodes are the best spreaders and their strongest neighbours. {said}"
    if len(layout.edges) < layout.edges_among:
        said += " Of the other ties, only some are drawn."
    if graph.directed:
        said += " Direction is not drawn."
    return said


def movers(changes: Changes) -> str:
    nodes, marks = nodes_by_period(changes)
    if not any(marks):
        return f"The lines are the {plural(len(nodes), 'node')} with the most contacts. None rose or fell clearly."
    counts = {
        did: sum(sign in mark for mark in marks)
        for sign, did in (("▲", "rose most (▲)"), ("▼", "fell most (▼)"))
    }
    return (
        f"The lines are {in_series([f'the {count} that {did}' for did, count in counts.items() if count])}."
    )


def scatter(evaluation: Evaluation) -> str:
    rows, top = evaluation.table, evaluation.top
    names, hits = list(map(isolated, rows["measure"])), [round(share * top) for share in rows["top_overlap"]]
    said = "A dot is a node, and a good measure lines the dots up from bottom left to top right. "
    if useful_measure(evaluation) is None:
        return f"{said}No measure does that here."
    said += f"{names[0]} finds {hits[0]} of the {top} best spreaders"
    if len(rows) == 1:
        return f"{said}."
    return f"{said}; {names[-1]}, with the lowest tau-a (τ), finds {hits[-1]}."


def sweep(swept: Evaluation) -> str:
    name = swept_parameter(swept)
    assert name is not None
    best = swept.table.groupby("model", sort=False).head(1)
    winners = zip(best[name], best["measure"].where(best["tau_a"] > 0, "no measure"), strict=True)
    by_winner = groupby(winners, lambda pair: pair[1])
    stretches = [(isolated(winner), [chance for chance, _ in run]) for winner, run in by_winner]
    if len(stretches) == 1:
        winner, run = stretches[0]
        return f"At every {name} from {run[0]:g} to {run[-1]:g}, {winner} does best."
    if len(stretches) > _MOST_STRETCHES:
        return (
            f"The lead changes hands {len(stretches) - 1} times; on average {isolated(swept.best)} does best."
        )
    parts = [
        f"{winner} at {run[0]:g}" if len(run) == 1 else f"{winner} from {run[0]:g} to {run[-1]:g}"
        for winner, run in stretches
    ]
    return f"The best measure depends on {name}, the chance of infection: {'; '.join(parts)}."


def _ends(ours: SeedSet | Blocking, rival: SeedSet | Blocking, more: str, fewer: str) -> str:
    """Say where the rival's line ends, against ours."""
    own, other = (float(outcome_by_k(each).iloc[-1]) for each in (ours, rival))
    if not abs(own - other) > max(2 * math.hypot(ours.stderr, rival.stderr), 1e-9):
        return f"{amount(other)}, which is about the same"
    shown, against = told_apart(other, own)
    return f"{shown} against {against}, which is {more if other > own else fewer}"


def seed_methods(selections: Sequence[SeedSet]) -> str:
    chosen, *others = selections
    rival = max(others, key=lambda each: outcome_by_k(each).iloc[-1])
    return (
        f"The seeds above come from the method {chosen.method}. The best simpler one, {isolated(rival.method)}, "
        f"reaches {_ends(chosen, rival, 'better', 'worse')}."
    )


def blocking_methods(blockings: Sequence[Blocking]) -> str:
    best, rival = blockings
    return (
        f"Those nodes come from the method {best.method}, for which nothing is proved. {rival.method} takes the best "
        f"connected, one after another, and leaves {_ends(best, rival, 'worse', 'better')}."
    )


def curve(outbreak: Spread) -> str:
    lines = curve_lines(outbreak)
    if outbreak.mean <= len(outbreak.seeds):
        return "Nothing spreads beyond the seeds."
    if len(lines) == 1:
        return "All contacts are in one instant, so it spreads one hop at most."

    def at(row: int) -> str:
        return f"{lines.index.name} {lines.index[row]}"

    if "infected" in lines:
        peak, recovered = int(lines["infected"].argmax()), lines["recovered"]
        said = (
            f"From those seeds, the number infected at once peaks at {at(peak)}, at "
            f"{amount(lines['infected'].iloc[peak])}."
        )
        if (row := int((recovered < _MOSTLY * outbreak.mean).sum())) < len(lines):
            return f"{said} Nine tenths of all who catch it have recovered by {at(row)}."
        return f"{said} By {at(-1)}, {amount(recovered.iloc[-1])} have recovered."
    gained = lines["reached"] - len(outbreak.seeds)
    fastest = int(lines["new"].iloc[1:].argmax()) + 1
    return (
        f"From those seeds, the outbreak grows fastest at {at(fastest)}, by {amount(lines['new'].iloc[fastest])} "
        f"nodes. Nine tenths of its growth is over by {at(int((gained < _MOSTLY * gained.iloc[-1]).sum()))}."
    )


def sensors(graph: Graph, chosen: SensorSet) -> str:
    names = first_names(graph, chosen.sensors)
    return (
        f"Watching {plural(len(chosen.sensors), 'node')} catches {percent(outcome_by_k(chosen).iloc[-1])} of "
        f"outbreaks. Start with {in_series(names)}."
    )


def calibration(fit: Fit) -> str:
    assert fit.calibration is not None
    counts = fit.calibration[["predicted", "observed"]].mul(fit.calibration["exposures"], axis=0)
    sums = counts.groupby(fit.calibration["model"]).sum()

    ratios = (sums["predicted"] / sums["observed"]).reindex(["one_p", "factors"])
    if not np.isfinite(ratios).all():
        return "A true model lies on the diagonal. On held-out items, too little spread to tell."
    one_p, factors = (np.format_float_positional(each, 2, fractional=False, trim="-") for each in ratios)
    return (
        f"A true model lies on the diagonal. On held-out items, one p predicts {one_p} times the adoptions that were "
        f"seen, and sender and receiver factors predict {factors} times."
    )


def leads(judged: LogEvaluation) -> str:
    learned = f" {LEARNED} is the spread under a model that was fitted to the earlier items."
    learned = learned if LEARNED in judged.scores else ""
    if judged.best is None:
        return f"These leads over a node's followers and its past activity may be coincidence.{learned}"
    return (
        "The baselines are a node's followers and its past activity. A measure beats them if its whole interval lies "
        f"right of the line, {'as the red ones do' if judged.clear else 'which none does'}.{learned}"
    )


def degrees(graph: Graph) -> str:
    neighbors = graph.ties.degrees()
    hub = int(neighbors.argmax())
    if neighbors.min() == neighbors[hub]:
        return f"Every node has {plural(int(neighbors[hub]), 'neighbour')}."
    which, median = "node" if neighbors.all() else "node with any ties", np.median(neighbors[neighbors > 0])
    return (
        f"The median {which} has {plural(int(median), 'neighbour')}; {name_of(graph, hub)} has the most, "
        f"{neighbors[hub]:,}."
    )
