"""Rows that lack an end: a cell is empty, or holds a placeholder such as `NA`."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from graphinf.graph.guesses import Guess
from graphinf.io.options import FileOptions
from graphinf.io.tables.cells import Column, is_coded, is_empty, is_list, is_placeholder, is_text
from graphinf.io.tables.grid import Grid
from graphinf.runtime import InputError, option, plural


def drop_missing_ends(grid: Grid, ends: tuple[int, int], options: FileOptions) -> tuple[Grid, list[Column]]:
    """Return the rows that have both ends, and the nodes that the other rows name."""
    masks = [_is_missing(grid.columns[end], options) for end in ends]
    if not any(pc.any(mask).as_py() for mask in masks):
        return grid, []
    no_source, no_target = map(np.asarray, masks)
    lacking = no_source | no_target
    if options.drop_missing:
        grid.remarks.append(f"dropped {plural(int(lacking.sum()), 'row')} with a missing end")
    else:
        _doubt_gaps(grid, ends, no_source, no_target)
    sources, targets = (grid.columns[end] for end in ends)
    left = sources.filter(no_target & ~no_source), targets.filter(no_source & ~no_target)
    nodes = [pc.list_flatten(each).drop_null() if is_list(each) else each for each in left]
    return grid.take(np.flatnonzero(~lacking)), [each for each in nodes if len(each)]


def _is_missing(column: Column, options: FileOptions) -> Column:
    if is_list(column):
        return pa.repeat(False, len(column))
    if options.drop_missing and not options.trust_ids and (is_text(column) or is_coded(column)):
        return pc.or_(is_empty(column), is_placeholder(column))
    return is_empty(column)


def _doubt_gaps(
    grid: Grid, ends: tuple[int, int], no_source: NDArray[np.bool_], no_target: NDArray[np.bool_]
) -> None:
    """A name alone in its row is likely a node. Any other row with one end is likely a damaged edge."""
    endless = no_source & no_target
    alone = no_target & ~no_source
    for at, column in enumerate(grid.columns):
        if at not in ends and alone.any():
            alone &= np.asarray(is_empty(column))
    way_out = option("drop_missing", True)
    damaged = (no_source | no_target) & ~alone & (endless.all() | ~endless)
    if damaged.any():
        row = int(np.argmax(damaged))
        raise InputError(
            f"{grid.place(row)}: column {grid.title(ends[0 if no_source[row] else 1])} names no node. "
            f"Mend it, or leave out such rows with {way_out}."
        )
    if endless.any():
        # A spreadsheet's formulas often run on below its edges.
        grid.remarks.append(f"skipped {plural(int(endless.sum()), 'row')} with neither end")
    if alone.any():
        row = int(np.argmax(alone))
        name = str(grid.columns[ends[0]][row].as_py())[:60]
        doubt = (
            f"{grid.place(row)}: {name!r} stands alone, and was read as a node and no edge "
            f"({plural(int(alone.sum()), 'such row')})"
        )
        grid.remarks.append(Guess(doubt, {"the file is not damaged or cut short": way_out}))
