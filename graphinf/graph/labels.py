"""The values of a node attribute, read as names of groups."""

from typing import Any

import numpy as np
import pandas as pd

from graphinf.runtime.jit import Ints


def holds_several(value: object) -> bool:
    return isinstance(value, list | tuple | set | frozenset | dict | np.ndarray)


def encode_labels(values: "pd.Series[Any]") -> "tuple[Ints, pd.Index[Any]]":
    """Return each value's place among the distinct ones, which ascend, and those. A null or a blank has -1.

    Whole numbers are integers, however they are held. Truth values, dates and values of several kinds go by their
    text, so that every format spells them as a user would type them.
    """
    plain = values.astype(object) if isinstance(values.dtype, pd.CategoricalDtype) else values
    if plain.dtype == object and pd.api.types.infer_dtype(plain) not in ("string", "integer", "boolean"):
        # Hashing would take true for 1.
        plain = plain.map(lambda each: spelt(each) if isinstance(each, bool) else each)
    codes, found = pd.factorize(plain)
    labels = [_simplest(each) for each in found.tolist()]
    if len(set(map(type, labels))) > 1:
        labels = list(map(str, labels))
    kept = [None if isinstance(each, str) and not each.strip() else each for each in labels]
    places, distinct = pd.factorize(pd.Series(kept, dtype=object), sort=True)
    return np.append(places, -1)[codes], pd.Index(distinct.tolist())


def _simplest(value: Any) -> Any:
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return int(value)
    if isinstance(value, bool):
        return spelt(value)
    return value if isinstance(value, int | str) else str(value).removesuffix(" 00:00:00")


def spelt(label: object) -> str:
    """Write a label as a user would type it."""
    return str(label).lower() if isinstance(label, bool) else str(label)
