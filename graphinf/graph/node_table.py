"""Which part of a table holds the node ids. Row numbers often look like ids, and are not."""

import re
from typing import Any

import numpy as np
import pandas as pd

from graphinf.graph.ids import locate
from graphinf.runtime import InputError, note, warn
from graphinf.runtime.wording import first_few

_ID_NAME = re.compile(r"node|vertex|key|user|name|handle|(.*[\W_]|node|user|u)?id", re.I)
_MOST_COLUMNS_LISTED = 8


def is_id_name(name: object) -> bool:
    return bool(_ID_NAME.fullmatch(str(name).strip())) or str(name).endswith(("Id", "ID"))


def id_column_of(table: pd.DataFrame, role: str, ids: Any = None, key: str | None = None) -> Any:
    """Choose the column of node ids in a table that has no index: by its name, or else by what it holds."""
    kinds = {
        name: pd.api.types.infer_dtype(np.asarray(table[name]))
        for name in table.columns.drop_duplicates(keep=False)
    }
    names = [
        name
        for name, kind in kinds.items()
        if kind == "string" or (kind in ("integer", "floating") and (name == key or is_id_name(name)))
    ]
    if ids is not None:
        names = [name for name in names if (locate(ids, table[name].dropna()) >= 0).any()]
    for found in (
        [name for name in names if name == key],
        [name for name in names if str(name).strip().casefold() == "node"],
        [name for name in names if str(name).strip().casefold() == "id"],
        [name for name in names if is_id_name(name)],
        names,
    ):
        if len(found) == 1:
            return found[0]
        if found:
            break
    raise InputError(
        f"{role} needs one column of the network's node ids, called 'node'. "
        f"Its columns are {first_few(list(map(repr, table.columns)), _MOST_COLUMNS_LISTED)}."
    )


def index_by_node(table: pd.DataFrame, ids: Any, key: str | None = None) -> pd.DataFrame:
    """Return the table indexed by node id. An unnamed index of integers yields to a column that fits as well."""
    if table.index.name is not None or table.index.dtype.kind not in "iu" or not len(table):
        return table
    known = pd.Index(pd.unique(pd.Series(ids))).map(str)

    def count_known(values: Any) -> int:
        values = pd.Series(values)
        if values.dtype.kind == "f" and not values.hasnans and (values % 1 == 0).all():
            values = values.astype("int64")
        return int(values.map(str).drop_duplicates().isin(known).sum())

    by_index = count_known(table.index)
    names = [name for name in table.columns.drop_duplicates(keep=False) if table[name].dtype.kind in "iufO"]
    fits = {name: count_known(table[name]) for name in names if name == key or is_id_name(name)}
    plain = [name for name in fits if name == key or str(name).strip().casefold() in ("id", "node")]
    best = max([*plain, *fits], key=fits.__getitem__, default=None)
    # pandas' own row numbers are no rival to a column that is plainly the ids, however many they happen to hit.
    if plain and fits[plain[0]] and isinstance(table.index, pd.RangeIndex) and max(fits.values()) < by_index:
        best, by_index = plain[0], 0
    if best is not None and fits[best] >= max(by_index, 1) and (best in plain or table[best].is_unique):
        if best not in plain:
            note(f"Took the table's column {best!r} for the node ids, since its index has no name.")
        # A column that only repeats the index may be meant as data too.
        return table.set_index(best, drop=best == key or not table.index.equals(pd.Index(table[best])))
    if by_index < len(table) and by_index < len(known):
        for name in names:
            if table[name].dtype.kind != "f" and count_known(table[name]) == len(table) > 2:
                raise InputError(
                    f"The table's column {name!r} holds node ids, and its index may be only row numbers. "
                    f"Say .set_index({name!r}); or, if the index is the ids, .rename_axis('node')."
                )
        if by_index and table.index.sort_values().equals(pd.RangeIndex(len(table))):
            warn(
                "The table's index looks like row numbers, and is taken for node ids. If it is not, use .set_index()."
            )
    return table
