"""Figures of scores by node."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from graphinf.graph.captions import CAPTION
from graphinf.graph.core import Graph
from graphinf.graph.labels import spelt
from graphinf.graph.partition import GROUP
from graphinf.measures import best_first, merits
from graphinf.measures.ranking import first_of_largest
from graphinf.report.charts import style
from graphinf.report.charts.names import label, wrapped
from graphinf.report.charts.style import ACCENT, BLUE, INK, SMALL, Canvas
from graphinf.runtime import InputError

_MOST_BARS = 15
_MOST_PANELS = 4


class ScoresToDraw(NamedTuple):
    """Columns of numbers by node id, what to call each node, and the network if it is known."""

    table: pd.DataFrame
    captions: "pd.Series[Any] | None"
    graph: Graph | None
    groups: "pd.Series[Any] | None" = None

    @classmethod
    def of(cls, values: "pd.DataFrame | pd.Series[Any]", graph: Graph | None) -> "ScoresToDraw":
        table = (
            values.to_frame("value" if values.name is None else values.name)
            if isinstance(values, pd.Series)
            else values
        )
        numbers = table.select_dtypes(["number", "bool"]).astype(float).replace([np.inf, -np.inf], np.nan)
        if numbers.empty or not numbers.iloc[:, 0].notna().any():
            raise InputError("plot takes numbers by node id, and this table has none.")
        numbers.attrs = values.attrs
        has_groups = GROUP in table and isinstance(table[GROUP].dtype, pd.CategoricalDtype)
        return cls(numbers, table.get(CAPTION), graph, table[GROUP] if has_groups else None)

    def names_at(self, rows: Any) -> list[str]:
        ids = self.table.index[rows]
        if self.graph is not None:
            return self.graph.captions.names_of(ids)
        texts = ids if self.captions is None else self.captions.iloc[rows]
        return [str(node if pd.isna(text) else text) for node, text in zip(ids, texts, strict=True)]


def _bars(values: ScoresToDraw) -> tuple[Any, list[str], str]:
    """Return the rows to draw, their names, and which they are."""
    if (groups := values.groups) is None:
        first = merits(values.table).iloc[:, 0]
        rows = best_first(first.fillna(first.min() - 1))[: min(_MOST_BARS, first.count())]
        return rows, values.names_at(rows), str(len(rows))
    sizes = groups.cat.codes.value_counts()
    is_shown, which = first_of_largest(
        groups, int(np.clip(_MOST_BARS // len(sizes), 1, sizes.max())), _MOST_BARS
    )
    rows = np.flatnonzero(is_shown)
    labels = ("no group" if pd.isna(each) else spelt(each) for each in groups.astype(object).iloc[rows])
    return (
        rows,
        [f"{name} ({group})" for name, group in zip(values.names_at(rows), labels, strict=True)],
        which,
    )


def ranking(values: ScoresToDraw, canvas: Canvas) -> Figure:
    """The best nodes by the first column, with a panel for each of the first few columns."""
    rows, names, which = _bars(values)
    shown = values.table.iloc[rows, :_MOST_PANELS]
    names = list(map(wrapped, names))
    lines = max(name.count("\n") for name in names) + 1
    title = f"The top {which} by {label(shown.columns[0], 60)}"
    figure = canvas.figure(title, 0.7 + len(rows) * (0.09 + 0.15 * lines))
    panels = figure.subplots(1, len(shown.columns), sharey=True, squeeze=False)[0]
    for place, (axes, (name, column)) in enumerate(zip(panels, shown.items(), strict=True)):
        style.restyle(axes).grid(visible=False)
        axes.barh(range(len(rows)), column, color=BLUE if place else ACCENT, height=0.68)
        axes.set_xlabel(wrapped(name), size=SMALL, color=INK)
        axes.locator_params(axis="x", nbins=max(2, 8 // len(panels)))
    panels[0].set_yticks(range(len(rows)), names, color=INK)
    panels[0].set_ylim(len(rows) - 0.5, -0.5)
    return figure
