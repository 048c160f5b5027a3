"""Figures of the network itself."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from graphinf.evaluation.against_spread import Evaluation
from graphinf.graph.core import Graph
from graphinf.report.charts.layout import Sketch, sketch
from graphinf.report.charts.style import (
    ACCENT,
    BLUE,
    FAINT,
    INK,
    SMALL,
    Canvas,
    label,
    logarithmic,
    say_empty,
    whole_ticks,
)
from graphinf.runtime.jit import Floats

_WARMING = LinearSegmentedColormap.from_list("influence", [(0, "#a9b9cb"), (0.35, "#e8a98e"), (1, ACCENT)])
_MARGIN = 22  # points


def network_by_degree(graph: Graph, canvas: Canvas) -> Figure:
    """The network, with nodes sized by how many they influence directly."""
    influence = graph.downstream.degrees().astype(np.float64)
    return drawing(graph, influence, sketch(graph, influence), canvas, "degree")


def network_by_spread(result: Evaluation, canvas: Canvas) -> Figure:
    """The network, with nodes sized by their spread under the first model."""
    influence = result.spreads.iloc[:, 0].to_numpy()
    sized_by = f"spread under {result.spreads.columns[0]}"
    return drawing(result._graph, influence, sketch(result._graph, influence), canvas, sized_by)


def drawing(
    graph: Graph, influence: Floats, part: Sketch, canvas: Canvas, sized_by: str = "spread"
) -> Figure:
    """Draw in points, so that the room which a name takes can be worked out."""
    count, title = len(part.nodes), f"Nodes sized by {sized_by}"
    if count < graph.node_count:
        title += f": the influential {count} of {graph.node_count:,}"
    height = canvas.width * (1.25 if canvas.narrow else 0.58) * (0.6 if count < 15 else 1)
    figure = canvas.figure(title, height)
    figure.set_layout_engine("none")
    axes = figure.add_axes((0, 0, 1, height / figure.get_figheight()))
    frame = 72 * np.array([canvas.width, height])
    axes.set(xlim=(0, frame[0]), ylim=(0, frame[1]))
    axes.set_axis_off()
    if not count:
        say_empty(axes, "No nodes")
        return figure
    points = _fitted(part.points[:, ::-1] if canvas.narrow else part.points, frame)
    strength = _strengths(influence[part.nodes])
    radii = min(11.5, 0.27 * np.sqrt(frame.prod() / count)) * np.sqrt(0.09 + 0.91 * strength)
    # One line with gaps is a far smaller file than a line for each edge.
    strokes = np.concatenate([points[part.edges], np.full((len(part.edges), 1, 2), np.nan)], axis=1)
    axes.plot(
        *strokes.reshape(-1, 2).T,
        color=FAINT,
        alpha=0.55,
        linewidth=0.7 if len(part.edges) < 400 else 0.4,
        zorder=1,
    )
    axes.scatter(
        points[::-1, 0],
        points[::-1, 1],
        s=(2 * radii[::-1]) ** 2,
        c=_WARMING(strength[::-1]),
        edgecolors="white",
        linewidths=0.7,
        zorder=2,
    )
    named = count if count <= 20 else 6 if canvas.narrow else 10
    _name_nodes(axes, graph.ids[part.nodes[:named]], points, radii, frame)
    return figure


def _strengths(descending: Floats) -> Any:
    """Scale influence to [0, 1], and fade it by rank, so that leaders show even where many come close."""
    if not np.ptp(descending):
        return np.full(len(descending), 0.3)
    shares = (descending - descending.min()) / np.ptp(descending)
    ahead = (shares[:, None] < shares - 1e-9).sum(axis=1)
    return shares * (0.3 + 0.7 * np.exp(-ahead / 14))


def _fitted(points: Floats, frame: Floats) -> Any:
    """Fill the frame, stretching one way by at most 1.7 times as much as the other."""
    scales = (frame - 2 * _MARGIN) / np.maximum(np.ptp(points, axis=0), 1e-9)
    middle = (points.max(axis=0) + points.min(axis=0)) / 2
    return (points - middle) * np.minimum(scales, 1.7 * scales.min()) + frame / 2


def _name_nodes(axes: Axes, names: "pd.Index[Any]", points: Floats, radii: Floats, frame: Floats) -> None:
    """Put each name beside its node where it hides least. One that would cover another name is left out."""
    taken: list[tuple[Floats, Floats]] = []
    for name, point, radius in zip(map(label, names), points, radii, strict=False):
        half = np.array([0.3 * SMALL * len(name) + 1.5, 0.62 * SMALL])
        sides = [np.array(side) for side in product((0, 1, -1), repeat=2) if any(side)]
        spots = [point + side * (half + radius / np.hypot(*side) + 0.5) for side in sides]
        free = [
            spot
            for spot in spots
            if (spot >= half).all()
            and (spot + half <= frame).all()
            and not any((np.abs(spot - other) < half + reach).all() for other, reach in taken)
        ]
        if free:
            hidden = [
                (radii**2) @ (np.abs(points - spot) < half + 0.7 * radii[:, None]).all(axis=1)
                for spot in free
            ]
            spot = free[int(np.argmin(hidden))]
            taken.append((spot, half))
            backing = {"facecolor": "white", "alpha": 0.72, "linewidth": 0, "boxstyle": "round,pad=0.08"}
            axes.text(
                spot[0], spot[1], name, ha="center", va="center_baseline", size=SMALL, color=INK, bbox=backing
            )


def degrees(graph: Graph, canvas: Canvas) -> Figure:
    """How many nodes have at least so many neighbours."""
    figure, axes = canvas.chart("The distribution of degree", "Neighbours", "Nodes with at least as many")
    counts = np.bincount(graph.ties.degrees(), minlength=1)
    present = np.flatnonzero(counts[1:]) + 1
    if not len(present):
        say_empty(axes, "No edges")
        return figure
    if present.max() > 50:
        logarithmic(axes, "x", fine=present.max() <= 200)
        logarithmic(axes, "y")
    else:
        whole_ticks(axes.xaxis)
        whole_ticks(axes.yaxis)
    at_least = np.cumsum(counts[::-1])[::-1]
    axes.plot(
        present,
        at_least[present],
        color=BLUE,
        linewidth=1.6,
        marker="o" if len(present) < 60 else "",
        markersize=3.5,
    )
    return figure
