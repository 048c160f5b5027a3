"""Outbreaks over contacts from known sources: what blocking leaves of them, and what each block would save.

Algorithm: the contacts that carry a run are taken in order of time. Each node keeps a list of the nodes or edges that
lie on all routes to it so far, and each further route strikes out those that it avoids. Lists share their tails.
Invariant: a contact reads its sender's list as of its own time, and alters its receiver's only `gap` later. Under SI,
blocking a unit saves exactly the nodes whose lists end up holding it.
Cost: an outbreak a run, times the length of its lists. Nothing is stored, so each choice simulates the runs again.
"""

from collections.abc import Sequence

import numpy as np

from graphinf.containment.outbreaks import with_room
from graphinf.containment.threat import TimedThreat
from graphinf.diffusion.stochastic.prefixes import mean_of_runs
from graphinf.diffusion.temporal.contagion import TimedContagion
from graphinf.diffusion.temporal.marks import blank_marks, mark, take_marked
from graphinf.diffusion.temporal.outbreaks import chunks_of_runs
from graphinf.diffusion.temporal.waves import Barrier, blank_wave, clear, spread
from graphinf.runtime import map_chunks, spans
from graphinf.runtime.jit import Floats, Ints, kernel
from graphinf.runtime.rng import bits, stream_key

_PILOT_RUNS = 32
_FEWEST_CHUNKS = 8
_MOST_RUNS_PER_CHUNK = 1000
_EMPTY = 0
_UNREACHED = -1


def timed_curve(threat: TimedThreat, picks: Sequence[int], runs: int) -> tuple[Floats, Floats]:
    """Do as `curve.outbreak_curve` does."""
    key, contagion = stream_key(threat.random_seed, "measure blocking"), threat.contagion
    shared = contagion, _barrier(threat, picks), threat.sources, threat.campaign.values, key
    chunks = chunks_of_runs(contagion, runs, len(picks) + 1)
    return mean_of_runs(map_chunks(_values_by_level, shared, chunks, "Measuring the outbreak"), runs)


def _barrier(threat: TimedThreat, picks: Sequence[int]) -> Barrier:
    ranks = np.full(len(threat.campaign.eligible), len(picks), np.int32)
    ranks[list(picks)] = np.arange(len(picks))
    return Barrier(threat.units, ranks, len(picks))


class TimedSavings:
    """An Objective, like `DominatorSavings`. `work` counts the nodes and contacts that it has priced."""

    capped = False

    def __init__(self, threat: TimedThreat, runs: int, taken: Sequence[int] = ()) -> None:
        self._threat = threat
        self._runs = runs
        self._blocked = frozenset(map(int, taken))
        self._recent: dict[frozenset[int], Floats] = {}
        self.work = 0

    @classmethod
    def work_per_run(cls, threat: TimedThreat) -> float:
        return float(cls(threat, _PILOT_RUNS)._priced()[1].sum())

    @property
    def outbreak(self) -> float:
        return float(self._priced()[0, -1])

    def scores(self) -> Floats:
        return self._priced()[0, :-1]

    def traffic(self) -> Floats:
        return self._priced()[1, :-1]

    def take(self, node: int) -> None:
        self._blocked |= {int(node)}

    def release(self, node: int) -> None:
        self._blocked -= {int(node)}

    def _priced(self) -> Floats:
        if self._blocked not in self._recent:
            threat, key = self._threat, stream_key(self._threat.random_seed, "choose blocking")
            barrier = _barrier(threat, sorted(self._blocked))
            shared = (
                threat.contagion,
                barrier,
                threat.units_in_stream,
                threat.sources,
                threat.campaign.values,
                key,
            )
            totals = np.zeros((2, len(barrier.ranks) + 1))
            chunks = spans(self._runs, min(_MOST_RUNS_PER_CHUNK, -(-self._runs // _FEWEST_CHUNKS)))
            for part in map_chunks(_price, shared, chunks, "Pricing blocks"):
                totals += part
            self.work += int(totals[1].sum()) + len(chunks) * len(barrier.ranks)
            self._recent = {self._blocked: totals / self._runs}
        return self._recent[self._blocked]


@kernel
def _values_by_level(
    contagion: TimedContagion,
    barrier: Barrier,
    sources: Ints,
    values: Floats,
    key: np.uint64,
    start: int,
    stop: int,
) -> Floats:
    """Return a row for each run. A pick that the outbreak does not touch leaves it as it was."""
    units, ranks, count = barrier
    wave, totals = blank_wave(contagion), np.empty((stop - start, count + 1))
    for run in range(start, stop):
        level = 0
        while level <= count:
            reached, tries = spread(contagion, Barrier(units, ranks, level), sources, bits(key, run), wave, 0)
            total, touched = 0.0, count
            for node in wave.nodes[:reached]:
                total += values[node]
            for arc in wave.tried[:tries]:
                touched = min(touched, ranks[units[arc]])
            totals[run - start, level : touched + 1] = total
            level = touched + 1
            clear(wave, reached)
    return totals


@kernel
def _price(
    contagion: TimedContagion,
    barrier: Barrier,
    unit_at: Ints,
    sources: Ints,
    values: Floats,
    key: np.uint64,
    start: int,
    stop: int,
) -> Floats:
    """Return each unit's saving and its tries. After those come the whole outbreak's value and its size."""
    _, tails, heads, times, _ = contagion.stream
    wave, totals = blank_wave(contagion), np.zeros((2, len(barrier.ranks) + 1))
    marks, order = blank_marks(len(times)), np.empty(len(times), np.int32)
    lists, read = np.full(len(values), _UNREACHED, np.int32), np.empty(len(times), np.int32)
    seen, kept, stamp = np.zeros(len(barrier.ranks), np.int64), np.empty(len(values), np.int32), 0
    # A unit, and the cell with the rest of its list.
    cells: Ints = np.zeros((1024, 2), np.int32)
    for run in range(start, stop):
        reached, tries = spread(contagion, barrier, sources, bits(key, run), wave, 0)
        for arc in wave.tried[:tries]:
            mark(marks, contagion.places[arc])
        take_marked(marks, order)
        for source in sources:
            lists[source] = _EMPTY
        used, unread = 1, 0
        for done in range(tries):
            while unread < tries and times[order[unread]] < times[order[done]] + contagion.gap:
                read[unread] = lists[tails[order[unread]]]
                unread += 1
            head, unit = heads[order[done]], unit_at[order[done]]
            totals[1, unit] += 1
            count, own = 0, lists[head]
            if own == _UNREACHED:
                count, kept[0], lists[head] = 1, unit, read[done]
            elif own != _EMPTY and not (
                cells[own, 0] == unit and (not cells[own, 1] or cells[own, 1] == read[done])
            ):
                stamp += 1
                seen[unit], cell, length = stamp, read[done], 0
                while cell != _EMPTY:
                    seen[cells[cell, 0]], cell = stamp, cells[cell, 1]
                while own != _EMPTY:
                    kept[count] = cells[own, 0]
                    count, length, own = count + (seen[cells[own, 0]] == stamp), length + 1, cells[own, 1]
                if count == length:
                    continue
                lists[head] = _EMPTY
            if used + count > len(cells):
                cells = with_room(cells, used + count)
            for place in range(count - 1, -1, -1):
                cells[used, 0], cells[used, 1], lists[head] = kept[place], lists[head], used
                used += 1
        below = np.zeros(used)
        for node in wave.nodes[:reached]:
            below[lists[node]] += values[node]
            lists[node] = _UNREACHED
        for cell in range(used - 1, _EMPTY, -1):
            totals[0, cells[cell, 0]] += below[cell]
            below[cells[cell, 1]] += below[cell]
        totals[0, -1] += below[_EMPTY]
        totals[1, -1] += reached
        clear(wave, reached)
    return totals
