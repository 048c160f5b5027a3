"""Adjacency in compressed sparse rows, as kernels take it."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from graphinf.graph.blockwise import blocks, tally
from graphinf.graph.capacity import check_arc_count

# Below this many arcs, making its arrays takes SciPy longer than the work. A trend has thousands of such graphs.
_FEWEST_FOR_SCIPY = 8192


class Arcs(NamedTuple):
    """Node u's arcs end at `indices[indptr[u]:indptr[u + 1]]`, ascending. The arrays are read-only.

    Weights that are all 1 take no memory: each item of the array is the same eight bytes.
    """

    indptr: NDArray[np.int32]
    indices: NDArray[np.int32]
    weights: NDArray[np.float64]

    @classmethod
    def from_matrix(cls, matrix: Any) -> "Arcs":
        """Take over a sparse matrix that has no repeated entries."""
        rows = matrix.tocsr()
        check_arc_count(rows.nnz, f"The network has {rows.nnz:,} arcs")
        rows.sort_indices()
        all_ones = all((rows.data[block] == 1).all() for block in blocks(rows.nnz))
        return cls(
            np.ascontiguousarray(rows.indptr, np.int32),
            np.ascontiguousarray(rows.indices, np.int32),
            np.broadcast_to(1.0, rows.nnz) if all_ones else np.ascontiguousarray(rows.data, np.float64),
        ).sealed()

    @property
    def has_weights(self) -> bool:
        return bool(self.weights.strides[0])

    def matrix(self, weighted: bool = True) -> Any:
        """Return a SciPy CSR array of floats over the same memory. Weights of 1 are made for it."""
        return self._with_values(
            self.weights if weighted and self.has_weights else np.ones(len(self.indices))
        )

    def pattern(self) -> Any:
        """Return a SciPy CSR array of truth values, for work that only moves arcs about."""
        return self._with_values(np.ones(len(self.indices), np.bool_))

    def for_searches(self) -> Any:
        """Return a SciPy CSR array for those of `csgraph`'s searches that want floats, and never read them."""
        return self._with_values(self.weights)

    def reached_from(self, sources: NDArray[Any]) -> NDArray[np.bool_]:
        """Flag the sources, and all nodes to which some path leads from one."""
        from scipy.sparse.csgraph import breadth_first_order

        size = len(self.indptr) - 1
        # One more node, whose arcs lead to the sources, lets one search serve for all.
        heads = np.concatenate([self.indices, np.unique(sources)], dtype=np.int32, casting="unsafe")
        rooted = Arcs(np.append(self.indptr, np.int32(len(heads))), heads, np.broadcast_to(1.0, len(heads)))
        reached = np.zeros(size + 1, np.bool_)
        reached[breadth_first_order(rooted.for_searches(), size, return_predecessors=False)] = True
        return reached[:size]

    def components(self) -> NDArray[np.int32]:
        """Number each node's connected component, direction ignored, in order of their first nodes."""
        from scipy.sparse.csgraph import connected_components

        labels: NDArray[np.int32] = connected_components(self.for_searches(), directed=False)[1]
        return labels

    def within(self, labels: NDArray[Any]) -> "Arcs":
        """Keep the arcs whose ends have the same label."""
        matrix = self.lean_matrix().copy()
        matrix.data[labels[self.tails()] != labels[self.indices]] = 0
        matrix.eliminate_zeros()
        return Arcs.from_matrix(matrix)

    def lean_matrix(self) -> Any:
        """Return the smallest array from which `from_matrix` gets the weights back."""
        return self.matrix() if self.has_weights else self.pattern()

    def _with_values(self, values: NDArray[Any]) -> Any:
        size = len(self.indptr) - 1
        matrix = sparse.csr_array((values, self.indices, self.indptr), shape=(size, size))
        matrix.has_canonical_format = True
        return matrix

    def degrees(self) -> NDArray[np.int64]:
        return np.subtract(self.indptr[1:], self.indptr[:-1], dtype=np.int64)

    def in_degrees(self) -> NDArray[np.int64]:
        """Count the arcs that end at each node, without turning them."""
        return tally(self.indices, len(self.indptr) - 1)

    def has_edge(self) -> NDArray[np.bool_]:
        """Say of each node whether an arc starts or ends at it."""
        found = self.degrees() > 0
        found[self.indices] = True
        return found

    def in_blocks(self) -> Iterator[tuple[slice, "Arcs"]]:
        """Yield runs of nodes that have few arcs together, each with its rows. Heads keep their numbers."""
        starts = np.array([block.start for block in blocks(len(self.indices))], np.int32)
        for first, stop in pairwise(
            np.unique([0, *np.searchsorted(self.indptr, starts), len(self.indptr) - 1])
        ):
            indptr = self.indptr[first : stop + 1]
            arcs = slice(indptr[0], indptr[-1])
            yield slice(first, stop), Arcs(indptr - indptr[0], self.indices[arcs], self.weights[arcs])

    def sums_of(self, values: NDArray[Any]) -> NDArray[Any]:
        """Add up each node's heads' values, as `matrix(weighted=False) @ values` would without making the ones."""
        values = values.astype(np.result_type(values, np.int64), copy=False)
        if len(self.indices) < _FEWEST_FOR_SCIPY and values.dtype == np.float64:
            return np.bincount(self.tails(), values.take(self.indices), len(values)).astype(np.float64)
        sums = np.empty(len(values), values.dtype)
        for nodes, (indptr, heads, _) in self.in_blocks():
            rows = (np.ones(len(heads), values.dtype), heads, indptr)
            sums[nodes] = sparse.csr_array(rows, shape=(len(indptr) - 1, len(values))) @ values
        return sums

    def tails(self) -> NDArray[np.int32]:
        """Return the node at which each arc starts."""
        return np.repeat(np.arange(len(self.indptr) - 1, dtype=np.int32), np.diff(self.indptr))

    def heads_of(self, node: int) -> NDArray[np.int32]:
        return self.indices[self.indptr[node] : self.indptr[node + 1]]

    def weights_of(self, node: int) -> NDArray[np.float64]:
        return self.weights[self.indptr[node] : self.indptr[node + 1]]

    def edge_list(self, directed: bool) -> tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.float64]]:
        """Return the tails, heads and weights. An undirected edge is there once, from its lower end."""
        tails = self.tails()
        listed = slice(None) if directed else tails < self.indices
        tails = tails[listed]
        weights = self.weights[listed] if self.has_weights else self.weights[: len(tails)]
        return tails, self.indices[listed], weights

    def unweighted(self) -> "Arcs":
        return self._replace(weights=np.broadcast_to(1.0, len(self.indices)))

    def transposed(self) -> "Arcs":
        if len(self.indices) >= _FEWEST_FOR_SCIPY:
            return Arcs.from_matrix(self.lean_matrix().T)
        keys = self.indices.astype(np.int64) << 32 | np.arange(len(self.indices))
        keys.sort()
        keys &= 2**32 - 1
        indptr = np.zeros_like(self.indptr)
        np.cumsum(np.bincount(self.indices, minlength=len(indptr) - 1), out=indptr[1:])
        return Arcs(
            indptr, self.tails()[keys], self.weights[keys] if self.has_weights else self.weights
        ).sealed()

    def sealed(self) -> "Arcs":
        for array in self:
            array.flags.writeable = False
        return self
