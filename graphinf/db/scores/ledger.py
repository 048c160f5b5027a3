"""Which nodes got which values: enough to recognise our own scores later, without marking users' nodes.

An entry is a node's internal id and a 64-bit checksum: the upper half is of its value, the lower of value and key.
Checksums and bytes are part of the stored format, so they are computed here: a library's hash may change.
"""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Checksums: TypeAlias = NDArray[np.uint64]

_ODD = np.uint64(0x9E3779B97F4A7C15)
_HALF = np.uint64(32)
_BOTH_HALVES = np.uint64(2**32 + 1)


def text_checksums(items: Iterable[Any]) -> Checksums:
    return np.fromiter(map(zlib.crc32, map(str.encode, map(str, items))), np.uint64)


def key_checksums(keys: "pd.Series[Any]") -> "pd.Series[int]":
    """By internal id, as the keys are."""
    return pd.Series(text_checksums(keys.tolist()), keys.index)


def value_checksums(values: NDArray[Any]) -> Checksums:
    """Digest numbers by their bits as doubles, and anything else by its text."""
    if values.dtype == object:
        numeric = np.array([isinstance(value, int | float) for value in values], np.bool_)
        checksums = np.empty(len(values), np.uint64)
        checksums[numeric] = value_checksums(values[numeric].astype(np.float64))
        checksums[~numeric] = text_checksums(values[~numeric]) * _BOTH_HALVES
        return checksums
    bits = (values.astype(np.float64) + 0.0).view(np.uint64)  # Adding zero turns -0.0 into 0.0.
    return (((bits ^ (bits >> _HALF)) * _ODD >> _HALF) * _BOTH_HALVES).astype(np.uint64)


@dataclass(frozen=True)
class Ledger:
    """Entries in order of id. During a batched write a node has two: its old value's and its new one's."""

    ids: NDArray[np.int64]
    checksums: Checksums

    @classmethod
    def of(cls, ids: NDArray[np.int64], checksums: Checksums) -> "Ledger":
        order = np.argsort(ids, kind="stable")
        return cls(ids[order], checksums[order])

    @classmethod
    def from_bytes(cls, packed: bytes) -> "Ledger":
        size = int.from_bytes(packed[:8], "little")
        split = len(packed) - 8 * size
        return cls(unpacked_ids(packed[8:split]), np.frombuffer(packed[split:], "<u8"))

    def to_bytes(self) -> bytes:
        """Return the number of entries, the compressed gaps between ids, and the checksums."""
        size = len(self.ids).to_bytes(8, "little")
        return size + packed_ids(self.ids) + self.checksums.astype("<u8").tobytes()

    def where(self, keep: NDArray[np.bool_]) -> "Ledger":
        return Ledger(self.ids[keep], self.checksums[keep])

    def union(self, other: "Ledger") -> "Ledger":
        more = other.where(~self.holds(other.ids, other.checksums))
        return Ledger.of(np.r_[self.ids, more.ids], np.r_[self.checksums, more.checksums])

    def same_as(self, other: "Ledger") -> bool:
        return np.array_equal(self.ids, other.ids) and np.array_equal(self.checksums, other.checksums)

    def holds(self, ids: NDArray[np.int64], checksums: Checksums) -> NDArray[np.bool_]:
        """Say for each id and checksum whether it is an entry."""
        if not len(self.ids):
            return np.zeros(len(ids), np.bool_)
        repeated = self.ids[1:] == self.ids[:-1]
        if np.array_equal(self.ids, ids) and not repeated.any():
            return np.equal(self.checksums, checksums)
        first = np.minimum(np.searchsorted(self.ids, ids), len(self.ids) - 1)
        held: NDArray[np.bool_] = (self.ids[first] == ids) & (self.checksums[first] == checksums)
        further = self.where(np.r_[False, repeated])
        return held | further.holds(ids, checksums)

    def holds_value(self, ids: NDArray[np.int64], checksums: Checksums) -> NDArray[np.bool_]:
        """Like `holds`, whatever the node's key has become."""
        return Ledger(self.ids, self.checksums >> _HALF).holds(ids, checksums >> _HALF)


def among(values: NDArray[Any], others: NDArray[Any]) -> NDArray[np.bool_]:
    """`np.isin`, by hashing: it would sort values that are spread widely."""
    found: NDArray[np.bool_] = pd.Index(values, copy=False).isin(others)
    return found


def packed_ids(ids: NDArray[np.int64]) -> bytes:
    return zlib.compress(np.diff(ids, prepend=0).astype("<i8").tobytes(), 1)


def unpacked_ids(packed: bytes) -> NDArray[np.int64]:
    return np.cumsum(np.frombuffer(zlib.decompress(packed), "<i8"))
