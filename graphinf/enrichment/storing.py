"""Store a table of values on a network's nodes: the last step of `enrich`, and all of `write`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from graphinf.db.read.graph import StoredGraph
from graphinf.db.runs.lease import Lease
from graphinf.db.runs.records import RunRecord
from graphinf.db.scores.indexes import ensure_indexes
from graphinf.db.scores.stored import NodeValues, read_stored_properties
from graphinf.db.scores.writing import ScoreWrite, check_names, check_ours, narrow_to_replaceable
from graphinf.enrichment.run import Run
from graphinf.enrichment.settings import Settings
from graphinf.runtime import InputError, note, plural, warn

_STORED_AS: dict[str, Any] = {
    "boolean": np.bool_,
    "integer": np.int64,
    "floating": np.float64,
    "mixed-integer-float": np.float64,
    "string": object,
    "empty": np.float64,
}


def store_values(stored: StoredGraph, values: pd.DataFrame, **settings: bool) -> RunRecord:
    """Store each column as a node property, in a run of its own. Nodes that it lacks, or has as null, lose it."""
    columns = columns_of(stored, values)
    run = Run(stored.source.label, list(columns), Settings.checked(**settings))
    run.describe(stored)
    with run.supervised(stored.connection) as lease:
        for attempt in run.attempts(run.settings.retries):
            with attempt:
                run.take(lease)
                if not run.written:
                    write_columns(run, lease, stored, columns)
                index_scores(run, lease)
    return run.record


def columns_of(stored: StoredGraph, values: pd.DataFrame) -> dict[str, NodeValues]:
    """Check a table that is indexed by node id, and return its values by internal id, without nulls."""
    if not len(values.columns) or values.columns.has_duplicates:
        raise InputError("The values need at least one column, and a different name for each.")
    positions = stored.graph.locate(values.index)
    if (positions < 0).any():
        stored.graph.positions(values.index[positions < 0])
    if (twice := pd.Index(positions).duplicated()).any():
        raise InputError(f"The values name the node {str(values.index[twice][0])!r} twice.")
    by_id = values.set_axis(stored.internal_ids[positions]).sort_index()
    return {name: _column(name, by_id[name].dropna()) for name in values.columns}


def _column(name: str, values: "pd.Series[Any]") -> NodeValues:
    if isinstance(values.dtype, pd.CategoricalDtype):
        values = values.astype(object)
    kind = pd.api.types.infer_dtype(values)
    if kind not in _STORED_AS:
        raise InputError(f"{name!r} must hold numbers, booleans or text, of one kind, but is {kind}.")
    if kind == "integer" and len(values) and not -(2**63) <= values.min() <= values.max() < 2**63:
        raise InputError(f"{name!r} has an integer beyond the 64 bits that Neo4j stores.")
    return NodeValues(values.index.to_numpy(np.int64), values.to_numpy(_STORED_AS[kind]))


def write_columns(
    run: Run,
    lease: Lease,
    stored: StoredGraph,
    columns: Mapping[str, NodeValues],
    fingerprint: str | None = None,
) -> None:
    settings, specs = run.settings, run.described.get("measures", {})
    with run.timing("write"):
        check_names(stored, run.properties)
        properties = read_stored_properties(stored.connection, run.label, run.properties)
        if not settings.overwrite:
            check_ours(run.label, properties)
            properties = {
                name: narrow_to_replaceable(run.label, name, properties[name], columns[name])
                for name in columns
            }
        for name, existing in properties.items():
            spec = specs.get(name)
            if existing.ownership and existing.ownership.spec not in (None, spec):
                warn(f"{name!r} held the scores of {existing.ownership.spec}, which this run replaces.")
        write = ScoreWrite(stored, columns, properties, specs, fingerprint)
        try:
            if settings.mode == "atomic":
                write.at_once(lease)
            else:
                write.in_batches(lease, settings.batch_size)
        finally:
            # Also after a failure: a commit whose answer was lost may yet turn out to have happened.
            run.counts |= {
                "values_written": write.counts.written,
                "values_removed": write.counts.removed,
                "nodes_skipped": len(write.counts.skipped),
            }
    run.written = True


def index_scores(run: Run, lease: Lease) -> None:
    """Index the properties, which is quicker after the first write than during it, and say what was done."""
    if run.settings.index:
        with run.timing("index"):
            ensure_indexes(lease.connection, run.label, run.properties)
    if run.written:
        counts = run.counts
        done = [f"Wrote {plural(counts['values_written'], 'changed value')} of {', '.join(run.properties)}"]
        if counts["values_removed"]:
            done.append(f"removed {plural(counts['values_removed'], 'stale value')}")
        if counts["nodes_skipped"]:
            done.append(f"skipped {plural(counts['nodes_skipped'], 'node')} deleted or changed meanwhile")
        note(f"{'; '.join(done)}.")
