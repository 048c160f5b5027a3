"""A network that has been read and is ready to compute on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from graphinf.graph import Graph
from graphinf.measures.scoring import Engine, Scorer
from graphinf.notes import note
from graphinf.specs import Spec

if TYPE_CHECKING:
    from graphinf.store.reading import StoredGraph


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
