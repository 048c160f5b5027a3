"""Measures against each other."""

from collections.abc import Iterable, Mapping
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from graphinf.evaluation.correlation import Ranking, agreement, rank_columns
from graphinf.evaluation.plan import one_of
from graphinf.graph.core import Graph
from graphinf.measures.estimates import models_of
from graphinf.presentation import Presentation, Result, record_of
from graphinf.runtime import InputError
from graphinf.runtime.jit import Floats, Ints
from graphinf.runtime.parallel import map_on_threads

_STATISTICS = ["tau_a", "tau_b", "spearman", "kendall_p", "spearman_p", "top_overlap"]


class Comparison(Result):
    """How far measures agree.

    `pairs` has a row for each two measures: `measure`, `other`, `tau_a`, `tau_b`, `spearman`, `kendall_p`,
    `spearman_p` and `top_overlap`. `measures` has a row for each: `measure`, `std`, `distinct` and `rich_club`,
    the density of edges among its best `top` nodes. `scores` holds every node's scores.
    """

    def __init__(
        self, graph: Graph, scores: pd.DataFrame, top: int, rankings: Mapping[str, Ranking] | None = None
    ) -> None:
        self.scores = scores
        self.top = min(top, graph.node_count)
        self._graph = graph
        self._rankings = rankings or rank_columns(scores)
        rows = map_on_threads(self._row, combinations(scores.columns, 2))
        self.pairs = pd.DataFrame(rows, columns=["measure", "other", *_STATISTICS])
        self.measures = pd.DataFrame({"measure": scores.columns, "std": scores.std(ddof=0).to_numpy()})
        self.measures["distinct"] = [ranking.distinct for ranking in self._rankings.values()]
        self.measures["rich_club"] = self.rich_club([self.top]).iloc[0].to_numpy()

    def _row(self, pair: tuple[str, str]) -> dict[str, Any]:
        first, second = pair
        figures = agreement(self._rankings[first], self._rankings[second], self.top)
        return {"measure": first, "other": second, **figures}

    def matrix(self, statistic: str = "tau_b") -> pd.DataFrame:
        """Return one column of `pairs` as a square table."""
        one_of(statistic, _STATISTICS, "statistic")
        names = self.scores.columns
        square = np.diag([self._row((name, name))[statistic] for name in names])
        rows, columns = np.triu_indices(len(names), 1)
        square[rows, columns] = square[columns, rows] = self.pairs[statistic]
        return pd.DataFrame(square, index=names.rename("measure"), columns=names)

    def rich_club(self, tops: Iterable[int] | None = None) -> pd.DataFrame:
        """Return the density of edges among each measure's best nodes, for each length of list in `tops`."""
        lengths = top_index(list_lengths(self._graph.node_count)[1:] if tops is None else tops, self._graph)
        longest = max(lengths, default=1)
        densities = {
            name: _top_densities(self._graph, each.best_first[:longest])[lengths - 1]
            for name, each in self._rankings.items()
        }
        return pd.DataFrame(densities, index=lengths)

    def _summary(self) -> str:
        pairs = self.pairs.dropna(subset="tau_b").sort_values("tau_b", kind="stable")
        if pairs.empty:
            return "No two measures both tell nodes apart, so tau-b is undefined."
        least, most = (f"{row['measure']} and {row['other']}" for row in (pairs.iloc[0], pairs.iloc[-1]))
        lowest, highest = (f"{tau:z.2f}".replace("-", "−") for tau in pairs["tau_b"].iloc[[0, -1]])
        if lowest == highest:
            return f"Wherever it is defined, tau-b between two measures is {highest}."
        return f"By tau-b, {most} agree most ({highest}), and {least} least ({lowest})."

    def __repr__(self) -> str:
        tables = [self.measures, self.pairs] if len(self.pairs) else [self.measures]
        return "\n\n".join(each.to_string(index=False, float_format="{:.4g}".format) for each in tables)

    def _presentation_(self) -> Presentation:
        return Presentation(
            record=record_of(self, "top", "measures", "pairs") | models_of(self.scores),
            rows=self.pairs,
            sentences=[self._summary()],
            tables={"pairs": self.pairs.drop(columns=["kendall_p", "spearman_p"]), "measures": self.measures},
        )


def list_lengths(size: int) -> list[int]:
    """Return lengths of a top list from 1 to `size`: each at first, then evenly on a logarithmic scale."""
    lengths = np.union1d(np.arange(1, min(size, 20) + 1), np.rint(np.geomspace(1, size, 60)))
    return [int(length) for length in lengths]


def top_index(tops: Iterable[int], graph: Graph) -> "pd.Index[int]":
    """Return checked lengths of top lists as a table's index."""
    lengths = list(tops)
    for length in lengths:
        if length != int(length) or not 1 <= length <= graph.node_count:
            raise InputError(f"A top list holds from 1 to {graph.node_count:,} nodes, not {length}.")
    return pd.Index(lengths, dtype=np.int64, name="top")


def _top_densities(graph: Graph, top: Ints) -> Floats:
    """Return the density among the first 1, 2, … nodes of a top list. An arc is inside once its lower end is."""
    indptr, indices, _ = graph.out_arcs
    place = np.full(graph.node_count, len(top), np.int32)
    place[top] = np.arange(len(top))
    degrees = indptr[top + 1] - indptr[top]
    arcs = np.repeat(indptr[top] - np.cumsum(degrees) + degrees, degrees) + np.arange(degrees.sum())
    joins = np.maximum(np.repeat(place[top], degrees), place[indices[arcs]])
    inside = np.cumsum(np.bincount(joins, minlength=len(top))[: len(top)])
    sizes = np.arange(2.0, len(top) + 1)
    return np.concatenate([[np.nan], inside[1:] / (sizes * (sizes - 1))])
