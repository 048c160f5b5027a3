"""Times as Neo4j stores them, and a window that the server applies.

Dates, local and zoned times, numbers and text compare as null with each other, and WHERE would drop them in silence.
So the kinds are counted first, and each gets bounds of its own. Those are a little wide, and the builder trims them.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphinf.db.connection import Connection
from graphinf.db.read.time_kinds import KINDS, NUMBER, TEXT, TimeKind, bound_for, end_columns, time_columns
from graphinf.graph.edge_rows import EdgeRows
from graphinf.runtime import InputError, note, plural
from graphinf.runtime.notes import silenced
from graphinf.runtime.wording import in_series
from graphinf.times.clock import DATES
from graphinf.times.intervals import read_end_times
from graphinf.times.rules import TimeRules, warn_of_untimed
from graphinf.times.window import Timing, Window, edge_moments

_ISO = r"[0-9]{4}-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])([T ].*)?"
_MISSING = -1
_NO_TIME = -2


class _Count(NamedTuple):
    """Of one group's edges whose times are of one kind, which is a place in `KINDS` if it is of any use."""

    group: str
    kind: int
    rows: int
    ends: list[Any]
    in_iso: int


class Scope(NamedTuple):
    """Clauses with a row for each edge, and the Cypher for its `time` and for the `group` in which it is counted."""

    clauses: str
    time: str
    parameters: Mapping[str, Any] | None = None
    group: str = "''"
    total: int | None = None
    """How many rows there are at most, if the server keeps that count. The clauses are then one MATCH."""
    has_index: bool = False


@dataclass(frozen=True)
class StoredTimes:
    """What kinds of time some edges have. `timing` is None if that cannot be told without reading them all."""

    name: str
    rules: TimeRules
    kinds: tuple[TimeKind, ...]
    ends: NDArray[np.object_]
    """The earliest and the latest of each kind. They are parsed with any part, so that all parts share one clock."""
    timing: Timing | None
    bounds: dict[str, Any]
    timeless_groups: list[str]
    missing: int
    """How many edges of the other groups have no time."""

    @classmethod
    def survey(
        cls, connection: Connection, scope: Scope, rules: TimeRules, *, groups_may_lack: bool = False
    ) -> Self | None:
        """Return None if no edge has the time. Say what is left out, but for groups that may lack it altogether."""
        name, counts = str(rules.edge_time), _count_kinds(connection, scope)
        timed = {each.group for each in counts if each.kind != _MISSING}
        if not timed:
            return None
        timeless = {each.group for each in counts} - timed if groups_may_lack else set()
        totals = dict.fromkeys(sorted({each.kind for each in counts}), 0)
        for each in counts:
            totals[each.kind] += 0 if each.group in timeless else each.rows
        missing, useless = totals.pop(_MISSING, 0), totals.pop(_NO_TIME, 0)
        if not totals:
            raise InputError(f"There are no usable times: {name!r} is never a date, a number or text.")
        noun = "row" if scope.group == "''" else "relationship"
        warn_of_untimed(missing, name, noun)
        warn_of_untimed(useless, name, noun, "is no date, number or text")
        if len(totals) > 1:
            listed = in_series([plural(count, KINDS[at].noun) for at, count in totals.items()])
            note(
                f"The times in {name!r} are of several kinds: {listed}. Those without a zone are taken as UTC."
            )
        kinds = tuple(KINDS[at] for at in totals)
        bounds = {f"_from{at}": kind.lowest for at, kind in enumerate(kinds)}
        texts = [each for each in counts if each.kind == KINDS.index(TEXT)]
        if any(each.in_iso < each.rows or rules.edge_time_format for each in texts):
            if rules.has_window:
                note(
                    f"Some text in {name!r} is not in ISO 8601, so the server cannot apply the window. Reading all."
                )
            return cls(name, rules, kinds, np.empty(0, object), None, bounds, sorted(timeless), missing)
        ends = {
            kind: [end for each in counts if each.kind == at for end in each.ends]
            for at, kind in enumerate(KINDS)
        }
        every_end = np.array(
            [np.datetime64(end, "us") if kind.microseconds else end for kind in kinds for end in ends[kind]],
            object,
        )
        # Only this one has anything to say: a number that strays from the others is one of the ends.
        numbers = _parse(name, np.array(ends[NUMBER], object), rules)[1].clock if ends[NUMBER] else DATES
        with silenced():
            timing = _parse(name, every_end, rules)[1]
        window = Window.of(rules, timing)
        since = window.since - timing.length(rules.linger or 0, "linger")
        for at, kind in enumerate(kinds):
            # What lasts may have begun at any time before. Ends that are text may not be in ISO 8601.
            lower = (
                [("_from", since, -1)]
                if rules.edge_end is None
                else [("_ended", since, -1)] * (kind is not TEXT)
            )
            for side, moment, outwards in (*lower, ("_to", window.until, 1)):
                if math.isfinite(moment):
                    bounds[f"{side}{at}"] = bound_for(kind, moment, outwards, numbers)
        return cls(name, rules, kinds, every_end, timing, bounds, sorted(timeless), missing)

    def condition(self, time: str, end: str | None, *, by_index: bool = False) -> str:
        """Return Cypher that needs the `bounds` as parameters. The planner may start from it only `by_index`."""
        ranges = " OR ".join(
            f"({time} >= $_from{at}{f' AND {time} < $_to{at}' if f'_to{at}' in self.bounds else ''})"
            for at in range(len(self.kinds))
        )
        ended = (f"coalesce({end} >= ${name}, true)" for name in self.bounds if name.startswith("_ended"))
        tests = " AND ".join([f"({ranges})", *ended])
        return f"({tests})" if by_index else f"CASE WHEN {tests} THEN true ELSE false END"

    def columns(self, time: str, end: str | None) -> dict[str, str]:
        return time_columns(time, self.kinds) | ({} if end is None else end_columns(end))

    def parsed(self, stored: NDArray[Any]) -> tuple[NDArray[np.float64], Timing]:
        """Return the moments of what `times_from` gave."""
        if self.timing is None:
            return parse_stored(self.name, stored, self.rules)
        if not len(stored):
            return np.empty(0), self.timing
        if stored.dtype.kind == "M":
            return _parse(self.name, stored, self.rules)[0], self.timing
        if self.kinds == (NUMBER,) and stored.dtype != object and not self.timing.clock.digits:
            return self.timing.clock.moments(stored), self.timing
        moments = _parse(self.name, np.concatenate([self.ends, stored.astype(object)]), self.rules)[0]
        return moments[len(self.ends) :], self.timing


def parse_stored(name: str, stored: NDArray[Any], rules: TimeRules) -> tuple[NDArray[np.float64], Timing]:
    """For all the times of a source. It says how many are missing."""
    moments, timing = _parse(name, stored, rules)
    warn_of_untimed(int(np.isnan(moments).sum()), name, "edge")
    return moments, timing


def parse_stored_ends(rows: EdgeRows, rules: TimeRules) -> None:
    """Turn any ends into moments, once the beginnings are."""
    if rows.end_times is not None and rows.timing is not None:
        name, column = str(rules.edge_end), pd.Series(rows.end_times, dtype=rows.end_times.dtype, copy=False)
        rows.end_times, rows.timing = read_end_times(
            name, column.mask(column == ""), rows.timing, rules, lambda _row: f"An edge's {name!r}"
        )


def _parse(name: str, stored: NDArray[Any], rules: TimeRules) -> tuple[NDArray[np.float64], Timing]:
    column = pd.Series(stored, dtype=stored.dtype, copy=False)
    return edge_moments(name, column, rules, lambda _row: f"An edge's {name!r}")


def _count_kinds(connection: Connection, scope: Scope) -> list[_Count]:
    """Most sources have one kind on every edge. A count proves that, and an index can serve it."""
    parameters = {**(scope.parameters or {}), "_iso": _ISO}
    tests = " ".join(f"WHEN _t IS :: {kind.type} THEN {at}" for at, kind in enumerate(KINDS))
    kinds = (
        f"{scope.clauses} WITH {scope.group} AS _group, [{scope.time}, 0, ''][0] AS _t WITH _group, _t, "
        f"CASE WHEN _t IS NULL THEN {_MISSING} WHEN _t <> _t THEN {_NO_TIME} {tests} ELSE {_NO_TIME} END AS _kind"
    )
    plain = time_columns("_end")["times"]
    ends = f"[_end IN [_first, _last] WHERE _kind >= 0 | {plain}] AS ends"
    returned = f"RETURN _group AS group, _kind AS kind, _rows AS rows, {ends}, _in_iso AS in_iso"
    if scope.total:
        first = connection.read(f"{kinds} RETURN _kind AS kind LIMIT 1", parameters)
        if first and (at := first[0]["kind"]) >= 0:
            time = scope.time
            in_iso = f"count(CASE WHEN {time} =~ $_iso THEN 1 END)" if KINDS[at] is TEXT else "0"
            totals = [
                f"count(*) AS _rows, {in_iso} AS _in_iso",
                f"min({time}) AS _first",
                f"max({time}) AS _last",
            ]
            # Alone, each end is one step in an index. Without one, each would be another scan.
            calls = " ".join(
                f"CALL {{ {scope.clauses} WHERE {time} >= $_lowest RETURN {each} }}"
                for each in (totals if scope.has_index else [", ".join(totals)])
            )
            (found,) = connection.read(
                f"{calls} WITH *, '' AS _group, {at} AS _kind {returned}",
                parameters | {"_lowest": KINDS[at].lowest},
            )
            if found["rows"] == scope.total:
                return [_Count(**found)]
    counting = (
        f"{kinds} WITH _group, _kind, count(*) AS _rows, min(_t) AS _first, max(_t) AS _last, "
        f"count(CASE WHEN _kind = {KINDS.index(TEXT)} AND _t =~ $_iso THEN 1 END) AS _in_iso {returned}"
    )
    return [_Count(**each) for each in connection.read(counting, parameters)]
