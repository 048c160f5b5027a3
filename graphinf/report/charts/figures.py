"""From a result to its figure, and from a figure to a file."""

import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.text import Text

from graphinf.calibration.against_log import LogEvaluation
from graphinf.calibration.result import Fit
from graphinf.containment.blocking import Blocking
from graphinf.containment.sensors import SensorSet
from graphinf.diffusion.results import Spread
from graphinf.evaluation.against_spread import Evaluation
from graphinf.evaluation.comparison import Comparison
from graphinf.explanation.result import Explanation
from graphinf.graph.core import Graph
from graphinf.io.export.destination import atomic_write
from graphinf.report.charts import comparison, evaluation, logs, network, spread
from graphinf.report.charts.style import Canvas
from graphinf.runtime import InputError, note
from graphinf.seeds.selection import SeedSet

_Picked: TypeAlias = SeedSet | Blocking | SensorSet
Drawable: TypeAlias = (
    Graph | Spread | _Picked | Sequence[_Picked] | Comparison | Evaluation | Explanation | Fit | LogEvaluation
)

# The first kind of each is its default.
_KINDS: dict[type, dict[str, Callable[[Any, Canvas], Figure]]] = {
    Graph: {"network": network.network_by_degree, "degrees": network.degrees},
    Explanation: {"surroundings": network.surroundings},
    Spread: {"curve": spread.curve},
    SeedSet: {"spread": spread.spread_against_k, "sweep": spread.losses},
    Blocking: {"outbreak": spread.outbreak_against_k},
    SensorSet: {"detection": spread.detection_against_k},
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


def plot(result: Drawable, kind: str | None = None) -> Figure:
    """Draw a result as a matplotlib Figure, without pyplot. The kinds, each result's default first, are:

    - a Graph: `network`, `degrees`;
    - from `explain`: `surroundings`;
    - from `spread`: `curve`;
    - from `select_seeds`, one result or a list: `spread`, `sweep`;
    - from `block`, one or a list: `outbreak`; from `select_sensors`: `detection`;
    - from `fit`: `calibration`;
    - from `compare`: `correlation`, `rich_club`;
    - from `evaluate`: `scatter` (`sweep` after a sweep, `bars` for several models), `top_spread`,
      `within_degree`, `exclusive_curves`, `network`; with a log, `leads`.
    """
    subject: Any = list(result) if isinstance(result, list | tuple) else result
    subject = [subject] if isinstance(subject, _Picked) else subject
    first = subject
    if isinstance(subject, list) and len(set(map(type, subject))) == 1 and isinstance(subject[0], _Picked):
        first = subject[0]
    if not (charts := _KINDS.get(type(first))):
        raise InputError(
            "plot takes a Graph, the result of a function such as spread or evaluate, or a list of seed selections, "
            f"blockings or sensor sets; not this {type(result).__name__}."
        )
    kind = kind or _usual_kind(subject) or next(iter(charts))
    if kind not in charts:
        raise InputError(f"This result has no figure {kind!r}. It has: {', '.join(charts)}.")
    return disable_math(charts[kind](subject, Canvas()))


def _usual_kind(subject: Any) -> str | None:
    if not isinstance(subject, Evaluation):
        return None
    if evaluation.swept_parameter(subject):
        return "sweep"
    return "bars" if len(subject.spreads.columns) > 1 else None


def disable_math(figure: Figure) -> Figure:
    """Keep a name such as `$x$` from being set as mathematics."""
    for text in figure.findobj(Text):
        text.set(parse_math=False, usetex=False)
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
