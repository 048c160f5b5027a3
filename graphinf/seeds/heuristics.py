"""Scores for the next seed that need no simulation."""

import numpy as np

from graphinf.graph.arcs import Arcs
from graphinf.runtime.jit import Floats, Ints


class Fixed:
    """A ranking: no seed changes another's score."""

    def __init__(self, scores: Floats) -> None:
        self._scores = scores

    def scores(self) -> Floats:
        return self._scores

    def take(self, node: int) -> None:
        pass


class DegreeDiscount:
    """`scale` × (d − 2t − p·t·(d − t)) + `offsets`, for a node with d neighbours that t seeds point to."""

    def __init__(self, arcs: Arcs, p: float, scale: float = 1.0, offsets: Floats | float = 0.0) -> None:
        self._arcs, self._p, self._scale, self._offsets = arcs, p, scale, offsets
        self._degrees = arcs.degrees()
        self._seeded = np.zeros(len(self._degrees))

    def scores(self) -> Floats:
        d, t = self._degrees, self._seeded
        return self._scale * (d - 2 * t - self._p * t * np.maximum(d - t, 0)) + self._offsets

    def take(self, node: int) -> None:
        self._seeded[_heads(self._arcs, node)] += 1


class Votes:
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
        self._losses[_heads(self._arcs, node)] += 1
        self._losses[node] = np.inf


def _heads(arcs: Arcs, node: int) -> Ints:
    return arcs.indices[arcs.indptr[node] : arcs.indptr[node + 1]]
