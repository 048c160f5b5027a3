"""Adjacency in compressed sparse rows, as kernels take it."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from graphinf.runtime import InputError

_MOST_ARCS = np.iinfo(np.int32).max


class Arcs(NamedTuple):
    """Node u's arcs end at `indices[indptr[u]:indptr[u + 1]]`, ascending. The arrays are read-only."""

    indptr: NDArray[np.int32]
    indices: NDArray[np.int32]
    weights: NDArray[np.float64]

    @classmethod
    def from_matrix(cls, matrix: Any) -> "Arcs":
        """Take over a sparse matrix that has no repeated entries."""
        rows = matrix.tocsr()
        if rows.nnz > _MOST_ARCS:
            raise InputError(f"The network has {rows.nnz:,} arcs; at most {_MOST_ARCS:,} are supported.")
        rows.sort_indices()
        arcs = cls(
            np.ascontiguousarray(rows.indptr, np.int32),
            np.ascontiguousarray(rows.indices, np.int32),
            np.ascontiguousarray(rows.data, np.float64),
        )
        for array in arcs:
            array.flags.writeable = False
        return arcs

    def matrix(self, weighted: bool = True) -> Any:
        """Return a SciPy CSR array over the same memory."""
        size = len(self.indptr) - 1
        values = self.weights if weighted else np.ones(len(self.indices))
        matrix = sparse.csr_array((values, self.indices, self.indptr), shape=(size, size))
        matrix.has_canonical_format = True
        return matrix

    def degrees(self) -> NDArray[np.int64]:
        return np.diff(self.indptr).astype(np.int64)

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
        return tails[listed], self.indices[listed], self.weights[listed]

    def transposed(self) -> "Arcs":
        return Arcs.from_matrix(self.matrix().T)
