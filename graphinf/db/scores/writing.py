"""Write values as node properties, under a lease: in one transaction, or in batches."""

from collections.abc import Generator, Mapping, Sequence
from contextlib import closing
from itertools import chain, product

import neo4j
import numpy as np
import pandas as pd

from graphinf.db.errors import TooLargeError
from graphinf.db.load_record import loaded_networks
from graphinf.db.read.nodes import StoredNodes
from graphinf.db.runs.lease import Lease
from graphinf.db.schema import share_nodes
from graphinf.db.scores.changes import Changes, WriteCounts, changed_values
from graphinf.db.scores.claim import Claim
from graphinf.db.scores.ownership import labels_by_score, save_ownerships
from graphinf.db.scores.stored import NodeValues, StoredProperties, StoredProperty, find_off_label
from graphinf.db.source import KeyedLabel
from graphinf.runtime import InputError, checkpoint, option, plural, progress_bar, warn

_NODES_PER_STATEMENT = 25_000
_RENAME = "Choose another name (in a spec, as=NAME)"


def check_names(nodes: StoredNodes, names: Sequence[str]) -> None:
    """Refuse what not even `overwrite` allows: the key, and another label's score on the same nodes."""
    connection = nodes.connection
    labels_of = labels_by_score(connection)
    for (label, key), name in product(nodes.source.keyed_labels, names):
        if name in (key, *(each.key for each in loaded_networks(connection, label))):
            raise InputError(f"{name!r} is the key of {label}, and is never overwritten. {_RENAME}.")
        for other in labels_of.get(name, []):
            if other not in nodes.source.labels and share_nodes(connection, label, other):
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
    """New values for some properties, set against what those hold now. Each label keeps its own record of them."""

    def __init__(
        self,
        nodes: StoredNodes,
        columns: Mapping[str, NodeValues],
        properties: StoredProperties,
        specs: Mapping[str, str],
        fingerprint: str | None,
    ) -> None:
        self._nodes = nodes
        self._changes: list[Changes] = []
        self._claims: list[Claim] = []
        written_before = np.empty(0, np.int64)
        for label, key in nodes.source.keyed_labels:
            keys = nodes.keys[label]
            existing = properties[label]
            own = {
                name: column.where(pd.Index(column.ids).isin(keys.index)) for name, column in columns.items()
            }
            fresh = {name: changed_values(new, existing[name].column) for name, new in own.items()}
            self._changes.append(
                Changes(
                    label,
                    {name: new.where(~np.isin(new.ids, written_before)) for name, new in fresh.items()},
                    {name: existing[name].column.outside(new) for name, new in columns.items()},
                    {
                        name: find_off_label(nodes.connection, label, existing[name]).outside(new)
                        for name, new in columns.items()
                    },
                    key,
                    keys,
                )
            )
            self._claims.append(Claim(KeyedLabel(label, key), keys, own, existing, specs, fingerprint))
            written_before = np.r_[written_before, keys.index]
        self.counts = WriteCounts()

    def _batches(self, size: int) -> Generator[Changes]:
        with progress_bar("Writing scores", sum(len(each.node_ids()) for each in self._changes)) as advance:
            for batch, count in chain.from_iterable(each.batches(size) for each in self._changes):
                checkpoint()
                yield batch
                advance(count)

    def at_once(self, lease: Lease) -> None:
        """Write in one transaction."""

        def work(tx: neo4j.Transaction) -> None:
            self.counts = WriteCounts()
            with closing(self._batches(_NODES_PER_STATEMENT)) as batches:
                for batch in batches:
                    self.counts.add(batch.apply(tx))
            self._save_finished(tx, lease)
            self._nodes.confirm_ids(tx)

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
                self._nodes.confirm_ids(tx)
                return counts

            return lease.commit(work)

        def save_unfinished(tx: neo4j.Transaction) -> None:
            for claim in self._claims:
                save_ownerships(tx, claim.nodes.label, claim.unfinished(), lease.id)

        lease.commit(save_unfinished)
        try:
            with closing(self._batches(size)) as batches:
                for batch in batches:
                    self.counts.add(commit(batch))
        except TooLargeError as error:
            advice = f"Or run it again with a {option('batch_size')} under {size:,}."
            raise TooLargeError(f"The write is not complete. {error} {advice}", error.code) from None
        lease.commit(lambda tx: self._save_finished(tx, lease), last=True)

    def _save_finished(self, tx: neo4j.Transaction, lease: Lease) -> None:
        for claim in self._claims:
            save_ownerships(tx, claim.nodes.label, claim.finished(sorted(self.counts.skipped)), lease.id)
