"""The one conversion of callers' tables and dicts into pandas. Polars is read through Arrow, and never imported."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from graphinf.graph.ids import exact_index, locate
from graphinf.graph.node_table import id_column_of, index_by_node
from graphinf.graph.table_types import ArrowTable
from graphinf.runtime import InputError


def type_name(given: object) -> str:
    """Name a type with its library, since several have a DataFrame."""
    package, kind = _package_of(given), type(given).__name__
    return kind if package == "builtins" else f"{package}.{kind}"


def _package_of(given: object) -> str:
    return type(given).__module__.partition(".")[0]


def holds_values(given: object) -> bool:
    """Whether it is a table, a column or a dict, of any library."""
    return isinstance(given, Mapping | ArrowTable) or _is_view(given)


def _is_view(given: object) -> bool:
    """NetworkX's `G.degree` and `G.nodes(data=…)` are pairs of a node and its value."""
    return _package_of(given) == "networkx" and type(given).__name__.endswith(("DegreeView", "NodeDataView"))


def as_pandas(given: Any) -> Any:
    """Convert a table or a column of Arrow or Polars, and leave all else. Integers with gaps stay integers."""
    if isinstance(given, pd.DataFrame | pd.Series) or not isinstance(given, ArrowTable):
        return given
    import pyarrow as pa

    whole = pa.chunked_array(given)
    if pa.types.is_struct(whole.type):
        # Only a table has kept the index that pandas left in its metadata.
        table = given if isinstance(given, pa.Table) else pa.Table.from_struct_array(whole)
        return table.to_pandas(integer_object_nulls=True)
    return pd.Series(whole.to_pandas(integer_object_nulls=True), name=getattr(given, "name", None) or None)


def as_series(given: Any, role: str = "A value for each node") -> Any:
    """Return one value for each node as a Series by id. What holds no values, such as a name, is left as it is."""
    if not holds_values(given):
        return given
    found = _by_node(given, role)
    if isinstance(found, pd.Series):
        return found
    if _lacks_index(given, found) or (found.index.name is None and found.shape[1] > 1):
        found = found.set_index(id_column_of(found, role))
    if found.shape[1] != 1:
        raise InputError(f"{role} takes one column beside the node ids, and the table has {found.shape[1]}.")
    return found.iloc[:, 0]


def as_node_table(
    given: Any, ids: "pd.Index[Any] | None", role: str, *, key: str | None = None, unnamed: str | None = None
) -> pd.DataFrame:
    """Return columns of values by node id. A single column with no name is called `unnamed`, or else refused.

    `key` is the name that a column of ids is likeliest to have.
    """
    if not holds_values(given):
        raise InputError(
            f"{role} is a table of pandas, Polars or Arrow, a Series or a dict, by node id; not {type_name(given)}."
        )
    found = _by_node(given, role)
    if isinstance(found, pd.Series) and ids is not None and len(found) and all(map(holds_values, found)):
        found = _from_nested(found, ids, role)
    if isinstance(found, pd.Series):
        if found.name is unnamed is None:
            raise InputError(f'{role} has no name for its values. Give one, as in {{"score": values}}.')
        return found.to_frame(unnamed if found.name is None else found.name)
    if _lacks_index(given, found):
        return found.set_index(id_column_of(found, role, ids, key)).rename_axis("node")
    return found if ids is None else index_by_node(found, ids, key)


def _by_node(given: Any, role: str) -> "pd.DataFrame | pd.Series[Any]":
    if isinstance(given, Mapping) or _is_view(given):
        return _from_dict(dict(given))
    found: pd.DataFrame | pd.Series[Any] = as_pandas(given)
    if isinstance(found, pd.Series) and found is not given:
        raise InputError(
            f"{role} needs node ids, which a {type_name(given)} lacks. Give a table with a column 'node' beside it."
        )
    return found


def _lacks_index(given: object, table: pd.DataFrame) -> bool:
    """Another library's row numbers are never ids, however well they fit."""
    return table is not given and table.index.name is None and isinstance(table.index, pd.RangeIndex)


def _from_dict(values: Mapping[Any, Any]) -> "pd.Series[Any]":
    cells = pd.Series(list(values.values()), exact_index(list(values)).rename("node"), object)
    # pandas would make floats of integers with gaps.
    return cells if cells.hasnans and pd.api.types.infer_dtype(cells) == "integer" else cells.infer_objects()


def _from_nested(outer: "pd.Series[Any]", ids: "pd.Index[Any]", role: str) -> pd.DataFrame:
    """Read {name: {node: value}}, or NetworkX's {node: {name: value}}, by which of its keys are nodes."""
    inner = {key: each if isinstance(each, Mapping) else _as_dict(each, role) for key, each in outer.items()}
    inner_keys = list(dict.fromkeys(key for each in inner.values() for key in each))
    by_outer, by_inner = ((locate(ids, keys) >= 0).sum() for keys in (list(inner), inner_keys))
    if by_outer == by_inner:
        which = (
            "both its outer and its inner keys are"
            if by_outer
            else "neither its outer nor its inner keys are"
        )
        raise InputError(
            f"{role} is a dict of dicts, and {which} node ids. Give a table with a column 'node'."
        )
    if by_inner > by_outer:
        columns = {name: {node: each.get(node) for node in inner_keys} for name, each in inner.items()}
    else:
        columns = {name: {node: each.get(name) for node, each in inner.items()} for name in inner_keys}
    return pd.DataFrame({name: _from_dict(each) for name, each in columns.items()}).rename_axis("node")


def _as_dict(column: Any, role: str) -> dict[Any, Any]:
    values = as_series(column, role)
    if values.index.has_duplicates:
        raise InputError(f"{role} has node {values.index[values.index.duplicated()][0]} twice.")
    return dict(values.items())
