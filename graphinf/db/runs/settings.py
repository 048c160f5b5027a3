"""A run's settings, checked in one place whether they come from Python, flags or a job file."""

import re
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BeforeValidator, Field, ValidationError

from graphinf.db.source import EngineName
from graphinf.runtime import InputError, option_name
from graphinf.runtime.durations import DAY, seconds_with_unit
from graphinf.runtime.validation import Strict, explain_invalid

BATCH_SIZE = 20_000

_LONGEST = 366 * DAY


def seconds_in(duration: Any) -> float:
    """Read `90s`, `1h30m`, a timedelta, or a number of seconds."""
    seconds = seconds_with_unit(duration)
    if type(duration) in (int, float) or re.fullmatch(r"\d+(\.\d+)?", str(duration)):
        seconds = float(duration)
    if not 0 < seconds <= _LONGEST:
        raise ValueError("should be a time such as 90s, 15m or 1h30m, above zero and up to a year")
    return seconds


Seconds: TypeAlias = Annotated[float, BeforeValidator(seconds_in)]
WriteMode: TypeAlias = Literal["atomic", "batched"]


class WriteSettings(Strict):
    mode: WriteMode = "atomic"
    batch_size: int = Field(default=BATCH_SIZE, ge=1)
    overwrite: bool = False
    index: bool = True
    tolerance: float = Field(default=0.0, ge=0, lt=1)


class RunSettings(Strict):
    engine: EngineName = "auto"
    random_seed: int = 0
    time_limit: Seconds | None = None
    retries: int = Field(default=3, ge=0, le=20)
    lease: Seconds = Field(default=20.0, ge=1)
    keep_runs: int = Field(default=100, ge=1)


class Settings(RunSettings, WriteSettings):
    @classmethod
    def checked(cls, **values: Any) -> "Settings":
        try:
            return cls(**values)
        except ValidationError as error:
            problems = {str(each["loc"][0]).replace("mode", "write_mode"): each for each in error.errors()}
            sentences = (explain_invalid(option_name(name), problem) for name, problem in problems.items())
            raise InputError(" ".join(sentences)) from None
