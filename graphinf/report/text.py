"""What the report says, in words that are worked out from the findings."""

import math
from itertools import groupby

import numpy as np

from graphinf.calibration.against_log import LogEvaluation
from graphinf.calibration.result import MODEL_NAMES, Fit
from graphinf.containment.blocking import Blocking
from graphinf.containment.sensors import SensorSet
from graphinf.diffusion.model import parse_model
from graphinf.evaluation.against_spread import workings
from graphinf.evaluation.verdicts import with_error
from graphinf.graph.core import Graph
from graphinf.measures import best_first, merge_near_ties
from graphinf.report.charts.evaluation import swept_parameter
from graphinf.report.charts.style import label
from graphinf.report.findings import Findings
from graphinf.runtime import as_flag, percent, plural
from graphinf.runtime.wording import in_series

_LONGEST_NAME = 60
_MOST_STRETCHES = 3
_LEVEL_WITHIN = 0.01


def amount(value: float) -> str:
    """Return a mean number of nodes, to about three digits."""
    decimals = 0 if value >= 100 or value == round(value) else 1 if value >= 10 else 2
    return f"{value:,.{decimals}f}"


def name_of(graph: Graph, position: int) -> str:
    """A number needs a word in front of it, to read as a name."""
    name = label(graph.name_of(position), _LONGEST_NAME)
    return f"node {name}" if name.isdigit() else name


def count_rivals(found: Findings) -> int:
    """Count the nodes that are level with the leader, or too close to it for the simulation to separate."""
    spreads = merge_near_ties(found.spreads)
    level = int((spreads == spreads.max()).sum()) - 1
    if level or workings(found.evaluation).leader_is_clear:
        return level
    return max(1, int((spreads >= (1 - _LEVEL_WITHIN) * spreads.max()).sum()) - 1)


def who(found: Findings) -> str:
    graph, spreads = found.graph, found.spreads
    first, *others = best_first(spreads)[:3]
    reach = f"{amount(spreads[first])} of {plural(graph.node_count, 'node')}"
    merged = merge_near_ties(spreads)
    level = int((merged == merged[first]).sum())
    if level == graph.node_count:
        return f"No node stands out: each reaches {reach}."
    name = name_of(graph, first)
    name = name.capitalize() if name == f"node {graph.name_of(first)}" else name
    median = f"the median node reaches {amount(float(np.median(spreads)))}"
    if level > 1:
        return f"{name} and {plural(level - 1, 'other')} spread furthest, each reaching {reach}; {median}."
    if (close := count_rivals(found)) > 1:
        names = in_series([name_of(graph, each) for each in (first, *others)])
        return (
            f"No one node leads: {close + 1:,} are within {_LEVEL_WITHIN:.0%} of each other, headed by {names}. "
            f"Each reaches about {reach} on average; {median}."
        )
    followers = in_series([f"{name_of(graph, each)} ({amount(spreads[each])})" for each in others])
    doubt = " The first two are too close for the simulation to separate." if close else ""
    return f"{name} spreads furthest, reaching {reach} on average. Next: {followers}; {median}.{doubt}"


def model(found: Findings) -> str:
    parsed, graph = parse_model(found.model), found.graph
    runs = "" if parsed.is_certain(graph) else f", {found.evaluation.runs:,} times from each node"
    said = f"Spread is simulated with {parsed.resolve(graph)}{runs}: {parsed.describe(graph)}."
    if found.log and found.log.model_is_used:
        said += " This model was fitted to the log."
    if graph.directed and graph.stated_flow is None:
        said += " An arc u→v is taken to mean that u influences v. "
        said += f"If it means that u follows v, say {as_flag('flow', 'against')}."
    elif graph.directed:
        said += f" Influence runs {graph.flow} the arcs."
    return said


def network(found: Findings) -> str:
    graph, layout = found.graph, found.layout
    shown = len(layout.nodes)
    top = min(10, max(2, shown // 3))
    tied = graph.ties.pattern()[layout.nodes[:top]][:, layout.nodes[:top]].nnz // 2
    pairs = top * (top - 1) // 2
    close = ", so they tend to reach the same nodes" if pairs > 1 and tied > 0.4 * pairs else ""
    said = (
        f"Larger, redder nodes spread further. Among the top {top}, {tied} of "
        f"{plural(pairs, 'pair')} {'is' if tied == 1 else 'are'} directly tied{close}."
    )
    if shown < graph.node_count:
        said = f"These {shown} nodes are the best spreaders and their strongest neighbours. {said}"
    if len(layout.edges) < layout.edges_among:
        said += " Only some ties are drawn."
    if graph.directed:
        said += " Direction is not drawn."
    return said


def trust(found: Findings) -> str:
    evaluation, said = found.evaluation, [found.evaluation.verdict]
    reach = evaluation.table.set_index("measure")["top_spread"]
    if evaluation.best and reach.max() > 1.1 * reach[evaluation.best]:
        said.append(
            f"If only the top matters, prefer {reach.idxmax()}: its best {evaluation.top} reach "
            f"{amount(reach.max())} each, against {amount(reach[evaluation.best])}."
        )
    if found.sweep.clear and found.sweep.best != evaluation.best:
        said.append(f"Over a range of chances of infection, {found.sweep.best} does best on average.")
    if found.twins is not None:
        said.append(found.twins)
    return " ".join(said)


def scatter(found: Findings) -> str:
    rows, top = found.evaluation.table, found.evaluation.top
    names, hits = rows["measure"].tolist(), [round(share * top) for share in rows["top_overlap"]]
    said = (
        "A dot is a node, and a good measure lines the dots up from bottom left to top right. "
        f"{names[0]} finds {hits[0]} of the {top} best spreaders"
    )
    if len(rows) == 1:
        return f"{said}."
    return f"{said}; {names[-1]}, with the lowest tau-a (τ), finds {hits[-1]}."


def sweep(found: Findings) -> str:
    name = swept_parameter(found.sweep)
    assert name is not None
    chances = found.sweep.table.groupby("model", sort=False)[name].first()
    winners = zip(chances, found.sweep.verdicts["best"].fillna("no measure"), strict=True)
    by_winner = groupby(winners, lambda pair: pair[1])
    stretches = [(winner, [chance for chance, _ in run]) for winner, run in by_winner]
    if len(stretches) == 1:
        winner, run = stretches[0]
        return f"At every {name} from {run[0]:g} to {run[-1]:g}, {winner} does best."
    if len(stretches) > _MOST_STRETCHES:
        return f"The lead changes hands {len(stretches) - 1} times; on average {found.sweep.best} does best."
    parts = [
        f"{winner} at {run[0]:g}" if len(run) == 1 else f"{winner} from {run[0]:g} to {run[-1]:g}"
        for winner, run in stretches
    ]
    return f"The best measure depends on {name}, the chance of infection: {'; '.join(parts)}."


def seed(found: Findings) -> str:
    chosen, size = found.selections[0], found.graph.node_count
    said = (
        f"Seeding the {plural(len(chosen.seeds), 'node')} below reaches "
        f"{with_error(chosen.spread, chosen.stderr)} nodes, {percent(chosen.spread / size)} of the network."
    )
    if len(chosen.seeds) > 1:
        gains = chosen.steps["gain"]
        said += f" The first seed brings {amount(gains.iloc[0])}, and the last adds {amount(gains.iloc[-1])}."
    if chosen.guarantee and chosen.confidence:
        said += (
            f" With {chosen.confidence:.0%} confidence, that total is at least {math.floor(100 * chosen.guarantee)}% "
            "of what the best such set could reach."
        )
    return said


def seed_methods(found: Findings) -> str:
    chosen, *others = found.selections
    rival = max(others, key=lambda each: each.spread)
    said = (
        "The seeds above come from the method auto. "
        f"The best simpler one, {rival.method}, reaches {amount(rival.spread)}"
    )
    gap = chosen.spread - rival.spread
    if not abs(gap) > 2 * math.hypot(chosen.stderr, rival.stderr):
        return f"{said}: about as many."
    return f"{said}: {percent(abs(gap) / chosen.spread)} {'fewer' if gap > 0 else 'more'}."


def curve(found: Findings) -> str:
    by_step, count = found.outbreak.curve, len(found.outbreak.seeds)
    gained = by_step["reached"] - count
    if gained.iloc[-1] <= 0:
        return "Nothing spreads beyond the seeds."
    if len(by_step) == 1:
        return "All contacts are in one instant, so it spreads one hop at most."

    def at(row: int) -> str:
        return f"{by_step.index.name} {by_step.index[row]}"

    # The figure of an epidemic has other lines, and the sentence keeps to those.
    if "recovered" in by_step and by_step["recovered"].iloc[-1] >= 0.9 * by_step["reached"].iloc[-1]:
        peak, recovered = int(by_step["infected"].argmax()), by_step["recovered"]
        return (
            f"From those seeds, the number infected at once peaks at {at(peak)}, at "
            f"{amount(by_step['infected'].iloc[peak])}. Nine tenths of all who catch it have recovered by "
            f"{at(int((recovered < 0.9 * by_step['reached'].iloc[-1]).sum()))}."
        )
    fastest = int(by_step["new"].iloc[1:].argmax()) + 1
    mostly = int((gained < 0.9 * gained.iloc[-1]).sum())
    return (
        f"From those seeds, the outbreak grows fastest at {at(fastest)}, by {amount(by_step['new'].iloc[fastest])} "
        f"nodes. Nine tenths of its growth is over by {at(mostly)}."
    )


def stop(found: Findings) -> str:
    if not found.containment.blockings:
        return found.containment.refusal
    best = found.containment.blockings[0]
    return (
        f"An outbreak from a random node reaches {amount(best.before)} on average. With the "
        f"{plural(len(best.blocked), 'node')} below immune, it reaches {with_error(best.after, best.stderr)}."
    )


def blocking_methods(blockings: list[Blocking]) -> str:
    best, rival = blockings
    return (
        f"Those nodes come from the method greedy, for which nothing is proved. Taking the best connected, one after "
        f"another, leaves {with_error(rival.after, rival.stderr)}, against {amount(best.after)}."
    )


def sensors(graph: Graph, chosen: SensorSet) -> str:
    names = [name_of(graph, int(each)) for each in graph.locate(chosen.sensors[:3])]
    return (
        f"Watching {plural(len(chosen.sensors), 'node')} catches {percent(chosen.detection)} of outbreaks. "
        f"Start with {in_series(names)}."
    )


def calibration(fit: Fit) -> str:
    ratios = {name: f"{(fit.held_out or {})[name]['predicted_over_seen']:.2g}" for name in MODEL_NAMES}
    return (
        f"A true model lies on the diagonal. On held-out items, one p predicts {ratios['one_p']} times the successes "
        f"seen, the factors {ratios['factors']} times, and the default, p=0.1, {ratios['default']} times."
    )


def leads(judged: LogEvaluation) -> str:
    if judged.best is None:
        return "These leads over a node's followers and its past activity may be coincidence."
    return (
        "The baselines are a node's followers and its past activity. A measure beats them if its whole interval lies "
        f"right of the line, {'as the red ones do' if judged.clear else 'which none does'}."
    )


def degrees(graph: Graph) -> str:
    neighbors = graph.ties.degrees()
    hub = int(neighbors.argmax())
    if neighbors.min() == neighbors[hub]:
        return f"Every node has {plural(int(neighbors[hub]), 'neighbour')}."
    return (
        f"The median node has {plural(int(np.median(neighbors)), 'neighbour')}; {name_of(graph, hub)} has the most, "
        f"{neighbors[hub]:,}."
    )
