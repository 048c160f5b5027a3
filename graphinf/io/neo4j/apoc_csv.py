"""APOC's CSV: one table of nodes and relationships, which states few types or none."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from graphinf.io.neo4j.admin import infer_loosely, split_labels
from graphinf.io.neo4j.assembling import Batches, Nodes, Relationships
from graphinf.io.neo4j.cells import read_table
from graphinf.io.neo4j.headings import (
    INTEGERS,
    Heading,
    parse_heading,
    read_declared,
    with_column,
    without_empty,
)
from graphinf.io.neo4j.untyped import Doubts, guess_values, read_numbers
from graphinf.io.options import FileOptions
from graphinf.io.tables.edge_columns import id_column
from graphinf.io.tables.grid import Grid
from graphinf.runtime import InputError

_HEADER = re.compile(rb"^(?=[^\n]*\b_start\b)(?=[^\n]*\b_end\b)[^\n]*\b_type\b", re.I | re.M)
_OF_NODES = ["_id", "_labels"]
_OF_RELATIONSHIPS = ["_start", "_end", "_type"]
_UNTYPED = "APOC's CSV does not say what type each value has. Its JSON says more."
_NO_NULLS = "This export writes empty text and no value alike. APOC's differentiateNulls keeps them apart."
_NO_VALUES = "Some releases of APOC leave out the numbers of an export with useTypes. Export without it."


class _Layout(NamedTuple):
    own: dict[str, int]
    """Where APOC's own columns are."""
    properties: dict[int, Heading]
    typed: bool


def is_apoc_csv(text: bytes) -> bool:
    return bool(_HEADER.search(text[:20_000]))


def add_csv(batches: Batches, text: bytes, options: FileOptions) -> None:
    grid, quotes_all, trimmed = read_table(
        text, options.separator, options, lambda name: parse_heading(name).name.lower() == "_start"
    )
    batches.remarks += grid.remarks
    batches.trimmed |= trimmed
    layout = _layout(grid, quotes_all)
    start, end, kind = (layout.own[name] for name in _OF_RELATIONSHIPS)
    is_node = pc.and_(*(pc.equal(grid.columns[at].fill_null(""), "") for at in (start, end)))
    nodes, ties = (grid.take(np.flatnonzero(mask)) for mask in (is_node, pc.invert(is_node)))
    has_nulls = not quotes_all or any(
        (nodes if at < start else ties).columns[at].null_count for at in layout.properties
    )
    for at, heading in layout.properties.items():
        if heading.kind and len(grid) and without_empty(grid.columns[at]).null_count == len(grid):
            batches.doubts.add(_NO_VALUES, "Empty in every row", heading.name)
    if len(nodes):
        if not set(_OF_NODES) <= layout.own.keys():
            raise InputError(
                f"{nodes.place(0)} is no relationship, and the header lacks _id or _labels for a node."
            )
        labels = split_labels(nodes.columns[layout.own["_labels"]].fill_null(""), ":")
        table = _properties(nodes, layout, has_nulls, options, batches.doubts)
        batches.nodes.append(Nodes("", id_column(nodes, layout.own["_id"]), labels, table, nodes.place))
    if len(ties):
        ends = id_column(ties, start), id_column(ties, end)
        types = ties.columns[kind].fill_null("").to_pylist()
        table = _properties(ties, layout, has_nulls, options, batches.doubts)
        batches.relationships.append(Relationships(("", ""), ends, types, table))


def _layout(grid: Grid, quotes_all: bool) -> _Layout:
    """A property may be named as one of APOC's own columns. Those come first, and side by side."""
    headings = list(map(parse_heading, grid.names))
    names = [heading.name.lower() for heading in headings]
    if not set(_OF_RELATIONSHIPS) <= set(names):
        raise InputError("Its header is like APOC's, but lacks _start, _end or _type.")
    own = {name: names.index(name) for name in _OF_NODES + _OF_RELATIONSHIPS if name in names}
    if run := [at for at in range(len(names)) if names[at : at + 3] == _OF_RELATIONSHIPS]:
        own |= {name: at for at, name in enumerate(_OF_RELATIONSHIPS, run[0])}
        own = {name: at for name, at in own.items() if at < run[0] + 3 or not quotes_all}
    typed = bool(headings[own["_start"]].kind)
    properties = {}
    for at, heading in enumerate(headings):
        # A name may hold a colon, as dc:type does.
        is_name = not heading.value_type or not heading.is_property or (quotes_all and not typed)
        if at not in own.values() and grid.names[at]:
            properties[at] = Heading(grid.names[at]) if is_name else heading
    return _Layout(own, properties, typed)


def _properties(
    grid: Grid, layout: _Layout, has_nulls: bool, options: FileOptions, doubts: Doubts
) -> pd.DataFrame:
    """A node's property and a relationship's may have one name. Each kind of row fills only its own column."""
    columns: dict[str, pd.Series[Any]] = {}
    for at, heading in layout.properties.items():
        written = grid.columns[at]
        column = written if has_nulls else without_empty(written)
        filled = column.null_count < len(column)
        if filled:
            if heading.name in columns:
                raise InputError(f"Two columns are called {heading.name!r}. Rename one.")
            columns[heading.name] = _values(
                with_column(grid, at, column), at, heading, layout, options, doubts
            )
        is_text = not heading.kind and (not filled or columns[heading.name].dtype == "str")
        if is_text and column.null_count > written.null_count:
            doubts.add(_NO_NULLS, "Left out where empty", heading.name)
    return pd.DataFrame(columns, index=pd.RangeIndex(len(grid)))


def _values(
    grid: Grid, position: int, heading: Heading, layout: _Layout, options: FileOptions, doubts: Doubts
) -> "pd.Series[Any]":
    column = grid.columns[position]
    # APOC declares any number an int.
    if heading.kind in INTEGERS and not heading.is_array:
        numbers = read_numbers(without_empty(column))
        if numbers is not None and numbers.dtype.kind != "i":
            return numbers
    if heading.kind:
        return read_declared(grid, position, heading, options)
    if (guessed := guess_values(column, numbers=not layout.typed)) is None:
        # A spreadsheet may have rewritten the numbers. Of a relationship, an analysis has use for little else.
        rewritten = grid.separator == ";" or position > layout.own["_type"]
        if options.decimal or (rewritten and not options.whole):
            return infer_loosely(grid, position, options)
        if options.whole:
            doubts.add_text(_UNTYPED, heading.name, column, in_csv=True)
        return pd.Series(column.to_pandas())
    kind, values = guessed
    doubts.add(_UNTYPED, f"Stored as {kind}, by their look", heading.name)
    return values
