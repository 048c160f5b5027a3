"""The kinds of value that a time may be in Neo4j: how each is fetched, and what it can be compared with."""

import math
from collections.abc import Sequence
from datetime import UTC, date, datetime
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphinf.db.connection import Columns
from graphinf.runtime.durations import DAY
from graphinf.times.clock import DATES, Clock

_OF_ENDS = "end_"
_YEARS_1_TO_9999 = -62_135_596_800 + 3 * DAY, 253_402_300_800 - 3 * DAY


def microseconds_of(zoned: str) -> str:
    """Return the Cypher for those since 1970. Before then, `epochSeconds` rounds up."""
    return f"({zoned}.epochMillis * 1000 + {zoned}.microsecond % 1000)"


class TimeKind(NamedTuple):
    noun: str
    type: str
    lowest: Any
    microseconds: str | None = None
    """The Cypher for those since 1970, if it is a temporal type. What has no zone is in UTC."""


NUMBER = TimeKind("number", "INTEGER NOT NULL | FLOAT NOT NULL", -math.inf)
TEXT = TimeKind("text", "STRING NOT NULL", "")
_DATE = TimeKind(
    "date", "DATE NOT NULL", date.min, "datetime({date: @, timezone: 'Z'}).epochSeconds * 1000000"
)
_LOCAL = TimeKind(
    "local time",
    "LOCAL DATETIME NOT NULL",
    datetime.min,
    "datetime({datetime: @, timezone: 'Z'}).epochMillis * 1000 + @.microsecond % 1000",
)
ZONED = TimeKind(
    "zoned time",
    "ZONED DATETIME NOT NULL",
    datetime(1, 1, 2, tzinfo=UTC),
    microseconds_of("@"),
)
KINDS = (ZONED, NUMBER, _DATE, _LOCAL, TEXT)


def time_columns(time: str, kinds: Sequence[TimeKind] = KINDS) -> dict[str, str]:
    """Return the expressions that `times_from` reads, for a value of one of these kinds. Null becomes empty text."""
    temporal = {kind: kind.microseconds.replace("@", time) for kind in kinds if kind.microseconds}
    if not temporal:
        return {"times": time}
    if len(kinds) == 1:
        return {"microseconds": temporal[kinds[0]]}
    cases = " ".join(f"WHEN {time} IS :: {kind.type} THEN {value}" for kind, value in temporal.items())
    return {
        "times": f"CASE {cases} ELSE coalesce({time}, '') END",
        "dated": f"{time} IS :: {' | '.join(kind.type for kind in temporal)}",
    }


def end_columns(end: str) -> dict[str, str]:
    """Ends are not surveyed, and may be null."""
    return {f"{_OF_ENDS}{name}": value for name, value in time_columns(end).items()}


def end_times_from(found: Columns) -> NDArray[Any] | None:
    return times_from(
        {name.removeprefix(_OF_ENDS): values for name, values in found.items() if name.startswith(_OF_ENDS)}
    )


def times_from(found: Columns) -> NDArray[Any] | None:
    """Return the times as they are stored, for the parser."""
    if "microseconds" in found or (found.get("dated") and all(found["dated"])):
        return np.array(found.get("microseconds", found.get("times")), np.int64).view("datetime64[us]")
    if (values := found.get("times")) is None:
        return None
    if any(dated := found.get("dated", ())):
        values = [
            np.datetime64(each, "us") if it_is else each for each, it_is in zip(values, dated, strict=True)
        ]
    types = set(map(type, values))
    return np.fromiter(
        values, np.int64 if types == {int} else float if types == {float} else object, len(values)
    )


def bound_for(kind: TimeKind, moment: float, outwards: int, numbers: Clock) -> Any:
    """Return a value of this kind a little before the moment, or with `outwards` 1 a little after it."""
    if kind is NUMBER and not numbers.digits:
        slack = (1e-3 if numbers.dated else 0) + 4 * math.ulp(moment)
        return float(numbers.as_number(moment + outwards * slack))
    # Text has its own zone, and Neo4j orders one instant in two zones by their offsets.
    slack = {ZONED: 1, _LOCAL: 1, _DATE: DAY}.get(kind, 2 * DAY)
    low, high = _YEARS_1_TO_9999
    time = DATES.labels(np.array([min(max(moment, low), high) + outwards * slack]))[0].to_pydatetime()
    if kind is NUMBER:
        return int(time.strftime(numbers.digits)) + (outwards > 0)
    return {ZONED: time.replace(tzinfo=UTC), _LOCAL: time, _DATE: time.date()}.get(
        kind, time.date().isoformat()
    )
