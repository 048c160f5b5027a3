"""A network that has been read and is ready to compute on."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, get_args

import pandas as pd

from graphinf.errors import InputError, suggestion
from graphinf.graph import Graph
from graphinf.measures.scoring import Engine, Scorer
from graphinf.notes import note
from graphinf.specs import Spec

if TYPE_CHECKING:
    from graphinf.diffusion.spreading import Spread
    from graphinf.store.reading import StoredGraph

EngineName: TypeAlias = Literal["auto", "gds", "local", "cypher"]


@dataclass(frozen=True)
class Workbench:
    """The graph and, for a database source, where it came from and the engine that may compute on it."""

    graph: Graph
    stored: "StoredGraph | None" = None
    engine: Engine | None = None
    insist: bool = False

    def scorer(self, random_seed: int = 0) -> Scorer:
        return Scorer(self.graph, engine=self.engine, insist=self.insist, random_seed=random_seed)

    def score(self, specs: Sequence[Spec], random_seed: int = 0) -> tuple[pd.DataFrame, dict[str, str]]:
        """Return a column for each spec, in node order, and the engine that computed each."""
        scorer = self.scorer(random_seed)
        table = scorer.table(specs)
        engines = {column: scorer.engines[column] for column in table.columns}
        if self.stored:
            note(f"Engines: {', '.join(f'{column} {engine}' for column, engine in engines.items())}.")
        return table, engines

    def spread(self, seeds: Iterable[Hashable], model: str, **options: Any) -> "Spread":
        """Simulate from `seeds`; `options` are those of `graphinf.spread`."""
        from graphinf.diffusion.spreading import spread

        return spread(self.graph, seeds, model, **options)

    def stats(self, **options: Any) -> dict[str, Any]:
        """Describe the network as a whole; `options` are those of `graphinf.stats`."""
        from graphinf.evaluation.statistics import stats

        return stats(self.graph, **options)

    def write(self, values: pd.DataFrame, *, overwrite: bool = False) -> None:
        """Store each column as a node property. Nodes that `values` lacks, or has as null, lose it."""
        raise NotImplementedError


@contextmanager
def workbench(stored: "StoredGraph", engine: str) -> Iterator[Workbench]:
    """Pair a stored graph with an engine. `auto` takes GDS where the server has it and it can serve."""
    if engine not in get_args(EngineName):
        raise InputError(f"There is no engine {engine!r}.{suggestion(engine, get_args(EngineName))}")
    if engine == "local":
        yield Workbench(stored.graph, stored)
    elif engine == "cypher":
        from graphinf.store.cypher_engine import CypherEngine

        yield Workbench(stored.graph, stored, CypherEngine(stored), insist=True)
    else:
        from graphinf.store.gds import gds_engine

        with gds_engine(stored, insisted=engine == "gds") as gds:
            yield Workbench(stored.graph, stored, gds, insist=engine == "gds")
