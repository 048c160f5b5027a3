"""Reverse-reachable sets: all the nodes from which one random outbreak would reach one random root.

A seed set's spread is the total value times its chance of meeting such a set (Borgs et al. 2014). Arcs are
skipped geometrically, as in SUBSIM (Guo et al. 2020), so a node costs its live arcs and not its degree.
"""

from typing import NamedTuple

import numpy as np

from graphinf.diffusion.model import SIR, IndependentCascade, LinearThreshold, RandomModel
from graphinf.diffusion.stochastic.contagion import contagion_of, infectious_time
from graphinf.diffusion.stochastic.percolation import drawn_arc
from graphinf.graph.core import Graph
from graphinf.runtime.jit import Floats, Ints, int64, kernel, subkernel, uint32
from graphinf.runtime.rng import NEVER, bits, exponential, uniform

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


def is_exact(model: RandomModel) -> bool:
    """Whether reverse sets follow this model exactly; else they follow a cascade that resembles it."""
    if not isinstance(model, SIR):
        return True
    return model.percolates or (model.contact == "all" and model.fixed_duration == 1)


def backward_of(graph: Graph, model: RandomModel) -> ReverseRule:
    arcs, contagion = graph.upstream, contagion_of(graph, model)
    plain = ReverseRule(arcs.indptr, arcs.indices, _ALWAYS, np.empty(0), np.empty(0), contagion.steps)
    if isinstance(model, LinearThreshold):
        return plain._replace(rule=_HEEDS_ONE, chances=_by_head(graph, contagion.high))
    if isinstance(model, IndependentCascade) and model.p == "wc":
        return plain._replace(hazards=_hazards(1 / np.maximum(arcs.degrees(), 1)))
    if isinstance(model, IndependentCascade) and model.p == "weight":
        return _by_arc(plain, arcs.weights)
    if isinstance(model, SIR) and not is_exact(model):
        return _by_arc(plain, _mean_transmission(graph, model)[arcs.indices])
    longest = contagion.duration or 1 + _CERTAIN / contagion.recovery
    plain = plain._replace(hazards=np.full(graph.node_count, min(contagion.hazard * longest, _CERTAIN)))
    if contagion.duration:
        return plain
    return plain._replace(rule=_BY_INFECTIOUS_TIME, hazard=contagion.hazard, recovery=contagion.recovery)


def _by_head(graph: Graph, by_tail: Floats) -> Floats:
    return by_tail[np.argsort(graph.downstream.indices, kind="stable")]


def _hazards(chances: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.minimum(-np.log1p(-chances), _CERTAIN)


def _by_arc(plain: ReverseRule, chances: Floats) -> ReverseRule:
    degrees = np.diff(plain.indptr)
    likeliest = np.zeros(len(degrees))
    likeliest[degrees > 0] = np.maximum.reduceat(chances, plain.indptr[:-1][degrees > 0])
    shares = chances / np.repeat(np.where(likeliest > 0, likeliest, 1), degrees)
    return plain._replace(rule=_BY_ARC, hazards=_hazards(likeliest), chances=shares)


def _mean_transmission(graph: Graph, model: SIR) -> Floats:
    """Return each node's chance of passing it to one given neighbour before it recovers or time runs out."""
    contacts = (
        np.maximum(graph.downstream.degrees(), 1) if model.contact != "all" else np.ones(graph.node_count)
    )
    each_step = model.infection_rate(graph) / contacts
    longest = min(model.fixed_duration or NEVER, model.steps or NEVER)
    goes_on = (1 - each_step) * (1 if model.fixed_duration else 1 - (model.gamma or 0))
    chances: Floats = each_step * (1 - goes_on ** float(longest)) / np.maximum(1 - goes_on, 1e-300)
    return chances.clip(0, 1)


@kernel
def draw_sets(
    reverse: ReverseRule,
    running_values: Floats,
    stops: Ints,
    keep: bool,
    key: np.uint64,
    batch: int,
    start: int,
    stop: int,
) -> tuple[Ints, Ints, int, int]:
    """Draw sets `start` to `stop` of a batch. A set that meets one of `stops` is abandoned there.

    Return the other sets' members and sizes if `keep`, the number abandoned, and the nodes visited. Set i has
    its root in the i-th of `batch` equal slices of the total value: the sets stay independent, and vary less.
    """
    size, total = len(running_values), running_values[-1]
    marks, sizes = np.zeros(size, np.int32), np.empty(stop - start if keep else 0, np.int32)
    for node in stops:
        marks[node] = _STOP
    members = np.empty(2 * (size + 1 + len(sizes)), np.int32)
    used = kept = abandoned = visits = root = 0
    index = start
    while True:
        while index < stop and used + size < len(members):
            stream = bits(key, index)
            point = min((index + uniform(stream, 0)) / batch, 1 - 2.0**-52) * total
            while running_values[root] <= point:
                root += 1
            index += 1
            found = _search(reverse, root, stream, marks, index - start, members, used)
            visits += abs(found)
            if found < 0:
                abandoned += 1
            elif keep:
                sizes[kept] = found
                kept, used = kept + 1, used + found
        larger = np.empty(used if index == stop else 2 * len(members), np.int32)
        for place in range(used):
            larger[place] = members[place]
        members = larger
        if index == stop:
            return members, sizes[:kept], abandoned, visits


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
