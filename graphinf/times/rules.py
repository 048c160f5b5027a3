"""The choices about edges' times, which are among the rules that make a Graph."""

import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import partial
from typing import Annotated, TypeAlias

from graphinf.runtime import Flag, InputError, option, option_name, plural, warn
from graphinf.runtime.durations import TimeUnit, check_length, check_unit

TIME_NAMES = "time|timestamp|datetime|date|when|at|t|ts|day|step|year|.*(time|timestamp|date|edat|edon)"
_MORE_FOR_EDGES = "since|start|sent|created|sentat|unix|epoch"

Bound: TypeAlias = str | float | datetime | date | timedelta
Length: TypeAlias = str | float | timedelta

_flag = partial(Flag, panel="Times on edges")


@dataclass(frozen=True, kw_only=True)
class TimeRules:
    edge_time: Annotated[
        str | int | None,
        _flag("The column (or its number) or the property with each edge's time.", "NAME", common=True),
    ] = None
    edge_end: Annotated[
        str | int | None,
        _flag("The one with its end, if edges last. With a path or two modes, they are visits.", "NAME"),
    ] = None
    linger: Annotated[
        Length | None, _flag("A visitor also meets those who come within this time of leaving.", "TIME")
    ] = None
    since: Annotated[
        Bound | None,
        _flag("Only edges from this time on: a date, a number, or `30d` for that long ago.", "TIME"),
    ] = None
    until: Annotated[Bound | None, _flag("Only edges before this time.", "TIME")] = None
    half_life: Annotated[
        Length | None, _flag("Halve an edge's weight for each such time, as in `7d`, of its age.", "TIME")
    ] = None
    time_unit: Annotated[TimeUnit | None, _flag("What times count, if they are plain numbers.")] = None
    edge_time_format: Annotated[
        str | None, _flag("How the edges' dates are written, such as `%d/%m/%Y`.", "FORMAT")
    ] = None

    @property
    def has_window(self) -> bool:
        return self.since is not None or self.until is not None

    @property
    def time_option(self) -> str | None:
        """The first option that was given and needs times, if any."""
        names = ("since", "until", "half_life", "edge_time", "edge_end", "linger", "edge_time_format")
        return next((name for name in names if getattr(self, name) is not None), None)

    def check_times(self) -> None:
        """Refuse what no data could make right."""
        check_unit(self.time_unit)
        for name, column in (("edge_time", self.edge_time), ("edge_end", self.edge_end)):
            if isinstance(column, bool) or not isinstance(column, str | int | None):
                raise InputError(f"{option_name(name)} takes a name or a number, not {column!r}.")
        if self.edge_end is not None and str(self.edge_end) == str(self.edge_time):
            raise InputError(
                f"{option_name('edge_time')} and {option_name('edge_end')} both name {self.edge_end!r}."
            )
        if self.linger is not None:
            check_length("linger", self.linger, may_be_zero=True)
        if self.half_life is not None:
            check_length("half_life", self.half_life)

    def require_edge_time(self, unused: str | int | None) -> None:
        """`unused` is a column or property that looks like times."""
        if self.edge_time is None and self.time_option is not None:
            raise InputError(
                f"{option_name(self.time_option)} needs times on the edges. {name_the_times(unused)}"
            )


def name_the_times(unused: str | int | None = None) -> str:
    if unused is None:
        return f"Name their column or property with {option('edge_time')}."
    return f"To take them from {'column ' * isinstance(unused, int)}{unused!r}, say {option('edge_time', unused)}."


def _as_one_word(name: object) -> str:
    return re.sub(r"[\W_]+", "", str(name).casefold())


def is_named_like_a_time(name: object) -> bool:
    word = re.sub(r"(?<=.)(utc|ms)$", "", _as_one_word(name))
    return re.fullmatch(f"{TIME_NAMES}|{_MORE_FOR_EDGES}", word) is not None


def is_named_like_an_end(name: str) -> bool:
    word = _as_one_word(name)
    return (
        re.fullmatch("(end|ended|until|left|leave|stop|finish|departure|checkout)(at|on|time|date)?", word)
        is not None
    )


def remark_on_unused(name: str | int) -> str:
    title = f"column {name}" if isinstance(name, int) else repr(name)
    return f"{title} looks like times, which {option('edge_time', name)} would use"


def warn_of_untimed(count: int, name: str, noun: str = "relationship", cause: str = "is missing") -> None:
    if count:
        warn(f"Left out {plural(count, noun)} whose time, {name!r}, {cause}.")


def ignores_decay(subject: str) -> str:
    return f"{subject} ignores weights here, and so {option_name('half_life')} too."
