"""How a function becomes a command, with whole groups of flags as single parameters."""

import inspect
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import is_dataclass
from functools import wraps
from itertools import islice, product
from pathlib import Path
from typing import Any, NamedTuple, get_args

import typer
from typer.core import TyperCommand, TyperGroup

from graphinf.cli.flags import FlagsOf
from graphinf.cli.help import help_text
from graphinf.cli.render.output import print_text
from graphinf.runtime import InputError, Registry
from graphinf.runtime.declarations import PairsFlag

_WRITTEN = ("output", "plot", "metrics_file")

# The panels of `graphinf --help`, in order.
START, ANALYSE, NEO4J = PANELS = ("Start", "Analyse a file or a database", "Work in Neo4j")


class Command(NamedTuple):
    """One module of `commands/`. `place` orders a panel. With `subcommands`, the function only gives the help.

    `question` is its line in `graphinf --help`. `example` opens its own help, and is what follows `graphinf`.
    """

    name: str
    function: Callable[..., None]
    panel: str
    question: str
    example: str
    place: int = 99
    subcommands: Sequence[Callable[..., None]] = ()


def help_of(function: Callable[..., None], example: str) -> str:
    return f"Example: graphinf {example}\n\n{inspect.getdoc(function) or ''}"


COMMANDS = Registry("command", Command, "graphinf.cli.commands")


class PlainHelp:
    """Typer has one help for both flags, and cuts a long flag's name to fit its boxes."""

    _in_full = False

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        self._in_full = "--help" in args
        return super().parse_args(ctx, args)  # type: ignore[misc, no-any-return]

    def get_help(self, ctx: Any) -> str:
        encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
        return help_text(self, ctx, in_full=self._in_full).encode(encoding, "replace").decode(encoding)


class PlainGroup(PlainHelp, TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if not args:
            print_text(self.get_help(ctx))
            raise typer.Exit(2)
        return super().parse_args(ctx, args)


class StrictCommand(PlainHelp, TyperCommand):
    """Refuses a flag that takes one value and is given two, of which Typer would keep the last."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        args = self._with_pairs_spelt_out(args)
        values, _, given = self.make_parser(ctx).parse_args(list(args))
        for flag in {each: None for each in given if given.count(each) > 1 and not each.multiple}:
            # What the flag holds after each word shows every value that it was given.
            for end in range(1, len(args)):
                with suppress(typer.TyperException):
                    earlier = self.make_parser(ctx).parse_args(args[:end])[0].get(flag.name)
                    if earlier is not None and earlier != values[flag.name or ""]:
                        names = " or ".join(flag.opts[:1] + flag.secondary_opts)
                        raise InputError(f"{names} is given twice, and takes one value. Give it once.")
        return super().parse_args(ctx, args)

    def _with_pairs_spelt_out(self, args: list[str]) -> list[str]:
        """Typer has no flag that repeats and takes two words, so `--add A B` becomes `--add A --add B`."""
        paired = {name for each in self.params if each.metavar == PairsFlag.metavar for name in each.opts}
        words, spelt = iter(args), []
        for word in words:
            flag, equals, first = word.partition("=")
            if flag not in paired:
                spelt.append(word)
                continue
            ends = [first, *islice(words, 1)] if equals else list(islice(words, 2))
            if len(ends) < 2 or any(end.startswith("--") or end == "-m" for end in ends):
                raise InputError(f"{flag} takes two nodes, as in {flag} ann bo.")
            spelt += [flag, ends[0], flag, ends[1]]
        return spelt


def with_flag_groups(function: Callable[..., None]) -> Callable[..., None]:
    """Flatten groups of flags for Typer. A parameter whose type is a dataclass stands for all of its fields.

    A group with an `applied()` context runs the command inside it.
    """

    @wraps(function)
    def run(**values: Any) -> None:
        _refuse_overwriting_inputs(values)
        with ExitStack() as stack:
            function(**_regroup(function, values, stack))

    flags = list(_flatten(function))
    run.__signature__ = inspect.Signature(flags)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in flags}
    return run


def _flags_of(parameter: inspect.Parameter) -> FlagsOf | None:
    return next((each for each in get_args(parameter.annotation) if isinstance(each, FlagsOf)), None)


def _flatten(owner: Any) -> Iterator[inspect.Parameter]:
    for each in inspect.signature(owner).parameters.values():
        if declared := _flags_of(each):
            yield from declared.parameters()
        elif is_dataclass(each.annotation):
            yield from _flatten(each.annotation)
        else:
            yield each.replace(kind=each.KEYWORD_ONLY)


def _regroup(owner: Any, values: dict[str, Any], stack: ExitStack) -> dict[str, Any]:
    arguments: dict[str, Any] = {}
    for name, each in inspect.signature(owner).parameters.items():
        group: Any = each.annotation
        if declared := _flags_of(each):
            arguments[name] = declared.given(values)
        elif is_dataclass(each.annotation):
            arguments[name] = group(**_regroup(group, values, stack))
            if hasattr(group, "applied"):
                stack.enter_context(arguments[name].applied())
        else:
            arguments[name] = values[name]
    return arguments


def _refuse_overwriting_inputs(flags: Mapping[str, Any]) -> None:
    """No command writes over a file that it reads."""
    files = [
        (name, each)
        for name, given in flags.items()
        for each in (given if isinstance(given, list | tuple) else [given])
        if each and (isinstance(each, Path) or name == "file")
    ]
    inputs = [Path(each).expanduser() for name, each in files if name not in _WRITTEN]
    for written, read in product([each for name, each in files if name in _WRITTEN], inputs):
        with suppress(OSError):
            if (path := Path(written).expanduser()).is_file() and path.samefile(read):
                raise InputError(f"{written} is read by this command, and would be lost. Name another file.")
