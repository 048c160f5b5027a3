"""Seeds that raise the smallest share of any group (Tsang et al. 2019). That is not submodular, so nothing is proved.

Algorithm: greedy on −Σ (share + slack)^−8, which favours those who are behind, with several slacks. Each result, and
the seeds for spread, is then improved by swaps under the power 32, which is nearly the smallest share itself.
Invariant: every set of picks that is tried meets the campaign, since `Campaign.picks` makes it.
Cost: a pass over the pairs of a node and a group for each pick, and for each swap that `_WORK` affords.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from graphinf.runtime.jit import Floats, kernel
from graphinf.seeds.campaign import Campaign
from graphinf.seeds.group_cover import GroupGains

# As multiples of the share that seems within reach.
_SLACKS = (0.5, 0.05, 3.0)
_SLACK_FOR_SWAPS = 0.05
# The powers are 2 to these.
_GENTLE, _SHARP = 3, 5
_WORK = 200_000_000
_MOST_SWEEPS = 4


class Reach(Protocol):
    """What some seeds reach of each group, and what one more would add. That takes `work` steps to say."""

    work: int

    def shares(self, seeds: list[int]) -> Floats: ...

    def gains(self, seeds: list[int]) -> GroupGains: ...


@dataclass(frozen=True)
class _Welfare:
    reach: Reach
    seeds: list[int]
    slack: float
    squarings: int

    def scores(self) -> Floats:
        return _rises(
            self.reach.gains(self.seeds), self.reach.shares(self.seeds) + self.slack, self.squarings
        )

    def take(self, node: int) -> None:
        self.seeds.append(node)


@dataclass(frozen=True)
class Maximin:
    reach: Reach
    campaign: Campaign

    def shares_of(self, picks: list[int]) -> Floats:
        return self.reach.shares([*self.campaign.chosen.tolist(), *picks])

    def guesses(self, rival: list[int]) -> list[list[int]]:
        """Return first picks, scaled by what the `rival` reaches of a group on average."""
        return self._greedy(float(self.shares_of(rival).mean()) or 1 / len(self.campaign.values), _SLACKS[:1])

    def _greedy(self, scale: float, slacks: tuple[float, ...]) -> list[list[int]]:
        """`scale` is a guess at the best smallest share."""
        return [picks for slack in slacks for picks in self._completions([], slack * scale, _GENTLE)]

    def _completions(self, taken: list[int], slack: float, squarings: int) -> Iterator[list[int]]:
        for per_cost in self.campaign.greedy_rules:
            welfare = _Welfare(self.reach, [*self.campaign.chosen.tolist(), *taken], slack, squarings)
            yield list(self.campaign.picks(welfare, taken, per_cost=per_cost, frugal=True))

    def best(
        self, rival: list[int], guesses: list[list[int]], totals: Floats, sets: float = math.inf
    ) -> list[int]:
        """Return the fairest picks found, given some `guesses`.

        Of those that so many `sets` a group cannot tell apart, it takes the ones that reach most of the `totals`.
        """
        starts = [rival, *guesses]
        scale = _scale_of(max(map(self.shares_of, starts), key=min))
        if self.reach.work * len(rival) * len(_SLACKS) < _WORK:
            starts += self._greedy(scale, _SLACKS[1:])
        slack = _SLACK_FOR_SWAPS * scale
        swaps, found, seen = _WORK // self.reach.work, list(starts), set[frozenset[int]]()
        for start in sorted(starts, key=lambda picks: -self._level(picks, slack)):
            picks, tried = self._swapped(start, slack, min(swaps, _MOST_SWEEPS * len(start)), seen)
            found.append(picks)
            swaps -= tried
        shares = np.array([self.shares_of(picks) for picks in found])
        if not (worst := shares.min(axis=1).max()):
            return max(found, key=lambda picks: self._level(picks, slack))
        is_level = shares.min(axis=1) >= worst - standard_error(worst, sets)
        return found[np.argmax(np.where(is_level, shares @ totals, -1))]

    def _level(self, picks: list[int], slack: float) -> float:
        """A mean of the shares that is all but the smallest."""
        levels, power = self.shares_of(picks) + slack, 2**_SHARP
        return float(levels.min() * np.sum((levels.min() / levels) ** power) ** (-1 / power))

    def _swapped(
        self, picks: list[int], slack: float, most: int, seen: set[frozenset[int]]
    ) -> tuple[list[int], int]:
        """Give up each pick in turn for the best that may replace it, until none gains. Count the tries."""
        level, tried, idle = self._level(picks, slack), 0, 0
        while idle < len(picks) and tried < most and (idle or frozenset(picks) not in seen):
            seen.add(frozenset(picks))
            place = tried % len(picks)
            tried, idle = tried + 1, idle + 1
            before, after = picks[:place], picks[place + 1 :]
            for new in self._completions(before + after, slack, _SHARP):
                if (raised := self._level(before + new + after, slack)) > level:
                    picks, level, idle = before + new + after, raised, 0
        return picks, tried


def standard_error(share: float, sets: float) -> float:
    return math.sqrt(share * max(1 - share, 0) / sets)


def _scale_of(shares: Floats) -> float:
    """Return the smallest share that is not 0."""
    return float(shares.min(where=shares > 0, initial=1))


@kernel
def _rises(by_node: GroupGains, levels: Floats, squarings: int) -> Floats:
    """Return by how much each node would lower Σ (lowest level / level)^power."""
    offsets, groups, gains = by_node
    lowest, rises = np.inf, np.zeros(len(offsets) - 1)
    for level in levels:
        lowest = min(lowest, level)
    for node in range(len(rises)):
        for pair in range(np.uint64(offsets[node]), np.uint64(offsets[node + 1])):
            level = levels[np.uint32(groups[pair])]
            before, after = lowest / level, lowest / (level + gains[pair])
            for _ in range(squarings):
                before, after = before * before, after * after
            rises[node] += before - after
    return rises
