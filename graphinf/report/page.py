"""The report: one HTML page that needs nothing else."""

import base64
import hashlib
import math
from collections.abc import Mapping
from importlib import resources
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

from graphinf.analysis import Analysis
from graphinf.evaluation.correlation import Ranking
from graphinf.io.export.destination import atomic_write
from graphinf.measures import best_first
from graphinf.report import tables, text
from graphinf.report.charts.evaluation import MOST_DOTS
from graphinf.report.charts.layout import Sketch, sketch
from graphinf.report.charts.style import label
from graphinf.report.findings import Findings, ReportRequest, investigate
from graphinf.report.pictures import pictures
from graphinf.runtime import percent, plural, version

_LONGEST_TITLE = 120
_LONGEST_ON_CARD = 28
_LOW_CEILING = 0.8


class Card(NamedTuple):
    question: str
    answer: str
    detail: str


def write_page(analysis: Analysis, request: ReportRequest, title: str, path: Path) -> None:
    stats = analysis.stats()
    content = (
        _content(investigate(analysis, request), stats)
        if analysis.graph.edge_count
        else _without_edges(stats)
    )
    script = _asset("page.js")
    page = _template().render(
        content,
        title=label(title, _LONGEST_TITLE),
        description=analysis.graph.describe(),
        facts=tables.facts(stats),
        random_seed=analysis.random_seed,
        version=version(),
        style=_asset("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    with atomic_write(path) as temporary:
        temporary.write_bytes(page.encode(errors="replace"))


def _asset(name: str) -> str:
    return resources.files("graphinf.report").joinpath("templates", name).read_text("utf-8")


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {
        "amount": text.amount,
        "correlation": lambda value: "–" if math.isnan(value) else f"{value:z.3f}".replace("-", "−"),
        "number": tables.number,
        "percent": "{:.0%}".format,
        "whole": "{:,.0f}".format,
    }
    return environment.from_string(_asset("page.html"))


def _content(found: Findings, stats: Mapping[str, Any]) -> dict[str, Any]:
    part = sketch(found.graph, found.evaluation.spreads.iloc[:, 0].to_numpy())
    rows = tables.node_rows(found)
    listed = "Every node" if len(rows) == found.graph.node_count else f"{len(rows):,} leading nodes"
    return {
        "cards": _cards(found, stats),
        "answers": {
            "who": text.who(found),
            "model": text.model(found),
            "table": f"{listed}: spread, and rank by each measure. Choose a heading to sort.",
            "trust": text.trust(found),
            "seed": text.seed(found),
            "kind": text.kind(stats),
        },
        "pictures": pictures(found, part),
        "rows": rows,
        "measures": tables.measure_rows(found),
        "best": found.evaluation.best,
        "top": found.evaluation.top,
        "seeds": [label(each, _LONGEST_TITLE) for each in found.selections[0].seeds],
        "left_out": [*found.left_out, *_not_shown(found, part, len(rows))],
    }


def _cards(found: Findings, stats: Mapping[str, Any]) -> dict[str, Card]:
    evaluation, chosen = found.evaluation, found.selections[0]
    spreads = evaluation.spreads.iloc[:, 0]
    leader, rivals = best_first(spreads)[0], text.rivals(found)
    lead = "clear of the noise" if evaluation.clear else "with no clear lead"
    truth = Ranking(spreads.to_numpy())
    ceiling = truth.untied_pairs / truth.pairs
    out_of = f" of a possible {ceiling:.2f}" if ceiling < _LOW_CEILING else ""
    return {
        "who": Card(
            "Most influential",
            label(text.name_of(found.graph, leader), _LONGEST_ON_CARD)
            if spreads.nunique() > 1
            else "All alike",
            f"reaches {text.amount(spreads.iloc[leader])} nodes alone"
            + (f", about level with {plural(rivals, 'other')}" if rivals and spreads.nunique() > 1 else ""),
        ),
        "trust": Card(
            "Best measure",
            label(evaluation.best or "None", _LONGEST_ON_CARD),
            f"tau-a {evaluation.table['tau_a'].iloc[0]:.2f}{out_of}, {lead}"
            if evaluation.best
            else "nothing to rank",
        ),
        "seed": Card(
            f"Reach of {plural(len(chosen.seeds), 'seed')}",
            f"{text.amount(chosen.spread)} nodes",
            f"{percent(chosen.spread / stats['nodes'])} of the network",
        ),
        "kind": _network_card(stats),
    }


def _network_card(stats: Mapping[str, Any]) -> Card:
    counts = plural(stats["edges"], "edge"), plural(stats["components"], "component")
    unbroken = (each.replace(" ", "\N{NO-BREAK SPACE}") for each in counts)
    return Card("The network", plural(stats["nodes"], "node"), ", ".join(unbroken))


def _not_shown(found: Findings, part: Sketch, rows: int) -> list[str]:
    size = found.graph.node_count
    said = [
        (
            rows < size,
            f"The table has {rows:,} of {size:,} nodes: the {tables.MOST_BY_SPREAD} best spreaders and each "
            f"measure's top {tables.MOST_BY_MEASURE}. The command graphinf rank scores them all.",
        ),
        (len(part.nodes) < size, f"The drawing has {len(part.nodes)} of {size:,} nodes."),
        (
            len(part.edges) < part.edges_among,
            f"The drawing has {len(part.edges):,} of the {part.edges_among:,} ties among its nodes.",
        ),
        (
            size > MOST_DOTS,
            "The panels of rank against spread show ever fewer nodes down the ranking. Every tau is over all nodes.",
        ),
        (
            found.selections[0].memory_limited,
            "The search for seeds was cut short to save time. The command graphinf seeds searches further.",
        ),
    ]
    return [sentence for applies, sentence in said if applies]


def _without_edges(stats: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "cards": {"kind": _network_card(stats)},
        "answers": {
            "who": "Nobody: with no edges, nothing can spread.",
            "model": "If the network should have edges, check which file, label and relationship types were read.",
            "trust": "None, since there is nothing to rank.",
            "seed": "A seed reaches only itself, so any nodes will do.",
            "kind": text.kind(stats),
        },
        **dict.fromkeys(("pictures", "rows", "measures", "seeds", "left_out"), ()),
    }
