"""Numbering the nodes in ascending order of id."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphinf.graph.blockwise import as_positions, firsts_of_runs, mark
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
    if any(map(_is_categorical, columns)):
        return _index_categories(columns)
    indexes = [_as_index(column) for column in columns]
    filled = [index for index in indexes if len(index)]
    if filled and all(isinstance(index.dtype, np.dtype) and index.dtype.kind == "i" for index in filled):
        return _index_integers(
            [index.to_numpy() if len(index) else np.empty(0, np.int32) for index in indexes]
        )
    many = sum(map(len, filled)) >= _MANY_IDS
    if many and all(index.dtype == "str" and not index.hasnans for index in filled):
        return index_text(indexes)
    factored = [pd.factorize(index) for index in indexes]
    for codes, _ in factored:
        _check_none_missing(codes)
    distinct = [exact_index(uniques) for _, uniques in factored]
    ids = _sort_distinct(distinct)
    positions = (ids.get_indexer(uniques).astype(np.int32) for uniques in distinct)
    return ids, [own[codes] for own, (codes, _) in zip(positions, factored, strict=True)]


def _check_none_missing(codes: NDArray[Any]) -> None:
    if codes.min(initial=0) < 0:
        row = int(np.argmax(codes < 0))
        raise BadEdgeError(f"A node id is missing in row {row + 1}.", row)


def _is_categorical(column: Any) -> bool:
    return isinstance(getattr(column, "dtype", None), pd.CategoricalDtype)


def _index_categories(columns: Sequence[Any]) -> tuple["pd.Index[Any]", list[NDArray[np.int32]]]:
    """Number the categories that are used, and not the many more cells."""
    coded = {at: pd.Categorical(column) for at, column in enumerate(columns) if _is_categorical(column)}
    # The two ends often share their categories.
    owners = {id(each.categories): at for at, each in coded.items()}
    used = {at: np.zeros(len(each.categories), np.bool_) for at, each in coded.items()}
    for each in coded.values():
        _check_none_missing(each.codes)
        mark(used[owners[id(each.categories)]], each.codes)
    ids, positions = index_nodes(
        *(coded[at].categories[used[at]] if at in coded else column for at, column in enumerate(columns))
    )
    tables = {at: np.zeros(len(flags), np.int32) for at, flags in used.items()}
    for at, table in tables.items():
        table[used[at]] = positions[at]
    for at, each in coded.items():
        positions[at] = as_positions(each.codes, tables[owners[id(each.categories)]].take)
    return ids, positions


def _as_index(column: Any) -> "pd.Index[Any]":
    index = exact_index(column)
    if isinstance(index.dtype, pd.Int64Dtype | pd.Int32Dtype) and not index.hasnans:
        return index.astype(np.int64)
    return index


def _index_integers(columns: list[NDArray[Any]]) -> tuple["pd.Index[Any]", list[NDArray[np.int32]]]:
    filled = [column for column in columns if len(column)]
    low = min(int(column.min()) for column in filled)
    high = max(int(column.max()) for column in filled)
    if high - low > sum(map(len, filled)) + 1024:
        distinct = _distinct(np.concatenate([_distinct(column) for column in filled], dtype=np.int64))
        # An index keeps its hash table, so the graph gets another one.
        lookup = pd.Index(distinct, copy=False)
        positions = [
            as_positions(column, lambda some: lookup.get_indexer(pd.Index(some))) for column in columns
        ]
        return pd.Index(distinct, name="node", copy=False), positions
    # Closely spaced integers need no hashing.
    present = np.zeros(high - low + 1, np.bool_)
    for column in filled:
        mark(present, column, low)
    ids = pd.Index(np.flatnonzero(present) + low, name="node", copy=False)
    table = np.cumsum(present, dtype=np.int32) - 1

    def find(some: NDArray[Any]) -> NDArray[Any]:
        offsets: NDArray[np.int64] = np.subtract(some, low, dtype=np.int64)
        return offsets if len(ids) == len(present) else table.take(offsets)

    return ids, [as_positions(column, find) for column in columns]


def _distinct(values: NDArray[Any]) -> NDArray[Any]:
    """`np.unique` hashes, which is several times as slow."""
    ascending = np.sort(values)
    return ascending[firsts_of_runs(ascending)]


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
