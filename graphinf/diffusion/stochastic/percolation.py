"""For every node, how many others its outbreak reaches, summed over the runs between each two `cuts`.
Unless `counted` is empty, only the nodes that it flags count.

Algorithm: bond percolation, one sample of live edges a run. Components by union-find if undirected; a backward
depth-first walk if directed (`_add_reach`); subtree sizes for Kempe's model.
Invariant: a run leaves the scratch arrays as it found them, having touched only the live edges' ends. Draws go by the
nodes' `keys` and the run's number, and totals are whole numbers, so the numbering of nodes changes nothing.
Cost: near linear in the live edges for each run. Node numbers are unsigned, which spares Numba's index checks.
"""

from typing import NamedTuple

import numpy as np

from graphinf.diffusion.stochastic.arc_draws import (
    blank_block,
    draw_live_arcs,
    draw_with_one_hazard,
    list_live,
    rule_and_hazard,
)
from graphinf.diffusion.stochastic.contagion import Contagion
from graphinf.runtime.jit import Floats, Ints, int64, kernel, subkernel, uint32
from graphinf.runtime.prefetching import prefetch
from graphinf.runtime.rng import uniform


def component_totals(ends: Ints, hazard: float, keys: Ints, counted: Ints, cuts: Ints) -> Ints:
    """Undirected with one chance: an outbreak is a component."""
    block = blank_block(len(ends), int(cuts[-1] - cuts[0]))
    return _component_totals(ends, hazard, keys, counted, cuts, block)


@kernel
def _component_totals(ends: Ints, hazard: float, keys: Ints, counted: Ints, cuts: Ints, block: Ints) -> Ints:
    size = len(keys)
    rows, live = np.zeros((len(cuts) - 1, size), np.int64), np.empty(len(ends) + 4, np.uint32)
    parent, members = np.empty(size, np.uint32), np.empty(size, np.int32)
    absorbed = np.empty(size, np.uint32)
    for node in range(size):
        parent[node], members[node] = node, 1
    # Trees are joined by their size, so an audience is counted beside that.
    tallies = np.empty(size, np.int32) if len(counted) else members
    row = 0
    for run in range(cuts[0], cuts[-1]):
        if run == cuts[0] or run % len(block) == 0:
            draw_with_one_hazard(ends, hazard, keys, True, run, block)
        row += run == cuts[row + 1]
        totals = rows[row]
        merges = 0
        for edge in live[: list_live(block, run, live)]:
            one, other = root_of(ends[edge, 0], parent), root_of(ends[edge, 1], parent)
            if one != other:
                large = one if members[one] >= members[other] else other
                small = uint32(one ^ other ^ large)
                parent[small], absorbed[merges] = large, small
                members[large] += members[small]
                totals[large] += 0 if len(counted) else members[small]
                merges += 1
        if len(counted):
            _tally_audience(absorbed[:merges], parent, counted, tallies, totals)
        # Backwards, a node's parent already knows the size of their component.
        for merge in range(merges - 1, -1, -1):
            node = absorbed[merge]
            totals[node] += tallies[parent[node]] - tallies[node]
            tallies[node] = tallies[parent[node]]
        for node in absorbed[:merges]:
            members[node] = members[parent[node]] = 1
            parent[node] = node
    return rows


@subkernel
def _tally_audience(absorbed: Ints, parent: Ints, counted: Ints, tallies: Ints, totals: Ints) -> None:
    for node in absorbed:
        tallies[node], tallies[parent[node]] = counted[node], counted[parent[node]]
    for node in absorbed:
        tallies[parent[node]] += tallies[node]
        totals[parent[node]] += tallies[node]


@subkernel
def root_of(node: int, parent: Ints) -> int:
    # Union by size keeps trees so flat that two blind steps nearly always arrive.
    root: int = parent[parent[node]]
    while parent[root] != root:
        root = parent[root]
    return root


class _Sample(NamedTuple):
    """One run's live arcs, numbered from 1 so that 0 ends a list. The arrays by node are zeros between runs."""

    by_arc: Ints
    heads: Ints
    by_node: Ints


# The columns of `by_arc`: its tail, and the previous arc into the same head.
_TAIL, _EARLIER_IN = 0, 1
# The columns of `by_node`. Its arcs out are range(first out, end out).
_LAST_IN, _FIRST_OUT, _END_OUT = 0, 1, 2


_AHEAD = 16


class _Walk(NamedTuple):
    """The backward walk. `trail[:floors[i]]` is what the node that put `waiting[i]` on the stack reaches."""

    pending: Ints  # by node: it has arcs out, and its total is still to come
    marked: Ints  # by node: it is on the trail
    trail: Ints
    waiting: Ints
    floors: Ints
    counted: Ints
    tallies: Ints  # `tallies[i]` of the first i on the trail are counted


def reach_totals(ends: Ints, contagion: Contagion, keys: Ints, counted: Ints, cuts: Ints) -> Ints:
    """Directed, or with chances that differ by direction. Nodes must be numbered hubs first."""
    # On a large graph, the walk waits for memory. So what is read together lies together, flags take a byte, and the
    # arrays are NumPy's, which asks for huge pages.
    size, arcs = len(contagion.indptr) - 1, len(ends)
    by_node, by_arc = np.zeros((size, 4), np.uint32), np.empty((arcs + 2, 2), np.uint32)
    heads, live, waiting, floors = np.empty((4, arcs + 4), np.uint32)
    sample = _Sample(by_arc, heads, by_node)
    walk = _Walk(
        np.zeros(size, np.uint8),
        np.zeros(size, np.uint8),
        np.zeros(size + 1, np.uint32),
        waiting,
        floors,
        counted,
        np.zeros(len(counted) + 1, np.uint32),
    )
    totals = np.zeros((len(cuts) - 1, size), np.int64)
    block = blank_block(arcs, int(cuts[-1] - cuts[0]))
    _add_runs(ends, *rule_and_hazard(contagion), keys, cuts, block, live, totals, sample, walk)
    return totals


@kernel
def _add_runs(
    ends: Ints,
    rule: Contagion | None,
    hazard: float,
    keys: Ints,
    cuts: Ints,
    block: Ints,
    live: Ints,
    totals: Ints,
    sample: _Sample,
    walk: _Walk,
) -> None:
    for row in range(len(totals)):
        for run in range(cuts[row], cuts[row + 1]):
            count = draw_live_arcs(ends, rule, hazard, keys, run, run == cuts[0], block, live)
            _add_reach(ends, live[:count], totals[row], sample, walk)


@kernel
def _add_reach(ends: Ints, live: Ints, totals: Ints, sample: _Sample, walk: _Walk) -> None:
    """Add to each node's total how many others it reaches over the live arcs.

    A node reaches all that its successors do. So walk the arcs backwards, depth first, keeping the reached
    set as a stack: a step back searches only what the set lacks, and retreating pops that off again. The
    first hub pays for the giant outbreak, its strong component then costs nothing, and the nodes upstream
    pay only for what they add.
    """
    by_arc, heads, by_node = sample
    pending, marked, trail, waiting, floors, counted, tallies = walk
    for place in range(len(live)):
        arc = np.uint64(place + 1)
        prefetch(by_node, ends[live[min(place + _AHEAD, len(live) - 1)], 1])
        by_arc[arc, _TAIL], heads[arc] = tail, head = ends[live[place], 0], ends[live[place], 1]
        by_arc[arc, _EARLIER_IN], by_node[head, _LAST_IN] = by_node[head, _LAST_IN], arc
        by_node[tail, _END_OUT], pending[tail] = place + 2, 1
    for place in range(len(live), 0, -1):
        by_node[by_arc[place, _TAIL], _FIRST_OUT] = place

    reached, place = 0, 1
    while place <= len(live):
        waiting[0], floors[0], depth = by_arc[place, _TAIL], 0, 1
        place = int64(by_node[by_arc[place, _TAIL], _END_OUT])
        while depth:
            depth -= 1
            node = waiting[np.uint64(depth)]
            if not pending[node]:
                continue
            pending[node] = 0
            back = by_node[node, _LAST_IN]
            prefetch(by_arc, back)
            while reached > floors[np.uint64(depth)]:
                reached -= 1
                marked[trail[np.uint64(reached)]] = 0
            if not marked[node]:
                before, reached = reached, _extend(node, reached, sample, marked, trail)
                for each in range(before, reached if len(counted) else 0):
                    tallies[each + 1] = tallies[each] + counted[trail[each]]
            totals[node] += int64(tallies[reached]) - int64(counted[node]) if len(counted) else reached - 1
            while back:
                prefetch(by_node, by_arc[back, _TAIL])
                prefetch(marked, by_arc[back, _TAIL])
                waiting[np.uint64(depth)], floors[np.uint64(depth)] = by_arc[back, _TAIL], reached
                depth += int64(pending[by_arc[back, _TAIL]])
                back = by_arc[back, _EARLIER_IN]

    for place in range(1, len(live) + 1):
        by_node[by_arc[place, _TAIL], _FIRST_OUT] = by_node[by_arc[place, _TAIL], _END_OUT] = by_node[
            heads[place], _LAST_IN
        ] = 0
    for node in trail[:reached]:
        marked[node] = 0


@subkernel
def _extend(node: int, reached: int, sample: _Sample, marked: Ints, trail: Ints) -> int:
    """Push `node` and all that it reaches onto the trail, except what is there; return the trail's length."""
    marked[node], trail[np.uint64(reached)] = 1, node
    visited, reached = reached, reached + 1
    while visited < reached:
        tail = trail[np.uint64(visited)]
        if visited + _AHEAD < reached:
            prefetch(sample.by_node, trail[np.uint64(visited + _AHEAD)])
            prefetch(sample.heads, sample.by_node[trail[np.uint64(visited + _AHEAD // 2)], _FIRST_OUT])
        visited += 1
        for arc in range(sample.by_node[tail, _FIRST_OUT], sample.by_node[tail, _END_OUT]):
            head = sample.heads[np.uint64(arc)]
            trail[np.uint64(reached)] = head
            prefetch(sample.by_node, head)
            reached += 1 - int64(marked[head])
            marked[head] = 1
    return reached


@kernel
def subtree_totals(
    indptr: Ints, indices: Ints, shares: Floats, keys: Ints, counted: Ints, cuts: Ints
) -> Ints:
    """Kempe's model: each node heeds one influencer, so a sample is a set of trees, some rooted in a cycle.

    The arrays list each node's influencers in the order of their keys, with their shares of its weight added up.
    """
    size = len(indptr) - 1
    # A node's `followers` include itself.
    totals, heeded = np.zeros((len(cuts) - 1, size), np.int64), np.empty(size, np.int32)
    followers, unsettled = np.empty(size, np.int32), np.zeros(size, np.int32)
    row = 0
    for run in range(cuts[0], cuts[-1]):
        row += run == cuts[row + 1]
        for node in range(size):
            heeded[node], followers[node], unsettled[node] = -1, counted[node] if len(counted) else 1, 0
        for node in range(size):
            if indptr[node] < indptr[node + 1]:
                arc = drawn_arc(shares, indptr[node], indptr[node + 1], uniform(keys[node], run))
                heeded[node] = indices[arc]
                unsettled[heeded[node]] += 1
        _count_followers(heeded, unsettled, followers)
        for node in range(size):
            totals[row, node] += followers[node] - (int64(counted[node]) if len(counted) else 1)
    return totals


@subkernel
def drawn_arc(shares: Floats, first: int, end: int, draw: float) -> int:
    """Return the first arc whose running share exceeds the draw. With equal weights, the guess is right."""
    arc = first + int(draw * (end - first))
    while shares[arc] <= draw and arc + 1 < end:
        arc += 1
    while arc > first and shares[arc - 1] > draw:
        arc -= 1
    return arc


@kernel
def _count_followers(heeded: Ints, unsettled: Ints, followers: Ints) -> None:
    """Hand counts up from the leaves. What stays unsettled lies on a cycle, whose nodes all reach the same."""
    for leaf in range(len(heeded)):
        node = leaf
        while unsettled[node] == 0 and heeded[node] >= 0:
            unsettled[node] = -1
            followers[heeded[node]] += followers[node]
            node = heeded[node]
            unsettled[node] -= 1
    for entry in range(len(heeded)):
        if unsettled[entry] > 0:
            total, node = followers[entry], heeded[entry]
            while node != entry:
                total += followers[node]
                node = heeded[node]
            while unsettled[node] > 0:
                followers[node], unsettled[node] = total, -1
                node = heeded[node]
