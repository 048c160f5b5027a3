"""What a heading such as `:START_ID(User)` or `born:int` declares, and its column's values."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from graphinf.io.neo4j.untyped import float_series, keep_nan
from graphinf.io.neo4j.values import UNREADABLE, parse_date, parse_duration, parse_map, parse_time, to_point
from graphinf.io.options import FileOptions
from graphinf.io.tables.attributes import infer_type
from graphinf.io.tables.cells import Column, first_true, is_text, parse_numbers
from graphinf.io.tables.grid import Grid
from graphinf.property_graph.contents import nan_as_gap
from graphinf.runtime import InputError, option, warn

ID_ROLES = ("id", "start_id", "end_id")
CHANGES = ("action", "-label", "-property")
"""Columns by which the importer changes a database that exists."""
INTEGERS = ("int", "long", "short", "byte", "integer")
FLOATS = ("float", "double")
TEXTS = ("string", "char")

_ROLES = (*ID_ROLES, *CHANGES, "label", "type", "ignore")
_OTHERS = ("boolean", "date", "time", "localtime", "datetime", "localdatetime", "duration", "point", "vector")
_KINDS = "|".join((*_ROLES, r"\+label", *INTEGERS, *FLOATS, *TEXTS, *_OTHERS))
_HEADING = re.compile(rf"(.*):({_KINDS})(\[\])?(?:\((.*?)\))?(?:\{{(.*)\}})?(?:\((.*)\))?", re.I | re.S)


class Heading(NamedTuple):
    """`kind` is a role, a type or empty. `group` is the space that an id belongs to."""

    name: str
    kind: str = ""
    is_array: bool = False
    group: str = ""
    settings: str = ""

    @property
    def is_property(self) -> bool:
        return bool(self.name) and (self.kind not in _ROLES or self.kind == "id")

    @property
    def value_type(self) -> str:
        """Empty if it declares none."""
        return parse_map(self.settings).get("id-type", "").lower() if self.kind in ID_ROLES else self.kind


def parse_heading(text: str) -> Heading:
    if not (found := _HEADING.fullmatch(text)):
        return Heading(text)
    kind = found[2].lower().removeprefix("+")
    # Some tools write `:START_ID:int` for `:START_ID{id-type:int}`. The importer takes `user:id:int` for a property.
    if re.search(r":(START_|END_)?ID\b", found[1]) and (inner := parse_heading(found[1])).kind in ID_ROLES:
        return inner._replace(
            settings=f"{inner.settings},id-type:{kind}", group=inner.group or found[4] or ""
        )
    return Heading(found[1].strip(), kind, bool(found[3]), found[4] or found[6] or "", found[5] or "")


def read_properties(grid: Grid, columns: Mapping[int, Heading], options: FileOptions) -> pd.DataFrame:
    """Return those of the columns, given by position, that hold properties."""
    values = {
        heading.name: read_values(grid, at, heading, options)
        for at, heading in properties_of(columns).items()
    }
    return nan_as_gap(pd.DataFrame(values, index=pd.RangeIndex(len(grid))))


def properties_of(columns: Mapping[int, Heading]) -> dict[int, Heading]:
    kept = {at: heading for at, heading in columns.items() if heading.is_property}
    names = pd.Index([heading.name for heading in kept.values()])
    if names.has_duplicates:
        raise InputError(f"Two columns are called {names[names.duplicated()][0]!r}. Rename one.")
    return kept


def read_values(grid: Grid, position: int, heading: Heading, options: FileOptions) -> "pd.Series[Any]":
    """Return a column of a plain table as its declared type. One that declares none is typed as in any table."""
    column = grid.columns[position]
    if not heading.value_type or not is_text(column):
        return pd.Series(infer_type(grid, position, options))
    return read_declared(with_column(grid, position, without_empty(column)), position, heading, options)


def with_column(grid: Grid, position: int, column: Column) -> Grid:
    return replace(grid, columns=[*grid.columns[:position], column, *grid.columns[position + 1 :]])


def without_empty(column: Column) -> Column:
    return pc.if_else(pc.equal(column, ""), None, column)


def read_declared(grid: Grid, position: int, heading: Heading, options: FileOptions) -> "pd.Series[Any]":
    """Return a column as the importer would store it. An invalid cell makes it text, with a warning."""
    column, kind = grid.columns[position], heading.value_type
    if kind == "string" and not heading.is_array:
        return pd.Series(column.to_pandas())
    filled = without_empty(column if kind in TEXTS else pc.utf8_trim_whitespace(column))
    trimmed = with_column(grid, position, filled)
    if not heading.is_array and (values := _read_at_once(trimmed, position, heading, options)) is not None:
        return values
    delimiter = options.array_delimiter or ";"
    if kind == "vector":
        whole = re.search("byte|short|int|long", heading.settings, re.I)
        heading = heading._replace(kind="long" if whole else "double", is_array=True)
        warn(f"{heading.name!r} holds vectors, which are read as lists of numbers.")
    elif kind == "float" and not options.whole:
        heading = heading._replace(kind="double")
    elif kind == "boolean" and options.whole:
        _doubt_truths(grid, heading, filled, delimiter)
    elif kind in TEXTS and heading.is_array and options.array_delimiter is None:
        _doubt_delimiter(heading, filled)
    cells: list[Any] = []
    for row, cell in enumerate(filled.to_pylist()):
        try:
            cells.append(None if cell is None else _parse_cell(cell, heading, delimiter))
        except UNREADABLE:
            advice = f" A list may need {option('array_delimiter')}." if heading.is_array else ""
            warn(
                f"{grid.place(row)}: {cell[:60]!r} is no {kind} that graphinf can read, "
                f"so {heading.name!r} is read as text.{advice}"
            )
            return pd.Series(without_empty(column).to_pandas())
    return pd.Series(cells, dtype="boolean" if kind == "boolean" and not heading.is_array else object)


def _read_at_once(
    grid: Grid, position: int, heading: Heading, options: FileOptions
) -> "pd.Series[Any] | None":
    column, kind = grid.columns[position], heading.value_type
    if kind in TEXTS:
        return pd.Series(column.to_pandas())
    with suppress(pa.ArrowInvalid):
        if kind in INTEGERS:
            return pd.Series(column.cast(pa.int64()).to_pandas(types_mapper=lambda _: pd.Int64Dtype()))
        if kind in FLOATS:
            return float_series(column.cast(pa.float64()))
    if kind in FLOATS:
        numbers = parse_numbers(column.fill_null(""), options.decimal, grid.separator, grid.place)
        if np.isnan(numbers).sum() == column.null_count:
            return pd.Series(numbers)
    return None


def _doubt_truths(grid: Grid, heading: Heading, column: Column, delimiter: str) -> None:
    rest = pc.replace_substring_regex(pc.replace_substring(column, delimiter, ""), r"true|(?i:false)|\s", "")
    if (row := first_true(pc.not_equal(rest, "").fill_null(False))) is not None:
        warn(
            f"{grid.place(row)}: {heading.name!r} is {column[row].as_py()[:60]!r}. True in any case of letters is "
            "stored as true, and all else as false. Neo4j's importer knows only `true`."
        )


def _doubt_delimiter(heading: Heading, column: Column) -> None:
    if (
        pc.any(pc.match_substring(column, "|")).as_py()
        and not pc.any(pc.match_substring(column, ";")).as_py()
    ):
        warn(
            f"The lists in {heading.name!r} hold '|' and no ';', and were not split. "
            f"Say {option('array_delimiter', '|')}, or {option('array_delimiter', ';')} if that is right."
        )


def _parse_cell(cell: str, heading: Heading, delimiter: str) -> Any:
    kind = heading.value_type
    if not heading.is_array:
        return keep_nan(_parse_value(cell, heading))
    # Some tools write a list as JSON.
    parts = json.loads(cell) if cell.startswith("[") and kind not in TEXTS else cell.split(delimiter)
    items = [_parse_value(str(part), heading) for part in parts]
    if kind == "byte":
        return np.array(items, np.int8).tobytes()
    # The importer widens a float to 64 bits, but not those in a list.
    return np.array(items, np.float32).tolist() if kind == "float" else items


def _parse_value(text: str, heading: Heading) -> Any:
    kind = heading.value_type
    if kind in TEXTS:
        return text
    text = text.strip()
    if kind in INTEGERS + FLOATS:
        return int(text) if kind in INTEGERS else float(text)
    if kind == "boolean":
        return text.lower() == "true"
    if kind == "date":
        return parse_date(text)
    if kind == "duration":
        return parse_duration(text)
    settings = parse_map(heading.settings)
    if kind == "point":
        return to_point(settings | parse_map(text))
    return parse_time(text, kind, settings.get("timezone", "Z"))
