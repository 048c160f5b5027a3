"""Figures of measures against each other."""

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from graphinf.evaluation.comparison import Comparison
from graphinf.report.charts import style
from graphinf.report.charts.names import wrapped
from graphinf.report.charts.style import ACCENT, BLUE, INK, SMALL, Canvas

_DIVERGING = LinearSegmentedColormap.from_list(
    "agreement", [(0, ACCENT), (0.5, "#f7f8fa"), (0.8, "#bdd0e0"), (1, BLUE)]
)


def correlation(result: Comparison, canvas: Canvas) -> Figure:
    """A heat map of tau-b."""
    matrix = result.matrix("tau_b")
    names, values = [wrapped(name, 16) for name in matrix.columns], matrix.to_numpy()
    height = min(0.82 * canvas.width, 1.2 + 0.55 * len(names))
    figure = canvas.figure("Agreement between measures (tau-b)", height)
    axes = figure.add_subplot()
    edges = np.arange(len(names) + 1) - 0.5
    axes.pcolormesh(edges, edges, values, cmap=_DIVERGING, vmin=-1, vmax=1, edgecolors="white", linewidth=1.5)
    size = min(SMALL + 1, 16 * canvas.width / len(names))
    for (row, column), value in np.ndenumerate(values):
        text = style.format_correlation(value).replace("0.", ".").replace("1.00", "1")
        color = "white" if value > 0.84 or value < -0.7 else INK
        axes.text(column, row, text, ha="center", va="center", size=size, color=color)
    axes.set_xticks(range(len(names)), names, rotation=40, ha="right", rotation_mode="anchor")
    axes.set_yticks(range(len(names)), names)
    axes.invert_yaxis()
    axes.tick_params(length=0, labelsize=SMALL, labelcolor=INK)
    axes.spines[:].set_visible(False)
    axes.grid(visible=False)
    return figure


def rich_club(result: Comparison, canvas: Canvas) -> Figure:
    """How densely each measure's top nodes are tied to each other."""
    figure, axes = canvas.chart("The rich club of each ranking", "Length of the top list", "Density of edges")
    densities = result.rich_club()
    style.count_scale(axes, len(result.scores))
    # All lines meet at the whole network, where no name could tell them apart.
    densities = densities[densities.index <= max(3, len(result.scores) // 5)]
    style.draw_lines(axes, densities, style.colors(densities.columns))
    return figure
