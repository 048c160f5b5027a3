"""The times of the relationships that a path may take."""

from typing import Any, NamedTuple

import numpy as np

from graphinf.db.connection import Columns, Connection
from graphinf.db.read.relationship_times import end_of, no_such_time, require_ends, time_of
from graphinf.db.read.relationships import joined_parts, small_ids
from graphinf.db.read.time_kinds import end_times_from, times_from
from graphinf.db.read.times import Scope, StoredTimes, parse_stored_ends
from graphinf.db.source import ResolvedSource
from graphinf.graph.edge_rows import EdgeRows
from graphinf.neo4j_names import any_of
from graphinf.property_graph.path_pattern import PathPattern
from graphinf.property_graph.timed_paths import TimedRelationships, kinds_of_hop


class PathTimes(NamedTuple):
    stored: StoredTimes
    relationships: TimedRelationships


def read_path_times(connection: Connection, source: ResolvedSource, pattern: PathPattern) -> PathTimes:
    ties = [
        f"({any_of(kind.tails)})-[x{any_of(kind.types)}]->({any_of(kind.heads)})"
        for kind in kinds_of_hop(pattern)
    ]
    time, end = time_of(source, "x"), end_of(source, "x")

    def rows_where(condition: str) -> str:
        branches = (
            f"MATCH {tie} WHERE {condition} RETURN x, '{at} ' + type(x) AS _group"
            for at, tie in enumerate(ties)
        )
        return f"CALL {{ {' UNION ALL '.join(branches)} }}"

    def batch(found: Columns) -> EdgeRows:
        """Batches of edges carry times, so a relationship's id stands for both ends."""
        return EdgeRows(
            ids := small_ids(found["ids"]), ids, times=times_from(found), end_times=end_times_from(found)
        )

    stored = StoredTimes.survey(
        connection, Scope(rows_where("true"), time, group="_group"), source, groups_may_lack=True
    )
    if stored is None:
        raise no_such_time(connection, source, ties[0])
    require_ends(connection, source, ties[0])
    inside = rows_where(stored.condition(time, end, by_index=True))
    rows = joined_parts(
        connection.read_in_parts(inside, stored.bounds, batch, ids="id(x)", **stored.columns(time, end))
    )
    assert rows.times is not None
    moments, rows.timing = stored.parsed(rows.times)
    parse_stored_ends(rows, source)
    lacking: Any = ()
    if stored.missing:
        untimed = f"{rows_where(f'{time} IS NULL')} WITH * WHERE NOT _group IN $groups"
        lacking = connection.read_columns(untimed, {"groups": stored.timeless_groups}, ids="id(x)")["ids"]
    numbers = np.r_[rows.sources, small_ids(lacking)]
    gaps = np.full(len(lacking), np.nan)
    end_times = None if rows.end_times is None else np.r_[rows.end_times, gaps]
    return PathTimes(
        stored, TimedRelationships.of(numbers, np.r_[moments, gaps], end_times, rows.timing, source)
    )
