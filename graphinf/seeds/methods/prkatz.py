"""PRKatz."""

from dataclasses import replace
from typing import Annotated

from pydantic import Field

from graphinf.measures import Scorer, merge_near_ties
from graphinf.measures.prth import prune_equals
from graphinf.seeds.method import METHODS, Choice, FixedScores, Problem


@METHODS.register("prkatz")
def prkatz(problem: Problem, *, alpha: Annotated[float, Field(gt=0)] = 0.0015) -> Choice:
    """PRTH with Katz in place of PageRank: a reconstruction of a baseline that the paper does not define."""
    plain = replace(problem.graph, out_arcs=problem.graph.ties, directed=False, weighted=False)
    pruned = prune_equals(plain, Scorer(plain).compute("katz", {"alpha": alpha}))
    scores = Scorer(pruned).compute("katz", {"alpha": alpha})
    return Choice(problem.campaign.fill(FixedScores(merge_near_ties(scores))))
