"""Tables and records as the plain values that JSON holds."""

import math
from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np
import pandas as pd


def flat(table: pd.DataFrame) -> pd.DataFrame:
    """Make the index the first column, unless it only numbers the rows."""
    if not any(table.index.names) and (table.index.dtype.kind == "i" or table.empty):
        return table
    return table.reset_index(allow_duplicates=True)


def json_data(value: Any) -> Any:
    """A table is a list of records, a time is ISO text, and an undefined number is None."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, pd.DataFrame):
        rows = flat(value)
        names, columns = list(map(str, rows)), (json_data(column) for _, column in rows.items())
        return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]
    if isinstance(value, Mapping):
        return {str(key): json_data(each) for key, each in value.items()}
    if isinstance(value, np.generic | np.ndarray | pd.Series | pd.Index):
        return json_data(value.tolist())
    if isinstance(value, list | tuple):
        return list(map(json_data, value))
    return value.isoformat() if isinstance(value, date) else str(value)
