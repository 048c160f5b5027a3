"""Matrix Market. Rows and columns are numbered from 1, and so are the nodes."""

from itertools import islice

import numpy as np
import pandas as pd

from graphinf.graph.edge_rows import EdgeRows
from graphinf.io.file_format import FORMATS
from graphinf.io.options import FileOptions
from graphinf.io.raw.detection import starts_with
from graphinf.io.raw.limits import check_declared_nodes
from graphinf.io.tables.cells import parse_numbers
from graphinf.io.tables.delimited import BLANKS, DelimitedText
from graphinf.io.tables.grid import Grid, read_grid
from graphinf.io.tables.two_mode import split_modes
from graphinf.runtime import InputError
from graphinf.written_numbers import is_integer

_FIELDS = ("real", "double", "integer", "unsigned-integer", "pattern")


@FORMATS.register("mtx", recognises=starts_with(rb"\s*%%?MatrixMarket"), takes={"two_mode"})
def read(text: bytes, options: FileOptions) -> EdgeRows:
    banner = text.lstrip()[:200].decode(errors="ignore").partition("\n")[0].lower().split()
    if len(banner) < 5 or banner[1] != "matrix" or banner[2] not in ("coordinate", "array"):
        raise InputError("Line 1: expected a banner such as `%%MatrixMarket matrix coordinate real general`.")
    layout, field, symmetry = banner[2:5]
    if field not in _FIELDS or symmetry not in ("general", "symmetric"):
        raise InputError(
            f"A {field!r}, {symmetry!r} matrix is no network: weights are real and not negative."
        )
    sparse, symmetric = layout == "coordinate", symmetry == "symmetric"

    sheet = DelimitedText(text, BLANKS)
    head = list(islice(sheet.rows(), 20))
    if not head or len(head[0].cells) != (3 if sparse else 2) or not all(map(is_integer, head[0].cells)):
        raise InputError("The banner must be followed by the numbers of rows, columns and entries.")
    rows, columns, *entries = map(int, head[0].cells)
    if symmetric and rows != columns:
        raise InputError("A symmetric matrix must be square.")
    two_mode = rows != columns or bool(options.two_mode and not symmetric)
    check_declared_nodes(rows + columns if two_mode else rows, named=two_mode)
    if sparse:
        expected = entries[0]
        names = ["row", "column"] if field == "pattern" else ["row", "column", "value"]
    else:
        expected = rows * (rows + 1) // 2 if symmetric else rows * columns
        names = ["value"]
    grid = read_grid(sheet, names, head[1:])
    if len(grid) != expected:
        raise InputError(f"It declares {expected:,} entries, but has {len(grid):,}. Is it cut short?")

    values = [parse_numbers(column, options.decimal, BLANKS, grid.place) for column in grid.columns]
    if sparse:
        tails, heads = _to_indexes(values[0], rows, grid), _to_indexes(values[1], columns, grid)
        weights = values[2] if field != "pattern" and not options.unweighted else None
        kept = None
    else:
        across, down = np.triu_indices(rows) if symmetric else np.divmod(np.arange(expected), max(rows, 1))
        kept = np.flatnonzero(values[0])
        weights = None if options.unweighted else values[0][kept]
        tails, heads = down[kept] + 1, across[kept] + 1
    if symmetric and options.directed:
        # The file lists one triangle, and means both.
        off = tails != heads
        tails, heads = np.r_[tails, heads[off]], np.r_[heads, tails[off]]
        weights = None if weights is None else np.r_[weights, weights[off]]
    edge_rows = EdgeRows(
        tails, heads, weights, place=lambda at: grid.place(at if kept is None else int(kept[at]))
    )
    if two_mode:
        return split_modes(edge_rows, np.arange(1, rows + 1), np.arange(1, columns + 1), always=True)
    edge_rows.nodes = pd.DataFrame(index=pd.RangeIndex(1, rows + 1))
    edge_rows.directed = False if symmetric else None
    return edge_rows


def _to_indexes(values: np.ndarray, size: int, grid: Grid) -> np.ndarray:
    sound = (values >= 1) & (values <= size) & (values == np.floor(values))
    if not sound.all():
        raise InputError(f"{grid.place(int(np.argmin(sound)))}: expected an index from 1 to {size:,}.")
    return values.astype(np.int64)
