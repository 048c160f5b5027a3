"""Rows that lack an end: a cell is empty, or holds a placeholder such as `NA`."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from graphinf.graph.guesses import Guess, IdGuess
from graphinf.io.options import FileOptions
from graphinf.io.tables.cells import Column, is_empty, is_list, is_placeholder, is_text
from graphinf.io.tables.grid import Grid
from graphinf.runtime import InputError, option, plural
from graphinf.runtime.wording import first_few

_MOST_NAMED = 4


def drop_missing_ends(grid: Grid, ends: tuple[int, int], options: FileOptions) -> tuple[Grid, list[Column]]:
    """Return the rows that have both ends, and the nodes that the other rows name."""
    no_source, no_target = (_is_missing(grid.columns[end], options) for end in ends)
    lacking = no_source | no_target
    if not lacking.any():
        return grid, []
    if options.drop_missing:
        grid.remarks.append(f"dropped {plural(int(lacking.sum()), 'row')} with a missing end")
    else:
        _doubt_gaps(grid, ends, no_source, no_target)
    sources, targets = (grid.columns[end] for end in ends)
    left = sources.filter(no_target & ~no_source), targets.filter(no_source & ~no_target)
    nodes = [pc.list_flatten(each).drop_null() if is_list(each) else each for each in left]
    return grid.take(np.flatnonzero(~lacking)), [each for each in nodes if len(each)]


def _is_missing(column: Column, options: FileOptions) -> NDArray[np.bool_]:
    if is_list(column):
        return np.zeros(len(column), np.bool_)
    missing = is_empty(column)
    if options.drop_missing and not options.trust_ids and is_text(column):
        missing = pc.or_(missing, is_placeholder(column))
    return np.asarray(missing)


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


def doubt_placeholders(grid: Grid, ends: tuple[int, int]) -> None:
    columns = [grid.columns[end] for end in ends if is_text(grid.columns[end])]
    masks = list(map(is_placeholder, columns))
    if not any(pc.any(mask).as_py() for mask in masks):
        return
    found = (column.filter(mask).cast(pa.string()) for column, mask in zip(columns, masks, strict=True))
    words = dict.fromkeys(word for each in found for word in pc.unique(each).to_pylist())
    rows = int(np.any(list(map(np.asarray, masks)), axis=0).sum())
    listed = first_few(list(map(repr, words)), _MOST_NAMED)
    doubt = f"In {plural(rows, 'row')} an end is {listed}, which was read as a node"
    ways_out = {
        "it means that there is none": option("drop_missing", True),
        "it is a name": option("trust_ids", True),
    }
    grid.remarks.append(IdGuess(doubt, ways_out))
