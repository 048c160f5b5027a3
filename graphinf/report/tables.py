"""The report's tables, as rows for the page."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from graphinf.evaluation.against_spread import workings
from graphinf.evaluation.correlation import Ranking
from graphinf.measures.descriptions import describe
from graphinf.report.charts.style import label
from graphinf.report.findings import Findings
from graphinf.runtime import percent

MOST_BY_SPREAD = 500
MOST_BY_MEASURE = 25
_LONGEST_ID = 200

_FACTS = {
    "nodes": "Nodes",
    "edges": "Edges",
    "mean_degree": "Mean degree",
    "components": "Components",
    "largest_component_size": "Nodes in the largest",
    "clustering": "Mean clustering",
    "assortativity": "Degree assortativity",
    "mean_distance": "Mean distance",
    "diameter": "Diameter",
    "main_core_size": "Nodes in the main core",
    "ltc": "Share tipped by the main core (LTC)",
    "epidemic_threshold": "Epidemic threshold, direction ignored",
}


def number(value: float) -> str:
    """Return a score to three digits, or whole if it is."""
    whole = value == round(value) or abs(value) >= 1000
    return f"{value:,.0f}" if whole and abs(value) < 1e9 else f"{value:.3g}"


def node_rows(found: Findings) -> list[dict[str, Any]]:
    """Return the best spreaders and each measure's favourites, by spread.

    Tied nodes share the better rank. Where they are most of the network, that would flatter them, and is not shown.
    """
    evaluation, spreads = found.evaluation, found.spreads
    order = Ranking(spreads).best_first
    rankings = {name: workings(evaluation).rankings[name] for name in evaluation.table["measure"]}
    favourites = [each.best_first[:MOST_BY_MEASURE] for each in rankings.values()]
    nodes = order[np.isin(order, np.concatenate([order[:MOST_BY_SPREAD], *favourites]))]
    ranks = np.column_stack(
        [each.size + 1 - np.cumsum(each.level_sizes)[each.levels[nodes]] for each in rankings.values()]
    )
    are_tied = np.column_stack(
        [each.level_sizes[each.levels[nodes]] > each.size / 2 for each in rankings.values()]
    )
    scores = evaluation.scores.iloc[nodes][list(rankings)].to_numpy(np.float64)
    ids = found.graph.ids[nodes]
    names = found.graph.captions.names_of(ids)
    return [
        {
            "node": label(names[row], _LONGEST_ID),
            "id": label(ids[row], _LONGEST_ID),
            "spread": float(spreads[node].round(4)),
            "share": spreads[node] / spreads[order[0]],
            "places": list(zip(ranks[row], are_tied[row], scores[row], strict=True)),
        }
        for row, node in enumerate(nodes)
    ]


def pixels_needed(found: Findings) -> int:
    """Return the width of the table of nodes: a name, the spread, and a heading or a score for each measure."""
    # A heading may break after an underscore.
    letters = (
        max(map(len, name.replace("_", "_\n").split("\n"))) for name in found.evaluation.table["measure"]
    )
    return 245 + sum(max(64, round(12 + 8.3 * each)) for each in letters)


def measure_rows(found: Findings) -> list[Any]:
    rows = found.evaluation.table.merge(found.comparison.measures, on="measure")
    questions = {spec.column: describe(spec.name).question for spec in workings(found.evaluation).plan.specs}
    return rows.assign(question=rows["measure"].map(questions)).to_dict("records")


def facts(stats: Mapping[str, Any]) -> dict[str, str]:
    hedges = {"mean_distance": "about ", "diameter": "at least "} if stats["distances_sampled"] else {}
    names = _FACTS | ({"mean_degree": "Mean in- or out-degree"} if stats["directed"] else {})
    shown = {}
    for key, name in names.items():
        if stats[key] is not None:
            value = percent(stats[key]) if key == "ltc" else number(stats[key])
            shown[name] = hedges.get(key, "") + value.replace("-", "−")
    return shown
