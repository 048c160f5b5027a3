"""From numbered rows to the arcs of a simple graph: loops, repeats and mirrors."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from graphinf.graph.arcs import Arcs
from graphinf.graph.blockwise import as_positions, blocks, firsts_of_runs, keep_in_place, tally
from graphinf.graph.capacity import check_arc_count
from graphinf.graph.rules import Repeats
from graphinf.runtime import InputError, plural
from graphinf.runtime.limits import check_memory

# For each row, beyond what the rows themselves take.
_BYTES_TO_MERGE = 8
_BYTES_TO_MERGE_WEIGHTED = 20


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
    faded: bool = False
    """Whether weights were faded by a half-life."""
    lost_times: bool = False
    """Whether the rows had times, which the graph does not hold."""

    def phrases(self) -> list[str]:
        fate = "kept the lesser of" if self.rule == "min" else "added"
        said = [
            (self.loops, f"dropped {plural(self.loops, 'self loop')}"),
            (self.zero_weights, f"dropped {plural(self.zero_weights, 'edge')} of weight 0"),
            (self.repeats, f"merged {plural(self.repeats, 'repeated edge')}"),
            (self.unequal_mirrors, f"{fate} the two weights of {plural(self.unequal_mirrors, 'pair')}"),
        ]
        return [phrase for count, phrase in said if count]


class PackedRows:
    """Each row's two ends as one integer. Sorting those is several times as fast as scattering them into rows."""

    def __init__(
        self,
        size: int,
        tails: NDArray[np.int32],
        heads: NDArray[np.int32],
        weights: NDArray[np.float64] | None,
    ) -> None:
        check_memory(
            len(tails) * (_BYTES_TO_MERGE if weights is None else _BYTES_TO_MERGE_WEIGHTED),
            f"Merging its {len(tails):,} edges needs",
        )
        self.loops = 0
        self.kept = 0
        self.given = len(tails)
        self.weighted = weights is not None
        self._size = size
        self._bits = max(size - 1, 1).bit_length()
        self._weights = weights
        self._keys = np.empty(len(tails), np.uint64)
        # A row that is dropped becomes a loop at the last node, and so sorts behind all others.
        dropped = (size - 1) << self._bits | (size - 1)
        for block in blocks(len(tails)):
            keep = tails[block] != heads[block]
            self.loops += len(keep) - int(np.count_nonzero(keep))
            if weights is not None:
                keep &= weights[block] > 0
            self.kept += int(np.count_nonzero(keep))
            self._keys[block] = np.where(
                keep, tails[block].astype(np.int64) << self._bits | heads[block], dropped
            )

    def take_matrix(self, rule: Repeats) -> Any:
        """Return the CSR array with repeats merged, of truth values if nothing is weighed. This uses up the rows."""
        keys = self._keys
        del self._keys
        if self._weights is None:
            keys.sort()
            weights = None
        else:
            weights = _sort_together(keys, self._weights, 2 * self._bits)[: self.kept]
        is_first = firsts_of_runs(keys[: self.kept])
        keys = keep_in_place(keys[: self.kept], is_first)
        check_arc_count(len(keys), f"The network has {len(keys):,} arcs")
        starts = np.arange(self._size + 1, dtype=np.uint64) << self._bits
        indptr = np.searchsorted(keys, starts).astype(np.int32)
        indices = as_positions(keys, lambda some: some & ((1 << self._bits) - 1))
        del keys
        if weights is None and rule != "sum":
            values: NDArray[Any] = np.ones(len(indices), np.bool_)
        elif weights is not None and rule == "min":
            values = np.minimum.reduceat(weights, np.flatnonzero(is_first))
        else:
            values = _sum_runs(is_first, weights)
        matrix = sparse.csr_array((values, indices, indptr), (self._size, self._size))
        matrix.has_canonical_format = True
        return matrix


def merge_edges(
    rows: PackedRows, *, directed: bool | None, rule: Repeats
) -> tuple[Arcs, bool, Simplification]:
    """Return the simple graph's arcs, whether it is directed, and what was tidied away."""
    least = rule == "min"
    matrix = rows.take_matrix(rule)
    distinct = matrix.nnz
    repeats = rows.kept - distinct

    symmetric = not directed and _is_symmetric(matrix)
    mirrored = directed is None and symmetric and matrix.nnz > 0
    unequal = 0
    if directed is None:
        directed = not mirrored
    elif not directed and not symmetric:
        matrix, unequal = _merge_mirrors(matrix, least)
        repeats += distinct - matrix.nnz // 2 - unequal
    if matrix.data.max(initial=0) == np.inf:
        raise InputError("The weights of a repeated edge add up to infinity. Scale the weights down.")
    added = rows.kept - distinct + unequal if rows.weighted and not least else 0
    zero_weights = rows.given - rows.kept - rows.loops
    simplification = Simplification(rows.loops, repeats, zero_weights, mirrored, unequal, rule, added)
    return Arcs.from_matrix(matrix), directed, simplification


def _sort_together(
    keys: NDArray[np.uint64], weights: NDArray[np.float64], key_bits: int
) -> NDArray[np.float64]:
    """Sort the keys in place, and return the weights in their new order."""
    spare = 64 - key_bits
    if len(keys) > 1 << spare:
        weights = weights.take(np.argsort(keys))
        keys.sort()
        return weights
    # With each key's row in its spare bits, a plain sort does the work of a slower argsort.
    keys <<= spare
    keys |= np.arange(len(keys), dtype=np.uint64)
    keys.sort()
    weights = weights.take((keys & ((1 << spare) - 1)).view(np.int64))
    keys >>= spare
    return weights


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
    if matrix.nnz % 2 or not np.array_equal(tally(matrix.indices, matrix.shape[0]), np.diff(matrix.indptr)):
        return False
    mirror = matrix.T.tocsr()
    return np.array_equal(matrix.indices, mirror.indices) and np.array_equal(matrix.data, mirror.data)


def _merge_mirrors(matrix: Any, least: bool) -> tuple[Any, int]:
    """Join each arc with its mirror: equal weights are one edge, and different ones add up or keep the `least`."""
    mirror = matrix.T.tocsr()
    if matrix.dtype == np.bool_:
        return matrix + mirror, 0
    larger, smaller = matrix.maximum(mirror), matrix.minimum(mirror)
    if smaller.nnz == 0:
        return larger, 0
    extra = smaller.multiply(larger != smaller).tocsr()
    extra.eliminate_zeros()
    if least:
        larger = larger - larger.multiply(extra != 0)
    return larger + extra, extra.nnz // 2
