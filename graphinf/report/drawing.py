"""What the drawing of the network says to a pointer: each node's scores, and whom it reaches."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import special

from graphinf.diffusion.counting import Counting
from graphinf.diffusion.model import parse_model
from graphinf.report.charts.network import place_nodes
from graphinf.report.charts.style import Canvas
from graphinf.report.findings import Findings
from graphinf.report.wording import amount, number

_MOST_RUNS, _FEWEST_RUNS = 10_000, 200
# Budgets for all drawn nodes together: arcs that outbreaks try, and nodes and arcs that each start prepares.
_ARCS_TRIED = 200_000_000
_ARCS_PREPARED = 100_000_000
LEAST_CHANCE = 0.05
# How often a node may light up any that it reaches less often than that.
_FALSE_LIGHTS = 0.01


def describe_nodes(found: Findings) -> list[dict[str, Any]]:
    """Return a record for each drawn node. `reaches` pairs other drawn nodes with the chance, in percent."""
    graph, nodes = found.graph, found.layout.nodes
    columns = {str(measure): column.to_numpy()[nodes] for measure, column in found.scores.items()}
    records: list[dict[str, Any]] = []
    for at, (node, name) in enumerate(zip(nodes, graph.captions.names_of(graph.ids[nodes]), strict=True)):
        scores = [(measure, number(column[at])) for measure, column in columns.items()]
        records.append({"name": name, "scores": [("simulated spread", amount(found.spreads[node])), *scores]})
    is_certain = parse_model(found.model).is_certain(graph)
    for at, (hits, runs) in enumerate(_outbreaks(found)):
        lit = np.flatnonzero(hits if is_certain else _is_surely_likely(hits, runs))
        records[at]["reaches"] = [[int(i), round(100 * hits[i] / runs)] for i in lit if i != at]
        records[at]["runs"] = None if is_certain else runs
    return records


def _is_surely_likely(hits: Any, runs: int) -> Any:
    """Among hundreds of unlikely nodes, some are often hit by luck. So each must pass a binomial test."""
    return special.bdtrc(hits - 1, runs, LEAST_CHANCE) <= _FALSE_LIGHTS / len(hits)


def _outbreaks(found: Findings) -> Iterator[tuple[Any, int]]:
    """Yield how often each drawn node is hit, and the runs, from the leading nodes that the budget allows.

    The first few get the most runs, since people point at those.
    """
    graph, nodes, model = found.graph, found.layout.nodes, parse_model(found.model)
    arcs = len(graph.out_arcs.indices)
    tried = found.spreads[nodes] * max(arcs / graph.node_count, 1)
    shares = 1 / np.arange(1, len(nodes) + 1)
    most = np.clip(found.evaluation.runs, _FEWEST_RUNS, _MOST_RUNS)
    runs = (
        np.clip(_ARCS_TRIED / 2 * shares / shares.sum() / tried, _FEWEST_RUNS, most).astype(int) // 100 * 100
    )
    count = min(
        int(np.searchsorted(np.cumsum(runs * tried), _ARCS_TRIED)),
        _ARCS_PREPARED // (arcs + graph.node_count),
    )
    nobody, everyone = np.empty(0, np.int32), Counting.of(np.ones(graph.node_count))
    for node, wanted in zip(nodes[: max(count, 1)], runs.tolist(), strict=False):
        totals = model.simulate(
            graph, np.array([node], np.int32), nobody, everyone, wanted, found.random_seed
        )
        yield totals.hits[nodes], totals.runs


def overlay(found: Findings, canvas: Canvas) -> dict[str, Any]:
    """Return where the picture on this canvas has its nodes, in SVG's coordinates."""
    frame, points, radii, _ = place_nodes(found.spreads, found.layout, canvas)
    circles = np.column_stack([points[:, 0], frame[1] - points[:, 1], radii]).round(1)
    return {"size": frame.round(1).tolist(), "circles": circles.tolist()}
