"""Which columns of a table are the source, the target and the weight."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from graphinf.graph.ids import check_unrounded
from graphinf.io.edge_list import EdgeList
from graphinf.io.options import FileOptions
from graphinf.io.tables import headings
from graphinf.io.tables.cells import Column, first_true, is_text, node_ids, parse_numbers
from graphinf.io.tables.end_checks import check_bare_columns, check_guessed_ends
from graphinf.io.tables.grid import Grid
from graphinf.runtime import InputError, option

_TIMES = {"years": (1900, 2100), "dates": (19000101, 21001231), "timestamps": (1e8, np.inf)}
_MOST_NAMED = 5


def read_edges(grid: Grid, options: FileOptions) -> EdgeList:
    if len(grid.columns) < 2:
        raise InputError(
            f"It has one column, and an edge needs two. Name the separator with {option('separator')}."
        )
    ends = _choose_ends(grid, options)
    spare = [position for position in range(len(grid.columns)) if position not in ends]
    if not (options.source_column or options.target_column or headings.end_columns(grid.names)):
        unclaimed = [at for at in spare if not grid.names or headings.may_be_end(grid.names[at])]
        check_guessed_ends(grid, ends, unclaimed if options.weight_column is None else [])
    sources, targets = node_ids(*_restore_integers([id_column(grid, end) for end in ends]))
    edge_list = EdgeList(sources, targets, remarks=list(grid.remarks), place=grid.place)
    if grid.names and (ends != (0, 1) or not headings.end_columns(grid.names)):
        edge_list.remarks.append(f"edges run from column {grid.title(ends[0])} to {grid.title(ends[1])}")
    for position in spare:
        if (directed := _read_directions(grid, position)) is not None:
            edge_list.directed = directed
            spare.remove(position)
            break
    if not options.unweighted:
        _add_weights(edge_list, grid, spare, options)
    return edge_list


def _choose_ends(grid: Grid, options: FileOptions) -> tuple[int, int]:
    width = len(grid.columns)
    source, target, weight = (
        None if wanted is None else headings.named_column(wanted, grid.names, width)
        for wanted in options.named_columns
    )
    free = [position for position in range(width) if position not in (source, target, weight)]
    if known := headings.end_columns(grid.names):
        free.sort(key=lambda position: known.index(position) if position in known else 2)
    elif grid.names:
        free.sort(key=lambda position: not headings.may_be_end(grid.names[position]))
    elif source is None and target is None and width > 2 and weight is None and not options.unweighted:
        check_bare_columns(grid)
    chosen = [free.pop(0) if end is None and free else end for end in (source, target)]
    if chosen[0] is None or chosen[1] is None or len({*chosen, weight}) < 3:
        raise InputError("The source, the target and the weight must be different columns.")
    return chosen[0], chosen[1]


def id_column(grid: Grid, position: int) -> Column:
    """Return a column of node ids, none of them missing."""
    column = grid.columns[position]
    missing = pc.equal(column, "") if is_text(column) else column.is_null(nan_is_null=True)
    if (row := first_true(missing)) is not None:
        raise InputError(
            f"{grid.place(row)}: column {grid.title(position)} names no node. Mend or delete it."
        )
    if pa.types.is_floating(column.type):
        check_unrounded(np.asarray(column))
        if pc.all(pc.equal(pc.floor(column), column)).as_py():
            return column.cast(pa.int64())
    return column


def _restore_integers(columns: list[Column]) -> list[Column]:
    """Undo `7.0` beside `7`, as pandas writes a column that once had gaps, and NumPy's `7.000e+00`."""

    def written_as(column: Column, pattern: str) -> bool:
        parts = (column[:10], column)
        return is_text(column) and all(pc.all(pc.match_substring_regex(p, pattern)).as_py() for p in parts)

    for floats, other in (columns, columns[::-1]):
        if written_as(floats, r"^(0|[1-9]\d{0,14})\.0$") and written_as(other, r"^(0|[1-9]\d*)$"):
            return [pc.replace_substring(column, ".0", "") for column in columns]
    if all(written_as(column, r"^\d\.\d{18}e\+(0\d|1[0-4])$") for column in columns):
        values = [column.cast(pa.float64()) for column in columns]
        if all(pc.all(pc.equal(pc.floor(each), each)).as_py() for each in values):
            return [each.cast(pa.int64()) for each in values]
    return columns


def _read_directions(grid: Grid, position: int) -> NDArray[np.bool_] | None:
    """Read Gephi's column `Type`."""
    column = grid.columns[position]
    words = ["directed", "undirected", "mutual"]
    if not is_text(column) or not len(column) or column[0].as_py().lower() not in words:
        return None
    column = pc.utf8_lower(column)
    if not pc.all(pc.is_in(column, pa.array([*words, ""]))).as_py():
        return None
    return np.asarray(pc.is_in(column, pa.array(["directed", ""])))


def _add_weights(edge_list: EdgeList, grid: Grid, spare: list[int], options: FileOptions) -> None:
    if options.weight_column is not None:
        chosen: int | None = headings.named_column(options.weight_column, grid.names, len(grid.columns))
    elif grid.names:
        chosen = headings.weight_column([name if at in spare else "" for at, name in enumerate(grid.names)])
    else:
        chosen = next(iter(spare), None)
    why = ""
    if chosen is not None:
        values = parse_numbers(grid.columns[chosen], options.decimal, grid.separator, grid.place)
        named = grid.names and headings.normalize(grid.names[chosen]).startswith("weight")
        trusted = options.weight_column is not None or (named and any(grid.sample(chosen)))
        why = "" if trusted else _why_not_weights(values)
        if not why:
            _check_numbers(values, grid, chosen, edge_list)
            edge_list.weights = values
            spare = [position for position in spare if position != chosen]
            if not named:
                edge_list.remarks.append(f"weights from column {grid.title(chosen)}")
    spare = [position for position in spare if not grid.names or grid.names[position]]
    if spare:
        titles = ", ".join(map(grid.title, spare[:_MOST_NAMED])) + (", …" if spare[_MOST_NAMED:] else "")
        remark = f"ignored column{'s' if spare[1:] else ''} {titles}"
        if edge_list.weights is None:
            remark += f" ({why}{option('weight_column')} takes one for weights)"
        edge_list.remarks.append(remark)


def _why_not_weights(values: NDArray[np.float64]) -> str:
    """Say why a column is not taken for weights unasked, if it is not."""
    known = values[~np.isnan(values)] if np.isnan(values).any() else values
    if not len(known):
        return "no numbers; " if len(values) else ""
    low, high = known.min(), known.max()
    for kind, (earliest, latest) in _TIMES.items():
        if earliest <= low and high <= latest and (kind == "timestamps" or (known == known.round()).all()):
            return f"{kind}, by the look of it; "
    return ""


def _check_numbers(values: NDArray[np.float64], grid: Grid, position: int, edge_list: EdgeList) -> None:
    if not np.isnan(values).any():
        return
    row = int(np.argmax(np.isnan(values)))
    cell = grid.columns[position][row].as_py()
    fault = "no weight" if cell in ("", None) else f"weight {cell!r}, which is not a number"
    raise InputError(
        f"{grid.place(row)}: The edge {edge_list.sources[row]} → {edge_list.targets[row]} has {fault}. "
        f"Mend it, or ignore weights with {option('unweighted', True)}."
    )
