"""Recognise what an earlier release restored from the same file: it typed an untyped column by its look.

This only proposes a reading. Its fingerprint must then be the stored mark, so a changed file never passes.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import pandas as pd

from graphinf.db.connection import Connection
from graphinf.db.load_record import RESTORE
from graphinf.neo4j_names import MARK, any_of


def restore_marks(connection: Connection, labels: Sequence[str]) -> list[str]:
    query = f"MATCH (n{any_of(labels)}) WHERE n.{MARK} =~ $form RETURN DISTINCT n.{MARK} AS mark"
    return sorted(row["mark"] for row in connection.read(query, {"form": f"{RESTORE} [0-9a-f]+"}))


def as_stored(connection: Connection, pattern: str, mark: str, table: pd.DataFrame) -> pd.DataFrame:
    """Type by their look the columns of which the restore `mark` holds anything but text. `pattern` binds x."""
    query = f"""
        MATCH {pattern} WHERE x.{MARK} = $mark UNWIND keys(x) AS name
        WITH x, name WHERE NOT x[name] IS :: STRING RETURN DISTINCT name
    """
    typed = {row["name"] for row in connection.read(query, {"mark": mark})}
    table = table.copy(deep=False)
    for name, column in table.items():
        filled = column.mask(column == "") if column.dtype == "str" else column
        table[name] = _by_look(filled) if name in typed else filled
    return table


def _by_look(column: "pd.Series[Any]") -> "pd.Series[Any]":
    if pd.api.types.infer_dtype(column) == "mixed-integer-float":
        return column.astype(float)
    if column.dtype != "str":
        return column
    text = column.dropna()
    if text.str.lower().isin(["true", "false"]).all():
        return (text.str.lower() == "true").astype("boolean").reindex(column.index)
    with suppress(ValueError, OverflowError):
        if text.str.fullmatch(r"-?\d+").all():
            return text.astype("int64").astype("Int64").reindex(column.index)
        return column.astype(float)
    return column
