"""Many outbreaks from given seeds: their totals over time, and what each further seed adds.

Algorithm: Monte Carlo simulation by `waves.spread`. Under SI, each further seed is added to the same outbreak.
Invariant: run i has the stream `bits(key, i)`, so no result depends on how the runs are divided.
Cost: an outbreak a run; under SIR, one for each seed.
"""

import numpy as np

from graphinf.diffusion.counting import Counting, add_by_group, add_squares_by_group
from graphinf.diffusion.temporal.contagion import TimedContagion, infectious_period
from graphinf.diffusion.temporal.waves import Barrier, Wave, blank_wave, clear, first_from, no_barrier, spread
from graphinf.runtime import spans
from graphinf.runtime.jit import Floats, Ints, kernel, subkernel
from graphinf.runtime.rng import bits
from graphinf.times.ticks import FOREVER

_VISITS_PER_CHUNK = 2_000_000
_MOST_RUNS_PER_CHUNK = 250


def chunks_of_runs(contagion: TimedContagion, runs: int, outbreaks_each: int = 1) -> list[tuple[int, int]]:
    return spans(
        runs, min(_MOST_RUNS_PER_CHUNK, _VISITS_PER_CHUNK // (outbreaks_each * contagion.visits_per_run))
    )


def barrier_of(contagion: TimedContagion, nodes: Ints) -> Barrier:
    ranks = np.ones(len(contagion.keys), np.int32)
    ranks[nodes] = 0
    return Barrier(contagion.indices, ranks, int(len(nodes) > 0))


@subkernel
def _course(contagion: TimedContagion, wave: Wave, key: np.uint64, node: int) -> tuple[int, int]:
    """Return when a node was reached, and when it recovers."""
    period = infectious_period(key ^ contagion.keys[node], contagion.period, contagion.is_period_drawn)
    ready = wave.ready[node]
    return (ready, ready + period) if wave.causes[node] < 0 else (ready - contagion.gap, ready - 1 + period)


@kernel
def total_runs(
    contagion: TimedContagion,
    barrier: Barrier,
    seeds: Ints,
    marks: Ints,
    counting: Counting,
    key: np.uint64,
    start: int,
    stop: int,
) -> tuple[Floats, Ints, Floats, Floats]:
    """Return what makes `RunTotals`, by mark."""
    wave, count = blank_wave(contagion), len(marks)
    squares, scratch = np.zeros(1 + counting.width), np.zeros(counting.width)
    hits = np.zeros(len(contagion.keys), np.int64)
    infected_by, recovered_by = np.zeros(count + 1), np.zeros(count + 1)
    for run in range(start, stop):
        reached, _ = spread(contagion, barrier, seeds, bits(key, run), wave, 0)
        total = 0.0
        for node in wave.nodes[:reached]:
            infected, recovered = _course(contagion, wave, bits(key, run), node)
            hits[node] += 1
            total += counting.values[node]
            infected_by[first_from(marks, 0, count, infected)] += counting.values[node]
            if contagion.period < FOREVER:
                recovered_by[first_from(marks, 0, count, recovered)] += counting.values[node]
        squares[0] += total * total
        add_squares_by_group(counting, wave.nodes[:reached], scratch, squares[1:])
        clear(wave, reached)
    return squares, hits, infected_by[:count], recovered_by[:count]


@kernel
def first_run(contagion: TimedContagion, barrier: Barrier, seeds: Ints, key: np.uint64) -> Ints:
    """Return a row for each node that is reached: the node, its cause, when, and when it recovers."""
    wave = blank_wave(contagion)
    reached, _ = spread(contagion, barrier, seeds, bits(key, 0), wave, 0)
    rows = np.empty((reached, 4), np.int64)
    for place, node in enumerate(wave.nodes[:reached]):
        rows[place, 0], rows[place, 1] = node, wave.causes[node]
        rows[place, 2], rows[place, 3] = _course(contagion, wave, bits(key, 0), node)
    return rows


@kernel
def prefix_values(
    contagion: TimedContagion, seeds: Ints, counting: Counting, key: np.uint64, start: int, stop: int
) -> Floats:
    """Return a row for each run, with what the first seed reaches, the first two and so on; then the groups."""
    wave, barrier = blank_wave(contagion), no_barrier(contagion)
    totals = np.zeros((stop - start, len(seeds) + counting.width))
    for run in range(start, stop):
        reached, total = 0, 0.0
        for place in range(len(seeds)):
            first = place
            if contagion.period < FOREVER:
                clear(wave, reached)
                first, reached, total = 0, 0, 0.0
            before = reached
            reached, _ = spread(contagion, barrier, seeds[first : place + 1], bits(key, run), wave, before)
            for node in wave.nodes[before:reached]:
                total += counting.values[node]
            totals[run - start, place] = total
        add_by_group(counting, wave.nodes[:reached], totals[run - start, len(seeds) :])
        clear(wave, reached)
    return totals
