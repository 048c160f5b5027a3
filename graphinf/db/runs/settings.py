"""A run's settings, declared once. Flags, job keys, Python arguments and the run's record derive from these fields.

`--help` imports this, so the checks, which need pydantic, are in `checking`.
"""

import re
from collections.abc import Mapping
from dataclasses import Field, dataclass, fields
from datetime import timedelta
from typing import Annotated, Any, Literal, NamedTuple, Self, TypeAlias, get_args, get_origin

from graphinf.runtime import Flag
from graphinf.runtime.durations import DAY, seconds_with_unit
from graphinf.work import Computing

WriteMode: TypeAlias = Literal["atomic", "batched"]

_LONGEST = 366 * DAY


@dataclass(frozen=True, kw_only=True)
class Rule:
    """What a setting's type does not say. `key` is its name in a job file and a record, if that is another."""

    at_least: int | None = None
    above: int | None = None
    at_most: int | None = None
    below: int | None = None
    is_duration: bool = False
    key: str | None = None


class Setting(NamedTuple):
    """A field of a declaration, taken apart."""

    name: str
    kind: Any
    default: Any
    flag: Flag | None
    rule: Rule

    @classmethod
    def of(cls, declared: Field[Any]) -> Self:
        kind, *marks = get_args(declared.type) if get_origin(declared.type) is Annotated else [declared.type]
        flag = next((each for each in marks if isinstance(each, Flag)), None)
        rule = next((each for each in marks if isinstance(each, Rule)), Rule())
        return cls(declared.name, kind, declared.default, flag, rule)

    @property
    def key(self) -> str:
        return self.name if self.rule.key is None else self.rule.key


def settings_of(declaration: type[Any]) -> list[Setting]:
    return [Setting.of(each) for each in fields(declaration)]


@dataclass(frozen=True, kw_only=True)
class WriteSettings:
    write_mode: Annotated[
        WriteMode,
        Flag("`atomic`, the default, writes all or nothing. `batched` needs less of the server's memory."),
        Rule(key="mode"),
    ] = "atomic"
    batch_size: Annotated[
        int, Flag("The nodes in one transaction of a `batched` write.", "N", int), Rule(at_least=1)
    ] = 20_000
    overwrite: Annotated[bool, Flag("Replace a property that graphinf did not write.")] = False
    index: Annotated[bool, Flag("Give each score a range index (the default).")] = True
    tolerance: Annotated[
        float,
        Flag("Leave a stored score that is within this share of the new one, such as 0.01.", "SHARE", float),
        Rule(at_least=0, below=1),
    ] = 0.0


@dataclass(frozen=True, kw_only=True)
class RunSettings(Computing):
    time_limit: Annotated[
        str | float | timedelta | None,
        Flag("Fail after this long, such as `15m`.", "TIME"),
        Rule(is_duration=True),
    ] = None


@dataclass(frozen=True, kw_only=True)
class Settings(RunSettings, WriteSettings):
    """All of them, with those that only a job file sets."""

    retries: Annotated[int, Rule(at_least=0, at_most=20)] = 3
    lease: Annotated[float, Rule(at_least=1, is_duration=True)] = 20.0
    keep_runs: Annotated[int, Rule(at_least=1)] = 100

    @classmethod
    def from_keys(cls, values: Mapping[str, Any]) -> Self:
        return cls(**{each.name: values[each.key] for each in settings_of(cls)})

    def as_recorded(self) -> dict[str, Any]:
        return {each.key: getattr(self, each.name) for each in settings_of(Settings)}

    @property
    def seconds_allowed(self) -> float | None:
        return None if self.time_limit is None else seconds_in(self.time_limit)


def seconds_in(duration: Any) -> float:
    """Read `90s`, `1h30m`, a timedelta, or a number of seconds."""
    seconds = seconds_with_unit(duration)
    if type(duration) in (int, float) or re.fullmatch(r"\d+(\.\d+)?", str(duration)):
        seconds = float(duration)
    if not 0 < seconds <= _LONGEST:
        raise ValueError("should be a time such as 90s, 15m or 1h30m, above zero and up to a year")
    return seconds
