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


class _System(NamedTuple):
    """x = start + factors·x, over each node's in-arcs. `order` lists the nodes upstream first; `places` inverts it."""

    indptr: Ints
    tails: Ints
    factors: Floats
    start: Floats
    order: Ints
    places: Ints


class _Block(NamedTuple):
    """One component's system, in its own numbering: x = inflow + factors·x."""

    indptr: Ints
    tails: Ints
    factors: Floats
    inflow: Floats
    # The share of each node's value that does not stay in the component.
    leaks: Floats
    # The factor of all of each node's arcs, and that times its value. Empty if a node's arcs differ.
    own_factors: Floats
    passed: Floats
    # The values from before over-relaxing.
    saved: Floats


def walk_sums(graph: Graph, factors: Floats, radius: float, name: str, start: Floats | None = None) -> Floats:
    """Solve x(v) = start(v) + Σ factor(u→v)·x(u), given a factor for each of `graph.in_arcs`.

    `start` is 1 by default. `radius` is a bound on the system's spectral radius, used if it is undirected.
    """
    start = np.ones(graph.node_count) if start is None else start
    # Over-relaxation is sure to converge only where the system is similar to a symmetric one.
    stride = 1.0 if graph.directed else 2 / (1 + math.sqrt(1 - radius**2))
    tolerance = _TOLERANCE if radius >= 1 else min(_TOLERANCE, 1e-10 * (1 - radius))
    order, bounds = _upstream_first(graph)
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    system = _System(*graph.in_arcs[:2], factors, start, order, places)
    sums, solved, turns = start.copy(), 0, 0
    while solved < len(bounds) - 1:
        checkpoint()
        newly = _solve(system, bounds[solved:], stride, tolerance, _STEPS_PER_TURN, sums)
        solved, turns = solved + newly, 0 if newly else turns + 1
        if turns == _MOST_TURNS:
            raise InputError(f"{name} did not converge. If it has a damping or an alpha, choose a lower one.")
    # One more step, for all nodes at once, gives those with the same predecessors the very same value.
    passed: Floats = graph.in_arcs._replace(weights=factors).matrix() @ sums
    return start + passed


def _upstream_first(graph: Graph) -> tuple[Ints, Ints]:
    """Return the nodes, component by component so that no arc leads back, and the components' bounds."""
    arcs = graph.in_arcs
    labels = (
        strong_components(arcs.indptr, arcs.indices)
        if graph.directed
        else np.zeros(graph.node_count, np.int64)
    )
    # Rows of one length side by side let the processor predict where each ends.
    keys = np.sort(labels << 38 | np.minimum(arcs.degrees(), 127) << 31 | np.arange(len(labels)))
    return (keys & (2**31 - 1)).astype(np.int32), np.r_[0, np.cumsum(np.bincount(labels))]


@interpretable
@kernel
def _solve(system: _System, bounds: Ints, stride: float, tolerance: float, steps: int, sums: Floats) -> int:
    """Solve components in turn, until one needs more than `steps`. Return how many are done."""
    indptr, tails, factors, start, order, _ = system
    for index in range(len(bounds) - 1):
        first, stop = bounds[index], bounds[index + 1]
        if stop - first == 1:
            node = order[first]
            sums[node] = start[node]
            for arc in range(indptr[node], indptr[node + 1]):
                sums[node] += factors[arc] * sums[tails[arc]]
            continue
        nodes, values = order[first:stop], np.empty(stop - first)
        for place, node in enumerate(nodes):
            values[place] = sums[node]
        settled = _settle(_block(system, nodes, sums), stride, tolerance, steps, values)
        for place, node in enumerate(nodes):
            sums[node] = values[place]
        if not settled:
            return index
    return len(bounds) - 1


@kernel
def _block(system: _System, nodes: Ints, sums: Floats) -> _Block:
    indptr, tails, factors, start, _, places = system
    size, first, most = len(nodes), places[nodes[0]], 0
    for node in nodes:
        most += indptr[node + 1] - indptr[node]
    arcs = np.zeros(size + 1, np.uint32), np.empty(most, np.uint32), np.empty(most)
    block = _Block(*arcs, np.empty(size), np.ones(size), np.zeros(size), np.empty(size), np.empty(size))
    count, alike = np.uint64(0), True
    for place, node in enumerate(nodes):
        block.inflow[place] = start[node]
        for arc in range(np.uint32(indptr[node]), np.uint32(indptr[node + 1])):
            factor, tail_place = factors[arc], places[np.uint32(tails[arc])]
            if tail_place < first:
                block.inflow[place] += factor * sums[tails[arc]]
            else:
                tail = np.uint32(tail_place - first)
                block.tails[count], block.factors[count] = tail, factor
                block.leaks[tail] -= factor
                alike &= (factor != 0) & (
                    (block.own_factors[tail] == 0) | (block.own_factors[tail] == factor)
                )
                block.own_factors[tail] = factor
                count += np.uint64(1)
        block.indptr[place + 1] = count
    return block if alike else _Block(*arcs, block.inflow, block.leaks, np.empty(0), np.empty(0), block.saved)


@subkernel
def _settle(block: _Block, stride: float, tolerance: float, steps: int, values: Floats) -> bool:
    inflow, leaky = 0.0, stride == 1
    for place in range(len(values)):
        inflow += block.inflow[place]
        leaky &= block.leaks[place] > 0
    least, least_at = np.inf, 0
    may_relax = stride == 1
    last_change = plain_gain = plain_change = 1.0
    for sweep in range(50 + steps // (50 + len(block.tails))):
        change, leaked = _sweep(block, stride, values)
        if change < least:
            least, least_at = change, sweep
        if change <= tolerance or (change < _ROUNDING and sweep - least_at > 8 + sweep // 8):
            return True
        if may_relax and stride > 1 and change > _WORST_SETBACK * plain_change:
            # Along a chain of one-way arcs, a single relaxed sweep can multiply an error without bound.
            may_relax, stride, least = False, 1.0, np.inf
            _copy(block.saved, values)
            continue
        if may_relax and sweep % _WINDOW == 0:
            gain, last_change = change / last_change, change
            if sweep == 3 * _WINDOW and _WORST_SETBACK * change < 0.5:
                plain_gain, plain_change = gain, change
                stride = _relaxed_stride(math.sqrt(math.sqrt(gain)))
                _copy(values, block.saved)
            elif sweep > 4 * _WINDOW and not gain < plain_gain:
                may_relax, stride = False, 1.0
        # In the end all that flows in leaks out. Scaling to that removes the error that would fade slowest.
        if leaky and leaked > 0:
            for place in range(len(values)):
                values[place] *= inflow / leaked
    return False


@subkernel
def _copy(source: Floats, destination: Floats) -> None:
    for place in range(len(source)):
        destination[place] = source[place]


@subkernel
def _relaxed_stride(rate: float) -> float:
    """A little under Young's best stride for a symmetric system whose plain sweeps shrink the error by `rate`."""
    return 1 + 0.9 * (2 / (1 + math.sqrt(1 - rate)) - 1) if 0.5 < rate < 0.9 else 1.0


@subkernel
def _sweep(block: _Block, stride: float, values: Floats) -> tuple[float, float]:
    """Update each value in turn. Return the largest relative change, and the total that leaks."""
    indptr, tails, factors, inflow, leaks, own_factors, passed, _ = block
    change = leaked = 0.0
    for place in range(len(passed)):
        passed[place] = own_factors[place] * values[place]
    for place in range(len(values)):
        total, other_half = inflow[place], 0.0
        arc, stop = np.uint64(indptr[place]), np.uint64(indptr[place + 1])
        # Two running sums, since one addition must wait for the last.
        if len(passed):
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
        if len(passed):
            passed[place] = own_factors[place] * values[place]
    return change, leaked
