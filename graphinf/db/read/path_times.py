"""The times of the relationships that a path may take."""

from typing import Any, NamedTuple

from graphinf.db.connection import Connection
from graphinf.db.read.relationship_times import no_such_time, time_of
from graphinf.db.read.relationships import joined_parts, small_ids
from graphinf.db.read.time_kinds import times_from
from graphinf.db.read.times import Scope, StoredTimes
from graphinf.db.source import ResolvedSource
from graphinf.graph.edge_rows import EdgeRows
from graphinf.neo4j_names import any_of
from graphinf.property_graph.path_pattern import PathPattern
from graphinf.property_graph.timed_paths import TimedRelationships


class PathTimes(NamedTuple):
    stored: StoredTimes
    relationships: TimedRelationships

    @property
    def parameters(self) -> dict[str, Any]:
        return {"_timeless": list(self.stored.timeless_types), **self.stored.bounds}


def read_path_times(connection: Connection, source: ResolvedSource, pattern: PathPattern) -> PathTimes:
    tie, time = f"()-[x{any_of(pattern.types)}]->()", time_of(source, "x")
    stored = StoredTimes.survey(
        connection, Scope(f"MATCH {tie}", time, type="type(x)"), source, types_may_lack=True
    )
    if stored is None:
        raise no_such_time(connection, source, tie)
    match = f"MATCH {tie} WHERE {stored.condition(time, by_index=True)}"
    # Batches of rows carry times, so a relationship's id stands for both ends.
    parts = connection.read_in_parts(
        match,
        stored.bounds,
        lambda found: EdgeRows(ids := small_ids(found["ids"]), ids, times=times_from(found)),
        ids="id(x)",
        **stored.columns(time),
    )
    rows = joined_parts(parts)
    assert rows.times is not None
    return PathTimes(stored, TimedRelationships.of(rows.sources, *stored.parsed(rows.times), source))
