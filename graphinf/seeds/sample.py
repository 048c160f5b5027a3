"""A growing sample of reverse-reachable sets, within a bound on memory.

Algorithm: doubling, with the sets in compressed rows. Sets that meet a sentinel are counted and not kept.
Invariant: `size` = `given` + `covered` + the sets that are kept. Which they are depends on the random seed alone.
Cost: about 12 bytes for each member that is kept.
"""

from contextlib import closing
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphinf.diffusion.stochastic.reverse_sets import Batch, ReverseRule, draw_sets
from graphinf.diffusion.temporal.contagion import TimedContagion
from graphinf.diffusion.temporal.sets import draw_timed_sets
from graphinf.graph.blockwise import tally
from graphinf.runtime import map_chunks, spans
from graphinf.runtime.jit import Bools, Ints, kernel
from graphinf.runtime.rng import stream_key
from graphinf.seeds.campaign import Campaign

# At the peak, members are held as they are, by node, and in a copy.
_BYTES_PER_MEMBER = 12
_BYTES_PER_SET = 28
# Sets are numbered in 32 bits.
MOST_SETS = 2**30
_FIRST_SETS = 16
_VISITS_PER_CHUNK = 150_000


class ReverseSample:
    """`size` independent sets. Some are only counted: `given` meet a chosen seed, and `covered` else a sentinel.

    The others are `members[starts[i]:starts[i + 1]]`. Sentinels are picks that every answer will include.
    """

    def __init__(
        self, reverse: ReverseRule | TimedContagion, campaign: Campaign, random_seed: int, gigabytes: float
    ) -> None:
        self.campaign = campaign
        self.size = self.given = self.covered = 0
        self.sentinels: list[int] = []
        self.members: Ints = np.empty(0, np.int32)
        self.starts: Ints = np.zeros(1, np.int64)
        self.out_degrees: NDArray[np.int64] = tally(reverse.indices, len(campaign.values))
        self._reverse = reverse
        self._running_values = np.cumsum(campaign.values / campaign.values.max())
        self._random_seed = random_seed
        self._room = gigabytes * 1e9
        self._overflowed = False
        self._visits_per_set = float(len(campaign.values))

    @property
    def full(self) -> bool:
        """Whether twice as many sets would not fit."""
        return self._overflowed or 2 * self._bytes > self._room or 2 * self.size > MOST_SETS

    @property
    def _bytes(self) -> int:
        return _BYTES_PER_MEMBER * len(self.members) + _BYTES_PER_SET * (len(self.starts) - 1)

    def double(self, limit: int = MOST_SETS) -> None:
        """Double the sample, to at most `limit` sets. If they do not fit, it stays as it was, and is full for good."""
        count = min(self.size or _FIRST_SETS, limit - self.size)
        members, sizes, stopped, visits, needed = [self.members], [self.starts[-1:]], 0, 0, self._bytes
        # A search that ended at a sentinel would not show whether a chosen seed is in the set.
        chosen = len(self.campaign.chosen) > 0
        with closing(self._draw("choose", count, [] if chosen else self.sentinels, keep=True)) as parts:
            for *drawn, abandoned, visited in parts:
                more_members, more_sizes = self._unmet(*drawn) if chosen and self.sentinels else drawn
                needed += _BYTES_PER_MEMBER * len(more_members) + _BYTES_PER_SET * len(more_sizes)
                if needed > self._room and self.size:
                    self._overflowed = True
                    return
                members.append(more_members)
                sizes.append(more_sizes)
                stopped, visits = stopped + abandoned, visits + visited
        self.members = np.concatenate(members)
        self.starts = np.concatenate([self.starts[:-1], np.cumsum(np.concatenate(sizes))])
        self.size += count
        self.given += stopped if chosen else 0
        self.covered = self.size - self.given - (len(self.starts) - 1)
        self._visits_per_set = visits / count

    def add_sentinels(self, nodes: list[int]) -> None:
        """Fix these picks, and drop the sets that they meet."""
        before = len(self.starts)
        self.members, self.starts = self._without(self.members, self.starts, nodes)
        self.covered += before - len(self.starts)
        self.sentinels = [*self.sentinels, *nodes]

    def _unmet(self, members: Ints, sizes: Ints) -> tuple[Ints, Ints]:
        members, starts = self._without(members, np.r_[0, np.cumsum(sizes)], self.sentinels)
        return members, np.diff(starts)

    def _without(self, members: Ints, starts: Ints, nodes: list[int]) -> tuple[Ints, Ints]:
        """Return the sets that hold none of the nodes. The arrays are spoilt."""
        is_sentinel = np.zeros(len(self._running_values), np.bool_)
        is_sentinel[nodes] = True
        starts = starts[: _drop_sets(members, starts, is_sentinel) + 1].copy()
        return members[: starts[-1]].copy(), starts

    def fresh_hits(self, picks: list[int], count: int) -> int:
        """Return how many of `count` sets, independent of the sample's, meet the picks or the chosen seeds.

        At one size of the sample, they are the same sets whatever the picks.
        """
        return sum(abandoned for _, _, abandoned, _ in self._draw("check", count, picks, keep=False))

    def _draw(self, purpose: str, count: int, picks: list[int], *, keep: bool) -> Any:
        stops = self.campaign.seeds_with(picks)
        key = stream_key(self._random_seed, f"{purpose} at {self.size} sets")
        # A chunk starts by clearing a mark for each node.
        visits = max(_VISITS_PER_CHUNK, len(self._running_values))
        chunks = [
            (Batch(count, key, stops, keep), *span)
            for span in spans(count, int(visits / self._visits_per_set))
        ]
        draw = draw_sets if isinstance(self._reverse, ReverseRule) else draw_timed_sets
        return map_chunks(draw, (self._reverse, self._running_values), chunks, "Sampling reverse sets")


@kernel
def _drop_sets(members: Ints, starts: Ints, is_sentinel: Bools) -> int:
    """Move the sets that hold no sentinel to the front, and return their number."""
    kept = used = first = 0
    for each in range(len(starts) - 1):
        end, met = starts[each + 1], False
        for place in range(first, end):
            met |= is_sentinel[members[place]]
            members[used + place - first] = members[place]
        if not met:
            kept, used = kept + 1, used + end - first
            starts[kept] = used
        first = end
    return kept
