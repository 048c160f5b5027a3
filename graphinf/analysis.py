"""A network that has been read and is ready to compute on."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, cast, get_args

import pandas as pd

from graphinf.graph.core import Graph
from graphinf.measures.scorer import Engine, Scorer
from graphinf.runtime.errors import InputError, suggest
from graphinf.runtime.notes import note
from graphinf.runtime.parallel import running
from graphinf.runtime.specs import Spec

if TYPE_CHECKING:
    from graphinf.db.engines.cypher import CypherEngine
    from graphinf.db.read.graph import StoredGraph
    from graphinf.db.source import DatabaseSource
    from graphinf.diffusion.results import Spread

EngineName: TypeAlias = Literal["auto", "gds", "local", "cypher"]


@dataclass(frozen=True)
class Analysis:
    """The graph and, for a database source, where it came from and the engine that may compute on it."""

    graph: Graph
    stored: "StoredGraph | None" = None
    engine: Engine | None = None
    insist: bool = False
    writer: Callable[..., dict[str, Any]] | None = None

    def scorer(self, random_seed: int = 0) -> Scorer:
        return Scorer(self.graph, engine=self.engine, insist=self.insist, random_seed=random_seed)

    def score(self, specs: Sequence[Spec], random_seed: int = 0) -> tuple[pd.DataFrame, dict[str, str]]:
        """Return a column for each spec, in node order, and the engine that computed each."""
        scorer = self.scorer(random_seed)
        table = scorer.table(specs)
        engines = {column: scorer.engines[column] for column in table.columns}
        if self.stored:
            note_engines(engines)
        return table, engines

    def spread(
        self,
        seeds: Iterable[Hashable],
        model: str,
        *,
        workers: int | None = None,
        scheduler: Any = None,
        **options: Any,
    ) -> "Spread":
        """Simulate from `seeds`; `options` are those of `graphinf.spread`."""
        from graphinf.diffusion.spreading import spread

        if cypher := self._insisted_cypher("simulate spread"):
            return cypher.spread(seeds, model, **options)
        return spread(self.graph, seeds, model, workers=workers, scheduler=scheduler, **options)

    def stats(
        self, *, random_seed: int = 0, workers: int | None = None, scheduler: Any = None
    ) -> dict[str, Any]:
        """Describe the network as a whole, like `graphinf.stats`."""
        from graphinf.evaluation.statistics import statistics

        cypher = self._insisted_cypher("describe a network")
        with running(workers, scheduler):
            return statistics(
                self.graph, random_seed=random_seed, ltcs=cypher.centralization() if cypher else None
            )

    def _insisted_cypher(self, task: str) -> "CypherEngine | None":
        """Return the Cypher engine if it was asked for. GDS has no part in what is not a measure."""
        if self.engine and self.engine.name == "cypher":
            return cast("CypherEngine", self.engine)
        if self.insist:
            raise InputError(f"The gds engine cannot {task}. Use --engine local or cypher.")
        return None

    def write(self, values: pd.DataFrame, **settings: bool) -> dict[str, Any]:
        """Store each column as a node property. Nodes that `values` lacks, or has as null, lose it."""
        if self.writer is None:
            raise InputError("Only a database source can be written to. Load the file, then use --label.")
        return self.writer(values, **settings)


def note_engines(engines: dict[str, str]) -> None:
    note(f"Engines: {', '.join(f'{column} {engine}' for column, engine in engines.items())}.")


def check_engine(engine: str, source: "DatabaseSource", specs: Sequence[Spec]) -> None:
    """Refuse, before anything is read, what an engine could serve on no network."""
    if engine not in ("cypher", "gds"):
        return
    from graphinf.db.engines.gds import absent_from_gds
    from graphinf.db.engines.procedures import measure_refusal, source_refusal

    for spec in specs:
        if engine == "cypher":
            refusal = measure_refusal(spec.name) or source_refusal(source)
        else:
            refusal = absent_from_gds(spec.name)
        if refusal:
            raise InputError(f"The {engine} engine cannot compute {spec}: {refusal}")


@contextmanager
def workbench(stored: "StoredGraph", engine: str) -> Iterator[Analysis]:
    """Pair a stored graph with an engine. `auto` takes GDS where the server has it and it can serve."""
    if engine not in get_args(EngineName):
        raise InputError(f"There is no engine {engine!r}.{suggest(engine, get_args(EngineName))}")
    if engine == "local":
        yield Analysis(stored.graph, stored)
    elif engine == "cypher":
        from graphinf.db.engines.cypher import CypherEngine

        yield Analysis(stored.graph, stored, CypherEngine(stored), insist=True)
    else:
        from graphinf.db.engines.gds import gds_engine

        with gds_engine(stored, insisted=engine == "gds") as gds:
            yield Analysis(stored.graph, stored, gds, insist=engine == "gds")
