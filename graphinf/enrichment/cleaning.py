"""Remove what graphinf wrote on a label: scores, their indexes, and the records of both and of runs."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import neo4j

from graphinf.db.connection import Connection, with_smaller_way
from graphinf.db.engines.projections import drop_orphans
from graphinf.db.errors import TooLargeError
from graphinf.db.runs.details import RunDetails
from graphinf.db.runs.lease import Lease
from graphinf.db.runs.records import delete_runs, run_summary
from graphinf.db.runs.run import Run
from graphinf.db.runs.settings import Settings
from graphinf.db.schema import require_label
from graphinf.db.scores.changes import Changes, lock_nodes
from graphinf.db.scores.indexes import drop_indexes, our_indexes
from graphinf.db.scores.ownership import delete_ownerships, mark_incomplete, read_fingerprints, scores_of
from graphinf.db.scores.stored import find_off_label, read_by_label, without_other_labels
from graphinf.runtime import plural, progress_bar, warn


def find_traces(connection: Connection, labels: Sequence[str]) -> dict[str, Any]:
    """Return what `clean` would remove: `properties`, `indexes` and the number of `runs`."""
    return _together(
        [_find_traces(connection, label) for label in labels], run_summary(connection, *labels)[0]
    )


def clean(connection: Connection, labels: Sequence[str]) -> dict[str, Any]:
    """Remove the traces, and return them with the number of `values`."""
    runs = run_summary(connection, *labels)[0]
    found = [_find_traces(connection, label) for label in labels]
    removed = [_clean_label(connection, each) for each in found]
    return _together(removed, runs) | {"values": sum(each["values"] for each in removed)}


def _together(traces: Sequence[dict[str, Any]], runs: int) -> dict[str, Any]:
    names = {
        kind: sorted({name for each in traces for name in each[kind]}) for kind in ("properties", "indexes")
    }
    return {"label": "|".join(each["label"] for each in traces), **names, "runs": runs}


def _find_traces(connection: Connection, label: str) -> dict[str, Any]:
    names = scores_of(connection, label)
    read_fingerprints(connection, label, names)  # Refuses a newer format before anything is removed.
    run_count = run_summary(connection, label)[0]
    if not (names or run_count):
        require_label(connection, label)
    indexes = our_indexes(connection, label, names)
    return {"label": label, "properties": names, "indexes": indexes, "runs": run_count}


def _clean_label(connection: Connection, traces: dict[str, Any]) -> dict[str, Any]:
    """The ownerships go last, so a rerun finishes."""
    label = traces["label"]
    found: dict[str, Any] = traces | {"values": 0}
    claimed = sorted({*found["properties"], *run_summary(connection, label)[1]})
    run = Run([label], claimed, RunDetails(Settings()))
    with run.supervised(connection, recorded=False) as lease:
        for attempt in run.attempts(run.settings.retries):
            with attempt:
                run.take(lease)
                # Looked up again: a run that held the lease may have added some.
                names = [name for name in scores_of(connection, label) if name in claimed]
                indexes = sorted({*found["indexes"], *our_indexes(connection, label, names)})
                found.update(properties=names, indexes=drop_indexes(connection, indexes))
                drop_orphans(connection)
                found["values"] += _remove_values(lease, label, names, run.settings.batch_size)
                lease.commit(partial(delete_ownerships, label=label, names=names))
                delete_runs(connection, label)
    return found


def _remove_values(lease: Lease, label: str, names: list[str], batch_size: int) -> int:
    properties = read_by_label(lease.connection, [label], names)[label]
    ours = {name: each.column.where(each.ours & (not each.taken_over)) for name, each in properties.items()}
    for name, existing in properties.items():
        if left := len(existing.column.ids) - len(ours[name].ids):
            warn(f"Left {plural(left, 'value')} of {name!r} that graphinf did not write.")
    off_label = find_off_label(lease.connection, label, properties)
    stale = {
        name: without_other_labels(lease.connection, label, name, each).merged(off_label[name])
        for name, each in ours.items()
    }
    changes = Changes(label, fresh={}, stale=stale)

    def remove(parts: list[Changes], tx: neo4j.Transaction) -> int:
        for part in parts:
            lock_nodes(tx, part.node_ids())
        return sum(part.apply(tx).removed for part in parts)

    with progress_bar("Removing scores", None):
        try:
            with with_smaller_way():
                return lease.commit(partial(remove, [part for part, _ in changes.batches(batch_size)]))
        except TooLargeError:
            lease.commit(lambda tx: mark_incomplete(tx, label, names))
            return sum(lease.commit(partial(remove, [part])) for part, _ in changes.batches(batch_size // 10))
