"""A log of who took up which item, and when: the one declaration of what Python and the command line take."""

import math
from contextlib import suppress
from dataclasses import dataclass, fields
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeAlias

from graphinf.io.options import ArrowTable, PathOrFile
from graphinf.runtime import Flag, InputError, option, option_name
from graphinf.runtime.durations import UNIT_SECONDS, TimeUnit, seconds_with_unit

if TYPE_CHECKING:
    import pandas as pd

    from graphinf.io.tables.times import Times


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
    time_unit: Annotated[TimeUnit | None, _flag("What its times count, if they are plain numbers.")] = None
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
        if self.time_unit not in (None, *UNIT_SECONDS):
            raise InputError(
                f"{option_name('time_unit')} is one of {', '.join(UNIT_SECONDS)}, not {self.time_unit!r}."
            )
        if self.time_unit is not None and self.time_format is not None:
            raise InputError(f"Say {option_name('time_unit')} or {option_name('time_format')}, not both.")
        if self.window is not None and not max(self._window_with_unit, self._plain_window) > 0:
            raise InputError(
                f"{option_name('window')} takes a time above zero, such as 7d, 1h30m or a number, not {self.window!r}."
            )

    @property
    def _window_with_unit(self) -> float:
        return 0 if math.isnan(seconds := seconds_with_unit(self.window)) else seconds

    @property
    def _plain_window(self) -> float:
        with suppress(TypeError, ValueError):
            return float(self.window)  # type: ignore[arg-type]
        return 0

    @property
    def has_plain_window(self) -> bool:
        return self._plain_window > 0

    def window_for(self, times: "Times") -> float:
        """Return the window in the unit of the times' values. A plain number counts what the log's numbers do."""
        if self.window is None:
            return math.inf
        if length := self._window_with_unit if times.dated else self._plain_window:
            return length
        if times.unit is not None and times.unit < 1:
            # Fractions of a second are inexact, and a gap of just this length must stay within it.
            return self._plain_window * times.unit + 4 * math.ulp(
                times.length + self._plain_window * times.unit
            )
        if times.unit is not None:
            return self._plain_window * times.unit
        if times.dated:
            raise InputError(
                f"The log's times are dates, so the window needs a unit, as in {option('window', '7d')}."
            )
        raise InputError(
            f"The log's times are plain numbers, {times.span}. Say what they count, as in {option('time_unit', 's')}, "
            f"or give {option_name('window')} as a number in their unit."
        )
