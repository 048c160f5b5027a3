"""The scores that `compare` and `evaluate` judge: a caller's own, or those of some measures."""

from contextlib import closing

import pandas as pd

from graphinf.analysis import Analysis
from graphinf.evaluation.options import ComparisonOptions
from graphinf.evaluation.plan import check_scores
from graphinf.measures import merits, parse_measures
from graphinf.runtime.specs import Spec


def specs_among(options: ComparisonOptions) -> list[Spec]:
    measures = options.measures
    return [] if isinstance(measures, pd.DataFrame | pd.Series | None) else parse_measures(measures)


def scores_to_judge(analysis: Analysis, options: ComparisonOptions, specs: list[Spec]) -> pd.DataFrame:
    """Take the caller's table or compute one. The long work that follows needs no engine."""
    if isinstance(options.measures, pd.DataFrame | pd.Series):
        table = check_scores(analysis.graph, options.measures)
        table.attrs = options.measures.attrs
        return merits(table, are_shown=True)
    with closing(analysis):
        return merits(analysis.score(specs), are_shown=True)
