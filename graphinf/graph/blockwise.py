"""Work on a value for each arc, a block at a time.

NumPy widens a whole array of 32-bit positions before it indexes or counts with them, which takes more memory than
the graph.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

BLOCK_ROWS = 1 << 17


def blocks(length: int) -> Iterator[slice]:
    return (slice(start, min(start + BLOCK_ROWS, length)) for start in range(0, length, BLOCK_ROWS))


def as_positions(values: NDArray[Any], find: Callable[[NDArray[Any]], NDArray[Any]]) -> NDArray[np.int32]:
    """Return `find(values)` in 32 bits."""
    positions = np.empty(len(values), np.int32)
    for block in blocks(len(values)):
        positions[block] = find(values[block])
    return positions


def tally(positions: NDArray[Any], size: int, weights: NDArray[np.float64] | None = None) -> NDArray[Any]:
    """Return what `np.bincount` would, to the last bit."""
    totals = np.zeros(size, np.int64 if weights is None else np.float64)
    with np.errstate(over="ignore"):
        for block in blocks(len(positions)):
            np.add.at(totals, positions[block].astype(np.intp), 1 if weights is None else weights[block])
    return totals


def mark(flags: NDArray[np.bool_], positions: NDArray[Any], lowest: int = 0) -> None:
    """Set the flags at these positions, which count from `lowest`."""
    for block in blocks(len(positions)):
        flags[np.subtract(positions[block], lowest, dtype=np.int64)] = True


def keep_in_place(values: NDArray[Any], keep: NDArray[np.bool_]) -> NDArray[Any]:
    """Move the values that are kept to the front, and return that part."""
    count = 0
    for block in blocks(len(values)):
        kept = values[block][keep[block]]
        values[count : count + len(kept)] = kept
        count += len(kept)
    return values[:count]


def firsts_of_runs(ascending: NDArray[Any]) -> NDArray[np.bool_]:
    is_first = np.ones(len(ascending), np.bool_)
    np.not_equal(ascending[1:], ascending[:-1], out=is_first[1:])
    return is_first
