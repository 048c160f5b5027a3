"""Which engine computes on a stored graph."""

from collections.abc import Sequence

from graphinf.db.engines.cypher import CypherEngine
from graphinf.db.engines.gds import GdsEngine, absent_from_gds
from graphinf.db.engines.gds_whole import WholeGdsEngine, require_heap
from graphinf.db.engines.procedures import measure_refusal, source_refusal
from graphinf.db.engines.projections import find_gds_problem
from graphinf.db.read.graph import StoredGraph
from graphinf.db.source import DatabaseSource
from graphinf.measures import require_served
from graphinf.runtime import InputError, option
from graphinf.runtime.specs import Spec


def check_engine(name: str, source: DatabaseSource, specs: Sequence[Spec]) -> None:
    """Refuse, before anything is read, what an engine could serve on no network."""
    for spec in specs:
        if name == "cypher":
            require_served(name, spec, measure_refusal(spec.name) or source_refusal(source))
        elif name == "gds":
            require_served(name, spec, absent_from_gds(spec.name))


def make_engine(name: str, stored: StoredGraph) -> GdsEngine | WholeGdsEngine | CypherEngine | None:
    """Return None for this process."""
    if stored.census is not None:
        if name == "gds":
            require_heap(stored.connection, stored.graph)
        return WholeGdsEngine(stored.connection, stored.graph, stored.census)
    if name == "cypher":
        if len(stored.nodes.keyless):
            raise InputError(f"The cypher engine needs a key on every node. Use {option('engine', 'local')}.")
        return CypherEngine(stored)
    if name == "gds" and (problem := find_gds_problem(stored.connection)):
        raise InputError(f"{problem} Use {option('engine', 'auto')} or local.")
    return None if name == "local" else GdsEngine(stored, required=name == "gds")
