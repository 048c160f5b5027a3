"""Joining a table's batches into columns. A table of edges is made small as it comes.

Plain integers become numbers, in 32 bits if they fit, and the text of the likely ends becomes codes. Neither loses
anything, so every later judgement is still made on whole columns.
"""

from collections.abc import Collection, Iterable
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from graphinf.graph.blockwise import blocks
from graphinf.graph.capacity import check_capacity
from graphinf.graph.text_ids import factorize_text
from graphinf.io.tables.cells import Column, is_text, plain_integers, text_column
from graphinf.runtime.allocators import release_freed_memory
from graphinf.runtime.parallel import consume_alongside

_NARROW = np.iinfo(np.int32)
_FEWEST_BYTES_CODED = 1 << 24
_NEW_PER_KNOWN = 3
_ROWS_BETWEEN_CHECKS = 1 << 23


def join_batches(
    batches: Iterable[list[Column]], width: int, likely_ends: Collection[int] | None = None
) -> list[Column]:
    """`likely_ends` is given for a table of edges. A wrong guess costs only memory."""
    columns = [
        _Chunks() if likely_ends is None else _SmallColumn(holds_ids=at in likely_ends) for at in range(width)
    ]
    rows = checked = 0

    def add(batch: list[Column]) -> None:
        nonlocal rows, checked
        for column, cells in zip(columns, batch, strict=True):
            column.add(cells)
        rows += len(batch[0])
        if likely_ends is not None and rows - checked >= _ROWS_BETWEEN_CHECKS:
            checked = rows
            check_capacity(rows, 0, weighted=False, subject=f"Its first {rows:,} rows")

    consume_alongside(batches, add)
    joined = [column.finish() for column in columns]
    release_freed_memory(rows)
    return joined


class _Chunks:
    """Cells as they came."""

    def __init__(self) -> None:
        self._chunks: list[Column] = []

    def add(self, cells: Column) -> None:
        kind = self._chunks[0].type if self._chunks else cells.type
        self._chunks += pa.chunked_array(cells).cast(kind).chunks or [pa.array([], kind)]

    def finish(self) -> Column:
        return pa.chunked_array(self._chunks or [text_column([])])


class _Integers:
    """An array that grows in place, which spares the copy that joining pieces would make."""

    def __init__(self) -> None:
        self.values: NDArray[Any] = np.empty(0, np.int32)

    def add(self, more: NDArray[Any]) -> None:
        if len(more) and not _NARROW.min <= int(more.min()) <= int(more.max()) <= _NARROW.max:
            self.values = self.values.astype(np.int64, copy=False)
        count = len(self.values)
        self.values.resize(count + len(more), refcheck=False)
        self.values[count:] = more


class _CodedText:
    def __init__(self) -> None:
        self._known = pa.array([], pa.large_string())
        self._codes = _Integers()
        self._waiting: list[Column] = []
        self._waiting_bytes = 0

    def add(self, cells: Column) -> None:
        self._waiting += pa.chunked_array(cells).cast(pa.large_string()).chunks
        self._waiting_bytes += cells.nbytes
        # The known texts are hashed again each time, so many more new ones must come with them.
        if self._waiting_bytes >= max(_FEWEST_BYTES_CODED, _NEW_PER_KNOWN * self._known.nbytes):
            self._code_waiting()

    def _code_waiting(self) -> None:
        count = len(self._known)
        self._known, codes = factorize_text(pa.chunked_array([self._known, *self._waiting]))
        self._codes.add(codes[count:])
        self._waiting = []
        self._waiting_bytes = 0

    def finish(self) -> Column:
        self._code_waiting()
        return pa.DictionaryArray.from_arrays(self._codes.values, self._known, safe=False)


class _SmallColumn:
    """Integers, until a cell is none."""

    def __init__(self, *, holds_ids: bool) -> None:
        self._holds_ids = holds_ids
        self._integers = _Integers()
        self._others: _Chunks | _CodedText | None = None
        self._kind = pa.string()

    def add(self, cells: Column) -> None:
        self._kind = cells.type
        if self._others is None:
            if not cells.null_count and (integers := plain_integers(cells)) is not None:
                self._integers.add(integers)
                return
            self._others = _CodedText() if self._holds_ids and is_text(cells) else _Chunks()
            for block in blocks(len(self._integers.values)):
                self._others.add(pa.array(self._integers.values[block]).cast(cells.type))
            self._integers = _Integers()
        self._others.add(cells)

    def finish(self) -> Column:
        if self._others is not None:
            return self._others.finish()
        return pa.array(self._integers.values) if len(self._integers.values) else pa.array([], self._kind)
