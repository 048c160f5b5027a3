"""What a measure's module uses to define it."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np

from graphinf.graph.core import Graph, require_graph
from graphinf.measures.direction import DIRECTION_MEANING
from graphinf.measures.estimates import RESOLVED_MODELS
from graphinf.measures.ranking import LOWEST_IS_BEST
from graphinf.measures.registry import CAVEATS, LOWEST_FIRST, MEASURES, Base, Caveat, Scores
from graphinf.measures.scorer import scorer_for
from graphinf.runtime import InputError
from graphinf.runtime.docstrings import documented
from graphinf.runtime.jit import Floats

_Measure = TypeVar("_Measure", bound=Callable[..., Scores])
_documented = documented(
    {"graph": "the network.", "direction": DIRECTION_MEANING},
    Returns="A Series with a score for each node, by id.",
    Raises="InputError: A parameter is out of range, or the measure is not defined on this graph.",
)


def measure(
    name: str,
    on_overflow: str = "Scale the weights or the base down.",
    caveat: Caveat | None = None,
    *,
    lowest_is_best: bool = False,
) -> Callable[[_Measure], _Measure]:
    """Register `function(graph, *, parameter=default, …) -> Series` under the name that specs use.

    The function that callers get checks its arguments against the annotations. Within one run it is
    computed once, by the run's engine if that can. A score that is not finite is an error, which offers
    `on_overflow` as the way out. One that credits the node pointed at takes `direction`, as direction.py says.
    """

    def register(function: _Measure) -> _Measure:
        _, *parameters = inspect.signature(function).parameters.values()
        if any(each.kind is not each.KEYWORD_ONLY or each.default is each.empty for each in parameters):
            raise TypeError(f"The parameters of {name} must be keyword-only, with defaults.")

        @wraps(function)
        def finite(graph: Graph, **arguments: Any) -> Scores:
            with np.errstate(over="ignore", invalid="ignore"):
                scores = function(graph, **arguments)
            if not np.isfinite(scores.to_numpy()).all():
                raise InputError(f"{name}: the scores overflow. {on_overflow}")
            return scores

        @wraps(MEASURES.register(name)(_documented(finite)))
        def checked(graph: Graph, **arguments: Any) -> Scores:
            scorer = scorer_for(require_graph(graph, name))
            scores = scorer.score(name, arguments, name).rename(name)
            if model := scorer.resolved_model(name, arguments):
                scores.attrs[RESOLVED_MODELS] = {name: model}
            if lowest_is_best:
                scores.attrs[LOWEST_IS_BEST] = [name]
            return scores

        if caveat:
            CAVEATS[name] = caveat
        if lowest_is_best:
            LOWEST_FIRST.add(name)
        return cast(_Measure, checked)

    return register


def base_values(graph: Graph, base: Base) -> Floats:
    """Return a base as one number from 0 up for each node."""
    return scorer_for(graph).base(base)
