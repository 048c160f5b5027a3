"""Measures that follow the order of contacts."""

from typing import Annotated, Any, TypeAlias

import numpy as np

from graphinf.diffusion.counting import Counting
from graphinf.diffusion.model import Probability
from graphinf.diffusion.models.ic import IndependentCascade
from graphinf.diffusion.models.temporal import Delay, Period, Temporal
from graphinf.diffusion.spreading import expected_spreads
from graphinf.diffusion.temporal.every_node import reach_of_each
from graphinf.diffusion.temporal.timetable import Timetable
from graphinf.diffusion.tracing import TraceRules, trace_from
from graphinf.graph.audience import audience_of, values_of
from graphinf.graph.core import Graph
from graphinf.measures import Scores, Terms, measure, terms_of
from graphinf.measures.registry import FOLLOWS_TIME
from graphinf.measures.simulated import AudienceSpec, Runs, own_part, register_estimator, simulated_scores
from graphinf.runtime import warn
from graphinf.runtime.jit import Floats
from graphinf.runtime.notes import silenced
from graphinf.times.rules import Bound

Start: TypeAlias = Annotated[Bound | None, FOLLOWS_TIME]

_RUNS_TO_EXPLAIN = 2000


@measure("reach")
def reach(
    graph: Graph,
    *,
    start: Start = None,
    delay: Delay = None,
    wait: Period = None,
    audience: AudienceSpec = None,
) -> Scores:
    """How many nodes can this node reach, given the dates?

    The exact number of nodes that `trace` finds from it, itself included. Without times, it counts those to which
    any path leads. It describes the past, and foretells little.

    Name: Reach.
    Family: paths.
    Direction: follows the flow.
    Weights: ignored.
    Cost: contacts × nodes / 64. With wait, or with edges that last, one trace for each node.
    Source: Holme (2005), Network reachability of real-world contact sequences.

    Parameters:
        start: from when a node can pass it on; by default the first contact. With own, from its own first contact.
        delay: how long a node takes before it can pass it on.
        wait: for how long after that it can, unless it is reached anew.
        audience: count only the nodes with an attribute's value, as in `audience=country=se`.

    Examples:
        >>> graph = gi.read("messages.csv", edge_time="sent", since="2025-06-25")
        >>> gi.reach(graph).nlargest(2).to_dict()
        {'ned': 17, 'hana': 14}
    """
    counted = audience_of(graph, audience)
    given = {"start": start, "delay": delay, "wait": wait}
    timed_by = next((name for name, value in given.items() if value is not None), None)
    if timed_by is None and not graph.has_timed_rows:
        spreads = expected_spreads(graph, IndependentCascade(1), runs=1, random_seed=0, audience=counted)[0]
        return graph.series(spreads.astype(np.int64))
    timetable = Timetable(graph, "reach" if timed_by is None else f"reach: {timed_by}", start, in_spec=True)
    stream, limit = timetable.stream(), timetable.length(wait, "wait")
    if (silence := timetable.describe_silence(stream, limit, "wait", "start=own")) is not None:
        warn(silence)
    return graph.series(
        reach_of_each(stream, timetable.starts(stream), timetable.length(delay, "delay", 0), limit, counted)
    )


@terms_of("reach")
def _reach_terms(graph: Graph, node: int, _: Floats, audience: str | None, **rules: Any) -> Terms:
    with silenced():
        table = trace_from(graph, graph.ids[[node]], TraceRules(**rules)).table[1:]
    nodes, first_hop = graph.locate(table["node"]), np.arange(graph.node_count)
    for reached, sender in zip(nodes, graph.locate(table["via"]), strict=True):
        first_hop[reached] = reached if sender == node else first_hop[sender]
    values = values_of(graph, None, audience)
    meaning = f"{own_part(values[node])} each of its ties adds the nodes that are first reached by way of it."
    return Terms(meaning, first_hop[nodes], values[nodes], values[node])


@measure("temporal")
def temporal(
    graph: Graph,
    *,
    p: Probability = 0.1,
    duration: Period = None,
    mean_duration: Period = None,
    delay: Delay = None,
    start: Start = None,
    step: Period = None,
    runs: Runs = 1000,
    random_seed: int = 0,
    audience: AudienceSpec = None,
) -> Scores:
    """How many nodes does an outbreak from this node reach, given the dates?

    Each contact is one try, in order of time. The score is the mean number ever infected with this node as the
    only seed, itself included. Edges need times.

    Name: Spread under SI or SIR over the contacts.
    Family: simulation.
    Direction: follows the flow.
    Weights: ignored.
    Cost: one pass over the contacts that carry, for each run. Above 4,096 nodes, a run counts a sample of them. With a
    duration, one simulation per node and run.
    Source: Holme (2021), Fast and principled simulations of the SIR model on temporal networks.

    Parameters:
        p: the chance that a contact passes it on.
        duration: for how long a node is infectious; by default, for ever.
        mean_duration: the mean of an exponential time, in place of duration.
        delay: how long a node takes to turn infectious.
        start: when the seed does; by default at the first contact. With own, at its own first contact.
        step: if edges last, the time between tries; by default a round tenth of the median edge's length, or less.
        runs: how many runs to average.
        random_seed: the same seed gives the same scores.
        audience: count only the nodes with an attribute's value, as in `audience=country=se`.

    Examples:
        >>> graph = gi.read("messages.csv", edge_time="sent")
        >>> gi.temporal(graph, p=0.02).nlargest(2).round(0).to_dict()
        {'ines': 5.0, 'omar': 4.0}
    """
    return simulated_scores(
        graph, Temporal(p, duration, mean_duration, delay, start, step), runs, random_seed, audience
    )


@terms_of("temporal")
def _temporal_terms(
    graph: Graph, node: int, scores: Floats, runs: int, random_seed: int, audience: str | None, **rules: Any
) -> Terms:
    """The score comes from all nodes' runs at once. Runs from this node alone say how it is shared out."""
    seeds, values = np.array([node]), values_of(graph, None, audience)
    totals = Temporal(**rules).simulate(
        graph, seeds, seeds[:0], Counting.of(values), max(runs, _RUNS_TO_EXPLAIN), random_seed
    )
    hits = totals.hits * values
    hits[node] = 0
    nodes, own = np.flatnonzero(hits), values[node]
    meaning = f"{own_part(own)} each other node adds its chance of being reached."
    return Terms(
        meaning, nodes, (scores[node] - own) * hits[nodes] / hits.sum(), own if len(nodes) else scores[node]
    )


register_estimator("temporal", Temporal)
