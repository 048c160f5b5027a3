"""Figures of groups."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from graphinf.diffusion.results import Spread
from graphinf.evaluation.group_survey import Groups, leader_names
from graphinf.report.charts.names import label
from graphinf.report.charts.style import ACCENT, BLUE, FAINT, INK, SMALL, Canvas
from graphinf.runtime import InputError, plural
from graphinf.seeds.selection import SeedSet

_MOST_CIRCLES = 14
_MOST_BARS = 30
_WIDEST_CIRCLE = 46
_WIDEST_LINE = 9


def links(result: Groups, canvas: Canvas) -> Figure:
    """The largest groups on a ring. A circle's area is the group's size, and a line's width the ties between two."""
    shown = result.groups.head(_MOST_CIRCLES)
    noun = "communities" if result.attribute is None else f"groups by {label(result.attribute)}"
    which = (
        f"The {len(shown)} largest of {len(result.groups):,}" if len(shown) < len(result.groups) else "The"
    )
    figure = canvas.figure(f"{which} {noun}, their leaders and their links", 0.75 * canvas.width)
    axes = figure.add_subplot(xlim=(-2.1, 2.1), ylim=(-1.55, 1.55), aspect="equal")
    axes.set_axis_off()
    angles = np.pi / 2 - 2 * np.pi * np.arange(len(shown)) / len(shown)
    points = np.column_stack([np.cos(angles), np.sin(angles)])
    ends = np.column_stack(
        [pd.Index(shown["group"]).get_indexer(result.links[end]) for end in ("group", "other")]
    )
    drawn = (ends[:, 0] >= 0) & (ends[:, 0] < ends[:, 1])
    weights = result.links["weight"].to_numpy()[drawn]
    for pair, weight in zip(ends[drawn], weights, strict=True):
        width = max(_WIDEST_LINE * weight / weights.max(), 0.3)
        axes.plot(*points[pair].T, color=FAINT, alpha=0.7, linewidth=width, zorder=1)
    widths = _WIDEST_CIRCLE * canvas.width / Canvas.width * np.sqrt(shown["size"] / shown["size"].max())
    axes.scatter(points[:, 0], points[:, 1], s=widths**2, color=BLUE, edgecolors="white", zorder=2)
    leaders = leader_names(result, len(shown))
    for point, width, leader, row in zip(points, widths, leaders, shown.to_dict("records"), strict=True):
        inside = "" if pd.isna(row["inside"]) else f", {row['inside']:.0%} inside"
        axes.annotate(
            f"{label(row['group'], 22)}\nled by {label(leader, 18)}\n{plural(row['size'], 'node')}{inside}",
            point,
            point * (width / 2 + 5),
            textcoords="offset points",
            ha=_side(point[0], "right", "left"),
            va=_side(point[1], "top", "bottom"),
            size=SMALL,
            color=INK,
        )
    return figure


def _side(place: float, low: str, high: str) -> str:
    return "center" if abs(place) < 0.3 else low if place < 0 else high


def shares(subject: Spread | Sequence[SeedSet], canvas: Canvas) -> Figure:
    """The share that is reached of each of the largest groups, with two standard errors."""
    result = subject if isinstance(subject, Spread) else subject[0]
    if result.groups is None:
        raise InputError('This figure needs groups, as in group="team" or communities=True.')
    shown = result.groups.head(_MOST_BARS).sort_values("share", kind="stable")
    which = "each group" if len(shown) == len(result.groups) else f"the {len(shown)} largest groups"
    title = f"The share of {which} that is reached under {result.resolved_model}"
    figure, axes = canvas.chart(title, "Share reached", "", 1.1 + 0.25 * len(shown))
    places = range(len(shown))
    axes.barh(places, shown["share"], height=0.65, color=BLUE, xerr=2 * shown["stderr"].fillna(0), ecolor=INK)
    if "plain_share" in shown:
        axes.scatter(
            shown["plain_share"],
            places,
            marker="D",
            s=22,
            color=ACCENT,
            zorder=3,
            label="With seeds chosen for spread",
        )
        figure.legend(loc="outside lower right", frameon=False, fontsize=SMALL)
    names = ["No group" if pd.isna(each) else label(each) for each in shown["group"].tolist()]
    axes.set_yticks(
        places,
        [f"{name} ({plural(seeds, 'seed')})" for name, seeds in zip(names, shown["seeds"], strict=True)],
    )
    axes.set(xlim=(0, None), ylim=(len(shown) - 0.5, -0.5))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(visible=False)
    return figure
