"""Who met whom, from who was where and when.

Visits are sorted by place and beginning, so those that begin during any one visit lie side by side. That gives the
number of meetings before any is made, and then the meetings, at a cost that is linear in them.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from graphinf.graph.edge_rows import EdgeRows
from graphinf.property_graph.hubs import PATH_EDGES
from graphinf.property_graph.pattern import Pattern
from graphinf.runtime import InputError, note, option, option_name, plural
from graphinf.runtime.jit import Floats, Ints
from graphinf.runtime.limits import check_memory
from graphinf.times.intervals import settle_ends
from graphinf.times.ticks import Ticks
from graphinf.times.window import Timing, Window

_BYTES_PER_MEETING = 100
_CROWDS_NAMED = 3


class Visits(NamedTuple):
    """People and places are numbers from 0. Without `ends`, each visit is an instant."""

    people: Ints
    places: Ints
    begins: Floats
    ends: Floats | None

    def where(self, keep: Any) -> Self:
        ends = None if self.ends is None else self.ends[keep]
        return type(self)(self.people[keep], self.places[keep], self.begins[keep], ends)


class _Stays(NamedTuple):
    """In ticks. Once `merged`, they are in order of place and beginning."""

    people: Ints
    places: Ints
    begins: Ints
    ends: Ints

    def take(self, rows: Any) -> "_Stays":
        return _Stays(*(column[rows] for column in self))

    def clipped(self, since: int, until: int) -> "_Stays":
        stays = self._replace(begins=self.begins.clip(min=since), ends=self.ends.clip(max=until))
        return stays.take(stays.begins < stays.ends)

    def merged(self) -> "_Stays":
        """Make one of a person's stays at a place that overlap or touch."""
        stays = self.take(np.lexsort((self.begins, self.people, self.places)))
        owners = stays.places.astype(np.int64) << 32 | stays.people
        latest = pd.Series(stays.ends).groupby(owners).cummax().to_numpy()
        is_first = np.ones(len(owners), np.bool_)
        is_first[1:] = (owners[1:] != owners[:-1]) | (stays.begins[1:] > latest[:-1])
        return stays.take(is_first)._replace(ends=latest[np.roll(is_first, -1)]).in_order()

    def in_order(self) -> "_Stays":
        return self.take(np.lexsort((self.begins, self.places)))


class _Arrivals(NamedTuple):
    """During each of the `hosts`, so many of the `guests` begin, from the `firsts` on."""

    hosts: _Stays
    guests: _Stays
    firsts: Ints
    counts: Ints

    @classmethod
    def of(cls, hosts: _Stays, guests: _Stays, earliest: Ints | None) -> Self:
        """Guests count from the `earliest` tick. With None they are the hosts, and count from the next in order."""
        instants = np.unique(guests.begins)

        def codes(places: Ints, ticks: Ints) -> Any:
            return places.astype(np.int64) << 32 | np.searchsorted(instants, ticks)

        known = codes(guests.places, guests.begins)
        firsts = np.arange(1, len(known) + 1)
        if earliest is not None:
            firsts = np.searchsorted(known, codes(hosts.places, earliest))
        return cls(hosts, guests, firsts, np.searchsorted(known, codes(hosts.places, hosts.ends)) - firsts)

    def meetings(self) -> tuple[Ints, Ints, Ints, Ints]:
        """Return each one's host and guest, and when it begins and ends."""
        hosts = np.repeat(np.arange(len(self.counts)), self.counts)
        guests = np.arange(len(hosts)) + (self.firsts - np.cumsum(self.counts) + self.counts)[hosts]
        others = self.hosts.people[hosts] != self.guests.people[guests]
        hosts, guests = hosts[others], guests[others]
        ends = np.minimum(self.hosts.ends[hosts], self.guests.ends[guests])
        return self.hosts.people[hosts], self.guests.people[guests], self.guests.begins[guests], ends


def checked_visits(
    visits: Visits, timing: Timing, source: Pattern, name_visit: Callable[[int], str]
) -> tuple[Visits, Timing]:
    if visits.ends is None:
        return visits, timing
    ends, timing = settle_ends(
        visits.begins,
        visits.ends,
        timing,
        source,
        lambda row, fault: InputError(f"{name_visit(row)} {fault}"),
        "visit",
    )
    return visits._replace(ends=ends), timing


def meetings_of(
    givers: Visits, takers: Visits | None, timing: Timing, source: Pattern, name_place: Callable[[int], str]
) -> EdgeRows:
    """Return a row for each meeting, with people for its ends. With no `takers`, the givers meet each other."""
    ticks, window = Ticks.suiting(timing), Window.of(source, timing)
    linger = ticks.one(timing.length(source.linger, "linger")) if source.linger else 0
    one_way = takers is not None or linger > 0 or bool(source.directed)
    if one_way and source.directed is False:
        raise InputError(
            f"These meetings run one way, from who was there to who came. Leave out {option('directed', False)}."
        )
    if linger and source.flow == "against":
        raise InputError(
            f"What lingers passes to those who come later. Leave out {option('flow', 'against')}."
        )
    bounds = ticks.one(window.since), ticks.one(window.until)
    giving = _as_stays(givers, ticks, linger).clipped(*bounds).merged()
    if one_way:
        taking = _as_stays(givers if takers is None else takers, ticks, 0).clipped(*bounds).merged()
        sides = [_Arrivals.of(giving, taking, giving.begins), _Arrivals.of(taking, giving, taking.begins + 1)]
    else:
        sides = [_Arrivals.of(giving, giving, None)]
    if not len(giving.people) and not window.is_open:
        raise window.refusal(timing)
    _refuse_crowds(sides, source, name_place)
    tails, heads, begins, ends = sides[0].meetings()
    if one_way:
        hosts, guests, *span = sides[1].meetings()
        tails, heads, begins, ends = map(np.append, (tails, heads, begins, ends), (guests, hosts, *span))
    else:
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
    if not len(tails):
        raise InputError(
            "Nobody met: no two people were at one place at the same time. "
            f"To count those who came soon after another, give {'a longer ' * bool(linger)}{option_name('linger')}."
        )
    note(f"{plural(len(givers.people), 'visit')} gave {plural(len(tails), 'meeting')}.")
    end_times = None if givers.ends is None else ticks.moments(ends)
    return EdgeRows(
        tails,
        heads,
        directed=one_way,
        flow="along" if takers is None else None,
        times=ticks.moments(begins),
        end_times=end_times,
        timing=timing._replace(of_visits=True),
    )


def _as_stays(visits: Visits, ticks: Ticks, linger: int) -> _Stays:
    begins = ticks.of(visits.begins)
    ends = begins + 1 if visits.ends is None else ticks.of(visits.ends)
    return _Stays(visits.people, visits.places, begins, ends + linger).take(begins < ends)


def _refuse_crowds(sides: list[_Arrivals], source: Pattern, name_place: Callable[[int], str]) -> None:
    count = sum(int(each.counts.sum()) for each in sides)
    if count <= PATH_EDGES.value:
        check_memory(_BYTES_PER_MEETING * count, f"The visits give {count:,} meetings, which need")
        return
    by_visit = pd.concat(pd.Series(each.counts, each.hosts.places) for each in sides)
    crowds = by_visit.groupby(level=0).sum().nlargest(_CROWDS_NAMED)
    named = ", ".join(f"{name_place(place)} ({crowds[place]:,})" for place in crowds.index)
    ways = [f"take a shorter window with {option('since')}"]
    ways += [f"shorten {option_name('linger')}"] if source.linger else []
    ways += (
        [f"leave out busy places with {option('skip_hubs')}"] if source.path else ["drop those places' rows"]
    )
    raise InputError(
        f"The visits give about {count:,} meetings, and the limit is {PATH_EDGES.value:,}. The largest crowds, with "
        f"their meetings: {named}. {', or '.join(ways).capitalize()}; or, with the memory for it, raise "
        f"{PATH_EDGES.variable}."
    )
