"""Values by node: lining them up with a graph's ids, and reading them as numbers."""

from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphinf.graph.given_tables import as_series, type_name
from graphinf.graph.ids import check_unrounded, locate
from graphinf.graph.table_types import PerNode
from graphinf.runtime import InputError, option, plural, suggest

ByNode = TypeVar("ByNode", pd.DataFrame, "pd.Series[Any]")
# The key in the attributes' `attrs` with the names of those that a database has, and that were not read.
UNREAD = "graphinf.unread"


def align(ids: "pd.Index[Any]", table: ByNode, role: str) -> ByNode:
    """Return a row for each of the ids, in their order."""
    if table.index.equals(ids):
        return table.set_axis(ids)
    check_unrounded(table.index)
    found = locate(ids, table.index)
    known = table[found >= 0].set_axis(found[found >= 0])
    if known.index.has_duplicates:
        raise InputError(f"{role} has node {ids[known.index[known.index.duplicated()][0]]} twice.")
    return reindex(known, pd.RangeIndex(len(ids))).set_axis(ids)


def reindex(table: ByNode, index: "pd.Index[Any]") -> ByNode:
    """Integers and truth values stay so where some nodes have none."""
    if isinstance(table, pd.DataFrame) and len(table) < len(index):
        nullable = {"i": "Int64", "b": "boolean"}
        kinds = {name: dtype.kind for name, dtype in table.dtypes.items()}
        table = table.astype({name: nullable[kind] for name, kind in kinds.items() if kind in nullable})
    return table.reindex(index)


def known_attributes(attributes: pd.DataFrame) -> list[Any]:
    return [*attributes.columns, *attributes.attrs.get(UNREAD, ())]


def attribute_named(attributes: pd.DataFrame, name: str, role: str) -> "pd.Series[Any]":
    if name not in attributes:
        hint = suggest(name, known_attributes(attributes)) or f" A file's come from {option('nodes')}."
        raise InputError(f"{role}: the nodes have no attribute {name!r}.{hint}")
    return attributes[name]


def values_by_node(
    ids: "pd.Index[Any]", attributes: pd.DataFrame, values: "str | pd.Series[Any] | PerNode", role: str
) -> "pd.Series[Any]":
    """Return the attribute of that name, or the values, in the order of the ids."""
    if isinstance(values, str):
        return attribute_named(attributes, values.removeprefix("@"), role)
    if not isinstance(series := as_series(values, role), pd.Series):
        raise InputError(
            f"{role} is a node attribute's name, or a Series, a dict or a table by node id; not {type_name(values)}."
        )
    return align(ids, series, role)


def node_numbers(
    ids: "pd.Index[Any]",
    attributes: pd.DataFrame,
    values: "str | pd.Series[Any] | PerNode",
    role: str,
    missing: float | None,
) -> NDArray[np.float64]:
    given = values_by_node(ids, attributes, values, role)
    if isinstance(values, str):
        role = f"{role} {given.name!r}"
    numbers, bad = to_floats(given if missing is None else given.astype(object).fillna(missing))
    if bad.any():
        first = int(np.argmax(bad))
        value = given.iloc[first : first + 1].tolist()[0]
        fault = "is missing" if given.isna().iloc[first] else f"is {value!r}"
        raise InputError(
            f"{role} {fault} for node {ids[first]} ({plural(int(bad.sum()), 'node')} in all); "
            "every node needs a finite number that is not negative."
        )
    return numbers.copy()


def to_floats(given: "pd.Series[Any]") -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """Return the values as floats, and a mask of those that are no finite number from 0 up."""
    if given.dtype.kind not in "iufb":
        given = pd.to_numeric(given.astype(object), errors="coerce")
    values = given.to_numpy(np.float64, na_value=np.nan)
    return values, ~(np.isfinite(values) & (values >= 0))
