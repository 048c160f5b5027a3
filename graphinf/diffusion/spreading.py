"""What a seed set reaches, and what each node reaches alone."""

from collections.abc import Hashable, Iterable
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from graphinf.diffusion.counting import Counting, describe_shares, tabulate_shares
from graphinf.diffusion.model import Model, parse_model
from graphinf.diffusion.results import RunTotals, Spread, resize_counts
from graphinf.graph.core import Graph
from graphinf.graph.partition import Partition
from graphinf.runtime import InputError, check_count, plural
from graphinf.runtime.jit import Bools, Floats, Ints
from graphinf.runtime.specs import Spec

_MOST_STEPS_PADDED = 1000


def seed_positions(graph: Graph, seeds: Iterable[Hashable], role: str = "seed") -> Ints:
    positions = graph.positions(seeds, role)
    if not len(positions):
        raise InputError(f"Name at least one {role}.")
    return positions


def summarize_spread(
    graph: Graph,
    seeds: Ints,
    spec: str | Spec,
    totals: RunTotals,
    trace: pd.DataFrame | None,
    values: Floats | None = None,
    groups: Partition | None = None,
) -> Spread:
    """Turn the totals of runs from these seed positions into a result."""
    model, runs, counting = parse_model(spec), totals.runs, _counting(graph, values, groups)
    means, errors = totals.means(counting)
    if not model.is_random:
        errors[:] = 0
    shares, of_groups = None, ""
    if groups is not None:
        shares = tabulate_shares(groups, counting.values, seeds, means[1:], errors[1:])
        of_groups = describe_shares(groups, shares)
    total = float(counting.values.sum())
    return Spread(
        seeds=graph.ids.take(seeds).tolist(),
        model=str(Spec.parse(spec)),
        resolved_model=str(model.resolve(graph)),
        runs=runs,
        mean=float(means[0]),
        stderr=float(errors[0]),
        curve=_curve(totals, graph, model, total),
        probability=graph.series(totals.hits / runs, "probability"),
        trace=None if trace is None else graph.captions.beside(trace),
        total=None if values is None else total,
        groups=None if shares is None else shares.reset_index(drop=True),
        _captions=graph.captions,
        _of_groups=of_groups,
    )


def _counting(graph: Graph, values: Floats | None, groups: Partition | None) -> Counting:
    return Counting.of(np.ones(graph.node_count) if values is None else values, groups)


def simulate_spread(
    graph: Graph,
    seeds: Iterable[Hashable],
    spec: str | Spec,
    runs: int,
    random_seed: int,
    trace: bool = False,
    without: Iterable[Hashable] = (),
    values: Floats | None = None,
    groups: Partition | None = None,
) -> Spread:
    model, positions = parse_model(spec), seed_positions(graph, seeds)
    check_count("runs", runs)
    immune = graph.positions(without, "immune node")
    if len(both := np.intersect1d(positions, immune)):
        raise InputError(
            f"The node {graph.name_of(both[0])} is both a seed and immune. Drop it from one list."
        )
    totals = model.simulate(
        graph, positions, immune, _counting(graph, values, groups), int(runs), random_seed
    )
    first_run = model.trace(graph, positions, immune, random_seed) if trace else None
    return summarize_spread(graph, positions, spec, totals, first_run, values, groups)


def expected_spreads(
    graph: Graph,
    model: Model,
    *,
    runs: int,
    random_seed: int,
    batches: int = 1,
    audience: Bools | None = None,
) -> Floats:
    """Return each node's mean spread as the only seed, with a row for each of `batches` near-equal groups of runs."""
    check_count("runs", runs)
    if not 1 <= batches <= runs:
        raise InputError(f"{plural(runs, 'run')} cannot be split into {batches} batches. Raise runs.")
    if not graph.node_count:
        return np.empty((batches, 0))
    return model.single_seed_spreads(graph, groups_of_runs(runs, batches), random_seed, audience)


def groups_of_runs(runs: int, batches: int) -> list[tuple[int, int]]:
    return list(pairwise(int(runs) * batch // batches for batch in range(batches + 1)))


def _curve(totals: RunTotals, graph: Graph, model: Model, total: float) -> pd.DataFrame:
    recovers, index = model.recovers, model.curve_times(graph)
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
        susceptible = total * totals.runs - reached
        columns |= {"susceptible": susceptible, "infected": reached - recovered, "recovered": recovered}
    means = {name: counts / totals.runs for name, counts in columns.items()}
    return pd.DataFrame(means, index=index)
