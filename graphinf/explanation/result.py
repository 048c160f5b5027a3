"""What `explain` gives back, and how it reads."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from graphinf.explanation.surroundings import Surroundings, surround
from graphinf.graph.core import Graph
from graphinf.presentation import Presentation, Result, record_of
from graphinf.runtime import percent, plural
from graphinf.runtime.jit import Floats
from graphinf.runtime.wording import in_series

_MOST_NAMED = 3
_MOST_ROUNDS_TOLD = 6


@dataclass(frozen=True, eq=False, repr=False)
class Explanation(Result):
    """Why `node` has its `score`, `rank` and `percentile` by `measure`. `sentences` says it in words.

    `ranks` has a row for each measure: `score`, `rank`, how many others are `tied` with it, and `percentile`.
    `terms` has the `value` that each `node` gives the score, and its `share`; what comes from no other node
    stands under the node itself. If `adds_up`, the values sum to the score. For `ltr`, `rounds` says who turns
    at which `step`. For a simulated spread, `ties` has how many nodes each of the busiest ties `carries`, and
    `resolved_model` is the model's spec, with every value in effect.
    """

    node: Hashable
    measure: str
    score: float
    rank: int
    percentile: float
    ranks: pd.DataFrame
    terms: pd.DataFrame
    adds_up: bool
    rounds: pd.DataFrame | None
    ties: pd.DataFrame | None
    resolved_model: str | None
    _meaning: str
    _backwards: list[str]
    _graph: Graph
    _scores: Floats

    @property
    def sentences(self) -> list[str]:
        told = [self._standing(), *self._elsewhere(), self._meaning, *self._parts()]
        return [each for each in (*told, *self._cascade(), *self._carriers()) if each]

    def _names(self, nodes: Any) -> list[str]:
        return [f"node {name}" if name.isdigit() else name for name in self._graph.captions.names_of(nodes)]

    def _standing(self) -> str:
        name, tied = self._graph.captions.names_of([self.node])[0], int(self.ranks["tied"].iloc[0])
        level = f", level with {plural(tied, 'other')}" if tied else ""
        return (
            f"{'Node ' if name.isdigit() else ''}{name} ranks {_ordinal(self.rank)} of {self._graph.node_count:,} by "
            f"{self.measure}, with {_number(self.score)}{level}."
        )

    def _elsewhere(self) -> Iterator[str]:
        others = self.ranks.iloc[1:]
        others = others[~others["measure"].isin(self._backwards)]
        # A rank that most nodes share says nothing of this one.
        others = others[2 * others["tied"] < self._graph.node_count].sort_values("rank", kind="stable")
        if len(others) < 2:
            return
        best, worst = others.iloc[0], others.iloc[-1]
        if best["rank"] == worst["rank"]:
            yield f"It ranks {_ordinal(best['rank'])} by {in_series(others['measure'].tolist())}."
        else:
            yield (
                f"By other measures it ranks from {_ordinal(best['rank'])} ({best['measure']}) to "
                f"{_ordinal(worst['rank'])} ({worst['measure']})."
            )

    def _parts(self) -> Iterator[str]:
        if not self._meaning:
            yield f"{self.measure} does not split into parts for each node."
        if not self.adds_up or self.rounds is not None or not len(self.terms):
            return
        is_own = self.terms["node"].isin([self.node])
        others, own = self.terms[~is_own], self.terms["share"][is_own].sum()
        if not len(others):
            yield "No other node adds to it."
        elif len(others) > _MOST_NAMED and np.isclose(
            others["share"].iloc[0], others["share"].iloc[-1], atol=0
        ):
            yield f"{len(others):,} nodes add {_number(others['value'].iloc[0])} each."
        else:
            first, rest = others.head(_MOST_NAMED), others.iloc[_MOST_NAMED:]
            named = zip(self._names(first["node"]), first["share"], strict=True)
            said = in_series([f"{name} ({percent(share)})" for name, share in named])
            if len(rest):
                yield (
                    f"The largest parts come from {said}; {percent(rest['share'].sum())} comes from "
                    f"{plural(len(rest), 'other')}."
                )
            else:
                yield f"It comes from {said}."
        if own and len(others):
            yield f"The remaining {percent(own)} is its own."

    def _cascade(self) -> Iterator[str]:
        if self.rounds is None:
            return
        later = self.rounds[self.rounds["step"] > 0]
        for step, turning in later[later["step"] <= _MOST_ROUNDS_TOLD].groupby("step")["node"]:
            names = self._names(turning.head(_MOST_NAMED))
            names += [plural(len(turning) - _MOST_NAMED, "other")] if len(turning) > _MOST_NAMED else []
            yield f"In round {step}, {in_series(names)} {'turns' if len(turning) == 1 else 'turn'}."
        reach = f"{len(self.rounds):,} of {plural(self._graph.node_count, 'node')}"
        if len(later):
            yield f"The cascade ends after {plural(int(later['step'].max()), 'round')}, with {reach} active."
        else:
            yield f"Nobody else turns, which leaves {reach} active."

    def _carriers(self) -> Iterator[str]:
        if self.ties is not None and len(self.ties):
            busiest = self.ties.head(_MOST_NAMED)
            rows = zip(
                self._names(busiest["source"]),
                self._names(busiest["target"]),
                busiest["carries"],
                strict=True,
            )
            listed = in_series([f"{source} → {target} ({_number(nodes)})" for source, target, nodes in rows])
            yield f"The ties that carry most, with the nodes reached by way of each: {listed}."

    def __repr__(self) -> str:
        return f"<Explanation: {self._standing()[:-1]}>"

    def __str__(self) -> str:
        return " ".join(self.sentences)

    def _presentation_(self) -> Presentation:
        captions = self._graph.captions
        record = record_of(self, "node")
        if captions.stated:
            record["caption"] = captions.texts_of([self.node])[0]
        record |= record_of(self, "measure", "score", "rank", "percentile", "sentences", "ranks")
        record |= record_of(self, "adds_up", "terms", "rounds", "ties", "resolved_model")
        return Presentation(
            record=record,
            rows=self.terms,
            sentences=record["sentences"],
            tables={"ranks": self.ranks},
            captions=captions,
        )


def surroundings_of(result: Explanation) -> Surroundings:
    """Nodes are as large as their part in the score; if it has no parts, as their own score."""
    graph = result._graph
    rounds = result.rounds
    parts = np.zeros(graph.node_count) if len(result.terms) or rounds is not None else result._scores.copy()
    parts[graph.locate(result.terms["node"])] = result.terms["value"]
    turning_later = []
    if rounds is not None:
        parts[graph.locate(rounds["node"])] = 1 / (1 + rounds["step"])
        turning_later = graph.locate(rounds["node"][rounds["step"] > 0]).tolist()
    return surround(graph, int(graph.locate([result.node])[0]), parts, turning_later)


def _ordinal(rank: int) -> str:
    return f"{rank:,}" + (
        "th" if rank % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(rank % 10, "th")
    )


def _number(value: float) -> str:
    return f"{value:,.0f}" if 100 <= abs(value) < 1e12 else f"{value:.3g}"
