"""From a result to its figure, and from a figure to a file."""

import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.text import Text

from graphinf.calibration.against_log import LogEvaluation
from graphinf.calibration.result import Fit
from graphinf.changes.result import Changes
from graphinf.containment.blocking import Blocking
from graphinf.containment.sensors import SensorSet
from graphinf.diffusion.results import Spread
from graphinf.diffusion.tracing import Trace
from graphinf.evaluation.against_spread import Evaluation
from graphinf.evaluation.comparison import Comparison
from graphinf.evaluation.group_survey import Groups
from graphinf.explanation.result import Explanation
from graphinf.graph.core import Graph, require_graph
from graphinf.graph.given_tables import as_node_table, holds_values
from graphinf.graph.table_types import PerNode
from graphinf.io.export.destination import atomic_write
from graphinf.report.charts import changes, comparison, evaluation, groups, logs, network, spread, trace
from graphinf.report.charts.ranking import ScoresToDraw, ranking
from graphinf.report.charts.style import Canvas
from graphinf.runtime import InputError, note
from graphinf.seeds.picks import Picks, noun_of
from graphinf.seeds.selection import SeedSet

Drawable: TypeAlias = (
    (Graph | Spread | Picks | Sequence[Picks] | Comparison | Evaluation | Explanation | Fit | LogEvaluation)
    | Changes
    | Groups
    | Trace
    | pd.Series
    | pd.DataFrame
)

# The first kind of each is its default.
_KINDS: dict[type, dict[str, Callable[[Any, Canvas], Figure]]] = {
    Graph: {"network": network.network_by_degree, "degrees": network.degrees},
    ScoresToDraw: {"ranking": ranking, "network": network.values_on_network},
    Explanation: {"surroundings": network.surroundings},
    Spread: {"curve": spread.curve, "groups": groups.shares},
    Groups: {"links": groups.links},
    Trace: {"tree": trace.tree},
    SeedSet: {"spread": spread.spread_against_k, "sweep": spread.losses, "groups": groups.shares},
    Blocking: {"outbreak": spread.outbreak_against_k},
    SensorSet: {"detection": spread.detection_against_k},
    Changes: {"periods": changes.by_period, "changes": changes.changes},
    Fit: {"calibration": logs.calibration},
    LogEvaluation: {"leads": logs.leads},
    Comparison: {"correlation": comparison.correlation, "rich_club": comparison.rich_club},
    Evaluation: {
        "scatter": evaluation.scatter,
        "bars": evaluation.bars,
        "sweep": evaluation.sweep,
        "top_spread": evaluation.top_spread,
        "within_degree": evaluation.within_degree,
        "exclusive_curves": evaluation.exclusive_curves,
        "network": network.network_by_spread,
    },
}
_UNDATED: dict[str, dict[str, None]] = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}


def plot(result: "Drawable | PerNode", kind: str | None = None, *, graph: Graph | None = None) -> Figure:
    """Draw a result as a matplotlib Figure, without pyplot.

    | Result | Kinds, the default first |
    |---|---|
    | Scores by node, as a Series or from `rank` | `ranking`, `network` |
    | A Graph | `network`, `degrees` |
    | From `explain` | `surroundings` |
    | From `spread` | `curve`, `groups`, `network` |
    | From `groups` | `links` |
    | From `trace` | `tree` |
    | From `select_seeds`, one or a list | `spread`, `sweep`, `groups`, `network` |
    | From `block`, one or a list | `outbreak`, `network` |
    | From `select_sensors`, one or a list | `detection`, `network` |
    | From `trend` | `periods`, `changes` |
    | From `diff` | `changes` |
    | From `fit` | `calibration` |
    | From `compare` | `correlation`, `rich_club` |
    | From `evaluate` | `scatter`, `sweep`, `bars`, `top_spread`, `within_degree`, `exclusive_curves`, `network` |
    | From `evaluate` with a log | `leads` |

    Parameters:
        result: What to draw.
        kind: Which figure. An evaluation's default is `sweep` after a sweep, and `bars` for several models.
            That of a spread or of seeds with groups is `groups`.
        graph: The network to draw scores, a spread or picks on. With it, the default kind is `network`.

    Returns:
        A figure that a notebook shows, and whose `savefig` writes a file.

    Raises:
        InputError: The result has no such figure, or the figure needs `graph`.

    Examples:
        >>> graph = gi.read("lesmis")
        >>> gi.plot(gi.pagerank(graph)).get_suptitle()
        'The top 15 by pagerank'
        >>> gi.plot(gi.pagerank(graph), graph=graph).get_suptitle()
        'Nodes sized by pagerank'
    """
    if graph is not None:
        graph, kind = require_graph(graph, "plot"), kind or "network"
    subject: Any = list(result) if isinstance(result, list | tuple) else result
    if kind == "network" and isinstance(subject, Spread | Picks):
        subject = _by_node(subject)
    if holds_values(subject):
        if not isinstance(subject, pd.Series | pd.DataFrame):
            subject = as_node_table(subject, graph.ids if graph else None, "What plot draws", unnamed="value")
        subject = ScoresToDraw.of(subject, graph)
    subject = [subject] if isinstance(subject, Picks) else subject
    first = subject
    if isinstance(subject, list) and len(set(map(type, subject))) == 1 and isinstance(subject[0], Picks):
        first = subject[0]
    if not (charts := _KINDS.get(type(first))):
        raise InputError(
            "plot takes a Graph, scores by node, the result of a function such as spread or evaluate, or a list of "
            f"seed selections, blockings or sensor sets; not this {type(result).__name__}."
        )
    kind = kind or _usual_kind(subject) or next(iter(charts))
    if kind not in charts:
        raise InputError(f"This result has no figure {kind!r}. It has: {', '.join(charts)}.")
    return disable_math(charts[kind](subject, Canvas()))


def _by_node(result: Spread | Picks) -> "pd.Series[float]":
    """Picks stand out from all other nodes, and the earlier the more."""
    if isinstance(result, Spread):
        return result.probability.rename("their chance of being reached")
    if "node" not in result.steps:
        raise InputError("Cut edges are not drawn on the network.")
    sizes = pd.Series(np.linspace(2, 1.5, len(result.steps)), pd.Index(result.steps["node"]))
    return sizes.rename(f"order among the {noun_of(result)}")


def _usual_kind(subject: Any) -> str | None:
    if isinstance(subject, Changes) and subject.periods is None:
        return "changes"
    one = subject[0] if isinstance(subject, list) and len(subject) == 1 else subject
    if isinstance(one, Spread | SeedSet) and one.groups is not None:
        return "groups"
    if not isinstance(subject, Evaluation):
        return None
    if evaluation.swept_parameter(subject):
        return "sweep"
    return "bars" if len(subject.spreads.columns) > 1 else None


def disable_math(figure: Figure) -> Figure:
    """Keep a name such as `$x$` from being set as mathematics."""
    for text in figure.findobj(Text):
        text.set_parse_math(False)
        text.set_usetex(False)
    return figure


def write_figure(figure: Figure, target: Any, image_format: str) -> bool:
    """Write the same bytes for the same figure, and say if the font had every character."""
    # SVG keeps text as text, so that the viewer's fonts show any script.
    settings: Any = {"svg.fonttype": "none", "svg.hashsalt": "graphinf", "savefig.bbox": "standard"}
    with rc_context(settings), warnings.catch_warnings(record=True) as missing_glyphs:
        warnings.simplefilter("ignore")
        warnings.filterwarnings("always", "Glyph .* missing from")
        figure.savefig(target, format=image_format, dpi=160, metadata=_UNDATED.get(image_format))
    return image_format == "svg" or not missing_glyphs


def save_figure(figure: Figure, path: Path) -> None:
    with atomic_write(path) as temporary:
        whole = write_figure(figure, temporary, path.suffix.lower()[1:])
    note(f"Wrote {path}." + ("" if whole else " Its font lacks some characters; an .svg would show them."))
