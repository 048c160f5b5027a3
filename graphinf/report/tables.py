"""The report's small tables, as rows for the page."""

from collections.abc import Mapping
from typing import Any

from graphinf.measures.descriptions import describe
from graphinf.report.findings import Findings
from graphinf.report.wording import amount, isolated, number
from graphinf.runtime import percent

MOST_MOVERS = 5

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


def mover_rows(found: Findings) -> list[dict[str, Any]]:
    if found.trend is None:
        return []
    changes, periods = found.trend.changes, found.trend.periods
    return [
        {
            "name": f"{mark} {isolated(name)}",
            "since": periods.name(int(periods.labels.searchsorted(row["period"]))),
            **{side: amount(row[side]) for side in ("before", "after")},
        }
        for mark, table in (("▲", changes.risers.head(MOST_MOVERS)), ("▼", changes.fallers.head(MOST_MOVERS)))
        for name, row in zip(
            found.graph.captions.names_of(table["node"]), table.to_dict("records"), strict=True
        )
    ]


def measure_rows(found: Findings) -> list[Any]:
    rows = found.evaluation.table.merge(found.comparison.measures, on="measure")
    return rows.assign(question=[question_of(found, each) for each in rows["measure"]]).to_dict("records")


def question_of(found: Findings, measure: str) -> str:
    return describe(found.specs[list(found.scores).index(measure)].name).question


def facts(stats: Mapping[str, Any]) -> dict[str, str]:
    hedges = {"mean_distance": "about ", "diameter": "at least "} if stats["distances_sampled"] else {}
    names = _FACTS | ({"mean_degree": "Mean in- or out-degree"} if stats["directed"] else {})
    shown = {}
    for key, name in names.items():
        if stats[key] is not None:
            value = percent(stats[key]) if key == "ltc" else number(stats[key])
            shown[name] = hedges.get(key, "") + value.replace("-", "−")
    return shown
