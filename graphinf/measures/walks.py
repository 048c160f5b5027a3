"""Sums over walks: the linear system behind PageRank, ArticleRank, LeaderRank and Katz."""

import math

import numpy as np

from graphinf.compiled import Floats, Ints, kernel
from graphinf.errors import InputError
from graphinf.graph import Graph
from graphinf.parallel import checkpoint

# Far tighter than any measure promises, so that nodes in like positions tie.
_TOLERANCE = 2e-14
_MOST_SWEEPS = 200_000


def walk_sums(graph: Graph, factors: Floats, radius: float, name: str) -> Floats:
    """Solve x(v) = 1 + Σ factor(u→v)·x(u), given a factor for each of `graph.in_arcs`.

    `radius` is a bound, below 1, on the system's spectral radius.
    """
    indptr, tails, _ = graph.in_arcs
    sums = np.ones(graph.node_count)
    order, acyclic = _acyclic_first(*graph.out_arcs[:2], indptr)
    _sweep(indptr, tails, factors, order[:acyclic], 1.0, sums)
    # Over-relaxation is sure to converge only where the system is similar to a symmetric one.
    stride = 1.0 if graph.directed else 2 / (1 + math.sqrt(1 - radius**2))
    for _ in range(_MOST_SWEEPS):
        checkpoint()
        if _sweep(indptr, tails, factors, order[acyclic:], stride, sums) <= _TOLERANCE:
            return sums
    raise InputError(f"{name} did not converge in {_MOST_SWEEPS:,} sweeps.")


@kernel
def _acyclic_first(out_ptr: Ints, heads: Ints, in_ptr: Ints) -> tuple[Ints, int]:
    waiting = np.diff(in_ptr)
    order = np.empty(len(waiting), np.int32)
    count = done = 0
    for node in np.flatnonzero(waiting == 0):
        order[count] = node
        count += 1
    while done < count:
        for head in heads[out_ptr[order[done]] : out_ptr[order[done] + 1]]:
            waiting[head] -= 1
            if waiting[head] == 0:
                order[count] = head
                count += 1
        done += 1
    order[count:] = np.flatnonzero(waiting)
    return order, count


@kernel
def _sweep(indptr: Ints, tails: Ints, factors: Floats, nodes: Ints, stride: float, sums: Floats) -> float:
    change = 0.0
    for node in nodes:
        total = 1.0
        for arc in range(indptr[node], indptr[node + 1]):
            total += factors[arc] * sums[tails[arc]]
        change = max(change, abs(total - sums[node]) / abs(total))
        sums[node] += stride * (total - sums[node])
    return change
