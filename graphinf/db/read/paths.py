"""Edges from a path pattern: by multiplying its hops here where that is exact, and else by Cypher."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from graphinf.db.connection import Columns, Connection
from graphinf.db.read.checking import blamed_on, check_read_only
from graphinf.db.read.hop_weights import (
    account_for,
    check_on_server,
    checked_batches,
    weight_in_path,
    weight_of,
)
from graphinf.db.read.hubs import degree_of, name_hub, read_degrees
from graphinf.db.read.nodes import by_internal_id
from graphinf.db.read.path_times import PathTimes, read_path_times
from graphinf.db.read.relationship_times import end_of, time_of
from graphinf.db.read.relationships import edge_columns, edges_from, joined_parts, small_ids
from graphinf.db.read.room import check_room_within
from graphinf.db.schema import describe_ties, node_text, stored_counts, users_labels
from graphinf.db.source import DatabaseSource, ResolvedSource
from graphinf.graph.edge_rows import EdgeRows
from graphinf.neo4j_names import any_of
from graphinf.property_graph.hop_weight import Carriers
from graphinf.property_graph.hubs import PATH_EDGES, refuse_hubs
from graphinf.property_graph.multiplying import can_multiply, evened_out, no_shared_item
from graphinf.property_graph.path_pattern import PathPattern, PathSyntaxError
from graphinf.property_graph.timed_paths import multiply_timed
from graphinf.property_graph.trails import Steps
from graphinf.property_graph.visit_paths import check_visit_path, meet_on_path
from graphinf.runtime import InputError, note, option, suggest
from graphinf.runtime.jit import Ints

_PATHS_SAMPLED_FOR_HUBS = 200_000


def end_labels(connection: Connection, source: DatabaseSource) -> tuple[str, ...]:
    """Check the path as far as the server can without running it, and take the labels from its ends.

    Labels that were named stand, as they do without a path.
    """
    try:
        pattern = source.parsed_path
    except PathSyntaxError as error:
        understood = error.understood
        if understood.nodes:
            _blame_a_hop(connection, source, understood)
        schema = _schema_after(connection, source, understood, len(understood.nodes) - 1)
        raise InputError(f"{error} {schema}") from None
    if pattern is None:
        return source.labels
    try:
        check_read_only(connection, "The path", f"MATCH {pattern.text()} RETURN 1", source.parameters)
    except InputError:
        _blame_a_hop(connection, source, pattern)
        raise
    if not (labels := source.labels or pattern.end_labels):
        raise InputError(
            f"Give both ends of the path a label, or name theirs with {option('label')}. "
            + _schema_after(connection, source, pattern, -1)
        )
    if not connection.matches(pattern.node(0), source.parameters) or not set(labels) <= set(
        users_labels(connection)
    ):
        _blame_a_hop(connection, source, pattern)
    return labels


def _blame_a_hop(connection: Connection, source: DatabaseSource, pattern: PathPattern) -> None:
    """Raise for the first part of the pattern that cannot run, or matches nothing."""
    for count, node in enumerate(pattern.nodes):
        hop = pattern.hops[count - 1].text if count else ""
        part = f"{f'Hop {count} of the path' if count else 'The start of the path'}, {hop}({node.variable}{node.rest}),"
        try:
            check_read_only(connection, part, f"MATCH {pattern.text(count)} RETURN 1", source.parameters)
            with blamed_on(part):
                if connection.matches(pattern.text(count), source.parameters):
                    continue
            problem = f"{part} matches nothing."
        except InputError as error:
            problem = str(error)
        known = users_labels(connection)
        hints = "".join(suggest(name, known) for name in node.names[:1] if name not in known and count)
        raise InputError(f"{problem} {_schema_after(connection, source, pattern, count - 1)}{hints}")


def _schema_after(connection: Connection, source: DatabaseSource, pattern: PathPattern, hops: int) -> str:
    """Say where a path can go after so many hops; with -1, where it can start."""
    if hops < 0:
        return f"The database has {', '.join(map(node_text, users_labels(connection)[:20])) or 'no labels'}."
    ties = describe_ties(connection, f"MATCH {pattern.text(hops)}", pattern.variable(hops), source.parameters)
    node = pattern.nodes[hops]
    return f"From ({node.variable}{node.rest}) there, the database has {ties or 'no relationships'}."


def read_path(connection: Connection, source: ResolvedSource, pattern: PathPattern, ends: Ints) -> EdgeRows:
    """Return a row for each pair that the path ties among the nodes with the internal ids `ends`."""
    if source.has_visits:
        check_visit_path(pattern, source)
    with blamed_on("The path"):
        timed = None if source.edge_time is None else read_path_times(connection, source, pattern)
        edges = _multiply(connection, source, pattern, ends, timed) if can_multiply(pattern) else None
        if edges is None:
            if source.path_weight == "newman":
                raise no_shared_item()
            note("The server follows this path, since its hops depend on each other or vary in length.")
            edges = _follow(connection, source, pattern, timed)
    if source.has_visits:
        return edges
    if not len(edges.sources):
        _blame_a_hop(connection, source, pattern)
        if timed is not None:
            raise timed.relationships.no_path()
    return replace(edges, from_path=True)


def _multiply(
    connection: Connection, source: ResolvedSource, pattern: PathPattern, ends: Ints, timed: PathTimes | None
) -> EdgeRows | None:
    stored = _read_hops(connection, source, pattern, timed)
    nodes: Any = pd.Index(
        np.sort(pd.unique(np.concatenate([each for hop in stored for each in (hop.tails, hop.heads)])))
    )
    hops = [hop._replace(tails=_places(nodes, hop.tails), heads=_places(nodes, hop.heads)) for hop in stored]
    internal_ids = nodes.to_numpy()

    def degrees_of(places: Ints) -> "pd.Series[int]":
        degrees = read_degrees(connection, internal_ids[places], pattern.types)
        return degrees.set_axis(_places(nodes, degrees.index))

    def name(place: int) -> str:
        return name_hub(connection, internal_ids[place])

    if timed is not None and source.has_visits:
        if not all(len(hop.tails) for hop in hops):
            _blame_a_hop(connection, source, pattern)
        met = meet_on_path(pattern, source, hops, nodes.isin(ends), degrees_of, name, timed.relationships)
        return replace(met, sources=internal_ids[met.sources], targets=internal_ids[met.targets])
    pairs, timeline = multiply_timed(
        pattern, source, hops, nodes.isin(ends), degrees_of, name, timed and timed.relationships
    )
    if pairs is None:
        return None
    rows = EdgeRows(internal_ids[pairs.row], internal_ids[pairs.col], pairs.data)
    return rows if timed is None else replace(rows, timeline=timeline, places=(pairs.row, pairs.col))


def _places(nodes: "pd.Index[int]", internal_ids: Any) -> Ints:
    return nodes.get_indexer(internal_ids).astype(np.int32)


def _read_hops(
    connection: Connection, source: ResolvedSource, pattern: PathPattern, timed: PathTimes | None
) -> list[Steps]:
    """Read each hop from the nodes that the one before it has reached, by their internal ids."""
    weight, carriers = source.hop_weight, list[Carriers]()
    parameters = {
        **(source.parameters or {}),
        "_factors": source.type_weights,
        "_weighed": weight and weight.types,
        **(timed.stored.bounds if timed else {}),
    }
    start = connection.read_columns(f"MATCH {pattern.node(0)}", parameters, ids=f"id({pattern.variable(0)})")
    reached, hops = np.array(start["ids"], np.int64), list[Steps]()
    for place, hop in enumerate(pattern.hops):
        if (
            place == len(pattern.hops) - 1 > 0
            and pattern.mirrors(0)
            and (not weight or weight.covers(0) == weight.covers(place))
        ):
            hops.append(hops[0].turned())
            break
        tail, head, name = (
            pattern.variable(place),
            pattern.variable(place + 1),
            hop.relationship.variable or "_hop",
        )
        arrow = f"{'<' * (hop.direction == -1)}-[{name} {hop.relationship.rest}]-{'>' * (hop.direction == 1)}"
        match = f"{by_internal_id((), tail)} MATCH ({tail}){arrow}{pattern.node(place + 1)}"
        if timed is not None:
            time = time_of(source, name)
            match += f" WHERE {time} IS NULL OR {timed.stored.condition(time, end_of(source, name))}"
        value = weight_of(weight, name) if weight and weight.covers(place) else None
        columns = edge_columns(source, f"id({tail})", f"id({head})", f"type({name})", value)
        columns["ids"] = f"id({name})"
        check_room_within(
            source,
            stored_counts(connection, [f"()-[{any_of(pattern.types)}]->()"])[0] * (1 if hop.direction else 2),
            partial(_count_steps, connection, match, reached, parameters),
            len(reached),
            f"relationships in hop {place + 1} of the path",
        )
        batches = connection.read_batches_by_ids(match, reached, parameters, **columns)
        if value:
            batches = checked_batches(connection, source, batches, hop.relationship.names, carriers)
        steps = _steps(chain([{name: list[Any]() for name in columns}], batches))
        hops.append(steps if timed is None else timed.relationships.within(steps))
        reached = np.sort(pd.unique(hops[-1].heads)).astype(np.int64)
    if weight and all(len(hop.tails) for hop in hops):
        account_for(connection, weight, carriers)
    return hops


def _count_steps(connection: Connection, match: str, reached: Ints, parameters: Mapping[str, Any]) -> int:
    counting = f"{match} WITH count(*) AS _found"
    return sum(connection.read_columns_by_ids(counting, reached, parameters, found="_found")["found"])


def _steps(batches: Iterable[Columns]) -> Steps:
    relationships = []

    def shrink(found: Columns) -> EdgeRows:
        relationships.append(small_ids(found["ids"]))
        return edges_from(found)

    rows = EdgeRows.from_batches(map(shrink, batches))
    factors = np.broadcast_to(1.0, len(rows.sources)) if rows.weights is None else rows.weights
    return Steps(rows.sources, np.concatenate(relationships), rows.targets, factors)


def _follow(
    connection: Connection, source: ResolvedSource, pattern: PathPattern, timed: PathTimes | None
) -> EdgeRows:
    own: dict[str, Any] = {
        "_most": source.skip_hubs,
        "_factors": source.type_weights,
        "_limit": PATH_EDGES.value + 1,
    }
    tests = []
    terms = ["coalesce($_factors[type(_hop)], 1.0)"] if source.type_weights else []
    if source.skip_hubs:
        tests.append(f"all(_hub IN nodes(_path)[1..-1] WHERE {degree_of('_hub', pattern.types)} <= $_most)")
    if timed is not None:
        numbers, times, outside, _, window, _ = timed.relationships
        fading = window.fading(times)
        left = [1.0] * len(times) if fading is None else fading.tolist()
        own["_left"] = dict.fromkeys(map(str, outside), 0.0) | dict(zip(map(str, numbers), left, strict=True))
        lookup = "$_left[toString(id(_hop))]"
        tests.append(
            f"all(_hop IN relationships(_path) WHERE coalesce({lookup} > 0, {time_of(source, '_hop')} IS NULL))"
        )
        terms += [] if fading is None else [f"coalesce({lookup}, 1.0)"]
    match = f"MATCH _path = {pattern.text()}" + (f" WHERE {' AND '.join(tests)}" if tests else "")
    parameters = {**(source.parameters or {}), **own}
    # Counting needs no memory on the server, and grouping does.
    paths = connection.read(f"{match} WITH 1 AS one LIMIT $_limit RETURN count(*) AS n", parameters)[0]["n"]
    if paths > PATH_EDGES.value:
        sample = f"{match} WITH _path LIMIT {_PATHS_SAMPLED_FOR_HUBS} UNWIND nodes(_path)[1..-1] AS n WITH DISTINCT n"
        inner = np.array(connection.read_columns(sample, parameters, ids="id(n)")["ids"], np.int64)
        size = f"over {PATH_EDGES.value:,} paths"
        raise refuse_hubs(partial(name_hub, connection), size, read_degrees(connection, inner, pattern.types))
    if (stated := source.hop_weight) is not None and paths:
        parameters["_weighed"] = stated.types
        check_on_server(connection, source, match, parameters)
        terms.append(f"coalesce({weight_in_path(stated, '_hop')}, 1)")
    product = f"reduce(_all = 1.0, _hop IN relationships(_path) | _all * {' * '.join(terms)})"
    weight = f"sum({product})" if terms else "count(*)"
    grouped = (
        f"{match} WITH id({pattern.variable(0)}) AS _a, id({pattern.variable(-1)}) AS _b, {weight} AS _weight"
    )
    check_room_within(
        source,
        paths,
        lambda: connection.read(f"{grouped} RETURN count(*) AS n", parameters)[0]["n"],
        0,
        "arcs that the path gives",
    )
    rows = joined_parts(
        connection.read_in_parts(
            grouped, parameters, edges_from, sources="_a", targets="_b", weights="_weight"
        )
    )
    return (
        replace(rows, weights=evened_out(rows.sources, rows.targets, rows.weights))
        if terms and paths
        else rows
    )
