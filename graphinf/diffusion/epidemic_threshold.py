"""The chance at which an outbreak just sustains itself, and the one default that follows from it."""

import math
from contextlib import AbstractContextManager
from contextvars import ContextVar
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphinf.graph.core import Graph
from graphinf.runtime.context import holding

# Far below the threshold, spread only counts neighbours. Far above it, all nodes reach the same crowd.
_ABOVE_THRESHOLD = 1.5
# A directed network often has few walks of two arcs, and so a threshold near or above 1.
_HIGHEST_DIRECTED = 0.3
DEFAULT_IN_WORDS = "1.5 times the epidemic threshold, at most 1, or 0.3 on a directed network"

_setting_defaults: ContextVar[Graph | None] = ContextVar("graphinf.setting_defaults", default=None)


def epidemic_threshold(graph: Graph) -> float:
    """Return the arcs over the two-arc walks that do not turn back. Undirected, that is ⟨k⟩ / (⟨k²⟩ − ⟨k⟩)."""
    arcs = len(graph.out_arcs.indices)
    # In whole numbers, since BLAS takes longer to wake its threads than to add.
    onward = int(graph.in_arcs.degrees() @ graph.out_arcs.degrees()) - graph.mirrored_arc_count
    return arcs / onward if onward else math.inf


def defaults_from(graph: Graph) -> AbstractContextManager[None]:
    """In the block, every graph gets this one's defaults, so that their spreads can be compared."""
    return holding(_setting_defaults, graph)


def graph_for_defaults(graph: Graph) -> Graph:
    return _setting_defaults.get() or graph


def chance_per_try(usual: float, tries: NDArray[Any]) -> float:
    """Return the chance of one try at which arcs with so many `tries` carry with the `usual` chance on average."""
    if not len(tries) or not 0 < usual < 1:
        return usual
    from scipy.optimize import brentq

    def excess(log_rate: float) -> float:
        with np.errstate(over="ignore", under="ignore"):
            return float(-np.expm1(-np.exp(log_rate) * tries).mean()) - usual

    return 1.0 if excess(3) < 0 else float(-np.expm1(-np.exp(brentq(excess, -740, 3))))


def default_chance(graph: Graph) -> float:
    graph = graph_for_defaults(graph)
    return min(_HIGHEST_DIRECTED if graph.directed else 1.0, _ABOVE_THRESHOLD * epidemic_threshold(graph))
