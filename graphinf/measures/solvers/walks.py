"""Sums over walks: the solution of the linear system behind PageRank, ArticleRank, LeaderRank and Katz.

Algorithm: Gauss-Seidel sweeps within each strong component, upstream first, until doubles allow no better. They are
over-relaxed on an undirected network, and on a directed one for as long as that is seen to be faster.
Invariant: when a component is solved, all that flows into it is final.
Cost: one read of a node on no cycle; up to a few hundred sweeps of a component's arcs.
"""

import math
from typing import NamedTuple

import numpy as np

from graphinf.graph.core import Graph
from graphinf.measures.solvers.strong_components import strong_components
from graphinf.runtime import InputError, checkpoint
from graphinf.runtime.jit import Floats, Ints, interpretable, kernel, subkernel
from graphinf.runtime.prefetching import MOST_CACHED_NODES, prefetch

# Far tighter than any measure promises, so that nodes in like positions tie.
_TOLERANCE = 1e-13
# Below this, a change that no longer shrinks is the rounding in a hub's long sum.
_ROUNDING = 1e-9
# Far from every start, sums underflow, and their relative change means nothing.
_NEGLIGIBLE = 1e-200
_STEPS_PER_TURN = 200_000_000
_MOST_TURNS = 200
# The rate of convergence is measured over this many sweeps, once twice as many have passed.
_WINDOW = 4
# Over-relaxing is taken back if it makes a sweep's change this many times what it was. A value that runs away
# changes by about all of itself, long before it overflows.
_WORST_SETBACK = 10
# A value is asked for this many arcs before it is read.
_AHEAD = 64


class Factors(NamedTuple):
    """What an arc passes on of its tail's value. One array is empty: that by arc, if a node's arcs are all alike."""

    by_tail: Floats = np.empty(0)
    by_in_arc: Floats = np.empty(0)

    def into(self, graph: Graph, node: int) -> Floats:
        if len(self.by_tail):
            return self.by_tail[graph.in_arcs.heads_of(node)]
        return graph.in_arcs._replace(weights=self.by_in_arc).weights_of(node)

    def times(self, graph: Graph, values: Floats) -> Floats:
        """Return what flows into each node."""
        if len(self.by_tail):
            return graph.in_arcs.sums_of(self.by_tail * values)
        passed: Floats = graph.in_arcs._replace(weights=self.by_in_arc).matrix() @ values
        return passed


class _System(NamedTuple):
    """x = start + factors·x, over each node's in-arcs. `order` lists the nodes upstream first; `places` inverts it."""

    indptr: Ints
    tails: Ints
    factors: Floats
    # By place, as the sums are: the factor of all of a node's arcs, if `factors` is empty.
    own_factors: Floats
    start: Floats
    order: Ints
    places: Ints


class _Block(NamedTuple):
    """Room for one component's system, in its own numbering: x = inflow + factors·x."""

    indptr: Ints
    tails: Ints
    factors: Floats
    inflow: Floats
    # The share of each node's value that does not stay in the component.
    leaks: Floats
    # Each node's own factor times its value.
    passed: Floats
    # The values from before over-relaxing.
    saved: Floats


def walk_sums(
    graph: Graph, factors: Factors, radius: float, name: str, start: Floats | None = None
) -> Floats:
    """Solve x(v) = start(v) + Σ factor(u→v)·x(u).

    `start` is 1 by default. `radius` is a bound on the system's spectral radius, used if it is undirected.
    """
    start = np.broadcast_to(1.0 if start is None else start, graph.node_count)
    # One more step, for all nodes at once, gives those with the same predecessors the very same value.
    return start + factors.times(graph, _solution(graph, factors, radius, name, start))


def _solution(graph: Graph, factors: Factors, radius: float, name: str, start: Floats) -> Floats:
    # Over-relaxation is sure to converge only where the system is similar to a symmetric one.
    stride = 1.0 if graph.directed else 2 / (1 + math.sqrt(1 - radius**2))
    tolerance = _TOLERANCE if radius >= 1 else min(_TOLERANCE, 1e-10 * (1 - radius))
    order, bounds = _upstream_first(graph)
    places = np.empty_like(order)
    places[order] = np.arange(len(order), dtype=np.int32)
    own_factors = factors.by_tail[order] if len(factors.by_tail) else factors.by_tail
    system = _System(*graph.in_arcs[:2], factors.by_in_arc, own_factors, start, order, places)
    sums, solved, turns = start[order], 0, 0
    block = _blank_block(system, int(np.diff(bounds).max(initial=0)))
    while solved < len(bounds) - 1:
        checkpoint()
        newly = _solve(system, bounds[solved:], stride, tolerance, _STEPS_PER_TURN, block, sums)
        solved, turns = solved + newly, 0 if newly else turns + 1
        if turns == _MOST_TURNS:
            raise InputError(f"{name} did not converge. If it has a damping or an alpha, choose a lower one.")
    del block
    return sums[places]


def _upstream_first(graph: Graph) -> tuple[Ints, Ints]:
    """Return the nodes, component by component so that no arc leads back, and the components' bounds."""
    arcs = graph.in_arcs
    keys = (
        strong_components(arcs.indptr, arcs.indices)
        if graph.directed
        else np.zeros(graph.node_count, np.int64)
    )
    bounds = np.r_[0, np.cumsum(np.bincount(keys))]
    # Rows of one length side by side let the processor predict where each ends.
    keys <<= 7
    keys |= np.minimum(np.diff(arcs.indptr), 127)
    keys <<= 31
    keys |= np.arange(len(keys), dtype=np.int32)
    keys.sort()
    keys &= 2**31 - 1
    return keys.astype(np.int32), bounds


def _blank_block(system: _System, size: int) -> _Block:
    """Only the part that is written takes memory. NumPy asks for huge pages, which speed up the scattered reads."""
    arcs = (
        np.zeros(size + 1, np.uint32),
        np.empty(len(system.tails) + _AHEAD, np.uint32),
        np.empty(len(system.factors)),
    )
    return _Block(*arcs, np.empty(size), np.empty(size), np.empty(size), np.empty(size))


@interpretable
@kernel
def _solve(
    system: _System, bounds: Ints, stride: float, tolerance: float, steps: int, block: _Block, sums: Floats
) -> int:
    """Solve components in turn, until one needs more than `steps`. Return how many are done."""
    for index in range(len(bounds) - 1):
        first, stop = bounds[index], bounds[index + 1]
        _fill(system, first, stop, sums, block)
        if stop - first == 1:
            sums[first] = block.inflow[0]
        elif not _settle(block, system.own_factors[first:stop], stride, tolerance, steps, sums[first:stop]):
            return index
    return len(bounds) - 1


@subkernel
def _fill(system: _System, first: int, stop: int, sums: Floats, block: _Block) -> None:
    """Write down the system of the nodes at these places."""
    indptr, tails, factors, own_factors, start, order, places = system
    for place in range(stop - first):
        block.leaks[place] = 1
    count = np.uint64(0)
    for place in range(stop - first):
        _fetch_ahead(system, first + place)
        node = order[first + place]
        block.inflow[place] = start[node]
        for arc in range(np.uint32(indptr[node]), np.uint32(indptr[node + 1])):
            tail_place = np.uint32(places[np.uint32(tails[arc])])
            if tail_place < first:
                block.inflow[place] += (factors[arc] if len(factors) else own_factors[tail_place]) * sums[
                    tail_place
                ]
            else:
                block.tails[count] = tail_place - first
                if len(factors):
                    block.factors[count] = factors[arc]
                count += np.uint64(1)
        block.indptr[place + 1] = count
    # In a loop of its own, the waits for memory overlap.
    for kept in range(count):
        tail = block.tails[kept]
        block.leaks[tail] -= block.factors[kept] if len(factors) else own_factors[first + tail]


@subkernel
def _fetch_ahead(system: _System, place: int) -> None:
    """Nodes come in another order than they are stored: ask for where a row starts, the row, and its tails' places."""
    indptr, tails, _, _, _, order, places = system
    if len(order) > MOST_CACHED_NODES and place + 12 < len(order):
        prefetch(indptr, order[place + 12])
        prefetch(tails, indptr[order[place + 8]])
        for arc in range(indptr[order[place + 3]], indptr[order[place + 3] + 1]):
            prefetch(places, tails[arc])


@subkernel
def _settle(
    block: _Block, own_factors: Floats, stride: float, tolerance: float, steps: int, values: Floats
) -> bool:
    inflow, leaky = 0.0, stride == 1
    for place in range(len(values)):
        inflow += block.inflow[place]
        leaky &= block.leaks[place] > 0
    least, least_at = np.inf, 0
    may_relax = stride == 1
    last_change = plain_gain = plain_change = 1.0
    for sweep in range(50 + steps // (50 + block.indptr[len(values)])):
        change, leaked = _sweep(block, own_factors, stride, values)
        if change < least:
            least, least_at = change, sweep
        if change <= tolerance or (change < _ROUNDING and sweep - least_at > 8 + sweep // 8):
            return True
        if may_relax and stride > 1 and change > _WORST_SETBACK * plain_change:
            # Along a chain of one-way arcs, a single relaxed sweep can multiply an error without bound.
            may_relax, stride, least = False, 1.0, np.inf
            _copy(block.saved, values, len(values))
            continue
        if may_relax and sweep % _WINDOW == 0:
            gain, last_change = change / last_change, change
            if sweep == 3 * _WINDOW and _WORST_SETBACK * change < 0.5:
                plain_gain, plain_change = gain, change
                stride = _relaxed_stride(math.sqrt(math.sqrt(gain)))
                _copy(values, block.saved, len(values))
            elif sweep > 4 * _WINDOW and not gain < plain_gain:
                may_relax, stride = False, 1.0
        # In the end all that flows in leaks out. Scaling to that removes the error that would fade slowest.
        if leaky and leaked > 0:
            for place in range(len(values)):
                values[place] *= inflow / leaked
    return False


@subkernel
def _copy(source: Floats, destination: Floats, count: int) -> None:
    for place in range(count):
        destination[place] = source[place]


@subkernel
def _relaxed_stride(rate: float) -> float:
    """A little under Young's best stride for a symmetric system whose plain sweeps shrink the error by `rate`."""
    return 1 + 0.9 * (2 / (1 + math.sqrt(1 - rate)) - 1) if 0.5 < rate < 0.9 else 1.0


@subkernel
def _sweep(block: _Block, own_factors: Floats, stride: float, values: Floats) -> tuple[float, float]:
    """Update each value in turn. Return the largest relative change, and the total that leaks."""
    indptr, tails, factors, inflow, leaks, passed, _ = block
    change = leaked = 0.0
    for place in range(len(own_factors)):
        passed[place] = own_factors[place] * values[place]
    for place in range(len(values)):
        total, other_half = inflow[place], 0.0
        arc, stop = np.uint64(indptr[place]), np.uint64(indptr[place + 1])
        if len(values) > MOST_CACHED_NODES:
            for later in range(arc + np.uint64(_AHEAD), stop + np.uint64(_AHEAD)):
                prefetch(passed if len(own_factors) else values, tails[later])
        # Two running sums, since one addition must wait for the last.
        if len(own_factors):
            # Not reading each arc's factor spares two thirds of the memory traffic.
            while arc + np.uint64(1) < stop:
                total += passed[tails[arc]]
                other_half += passed[tails[arc + np.uint64(1)]]
                arc += np.uint64(2)
            if arc < stop:
                total += passed[tails[arc]]
        else:
            while arc + np.uint64(1) < stop:
                total += factors[arc] * values[tails[arc]]
                other_half += factors[arc + np.uint64(1)] * values[tails[arc + np.uint64(1)]]
                arc += np.uint64(2)
            if arc < stop:
                total += factors[arc] * values[tails[arc]]
        total += other_half
        gap = total - values[place]
        if abs(gap) > change * (abs(total) + _NEGLIGIBLE):
            change = abs(gap) / (abs(total) + _NEGLIGIBLE)
        values[place] += stride * gap
        leaked += leaks[place] * values[place]
        if len(own_factors):
            passed[place] = own_factors[place] * values[place]
    return change, leaked
