"""The scores that `compare` and `evaluate` judge: a caller's own, or those of some measures."""

from contextlib import closing
from typing import Any

import pandas as pd

from graphinf.analysis import Analysis
from graphinf.evaluation.options import ComparisonOptions
from graphinf.evaluation.plan import check_scores
from graphinf.graph.given_tables import holds_values
from graphinf.measures import merits, parse_measures
from graphinf.runtime.specs import Spec


def specs_among(options: ComparisonOptions) -> list[Spec]:
    measures: Any = options.measures
    return [] if measures is None or holds_values(measures) else parse_measures(measures)


def scores_to_judge(analysis: Analysis, options: ComparisonOptions, specs: list[Spec]) -> pd.DataFrame:
    """Take the caller's table or compute one. The long work that follows needs no engine."""
    if holds_values(options.measures):
        table = check_scores(analysis.graph, options.measures)
        table.attrs = getattr(options.measures, "attrs", {})
        return merits(table, are_shown=True)
    with closing(analysis):
        return merits(analysis.score(specs), are_shown=True)
