"""What all figures share: colours, axes and labels. Nothing here touches pyplot or its settings."""

import io
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import cycle
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from graphinf.report.charts.names import label

Lines: TypeAlias = "pd.DataFrame | Mapping[str, pd.Series[Any]]"

INK, MUTED, FAINT, RULE = "#1c2430", "#5d6877", "#aab3bf", "#e4e7ec"
ACCENT, BLUE = "#c8401f", "#2c5f8a"
_OTHERS = [BLUE, "#8a7a2e", "#3f8a7e", "#7b6aa6", "#6f7b8a", "#b0698a", "#4f93bd", "#5f8a4a", "#9a7457"]
GROUP_COLORS = [
    BLUE,
    ACCENT,
    "#2f9e77",
    "#e3a01b",
    "#7b5bb5",
    "#62b5e0",
    "#d86fa6",
    "#8a5a2e",
    "#9bbd3a",
    INK,
]

TEXT, SMALL = 10, 9
LINEAR_UP_TO = 300
_MOST_LABELLED_LINES = 14
_LEADING_LINE: dict[str, Any] = {"linewidth": 2.4, "markersize": 4.5, "zorder": 3}
_OTHER_LINE: dict[str, Any] = {"linewidth": 1.4, "markersize": 3, "zorder": 2}


class NotebookFigure(Figure):
    """A figure that a notebook shows without pyplot."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=110)
        return image.getvalue()


@dataclass(frozen=True)
class Canvas:
    """How wide a figure is, in inches, and whether it carries its own title."""

    width: float = 7.5
    titled: bool = True

    @property
    def narrow(self) -> bool:
        return self.width < 5

    def figure(self, title: str, height: float) -> Figure:
        title_height = 0.35 if self.titled else 0
        figure = NotebookFigure((self.width, height + title_height), layout="constrained", facecolor="white")
        if self.titled:
            figure.suptitle(title, x=0.012, ha="left", size=TEXT + 1.5, weight="bold", color=INK, wrap=True)
        return figure

    def chart(self, title: str, x: str, y: str, height: float = 3.4) -> tuple[Figure, Axes]:
        figure = self.figure(title, height)
        axes = restyle(figure.add_subplot())
        axes.set_xlabel(x, size=SMALL, color=MUTED)
        axes.set_ylabel(y, size=SMALL, color=MUTED)
        return figure, axes


def restyle(axes: Axes) -> Axes:
    axes.set_facecolor("white")
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.spines["bottom"].set_color(FAINT)
    axes.tick_params(labelcolor=MUTED, color=FAINT, labelsize=SMALL, length=3)
    axes.tick_params(axis="y", length=0)
    axes.grid(visible=False)
    axes.grid(axis="y", color=RULE, linewidth=0.8)
    axes.set_axisbelow(True)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(_tick))
    return axes


def _tick(value: float, _position: Any) -> str:
    for size, suffix in ((1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:.4g}{suffix}"
    return np.format_float_positional(round(value, 10) + 0.0, 4, fractional=False, trim="-").replace("-", "−")


def whole_ticks(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))


def along_time(axes: Axes, times: "pd.Index[Any]") -> "pd.Index[Any]":
    """Set the x axis for these dates, numbers or steps, and return them as numbers."""
    if isinstance(times, pd.DatetimeIndex):
        locator = AutoDateLocator(minticks=3, maxticks=8)  # type: ignore[no-untyped-call]
        axes.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
        axes.xaxis.get_offset_text().set(size=SMALL, color=MUTED)
        return pd.Index(date2num(times.to_numpy()))  # type: ignore[no-untyped-call]
    if times.dtype.kind == "i":
        whole_ticks(axes.xaxis)
    if times.max() < 10_000 or np.ptp(times) < times.max() / 100:
        axes.xaxis.set_major_formatter("{x:.12g}")
    return times


def log_scale(axes: Axes, which: str, most_ticks: int = 7, fine: bool = False) -> None:
    """Give the axis `x` or `y` a logarithmic scale with plain numbers; if `fine`, 2 and 5 as well as 1."""
    axes.set(**{f"{which}scale": "log"})
    axis = getattr(axes, f"{which}axis")
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if fine else (1,), numticks=most_ticks))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(_tick))


def count_scale(axes: Axes, largest: float, most_ticks: int = 7) -> None:
    """Scale the x axis for counts from 1 to `largest`."""
    if largest > LINEAR_UP_TO:
        log_scale(axes, "x", most_ticks)
    else:
        whole_ticks(axes.xaxis)


def colors(names: Iterable[str], leader: str | None = None) -> dict[str, str]:
    """Give each name the colour of its place, and the leader the accent."""
    return {name: ACCENT if name == leader else color for name, color in zip(names, cycle(_OTHERS))}


def format_correlation(value: float, decimals: int = 2) -> str:
    return "–" if np.isnan(value) else f"{value:z.{decimals}f}".replace("-", "−")


def draw_lines(axes: Axes, lines: Lines, palette: Mapping[str, str], *, with_gaps: bool = False) -> None:
    """Draw a line for each column or Series, with its name where it ends. Set the axes' scales first."""
    drawn = {
        str(name): line if with_gaps else line.dropna() for name, line in lines.items() if line.notna().any()
    }
    if not drawn:
        say_empty(axes, "Nothing to draw")
        return
    for name, line in drawn.items():
        stroke = _LEADING_LINE if palette[name] == ACCENT else _OTHER_LINE
        marker = "o" if len(line) <= 12 else ""
        axes.plot(line.index.to_numpy(float), line.to_numpy(float), c=palette[name], marker=marker, **stroke)
    _label_ends(axes, {name: float(line.dropna().iloc[-1]) for name, line in drawn.items()}, palette)


def _label_ends(axes: Axes, ends: Mapping[str, float], palette: Mapping[str, str]) -> None:
    axes.autoscale_view()
    names = sorted(ends, key=lambda name: (ends[name], palette[name] == ACCENT))
    to_share = axes.transScale + axes.transLimits
    heights = to_share.transform([(axes.get_xlim()[1], ends[name]) for name in names])[:, 1]
    gap = min(0.062, 1 / len(names))
    size = SMALL if len(names) <= _MOST_LABELLED_LINES else SMALL * _MOST_LABELLED_LINES / len(names)
    for name, height in zip(names, _keep_apart(heights, gap), strict=True):
        weight = "bold" if palette[name] == ACCENT else "normal"
        font: dict[str, Any] = {"size": size, "color": palette[name], "weight": weight}
        axes.text(1.005, height, label(name, 40), transform=axes.transAxes, va="center", **font)


def _keep_apart(ascending: Any, gap: float) -> Any:
    """Move heights as little as possible, so that they are `gap` apart and between 0 and 1."""
    from scipy.optimize import isotonic_regression

    steps = gap * np.arange(len(ascending))
    return np.clip(isotonic_regression(ascending - steps).x, 0.02, 1 - steps[-1]) + steps


def say_empty(axes: Axes, message: str) -> None:
    axes.set_axis_off()
    axes.text(0.5, 0.5, message, transform=axes.transAxes, ha="center", size=TEXT, color=MUTED)
