"""Refusing a guess at a table's source and target columns when the cells speak against it."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from graphinf.io.tables import headings
from graphinf.io.tables.cells import Column, is_number
from graphinf.io.tables.grid import Grid
from graphinf.runtime import InputError, option

_DATE = re.compile(r"(\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d{4}|\d{4}/\d\d?/\d\d?)([ T].*)?|\d\d?:\d\d(:\d\d)?")
_UNIX_TIME = re.compile(r"1\d{9}(\d{3}|\.\d+)?")
_OPEN_BRACKET = re.compile(r"[(\[][^)\]]*")
_ROWS_COMPARED = 50_000
_SMALLEST_MATRIX = 4
# A column of a few small integers is more likely ratings than nodes, whatever it shares with another.
_MOST_RATINGS = 10


def check_guessed_ends(grid: Grid, ends: tuple[int, int], spare: list[int]) -> None:
    """`spare` holds the columns that the user has given no other use."""
    if not len(grid):
        return
    if all(map(_OPEN_BRACKET.fullmatch, grid.sample(ends[0]))):
        raise InputError("Its edges stand in brackets, as Python prints them. Write them as CSV or JSON.")
    if grid.names:
        _check_headed(grid, ends)
    if spare and (likelier := _likelier_ends(grid, *ends, spare[0])):
        raise InputError(
            f"Columns {grid.title(likelier[0])} and {grid.title(likelier[1])} look more like the ends of edges "
            f"than {grid.title(ends[0])} and {grid.title(ends[1])}. {_name_the_ends()}."
        )


def check_bare_columns(grid: Grid) -> None:
    """Check a table of three or more columns, with no header and no flags."""
    first, second, third = (any(map(is_number, grid.sample(position))) for position in range(3))
    if first and not second and not third:
        raise InputError(f"It has no header, and its first column may not be a node. {_name_the_ends()}.")
    if grid.separator == " " and not (first or second or third):
        raise InputError(
            f"{grid.place(0)} has more than two words. Quote names that hold spaces. Or: {_name_the_ends()}."
        )


def _check_headed(grid: Grid, ends: tuple[int, int]) -> None:
    loops = sum(source == target for source, target in zip(*map(grid.sample, ends), strict=True))
    mostly_loops = len(grid.columns) > 3 and loops > len(grid.sample(0)) / 2
    end_names = {headings.normalize(grid.names[end]) for end in ends}
    if mostly_loops or end_names & {"weight", "count", "date"}:
        raise InputError(
            f"Its header names no source and target, and {grid.title(ends[0])} and {grid.title(ends[1])} do "
            f"not look like them. {_name_the_ends()}, or say {option('file_format', 'matrix')}."
        )
    square = len(grid) >= _SMALLEST_MATRIX and len(grid.columns) - len(grid) in (0, 1)
    if square and sum(_is_numeric(grid, at) for at in range(len(grid.columns))) == len(grid):
        raise InputError(
            "It is a square of numbers, like a matrix whose first column lacks the labels. Put them there. "
            f"Or, if its rows are edges: {_name_the_ends()}."
        )


def _is_numeric(grid: Grid, position: int) -> bool:
    return all(map(is_number, grid.sample(position)))


def _likelier_ends(grid: Grid, first: int, second: int, third: int) -> tuple[int, int] | None:
    """Look for rows like `time ann bob` and `ann knows bob`: two ends share their nodes."""
    if all(map(_DATE.fullmatch, grid.sample(first))):
        return second, third
    one, two, three = (_distinct(grid.columns[at]) for at in (first, second, third))
    if _count_shared(one, two) >= 0.2 * min(len(one), len(two)):
        return None
    after = _count_shared(two, three)
    if after and all(map(_UNIX_TIME.fullmatch, grid.sample(first))) and 2 * len(three) >= len(two):
        return second, third
    ratings = _is_numeric(grid, third) and len(three) <= _MOST_RATINGS
    if after >= 0.5 * max(len(two), len(three)) and not ratings:
        return second, third
    is_verb = not any(map(is_number, grid.sample(second))) and len(two) < len(three)
    return (first, third) if is_verb and _count_shared(one, three) >= 0.3 * len(three) else None


def _distinct(column: Column) -> Column:
    return pc.unique(column[:_ROWS_COMPARED]).cast(pa.string())


def _count_shared(some: Column, others: Column) -> int:
    return int(pc.sum(pc.is_in(some, others)).as_py())


def _name_the_ends() -> str:
    return f"Name the columns with {option('source_column')} and {option('target_column')}"
