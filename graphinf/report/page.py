"""The report: one HTML page that needs nothing else."""

import base64
import hashlib
import warnings
from collections.abc import Iterator, Mapping
from functools import partial
from importlib import resources
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

from graphinf.analysis import Analysis
from graphinf.evaluation.against_spread import LOW_CEILING, tau_a_ceiling
from graphinf.evaluation.statistics import kind_of_network
from graphinf.io.export.destination import atomic_write
from graphinf.measures import best_first
from graphinf.report import drawing, tables, text
from graphinf.report.charts.evaluation import MOST_DOTS
from graphinf.report.charts.style import format_correlation, label
from graphinf.report.findings import Findings, gather_findings
from graphinf.report.pictures import FULL, PHONE, draw_picks, draw_rankings
from graphinf.report.plan import ReportPlan
from graphinf.runtime import percent, plural, version
from graphinf.runtime.parallel import side_by_side

_LONGEST_TITLE = 120
_LONGEST_MEANING = 800
_LONGEST_ON_CARD = 90


class Card(NamedTuple):
    question: str
    answer: str
    detail: str


def write_page(analysis: Analysis, plan: ReportPlan, title: str, path: Path) -> None:
    stats = analysis.stats()
    has_edges = analysis.graph.edge_count > 0
    content = _content(gather_findings(analysis, plan), stats) if has_edges else _without_edges(stats)
    script = _asset("page.js") + _asset("drawing.js")
    page = _template().render(
        content,
        title=label(title, _LONGEST_TITLE),
        description=analysis.graph.describe(),
        edge_meaning=label(analysis.describe_edge() or "", _LONGEST_MEANING),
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
        "correlation": partial(format_correlation, decimals=3),
        "number": tables.number,
        "percent": "{:.0%}".format,
        "whole": "{:,.0f}".format,
    }
    return environment.from_string(_asset("page.html"))


def _content(found: Findings, stats: Mapping[str, Any]) -> dict[str, Any]:
    # Drawing and compiling each set warnings aside for a while, and on two threads may leave them so.
    with warnings.catch_warnings():
        pictures, drawn_nodes = side_by_side(
            lambda: (draw_rankings(found), drawing.describe_nodes(found)),
            lambda: (found.containment, found.outbreak),
        )
    rows = tables.node_rows(found)
    listed = "Every node" if len(rows) == found.graph.node_count else f"{len(rows):,} leading nodes"
    return {
        "cards": {
            "who": _leader_card(found),
            "trust": _measure_card(found),
            "seed": _seeds_card(found),
            "kind": _network_card(stats),
        },
        "answers": {
            "who": text.who(found),
            "model": text.model(found),
            "table": f"{listed}: spread, and rank by each measure. Choose a heading to sort.",
            "trust": text.trust(found),
            "seed": text.seed(found),
            "stop": text.stop(found),
            "kind": kind_of_network(stats),
        },
        "caveats": found.caveats,
        "log": found.log,
        "pictures": pictures | draw_picks(found),
        "drawn_whole": len(found.layout.nodes) == found.graph.node_count,
        "drawn_nodes": drawn_nodes,
        "least_chance": drawing.LEAST_CHANCE,
        "overlays": {"wide": drawing.overlay(found, FULL), "narrow": drawing.overlay(found, PHONE)},
        "rows": rows,
        "table_pixels": tables.pixels_needed(found),
        "measures": tables.measure_rows(found),
        "best": found.evaluation.best,
        "top": found.evaluation.top,
        "seeds": [
            label(each, _LONGEST_TITLE) for each in found.graph.captions.names_of(found.selections[0].seeds)
        ],
        "blocked": [
            label(name, _LONGEST_TITLE)
            for best in found.containment.blockings[:1]
            for name in found.graph.captions.names_of(best.blocked)
        ],
        "left_out": [*found.left_out, *_not_shown(found, len(rows))],
    }


def _leader_card(found: Findings) -> Card:
    leader = best_first(found.spreads)[0]
    reach = f"reaches {text.amount(found.spreads[leader])} nodes alone"
    if found.spreads.min() == found.spreads.max():
        return Card("Most influential", "All alike", reach)
    if rivals := text.count_rivals(found):
        reach += f", about level with {plural(rivals, 'other')}"
    return Card("Most influential", label(text.name_of(found.graph, leader), _LONGEST_ON_CARD), reach)


def _measure_card(found: Findings) -> Card:
    evaluation = found.evaluation
    if not evaluation.best:
        return Card("Best measure", "None", "nothing to rank")
    tau = f"tau-a {evaluation.table['tau_a'].iloc[0]:.2f}"
    if (ceiling := tau_a_ceiling(found.spreads)) < LOW_CEILING:
        tau += f" of a possible {ceiling:.2f}"
    lead = "clear of the noise" if evaluation.clear else "with no clear lead"
    return Card("Best measure", label(evaluation.best, _LONGEST_ON_CARD), f"{tau}, {lead}")


def _seeds_card(found: Findings) -> Card:
    chosen = found.selections[0]
    share = f"{percent(chosen.spread / found.graph.node_count)} of the network"
    return Card(f"Reach of {plural(len(chosen.seeds), 'seed')}", f"{text.amount(chosen.spread)} nodes", share)


def _network_card(stats: Mapping[str, Any]) -> Card:
    counts = plural(stats["edges"], "edge"), plural(stats["components"], "component")
    unbroken = (each.replace(" ", "\N{NO-BREAK SPACE}") for each in counts)
    return Card("The network", plural(stats["nodes"], "node"), ", ".join(unbroken))


def _not_shown(found: Findings, rows: int) -> Iterator[str]:
    size, layout = found.graph.node_count, found.layout
    if rows < size:
        yield (
            f"The table has {rows:,} of {size:,} nodes: the {tables.MOST_BY_SPREAD} best spreaders and each "
            f"measure's top {tables.MOST_BY_MEASURE}. The command graphinf rank scores them all."
        )
    if len(layout.nodes) < size:
        yield f"The drawing has {len(layout.nodes)} of {size:,} nodes."
    if len(layout.edges) < layout.edges_among:
        yield f"The drawing has {len(layout.edges):,} of the {layout.edges_among:,} ties among its nodes."
    if size > MOST_DOTS:
        yield "The panels of rank against spread show ever fewer nodes down the ranking. Every tau is over all nodes."
    if found.selections[0].memory_limited:
        yield "The search for seeds was cut short to save time. The command graphinf seeds searches further."


def _without_edges(stats: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "cards": {"kind": _network_card(stats)},
        "answers": {
            "who": "Nobody: with no edges, nothing can spread.",
            "model": "If the network should have edges, check which file, label and relationship types were read.",
            "trust": "None, since there is nothing to rank.",
            "seed": "A seed reaches only itself, so any nodes will do.",
            "stop": "There is nothing to stop.",
            "kind": kind_of_network(stats),
        },
        "drawn_whole": True,
        **dict.fromkeys(
            ("caveats", "log", "pictures", "rows", "measures", "seeds", "blocked", "left_out"), ()
        ),
    }
