"""Remove what graphinf wrote on a label: scores, their indexes, and the records of both and of runs."""

from functools import partial
from typing import Any

from graphinf.db.connection import Connection, with_smaller_way
from graphinf.db.engines.projections import drop_orphans
from graphinf.db.errors import TooLargeError
from graphinf.db.runs.lease import Lease
from graphinf.db.runs.records import delete_runs, run_summary
from graphinf.db.schema import require_label
from graphinf.db.scores.changes import Changes
from graphinf.db.scores.indexes import drop_indexes, our_indexes
from graphinf.db.scores.ownership import delete_ownerships, mark_incomplete, read_ownerships, scores_of
from graphinf.db.scores.stored import find_off_label, read_stored_properties
from graphinf.enrichment.run import Run
from graphinf.enrichment.settings import Settings
from graphinf.runtime import plural, progress_bar, warn


def find_traces(connection: Connection, label: str) -> dict[str, Any]:
    """Return what `clean` would remove: `properties`, `indexes` and the number of `runs`."""
    names = scores_of(connection, label)
    read_ownerships(connection, label, names)  # Refuses a newer format before anything is removed.
    run_count = run_summary(connection, label)[0]
    if not (names or run_count):
        require_label(connection, label)
    indexes = our_indexes(connection, label, names)
    return {"label": label, "properties": names, "indexes": indexes, "runs": run_count}


def clean(connection: Connection, label: str) -> dict[str, Any]:
    """Remove the traces, and return them with the number of `values`. The ownerships go last, so a rerun finishes."""
    found: dict[str, Any] = find_traces(connection, label) | {"values": 0}
    claimed = sorted({*found["properties"], *run_summary(connection, label)[1]})
    run = Run(label, claimed, Settings())
    with run.supervised(connection, recorded=False) as lease:
        for attempt in run.attempts(run.settings.retries):
            with attempt:
                run.take(lease)
                # Looked up again: a run that held the lease may have added some.
                names = [name for name in find_traces(connection, label)["properties"] if name in claimed]
                indexes = sorted({*found["indexes"], *our_indexes(connection, label, names)})
                found.update(properties=names, indexes=drop_indexes(connection, indexes))
                drop_orphans(connection)
                found["values"] += _remove_values(lease, names, run.settings.batch_size)
                lease.commit(partial(delete_ownerships, label=label, names=names))
                delete_runs(connection, label)
    return found


def _remove_values(lease: Lease, names: list[str], batch_size: int) -> int:
    properties = read_stored_properties(lease.connection, lease.label, names)
    ours = {name: each.column.where(each.ours & (not each.taken_over)) for name, each in properties.items()}
    for name, existing in properties.items():
        if left := len(existing.column.ids) - len(ours[name].ids):
            warn(f"Left {plural(left, 'value')} of {name!r} that graphinf did not write.")
    off_label = {
        name: find_off_label(lease.connection, lease.label, each) for name, each in properties.items()
    }
    changes = Changes(lease.label, fresh={}, stale=ours, off_label=off_label)
    parts = [part for part, _ in changes.batches(batch_size)]
    with progress_bar("Removing scores", None):
        try:
            with with_smaller_way():
                return lease.commit(lambda tx: sum(part.apply(tx).removed for part in parts))
        except TooLargeError:
            lease.commit(lambda tx: mark_incomplete(tx, lease.label, names))
            return sum(lease.commit(part.apply).removed for part, _ in changes.batches(batch_size // 10))
