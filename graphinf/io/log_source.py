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
from graphinf.runtime.durations import seconds_with_unit

if TYPE_CHECKING:
    import pandas as pd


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

    def window_in_units(self, *, dated: bool) -> float:
        """Return the window in seconds if the times are dates, and else in the times' own unit."""
        if self.window is None:
            return math.inf
        if length := self._window_with_unit if dated else self._plain_window:
            return length
        if dated:
            raise InputError(
                f"The log's times are dates, so the window needs a unit, as in {option('window', '7d')}."
            )
        raise InputError(
            "The log's times are plain numbers, so give the window as a number in their unit. "
            f"If that is seconds, say {option('window', round(self._window_with_unit))}."
        )
