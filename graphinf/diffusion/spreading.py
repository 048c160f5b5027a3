"""What a seed set reaches, and what each node reaches alone."""

import math
from collections.abc import Hashable, Iterable
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from graphinf.diffusion.model import Model, parse_model
from graphinf.diffusion.results import RunTotals, Spread, resize_counts
from graphinf.graph.core import Graph
from graphinf.runtime import InputError, check_count, plural
from graphinf.runtime.jit import Floats, Ints
from graphinf.runtime.specs import Spec

_MOST_STEPS_PADDED = 1000


def seed_positions(graph: Graph, seeds: Iterable[Hashable], role: str = "seed") -> Ints:
    positions = graph.positions(seeds, role)
    if not len(positions):
        raise InputError(f"Name at least one {role}.")
    return positions


def summarize_spread(
    graph: Graph, seeds: Ints, spec: str | Spec, totals: RunTotals, trace: pd.DataFrame | None
) -> Spread:
    """Turn the totals of runs from these seed positions into a result."""
    model, runs, total = parse_model(spec), totals.runs, int(totals.hits.sum())
    if runs > 1:
        stderr = math.sqrt((runs * totals.squares - total**2) / (runs**2 * (runs - 1)))
    else:
        stderr = math.nan if model.is_random else 0.0
    return Spread(
        seeds=graph.ids.take(seeds).tolist(),
        model=str(Spec.parse(spec)),
        resolved_model=str(model.resolve(graph)),
        runs=runs,
        mean=total / runs,
        stderr=stderr,
        curve=_curve(totals, graph, model),
        probability=graph.series(totals.hits / runs, "probability"),
        trace=None if trace is None else graph.captions.beside(trace),
        _captions=graph.captions,
    )


def simulate_spread(
    graph: Graph,
    seeds: Iterable[Hashable],
    spec: str | Spec,
    runs: int,
    random_seed: int,
    trace: bool = False,
    without: Iterable[Hashable] = (),
) -> Spread:
    model, positions = parse_model(spec), seed_positions(graph, seeds)
    check_count("runs", runs)
    immune = graph.positions(without, "immune node")
    if len(both := np.intersect1d(positions, immune)):
        raise InputError(
            f"The node {graph.name_of(both[0])} is both a seed and immune. Drop it from one list."
        )
    totals = model.simulate(graph, positions, immune, int(runs), random_seed)
    return summarize_spread(
        graph, positions, spec, totals, model.trace(graph, positions, immune, random_seed) if trace else None
    )


def expected_spreads(graph: Graph, model: Model, *, runs: int, random_seed: int, batches: int = 1) -> Floats:
    """Return each node's mean spread as the only seed, with a row for each of `batches` near-equal groups of runs."""
    check_count("runs", runs)
    if not 1 <= batches <= runs:
        raise InputError(f"{plural(runs, 'run')} cannot be split into {batches} batches. Raise runs.")
    if not graph.node_count:
        return np.empty((batches, 0))
    return model.single_seed_spreads(graph, groups_of_runs(runs, batches), random_seed)


def groups_of_runs(runs: int, batches: int) -> list[tuple[int, int]]:
    return list(pairwise(int(runs) * batch // batches for batch in range(batches + 1)))


def _curve(totals: RunTotals, graph: Graph, model: Model) -> pd.DataFrame:
    size, recovers, index = graph.node_count, model.recovers, model.curve_times(graph)
    events = [totals.reached_at, totals.recovered_at] if recovers else [totals.reached_at]
    last = max(int(np.flatnonzero(counts).max(initial=0)) for counts in events)
    if index is None:
        index = pd.RangeIndex(1 + max(last, min(model.steps or 0, _MOST_STEPS_PADDED)), name="step")
    length = len(index)
    new = resize_counts(totals.reached_at, length)
    reached = np.cumsum(new)
    columns: dict[str, Any] = {"reached": reached, "new": new}
    if recovers:
        recovered = np.cumsum(resize_counts(totals.recovered_at, length))
        susceptible = size * totals.runs - reached
        columns |= {"susceptible": susceptible, "infected": reached - recovered, "recovered": recovered}
    means = {name: counts / totals.runs for name, counts in columns.items()}
    return pd.DataFrame(means, index=index)
