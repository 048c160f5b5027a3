"""Every node's total spread as the only seed, for each group of runs: by percolation, or by simulating each."""

import math
import time
from collections.abc import Callable
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from graphinf.diffusion.stochastic.contagion import Contagion, Transmission
from graphinf.diffusion.stochastic.outbreaks import check_length, single_seed_totals
from graphinf.diffusion.stochastic.percolation import component_totals, reach_totals, subtree_totals
from graphinf.graph.core import Graph
from graphinf.runtime import map_chunks, option, plural, spans, warn
from graphinf.runtime.jit import Ints
from graphinf.runtime.rng import geometric_table

_LABEL = "Simulating from every node"
_VISITS_PER_CHUNK = 4_000_000
_FEWEST_CHUNKS = 8
_PILOT_SOURCES = 1024
_PILOT_SECONDS = 0.05
_CHUNK_SECONDS = 0.1
_SLOW_SECONDS = 20


class _Route(NamedTuple):
    """A percolation kernel, its arguments before the key, and where it puts each node."""

    kernel: Callable[..., Ints]
    arguments: tuple[Any, ...]
    visits_per_run: float
    places: Ints | slice = slice(None)


def percolate_from_each(
    graph: Graph, contagion: Contagion, key: np.uint64, groups: list[tuple[int, int]]
) -> Ints:
    route = _route(graph, contagion)
    size = min(int(_VISITS_PER_CHUNK / (1 + route.visits_per_run)), -(-groups[-1][1] // _FEWEST_CHUNKS))
    rows, chunks = _chunks_of_runs(groups, size)
    totals = np.zeros((len(groups), graph.node_count), np.int64)
    parts = map_chunks(route.kernel, (*route.arguments, key), chunks, _LABEL)
    for others, row in zip(parts, rows, strict=True):
        totals[row] += others
    with_seed: Ints = totals[:, route.places] + np.diff(groups)
    return with_seed


def _chunks_of_runs(groups: list[tuple[int, int]], size: int) -> tuple[list[int], list[tuple[int, int]]]:
    """Cut each group of runs into chunks; return each chunk's group, and the chunks."""
    cut = [
        [(first + start, first + stop) for start, stop in spans(end - first, size)] for first, end in groups
    ]
    return [row for row, chunks in enumerate(cut) for _ in chunks], list(chain(*cut))


def _route(graph: Graph, contagion: Contagion) -> _Route:
    arcs = graph.downstream
    if contagion.rule == Transmission.CHOSEN_BY_HEAD:
        shares = contagion.high[np.argsort(arcs.indices, kind="stable")]
        return _Route(subtree_totals, (*graph.upstream[:2], shares), graph.node_count)
    if contagion.rule != Transmission.EVERY_NEIGHBOR or not contagion.duration:
        return _directed_route(graph, contagion, graph.node_count + len(arcs.indices))
    hazard = contagion.hazard * contagion.duration
    table, live = geometric_table(hazard), -math.expm1(-hazard) * graph.edge_count
    if graph.directed:
        return _directed_route(graph, contagion._replace(hazard=hazard, table=table, duration=1), live)
    ends = _pairs(*arcs.edge_list(directed=False)[:2])
    return _Route(component_totals, (graph.node_count, ends, hazard, table), live)


def _directed_route(graph: Graph, contagion: Contagion, visits_per_run: float) -> _Route:
    """Renumber the nodes, likeliest members of a giant outbreak first."""
    arcs, size = graph.downstream, graph.node_count
    degrees = arcs.degrees()
    # Ties are scrambled, since taking a long chain from its start would search it once for each node.
    scrambled = np.arange(size, dtype=np.uint32) * np.uint32(0x9E3779B1)
    order = np.lexsort((scrambled, -degrees * np.bincount(arcs.indices, minlength=size)))
    places = np.empty(size, np.uint32)
    places[order] = np.arange(size)
    indptr = np.r_[0, np.cumsum(degrees[order])]
    moved = np.repeat(arcs.indptr[order] - indptr[:-1], degrees[order]) + np.arange(indptr[-1])
    ends = _pairs(np.repeat(places[order], degrees[order]), places[arcs.indices[moved]])
    if contagion.rule == Transmission.BY_ARC:
        contagion = contagion._replace(high=contagion.high[moved])
    renumbered = contagion._replace(indptr=indptr, indices=arcs.indices[:0])
    return _Route(reach_totals, (ends, renumbered), visits_per_run, places)


def _pairs(tails: Ints, heads: Ints) -> Ints:
    ends = np.empty((len(tails), 2), np.uint32)
    ends[:, 0], ends[:, 1] = tails, heads
    return ends


def simulate_from_each(
    graph: Graph, contagion: Contagion, key: np.uint64, groups: list[tuple[int, int]]
) -> Ints:
    check_length(contagion)
    size, runs = graph.node_count, groups[-1][1]
    shared = (contagion, key)
    seconds = _seconds_per_outbreak(shared, size)
    if seconds * size * runs > _SLOW_SECONDS:
        warn(
            f"With steps or contact=susceptible, each node is simulated on its own: about "
            f"{_format_duration(seconds * size * runs)} of processor time. "
            f"Fewer runs, or {option('scheduler')}, would shorten it."
        )
    # The totals are whole numbers, so chunks that depend on a clock do not change them.
    outbreaks = max(1, int(_CHUNK_SECONDS / seconds))
    rows, run_chunks = _chunks_of_runs(groups, max(1, outbreaks // size))
    # Striding spreads the hubs, whose ids are often close, over the chunks.
    stride = -(-size // outbreaks)
    sources = [np.arange(first, size, stride, dtype=np.int32) for first in range(stride)]
    chunks = [(some, *run_chunk) for run_chunk in run_chunks for some in sources]
    totals = np.zeros((len(groups), size), np.int64)
    for number, sums in enumerate(map_chunks(single_seed_totals, shared, chunks, _LABEL)):
        totals[rows[number // stride], number % stride :: stride] += sums
    return totals


def _seconds_per_outbreak(shared: tuple[Contagion, np.uint64], size: int) -> float:
    """Time ever larger samples of outbreaks, after an empty one that compiles the kernel."""
    sources = np.random.default_rng(0).integers(size, size=_PILOT_SOURCES, dtype=np.int32)
    for count in (0, 16, 128, _PILOT_SOURCES):
        start = time.perf_counter()
        single_seed_totals(*shared, sources[:count], 0, 1)
        took = time.perf_counter() - start
        if count and took > _PILOT_SECONDS:
            break
    return max(took, 1e-6) / count


def _format_duration(seconds: float) -> str:
    if seconds > 7200:
        return plural(round(seconds / 3600), "hour")
    return plural(round(seconds / 60), "minute") if seconds > 120 else plural(round(seconds), "second")
