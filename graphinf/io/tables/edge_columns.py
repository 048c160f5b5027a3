"""From a table's columns to edges: the ends, the relation, whether a row is a tie, the direction and the weight."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from graphinf.graph.edge_rows import EdgeRows
from graphinf.graph.guesses import Guess
from graphinf.io.options import FileOptions
from graphinf.io.raw.limits import COLUMNS
from graphinf.io.tables import headings
from graphinf.io.tables.cells import (
    NO,
    YES,
    Column,
    first_true,
    is_coded,
    is_empty,
    is_list,
    is_text,
    node_ids,
    spelt_out,
    text_column,
    whole_as_integers,
)
from graphinf.io.tables.edge_times import add_times, find_unused_times
from graphinf.io.tables.ends import choose_ends, doubt_nested_ends
from graphinf.io.tables.grid import Grid, Row, Sheet, read_grid
from graphinf.io.tables.lists import split_lists
from graphinf.io.tables.missing_ends import drop_missing_ends
from graphinf.io.tables.relations import choose_relations, find_relation_column
from graphinf.io.tables.ties import find_ties
from graphinf.io.tables.two_mode import doubt_visits, with_modes
from graphinf.io.tables.weights import add_weights
from graphinf.runtime import InputError, option
from graphinf.written_numbers import is_number

_MOST_UNNAMED_RELATIONS = 12


def read_edge_grid(sheet: Sheet, names: list[str], body: Sequence[Row], options: FileOptions) -> Grid:
    named = options.names_ends or headings.end_columns(names) is not None
    return read_grid(sheet, names, body, ends_are_named=named, likely_ends=likely_ends(names, options))


def likely_ends(names: list[str], options: FileOptions) -> set[int]:
    """Say which columns are probably the ends, before their cells are seen."""
    first = (1, 2) if str(options.edge_time) == "1" else (0, 1)
    ends = list(headings.end_columns(names) or headings.numbered_pair(names) or first)
    for at, wanted in enumerate((options.source_column, options.target_column)):
        if wanted is not None:
            with suppress(InputError):
                ends[at] = headings.named_column(wanted, names, COLUMNS.value)
    return set(ends)


def read_edges(grid: Grid, options: FileOptions) -> EdgeRows:
    doubt_nested_ends(grid, options)
    if len(grid.columns) < 2:
        raise InputError(
            f"It has one column, and an edge needs two. Name the separator with {option('separator')}."
        )
    ends = choose_ends(grid, options)
    grid.columns = [column if at in ends else spelt_out(column) for at, column in enumerate(grid.columns)]
    _check_overflow(grid, ends, options)
    grid, alone = drop_missing_ends(grid, ends, options)
    spare = [at for at, column in enumerate(grid.columns) if at not in ends and not is_list(column)]
    time, end_time = (
        None if wanted is None else headings.named_column(wanted, grid.names, len(grid.columns))
        for wanted in (options.edge_time, options.edge_end)
    )
    spare = [at for at in spare if at not in (time, end_time)]
    direction = next((at for at in spare if _read_directions(grid, at) is not None), None)
    relation = _relation_column(grid, [at for at in spare if at != direction], options)
    spare = [at for at in spare if at not in (direction, relation)]
    kept = choose_relations(None if relation is None else grid.columns[relation], options, grid.remarks)
    grid, listing_none = split_lists(grid if kept is None else grid.take(kept), ends, options)

    sources, targets, *isolated = node_ids(*_restore_integers(grid, ends, alone + listing_none, options))
    edge_rows = EdgeRows(sources, targets, remarks=list(grid.remarks), place=grid.place)
    if direction is not None:
        edge_rows.directed = _read_directions(grid, direction)
    if isolated:
        edge_rows.nodes = pd.DataFrame(
            index=pd.Index(isolated[0]).append(list(map(pd.Index, isolated[1:]))).unique()
        )
    if not options.has_visits:
        edge_rows = with_modes(edge_rows, grid, ends, options.two_mode)
    if ties := find_ties(edge_rows, grid, [at for at in spare if not _is_weight(grid, at, options)], options):
        spare.remove(ties[0])
        grid, edge_rows = grid.take(ties[1]), edge_rows.take(ties[1])
    if time is not None:
        spare = add_times(edge_rows, grid, time, end_time, spare, options)
    if end_time is not None and options.two_mode is None:
        doubt_visits(edge_rows)
    if options.has_visits:
        unused = (grid.title(at) for at in spare if _is_weight(grid, at, options))
        edge_rows.remarks += [f"ignored column {title}, since visits have no weights" for title in unused]
    elif options.two_mode and time is not None:
        edge_rows.remarks.append(
            "each row ties its two ends; for people who meet at places, "
            f"say {option('edge_end')} or {option('linger', 0)}"
        )
    takes_weights = not (options.unweighted or options.has_visits)
    weights = add_weights(edge_rows, grid, spare, options) if takes_weights else None
    if time is None:
        edge_rows.unused_times = find_unused_times(grid, [at for at in spare if at != weights])
    edge_rows.from_table = True
    return edge_rows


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
        grid.remarks.append("rows differ in length, and any fields beyond the last column were ignored")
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
    if (row := first_true(is_empty(column))) is not None:
        raise InputError(
            f"{grid.place(row)}: column {grid.title(position)} names no node. Mend or delete it."
        )
    return whole_as_integers(column)


def _restore_integers(
    grid: Grid, ends: tuple[int, int], lonely: list[Column], options: FileOptions
) -> list[Column]:
    """Return the ends and the lonely nodes.

    Undo `7.0` beside `7`, as pandas writes a column that once had gaps, and NumPy's `7.000e+00`.
    """

    def written_as(column: Column, pattern: str) -> bool:
        if not (is_text(column) or is_coded(column) or pa.types.is_integer(column.type)):
            return False
        parts = (part.cast(pa.large_string()) for part in (column[:10], column))
        return all(pc.all(pc.match_substring_regex(part, pattern)).as_py() for part in parts)

    columns = [*(id_column(grid, end) for end in ends), *map(whole_as_integers, lonely)]
    if options.trust_ids:
        return columns
    for floats, other in (columns[:2], columns[1::-1]):
        if written_as(floats, r"^(0|[1-9]\d{0,14})\.0$") and written_as(other, r"^(0|[1-9]\d*)$"):
            example = floats[0].as_py()
            doubt = f"One end has ids like {example!r} and the other has integers, so it was read as {example[:-2]}"
            grid.remarks.append(Guess(doubt, {"they are different nodes": option("trust_ids", True)}))
            return [
                pc.replace_substring_regex(each.cast(pa.large_string()), r"^(\d+)\.0$", r"\1")
                for each in columns
            ]
    if all(written_as(column, r"^\d\.\d{18}e\+(0\d|1[0-4])$") for column in columns):
        values = [spelt_out(column).cast(pa.float64()) for column in columns]
        if all(pc.all(pc.equal(pc.floor(each), each)).as_py() for each in values):
            return [each.cast(pa.int64()) for each in values]
    return columns


def _read_directions(grid: Grid, position: int) -> NDArray[np.bool_] | None:
    """Read Gephi's column `Type`, or a column `directed` of yes and no."""
    column = grid.columns[position]
    if grid.names and headings.normalize(grid.names[position]) in ("directed", "isdirected") and len(column):
        cells = pc.utf8_lower(column.cast(pa.string()).fill_null(""))
        if pc.all(pc.is_in(cells, text_column(list(YES | NO)))).as_py():
            return np.asarray(pc.is_in(cells, text_column([*YES, "", "na"])))
    words = ["directed", "undirected", "mutual"]
    if not is_text(column) or not len(column) or column[0].as_py().lower() not in words:
        return None
    column = pc.utf8_lower(column)
    if not pc.all(pc.is_in(column, pa.array([*words, ""]))).as_py():
        return None
    return np.asarray(pc.is_in(column, pa.array(["directed", ""])))
