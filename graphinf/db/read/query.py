"""Edges from the user's own query."""

from functools import partial
from itertools import compress
from operator import not_
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from neo4j.graph import Node

from graphinf.db.connection import Columns, Connection
from graphinf.db.errors import ServerError
from graphinf.db.read.checking import blamed_on, check_read_only
from graphinf.db.read.nodes import StoredNodes
from graphinf.db.read.projection import check_streamed_projections
from graphinf.db.read.relationships import small_ids, to_weights, weight_columns
from graphinf.db.read.time_kinds import end_columns, end_times_from, time_columns, times_from
from graphinf.db.read.times import Scope, StoredTimes, parse_stored, parse_stored_ends
from graphinf.db.source import ResolvedSource
from graphinf.graph.edge_rows import EdgeRows
from graphinf.graph.ids import exact_index
from graphinf.neo4j_names import quote
from graphinf.property_graph.query_text import as_subquery, id_use, split_query
from graphinf.runtime import InputError, note, option, plural, spans, suggest, warn
from graphinf.times.rules import is_named_like_a_time, remark_on_unused
from graphinf.times.window import Window

_ENDS = ("source", "target")
_NULL_END = "The query returned null for a source or a target. Filter those rows out."
_MIXED_ENDS = "The query must return source and target both as nodes, or both as keys."
_RETURN_NODES = "Return the nodes themselves, as in RETURN a AS source, b AS target."
_ELEMENT_IDS_PER_READ = 5_000


class _Part(NamedTuple):
    """Some of a query's rows: `whole` of them have nodes for ends, `gaps` no weight, and `nulls` a null end."""

    rows: EdgeRows
    whole: int
    gaps: int
    nulls: int

    @classmethod
    def of(cls, found: Columns) -> "_Part":
        ends = found["sources"], found["targets"]
        kinds = {*map(type, ends[0]), *map(type, ends[1])}
        if not kinds <= {int, str, float}:
            raise InputError(_MIXED_ENDS)
        sources, targets = map(small_ids if kinds == {int} else exact_index, ends)
        weights = to_weights(found["weights"]) if "weights" in found else None
        rows = EdgeRows(sources, targets, weights, times=times_from(found), end_times=end_times_from(found))
        return cls(rows, sum(found["whole"]), len(found.get("gaps", ())), len(found["nulls"]))


class QueryRows(NamedTuple):
    """The ends are keys, unless `by_internal_id`. The rows in which one is null are only counted."""

    parts: list[EdgeRows]
    by_internal_id: bool
    with_null_end: int
    times: StoredTimes | None
    """None also if the server could not look at them, and every time has come."""


def run_query(connection: Connection, source: ResolvedSource) -> QueryRows:
    """Run the user's query, read-only."""
    text = source.query or ""
    if "asnode" in text.lower() or any(id_use(text, end) == "exact" for end in _ENDS):
        check_streamed_projections(connection, source)
    with blamed_on("The query"):
        weighted = "weight" in _checked_columns(connection, source) and not source.unweighted
        try:
            times = _survey_times(connection, source)
            found = _read_in_subquery(connection, source, weighted, times)
        except ServerError as error:
            # Not every valid query can stand in a subquery.
            if not error.code.endswith(("SyntaxError", "SemanticError")):
                raise
            times, found = None, _read_as_typed(connection, source, weighted)
    total = sum(len(part.rows.sources) for part in found)
    whole, nulls = sum(part.whole for part in found), sum(part.nulls for part in found)
    if nulls and not total:
        raise InputError(_NULL_END)
    if 0 < whole < total:
        raise InputError(_MIXED_ENDS)
    if gaps := sum(part.gaps for part in found):
        if gaps == total:
            raise InputError("The query returned null for every weight. Check the property's name.")
        note(f"Counted 1 for {plural(gaps, 'row')} whose weight is null.")
    uses = {"exact"} if whole or not total else {id_use(text, end) for end in _ENDS}
    if uses not in ({"exact"}, {"none"}):
        raise InputError(f"The query makes source or target from id(), which is no key. {_RETURN_NODES}")
    return QueryRows([part.rows for part in found], uses == {"exact"}, nulls, times)


def _survey_times(connection: Connection, source: ResolvedSource) -> StoredTimes | None:
    """That runs the query once more, which only a window is worth."""
    if not source.has_window:
        return None
    scope = Scope(as_subquery(source.query or ""), quote(str(source.edge_time)), source.parameters)
    if (times := StoredTimes.survey(connection, scope, source)) is None:
        raise InputError(
            f"The query returned no row with a time in {source.edge_time!r}. Check the property's name."
        )
    return times


def _read_in_subquery(
    connection: Connection, source: ResolvedSource, weighted: bool, times: StoredTimes | None
) -> list[_Part]:
    """Let the server make columns of the rows."""
    time, end = ("null" if name is None else quote(str(name)) for name in (source.edge_time, source.edge_end))
    # Mixing in a list of several types keeps Cypher from rejecting the branch that does not apply.
    clauses = f"""{as_subquery(source.query or "")}
        WITH [source, 0, ''][0] AS a, [target, 0, ''][0] AS b, {"weight" if weighted else "null"} AS w,
            [{time}, 0, ''][0] AS t, [{end}, 0, ''][0] AS e
            {"" if times is None else f"WHERE {times.condition('t', 'e')}"}
        WITH *, a IS :: NODE NOT NULL AND b IS :: NODE NOT NULL AS both, a IS NULL OR b IS NULL AS lacking"""
    columns = {
        "whole": "both",
        "sources": "CASE WHEN both THEN id(a) ELSE a END",
        "targets": "CASE WHEN both THEN id(b) ELSE b END",
    }
    columns |= weight_columns("w") if weighted else {}
    if source.edge_time is not None:
        columns |= time_columns("t") if times is None else times.columns("t", None)
    columns |= {} if source.edge_end is None else end_columns("e")
    columns = {name: f"CASE WHEN NOT lacking THEN {value} END" for name, value in columns.items()}
    parameters = {**(source.parameters or {}), **(times.bounds if times else {})}
    return connection.read_in_parts(
        clauses, parameters, _Part.of, nulls="CASE WHEN lacking THEN 1 END", **columns
    )


def _read_as_typed(connection: Connection, source: ResolvedSource, weighted: bool) -> list[_Part]:
    def shrink(typed: Columns) -> _Part:
        return _Part.of(_as_collected(connection, typed, weighted, source))

    return connection.stream(source.query or "", source.parameters, shrink)


def _as_collected(connection: Connection, typed: Columns, weighted: bool, source: ResolvedSource) -> Columns:
    lacking = [a is None or b is None for a, b in zip(typed["source"], typed["target"], strict=True)]
    typed = {name: list(compress(column, map(not_, lacking))) for name, column in typed.items()}
    sources, targets = (typed[end] for end in _ENDS)
    are_nodes = {isinstance(end, Node) for end in sources + targets}
    if len(are_nodes) > 1:
        raise InputError(_MIXED_ENDS)
    if True in are_nodes:
        ids = _find_internal_ids(connection, list({node.element_id for node in sources + targets}))
        sources, targets = ([ids.get(node.element_id, -1) for node in ends] for ends in (sources, targets))
    found = {"sources": sources, "targets": targets, "whole": [True in are_nodes] * len(sources)}
    for column, name in (("times", source.edge_time), ("end_times", source.edge_end)):
        if name is not None:
            found[column] = typed[str(name)]
    found["nulls"] = [1] * sum(lacking)
    if weighted:
        found["weights"] = [1 if weight is None else weight for weight in typed["weight"]]
        found["gaps"] = [weight for weight in typed["weight"] if weight is None]
    return found


def _find_internal_ids(connection: Connection, element_ids: list[str]) -> dict[str, int]:
    query = "UNWIND $ids AS element MATCH (n) WHERE elementId(n) = element RETURN element, id(n) AS id"
    parts = (element_ids[start:stop] for start, stop in spans(len(element_ids), _ELEMENT_IDS_PER_READ))
    return {row["element"]: row["id"] for part in parts for row in connection.read(query, {"ids": part})}


def _checked_columns(connection: Connection, source: ResolvedSource) -> tuple[str, ...]:
    columns = check_read_only(
        connection, "The query", "".join(split_query(source.query or "")), source.parameters
    )
    if not set(_ENDS) <= set(columns):
        raise InputError(f"The query must return source and target, but returns {', '.join(columns)}.")
    times = source.edge_time, source.edge_end
    for name in times:
        if name not in (None, *columns):
            raise InputError(f"The query returns no column {name!r}.{suggest(name, columns)}")
    if ignored := [name for name in columns if name not in (*_ENDS, "weight", *times)]:
        note(f"Ignored the query's {', '.join(ignored)}. Weights come from a column named weight.")
    if source.edge_time is None and (unused := next(filter(is_named_like_a_time, ignored), None)):
        note(f"The query's {remark_on_unused(unused)}.")
    return columns


def query_edges(found: QueryRows, keys: "pd.Series[Any]", nodes: StoredNodes) -> EdgeRows:
    """Turn a query's rows into edges between the source's nodes. That uses up its parts."""
    source = nodes.source
    if found.with_null_end:
        # Null is what a query that returns keys gives for a node without one.
        if found.by_internal_id or not len(nodes.keyless):
            raise InputError(_NULL_END)
        warn(f"Left out {plural(found.with_null_end, 'row')} of the query with null for a key.")
    known = keys.index if found.by_internal_id else exact_index(keys)
    internal_ids, total = small_ids(keys.index), sum(len(part.sources) for part in found.parts)

    def among_nodes(part: EdgeRows) -> EdgeRows:
        sources, targets = (known.get_indexer(exact_index(ends)) for ends in (part.sources, part.targets))
        inside = (sources >= 0) & (targets >= 0)
        weights, times, end_times = (
            None if each is None else each[inside] for each in (part.weights, part.times, part.end_times)
        )
        return EdgeRows(
            internal_ids[sources[inside]],
            internal_ids[targets[inside]],
            weights,
            times=times,
            end_times=end_times,
        )

    rows = EdgeRows.from_batches(among_nodes(found.parts.pop()) for _ in range(len(found.parts)))
    if outside := total - len(rows.sources):
        named_by = "Label:key" if len(source.labels) > 1 else source.keyed_labels[0].key or "element id"
        by = "" if found.by_internal_id else f" by {named_by}"
        what = f"{source.title} nodes{by}{' that pass the filter' if source.where else ''}"
        if outside == total:
            advice = f"Check {option('label')} and {option('key')}."
            raise InputError(
                f"No row of the query joins two {what}. {advice} {_RETURN_NODES if by else ''}".strip()
            )
        tell = note if source.where else warn
        tell(f"Left out {plural(outside, 'row')} of the query whose ends are not both {what}.")
    return rows if rows.times is None else _in_window(rows, found.times, source)


def _in_window(rows: EdgeRows, times: StoredTimes | None, source: ResolvedSource) -> EdgeRows:
    """A query's nodes are those that its rows name, so the rows are trimmed before the builder sees them."""
    assert rows.times is not None
    parse = partial(parse_stored, str(source.edge_time), rules=source) if times is None else times.parsed
    rows.times, rows.timing = parse(rows.times)
    parse_stored_ends(rows, source)
    inside = Window.of(source, rows.timing).holds(rows.times, rows.end_times)
    return rows.take(np.flatnonzero(inside), with_all_nodes=False)
