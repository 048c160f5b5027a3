"""What a seed method is: a function in `methods/` from a Problem to a Choice. Any measure is one too."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from graphinf.diffusion.counting import Counting
from graphinf.diffusion.model import Model
from graphinf.graph.core import Graph
from graphinf.measures import MEASURES, Scorer, parse_measure
from graphinf.runtime import InputError, Registry, suggest
from graphinf.runtime.jit import Floats
from graphinf.runtime.rng import derived_seed
from graphinf.runtime.specs import Entry, Spec
from graphinf.seeds.campaign import Campaign


@dataclass(frozen=True)
class Problem:
    graph: Graph
    model: Model
    campaign: Campaign
    scorer: Scorer

    def chances(self, picks: list[int], runs: int) -> Floats:
        """Simulate how likely each node is to be reached, in other runs than those that will measure the choice."""
        seeds, counting = self.campaign.seeds_with(picks), Counting.of(self.campaign.values)
        own_seed = derived_seed(self.scorer.random_seed, "compare seeds")
        totals = self.model.simulate(self.graph, seeds, seeds[:0], counting, runs, own_seed)
        return totals.hits / totals.runs


@dataclass(frozen=True)
class Choice:
    """The seeds after the chosen ones, by position, and what was proved about them."""

    picks: list[int]
    guarantee: float | None = None
    confidence: float | None = None
    memory_limited: bool = False
    added_guarantee: float | None = None
    for_spread: list[int] | None = None
    """If the picks are fair, those that would spread furthest."""


class FixedScores:
    """A ranking: no seed changes another's score."""

    def __init__(self, scores: Floats) -> None:
        self._scores = scores

    def scores(self) -> Floats:
        return self._scores

    def take(self, node: int) -> None:
        pass


METHODS: Registry[Entry[Choice]] = Registry("method", Entry, "graphinf.seeds.methods")


def parse_method(text: str | Spec, methods: Registry[Any] = METHODS) -> Spec:
    """Parse and check a method or a measure before any work."""
    spec = Spec.parse(text)
    if spec.name not in methods:
        spec = parse_measure(spec)
    if spec.name not in methods and spec.name not in MEASURES:
        hint = suggest(spec.name, [*methods.entries, *MEASURES.entries])
        raise InputError(f"There is no method or measure {spec.name!r}.{hint}")
    (methods if spec.name in methods else MEASURES)[spec.name].bind(spec.arguments)
    return spec


def parse_methods(texts: Iterable[str | Spec], methods: Registry[Any] = METHODS) -> list[Spec]:
    """Parse methods that are to be compared. One that is given twice counts once."""
    by_label: dict[str, Spec] = {}
    for spec in (parse_method(text, methods) for text in texts):
        if by_label.setdefault(label_of(spec), spec) != spec:
            raise InputError(f"Two methods would be called {label_of(spec)!r}. Give them different as=NAMEs.")
    return list(by_label.values())


def label_of(method: Spec) -> str:
    return method.alias or str(method)


def measures_among(methods: Iterable[Spec]) -> list[Spec]:
    return [method for method in methods if method.name in MEASURES and method.name not in METHODS]


def choose(problem: Problem, method: Spec) -> Choice:
    if method.name in METHODS:
        entry = METHODS[method.name]
        return entry.function(problem, **entry.bind(method.arguments))
    return Choice(problem.campaign.fill(FixedScores(problem.scorer.merits(method))))
