"""Times on a path. The window and the half-life apply to each hop that has the time, and other hops pass."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from graphinf.graph.timeline import Rows, Timeline
from graphinf.property_graph.multiplying import DegreesOf, multiply_hops
from graphinf.property_graph.path_pattern import PathPattern
from graphinf.property_graph.pattern import Pattern
from graphinf.property_graph.trails import Steps
from graphinf.runtime import InputError
from graphinf.runtime.jit import Bools, Floats, Ints
from graphinf.runtime.notes import silenced
from graphinf.times.window import Timing, Window


class HopKind(NamedTuple):
    """Relationships of these types, between nodes with these labels. With no names, any will do."""

    tails: tuple[str, ...]
    types: tuple[str, ...]
    heads: tuple[str, ...]


def kinds_of_hop(path: PathPattern) -> list[HopKind]:
    """Times count only on these: the same type may have others elsewhere. A hop of varying length can go anywhere."""
    kinds = []
    for tail, hop, head in zip(path.nodes, path.hops, path.nodes[1:], strict=False):
        ends = [(tail.names, head.names), (head.names, tail.names)]
        ways = [((), ())] if hop.direction is None else {1: ends[:1], -1: ends[1:], 0: ends}[hop.direction]
        kinds += [HopKind(tails, hop.relationship.names, heads) for tails, heads in ways]
    return list(dict.fromkeys(kinds))


class TimedRelationships(NamedTuple):
    """Those in the window, by number, and those that are `outside`. Any other has no time, and needs none."""

    numbers: "pd.Index[int]"
    times: Floats
    outside: Ints
    timing: Timing
    window: Window
    end_times: Floats | None

    @classmethod
    def of(
        cls, numbers: Ints, times: Floats, end_times: Floats | None, timing: Timing, source: Pattern
    ) -> Self:
        numbers, firsts = np.unique(numbers, return_index=True)
        times, window = times[firsts], Window.of(source, timing)
        # A visit may last or linger into the window, so that is applied to the meetings.
        if not (inside := (Window() if source.has_visits else window).holds(times)).any():
            raise window.refusal(timing)
        end_times = None if end_times is None else end_times[firsts[inside]]
        return cls(pd.Index(numbers[inside]), times[inside], numbers[~inside], timing, window, end_times)

    def within(self, steps: Steps) -> Steps:
        return steps.where(~np.isin(steps.relationships, self.outside))

    def no_path(self) -> InputError:
        return InputError(
            "No path has all its hops in the window, and not faded to nothing. "
            f"The edges' times run from {self.timing.span}."
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class TimedPaths(Timeline):
    """Its events are relationships. `events` has each step's, hop by hop, or -1 if it has no time."""

    hops: list[Steps]
    events: list[Ints]
    multiply: Callable[[list[Steps]], Any]
    positions: Any
    """Of the hops' nodes: among the graph's, once that is built."""
    is_weighted: bool

    @property
    def noun(self) -> str:
        return "timed relationship"

    def pairs_of(self, events: Any, factors: Floats | None) -> Any:
        by_event = np.r_[np.zeros(len(self.times)), 1]
        by_event[:-1][events] = 1 if factors is None else factors
        hops = [
            hop._replace(weights=hop.weights * by_event[own]).where(by_event[own] > 0)
            for hop, own in zip(self.hops, self.events, strict=True)
        ]
        return self.multiply(hops)

    def rows_of(self, events: Any, factors: Floats | None) -> Rows:
        with silenced():
            pairs = self.pairs_of(events, factors)
        tails, heads = self.positions[pairs.row], self.positions[pairs.col]
        kept = (tails >= 0) & (heads >= 0)
        return Rows(tails[kept], heads[kept], pairs.data[kept] if self.is_weighted else None)

    def renumbered(self, positions: Any) -> Self:
        known = (self.positions >= 0) & (self.positions < len(positions))
        moved = np.full(len(self.positions), -1, np.int32)
        moved[known] = positions[self.positions[known]]
        return replace(self, positions=moved)


def multiply_timed(
    path: PathPattern,
    source: Pattern,
    hops: list[Steps],
    is_end: Bools,
    degrees_of: DegreesOf,
    name: Callable[[int], str],
    timed: TimedRelationships | None,
) -> tuple[Any | None, TimedPaths | None]:
    """Return what `multiply_hops` does, for hops that are `within` the window, and their timeline."""
    if timed is None:
        return multiply_hops(path, source, hops, is_end, degrees_of, name), None
    found = [timed.numbers.get_indexer(pd.Index(hop.relationships)) for hop in hops]
    used = np.unique(np.concatenate([each[each >= 0] for each in found]))
    asked: list[pd.Series[int]] = []

    def remembered_degrees(nodes: Ints) -> "pd.Series[int]":
        """A part of the hops has only nodes that the whole has, so the source is asked once."""
        if not asked:
            asked.append(degrees_of(nodes))
        return asked[0][asked[0].index.isin(nodes)]

    timeline = TimedPaths(
        times=timed.times[used],
        timing=timed.timing,
        window=timed.window,
        hops=hops,
        events=[np.where(each >= 0, np.searchsorted(used, each), -1) for each in found],
        multiply=lambda some: multiply_hops(path, source, some, is_end, remembered_degrees, name),
        positions=np.arange(len(is_end)),
        is_weighted=not source.unweighted or source.half_life is not None,
    )
    fading = timed.window.fading(timed.times)
    return timeline.pairs_of(slice(None), None if fading is None else fading[used]), timeline
