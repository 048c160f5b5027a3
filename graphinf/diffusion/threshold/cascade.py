"""One threshold cascade: the round in which each node turns active, and the steps that other kernels share.

Algorithm: the linear threshold model with fixed thresholds, pushing each active node's weight along its arcs.
Invariant: `deficit` holds the units that each node still lacks, and `active` the nodes that turned, in order.
Weights are whole units, so a cascade can be undone exactly and no sum depends on its order.
Cost: one visit to each arc out of an active node.
"""

from typing import Annotated, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, Field

from graphinf.graph.blockwise import tally
from graphinf.graph.core import Graph
from graphinf.graph.given_tables import as_series
from graphinf.graph.table_types import PerNode
from graphinf.runtime import spans
from graphinf.runtime.jit import Floats, Ints, interpretable, kernel, subkernel

# Fractional weights are counted in these parts of a node's incoming weight.
_WHOLE = 2.0**52
# Sums this close are equal: 0.1 + 0.2 is half of 0.6, not more.
TOLERANCE = 1e-9
_NEVER = 2**58
_SEEDED = 2**60
_NO_LIMIT = 2**31 - 1
_CHUNKS = 32


ThresholdRule: TypeAlias = Annotated[
    Annotated[float, Field(ge=0, le=1)] | str | pd.Series | PerNode | None, BeforeValidator(as_series)
]


class ThresholdSystem(NamedTuple):
    """Arcs in the direction of influence, their units, each node's threshold, and the nodes that need nothing."""

    indptr: Ints
    indices: Ints
    units: Ints
    thresholds: Ints
    spontaneous: Ints

    def without(self, immune: Ints) -> "ThresholdSystem":
        thresholds = self.thresholds.copy()
        thresholds[immune] = _NEVER
        return self._replace(
            thresholds=thresholds, spontaneous=self.spontaneous[~np.isin(self.spontaneous, immune)]
        )


def threshold_system(graph: Graph, rule: ThresholdRule) -> ThresholdSystem:
    """Put a threshold rule in whole units: None is a strict majority, a number a share, else an attribute."""
    indptr, indices, weights = arcs = graph.downstream
    incoming: Floats = tally(indices, graph.node_count, weights)
    if rule is None:
        wanted = incoming / 2
    elif not isinstance(rule, float | int):
        wanted = graph.numbers(rule, "threshold")
    else:
        wanted = np.where(incoming > 0, rule * incoming, np.inf)

    if incoming.max(initial=0) < _WHOLE and (not arcs.has_weights or (weights == np.floor(weights)).all()):
        units = weights.astype(np.int64) if arcs.has_weights else np.broadcast_to(np.int64(1), len(indices))
        # The factor forgives the rounding of a product such as 0.07 × 100.
        thresholds = np.floor(wanted) + 1 if rule is None else np.ceil(wanted * (1 - 4e-16))
    else:
        total = np.where(incoming > 0, incoming, 1)
        units = np.rint(weights / total[indices] * _WHOLE).astype(np.int64)
        slack = 1 + TOLERANCE if rule is None else 1 - TOLERANCE
        thresholds = np.ceil(np.minimum(wanted / total, 2) * _WHOLE * slack)
    units.flags.writeable = False
    spontaneous = np.flatnonzero((wanted == 0) & (rule is not None)).astype(np.int32)
    return ThresholdSystem(indptr, indices, units, thresholds.clip(1, _NEVER).astype(np.int64), spontaneous)


@subkernel
def activate(node: int, deficit: Ints, active: Ints, count: int) -> int:
    """Make a node active whatever it lacks, and return the new number of active nodes."""
    if deficit[node] > 0:
        deficit[node] -= _SEEDED
        active[count] = node
        count += 1
    return count


@subkernel
def push(system: ThresholdSystem, node: int, deficit: Ints, active: Ints, count: int) -> int:
    """Hand on one active node's weight, and return the new number of active nodes."""
    indptr, indices, units, _, _ = system
    for arc in range(np.uint32(indptr[node]), np.uint32(indptr[node + 1])):
        head = np.uint32(indices[arc])
        before = deficit[head]
        after = before - units[arc]
        deficit[head] = after
        if (before > 0) & (after <= 0):
            active[np.uint32(count)] = head
            count += 1
    return count


@subkernel
def undo(system: ThresholdSystem, deficit: Ints, active: Ints, start: int, stop: int) -> None:
    """Take back `active[start:stop]`, all of which were pushed."""
    indptr, indices, units, _, _ = system
    for position in range(start, stop):
        node = np.uint32(active[position])
        if deficit[node] < -_SEEDED // 2:
            deficit[node] += _SEEDED
        for arc in range(np.uint32(indptr[node]), np.uint32(indptr[node + 1])):
            deficit[np.uint32(indices[arc])] += units[arc]


@subkernel
def propagate(system: ThresholdSystem, deficit: Ints, active: Ints, pushed: int, count: int) -> int:
    """Push `active[pushed:]` until nobody else turns."""
    while pushed < count:
        count = push(system, active[pushed], deficit, active, count)
        pushed += 1
    return count


def cascade(system: ThresholdSystem, seeds: Ints, steps: int | None) -> tuple[Ints, Ints]:
    """Return the round in which each node turned, and the influencer that tipped it; -1 for none."""
    return _trace(system, np.array(seeds, np.int32), round_limit(steps))


@interpretable
@kernel
def _trace(system: ThresholdSystem, seeds: Ints, steps: int) -> tuple[Ints, Ints]:
    thresholds = system.thresholds
    deficit, active = thresholds.copy(), np.empty(len(thresholds) + 1, np.int32)
    rounds, causes = np.full(len(thresholds), -1, np.int32), np.full(len(thresholds), -1, np.int32)
    pushed = count = 0
    for seed in np.sort(seeds):
        count = activate(seed, deficit, active, count)
        rounds[seed] = 0
    for turn in range(1, steps + 1):
        frontier_end = count
        if turn == 1:
            for node in system.spontaneous:
                count = activate(node, deficit, active, count)
        for node in active[pushed:frontier_end]:
            before = count
            count = push(system, node, deficit, active, count)
            for turned in active[before:count]:
                causes[turned] = node
        if count == frontier_end:
            break
        for turned in active[frontier_end:count]:
            rounds[turned] = turn
        pushed = frontier_end
    return rounds, causes


def node_chunks(node_count: int) -> list[tuple[int, int]]:
    """A chunk copies every node's threshold, so their number must not grow with the graph."""
    return spans(node_count, max(256, -(-node_count // _CHUNKS)))


def round_limit(steps: int | None) -> int:
    return _NO_LIMIT if steps is None else min(steps, _NO_LIMIT)
