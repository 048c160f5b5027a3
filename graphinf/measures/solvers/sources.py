"""For work that starts from every node: a sample of sources, chunks of them, and a word when it is slow."""

from typing import Annotated, Any, TypeAlias

import numpy as np
import pandas as pd
from pydantic import Field

from graphinf.graph.arcs import Arcs
from graphinf.graph.core import Graph
from graphinf.graph.id_keys import id_keys
from graphinf.runtime import note, plural
from graphinf.runtime.jit import Floats, Ints
from graphinf.runtime.rng import stream_key

Samples: TypeAlias = Annotated[int, Field(ge=1)] | None

_STEPS_PER_CHUNK = 10_000_000
# The arcs to read, over all sources, from which a measure counts as slow: searched singly, and 64 at a time.
_SLOW_SINGLY = 5e9
SLOW_IN_BATCHES = 5e10


def sample(ids: "pd.Index[Any]", samples: int | None, random_seed: int) -> Ints:
    """Return `samples` different positions among the ids, ascending; all of them if there are no more.

    They are those whose ids draw the lowest numbers, so one more node displaces at most one of them.
    """
    if samples is None or samples >= len(ids):
        return np.arange(len(ids), dtype=np.int32)
    keys = id_keys(ids, stream_key(random_seed, "sources"))
    return np.sort(np.argpartition(keys, samples)[:samples]).astype(np.int32)


def note_if_slow(graph: Graph, name: str, samples: int | None, *, singly: bool = False) -> None:
    """Say, before a search from every node of a large graph, that a sample is quicker."""
    limit = _SLOW_SINGLY if singly else SLOW_IN_BATCHES
    if samples is None and search_costs(graph.out_arcs, np.arange(graph.node_count)).sum() > limit:
        note(
            f"Exact {name} searches from each of {plural(graph.node_count, 'node')}, which is slow. "
            f"For a quick estimate, say {name}:samples=1000."
        )


def chunks_by_cost(costs: Floats) -> list[tuple[int, int]]:
    """Cut items into (start, stop) pairs of bounded work, given the steps that each item takes."""
    earlier = np.cumsum(costs) - costs
    starts = np.flatnonzero(np.diff(earlier // _STEPS_PER_CHUNK, prepend=-1)).tolist()
    return list(zip(starts, [*starts[1:], len(costs)], strict=False))


def search_costs(arcs: Arcs, sources: Ints, radius: int | None = None) -> Floats:
    """Return a bound on the arcs that a search from each source reads."""
    degrees = arcs.degrees().astype(np.float64)
    pointed_at = arcs.in_degrees() > 0
    onward = degrees[pointed_at].sum() + pointed_at.sum()
    if radius is None or radius > 4:
        return np.asarray(1 + degrees[sources] + onward)
    walks = degrees
    for _ in range(radius - 1):
        walks = degrees + np.minimum(arcs.sums_of(walks), onward)
    return 1 + walks[sources]


def busiest_neighbors(arcs: Arcs) -> Ints:
    """Return, for each node, the end of its arcs that has most arcs itself; -1 if it has none."""
    degrees = arcs.degrees()
    size, busiest = len(degrees), np.full(len(degrees), -1, np.int32)
    keys = degrees * size + np.arange(size)
    for nodes, (indptr, heads, _) in arcs.in_blocks():
        has_arcs = degrees[nodes] > 0
        busiest[nodes][has_arcs] = np.maximum.reduceat(keys[heads], indptr[:-1][has_arcs]) % size
    return busiest
