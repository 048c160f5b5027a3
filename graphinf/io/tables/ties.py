"""A table with a row for every pair of nodes, and a column that says whether they are tied."""

import re
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc
from numpy.typing import NDArray

from graphinf.graph.edge_rows import EdgeRows
from graphinf.graph.guesses import Guess
from graphinf.io.options import FileOptions
from graphinf.io.tables import headings
from graphinf.io.tables.cells import NO, YES, text_column
from graphinf.io.tables.grid import Grid
from graphinf.runtime import option, plural
from graphinf.written_numbers import is_number

_WRITTEN = {NO: r"0([.,]0*)?(e[-+]?0+)?", YES: r"1([.,]0*)?(e[-+]?0+)?"}
_NEARLY_ALL, _MOST = 0.9, 0.7
# Fewer rows list every pair by chance.
_FEWEST_ROWS = 6


def find_ties(
    edge_rows: EdgeRows, grid: Grid, spare: list[int], options: FileOptions
) -> tuple[int, NDArray[np.intp]] | None:
    """Return the column that says which rows are ties, and those rows."""
    named = [at for at in spare if grid.names and headings.names_the_tie(grid.names[at])]
    stated = options.weight_column is not None
    if stated and not headings.is_weight(str(options.weight_column)):
        return None
    suspects = named if options.unweighted or stated else spare
    # Without a header, numbers are weights, and a weight of 0 is no tie already.
    suspects = [at for at in suspects if grid.names or not all(map(is_number, grid.sample(at)))]
    suspects = [at for at in suspects if at in named or _may_say_no(grid.sample(at))]
    if not suspects:
        return None
    loops = np.asarray(edge_rows.sources == edge_rows.targets)
    absent = {at: _is_among(grid, at, NO) for at in suspects}
    absent = {at: mask for at, mask in absent.items() if (mask & ~loops).any() and not mask.all()}
    named = [at for at in named if at in absent]
    pairs = _count_pairs_if_all(edge_rows.sources[~loops], edge_rows.targets[~loops]) if absent else 0
    if pairs and len(named) == 1 and (absent[named[0]] | _is_among(grid, named[0], YES)).all():
        left_out = plural(int(absent[named[0]].sum()), "row")
        edge_rows.remarks.append(
            f"left out {left_out} where {grid.title(named[0])} says that there is no tie"
        )
        return named[0], np.flatnonzero(~absent[named[0]])
    every_pair = pairs and (named or pairs == (~loops).sum() >= _FEWEST_ROWS)
    if options.unweighted or stated or not absent:
        return None
    binary = any((mask | _is_among(grid, at, YES)).all() for at, mask in absent.items())
    if not (
        every_pair
        or named
        or (binary and _lists_most_pairs(edge_rows.sources[~loops], edge_rows.targets[~loops]))
    ):
        return None
    columns = named or list(absent)
    titles = " or ".join(map(grid.title, columns))
    ways_out = {
        "so": option(
            "weight_column",
            grid.names[columns[0]] if grid.names and grid.names[columns[0]] else columns[0] + 1,
        ),
        "every row is a tie": option("unweighted", True),
    }
    if every_pair and not any(map(headings.is_weight, grid.names)):
        raise Guess(f"It has a row for every pair, and {titles} may say which are tied", ways_out).refusal()
    edge_rows.remarks.append(Guess(f"Every row was read as a tie, but {titles} may say which are", ways_out))
    return None


def _may_say_no(sample: list[str]) -> bool:
    """Whether a column is of yes and no, or of amounts with zeros; a stray cell aside."""
    cells = [cell.lower() for cell in sample]
    fitting = sum(cell in YES or cell in NO or is_number(cell) for cell in cells)
    has_no = any(
        re.fullmatch(_WRITTEN[NO], cell) or (cell in NO and cell not in ("", "na")) for cell in cells
    )
    return set(cells) <= YES | NO or (has_no and fitting >= 0.8 * len(cells))


def _is_among(grid: Grid, position: int, words: frozenset[str]) -> NDArray[np.bool_]:
    cells = pc.utf8_lower(grid.columns[position].cast("string").fill_null(""))
    as_number = pc.match_substring_regex(cells, f"^{_WRITTEN[words]}$")
    return np.asarray(pc.or_(pc.is_in(cells, text_column(list(words))), as_number))


def _count_pairs_if_all(sources: Any, targets: Any) -> int:
    """Return the number of distinct pairs if they are all that could be, in both orders or in one; else 0."""
    (tails, left), (heads, right) = pd.factorize(sources), pd.factorize(targets)
    shared = int(pd.Index(left).isin(right).sum())
    nodes = len(left) + len(right) - shared
    ordered, unordered = len(left) * len(right) - shared, nodes * (nodes - 1) // 2
    if min(len(left), len(right)) < 2 or len(sources) < min(_NEARLY_ALL * ordered, unordered):
        return 0
    pairs = len(pd.unique(tails.astype(np.int64) * len(right) + heads))
    return pairs if pairs >= _NEARLY_ALL * ordered or pairs == unordered else 0


def _lists_most_pairs(sources: Any, targets: Any) -> bool:
    """Whether most pairs within each connected group have a row, as in a survey of several classes."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    codes, nodes = pd.factorize(pd.Index(sources).append(pd.Index(targets)))
    pairs = coo_array((np.ones(len(sources)), tuple(np.split(codes, 2))), (len(nodes), len(nodes))).tocsr()
    sizes = np.bincount(connected_components(pairs, directed=False)[1])
    return bool(pairs.nnz >= max(_FEWEST_ROWS, 1.5 * len(nodes), _MOST * (sizes * (sizes - 1)).sum()))
