"""The share of each group that some seeds reach, as a cover of sets that each stand for a part of one group.

Algorithm: for each node and each group whose sets hold it, one pair keeps what the node would add to that group.
Invariant: the gains add up the weights of the sets that no `_held` seed meets. Weights are multiples of 2^−40, so
that these sums are exact in any order.
Cost: about 20 bytes for each member. Gains for other seeds cost the members of the sets that are met or given up.
"""

from typing import NamedTuple

import numpy as np

from graphinf.runtime.jit import Floats, Ints, kernel
from graphinf.seeds.max_cover import sets_by_node

_GRAIN = 2.0**-40


class GroupGains(NamedTuple):
    """Node v would add the shares `gains[offsets[v]:offsets[v + 1]]` to those `groups`."""

    offsets: Ints
    groups: Ints
    gains: Floats


class GroupCover:
    """Set i is `members[starts[i]:starts[i + 1]]`, and is the share `weights[i]` of the group `groups[i]`."""

    def __init__(
        self, members: Ints, starts: Ints, groups: Ints, weights: Floats, size: int, count: int
    ) -> None:
        groups, weights = groups.astype(np.int32), np.rint(weights / _GRAIN) * _GRAIN
        offsets, pair_groups, gains, pair_of = _pair_up(
            members, starts, groups, weights, np.argsort(groups, kind="stable"), size
        )
        self._gains = GroupGains(offsets, pair_groups, gains)
        self._count, self._groups, self._weights = count, groups, weights
        self._sets = starts, weights, pair_of, np.zeros(len(groups), np.int32)
        self._offsets, self._sets_of = sets_by_node(members, starts, size)
        self._held: set[int] = set()
        self.work = size + len(gains)

    def shares(self, seeds: list[int]) -> Floats:
        by_node = self._offsets, self._sets_of
        return _shares(*by_node, np.array(seeds, np.int64), self._groups, self._weights, self._count)

    def gains(self, seeds: list[int]) -> GroupGains:
        wanted = set(seeds)
        for nodes, by in ((wanted - self._held, 1), (self._held - wanted, -1)):
            for node in nodes:
                _meet(
                    self._sets_of[self._offsets[node] : self._offsets[node + 1]],
                    by,
                    *self._sets,
                    self._gains.gains,
                )
        self._held = wanted
        return self._gains


@kernel
def _pair_up(
    members: Ints, starts: Ints, groups: Ints, weights: Floats, order: Ints, size: int
) -> tuple[Ints, Ints, Floats, Ints]:
    """Return the fields of `GroupGains`, and each member's pair. In this `order`, a group's sets come together."""
    offsets, latest = np.zeros(size + 2, np.int64), np.full(size, -1, np.int32)
    for each in order:
        for node in members[starts[each] : starts[each + 1]]:
            offsets[np.uint32(node + 2)] += latest[np.uint32(node)] != groups[each]
            latest[np.uint32(node)] = groups[each]
    for node in range(size):
        offsets[node + 2] += offsets[node + 1]
        latest[node] = -1
    pair_groups, gains = np.empty(offsets[-1], np.int32), np.zeros(offsets[-1])
    pair_of = np.empty(len(members), np.uint32)
    for each in order:
        group, weight = groups[each], weights[each]
        for place in range(np.uint64(starts[each]), np.uint64(starts[each + 1])):
            member = np.uint32(members[place])
            offsets[member + 1] += latest[member] != group
            pair_of[place] = pair = np.uint32(offsets[member + 1] - 1)
            latest[member] = pair_groups[pair] = group
            gains[pair] += weight
    return offsets[:-1], pair_groups, gains, pair_of


@kernel
def _meet(
    sets: Ints, by: int, starts: Ints, weights: Floats, pair_of: Ints, met: Ints, gains: Floats
) -> None:
    for each in sets:
        met[each] += by
        if met[each] == (by > 0):
            change = by * weights[each]
            for place in range(np.uint64(starts[each]), np.uint64(starts[each + 1])):
                gains[pair_of[place]] -= change


@kernel
def _shares(offsets: Ints, sets: Ints, seeds: Ints, groups: Ints, weights: Floats, count: int) -> Floats:
    shares, met = np.zeros(count), np.zeros(len(groups), np.bool_)
    for node in seeds:
        for each in sets[offsets[node] : offsets[node + 1]]:
            shares[groups[each]] += 0 if met[each] else weights[each]
            met[each] = True
    return shares
