"""Write values as node properties, under a lease: in one transaction, or in batches."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import neo4j
import numpy as np
import pandas as pd

from graphinf.db.errors import TooLargeError
from graphinf.db.load_record import loaded_networks
from graphinf.db.read.graph import StoredGraph
from graphinf.db.runs.lease import Lease
from graphinf.db.schema import share_nodes
from graphinf.db.scores.changes import Changes, WriteCounts, changed_values
from graphinf.db.scores.ledger import Ledger, text_checksums, value_checksums
from graphinf.db.scores.ownership import Ownership, labels_by_score, save_ownerships
from graphinf.db.scores.stored import NodeValues, StoredProperty, find_off_label
from graphinf.runtime import InputError, checkpoint, option, plural, progress_bar, warn

_NODES_PER_STATEMENT = 25_000
_RENAME = "Choose another name (in a spec, as=NAME)"


def check_names(stored: StoredGraph, names: Sequence[str]) -> None:
    """Refuse what not even `overwrite` allows: the key, and another label's score on the same nodes."""
    connection, label = stored.connection, stored.source.label
    loaded, labels_of = loaded_networks(connection, label), labels_by_score(connection)
    for name in names:
        if name in (stored.source.key, *(each.key for each in loaded)):
            raise InputError(f"{name!r} is the key of {label}, and is never overwritten. {_RENAME}.")
        for other in labels_of.get(name, []):
            if other != label and share_nodes(connection, label, other):
                raise InputError(
                    f"{name!r} holds the scores of {other}, and some nodes are both {label} and {other}. "
                    f"{_RENAME}, or clean {other} first."
                )


def check_ours(label: str, properties: Mapping[str, StoredProperty]) -> None:
    for name, existing in properties.items():
        if existing.foreign:
            nodes = plural(len(existing.column.ids), f"{label} node")
            whose = "most of which are no longer what graphinf wrote" if existing.ownership else None
            raise InputError(
                f"{name!r} already has values on {nodes}, {whose or 'which graphinf did not write'}. "
                f"{_RENAME}, or replace them with {option('overwrite', True)}."
            )


def narrow_to_replaceable(
    label: str, name: str, existing: StoredProperty, scored: NodeValues
) -> StoredProperty:
    """Narrow a property of ours to what a write may touch: our values, and any on the nodes that it scores."""
    keep = existing.ours | np.isin(existing.column.ids, scored.ids)
    if replaced := int((keep & ~existing.ours).sum()):
        warn(f"Replacing {plural(replaced, 'value')} of {name!r} that changed since graphinf wrote it.")
    if left := int((~keep).sum()):
        warn(f"Left {name!r} on {plural(left, f'other {label} node')}: graphinf did not write it there.")
    return existing.where(keep)


class ScoreWrite:
    """New values for some properties, set against what those hold now."""

    def __init__(
        self,
        stored: StoredGraph,
        columns: Mapping[str, NodeValues],
        properties: Mapping[str, StoredProperty],
        specs: Mapping[str, str],
        fingerprint: str | None,
    ) -> None:
        self._stored = stored
        self._label, self._key = stored.source.label, stored.source.key
        self._columns = columns
        self._existing = properties
        self._specs = specs
        self._fingerprint = fingerprint
        self._changes = Changes(
            self._label,
            {name: changed_values(new, properties[name].column) for name, new in columns.items()},
            {name: properties[name].column.outside(new) for name, new in columns.items()},
            {name: find_off_label(stored.connection, self._label, properties[name]) for name in columns},
            self._key,
            pd.Series(stored.graph.ids, stored.internal_ids),
        )
        self.counts = WriteCounts()

    def at_once(self, lease: Lease) -> None:
        """Write in one transaction."""

        def work(tx: neo4j.Transaction) -> None:
            self.counts = WriteCounts()
            with progress_bar("Writing scores", len(self._changes.node_ids())) as advance:
                for batch, size in self._changes.batches(_NODES_PER_STATEMENT):
                    checkpoint()
                    self.counts.add(batch.apply(tx))
                    advance(size)
            self._save_finished(tx, lease)
            self._stored.confirm_ids(tx)

        try:
            lease.commit(work, last=True)
        except TooLargeError as error:
            advice = f"Or write in many transactions, with {option('write_mode', 'batched')}."
            raise TooLargeError(f"Nothing was written. {error} {advice}", error.code) from None

    def in_batches(self, lease: Lease, size: int) -> None:
        """Record the properties as incomplete, commit `size` nodes at a time, then mark them complete."""

        def commit(batch: Changes) -> WriteCounts:
            def work(tx: neo4j.Transaction) -> WriteCounts:
                counts = batch.apply(tx)
                self._stored.confirm_ids(tx)
                return counts

            return lease.commit(work)

        unfinished = [self._unfinished_ownership(name) for name in self._columns]
        lease.commit(lambda tx: save_ownerships(tx, self._label, unfinished, lease.id))
        try:
            with progress_bar("Writing scores", len(self._changes.node_ids())) as advance:
                for batch, count in self._changes.batches(size):
                    self.counts.add(commit(batch))
                    advance(count)
        except TooLargeError as error:
            advice = f"Or run it again with a {option('batch_size')} under {size:,}."
            raise TooLargeError(f"The write is not complete. {error} {advice}", error.code) from None
        lease.commit(lambda tx: self._save_finished(tx, lease), last=True)

    @cached_property
    def _key_checksums(self) -> "pd.Series[int]":
        ids = self._stored.graph.ids
        checksums = text_checksums(ids.tolist()) if self._key else np.zeros(len(ids), np.uint64)
        return pd.Series(checksums, self._stored.internal_ids)

    def _ledger(self, column: NodeValues) -> Ledger:
        key_checksums = self._key_checksums.reindex(column.ids, fill_value=0).to_numpy(np.uint64)
        return Ledger(column.ids, (value_checksums(column.values) ^ key_checksums).astype(np.uint64))

    def _ownership(self, name: str) -> Ownership:
        ledger = self._ledger(self._columns[name])
        return Ownership(name, self._key, ledger, self._specs.get(name), self._fingerprint)

    def _unfinished_ownership(self, name: str) -> Ownership:
        """Until the last batch, a node's value is ours whether it is the old or the new."""
        ownership, existing = self._ownership(name), self._existing[name]
        old = self._ledger(existing.column)
        if existing.ownership:
            old = old.union(existing.ownership.ledger)
        return replace(ownership, ledger=ownership.ledger.union(old), complete=False)

    def _save_finished(self, tx: neo4j.Transaction, lease: Lease) -> None:
        ownerships = [self._ownership(name) for name in self._columns]
        if skipped := sorted(self.counts.skipped):
            # One that lost the label just now still has its old value, which the next run must recognise.
            for i, ownership in enumerate(ownerships):
                old = self._ledger(self._existing[ownership.property].column)
                ledger = ownership.ledger.where(~np.isin(ownership.ledger.ids, skipped))
                ledger = ledger.union(old.where(np.isin(old.ids, skipped)))
                ownerships[i] = replace(ownership, ledger=ledger, fingerprint=None)
        save_ownerships(tx, self._label, ownerships, lease.id)
