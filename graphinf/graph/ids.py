"""Node ids as they were given: never rounded, and never confused with the same id as text."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphinf.runtime import InputError, warn


def exact_index(ids: Any) -> "pd.Index[Any]":
    """Return ids in their own dtype if they have one. Integers among floats would be rounded."""
    if getattr(ids, "dtype", np.dtype(object)) != np.dtype(object) or isinstance(ids, range):
        typed: pd.Index[Any] = pd.Index(ids, tupleize_cols=False, copy=False)
        return typed
    index: pd.Index[Any] = pd.Index(ids, tupleize_cols=False)
    if index.dtype.kind == "f" and (np.abs(index.to_numpy()) >= 2**53).any():
        return pd.Index(ids, dtype=object, tupleize_cols=False)
    return index.infer_objects() if index.inferred_type in ("integer", "string") else index


def locate(ids: "pd.Index[Any]", nodes: Iterable[Hashable]) -> NDArray[np.intp]:
    given: Any = nodes if hasattr(nodes, "dtype") else list(nodes)
    wanted = exact_index(given)
    found: NDArray[np.intp] = ids.get_indexer(wanted)
    missing = found < 0
    if missing.any() and (wanted.dtype != ids.dtype or ids.dtype == object):
        as_text = pd.Series(np.arange(len(ids)), index=ids.map(str))
        as_text = as_text[~as_text.index.duplicated()]
        found[missing] = as_text.reindex(wanted[missing].map(str), fill_value=-1).to_numpy()
    return found


def check_unrounded(ids: Any) -> None:
    """Refuse floats so large that two whole numbers may have become one."""
    dtype = getattr(ids, "dtype", np.dtype(object))
    if dtype.kind == "f":
        floats = np.asarray(ids, getattr(dtype, "numpy_dtype", dtype))
    elif dtype == np.dtype(object) and not isinstance(ids, range):
        floats = np.array([each for each in ids if isinstance(each, float)])
    else:
        return
    rounded = np.abs(floats) >= 2.0 ** (np.finfo(floats.dtype).nmant + 1)
    if rounded.any():
        raise InputError(
            f"The id {floats[rounded][0]:.0f} is held as a {floats.dtype}, which has too few digits for it, so nodes "
            'may have merged or split. Read the ids from their source as text or integers, as with dtype="Int64".'
        )


def warn_of_twins(ids: "pd.Index[Any]") -> None:
    if ids.dtype == object and (twins := ids.map(str).duplicated(keep=False)).any():
        text = str(ids[twins][0])
        one, other = [each for each in ids[twins] if str(each) == text][:2]
        warn(
            f"The ids {one!r} and {other!r} are two nodes, though they print alike. "
            "If they are one, give all ids one type."
        )
