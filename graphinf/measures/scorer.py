"""One run of several measures on one graph: shared bases once, each by the engine that can serve it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from typing import Any, Protocol

import numpy as np
import pandas as pd

from graphinf.graph.core import Graph, require_graph
from graphinf.measures.registry import MEASURES, NAMES_ATTRIBUTE, NAMES_BASE, Base, Scores
from graphinf.runtime.errors import InputError, suggest
from graphinf.runtime.jit import Floats
from graphinf.runtime.notes import note
from graphinf.runtime.parallel import checkpoint, running
from graphinf.runtime.specs import Spec

LOCAL = "local"


class Engine(Protocol):
    """Something other than this process that computes measures: GDS, or the Cypher procedures."""

    name: str

    def refusal(self, measure: str, parameters: Mapping[str, Any]) -> str | None:
        """Say why it cannot give this measure's exact answer, or return None if it can."""

    def compute(self, measure: str, parameters: Mapping[str, Any]) -> Any:
        """Return one value per node, in the graph's order. `parameters` holds the defaults too."""


def parse_measures(specs: str | Spec | Iterable[str | Spec]) -> list[Spec]:
    """Parse and check specs before any work: names, parameters, and one column for each."""
    by_column: dict[str, Spec] = {}
    for spec in map(Spec.parse, [specs] if isinstance(specs, str | Spec) else specs):
        MEASURES[spec.name].bind(spec.arguments)
        if spec.column == "node":
            raise InputError(f"{spec}: the column 'node' holds the ids. Choose another name.")
        if by_column.setdefault(spec.column, spec) != spec:
            raise InputError(
                f"{by_column[spec.column]} and {spec} would both be called {spec.column!r}. "
                "Rename one by adding as=NAME."
            )
    if not by_column:
        raise InputError("Name at least one measure, as in -m ltr. `graphinf measures` lists them.")
    return list(by_column.values())


def attributes_needed(specs: Iterable[Spec]) -> list[str]:
    """Return the node attributes that these measures read, so that a database source fetches only those."""
    specs = list(specs)
    columns = {spec.column: spec for spec in specs}

    def named_by(spec: Spec) -> Iterator[str]:
        entry = MEASURES[spec.name]
        for key, value in entry.bind(spec.arguments).items():
            marks = getattr(entry.hints[key], "__metadata__", ())
            if not isinstance(value, str) or (NAMES_BASE in marks and columns.get(value, spec) != spec):
                continue
            if NAMES_BASE in marks and _names_measure(value):
                yield from named_by(Spec.parse(value))
            elif NAMES_BASE in marks or NAMES_ATTRIBUTE in marks:
                yield value.removeprefix("@")

    return sorted({name for spec in specs for name in named_by(spec)})


def _names_measure(base: str) -> bool:
    return base.partition(":")[0].strip() in MEASURES


class Scorer:
    """Computes measures on one graph and remembers them. `engines` says what computed each column.

    With `insist`, a measure that `engine` refuses is an error; its bases may still be computed in process.
    """

    def __init__(
        self, graph: Graph, *, engine: Engine | None = None, insist: bool = False, random_seed: int = 0
    ) -> None:
        self.graph = graph
        self.engines: dict[str, str] = {}
        self._engine = engine
        self._insist = insist
        self._random_seed = random_seed
        self._columns: dict[str, Spec] = {}
        self._computed: dict[tuple[Any, ...], tuple[Scores, str, dict[str, Any]]] = {}
        self._open: list[Spec] = []

    def plan(self, specs: Sequence[Spec]) -> dict[str, str]:
        """Return the engine that each column would get, without computing anything."""
        planned = {}
        for spec in specs:
            refusal = self._refusal(spec.name, self._parameters(spec.name, spec.arguments))
            if self._engine and self._insist and refusal:
                raise InputError(f"The {self._engine.name} engine cannot compute {spec}: {refusal}")
            planned[spec.column] = LOCAL if refusal or not self._engine else self._engine.name
        return planned

    def table(self, specs: Sequence[Spec]) -> pd.DataFrame:
        """Return a column for each spec, in the graph's node order."""
        self.plan(specs)
        self._columns |= {spec.column: spec for spec in specs}
        for name in attributes_needed(specs):
            self._require_attribute(name)
        return pd.DataFrame({spec.column: self._column(spec) for spec in specs}, index=self.graph.ids)

    def compute(self, name: str, arguments: Mapping[str, Any]) -> Scores:
        return self._scored(name, arguments)[0]

    def base(self, base: Base) -> Floats:
        """Read a base: a Series, another column of this run, a measure, or a node attribute, in that order."""
        if not isinstance(base, str):
            return self.graph.numbers(base, "base")
        column = self._columns.get(base)
        if column and not (self._open[-1:] == [column] and base in self.graph.attributes):
            return self.graph.numbers(self._column(column), f"base {base!r}")
        if _names_measure(base):
            if base in self.graph.attributes:
                note(f"The base {base} is the measure. For the node attribute of that name, say @{base}.")
            spec = Spec.parse(base)
            return self.graph.numbers(self.compute(spec.name, spec.arguments), f"base {base!r}")
        self._require_attribute(base)
        return self.graph.numbers(base, "base")

    def _require_attribute(self, name: str) -> None:
        name = name.removeprefix("@")
        if name not in self.graph.attributes and name not in self._columns:
            hint = suggest(name, [*MEASURES.entries, *self.graph.attributes.columns])
            raise InputError(f"There is no measure or node attribute {name!r}.{hint}")

    def _column(self, spec: Spec) -> Scores:
        if spec in self._open:
            cycle = [each.column for each in [*self._open[self._open.index(spec) :], spec]]
            raise InputError(f"The bases form a cycle: {' → '.join(cycle)}.")
        self._open.append(spec)
        try:
            scores, self.engines[spec.column], _ = self._scored(spec.name, spec.arguments)
        finally:
            self._open.pop()
        return scores

    def _parameters(self, name: str, arguments: Mapping[str, Any]) -> dict[str, Any]:
        entry = MEASURES[name]
        seeded = {"random_seed": self._random_seed} if "random_seed" in entry.defaults else {}
        return entry.bind({**seeded, **arguments})

    def _refusal(self, name: str, parameters: Mapping[str, Any]) -> str | None:
        return self._engine.refusal(name, parameters) if self._engine else None

    def _scored(self, name: str, arguments: Mapping[str, Any]) -> tuple[Scores, str, dict[str, Any]]:
        parameters = self._parameters(name, arguments)
        key = (name, *(id(value) if isinstance(value, pd.Series) else value for value in parameters.values()))
        if key not in self._computed:
            checkpoint()
            token = _active.set(self)
            try:
                if self._engine and not self._refusal(name, parameters):
                    scores, used = (
                        self.graph.series(self._engine.compute(name, parameters)),
                        self._engine.name,
                    )
                else:
                    scores, used = MEASURES[name].function(self.graph, **parameters), LOCAL
            finally:
                _active.reset(token)
            # Keeping the parameters keeps a Series alive, and so its id unique.
            self._computed[key] = scores, used, parameters
        return self._computed[key]


_active: ContextVar[Scorer | None] = ContextVar("graphinf.scorer", default=None)


def scorer_for(graph: Graph) -> Scorer:
    """Return the run that is computing on this graph, or a new one."""
    active = _active.get()
    return active if active is not None and active.graph is graph else Scorer(graph)


def merge_near_ties(scores: Any) -> Floats:
    """Return scores in which those that differ only by rounding are equal."""
    values = np.asarray(scores, np.float64)
    if not len(values) or (values == np.rint(values)).all():
        return values
    order = np.argsort(values, kind="stable")
    ascending = values[order]
    starts = np.r_[True, np.diff(ascending) > 1e-12 * np.abs(ascending[1:])]
    tied = np.empty_like(values)
    tied[order] = ascending[starts][np.cumsum(starts) - 1]
    return tied


def best_first(scores: Any) -> Any:
    """Return node positions from the highest score down; ties break by id, ascending."""
    return np.argsort(-merge_near_ties(scores), kind="stable")


def sort_best_first(table: pd.DataFrame) -> pd.DataFrame:
    """Order a table that is in the graph's node order by its first column, best first."""
    ordered: pd.DataFrame = table.iloc[best_first(table.iloc[:, 0])]
    return ordered


def rank(
    graph: Graph,
    measures: str | Iterable[str],
    *,
    random_seed: int = 0,
    workers: int | None = None,
    scheduler: Any = None,
) -> pd.DataFrame:
    """Score every node by each spec, such as `["ltr", "ep:base=np"]`; rows are best first by the first.

    `workers` limits the threads. `scheduler` is a Dask scheduler's address, or a `distributed.Client`.
    """
    require_graph(graph, "rank")
    specs = parse_measures(measures)
    with running(workers, scheduler):
        return sort_best_first(Scorer(graph, random_seed=random_seed).table(specs))
