"""Which nodes got which values: enough to recognise our own scores later, without marking users' nodes.

An entry is a node's internal id and a 32-bit mark of its key and value. Marks and bytes are part of the stored
format, so they are computed here and not by a library's hash, which may change.
"""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Marks: TypeAlias = NDArray[np.uint32]

_ODD = np.uint64(0x9E3779B97F4A7C15)
_HALF = np.uint64(32)


def text_marks(items: Iterable[Any]) -> Marks:
    return np.array([zlib.crc32(str(item).encode()) for item in items], np.uint32)


def value_marks(values: NDArray[Any]) -> Marks:
    """Mark numbers by their bits as doubles, and anything else by its text."""
    if values.dtype == object:
        numeric = np.array([isinstance(value, int | float) for value in values], np.bool_)
        marks = np.empty(len(values), np.uint32)
        marks[numeric] = value_marks(values[numeric].astype(np.float64))
        marks[~numeric] = text_marks(values[~numeric])
        return marks
    bits = (values.astype(np.float64) + 0.0).view(np.uint64)  # Adding zero turns -0.0 into 0.0.
    return ((bits ^ (bits >> _HALF)) * _ODD >> _HALF).astype(np.uint32)


@dataclass(frozen=True)
class Ledger:
    """Entries in order of id. During a batched write a node has two: its old value's and its new one's."""

    ids: NDArray[np.int64]
    marks: Marks

    @classmethod
    def of(cls, ids: NDArray[np.int64], marks: Marks) -> "Ledger":
        order = np.argsort(ids, kind="stable")
        return cls(ids[order], marks[order])

    @classmethod
    def from_bytes(cls, packed: bytes) -> "Ledger":
        size = int.from_bytes(packed[:8], "little")
        split = len(packed) - 4 * size
        gaps = np.frombuffer(zlib.decompress(packed[8:split]), "<i8")
        return cls(np.cumsum(gaps), np.frombuffer(packed[split:], "<u4"))

    def to_bytes(self) -> bytes:
        """Return the number of entries, the compressed gaps between ids, and the marks."""
        gaps = zlib.compress(np.diff(self.ids, prepend=0).astype("<i8").tobytes(), 1)
        return len(self.ids).to_bytes(8, "little") + gaps + self.marks.astype("<u4").tobytes()

    def where(self, keep: NDArray[np.bool_]) -> "Ledger":
        return Ledger(self.ids[keep], self.marks[keep])

    def joined(self, other: "Ledger") -> "Ledger":
        return Ledger.of(np.r_[self.ids, other.ids], np.r_[self.marks, other.marks])

    def same_as(self, other: "Ledger") -> bool:
        return np.array_equal(self.ids, other.ids) and np.array_equal(self.marks, other.marks)

    def holds(self, ids: NDArray[np.int64], marks: Marks) -> NDArray[np.bool_]:
        """Say for each id and mark whether it is an entry."""
        return np.isin(_paired(ids, marks), _paired(self.ids, self.marks))


def _paired(ids: NDArray[np.int64], marks: Marks) -> NDArray[np.uint64]:
    return ids.astype(np.uint64) * _ODD + marks
