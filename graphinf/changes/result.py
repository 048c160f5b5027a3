"""What `trend` and `diff` give."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from graphinf.graph.captions import Captions
from graphinf.measures.ranking import starts_of_ties
from graphinf.presentation import Presentation, Result, record_of
from graphinf.runtime import plural
from graphinf.runtime.jit import Floats, Ints
from graphinf.runtime.wording import in_series

_NAMED = 3
_ROWS_SHOWN = 10


class Moves(NamedTuple):
    risers: pd.DataFrame
    fallers: pd.DataFrame
    joined: pd.DataFrame
    left: pd.DataFrame


class Changes(Result):
    """How the scores by one `measure` changed. If that simulates, `resolved_model` is the model's spec.

    `scores` has a row for each node, and a column for each period, or for `before` and `after`. `table` has what a CSV
    file would: `period`, `node`, `score` and `rank` for a trend, and `node`, `before`, `after` and `change` for a diff.

    `risers` and `fallers` have those who moved beyond the noise, the largest move first: `node`, `before`, `after`,
    `change`, `rank_before` and `rank_after`. In a trend, those are means up to and from the `period` of the change.

    `joined` and `left` have the nodes that are missing at first and at last. A trend gives the `period` of their first
    or their last edge, and has a row in `periods` for each `period`, with its `contacts` and active `nodes`.
    """

    def __init__(
        self,
        measure: str,
        resolved_model: str | None,
        scores: pd.DataFrame,
        table: pd.DataFrame,
        moves: Moves,
        sentences: list[str],
        captions: Captions,
        periods: pd.DataFrame | None = None,
    ) -> None:
        self.measure = measure
        self.resolved_model = resolved_model
        self.scores = scores
        self.table = table
        self.risers, self.fallers, self.joined, self.left = moves
        self.periods = periods
        self._sentences = sentences
        self._captions = captions

    def _tables(self) -> Mapping[str, pd.DataFrame]:
        if self.periods is None:
            tables = {"changes": self.table.head(2 * _ROWS_SHOWN)}
        else:
            tables = {"risers": self.risers.head(_ROWS_SHOWN), "fallers": self.fallers.head(_ROWS_SHOWN)}
            if self.risers.empty and self.fallers.empty:
                tables = {"periods": self.periods.tail(2 * _ROWS_SHOWN)}
        return {
            name: self._captions.beside(each, for_people=True) for name, each in tables.items() if len(each)
        }

    def __repr__(self) -> str:
        tables = (
            each.to_string(index=False, float_format="{:.4g}".format) for each in self._tables().values()
        )
        return "\n\n".join([" ".join(self._sentences), *tables])

    def _presentation_(self) -> Presentation:
        lists = {name: self._captions.beside(getattr(self, name)) for name in Moves._fields}
        rows = self._captions.beside(self.table)
        periods = {} if self.periods is None else {"periods": self.periods}
        return Presentation(
            record={**record_of(self, "measure", "resolved_model"), **lists, **periods, "scores": rows},
            rows=rows,
            sentences=self._sentences,
            tables=self._tables(),
            captions=self._captions,
        )


def ranks_of(scores: Floats) -> Ints:
    """1 is best, and ties share the best. Each row is ranked by itself."""
    order = np.argsort(scores)
    is_last = np.roll(starts_of_ties(np.take_along_axis(scores, order, -1)), -1, -1)
    from_the_top = np.where(is_last[..., ::-1], np.arange(1, scores.shape[-1] + 1), 0)
    ranks = np.empty(scores.shape, np.int64)
    np.put_along_axis(ranks, order[..., ::-1], np.maximum.accumulate(from_the_top, -1), -1)
    return ranks


def say_who(table: pd.DataFrame, did: str, captions: Captions) -> str:
    """Return "5 nodes rose: ann, bo, cy and 2 more."."""
    names = captions.names_of(table["node"].head(_NAMED))
    more = [f"{len(table) - _NAMED:,} more"] if len(table) > _NAMED else []
    return f"{plural(len(table), 'node')} {did}: {in_series([*names, *more])}."
