"""What a simulation counts: each node's value, and perhaps its group.

Algorithm: a run's nodes are added up by group when it is over.
Invariant: without groups, `codes` is empty and `width` is 0.
Cost: a step for each node that is reached.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from graphinf.graph.partition import GROUP, Partition
from graphinf.runtime import percent
from graphinf.runtime.jit import Bools, Floats, Ints, subkernel


class Counting(NamedTuple):
    """`width` is the number of groups, and one more for the nodes that have none."""

    values: Floats
    codes: Ints
    width: int

    @classmethod
    def of(cls, values: Floats, groups: Partition | None = None) -> "Counting":
        if groups is None:
            return cls(values, np.empty(0, np.int32), 0)
        return cls(values, groups.codes, groups.count + 1)

    def by_group(self, weights: "Floats | Ints | Bools") -> Floats:
        """Add up each group's values, times a weight for each node."""
        if not self.width:
            return np.empty(0)
        return np.bincount(self.codes, self.values * weights, self.width).astype(np.float64)


def as_flags(audience: Bools | None) -> Ints:
    """Return an audience as kernels take it: 1 for each node that counts, or nothing if all do."""
    return np.empty(0, np.uint8) if audience is None else audience.astype(np.uint8)


@subkernel
def count_flagged(flags: Ints, nodes: Ints) -> int:
    if not len(flags):
        return len(nodes)
    count = 0
    for node in nodes:
        count += flags[node] > 0
    return count


@subkernel
def add_by_group(counting: Counting, nodes: Ints, totals: Floats) -> None:
    if counting.width:
        for node in nodes:
            totals[counting.codes[node]] += counting.values[node]


@subkernel
def add_squares_by_group(counting: Counting, nodes: Ints, zeros: Floats, squares: Floats) -> None:
    if counting.width:
        add_by_group(counting, nodes, zeros)
        for node in nodes:
            group = counting.codes[node]
            squares[group] += zeros[group] ** 2
            zeros[group] = 0


def tabulate_shares(
    groups: Partition, values: Floats, seeds: Ints, reached: Floats, errors: Floats
) -> pd.DataFrame:
    """Return a row for each group in which anything counts, by code. The last may be for the nodes that have none."""
    totals = groups.totals(values)
    codes = np.flatnonzero(totals)
    table = pd.DataFrame({GROUP: groups.labels_at(codes)}, codes)
    table["size"] = groups.totals(np.sign(values)).astype(np.int64)[codes]
    if not np.isin(values, (0, 1)).all():
        table["value"] = totals[codes]
    table["seeds"] = np.bincount(groups.codes[seeds], minlength=len(totals))[codes]
    table["reached"] = reached[codes]
    return table.assign(
        share=np.minimum(reached[codes] / totals[codes], 1), stderr=errors[codes] / totals[codes]
    )


def describe_shares(groups: Partition, table: pd.DataFrame) -> str:
    """Say who is served worst and best, given `tabulate_shares`."""
    table = table.drop(index=groups.count, errors="ignore")
    if table.empty:
        return "None of the nodes that count has a group."
    shares, among = table["share"], groups.counted(len(table))
    low, high = (
        f"{percent(share)} ({groups.named(code)})"
        for share, code in ((shares.min(), shares.idxmin()), (shares.max(), shares.idxmax()))
    )
    if len(table) == 1:
        return f"Only one group counts, and {low} of it is reached."
    if percent(shares.min()) == percent(shares.max()):
        said = f"Of each of the {among}, {percent(shares.min())} is reached."
    else:
        said = f"The share that is reached of each of the {among} runs from {low} to {high}."
    if unseeded := int((table["seeds"] == 0).sum()):
        missed = int((table["reached"] == 0).sum())
        never = f", and {missed:,} {'was' if missed == 1 else 'were'} never reached" if missed else ""
        said += f" {unseeded:,} of them {'has' if unseeded == 1 else 'have'} no seed{never}."
    return said
