"""The property that holds the times of a source's relationships."""

from contextlib import suppress

from graphinf.db.connection import Connection
from graphinf.db.errors import ForbiddenError
from graphinf.db.read.room import Size
from graphinf.db.read.times import Scope, StoredTimes
from graphinf.db.schema import sample_properties
from graphinf.db.source import ResolvedSource
from graphinf.neo4j_names import any_of, quote
from graphinf.runtime import InputError, suggest
from graphinf.times.rules import is_named_like_a_time


def time_of(source: ResolvedSource, relationship: str = "r") -> str:
    return f"{relationship}.{quote(str(source.edge_time))}"


def end_of(source: ResolvedSource, relationship: str = "r") -> str | None:
    return None if source.edge_end is None else f"{relationship}.{quote(str(source.edge_end))}"


def require_ends(connection: Connection, source: ResolvedSource, pattern: str) -> None:
    """A missing end means that an edge goes on, so a misspelt name would make all do so."""
    if source.edge_end is not None and not connection.matches(
        f"{pattern} WHERE {end_of(source, 'x')} IS NOT NULL"
    ):
        hint = suggest(source.edge_end, sample_properties(connection, pattern))
        raise InputError(f"None of the relationships has the end {source.edge_end!r}.{hint}")


def every_relationship(source: ResolvedSource, size: Size) -> str:
    """The labels are left out where they rule nothing out, so that an index on the time is all that is read."""
    labels = "" if size.ends_have_label else any_of(source.labels)
    return f"MATCH (n{labels})-[r{any_of(source.types)}]->(b{labels})"


def survey_times(connection: Connection, source: ResolvedSource, size: Size) -> StoredTimes:
    match = every_relationship(source, size)
    scope = Scope(match, time_of(source), group="type(r)")
    if source.where is None:
        scope = scope._replace(total=size.most_rows, has_index=_has_index(connection, source))
    else:
        scope = scope._replace(clauses=f"{match} WHERE {source.condition}", parameters=source.parameters)
    times = StoredTimes.survey(connection, scope, source)
    if times is None:
        raise no_such_time(connection, source, sample_pattern(source))
    require_ends(connection, source, sample_pattern(source))
    return times


def _has_index(connection: Connection, source: ResolvedSource) -> bool:
    listing = (
        "SHOW RANGE INDEXES YIELD entityType, labelsOrTypes, properties, state WHERE entityType = 'RELATIONSHIP' "
        "AND labelsOrTypes = $types AND properties = [$name] AND state = 'ONLINE' RETURN state"
    )
    # A login that may not list them only reads more slowly.
    with suppress(ForbiddenError):
        return bool(connection.read(listing, {"types": list(source.types), "name": source.edge_time}))
    return False


def no_such_time(connection: Connection, source: ResolvedSource, pattern: str) -> InputError:
    hint = suggest(source.edge_time, sample_properties(connection, pattern))
    return InputError(f"None of the relationships has the time {source.edge_time!r}.{hint}")


def sample_pattern(source: ResolvedSource) -> str:
    return f"({any_of(source.labels)})-[x{any_of(source.types)}]->({any_of(source.labels)})"


def find_unused_time(connection: Connection, source: ResolvedSource) -> str | None:
    """Return a property of the relationships that looks like their time."""
    path = source.parsed_path
    found = connection.read(
        f"MATCH {sample_pattern(source) if path is None else f'()-[x{any_of(path.types)}]->()'} WITH x LIMIT 100 "
        "UNWIND keys(x) AS name RETURN DISTINCT name, x[name] IS :: DATE | LOCAL DATETIME | ZONED DATETIME AS dated "
        "ORDER BY dated DESC, name"
    )
    timelike = (row["name"] for row in found if row["dated"] or is_named_like_a_time(row["name"]))
    return next((name for name in timelike if name != source.weight), None)
