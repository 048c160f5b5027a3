"""A `Fit` in the place of a model: it becomes a spec, and its factors become attributes of the network."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from graphinf.calibration.result import FITTED, Fit, recommended_model
from graphinf.presentation import present
from graphinf.runtime import warn

# A model's spec is a measure's too.
TAKING_MODELS = ("model", "models", "measure", "measures")


def with_specs_for_fits(arguments: Mapping[str, Any]) -> tuple[dict[str, Any], list[pd.DataFrame]]:
    """Return the arguments with specs for fits, and the factors that those specs name."""
    factors: list[pd.DataFrame] = []

    def spec_for(value: Any) -> Any:
        if type(value) in (list, tuple):
            return [spec_for(each) for each in value]
        if not isinstance(value, Fit):
            return value
        if (caveat := present(value).caveat) is not None:
            warn(caveat)
        spec, table = recommended_model(value, f"{FITTED}{len(factors) + 1 if factors else ''}")
        if table is not None:
            factors.append(table)
        return spec

    specs = {name: spec_for(arguments[name]) for name in TAKING_MODELS if name in arguments}
    return {**arguments, **specs}, factors
