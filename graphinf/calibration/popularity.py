"""Some items draw many more adoptions from outside than others. Left to the arcs, those would raise p.

An item's popularity multiplies its hazard from outside. It has a gamma prior with mean 1, whose variance is estimated
by moments. An adoption is judged by the popularity that the item's other adoptions show, so that it cannot
explain itself.
"""

from typing import NamedTuple

import numpy as np

from graphinf.runtime import checkpoint
from graphinf.runtime.jit import Floats, Ints

# Standard deviations by which items must differ beyond chance.
_CLEAR = 2.5
_ROUNDS = 4


class Popularity(NamedTuple):
    """Of one part of a log."""

    by_item: Floats
    by_action: Floats


class Draw(NamedTuple):
    """A part of a log under given hazards and a popularity of 1.

    `expected` has each item's adoptions from outside. `outside` and `arcs` are each action's hazards, of which the
    first is 0 if the action is not scored.
    """

    expected: Floats
    items: Ints
    outside: Floats
    arcs: Floats

    def credit(self, popularity: Popularity) -> Floats:
        """Return each action's chance of having come from outside."""
        outside = self.outside * popularity.by_action
        return np.divide(outside, outside + self.arcs, out=np.zeros(len(outside)), where=outside > 0)

    def excess(self, credit: Floats) -> float:
        """Return how much more the items' counts vary than chance would make them."""
        return float(((self._by_item(credit) - self.expected) ** 2).sum() - (credit**2).sum())

    def popularity(self, credit: Floats, variance: float) -> Popularity:
        seen, expected = 1 + variance * self._by_item(credit), 1 + variance * self.expected
        return Popularity(seen / expected, (seen[self.items] - variance * credit) / expected[self.items])

    def _by_item(self, credit: Floats) -> Floats:
        return np.bincount(self.items, credit, len(self.expected)).astype(np.float64)


def refit_popularity(draws: list[Draw], popularity: list[Popularity]) -> list[Popularity] | None:
    """Return None if the items do not clearly differ."""
    squares = sum((draw.expected**2).sum() for draw in draws)
    for _ in range(_ROUNDS):
        checkpoint()
        credits = list(map(Draw.credit, draws, popularity))
        excess = sum(map(Draw.excess, draws, credits))
        if squares < 1 or excess <= _CLEAR * np.sqrt(2 * squares):
            return None
        popularity = [
            draw.popularity(credit, excess / squares) for draw, credit in zip(draws, credits, strict=True)
        ]
    return popularity
