"""The figure of a trace."""

from collections import defaultdict

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from graphinf.diffusion.tracing import Trace
from graphinf.presentation import present
from graphinf.report.charts import style
from graphinf.report.charts.names import label
from graphinf.report.charts.style import ACCENT, BLUE, FAINT, INK, Canvas
from graphinf.runtime import plural
from graphinf.runtime.jit import Ints

_MOST_NAMED = 40
_MOST_DRAWN = 5000


def tree(result: Trace, canvas: Canvas) -> Figure:
    """A row for each node, under whoever passed it on. Across is the time, or else the hops."""
    table, captions = result.table.head(_MOST_DRAWN), present(result).captions
    assert captions is not None
    who = (
        captions.names_of(result.sources)[0]
        if len(result.sources) == 1
        else plural(len(result.sources), "node")
    )
    title = f"Who could have reached {label(who)}" if result.back else f"Whom {label(who)} can reach"
    title += f": the nearest {len(table):,} of {result.reached:,}" if len(table) < result.reached else ""
    is_timed, is_named = bool(table["time"].notna().any()), len(table) <= _MOST_NAMED
    across = ("Latest departure" if result.back else "Earliest arrival") if is_timed else "Hops"
    figure, axes = canvas.chart(title, across, "", 1.2 + 0.19 * min(len(table), _MOST_NAMED))
    if len(table) == len(result.sources):
        style.say_empty(axes, "Nobody")
        return figure
    x = style.along_time(axes, pd.Index(table["time" if is_timed else "hops"])).to_numpy(float)
    parents = pd.Index(table["node"].astype(object)).get_indexer(pd.Index(table["via"].astype(object)))
    y, linked = _rows(parents), np.flatnonzero(parents >= 0)
    # In time, a sender's line runs on to the contact.
    corners = [(x[parents], y[parents]), (x, y[parents]) if is_timed else (x[parents], y), (x, y)]
    elbows = np.transpose(corners, (2, 0, 1))[linked]
    axes.add_collection(LineCollection(list(elbows), colors=FAINT, linewidths=1 if is_named else 0.4))
    axes.scatter(x[linked], y[linked], s=22 if is_named else 5, color=BLUE, linewidths=0, zorder=3)
    is_source = table["hops"].to_numpy() == 0
    axes.scatter(x[is_source], y[is_source], s=36, color=ACCENT, linewidths=0, zorder=4)
    named = np.arange(len(table)) if is_named else _main_senders(parents, y)
    axes.set_yticks(
        y[named], [label(name) for name in captions.names_of(table["node"].iloc[named])], color=INK
    )
    margin = max(0.6, 0.02 * len(table))
    axes.set_ylim(len(table) - 1 + margin, -margin)
    axes.grid(visible=False)
    return figure


def _main_senders(parents: Ints, rows: Ints) -> Ints:
    """Return the first source, and those who passed it to most others, as far as their names have room."""
    passed = np.bincount(parents[parents >= 0], minlength=len(parents))
    named = [0]
    for node in np.argsort(-passed, kind="stable")[:_MOST_NAMED]:
        if passed[node] and np.abs(rows[named] - rows[node]).min() >= len(rows) / _MOST_NAMED:
            named.append(int(node))
    return np.array(named)


def _rows(parents: Ints) -> Ints:
    """Go depth first, the latest child first, so that no two lines cross."""
    children = defaultdict(list)
    for child, parent in enumerate(parents.tolist()):
        children[parent].append(child)
    rows, stack = np.empty(len(parents), np.int64), children[-1][::-1]
    for row in range(len(parents)):
        node = stack.pop()
        rows[node] = row
        stack += children[node]
    return rows
