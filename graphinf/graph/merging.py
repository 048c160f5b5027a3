"""From numbered rows to the arcs of a simple graph: loops, repeats and mirrors."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from graphinf.graph.arcs import Arcs
from graphinf.graph.rules import Repeats
from graphinf.runtime import InputError, plural


@dataclass(frozen=True)
class Simplification:
    """What was merged or dropped on the way to a simple graph."""

    loops: int = 0
    repeats: int = 0
    zero_weights: int = 0
    mirrored: bool = False
    unequal_mirrors: int = 0
    rule: Repeats = "collapse"
    added_weights: int = 0
    """How many given weights were added to another's."""

    def phrases(self) -> list[str]:
        fate = "kept the lesser of" if self.rule == "min" else "added"
        said = [
            (self.loops, f"dropped {plural(self.loops, 'self loop')}"),
            (self.zero_weights, f"dropped {plural(self.zero_weights, 'edge')} of weight 0"),
            (self.repeats, f"merged {plural(self.repeats, 'repeated edge')}"),
            (self.unequal_mirrors, f"{fate} the two weights of {plural(self.unequal_mirrors, 'pair')}"),
        ]
        return [phrase for count, phrase in said if count]


def merge_edges(
    size: int,
    tails: NDArray[np.int32],
    heads: NDArray[np.int32],
    weights: NDArray[np.float64] | None,
    *,
    directed: bool | None,
    rule: Repeats,
) -> tuple[Arcs, bool, Simplification]:
    """Return the simple graph's arcs, whether it is directed, and what was tidied away."""
    keep = tails != heads
    loops = len(keep) - int(np.count_nonzero(keep))
    if weights is not None:
        keep &= weights > 0
    rows = int(np.count_nonzero(keep))
    if rows < len(keep):
        tails, heads, weights = tails[keep], heads[keep], None if weights is None else weights[keep]

    least = rule == "min"
    matrix = _merge_repeats(size, tails, heads, weights, least)
    distinct = matrix.nnz
    repeats = rows - distinct
    if weights is None and rule != "sum":
        matrix.data[:] = 1

    symmetric = not directed and _is_symmetric(matrix)
    mirrored = directed is None and symmetric and matrix.nnz > 0
    unequal = 0
    if directed is None:
        directed = not mirrored
    elif not directed and not symmetric:
        matrix, unequal = _merge_mirrors(matrix, least)
        repeats += distinct - matrix.nnz // 2 - unequal
    if not np.isfinite(matrix.data).all():
        raise InputError("The weights of a repeated edge add up to infinity. Scale the weights down.")
    added = 0 if weights is None or least else rows - distinct + unequal
    simplification = Simplification(loops, repeats, len(keep) - rows - loops, mirrored, unequal, rule, added)
    return Arcs.from_matrix(matrix), directed, simplification


def _merge_repeats(
    size: int,
    tails: NDArray[np.int32],
    heads: NDArray[np.int32],
    weights: NDArray[np.float64] | None,
    least: bool,
) -> Any:
    """Return the CSR array in which repeats add up, or keep their `least` weight.

    Sorting each arc as one integer is several times as fast as SciPy's scattering them into rows.
    """
    bits = max(size - 1, 1).bit_length()
    keys = tails.astype(np.uint64)
    keys <<= bits
    keys |= heads.astype(np.uint32)
    if weights is None:
        keys.sort()
    else:
        keys, weights = _sorted_together(keys, weights, 2 * bits)
    is_first = np.ones(len(keys), np.bool_)
    np.not_equal(keys[1:], keys[:-1], out=is_first[1:])
    if least and weights is not None:
        values = np.minimum.reduceat(weights, np.flatnonzero(is_first))
    else:
        values = _sum_runs(is_first, weights)
    keys = keys[is_first]
    indptr = np.searchsorted(keys, np.arange(size + 1, dtype=np.uint64) << bits)
    keys &= (1 << bits) - 1
    index_type = np.int32 if len(keys) < 1 << 31 else np.int64
    matrix = sparse.csr_array((values, keys.astype(index_type), indptr.astype(index_type)), (size, size))
    matrix.has_canonical_format = True
    return matrix


def _sorted_together(
    keys: NDArray[np.uint64], weights: NDArray[np.float64], key_bits: int
) -> tuple[NDArray[np.uint64], NDArray[np.float64]]:
    spare = 64 - key_bits
    if len(keys) > 1 << spare:
        order = np.argsort(keys)
        return keys[order], weights[order]
    # With each key's row in its spare bits, a plain sort does the work of a slower argsort.
    keys <<= spare
    keys |= np.arange(len(keys), dtype=np.uint64)
    keys.sort()
    weights = weights.take((keys & ((1 << spare) - 1)).view(np.int64))
    keys >>= spare
    return keys, weights


def _sum_runs(is_first: NDArray[np.bool_], weights: NDArray[np.float64] | None) -> NDArray[np.float64]:
    """Add up the weights of each run of equal arcs; with no weights, count its rows."""
    sums = np.ones(np.count_nonzero(is_first)) if weights is None else weights[is_first]
    repeats = np.flatnonzero(~is_first)
    runs = repeats - np.arange(1, len(repeats) + 1)
    if weights is None:
        np.add.at(sums, runs, 1)
        return sums
    # Three fractions can add up differently in another order, and row order must not change a result.
    repeated = np.unique(runs)
    runs, terms = np.r_[repeated, runs], np.r_[sums[repeated], weights[repeats]]
    order = np.argsort(terms)
    sums[repeated] = 0
    with np.errstate(over="ignore"):
        np.add.at(sums, runs[order], terms[order])
    return sums


def _is_symmetric(matrix: Any) -> bool:
    if matrix.nnz % 2:
        return False
    in_degrees = np.bincount(matrix.indices, minlength=matrix.shape[0])
    return np.array_equal(in_degrees, np.diff(matrix.indptr)) and (matrix != matrix.T).nnz == 0


def _merge_mirrors(matrix: Any, least: bool) -> tuple[Any, int]:
    """Join each arc with its mirror: equal weights are one edge, and different ones add up or keep the `least`."""
    mirror = matrix.T.tocsr()
    larger, smaller = matrix.maximum(mirror), matrix.minimum(mirror)
    if smaller.nnz == 0:
        return larger, 0
    extra = smaller.multiply(larger != smaller).tocsr()
    extra.eliminate_zeros()
    if least:
        larger = larger - larger.multiply(extra != 0)
    return larger + extra, extra.nnz // 2
