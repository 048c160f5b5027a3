"""The report: one HTML page that needs nothing else."""

import base64
import hashlib
import warnings
from collections.abc import Iterator, Mapping
from functools import partial
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2

from graphinf.analysis import Analysis
from graphinf.evaluation.statistics import kind_of_network
from graphinf.io.export.destination import atomic_write
from graphinf.report import drawing, served, summary, tables, text
from graphinf.report.charts.evaluation import MOST_DOTS
from graphinf.report.charts.names import label, one_line
from graphinf.report.charts.style import format_correlation
from graphinf.report.commands import commands
from graphinf.report.findings import Findings, gather_findings, useful_measure
from graphinf.report.pictures import FULL, PHONE, draw_picks, draw_rankings
from graphinf.report.plan import ReportPlan
from graphinf.report.ranking import MOST_ROWS, tabulate_nodes
from graphinf.report.wording import amount, as_html, simulated_under
from graphinf.runtime import percent, version
from graphinf.runtime.parallel import side_by_side

_LONGEST_MEANING = 800
_SCRIPTS = ("search.js", "ranking.js", "drawing.js")


def write_page(analysis: Analysis, plan: ReportPlan, title: str, path: Path) -> None:
    stats = analysis.stats()
    content = _without_edges(stats)
    if analysis.graph.edge_count:
        found = gather_findings(analysis, plan)
        content = _content(found, stats)
        content["commands"] = list(commands(found, plan, is_stored=analysis.stored is not None))
    script = "".join(map(_asset, _SCRIPTS))
    page = _template().render(
        content,
        title=one_line(title),
        description=analysis.graph.describe(),
        edge_meaning=label(analysis.describe_edge() or "", _LONGEST_MEANING),
        facts=tables.facts(stats),
        observed={
            "log": summary.IN_THE_LOG,
            "times": summary.IN_THE_TIMES,
            "network": summary.IN_THE_NETWORK,
        },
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
        loader=jinja2.FunctionLoader(_asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "amount": amount,
        "correlation": partial(format_correlation, decimals=3),
        "one_line": one_line,
        "percent": percent,
        "prose": as_html,
        "whole": "{:,.0f}".format,
    }
    return environment.get_template("page.html")


def _content(found: Findings, stats: Mapping[str, Any]) -> dict[str, Any]:
    # Drawing and compiling each set warnings aside for a while, and on two threads may leave them so.
    with warnings.catch_warnings():
        pictures, drawn_nodes, table = side_by_side(
            lambda: (draw_rankings(found), drawing.describe_nodes(found), tabulate_nodes(found)),
            lambda: (found.containment, found.outbreak),
        )
    graph, trend = found.graph, found.trend
    return {
        "summary": list(summary.answers(found)),
        "simulated": simulated_under(found.model),
        "swept": found.sweep and f"Simulated under the model {found.model.name}, with its chance varied",
        "answers": {
            "who": text.who(found),
            "model": text.model(found),
            "rising": trend and text.rising(graph, trend),
            "about_rising": trend and text.about_rising(trend),
            "trust": text.trust(found),
            "seed": text.seed(found),
            "missed": None if found.groups is None else served.least_served(found)[1],
            "stop": text.stop(found),
            "kind": kind_of_network(stats),
        },
        "caveats": found.caveats,
        "log": found.log,
        "pictures": pictures | draw_picks(found),
        "drawn_whole": len(found.layout.nodes) == graph.node_count,
        "drawn_nodes": drawn_nodes,
        "legend": served.legend(found),
        "least_chance": drawing.LEAST_CHANCE,
        "overlays": {"wide": drawing.overlay(found, FULL), "narrow": drawing.overlay(found, PHONE)},
        "table": table,
        "rows_shown": min(MOST_ROWS, len(table.ids)),
        "movers": tables.mover_rows(found),
        "groups": served.group_rows(found),
        "measures": tables.measure_rows(found),
        "best": useful_measure(found.evaluation),
        "top": found.evaluation.top,
        "seeds": graph.captions.names_of(found.selections[0].seeds),
        "blocked": [
            name for best in found.containment.blockings[:1] for name in graph.captions.names_of(best.blocked)
        ],
        "left_out": [*found.left_out, *_not_shown(found, len(table.ids))],
    }


def _not_shown(found: Findings, rows: int) -> Iterator[str]:
    size, layout = found.graph.node_count, found.layout
    if rows < size:
        yield (
            f"The table and its download have the {rows:,} best spreaders of {size:,} nodes. The command graphinf "
            "rank scores them all."
        )
    if len(layout.nodes) < size:
        yield f"The drawing has {len(layout.nodes)} of {size:,} nodes."
    if len(layout.edges) < layout.edges_among:
        yield f"The drawing has {len(layout.edges):,} of the {layout.edges_among:,} ties among its nodes."
    if (
        found.trend
        and max(map(len, (found.trend.changes.risers, found.trend.changes.fallers))) > tables.MOST_MOVERS
    ):
        yield f"Of those who rose or fell, only the first {tables.MOST_MOVERS} each way are listed."
    if found.groups is not None and found.groups.count > served.MOST_GROUPS:
        yield f"Of {found.groups.counted(found.groups.count)}, only the {served.MOST_GROUPS} largest are listed."
    if size > MOST_DOTS:
        yield "The panels of rank against spread show ever fewer nodes down the ranking. Every tau is over all nodes."
    if found.selections[0].memory_limited:
        yield "The search for seeds was cut short to save time. Without its bound on memory, it searches further."


def _without_edges(stats: Mapping[str, Any]) -> dict[str, Any]:
    absent = ["summary", "simulated", "swept", "caveats", "log", "pictures", "table", "measures", "seeds"]
    absent += ["blocked", "left_out", "commands"]
    return {
        "answers": {
            "who": "Nobody: with no edges, nothing can spread.",
            "model": "If the network should have edges, check which file, label and relationship types were read.",
            "rising": None,
            "trust": "None, since there is nothing to rank.",
            "seed": "A seed reaches only itself, so any nodes will do.",
            "missed": None,
            "stop": "There is nothing to stop.",
            "kind": kind_of_network(stats),
        },
        "drawn_whole": True,
        **dict.fromkeys(absent, ""),
    }
