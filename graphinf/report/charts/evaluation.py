"""Figures of measures against simulated spread."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from graphinf.evaluation.against_spread import Evaluation, workings
from graphinf.evaluation.correlation import Ranking
from graphinf.evaluation.verdicts import CRITERIA, format_statistic
from graphinf.report.charts import style
from graphinf.report.charts.names import wrapped
from graphinf.report.charts.style import ACCENT, BLUE, FAINT, INK, LINEAR_UP_TO, MUTED, SMALL, Canvas
from graphinf.runtime import InputError

MOST_DOTS = 2000
_SKEWED = 10
_FEWEST_IN_CLASS = 5


def _palette(result: Evaluation) -> dict[str, str]:
    return style.colors(result.scores.columns, result.best)


def bars(result: Evaluation, canvas: Canvas) -> Figure:
    """A bar for each measure: the criterion, averaged over the models."""
    means = result.table.groupby("measure", sort=False)[result.by].mean()
    means = means.sort_values(ascending=False, kind="stable")
    models = result.spreads.columns
    against = models[0] if len(models) == 1 else f"{len(models)} models"
    height = max(1.5, 0.7 + 0.3 * len(means))
    figure, axes = canvas.chart(f"Measures against {against}", CRITERIA[result.by], "", height)
    fills = [ACCENT if name == result.best else FAINT for name in means.index]
    drawn = axes.barh(range(len(means)), means.fillna(0), height=0.62, color=fills)
    texts = ["undefined" if math.isnan(mean) else format_statistic(mean) for mean in means]
    axes.bar_label(drawn, texts, padding=4, size=SMALL, color=INK)
    axes.set_yticks(range(len(means)), [wrapped(name) for name in means.index], color=INK)
    axes.invert_yaxis()
    axes.margins(x=0.22, y=0.03)
    axes.grid(visible=False)
    return figure


def scatter(result: Evaluation, canvas: Canvas) -> Figure:
    """A panel for each measure: each node's rank against its spread, under the first model."""
    model = result.spreads.columns[0]
    rows = result.table[result.table["model"] == model].set_index("measure")
    spreads = result.spreads[model].to_numpy()
    columns = min(len(rows), 2 if canvas.narrow else 3 if len(rows) in (3, 5, 6, 9) else 4)
    panel_rows = math.ceil(len(rows) / columns)
    height = 0.4 + panel_rows * (1.45 if canvas.narrow else 1.85)
    figure = canvas.figure(f"Rank against spread under {model}", height)
    panels = figure.subplots(panel_rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    for axes in panels[len(rows) :]:
        axes.remove()
    for place, (axes, name) in enumerate(zip(panels, rows.index, strict=False)):
        style.restyle(axes)
        style.count_scale(axes, len(spreads), most_ticks=4)
        if spreads.max() > _SKEWED * spreads.min():
            style.log_scale(axes, "y", most_ticks=5, fine=spreads.max() < _SKEWED**2 * spreads.min() / 2)
        _draw_dots(axes, workings(result).rankings[name], spreads, ACCENT if name == result.best else BLUE)
        title = wrapped(name, 12 if canvas.narrow else 14)
        axes.set_title(title, loc="left", size=SMALL, weight="bold", color=INK)
        tau = style.format_correlation(rows["tau_a"][name])
        axes.set_title(f"τ {tau}", loc="right", size=SMALL, color=MUTED)
        axes.tick_params(labelbottom=place + columns >= len(rows))
    if len(spreads) <= LINEAR_UP_TO:
        # There is no rank 0.
        panels[0].set_xticks([max(tick, 1) for tick in panels[0].get_xticks() if 0 <= tick <= len(spreads)])
    panels[0].invert_xaxis()
    figure.set_layout_engine("constrained", wspace=0.1, hspace=0.07)
    figure.supxlabel("Rank by the measure, best on the right", size=SMALL, color=MUTED)
    figure.supylabel("Nodes reached", size=SMALL, color=MUTED)
    return figure


def _draw_dots(axes: Any, ranking: Ranking, spreads: Any, color: str) -> None:
    """Of many nodes, draw the top ones and ever fewer further down, evenly along the logarithmic axis."""
    ranks, shown = (ranking.size + 1) / 2 - ranking.centered_ranks(), ranking.best_first
    if ranking.size > MOST_DOTS:
        shown = shown[np.unique(np.geomspace(1, ranking.size, MOST_DOTS).astype(int)) - 1]
    few = ranking.size <= LINEAR_UP_TO
    size, alpha = (13, 0.6) if few else (7, 0.4)
    x, y = ranks[shown], spreads[shown]
    axes.scatter(x, y, s=size, color=color, alpha=alpha, linewidths=0, rasterized=not few)


def swept_parameter(result: Evaluation) -> str | None:
    """Return the first parameter that was swept over numbers, if any."""
    plan = workings(result).plan
    variants = [*plan.models.values(), *plan.measures.values()]
    names = [name for each in variants for name in each.swept]
    return next((name for name in names if result.table[name].dtype.kind in "if"), None)


def sweep(result: Evaluation, canvas: Canvas) -> Figure:
    """The criterion against a swept parameter: a line for each measure, and for each setting of the rest."""
    parameter = swept_parameter(result)
    if parameter is None:
        raise InputError('A sweep figure needs a sweep over numbers, as in sweep={"beta": [0.05, 0.1]}.')
    rows = result.table.dropna(subset=parameter)
    plan = workings(result).plan
    measures = rows["measure"].map(
        lambda name: plan.measures[name].without(parameter).column if name in plan.measures else name
    )
    models = rows["model"].map(lambda name: str(plan.models[name].without(parameter)))
    names = measures if models.nunique() == 1 else measures + ", " + models
    lines = {
        str(name): part.set_index(parameter)[result.by].sort_index()
        for name, part in rows.groupby(names, sort=False)
    }
    criterion = CRITERIA[result.by]
    title = f"{criterion.capitalize()} against {parameter}"
    figure, axes = canvas.chart(title, parameter, criterion, height=3.7)
    palette = _palette(result)
    style.draw_lines(axes, lines, palette if lines.keys() <= palette.keys() else style.colors(lines))
    return figure


def top_spread(result: Evaluation, canvas: Canvas) -> Figure:
    """The mean spread of each measure's top list against its length, under the first model."""
    title = f"Spread of the top nodes under {result.spreads.columns[0]}"
    figure, axes = canvas.chart(title, "Length of the top list", "Mean nodes reached")
    means = result.top_spread()
    means = means[means.index <= max(3, len(result.scores) // 4)]
    style.count_scale(axes, len(result.scores))
    style.draw_lines(axes, means, _palette(result))
    return figure


def within_degree(result: Evaluation, canvas: Canvas) -> Figure:
    """Tau-a among nodes of one degree, under the first model. Very small classes are left out."""
    model = result.spreads.columns[0]
    figure, axes = canvas.chart(f"Tau-a among nodes of one degree, under {model}", "Degree", "tau-a")
    classes = result.within("degree")
    classes = classes[classes["nodes"] >= min(_FEWEST_IN_CLASS, classes["nodes"].max())]
    style.whole_ticks(axes.xaxis)
    style.draw_lines(axes, classes.pivot_table("tau_a", "value", "measure"), _palette(result))
    return figure


def exclusive_curves(result: Evaluation, canvas: Canvas) -> Figure:
    """Outbreaks from the nodes that only one of the first two measures has in its top list."""
    curves = result.exclusive_curves()
    title = f"Outbreaks from nodes in one top {result.top} only"
    figure, axes = canvas.chart(title, str(curves.index.name).title(), "Nodes reached")
    if curves.empty:
        style.say_empty(axes, f"Both measures have the same top {result.top}")
    else:
        style.draw_lines(axes, curves.set_axis(style.along_time(axes, curves.index)), _palette(result))
    return figure
