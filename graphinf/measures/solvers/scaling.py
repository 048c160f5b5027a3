"""Scores of a size that a double can hold."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec

import numpy as np

from graphinf.measures.registry import Scores
from graphinf.runtime.errors import InputError
from graphinf.runtime.jit import Floats

_Arguments = ParamSpec("_Arguments")


def refusing_overflow(
    name: str, way_out: str
) -> Callable[[Callable[_Arguments, Scores]], Callable[_Arguments, Scores]]:
    """Make a measure raise, naming `way_out`, if any of its scores is not finite."""

    def guard(function: Callable[_Arguments, Scores]) -> Callable[_Arguments, Scores]:
        @wraps(function)
        def guarded(*graph: _Arguments.args, **parameters: _Arguments.kwargs) -> Scores:
            with np.errstate(over="ignore", invalid="ignore"):
                scores = function(*graph, **parameters)
            if not np.isfinite(scores.to_numpy()).all():
                raise InputError(f"{name}: the scores overflow. {way_out}")
            return scores

        return guarded

    return guard


def unit_length(values: Any) -> Floats:
    """Scale numbers that are not negative to unit L2 norm. Zeros stay zeros."""
    scaled: Floats = values / (values.max(initial=0) or 1)
    return scaled / (float(np.sqrt(np.square(scaled).sum())) or 1)
