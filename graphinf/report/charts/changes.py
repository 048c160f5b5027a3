"""Figures of how scores changed."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from graphinf.changes.result import Changes
from graphinf.presentation import present
from graphinf.report.charts import style
from graphinf.report.charts.names import label
from graphinf.report.charts.style import ACCENT, BLUE, FAINT, INK, MUTED, SMALL, Canvas
from graphinf.runtime import InputError
from graphinf.runtime.specs import Spec

_MOST_EACH_WAY = 3
_MOST_ROWS = 15


def _names(result: Changes, nodes: Any) -> list[str]:
    captions = present(result).captions
    return list(map(str, nodes)) if captions is None else captions.names_of(nodes)


def nodes_by_period(result: Changes) -> tuple[list[Any], list[str]]:
    """Return the nodes that get a line, and the mark before each one's name."""
    up, down = (list(each["node"].head(_MOST_EACH_WAY)) for each in (result.risers, result.fallers))
    if up or down:
        return up + down, ["▲ "] * len(up) + ["▼ "] * len(down)
    best = list(result.scores.mean(axis=1).nlargest(2 * _MOST_EACH_WAY).index)
    return best, [""] * len(best)


def by_period(result: Changes, canvas: Canvas) -> Figure:
    """A line for each of the largest movers, or else for the best nodes. A period without edges is a gap."""
    if result.periods is None:
        raise InputError("A diff has no periods. Its figure is `changes`.")
    column = label(Spec.parse(result.measure).column, 40)
    nodes, marks = nodes_by_period(result)
    title = f"Who rose and fell most, by {column}"
    if not any(marks):
        title = f"The best by {column}, none of whom is named as a mover"
    starts = pd.Index(result.periods["period"])
    lines = result.scores.loc[nodes].T.reindex(starts)
    lines.columns = pd.Index([mark + name for mark, name in zip(marks, _names(result, nodes), strict=True)])
    figure, axes = canvas.chart(title, "start of the period", column)
    lines.index = style.along_time(axes, starts)
    style.draw_lines(axes, lines, style.colors(lines.columns, lines.columns[0]), with_gaps=True)
    return figure


def changes(result: Changes, canvas: Canvas) -> Figure:
    """From before to after, for those who moved most."""
    moved = pd.concat([result.risers.assign(rose=True), result.fallers.assign(rose=False)])
    moved = moved.iloc[np.argsort(-moved["change"].abs().to_numpy(), kind="stable")[:_MOST_ROWS]]
    column = label(Spec.parse(result.measure).column, 40)
    figure, axes = canvas.chart(f"The largest changes in {column}", "", "", 1.1 + 0.24 * len(moved))
    if moved.empty:
        style.say_empty(axes, "Nobody rose or fell")
        return figure
    rows, colors = np.arange(len(moved)), [ACCENT if rose else BLUE for rose in moved["rose"]]
    axes.hlines(rows, moved["before"], moved["after"], colors=colors, linewidth=1.6)
    axes.scatter(moved["before"], rows, facecolor="white", edgecolor=FAINT, s=28, zorder=3)
    axes.scatter(moved["after"], rows, color=colors, s=28, zorder=4)
    axes.set_yticks(rows, [label(name, 32) for name in _names(result, moved["node"])], color=INK)
    axes.set_ylim(len(moved) - 0.5, -0.5)
    axes.set_xlabel(f"{column}: hollow before, filled after", size=SMALL, color=MUTED)
    return figure
