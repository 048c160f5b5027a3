"""The records of ownership that one write leaves on one label."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from graphinf.db.runs.details import NetworkRead
from graphinf.db.scores.ledger import Ledger, key_checksums, value_checksums
from graphinf.db.scores.node_values import NodeValues
from graphinf.db.scores.ownership import COMMUNITIES, Ownership
from graphinf.db.scores.stored import StoredProperty
from graphinf.db.source import KeyedLabel


@dataclass(frozen=True)
class Claim:
    """`keys` is by internal id. `columns` has the new values, and `existing` the old."""

    nodes: KeyedLabel
    keys: "pd.Series[Any]"
    columns: Mapping[str, NodeValues]
    existing: Mapping[str, StoredProperty]
    specs: Mapping[str, str]
    fingerprint: str | None
    network: NetworkRead | None = None

    def unfinished(self) -> Iterator[Ownership]:
        """Until the last batch, a node's value is ours whether it is the old or the new."""
        for name, existing in self.existing.items():
            ownership, old = self._ownership(name), self._ledger(existing.column)
            if existing.ownership:
                old = old.union(existing.ownership.ledger)
            yield replace(ownership, ledger=ownership.ledger.union(old), complete=False)

    def finished(self, skipped: Sequence[int]) -> Iterator[Ownership]:
        for name, existing in self.existing.items():
            ownership = self._ownership(name)
            if skipped:
                # One that lost the label just now still has its old value, which the next run must recognise.
                old = self._ledger(existing.column.where(existing.ours))
                if existing.ownership:
                    old = old.union(existing.ownership.ledger)
                ledger = ownership.ledger.where(~np.isin(ownership.ledger.ids, skipped))
                ledger = ledger.union(old.where(np.isin(old.ids, skipped)))
                ownership = replace(ownership, ledger=ledger, fingerprint=None)
            yield ownership

    @cached_property
    def _key_checksums(self) -> "pd.Series[int]":
        if self.nodes.key is None:
            return pd.Series(0, self.keys.index).astype(np.uint64)
        known = (each.key_checksums for each in self.existing.values() if each.key_checksums is not None)
        checksums = next(known, None)
        return key_checksums(self.keys) if checksums is None else checksums

    def _ledger(self, column: NodeValues) -> Ledger:
        key_checksums = self._key_checksums.reindex(column.ids, fill_value=0).to_numpy(np.uint64)
        return Ledger(column.ids, (value_checksums(column.values) ^ key_checksums).astype(np.uint64))

    def _ownership(self, name: str) -> Ownership:
        ledger = self._ledger(self.columns[name])
        ownership = Ownership(name, self.nodes.key, ledger, self.specs.get(name), self.fingerprint)
        if ownership.spec == COMMUNITIES:
            before = self.existing[name].ownership
            used = max(
                int(self.columns[name].values.max(initial=-1)) + 1, (before and before.labels_used) or 0
            )
            ownership = replace(ownership, labels_used=used)
        if self.network is None:
            return ownership
        ownership = replace(ownership, source=self.network.source_as_json)
        digest = self.network.digest
        return (
            replace(ownership, census=digest) if self.network.counted else replace(ownership, network=digest)
        )
