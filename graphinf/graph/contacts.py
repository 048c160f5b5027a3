"""Contacts: rows with a time. They have no loops and no weights of 0, and repeats stay."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from graphinf.graph.blockwise import as_positions, blocks, firsts_of_runs
from graphinf.graph.timeline import Rows, Timeline

_ODD = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True, eq=False, kw_only=True)
class Contacts(Timeline):
    """In an undirected graph each is there once, from its lower end. `weights` have not faded.

    With `end_times` they are intervals, which are clipped to the window and never empty.
    """

    tails: NDArray[np.int32]
    heads: NDArray[np.int32]
    weights: NDArray[np.float64] | None
    end_times: NDArray[np.float64] | None = None
    weigh_their_length: bool = False

    @property
    def noun(self) -> str:
        return "contact" if self.end_times is None else "interval"

    @property
    def last(self) -> float:
        return float((self.times if self.end_times is None else self.end_times).max())

    def fading(self) -> NDArray[np.float64] | None:
        if self.end_times is None:
            return self.window.fading(self.times)
        return self.window.mean_fading(self.times, self.end_times)

    def rows_of(self, events: Any, factors: NDArray[np.float64] | None) -> Rows:
        weights = None if self.weights is None else self.weights[events]
        if self.end_times is not None and self.weigh_their_length:
            weights = (self.end_times[events] - self.times[events]) / (self.timing.clock.unit or 1)
        if factors is not None:
            weights = factors if weights is None else weights * factors
        return Rows(self.tails[events], self.heads[events], weights)

    def take(self, rows: NDArray[Any]) -> Self:
        weights = None if self.weights is None else self.weights[rows]
        end_times = None if self.end_times is None else self.end_times[rows]
        return replace(
            self,
            tails=self.tails[rows],
            heads=self.heads[rows],
            times=self.times[rows],
            weights=weights,
            end_times=end_times,
        )

    def renumbered(self, positions: NDArray[np.int32]) -> Self:
        tails = as_positions(self.tails, positions.take)
        heads = as_positions(self.heads, positions.take)
        return replace(self, tails=tails, heads=heads).take((tails >= 0) & (heads >= 0))

    def without_pairs(self, pairs: NDArray[Any]) -> Self:
        """`pairs` has a row for each tail and head."""
        return self.take(~np.isin(self._columns()[0], pairs[:, 0].astype(np.int64) << 32 | pairs[:, 1]))

    def turned(self) -> Self:
        return replace(self, tails=self.heads, heads=self.tails)

    @property
    def may_be_mirrored(self) -> bool:
        """A quick test that nearly all directed contacts fail."""
        if not len(self.times) or len(self.times) % 2:
            return False
        return bool(self.tails.sum(dtype=np.int64) == self.heads.sum(dtype=np.int64))

    def without_direction(self) -> Self:
        """Return each from its lower end. A contact and its mirror, of the same time and weight, count once."""
        is_back = self.tails > self.heads
        lower = np.minimum(self.tails, self.heads)
        upright = replace(self, tails=lower, heads=np.maximum(self.tails, self.heads))
        if is_back.all() or not is_back.any():
            return upright
        # Sorting whole rows is slow, so hashes first say which rows may have a mirror.
        hashes = np.concatenate(list(upright._hashes()))
        along, back = np.sort(hashes[~is_back]), np.sort(hashes[is_back])
        shared = back[along[np.searchsorted(along, back).clip(max=len(along) - 1)] == back]
        if not len(shared):
            return upright
        # NumPy 2.0 overflows on large hashes unless it is told to sort.
        rows = (
            np.flatnonzero(np.isin(hashes, shared, kind="sort"))
            if 4 * len(shared) < len(hashes)
            else np.arange(len(hashes))
        )
        keep = np.ones(len(hashes), np.bool_)
        keep[rows[upright.take(rows)._mirrors(is_back[rows])]] = False
        return upright.take(keep)

    def _mirrors(self, is_back: NDArray[np.bool_]) -> NDArray[np.intp]:
        """Of each group of equal rows, return as many as the rarer direction has."""
        order = self.order()
        is_first = np.logical_or.reduce([firsts_of_runs(column[order]) for column in self._columns()])
        starts, group = np.flatnonzero(is_first), np.cumsum(is_first) - 1
        backward = np.bincount(group, is_back[order])
        rarer = np.minimum(backward, np.bincount(group) - backward)
        mirrors: NDArray[np.intp] = order[np.arange(len(order)) - starts[group] < rarer[group]]
        return mirrors

    def marks(self, events: NDArray[Any]) -> NDArray[np.uint64]:
        """They go by what a contact is, so that the order of a source's rows has no say."""
        return np.concatenate([np.empty(0, np.uint64), *self.take(events)._hashes()])

    def order(self) -> NDArray[np.intp]:
        """Return the rows by tail, head, time, end and weight."""
        return np.lexsort(self._columns()[::-1])

    def _columns(self, rows: slice = slice(None)) -> list[NDArray[Any]]:
        pairs = self.tails[rows].astype(np.int64) << 32 | self.heads[rows]
        return [
            pairs,
            *(each[rows] for each in (self.times, self.end_times, self.weights) if each is not None),
        ]

    def _hashes(self) -> Iterator[NDArray[np.uint64]]:
        for block in blocks(len(self.times)):
            hashes = np.zeros(block.stop - block.start, np.uint64)
            for column in self._columns(block):
                # Adding 0 makes 0.0 of −0.0.
                hashes ^= (column + 0).view(np.uint64)
                for _ in range(2):
                    hashes *= _ODD
                    hashes ^= hashes >> np.uint64(32)
            yield hashes

    def checksum(self) -> int:
        """The order of the rows does not change it. It is stored with scores, so it is part of their format."""
        return sum(int(hashes.sum()) for hashes in self._hashes()) % 2**64
