"""Results to files: CSV, JSON, Parquet and Excel, or GraphML and GEXF with the network."""

import csv
import json
import math
import os
import re
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from graphinf.graph.core import Graph
from graphinf.io.export.destination import NETWORK_KINDS, TABLE_KINDS, atomic_write, kind_of
from graphinf.rendering.text import flatten
from graphinf.runtime import InputError, plural, warn

# A handle (@ann), a signed number or a sign alone computes nothing. -A1 and @A1 refer to a cell, and -ann to a name.
_FORMULA = re.compile(r"\s*(=|[-+](?!(\d*\.?\d*|[\d.]+[eE][-+]?\d+)\Z)|@([A-Za-z]{1,3}\d+\Z|(?![\w. ]*\Z)))")


def write(
    table: "pd.DataFrame | pd.Series[Any]", path: str | os.PathLike[str], graph: Graph | None = None
) -> None:
    """Write a table to a file. If that fails, a file that was there stays whole.

    Parameters:
        table: Such as `rank` returns. A named index is the first column.
        path: Its suffix names the format: .csv, .tsv, .json, .parquet or .xlsx; with `graph`, also .graphml or .gexf.
        graph: The network, for a format that holds it with the table's columns as node attributes.

    Returns:
        Nothing.

    Raises:
        InputError: The suffix is unknown, the path cannot be written, or the format cannot hold the table.

    Examples:
        >>> graph = gi.read("lesmis")
        >>> gi.write(gi.rank(graph, "degree").head(2), "scores.csv")
        >>> open("scores.csv").read().split()
        ['node,degree', 'Valjean,36', 'Gavroche,22']
    """
    if not isinstance(table, pd.DataFrame | pd.Series):
        raise InputError(f"write takes a DataFrame or a Series, not a {type(table).__name__}.")
    if isinstance(table, pd.Series):
        table = table.to_frame("value" if table.name is None else table.name)
    write_as(kind_of(path, TABLE_KINDS + NETWORK_KINDS), table, Path(path), graph)


def write_as(kind: str, table: pd.DataFrame, path: Path, graph: Graph | None) -> None:
    with atomic_write(path) as temporary:
        if kind in NETWORK_KINDS:
            from graphinf.io.export.networks import write_network

            if graph is None:
                raise InputError(
                    f"A .{kind} file holds a network, so it needs the graph as well as the table."
                )
            write_network(kind, graph, table, temporary)
        elif kind == "xlsx":
            from graphinf.io.export.workbook import write_workbook

            write_workbook(_to_cells(table), temporary)
        elif kind == "parquet":
            _to_cells(table, mixed_as_text=True).to_parquet(temporary, index=False)
        elif kind == "json":
            temporary.write_bytes(json_text(table).encode())
        else:
            text = csv_text(_escape_formulas(_to_cells(table)), {"csv": ",", "tsv": "\t"}[kind])
            temporary.write_bytes(text.encode())


def flat(table: pd.DataFrame) -> pd.DataFrame:
    """Make the index the first column, unless it only numbers the rows."""
    if not any(table.index.names) and (table.index.dtype.kind == "i" or table.empty):
        return table
    return table.reset_index(allow_duplicates=True)


def one_row(fields: Mapping[str, Any]) -> pd.DataFrame:
    return pd.DataFrame([dict(flatten(fields))])


def csv_text(table: pd.DataFrame, separator: str = ",") -> str:
    cells = _to_cells(table)
    text = cells.to_csv(index=False, sep=separator, lineterminator="\n")
    if "\r" in text:
        # Python leaves a lone carriage return unquoted, and readers end the row there.
        return cells.to_csv(index=False, sep=separator, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    return text


def json_text(value: Any) -> str:
    """Return strict JSON. A table is a list of records, one a line."""
    if isinstance(value, pd.DataFrame):
        encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
        return "[" + ",".join(f"\n  {encode(record)}" for record in _to_builtin(value)) + "\n]\n"
    return json.dumps(_to_builtin(value), ensure_ascii=False, allow_nan=False, indent=2) + "\n"


def _to_builtin(value: Any) -> Any:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, pd.DataFrame):
        rows = flat(value)
        names, columns = list(map(str, rows)), (_to_builtin(column) for _, column in rows.items())
        return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]
    if isinstance(value, Mapping):
        return {str(key): _to_builtin(each) for key, each in value.items()}
    if isinstance(value, np.generic | np.ndarray | pd.Series | pd.Index):
        return _to_builtin(value.tolist())
    if isinstance(value, list | tuple):
        return list(map(_to_builtin, value))
    return value.isoformat() if isinstance(value, date) else str(value)


def _to_cells(table: pd.DataFrame, mixed_as_text: bool = False) -> pd.DataFrame:
    """Return the table with one plain value a cell: lists and records become JSON."""

    def cell(value: Any) -> Any:
        value = _to_builtin(value)
        return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value

    cells = flat(table).reset_index(drop=True).rename(columns=str)
    for position, (_, column) in enumerate(list(cells.items())):
        if column.dtype != object:
            continue
        values = list(map(cell, column))
        if mixed_as_text and any(isinstance(each, str) for each in values):
            values = [each if each is None else str(each) for each in values]
        cells.isetitem(position, pd.array(values, dtype=object))
    return cells


def _escape_formulas(cells: pd.DataFrame) -> pd.DataFrame:
    """CSV cannot mark a cell as text, but a spreadsheet computes nothing that starts with an apostrophe."""
    changed = []

    def escape(value: Any) -> Any:
        if isinstance(value, str) and _FORMULA.match(value):
            changed.append(value)
            return f"'{value}"
        return value

    cells = cells.rename(columns=escape)
    for position, (_, column) in enumerate(list(cells.items())):
        if column.dtype.kind == "O":
            cells.isetitem(position, pd.array(list(map(escape, column)), dtype=object))
    if changed:
        warn(
            f"Put ' before {plural(len(changed), 'cell')} that a spreadsheet would run, such as "
            f"{changed[0]!r}. The other formats keep text as it is."
        )
    return cells
