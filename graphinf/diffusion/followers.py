"""Mere followers: nodes that one leader alone tips, and that influence nobody.

They are most of a social network, and a threshold cascade need not visit them: it counts them with their leader.
"""

import numpy as np

from graphinf.compiled import Ints, kernel
from graphinf.diffusion.threshold import Influence


def without_followers(model: Influence) -> tuple[Influence, Ints, Ints]:
    """Return the model less the arcs to followers, each node's number of followers, and its leader or -1."""
    indptr, indices, units, followers, leaders = _fold(*model)
    return model._replace(indptr=indptr, indices=indices, units=units), followers, leaders


@kernel
def _fold(
    indptr: Ints, indices: Ints, units: Ints, needs: Ints, eager: Ints
) -> tuple[Ints, Ints, Ints, Ints, Ints]:
    size = len(needs)
    influencers = np.zeros(size, np.int32)
    for head in indices:
        influencers[head] += 1
    for node in eager:
        influencers[node] = 0

    kept_indptr, kept_indices = np.zeros(size + 1, np.int32), np.empty(len(indices), np.int32)
    kept_units, kept = np.empty(len(indices), np.int64), 0
    followers, leaders = np.zeros(size, np.int32), np.full(size, -1, np.int32)
    for node in range(size):
        for arc in range(indptr[node], indptr[node + 1]):
            head = indices[arc]
            if influencers[head] == 1 and indptr[head] == indptr[head + 1] and units[arc] >= needs[head]:
                followers[node] += 1
                leaders[head] = node
            else:
                kept_indices[kept], kept_units[kept] = head, units[arc]
                kept += 1
        kept_indptr[node + 1] = kept
    return kept_indptr, kept_indices[:kept], kept_units[:kept], followers, leaders
