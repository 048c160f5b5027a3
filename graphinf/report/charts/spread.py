"""Figures of what seeds reach."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from graphinf.containment.blocking import Blocking
from graphinf.containment.sensors import SensorSet
from graphinf.diffusion.results import Spread
from graphinf.report.charts.names import label
from graphinf.report.charts.style import (
    ACCENT,
    BLUE,
    MUTED,
    Canvas,
    along_time,
    colors,
    draw_lines,
    whole_ticks,
)
from graphinf.runtime import InputError, plural
from graphinf.seeds.picks import Picks, outcome_by_k
from graphinf.seeds.selection import SeedSet

_STATES = {"susceptible": MUTED, "infected": ACCENT, "recovered": BLUE, "reached": BLUE, "new": ACCENT}
_FEWEST_STEPS = 5
_SETTLED = 0.999
_VISIBLE_SHARE = 0.2


def curve(result: Spread, canvas: Canvas) -> Figure:
    """The mean outbreak by step or time, without the long tail that a few runs leave."""
    title = f"Outbreaks from {plural(len(result.seeds), 'seed')} under {result.resolved_model}"
    figure, axes = canvas.chart(title, str(result.curve.index.name).title(), "Nodes", height=3.7)
    shown = curve_lines(result)
    draw_lines(axes, shown.set_axis(along_time(axes, shown.index)), _STATES)
    return figure


def curve_lines(result: Spread) -> pd.DataFrame:
    if "recovered" not in result.curve:
        states = ["reached", "new"]
    elif result.mean < _VISIBLE_SHARE * (result.total or len(result.probability)):
        # The susceptible would flatten the other two lines.
        states = ["infected", "recovered"]
    else:
        states = ["susceptible", "infected", "recovered"]
    final = result.curve["recovered" if "recovered" in states else "reached"]
    last = max(_FEWEST_STEPS, int((final < _SETTLED * final.iloc[-1]).sum()) + 1)
    shown = result.curve[states]
    # Over contacts, some may still be infectious when the data end.
    return shown if shown.index.name == "time" else shown.iloc[: last + 1]


def spread_against_k(selections: Sequence[SeedSet], canvas: Canvas) -> Figure:
    """What each method's first k seeds reach."""
    title = f"Spread against seeds under {selections[0].resolved_model}"
    return _against_k(selections, canvas.chart(title, "Seeds", "Spread", height=3.7))


def detection_against_k(results: Sequence[SensorSet], canvas: Canvas) -> Figure:
    """The share of outbreaks that each method's first k sensors catch."""
    title = f"Detection against sensors under {results[0].resolved_model}"
    return _against_k(results, canvas.chart(title, "Sensors", "Share of outbreaks caught", height=3.7))


def outbreak_against_k(results: Sequence[Blocking], canvas: Canvas) -> Figure:
    """What is left of the outbreak, or of the largest piece, after each method's first k picks."""
    first = results[0]
    across, up = (
        "Edges cut" if first.edges else "Nodes blocked",
        "Mean outbreak" if first.model else "Largest piece",
    )
    title = f"{up} against {across.lower()}" + (f" under {first.resolved_model}" if first.model else "")
    return _against_k(results, canvas.chart(title, across, up, height=3.7), first.before)


def _against_k(
    results: Sequence[Picks], chart: tuple[Figure, Axes], falling_from: float | None = None
) -> Figure:
    figure, axes = chart
    lines: dict[str, pd.Series[float]] = {}
    methods = [each.method for each in results]
    for place, each in enumerate(results, 1):
        name = each.method if methods.count(each.method) == 1 else f"{place}. {each.method}"
        line = outcome_by_k(each)
        lines[name] = (
            line if falling_from is None else line.reindex(range(len(line) + 1), fill_value=falling_from)
        )
    whole_ticks(axes.xaxis)
    ends = {
        name: line.iloc[-1] if falling_from is None else (-len(line), -line.iloc[-1])
        for name, line in lines.items()
    }
    draw_lines(axes, lines, colors(lines, max(ends, key=ends.__getitem__)))
    return figure


def losses(selections: Sequence[SeedSet], canvas: Canvas) -> Figure:
    """What the first method's seeds lose under each model of their sweep, with two standard errors."""
    if (sweep := selections[0].sweep) is None:
        raise InputError('This figure needs a sweep, as in sweep={"p": [0.01, 0.2]}.')
    title = f"What the seeds for {selections[0].resolved_model} lose under other models"
    figure, axes = canvas.chart(
        title, "% of the spread of seeds chosen for it", "", max(1.5, 0.8 + 0.3 * len(sweep))
    )
    places = range(len(sweep))
    axes.barh(
        places, 100 * sweep["loss"], height=0.6, color=BLUE, xerr=200 * sweep["loss_stderr"], ecolor=MUTED
    )
    axes.set_yticks(places, [label(name, 40) for name in sweep["model"]])
    axes.invert_yaxis()
    axes.grid(visible=False)
    return figure
