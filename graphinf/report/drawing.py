"""What the drawing of the network says to a pointer: each node's scores, and whom it reaches."""

from typing import Any

import numpy as np

from graphinf.diffusion.counting import Counting
from graphinf.diffusion.model import parse_model
from graphinf.report import tables, text
from graphinf.report.charts.network import place_nodes
from graphinf.report.charts.style import Canvas, label
from graphinf.report.findings import Findings

_MOST_RUNS, _FEWEST_RUNS = 200, 20
# Budgets for all drawn nodes together: arcs that outbreaks try, and nodes and arcs that each start prepares.
_ARCS_TRIED = 50_000_000
_ARCS_PREPARED = 100_000_000
LEAST_CHANCE = 0.05
_LONGEST_NAME = 200


def describe_nodes(found: Findings) -> list[dict[str, Any]]:
    """Return a record for each drawn node. `reaches` pairs other drawn nodes with the chance, in percent."""
    graph, nodes, scores = found.graph, found.layout.nodes, found.evaluation.scores
    columns = {str(measure): column.to_numpy()[nodes] for measure, column in scores.items()}
    chances = _chances(found)
    records = []
    for at, (node, name) in enumerate(zip(nodes, graph.captions.names_of(graph.ids[nodes]), strict=True)):
        own = {"spread": text.amount(found.spreads[node])}
        own |= {measure: tables.number(column[at]) for measure, column in columns.items()}
        others = np.flatnonzero(chances[at] >= LEAST_CHANCE) if at < len(chances) else None
        reaches = (
            None if others is None else [[int(i), round(100 * chances[at, i])] for i in others if i != at]
        )
        records.append({"name": label(name, _LONGEST_NAME), "scores": list(own.items()), "reaches": reaches})
    return records


def _chances(found: Findings) -> Any:
    """Return a row for each of the leading nodes that the budget allows: its chance to reach each drawn node."""
    graph, nodes, model = found.graph, found.layout.nodes, parse_model(found.model)
    arcs = len(graph.out_arcs.indices)
    tried = np.cumsum(found.spreads[nodes]) * max(arcs / graph.node_count, 1)
    count = min(
        int(np.searchsorted(tried * _FEWEST_RUNS, _ARCS_TRIED)), _ARCS_PREPARED // (arcs + graph.node_count)
    )
    count = int(np.clip(count, 1, len(nodes)))
    runs = int(np.clip(_ARCS_TRIED / tried[count - 1], _FEWEST_RUNS, _MOST_RUNS))
    nobody, rows = np.empty(0, np.int32), []
    everyone = Counting.of(np.ones(graph.node_count))
    for node in nodes[:count]:
        totals = model.simulate(graph, np.array([node], np.int32), nobody, everyone, runs, found.random_seed)
        rows.append(totals.hits[nodes] / totals.runs)
    return np.array(rows)


def overlay(found: Findings, canvas: Canvas) -> dict[str, Any]:
    """Return where the picture on this canvas has its nodes, in SVG's coordinates."""
    frame, points, radii, _ = place_nodes(found.spreads, found.layout, canvas)
    circles = np.column_stack([points[:, 0], frame[1] - points[:, 1], radii]).round(1)
    return {"size": frame.round(1).tolist(), "circles": circles.tolist()}
