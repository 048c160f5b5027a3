"""The largest eigenvalue of the adjacency matrix and its eigenvector, one strong component at a time."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from graphinf.runtime import InputError, checkpoint
from graphinf.runtime.jit import Bools, Floats, Ints

_MOST_NODES_FACTORED = 400
_MOST_RESTARTS = 300
_MOST_INVERSE_STEPS = 500
_ROUNDING = 1e-10
# A shift any nearer the eigenvalue would let rounding choose between the two ends of a dumbbell.
SHIFT_MARGIN = 1 + 1e-8


class Eigenpairs(NamedTuple):
    """Each node's strong component, each component's largest eigenvalue, and its eigenvector, summing to 1.

    A component too sparse to hold the matrix's largest eigenvalue has only a lower bound on its own.
    """

    labels: Ints
    radii: Floats
    vector: Floats

    def dominant(self) -> Bools:
        """Return whether each node's component holds the largest eigenvalue."""
        return np.asarray(self.radii >= self.radii.max(initial=0) * (1 - _ROUNDING))[self.labels]

    def component_sums(self, values: Floats) -> Floats:
        """Return, for each node, the sum of `values` over its component."""
        return np.asarray(np.bincount(self.labels, values)[self.labels], np.float64)


class EigenSolver(NamedTuple):
    """How to solve an eigenproblem whose eigenvalue lies between a block's least and greatest degree."""

    # For one large block. Quick where distances are short; returns None on long chains, rings and grids.
    iterative: Callable[[Any], tuple[float, Floats] | None]
    # For many blocks at once, given the start of each. Quick on just those, and on small ones.
    factoring: Callable[[Any, Ints], tuple[Floats, Floats]]


def leading_eigenpairs(matrix: Any, method: EigenSolver | None = None) -> Eigenpairs:
    """Solve each strong component's block of a matrix of zeros and ones: by default, `block @ x = radius·x`."""
    from scipy.sparse.csgraph import connected_components

    method = method or EigenSolver(_by_arnoldi, _by_inverse_iteration)
    count, labels = connected_components(matrix, connection="strong")
    sizes = np.bincount(labels, minlength=count)
    found = Eigenpairs(labels, np.zeros(count), 1 / sizes[labels])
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
        large = stop - start > _MOST_NODES_FACTORED
        wanted = large and unsolved[label] and bounds[label] >= found.radii.max()
        if wanted and (solved := method.iterative(blocks[start:stop, start:stop])):
            found.radii[label], found.vector[nodes[start:stop]] = solved
            unsolved[label] = False
    nodes, blocks, starts = _blocks(matrix, labels, unsolved & (bounds >= found.radii.max()))
    if len(nodes):
        found.radii[labels[nodes[starts]]], found.vector[nodes] = method.factoring(blocks, starts)
    return found


def positive_eigenpair(matrix: Any, start: Floats) -> tuple[float, Floats] | None:
    """Return the eigenvalue that has a positive eigenvector, and that vector; None if Arnoldi's method fails."""
    from scipy.sparse.linalg import ArpackError, eigs

    checkpoint()
    try:
        values, vectors = eigs(matrix, k=1, which="LR", v0=start, maxiter=_MOST_RESTARTS)
    except ArpackError:
        return None
    radius, vector = float(values[0].real), np.abs(vectors[:, 0])
    return (radius, vector) if np.abs(matrix @ vector - radius * vector).max() < 1e-12 * radius else None


def solve_positive(diagonal: Floats, blocks: Any, given: Floats) -> Floats:
    """Solve (diagonal − blocks)·x = given. Without pivoting, an x that should be positive cannot cancel."""
    from scipy.sparse.linalg import splu

    checkpoint()
    system = (sparse.diags_array(diagonal) - blocks).tocsc()
    return np.asarray(splu(system, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0).solve(given), np.float64)


def _blocks(matrix: Any, labels: Ints, chosen: Any) -> tuple[Ints, Any, Ints]:
    """Return the chosen components' nodes, the block-diagonal matrix of their arcs, and each block's start."""
    nodes = np.flatnonzero(chosen[labels])
    nodes = nodes[np.argsort(labels[nodes], kind="stable")]
    blocks, owners = matrix[nodes][:, nodes], labels[nodes]
    blocks.data *= np.repeat(owners, np.diff(blocks.indptr)) == owners[blocks.indices]
    blocks.eliminate_zeros()
    return nodes, blocks, np.flatnonzero(np.diff(owners, prepend=-1))


def _by_arnoldi(block: Any) -> tuple[float, Floats] | None:
    if not (found := positive_eigenpair(block, np.ones(block.shape[0]))):
        return None
    radius, vector = found
    # Arnoldi leaves noise in the smallest entries, which would break their ties.
    for _ in range(20):
        vector = block @ vector / radius
    return radius, vector / vector.sum()


def _by_inverse_iteration(blocks: Any, starts: Ints) -> tuple[Floats, Floats]:
    """Noda's iteration on all blocks at once: each shift stays just above its block's largest eigenvalue."""
    sizes = np.diff(starts, append=blocks.shape[0])
    vector = np.repeat(1 / sizes, sizes)
    bounds = np.maximum.reduceat(np.diff(blocks.indptr), starts).astype(np.float64)
    for _ in range(_MOST_INVERSE_STEPS):
        shifts = bounds * SHIFT_MARGIN
        solved = solve_positive(np.repeat(shifts, sizes), blocks, vector)
        bounds = shifts - np.minimum.reduceat(vector / solved, starts)
        growth = np.add.reduceat(solved, starts)
        vector = np.maximum(solved / np.repeat(growth, sizes), 1e-280)
        image = blocks @ vector
        radii = np.add.reduceat(image, starts)
        misfit = np.add.reduceat(np.abs(image - np.repeat(radii, sizes) * vector), starts)
        if (misfit < 2e-15 * radii + 1e-15 * radii**2).all():
            return radii, vector
    raise InputError("The network's largest eigenvalue did not converge. Try pagerank instead.")


def unit_length(values: Any) -> Floats:
    """Scale numbers that are not negative to unit L2 norm. Zeros stay zeros."""
    scaled: Floats = values / (values.max(initial=0) or 1)
    return scaled / (float(np.sqrt(np.square(scaled).sum())) or 1)
