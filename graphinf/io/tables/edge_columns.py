"""From a table's columns to edges: the ends, the relation, whether a row is a tie, the direction and the weight."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from graphinf.graph.edge_rows import EdgeRows
from graphinf.graph.guesses import Guess
from graphinf.graph.ids import check_unrounded
from graphinf.io.options import FileOptions
from graphinf.io.tables import headings
from graphinf.io.tables.cells import NO, YES, Column, first_true, is_list, is_number, is_text, node_ids
from graphinf.io.tables.ends import choose_ends
from graphinf.io.tables.grid import Grid
from graphinf.io.tables.lists import split_lists
from graphinf.io.tables.relations import choose_relations, find_relation_column
from graphinf.io.tables.ties import find_ties
from graphinf.io.tables.two_mode import with_modes
from graphinf.io.tables.weights import add_weights
from graphinf.runtime import InputError, option, plural

_MOST_UNNAMED_RELATIONS = 12


def read_edges(grid: Grid, options: FileOptions) -> EdgeRows:
    if len(grid.columns) < 2:
        raise InputError(
            f"It has one column, and an edge needs two. Name the separator with {option('separator')}."
        )
    ends = choose_ends(grid, options)
    _check_overflow(grid, ends, options)
    grid = _without_endless_rows(grid, ends)
    spare = [at for at, column in enumerate(grid.columns) if at not in ends and not is_list(column)]
    direction = next((at for at in spare if _read_directions(grid, at) is not None), None)
    relation = _relation_column(grid, [at for at in spare if at != direction], options)
    spare = [at for at in spare if at not in (direction, relation)]
    kept = choose_relations(None if relation is None else grid.columns[relation], options, grid.remarks)
    grid, lonely = split_lists(grid if kept is None else grid.take(kept), ends, options)

    columns = _restore_integers(grid, ends, options)
    sources, targets, *isolated = node_ids(*columns, *lonely)
    edge_rows = EdgeRows(sources, targets, remarks=list(grid.remarks), place=grid.place)
    if direction is not None:
        edge_rows.directed = _read_directions(grid, direction)
    if isolated:
        edge_rows.nodes = pd.DataFrame(index=pd.Index(isolated[0]).unique())
    edge_rows = with_modes(edge_rows, grid, ends, options.two_mode)
    if ties := find_ties(edge_rows, grid, [at for at in spare if not _is_weight(grid, at, options)], options):
        spare.remove(ties[0])
        grid, edge_rows = grid.take(ties[1]), edge_rows.take(ties[1])
    if not options.unweighted:
        add_weights(edge_rows, grid, spare, options)
    return edge_rows


def _without_endless_rows(grid: Grid, ends: tuple[int, int]) -> Grid:
    """A spreadsheet's formulas often run on below its edges."""
    sources, targets = (grid.columns[end] for end in ends)
    if not (is_text(sources) and is_text(targets) and pc.any(empty := pc.equal(sources, "")).as_py()):
        return grid
    endless = np.asarray(pc.and_(empty, pc.equal(targets, "")))
    if not endless.any() or endless.all():
        return grid
    grid.remarks.append(f"skipped {plural(int(endless.sum()), 'row')} with neither end")
    return grid.take(np.flatnonzero(~endless))


def _is_weight(grid: Grid, position: int, options: FileOptions) -> bool:
    if options.weight_column is None:
        return bool(grid.names) and not grid.weight_names and headings.is_weight(grid.names[position])
    return position == headings.named_column(options.weight_column, grid.names, len(grid.columns))


def _check_overflow(grid: Grid, ends: tuple[int, int], options: FileOptions) -> None:
    """Fields beyond the last column may be more of that column, or may show that a name holds the separator."""
    if grid.overflow is None:
        return
    last, stated = len(grid.columns) - 1, None not in (options.source_column, options.target_column)
    if _is_weight(grid, last, options) or (last in ends and not stated):
        raise InputError(grid.overflow)
    if stated:
        grid.remarks.append("ignored the fields beyond the last column")
    else:
        doubt = f"{grid.overflow.partition(' Mend it')[0]} The extra fields were ignored"
        flags = f"{option('source_column', ends[0] + 1)} and {option('target_column', ends[1] + 1)}"
        grid.remarks.append(Guess(doubt, {"no id holds the separator": flags}))


def _relation_column(grid: Grid, spare: list[int], options: FileOptions) -> int | None:
    if options.relation_column is not None:
        return headings.named_column(options.relation_column, grid.names, len(grid.columns))
    spare = [
        at
        for at in spare
        if not _is_weight(grid, at, options) and (options.types or not _says_yes_or_no(grid, at))
    ]
    if grid.names:
        places = {grid.names[at]: at for at in reversed(spare)}
        columns = {name: grid.columns[places[name]] for name in headings.relation_names(list(places))}
        return places.get(find_relation_column(columns, options) or "\0")
    words = [at for at in spare if all(cell and not is_number(cell) for cell in grid.sample(at))]
    most = len(grid) if options.types else min(_MOST_UNNAMED_RELATIONS, len(grid) // 2)
    few = [at for at in words if (not options.types) < pc.count_distinct(grid.columns[at]).as_py() <= most]
    return few[0] if len(few) == 1 else None


def _says_yes_or_no(grid: Grid, position: int) -> bool:
    cells = {cell.lower() for cell in grid.sample(position)}
    named = grid.names and headings.names_the_tie(grid.names[position])
    return bool(cells & NO) if named else cells <= YES | NO and not cells <= {"0", "1", "x", "y", ""}


def id_column(grid: Grid, position: int) -> Column:
    """Return a column of node ids, none of them missing."""
    column = grid.columns[position]
    missing = pc.equal(column.fill_null(""), "") if is_text(column) else column.is_null(nan_is_null=True)
    if (row := first_true(missing)) is not None:
        raise InputError(
            f"{grid.place(row)}: column {grid.title(position)} names no node. Mend or delete it."
        )
    if pa.types.is_floating(column.type):
        check_unrounded(np.asarray(column))
        if pc.all(pc.equal(pc.floor(column), column)).as_py():
            return column.cast(pa.int64())
    return column


def _restore_integers(grid: Grid, ends: tuple[int, int], options: FileOptions) -> list[Column]:
    """Undo `7.0` beside `7`, as pandas writes a column that once had gaps, and NumPy's `7.000e+00`."""

    def written_as(column: Column, pattern: str) -> bool:
        parts = (column[:10], column)
        return is_text(column) and all(pc.all(pc.match_substring_regex(p, pattern)).as_py() for p in parts)

    columns = [id_column(grid, end) for end in ends]
    if options.trust_ids:
        return columns
    for floats, other in (columns, columns[::-1]):
        if written_as(floats, r"^(0|[1-9]\d{0,14})\.0$") and written_as(other, r"^(0|[1-9]\d*)$"):
            example = floats[0].as_py()
            doubt = f"One end has ids like {example!r} and the other has integers, so it was read as {example[:-2]}"
            grid.remarks.append(Guess(doubt, {"they are different nodes": option("trust_ids", True)}))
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
