"""What a seed set reaches."""

import operator
from collections.abc import Hashable, Iterable
from functools import reduce
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from graphinf.diffusion.model import SIR, RandomModel, Threshold, note_default_beta, parse_model
from graphinf.diffusion.results import RunTotals, Spread, spread_from, trace_of
from graphinf.diffusion.stochastic.contagion import Contagion, contagion_of
from graphinf.diffusion.stochastic.outbreaks import blank_outbreak, check_length, simulate, total_runs
from graphinf.diffusion.threshold.cascade import cascade
from graphinf.graph.core import Graph, require_graph
from graphinf.runtime.errors import InputError
from graphinf.runtime.jit import Ints
from graphinf.runtime.parallel import map_chunks, running, spans
from graphinf.runtime.rng import bits, stream_key
from graphinf.runtime.specs import Spec

__all__ = ["Spread", "check_runs", "seed_positions", "simulated_tallies", "spread"]

_ARCS_PER_CHUNK = 20_000_000
_RUNS_PER_CHUNK = (4, 10_000)


def spread(
    graph: Graph,
    seeds: Iterable[Hashable],
    model: str | Spec = "ic",
    *,
    runs: int = 1000,
    random_seed: int = 0,
    trace: bool = False,
    workers: int | None = None,
    scheduler: Any = None,
) -> Spread:
    """Simulate what the nodes `seeds` reach under a model such as `ic:p=0.1` or `sir:beta=0.1,gamma=0.5`.

    A seed given twice counts once. `trace` also records the first run: who reached whom, and when. The
    `threshold` model has no chance in it, so it runs once. `workers` limits the threads. `scheduler` is a
    Dask scheduler's address, or a `distributed.Client`.
    """
    require_graph(graph, "spread")
    parsed, positions = parse_model(model), seed_positions(graph, seeds)
    check_runs(runs)
    note_default_beta(graph, parsed)
    with running(workers, scheduler):
        if isinstance(parsed, Threshold):
            rounds, causes = cascade(graph, np.sort(positions), parsed)
            totals = RunTotals.of_run(rounds)
            traced = trace_of(graph, rounds, causes) if trace else None
        else:
            totals = simulated_tallies(graph, positions, parsed, runs=runs, random_seed=random_seed)
            traced = _first_run(graph, positions, parsed, random_seed) if trace else None
    return spread_from(graph, positions, model, totals, traced)


def check_runs(runs: int) -> None:
    if isinstance(runs, bool) or not isinstance(runs, Integral) or runs < 1:
        raise InputError(f"runs must be a whole number from 1 up, not {runs!r}.")


def seed_positions(graph: Graph, seeds: Iterable[Hashable]) -> Ints:
    """Return the distinct seeds' positions, in the order given. One id may stand for a list of one."""
    listed = [seeds] if isinstance(seeds, str | bytes) or not isinstance(seeds, Iterable) else list(seeds)
    if isinstance(seeds, pd.Series | pd.DataFrame) and seeds.index.name == graph.ids.name:
        # Scores by node, whose values could pass for ids.
        raise InputError("The seeds are a table of scores by node. Pass its ids, as in scores.head(5).index.")
    if not listed:
        raise InputError("Name at least one seed.")
    positions = graph.positions(listed, "seed")
    # A set's order changes with the hash seed.
    return np.unique(positions) if isinstance(seeds, set | frozenset) else pd.unique(positions)


def simulated_tallies(
    graph: Graph, seeds: Ints, model: RandomModel, *, runs: int, random_seed: int
) -> RunTotals:
    """Simulate from distinct seed positions. Their order does not matter."""
    indptr, indices, *_ = shared = _inputs(graph, seeds, model, random_seed)
    chunks = spans(int(runs), int(np.clip(_ARCS_PER_CHUNK // (len(indptr) + len(indices)), *_RUNS_PER_CHUNK)))
    counts = map_chunks(total_runs, shared, chunks, "Simulating")
    return reduce(
        operator.add,
        (RunTotals(stop - start, *each) for each, (start, stop) in zip(counts, chunks, strict=True)),
    )


def _inputs(
    graph: Graph, seeds: Ints, model: RandomModel, random_seed: int
) -> tuple[Ints, Ints, Contagion, Ints, np.uint64]:
    contagion, arcs = contagion_of(graph, model), graph.downstream
    check_length(contagion)
    return (
        arcs.indptr,
        arcs.indices,
        contagion,
        np.sort(seeds).astype(np.int32),
        stream_key(random_seed, "spread"),
    )


def _first_run(graph: Graph, seeds: Ints, model: RandomModel, random_seed: int) -> pd.DataFrame:
    indptr, indices, contagion, ordered, key = _inputs(graph, seeds, model, random_seed)
    outbreak = blank_outbreak(graph.node_count)
    reached = simulate(indptr, indices, contagion, ordered, np.uint64(bits(key, 0)), outbreak)
    causes, recoveries = np.full((2, graph.node_count), -1)
    causes[outbreak.nodes[:reached]] = outbreak.causes[:reached]
    recoveries[outbreak.nodes[:reached]] = outbreak.recoveries[:reached]
    recoveries[recoveries > contagion.steps] = -1
    return trace_of(graph, outbreak.step_of, causes, recoveries if isinstance(model, SIR) else None)
