"""The answer that opens each section of a report, in words that are worked out from the findings."""

import math

import numpy as np

from graphinf.diffusion.model import parse_model
from graphinf.evaluation.verdicts import with_error
from graphinf.graph.core import Graph
from graphinf.report.findings import Findings
from graphinf.report.observed import Trend
from graphinf.report.wording import amount, capitalized, isolated, name_of, told_apart
from graphinf.runtime import as_flag, percent, plural
from graphinf.runtime.wording import in_series


def leader(found: Findings) -> str:
    graph, spreads = found.graph, found.spreads
    best = [name_of(graph, each) for each in found.by_spread.best_first[:3]]
    name, reach = capitalized(best[0]), f"{amount(spreads.max())} of {plural(graph.node_count, 'node')}"
    level, close = int(found.by_spread.level_sizes[-1]), found.rivals
    if level == graph.node_count:
        return f"No node stands out: each reaches {reach}."
    if level > 1:
        return f"{name} and {plural(level - 1, 'other')} spread furthest, each reaching {reach}."
    if close > 1:
        return (
            f"No one node leads: the simulation cannot separate the best {close + 1:,}, such as {in_series(best)}. "
            f"They reach up to {reach} on average."
        )
    doubt = f" {capitalized(best[1])} is too close for the simulation to separate." if close else ""
    return f"{name} spreads furthest, reaching {reach} on average.{doubt}"


def who(found: Findings) -> str:
    spreads, said = found.spreads, leader(found)
    if spreads.min() == spreads.max():
        return said
    median = f"median node reaches {amount(float(np.median(spreads)))}."
    if found.rivals > 1:
        return f"{said} The {median}"
    others = [
        f"{name_of(found.graph, each)} with {amount(spreads[each])}"
        for each in found.by_spread.best_first[1:3]
    ]
    return f"{said} Next: {in_series(others)}; the {median}"


def model(found: Findings) -> str:
    parsed, graph = parse_model(found.model), found.graph
    runs = "" if parsed.is_certain(graph) else f", {found.evaluation.runs:,} times from each node"
    resolved = parsed.resolve(graph).given.items()
    defaults = ", ".join(
        f"{key} {value}" for key, value in resolved if found.model.given.get(key, "auto") == "auto"
    )
    name = isolated(found.model) + (f" ({defaults})" if defaults else "")
    said = f"Spread is simulated with {name}{runs}: {parsed.describe(graph)}."
    if found.model_is_fitted:
        said += " This model was fitted to the log."
    else:
        said += " This model is assumed, and was not fitted to anything that spread."
    if graph.contacts is not None and not parsed.follows_time:
        said += f" It ignores the order of contacts, which {as_flag('model', 'temporal')} follows."
    if graph.directed and graph.stated_flow is None:
        said += " An arc u→v is taken to mean that u influences v. "
        said += f"If it means that u follows v, say {as_flag('flow', 'against')}."
    elif graph.directed:
        said += f" Influence runs {graph.flow} the arcs."
    return said


def rising(graph: Graph, trend: Trend) -> str:
    changes, periods = trend.changes, trend.periods
    verb = "receives" if graph.directed and graph.flow == "against" else "makes"
    moved = [
        f"{plural(len(table), 'node')} {did}"
        for table, did in ((changes.risers, "rose"), (changes.fallers, "fell"))
        if len(table)
    ]
    return (
        f"By the contacts that each node {verb}, {in_series(moved) or 'nobody rose or fell'} beyond the noise, over "
        f"{len(periods.filled):,} periods of {trend.period} from {periods.name(periods.filled[0])}."
    )


def about_rising(trend: Trend) -> str:
    said = "Moves are judged against the traffic overall, so a node can rise while its count drops."
    return said if trend.periods.is_last_whole else f"{said} The data end before the last period does."


def trust(found: Findings) -> str:
    evaluation, said = found.evaluation, [found.evaluation.verdict]
    if found.log:
        said.insert(0, "This holds only if the model is true; the log may favour another.")
    reach = evaluation.table.set_index("measure")["top_spread"]
    if evaluation.best and reach.max() > 1.1 * reach[evaluation.best]:
        said.append(
            f"If only the top matters, prefer {isolated(reach.idxmax())}: its best {evaluation.top} reach "
            f"{amount(reach.max())} each, against {amount(reach[evaluation.best])}."
        )
    if found.sweep and found.sweep.clear and found.sweep.best != evaluation.best:
        said.append(
            f"Over a range of chances of infection, {isolated(found.sweep.best)} does best on average."
        )
    if found.twins is not None:
        said.append(found.twins)
    return " ".join(said)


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
    if missed := int((found.outbreak.probability == 0).sum()):
        runs = found.outbreak.runs
        said += f" The seeds miss {plural(missed, 'node')}" + (
            f" in all of {runs:,} runs." if runs > 1 else "."
        )
    return said


def stop(found: Findings) -> str:
    if parse_model(found.model).follows_time:
        return f"Over dated contacts, that needs known sources. Name them in graphinf block {as_flag('sources')}."
    if not found.containment.blockings:
        return found.containment.refusal
    best = found.containment.blockings[0]
    before, after = told_apart(best.before, best.after)
    if error := round(best.stderr, len(after.partition(".")[2])):
        after += f" ± {error:,g}"
    return (
        f"An outbreak from a random node reaches {before} on average. With the "
        f"{plural(len(best.blocked), 'node')} below immune, it reaches {after}."
    ) + (" One that would start at an immune node counts as 0." if best.after < 1 else "")
