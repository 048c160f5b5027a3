"""The parts that one node's score is made of. Each measure that has any states them in its own file."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import pandas as pd

from graphinf.runtime.jit import Ints

_Explainer = TypeVar("_Explainer", bound=Callable[..., "Terms"])


class Terms(NamedTuple):
    """`meaning` is a sentence on the `values`, which belong to the node positions `nodes`; a node may recur.

    If they `add_up`, the score is their sum plus `own`, the part that comes from no other node. `rounds` is a
    cascade's trace, and `ties` has the `source`, the `target` and the number of nodes that each `carries`.
    """

    meaning: str
    nodes: Ints
    values: Any
    own: float = 0.0
    add_up: bool = True
    rounds: pd.DataFrame | None = None
    ties: pd.DataFrame | None = None


TERMS: dict[str, Callable[..., Terms]] = {}


def terms_of(name: str) -> Callable[[_Explainer], _Explainer]:
    """Register `function(graph, node, scores, **parameters)`, given a position and an array of all scores."""

    def register(function: _Explainer) -> _Explainer:
        TERMS[name] = function
        return function

    return register
