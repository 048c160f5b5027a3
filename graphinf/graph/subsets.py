"""Telling a mask over the nodes from a list of their ids."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from graphinf.runtime import InputError, plural


def ids_kept(ids: "pd.Index[Any]", keep: Iterable[Hashable]) -> Iterable[Hashable]:
    """Return the ids that a mask keeps. Anything else is taken for ids already."""
    if isinstance(keep, str | set | frozenset):
        return keep
    given: Any = np.asarray(keep).ravel() if isinstance(keep, np.ndarray | pd.DataFrame) else keep
    values = given if isinstance(given, pd.Series) else pd.Series(list(given), dtype=object).infer_objects()
    is_full = len(values) == len(ids)
    if pd.api.types.infer_dtype(values) != "boolean":
        is_mask = is_full and values.dtype.kind in "iuf" and values.isin([0, 1]).all()
        # Only with the ids 0 and 1 can it be both.
        lists_ids = isinstance(keep, list | tuple | range | pd.Index) and _are_all_of(ids, pd.Index(values))
        if not is_mask or lists_ids:
            return keep if hasattr(keep, "dtype") else values.tolist()
    mask = values.astype("boolean").to_numpy(bool, na_value=False)
    index = values.index
    if is_full:
        return index[mask] if _are_all_of(ids, index) else ids[mask]
    numbers_rows = index.name is None and index.equals(pd.RangeIndex(len(index)))
    if not isinstance(keep, pd.Series) or (numbers_rows and not index.equals(ids[: len(index)])):
        raise InputError(f"There are {len(values):,} truth values for {plural(len(ids), 'node')}.")
    return index[mask]


def _are_all_of(ids: "pd.Index[Any]", others: "pd.Index[Any]") -> bool:
    return bool(ids.isin(others).all())
