"""Figures of the network itself."""

from collections.abc import Sequence
from itertools import product
from typing import Any
from unicodedata import east_asian_width

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from graphinf.evaluation.against_spread import Evaluation, workings
from graphinf.explanation.result import Explanation, surroundings_of
from graphinf.graph.core import Graph
from graphinf.report.charts import style
from graphinf.report.charts.layout import Layout, lay_out
from graphinf.report.charts.names import label, wrapped
from graphinf.report.charts.ranking import ScoresToDraw
from graphinf.report.charts.style import ACCENT, BLUE, FAINT, INK, SMALL, Canvas
from graphinf.runtime import InputError
from graphinf.runtime.jit import Floats

_WARMING = LinearSegmentedColormap.from_list("influence", [(0, "#a9b9cb"), (0.35, "#e8a98e"), (1, ACCENT)])
_MARGIN = 22  # points
_PLAIN_HALF_WIDTH = 42
_LONGEST_IN_TITLE = 60
_BACKING = {"facecolor": "white", "alpha": 0.72, "linewidth": 0, "boxstyle": "round,pad=0.08"}


def network_by_degree(graph: Graph, canvas: Canvas) -> Figure:
    """The network, with nodes sized by how many they influence directly."""
    influence = graph.downstream.degrees().astype(np.float64)
    return draw_network(graph, influence, lay_out(graph, influence), "degree", canvas)


def network_by_spread(result: Evaluation, canvas: Canvas) -> Figure:
    """The network, with nodes sized by their spread under the first model."""
    influence = result.spreads.iloc[:, 0].to_numpy()
    sized_by = f"spread under {result.spreads.columns[0]}"
    graph = workings(result).graph
    return draw_network(graph, influence, lay_out(graph, influence), sized_by, canvas)


def surroundings(result: Explanation, canvas: Canvas) -> Figure:
    """One node and those around it, sized by their part in its score."""
    graph, centre, parts = surroundings_of(result)
    name = label(graph.name_of(centre), _LONGEST_IN_TITLE)
    meaning = "add more to" if result.adds_up else "matter more to"
    title = f"Around {name}: larger nodes {meaning} its {result.measure}"
    if result.rounds is not None:
        title = f"The cascade from {name}: larger nodes turn earlier"
    elif not len(result.terms):
        title = f"Around {name}: larger nodes score higher by {result.measure}"
    return _draw(graph, parts, lay_out(graph, parts), title, canvas, centre)


def draw_network(
    graph: Graph,
    influence: Floats,
    layout: Layout,
    sized_by: str,
    canvas: Canvas,
    colors: Sequence[str] | None = None,
) -> Figure:
    """`colors` has one for each node of the layout. Without them, the colour follows the size."""
    count, title = len(layout.nodes), f"Nodes sized by {sized_by}"
    if count < graph.node_count:
        title += f": the influential {count} of {graph.node_count:,}"
    return _draw(graph, influence, layout, title, canvas, colors=colors)


def values_on_network(values: ScoresToDraw, canvas: Canvas) -> Figure:
    """The network, with nodes sized by any number for each. One that has none counts as 0, or as the least."""
    if values.graph is None:
        raise InputError("To draw it on the network, pass that too, as in plot(result, graph=graph).")
    column = values.graph.align(values.table.iloc[:, 0], "The result")
    if not column.notna().any():
        raise InputError("None of the result's ids is a node of this graph.")
    sizes = column.fillna(min(column.min(), 0)).to_numpy(np.float64)
    return draw_network(values.graph, sizes, lay_out(values.graph, sizes), label(column.name, 60), canvas)


def place_nodes(influence: Floats, layout: Layout, canvas: Canvas) -> tuple[Floats, Floats, Floats, Floats]:
    """Return the frame's size and each node's centre and radius, in points, and how much it stands out."""
    count = len(layout.nodes)
    height = canvas.width * (1.25 if canvas.narrow else 0.58) * (0.6 if count < 15 else 1)
    frame = 72 * np.array([canvas.width, height])
    if not count:
        return frame, np.empty((0, 2)), np.empty(0), np.empty(0)
    points = _fit_to_frame(layout.points[:, ::-1] if canvas.narrow else layout.points, frame)
    strength = _strengths(influence[layout.nodes])
    radii = min(11.5, 0.27 * np.sqrt(frame.prod() / count)) * np.sqrt(0.09 + 0.91 * strength)
    return frame, points, radii, strength


def _draw(
    graph: Graph,
    influence: Floats,
    layout: Layout,
    title: str,
    canvas: Canvas,
    centre: int | None = None,
    colors: Sequence[str] | None = None,
) -> Figure:
    """Draw in points, so that the room which a name takes can be worked out. The `centre` stands out, with its ties."""
    count = len(layout.nodes)
    frame, points, radii, strength = place_nodes(influence, layout, canvas)
    height = frame[1] / 72
    figure = canvas.figure(title, height)
    figure.set_layout_engine("none")
    axes = figure.add_axes((0, 0, 1, height / figure.get_figheight()))
    axes.set(xlim=(0, frame[0]), ylim=(0, frame[1]))
    axes.set_axis_off()
    if not count:
        style.say_empty(axes, "No nodes")
        return figure
    # One line with gaps is a far smaller file than a line for each edge.
    strokes = np.concatenate([points[layout.edges], np.full((len(layout.edges), 1, 2), np.nan)], axis=1)
    linewidth = 0.7 if len(layout.edges) < 400 else 0.4
    axes.plot(*strokes.reshape(-1, 2).T, color=FAINT, alpha=0.55, linewidth=linewidth, zorder=1)
    # The most influential are drawn last, on top.
    x, y = points[::-1].T
    sizes, fills = (2 * radii[::-1]) ** 2, _WARMING(strength[::-1]) if colors is None else colors[::-1]
    axes.scatter(x, y, s=sizes, c=fills, edgecolors="white", linewidths=0.7, zorder=2)
    named = count if count <= 20 or centre is not None else 6 if canvas.narrow else 10
    if count > 20 and centre is None and strength.min() == 0:
        # Among those that tie for last place, any choice would mislead.
        named = min(named, int(np.count_nonzero(strength)))
    if centre is not None:
        own = strokes[(layout.nodes[layout.edges] == centre).any(axis=1)]
        axes.plot(*own.reshape(-1, 2).T, color=BLUE, alpha=0.6, linewidth=1, zorder=1)
        at = layout.nodes == centre
        axes.scatter(
            points[at, 0], points[at, 1], s=(2 * radii[at]) ** 2, c=BLUE, edgecolors="white", zorder=2
        )
    _label_nodes(axes, graph.captions.names_of(graph.ids[layout.nodes[:named]]), points, radii, frame)
    return figure


def _strengths(descending: Floats) -> Any:
    """Scale influence to [0, 1], and fade it by rank, so that leaders show even where many come close."""
    if not np.ptp(descending):
        return np.full(len(descending), 0.3)
    shares = (descending - descending.min()) / np.ptp(descending)
    ahead = (shares[:, None] < shares - 1e-9).sum(axis=1)
    return shares * (0.3 + 0.7 * np.exp(-ahead / 14))


def _fit_to_frame(points: Floats, frame: Floats) -> Any:
    """Fill the frame, stretching one way by at most 1.7 times as much as the other."""
    scales = (frame - 2 * _MARGIN) / np.maximum(np.ptp(points, axis=0), 1e-9)
    middle = (points.max(axis=0) + points.min(axis=0)) / 2
    return (points - middle) * np.minimum(scales, 1.7 * scales.min()) + frame / 2


def _label_nodes(axes: Axes, names: Sequence[str], points: Floats, radii: Floats, frame: Floats) -> None:
    """Put each name beside its node where it hides least. One that would cover another name is left out."""
    taken: list[tuple[Floats, Floats]] = []
    for name, point, radius in zip(map(wrapped, names), points, radii, strict=False):
        half = np.array(
            [max(map(_width_of, name.split("\n"))) / 2 + 1.5, 0.62 * SMALL * (name.count("\n") + 1)]
        )
        sides = [np.array(side) for side in product((0, 1, -1), repeat=2) if any(side)]
        spots = [point + side * (half + radius / np.hypot(*side) + 0.5) for side in sides]
        free = [
            spot
            for spot in spots
            if (spot >= half).all()
            and (spot + half <= frame).all()
            and not any((np.abs(spot - other) < half + reach).all() for other, reach in taken)
        ]
        if not free:
            continue
        covering = half + 0.7 * radii[:, None]
        hidden = [radii**2 @ (np.abs(points - spot) < covering).all(axis=1) for spot in free]
        spot = free[int(np.argmin(hidden))]
        taken.append((spot, half))
        x, y = spot
        # A long name lies beside several nodes, so a line says which is its own.
        if half[0] > _PLAIN_HALF_WIDTH:
            corner = np.clip(point, spot - half, spot + half)
            axes.plot(*np.transpose([point, corner]), color=INK, linewidth=0.6, zorder=3)
        axes.text(x, y, name, ha="center", va="center", size=SMALL, color=INK, bbox=_BACKING)


def _width_of(line: str) -> float:
    """In points, and on the wide side, since a browser sets an SVG's text in fonts of its own."""
    return SMALL * sum(
        1.0 if east_asian_width(each) in "WF" or each in "MWmw@" else 0.72 if each.isupper() else 0.6
        for each in line
    )


def degrees(graph: Graph, canvas: Canvas) -> Figure:
    """How many nodes have at least so many neighbours."""
    figure, axes = canvas.chart("The distribution of degree", "Neighbours", "Nodes with at least as many")
    counts = np.bincount(graph.ties.degrees(), minlength=1)
    present = np.flatnonzero(counts[1:]) + 1
    if not len(present):
        style.say_empty(axes, "No edges")
        return figure
    if present.max() > 50:
        style.log_scale(axes, "x", fine=present.max() <= 200)
        style.log_scale(axes, "y")
    else:
        style.whole_ticks(axes.xaxis)
        style.whole_ticks(axes.yaxis)
    at_least = np.cumsum(counts[::-1])[::-1]
    marker = "o" if len(present) < 60 else ""
    axes.plot(present, at_least[present], color=BLUE, linewidth=1.6, marker=marker, markersize=3.5)
    return figure
