"""Seeds that raise the smallest share of any group (Tsang et al. 2019). That is not submodular, so nothing is proved.

Algorithm: greedy on −Σ (share + slack)^−8, which favours those who are behind, with several slacks. Each result, and
the seeds for spread, is then improved by swaps under the power 32, which is nearly the smallest share itself.
Invariant: between steps, the `Reach` holds the seeds that were chosen beforehand and no others.
Cost: a pass over the pairs of a node and a group for each pick, and for each swap that `_WORK` affords.
"""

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

    def shares(self) -> Floats: ...

    def gains(self) -> GroupGains: ...

    def change(self, node: int, by: int) -> None:
        """Add a seed, with 1, or take it back, with −1."""


@dataclass(frozen=True)
class _Welfare:
    reach: Reach
    slack: float
    squarings: int

    def scores(self) -> Floats:
        return _rises(self.reach.gains(), self.reach.shares() + self.slack, self.squarings)

    def take(self, node: int) -> None:
        self.reach.change(node, 1)

    def level(self) -> float:
        levels, power = self.reach.shares() + self.slack, 2**self.squarings
        return float(levels.min() * np.sum((levels.min() / levels) ** power) ** (-1 / power))


class Maximin:
    def __init__(self, reach: Reach, campaign: Campaign) -> None:
        self._reach = reach
        self._campaign = campaign
        self._change(campaign.chosen.tolist(), 1)

    def _change(self, nodes: list[int], by: int) -> None:
        for node in nodes:
            self._reach.change(node, by)

    def shares_of(self, picks: list[int]) -> Floats:
        self._change(picks, 1)
        shares = self._reach.shares().copy()
        self._change(picks, -1)
        return shares

    def greedy(self, scale: float, slacks: tuple[float, ...] = _SLACKS[:1]) -> list[list[int]]:
        """`scale` is a guess at the best smallest share."""
        found = []
        for slack in slacks:
            for per_cost in self._campaign.greedy_rules:
                welfare = _Welfare(self._reach, slack * scale, _GENTLE)
                found.append(list(self._campaign.picks(welfare, [], per_cost=per_cost, frugal=True)))
                self._change(found[-1], -1)
        return found

    def best(self, rival: list[int], guesses: list[list[int]]) -> list[int]:
        """Return the fairest picks found, given some from `greedy`. The `rival` is given up only for fairer ones."""
        scale = scale_of(max((self.shares_of(each) for each in (rival, *guesses)), key=min))
        starts = [rival, *guesses]
        if self._reach.work * len(rival) * len(_SLACKS) < _WORK:
            starts += self.greedy(scale, _SLACKS[1:])
        starts = list({frozenset(each): each for each in starts}.values())
        welfare = _Welfare(self._reach, _SLACK_FOR_SWAPS * scale, _SHARP)
        starts.sort(key=lambda picks: -self._merit(picks, welfare)[1])
        swaps, found = _WORK // self._reach.work, [rival, *starts]
        for start in starts:
            picks, tried = self._swapped(start, welfare, min(swaps, _MOST_SWEEPS * len(start)))
            found.append(picks)
            swaps -= tried
        return max(found, key=lambda picks: self._merit(picks, welfare))

    def _merit(self, picks: list[int], welfare: _Welfare) -> tuple[float, float]:
        self._change(picks, 1)
        merit = float(self._reach.shares().min()), welfare.level()
        self._change(picks, -1)
        return merit

    def _swapped(self, picks: list[int], welfare: _Welfare, most: int) -> tuple[list[int], int]:
        """Give up each pick in turn for the best that may replace it, until none gains. Count the tries."""
        self._change(picks, 1)
        level, tried, idle = welfare.level(), 0, 0
        while idle < len(picks) and tried < most:
            place = tried % len(picks)
            tried, idle = tried + 1, idle + 1
            for per_cost in self._campaign.greedy_rules:
                others = picks[:place] + picks[place + 1 :]
                self._change(picks[place : place + 1], -1)
                new = list(self._campaign.picks(welfare, others, per_cost=per_cost, frugal=True))
                if welfare.level() > level:
                    picks, level, idle = picks[:place] + new + picks[place + 1 :], welfare.level(), 0
                    break
                self._change(new, -1)
                self._change(picks[place : place + 1], 1)
        self._change(picks, -1)
        return picks, tried


def scale_of(shares: Floats) -> float:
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
