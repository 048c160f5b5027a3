"""Results to files: CSV, JSON, Parquet and Excel, or GraphML and GEXF with the network."""

import csv
import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from graphinf.graph.core import Graph
from graphinf.graph.given_tables import as_pandas, type_name
from graphinf.graph.table_types import ArrowTable
from graphinf.io.export.destination import NETWORK_KINDS, TABLE_KINDS, atomic_write, kind_of
from graphinf.presentation import Presentation, Record, Result, present
from graphinf.rendering.json_data import flat, json_data
from graphinf.rendering.text import flatten
from graphinf.runtime import InputError, plural, warn

# A handle (@ann), a signed number or a sign alone computes nothing. -A1 and @A1 refer to a cell, and -ann to a name.
_FORMULA = re.compile(r"\s*(=|[-+](?!(\d*\.?\d*|[\d.]+[eE][-+]?\d+)\Z)|@([A-Za-z]{1,3}\d+\Z|(?![\w. ]*\Z)))")


def write(
    table: "pd.DataFrame | pd.Series[Any] | ArrowTable | Result | Record | list[Record] | Graph",
    path: str | os.PathLike[str],
    graph: Graph | None = None,
) -> None:
    """Write a table or any other result to a file. If that fails, a file that was there stays whole.

    Parameters:
        table: What any function returns, or a table of Polars or Arrow. JSON holds all of a result, as `to_dict` gives
            it, and the other formats its main table. A named index is the first column. A Graph's table is its edges.
        path: Its suffix names the format: .csv, .tsv, .json, .parquet or .xlsx; with `graph`, also .graphml or .gexf.
        graph: The network, for a format that holds it with each node's figures as its attributes.

    Returns:
        Nothing.

    Raises:
        InputError: The suffix is unknown, the path cannot be written, or the format cannot hold the table.

    Examples:
        >>> graph = gi.read("lesmis")
        >>> gi.write(gi.rank(graph, "degree").head(2), "scores.csv")
        >>> open("scores.csv").read().split()
        ['node,degree', 'Valjean,36', 'Gavroche,22']
        >>> gi.write(gi.select_seeds(graph, k=2), "seeds.json")
    """
    shown, kind = _presented(as_pandas(table)), kind_of(path, TABLE_KINDS + NETWORK_KINDS)
    if isinstance(table, Graph):
        graph = table
    if kind == "json" and (shown.record or isinstance(table, list | dict)):
        with atomic_write(path) as temporary:
            temporary.write_bytes(json_text(shown.record or table).encode())
    elif kind in NETWORK_KINDS:
        write_as(kind, rows_by_node(shown), Path(path), graph)
    else:
        write_as(kind, one_row(shown.record) if shown.rows is None else shown.rows, Path(path), None)


def _presented(given: object) -> Presentation:
    if isinstance(given, pd.Series):
        return present(given.to_frame("value" if given.name is None else given.name))
    if isinstance(given, pd.DataFrame | Result | dict):
        return present(given)
    if isinstance(given, Graph):
        return Presentation(rows=given.to_pandas(), by_node=pd.DataFrame(index=given.ids))
    if isinstance(given, list) and all(isinstance(each, dict) for each in given):
        return present(pd.DataFrame([dict(flatten(each)) for each in given]))
    raise InputError(f"write takes a DataFrame, a Series or a result, not a {type_name(given)}.")


def rows_by_node(shown: Presentation) -> pd.DataFrame:
    """Return what a network's file holds on its nodes."""
    if shown.by_node is not None:
        return shown.by_node
    if shown.rows is None or shown.record:
        raise InputError(
            "This result has no one row for each node, so it cannot be written as a network. Write CSV or JSON."
        )
    return shown.rows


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
        return "[" + ",".join(f"\n  {encode(record)}" for record in json_data(value)) + "\n]\n"
    return json.dumps(json_data(value), ensure_ascii=False, allow_nan=False, indent=2) + "\n"


def _to_cells(table: pd.DataFrame, mixed_as_text: bool = False) -> pd.DataFrame:
    """Return the table with one plain value a cell: lists and records become JSON."""

    def cell(value: Any) -> Any:
        value = json_data(value)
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


def is_formula(text: str) -> bool:
    return _FORMULA.match(text) is not None


def _escape_formulas(cells: pd.DataFrame) -> pd.DataFrame:
    """CSV cannot mark a cell as text, but a spreadsheet computes nothing that starts with an apostrophe."""
    changed = []

    def escape(value: Any) -> Any:
        if isinstance(value, str) and is_formula(value):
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
