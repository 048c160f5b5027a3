"""The measures that GDS can compute, brought to graphinf's definitions."""

import math
from collections.abc import Mapping
from contextlib import nullcontext
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from graphinf.db.engines.gds_limits import overflow_in_gds
from graphinf.db.engines.projections import ProjectedArcs, Projection, Projections, find_gds_problem
from graphinf.db.read.graph import StoredGraph
from graphinf.graph.arcs import Arcs
from graphinf.measures.katz import katz_alpha
from graphinf.runtime import ExternalError, TransientError, checkpoint, note, option, progress_bar
from graphinf.runtime.jit import Floats, Ints

_BY_DEFAULT = ("articlerank", "katz", "kshell", "pagerank")
# Past this size `auto` computes in process, which spares the server's heap and shows progress.
_MOST_EDGES = 2_000_000
_HIGHEST_DAMPING = 0.999

# Each is a method of the engine.
_MEASURES = ("articlerank", "betweenness", "closeness", "clustering", "degree", "katz", "kshell", "pagerank")
_UNTRUSTED = {"eigenvector": "its iteration oscillates on bipartite graphs and can return all zeros."}


def absent_from_gds(measure: str) -> str | None:
    if measure in _MEASURES:
        return None
    reason = _UNTRUSTED.get(measure, f"GDS gives only {', '.join(_MEASURES)}.")
    return f"{reason} Use {option('engine', 'auto')} or local."


class GdsEngine:
    """Computes on projections of one stored graph, each made when first needed.

    Unless it is `required`, it takes only a few measures, and hands them back to this process once GDS fails.
    """

    name = "gds"

    def __init__(self, stored: StoredGraph, *, required: bool) -> None:
        self._graph = stored.graph
        self._connection = stored.connection
        self._projections = Projections(stored.connection)
        self._required = required
        self._given_up = False
        self._served: list[tuple[str, Mapping[str, Any]]] = []
        self._overflow = cache(partial(overflow_in_gds, stored.graph))
        self._katz_alpha = cache(partial(katz_alpha, stored.graph))

    def close(self) -> None:
        self._projections.close()

    def refusal(self, measure: str, parameters: Mapping[str, Any]) -> str | None:
        if absent := absent_from_gds(measure):
            return absent
        if self._required:
            reason = self._inexact(measure, parameters)
            return reason and f"{reason} Use {option('engine', 'auto')} or local."
        suits = measure in _BY_DEFAULT and self._graph.edge_count <= _MOST_EDGES
        if not suits or self._inexact(measure, parameters) or not self._is_usable:
            return "it is left to this process."
        return "GDS failed." if self._given_up and (measure, parameters) not in self._served else None

    @cached_property
    def _is_usable(self) -> bool:
        try:
            problem = find_gds_problem(self._connection)
        except ExternalError as error:
            problem = f"GDS cannot be reached. {error}"
        if problem:
            note(f"{problem} Computing in this process, with the same results.")
        return problem is None

    def _inexact(self, measure: str, parameters: Mapping[str, Any]) -> str | None:
        if parameters.get("samples"):
            return "GDS does not sample the same sources."
        if parameters.get("source") is not None or parameters.get("personalization") is not None:
            return "the personalised form is computed in process."
        if parameters.get("weights", "ignore") != "ignore":
            return "weighted distances are computed in process."
        if measure == "clustering" and parameters["weighted"]:
            return "GDS has no weighted form."
        if measure == "katz" and self._katz_damping(parameters["alpha"]) > _HIGHEST_DAMPING:
            return (
                f"there, alpha must be under 1/{self._highest_out_degree}, one over the largest out-degree."
            )
        if parameters.get("damping", 0) > _HIGHEST_DAMPING:
            return f"GDS converges too slowly with a damping above {_HIGHEST_DAMPING}."
        return self._overflow(measure, parameters.get("weighted", False))

    def compute(self, measure: str, parameters: Mapping[str, Any]) -> Any:
        try:
            with progress_bar(f"{measure} in GDS", None):
                values = self._compute_with_retries(measure, parameters)
        except ExternalError as error:
            checkpoint()
            if self._required:
                raise
            note(f"GDS failed on {measure}. {error} Computing in this process, with the same results.")
            self._given_up = True
            return None
        checkpoint()
        self._served.append((measure, parameters))
        return values

    def _compute_with_retries(self, measure: str, parameters: Mapping[str, Any]) -> Any:
        """Only a required GDS is worth waiting for."""
        for attempt in self._connection.attempts(note) if self._required else [nullcontext()]:
            with attempt:
                try:
                    values = getattr(self, f"_{measure}")(**parameters)
                except TransientError:
                    # The projections may have gone with the server.
                    self.close()
                    self._projections = Projections(self._connection)
                    vars(self).pop("_as_stored", None)
                    raise
        return values

    @cached_property
    def _as_stored(self) -> Projection:
        graph = self._graph
        return self._projections.project(_each_edge_once(graph.out_arcs, graph.weighted, graph.directed))

    def _weights(self, weighted: bool) -> dict[str, str]:
        return {"relationshipWeightProperty": "weight"} if weighted and self._graph.weighted else {}

    def _degree(self, mode: str, normalized: bool, weighted: bool) -> Any:
        orientations = {"out": ["NATURAL"], "in": ["REVERSE"], "total": ["NATURAL", "REVERSE"]}
        totals = sum(
            self._projections.stream(self._as_stored, "degree", orientation=side, **self._weights(weighted))
            for side in orientations[mode if self._graph.directed else "out"]
        )
        if normalized:
            return totals / max(self._graph.node_count - 1, 1)
        return np.asarray(totals, np.float64 if weighted else np.int64)

    def _walk(self, algorithm: str, damping: float, weighted: bool) -> Floats:
        settings = _converged(damping) | self._weights(weighted)
        return self._projections.stream(self._as_stored, algorithm, **settings)

    def _articlerank(self, damping: float, weighted: bool) -> Floats:
        return self._walk("articleRank", damping, weighted)

    def _pagerank(self, damping: float, weighted: bool, **_personalization: Any) -> Floats:
        scores = self._walk("pageRank", damping, weighted)
        return np.asarray(scores / scores.sum())

    @cached_property
    def _highest_out_degree(self) -> int:
        return int(self._graph.out_arcs.degrees().max())

    def _katz_damping(self, alpha: float | None) -> float:
        return self._katz_alpha(alpha) * self._highest_out_degree

    def _katz(self, alpha: float | None, beta: float) -> Floats:
        """PageRank is Katz once an extra node takes what each out-degree lacks of the highest."""
        arcs, sink = self._graph.out_arcs, self._graph.node_count
        lacking = self._highest_out_degree - arcs.degrees()
        padded = np.flatnonzero(lacking)
        tails, heads = np.r_[arcs.tails(), padded], np.r_[arcs.indices, np.full(len(padded), sink)]
        weights = np.r_[np.ones(len(arcs.indices)), lacking[padded]]
        projection = self._projections.project(ProjectedArcs(sink + 1, tails, heads, weights))
        settings = _converged(self._katz_damping(alpha)) | {"relationshipWeightProperty": "weight"}
        scores = self._projections.stream(projection, "pageRank", **settings)[:sink]
        return np.asarray(scores / np.linalg.norm(scores))

    def _kshell(self) -> Ints:
        if self._graph.directed:
            # A mutual pair stays two parallel edges, and so counts twice.
            arcs = _each_edge_once(self._graph.out_arcs, directed=True)
            projection = self._projections.project(arcs._replace(undirected=True))
        else:
            projection = self._as_stored
        return self._projections.stream(projection, "kcore", "coreValue").astype(np.int64)

    def _betweenness(self, **_sampling: Any) -> Floats:
        return self._projections.stream(self._as_stored, "betweenness")

    def _closeness(self, **_sampling: Any) -> Floats:
        return self._projections.stream(self._as_stored, "closeness", useWassermanFaust=True)

    def _clustering(self, weighted: bool) -> Floats:
        graph, name = self._graph, "localClusteringCoefficient"
        ties = self._projections.project(_each_edge_once(graph.ties)) if graph.directed else self._as_stored
        return self._projections.stream(ties, name, column=name)


def _each_edge_once(arcs: Arcs, weighted: bool = False, directed: bool = False) -> ProjectedArcs:
    tails, heads, weights = arcs.edge_list(directed)
    return ProjectedArcs(len(arcs.indptr) - 1, tails, heads, weights if weighted else None, not directed)


def _converged(damping: float) -> dict[str, Any]:
    """Settings that reach the limit; by default GDS stops after 20 iterations, wherever it is."""
    iterations = math.ceil(math.log(1e-14 * (1 - damping)) / math.log(max(damping, 0.5)))
    return {"dampingFactor": damping, "maxIterations": iterations, "tolerance": 1e-12 * (1 - damping)}
