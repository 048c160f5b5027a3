"""Edges from a graph of the user's in GDS's catalogue. Its nodes are the database's, by internal id."""

from collections import Counter, defaultdict
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphinf.db.connection import Columns, Connection
from graphinf.db.errors import ServerError, TransientServerError
from graphinf.db.read.nodes import by_internal_id
from graphinf.db.read.relationships import edge_columns, edges_from, joined_parts
from graphinf.db.read.room import check_room_within
from graphinf.db.source import DatabaseSource, ResolvedSource
from graphinf.graph.attributes import reindex
from graphinf.graph.edge_rows import EdgeRows
from graphinf.neo4j_names import OWN_PREFIX
from graphinf.property_graph.query_text import id_use, projects_stored_nodes, tokens_of
from graphinf.runtime import InputError, note, option, plural, suggest, warn
from graphinf.runtime.jit import Ints

_ARCS_CHECKED = 200
# What GDS holds for a node that lacks an integer.
_NO_INTEGER = -(2**63)


class _Listed(NamedTuple):
    schema: dict[str, Any]
    configuration: dict[str, Any]
    arcs: int

    @property
    def is_of_stored_nodes(self) -> bool:
        """A filtered or sampled graph keeps the configuration of its origin."""
        if "nodeQuery" in self.configuration:
            return id_use(self.configuration["nodeQuery"], "id") == "exact"
        return "nodeProjection" in self.configuration or projects_stored_nodes(
            self.configuration.get("query", "")
        )


def _catalogue(connection: Connection) -> dict[Any, _Listed]:
    try:
        listed = connection.read(
            "CALL gds.graph.list() YIELD graphName, schemaWithOrientation AS schema, configuration, "
            "relationshipCount AS arcs RETURN *"
        )
    except TransientServerError:
        raise
    except ServerError as error:
        raise InputError(f"A projection needs GDS, which cannot be used here. {error}") from None
    return {row["graphName"]: _Listed(row["schema"], row["configuration"], row["arcs"]) for row in listed}


def _find(connection: Connection, source: DatabaseSource) -> _Listed:
    catalogue = _catalogue(connection)
    if source.projection not in catalogue:
        hint = (
            suggest(source.projection, catalogue) or " It has none; they are lost when the server restarts."
        )
        raise InputError(f"GDS has no projection {source.projection!r} for this login.{hint}")
    if not catalogue[source.projection].is_of_stored_nodes:
        raise _of_strangers(source.projection)
    return catalogue[source.projection]


def check_streamed_projections(connection: Connection, source: DatabaseSource) -> None:
    """For a query that takes GDS's node ids as the database's: refuse it if they are not."""
    words = [token[0] for token in tokens_of(source.query or "")]
    if "gds" not in words:
        return
    names = [word[1:-1] for word in words if word[0] in "'\""]
    names += [value for value in (source.parameters or {}).values() if isinstance(value, str)]
    for name, listed in _catalogue(connection).items():
        if name in names and not listed.is_of_stored_nodes:
            raise _of_strangers(name)


def _of_strangers(name: str | None) -> InputError:
    return InputError(
        f"The projection {name!r} was generated, or built from numbers rather than from this database's nodes, so "
        "its ids would name unrelated nodes. Project the nodes themselves, as in MATCH (a)-->(b) RETURN "
        f"gds.graph.project('g', a, b). If its ids are keys, match the nodes by them in {option('query')}."
    )


def projected_nodes(connection: Connection, source: DatabaseSource) -> NDArray[np.int64]:
    # GDS has no procedure that only lists them.
    listing = "CALL gds.degree.stream($name, {logProgress: false}) YIELD nodeId"
    return np.array(
        connection.read_columns(listing, {"name": source.projection}, ids="nodeId")["ids"], np.int64
    )


def projected_labels(connection: Connection, source: DatabaseSource) -> tuple[str, ...]:
    """Choose few labels that cover the projected nodes. The projection's own come first, but may be made up."""
    named = set(_find(connection, source).schema["nodes"])
    if source.labels:
        return source.labels
    internal_ids, kinds = projected_nodes(connection, source), Counter[frozenset[str]]()
    for batch in connection.read_batches_by_ids(by_internal_id(()), internal_ids, labels="labels(n)"):
        kinds.update(
            frozenset(name for name in each if not name.startswith(OWN_PREFIX)) for each in batch["labels"]
        )
    del kinds[frozenset()]
    if 2 * kinds.total() <= len(internal_ids):
        raise InputError(
            f"Most nodes of the projection {source.projection!r} are no labelled nodes of this database. "
            "Project it again, from the nodes themselves."
        )
    # A deleted node's id may have passed to a node of any label.
    if any(named & kind for kind in kinds) and named <= set().union(*kinds):
        kinds = Counter({kind: count for kind, count in kinds.items() if named & kind})
    labels = []
    while kinds:
        counts = {
            name: sum(kinds[kind] for kind in kinds if name in kind) for name in sorted(set().union(*kinds))
        }
        labels.append(max(counts, key=lambda name: (name in named, counts[name])))
        kinds = Counter({kind: count for kind, count in kinds.items() if labels[-1] not in kind})
    return tuple(sorted(labels))


class ProjectedPart(NamedTuple):
    """The internal ids of a projection's nodes, and the number of its arcs of all types."""

    nodes: Ints
    arcs: int


class ArcStream(NamedTuple):
    """Rows of `sourceNodeId`, `targetNodeId` and `relationshipType`, and the expression for their weight."""

    clauses: str
    weight: str | None
    parameters: dict[str, Any]


def check_projection(connection: Connection, source: ResolvedSource, known: Ints) -> ProjectedPart:
    """Say what is amiss with a projection. `known` are the database's nodes that the source selects."""
    listed = _find(connection, source)
    schema = listed.schema["relationships"]
    for name in (*source.types, *(source.type_weights or ())):
        if name not in schema:
            raise InputError(f"The projection has no relationship type {name!r}.{suggest(name, schema)}")
    properties = [set(schema[name]["properties"]) for name in source.types or schema]
    shared = set.intersection(*properties) if properties else set()
    if source.weight and source.weight not in shared:
        hint = suggest(source.weight, shared)
        raise InputError(f"Not every type in the projection has the property {source.weight!r}.{hint}")
    if shared and not source.weight and not source.unweighted:
        note(
            f"The projection's {min(shared)!r} is not used. For weights, say {option('weight', min(shared))}."
        )
    nodes = projected_nodes(connection, source)
    if not source.where and (outside := int((~np.isin(nodes, known)).sum())):
        warn(
            f"Left out {plural(outside, 'projected node')} that the database does not have as {source.title}. "
            "If nodes were deleted since, project again: their internal ids may pass to new ones."
        )
    _warn_if_outdated(connection, source, listed)
    return ProjectedPart(nodes, listed.arcs)


def projected_arcs(source: ResolvedSource) -> ArcStream:
    parameters: dict[str, Any] = {"_theirs": source.projection, "_types": list(source.types or "*")}
    parameters |= {"_weight": source.weight, "_factors": source.type_weights}
    yielded = "YIELD sourceNodeId, targetNodeId, relationshipType"
    if source.weight is None:
        return ArcStream(
            f"CALL gds.graph.relationships.stream($_theirs, $_types) {yielded}", None, parameters
        )
    stream = (
        f"CALL gds.graph.relationshipProperty.stream($_theirs, $_weight, $_types) {yielded}, propertyValue"
    )
    return ArcStream(stream, "CASE WHEN isNaN(propertyValue) THEN null ELSE propertyValue END", parameters)


def read_projection(connection: Connection, source: ResolvedSource, part: ProjectedPart) -> EdgeRows:
    stream, weight, parameters = projected_arcs(source)

    def count() -> int:
        if not source.types:
            return part.arcs
        return int(connection.read(f"{stream} RETURN count(*) AS arcs", parameters)[0]["arcs"])

    def shrink(found: Columns) -> EdgeRows:
        gaps.append(len(found.get("gaps", ())))
        return edges_from(found)

    check_room_within(source, part.arcs, count, len(part.nodes), "projected arcs")
    gaps: list[int] = []
    columns = edge_columns(source, "sourceNodeId", "targetNodeId", "relationshipType", weight)
    parts = connection.read_in_parts(stream, parameters, shrink, **columns)
    # A read that began again has counted some parts twice.
    note_unweighed_arcs(source, sum(gaps[-len(parts) :]))
    return joined_parts(parts)


def projected_properties(connection: Connection, source: DatabaseSource) -> dict[str, list[str]]:
    """Return the projection's labels that have each of its node properties. Lists, such as embeddings, are left out."""
    labels = defaultdict(list)
    for label, properties in _find(connection, source).schema["nodes"].items():
        for name, kind in properties.items():
            if not kind.startswith("List"):
                labels[name].append(label)
    return dict(sorted(labels.items()))


def with_projected_values(
    connection: Connection, source: ResolvedSource, table: pd.DataFrame
) -> pd.DataFrame:
    """Fill those columns of a table by internal id that only the projection has, as after GDS's mutate mode."""
    table = table.copy(deep=False)
    for name, labels in projected_properties(connection, source).items():
        if name not in table:
            continue
        found = connection.read_columns(
            "CALL gds.graph.nodeProperty.stream($graph, $name, $labels) YIELD nodeId, propertyValue AS value "
            "WITH nodeId, value WHERE NOT isNaN(value) AND value <> $none",
            {"graph": source.projection, "name": name, "labels": labels, "none": _NO_INTEGER},
            nodes="nodeId",
            values="value",
        )
        values = pd.Series(found["values"], np.array(found["nodes"], np.int64))
        stored = table[name].dropna()
        both = stored.index.intersection(values.index)
        if stored.empty:
            table[name] = reindex(values[values.index.isin(table.index)].to_frame(name), table.index)[name]
        elif any(stored[both].astype(object) != values[both].astype(object)):
            warn(
                f"The database and the projection {source.projection!r} differ on the node property {name!r}, and "
                "the database's is used. To use the projection's, give it another name there."
            )
    return table


def note_unweighed_arcs(source: ResolvedSource, count: int) -> None:
    if count and source.weight is not None:
        note(f"Counted 1 for {plural(count, 'projected arc')} without {source.weight!r}.")


def _warn_if_outdated(connection: Connection, source: ResolvedSource, listed: _Listed) -> None:
    """Nodes that were loaded anew have the old ids in another order, which only the relationships show."""
    native = listed.configuration.get("relationshipProjection", ())
    if not (types := [name for name in native if name in listed.schema["relationships"]]):
        return
    sample = connection.read(
        "CALL gds.graph.relationships.stream($name, $types) YIELD sourceNodeId, targetNodeId "
        "WITH sourceNodeId, targetNodeId LIMIT $most "
        "OPTIONAL MATCH (a) WHERE id(a) = sourceNodeId OPTIONAL MATCH (b) WHERE id(b) = targetNodeId "
        "RETURN a IS NOT NULL AND b IS NOT NULL AND EXISTS { (a)--(b) } AS stored",
        {"name": source.projection, "types": types, "most": _ARCS_CHECKED},
    )
    if 2 * sum(row["stored"] for row in sample) < len(sample):
        warn(
            f"Most relationships sampled from the projection {source.projection!r} are not in the database. If its "
            "nodes were deleted and loaded again, its ids name other nodes: project again."
        )
