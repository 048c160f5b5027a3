"""Every node's total spread as the only seed, for each group of runs: by percolation, or by simulating each.

All draws go by the keys of the nodes' ids. Where a draw picks one of a node's arcs, they are put in the order of those
keys, since that of the ids changes when numbers become text. So a node's total depends only on what it can reach.
`counted` flags the audience, as `counting.as_flags` gives it.
"""

import math
import time
from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from graphinf.diffusion.stochastic.arc_draws import BLOCK_RUNS
from graphinf.diffusion.stochastic.contagion import Contagion, Transmission, in_shares
from graphinf.diffusion.stochastic.outbreaks import check_length, single_seed_totals
from graphinf.diffusion.stochastic.percolation import component_totals, reach_totals, subtree_totals
from graphinf.graph.blockwise import blocks
from graphinf.graph.core import Graph
from graphinf.graph.id_keys import id_keys
from graphinf.runtime import map_chunks, option, plural, spans, warn
from graphinf.runtime.jit import Floats, Ints

_LABEL = "Simulating from every node"
_VISITS_PER_CHUNK = 4_000_000
_FEWEST_CHUNKS = 8
# A chunk pays for drawing a whole block, so it takes only a part of one where that would be this long.
_MOST_VISITS_PER_BLOCK = 32_000_000
_FEWEST_RUNS_OF_BLOCK = 16
_PILOT_SOURCES = 1024
_PILOT_SECONDS = 0.05
_CHUNK_SECONDS = 0.1
_SLOW_SECONDS = 20


class _Route(NamedTuple):
    """A percolation kernel, its first arguments, and where it puts each node."""

    kernel: Callable[..., Ints]
    arguments: tuple[Any, ...]
    visits_per_run: float
    in_blocks: bool
    places: Ints | slice = slice(None)


def percolate_from_each(
    graph: Graph, contagion: Contagion, key: np.uint64, counted: Ints, groups: list[tuple[int, int]]
) -> Ints:
    route = _route(graph, contagion, id_keys(graph.ids, key))
    in_place = counted.copy()
    if len(counted):
        in_place[route.places] = counted
    runs = groups[-1][1]
    stops = np.array([stop for _, stop in groups])
    chunks = [
        (np.r_[start, stops[(start < stops) & (stops < stop)], stop],)
        for start, stop in spans(runs, _runs_per_chunk(route, runs))
    ]
    totals = np.zeros((len(groups), graph.node_count), np.int64)
    for others, (cuts,) in zip(
        map_chunks(route.kernel, (*route.arguments, in_place), chunks, _LABEL), chunks, strict=True
    ):
        row = np.searchsorted(stops, cuts[0], "right")
        totals[row : row + len(others)] += others
    for row, (start, stop) in zip(totals, groups, strict=True):
        row[:] = row[route.places] + (stop - start) * (counted.astype(np.int64) if len(counted) else 1)
    return totals


def _runs_per_chunk(route: _Route, runs: int) -> int:
    size = min(int(_VISITS_PER_CHUNK / (1 + route.visits_per_run)), -(-runs // _FEWEST_CHUNKS))
    if not route.in_blocks:
        return size
    if size >= BLOCK_RUNS:
        return size - size % BLOCK_RUNS
    size = BLOCK_RUNS
    while size > _FEWEST_RUNS_OF_BLOCK and size * route.visits_per_run > _MOST_VISITS_PER_BLOCK:
        size //= 2
    return size


def chunks_of_groups(groups: list[tuple[int, int]], size: int) -> tuple[list[int], list[tuple[int, int]]]:
    """Cut each group of runs into chunks; return each chunk's group, and the chunks."""
    cut = [
        [(first + start, first + stop) for start, stop in spans(end - first, size)] for first, end in groups
    ]
    return [row for row, chunks in enumerate(cut) for _ in chunks], list(chain(*cut))


def _route(graph: Graph, contagion: Contagion, keys: Ints) -> _Route:
    arcs = graph.downstream
    if contagion.rule == Transmission.CHOSEN_BY_HEAD:
        by_head, _, shares = _shares_by_key(graph, contagion, keys)
        influencers = graph.upstream.indptr, arcs.tails()[by_head]
        return _Route(subtree_totals, (*influencers, shares, keys), graph.node_count, in_blocks=False)
    if contagion.rule == Transmission.BY_ARC:
        return _directed_route(graph, contagion, keys, contagion.high.sum())
    if contagion.rule == Transmission.ONE_NEIGHBOR:
        contagion = contagion._replace(indices=arcs.indices[_by_key(arcs.tails(), arcs.indices, keys)])
    if contagion.rule != Transmission.EVERY_NEIGHBOR or not contagion.duration:
        return _directed_route(graph, contagion, keys, graph.node_count + len(arcs.indices))
    hazard = contagion.hazard * contagion.duration
    live = -math.expm1(-hazard) * graph.edge_count
    if graph.directed:
        return _directed_route(graph, contagion, keys, live)
    ends = _pairs(*arcs.edge_list(directed=False)[:2])
    return _Route(component_totals, (ends, hazard, keys), live, in_blocks=True)


def _by_key(owners: Ints, others: Ints, keys: Ints) -> Ints:
    """Return the order of arcs by one end's position, and then by the other end's key."""
    ranks = np.empty(len(keys), np.int32)
    ranks[np.argsort(keys)] = np.arange(len(keys))
    return np.argsort(owners * np.int64(len(keys)) + ranks[others])


def _shares_by_key(graph: Graph, contagion: Contagion, keys: Ints) -> tuple[Ints, Floats, Floats]:
    """Return the arcs by head and then by their tail's key, with `low` and `high` shared out anew in that order."""
    by_head = _by_key(contagion.indices, graph.downstream.tails(), keys)
    widths = (contagion.high - contagion.low)[by_head]
    return by_head, *in_shares(contagion.indices[by_head], widths, graph.node_count)


def _directed_route(graph: Graph, contagion: Contagion, keys: Ints, visits_per_run: float) -> _Route:
    """Renumber the nodes, likeliest members of a giant outbreak first."""
    arcs, size = graph.downstream, graph.node_count
    # Ties are scrambled, since taking a long chain from its start would search it once for each node.
    scrambled = np.arange(size, dtype=np.uint32) * np.uint32(0x9E3779B1)
    order = np.lexsort((scrambled, -arcs.degrees() * arcs.in_degrees()))
    places = np.empty(size, np.uint32)
    places[order] = np.arange(size)
    by_arc = contagion.rule == Transmission.BY_ARC
    values = contagion.high if by_arc else np.ones(len(arcs.indices), np.bool_)
    rows = sparse.csr_array((values, contagion.indices, arcs.indptr), shape=(size, size))[order]
    ends = _pairs(np.repeat(places[order], np.diff(rows.indptr)), rows.indices)
    for block in blocks(len(ends)):
        ends[block, 1] = places.take(rows.indices[block])
    if by_arc:
        contagion = contagion._replace(high=rows.data)
    renumbered = contagion._replace(indptr=rows.indptr.astype(np.int64), indices=arcs.indices[:0])
    in_blocks = contagion.rule != Transmission.ONE_NEIGHBOR
    return _Route(reach_totals, (ends, renumbered, keys[order]), visits_per_run, in_blocks, places)


def _pairs(tails: Ints, heads: Ints) -> Ints:
    ends = np.empty((len(tails), 2), np.uint32)
    ends[:, 0], ends[:, 1] = tails, heads
    return ends


def simulate_from_each(
    graph: Graph, contagion: Contagion, key: np.uint64, counted: Ints, groups: list[tuple[int, int]]
) -> Ints:
    check_length(contagion)
    keys = id_keys(graph.ids, key)
    shared = (_keyed(graph, contagion, keys), keys, counted)
    return totals_one_by_one(
        single_seed_totals, shared, graph.node_count, groups, "steps or contact=susceptible"
    )


def totals_one_by_one(
    kernel: Callable[..., Ints], shared: tuple[Any, ...], size: int, groups: list[tuple[int, int]], cause: str
) -> Ints:
    """After what is `shared`, the kernel takes sources and a span of runs. The `cause` bars a quicker way."""
    runs, seconds = groups[-1][1], _seconds_per_outbreak(partial(kernel, *shared), size)
    if seconds * size * runs > _SLOW_SECONDS:
        warn(
            f"With {cause}, each node is simulated on its own: about "
            f"{_format_duration(seconds * size * runs)} of processor time. "
            f"Fewer runs, or {option('scheduler')}, would shorten it."
        )
    # The totals are whole numbers, so chunks that depend on a clock do not change them.
    outbreaks = max(1, int(_CHUNK_SECONDS / seconds))
    rows, run_chunks = chunks_of_groups(groups, max(1, outbreaks // size))
    # Striding spreads the hubs, whose ids are often close, over the chunks.
    stride = -(-size // outbreaks)
    sources = [np.arange(first, size, stride, dtype=np.int32) for first in range(stride)]
    chunks = [(some, *run_chunk) for run_chunk in run_chunks for some in sources]
    totals = np.zeros((len(groups), size), np.int64)
    for number, sums in enumerate(map_chunks(kernel, shared, chunks, _LABEL)):
        totals[rows[number // stride], number % stride :: stride] += sums
    return totals


def _keyed(graph: Graph, contagion: Contagion, keys: Ints) -> Contagion:
    """Return the contagion with nothing left in it that makes an outbreak depend on positions."""
    tails, heads = graph.downstream.tails(), contagion.indices
    if contagion.rule == Transmission.BY_ARC:
        # Unlike a plain sum, this differs between an arc and its mirror.
        return contagion._replace(draw_of=keys[tails] * np.uint64(3) + keys[heads])
    if contagion.rule == Transmission.CHOSEN_BY_HEAD:
        by_head, *shares = _shares_by_key(graph, contagion, keys)
        low, high = np.empty((2, len(heads)))
        low[by_head], high[by_head] = shares
        return contagion._replace(low=low, high=high, draw_of=keys[heads])
    reordered = heads[_by_key(tails, heads, keys)]
    # Numba would compile the simulation once more for an array that can be written to.
    reordered.flags.writeable = False
    return contagion._replace(indices=reordered)


def _seconds_per_outbreak(simulate: Callable[[Ints, int, int], Ints], size: int) -> float:
    """Time ever larger samples of outbreaks, after an empty one that compiles the kernel."""
    sources = np.random.default_rng(0).integers(size, size=_PILOT_SOURCES, dtype=np.int32)
    for count in (0, 16, 128, _PILOT_SOURCES):
        start = time.perf_counter()
        simulate(sources[:count], 0, 1)
        took = time.perf_counter() - start
        if count and took > _PILOT_SECONDS:
            break
    return max(took, 1e-6) / count


def _format_duration(seconds: float) -> str:
    if seconds > 7200:
        return plural(round(seconds / 3600), "hour")
    return plural(round(seconds / 60), "minute") if seconds > 120 else plural(round(seconds), "second")
