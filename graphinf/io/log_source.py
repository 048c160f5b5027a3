"""A log of who took up which item, and when: the one declaration of what Python and the command line take."""

import math
from dataclasses import dataclass, fields
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeAlias

from graphinf.graph.table_types import ArrowTable
from graphinf.io.options import PathOrFile
from graphinf.runtime import Flag, InputError, option, option_name
from graphinf.runtime.durations import TimeUnit, check_length, check_unit, plain_number

if TYPE_CHECKING:
    import pandas as pd

    from graphinf.times.column import Times


_flag = partial(Flag, panel="A log of what really spread")

LogField: TypeAlias = Annotated[
    "PathOrFile | ArrowTable | pd.DataFrame | None",
    _flag("A table of item, node and time: what really spread.", "FILE", Path),
]


@dataclass(frozen=True, kw_only=True)
class LogOptions:
    """For a verb that can do without a log."""

    log: LogField = None
    log_query: Annotated[
        str | None, _flag("In place of a log: a read-only query that returns item, node and time.", "CYPHER")
    ] = None
    item_column: Annotated[
        str | int | None, _flag("The log's column of items: a name, or a number from 1.", "COLUMN")
    ] = None
    node_column: Annotated[str | int | None, _flag("Its column of nodes.", "COLUMN")] = None
    time_column: Annotated[str | int | None, _flag("Its column of times.", "COLUMN")] = None
    time_format: Annotated[str | None, _flag("How its dates are written, such as `%d/%m/%Y`.", "FORMAT")] = (
        None
    )
    time_unit: Annotated[TimeUnit | None, _flag("What times count, if they are plain numbers.")] = None
    window: Annotated[
        str | float | timedelta | None,
        _flag(
            "How long an action can influence: such as `7d`, or a number if the times are numbers.", "TIME"
        ),
    ] = None

    @property
    def names_a_log(self) -> bool:
        return any(getattr(self, each.name) is not None for each in fields(LogOptions))

    def log_source(self) -> "LogSource":
        return LogSource(**{each.name: getattr(self, each.name) for each in fields(LogOptions)})


@dataclass(frozen=True)
class LogSource(LogOptions):
    """Options that are checked to name one log."""

    log: LogField = None

    def __post_init__(self) -> None:
        if (self.log is None) == (self.log_query is None):
            raise InputError(f"Name one log, with {option('log')} or {option('log_query')}.")
        check_unit(self.time_unit)
        if self.time_unit is not None and self.time_format is not None:
            raise InputError(f"Say {option_name('time_unit')} or {option_name('time_format')}, not both.")
        if self.window is not None:
            check_length("window", self.window)

    @property
    def has_plain_window(self) -> bool:
        return plain_number(self.window) > 0

    def window_for(self, times: "Times") -> float:
        """Return the window in the unit of the times' values."""
        if self.window is None:
            return math.inf
        length = times.clock.length(self.window, "window", "The log's", times.span)
        if self.has_plain_window and (times.clock.unit or 1) < 1:
            # Fractions of a second are inexact, and a gap of just this length must stay within it.
            return length + 4 * math.ulp(times.length + length)
        return length
