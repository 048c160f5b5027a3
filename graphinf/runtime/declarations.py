"""Options that are declared once, as the fields of a dataclass. Flags and Python signatures derive from them."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Annotated, Any, Concatenate, ParamSpec, TypeVar, get_args, get_origin

Arguments = ParamSpec("Arguments")
Declared = TypeVar("Declared")
Owner = TypeVar("Owner")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Flag:
    """A field on the command line. With a `metavar` it takes a value of `kind`; else of the field's own type."""

    help: str
    metavar: str | None = None
    kind: Any = str


def taking_fields_of(
    declaration: Callable[Arguments, Declared],
) -> Callable[[Callable[[Declared], Result]], Callable[Arguments, Result]]:
    """Let callers give a function the fields of the dataclass that it takes."""

    def decorate(function: Callable[[Declared], Result]) -> Callable[Arguments, Result]:
        def call(*values: Arguments.args, **named: Arguments.kwargs) -> Result:
            return function(declaration(*values, **named))

        _disguise(call, function, declaration)
        return call

    return decorate


def method_taking_fields_of(
    declaration: Callable[Arguments, Declared],
) -> Callable[[Callable[[Owner, Declared], Result]], Callable[Concatenate[Owner, Arguments], Result]]:
    def decorate(
        method: Callable[[Owner, Declared], Result],
    ) -> Callable[Concatenate[Owner, Arguments], Result]:
        def call(owner: Owner, /, *values: Arguments.args, **named: Arguments.kwargs) -> Result:
            return method(owner, declaration(*values, **named))

        _disguise(call, method, declaration)
        return call

    return decorate


def _disguise(call: Any, function: Callable[..., Any], declaration: Callable[..., Any]) -> None:
    """Make `help` and notebooks show the function's name and docstring, with the fields as its parameters."""
    own = inspect.signature(function)
    declared = inspect.signature(declaration).parameters.values()
    plain = [each.replace(annotation=_without_flag(each.annotation)) for each in declared]
    wraps(function)(call)
    call.__signature__ = own.replace(parameters=[*list(own.parameters.values())[:-1], *plain])


def _without_flag(annotation: Any) -> Any:
    return get_args(annotation)[0] if get_origin(annotation) is Annotated else annotation
