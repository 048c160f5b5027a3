"""Read a source's relationships in columns."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from graphinf.db.connection import IDS_PER_READ, Columns, Connection
from graphinf.db.read.edge_memory import EdgeMemory
from graphinf.db.read.nodes import by_internal_id
from graphinf.db.read.relationship_times import (
    end_of,
    every_relationship,
    sample_pattern,
    survey_times,
    time_of,
)
from graphinf.db.read.room import Size, check_room_within
from graphinf.db.read.time_kinds import end_times_from, times_from
from graphinf.db.read.times import StoredTimes, parse_stored_ends
from graphinf.db.schema import sample_properties
from graphinf.db.source import ResolvedSource
from graphinf.graph.edge_rows import EdgeRows
from graphinf.neo4j_names import any_of, quote
from graphinf.runtime import InputError, checkpoint, note, option, plural, progress_bar, suggest
from graphinf.runtime.jit import Ints

_ROWS_PER_READ = 200_000


def read_relationships(
    connection: Connection,
    source: ResolvedSource,
    internal_ids: Ints,
    size: Size,
    memory: EdgeMemory | None = None,
) -> EdgeRows:
    """Read the relationships that start at these nodes, or only those that differ from the `memory`."""
    times = None if source.edge_time is None else survey_times(connection, source, size)
    if times is not None and times.timing is not None and source.has_window and source.where is None:
        return _finished(connection, source, *_read_window(connection, source, size, times), times)
    nodes_at_once = _ROWS_PER_READ * len(internal_ids) // max(size.most_rows, 1)
    # A filter may leave far fewer relationships than the bound.
    nodes_at_once = min(max(nodes_at_once, 1 if source.where is None else 1000), IDS_PER_READ // 2)

    # Testing each head's label is a good part of the work, and most types lead to only one kind of node.
    head = "" if size.heads_have_label else any_of(source.labels)
    match = f"{by_internal_id(source.labels, 'a')} MATCH (a)-[r{any_of(source.types)}]->(b{head})"
    match += "" if times is None else f" WHERE {times.condition(time_of(source), end_of(source))}"

    def count(ids: Ints) -> int:
        counting = f"{match} WITH count(*) AS found"
        return sum(
            connection.read_columns_by_ids(counting, ids, times.bounds if times else None, found="found")[
                "found"
            ]
        )

    def read(ids: Ints) -> tuple[EdgeRows, int]:
        if len(ids) == len(internal_ids):
            check_room_within(source, size.most_rows, partial(count, ids), len(ids))
        return _read_batches(connection, source, ids, match, nodes_at_once, times)

    rows, weighed = read(internal_ids) if memory is None else memory.refreshed(internal_ids, read)
    return _finished(connection, source, rows, weighed, times)


def _finished(
    connection: Connection, source: ResolvedSource, rows: EdgeRows, weighed: int, times: StoredTimes | None
) -> EdgeRows:
    account_for_weights(connection, source, len(rows.sources), weighed)
    if times is not None and rows.times is not None:
        rows.times, rows.timing = times.parsed(rows.times)
        parse_stored_ends(rows, source)
    return rows if weighed or source.type_weights else replace(rows, weights=None)


def _read_window(
    connection: Connection, source: ResolvedSource, size: Size, times: StoredTimes
) -> tuple[EdgeRows, int]:
    """Start from the times and not from the nodes, so that an index can serve."""
    inside = times.condition(time_of(source), end_of(source), by_index=True)
    match = f"{every_relationship(source, size)} WHERE {inside}"
    parameters = {"_factors": source.type_weights, **times.bounds}
    counting = f"{match} RETURN count(*) AS found"
    check_room_within(source, size.most_rows, lambda: connection.read(counting, parameters)[0]["found"], 0)
    with progress_bar("Reading relationships", None):
        parts = connection.read_in_parts(match, parameters, _batch, **_columns(source, "n", times))
    return EdgeRows.from_batches(rows for rows, _ in parts), sum(weighed for _, weighed in parts)


def _columns(source: ResolvedSource, tail: str, times: StoredTimes | None) -> dict[str, str]:
    columns = edge_columns(
        source, f"id({tail})", "id(b)", "type(r)", source.weight and f"r.{quote(source.weight)}"
    )
    return columns if times is None else columns | times.columns(time_of(source), end_of(source))


def _batch(found: Columns) -> tuple[EdgeRows, int]:
    return edges_from(found), len(found.get("weights", ())) - len(found.get("gaps", ()))


def _read_batches(
    connection: Connection,
    source: ResolvedSource,
    internal_ids: Ints,
    match: str,
    nodes_at_once: int,
    times: StoredTimes | None,
) -> tuple[EdgeRows, int]:
    """Batches bound the memory on both sides. Also count the relationships that have a weight."""
    columns = _columns(source, "a", times)
    parameters = {"_factors": source.type_weights, **(times.bounds if times else {})}
    id_batches = np.array_split(np.sort(internal_ids), len(internal_ids) // nodes_at_once + 1)
    weighed = 0

    def batch(ids: Ints) -> tuple[EdgeRows, int]:
        return _batch(connection.read_columns(match, {"_ids": ids.tolist(), **parameters}, **columns))

    def batches() -> Iterator[EdgeRows]:
        nonlocal weighed
        for part, count in pool.map(batch, id_batches):
            checkpoint()
            weighed += count
            yield part
            advance(1)

    # With two at once, the server collects one batch while this process unpacks the other.
    pool = ThreadPoolExecutor(2)
    try:
        with progress_bar("Reading relationships", len(id_batches)) as advance:
            rows = EdgeRows.from_batches(batches())
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    return rows, weighed


def edge_columns(
    source: ResolvedSource, tail: str, head: str, kind: str, weight: str | None
) -> dict[str, str]:
    """Return the expressions that `edges_from` reads. They need the type weights as `$_factors`."""
    columns = {"sources": tail, "targets": head} | (weight_columns(weight) if weight else {})
    return columns | ({"factors": f"coalesce($_factors[{kind}], 1.0)"} if source.type_weights else {})


def edges_from(found: Columns) -> EdgeRows:
    """Ends are internal ids. A weight that is no number makes the weights an array of objects."""
    weights = to_weights(found["weights"]) if "weights" in found else None
    if "factors" in found and (weights is None or weights.dtype != object):
        weights = np.array(found["factors"]) * (1 if weights is None else weights)
    return EdgeRows(
        small_ids(found["sources"]),
        small_ids(found["targets"]),
        weights,
        times=times_from(found),
        end_times=end_times_from(found),
    )


def small_ids(ids: ArrayLike) -> Ints:
    """Return whole numbers in 32 bits if they fit."""
    wide, limits = np.asarray(ids, np.int64), np.iinfo(np.int32)
    fit = limits.min <= wide.min(initial=0) and wide.max(initial=0) <= limits.max
    return wide.astype(np.int32) if fit else wide


def joined_parts(parts: list[EdgeRows]) -> EdgeRows:
    """Empty the list, so that no part outlives its copy."""
    return EdgeRows.from_batches(parts.pop() for _ in range(len(parts)))


def weight_columns(weight: str) -> dict[str, str]:
    """Return the expressions for `weights`, 1 where there is none, and for an item in `gaps` for each of those."""
    return {"weights": f"coalesce({weight}, 1)", "gaps": f"CASE WHEN {weight} IS NULL THEN 1 END"}


def to_weights(values: list[Any]) -> NDArray[Any]:
    if set(map(type, values)) <= {int, float}:
        return np.array(values, np.float64)
    # Text that looks like a number is still not one.
    kinds = ("text" if type(value) is str else type(value).__name__ for value in values)
    shown = (f"{value} (stored as {kind})" for value, kind in zip(values, kinds, strict=True))
    return np.array([v if type(v) in (int, float) else s for v, s in zip(values, shown, strict=True)], object)


def account_for_weights(connection: Connection, source: ResolvedSource, total: int, weighed: int) -> None:
    pattern = sample_pattern(source)
    if source.weight is None:
        sample = f"MATCH {pattern} WITH x LIMIT 100 RETURN count(x.weight) AS weighed"
        if total and not source.unweighted and connection.read(sample)[0]["weighed"]:
            note(
                f"The relationships have a property 'weight', which is not used. "
                f"To use it, say {option('weight', 'weight')}."
            )
    elif total and not weighed:
        hint = suggest(source.weight, sample_properties(connection, pattern))
        raise InputError(f"None of the relationships has the weight {source.weight!r}.{hint}")
    elif weighed < total:
        note(f"Counted 1 for {plural(total - weighed, 'relationship')} without {source.weight!r}.")
