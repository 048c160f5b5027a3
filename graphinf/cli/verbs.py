"""Each verb as a command."""

import inspect
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from graphinf.cli.flags import FlagsOf, Given, spellings
from graphinf.cli.options import Plot, SetupFlags
from graphinf.cli.registry import ANALYSE, COMMANDS, Command
from graphinf.cli.render.output import NodeOutput, Output
from graphinf.db.source import TIME_RULES
from graphinf.presentation import Presentation
from graphinf.rendering.text import Passage
from graphinf.runtime import Flag
from graphinf.runtime.declarations import NodesFlag, Option, PairsFlag, SweepFlag
from graphinf.verbs.common.request import VERBS, Request, Verb

if TYPE_CHECKING:
    from graphinf.analysis import Setup
    from graphinf.graph.core import Graph

# The source has this flag too, and it serves both the edges and a log.
_SHARED = "time_unit"
_OUTPUTS = {"rows": Output, "nodes": NodeOutput}


def every_command() -> dict[str, Command]:
    if both := VERBS.entries.keys() & COMMANDS.entries.keys():
        raise TypeError(f"{min(both)} is both a verb and a command.")
    return COMMANDS.entries | {name: _as_command(verb) for name, verb in VERBS.entries.items()}


class _RequestFlags(FlagsOf):
    """The flags of a verb, which is the `declaration`."""

    def options(self) -> Iterator[Option]:
        for each in self.declaration.options:
            if each.name != _SHARED:
                yield each
            if isinstance(each.flag, NodesFlag):
                yield _file_of(each)


def _file_of(nodes: Option) -> Option:
    spelt = (f"{spellings(nodes)[0]}-file",)
    flag = Flag("Such nodes, one to a line or as a table.", "FILE", Path, spelt=spelt, panel=nodes.flag.panel)
    return Option(f"{nodes.name}_file", Path, None, False, flag)


def _arguments(verb: Verb, given: Given, network: SetupFlags) -> Given:
    arguments: Given = {}
    for option in verb.options:
        name = option.name
        if isinstance(option.flag, NodesFlag) and given.keys() & {name, f"{name}_file"}:
            arguments[name] = network.ids(given.get(name), given.get(f"{name}_file"))
        elif isinstance(option.flag, SweepFlag) and name in given:
            from graphinf.evaluation.sweeps import parse_sweep

            arguments[name] = parse_sweep(given[name])
        elif isinstance(option.flag, PairsFlag) and name in given:
            arguments[name] = list(zip(given[name][::2], given[name][1::2], strict=True))
        elif name == _SHARED:
            arguments[name] = network.rules.get(name) if _is_for_the_log(given, network.rules) else None
        elif name in given:
            arguments[name] = given[name]
        elif option.flag.default is not None:
            arguments[name] = option.flag.default
    return arguments


def _is_for_the_log(given: Given, rules: Given) -> bool:
    """Whether the unit of times is, and not for the edges alone."""
    if rules.keys() & set(TIME_RULES) == {_SHARED}:
        return True
    return bool(given.keys() & {"log", "log_query"}) and "time_format" not in given


@dataclass
class _Shell:
    out: Output = field(default_factory=Output)
    figure: Plot = field(default_factory=Plot)
    _graph: "Graph | None" = None
    _held_back: Presentation | None = None

    def answer(self, request: Request, setup: "Setup") -> None:
        request.show(replace(setup, on_read=self._keep) if self.out.holds_network else setup, self)
        if self._held_back is not None:
            self.out.give(self._held_back)

    def _keep(self, graph: "Graph") -> None:
        self._graph = graph

    @property
    def for_people(self) -> bool:
        return self.out.for_people

    @property
    def format(self) -> str | None:
        return self.out.format

    def give(self, shown: Presentation, passages: Iterable[Passage] | None = None) -> None:
        if self.out.format == "json":
            # If the figure then fails, a program must not find a result beside the error.
            self._held_back = shown
        else:
            self.out.give(shown, passages, self._graph)

    def draw(self, result: object, kind: str | None = None, graph: "Graph | None" = None) -> None:
        self.figure.save(result, kind, graph)


def _as_command(verb: Verb) -> Command:
    def run(*, network: SetupFlags, given: Given, **destinations: Any) -> None:
        request = verb.request(**_arguments(verb, given, network))
        _Shell(**destinations).answer(request, network.setup())

    groups: dict[str, Any] = {"network": SetupFlags, "given": Annotated[Given, _RequestFlags(verb)]}
    if verb.output is not None:
        groups["out"] = _OUTPUTS[verb.output]
    if verb.draws:
        groups["figure"] = Plot
    run.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=each)
            for name, each in groups.items()
        ]
    )
    run.__doc__ = verb.summary
    return Command(verb.name, run, ANALYSE, verb.question, verb.example, verb.place)
