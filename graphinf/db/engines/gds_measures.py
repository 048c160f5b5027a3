"""GDS's algorithms, brought to graphinf's definitions."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

import numpy as np

from graphinf.db.engines.projections import Projection, Projections
from graphinf.graph.core import Graph
from graphinf.runtime.jit import Floats, Ints


class GdsMeasures(ABC):
    """A method for each measure. They ask the graph for its size and kind, and never for its arcs."""

    name = "gds"

    def __init__(self, graph: Graph, projections: Projections) -> None:
        self._graph = graph
        self._projections = projections
        self._added: set[tuple[str, str]] = set()

    @abstractmethod
    def _project(self) -> Projection:
        """Return the graph's projection, which is made when first needed."""

    def _run(self, measure: str, parameters: Mapping[str, Any]) -> Any:
        return getattr(self, f"_{measure}")(**parameters)

    def _stream(self, algorithm: str, column: str = "score", arcs: str = "ARC", **settings: Any) -> Floats:
        projection = self._project()
        return self._projections.stream(projection, algorithm, column, **projection.part(arcs), **settings)

    def _without_direction(self, *, merged: bool) -> str:
        """Return the type of the undirected edges, adding them to the projection if need be."""
        if not self._graph.directed:
            return "ARC"
        arcs = "TIE" if merged else "EDGE"
        if (self._project().name, arcs) not in self._added:
            self._projections.add_undirected(self._project(), arcs, merged=merged)
            self._added.add((self._project().name, arcs))
        return arcs

    def _weights(self, weighted: bool) -> dict[str, str]:
        return {"relationshipWeightProperty": "weight"} if weighted and self._graph.weighted else {}

    def _degree(self, mode: str, normalized: bool, weighted: bool) -> Any:
        orientations = {"out": ["NATURAL"], "in": ["REVERSE"], "total": ["NATURAL", "REVERSE"]}
        totals = sum(
            self._stream("degree", orientation=side, **self._weights(weighted))
            for side in orientations[mode if self._graph.directed else "out"]
        )
        if normalized:
            return totals / max(self._graph.node_count - 1, 1)
        return np.asarray(totals, np.float64 if weighted else np.int64)

    def _articlerank(self, damping: float, weighted: bool) -> Floats:
        return self._stream("articleRank", **converged(damping), **self._weights(weighted))

    def _pagerank(self, damping: float, weighted: bool, **_personalization: Any) -> Floats:
        scores = self._stream("pageRank", **converged(damping), **self._weights(weighted))
        return np.asarray(scores / scores.sum())

    def _kshell(self) -> Ints:
        # A mutual pair stays two parallel edges, and so counts twice.
        return self._stream("kcore", "coreValue", self._without_direction(merged=False)).astype(np.int64)

    def _betweenness(self, **_sampling: Any) -> Floats:
        return self._stream("betweenness")

    def _closeness(self, **_sampling: Any) -> Floats:
        return self._stream("closeness", useWassermanFaust=True)

    def _clustering(self, weighted: bool) -> Floats:
        name = "localClusteringCoefficient"
        return self._stream(name, name, self._without_direction(merged=True))


def converged(damping: float) -> dict[str, Any]:
    """Settings that come within 1e-9 of the limit; by default GDS stops after 20 iterations, wherever it is.

    A node stops passing on changes under the tolerance. Those add up to about tolerance / (1 − d), and what it
    withholds would have grown by as much again, on scores of at least 1 − d.
    """
    iterations = math.ceil(math.log(1e-14 * (1 - damping)) / math.log(max(damping, 0.5)))
    return {"dampingFactor": damping, "maxIterations": iterations, "tolerance": 1e-9 * (1 - damping) ** 3}
