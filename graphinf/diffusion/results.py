"""What a simulation from a seed set gives back, and the counts that it is made from."""

import operator
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from graphinf.diffusion.counting import Counting
from graphinf.graph.captions import Captions
from graphinf.graph.core import Graph
from graphinf.presentation import Presentation, Result, record_of
from graphinf.runtime import plural
from graphinf.runtime.jit import Floats, Ints

_TIMES_SHOWN = 20
_ROUNDING = 1e-12


@dataclass(frozen=True)
class RunTotals:
    """The values of the nodes that were reached, summed over runs."""

    runs: int
    squares: Floats  # of what each run reached: in all, and then in each group
    hits: Ints  # by node, without its value
    reached_at: Floats  # by step
    recovered_at: Floats  # by step; only SIR reads it

    @classmethod
    def of_run(cls, rounds: Ints, counting: Counting) -> "RunTotals":
        """Count one run, given the step at which each node was reached, or -1."""
        reached = rounds >= 0
        by_step = np.bincount(rounds[reached], counting.values[reached]).astype(np.float64)
        squares = np.r_[by_step.sum(), counting.by_group(reached)] ** 2
        return cls(1, squares, reached.astype(np.int64), by_step, np.zeros(1))

    @classmethod
    def of_chunks(
        cls, counts: Iterable[tuple[Floats, Ints, Floats, Floats]], chunks: list[tuple[int, int]]
    ) -> "RunTotals":
        """Add up what was counted in each (start, stop) of runs."""
        by_chunk = zip(counts, chunks, strict=True)
        return reduce(operator.add, (cls(stop - start, *each) for each, (start, stop) in by_chunk))

    def __add__(self, other: "RunTotals") -> "RunTotals":
        length = max(map(len, (self.reached_at, self.recovered_at, other.reached_at, other.recovered_at)))
        reached = resize_counts(self.reached_at, length) + resize_counts(other.reached_at, length)
        recovered = resize_counts(self.recovered_at, length) + resize_counts(other.recovered_at, length)
        return RunTotals(
            self.runs + other.runs, self.squares + other.squares, self.hits + other.hits, reached, recovered
        )

    def means(self, counting: Counting) -> tuple[Floats, Floats]:
        """Return the mean that is reached in all, and then in each group, and the standard errors."""
        means = np.r_[(self.hits * counting.values).sum(), counting.by_group(self.hits)] / self.runs
        variances = self.squares / self.runs - means**2
        variances[variances < _ROUNDING * means**2] = 0
        return means, np.sqrt(variances / (self.runs - 1 or np.nan))


def resize_counts(counts: Floats, length: int) -> Floats:
    fitted = np.zeros(length)
    fitted[: len(counts)] = counts[:length]
    return fitted


@dataclass(frozen=True, eq=False, repr=False)
class Spread(Result):
    """What a seed set reaches, the seeds included.

    `mean` is the mean over `runs` runs and `stderr` its standard error. `curve` has the means by step:
    `reached` and `new`, and for SIR `susceptible`, `infected` and `recovered`. `probability` is each node's
    chance of being reached. `trace`, if it was asked for, is the first run: `step`, `node`, `reached_by`
    and, for SIR, `recovered_at`. `model` is the spec as given, and `resolved_model` has every value in effect.
    Under `temporal`, a `time` takes the place of each `step`.

    With an audience or values, `mean` and `curve` count those, of which the network has `total`. `groups`, if any were
    asked for, has each `group`'s `size`, its `seeds`, how much of it is `reached`, and that `share` with its `stderr`.
    """

    seeds: list[Hashable]
    model: str
    runs: int
    mean: float
    stderr: float
    curve: pd.DataFrame
    probability: "pd.Series[float]"
    trace: pd.DataFrame | None
    resolved_model: str
    total: float | None = None
    groups: pd.DataFrame | None = None
    _captions: Captions = field(default_factory=Captions)
    _of_groups: str = ""

    def _summary(self) -> str:
        nodes = len(self.probability)
        whole = plural(nodes, "node") if self.total is None else f"the {self.total:,.10g} that count"
        size = f"{self.mean:,.10g}" if self.runs == 1 else f"{self.mean:,.2f} ± {self.stderr:,.2f}"
        return (
            f"{plural(len(self.seeds), 'seed')} reached {size} of {whole} "
            f"({self.mean / (self.total or nodes):.1%}) under {self.resolved_model}, in {plural(self.runs, 'run')}"
        )

    def __repr__(self) -> str:
        return f"<Spread: {self._summary()}>"

    def _presentation_(self) -> Presentation:
        curve = self.curve.reset_index()
        record = record_of(self, "model", "resolved_model", "seeds", "runs")
        record |= {"nodes": len(self.probability), "mean": self.mean, "stderr": self.stderr, "curve": curve}
        extras = {name: vars(self)[name] for name in ("trace", "total", "groups")}
        record |= {name: each for name, each in extras.items() if each is not None}
        tables = {"curve": _thinned(curve) if "time" in curve else curve}
        if self.groups is not None:
            tables["groups"] = self.groups
        return Presentation(
            record=record,
            rows=next(each for each in (self.trace, self.groups, curve) if each is not None),
            by_node=self.probability.to_frame(),
            sentences=list(filter(None, [f"{self._summary()}.", self._of_groups])),
            tables=tables,
            captions=self._captions,
        )


def _thinned(curve: pd.DataFrame) -> pd.DataFrame:
    """Keep evenly spaced times, and the last."""
    spacing = -(-len(curve) // _TIMES_SHOWN)
    kept = curve.iloc[np.unique([*range(0, len(curve), spacing), len(curve) - 1])].reset_index(drop=True)
    return kept.assign(new=np.diff(kept["reached"], prepend=0))


def ids_or_gaps(graph: Graph, positions: Ints) -> "pd.Series[Any]":
    """-1 is a gap. As objects, integer ids do not turn into floats beside those."""
    ids = graph.ids.take(np.maximum(positions, 0)).to_numpy(object, copy=True)
    ids[positions < 0] = None
    return pd.Series(ids, dtype="Int64" if graph.ids.dtype.kind == "i" else object)


def trace_of(graph: Graph, rounds: Ints, causes: Ints, recoveries: Ints | None = None) -> pd.DataFrame:
    """Tabulate one run from arrays by node, in which -1 is never, or by nobody."""
    nodes = np.flatnonzero(rounds >= 0)
    nodes = nodes[np.argsort(rounds[nodes], kind="stable")]
    trace = pd.DataFrame({"step": rounds[nodes].astype(np.int64), "node": graph.ids.take(nodes)})
    trace["reached_by"] = ids_or_gaps(graph, causes[nodes])
    if recoveries is not None:
        trace["recovered_at"] = pd.Series(recoveries[nodes], dtype="Int64").mask(recoveries[nodes] < 0)
    return trace
