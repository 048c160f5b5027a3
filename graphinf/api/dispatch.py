"""From the arguments of a function or a method to its verb."""

from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

from graphinf.analysis import Setup
from graphinf.api.fitted_models import with_specs_for_fits
from graphinf.db.source import DatabaseSource
from graphinf.graph.core import require_graph
from graphinf.work import Work

if TYPE_CHECKING:
    from graphinf.db.connection import Connection

Answer = TypeVar("Answer", covariant=True)


class Runs(Protocol[Answer]):
    def run(self, setup: Setup) -> Answer: ...


def on_graph(
    name: str, request: Callable[..., Runs[Answer]], given: Mapping[str, Any], graph_argument: str = "graph"
) -> Answer:
    """`given` holds the function's arguments by name."""
    arguments, factors = with_specs_for_fits(given)
    graph = require_graph(arguments.pop(graph_argument), name)
    setup = Setup(graph, factors=factors, engine="local", **_take_work(arguments))
    return request(**arguments).run(setup)


class InDatabase:
    _connection: "Connection"
    _source: DatabaseSource

    def _setup(self, **work: Any) -> Setup:
        return Setup(self._source, self._connection, **work)

    def _run(self, request: Callable[..., Runs[Answer]], given: Mapping[str, Any]) -> Answer:
        arguments, factors = with_specs_for_fits(given)
        del arguments["self"]
        setup = self._setup(factors=factors, **_take_work(arguments))
        return request(**arguments).run(setup)


def _take_work(arguments: dict[str, Any]) -> dict[str, Any]:
    return {each.name: arguments.pop(each.name) for each in fields(Work) if each.name in arguments}
