"""One sample of the arcs that would carry an outbreak, drawn beforehand so that it serves every seed.

Algorithm: the live-edge form of a model (Kempe et al. 2003), skipping dead arcs with geometric draws.
Invariant: a sampler writes arc numbers into `live`, those of one tail together, and returns how many there are.
Cost: one draw for each live arc; with a chance for each arc, one for each arc.
"""

import numpy as np

from graphinf.diffusion.stochastic.contagion import Contagion, Transmission, infectious_time
from graphinf.runtime.jit import Floats, Ints, int64, kernel
from graphinf.runtime.rng import bits, exponential, geometric, tabled_geometric, uniform


@kernel
def draw_live_edges(contagion: Contagion, key: np.uint64, live: Ints) -> int:
    """Sample any model in which a node's tries do not depend on the others' states.

    A fixed infectious time must have been folded into the hazard, unless contacts are one a step.
    """
    indptr = contagion.indptr
    if contagion.rule == Transmission.BY_ARC:
        return _by_arc(contagion.high, key, live)
    if contagion.rule == Transmission.ONE_NEIGHBOR:
        return _by_contact(indptr, contagion.hazard, contagion.duration, contagion.recovery, key, live)
    if contagion.duration:
        return with_one_chance(indptr[-1], contagion.hazard, contagion.table, key, live)
    return _by_infectious_time(indptr, contagion.hazard, contagion.recovery, key, live)


@kernel
def with_one_chance(arcs: int, hazard: float, table: Ints, key: np.uint64, live: Ints) -> int:
    count, arc = 0, tabled_geometric(key, 0, hazard, table)
    while arc < arcs:
        live[np.uint64(count)] = arc
        count += 1
        arc += 1 + tabled_geometric(key, count, hazard, table)
    return count


@kernel
def _by_arc(chances: Floats, key: np.uint64, live: Ints) -> int:
    count = 0
    for arc, chance in enumerate(chances):
        live[np.uint64(count)] = arc
        count += uniform(key, arc) < chance
    return count


@kernel
def _by_infectious_time(indptr: Ints, hazard: float, recovery: float, key: np.uint64, live: Ints) -> int:
    """A node's arcs share its infectious time, so they are not independent. An arc lives when a clock runs out."""
    clocks, times = bits(key, 0), bits(key, 1)
    count, clock = 0, exponential(clocks, 0)
    for node in range(len(indptr) - 1):
        arc, end = int64(indptr[node]), indptr[node + 1]
        if arc == end:
            continue
        exposure = hazard * infectious_time(times, node, 0, recovery)
        while arc < end:
            if clock >= exposure * (end - arc):
                clock -= exposure * (end - arc)
                break
            live[count] = arc = min(arc + int(clock / exposure), end - 1)
            arc += 1
            count += 1
            clock = exponential(clocks, count)
    return count


@kernel
def _by_contact(
    indptr: Ints, hazard: float, duration: int, recovery: float, key: np.uint64, live: Ints
) -> int:
    """Whom a node would meet does not depend on their states, so its contacts can be drawn ahead."""
    tries, contacts, times = bits(key, 0), bits(key, 1), bits(key, 2)
    met = np.zeros(indptr[-1], np.bool_)
    count = draws = 0
    for node in range(len(indptr) - 1):
        degree, before = indptr[node + 1] - indptr[node], count
        steps_left = infectious_time(times, node, duration, recovery)
        while count - before < degree:
            draws += 1
            steps_left -= 1 + geometric(tries, draws, hazard)
            if steps_left < 0 or hazard == 0:
                break
            arc = indptr[node] + int(uniform(contacts, draws) * degree)
            if not met[arc]:
                met[arc], live[count] = True, arc
                count += 1
    return count
