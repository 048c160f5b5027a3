"""How large a graph may be: the limit on arcs, and the memory that a source's rows will need."""

import numpy as np

from graphinf.runtime import InputError
from graphinf.runtime.limits import check_memory

MOST_ARCS = np.iinfo(np.int32).max
"""Kernels count arcs in 32 bits."""

# At the peak of building a graph, as measured.
_BYTES_PER_ROW = 24
_BYTES_PER_WEIGHTED_ROW = 48
_BYTES_PER_NODE = 24


def check_capacity(rows: int, nodes: int, *, weighted: bool, subject: str) -> None:
    """Refuse a source before its rows are fetched. `subject` names them, as in "Its 5 relationships"."""
    check_arc_count(rows, f"{subject} are too many")
    per_row = _BYTES_PER_WEIGHTED_ROW if weighted else _BYTES_PER_ROW
    check_memory(rows * per_row + nodes * _BYTES_PER_NODE, f"{subject} need")


def check_arc_count(count: int, fault: str) -> None:
    if count > MOST_ARCS:
        raise InputError(f"{fault}: a graph holds at most {MOST_ARCS:,} arcs, and an undirected edge is two.")
