"""Figures of models and measures against a log."""

import numpy as np
from matplotlib.figure import Figure

from graphinf.calibration.against_log import BASELINES, LogEvaluation
from graphinf.calibration.result import MODEL_NAMES, Fit
from graphinf.evaluation.verdicts import CRITERIA
from graphinf.report.charts import style
from graphinf.report.charts.names import wrapped
from graphinf.report.charts.style import ACCENT, BLUE, FAINT, INK, MUTED, SMALL, Canvas


def calibration(result: Fit, canvas: Canvas) -> Figure:
    """Observed against predicted adoptions on held-out items. A true model lies on the diagonal."""
    figure, axes = canvas.chart(
        "Calibration on held-out items", "Predicted chance", "Share that adopted", height=3.7
    )
    if result.calibration is None:
        style.say_empty(axes, "Too few items to hold any out")
        return figure
    shares = result.calibration[["predicted", "observed"]].to_numpy()
    ends = [shares[shares > 0].min() / 1.5, min(1.2, shares.max() * 1.5)]
    for which in "xy":
        style.log_scale(axes, which, fine=ends[1] < 50 * ends[0])
    axes.plot(ends, ends, color=FAINT, linewidth=1, linestyle="--")
    for name, color in (("one_p", BLUE), ("factors", ACCENT)):
        points = result.calibration[result.calibration["model"] == name]
        # A logarithmic axis has no 0, so such a point sits on its edge.
        observed = points["observed"].clip(lower=ends[0])
        axes.plot(
            points["predicted"], observed, color=color, marker="o", markersize=4, label=MODEL_NAMES[name]
        )
    axes.legend(frameon=False, fontsize=SMALL, labelcolor=INK, loc="upper left")
    return figure


def leads(result: LogEvaluation, canvas: Canvas) -> Figure:
    """Each measure's lead over the baselines, with its interval."""
    rows = result.table[~result.table["measure"].isin(BASELINES)]
    across = f"Lead over {result.baseline}, in {CRITERIA[result.by]}"
    height = 3.7 if canvas.narrow else max(1.5, 0.8 + 0.3 * len(rows))
    figure, axes = canvas.chart("Measures against observed reach", across, "", height)
    places, colors = (
        np.arange(len(rows)),
        np.where((rows["lead_low"] > 0) & result.clear, ACCENT, MUTED).tolist(),
    )
    axes.axvline(0, color=INK, linewidth=0.8)
    axes.hlines(places, rows["lead_low"], rows["lead_high"], colors=colors, linewidth=1.6)
    axes.scatter(rows["lead"], places, s=22, c=colors, zorder=3)
    axes.set_yticks(places, [wrapped(name) for name in rows["measure"]], color=INK)
    axes.set_ylim(len(rows) - 0.5, -0.5)
    axes.locator_params(axis="x", nbins=5)
    return figure
