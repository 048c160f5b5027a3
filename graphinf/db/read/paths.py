"""Edges from a path pattern: by multiplying its hops here where that is exact, and else by Cypher."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from graphinf.db.connection import Connection
from graphinf.db.path_pattern import PathPattern, PathSyntaxError, parse_path
from graphinf.db.read.checking import blamed_on, check_read_only
from graphinf.db.read.hubs import PATH_EDGES, degree_of, read_degrees, refuse_hubs
from graphinf.db.read.nodes import by_internal_id
from graphinf.db.read.relationships import Edges, edge_columns, edges_from
from graphinf.db.read.trails import Steps, count_trails, most_pairs
from graphinf.db.schema import describe_ties, node_text, users_labels
from graphinf.db.source import DatabaseSource
from graphinf.runtime import InputError, note, option, plural, suggest
from graphinf.runtime.jit import Ints

_MOST_HOPS_MULTIPLIED = 6
_PATHS_SAMPLED_FOR_HUBS = 200_000


def with_end_labels(connection: Connection, source: DatabaseSource) -> DatabaseSource:
    """Check the path as far as the server can without running it, and take the labels from its ends."""
    try:
        pattern = parse_path(source.path or "")
    except PathSyntaxError as error:
        understood = error.understood
        if understood.nodes:
            _blame_a_hop(connection, source, understood)
        schema = _schema_after(connection, source, understood, len(understood.nodes) - 1)
        raise InputError(f"{error} {schema}") from None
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
    return replace(source, label=labels)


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


def read_path(connection: Connection, source: DatabaseSource, ends: Ints) -> Edges:
    """Return a row for each pair that the path ties among the nodes with the internal ids `ends`."""
    pattern = parse_path(source.path or "")
    multiplies = pattern.has_independent_hops and len(pattern.hops) <= _MOST_HOPS_MULTIPLIED
    with blamed_on("The path"):
        edges = _multiply(connection, source, pattern, ends) if multiplies else None
        if edges is None:
            if source.path_weight == "newman":
                raise _no_shared_item()
            note("The server follows this path, since its hops depend on each other or vary in length.")
            edges = _follow(connection, source, pattern)
    if not len(edges.sources):
        _blame_a_hop(connection, source, pattern)
    return edges._replace(weights=None) if source.unweighted else edges


def _no_shared_item() -> InputError:
    return InputError(
        "Newman's weighting needs a path of plain hops that meet in one shared item, as in "
        "(:Person)-[:ACTED_IN]->(:Movie)<-[:ACTED_IN]-(:Person)."
    )


def _multiply(
    connection: Connection, source: DatabaseSource, pattern: PathPattern, ends: Ints
) -> Edges | None:
    if source.path_weight == "newman" and len(pattern.hops) % 2:
        raise _no_shared_item()
    stored = _read_hops(connection, source, pattern)
    nodes: Any = pd.Index(
        np.sort(pd.unique(np.concatenate([each for hop in stored for each in (hop.tails, hop.heads)])))
    )
    hops = [hop._replace(tails=_places(nodes, hop.tails), heads=_places(nodes, hop.heads)) for hop in stored]
    if source.path_weight == "newman":
        hops = _share_out(hops, len(nodes))
    is_end = nodes.isin(ends)
    hops[0] = hops[0].where(is_end[hops[0].tails])
    hops[-1] = hops[-1].where(is_end[hops[-1].heads])
    hops = _guard_against_hubs(connection, source, pattern, hops, nodes)

    counts = count_trails([hop.unweighted() for hop in hops], len(nodes))
    if counts is None:
        return None
    pairs = counts.tocoo()
    weights = pairs.data
    if (source.type_weights or source.path_weight == "newman") and len(weights):
        weighed: Any = count_trails(hops, len(nodes))
        # Rounding must not make an undirected network look directed.
        weighed = (weighed + weighed.T) / 2 if pattern.is_symmetric else weighed
        weighed.sort_indices()
        weights = weighed[pairs.row, pairs.col].clip(0)
    return Edges(nodes.to_numpy()[pairs.row], nodes.to_numpy()[pairs.col], weights)


def _places(nodes: "pd.Index[int]", internal_ids: Any) -> Ints:
    return nodes.get_indexer(internal_ids).astype(np.int32)


def _read_hops(connection: Connection, source: DatabaseSource, pattern: PathPattern) -> list[Steps]:
    """Read each hop from the nodes that the one before it has reached, by their internal ids."""
    parameters = {**(source.parameters or {}), "_factors": source.type_weights}
    start = connection.read_columns(f"MATCH {pattern.node(0)}", parameters, ids=f"id({pattern.variable(0)})")
    reached, hops = np.array(start["ids"], np.int64), list[Steps]()
    for place, hop in enumerate(pattern.hops):
        if place == len(pattern.hops) - 1 > 0 and pattern.mirrors(0):
            return [*hops, hops[0]._replace(tails=hops[0].heads, heads=hops[0].tails)]
        tail, head, name = (
            pattern.variable(place),
            pattern.variable(place + 1),
            hop.relationship.variable or "_hop",
        )
        arrow = f"{'<' * (hop.direction == -1)}-[{name} {hop.relationship.rest}]-{'>' * (hop.direction == 1)}"
        match = f"{by_internal_id((), tail)} MATCH ({tail}){arrow}{pattern.node(place + 1)}"
        columns = edge_columns(source, f"id({tail})", f"id({head})", f"type({name})", None) | {
            "ids": f"id({name})"
        }
        found: dict[str, list[Any]] = {column: [] for column in columns}
        for batch in connection.read_columns_by_ids(match, reached, parameters, **columns):
            for column, values in batch.items():
                found[column] += values
        tails, heads, factors = edges_from(found)
        hops.append(
            Steps(
                tails,
                np.array(found["ids"], np.int64),
                heads,
                np.ones(len(tails)) if factors is None else factors,
            )
        )
        reached = np.sort(pd.unique(heads))
    return hops


def _share_out(hops: list[Steps], size: int) -> list[Steps]:
    """Newman (2001): a path through an item that k nodes share counts 1/(k − 1)."""
    middle = len(hops) // 2
    arriving, leaving = hops[middle - 1 : middle + 1]
    sharers = np.diff((arriving.matrix(size).T.tocsr() + leaving.matrix(size)).indptr)
    shared = leaving._replace(weights=leaving.weights / np.maximum(sharers[leaving.tails] - 1, 1))
    return [*hops[:middle], shared, *hops[middle + 1 :]]


def _guard_against_hubs(
    connection: Connection,
    source: DatabaseSource,
    pattern: PathPattern,
    hops: list[Steps],
    nodes: "pd.Index[int]",
) -> list[Steps]:
    if source.skip_hubs is None and most_pairs(hops, len(nodes)) <= PATH_EDGES.value:
        return hops
    inner = np.unique(np.concatenate([np.empty(0, np.int32), *(hop.heads for hop in hops[:-1])]))
    degrees = read_degrees(connection, nodes.to_numpy()[inner], pattern.types)
    by_node = degrees.reindex(nodes, fill_value=0).to_numpy()

    def without_hubs(most: float) -> list[Steps]:
        return [*(hop.where(by_node[hop.heads] <= most) for hop in hops[:-1]), hops[-1]]

    allowed = source.skip_hubs or np.inf
    if (estimate := most_pairs(kept := without_hubs(allowed), len(nodes))) > PATH_EDGES.value:
        size = f"up to {estimate:,.0f} arcs"
        left = degrees[degrees <= allowed]
        raise refuse_hubs(connection, size, left, lambda most: most_pairs(without_hubs(most), len(nodes)))
    note(f"Left out the paths through {plural(int((degrees > allowed).sum()), 'hub')}.")
    return kept


def _follow(connection: Connection, source: DatabaseSource, pattern: PathPattern) -> Edges:
    match = f"MATCH _path = {pattern.text()}"
    if source.skip_hubs:
        match += f" WHERE all(_hub IN nodes(_path)[1..-1] WHERE {degree_of('_hub', pattern.types)} <= $_most)"
    own = {"_most": source.skip_hubs, "_factors": source.type_weights, "_limit": PATH_EDGES.value + 1}
    parameters = {**(source.parameters or {}), **own}
    # Counting needs no memory on the server, and grouping does.
    if (
        connection.read(f"{match} WITH 1 AS one LIMIT $_limit RETURN count(*) AS paths", parameters)[0][
            "paths"
        ]
        > PATH_EDGES.value
    ):
        sample = f"{match} WITH _path LIMIT {_PATHS_SAMPLED_FOR_HUBS} UNWIND nodes(_path)[1..-1] AS n WITH DISTINCT n"
        inner = np.array(connection.read_columns(sample, parameters, ids="id(n)")["ids"], np.int64)
        size = f"over {PATH_EDGES.value:,} paths"
        raise refuse_hubs(connection, size, read_degrees(connection, inner, pattern.types))
    factors = "reduce(_all = 1.0, _hop IN relationships(_path) | _all * coalesce($_factors[type(_hop)], 1.0))"
    weight = f"sum({factors})" if source.type_weights else "count(*)"
    grouped = (
        f"{match} WITH id({pattern.variable(0)}) AS _a, id({pattern.variable(-1)}) AS _b, {weight} AS _weight"
    )
    return edges_from(
        connection.read_columns(grouped, parameters, sources="_a", targets="_b", weights="_weight")
    )
