"""The engine for a job that GDS does whole: the edges stay in the server, and this process has only their census."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from graphinf.db.connection import Connection
from graphinf.db.engines.gds import MOST_EDGES
from graphinf.db.engines.gds_limits import unsuited_to_gds
from graphinf.db.engines.gds_measures import GdsMeasures
from graphinf.db.engines.projections import Projection, Projections, find_gds_problem
from graphinf.db.errors import ServerError, StaleReadError, TransientServerError
from graphinf.db.read.census import Census
from graphinf.db.read.graph import MayStay
from graphinf.graph.core import Graph
from graphinf.measures import MEASURES
from graphinf.runtime import InputError, note, option, progress_bar
from graphinf.runtime.parallel import Background
from graphinf.runtime.specs import Spec

# The others are right only on graphs that this process has checked.
_BY_DEFAULT = ("articlerank", "degree", "kshell", "pagerank")
_IF_REQUIRED = (*_BY_DEFAULT, "clustering")
_MERGES_MUTUAL_PAIRS = {"kshell": False, "clustering": True}
# Bytes of heap at the peak of projecting and computing, roughly as measured.
_PER_NODE, _PER_EDGE = 300, 100
_SHARE_OF_HEAP = 0.5
# A native projection holds all relationships before it merges them.
_MOST_REPEATS_PER_ARC = 2


def heap_needed(nodes: int, edges: int) -> int:
    return nodes * _PER_NODE + edges * _PER_EDGE


def may_stay_for(connection: Connection, engine: str, specs: Sequence[Spec]) -> MayStay | None:
    """Return the test of a network's size, if the engine and the measures let GDS do the whole job."""
    served = {"auto": _BY_DEFAULT, "gds": _IF_REQUIRED}.get(engine, ())
    for spec in specs:
        if spec.name not in served or unsuited_to_gds(spec.name, MEASURES[spec.name].bind(spec.arguments)):
            return None
    if find_gds_problem(connection) is not None:
        return None
    if engine == "gds":
        return lambda *_size: True
    heap = _heap(connection)

    def fits(nodes: int, edges: int) -> bool:
        if heap is None:
            return edges <= MOST_EDGES
        if heap_needed(nodes, edges) > _SHARE_OF_HEAP * heap:
            note(f"{_needs(nodes, edges)}, over half of the server's heap. Reading it into this process.")
            return False
        return True

    return fits


def require_heap(connection: Connection, graph: Graph) -> None:
    """Only GDS's native projection guards the server against running out of memory."""
    size = graph.node_count, graph.edge_count
    if (heap := _heap(connection)) is not None and heap_needed(*size) > heap:
        raise InputError(
            f"{_needs(*size)}, and the server's heap is {heap / 1e6:,.0f} MB. "
            f"Give it a larger one, or use {option('engine', 'auto')} or local."
        )


def _needs(nodes: int, edges: int) -> str:
    return f"GDS would need about {heap_needed(nodes, edges) / 1e6:,.0f} MB for this network"


def _heap(connection: Connection) -> int | None:
    """Return the bytes that the server's heap may grow to, unless the login may not ask."""
    asking = "CALL gds.debug.sysInfo() YIELD key, value WHERE key = 'heapMaxInBytes' RETURN value"
    try:
        return next((int(row["value"]) for row in connection.write(asking)), None)
    except TransientServerError:
        raise
    except ServerError:
        return None


class WholeGdsEngine(GdsMeasures):
    """Computes every measure, or fails: its graph is an outline, on which nothing else could.

    After `begin`, `census` is that of what was projected. On a busy database it is not the one that was given.
    """

    def __init__(
        self,
        connection: Connection,
        graph: Graph,
        census: Census,
        origin: Callable[[], Projection] | None = None,
    ) -> None:
        """With an `origin`, it turns that projection, so that all of a run's scores are of one graph."""
        super().__init__(graph, Projections(connection))
        self.census = census
        self._connection = connection
        self._origin = origin
        self._turned: WholeGdsEngine | None = None
        self._projected: Projection | None = None
        self._background = Background()
        self._begun: dict[str, Callable[[], Any]] = {}

    def close(self) -> None:
        if self._turned is not None:
            self._turned.close()
        self._background.close()
        self._projections.close()

    def refusal(self, measure: str, parameters: Mapping[str, Any]) -> None:
        """`may_stay_for` has seen the measures."""

    def on_turned_arcs(self, graph: Graph) -> "WholeGdsEngine":
        if self._turned is None:
            self._turned = WholeGdsEngine(self._connection, graph, self.census, self._project)
        return self._turned

    def begin(self, measures: Sequence[tuple[str, Mapping[str, Any]]]) -> None:
        with progress_bar("Projecting into GDS", None):
            if (aggregation := _native_aggregation(self.census)) is not None:
                self._projected = self._projections.project_natively(self.census, aggregation)
            if self._projected is not None:
                # It seldom fails the check, so the work starts meanwhile.
                self._start(measures)
                if self._projections.holds(self._projected, self.census):
                    return
                self.close()
                self._background, self._projections = Background(), Projections(self._connection)
                self._projected = None
            self._project()
        self._start(measures)

    def _start(self, measures: Sequence[tuple[str, Mapping[str, Any]]]) -> None:
        for measure, _ in measures:
            # Nothing may be added to a projection while it is being read.
            if measure in _MERGES_MUTUAL_PAIRS:
                self._without_direction(merged=_MERGES_MUTUAL_PAIRS[measure])
        self._begun = {repr(each): self._background.start(partial(self._run, *each)) for each in measures}

    def _project(self) -> Projection:
        if self._projected is None and self._origin is not None:
            self._projected = self._projections.turn(self._origin(), weighted=self._graph.weighted)
        if self._projected is None:
            projected, census = self._projections.project_pairs(self.census)
            if not census.is_sound or census.directed != self.census.directed:
                raise StaleReadError(
                    "The network's weights or direction changed while it was read. Run it again."
                )
            self._projected, self.census = projected, census
        return self._projected

    def compute(self, measure: str, parameters: Mapping[str, Any]) -> Any:
        with progress_bar(f"{measure} in GDS", None):
            begun = self._begun.pop(repr((measure, parameters)), None)
            return self._run(measure, parameters) if begun is None else begun()


def _native_aggregation(census: Census) -> str | None:
    """Return how a native projection must merge relationships to be this graph, or None if it cannot.

    It has no filter and no factors, keeps loops and weights of 0, and merges within one type only.
    """
    source, tidied = census.pairs.source, census.simplification
    if source.projection or source.where or source.type_weights or len(source.types) > 1:
        return None
    if tidied.loops or tidied.zero_weights or tidied.unequal_mirrors:
        return None
    if tidied.repeats > _MOST_REPEATS_PER_ARC * census.checksum.arcs:
        return None
    if not census.pairs.are_weighted:
        return "SINGLE"
    if source.weight is None or (tidied.repeats and not census.directed):
        return None
    if not tidied.repeats:
        return "SINGLE"
    return "MIN" if source.repeats == "min" else "SUM"
