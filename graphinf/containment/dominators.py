"""What blocking each node or edge would save, over stored outbreaks.

Algorithm: blocking v saves exactly v's subtree in an outbreak's dominator tree (Xie et al. 2023). The tree starts as
the breadth-first one, and each arc lifts its head to their common ancestor until none does (Cooper, Harvey and
Kennedy 2001).
Invariant: `savings` is the sum of `by_slot`, and each outbreak's is current. The root's saving is the whole outbreak.
Cost: a few passes over an outbreak's arcs. A change prices only the outbreaks that hold the unit.
"""

from collections.abc import Sequence

import numpy as np

from graphinf.containment.outbreaks import Outbreaks, root_unit
from graphinf.containment.threat import Threat
from graphinf.runtime import checkpoint
from graphinf.runtime.jit import Bools, Floats, Ints, kernel
from graphinf.seeds.max_cover import sets_by_node

_FEWEST_OUTBREAKS_A_NODE = 2
_LARGE_OUTBREAK = 100


def misses_sources(threat: Threat, outbreaks: int) -> bool:
    return not len(threat.sources) and outbreaks < _FEWEST_OUTBREAKS_A_NODE * threat.graph.node_count


class DominatorSavings:
    """An Objective. `work` counts the arcs that it has priced.

    Where most nodes are never drawn as the source, the few that happen to lead a large outbreak off would seem to
    save all of it. So it is then `capped`: they count only as much as the best of the outbreak's other nodes.
    """

    def __init__(self, threat: Threat, outbreaks: Outbreaks, taken: Sequence[int] = ()) -> None:
        size, units = threat.graph.node_count, root_unit(threat) + 1
        self._outbreaks, self._offset = outbreaks, size if threat.cuts_edges else 0
        self._values = np.r_[threat.campaign.values, np.zeros(units - size)]
        self._offsets, self._holders = sets_by_node(outbreaks.units, outbreaks.starts, units)
        self._blocked, self._savings = np.zeros(units, np.bool_), np.zeros(units)
        self._blocked[self._offset + np.array(taken, np.intp)] = True
        self._by_slot = np.zeros(len(outbreaks.units))
        largest = max(np.diff(outbreaks.starts).max(), np.diff(outbreaks.arc_ptr[outbreaks.starts]).max())
        self._scratch = np.empty((5, largest + 1), np.uint32), np.empty(largest + 1)
        self.capped = misses_sources(threat, outbreaks.size)
        self.work = 0
        self._price(np.arange(outbreaks.size, dtype=np.int32))

    @property
    def outbreak(self) -> float:
        return float(self._savings[-1] / self._outbreaks.size)

    def scores(self) -> Floats:
        return self._savings[self._offset : -1] / self._outbreaks.size

    def traffic(self) -> Floats:
        """How many live arcs leave each node or edge: one that saves nothing alone may still matter."""
        _, units, arc_ptr, _ = self._outbreaks
        return np.bincount(units, np.diff(arc_ptr), len(self._savings))[self._offset : -1].astype(np.float64)

    def take(self, node: int) -> None:
        self._set(node + self._offset, blocked=True)

    def release(self, node: int) -> None:
        self._set(node + self._offset, blocked=False)

    def _set(self, unit: int, *, blocked: bool) -> None:
        self._blocked[unit] = blocked
        self._price(self._holders[self._offsets[unit] : self._offsets[unit + 1]])

    def _price(self, which: Ints) -> None:
        checkpoint()
        state = (self._blocked, self._by_slot, self._savings)
        self.work += _price(self._outbreaks, which, self._values, self.capped, *state, *self._scratch)


@kernel
def _price(
    outbreaks: Outbreaks,
    which: Ints,
    values: Floats,
    capped: bool,
    blocked: Bools,
    by_slot: Floats,
    savings: Floats,
    scratch: Ints,
    subtrees: Floats,
) -> int:
    starts, units, arc_ptr, heads = outbreaks
    order, places, parents, tails, targets = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    work = 0
    for outbreak in which:
        first, size = np.uint64(starts[outbreak]), starts[outbreak + 1] - starts[outbreak]
        for slot in range(size):
            places[slot] = 0
        order[0], parents[0], reached, place, crossing = 0, 0, 1, 0, 0
        while place < reached:
            tail = first + order[np.uint64(place)]
            for arc in range(np.uint64(arc_ptr[tail]), np.uint64(arc_ptr[tail + np.uint64(1)])):
                head = np.uint32(heads[arc])
                if places[head]:
                    tails[np.uint64(crossing)], targets[np.uint64(crossing)] = place, places[head]
                    crossing += 1
                elif not blocked[np.uint32(units[first + head])]:
                    order[np.uint64(reached)], parents[np.uint64(reached)], places[head] = (
                        head,
                        place,
                        reached,
                    )
                    reached += 1
            place += 1
        work += size + crossing
        lifted = crossing > 0
        while lifted:
            lifted = False
            for arc in range(crossing):
                one, other = tails[arc], parents[targets[arc]]
                while one != other and other:
                    one, other = (parents[one], other) if one > other else (one, parents[other])
                if other != parents[targets[arc]]:
                    parents[targets[arc]], lifted = other, True
        for place in range(reached):
            subtrees[place] = values[np.uint32(units[first + order[place]])]
        for place in range(reached - 1, 0, -1):
            subtrees[parents[place]] += subtrees[place]
        if capped and reached > _LARGE_OUTBREAK:
            _cap(subtrees[:reached])
        for slot in range(np.uint64(size)):
            saved = subtrees[places[slot]] if places[slot] or not slot else 0.0
            savings[np.uint32(units[first + slot])] += saved - by_slot[first + slot]
            by_slot[first + slot] = saved
    return work


@kernel
def _cap(subtrees: Floats) -> None:
    most = 0.0
    for saved in subtrees[1:]:
        most = max(most, saved if 2 * saved <= subtrees[0] else 0.0)
    for place in range(1, len(subtrees)):
        subtrees[place] = min(subtrees[place], most)
