"""Outbreaks from given seeds: who is reached, when and by whom.

Algorithm: direct Monte Carlo simulation, step by step. It is exact for every random model.
Invariant: `step_of` is -1 for every node between runs, and only the nodes that were reached are reset. An immune
node passes for reached at step 0, and is not listed.
Cost: for each run, the successful tries of the nodes reached; with a chance for each arc, all their arcs.
"""

from typing import NamedTuple

import numpy as np

from graphinf.diffusion.counting import Counting, add_squares_by_group, count_flagged
from graphinf.diffusion.stochastic.contagion import Contagion, Transmission, infectious_time
from graphinf.runtime import InputError
from graphinf.runtime.jit import Floats, Ints, inlined, int64, kernel, uint32
from graphinf.runtime.rng import bits, tabled_geometric, uniform

_LONGEST_INFECTION = 100_000
_STEPS_BETWEEN_SWEEPS = 16


class Outbreak(NamedTuple):
    """One run's record. Each array but `step_of` goes by the order in which nodes were reached."""

    nodes: Ints
    causes: Ints
    recoveries: Ints
    step_of: Ints  # by node; -1 if it was not reached
    infectious: Ints  # scratch: places in `nodes`


def check_length(contagion: Contagion) -> None:
    """Refuse an outbreak that is too long to follow step by step."""
    if contagion.steps > _LONGEST_INFECTION and (
        contagion.duration > _LONGEST_INFECTION
        or (not contagion.duration and contagion.recovery * _LONGEST_INFECTION < 1)
    ):
        raise InputError(
            f"sir: a node would stay infected for over {_LONGEST_INFECTION:,} steps. Raise gamma, shorten "
            f"duration, or stop at steps={_LONGEST_INFECTION} or sooner."
        )


@kernel
def blank_outbreak(size: int) -> Outbreak:
    step_of = np.empty(size, np.int64)
    step_of[:] = -1
    # One spare place, since `simulate` writes a node down before it knows whether to keep it.
    nodes, causes = np.empty(size + 1, np.uint32), np.empty(size + 1, np.int32)
    return Outbreak(nodes, causes, np.empty(size, np.int64), step_of, np.empty(size, np.uint32))


@kernel
def simulate(contagion: Contagion, seeds: Ints, key: np.uint64, outbreak: Outbreak, shuffled: bool) -> int:
    """Fill a blank outbreak from distinct seeds, and return how many nodes it reached.

    Of several who reach a node in one step, its cause is the one reached first; if `shuffled`, any of them alike.
    """
    indptr, indices, rule, hazard, table, low, high, draw_of, duration, recovery, steps = contagion
    nodes, causes, recoveries, step_of, infectious = outbreak
    tries, contacts, times = bits(key, 0), bits(key, 1), bits(key, 2)
    for place, seed in enumerate(seeds):
        nodes[place], causes[place], step_of[seed] = seed, -1, 0
    reached, admitted, active, step = len(seeds), 0, 0, 0
    # All tries of a run form one row of coins, and `skip` counts the failures before the next success.
    skip, draws = tabled_geometric(tries, 0, hazard, table), 1

    while True:
        for place in range(admitted, reached):
            recoveries[place] = step + infectious_time(times, place, duration, recovery)
            infectious[active] = place
            active += 1
        admitted = reached
        if not active or step == steps:
            return reached
        step += 1
        if shuffled:
            _shuffle(infectious[:active], bits(bits(key, 3), step))
        remaining = 0
        for turn in range(active):
            place = infectious[turn]
            node = nodes[place]
            first, end = int64(indptr[node]), int64(indptr[node + 1])
            if rule == Transmission.EVERY_NEIGHBOR:
                while skip < end - first:
                    head = uint32(indices[np.uint64(first + skip)])
                    reached = _reach(head, node, step, reached, nodes, causes, step_of)
                    skip += 1 + tabled_geometric(tries, draws, hazard, table)
                    draws += 1
                skip -= end - first
            elif rule == Transmission.BY_ARC:
                for arc in range(first, end):
                    if uniform(contacts, int64(draw_of[arc]) if len(draw_of) else arc) < high[arc]:
                        reached = _reach(uint32(indices[arc]), node, step, reached, nodes, causes, step_of)
            elif rule == Transmission.CHOSEN_BY_HEAD:
                for arc in range(first, end):
                    draw = uniform(contacts, int64(draw_of[arc]) if len(draw_of) else indices[arc])
                    if (low[arc] <= draw) & (draw < high[arc]):
                        reached = _reach(uint32(indices[arc]), node, step, reached, nodes, causes, step_of)
            elif skip:
                skip -= 1
            else:
                met = _contact(indices[first:end], rule, uniform(contacts, draws), step, step_of)
                if met >= 0:
                    reached = _reach(uint32(met), node, step, reached, nodes, causes, step_of)
                skip = tabled_geometric(tries, draws, hazard, table)
                draws += 1
            # A long infection need not be followed once it has nobody left to infect.
            if recoveries[place] > step and (
                step % _STEPS_BETWEEN_SWEEPS or _susceptible(indices[first:end], step + 1, step_of)
            ):
                infectious[remaining] = place
                remaining += 1
        active = remaining


@inlined
def _shuffle(values: Ints, key: np.uint64) -> None:
    for last in range(1, len(values)):
        other = int(uniform(key, last) * (last + 1))
        values[last], values[other] = values[other], values[last]


@inlined
def _reach(head: int, cause: int, step: int, reached: int, nodes: Ints, causes: Ints, step_of: Ints) -> int:
    """Add `head` if it is new, and return the count. It does not branch, since no processor could predict how."""
    before = step_of[head]
    fresh = before < 0
    nodes[np.uint64(reached)], causes[np.uint64(reached)] = head, cause
    step_of[head] = before + fresh * (step + 1)
    return int64(reached + fresh)


@kernel
def _susceptible(neighbors: Ints, step: int, step_of: Ints) -> int:
    """Count the neighbours that were susceptible when this step began."""
    count = 0
    for neighbor in neighbors:
        count += (step_of[neighbor] < 0) | (step_of[neighbor] == step)
    return count


@kernel
def _contact(neighbors: Ints, rule: Transmission, draw: float, step: int, step_of: Ints) -> int:
    """Return the neighbour that a uniform draw picks, or -1 if there is none to pick."""
    if rule == Transmission.ONE_NEIGHBOR:
        return neighbors[int(draw * len(neighbors))] if len(neighbors) else -1
    ahead = int(draw * _susceptible(neighbors, step, step_of))
    for neighbor in neighbors:
        ahead -= (step_of[neighbor] < 0) | (step_of[neighbor] == step)
        if ahead < 0:
            return int64(neighbor)
    return -1


@kernel
def total_runs(
    contagion: Contagion, seeds: Ints, key: np.uint64, immune: Ints, counting: Counting, start: int, stop: int
) -> tuple[Floats, Ints, Floats, Floats]:
    """Return what makes `RunTotals`."""
    outbreak = blank_outbreak(len(contagion.indptr) - 1)
    nodes, _, recoveries, step_of, _ = outbreak
    for node in immune:
        step_of[node] = 0
    squares, scratch = np.zeros(1 + counting.width), np.zeros(counting.width)
    hits = np.zeros(len(step_of), np.int64)
    infected_at: Floats = np.zeros(1)
    recovered_at: Floats = np.zeros(1)
    for run in range(start, stop):
        reached, total = simulate(contagion, seeds, bits(key, run), outbreak, False), 0.0
        last = 0
        for place in range(reached):
            last = max(last, min(recoveries[place], contagion.steps))
        if last >= len(infected_at):
            infected_at = _lengthen(infected_at, last + 1)
            recovered_at = _lengthen(recovered_at, last + 1)
        for place in range(reached):
            node = nodes[place]
            value = counting.values[node]
            hits[node] += 1
            total += value
            infected_at[step_of[node]] += value
            if recoveries[place] <= last:
                recovered_at[recoveries[place]] += value
            step_of[node] = -1
        squares[0] += total * total
        add_squares_by_group(counting, nodes[:reached], scratch, squares[1:])
    return squares, hits, infected_at, recovered_at


@kernel
def _lengthen(counts: Floats, length: int) -> Floats:
    longer = np.zeros(length)
    for step, count in enumerate(counts):
        longer[step] = count
    return longer


@kernel
def single_seed_totals(
    contagion: Contagion, keys: Ints, counted: Ints, sources: Ints, start: int, stop: int
) -> Ints:
    """Return the sum over these runs of what each source reaches as the only seed. `keys` go by node.

    An outbreak takes its draws in the order in which it meets arcs, so only the arcs of those it reaches affect it.
    """
    outbreak = blank_outbreak(len(contagion.indptr) - 1)
    totals, seeds = np.zeros(len(sources), np.int64), np.empty(1, np.int32)
    for place, source in enumerate(sources):
        seeds[0] = source
        for run in range(start, stop):
            reached = simulate(contagion, seeds, bits(keys[source], run), outbreak, False)
            totals[place] += count_flagged(counted, outbreak.nodes[:reached])
            for each in range(reached):
                outbreak.step_of[outbreak.nodes[each]] = -1
    return totals
