"""Store a table of values on a network's nodes: the last step of `enrich`, and all of `write`."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphinf.db.connection import Connection
from graphinf.db.indexes import LONGEST_INDEXED_BYTES
from graphinf.db.read.graph import StoredGraph
from graphinf.db.read.nodes import StoredNodes
from graphinf.db.runs.checking import checked_settings
from graphinf.db.runs.details import NetworkRead, RunDetails, WriteTally
from graphinf.db.runs.lease import Lease
from graphinf.db.runs.records import RunRecord, last_source
from graphinf.db.runs.run import Run
from graphinf.db.scores.changes import ValuesChangedError, WriteCounts, with_close_values_kept
from graphinf.db.scores.indexes import drop_indexes, ensure_indexes, our_indexes
from graphinf.db.scores.node_values import NodeValues
from graphinf.db.scores.ownership import COMMUNITIES
from graphinf.db.scores.stored import StoredProperties, read_on_nodes
from graphinf.db.scores.value_memory import ValueMemory
from graphinf.db.scores.writing import ScoreWrite, check_names, check_ours, narrow_to_replaceable
from graphinf.db.source import network_differences
from graphinf.neo4j_names import is_unicode
from graphinf.runtime import InputError, note, plural, warn

# If values keep changing under a write, its last round skips their nodes.
_ROUNDS = 3
_STORED_AS: dict[str, Any] = {
    "boolean": np.bool_,
    "integer": np.int64,
    "floating": np.float64,
    "mixed-integer-float": np.float64,
    "decimal": np.float64,
    "string": object,
    "empty": np.float64,
}


def store_values(
    stored: StoredGraph, values: pd.DataFrame, spec: str | None = None, **settings: bool
) -> RunRecord:
    """Store each column as a node property, in a run of its own. Nodes that it lacks, or has as null, lose it."""
    columns = columns_of(stored, values)
    specs = {} if spec is None else dict.fromkeys(columns, spec)
    network = NetworkRead.of(stored)
    run = Run(
        stored.source.labels, list(columns), RunDetails(checked_settings(**settings), specs, network=network)
    )
    for name, column in columns.items():
        if nulls := len(values) - len(column.ids):
            note(f"{name!r} is null or NaN for {plural(nulls, 'node')}, which get no value.")
    too_long = [name for name, column in columns.items() if _is_too_long_to_index(column)]
    with run.supervised(stored.connection) as lease:
        for attempt in run.attempts(run.settings.retries):
            with attempt:
                run.take(lease)
                if not run.written:
                    for label in run.labels if too_long else ():
                        # An index would refuse them. A property that is not ours has no index of ours.
                        drop_indexes(lease.connection, our_indexes(lease.connection, label, too_long))
                    write_columns(run, lease, stored.nodes, columns)
                index_scores(run, lease, too_long)
    return run.record


def _is_too_long_to_index(column: NodeValues) -> bool:
    return column.values.dtype == object and any(
        len(text.encode()) > LONGEST_INDEXED_BYTES for text in column.values
    )


def columns_of(stored: StoredGraph, values: pd.DataFrame) -> dict[str, NodeValues]:
    """Check a table that is indexed by node id, and return its values by internal id, without nulls."""
    if not len(values.columns) or values.columns.has_duplicates:
        raise InputError("The values need at least one column, and a different name for each.")
    positions = stored.graph.locate(values.index)
    if (positions < 0).any():
        stored.graph.positions(values.index[positions < 0])
    if (twice := pd.Index(positions).duplicated()).any():
        raise InputError(f"The values name the node {str(values.index[twice][0])!r} twice.")
    internal_ids = stored.internal_ids[positions]
    order = np.argsort(internal_ids)
    return {name: _column(name, values[name].iloc[order], internal_ids[order]) for name in values.columns}


def _column(name: str, values: "pd.Series[Any]", internal_ids: NDArray[np.int64]) -> NodeValues:
    values, internal_ids = values.dropna(), internal_ids[values.notna().to_numpy()]
    if isinstance(values.dtype, pd.CategoricalDtype):
        values = values.astype(object)
    kind = pd.api.types.infer_dtype(values)
    if kind not in _STORED_AS:
        raise InputError(f"{name!r} must hold numbers, booleans or text, of one kind, but is {kind}.")
    if kind == "integer" and len(values) and not -(2**63) <= values.min() <= values.max() < 2**63:
        raise InputError(f"{name!r} has an integer beyond the 64 bits that Neo4j stores.")
    plain = values.to_numpy(_STORED_AS[kind])
    sound = np.array(list(map(is_unicode, plain)), np.bool_) if kind == "string" else np.isfinite(plain)
    if not sound.all():
        node, value = values.index[~sound][0], plain[~sound].tolist()[0]
        fault = "is not valid Unicode" if kind == "string" else "is not finite"
        raise InputError(f"{name!r} of node {node} {fault}: {value!r:.60}. Mend it, or make it null.")
    return NodeValues(internal_ids, plain)


def warn_of_replacing(details: RunDetails, connection: Connection, properties: StoredProperties) -> None:
    """Say where a property holds our scores of another measure, or of another network."""
    owned = {
        name: (label, existing.ownership)
        for label, by_name in properties.items()
        for name, existing in by_name.items()
        if existing.ownership
    }
    for name, (label, ownership) in owned.items():
        if ownership.spec not in (None, details.specs.get(name)):
            warn(f"{name!r} held the scores of {ownership.spec}, which this run replaces.")
        elif ownership.spec is None and ownership.source is not None and name in details.specs:
            warn(f"{name!r} held values that were written from a table, which this run replaces.")
        before = (
            last_source(connection, label, name) if ownership.source is None else json.loads(ownership.source)
        )
        if before is None or details.source is None:
            continue
        if differing := network_differences(before, details.source):
            was = ", ".join(f"{field} {before.get(field)!r:.80}" for field in differing)
            warn(
                f"{name!r} held the scores of another network ({was}), which this run replaces. "
                "To keep both, give each its own name (in a spec, as=NAME)."
            )


def write_columns(
    run: Run,
    lease: Lease,
    nodes: StoredNodes,
    columns: Mapping[str, NodeValues],
    fingerprint: str | None = None,
    memory: ValueMemory | None = None,
    already_read: StoredProperties | None = None,
) -> None:
    """Write what differs, with the record of what is ours. The columns are by internal id, so no graph is needed."""
    counts = WriteCounts()
    with run.timing("write"):
        check_names(nodes, run.properties)
        for rounds_left in reversed(range(_ROUNDS)):
            first = rounds_left == _ROUNDS - 1
            found = already_read if first and already_read else read_on_nodes(nodes, run.properties, memory)
            properties = _replaceable(run, found, columns, memory)
            if first:
                warn_of_replacing(run.details, lease.connection, properties)
            wanted, kept = _within_tolerance(columns, properties, run.details)
            run.note_tally(replace(run.details.tally, values_kept=kept))
            write = ScoreWrite(nodes, wanted, properties, run.details, fingerprint, strict=rounds_left > 0)
            try:
                if run.settings.write_mode == "atomic":
                    write.at_once(lease)
                else:
                    write.in_batches(lease, run.settings.batch_size)
                break
            except ValuesChangedError:
                note("Someone changed values that this run was about to replace. Reading them again.")
                if memory is not None:
                    memory.forget()
            finally:
                # Also after a failure: a commit whose answer was lost may yet turn out to have happened.
                counts.add(write.counts)
                run.note_tally(WriteTally(counts.written, counts.removed, len(counts.skipped), kept))
    run.note_commit()
    if memory is not None:
        write.remember_in(memory)


def _replaceable(
    run: Run, properties: StoredProperties, columns: Mapping[str, NodeValues], memory: ValueMemory | None
) -> StoredProperties:
    for label, existing in () if run.settings.overwrite else properties.items():
        check_ours(label, existing)
        for name, column in columns.items():
            existing[name] = narrow_to_replaceable(label, name, existing[name], column, memory)
    return properties


def _within_tolerance(
    columns: Mapping[str, NodeValues], properties: StoredProperties, details: RunDetails
) -> tuple[Mapping[str, NodeValues], int | None]:
    """Keep our stored values that are close to the new ones, and count them. It is they that go on our record."""
    if not (tolerance := details.settings.tolerance):
        return columns, None
    kept = dict(columns)
    for by_name in properties.values():
        for name, existing in by_name.items():
            if details.specs.get(name) != COMMUNITIES:
                ours = existing.column.where(existing.ours)
                kept[name] = with_close_values_kept(kept[name], ours, tolerance)
    return kept, sum(int((kept[name].values != new.values).sum()) for name, new in columns.items())


def index_scores(run: Run, lease: Lease, too_long: Sequence[str] = ()) -> None:
    """Index the properties, which is quicker after the first write than during it, and say what was done."""
    if run.settings.index:
        for name in too_long:
            warn(
                f"{name!r} gets no index: it has text of over {LONGEST_INDEXED_BYTES:,} bytes, too long for one."
            )
        with run.timing("index"):
            for label in run.labels:
                ensure_indexes(
                    lease.connection, label, [name for name in run.properties if name not in too_long]
                )
    if run.written:
        note(_describe(run.details.tally, run.properties))


def _describe(tally: WriteTally, properties: Sequence[str]) -> str:
    done = [f"Wrote {plural(tally.values_written, 'changed value')} of {', '.join(properties)}"]
    if tally.values_kept:
        done.append(f"kept {tally.values_kept:,} within the tolerance")
    if tally.values_removed:
        done.append(f"removed {plural(tally.values_removed, 'stale value')}")
    if tally.nodes_skipped:
        done.append(f"skipped {plural(tally.nodes_skipped, 'node')} deleted or changed meanwhile")
    return f"{'; '.join(done)}."
