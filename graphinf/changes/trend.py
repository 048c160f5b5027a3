"""A measure period by period."""

from typing import Any

import numpy as np
import pandas as pd

from graphinf.changes.movers import FEWEST_LASTING, MANY_PERIODS, TRENDS_PER_FALSE_ALARM, Movers, find_movers
from graphinf.changes.periods import Periods
from graphinf.changes.result import Changes, Moves, ranks_of, say_who
from graphinf.diffusion.epidemic_threshold import defaults_from
from graphinf.graph.core import Graph
from graphinf.graph.rules import Repeats
from graphinf.measures import Scorer, merits
from graphinf.measures.registry import LOWEST_FIRST
from graphinf.runtime import InputError, checkpoint, note, option, plural, progress_bar
from graphinf.runtime.jit import Bools, Floats, Ints
from graphinf.runtime.limits import check_memory
from graphinf.runtime.notes import silenced, warning_about
from graphinf.runtime.specs import Spec
from graphinf.times.rules import Length

_CONTACTS = Spec("degree", {"direction": "flow", "weighted": "true"}, "contacts")
_BYTES_PER_SCORE = 64


def trend_of(graph: Graph, period: Length, spec: Spec | None, resamples: int, random_seed: int) -> Changes:
    """The graph has a timeline."""
    assert graph.timeline is not None
    if not len(graph.timeline.times):
        raise InputError("There is no contact between two different nodes, and so no trend.")
    periods = Periods.of(graph.timeline, period)
    if graph.contacts is not None and graph.contacts.end_times is not None:
        note("Each interval counts whole, in the period in which it begins.")
    filled = periods.filled
    check_memory(
        _BYTES_PER_SCORE * len(filled) * graph.node_count, f"The scores of {len(filled):,} periods need"
    )
    repeats = graph.simplification.rule
    if spec is None:
        spec, repeats = _CONTACTS, "sum"
        contacts = graph.contacts
        has_weights = (
            contacts is None
            or contacts.weights is not None
            or contacts.weigh_their_length
            or graph.simplification.faded
        )
        verb = "receives" if graph.directed and graph.flow == "against" else "makes"
        note(
            f"Counting the contacts that each node {verb}{', by their weight' if has_weights else ''}. "
            f"For another measure, say {option('measure', 'pagerank')}."
        )
    scoring = _Scoring(graph, periods, spec, repeats, random_seed)
    with defaults_from(scoring.typical):
        # What is to be said of the measure is said once, of a typical period.
        with warning_about(f"In a typical period, from {periods.name(scoring.typical_period)}"):
            typical_scores = scoring.scores_of(scoring.typical, scoring.typical_period, warns=True)
        with silenced():
            model = Scorer(scoring.typical).resolved_model(spec.name, spec.arguments)
            scores, active = scoring.observe(typical_scores)
            movers = Movers(np.arange(0), np.empty(0, np.bool_), np.arange(0), np.empty(0))
            if resamples:
                random = np.random.default_rng(random_seed % 2**64)
                movers = find_movers(periods, scores, scoring.resample, resamples, random)

    labels = periods.labels[filled]
    moves = Moves(*_moved(graph, periods, scores, movers), *_came_and_went(graph, periods, active))
    nodes = np.bincount(filled, active.sum(axis=1), len(periods.sizes)).astype(np.int64)
    summary = pd.DataFrame({"period": periods.labels, "contacts": periods.sizes, "nodes": nodes})
    return Changes(
        str(spec),
        model,
        pd.DataFrame(scores.T, graph.ids, labels),
        _long_table(graph, labels, scores),
        moves,
        _sentences(graph, periods, spec, moves, resamples),
        graph.captions,
        summary,
    )


class _Scoring:
    def __init__(
        self, graph: Graph, periods: Periods, spec: Spec, repeats: Repeats, random_seed: int
    ) -> None:
        self._graph = graph
        self._periods = periods
        self._spec = spec
        self._repeats = repeats
        self._random_seed = random_seed
        filled = periods.filled
        self.typical_period = int(filled[np.argsort(periods.sizes[filled], kind="stable")[len(filled) // 2]])
        self.typical = self._graph_of(self.typical_period, periods.order)

    def _graph_of(self, period: int, order: Ints) -> Graph:
        periods = self._periods
        return self._graph.of_events(order[periods.places(period)], periods.fading(period), self._repeats)

    def scores_of(self, graph: Graph, period: int | None, *, warns: bool = False) -> Any:
        checkpoint()
        spec = self._spec
        scorer = Scorer(graph, random_seed=self._random_seed)
        try:
            if warns:
                merits(scorer.table([spec]), are_shown=True)
            scores = scorer.compute(spec.name, spec.arguments).to_numpy()
            return -scores if spec.name in LOWEST_FIRST else scores
        except InputError as error:
            where = (
                "a resampled period" if period is None else f"the period from {self._periods.name(period)}"
            )
            raise InputError(f"In {where}: {error}") from None

    def observe(self, typical_scores: Any) -> tuple[Any, Bools]:
        """Return each filled period's scores, and who has an edge in it."""
        filled = self._periods.filled
        scores, active = [], np.zeros((len(filled), self._graph.node_count), np.bool_)
        with progress_bar("Scoring periods", len(filled)) as advance:
            for row, period in zip(active, filled, strict=True):
                is_typical = period == self.typical_period
                graph = self.typical if is_typical else self._graph_of(period, self._periods.order)
                scores.append(typical_scores if is_typical else self.scores_of(graph, period))
                row[:] = graph.out_arcs.has_edge()
                advance(1)
        return np.array(scores), active

    def resample(self, order: Ints) -> Floats:
        return np.array([self.scores_of(self._graph_of(each, order), None) for each in self._periods.filled])


def _long_table(graph: Graph, labels: "pd.Index[Any]", scores: Floats) -> pd.DataFrame:
    ranks = ranks_of(scores)
    order = np.sort(ranks << 32 | np.arange(graph.node_count)) & (2**32 - 1)
    return pd.DataFrame(
        {
            "period": labels.repeat(graph.node_count),
            "node": graph.ids.take(order.ravel()),
            "score": np.take_along_axis(scores, order, 1).ravel(),
            "rank": np.take_along_axis(ranks, order, 1).ravel(),
        }
    )


def _moved(
    graph: Graph, periods: Periods, scores: Floats, movers: Movers
) -> tuple[pd.DataFrame, pd.DataFrame]:
    count, whole = len(movers.nodes), len(scores) - (not periods.is_last_whole)
    means, ranks = np.empty((2, count)), np.empty((2, count), np.int64)
    for split in np.unique(movers.splits):
        own = movers.splits == split
        sides = scores[:split].mean(axis=0), scores[split : max(split + 1, whole)].mean(axis=0)
        means[:, own] = [side[movers.nodes[own]] for side in sides]
        ranks[:, own] = [ranks_of(side)[movers.nodes[own]] for side in sides]
    table = pd.DataFrame(
        {
            "node": graph.ids[movers.nodes],
            "period": periods.labels[periods.filled[movers.splits]],
            "before": means[0],
            "after": means[1],
            "change": means[1] - means[0],
            "rank_before": ranks[0],
            "rank_after": ranks[1],
        }
    )
    order = np.argsort(-np.abs(means[1] - means[0] - movers.drifts), kind="stable")
    rose = movers.rose[order]
    return table.iloc[order[rose]].reset_index(drop=True), table.iloc[order[~rose]].reset_index(drop=True)


def _came_and_went(graph: Graph, periods: Periods, active: Bools) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Those who were active in most periods come first. Nobody has left by missing only a period that is not over."""
    labels = periods.labels[periods.filled]
    first, last = active.argmax(axis=0), len(active) - 1 - active[::-1].argmax(axis=0)
    counts = active.sum(axis=0)
    final = len(active) - (1 if periods.is_last_whole else 2)

    def table(chosen: Bools, period: Ints) -> pd.DataFrame:
        nodes = np.flatnonzero(chosen & (counts > 0))
        nodes = nodes[np.argsort(-counts[nodes], kind="stable")]
        return pd.DataFrame({"node": graph.ids[nodes], "period": labels[period[nodes]]})

    return table(first > 0, first), table(last < final, last)


def _sentences(graph: Graph, periods: Periods, spec: Spec, moves: Moves, resamples: int) -> list[str]:
    captions, filled = graph.captions, periods.filled
    said = [f"Scored {spec.column} in {plural(len(filled), 'period')} from {periods.name(filled[0])}."]
    if empty := len(periods.sizes) - len(filled):
        said.append(f"{plural(empty, 'more period has', 'more periods have')} no edge, and no scores.")
    if not periods.is_last_whole:
        said.append("The data end before the last period does.")
    said += [
        say_who(table, f"{did} beyond the noise", captions)
        for table, did in ((moves.risers, "rose"), (moves.fallers, "fell"))
        if len(table)
    ]
    if not resamples:
        said.append("Nothing was resampled, so nobody is named as rising or falling.")
    elif moves.risers.empty and moves.fallers.empty:
        said.append("Nobody rose or fell beyond the noise.")
    else:
        said.append(f"Steady traffic would name anyone in 1 of {TRENDS_PER_FALSE_ALARM} trends.")
    if (moves.risers["change"] < 0).any() or (moves.fallers["change"] > 0).any():
        said.append("Moves are judged against the traffic overall, so a node can rise while its score drops.")
    if resamples and len(filled) >= MANY_PERIODS:
        said.append(f"Among so many periods, only a change that lasts for about {FEWEST_LASTING} shows.")
    for table, did in ((moves.joined, "joined after the first period"), (moves.left, "left before the end")):
        said += [say_who(table, did, captions)] if len(table) else []
    return said
