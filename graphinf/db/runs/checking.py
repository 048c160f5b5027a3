"""Settings are checked by one model, whether they come from Python, flags or a job file."""

from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, ValidationError, create_model

from graphinf.db.runs.settings import Setting, Settings, seconds_in, settings_of
from graphinf.runtime import InputError, option_name
from graphinf.runtime.validation import Strict, explain_invalid

_SECONDS = Annotated[float, BeforeValidator(seconds_in)]


def model_of(name: str, settings: Iterable[Setting]) -> type[Strict]:
    """Return what checks these settings, by their keys."""
    checks: dict[str, Any] = {
        each.key: (
            _checked_as(each),
            Field(
                default=each.default,
                ge=each.rule.at_least,
                gt=each.rule.above,
                le=each.rule.at_most,
                lt=each.rule.below,
            ),
        )
        for each in settings
    }
    return create_model(name, __base__=Strict, **checks)


def _checked_as(setting: Setting) -> Any:
    if setting.rule.is_duration:
        return _SECONDS | None if setting.default is None else _SECONDS
    # A job file has its paths as text.
    return str | None if setting.kind == Path | None else setting.kind


@cache
def _model_for(declaration: type) -> type[Strict]:
    return model_of(declaration.__name__, settings_of(declaration))


def checked_settings(**given: Any) -> Settings:
    return Settings(**checked(Settings, given))


def checked(declaration: type, given: Mapping[str, Any]) -> dict[str, Any]:
    """Return every field of a declaration, with each duration in seconds, or name every one that is wrong."""
    keys = {each.name: each.key for each in settings_of(declaration)}
    try:
        model = _model_for(declaration)(**{keys[name]: value for name, value in given.items()})
        return {name: getattr(model, key) for name, key in keys.items()}
    except ValidationError as error:
        problems = {each["loc"][0]: each for each in error.errors()}
        wrong = (
            explain_invalid(option_name(name), problems[key]) for name, key in keys.items() if key in problems
        )
        raise InputError(" ".join(wrong)) from None
