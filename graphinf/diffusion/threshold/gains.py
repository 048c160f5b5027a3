"""The value that each node would add to the threshold cascade of a seed set.

Algorithm: run the seeds' cascade once; then add each node in turn, and undo it.
Invariant: `active[:count]` is the seeds' own cascade before and after each node.
Cost: the arcs out of the nodes that each candidate turns: n·m at worst.
"""

import numpy as np

from graphinf.diffusion.threshold.cascade import ThresholdSystem, activate, node_chunks, propagate, undo
from graphinf.runtime import map_chunks
from graphinf.runtime.jit import Bools, Floats, Ints, int64, kernel


def marginal_gains(system: ThresholdSystem, values: Floats, eligible: Bools, seeds: list[int]) -> Floats:
    active = np.array([*system.spontaneous, *seeds], np.int32)
    chunks = [(active, *span) for span in node_chunks(len(values))]
    return np.concatenate(list(map_chunks(_gains, (system, values, eligible), chunks, "Threshold cascades")))


@kernel
def _gains(
    system: ThresholdSystem, values: Floats, eligible: Bools, seeds: Ints, start: int, stop: int
) -> Floats:
    deficit, active = system.thresholds.copy(), np.empty(len(values) + 1, np.int32)
    count = zero = int64(0)
    for seed in seeds:
        count = activate(seed, deficit, active, count)
    count = propagate(system, deficit, active, zero, count)
    gains = np.zeros(stop - start)
    for node in range(start, stop):
        if eligible[node]:
            end = propagate(system, deficit, active, count, activate(node, deficit, active, count))
            for place in range(count, end):
                gains[node - start] += values[active[place]]
            undo(system, deficit, active, count, end)
    return gains
