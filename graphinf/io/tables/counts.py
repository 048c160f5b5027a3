"""A first line that may be an edge, or the counts: `nodes`, `nodes edges` or `nodes nodes edges`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from graphinf.graph.edge_rows import EdgeRows
from graphinf.graph.guesses import Guess
from graphinf.graph.numbering import index_nodes
from graphinf.io.options import FileOptions
from graphinf.io.tables.edge_columns import read_edge_grid, read_edges
from graphinf.io.tables.grid import Row, Sheet, usual_width
from graphinf.runtime import InputError, option, plural
from graphinf.written_numbers import is_integer

# With fewer rows, an edge agrees with the counts by chance too often.
_ROWS_TO_TRUST_COUNTS = 20


def may_be_counts(head: Sequence[Row]) -> bool:
    first = head[0].cells
    if len(head) < 2 or not all(map(is_integer, first)):
        return False
    return len(first) <= 2 or (len(first) == 3 and first[0] == first[1])


def read_below_counts(sheet: Sheet, head: Sequence[Row], names: list[str], options: FileOptions) -> EdgeRows:
    first, width = head[0], usual_width(head[1:])
    ways_out = {"it is an edge": option("header", False), "it is the counts": option("header", True)}
    like_an_edge = len(first.cells) == width
    plain = replace(options, two_mode=False)
    if like_an_edge:
        whole = read_edges(grid := read_edge_grid(sheet, names, head, options), plain)
        rest = replace(whole, sources=whole.sources[1:], targets=whole.targets[1:])
        fits = not names and len(rest.sources) and _are_counts(first, rest, like_an_edge)
        if not fits or _continues(first, rest):
            whole = read_edges(grid, options) if options.two_mode else whole
            doubt = (
                f"The first line, {first}, was read as an edge, but it also fits as the counts of the rest"
            )
            whole.remarks += [Guess(doubt, ways_out)] if fits else []
            return whole
        if len(rest.sources) < _ROWS_TO_TRUST_COUNTS and _are_nodes(first, rest):
            doubt = f"The first line, {first}, may be an edge or the counts of nodes and edges"
            raise Guess(doubt, ways_out).refusal()
    grid = read_edge_grid(sheet, names, head[1:], options)
    edge_rows = read_edges(grid, options if like_an_edge and options.two_mode else plain)
    # Once the ends are named, rows may differ in length.
    holds_ends = options.names_ends and _holds_ends(first, options)
    if not like_an_edge:
        are_counts = len(edge_rows.sources) and _are_counts(first, edge_rows, like_an_edge)
        if holds_ends and not (
            are_counts and int(first.cells[0]) >= len({*edge_rows.sources, *edge_rows.targets})
        ):
            return read_edges(read_edge_grid(sheet, names, head, options), options)
        if not are_counts:
            raise InputError(
                f"{sheet.unit} {first.line:,}: {first} is neither an edge like those below nor their counts. "
                f"Mend it, skip it with {option('header', True)}, or keep it with {option('header', False)}."
            )
        edge_rows = read_edges(grid, options) if options.two_mode else edge_rows
    edge_rows.remarks.append(f"took the first line, {first}, for counts")
    if len(first.cells) > 1 and int(first.cells[-1]) != len(grid):
        edge_rows.remarks.append(f"{plural(len(grid), 'row')} follow it")
    if like_an_edge or holds_ends:
        edge_rows.remarks.append(
            Guess(f"The first line, {first}, was taken for counts, and skipped", ways_out)
        )
    return edge_rows


def _holds_ends(row: Row, options: FileOptions) -> bool:
    ends = (str(options.source_column or 1), str(options.target_column or 2))
    return all(is_integer(end) and int(end) <= len(row.cells) for end in ends)


def _are_nodes(first: Row, rest: EdgeRows) -> bool:
    ids = {*map(str, rest.sources), *map(str, rest.targets)}
    return {first.cells[0], first.cells[-1]} <= ids


def _continues(first: Row, rest: EdgeRows) -> bool:
    """Whether the line follows the pattern of the others, as `100 99` does above `99 98` and `98 97`."""
    if rest.sources.dtype.kind != "i" or len(first.cells) > 2 or len(rest.sources) < 2:
        return False
    source, target = map(int, first.cells)
    if target != max(rest.sources.max(), rest.targets.max()):
        return False
    same_step = np.mean(rest.sources - rest.targets == source - target) > 0.5
    return bool(
        same_step or ((np.diff(np.r_[source, rest.sources]) <= 0).all() and rest.sources[0] == target)
    )


def _are_counts(first: Row, rest: EdgeRows, like_an_edge: bool) -> bool:
    nodes, edges, rows = int(first.cells[0]), int(first.cells[-1]), len(rest.sources)
    if not like_an_edge and edges == rows:
        return True
    if len(first.cells) > 1 and not rows / 2 <= edges <= rows * 2:
        return False
    if rest.sources.dtype.kind != "i":
        return edges == rows and nodes == len({*rest.sources, *rest.targets})
    highest = int(max(rest.sources.max(), rest.targets.max()))
    fits = nodes in (highest, highest + 1)
    if like_an_edge and edges != rows:
        return fits and rows >= _ROWS_TO_TRUST_COUNTS and edges > 1.1 * highest + 2
    if fits or nodes == len(index_nodes(rest.sources, rest.targets)[0]):
        return True
    return like_an_edge and nodes > highest and rows >= _ROWS_TO_TRUST_COUNTS
