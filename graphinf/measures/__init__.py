"""One module for each measure or small family. Gathered here is what defines, finds and runs them."""

from graphinf.measures.definition import base_values, measure
from graphinf.measures.direction import Direction
from graphinf.measures.ranking import best_first, merge_near_ties, merits, sort_best_first
from graphinf.measures.registry import (
    MEASURES,
    Base,
    Scores,
    attributes_needed,
    follow_time,
    names_nodes,
    parse_measure,
    parse_measures,
)
from graphinf.measures.scorer import Scorer, require_served
from graphinf.measures.terms import Terms, terms_of
