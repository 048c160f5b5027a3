"""Options that are declared once, as the fields of a dataclass. Flags and Python signatures derive from them."""

import inspect
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from functools import cache, partial, wraps
from typing import Annotated, Any, Concatenate, Literal, NamedTuple, ParamSpec, TypeVar, get_args, get_origin

from graphinf.runtime.wording import as_flag

Arguments = ParamSpec("Arguments")
Declared = TypeVar("Declared")
Owner = TypeVar("Owner")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Flag:
    """How a field is offered: `help` explains it to the shell and to Python alike."""

    help: str
    metavar: str | None = None
    kind: Any = None
    """The type in the shell. By default text if there is a `metavar`, and else the field's own."""
    _: KW_ONLY
    in_shell: str = ""
    in_python: str = ""
    """Each adds to `help` what holds only there."""
    spelt: tuple[str, ...] = ()
    """The flags, if they are not the field's name with dashes."""
    panel: str | None = None
    least: int | None = None
    default: object = None
    """For the shell, where Python has none."""
    only: Literal["shell", "database"] | None = None
    """A function of a Graph has neither kind. A method of a Network has the second. The shell has both."""
    common: bool = False
    """Whether `-h` shows this flag of a source. It leaves the others to `--help`."""

    @property
    def repeats(self) -> bool:
        return get_origin(self.kind) is list

    @property
    def shell_help(self) -> str:
        more = self.in_shell or ("Repeatable." if self.repeats else "")
        return f"{self.help} {more}".strip()

    @property
    def python_help(self) -> str:
        return f"{self.help} {self.in_python}".strip()


@dataclass(frozen=True)
class NodesFlag(Flag):
    """Nodes by id or caption. The shell gets a second flag, for a file of them."""

    metavar: str | None = "ID"
    kind: Any = list[str]


@dataclass(frozen=True)
class PairsFlag(Flag):
    """Pairs of nodes. In the shell the flag takes two words, as its metavar shows."""

    metavar: str | None = "ID ID"
    kind: Any = list[str]


@dataclass(frozen=True)
class SweepFlag(Flag):
    """Values for each of some parameters, which the shell takes as text."""

    metavar: str | None = "NAME=VALUES"
    kind: Any = list[str]


CountFlag = partial(Flag, metavar="N", kind=int, least=1)
MeasureFlag = partial(Flag, metavar="SPEC", spelt=(as_flag("measure"), as_flag("measures")))
MeasuresFlag = partial(MeasureFlag, kind=list[str])


class Option(NamedTuple):
    """A field, as a caller meets it. `default` is `inspect.Parameter.empty` if there is none."""

    name: str
    type: Any
    default: Any
    by_position: bool
    flag: Flag


@cache
def options_of(declaration: type) -> tuple[Option, ...]:
    options = []
    for each in inspect.signature(declaration).parameters.values():
        if get_origin(each.annotation) is not Annotated:
            raise TypeError(f"{declaration.__name__}.{each.name} needs a Flag.")
        kind, flag, *_ = get_args(each.annotation)
        options.append(Option(each.name, kind, each.default, each.kind is not each.KEYWORD_ONLY, flag))
    return tuple(options)


def meanings_of(*declarations: type) -> dict[str, str]:
    """Return what a docstring says of each field."""
    return {
        each.name: each.flag.python_help for declaration in declarations for each in options_of(declaration)
    }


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
