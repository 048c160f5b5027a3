"""Numbering the nodes in ascending order of id."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphinf.graph.ids import exact_index
from graphinf.graph.text_ids import index_text
from graphinf.runtime import InputError

_MANY_IDS = 100_000


class BadEdgeError(InputError):
    """An edge that cannot be read. `row` is its place in the list, so that a reader can name the line."""

    def __init__(self, message: str, row: int) -> None:
        super().__init__(message)
        self.row = row


def index_nodes(*columns: Any) -> tuple["pd.Index[Any]", list[NDArray[np.int32]]]:
    """Return the distinct ids in ascending order, and each column as positions among them."""
    indexes = [_as_index(column) for column in columns]
    filled = [index for index in indexes if len(index)]
    if filled and all(isinstance(index.dtype, np.dtype) and index.dtype.kind == "i" for index in filled):
        low, high = min(int(index.min()) for index in filled), max(int(index.max()) for index in filled)
        if high - low < 4 * sum(map(len, filled)) + 1024:
            return _index_by_table([index.to_numpy(np.int64) for index in indexes], low, high)
    many = sum(map(len, filled)) >= _MANY_IDS
    if many and all(index.dtype == "str" and not index.hasnans for index in filled):
        return index_text(indexes)
    factored = [pd.factorize(index) for index in indexes]
    for codes, _ in factored:
        if (codes < 0).any():
            row = int(np.argmax(codes < 0))
            raise BadEdgeError(f"A node id is missing in row {row + 1}.", row)
    distinct = [exact_index(uniques) for _, uniques in factored]
    ids = _sort_distinct(distinct)
    positions = (ids.get_indexer(uniques).astype(np.int32) for uniques in distinct)
    return ids, [own[codes] for own, (codes, _) in zip(positions, factored, strict=True)]


def _as_index(column: Any) -> "pd.Index[Any]":
    if isinstance(getattr(column, "dtype", None), pd.CategoricalDtype):
        column = np.asarray(column)
    index = exact_index(column)
    if isinstance(index.dtype, pd.Int64Dtype | pd.Int32Dtype) and not index.hasnans:
        return index.astype(np.int64)
    return index


def _index_by_table(
    columns: list[NDArray[np.int64]], low: int, high: int
) -> tuple["pd.Index[Any]", list[NDArray[np.int32]]]:
    """Number closely spaced integers without hashing them."""
    offsets = [np.subtract(column, low, dtype=np.int64) if low else column for column in columns]
    present = np.zeros(high - low + 1, np.bool_)
    for column in offsets:
        present[column] = True
    ids = pd.Index(np.flatnonzero(present) + low, name="node")
    if len(ids) == len(present):
        return ids, [column.astype(np.int32) for column in offsets]
    position = np.cumsum(present, dtype=np.int32) - 1
    return ids, [position.take(column) for column in offsets]


def _sort_distinct(parts: list["pd.Index[Any]"]) -> "pd.Index[Any]":
    filled = [part for part in parts if len(part)] or [pd.Index([], dtype=np.int64)]
    if len({part.dtype for part in filled}) > 1 or filled[0].dtype == object:
        # pandas would join integers with floats by rounding them.
        ids = exact_index(np.concatenate([part.to_numpy(object) for part in filled])).unique()
    else:
        ids = filled[0].append(filled[1:]).unique()
    try:
        ids = ids.sort_values()
    except TypeError:
        ids = pd.Index(sorted(ids, key=_mixed_order), dtype=object, tupleize_cols=False)
    return ids.rename("node")


def _mixed_order(node: object) -> tuple[str, object]:
    return ("", node) if isinstance(node, int | float) else (type(node).__name__, str(node))
