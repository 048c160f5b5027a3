"""The seeds that meet the most sets of a sample, with an upper bound on what any seeds could meet.

Algorithm: greedy maximum coverage, with the bounds of OPIM-C (Tang et al. 2018).
Invariant: `gains[v]` counts the sets that hold v and that no pick meets.
Cost: linear in the sample's members, plus a pass over the nodes for each pick.
"""

from dataclasses import dataclass

import numpy as np

from graphinf.runtime.jit import Bools, Floats, Ints, kernel
from graphinf.seeds.sample import ReverseSample

# The costlier bound is taken whenever the picks have grown by this factor.
_BOUND_SPACING = 1.4


@dataclass(frozen=True)
class Cover:
    """The picks after a sample's sentinels. Each array has one entry before the first pick and one after each."""

    picks: list[int]
    covered: Floats  # sets met so far
    members: Floats  # in the stored sets met so far
    bounds: Floats  # no allowed seed set meets more sets; proved from the picks so far
    best_left: float  # the most that one more node would add

    @property
    def total(self) -> float:
        return float(self.covered[-1])

    @property
    def gains(self) -> Floats:
        return np.diff(self.covered)


class _Uncovered:
    """For each node, how many of the sets that no pick meets hold it."""

    def __init__(self, sample: ReverseSample, by_node: tuple[Ints, Ints]) -> None:
        self._arrays = (sample.members, sample.starts, *by_node, np.zeros(len(sample.starts), np.bool_))
        self.gains = np.diff(by_node[0]).astype(np.float64)
        # Of equals, take the best connected: a search meets such a sentinel soonest.
        self._tie_breaks = 1e-3 / (1 + sample.out_degrees)
        self.covered, self.members = [float(sample.covered)], [0.0]

    def scores(self) -> Floats:
        return self.gains - self._tie_breaks

    def take(self, node: int) -> None:
        self.covered.append(self.covered[-1] + self.gains[node])
        self.members.append(self.members[-1] + _cover(*self._arrays, self.gains, node))


def max_cover(sample: ReverseSample) -> tuple[Cover, float]:
    """Return the best greedy cover, and a number of sets that no allowed seed set can add to the chosen seeds'."""
    by_node = sets_by_node(sample.members, sample.starts, len(sample.campaign.values))
    rules = sample.campaign.greedy_rules
    covers = [_greedy(sample, _Uncovered(sample, by_node), per_cost) for per_cost in rules]
    bound = min(sample.size - sample.given, *(each.bounds.min() for each in covers))
    return max(covers, key=lambda cover: cover.total), bound


def _greedy(sample: ReverseSample, left: _Uncovered, per_cost: bool) -> Cover:
    """Coverage is submodular, so the optimum is at most any set's cover plus the best gains on top of it."""
    campaign = sample.campaign

    def bound() -> float:
        return left.covered[-1] + campaign.gain_upper_bound(left.gains)

    picks, bounds, next_bound = [], [bound()], 1.0
    for node in campaign.picks(left, sample.sentinels, per_cost=per_cost, frugal=True):
        picks.append(node)
        if campaign.is_plain:
            # Taken at every step, this one alone is within 1 − 1/e of the final cover.
            before, after = left.covered[-2:]
            bounds[-1] = min(bounds[-1], before + campaign.k * (after - before))
        bounds.append(np.inf)
        if len(picks) >= next_bound:
            bounds[-1], next_bound = bound(), len(picks) * _BOUND_SPACING
    bounds[-1] = bound()
    best_left = left.gains.max(where=campaign.eligible, initial=0)
    return Cover(picks, np.array(left.covered), np.array(left.members), np.array(bounds), best_left)


@kernel
def sets_by_node(members: Ints, starts: Ints, size: int) -> tuple[Ints, Ints]:
    """Node v is in the sets `sets[offsets[v]:offsets[v + 1]]`."""
    offsets, sets = np.zeros(size + 2, np.int64), np.empty(len(members), np.int32)
    for node in members:
        offsets[np.uint64(node + 2)] += 1
    for node in range(size):
        offsets[node + 2] += offsets[node + 1]
    for each in range(len(starts) - 1):
        for place in range(starts[each], starts[each + 1]):
            slot = np.uint64(members[np.uint64(place)] + 1)
            sets[np.uint64(offsets[slot])] = each
            offsets[slot] += 1
    return offsets[:-1], sets


@kernel
def _cover(
    members: Ints, starts: Ints, offsets: Ints, sets: Ints, met: Bools, gains: Floats, node: int
) -> int:
    """Mark the node's sets as met, and return how many members the newly met ones hold."""
    held = 0
    for each in sets[offsets[node] : offsets[node + 1]]:
        if not met[each]:
            met[each] = True
            held += starts[each + 1] - starts[each]
            for place in range(starts[each], starts[each + 1]):
                gains[np.uint32(members[np.uint64(place)])] -= 1
    return held
