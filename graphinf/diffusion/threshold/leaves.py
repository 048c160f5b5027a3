"""A threshold system without its leaves: the nodes that one parent alone tips, and that influence nobody.

Algorithm: leaf folding. Leaves are most of a social network, and a cascade counts them with their parent.
Invariant: a leaf turns active exactly one round after its parent does.
Cost: linear.
"""

from typing import NamedTuple

import numpy as np

from graphinf.diffusion.threshold.cascade import ThresholdSystem
from graphinf.graph.blockwise import blocks, tally
from graphinf.runtime.jit import Ints

# Folding copies the arcs. It is left undone if it would spare no node more than one arc and this share of its others.
_NEGLIGIBLE_SHARE = 1 / 8


class Folded(NamedTuple):
    """The system less the arcs to leaves, each node's number of leaves, and each leaf's parent (else -1)."""

    system: ThresholdSystem
    leaves: Ints
    parents: Ints


def fold_leaves(system: ThresholdSystem) -> Folded:
    indptr, indices, _, thresholds, _ = system
    arcs = _arcs_to_leaves(system)
    owners = np.searchsorted(indptr, arcs.astype(np.int32), "right") - 1
    leaves = np.zeros(len(thresholds), np.int32)
    parents = np.full(len(thresholds), -1, np.int32)
    distinct, counts = np.unique(owners, return_counts=True)
    if (counts <= 1 + _NEGLIGIBLE_SHARE * (indptr[distinct + 1] - indptr[distinct])).all():
        return Folded(system, leaves, parents)
    leaves[distinct] = counts
    parents[indices[arcs]] = owners
    return Folded(_without_arcs(system, arcs, leaves), leaves, parents)


def _arcs_to_leaves(system: ThresholdSystem) -> Ints:
    indptr, indices, units, thresholds, spontaneous = system
    may_be_leaf = (tally(indices, len(thresholds)) == 1) & (indptr[1:] == indptr[:-1])
    may_be_leaf[spontaneous] = False
    found = [block.start + np.flatnonzero(may_be_leaf.take(indices[block])) for block in blocks(len(indices))]
    arcs = np.concatenate([np.empty(0, np.intp), *found])
    tipping: Ints = arcs[units[arcs] >= thresholds[indices[arcs]]]
    return tipping


def _without_arcs(system: ThresholdSystem, arcs: Ints, lost_by_node: Ints) -> ThresholdSystem:
    kept = np.ones(len(system.indices), np.bool_)
    kept[arcs] = False
    indptr = system.indptr.copy()
    indptr[1:] -= np.cumsum(lost_by_node, dtype=np.int32)
    indices = system.indices[kept]
    units = system.units[kept] if system.units.strides[0] else system.units[: len(indices)]
    for array in (indptr, indices, units):
        array.flags.writeable = False
    return system._replace(indptr=indptr, indices=indices, units=units)
