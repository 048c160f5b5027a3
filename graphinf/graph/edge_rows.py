"""What a file, a table or a database lists, before any rule applies. `Graph.build` makes a graph of it.

A file's ends are node ids. A database's are internal ids, and `KeyedNodes` says which node each one is:

    nodes = KeyedNodes.by_label(keys)
    rows = EdgeRows.from_batches(EdgeRows(tails, heads, weights) for tails, heads, weights in replies)
    whole = Graph.build(replace(rows, keyed_nodes=nodes), rules)
    graph = whole.narrowed(rules)

What costs a query is then read for the nodes that are left, `nodes.among(graph.ids)`, and added by
`graph.with_attributes(table)` and `graph.with_captions(Captions.joined(captions_of_each_label))`.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphinf.graph.captions import Captions
from graphinf.graph.guesses import Remarks
from graphinf.graph.keys import KeyedNodes
from graphinf.graph.rules import Flow
from graphinf.graph.timeline import Timeline
from graphinf.runtime import InputError, plural
from graphinf.times.window import Timing

EdgeColumn: TypeAlias = Any
"""A value for each row: a list, an array, an Index or a Series."""


@dataclass
class EdgeRows:
    sources: EdgeColumn
    targets: EdgeColumn
    weights: EdgeColumn | None = None
    nodes: pd.DataFrame | None = None
    """Declared nodes by id, with their attributes."""
    directed: bool | NDArray[np.bool_] | None = None
    """As declared, for all rows or for each."""
    remarks: Remarks = field(default_factory=list)
    place: Callable[[int], str] | None = None
    """Says where a row stands, such as "Line 7", for an error."""
    captions: Captions | None = None
    keyed_nodes: KeyedNodes | None = None
    """If given, the ends are internal ids of these nodes. A row with any other end is left out."""
    from_table: bool = False
    """Whether the rows are a table's, whose reader can drop those with a missing end."""
    times: NDArray[Any] | None = None
    """With `timing`, each row's moment. A row with NaN is left out, so a source first refuses those, or says so."""
    end_times: NDArray[Any] | None = None
    """If edges last, when each ends. NaN is no end."""
    timing: Timing | None = None
    from_path: bool = False
    """Whether the rows are a path's pairs. They have no times of their own, and come windowed and faded."""
    timeline: Timeline | None = None
    """That of a path's hops, which calls the two ends of each row by these `places`."""
    places: tuple[NDArray[Any], NDArray[Any]] | None = None
    flow: Flow | None = None
    """If the way in which the rows were made says so."""
    unused_times: str | int | None = None
    """A column or property that looks like times."""

    @classmethod
    def from_batches(cls, batches: Iterable["EdgeRows"]) -> "EdgeRows":
        """Join the ends, weights and times of one or more batches of arrays. All have the same columns."""
        sources = []
        targets = []
        weights = []
        times = []
        end_times = []
        for batch in batches:
            sources.append(batch.sources)
            targets.append(batch.targets)
            if batch.weights is not None:
                weights.append(batch.weights)
            if batch.times is not None:
                times.append(batch.times)
            if batch.end_times is not None:
                end_times.append(batch.end_times)
        return cls(
            _join(sources),
            _join(targets),
            _join(weights) if weights else None,
            times=_join_times(times),
            end_times=_join_times(end_times),
        )

    def count_untimed(self) -> int:
        return 0 if self.times is None else int(np.count_nonzero(np.isnan(self.times)))

    def refuse_untimed(self, way_out: str) -> None:
        if self.times is not None and self.timing is not None and (count := self.count_untimed()):
            row = int(np.argmax(np.isnan(self.times)))
            place = f"Row {row + 1:,}" if self.place is None else self.place(row)
            raise InputError(
                f"{place}: the time is missing from {self.timing.name!r} ({plural(count, 'such edge')}). "
                f"Mend it, or {way_out}."
            )

    def take(self, rows: NDArray[np.intp] | None, *, with_all_nodes: bool = True) -> "EdgeRows":
        """Keep these rows, or all if None. Declared nodes stay, and `with_all_nodes` the other rows' too."""
        if rows is None:
            return self
        nodes = self.nodes
        if with_all_nodes:
            ends = pd.Index(self.sources).append(pd.Index(self.targets)).unique()
            nodes = (
                pd.DataFrame(index=ends)
                if nodes is None
                else nodes.reindex(nodes.index.append(ends).unique())
            )
        place = self.place
        return replace(
            self,
            sources=pd.Index(self.sources)[rows],
            targets=pd.Index(self.targets)[rows],
            weights=None if self.weights is None else np.asarray(self.weights)[rows],
            times=None if self.times is None else self.times[rows],
            end_times=None if self.end_times is None else self.end_times[rows],
            nodes=nodes,
            directed=self.directed[rows] if isinstance(self.directed, np.ndarray) else self.directed,
            place=None if place is None else lambda row: place(int(rows[row])),
        )


def _join_times(parts: list[NDArray[Any]]) -> EdgeColumn | None:
    """Each kind of time stays what it is."""
    parts[:] = [each for each in parts if len(each)] or parts[:1]
    if len({each.dtype for each in parts}) > 1:
        parts[:] = [each.astype(object) for each in parts]
    return _join(parts) if parts else None


def _join(parts: list[EdgeColumn]) -> EdgeColumn:
    """Empty the list, so that only one column at a time is held twice."""
    joined = np.concatenate(parts)
    parts.clear()
    return joined
