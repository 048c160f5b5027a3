"""The report's figures, as images that sit inside the page."""

import base64
import io
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from matplotlib.figure import Figure

from graphinf.report import text
from graphinf.report.charts import comparison as comparison_charts
from graphinf.report.charts import evaluation as evaluation_charts
from graphinf.report.charts import network as network_charts
from graphinf.report.charts import spread as spread_charts
from graphinf.report.charts.figures import literal, write_figure
from graphinf.report.charts.layout import Sketch
from graphinf.report.charts.style import Canvas
from graphinf.report.findings import Findings

_FULL, _HALF, _PHONE = (Canvas(inches, titled=False) for inches in (9.2, 4.3, 3.7))
_PAGE_FONTS = "font-family: system-ui, -apple-system, Roboto, Arial, sans-serif"


@dataclass(frozen=True)
class Picture:
    """`narrow` takes the place of a full-width `image` on a phone."""

    heading: str
    sentence: str
    image: str
    narrow: str | None = None


def pictures(found: Findings, part: Sketch) -> dict[str, Picture]:
    spreads = found.evaluation.spreads.iloc[:, 0].to_numpy()
    whole = len(part.nodes) == found.graph.node_count
    return {
        "network": _full(
            "The network" if whole else "The influential part",
            text.network(found, part),
            partial(network_charts.drawing, found.graph, spreads, part),
        ),
        "scatter": _full(
            "Each measure, node by node",
            text.scatter(found),
            partial(evaluation_charts.scatter, found.evaluation),
        ),
        "sweep": _half(
            "If things spread more or less easily",
            text.sweep(found),
            partial(evaluation_charts.sweep, found.sweep),
        ),
        "correlation": _half(
            "Which measures say the same",
            text.correlation(found),
            partial(comparison_charts.correlation, found.comparison),
        ),
        "seeds": _half(
            "What each further seed buys",
            text.seeds(found),
            partial(spread_charts.spread_against_k, found.selections),
        ),
        "curve": _half(
            "How the outbreak unfolds", text.curve(found), partial(spread_charts.curve, found.outbreak)
        ),
        "degrees": _half(
            "How ties are shared out",
            text.degrees(found.graph),
            partial(network_charts.degrees, found.graph),
        ),
    }


def _full(heading: str, sentence: str, draw: Callable[[Canvas], Figure]) -> Picture:
    return Picture(heading, sentence, _address(draw(_FULL)), _address(draw(_PHONE)))


def _half(heading: str, sentence: str, draw: Callable[[Canvas], Figure]) -> Picture:
    return Picture(heading, sentence, _address(draw(_HALF)))


def _address(figure: Figure) -> str:
    """Return the figure as a data URL, set in the page's own fonts. As an image, an SVG runs no scripts."""
    svg = io.StringIO()
    write_figure(literal(figure), svg, "svg")
    restyled = re.sub(r'(<text style="[^"]*)font-family: [^;"]*', rf"\1{_PAGE_FONTS}", svg.getvalue())
    return f"data:image/svg+xml;base64,{base64.b64encode(restyled.encode()).decode()}"
