"""How a function becomes a command, with whole groups of flags as single parameters."""

import dataclasses
import inspect
from collections.abc import Callable, Collection
from contextlib import AbstractContextManager, ExitStack
from functools import wraps
from typing import Any, TypeVar, get_type_hints

import typer

from graphinf.cli.options.own_inputs import spare_inputs

_Command = TypeVar("_Command", bound=Callable[..., None])

COMMANDS: dict[str, Callable[..., None] | typer.Typer] = {}


def command(name: str, without: Collection[str] = ()) -> Callable[[_Command], _Command]:
    """Register a command. A parameter whose type is a dataclass stands for all of that class's fields.

    Fields named in `without` get no flag, and keep their defaults.
    """

    def register(function: _Command) -> _Command:
        COMMANDS[name] = with_flag_groups(function, without)
        return function

    return register


def with_flag_groups(function: Callable[..., None], without: Collection[str] = ()) -> Callable[..., None]:
    """Flatten dataclass parameters for Typer. A group with an `applied()` context runs the command inside it."""
    flat = dict(_flags(function))
    fixed = {name: flat.pop(name).default for name in without}

    @wraps(function)
    def run(**values: Any) -> None:
        spare_inputs(values)
        with ExitStack() as stack:
            function(**_arguments(function, values | fixed, stack))

    run.__signature__ = inspect.Signature(list(flat.values()))  # type: ignore[attr-defined]
    run.__annotations__ = {name: parameter.annotation for name, parameter in flat.items()}
    return run


def _flags(owner: Any) -> list[tuple[str, inspect.Parameter]]:
    hints = get_type_hints(owner, include_extras=True)
    flags = []
    for name, parameter in inspect.signature(owner).parameters.items():
        if dataclasses.is_dataclass(hints[name]):
            flags += _flags(hints[name])
        else:
            flags.append((name, parameter.replace(kind=parameter.KEYWORD_ONLY, annotation=hints[name])))
    if len(dict(flags)) < len(flags):
        raise TypeError(f"Two flags of {owner.__name__} have one name.")
    return flags


def _arguments(owner: Any, values: dict[str, Any], stack: ExitStack) -> dict[str, Any]:
    hints = get_type_hints(owner)
    arguments = {}
    for name in inspect.signature(owner).parameters:
        group: Any = hints[name]
        if not dataclasses.is_dataclass(hints[name]):
            arguments[name] = values[name]
            continue
        arguments[name] = group(**_arguments(group, values, stack))
        applied: Callable[[], AbstractContextManager[None]] | None = getattr(arguments[name], "applied", None)
        if applied:
            stack.enter_context(applied())
    return arguments
