"""The catalogue: a measure is a typed function, registered once with `@measure`."""

import importlib
import inspect
import pkgutil
from collections.abc import Callable
from functools import cache, wraps
from typing import Annotated, Any, TypeAlias, TypeVar, cast

import pandas as pd

from graphinf.graph.core import Graph, require_graph
from graphinf.runtime.jit import Floats
from graphinf.runtime.specs import Registry

Scores: TypeAlias = pd.Series

NAMES_BASE = "a measure, a node attribute or a Series"
NAMES_ATTRIBUTE = "a node attribute or a Series"

# A parameter of this type is read with `base_values`.
Base: TypeAlias = Annotated[str | Scores, NAMES_BASE]

_Measure = TypeVar("_Measure", bound=Callable[..., Scores])


@cache
def _import_all_measures() -> None:
    package = importlib.import_module("graphinf.measures")
    for module in pkgutil.iter_modules(package.__path__):
        importlib.import_module(f"{package.__name__}.{module.name}")


MEASURES: Registry[Scores] = Registry("measure", _import_all_measures)
PUBLIC_FUNCTIONS: dict[str, Callable[..., Scores]] = {}


def measure(name: str) -> Callable[[_Measure], _Measure]:
    """Register `function(graph, *, parameter=default, …) -> Series` under the name that specs use.

    The function that callers get checks its arguments against the annotations. Within one run it is
    computed once, by the run's engine if that can.
    """

    def register(function: _Measure) -> _Measure:
        MEASURES.add(name, function)

        @wraps(function)
        def checked(graph: Graph, **arguments: Any) -> Scores:
            from graphinf.measures.scorer import scorer_for

            require_graph(graph, name)
            return scorer_for(graph).compute(name, arguments).rename(name)

        _, *parameters = inspect.signature(function).parameters.values()
        if any(each.kind is not each.KEYWORD_ONLY or each.default is each.empty for each in parameters):
            raise TypeError(f"The parameters of {name} must be keyword-only, with defaults.")
        PUBLIC_FUNCTIONS[function.__name__] = checked
        return cast(_Measure, checked)

    return register


def base_values(graph: Graph, base: Base) -> Floats:
    """Return a base as one number from 0 up for each node."""
    from graphinf.measures.scorer import scorer_for

    return scorer_for(graph).base(base)
