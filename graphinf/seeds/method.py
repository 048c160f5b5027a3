"""The methods that a spec can name. Any measure is one too: its best nodes are the seeds."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Annotated, TypeAlias

import numpy as np
from pydantic import Field

from graphinf.diffusion.model import IndependentCascade, Model, Probability, Threshold
from graphinf.diffusion.stochastic.reverse_sets import backward_of, is_exact
from graphinf.diffusion.threshold.cascade import threshold_system
from graphinf.graph.core import Graph
from graphinf.measures.katz import katz
from graphinf.measures.prth import prune_equals
from graphinf.measures.registry import MEASURES
from graphinf.measures.scorer import Scorer, merge_near_ties
from graphinf.runtime.errors import InputError, suggest
from graphinf.runtime.notes import note, plural, warn
from graphinf.runtime.specs import Registry, Spec
from graphinf.seeds.campaign import Campaign
from graphinf.seeds.certificate import certify_picks, percent_at_least
from graphinf.seeds.greedy import greedy_picks
from graphinf.seeds.heuristics import DegreeDiscount, Fixed, Votes
from graphinf.seeds.max_cover import max_cover
from graphinf.seeds.sample import MOST_SETS, ReverseSample

Gigabytes: TypeAlias = Annotated[float, Field(gt=0)]

_USUAL_P = 0.1


@dataclass(frozen=True)
class Problem:
    graph: Graph
    model: Model
    campaign: Campaign
    scorer: Scorer
    random_seed: int


@dataclass(frozen=True)
class Choice:
    """The seeds after the chosen ones, by position, and what was proved about them."""

    picks: list[int]
    guarantee: float | None = None
    confidence: float | None = None
    memory_limited: bool = False


def auto(
    problem: Problem,
    *,
    epsilon: Annotated[float, Field(ge=0.001, lt=0.6)] = 0.1,
    confidence: Annotated[float, Field(gt=0, lt=1)] = 0.99,
    memory: Gigabytes = 1.0,
) -> Choice:
    """Sample until 1 − 1/e − `epsilon` of the optimum is proved, and noise costs the picks little."""
    model = problem.model
    if isinstance(model, Threshold):
        if model.steps is not None:
            note(
                "auto chooses for the whole threshold cascade; steps applies to the spread that is reported."
            )
        return Choice(greedy_picks(threshold_system(problem.graph, model.threshold), problem.campaign))
    sample = _sample(problem, memory)
    picks, share, memory_limited = certify_picks(sample, epsilon, confidence)
    if memory_limited:
        proved = f", with {percent_at_least(share)} of the optimum proved"
        _warn_of_limit("auto", sample, memory, proved if is_exact(model) else "")
    if is_exact(model):
        return Choice(picks, share, confidence, memory_limited)
    return Choice(picks, memory_limited=memory_limited)


def ris(
    problem: Problem, *, sets: Annotated[int, Field(ge=1, le=MOST_SETS)] = 10_000, memory: Gigabytes = 1.0
) -> Choice:
    """Cover a given number of reverse-reachable sets greedily (Borgs et al. 2014)."""
    sample, before = _sample(problem, memory), -1
    while before < sample.size < sets:
        before = sample.size
        sample.double(sets)
    if sample.size < sets:
        _warn_of_limit("ris", sample, memory)
    return Choice(max_cover(sample)[0].picks, memory_limited=sample.size < sets)


def _sample(problem: Problem, memory: float) -> ReverseSample:
    if isinstance(problem.model, Threshold):
        raise InputError("ris needs a random model, and threshold is not one. Use the method auto.")
    if not is_exact(problem.model):
        note(
            "This SIR model does not percolate, so the seeds are chosen for a cascade with its mean chances, "
            "and nothing is proved. Their spread is measured under the model itself."
        )
    return ReverseSample(
        backward_of(problem.graph, problem.model), problem.campaign, problem.random_seed, memory
    )


def _warn_of_limit(method: str, sample: ReverseSample, memory: float, proved: str = "") -> None:
    stopped = f"{method} stopped sampling at {plural(sample.size, 'set')}{proved}"
    if 2 * sample.size > MOST_SETS:
        warn(f"{stopped}: it can hold no more.")
    else:
        warn(
            f"{stopped}: more would not fit its memory bound of {memory:g} GB. Raise it with {method}:memory=GB."
        )


def degree_discount(problem: Problem, *, p: Probability | None = None) -> Choice:
    """Degree, less what the seeds next to a node already achieve (Chen, Wang and Yang 2009)."""
    return Choice(problem.campaign.fill(DegreeDiscount(problem.graph.downstream, _chance(problem.model, p))))


def prdd(problem: Problem, *, alpha: Probability = 0.2, p: Probability | None = None) -> Choice:
    """α parts degree discount to 1 − α parts PRTH, each as a share of its maximum. Direction is ignored."""
    ties, prth = problem.graph.ties, merge_near_ties(problem.scorer.compute("prth", {}))
    scale, offsets = alpha / ties.degrees().max(initial=1), (1 - alpha) * prth / prth.max()
    return Choice(problem.campaign.fill(DegreeDiscount(ties, _chance(problem.model, p), scale, offsets)))


def _chance(model: Model, given: float | None) -> float:
    if given is not None:
        return given
    return model.p if isinstance(model, IndependentCascade) and not isinstance(model.p, str) else _USUAL_P


def prkatz(problem: Problem, *, alpha: Annotated[float, Field(gt=0)] = 0.0015) -> Choice:
    """PRTH with Katz in place of PageRank: a reconstruction of a baseline that the paper does not define."""
    plain = replace(problem.graph, out_arcs=problem.graph.ties, directed=False, weighted=False)
    scores = katz(prune_equals(plain, katz(plain, alpha=alpha)), alpha=alpha)
    return Choice(problem.campaign.fill(Fixed(merge_near_ties(scores))))


def voterank(problem: Problem) -> Choice:
    """Elect one seed a round (Zhang et al. 2016). Nodes that get no votes follow, by degree."""
    return Choice(problem.campaign.fill(Votes(problem.graph.downstream)))


METHODS: Registry[Choice] = Registry("method")
for _method in (auto, degree_discount, prdd, prkatz, ris, voterank):
    METHODS.add(_method.__name__, _method)


def parse_method(text: str | Spec) -> Spec:
    """Parse and check a method or a measure before any work."""
    spec = Spec.parse(text)
    if spec.name not in METHODS and spec.name not in MEASURES:
        hint = suggest(spec.name, [*METHODS.entries, *MEASURES.entries])
        raise InputError(f"There is no method or measure {spec.name!r}.{hint}")
    (METHODS if spec.name in METHODS else MEASURES)[spec.name].bind(spec.arguments)
    return spec


def parse_methods(texts: Iterable[str | Spec]) -> list[Spec]:
    """Parse methods that are to be compared. One that is given twice counts once."""
    by_label: dict[str, Spec] = {}
    for spec in map(parse_method, texts):
        if by_label.setdefault(label_of(spec), spec) != spec:
            raise InputError(f"Two methods would be called {label_of(spec)!r}. Give them different as=NAMEs.")
    return list(by_label.values())


def label_of(method: Spec) -> str:
    return method.alias or str(method)


def measures_among(methods: Iterable[Spec]) -> list[Spec]:
    return [method for method in methods if method.name not in METHODS]


def choose(problem: Problem, method: Spec) -> Choice:
    if method.name in METHODS:
        entry = METHODS[method.name]
        return entry.function(problem, **entry.bind(method.arguments))
    scores = problem.scorer.table([method]).iloc[:, 0]
    return Choice(problem.campaign.fill(Fixed(merge_near_ties(np.asarray(scores)))))
