"""Write values as node properties, under a lease: in one transaction, or in batches."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import neo4j
import numpy as np
import pandas as pd

from graphinf.errors import InputError
from graphinf.notes import counted, note, warn
from graphinf.parallel import checkpoint
from graphinf.progress import progress
from graphinf.store.changes import Changes, Tally, differing
from graphinf.store.connection import ServerMemoryError
from graphinf.store.lease import Lease, share_nodes
from graphinf.store.ledger import Ledger, text_marks, value_marks
from graphinf.store.networks import loaded_networks
from graphinf.store.ownership import Claim, owners, save_claims
from graphinf.store.reading import StoredGraph
from graphinf.store.survey import Column, Holding, strays

_NODES_PER_STATEMENT = 25_000
_RENAME = "Choose another name (in a spec, as=NAME)"


def check_names(stored: StoredGraph, names: Sequence[str]) -> None:
    """Refuse what not even `overwrite` allows: the key, and another label's score on the same nodes."""
    connection, label = stored.connection, stored.selection.label
    loaded, labels_of = loaded_networks(connection, label), owners(connection)
    for name in names:
        if name in (stored.selection.key, *(each.key for each in loaded)):
            raise InputError(f"{name!r} is the key of {label}, and is never overwritten. {_RENAME}.")
        for other in labels_of.get(name, []):
            if other != label and share_nodes(connection, label, other):
                raise InputError(
                    f"{name!r} holds the scores of {other}, and some nodes are both {label} and {other}. "
                    f"{_RENAME}, or clean {other} first."
                )


def check_ours(label: str, holdings: Mapping[str, Holding]) -> None:
    for name, holding in holdings.items():
        if holding.foreign:
            nodes = counted(len(holding.column.ids), f"{label} node")
            whose = "most of which are no longer what graphinf wrote" if holding.claim else None
            raise InputError(
                f"{name!r} already has values on {nodes}, {whose or 'which graphinf did not write'}. "
                f"{_RENAME}, or replace them with --overwrite."
            )


def replaceable(label: str, name: str, holding: Holding, scored: Column) -> Holding:
    """Narrow a property of ours to what a write may touch: our values, and any on the nodes that it scores."""
    keep = holding.ours | np.isin(holding.column.ids, scored.ids)
    if replaced := int((keep & ~holding.ours).sum()):
        note(f"Replacing {counted(replaced, 'value')} of {name!r} that changed since graphinf wrote it.")
    if left := int((~keep).sum()):
        warn(f"Left {name!r} on {counted(left, f'other {label} node')}: graphinf did not write it there.")
    return holding.where(keep)


class Write:
    """New values for some properties, set against what those hold now."""

    def __init__(
        self,
        stored: StoredGraph,
        columns: Mapping[str, Column],
        holdings: Mapping[str, Holding],
        specs: Mapping[str, str],
        fingerprint: str | None,
    ) -> None:
        self._stored = stored
        self._label, self._key = stored.selection.label, stored.selection.key
        self._columns = columns
        self._holdings = holdings
        self._specs = specs
        self._fingerprint = fingerprint
        self._changes = Changes(
            self._label,
            {name: differing(new, holdings[name].column) for name, new in columns.items()},
            {name: _outside(holdings[name].column, new) for name, new in columns.items()},
            {name: strays(stored.connection, self._label, holdings[name]) for name in columns},
            self._key,
            pd.Series(stored.graph.ids, stored.internal_ids),
        )
        self.tally = Tally()

    def at_once(self, lease: Lease, confirm: Callable[[], None]) -> None:
        """Write in one transaction. `confirm` may veto the commit by raising."""

        def work(tx: neo4j.Transaction) -> None:
            self.tally = Tally()
            with progress("Writing scores", len(self._changes.node_ids())) as advance:
                for batch, size in self._changes.batches(_NODES_PER_STATEMENT):
                    checkpoint()
                    self.tally.add(batch.apply(tx))
                    advance(size)
            self._claim_finished(tx, lease)
            confirm()

        try:
            lease.commit(work, last=True)
        except ServerMemoryError as error:
            raise ServerMemoryError(
                "The write does not fit in one transaction, so nothing was written. "
                "Give Neo4j a larger heap, or say --write-mode batched.",
                error.code,
            ) from None

    def in_batches(self, lease: Lease, confirm: Callable[[], None], size: int) -> None:
        """Claim the properties as incomplete, commit `size` nodes at a time, then mark them complete."""

        def commit(batch: Changes) -> Tally:
            def work(tx: neo4j.Transaction) -> Tally:
                tally = batch.apply(tx)
                confirm()
                return tally

            return lease.commit(work)

        unfinished = [self._unfinished_claim(name) for name in self._columns]
        lease.commit(lambda tx: save_claims(tx, self._label, unfinished, lease.run_id))
        try:
            with progress("Writing scores", len(self._changes.node_ids())) as advance:
                for batch, count in self._changes.batches(size):
                    self.tally.add(commit(batch))
                    advance(count)
        except ServerMemoryError as error:
            raise ServerMemoryError(
                f"A batch of {size:,} nodes does not fit in a transaction. "
                "Run it again with a smaller --batch-size to complete the write.",
                error.code,
            ) from None
        lease.commit(lambda tx: self._claim_finished(tx, lease), last=True)

    @cached_property
    def _key_marks(self) -> "pd.Series[int]":
        ids = self._stored.graph.ids
        marks = text_marks(ids.tolist()) if self._key else np.zeros(len(ids), np.uint64)
        return pd.Series(marks, self._stored.internal_ids)

    def _ledger(self, column: Column) -> Ledger:
        key_marks = self._key_marks.reindex(column.ids, fill_value=0).to_numpy(np.uint64)
        return Ledger(column.ids, (value_marks(column.values) ^ key_marks).astype(np.uint64))

    def _claim(self, name: str) -> Claim:
        ledger = self._ledger(self._columns[name])
        return Claim(name, self._key, ledger, self._specs.get(name), self._fingerprint)

    def _unfinished_claim(self, name: str) -> Claim:
        """Until the last batch, a node's value is ours whether it is the old or the new."""
        claim, holding = self._claim(name), self._holdings[name]
        old = self._ledger(holding.column)
        if holding.claim:
            old = old.joined(holding.claim.ledger.where(~holding.claim.ledger.holds(old.ids, old.marks)))
        ledger = claim.ledger.joined(old.where(~claim.ledger.holds(old.ids, old.marks)))
        return replace(claim, ledger=ledger, complete=False)

    def _claim_finished(self, tx: neo4j.Transaction, lease: Lease) -> None:
        claims = [self._claim(name) for name in self._columns]
        if skipped := sorted(self.tally.skipped):
            # One that lost the label just now still has its old value, which the next run must recognise.
            for i, claim in enumerate(claims):
                old = self._ledger(self._holdings[claim.property].column)
                ledger = claim.ledger.where(~np.isin(claim.ledger.ids, skipped))
                ledger = ledger.joined(old.where(np.isin(old.ids, skipped)))
                claims[i] = replace(claim, ledger=ledger, fingerprint=None)
        save_claims(tx, self._label, claims, lease.run_id)


def _outside(old: Column, new: Column) -> Column:
    return old.where(~np.isin(old.ids, new.ids))
