"""Store a table of values on a network's nodes: the last step of `enrich`, and all of `write`."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from graphinf.db.connection import Connection
from graphinf.db.read.graph import StoredGraph, read_graph
from graphinf.db.read.id_hold import IdHold
from graphinf.db.runs.lease import Lease
from graphinf.db.runs.records import RunRecord
from graphinf.db.scores.indexes import ensure_indexes
from graphinf.db.scores.stored import NodeValues, read_stored_properties
from graphinf.db.scores.writing import Write, check_names, check_ours, narrow_to_replaceable
from graphinf.db.source import DatabaseSource
from graphinf.enrichment.run import Run
from graphinf.enrichment.settings import Settings
from graphinf.runtime.errors import InputError
from graphinf.runtime.notes import note, plural, warn

_STORED_AS: dict[str, Any] = {
    "boolean": np.bool_,
    "integer": np.int64,
    "floating": np.float64,
    "mixed-integer-float": np.float64,
    "string": object,
    "empty": np.float64,
}
_LONGEST_RECORDED_PARAMETER = 200


@contextmanager
def read_for_writing(
    connection: Connection, source: DatabaseSource, attributes: Sequence[str] = ()
) -> Iterator[tuple[StoredGraph, Callable[[], None]]]:
    """Yield the graph, and a check that its ids still name the nodes that were read."""
    with IdHold(connection) as hold:
        stored = read_graph(connection, source, attributes)
        if stored.source.key:
            hold.release()
        yield stored, hold.confirm


def store_values(
    stored: StoredGraph, confirm: Callable[[], None], values: pd.DataFrame, **settings: bool
) -> RunRecord:
    columns = columns_of(stored, values)
    run = Run(stored.source.label, list(columns), Settings.checked(**settings))
    describe(run, stored)

    def work(lease: Lease) -> str:
        if not run.written:
            write_columns(run, lease, stored, columns, confirm)
        finish(run, lease)
        return "succeeded"

    run.perform(stored.connection, work)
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
    confirm: Callable[[], None],
    specs: Mapping[str, str] | None = None,
    fingerprint: str | None = None,
) -> None:
    settings = run.settings
    with run.timing("write"):
        check_names(stored, run.properties)
        stored_properties = read_stored_properties(stored.connection, run.label, run.properties)
        if not settings.overwrite:
            check_ours(run.label, stored_properties)
            stored_properties = {
                name: narrow_to_replaceable(run.label, name, stored_properties[name], columns[name])
                for name in columns
            }
        for name, existing in stored_properties.items():
            spec = (specs or {}).get(name)
            if existing.ownership and existing.ownership.spec not in (None, spec):
                warn(f"{name!r} held the scores of {existing.ownership.spec}, which this run replaces.")
        write = Write(stored, columns, stored_properties, specs or {}, fingerprint)
        try:
            if settings.mode == "atomic":
                write.at_once(lease, confirm)
            else:
                write.in_batches(lease, confirm, settings.batch_size)
        finally:
            # Also after a failure: a commit whose answer was lost may yet turn out to have happened.
            run.counts |= {
                "values_written": write.counts.written,
                "values_removed": write.counts.removed,
                "nodes_skipped": len(write.counts.skipped),
            }
    run.written = True


def finish(run: Run, lease: Lease) -> None:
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


def describe(run: Run, stored: StoredGraph) -> None:
    """Put the network, as it was understood, on the run's record."""
    graph = stored.graph
    run.described["source"] = source_of(stored.source) | {"directed": graph.directed, "flow": graph.flow}
    run.counts |= {"nodes": graph.node_count, "edges": graph.edge_count}
    run.counts |= dict.fromkeys(["values_written", "values_removed", "nodes_skipped"], 0)


def source_of(source: DatabaseSource) -> dict[str, Any]:
    def recorded(value: Any) -> Any:
        text = json.dumps(value, default=str)
        if len(text) > _LONGEST_RECORDED_PARAMETER:
            return text[:_LONGEST_RECORDED_PARAMETER] + "…"
        return json.loads(text, parse_constant=str)

    given = {each.name: getattr(source, each.name) for each in fields(source)}
    return given | {"parameters": {name: recorded(value) for name, value in source.parameters.items()}}
