"""A threshold system without its leaves: the nodes that one parent alone tips, and that influence nobody.

Algorithm: leaf folding. Leaves are most of a social network, and a cascade counts them with their parent.
Invariant: a leaf turns active exactly one round after its parent does.
Cost: linear.
"""

from typing import NamedTuple

import numpy as np

from graphinf.diffusion.threshold.cascade import ThresholdSystem
from graphinf.runtime.jit import Ints, interpretable, kernel


class Folded(NamedTuple):
    """The system less the arcs to leaves, each node's number of leaves, and each leaf's parent (else -1)."""

    system: ThresholdSystem
    leaves: Ints
    parents: Ints


@interpretable
@kernel
def fold_leaves(system: ThresholdSystem) -> Folded:
    indptr, indices, units, thresholds, spontaneous = system
    size = len(thresholds)
    influencers = np.zeros(size, np.int32)
    for head in indices:
        influencers[head] += 1
    for node in spontaneous:
        influencers[node] = 0

    kept_indptr, kept_indices = np.zeros(size + 1, np.int32), np.empty(len(indices), np.int32)
    kept_units, kept = np.empty(len(indices), np.int64), 0
    leaves, parents = np.zeros(size, np.int32), np.full(size, -1, np.int32)
    for node in range(size):
        for arc in range(indptr[node], indptr[node + 1]):
            head = indices[arc]
            if influencers[head] == 1 and indptr[head] == indptr[head + 1] and units[arc] >= thresholds[head]:
                leaves[node] += 1
                parents[head] = node
            else:
                kept_indices[kept], kept_units[kept] = head, units[arc]
                kept += 1
        kept_indptr[node + 1] = kept
    smaller = ThresholdSystem(kept_indptr, kept_indices[:kept], kept_units[:kept], thresholds, spontaneous)
    return Folded(smaller, leaves, parents)
