"""Read a source's edges in columns, from its relationships or from the user's query."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphinf.db.connection import IDS_PER_READ, Connection, ServerError
from graphinf.db.quoting import quote, type_filter
from graphinf.db.read.nodes import by_internal_id
from graphinf.db.schema import sample_properties
from graphinf.db.source import DatabaseSource
from graphinf.runtime import InputError, checkpoint, note, option, plural, progress_bar, suggest, warn


class Edges(NamedTuple):
    """Ends are internal node ids. A weight that is no number makes `weights` an array of objects."""

    sources: NDArray[np.int64]
    targets: NDArray[np.int64]
    weights: NDArray[Any] | None


def read_relationships(connection: Connection, source: DatabaseSource, internal_ids: Any) -> Edges:
    """Read the relationships that start at these nodes, in batches that bound the memory on both sides."""
    label, types = quote(source.label), type_filter(source.types)
    query = f"{by_internal_id(source, 'a')} MATCH (a)-[r{types}]->(b:{label}) "
    query += "RETURN collect(id(a)) AS sources, collect(id(b)) AS targets"
    if source.weight:
        weight = f"r.{quote(source.weight)}"
        query += f", collect(coalesce({weight}, 1)) AS weights, count({weight}) AS weighed"

    def batch(ids: Any) -> tuple[Edges, int]:
        (row,) = connection.read(query, {"ids": ids.tolist()})
        weights = _weights(row["weights"]) if source.weight else None
        sources, targets = (np.array(row[end], np.int64) for end in ("sources", "targets"))
        return Edges(sources, targets, weights), row.get("weighed", 0)

    parts, weighed = [], 0
    id_batches = np.array_split(np.sort(internal_ids), len(internal_ids) * 2 // IDS_PER_READ + 1)
    # With two at once, the server collects one batch while this process unpacks the other.
    pool = ThreadPoolExecutor(2)
    try:
        with progress_bar("Reading relationships", len(id_batches)) as advance:
            for part, count in pool.map(batch, id_batches):
                checkpoint()
                parts.append(part)
                weighed += count
                advance(1)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    sources, targets, weights = zip(*parts, strict=True)
    _account_for_weights(connection, source, sum(map(len, sources)), weighed)
    return Edges(
        np.concatenate(sources), np.concatenate(targets), np.concatenate(weights) if weighed else None
    )


def _weights(values: list[Any]) -> NDArray[Any]:
    if set(map(type, values)) <= {int, float}:
        return np.array(values, np.float64)
    # Text that looks like a number is still not one.
    kinds = ("text" if type(value) is str else type(value).__name__ for value in values)
    shown = (f"{value} (stored as {kind})" for value, kind in zip(values, kinds, strict=True))
    return np.array([v if type(v) in (int, float) else s for v, s in zip(values, shown, strict=True)], object)


def _account_for_weights(connection: Connection, source: DatabaseSource, total: int, weighed: int) -> None:
    label = quote(source.label)
    pattern = f"(:{label})-[x{type_filter(source.types)}]->(:{label})"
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


def run_query(connection: Connection, source: DatabaseSource) -> dict[str, Any]:
    """Run the user's query, read-only, and return its rows as columns."""
    text = (source.query or "").strip().rstrip(";")
    weighted = "weight" in _checked_columns(connection, source, text) and not source.unweighted
    # Mixing in a list of several types keeps Cypher from rejecting the branch that does not apply.
    query = f"""
        CALL {{\n{text}\n}}
        WITH [source, 0, ''][0] AS a, [target, 0, ''][0] AS b, {"weight" if weighted else "null"} AS w
        WITH a, b, w, a IS :: NODE NOT NULL AND b IS :: NODE NOT NULL AS whole
        RETURN collect(CASE WHEN whole THEN id(a) ELSE a END) AS sources,
               collect(CASE WHEN whole THEN id(b) ELSE b END) AS targets,
               collect({"coalesce(w, 1)" if weighted else "w"}) AS weights,
               count(w) AS weighed, count(*) AS total, count(CASE WHEN whole THEN 1 END) AS whole
    """
    with _blamed_on_the_query():
        (row,) = connection.read(query, source.parameters)
    if min(len(row["sources"]), len(row["targets"])) < row["total"]:
        raise InputError("The query returned null for a source or a target. Filter those rows out.")
    kinds = set(map(type, row["sources"] + row["targets"]))
    if 0 < row["whole"] < row["total"] or not kinds <= {int, str, float}:
        raise InputError("The query must return source and target both as nodes, or both as keys.")
    if weighted and row["total"] and not row["weighed"]:
        raise InputError("The query returned null for every weight. Check the property's name.")
    if weighted and row["weighed"] < row["total"]:
        note(f"Counted 1 for {plural(row['total'] - row['weighed'], 'row')} whose weight is null.")
    return row


@contextmanager
def _blamed_on_the_query() -> Iterator[None]:
    try:
        yield
    except ServerError as error:
        if ".ClientError.Statement." in error.code and not error.code.endswith("EntityNotFound"):
            raise InputError(f"The query cannot run. {error}") from None
        raise


def _checked_columns(connection: Connection, source: DatabaseSource, text: str) -> tuple[str, ...]:
    def explain(tx: Any) -> tuple[tuple[str, ...], str]:
        result = tx.run(f"EXPLAIN {text}", source.parameters)
        return tuple(result.keys()), result.consume().query_type

    with _blamed_on_the_query():
        columns, kind = connection.transaction(explain, write=False)
    if kind != "r":
        raise InputError("The query writes to the database; a source must be read-only.")
    if not {"source", "target"} <= set(columns):
        raise InputError(f"The query must return source and target, but returns {', '.join(columns)}.")
    if ignored := [name for name in columns if name not in ("source", "target", "weight")]:
        note(f"Ignored the query's {', '.join(ignored)}. Weights come from a column named weight.")
    return columns


def query_edges(row: dict[str, Any], keys: "pd.Series[Any]", source: DatabaseSource) -> Edges:
    """Turn the columns from `run_query` into edges between the source's nodes."""
    known = keys.index if row["whole"] else pd.Index(keys)
    sources, targets = (known.get_indexer(pd.Index(row[end])) for end in ("sources", "targets"))
    inside = (sources >= 0) & (targets >= 0)
    if not inside.all():
        what = f"{source.label} nodes" + ("" if row["whole"] else f" by {source.key or 'element id'}")
        if not inside.any():
            raise InputError(
                f"No row of the query joins two {what}. Check {option('label')} and {option('key')}."
            )
        warn(f"Left out {plural(int((~inside).sum()), 'row')} of the query whose ends are not both {what}.")
    internal_ids = keys.index.to_numpy()
    weights = _weights(row["weights"])[inside] if row["weighed"] else None
    return Edges(internal_ids[sources[inside]], internal_ids[targets[inside]], weights)
