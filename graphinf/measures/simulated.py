"""Measures that simulate: each node's expected spread as the only seed."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, TypeAlias

import numpy as np
import pandas as pd
from pydantic import Field

from graphinf.diffusion.model import Model, Probability, Steps
from graphinf.diffusion.models.ic import ArcProbability, IndependentCascade, Per
from graphinf.diffusion.models.lt import LinearThreshold
from graphinf.diffusion.models.sir import SIR, Contact, Duration
from graphinf.diffusion.random_model import RandomModel
from graphinf.diffusion.review import note_model, review_model
from graphinf.diffusion.spreading import expected_spreads, groups_of_runs
from graphinf.diffusion.stochastic.carrying import carried_by_arc
from graphinf.graph.audience import audience_of, values_of
from graphinf.graph.core import Graph
from graphinf.measures import Scores, Terms, measure, terms_of
from graphinf.measures.estimates import ESTIMATORS, RESOLVERS, Estimate, batch_count
from graphinf.measures.registry import NAMES_ATTRIBUTE, NAMES_AUDIENCE
from graphinf.runtime import note
from graphinf.runtime.jit import Bools, Floats

Runs: TypeAlias = Annotated[int, Field(ge=1)]
Factor: TypeAlias = Annotated[str | None, NAMES_ATTRIBUTE]
AudienceSpec: TypeAlias = Annotated[str | None, NAMES_AUDIENCE]

_RUNS_TO_EXPLAIN = (2000, 50_000)
_TRIES_TO_EXPLAIN = 20_000_000
_MOST_TIES = 100


def simulated_scores(graph: Graph, model: Model, runs: int, random_seed: int, audience: str | None) -> Scores:
    counted = audience_of(graph, audience)
    spreads = expected_spreads(graph, model, runs=runs, random_seed=random_seed, audience=counted)[0]
    _review(graph, model, spreads, counted)
    return graph.series(spreads)


def _review(graph: Graph, model: Model, spreads: Floats, audience: Bools | None) -> None:
    if not graph.node_count:
        return
    if model.is_certain(graph):
        note_model(graph, model)
        note("Chance has no part in it here, so one run gives the exact scores.")
    else:
        values = None if audience is None else audience.astype(np.float64)
        review_model(graph, model, [spreads.argmax()], spreads.max(), values)


@measure("ic")
def ic(
    graph: Graph,
    *,
    p: ArcProbability = 0.1,
    steps: Steps = None,
    sender: Factor = None,
    receiver: Factor = None,
    per: Per = None,
    runs: Runs = 1000,
    random_seed: int = 0,
    audience: AudienceSpec = None,
) -> Scores:
    """How many nodes does an independent cascade from this node reach?

    A newly reached node gets one independent try at each node that it influences. The score is the mean
    size of the cascade with this node as the only seed, itself included.

    Name: Spread under the independent cascade model.
    Family: simulation.
    Direction: follows the flow.
    Weights: ignored, unless p=weight or per=weight.
    Cost: about one pass over the arcs that carry, for each run. With steps, one simulation per node and run.
    Source: Kempe, Kleinberg and Tardos (2003).

    Parameters:
        p: the chance of a try: a number, auto for sir's default, wc for 1/in-degree, or weight for the edge's weight.
        steps: stop after this many steps.
        sender: a node attribute that multiplies the chance of the node's own tries; 1 where it is missing.
        receiver: one that multiplies the chance of tries at the node. A chance is at most 1.
        per: with weight, a try for each unit of weight: an arc's chance is 1 − (1 − p)^weight.
        runs: how many runs to average.
        random_seed: the same seed gives the same scores.
        audience: count only the nodes with an attribute's value, as in `audience=country=se`.

    Examples:
        >>> gi.ic(gi.read("lesmis")).nlargest(2).round(0).to_dict()
        {'Valjean': 10.0, 'Gavroche': 9.0}
    """
    return simulated_scores(
        graph, IndependentCascade(p, steps, sender, receiver, per), runs, random_seed, audience
    )


@measure("icr")
def icr(
    graph: Graph,
    *,
    p: ArcProbability = 0.1,
    steps: Steps = None,
    sender: Factor = None,
    receiver: Factor = None,
    per: Per = None,
    runs: Runs = 1000,
    random_seed: int = 0,
    audience: AudienceSpec = None,
) -> Scores:
    """How far does a cascade from this node go, next to the best node's?

    The independent cascade rank is ic divided by its maximum, so the best node scores 1.

    Name: Independent Cascade Rank.
    Family: simulation.
    Direction: follows the flow.
    Weights: ignored, unless p=weight or per=weight.
    Cost: that of ic.
    Source: Riquelme, Gonzalez-Cantergiani, Molinero and Serna (2018).

    Parameters:
        p: the chance of a try: a number, auto for sir's default, wc for 1/in-degree, or weight for the edge's weight.
        steps: stop after this many steps.
        sender: as for `ic`.
        receiver: as for `ic`.
        per: as for `ic`.
        runs: how many runs to average.
        random_seed: the same seed gives the same scores.
        audience: count only the nodes with an attribute's value, as in `audience=country=se`.

    Examples:
        >>> gi.icr(gi.read("lesmis")).nlargest(2).round(2).to_dict()
        {'Valjean': 1.0, 'Gavroche': 0.9}
    """
    spreads = ic(
        graph,
        p=p,
        steps=steps,
        sender=sender,
        receiver=receiver,
        per=per,
        runs=runs,
        random_seed=random_seed,
        audience=audience,
    )
    shares: Scores = spreads / spreads.max()
    return shares


@measure("lt")
def lt(
    graph: Graph,
    *,
    steps: Steps = None,
    runs: Runs = 1000,
    random_seed: int = 0,
    audience: AudienceSpec = None,
) -> Scores:
    """How many nodes does this node win over when thresholds are random?

    Each node draws a threshold from [0, 1], and turns active once its active influencers hold that share
    of its incoming weight. The score is the mean number active with this node as the only seed.

    Name: Spread under the linear threshold model.
    Family: simulation.
    Direction: follows the flow.
    Weights: scaled so that each node's incoming weights sum to 1.
    Cost: one pass over the nodes for each run. With steps, one simulation per node and run.
    Source: Kempe, Kleinberg and Tardos (2003).

    Parameters:
        steps: stop after this many steps.
        runs: how many runs to average.
        random_seed: the same seed gives the same scores.
        audience: count only the nodes with an attribute's value, as in `audience=country=se`.

    Examples:
        >>> gi.lt(gi.read("lesmis")).nlargest(2).round(0).to_dict()
        {'Valjean': 30.0, 'Marius': 17.0}
    """
    return simulated_scores(graph, LinearThreshold(steps), runs, random_seed, audience)


@measure("sir")
def sir(
    graph: Graph,
    *,
    beta: Probability | None = None,
    gamma: Probability | None = None,
    duration: Duration = None,
    contact: Contact = "all",
    steps: Steps = None,
    runs: Runs = 1000,
    random_seed: int = 0,
    audience: AudienceSpec = None,
) -> Scores:
    """How many nodes does an epidemic from this node infect?

    In each step an infected node tries its neighbours, then perhaps recovers for good. The score is the
    mean number ever infected with this node as the only seed, itself included.

    Name: Spread under the SIR epidemic model.
    Family: simulation.
    Direction: follows the flow.
    Weights: ignored.
    Cost: about one pass over the graph for each run. With steps or contact=susceptible, one simulation per
    node and run.
    Source: as used by Chen et al. (2012), Ren et al. (2014) and Hafizi et al. (2023).

    Parameters:
        beta: the chance that a try infects; by default 1.5 times the epidemic threshold, and if directed at most 0.3.
        gamma: the chance of recovering after each step; by default 1.
        duration: a fixed number of infectious steps, in place of gamma.
        contact: whom a node tries in a step: all neighbours, one at random, or one that is susceptible.
        steps: stop after this many steps.
        runs: how many runs to average.
        random_seed: the same seed gives the same scores.
        audience: count only the nodes with an attribute's value, as in `audience=country=se`.

    Examples:
        >>> gi.sir(gi.read("lesmis")).nlargest(2).round(0).to_dict()
        {'Valjean': 18.0, 'Gavroche': 17.0}
    """
    return simulated_scores(graph, SIR(beta, gamma, duration, contact, steps), runs, random_seed, audience)


def _estimate(
    kind: Callable[..., Model], graph: Graph, runs: int, random_seed: int, audience: str | None, **rules: Any
) -> Estimate:
    model = kind(**rules)
    if model.is_certain(graph):
        exact = simulated_scores(graph, model, 1, random_seed, audience).to_numpy()
        return Estimate(graph, exact, np.empty((0, len(exact))), np.empty(0, np.int64))
    batches = batch_count(runs, graph.node_count)
    counted = audience_of(graph, audience)
    means = expected_spreads(
        graph, model, runs=runs, random_seed=random_seed, batches=batches, audience=counted
    )
    sizes = np.diff(groups_of_runs(runs, batches)).ravel()
    # The total is a whole number, so rounding it gives the very scores that one batch would.
    spreads = np.rint(sizes @ means) / runs
    _review(graph, model, spreads, counted)
    means -= spreads
    return Estimate(graph, spreads, means, sizes)


def _resolve(
    kind: Callable[..., Model], graph: Graph, runs: int, random_seed: int, audience: str | None, **rules: Any
) -> str:
    return str(kind(**rules).resolve(graph))


def register_estimator(name: str, kind: Callable[..., Model]) -> None:
    """For a measure whose parameters are the model's, with `runs`, `random_seed` and `audience`."""
    ESTIMATORS[name] = partial(_estimate, kind)
    RESOLVERS[name] = partial(_resolve, kind)


def _estimate_icr(graph: Graph, **parameters: Any) -> Estimate:
    return _estimate(IndependentCascade, graph, **parameters)._replace(relative=True)


def own_part(value: float) -> str:
    return "It counts itself, and" if value else "It is not in the audience, but"


def _spread_terms(
    kind: Callable[..., RandomModel],
    graph: Graph,
    node: int,
    scores: Floats,
    runs: int,
    random_seed: int,
    audience: str | None,
    **rules: Any,
) -> Terms:
    """The score comes from all nodes' runs at once. Runs from this node alone say how it is shared out."""
    arcs, values = graph.downstream, values_of(graph, None, audience)
    contagion = kind(**rules).contagion(graph)
    infectious_time = min(contagion.steps, contagion.duration or 1 + 1 / (contagion.recovery or 1e-300))
    tries_per_run = max(scores[node] / values.mean(), 1) * (
        1 + infectious_time * len(arcs.indices) / graph.node_count
    )
    affordable = int(np.clip(_TRIES_TO_EXPLAIN / tries_per_run, *_RUNS_TO_EXPLAIN))
    carried = carried_by_arc(contagion, node, values, max(runs, affordable), random_seed)
    first = arcs._replace(weights=carried).weights_of(node)
    scale = (scores[node] - values[node]) / (first.sum() or 1)
    best = np.argsort(-carried, kind="stable")[: min(_MOST_TIES, np.count_nonzero(carried))]
    ends = {"source": graph.ids[arcs.tails()[best]], "target": graph.ids[arcs.indices[best]]}
    meaning = f"{own_part(values[node])} each of its ties adds the nodes reached by way of it, as simulation estimates."
    ties = pd.DataFrame({**ends, "carries": carried[best] * scale})
    return Terms(
        meaning, arcs.heads_of(node), first * scale, values[node] if first.any() else scores[node], ties=ties
    )


for _name, _kind in {"ic": IndependentCascade, "lt": LinearThreshold, "sir": SIR}.items():
    terms_of(_name)(partial(_spread_terms, _kind))
    register_estimator(_name, _kind)
ESTIMATORS["icr"] = _estimate_icr
RESOLVERS["icr"] = RESOLVERS["ic"]


@terms_of("icr")
def _icr_terms(graph: Graph, node: int, _: Floats, **parameters: Any) -> Terms:
    spreads = ic(graph, **parameters).to_numpy()
    terms = _spread_terms(IndependentCascade, graph, node, spreads, **parameters)
    return terms._replace(values=terms.values / spreads.max(), own=terms.own / spreads.max())
