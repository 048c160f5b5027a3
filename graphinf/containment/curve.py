"""The mean outbreak with nothing blocked, with the first pick, the first two, and so on, on fresh samples.

Algorithm: start with all picks blocked and release them, last first, so that one growing outbreak serves every
prefix. Where an outbreak is a component, union-find does so for all sources at once.
Invariant: at level j the first j picks are blocked, and `gains[j]` is what is reached there and not at j + 1.
Cost: about one unblocked outbreak for each run and source. It is exact with a limit on steps too.
"""

from collections.abc import Sequence

import numpy as np

from graphinf.containment.outbreaks import edge_between, entries_per_outbreak, start_outbreak
from graphinf.containment.threat import Threat
from graphinf.diffusion.stochastic.contagion import Contagion
from graphinf.diffusion.stochastic.live_edges import with_one_chance
from graphinf.diffusion.stochastic.percolation import root_of
from graphinf.diffusion.stochastic.prefixes import infections_by, mean_of_runs
from graphinf.runtime import map_chunks, spans
from graphinf.runtime.jit import Floats, Ints, int64, kernel
from graphinf.runtime.rng import NEVER, bits, stream_key

_ENTRIES_PER_RUN = 50_000
_FEWEST_SOURCES_A_RUN = 8
_VISITS_PER_CHUNK = 2_000_000
_MOST_RUNS_PER_CHUNK = 250
_UNREACHED = 2**62


def outbreak_curve(
    threat: Threat, picks: Sequence[int], runs: int, purpose: str = "measure blocking"
) -> tuple[Floats, Floats]:
    """Return the means and their standard errors. With an unknown source, each run averages over many."""
    graph, values, count = threat.graph, threat.campaign.values, len(picks)
    ranks = np.full(len(threat.campaign.eligible), count, np.int32)
    ranks[list(picks)] = np.arange(count)
    key, label = stream_key(threat.random_seed, purpose), "Measuring the outbreak"
    if threat.percolation:
        visits = graph.node_count + len(threat.ends) * -np.expm1(-threat.percolation[0])
        shared = (threat.ends, *threat.percolation, ranks, count, values, key)
        return mean_of_runs(map_chunks(_merge_components, shared, _chunks(runs, visits), label), runs)
    entries = entries_per_outbreak(threat)
    group = (
        1
        if len(threat.sources)
        else min(max(int(_ENTRIES_PER_RUN / entries), _FEWEST_SOURCES_A_RUN), graph.node_count)
    )
    inputs = (threat.contagion, threat.sources, threat.edge_of_arc, ranks, count, values, group, key)
    return mean_of_runs(
        map_chunks(_grow_outbreaks, inputs, _chunks(runs, group * entries + count), label), runs
    )


def _chunks(runs: int, visits_per_run: float) -> list[tuple[int, int]]:
    return spans(runs, min(_MOST_RUNS_PER_CHUNK, int(_VISITS_PER_CHUNK / visits_per_run)))


@kernel
def _grow_outbreaks(
    contagion: Contagion,
    sources: Ints,
    edge_of_arc: Ints,
    ranks: Ints,
    count: int,
    values: Floats,
    group: int,
    key: np.uint64,
    start: int,
    stop: int,
) -> Floats:
    """Return a row for each run. `ranks` has each node's or edge's place among the picks, or their `count`."""
    size, timed = len(values), contagion.steps < NEVER
    arrivals, reached = np.full(size, _UNREACHED), np.empty(size, np.int32)
    ring, waiting = np.empty(size + 1, np.int32), np.zeros(size, np.bool_)
    heads, delays = np.empty(size + 1, np.int32), np.zeros(size + 1, np.int64)
    # What a pick holds back: a node and its earliest step, for each direction of an edge.
    held, held_until = np.empty(2 * count, np.int32), np.full(2 * count, _UNREACHED)
    gains = np.zeros((stop - start, count + 1))
    for run in range(start, stop):
        for index in range(group):
            stream = bits(bits(key, run), index)
            found = start_outbreak(sources, size, stream, index, group, heads)
            delays[:found] = 0
            level, node, now, total, holding, front, back = count, -1, 0, 0, 0, 0, 0
            while True:
                for each in range(found):
                    head, arrival = heads[each], now + timed * delays[each]
                    if arrival >= arrivals[head] or arrival > contagion.steps:
                        continue
                    if not len(edge_of_arc):
                        rank = ranks[head]
                    else:
                        rank = ranks[edge_between(contagion, edge_of_arc, node, head)] if node >= 0 else count
                    if rank < level:
                        side = 2 * rank + (len(edge_of_arc) > 0 and node < head)
                        holding += held_until[side] == _UNREACHED
                        held[side], held_until[side] = head, min(arrival, held_until[side])
                        continue
                    if arrivals[head] == _UNREACHED:
                        reached[total] = head
                        total += 1
                        gains[run - start, level] += values[head] / group
                    arrivals[head] = arrival
                    if arrival < contagion.steps and not waiting[head]:
                        ring[back], waiting[head] = head, True
                        back = back + 1 if back < size else 0
                if front != back:
                    node = int64(ring[front])
                    front = front + 1 if front < size else 0
                    waiting[node], now = False, arrivals[node]
                    found = infections_by(contagion, stream, node, heads, delays)
                    continue
                if not holding:
                    break
                found, node, now = 0, -1, 0
                while not found:
                    level -= 1
                    for side in range(2 * level, 2 * level + 2):
                        if held_until[side] != _UNREACHED:
                            heads[found], delays[found], held_until[side] = (
                                held[side],
                                held_until[side],
                                _UNREACHED,
                            )
                            found, holding = found + 1, holding - 1
            for each in range(total):
                arrivals[reached[each]] = _UNREACHED
    return _add_up_levels(gains)


@kernel
def _merge_components(
    ends: Ints,
    hazard: float,
    table: Ints,
    ranks: Ints,
    count: int,
    values: Floats,
    key: np.uint64,
    start: int,
    stop: int,
) -> Floats:
    size = len(values)
    live, earlier, last_at = (
        np.empty(len(ends), np.uint32),
        np.empty(len(ends), np.int32),
        np.empty(count + 1, np.int32),
    )
    parent, members, worth = np.empty(size, np.uint32), np.empty(size), np.empty(size)
    alone, gains = np.zeros(count + 1), np.empty((stop - start, count + 1))
    for node in range(size):
        alone[ranks[node]] += values[node]
    for run in range(start, stop):
        for node in range(size):
            parent[node], members[node], worth[node] = node, 1, values[node]
        last_at[:] = -1
        for place in range(with_one_chance(len(ends), hazard, table, bits(key, run), live)):
            level = min(ranks[ends[live[place], 0]], ranks[ends[live[place], 1]])
            earlier[place], last_at[level] = last_at[level], place
        for level in range(count, -1, -1):
            gain, place = alone[level], last_at[level]
            while place >= 0:
                one, other = root_of(ends[live[place], 0], parent), root_of(ends[live[place], 1], parent)
                if one != other:
                    gain += members[one] * worth[other] + members[other] * worth[one]
                    large, small = (one, other) if members[one] >= members[other] else (other, one)
                    parent[small] = large
                    members[large] += members[small]
                    worth[large] += worth[small]
                place = earlier[place]
            gains[run - start, level] = gain / size
    return _add_up_levels(gains)


@kernel
def _add_up_levels(gains: Floats) -> Floats:
    for run in range(len(gains)):
        for level in range(gains.shape[1] - 2, -1, -1):
            gains[run, level] += gains[run, level + 1]
    return gains
