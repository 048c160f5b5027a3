"""Every node's reach, and its total spread as the only seed.

Algorithm: under SI, one `scan` of a run's kept contacts serves all nodes. In a large network it counts a fresh random
sample of the nodes in each run. With a limit on time, earlier is not always better, so each node is followed alone.
Invariant: totals are whole numbers, and without sampling they are those of `waves.spread` with the same key.
Cost: kept contacts × targets / 64 for each run; with a limit, an outbreak for each node and run.
"""

import numpy as np

from graphinf.diffusion.counting import as_flags, count_flagged
from graphinf.diffusion.stochastic.every_node import chunks_of_groups, totals_one_by_one
from graphinf.diffusion.temporal.contagion import FIRST_SKIP, TARGET_DRAW, TimedContagion
from graphinf.diffusion.temporal.marks import blank_marks, mark, take_marked
from graphinf.diffusion.temporal.routes import Routes, count_arrivals
from graphinf.diffusion.temporal.scan import add_reached, blank_scratch, reached_targets
from graphinf.diffusion.temporal.stream import Stream
from graphinf.diffusion.temporal.waiting import SOURCES_AT_ONCE, count_while_waiting
from graphinf.diffusion.temporal.waves import blank_wave, clear, no_barrier, spread
from graphinf.runtime import map_chunks, spans
from graphinf.runtime.jit import Bools, Ints, kernel
from graphinf.runtime.rng import bits, tabled_geometric
from graphinf.times.ticks import FOREVER

_MOST_TARGETS = 4096
_TARGETS_PER_CHUNK = 1024
_WORDS_PER_CHUNK = 40_000_000
_CONTACTS_PER_CHUNK = 3_000_000
_FEWEST_CHUNKS = 8
_LABEL = "Tracing from every node"


def reach_of_each(
    stream: Stream, starts: Ints, delay: int, wait: int = FOREVER, audience: Bools | None = None
) -> Ints:
    size = stream.size
    counted = _flags(audience, size)
    if len(stream.ends):
        chunks = spans(size, _CONTACTS_PER_CHUNK // (size + len(stream.times)))
        counts = map_chunks(count_arrivals, (Routes.of(stream, delay, wait), starts, counted), chunks, _LABEL)
    elif wait < FOREVER:
        shared = stream, starts, delay + 1, max(wait, 1), counted
        counts = map_chunks(count_while_waiting, shared, spans(size, SOURCES_AT_ONCE), _LABEL)
    else:
        targets = np.flatnonzero(counted).astype(np.int32)
        chunks_of_targets = [(targets[slice(*span)],) for span in spans(len(targets), _TARGETS_PER_CHUNK)]
        return sum(map_chunks(reached_targets, (stream, delay + 1), chunks_of_targets, _LABEL), counted)
    return np.concatenate(list(counts))


def _flags(audience: Bools | None, size: int) -> Ints:
    return np.ones(size, np.int64) if audience is None else audience.astype(np.int64)


def nodes_per_target(size: int) -> int:
    """A power of two, so that it seldom changes as a network grows."""
    return 1 << ((size - 1) // _MOST_TARGETS).bit_length()


def totals_from_each(
    contagion: TimedContagion, key: np.uint64, groups: list[tuple[int, int]], audience: Bools | None = None
) -> Ints:
    """Return a row for each group of runs."""
    size = contagion.stream.size
    if contagion.recovers:
        shared = contagion, key, as_flags(audience)
        return totals_one_by_one(_totals_alone, shared, size, groups, "an infectious period")
    if contagion.hazard == np.inf:
        reach = reach_of_each(contagion.stream, contagion.starts, contagion.gap - 1, audience=audience)
        return np.outer([stop - start for start, stop in groups], reach)
    counted = _flags(audience, size)
    stride = nodes_per_target(targets := int(counted.sum()))
    words = contagion.visits_per_run * (8 + targets // stride // 64)
    rows, chunks = chunks_of_groups(
        groups, min(_WORDS_PER_CHUNK // words, -(-groups[-1][1] // _FEWEST_CHUNKS))
    )
    totals = np.zeros((len(groups), size), np.int64)
    results = map_chunks(
        _totals_by_scan, (contagion, counted, stride, key), chunks, "Simulating from every node"
    )
    for row, (start, stop), others in zip(rows, chunks, results, strict=True):
        totals[row] += stride * others + (stop - start) * counted
    return totals


@kernel
def _totals_by_scan(
    contagion: TimedContagion, counted: Ints, stride: int, key: np.uint64, start: int, stop: int
) -> Ints:
    """Return how many other targets each node reaches in these runs. One counted node in `stride` is a target."""
    stream, indptr, _, _, places, keys, _, hazard, table, gap, _, _ = contagion
    size, most = stream.size, len(places)
    marks, kept, targets = (
        blank_marks(most),
        np.empty(most, np.int32),
        np.empty(size, np.int32),
    )
    tails, heads, times = np.empty(most, np.int32), np.empty(most, np.int32), np.empty(most, np.int64)
    counts, scratch = np.zeros(size, np.int64), blank_scratch(stream)
    for run in range(start, stop):
        run_key, chosen = bits(key, run), 0
        for node in range(size):
            own = run_key ^ keys[node]
            targets[chosen] = node
            chosen += counted[node] * (bits(own, TARGET_DRAW) & np.uint64(stride - 1) == 0)
            arc, draw = indptr[node + 1] - 1 - tabled_geometric(own, FIRST_SKIP, hazard, table), FIRST_SKIP
            while arc >= indptr[node]:
                mark(marks, places[np.uint64(arc)])
                draw += 1
                arc -= 1 + tabled_geometric(own, draw, hazard, table)
        count = take_marked(marks, kept)
        for each in range(count):
            place = np.uint32(kept[each])
            tails[each], heads[each], times[each] = (
                stream.tails[place],
                stream.heads[place],
                stream.times[place],
            )
        live = Stream(size, tails[:count], heads[:count], times[:count], stream.ends)
        add_reached(live, gap, targets[:chosen], counts, scratch)
    return counts


@kernel
def _totals_alone(
    contagion: TimedContagion, key: np.uint64, counted: Ints, sources: Ints, start: int, stop: int
) -> Ints:
    wave, barrier, totals = blank_wave(contagion), no_barrier(contagion), np.zeros(len(sources), np.int64)
    for run in range(start, stop):
        for place in range(len(sources)):
            reached, _ = spread(contagion, barrier, sources[place : place + 1], bits(key, run), wave, 0)
            totals[place] += count_flagged(counted, wave.nodes[:reached])
            clear(wave, reached)
    return totals
