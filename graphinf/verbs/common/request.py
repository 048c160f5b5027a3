"""What a verb is, and where verbs are found."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, Protocol

from graphinf.presentation import Presentation, present
from graphinf.rendering.text import Passage
from graphinf.runtime import Registry
from graphinf.runtime.declarations import Option, options_of
from graphinf.runtime.docstrings import split

if TYPE_CHECKING:
    from graphinf.analysis import Setup
    from graphinf.graph.core import Graph


class Shell(Protocol):
    """Where a command's answer goes."""

    @property
    def for_people(self) -> bool:
        """Whether it is shown as a table on standard output."""

    @property
    def format(self) -> str | None:
        """The format that was asked for by name."""

    def give(self, shown: Presentation, passages: Iterable[Passage] | None = None) -> None:
        """People get the `passages`, which are read only for them; by default, the sentences and then the tables."""

    def draw(self, result: object, kind: str | None = None, graph: "Graph | None" = None) -> None:
        """Save a figure, if one was asked for."""


class Request(ABC):
    """A frozen dataclass with a Flag on each field. Its docstring is the function's, and opens the command's help."""

    @abstractmethod
    def run(self, setup: "Setup") -> Any:
        """Check what needs no graph, read, compute, and perhaps store."""

    def show(self, setup: "Setup", shell: Shell) -> None:
        result = self.run(setup)
        shell.give(present(result))
        shell.draw(result)


@dataclass(frozen=True)
class Verb:
    """`name` is the command's. `question` is its line in the program's help, and `example` opens its own."""

    name: str
    request: type[Request]
    question: str
    example: str
    place: int = 99
    function: str | None = None
    """The name in Python, if it is another."""
    graph_argument: str = "graph"
    """What the function calls its Graph."""
    output: Literal["rows", "nodes"] | None = "rows"
    """Figures for `nodes` can be written with the network. With None, the verb writes a file of its own."""
    draws: bool = False
    """Whether `plot` takes the result."""
    returns_with: Mapping[str, str] = field(default_factory=dict)
    """For type checkers: the fields with which the result is not of the first type that `run` names."""
    defaults_for_a_graph: Mapping[str, object] = field(default_factory=dict)
    """Where the function's defaults are not the method's."""

    @property
    def options(self) -> list[Option]:
        """Those that go by position, then the verb's own others, then those that it shares."""
        order = [name for each in self.request.__mro__ for name in inspect.get_annotations(each)]
        return sorted(
            options_of(self.request), key=lambda each: -1 if each.by_position else order.index(each.name)
        )

    @property
    def summary(self) -> str:
        return split(inspect.getdoc(self.request))[0].strip()


VERBS = Registry("verb", Verb, "graphinf.verbs")
