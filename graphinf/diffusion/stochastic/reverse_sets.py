"""Reverse-reachable sets: all the nodes from which one random outbreak would reach one random root.

Algorithm: reverse influence sampling (Borgs et al. 2014), skipping arcs geometrically as in SUBSIM (Guo et al. 2020).
Invariant: a seed set's spread is the total value times its chance of meeting a set; the sets are independent.
Cost: a member costs its live arcs, and not its degree.
"""

from typing import NamedTuple

import numpy as np

from graphinf.diffusion.stochastic.contagion import Contagion, infectious_time
from graphinf.diffusion.stochastic.percolation import drawn_arc
from graphinf.graph.core import Graph
from graphinf.runtime.jit import Floats, Ints, int64, kernel, subkernel, uint32
from graphinf.runtime.rng import bits, exponential, uniform

# What decides whether an arc that the skipping lands on is live.
_ALWAYS = 0
_BY_ARC = 1
_BY_INFECTIOUS_TIME = 2
# No skipping: a node heeds one influencer.
_HEEDS_ONE = 3

# No draw of `exponential` is as large, so this hazard is a certainty.
_CERTAIN = 37.0
_STOP = np.iinfo(np.int32).max


class ReverseRule(NamedTuple):
    """A model's numbers on the arcs of `graph.upstream`."""

    indptr: Ints
    indices: Ints
    rule: int
    hazards: Floats  # by node: that of its likeliest arc
    chances: Floats  # _BY_ARC: as a share of the likeliest; _HEEDS_ONE: running shares
    steps: int
    hazard: float = 0.0  # _BY_INFECTIOUS_TIME: of one try
    recovery: float = 0.0


class Batch(NamedTuple):
    """`size` sets from the stream `key`. One that meets any of `stops` is abandoned; others are listed if `keep`."""

    size: int
    key: np.uint64
    stops: Ints
    keep: bool


def reverse_by_head(graph: Graph, chances: Floats, steps: int) -> ReverseRule:
    """Each arc is live by itself, with the chance given for its head."""
    with np.errstate(divide="ignore"):
        hazards = np.minimum(-np.log1p(-chances), _CERTAIN)
    return ReverseRule(*graph.upstream[:2], _ALWAYS, hazards, np.empty(0), steps)


def reverse_by_arc(graph: Graph, chances: Floats, steps: int) -> ReverseRule:
    """Each arc is live by itself, with the chance given for it."""
    degrees, likeliest = graph.upstream.degrees(), np.zeros(graph.node_count)
    likeliest[degrees > 0] = np.maximum.reduceat(chances, graph.upstream.indptr[:-1][degrees > 0])
    shares = chances / np.repeat(np.where(likeliest > 0, likeliest, 1), degrees)
    return reverse_by_head(graph, likeliest, steps)._replace(rule=_BY_ARC, chances=shares)


def reverse_heeding_one(graph: Graph, contagion: Contagion) -> ReverseRule:
    """Each node has one live arc in, drawn by the contagion's shares."""
    shares = contagion.high[np.argsort(contagion.indices, kind="stable")]
    return ReverseRule(*graph.upstream[:2], _HEEDS_ONE, np.empty(0), shares, contagion.steps)


def reverse_while_infectious(graph: Graph, contagion: Contagion) -> ReverseRule:
    """Each arc is tried with one chance in every step of its tail's infectious time."""
    longest = contagion.duration or 1 + _CERTAIN / contagion.recovery
    hazards = np.full(graph.node_count, min(contagion.hazard * longest, _CERTAIN))
    fixed = ReverseRule(*graph.upstream[:2], _ALWAYS, hazards, np.empty(0), contagion.steps)
    if contagion.duration:
        return fixed
    return fixed._replace(rule=_BY_INFECTIOUS_TIME, hazard=contagion.hazard, recovery=contagion.recovery)


@kernel
def draw_sets(
    reverse: ReverseRule, running_values: Floats, batch: Batch, start: int, stop: int
) -> tuple[Ints, Ints, int, int]:
    """Draw sets `start` to `stop`. Return the listed ones' members and sizes, the number abandoned, and the visits."""
    _, key, stops, keep = batch
    size = len(running_values)
    marks, sizes = np.zeros(size, np.int32), np.empty(stop - start if keep else 0, np.int32)
    for node in stops:
        marks[node] = _STOP
    members: Ints = np.empty(2 * (size + 1 + len(sizes)), np.int32)
    used = kept = abandoned = visits = root = 0
    index = start
    while True:
        while index < stop and used + size < len(members):
            stream, root = bits(key, index), drawn_root(running_values, batch, index, root)
            index += 1
            found = _search(reverse, root, stream, marks, index - start, members, used)
            visits += abs(found)
            if found < 0:
                abandoned += 1
            elif keep:
                sizes[kept] = found
                kept, used = kept + 1, used + found
        members = resized(members, used, used if index == stop else 2 * len(members))
        if index == stop:
            return members, sizes[:kept], abandoned, visits


@subkernel
def drawn_root(running_values: Floats, batch: Batch, index: int, root: int) -> int:
    """Set i has its root in the i-th of the batch's equal slices of the total value, so no lower than the last `root`.

    The sets stay independent, and vary less.
    """
    point = min((index + uniform(bits(batch.key, index), 0)) / batch.size, 1 - 2.0**-52) * running_values[-1]
    while running_values[root] <= point:
        root += 1
    return root


@kernel
def resized(members: Ints, used: int, length: int) -> Ints:
    other = np.empty(length, np.int32)
    for place in range(used):
        other[place] = members[place]
    return other


@subkernel
def _search(
    reverse: ReverseRule, root: int, key: np.uint64, marks: Ints, mark: int, members: Ints, first: int
) -> int:
    """Write one set from `members[first]` on and return its size, negated if it met a stop."""
    indptr, indices, rule, hazards, chances, steps, hazard, recovery = reverse
    if marks[root] == _STOP:
        return -1
    members[first], marks[root] = root, mark
    place, end, rim, draws = first, first + 1, first, 3
    # One clock runs along all the arcs in turn, and the arc on which it runs out is tried.
    # The next is wound up ahead, so that no branch waits for a logarithm.
    clock, next_clock = (0.0, 0.0) if rule == _HEEDS_ONE else (exponential(key, 2), exponential(key, 3))
    while place < end:
        if place == rim:
            if not steps:
                break
            rim, steps = end, steps - 1
        node = uint32(members[np.uint64(place)])
        place += 1
        arc, last = int64(indptr[node]), int64(indptr[node + uint32(1)])
        while arc < last:
            draws += 2
            if rule == _HEEDS_ONE:
                tail, arc = uint32(indices[drawn_arc(chances, arc, last, uniform(key, draws))]), last
            else:
                if clock >= hazards[node] * (last - arc):
                    clock -= hazards[node] * (last - arc)
                    break
                arc = min(arc + int(clock / hazards[node]) + 1, last)
                tail = uint32(indices[np.uint64(arc - 1)])
                clock, next_clock = next_clock, exponential(key, draws)
                if rule == _BY_ARC and uniform(key, draws + 1) >= chances[arc - 1]:
                    continue
                if rule == _BY_INFECTIOUS_TIME:
                    exposure = hazard * infectious_time(bits(key, 1), int64(tail), 0, recovery)
                    if uniform(key, draws + 1) * np.expm1(-hazards[node]) <= np.expm1(-exposure):
                        continue
            before = marks[tail]
            if before == _STOP:
                return first - end
            # Written always and kept only if new: that branch is too hard to predict.
            members[np.uint64(end)], marks[tail] = tail, mark
            end += before != mark
    return end - first
