"""What a simulation from a seed set gives back, and the counts that it is made from."""

import html
import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from graphinf.diffusion.model import SIR, Threshold, parse_model
from graphinf.graph.core import Graph
from graphinf.runtime.jit import Ints
from graphinf.runtime.notes import plural
from graphinf.runtime.specs import Spec

_MOST_STEPS_PADDED = 1000


@dataclass(frozen=True)
class RunTotals:
    """Counts summed over runs. They are whole numbers, so adding them in any order gives one result."""

    runs: int
    squares: int  # of the runs' sizes
    hits: Ints  # by node
    reached_at: Ints  # by step
    recovered_at: Ints  # by step; only SIR reads it

    @classmethod
    def of_run(cls, rounds: Ints) -> "RunTotals":
        """Count one run, given the step at which each node was reached, or -1."""
        steps = rounds[rounds >= 0]
        return cls(
            1, len(steps) ** 2, (rounds >= 0).astype(np.int64), np.bincount(steps), np.zeros(1, np.int64)
        )

    def __add__(self, other: "RunTotals") -> "RunTotals":
        length = max(map(len, (self.reached_at, self.recovered_at, other.reached_at, other.recovered_at)))
        return RunTotals(
            self.runs + other.runs,
            self.squares + other.squares,
            self.hits + other.hits,
            _fitted(self.reached_at, length) + _fitted(other.reached_at, length),
            _fitted(self.recovered_at, length) + _fitted(other.recovered_at, length),
        )


def _fitted(counts: Ints, length: int) -> Ints:
    fitted = np.zeros(length, np.int64)
    fitted[: len(counts)] = counts[:length]
    return fitted


@dataclass(frozen=True, eq=False, repr=False)
class Spread:
    """What a seed set reaches, the seeds included.

    `mean` is the mean over `runs` runs and `stderr` its standard error. `curve` has the means by step:
    `reached` and `new`, and for SIR `susceptible`, `infected` and `recovered`. `probability` is each node's
    chance of being reached. `trace`, if it was asked for, is the first run: `step`, `node`, `reached_by`
    and, for SIR, `recovered_at`.
    """

    seeds: list[Hashable]
    model: str
    runs: int
    mean: float
    stderr: float
    curve: pd.DataFrame
    probability: "pd.Series[float]"
    trace: pd.DataFrame | None = None

    def _summary(self) -> str:
        nodes = len(self.probability)
        size = f"{self.mean:,.0f}" if self.runs == 1 else f"{self.mean:,.2f} ± {self.stderr:,.2f}"
        return (
            f"{plural(len(self.seeds), 'seed')} reached {size} of {plural(nodes, 'node')} "
            f"({self.mean / nodes:.1%}) under {self.model}, in {plural(self.runs, 'run')}"
        )

    def __repr__(self) -> str:
        return f"<Spread: {self._summary()}>"

    def _repr_html_(self) -> str:
        curve = self.curve.to_html(max_rows=20, float_format="{:,.2f}".format)
        return f"<p>{html.escape(self._summary())}.</p>{curve}"


def spread_from(
    graph: Graph, seeds: Ints, model: str | Spec, totals: RunTotals, trace: pd.DataFrame | None = None
) -> Spread:
    """Turn the tallies of runs from these seed positions into a result."""
    parsed, runs, total = parse_model(model), totals.runs, int(totals.hits.sum())
    if runs > 1:
        stderr = math.sqrt((runs * totals.squares - total**2) / (runs**2 * (runs - 1)))
    else:
        stderr = 0.0 if isinstance(parsed, Threshold) else math.nan
    return Spread(
        seeds=graph.ids.take(seeds).tolist(),
        model=str(Spec.parse(model)),
        runs=runs,
        mean=total / runs,
        stderr=stderr,
        curve=_curve(totals, graph.node_count, parsed.steps, isinstance(parsed, SIR)),
        probability=graph.series(totals.hits / runs, "probability"),
        trace=trace,
    )


def _curve(totals: RunTotals, size: int, steps: int | None, recovers: bool) -> pd.DataFrame:
    events = [totals.reached_at, totals.recovered_at] if recovers else [totals.reached_at]
    last = max(int(np.flatnonzero(counts).max(initial=0)) for counts in events)
    length = 1 + max(last, min(steps or 0, _MOST_STEPS_PADDED))
    new = _fitted(totals.reached_at, length)
    reached = np.cumsum(new)
    columns: dict[str, Any] = {"reached": reached, "new": new}
    if recovers:
        recovered = np.cumsum(_fitted(totals.recovered_at, length))
        columns |= {
            "susceptible": size * totals.runs - reached,
            "infected": reached - recovered,
            "recovered": recovered,
        }
    means = {name: counts / totals.runs for name, counts in columns.items()}
    return pd.DataFrame(means, index=pd.RangeIndex(length, name="step"))


def trace_of(graph: Graph, rounds: Ints, causes: Ints, recoveries: Ints | None = None) -> pd.DataFrame:
    """Tabulate one run from arrays by node, in which -1 is never, or by nobody."""
    nodes = np.flatnonzero(rounds >= 0)
    nodes = nodes[np.argsort(rounds[nodes], kind="stable")]
    # As objects, integer ids do not turn into floats beside the seeds' missing causes.
    reached_by = graph.ids.take(np.maximum(causes[nodes], 0)).to_numpy(object, copy=True)
    reached_by[causes[nodes] < 0] = None
    trace = pd.DataFrame({"step": rounds[nodes].astype(np.int64), "node": graph.ids.take(nodes)})
    trace["reached_by"] = pd.Series(reached_by, dtype="Int64" if graph.ids.dtype.kind == "i" else object)
    if recoveries is not None:
        trace["recovered_at"] = pd.Series(recoveries[nodes], dtype="Int64").mask(recoveries[nodes] < 0)
    return trace
