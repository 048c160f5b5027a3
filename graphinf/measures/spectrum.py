"""The largest eigenvalue of the adjacency matrix and its eigenvector, one strong component at a time."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from graphinf.compiled import Floats, Ints
from graphinf.errors import InputError
from graphinf.parallel import checkpoint

_MOST_NODES_FACTORED = 400
_MOST_RESTARTS = 300
_MOST_INVERSE_STEPS = 500


class Leading(NamedTuple):
    """Each node's strong component, each component's largest eigenvalue, and its eigenvector, summing to 1.

    A component too sparse to hold the matrix's largest eigenvalue has only a lower bound on its own.
    """

    labels: Ints
    radii: Floats
    vector: Floats


def leading(matrix: Any) -> Leading:
    """Solve `block @ x = radius · x` for each strong component's block of a matrix of zeros and ones."""
    from scipy.sparse.csgraph import connected_components

    count, labels = connected_components(matrix, connection="strong")
    sizes = np.bincount(labels, minlength=count)
    found = Leading(labels, np.zeros(count), 1 / sizes[labels])
    nodes, blocks, starts = _blocks(matrix, labels, sizes > 1)
    if not len(nodes):
        return found
    degrees, cyclic = np.diff(blocks.indptr), labels[nodes[starts]]
    found.radii[cyclic] = np.minimum.reduceat(degrees, starts)
    bounds = np.zeros(count)
    bounds[cyclic] = np.maximum.reduceat(degrees, starts)
    # Where all degrees are equal, the even vector is exact already.
    unsolved = bounds > found.radii

    for label, (start, stop) in zip(cyclic, pairwise([*starts, len(nodes)]), strict=True):
        if stop - start > _MOST_NODES_FACTORED and unsolved[label] and bounds[label] >= found.radii.max():
            checkpoint()
            if solved := _by_arnoldi(blocks[start:stop, start:stop]):
                found.radii[label], found.vector[nodes[start:stop]] = solved
                unsolved[label] = False
    nodes, blocks, starts = _blocks(matrix, labels, unsolved & (bounds >= found.radii.max()))
    if len(nodes):
        found.radii[labels[nodes[starts]]], found.vector[nodes] = _by_inverse_iteration(blocks, starts)
    return found


def _blocks(matrix: Any, labels: Ints, chosen: Any) -> tuple[Ints, Any, Ints]:
    """Return the chosen components' nodes, the block-diagonal matrix of their arcs, and each block's start."""
    nodes = np.flatnonzero(chosen[labels])
    nodes = nodes[np.argsort(labels[nodes], kind="stable")]
    blocks, owners = matrix[nodes][:, nodes], labels[nodes]
    blocks.data *= np.repeat(owners, np.diff(blocks.indptr)) == owners[blocks.indices]
    blocks.eliminate_zeros()
    return nodes, blocks, np.flatnonzero(np.diff(owners, prepend=-1))


def _by_arnoldi(block: Any) -> tuple[float, Floats] | None:
    """Quick on a network of short distances; gives up on long chains, rings and grids."""
    from scipy.sparse.linalg import ArpackError, eigs

    try:
        values, vectors = eigs(block, k=1, which="LR", v0=np.ones(block.shape[0]), maxiter=_MOST_RESTARTS)
    except ArpackError:
        return None
    radius, vector = float(values[0].real), np.abs(vectors[:, 0])
    if np.abs(block @ vector - radius * vector).max() > 1e-12 * radius:
        return None
    # Arnoldi leaves noise in the smallest entries, which would break their ties.
    for _ in range(20):
        vector = block @ vector / radius
    return radius, vector / vector.sum()


def _by_inverse_iteration(blocks: Any, starts: Ints) -> tuple[Floats, Floats]:
    """Noda's iteration on all blocks at once: each shift stays just above its block's largest eigenvalue."""
    from scipy.sparse.linalg import splu

    sizes = np.diff(starts, append=blocks.shape[0])
    vector = np.repeat(1 / sizes, sizes)
    bounds = np.maximum.reduceat(np.diff(blocks.indptr), starts).astype(np.float64)
    for _ in range(_MOST_INVERSE_STEPS):
        checkpoint()
        shifts = bounds * (1 + 1e-13)
        shifted = (sparse.diags_array(np.repeat(shifts, sizes)) - blocks).tocsc()
        # Without pivoting, the solution of an M-matrix has no cancellation and stays positive.
        solved = splu(shifted, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0).solve(vector)
        bounds = shifts - np.minimum.reduceat(vector / solved, starts)
        growth = np.add.reduceat(solved, starts)
        before, vector = vector, np.maximum(solved / np.repeat(growth, sizes), 1e-280)
        if np.add.reduceat(np.abs(vector - before), starts).max() < 1e-11:
            return np.add.reduceat(blocks @ vector, starts), vector
    raise InputError("The network's largest eigenvalue did not converge. Try pagerank instead.")
