"""The flags that derive from a declaration's fields."""

import inspect
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from keyword import iskeyword
from typing import Annotated, Any, TypeAlias

import typer

from graphinf.runtime import as_flag
from graphinf.runtime.declarations import Option, options_of

Given: TypeAlias = dict[str, Any]


@dataclass(frozen=True)
class FlagsOf:
    """`Annotated[Given, FlagsOf(…)]` is a flag for each field of a declaration, and holds those that were given."""

    declaration: Any
    panel: str | None = None
    without: tuple[str, ...] = ()
    only: tuple[str, ...] | None = None

    def options(self) -> Iterator[Option]:
        for each in options_of(self.declaration):
            if each.name not in self.without and (self.only is None or each.name in self.only):
                yield each

    def parameters(self) -> list[inspect.Parameter]:
        return [self._parameter(each) for each in self.options()]

    def given(self, values: Mapping[str, Any]) -> Given:
        return {
            each.name: values[_key(each)] for each in self.options() if values[_key(each)] != _default(each)
        }

    def _parameter(self, option: Option) -> inspect.Parameter:
        flag = option.flag
        default = _default(option)
        kind = flag.kind or (option.type if flag.metavar is None else str)
        shown = typer.Option(
            *spellings(option),
            metavar=flag.metavar,
            help=flag.shell_help,
            min=flag.least,
            rich_help_panel=flag.panel or self.panel,
        )
        annotation = Annotated[kind | None if default is None else kind, shown]  # type: ignore[valid-type]
        return inspect.Parameter(
            _key(option), inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
        )


class Overriding(FlagsOf):
    """Flags without defaults, since even a default, once typed, overrides a job file."""

    def options(self) -> Iterator[Option]:
        for each in super().options():
            is_switch = each.default is False
            yield each if is_switch else each._replace(type=each.type | None, default=None)


def spellings(option: Option) -> tuple[str, ...]:
    if option.flag.spelt:
        return option.flag.spelt
    if option.type == bool | None:
        return (f"{as_flag(option.name)}/{as_flag(option.name, False)}",)
    return (as_flag(option.name),)


def _key(option: Option) -> str:
    """Two declarations may share a field's name, but never a flag."""
    if not option.flag.spelt:
        return option.name
    name = option.flag.spelt[0].lstrip("-").replace("-", "_")
    return f"{name}_" if iskeyword(name) else name


def _default(option: Option) -> Any:
    if option.flag.repeats:
        return None
    default = option.default if option.flag.default is None else option.flag.default
    # A subclass of int stands for a choice that is left open, which no flag can spell.
    return None if isinstance(default, int) and type(default) not in (int, bool) else default
