"""From scores to an order."""

from typing import Any

import numpy as np
import pandas as pd

from graphinf.graph.partition import GROUP, Partition
from graphinf.runtime import InputError, note
from graphinf.runtime.jit import Bools, Floats

_NEARLY_ALL = 0.95
# The key in a table's `attrs` that lists the columns in which the lowest score is the best.
LOWEST_IS_BEST = "graphinf.lowest_is_best"


def merge_near_ties(scores: Any) -> Floats:
    """Return scores in which those that differ only by rounding are equal."""
    values = np.asarray(scores, np.float64)
    if not len(values) or (values == np.rint(values)).all():
        return values
    order = np.argsort(values)
    ascending = values[order]
    starts = starts_of_ties(ascending)
    tied = np.empty_like(values)
    tied[order] = ascending[starts][np.cumsum(starts) - 1]
    return tied


def largest_tie(scores: Any) -> tuple[float, int]:
    """Return the score that most nodes have, rounding apart, and how many have it."""
    ascending = np.sort(np.asarray(scores, np.float64))
    starts = np.flatnonzero(starts_of_ties(ascending))
    sizes = np.diff(starts, append=len(ascending))
    return float(ascending[starts[sizes.argmax()]]), int(sizes.max())


def starts_of_ties(ascending: Floats) -> Bools:
    """Each row is taken by itself."""
    starts = np.ones(ascending.shape, np.bool_)
    starts[..., 1:] = np.diff(ascending) > 1e-12 * np.abs(ascending[..., 1:])
    return starts


def describe_ties(name: str, score: float, tied: int, total: int) -> str | None:
    """Say so if `tied` nodes with one score leave little of a ranking."""
    if tied == total > 2:
        return f"{name} gives all {total:,} nodes the same score, {score:.4g}, so it ranks nothing."
    if tied >= _NEARLY_ALL * total and tied > 2:
        return (
            f"{name} gives {tied:,} of {total:,} nodes the same score, {score:.4g}, so it ranks only the other "
            f"{total - tied:,}. The order of tied nodes is that of their ids, and means nothing."
        )
    return None


def best_first(scores: Any) -> Any:
    """Return node positions from the highest score down; ties break by id, ascending."""
    return np.argsort(-merge_near_ties(scores), kind="stable")


def merits(table: pd.DataFrame, *, are_shown: bool = False) -> pd.DataFrame:
    """Return scores of which the highest is the best. If they `are_shown`, say which were negated."""
    if not (turned := [name for name in table.attrs.get(LOWEST_IS_BEST, ()) if name in table]):
        return table
    if are_shown:
        note(f"The lowest score is the best by {', '.join(turned)}, so it is negated here.")
    negated = table.assign(**{name: -table[name] for name in turned})
    negated.attrs = {key: value for key, value in table.attrs.items() if key != LOWEST_IS_BEST}
    return negated


def sort_best_first(table: pd.DataFrame) -> pd.DataFrame:
    """Order a table that is in the graph's node order by its first column, best first."""
    ordered: pd.DataFrame = table.iloc[best_first(merits(table).iloc[:, 0])]
    return ordered


def best_rows(table: pd.DataFrame, count: int | None, groups: Partition | None) -> pd.DataFrame:
    """Return the best `count` rows of a table in node order; or those of each group in turn, with a column for that."""
    if groups is None:
        return sort_best_first(table).iloc[:count]
    if GROUP in table:
        raise InputError(f"A score is called {GROUP}, and so is the groups' column. Rename the score.")
    rows = groups.best_of_each(best_first(merits(table).iloc[:, 0]), count)
    best: pd.DataFrame = table.iloc[rows]
    best.insert(0, GROUP, groups.column(rows))
    return best


def first_of_largest(groups: "pd.Series[Any]", count: int, most_groups: int) -> tuple[Bools, str]:
    """Given the groups' column of `best_rows`, flag `count` rows of each of the first groups, and say which."""
    by_group = groups.groupby(groups, sort=False, dropna=False)
    which = "each group" if by_group.ngroups <= most_groups else f"the {most_groups} largest groups"
    return np.asarray(
        (by_group.cumcount() < count) & (by_group.ngroup() < most_groups)
    ), f"{count} of {which}"
