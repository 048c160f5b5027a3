"""The live arcs of each run, drawn by the keys of their ends, so that no arc's fate depends on another arc.

Algorithm: runs go in blocks of 64, and an arc has a stream for each block. In each run it lives if a uniform number is
below its chance. One draw holds a binary digit of all 64 numbers, so a few draws settle the block. Where arcs seldom
live, each instead throws a Poisson number of darts at the block (Knuth's product of uniforms), and lives in the runs
that are hit. Either way a slightly higher chance only adds a few runs, where geometric skips would move all later ones.
Invariant: bit `arc % 64` of `block[run % len(block), arc // 64]` says whether the arc lives in the run. `block` has
64 rows, or a smaller power of two, and changing that changes no draw.
Cost: for each block, about ten draws for each arc, or one for each arc and dart. For each run, a word for 64 arcs.
"""

import math

import numpy as np

from graphinf.diffusion.stochastic.contagion import Contagion, Transmission, infectious_time
from graphinf.runtime.bit_counts import count_ones, lowest_bit
from graphinf.runtime.jit import Floats, Ints, int64, kernel, subkernel
from graphinf.runtime.rng import bits, geometric, uniform, uniform_of

BLOCK_RUNS = 64
_WORD = 64
_USUAL_DIGITS = 10
# The chance up to which darts are quicker, and their number up to which they are if infectious times differ.
_RARE = 0.015
_MOST_DARTS = 32
_ONE = np.uint64(1)
_ALL = ~np.uint64(0)


def blank_block(arcs: int, runs: int) -> Ints:
    """Return room for this many runs, or for a whole block of them."""
    rows = min(BLOCK_RUNS, 1 << (runs - 1).bit_length())
    return np.empty((rows, -(-arcs // _WORD)), np.uint64)


def rule_and_hazard(contagion: Contagion) -> tuple[Contagion | None, float]:
    """Return those two arguments of `draw_live_arcs`."""
    if contagion.rule == Transmission.EVERY_NEIGHBOR and contagion.duration:
        return None, contagion.hazard * contagion.duration
    return contagion, 0.0


@kernel
def draw_live_arcs(
    ends: Ints,
    rule: Contagion | None,
    hazard: float,
    keys: Ints,
    run: int,
    is_first: bool,
    block: Ints,
    live: Ints,
) -> int:
    """Write a run's live arcs into `live`, those of one tail together, and return how many there are.

    Runs must come in order. With no `rule`, all arcs have the `hazard`, and Numba compiles nothing else.
    """
    if rule is not None and rule.rule == Transmission.ONE_NEIGHBOR:
        return _by_contact(rule, keys, run, live)
    if is_first or run % len(block) == 0:
        if rule is None:
            draw_with_one_hazard(ends, hazard, keys, False, run, block)
        elif rule.rule == Transmission.BY_ARC:
            _by_digits(ends, rule.high, keys, False, run, block)
        else:
            _by_infectious_time(ends, rule.hazard, rule.recovery, keys, run, block)
    return list_live(block, run, live)


@kernel
def draw_with_one_hazard(
    ends: Ints, hazard: float, keys: Ints, undirected: bool, run: int, block: Ints
) -> None:
    """Fill the block that holds `run`."""
    chance = np.empty(1)
    chance[0] = -math.expm1(-hazard)
    if chance[0] <= _RARE:
        _by_darts(ends, hazard, keys, undirected, run, block)
    else:
        _by_digits(ends, chance, keys, undirected, run, block)


@subkernel
def _find_streams(ends: Ints, keys: Ints, undirected: bool, run: int, word: int, streams: Ints) -> int:
    """Write down the streams of a word's arcs, and count them. In so short a loop, the waits for memory overlap."""
    salt, count = bits(np.uint64(0), run // BLOCK_RUNS), min(_WORD, len(ends) - word * _WORD)
    for place in range(count):
        arc = np.uint64(word * _WORD + place)
        tail, head = keys[ends[arc, 0]], keys[ends[arc, 1]]
        streams[place] = bits((tail + head if undirected else tail) ^ salt, tail ^ head)
    return count


@kernel
def _by_darts(ends: Ints, hazard: float, keys: Ints, undirected: bool, run: int, block: Ints) -> None:
    streams, by_run = np.empty(_WORD, np.uint64), np.empty(BLOCK_RUNS, np.uint64)
    no_dart = math.exp(-hazard * BLOCK_RUNS)
    for word in range(block.shape[1]):
        by_run[:] = 0
        throwing = np.uint64(0)
        for place in range(_find_streams(ends, keys, undirected, run, word, streams)):
            throwing |= np.uint64(uniform_of(streams[place]) >= no_dart) << np.uint64(place)
        while throwing:
            thrower = np.uint64(lowest_bit(throwing))
            throwing &= throwing - _ONE
            product, dart = uniform_of(streams[thrower]), 0
            while product >= no_dart:
                draw = bits(streams[thrower], dart)
                by_run[draw % np.uint64(BLOCK_RUNS)] |= _ONE << thrower
                product *= uniform_of(draw)
                dart += 1
        _store(by_run, run, word, block)


@kernel
def _by_digits(ends: Ints, chances: Floats, keys: Ints, undirected: bool, run: int, block: Ints) -> None:
    """`chances` has one for each arc, or one for all."""
    streams, digits = np.zeros(_WORD, np.uint64), np.zeros(_WORD, np.uint64)
    alive, tied = np.empty(_WORD, np.uint64), np.empty(_WORD, np.uint64)
    for word in range(block.shape[1]):
        count = _find_streams(ends, keys, undirected, run, word, streams)
        if len(chances) > 1 or word == 0:
            for place in range(count):
                chance = chances[word * _WORD + place if len(chances) > 1 else 0]
                digits[place] = _ALL if chance == 1 else np.uint64(int64(chance * 2.0**63)) << _ONE
        for place in range(_WORD):
            alive[place], tied[place] = 0, _ALL
        # These digits settle nearly every arc. They are drawn whether needed or not, several arcs to an instruction.
        for digit in range(_USUAL_DIGITS):
            for place in range(_WORD):
                _compare(streams, digits, digit, place, alive, tied)
        for place in range(count):
            digit = _USUAL_DIGITS
            while tied[place] and digit < _WORD:
                _compare(streams, digits, digit, place, alive, tied)
                digit += 1
        alive[count:] = 0
        _transpose(alive)
        _store(alive, run, word, block)


@subkernel
def _compare(streams: Ints, digits: Ints, digit: int, place: int, alive: Ints, tied: Ints) -> None:
    """Draw one more digit of an arc's numbers. One is below the chance if they first differ where that has a 1."""
    ones = np.uint64(0) - ((digits[place] >> np.uint64(_WORD - 1 - digit)) & _ONE)
    differs = tied[place] & (bits(streams[place], digit) ^ ones)
    alive[place] |= differs & ones
    tied[place] ^= differs


@subkernel
def _store(by_run: Ints, run: int, word: int, block: Ints) -> None:
    first = run % BLOCK_RUNS // len(block) * len(block)
    for row in range(len(block)):
        block[row, np.uint64(word)] = by_run[np.uint64(first + row)]


@subkernel
def _transpose(tile: Ints) -> None:
    """Turn a word of runs for each of 64 arcs into a word of arcs for each run, by swapping ever smaller squares."""
    _swap(tile, 32, np.uint64(0x00000000FFFFFFFF))
    _swap(tile, 16, np.uint64(0x0000FFFF0000FFFF))
    _swap(tile, 8, np.uint64(0x00FF00FF00FF00FF))
    _swap(tile, 4, np.uint64(0x0F0F0F0F0F0F0F0F))
    _swap(tile, 2, np.uint64(0x3333333333333333))
    _swap(tile, 1, np.uint64(0x5555555555555555))


@subkernel
def _swap(tile: Ints, side: int, lower: np.uint64) -> None:
    for square in range(_WORD // (2 * side)):
        for row in range(side):
            one, other = np.uint64(2 * side * square + row), np.uint64(2 * side * square + row + side)
            differing = ((tile[one] >> np.uint64(side)) ^ tile[other]) & lower
            tile[one] ^= differing << np.uint64(side)
            tile[other] ^= differing


@kernel
def _by_infectious_time(
    ends: Ints, hazard: float, recovery: float, keys: Ints, run: int, block: Ints
) -> None:
    """A node's arcs share its infectious time, so they are not independent. Darts fall on runs in proportion to it.

    Arcs that would need many darts take a draw for each run instead.
    """
    streams, by_run = np.empty(_WORD, np.uint64), np.empty(BLOCK_RUNS, np.uint64)
    exposures, earlier, chances = np.empty(BLOCK_RUNS), np.empty(BLOCK_RUNS), np.empty(BLOCK_RUNS)
    tail, darts, no_dart = -1, 0.0, 0.0
    for word in range(block.shape[1]):
        by_run[:] = 0
        for place in range(_find_streams(ends, keys, False, run, word, streams)):
            if ends[word * _WORD + place, 0] != tail:
                tail, darts = int64(ends[word * _WORD + place, 0]), 0.0
                times = bits(keys[tail], run // BLOCK_RUNS)
                for each in range(BLOCK_RUNS):
                    exposures[each], earlier[each] = hazard * infectious_time(times, each, 0, recovery), darts
                    darts += exposures[each]
                no_dart = math.exp(-darts)
                if darts > _MOST_DARTS:
                    for each in range(BLOCK_RUNS):
                        chances[each] = -math.expm1(-exposures[each])
            stream = streams[place]
            if darts > _MOST_DARTS:
                for each in range(BLOCK_RUNS):
                    by_run[each] |= np.uint64(uniform(stream, each) < chances[each]) << np.uint64(place)
                continue
            product, draws = uniform_of(stream), 0
            while product >= no_dart:
                by_run[_run_at(earlier, darts * uniform(stream, draws))] |= _ONE << np.uint64(place)
                product *= uniform(stream, draws + 1)
                draws += 2
        _store(by_run, run, word, block)


@subkernel
def _run_at(earlier: Floats, point: float) -> np.uint64:
    """Return the last run whose `earlier` is at most the point, by a binary search that does not branch."""
    run = np.uint64(0)
    for power in range(5, -1, -1):
        run += np.uint64(earlier[run + (_ONE << np.uint64(power))] <= point) << np.uint64(power)
    return run


@kernel
def list_live(block: Ints, run: int, live: Ints) -> int:
    """Write a run's live arcs into `live`, ascending, and return how many there are. It needs four spare places."""
    count = 0
    for word, alive in enumerate(block[run % len(block)]):
        end = count + count_ones(alive)
        # Four at a time, wanted or not: a branch for each would cost more.
        while True:
            for ahead in range(4):
                live[np.uint64(count + ahead)] = word * _WORD + lowest_bit(alive)
                alive &= alive - _ONE
            count += 4
            if count >= end:
                break
        count = end
    return count


@kernel
def _by_contact(contagion: Contagion, keys: Ints, run: int, live: Ints) -> int:
    """Whom a node would meet does not depend on their states, so its contacts can be drawn ahead.

    Each node's arcs must be in the order of their heads' keys.
    """
    indptr, hazard = contagion.indptr, contagion.hazard
    met = np.zeros(indptr[-1], np.bool_)
    count = 0
    for node in range(len(indptr) - 1):
        degree, before = indptr[node + 1] - indptr[node], count
        if not degree:
            continue
        stream, draws = bits(keys[node], run), 1
        steps_left = infectious_time(stream, 0, contagion.duration, contagion.recovery)
        while count - before < degree:
            steps_left -= 1 + geometric(stream, draws, hazard)
            if steps_left < 0 or hazard == 0:
                break
            arc = indptr[node] + int(uniform(stream, draws + 1) * degree)
            draws += 2
            if not met[arc]:
                met[arc], live[count] = True, arc
                count += 1
    return count
