"""The report's figures, as images that sit inside the page."""

import base64
import io
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from matplotlib.figure import Figure

from graphinf.presentation import present
from graphinf.report import captions
from graphinf.report.charts import changes, comparison, evaluation, logs, network, spread
from graphinf.report.charts.figures import disable_math, write_figure
from graphinf.report.charts.style import Canvas
from graphinf.report.findings import Findings
from graphinf.report.served import node_colors

FULL, _HALF, PHONE = (Canvas(inches, titled=False) for inches in (9.2, 4.3, 3.7))
_PAGE_FONTS = "font-family: system-ui, -apple-system, Roboto, Arial, sans-serif"


@dataclass(frozen=True)
class Picture:
    """`narrow` takes the place of a full-width `image` on a phone."""

    sentence: str
    image: str
    narrow: str | None = None


def draw_rankings(found: Findings) -> dict[str, Picture]:
    """Return the pictures that need no picks, each under the name by which the template places it."""
    graph, layout = found.graph, found.layout
    drawing = partial(network.draw_network, colors=node_colors(found))
    caption = captions.network(graph, layout, by_group=found.groups is not None)
    pictures = {
        "network": _full(caption, drawing, graph, found.spreads, layout, "spread"),
        "scatter": _full(captions.scatter(found.evaluation), evaluation.scatter, found.evaluation),
        "correlation": _half(present(found.comparison).paragraph, comparison.correlation, found.comparison),
        "degrees": _half(captions.degrees(graph), network.degrees, graph),
    }
    if found.sweep:
        pictures["sweep"] = _half(captions.sweep(found.sweep), evaluation.sweep, found.sweep)
    if found.trend:
        pictures["movers"] = _full(
            captions.movers(found.trend.changes), changes.by_period, found.trend.changes
        )
    if found.log and found.log.fit.held_out:
        pictures["calibration"] = _half(captions.calibration(found.log.fit), logs.calibration, found.log.fit)
    if found.log and found.log.evaluation:
        pictures["leads"] = _half(captions.leads(found.log.evaluation), logs.leads, found.log.evaluation)
    return pictures


def draw_picks(found: Findings) -> dict[str, Picture]:
    pictures = {
        "seeds": _half(captions.seed_methods(found.selections), spread.spread_against_k, found.selections),
        "curve": _half(captions.curve(found.outbreak), spread.curve, found.outbreak),
    }
    blockings, sensors, _ = found.containment
    if blockings:
        pictures["blocking"] = _half(
            captions.blocking_methods(blockings), spread.outbreak_against_k, blockings
        )
    if sensors:
        pictures["sensors"] = _half(
            captions.sensors(found.graph, sensors), spread.detection_against_k, [sensors]
        )
    return pictures


def _full(sentence: str, chart: Callable[..., Figure], *subject: Any) -> Picture:
    return Picture(sentence, _data_url(chart(*subject, FULL)), _data_url(chart(*subject, PHONE)))


def _half(sentence: str, chart: Callable[..., Figure], subject: Any) -> Picture:
    return Picture(sentence, _data_url(chart(subject, _HALF)))


def _data_url(figure: Figure) -> str:
    """Return the figure as a data URL, set in the page's own fonts. As an image, an SVG runs no scripts."""
    svg = io.StringIO()
    write_figure(disable_math(figure), svg, "svg")
    restyled = re.sub(r'(<text style="[^"]*)font-family: [^;"]*', rf"\1{_PAGE_FONTS}", svg.getvalue())
    return f"data:image/svg+xml;base64,{base64.b64encode(restyled.encode()).decode()}"
