"""A ledger as it is stored: a base and later amendments, so that a small change writes little.

A new part absorbs the latest ones that are at most twice its size. So sizes more than halve from part to part, there
are only a few, and an entry is rewritten a logarithmic number of times.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from graphinf.db.scores.ledger import Ledger, among, packed_ids, unpacked_ids


class LedgerPart(NamedTuple):
    """Earlier parts' entries for the `cleared` ids are void, and `entries` are added."""

    entries: Ledger
    cleared: NDArray[np.int64]

    @classmethod
    def between(cls, old: Ledger, new: Ledger) -> Self:
        cleared = np.unique(old.ids[~new.holds(old.ids, old.checksums)])
        return cls(new.where(among(new.ids, cleared) | ~old.holds(new.ids, new.checksums)), cleared)

    @classmethod
    def from_bytes(cls, entries: bytes, cleared: bytes) -> Self:
        return cls(Ledger.from_bytes(entries), unpacked_ids(cleared))

    def as_stored(self) -> dict[str, bytes]:
        return {"entries": self.entries.to_bytes(), "cleared": packed_ids(self.cleared)}

    @property
    def size(self) -> int:
        return max(len(self.entries.ids), len(self.cleared))


def joined(parts: Sequence[LedgerPart]) -> Ledger:
    ids = np.empty(0, np.int64)
    checksums = np.empty(0, np.uint64)
    cleared = np.empty(0, np.int64)
    for part in reversed(parts):
        valid = part.entries.where(~among(part.entries.ids, cleared))
        ids = np.r_[valid.ids, ids]
        checksums = np.r_[valid.checksums, checksums]
        cleared = np.r_[cleared, part.cleared]
    return Ledger.of(ids, checksums)


def amendment(parts: Sequence[LedgerPart], new: Ledger) -> tuple[int, LedgerPart]:
    """Return how many of the parts stay, and the one to follow them, so that together they are `new`."""
    latest = LedgerPart.between(joined(parts), new)
    kept = len(parts)
    size = latest.size
    while kept and parts[kept - 1].size <= 2 * size:
        kept -= 1
        size += parts[kept].size
    return kept, latest if kept == len(parts) else LedgerPart.between(joined(parts[:kept]), new)
