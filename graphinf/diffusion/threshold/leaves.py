"""Mere followers: nodes that one leader alone tips, and that influence nobody.

They are most of a social network, and a threshold cascade need not visit them: it counts them with their leader.
"""

import numpy as np

from graphinf.diffusion.threshold.cascade import ThresholdSystem
from graphinf.runtime.jit import Ints, kernel


def fold_leaves(model: ThresholdSystem) -> tuple[ThresholdSystem, Ints, Ints]:
    """Return the model less the arcs to followers, each node's number of followers, and its leader or -1."""
    indptr, indices, units, leaves, parents = _fold(*model)
    return model._replace(indptr=indptr, indices=indices, units=units), leaves, parents


@kernel
def _fold(
    indptr: Ints, indices: Ints, units: Ints, thresholds: Ints, spontaneous: Ints
) -> tuple[Ints, Ints, Ints, Ints, Ints]:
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
    return kept_indptr, kept_indices[:kept], kept_units[:kept], leaves, parents
