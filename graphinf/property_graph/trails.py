"""Count the paths of a pattern as Cypher does, by multiplying a sparse matrix for each hop.

A product of matrices counts walks, while Cypher counts trails, in which no relationship comes twice. The
difference is made up by inclusion and exclusion over the partitions of the hops: the hops of one block are
forced to take the same relationship, and the partition's sign and factor are the Möbius function's.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache, reduce
from itertools import combinations, pairwise
from operator import matmul
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from scipy import sparse

from graphinf.runtime import checkpoint
from graphinf.runtime.jit import Floats, Ints

Partition: TypeAlias = list[tuple[int, ...]]


class Steps(NamedTuple):
    """Each way to take one hop: from a node, over a relationship, to a node. Nodes are numbered from 0."""

    tails: Ints
    relationships: Ints
    heads: Ints
    weights: Floats

    def where(self, keep: Any) -> "Steps":
        return Steps(*(column[keep] for column in self))

    def turned(self) -> "Steps":
        return self._replace(tails=self.heads, heads=self.tails)

    def matrix(self, size: int) -> Any:
        return sparse.csr_array((self.weights, (self.tails, self.heads)), shape=(size, size))

    def unweighted(self) -> "Steps":
        return self._replace(weights=np.ones(len(self.tails)))


def most_pairs(hops: Sequence[Steps], size: int) -> float:
    """Return a bound on the entries of the product, and of each partial product on the way to it."""
    return _plan(hops, size)[0]


def _plan(hops: Sequence[Steps], size: int) -> tuple[float, bool]:
    """Return the bound, and whether it is that of multiplying two halves.

    From customers by orders and products back to customers, the first three hops tie far more pairs than all four.
    """
    bounds = [_most_entries(hops[:count], size) for count in range(1, len(hops) + 1)]
    if len(hops) == 4:
        back = _most_entries([hops[3].turned(), hops[2].turned()], size)
        if (by_halves := max(*bounds[:2], back, bounds[3])) < max(bounds):
            return by_halves, True
    return max(bounds), False


def _most_entries(hops: Sequence[Steps], size: int) -> float:
    walks = np.ones(size)
    for hop in reversed(hops):
        walks = np.bincount(hop.tails, walks[hop.heads], size).astype(np.float64)
    return float(np.minimum(walks, np.count_nonzero(np.bincount(hops[-1].heads))).sum())


def count_trails(hops: Sequence[Steps], size: int) -> Any | None:
    """Return the matrix of trails, each counting the product of its weights; or None if blocks would interlace."""

    @cache
    def overlap(one: int, other: int) -> bool:
        return bool(pd.Index(hops[one].relationships).isin(hops[other].relationships).any())

    def partitions(count: int) -> Iterator[Partition]:
        if not count:
            yield []
            return
        for blocks in partitions(count - 1):
            yield [*blocks, (count - 1,)]
            for at, block in enumerate(blocks):
                if all(overlap(hop, count - 1) for hop in block):
                    yield [*blocks[:at], (*block, count - 1), *blocks[at + 1 :]]

    possible = []
    for blocks in partitions(len(hops)):
        if any(_interlace(*pair) for pair in combinations(blocks, 2)):
            return None
        possible.append(blocks)
    total = None
    for blocks in possible:
        checkpoint()
        factor = math.prod((-1) ** (len(block) - 1) * math.factorial(len(block) - 1) for block in blocks)
        factors = _factors(hops, size, blocks, 0, len(hops))
        if len(factors) == len(hops) == 4 and _plan(hops, size)[1]:
            factors = [factors[0] @ factors[1], factors[2] @ factors[3]]
        term = reduce(matmul, factors)
        total = term if total is None else total + factor * term
    return total


def _interlace(one: Sequence[int], other: Sequence[int]) -> bool:
    owners = [hop in one for hop in sorted([*one, *other])]
    return sum(a != b for a, b in pairwise(owners)) > 2


def _factors(hops: Sequence[Steps], size: int, blocks: Partition, start: int, stop: int) -> list[Any]:
    """Return the matrices whose product counts the walks over these hops that keep to the partition."""
    factors = []
    while start < stop:
        block = next(each for each in blocks if each[0] == start)
        taken = hops[start]
        for earlier, later in pairwise(block):
            taken = _take_again(taken, hops[later], _factors(hops, size, blocks, earlier + 1, later))
        factors.append(taken.matrix(size))
        start = block[-1] + 1
    return factors


def _take_again(taken: Steps, hop: Steps, between: list[Any]) -> Steps:
    """Extend each walk over the hops `between`, and then over its own relationship once more."""
    places = [pd.DataFrame({"relationship": each.relationships}).reset_index() for each in (taken, hop)]
    pairs = places[0].merge(places[1], on="relationship")
    taken, hop = taken.where(pairs["index_x"].to_numpy()), hop.where(pairs["index_y"].to_numpy())
    weights = taken.weights * hop.weights * _entries(between, taken.heads, hop.tails)
    return taken._replace(heads=hop.heads, weights=weights).where(weights != 0)


def _entries(factors: list[Any], rows: Ints, columns: Ints) -> Any:
    """Return some entries of a product, without forming all of it."""
    if not factors or not len(rows):
        return rows == columns
    if len(factors) == 1:
        return factors[0][rows, columns]
    left = reduce(matmul, factors[1:-1], factors[0][rows])
    return left.multiply(factors[-1].T.tocsr()[columns]).sum(axis=1)
