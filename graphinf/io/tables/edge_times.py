"""The column of a table that holds the edges' times."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa

from graphinf.graph.edge_rows import EdgeRows
from graphinf.graph.guesses import Remarks
from graphinf.io.options import FileOptions
from graphinf.io.tables.cells import exact_series, kind_of_time
from graphinf.io.tables.grid import Grid
from graphinf.io.tables.time_parts import DATE, TimeParts
from graphinf.io.tables.weights import counts_up
from graphinf.runtime import option
from graphinf.runtime.notes import silenced
from graphinf.times.column import Times
from graphinf.times.intervals import on_same_clock, style_of_ends
from graphinf.times.parsing import TimeStyle
from graphinf.times.rules import is_named_like_a_time, is_named_like_an_end
from graphinf.times.window import Timing, style_of
from graphinf.written_numbers import is_integer


def add_times(
    edge_rows: EdgeRows, grid: Grid, time: int, end: int | None, spare: list[int], options: FileOptions
) -> list[int]:
    """Return the columns that are still spare."""
    times, name, used, doubts = _read(grid, time, spare, style_of(options))
    edge_rows.remarks += doubts
    edge_rows.times = times.moments()
    edge_rows.timing = Timing.of(name or "time", times.clock, edge_rows.times, options)
    if used[1:]:
        edge_rows.remarks.append(f"times from columns {' and '.join(map(grid.title, used))}")
    if end is not None:
        with silenced():
            times, name, used_for_ends, _ = _read(grid, end, spare, style_of_ends(options))
        edge_rows.end_times, edge_rows.timing = on_same_clock(name or "end", times, edge_rows.timing)
        used += used_for_ends
    elif options.weight_column is None:
        at = next((at for at in spare if grid.names and is_named_like_an_end(grid.names[at])), None)
        if at is not None:
            unused = grid.names[at]
            edge_rows.remarks.append(
                f"{unused!r} looks like their ends, which {option('edge_end', unused)} would use"
            )
            used.append(at)
    return [at for at in spare if at not in used]


def _read(
    grid: Grid, chosen: int, spare: list[int], style: TimeStyle
) -> tuple[Times, str, list[int], Remarks]:
    """Return the times, their name, their columns, and any doubts. A clock takes its date from a column beside it."""
    used = [chosen, *spare]
    names = [grid.names[at] if grid.names else "" for at in used]
    table = pd.DataFrame({at: exact_series(grid.columns[at]) for at in used}, copy=False).set_axis(
        names, axis=1
    )
    parts = TimeParts(table, 0, list(range(1, len(used))), style, stated=True)
    joined = parts.read(grid.place, grid.separator)
    return joined.times, names[0], [used[at] for at in joined.columns], parts.doubts(joined)


def find_unused_times(grid: Grid, spare: list[int]) -> str | int | None:
    """Return the name or the number of the first column that looks like times."""
    for at in spare:
        name = grid.names[at] if grid.names else ""
        if is_named_like_a_time(name) or _holds_times(grid, at, is_named=bool(name)):
            return name or at + 1
    return None


def _holds_times(grid: Grid, at: int, *, is_named: bool) -> bool:
    kind = grid.columns[at].type
    if pa.types.is_timestamp(kind) or pa.types.is_date(kind):
        return True
    if not (cells := list(filter(None, grid.sample(at)))):
        return False
    if is_named or not all(map(is_integer, cells)):
        return all(re.match(DATE, cell) for cell in cells)
    numbers = np.array(cells, np.float64)
    return kind_of_time(numbers) is not None or counts_up(numbers)
