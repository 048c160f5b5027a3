"""The mean value reached by the first seed, the first two, and so on, with its standard error.

Algorithm: Monte Carlo simulation with common random numbers. Whom a node would reach, and how soon, is drawn from
the node's own stream, so each seed is added to the outbreak of those before it.
Invariant: after each seed, `arrivals` holds the earliest step at which the seeds so far reach each node.
Cost: about one outbreak a run; one for each seed if the model has no live-edge form.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from graphinf.diffusion.counting import Counting, add_by_group
from graphinf.diffusion.stochastic.contagion import Contagion, Transmission, infectious_time
from graphinf.diffusion.stochastic.outbreaks import blank_outbreak, check_length, simulate
from graphinf.runtime import map_chunks, spans
from graphinf.runtime.jit import Floats, Ints, int64, kernel, subkernel, uint32
from graphinf.runtime.rng import NEVER, bits, exponential, geometric, tabled_geometric, uniform

_ARCS_PER_CHUNK = 20_000_000
_RUNS_PER_CHUNK = (4, 2_000)
_UNREACHED = 2**62


def measure_prefixes(
    contagion: Contagion, seeds: Ints, counting: Counting, runs: int, key: np.uint64, *, has_live_edges: bool
) -> tuple[Floats, Floats]:
    if contagion.rule in (Transmission.ONE_NEIGHBOR, Transmission.ONE_SUSCEPTIBLE):
        check_length(contagion)
    work = (len(counting.values) + len(contagion.indices)) * (1 if has_live_edges else len(seeds))
    chunks = spans(runs, int(np.clip(_ARCS_PER_CHUNK // work, *_RUNS_PER_CHUNK)))
    measure_runs, shared = _in_turn if has_live_edges else _one_by_one, (contagion, counting, seeds, key)
    means, errors = mean_of_runs(map_chunks(measure_runs, shared, chunks, "Measuring the spread"), runs)
    # Runs made one by one are apart, so noise could put a prefix above a longer one.
    means[: len(seeds)] = np.minimum.accumulate(means[len(seeds) - 1 :: -1])[::-1]
    return means, errors


def mean_of_runs(parts: Iterable[Floats], runs: int) -> tuple[Floats, Floats]:
    """Return each column's mean and its standard error, given parts with a row for each run."""
    first: Any = None
    sums: Any = 0.0
    squares: Any = 0.0
    for reached in parts:
        # Counting from the first run keeps the squares small.
        first = reached[0] if first is None else first
        sums += (reached - first).sum(axis=0)
        squares += np.square(reached - first).sum(axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):
        errors = np.sqrt(np.maximum(squares - sums**2 / runs, 0) / (runs * (runs - 1.0)))
    return first + sums / runs, errors


@kernel
def _in_turn(
    contagion: Contagion, counting: Counting, seeds: Ints, key: np.uint64, start: int, stop: int
) -> Floats:
    """Return a row for each run, with the groups last. A node is visited again if a later seed reaches it sooner."""
    values, size = counting.values, len(counting.values)
    arrivals, reached = np.empty(size, np.int64), np.empty(size, np.int32)
    arrivals[:] = _UNREACHED
    ring, waiting = np.empty(size + 1, np.int32), np.zeros(size, np.bool_)
    heads, delays = np.empty(size, np.int32), np.zeros(size, np.int64)
    timed, totals = contagion.steps < NEVER, np.zeros((stop - start, len(seeds) + counting.width))
    for run in range(start, stop):
        stream, count, total = bits(key, run), 0, 0.0
        for place, seed in enumerate(seeds):
            heads[0], delays[0], found, now, front, back = seed, 0, 1, 0, 0, 0
            while True:
                for each in range(found):
                    head, arrival = uint32(heads[each]), now + timed * delays[each]
                    if arrival < arrivals[head] and arrival <= contagion.steps:
                        if arrivals[head] == _UNREACHED:
                            reached[count] = head
                            count, total = count + 1, total + values[head]
                        arrivals[head] = arrival
                        if arrival < contagion.steps and not waiting[head]:
                            ring[back], waiting[head] = head, True
                            back = back + 1 if back < size else 0
                if front == back:
                    break
                node = int64(ring[front])
                front = front + 1 if front < size else 0
                waiting[node], now = False, arrivals[node]
                found = infections_by(contagion, stream, node, heads, delays)
            totals[run - start, place] = total
        add_by_group(counting, reached[:count], totals[run - start, len(seeds) :])
        for node in reached[:count]:
            arrivals[node] = _UNREACHED
    return totals


@subkernel
def infections_by(contagion: Contagion, key: np.uint64, node: int, heads: Ints, delays: Ints) -> int:
    """Write down whom an infectious node would reach in this run and after how many steps; return how many."""
    indptr, indices, rule, hazard, table, low, high, _, duration, recovery, _ = contagion
    first, end, own = int64(indptr[node]), int64(indptr[node + 1]), bits(bits(key, 0), node)
    found = 0
    if rule == Transmission.BY_ARC or rule == Transmission.CHOSEN_BY_HEAD:
        shared = bits(key, 1)
        for arc in range(uint32(first), uint32(end)):
            draw = uniform(shared, int64(arc if rule == Transmission.BY_ARC else indices[arc]))
            heads[np.uint64(found)], delays[np.uint64(found)] = indices[arc], 1
            found += (draw < high[arc]) & (rule == Transmission.BY_ARC or low[arc] <= draw)
        return found
    time = infectious_time(own, 0, duration, recovery)
    if rule == Transmission.ONE_NEIGHBOR:
        return _contacts(indices[first:end], hazard, time, own, heads, delays)
    arc = first
    while True:
        if time == 1:
            skipped, delay = tabled_geometric(own, found + 1, hazard, table), 1
        else:
            # The tries lie in one row, arc after arc, and the first success falls at this point.
            point = min(exponential(own, found + 1) / hazard / time, end - arc)
            skipped, delay = int(point), 1 + int((point - int(point)) * time)
        arc += skipped + 1
        if arc > end:
            return found
        heads[found], delays[found] = indices[arc - 1], delay
        found += 1


@subkernel
def _contacts(neighbors: Ints, hazard: float, time: int, key: np.uint64, heads: Ints, delays: Ints) -> int:
    """Meet one neighbour a step. Those not yet infected by this node wait at the back of `heads`."""
    degree, found, delay = len(neighbors), 0, 0
    for place in range(degree):
        heads[place] = neighbors[place]
    while found < degree:
        chance = -np.expm1(-hazard) * (degree - found) / degree
        delay += 1 + geometric(key, 2 * found + 1, abs(np.log1p(-chance)))
        if delay > time:
            break
        met = found + int(uniform(key, 2 * found + 2) * (degree - found))
        heads[found], heads[met], delays[found] = heads[met], heads[found], delay
        found += 1
    return found


@kernel
def _one_by_one(
    contagion: Contagion, counting: Counting, seeds: Ints, key: np.uint64, start: int, stop: int
) -> Floats:
    """Simulate each prefix apart, for a model in which whom a node meets depends on who is infected."""
    outbreak, totals = (
        blank_outbreak(len(counting.values)),
        np.zeros((stop - start, len(seeds) + counting.width)),
    )
    for run in range(start, stop):
        for place in range(len(seeds)):
            reached = simulate(contagion, seeds[: place + 1], bits(key, run), outbreak, False)
            for node in outbreak.nodes[:reached]:
                totals[run - start, place] += counting.values[node]
                outbreak.step_of[node] = -1
        add_by_group(counting, outbreak.nodes[:reached], totals[run - start, len(seeds) :])
    return totals
