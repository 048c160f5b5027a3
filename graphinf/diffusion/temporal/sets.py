"""Outbreaks from single nodes, listed as sets for a greedy cover.

Algorithm: `waves.spread` from each root. With time reversed, those are SI's reverse-reachable sets. As it runs, a set
holds the sensors that would notice the root's outbreak, with or without recovery.
Invariant: sets from random roots are independent, as the certificate needs.
Cost: that of the outbreaks.
"""

import numpy as np

from graphinf.diffusion.stochastic.reverse_sets import Batch, drawn_root, resized
from graphinf.diffusion.temporal.contagion import TimedContagion
from graphinf.diffusion.temporal.waves import STOP, Barrier, blank_wave, clear, spread
from graphinf.runtime.jit import Floats, Ints, kernel
from graphinf.runtime.rng import bits


@kernel
def draw_timed_sets(
    contagion: TimedContagion, running_values: Floats, batch: Batch, start: int, stop: int
) -> tuple[Ints, Ints, int, int]:
    """Do as `reverse_sets.draw_sets` does."""
    roots, keys, root = np.empty(stop - start, np.int32), np.empty(stop - start, np.uint64), 0
    for index in range(start, stop):
        root = drawn_root(running_values, batch, index, root)
        roots[index - start], keys[index - start] = root, bits(batch.key, index)
    return _list_outbreaks(contagion, roots, keys, batch.stops, batch.keep)


@kernel
def outbreaks_of_each(contagion: TimedContagion, key: np.uint64, runs: int, nodes: Ints) -> tuple[Ints, Ints]:
    """Return the members and the sizes of each node's outbreaks in turn. A run has the same draws for all."""
    roots, keys = np.empty(runs * len(nodes), np.int32), np.empty(runs * len(nodes), np.uint64)
    for index in range(len(roots)):
        roots[index], keys[index] = nodes[index // runs], bits(key, index % runs)
    return _list_outbreaks(contagion, roots, keys, roots[:0], True)[:2]


@kernel
def _list_outbreaks(
    contagion: TimedContagion, roots: Ints, keys: Ints, stops: Ints, keep: bool
) -> tuple[Ints, Ints, int, int]:
    wave, ranks = blank_wave(contagion), np.full(len(contagion.keys), 1, np.int32)
    for node in stops:
        ranks[node] = STOP
    barrier = Barrier(contagion.indices, ranks, min(len(stops), 1))
    members: Ints = np.empty(2 * len(roots), np.int32)
    sizes = np.empty(len(roots), np.int32)
    used = kept = abandoned = visits = 0
    for place in range(len(roots)):
        reached, tries = 0, STOP
        if ranks[roots[place]] != STOP:
            reached, tries = spread(contagion, barrier, roots[place : place + 1], keys[place], wave, 0)
        visits += 1 + reached + max(tries, 0)
        abandoned += tries == STOP
        if keep and tries != STOP:
            if used + reached > len(members):
                members = resized(members, used, 2 * (used + reached))
            for each in range(reached):
                members[used + each] = wave.nodes[each]
            sizes[kept] = reached
            kept, used = kept + 1, used + reached
        clear(wave, reached)
    return resized(members, used, used), sizes[:kept], abandoned, visits
