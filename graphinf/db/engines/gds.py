"""The engine that hands GDS a graph that this process has read."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from graphinf.db.engines.gds_limits import HIGHEST_DAMPING, overflow_in_gds, unsuited_to_gds
from graphinf.db.engines.gds_measures import GdsMeasures, converged
from graphinf.db.engines.projections import ProjectedArcs, Projection, Projections, find_gds_problem
from graphinf.db.read.graph import StoredGraph
from graphinf.graph.core import Graph
from graphinf.measures.katz import katz_alpha
from graphinf.runtime import ExternalError, TransientError, checkpoint, note, option, progress_bar
from graphinf.runtime.jit import Floats
from graphinf.runtime.parallel import Background

_BY_DEFAULT = ("articlerank", "katz", "kshell", "pagerank")
# Past this size `auto` computes in process, which spares the server's heap and shows progress.
MOST_EDGES = 2_000_000

# Each is a method of the engine, or of its base.
_MEASURES = ("articlerank", "betweenness", "closeness", "clustering", "degree", "katz", "kshell", "pagerank")
_UNTRUSTED = {"eigenvector": "its iteration oscillates on bipartite graphs and can return all zeros."}


def absent_from_gds(measure: str) -> str | None:
    if measure in _MEASURES:
        return None
    reason = _UNTRUSTED.get(measure, f"GDS gives only {', '.join(_MEASURES)}.")
    return f"{reason} Use {option('engine', 'auto')} or local."


class GdsEngine(GdsMeasures):
    """Computes on one projection of a stored graph, made when first needed, while this process does its own part.

    Unless it is `required`, it takes only a few measures, and hands them back to this process once GDS fails.
    """

    def __init__(self, stored: StoredGraph, *, required: bool) -> None:
        super().__init__(stored.graph, Projections(stored.connection))
        self._stored = stored
        self._turned: GdsEngine | None = None
        self._connection = stored.connection
        self._projected: Projection | None = None
        self._needs_padding = False
        self._background = Background()
        self._begun: dict[str, Callable[[], Any]] = {}
        self._required = required
        self._given_up = False
        self._served: list[tuple[str, Mapping[str, Any]]] = []
        self._overflow = cache(partial(overflow_in_gds, stored.graph))
        self._katz_alpha = cache(partial(katz_alpha, stored.graph))

    def close(self) -> None:
        """Give up what was begun, and drop the projection. Further work would start afresh."""
        if self._turned is not None:
            self._turned.close()
        self._background.close()
        self._projections.close()
        self._background, self._projections = Background(), Projections(self._connection)
        self._projected, self._begun = None, {}

    def on_turned_arcs(self, graph: Graph) -> "GdsEngine | None":
        """Turned arcs need a second projection, which only a required GDS is worth."""
        if self._required and self._turned is None:
            self._turned = GdsEngine(replace(self._stored, graph=graph), required=True)
        return self._turned

    def begin(self, measures: Sequence[tuple[str, Mapping[str, Any]]]) -> None:
        if not measures:
            return
        self._prepare_for([measure for measure, _ in measures])
        try:
            # Not in the background, where an error in this process could leave it behind, half made.
            with progress_bar("Projecting into GDS", None):
                self._project()
        except ExternalError as error:
            checkpoint()
            self._begun = {repr(each): partial(_raise, error) for each in measures}
        else:
            self._begun |= {
                repr(each): self._background.start(partial(self._run, *each)) for each in measures
            }

    def _prepare_for(self, measures: Sequence[str]) -> None:
        if "katz" in measures and not self._needs_padding:
            # Only if Katz is asked for late, as another measure's base, is there a projection to replace.
            self.close()
            self._needs_padding = True

    def refusal(self, measure: str, parameters: Mapping[str, Any]) -> str | None:
        if absent := absent_from_gds(measure):
            return absent
        if self._required:
            reason = self._inexact(measure, parameters)
            return reason and f"{reason} Use {option('engine', 'auto')} or local."
        suits = measure in _BY_DEFAULT and self._graph.edge_count <= MOST_EDGES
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
        if reason := unsuited_to_gds(measure, parameters):
            return reason
        if measure == "katz" and self._katz_damping(parameters["alpha"]) > HIGHEST_DAMPING:
            return (
                f"there, alpha must be under 1/{self._highest_out_degree}, one over the largest out-degree."
            )
        return self._overflow(measure, parameters.get("weighted", False))

    def compute(self, measure: str, parameters: Mapping[str, Any]) -> Any:
        self._prepare_for([measure])
        try:
            with progress_bar(f"{measure} in GDS", None):
                values = self._compute_with_retries(measure, parameters)
        except ExternalError as error:
            checkpoint()
            if self._required:
                raise
            note(f"GDS failed on {measure}. {error} Computing in this process, with the same results.")
            self._given_up = True
            self.close()
            return None
        checkpoint()
        self._served.append((measure, parameters))
        return values

    def _compute_with_retries(self, measure: str, parameters: Mapping[str, Any]) -> Any:
        """Only a required GDS is worth waiting for."""
        for attempt in self._connection.attempts(note) if self._required else [nullcontext()]:
            with attempt:
                try:
                    if (begun := self._begun.pop(repr((measure, parameters)), None)) is None:
                        self._project()
                        begun = self._background.start(partial(self._run, measure, parameters))
                    values = begun()
                except TransientError:
                    # The projection may have gone with the server.
                    self.close()
                    raise
        return values

    def _project(self) -> Projection:
        if self._projected is None:
            graph = self._graph
            tails, heads, weights = graph.out_arcs.edge_list(graph.directed)
            padding = self._highest_out_degree - graph.out_arcs.degrees() if self._needs_padding else None
            arcs = tails, heads, weights if graph.weighted else None
            self._projected = self._projections.project(
                ProjectedArcs(graph.node_count, *arcs, not graph.directed, padding)
            )
        return self._projected

    @cached_property
    def _highest_out_degree(self) -> int:
        return int(self._graph.out_arcs.degrees().max())

    def _katz_damping(self, alpha: float | None) -> float:
        return self._katz_alpha(alpha) * self._highest_out_degree

    def _katz(self, alpha: float | None, beta: float) -> Floats:
        """PageRank is Katz once an extra node takes what each out-degree lacks of the highest."""
        projection = self._project()
        settings = converged(self._katz_damping(alpha)) | {"relationshipWeightProperty": "count"}
        types = ["ARC", "PAD"] if projection.padded else ["ARC"]
        scores = self._projections.stream(projection, "pageRank", relationshipTypes=types, **settings)
        return np.asarray(scores / np.linalg.norm(scores))


def _raise(error: ExternalError) -> None:
    raise error
