"""Say which model was simulated, and warn where it does not suit the network."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from graphinf.diffusion.model import Model
from graphinf.graph.core import Graph
from graphinf.runtime import note, option, percent, plural, warn
from graphinf.runtime.jit import Floats, Ints
from graphinf.times.rules import ignores_decay

_SATURATED = 2 / 3
_FEWEST_IN_REACH_PER_SEED = 10


def review_model(
    graph: Graph,
    model: Model,
    seeds: Sequence[Any],
    spread: float,
    values: Floats | None = None,
    *,
    are_given: bool = False,
) -> list[str]:
    """Judge by the mean `spread` of some seed positions, in nodes or in their `values`. Return the warnings.

    Unless the seeds `are_given` by the user, they are the best of all nodes.
    """
    warnings = note_model(graph, model, np.asarray(seeds) if are_given else None)
    if warnings and model.describe_silence(graph, np.asarray(seeds)):
        return warnings
    values = np.ones(graph.node_count) if values is None else values
    if model.chance_parameter and model.steps != 0 and graph.edge_count:
        gain = (spread - values[seeds].sum()) / values.mean() / len(seeds)
        if unsuited := _describe_saturation(graph, model, seeds, spread, values) or _describe_fizzle(
            graph, model, gain
        ):
            warn(unsuited)
            warnings.append(unsuited)
    return warnings


def note_model(graph: Graph, model: Model, seeds: Ints | None = None) -> list[str]:
    """Say what can be said before any simulation from these seeds, or else from all nodes. Return the warnings."""
    note(f"Model: {model.resolve(graph)}{model.explain_defaults(graph)}.")
    if graph.has_timed_rows and not model.follows_time:
        note(
            f"The edges have times, and {model.name} ignores their order, which can overstate outbreaks severalfold. "
            "The model temporal follows it."
        )
    warnings = list(
        filter(None, [describe_ignored_weights(graph, model), model.describe_silence(graph, seeds)])
    )
    for each in warnings:
        warn(each)
    return warnings


def describe_ignored_weights(graph: Graph, model: Model) -> str | None:
    if not model.ignores_weights(graph) or not graph.edge_count or not np.ptp(graph.out_arcs.weights):
        return None
    if graph.simplification.faded:
        return f"{ignores_decay(model.name)} The models ic:p=auto,per=weight, lt and threshold use them."
    return (
        f"The network has weights, and {model.name} ignores them here. The models ic:per=weight, ic:p=weight, lt "
        f"and threshold use them; {option('unweighted', True)} says that they do not matter."
    )


def _describe_saturation(
    graph: Graph, model: Model, seeds: Sequence[Any], spread: float, values: Floats
) -> str | None:
    least = _FEWEST_IN_REACH_PER_SEED * len(seeds)
    if model.chance(graph) is None and not model.uses_weights:
        return None
    from scipy.sparse.csgraph import connected_components

    in_reach = graph.downstream.reached_from(np.asarray(seeds))
    if in_reach.sum() < least or not (share := spread / (values[in_reach].sum() or np.inf)) >= _SATURATED:
        return None
    # Where few nodes can reach each other, as among dependencies, who starts matters at any chance.
    if graph.directed:
        strong_parts = connected_components(graph.downstream.for_searches(), connection="strong")[1]
        if 2 * np.bincount(strong_parts[in_reach]).max() < in_reach.sum():
            return None
    who = "one seed reaches" if len(seeds) == 1 else f"{plural(len(seeds), 'seed')} reach"
    better, now = model.typical_chance(graph), model.chance(graph)
    advice = (
        f"Try {_spell(model, better)}"
        if now is None or better < 0.8 * now
        else f"Try a lower {model.chance_parameter}"
    )
    return (
        f"The model saturates: under {model.resolve(graph)}, {who} {percent(min(share, 1))} of all that can be reached "
        f"from there, so it hardly matters who starts. {advice}."
    )


def _describe_fizzle(graph: Graph, model: Model, gain: float) -> str | None:
    """`gain` is the number of other nodes reached, for each seed."""
    better, now = model.typical_chance(graph), model.chance(graph)
    if now is None or model.attributes or now >= better / 2 or gain >= 1:
        return None
    return (
        f"The model barely spreads: under {model.resolve(graph)}, a seed reaches {max(gain, 0):.2g} other nodes, "
        f"so the result mostly counts neighbours. Try {_spell(model, better)}, unless the value was fitted to a log."
    )


def _spell(model: Model, chance: float) -> str:
    name = model.chance_parameter
    return f"{name}=auto, which is {chance:.2g} here" if model.takes_auto else f"{name}={chance:.2g}"
