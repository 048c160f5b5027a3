"""A growing sample of reverse-reachable sets, within a bound on memory.

Algorithm: doubling, with the sets in compressed rows. Sets that meet a sentinel are counted and not kept.
Invariant: `size` = `covered` + the sets that are kept, and which sets they are depends on the random seed alone.
Cost: about 12 bytes for each member that is kept.
"""

from contextlib import closing
from typing import Any

import numpy as np

from graphinf.diffusion.stochastic.reverse_sets import Batch, ReverseRule, draw_sets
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
    """`size` independent sets. Those that meet a chosen seed or a sentinel are only counted, in `covered`.

    The others are `members[starts[i]:starts[i + 1]]`. Sentinels are picks that every answer will include.
    """

    def __init__(self, reverse: ReverseRule, campaign: Campaign, random_seed: int, gigabytes: float) -> None:
        self.campaign = campaign
        self.size = self.covered = 0
        self.sentinels: list[int] = []
        self.members: Ints = np.empty(0, np.int32)
        self.starts: Ints = np.zeros(1, np.int64)
        self.out_degrees = np.bincount(reverse.indices, minlength=len(campaign.values))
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
        members, sizes, covered, visits, needed = [self.members], [self.starts[-1:]], 0, 0, self._bytes
        with closing(self._draw("choose", count, self.sentinels, keep=True)) as parts:
            for more_members, more_sizes, abandoned, visited in parts:
                needed += _BYTES_PER_MEMBER * len(more_members) + _BYTES_PER_SET * len(more_sizes)
                if needed > self._room and self.size:
                    self._overflowed = True
                    return
                members.append(more_members)
                sizes.append(more_sizes)
                covered, visits = covered + abandoned, visits + visited
        self.members = np.concatenate(members)
        self.starts = np.concatenate([self.starts[:-1], np.cumsum(np.concatenate(sizes))])
        self.size += count
        self.covered += covered
        self._visits_per_set = visits / count

    def add_sentinels(self, nodes: list[int]) -> None:
        """Fix these picks, and drop the sets that they meet."""
        is_sentinel = np.zeros(len(self._running_values), np.bool_)
        is_sentinel[nodes] = True
        before = len(self.starts)
        sets = _drop_sets(self.members, self.starts, is_sentinel)
        self.starts = self.starts[: sets + 1].copy()
        self.members = self.members[: self.starts[-1]].copy()
        self.covered += before - len(self.starts)
        self.sentinels = [*self.sentinels, *nodes]

    def fresh_hits(self, picks: list[int], count: int) -> int:
        """Return how many of `count` sets, independent of the sample's, meet the picks or the chosen seeds."""
        return sum(abandoned for _, _, abandoned, _ in self._draw("check", count, picks, keep=False))

    def _draw(self, purpose: str, count: int, picks: list[int], *, keep: bool) -> Any:
        stops = np.array([*self.campaign.chosen, *picks], np.int32)
        key = stream_key(self._random_seed, f"{purpose} at {self.size} sets")
        # A chunk starts by clearing a mark for each node.
        visits = max(_VISITS_PER_CHUNK, len(self._running_values))
        chunks = [
            (Batch(count, key, stops, keep), *span)
            for span in spans(count, int(visits / self._visits_per_set))
        ]
        return map_chunks(draw_sets, (self._reverse, self._running_values), chunks, "Sampling reverse sets")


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
