"""Several methods' selections side by side."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from graphinf.seeds.selection import SeedSet

_SIZES_SHOWN = 10


def figures(selection: SeedSet) -> dict[str, Any]:
    return {name: value for name, value in vars(selection).items() if name != "steps"}


def all_steps(selections: Sequence[SeedSet]) -> pd.DataFrame:
    """Return a row for each method and seed."""
    steps = pd.concat({each.method: each.steps for each in selections}, names=["method"])
    return steps.reset_index("method").reset_index(drop=True)


def comparison(selections: Sequence[SeedSet]) -> pd.DataFrame:
    """Return a row for each method, without the columns that none fills."""
    columns = ["method", "seeds", "cost", "spread", "stderr", "guarantee", "seconds"]
    table = pd.DataFrame([figures(each) | {"seeds": len(each.seeds)} for each in selections])[columns]
    return table.dropna(axis="columns", how="all")


def spread_against_k(selections: Sequence[SeedSet]) -> pd.DataFrame:
    """Return each method's spread at a few evenly spaced numbers of seeds."""
    spreads = pd.DataFrame({each.method: each.steps.set_index("k")["spread"] for each in selections})
    spacing = -(-len(spreads) // _SIZES_SHOWN)
    shown = (spreads.index % spacing == 0) | (spreads.index == len(spreads))
    return spreads[shown].reset_index(allow_duplicates=True)
