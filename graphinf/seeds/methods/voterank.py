"""VoteRank."""

import numpy as np

from graphinf.graph.arcs import Arcs
from graphinf.runtime.jit import Floats
from graphinf.seeds.method import METHODS, Choice, Problem


@METHODS.register("voterank")
def voterank(problem: Problem) -> Choice:
    """Elect one seed a round (Zhang et al. 2016). Nodes that get no votes follow, by degree."""
    return Choice(problem.campaign.fill(_Votes(problem.graph.downstream)))


class _Votes:
    """Nodes vote for their influencers. A seed stops voting, and each node that it points to loses 1/⟨k⟩."""

    def __init__(self, arcs: Arcs) -> None:
        self._arcs, self._matrix = arcs, arcs.matrix(weighted=False)
        degrees = arcs.degrees()
        self._mean_degree = float(degrees.mean()) or 1.0
        self._losses = np.zeros(len(degrees))
        self._without_votes = -1 / (1 + degrees)

    def scores(self) -> Floats:
        votes = self._matrix @ np.maximum(1 - self._losses / self._mean_degree, 0)
        return np.where(votes > 0, votes, self._without_votes)

    def take(self, node: int) -> None:
        self._losses[self._arcs.heads_of(node)] += 1
        self._losses[node] = np.inf
