"""Who can be reached from some nodes, or who could have reached them."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from graphinf.diffusion.results import ids_or_gaps
from graphinf.diffusion.spreading import seed_positions
from graphinf.diffusion.temporal.routes import Routes, earliest_arrivals, fewest_hops
from graphinf.diffusion.temporal.timetable import Timetable
from graphinf.graph.captions import Captions
from graphinf.graph.core import Graph
from graphinf.presentation import Presentation, Result, record_of
from graphinf.runtime import InputError, map_chunks, note, option, option_name, plural, warn
from graphinf.runtime.jit import Ints
from graphinf.times.rules import Bound, Length


@dataclass(frozen=True, eq=False, repr=False)
class Trace(Result):
    """The nodes that the `sources` can reach; or with `back`, those that could have reached them.

    `table` has a row for each, the sources first: the `node`, the `time` of its earliest arrival, the `hops` of that
    route, and `via`, who passed it on. With `back`, the time is the node's latest departure, and `via` is whom it
    passed it to. Without times on the edges, `time` is empty and the hops are the fewest. `reached` counts the rows.
    """

    sources: list[Hashable]
    back: bool
    reached: int
    table: pd.DataFrame
    _node_count: int
    _when: str = ""
    _captions: Captions = field(default_factory=Captions)

    def _summary(self) -> str:
        count = len(self.sources)
        who = self._captions.names_of(self.sources)[0] if count == 1 else plural(count, "node")
        others = f"{self.reached - count:,} of the {plural(self._node_count - count, 'other node')}"
        said = f"{others} could have reached {who}" if self.back else f"{who} can reach {others}"
        hops = int(self.table["hops"].max())
        return said + self._when + (f", in up to {plural(hops, 'hop')}" if hops else "")

    def __repr__(self) -> str:
        return f"<Trace: {self._summary()}>"

    def _presentation_(self) -> Presentation:
        shown = self._captions.beside(self.table, for_people=True)
        return Presentation(
            record=record_of(self, "sources", "back", "reached")
            | {"nodes": self._node_count, "trace": self.table},
            rows=self.table,
            by_node=self.table,
            sentences=[f"{self._summary()}."],
            tables={"trace": shown if self._when else shown.drop(columns="time")},
            captions=self._captions,
        )


class TraceRules(NamedTuple):
    back: bool = False
    start: Bound | None = None
    delay: Length | None = None
    wait: Length | None = None


def trace_from(graph: Graph, sources: Iterable[Hashable], rules: TraceRules) -> Trace:
    positions = seed_positions(graph, sources, "source")
    timed_by = next((name for name in rules._fields[1:] if getattr(rules, name) is not None), None)
    times: Any = None
    when = ""
    if graph.has_timed_rows or timed_by is not None:
        timetable = Timetable(graph, "A trace" if timed_by is None else option_name(timed_by), rules.start)
        ticks, hops, senders = _follow(timetable, positions, rules)
        nodes = np.flatnonzero(hops >= 0)
        nodes = nodes[np.lexsort((hops[nodes], ticks[nodes], hops[nodes] > 0))]
        if rules.back:
            # An interval can be left at any time before its end.
            ticks = np.where(hops == 0, timetable.shown_end, timetable.has_intervals - ticks)
        times = timetable.labels(ticks[nodes])
        when = f" between {timetable.show(timetable.start)} and {timetable.show(timetable.shown_end)}"
    else:
        arcs = graph.upstream if rules.back else graph.downstream
        ((hops, senders),) = map_chunks(fewest_hops, arcs[:2], [(positions,)], "Tracing")
        nodes = np.flatnonzero(hops >= 0)
        nodes = nodes[np.argsort(hops[nodes], kind="stable")]
    table = pd.DataFrame({"node": graph.ids.take(nodes), "time": times, "hops": hops[nodes]})
    table["via"] = ids_or_gaps(graph, senders[nodes])
    return Trace(
        sources=graph.ids.take(positions).tolist(),
        back=bool(rules.back),
        reached=len(table),
        table=graph.captions.beside(table),
        _node_count=graph.node_count,
        _when=when,
        _captions=graph.captions,
    )


def _follow(timetable: Timetable, sources: Ints, rules: TraceRules) -> tuple[Ints, Ints, Ints]:
    stream, wait = timetable.stream(), timetable.length(rules.wait, "wait")
    if rules.back and timetable.has_own_starts:
        raise InputError(f"{option('start', 'own')} does not go with {option('back', True)}.")
    if rules.back:
        stream, starts = stream.reversed(), np.full(stream.size, -timetable.end)
    else:
        starts = timetable.starts(stream)
        if silence := timetable.describe_silence(stream, wait, "wait", option("start", "own"), sources):
            warn(silence)
    routes = Routes.of(stream, timetable.length(rules.delay, "delay", 0), wait)
    (found,) = map_chunks(earliest_arrivals, (routes,), [(sources, starts)], "Tracing")
    if rules.back and rules.wait is not None and (found[1] <= 0).all():
        note(
            f"A route must end within the wait before {timetable.show(timetable.shown_end)}. "
            f"To trace back from another time, say {option('until')}."
        )
    return found
