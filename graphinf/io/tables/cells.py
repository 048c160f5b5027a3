"""What a column of text means: node ids, numbers, or neither."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from graphinf.graph.blockwise import as_positions
from graphinf.graph.ids import check_unrounded
from graphinf.graph.text_ids import factorize_text
from graphinf.written_numbers import MISSING, numbers_in_text

Column: TypeAlias = Any
"""An Arrow array. Text is trimmed, and an empty cell is the empty string.

In a table of edges, the text of the likely ends is coded, until `read_edges` knows which are the ends.
"""

SPREADSHEET_ERROR = r"#(N/A|DIV/0!|REF!|VALUE!|NAME\?|NUM!|NULL!)"

PLACEHOLDERS = [*filter(None, MISSING), "none", "NONE", "Null", "(null)", "undefined", "?"]
"""What may stand where a node is missing."""
YES = frozenset(("1", "1.0", "true", "t", "yes", "y", "x", "present"))
NO = frozenset(("0", "0.0", "false", "f", "no", "n", "", "na", "absent"))

_TIMES = {"years": (1900, 2100), "dates": (19000101, 21001231), "timestamps": (1e8, np.inf)}
_PLAIN_INTEGER = r"^(0|-?[1-9][0-9]*)$"


def is_text(column: Column) -> bool:
    return bool(pa.types.is_string(column.type) or pa.types.is_large_string(column.type))


def is_list(column: Column) -> bool:
    kind = column.type
    return bool(pa.types.is_list(kind) or pa.types.is_large_list(kind) or pa.types.is_fixed_size_list(kind))


def is_coded(column: Column) -> bool:
    return bool(pa.types.is_dictionary(column.type))


def spelt_out(column: Column) -> Column:
    return column.dictionary_decode() if is_coded(column) else column


def is_empty(column: Column) -> Column:
    if is_coded(column):
        return is_empty(column.dictionary).take(column.indices)
    return pc.equal(column, "").fill_null(True) if is_text(column) else column.is_null(nan_is_null=True)


def is_placeholder(column: Column) -> Column:
    if is_coded(column):
        return is_placeholder(column.dictionary).take(column.indices)
    return pc.is_in(column, text_column(PLACEHOLDERS))


def exact_series(column: Column) -> "pd.Series[Any]":
    """Integers and truth values stay so despite gaps. As floats, long ids would merge."""
    if column.null_count and (pa.types.is_integer(column.type) or pa.types.is_boolean(column.type)):
        values = pd.array(np.asarray(column.fill_null(pa.scalar(0).cast(column.type))))
        return pd.Series(values).mask(np.asarray(column.is_null()))
    return pd.Series(column.to_pandas())


def whole_as_integers(column: Column) -> Column:
    """Ids that are held as floats, because some are missing, are integers."""
    if not pa.types.is_floating(column.type):
        return column
    check_unrounded(np.asarray(column))
    return column.cast(pa.int64()) if _all(pc.equal(pc.floor(column), column)) else column


def kind_of_time(values: NDArray[np.float64]) -> str | None:
    """Return years, dates or timestamps, if that is what all these numbers look like."""
    low, high = values.min(), values.max()
    for kind, (earliest, latest) in _TIMES.items():
        if earliest <= low and high <= latest and (kind == "timestamps" or (values == values.round()).all()):
            return kind
    return None


def valid_text(value: object) -> str:
    """Half of a surrogate pair, which JSON and Python allow, becomes `?`: Arrow and Neo4j cannot hold it."""
    return str(value).encode(errors="replace").decode()


def text_column(cells: Any) -> Column:
    return pa.array(cells, pa.string())


def first_true(mask: Column) -> int | None:
    return int(pc.index(mask, True).as_py()) if pc.any(mask).as_py() else None


def node_ids(*columns: Column) -> list[Any]:
    """Return the columns as integers if every cell of every one is a plain integer, else as text."""
    integers = []
    for column in columns:
        if (found := plain_integers(column)) is None:
            return _text_ids(columns)
        integers.append(found)
    return integers


def _text_ids(columns: Sequence[Column]) -> list["pd.Index[Any]"]:
    if not any(map(is_coded, columns)):
        return [pd.Index(each.cast(pa.large_string()).to_pandas()) for each in columns]
    coded = [each if is_coded(each) else _coded(each) for each in columns]
    names, codes = factorize_text(pa.chunked_array([each.dictionary for each in coded]))
    kind = pd.CategoricalDtype(pd.Index(names.to_pandas()))
    tables = np.split(codes, np.cumsum([len(each.dictionary) for each in coded])[:-1])
    shared = (
        as_positions(np.asarray(each.indices), table.take) for each, table in zip(coded, tables, strict=True)
    )
    return [pd.Index(pd.Categorical.from_codes(each, dtype=kind), copy=False) for each in shared]


def _coded(column: Column) -> Column:
    whole = pa.chunked_array(column).combine_chunks().dictionary_encode()
    return pa.DictionaryArray.from_arrays(whole.indices, whole.dictionary.cast(pa.large_string()))


def plain_integers(column: Column) -> NDArray[np.integer[Any]] | None:
    """Return the integers, if writing them down again would give the same text."""
    if is_coded(column):
        if plain_integers(spelt_out(column[:100])) is None:
            return None
        column = spelt_out(column)
    plain = _all_plain(column) if is_text(column) else pa.types.is_integer(column.type)
    if not plain:
        return None
    try:
        return np.asarray(column if pa.types.is_int32(column.type) else column.cast(pa.int64()))
    except pa.ArrowInvalid:
        return None


def _all_plain(column: Column) -> bool:
    if not _all(pc.match_substring_regex(column[:100], _PLAIN_INTEGER)):
        return False
    # The pattern is slow, so it sees only what the quick tests leave open.
    doubtful = pc.or_(pc.invert(pc.ascii_is_decimal(column)), pc.starts_with(column, "0"))
    return _all(pc.match_substring_regex(column.filter(doubtful), _PLAIN_INTEGER))


def _all(mask: Column) -> bool:
    return bool(pc.all(mask, min_count=0).as_py())


def parse_numbers(
    column: Column, decimal: str | None, separator: str, place: Callable[[int], str]
) -> NDArray[np.float64]:
    """Return the cells as numbers, with NaN for those that are none."""
    if not is_text(column):
        numeric = pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal, pa.types.is_boolean
        if not any(is_kind(column.type) for is_kind in numeric):
            return np.full(len(column), np.nan)
        return np.asarray(column.cast(pa.float64(), safe=False).fill_null(np.nan))
    return numbers_in_text(column, decimal, separator, place)
