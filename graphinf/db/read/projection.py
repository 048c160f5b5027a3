"""Edges from a graph of the user's in GDS's catalogue. Its nodes are the database's, by internal id."""

from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphinf.db.connection import Connection
from graphinf.db.errors import ServerError, TransientServerError
from graphinf.db.read.nodes import by_internal_id
from graphinf.db.read.relationships import edge_columns, edges_from
from graphinf.db.source import DatabaseSource, ResolvedSource
from graphinf.graph.edge_rows import EdgeRows
from graphinf.neo4j_names import OWN_PREFIX
from graphinf.runtime import InputError, note, option, plural, suggest, warn
from graphinf.runtime.jit import Ints


def _schema(connection: Connection, source: DatabaseSource) -> dict[str, Any]:
    try:
        listed = connection.read(
            "CALL gds.graph.list() YIELD graphName, schemaWithOrientation AS schema RETURN *"
        )
    except TransientServerError:
        raise
    except ServerError as error:
        raise InputError(f"A projection needs GDS, which cannot be used here. {error}") from None
    schemas: dict[Any, dict[str, Any]] = {row["graphName"]: row["schema"] for row in listed}
    if source.projection not in schemas:
        hint = suggest(source.projection, schemas) or " It has none; they are lost when the server restarts."
        raise InputError(f"GDS has no projection {source.projection!r} for this login.{hint}")
    return schemas[source.projection]


def projected_nodes(connection: Connection, source: DatabaseSource) -> NDArray[np.int64]:
    # GDS has no procedure that only lists them.
    listing = "CALL gds.degree.stream($name, {logProgress: false}) YIELD nodeId"
    return np.array(
        connection.read_columns(listing, {"name": source.projection}, ids="nodeId")["ids"], np.int64
    )


def projected_labels(connection: Connection, source: DatabaseSource) -> tuple[str, ...]:
    """Choose few labels that cover the projected nodes. The projection's own come first, but may be made up."""
    named = set(_schema(connection, source)["nodes"])
    if source.labels:
        return source.labels
    internal_ids, kinds = projected_nodes(connection, source), Counter[frozenset[str]]()
    for batch in connection.read_columns_by_ids(by_internal_id(()), internal_ids, labels="labels(n)"):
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


def read_projection(connection: Connection, source: ResolvedSource, known: Ints) -> tuple[Ints, EdgeRows]:
    """Return the projection's nodes and edges. `known` are the database's nodes that the source selects."""
    schema = _schema(connection, source)["relationships"]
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
    yielded = "YIELD sourceNodeId, targetNodeId, relationshipType"
    stream = f"CALL gds.graph.relationships.stream($name, $types) {yielded}"
    if source.weight:
        stream = (
            f"CALL gds.graph.relationshipProperty.stream($name, $weight, $types) {yielded}, propertyValue"
        )
    weight = source.weight and "CASE WHEN isNaN(propertyValue) THEN null ELSE propertyValue END"
    columns = edge_columns(source, "sourceNodeId", "targetNodeId", "relationshipType", weight)
    parameters = {"name": source.projection, "types": list(source.types or "*"), "weight": source.weight}
    found = connection.read_columns(stream, parameters | {"_factors": source.type_weights}, **columns)
    if gaps := len(found.get("gaps", ())):
        note(f"Counted 1 for {plural(gaps, 'projected arc')} without {source.weight!r}.")
    nodes = projected_nodes(connection, source)
    if not source.where and (outside := int((~np.isin(nodes, known)).sum())):
        warn(
            f"Left out {plural(outside, 'projected node')} that the database does not have as {source.title}. "
            "If nodes were deleted since, project again: their internal ids may pass to new ones."
        )
    return nodes, edges_from(found)
