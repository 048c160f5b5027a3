"""Write values as node properties, under a lease: in one transaction, or in batches."""

from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from contextlib import closing
from functools import partial
from itertools import chain, product
from typing import TypeAlias

import neo4j
import numpy as np
import pandas as pd

from graphinf.db.errors import TooLargeError
from graphinf.db.load_record import loaded_networks
from graphinf.db.read.nodes import StoredNodes
from graphinf.db.runs.details import RunDetails
from graphinf.db.runs.lease import Lease
from graphinf.db.schema import share_nodes
from graphinf.db.scores.changes import Changes, ValuesChangedError, WriteCounts, changed_values, lock_nodes
from graphinf.db.scores.claim import Claim
from graphinf.db.scores.ledger_parts import LedgerPart
from graphinf.db.scores.node_values import NodeValues
from graphinf.db.scores.ownership import Ownership, labels_by_score, save_ownership
from graphinf.db.scores.partitions import USUAL_FOR_COMMUNITIES
from graphinf.db.scores.stored import StoredProperties, StoredProperty, find_off_label
from graphinf.db.scores.value_memory import ValueMemory
from graphinf.db.source import KeyedLabel
from graphinf.runtime import InputError, checkpoint, option, option_name, plural, progress_bar, spans, warn

_NODES_PER_STATEMENT = 25_000

# The ledgers as they are stored, by label and property.
_Parts: TypeAlias = Mapping[tuple[str, str], Sequence[LedgerPart]]


def _rename(name: str) -> str:
    other = f"; for communities, {option_name('community_property')}" if name == USUAL_FOR_COMMUNITIES else ""
    return f"Choose another name (in a spec, as=NAME{other})"


def check_names(nodes: StoredNodes, names: Sequence[str]) -> None:
    """Refuse what not even `overwrite` allows: the key, and another label's score on the same nodes."""
    connection = nodes.connection
    labels_of = labels_by_score(connection)
    for (label, key), name in product(nodes.source.keyed_labels, names):
        if name in (key, *(each.key for each in loaded_networks(connection, label))):
            raise InputError(f"{name!r} is the key of {label}, and is never overwritten. {_rename(name)}.")
        for other in labels_of.get(name, []):
            if other not in nodes.source.labels and share_nodes(connection, label, other):
                raise InputError(
                    f"{name!r} holds the scores of {other}, and some nodes are both {label} and {other}. "
                    f"{_rename(name)}, or clean {other} first."
                )


def check_ours(label: str, properties: Mapping[str, StoredProperty]) -> None:
    for name, existing in properties.items():
        if existing.foreign:
            nodes = plural(len(existing.column.ids), f"{label} node")
            whose = "most of which are no longer what graphinf wrote" if existing.ownership else None
            raise InputError(
                f"{name!r} already has values on {nodes}, {whose or 'which graphinf did not write'}. "
                f"{_rename(name)}, or replace them with {option('overwrite', True)}."
            )


def narrow_to_replaceable(
    label: str, name: str, existing: StoredProperty, scored: NodeValues, memory: ValueMemory | None
) -> StoredProperty:
    """Narrow a property of ours to what a write may touch: our values, and any on the nodes that it scores."""
    keep = existing.ours | np.isin(existing.column.ids, scored.ids)
    if replaced := int((keep & ~existing.ours).sum()):
        # A job that runs every few seconds would never see most values changed at once.
        ids = existing.column.ids[keep & ~existing.ours]
        in_all = replaced if memory is None else memory.count_replaced(label, name, ids)
        if 2 * in_all > len(keep):
            raise InputError(
                f"Since this job began, someone else has written {name!r} on most {label} nodes. "
                f"{_rename(name)}, or replace their values with {option('overwrite', True)}."
            )
        so_far = f" That makes {in_all:,} since this job began." if in_all > replaced else ""
        warn(
            f"Replacing {plural(replaced, 'value')} of {name!r} that changed since graphinf wrote it.{so_far}"
        )
    if left := int((~keep).sum()):
        warn(f"Left {name!r} on {plural(left, f'other {label} node')}: graphinf did not write it there.")
    return existing.where(keep)


class ScoreWrite:
    """New values for some properties, set against what those hold now. Each label keeps its own record of them.

    With `strict`, a value that is no longer what was read raises `ValuesChangedError`; else its node is skipped.
    """

    def __init__(
        self,
        nodes: StoredNodes,
        columns: Mapping[str, NodeValues],
        properties: StoredProperties,
        details: RunDetails,
        fingerprint: str | None,
        strict: bool,
    ) -> None:
        self._nodes = nodes
        self._strict = strict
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
            off_label = find_off_label(nodes.connection, label, existing)
            self._changes.append(
                Changes(
                    label,
                    {name: new.where(~np.isin(new.ids, written_before)) for name, new in fresh.items()},
                    {
                        name: existing[name].column.merged(off_label[name]).outside(new)
                        for name, new in columns.items()
                    },
                    key,
                    keys,
                    {name: each.column for name, each in existing.items()},
                )
            )
            self._claims.append(
                Claim(
                    KeyedLabel(label, key), keys, own, existing, details.specs, fingerprint, details.network
                )
            )
            written_before = np.r_[written_before, keys.index]
        self._parts: _Parts = {
            (label, name): each.ownership.parts
            for label, existing in properties.items()
            for name, each in existing.items()
            if each.ownership
        }
        self.counts = WriteCounts()

    def _batches(self, size: int) -> Generator[Changes]:
        with progress_bar("Writing scores", sum(len(each.node_ids()) for each in self._changes)) as advance:
            for batch, count in chain.from_iterable(each.batches(size) for each in self._changes):
                checkpoint()
                yield batch
                advance(count)

    def _lock(self, tx: neo4j.Transaction, changes: Sequence[Changes]) -> None:
        """Take every lock first. A deadlock can arise only while we take them, and Neo4j too goes by id."""
        ids = np.sort(pd.unique(np.concatenate([each.node_ids() for each in changes])))
        for start, stop in spans(len(ids), _NODES_PER_STATEMENT):
            checkpoint()
            lock_nodes(tx, ids[start:stop])

    def at_once(self, lease: Lease) -> None:
        """Write in one transaction."""

        def work(tx: neo4j.Transaction) -> None:
            self.counts = WriteCounts()
            # The records come first, so that the nodes are not locked meanwhile.
            parts = self._save(tx, lease, lambda claim: claim.finished([]), self._parts)
            self._lock(tx, self._changes)
            with closing(self._batches(_NODES_PER_STATEMENT)) as batches:
                for batch in batches:
                    self.counts.add(batch.apply(tx, strict=self._strict))
            if self.counts.skipped:
                self._save(tx, lease, self._finished, parts)
            self._nodes.confirm_ids(tx)

        try:
            lease.commit(work, last=True)
        except ValuesChangedError:
            self.counts = WriteCounts()
            raise
        except TooLargeError as error:
            advice = f"Or write in many transactions, with {option('write_mode', 'batched')}."
            raise TooLargeError(f"Nothing was written. {error} {advice}", error.code) from None

    def in_batches(self, lease: Lease, size: int) -> None:
        """Commit `size` nodes at a time. The first batch records the properties as incomplete."""

        def work(batch: Changes, first: bool, tx: neo4j.Transaction) -> tuple[WriteCounts, _Parts]:
            parts = self._save(tx, lease, Claim.unfinished, self._parts) if first else self._parts
            self._lock(tx, [batch])
            counts = batch.apply(tx, strict=self._strict)
            self._nodes.confirm_ids(tx)
            return counts, parts

        try:
            with closing(self._batches(size)) as batches:
                for number, batch in enumerate(batches):
                    counts, self._parts = lease.commit(partial(work, batch, number == 0))
                    self.counts.add(counts)
        except TooLargeError as error:
            advice = f"Or run it again with a {option('batch_size')} under {size:,}."
            raise TooLargeError(f"The write is not complete. {error} {advice}", error.code) from None
        lease.commit(lambda tx: self._save(tx, lease, self._finished, self._parts), last=True)

    def remember_in(self, memory: ValueMemory) -> None:
        for claim in self._claims:
            for name, column in claim.columns.items():
                memory.remember(claim.nodes.label, name, column)

    def _finished(self, claim: Claim) -> Iterable[Ownership]:
        return claim.finished(sorted(self.counts.skipped))

    def _save(
        self, tx: neo4j.Transaction, lease: Lease, of: Callable[[Claim], Iterable[Ownership]], parts: _Parts
    ) -> _Parts:
        saved = {}
        for claim in self._claims:
            for ownership in of(claim):
                label = claim.nodes.label
                place = label, ownership.property
                saved[place] = save_ownership(tx, label, ownership, parts.get(place, ()), lease.id)
        return saved
