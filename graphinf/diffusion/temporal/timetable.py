"""A graph's contacts from a start on, and the times and lengths that users give, all in ticks."""

import math
from typing import Any

import numpy as np
import pandas as pd

from graphinf.diffusion.temporal.stream import Stream
from graphinf.graph.capacity import check_arc_count
from graphinf.graph.contacts import Contacts
from graphinf.graph.core import Graph
from graphinf.runtime import InputError, option, option_name, percent
from graphinf.runtime.durations import DAY, UNIT_SECONDS, seconds_with_unit
from graphinf.runtime.jit import Ints
from graphinf.runtime.wording import SpecParameter
from graphinf.times.rules import Bound, Length, TimeRules, name_the_times
from graphinf.times.ticks import FOREVER, Ticks
from graphinf.times.window import moment_of

OWN_START = "own"
"""The start by which each source begins with its own first contact."""

_MOST_MARKS = 200
_FEWEST_TRIES = 10
_ROUND_SECONDS = (1, 5, 15, 60, 300, 900, 3600, 3 * 3600, 6 * 3600, DAY, 7 * DAY, 28 * DAY)


def require_contacts(graph: Graph, subject: str) -> Contacts:
    if graph.contacts is None and graph.has_timed_rows:
        raise InputError(
            f"{subject} needs contacts, and a path or an added edge leaves none. With a path of visits to places, say "
            f"{option('edge_end')} or {option('linger')}; for another, use a query that returns each contact."
        )
    if graph.contacts is None:
        raise InputError(f"{subject} needs times on the edges. {name_the_times()}")
    if not len(graph.contacts.times):
        raise InputError(f"{subject} needs a contact between two different nodes, and there is none.")
    return graph.contacts


class Timetable:
    """Sources can pass it on from `start`, and nothing passes after `last`. `subject` is what needs the times.

    The start and the lengths are flags, unless they are `in_spec`.
    """

    def __init__(
        self, graph: Graph, subject: str, start: Bound | None = None, *, in_spec: bool = False
    ) -> None:
        self._spelt: type[str] = SpecParameter if in_spec else str
        self._graph = graph
        self._contacts = contacts = require_contacts(graph, subject)
        self._ticks = Ticks.suiting(contacts.timing)
        self.has_intervals = contacts.end_times is not None
        self.has_own_starts = start == OWN_START
        timing, (since, until, _) = contacts.timing, contacts.window
        first, last = contacts.times.min(), contacts.last
        if timing.of_visits:
            first, last = timing.first, max(last, timing.last)
        self.last = min(self._ticks.one(last) - self.has_intervals, self._ticks.one(until) - 1)
        self.start = self._ticks.one(since if math.isfinite(since) else first)
        if start is not None and not self.has_own_starts:
            self.start = self._checked(start)

    def _checked(self, start: Bound) -> int:
        """A start a little before the first contact is what a date without its hour gives."""
        timing, window = self._contacts.timing, self._contacts.window
        moment = moment_of(start, self._spelt("start"), TimeRules(), timing)
        # A time ago stays the same for a moment, so that the steps of one verb agree.
        moment = moment if math.isnan(seconds_with_unit(start)) else math.floor(moment)
        if moment < window.since:
            raise InputError(
                f"The start, {timing.clock.show(moment)}, is outside the window: it is before {option_name('since')}, "
                f"{timing.clock.show(window.since)}."
            )
        lead = max(timing.last - timing.first, DAY if timing.clock.calendar else timing.clock.unit or 1)
        earliest = window.since if math.isfinite(window.since) else timing.first - lead
        if moment < earliest or self._ticks.one(moment) > self.last:
            whose = "The data" if window.is_open else "The window's data"
            raise InputError(
                f"The start, {timing.clock.show(moment)}, is outside the data. {whose} are {self._contacts.describe()}."
            )
        return self._ticks.one(moment)

    @property
    def end(self) -> int:
        """The last tick before `until`, or else `last`."""
        until = self._contacts.window.until
        return self._ticks.one(until) - 1 if math.isfinite(until) else self.last

    @property
    def shown_end(self) -> int:
        """`until`, or else when the last contact is or the last interval ends."""
        return self.end + (self.has_intervals or math.isfinite(self._contacts.window.until))

    def length(self, given: Length | None, name: str, otherwise: int = FOREVER) -> int:
        return (
            otherwise
            if given is None
            else self._ticks.one(self._contacts.timing.length(given, self._spelt(name)))
        )

    def usual_step(self) -> str:
        """Return the longest round step that gives the median interval ten tries, as a spec would give it.

        It is no finer than a second of a date, or than 1 among whole numbers.
        """
        stream = self._unsorted()
        most = self._ticks.moments(float(np.median(stream.ends - stream.times))) / _FEWEST_TRIES
        clock = self._contacts.timing.clock
        are_whole = not (np.r_[stream.times, stream.ends] % self._ticks.one(1)).any()
        most = max(most, 1) if are_whole or clock.calendar else most
        if not clock.dated or most < 1:
            return (
                np.format_float_positional(10.0 ** math.floor(math.log10(most)), 15, trim="-")
                + "s" * clock.dated
            )
        seconds = max(each for each in _ROUND_SECONDS if each <= most)
        unit = next(name for name in "dhms" if seconds % UNIT_SECONDS[name] == 0)
        return f"{seconds // UNIT_SECONDS[unit]}{unit}"

    def stream(self, step: int | None = None) -> Stream:
        """With a `step`, intervals are cut into contacts."""
        stream = self._unsorted().since(self.start)
        stream = (stream if step is None else stream.cut(step)).in_order()
        self._graph.note_assumed_flow()
        if not self._graph.directed:
            check_arc_count(2 * len(stream.times), f"{len(stream.times):,} undirected contacts are too many")
            return stream.both_ways()
        return (
            stream if self._graph.flow == "along" else stream._replace(tails=stream.heads, heads=stream.tails)
        )

    def _unsorted(self) -> Stream:
        contacts = self._contacts
        ends = np.empty(0, np.int64) if contacts.end_times is None else self._ticks.of(contacts.end_times)
        tails, heads = (np.require(each, np.int32, ["C", "W"]) for each in (contacts.tails, contacts.heads))
        return Stream(self._graph.node_count, tails, heads, self._ticks.of(contacts.times), ends)

    def starts(self, stream: Stream) -> Ints:
        """Return each node's start as a source."""
        return stream.firsts(self.start) if self.has_own_starts else np.full(stream.size, self.start)

    def describe_silence(
        self, stream: Stream, limit: int, name: str, way_out: str, sources: Ints | None = None
    ) -> str | None:
        """Say so if the limit `name` is over before most `sources`, or else most nodes, have a contact."""
        if self.has_own_starts or limit == FOREVER:
            return None
        firsts = stream.firsts(FOREVER)[slice(None) if sources is None else sources]
        is_late = firsts[firsts < FOREVER] >= self.start + limit
        if 2 * is_late.sum() <= len(is_late):
            return None
        who = f"{percent(float(is_late.mean()))} of the {'nodes' if sources is None else 'sources'} make"
        return (
            f"{'The source makes' if len(firsts) == 1 else who} no contact within the {name} from the start, "
            f"{self.show(self.start)}. To begin each at its own first contact, say {way_out}."
        )

    def marks(self, stream: Stream) -> Ints:
        """Return the times for a curve: those of the contacts if they are few, and else round ones."""
        distinct = stream.times[np.diff(stream.times, prepend=self.start) > 0]
        if len(distinct) > _MOST_MARKS:
            least = self._ticks.moments(int(distinct[-1]) - self.start) / _MOST_MARKS
            decimal = [factor * 10.0 ** math.floor(math.log10(least)) for factor in (1, 2, 5, 10)]
            is_in_seconds = self._contacts.timing.clock.dated and least > 1
            sizes = [*_ROUND_SECONDS, math.ceil(least / DAY) * DAY] if is_in_seconds else decimal
            step = self._ticks.one(next(each for each in sizes if each >= least))
            distinct = np.r_[np.arange((self.start // step + 1) * step, distinct[-1], step), distinct[-1]]
        marks: Ints = np.r_[self.start, distinct]
        return marks

    def labels(self, ticks: Any) -> "pd.Index[Any]":
        return self._contacts.timing.clock.labels(self._ticks.moments(ticks))

    def show(self, tick: int) -> str:
        return self._contacts.timing.clock.show(self._ticks.moments(tick))
