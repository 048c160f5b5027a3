"""The column of a table that holds the edges' times."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa

from graphinf.graph.edge_rows import EdgeRows
from graphinf.io.options import FileOptions
from graphinf.io.tables.cells import exact_series, kind_of_time
from graphinf.io.tables.grid import Grid
from graphinf.io.tables.time_parts import TimeParts
from graphinf.io.tables.weights import counts_up
from graphinf.times.rules import is_named_like_a_time
from graphinf.times.window import Timing, style_of
from graphinf.written_numbers import is_integer

_DATE = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d\d?\b|\d\d?[-/.]\d\d?[-/.]\d{4}\b")


def add_times(
    edge_rows: EdgeRows, grid: Grid, chosen: int, spare: list[int], options: FileOptions
) -> list[int]:
    """Return the columns that are still spare. A clock takes its date from a column beside it."""
    used = [chosen, *spare]
    names = [grid.names[at] if grid.names else "" for at in used]
    table = pd.DataFrame({at: exact_series(grid.columns[at]) for at in used}, copy=False).set_axis(
        names, axis=1
    )
    parts = TimeParts(table, 0, list(range(1, len(used))), style_of(options), stated=True)
    joined = parts.read(grid.place, grid.separator)
    edge_rows.remarks += parts.doubts(joined)
    edge_rows.times = joined.times.moments()
    edge_rows.timing = Timing.of(names[0] or "time", joined.times.clock, edge_rows.times, options)
    if joined.columns[1:]:
        edge_rows.remarks.append(
            f"times from columns {' and '.join(grid.title(used[at]) for at in joined.columns)}"
        )
    return [at for place, at in enumerate(used) if place not in joined.columns]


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
        return all(map(_DATE.match, cells))
    numbers = np.array(cells, np.float64)
    return kind_of_time(numbers) is not None or counts_up(numbers)
