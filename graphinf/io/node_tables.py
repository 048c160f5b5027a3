"""Tables with a row per node: attributes, and lists of ids."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from graphinf.graph.node_table import is_id_name
from graphinf.io.formats.excel import Worksheet, choose_sheet, is_workbook
from graphinf.io.formats.json import is_json
from graphinf.io.formats.parquet import is_parquet, read_parquet
from graphinf.io.options import FileOptions, PathOrFile
from graphinf.io.raw.archives import unpack
from graphinf.io.raw.decoding import decode_text
from graphinf.io.tables import headings
from graphinf.io.tables.cells import (
    MISSING,
    Column,
    is_number,
    is_text,
    parse_numbers,
    plain_integers,
    text_column,
)
from graphinf.io.tables.delimited import DelimitedText
from graphinf.io.tables.edge_columns import id_column
from graphinf.io.tables.grid import SAMPLE_ROWS, Grid, Row, find_header, read_grid, read_head, usual_width
from graphinf.runtime import InputError, warn

_ID_NAMES = (
    "id", "nodeid", "node", "vertex", "key", "userid", "user", "name", "handle", "label",
    "seed", "seeds", "ids", "nodes",
)  # fmt: skip
_HeaderFinder = Callable[[list[Row]], int | None]


def read_attributes(
    origin: PathOrFile, options: FileOptions, share_known: Callable[[Any], float]
) -> pd.DataFrame:
    """Return the table by id, as text. `share_known` says how many of some ids are nodes of the network."""
    grid = read_table(
        unpack(origin).data, options.encoding, lambda head: _find_attribute_header(head, share_known)
    )
    key = _choose_id_column(grid, share_known)
    # Undo the apostrophe that our own CSV files put before a formula.
    text = pc.replace_substring_regex(id_column(grid, key).cast("large_string"), "^'([-=+@])", r"\1")
    ids = pd.Index(text.to_pandas())
    if ids.has_duplicates:
        row = int(np.argmax(ids.duplicated()))
        raise InputError(f"{grid.place(row)}: the node {ids[row]!r} has a second row.")
    others = [at for at, name in enumerate(grid.names) if at != key and name]
    names = pd.Index([grid.names[at] for at in others])
    if names.has_duplicates:
        raise InputError(f"Two columns are called {names[names.duplicated()][0]!r}. Rename one.")
    columns = {grid.names[at]: _infer_type(grid.columns[at], grid, options) for at in others}
    return pd.DataFrame(columns, index=pd.RangeIndex(len(ids))).set_axis(ids)


def _choose_id_column(grid: Grid, share_known: Callable[[Any], float]) -> int:
    """Of the columns named like ids, the one that fits best; else any that does. Row numbers may fit as well."""
    shares = [share_known(grid.sample(position)) for position in range(len(grid.columns))]
    named = _id_columns(grid.names)
    named += [at for at, name in enumerate(grid.names) if is_id_name(name) and at not in named]
    fitting = [at for at in named if shares[at] > 0]
    # A column with repeats, such as each node's manager, names other nodes.
    distinct = [at for at in fitting if len(set(grid.sample(at))) == len(grid.sample(at)) or at == fitting[0]]
    key = max(distinct or range(len(shares)), key=shares.__getitem__)
    if len(distinct) > 1 and key != distinct[0]:
        warn(
            f"The node table's ids are taken from {grid.title(key)}, which fits better than {grid.title(distinct[0])}."
        )
    return key


def read_first_column(origin: PathOrFile, encoding: str | None) -> list[str]:
    def find_id_header(head: list[Row]) -> int | None:
        header = find_header(head[:4], _id_columns)
        if header is None and {"source", "target"} <= set(head[0].cells):
            raise InputError("It lists edges, and a list of nodes is needed here.")
        return header

    if is_json((data := unpack(origin).data)[:100]):
        raise InputError("It is JSON. List the nodes one to a line, or in a table such as a .csv file.")
    grid = read_table(data, encoding, find_id_header, one_column=True)
    key = next(iter(_id_columns(grid.names)), 0)
    return [str(each) for each in id_column(grid, key).to_pylist()]


def read_table(
    data: bytes,
    encoding: str | None,
    header_in: _HeaderFinder,
    one_column: bool = False,
    content: str = "nodes",
) -> Grid:
    """Read text, Parquet, or the sheet of a workbook that holds `content`."""
    if is_parquet(data):
        return read_parquet(data)
    if is_workbook(data):
        sheet: Worksheet | DelimitedText = choose_sheet(data, None, content)
    else:
        sheet = DelimitedText(decode_text(data, encoding), one_column=one_column)
    head = read_head(sheet)
    header = header_in(head)
    if header is None:
        return read_grid(sheet, [], head)
    return read_grid(sheet, head[header].cells, head[header + 1 :])


def _id_columns(names: list[str]) -> list[int]:
    words = [headings.normalize(name) for name in names]
    return [words.index(name) for name in _ID_NAMES if name in words]


def _find_attribute_header(head: list[Row], share_known: Callable[[Any], float]) -> int:
    width = usual_width(reversed(head))
    position = next(at for at, row in enumerate(head) if row.filled > 1 or width == 1 or row is head[-1])
    named = find_header(head, lambda row: _id_columns(row) and len(row) >= width - 1)
    if named is None and share_known(head[position].cells[:1]) == 1:
        raise InputError("It has no header. Add a first row that names the columns, such as id,threshold.")
    return position if named is None else named


def _infer_type(column: Column, grid: Grid, options: FileOptions) -> Any:
    """Return integers, numbers or truth values if all that is filled in is such, else text."""
    if not is_text(column):
        return column.to_pandas()
    missing = np.asarray(pc.is_in(column, text_column(MISSING)))
    rows = np.flatnonzero(~missing)
    filled = column.take(rows)
    sample = filled[:SAMPLE_ROWS].to_pylist()
    values: Any = None
    if sample and (integers := plain_integers(filled)) is not None:
        values = pd.array(integers, "Int64") if missing.any() else integers
    elif sample and all(is_number(cell) and not re.match(r"0\d|\d{16}", cell) for cell in sample):
        found = parse_numbers(filled, options.decimal, grid.separator, lambda at: grid.place(int(rows[at])))
        values = None if np.isnan(found).any() else found
    elif sample and pc.all(pc.is_in(pc.utf8_lower(filled), text_column(["true", "false"]))).as_py():
        truths = np.asarray(pc.equal(pc.utf8_lower(filled), "true"))
        values = pd.array(truths, "boolean") if missing.any() else truths
    if values is None:
        text = column.to_pandas()
        return text.mask(text == "")
    return pd.Series(values, index=rows).reindex(range(len(column)))
