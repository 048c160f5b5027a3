"""One run of several measures on one graph: shared bases once, each by the engine that can serve it."""

from collections.abc import Mapping, Sequence
from contextvars import ContextVar
from functools import cached_property
from typing import Any, Protocol

import numpy as np
import pandas as pd

from graphinf.graph.attributes import known_attributes
from graphinf.graph.core import Graph
from graphinf.measures.direction import (
    TURNED,
    describe_backwards,
    following_flow,
    needs_turning,
    without_direction,
)
from graphinf.measures.estimates import ESTIMATORS, RESOLVED_MODELS, RESOLVERS, Estimate
from graphinf.measures.ranking import LOWEST_IS_BEST, describe_ties, largest_tie, merge_near_ties, merits
from graphinf.measures.registry import (
    CAVEATS,
    LOWEST_FIRST,
    MEASURES,
    Base,
    Scores,
    attributes_needed,
    ignores_weights,
    names_measure,
)
from graphinf.measures.terms import TERMS, Terms
from graphinf.runtime import InputError, checkpoint, note, option, suggest, warn
from graphinf.runtime.allocators import release_freed_memory
from graphinf.runtime.context import holding
from graphinf.runtime.jit import Floats
from graphinf.runtime.specs import Spec
from graphinf.times.rules import ignores_decay

LOCAL = "local"


class Engine(Protocol):
    """Something other than this process that computes measures: GDS, or the Cypher procedures."""

    name: str

    def refusal(self, measure: str, parameters: Mapping[str, Any]) -> str | None:
        """Say why it cannot give this measure's exact answer, or return None if it can."""

    def begin(self, measures: Sequence[tuple[str, Mapping[str, Any]]]) -> None:
        """Learn what `compute` will be asked for, and perhaps start on it while this process does the rest."""

    def compute(self, measure: str, parameters: Mapping[str, Any]) -> Any:
        """Return one value per node, in the graph's order, or None to leave it to this process after all.

        `parameters` holds the defaults too.
        """

    def on_turned_arcs(self, graph: Graph) -> "Engine | None":
        """Return an engine for this graph of the same nodes, which closes with this one, or None."""


def require_served(engine: str, spec: Spec, refusal: str | None) -> None:
    if refusal:
        raise InputError(f"The {engine} engine cannot compute {spec}: {refusal}")


class Scorer:
    """Computes measures on one graph and remembers them.

    With `insist`, a measure that `engine` refuses is an error; its bases may still be computed in process.
    Each of the `settings`, such as `audience`, serves the measures that have such a parameter and were not given it.
    """

    def __init__(
        self,
        graph: Graph,
        *,
        engine: Engine | None = None,
        insist: bool = False,
        random_seed: int = 0,
        settings: Mapping[str, Any] | None = None,
    ) -> None:
        self.graph = graph
        self._engine = engine
        self._insist = insist
        self.random_seed = random_seed
        self._settings = {"random_seed": random_seed, **(settings or {})}
        self._columns: dict[str, Spec] = {}
        self._computed: dict[tuple[Any, ...], tuple[Scores, dict[str, Any]]] = {}
        self._open: list[Spec] = []
        self.caveats: list[str] = []

    def plan(self, specs: Sequence[Spec]) -> dict[str, str]:
        """Return the engine that each column would get, without computing anything."""
        planned: dict[str, str] = {}
        for spec in specs:
            if needs_turning(self.graph, spec.name, spec.arguments):
                planned |= self._plan_turned(spec)
                continue
            refusal = self._refusal(spec.name, self._parameters(spec.name, spec.arguments))
            if self._engine and self._insist:
                require_served(self._engine.name, spec, refusal)
            planned[spec.column] = LOCAL if refusal or not self._engine else self._engine.name
        return planned

    def _plan_turned(self, spec: Spec) -> dict[str, str]:
        if self._engine and self._insist and self._turned._engine is None:
            refusal = f"it cannot turn the arcs. Use {option('engine', 'auto')} or local."
            require_served(self._engine.name, spec, refusal)
        return self._turned.plan([spec])

    @cached_property
    def _turned(self) -> "Scorer":
        return _TurnedScorer(self)

    def _check(self, specs: Sequence[Spec]) -> dict[str, str]:
        """Refuse what can be told before any work, and return the plan."""
        engines = self.plan(specs)
        self._columns |= {spec.column: spec for spec in specs}
        for name in attributes_needed(specs):
            self._require_attribute(name)
        return engines

    def table(self, specs: Sequence[Spec]) -> pd.DataFrame:
        """Return a column for each spec, in the graph's node order."""
        engines = self._check(specs)
        if self._engine:
            theirs = [
                (spec.name, self._parameters(spec.name, spec.arguments))
                for spec in specs
                if engines[spec.column] != LOCAL and not needs_turning(self.graph, spec.name, spec.arguments)
            ]
            self._engine.begin([each for each in theirs if _key(*each) not in self._computed])
            for spec in specs:
                if engines[spec.column] == LOCAL:
                    self._column(spec)
        table = pd.DataFrame({spec.column: self._column(spec) for spec in specs}, index=self.graph.ids)
        for spec in specs:
            self.score(spec.name, spec.arguments, spec.column)
        if turned := [spec.column for spec in specs if spec.name in LOWEST_FIRST]:
            table.attrs[LOWEST_IS_BEST] = turned
        models = {spec.column: self.resolved_model(spec.name, spec.arguments) for spec in specs}
        if any(models.values()):
            table.attrs[RESOLVED_MODELS] = {column: model for column, model in models.items() if model}
        return table

    def resolved_model(self, name: str, arguments: Mapping[str, Any]) -> str | None:
        """Return the spec of the model that a measure simulates, if it does."""
        return RESOLVERS[name](self.graph, **self._parameters(name, arguments)) if name in RESOLVERS else None

    def merits(self, spec: Spec) -> Floats:
        """Return one measure's scores as a ranking: the highest is the best, and near ties are ties."""
        return merge_near_ties(merits(self.table([spec])).iloc[:, 0])

    def score(self, name: str, arguments: Mapping[str, Any], title: str) -> Scores:
        """Like `compute`; and unless it is a step of another measure, warn once of what may mislead in the ranking."""
        scores = self.compute(name, arguments)
        if _active.get() is self or not len(scores):
            return scores
        found = [
            describe_backwards(self.graph, name, arguments),
            describe_ties(title, *largest_tie(scores), len(scores)),
            _describe_ignored_decay(self.graph, name, self._parameters(name, arguments)),
        ]
        if name in CAVEATS:
            found.append(CAVEATS[name](self.graph, scores, self._parameters(name, arguments)))
        for caveat in found:
            self._warn_once(caveat)
        return scores

    def _warn_once(self, caveat: str | None) -> None:
        if caveat is not None and caveat not in self.caveats:
            self.caveats.append(caveat)
            warn(caveat)

    def estimates(self, specs: Sequence[Spec]) -> dict[str, Estimate]:
        """Return those of the simulated measures, by column. Ask before `table`, which then need not simulate."""
        self._check(specs)
        estimates = {}
        for spec in (each for each in specs if each.name in ESTIMATORS):
            parameters = self._parameters(spec.name, spec.arguments)
            estimate = ESTIMATORS[spec.name](self.graph, **parameters)
            self._computed[_key(spec.name, parameters)] = self.graph.series(estimate.scores), parameters
            estimates[spec.column] = estimate
            if estimate.is_mostly_noise:
                self._warn_once(
                    f"By {spec.column}, the nodes differ by little more than the simulation's noise, so their order "
                    "means little. They may all spread alike; more runs would tell."
                )
        return estimates

    def compute(self, name: str, arguments: Mapping[str, Any]) -> Scores:
        if needs_turning(self.graph, name, arguments):
            return self._turned.compute(name, arguments)
        parameters = self._parameters(name, arguments)
        key = _key(name, parameters)
        if key not in self._computed:
            checkpoint()
            with holding(_active, self):
                engine = None if self._refusal(name, parameters) else self._engine
                if engine is None or (values := engine.compute(name, parameters)) is None:
                    scores = MEASURES[name].function(self.graph, **parameters)
                elif np.isfinite(values).all():
                    scores = self.graph.series(values)
                else:
                    raise InputError(f"{name}: the scores overflow. Scale the weights or the base down.")
            release_freed_memory(self.graph.edge_count)
            # Keeping the parameters keeps a Series alive, and so its id unique.
            self._computed[key] = scores, parameters
        return self._computed[key][0]

    def terms(self, spec: Spec, node: int) -> Terms | None:
        """Return what the score of the node at this position is made of, if its measure says."""
        if spec.name not in TERMS:
            return None
        scores = self._column(spec).to_numpy(np.float64)
        scorer = self._turned if needs_turning(self.graph, spec.name, spec.arguments) else self
        self._open.append(spec)
        try:
            with holding(_active, scorer):
                parameters = self._parameters(spec.name, spec.arguments)
                terms = TERMS[spec.name](scorer.graph, node, scores, **parameters)
        finally:
            self._open.pop()
        return terms if scorer is self else terms._replace(meaning=f"{TURNED} {terms.meaning}")

    def base(self, base: Base) -> Floats:
        """Read a base: a Series, another column of this run, a measure, or a node attribute, in that order."""
        if not isinstance(base, str):
            return self.graph.numbers(base, "base")
        column = self._columns.get(base)
        if column and not (self._open[-1:] == [column] and base in self.graph.attributes):
            return self.graph.numbers(self._column(column), f"base {base!r}")
        if names_measure(base):
            if base in self.graph.attributes:
                note(f"The base {base} is the measure. For the node attribute of that name, say @{base}.")
            spec = Spec.parse(base)
            return self.graph.numbers(self.compute(spec.name, spec.arguments), f"base {base!r}")
        self._require_attribute(base)
        return self.graph.numbers(base, "base")

    def _require_attribute(self, name: str) -> None:
        name = name.removeprefix("@")
        if name not in self.graph.attributes and name not in self._columns:
            hint = suggest(name, [*MEASURES.entries, *known_attributes(self.graph.attributes)])
            raise InputError(f"There is no measure or node attribute {name!r}.{hint}")

    def _column(self, spec: Spec) -> Scores:
        if spec in self._open:
            cycle = [each.column for each in [*self._open[self._open.index(spec) :], spec]]
            raise InputError(f"The bases form a cycle: {' → '.join(cycle)}.")
        self._open.append(spec)
        try:
            return self.compute(spec.name, spec.arguments)
        finally:
            self._open.pop()

    def _parameters(self, name: str, arguments: Mapping[str, Any]) -> dict[str, Any]:
        entry = MEASURES[name]
        usual = {key: value for key, value in self._settings.items() if key in entry.defaults}
        return without_direction(self.graph, name, entry.bind(usual | dict(arguments)))

    def _refusal(self, name: str, parameters: Mapping[str, Any]) -> str | None:
        return self._engine.refusal(name, parameters) if self._engine else None


class _TurnedScorer(Scorer):
    """The part of a run that is computed on turned arcs. Its bases are the run's, and follow the flow if they can."""

    def __init__(self, run: Scorer) -> None:
        run.graph.note_assumed_flow()
        graph = run.graph.turned()
        engine = None if run._engine is None else run._engine.on_turned_arcs(graph)
        super().__init__(
            graph, engine=engine, insist=run._insist, settings=run._settings, random_seed=run.random_seed
        )
        self._run = run

    def base(self, base: Base) -> Floats:
        if isinstance(base, str) and names_measure(base):
            spec = Spec.parse(base)
            if self._run._columns.get(base, spec) == spec:
                base = str(following_flow(spec))
        return self._run.base(base)


def _describe_ignored_decay(graph: Graph, name: str, parameters: Mapping[str, Any]) -> str | None:
    """A simulation says this of its model."""
    if not graph.simplification.faded or name in ESTIMATORS or not ignores_weights(name, parameters):
        return None
    way = (
        "weighted=true"
        if "weighted" in parameters
        else "weights=strength"
        if "weights" in parameters
        else None
    )
    advice = f"Say {name}:{way}" if way else "Use a measure that heeds weights, such as pagerank"
    return f"{ignores_decay(name)} {advice}."


def _key(name: str, parameters: Mapping[str, Any]) -> tuple[Any, ...]:
    return (name, *(id(value) if isinstance(value, pd.Series) else value for value in parameters.values()))


_active: ContextVar[Scorer | None] = ContextVar("graphinf.scorer", default=None)


def scorer_for(graph: Graph) -> Scorer:
    """Return the run that is computing on this graph, or a new one."""
    active = _active.get()
    return active if active is not None and active.graph is graph else Scorer(graph)
