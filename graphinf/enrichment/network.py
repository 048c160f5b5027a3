"""A network that lives in Neo4j."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import pandas as pd

from graphinf.diffusion.models import model_attributes, parse_model
from graphinf.enrichment.workbench import EngineName, Workbench, workbench
from graphinf.graph import Graph
from graphinf.measures.scoring import attributes_needed, parse_measures, ranked
from graphinf.parallel import running
from graphinf.store.connection import Connection
from graphinf.store.reading import read_graph
from graphinf.store.selection import Selection
from graphinf.store.top import top_scores

if TYPE_CHECKING:
    from graphinf.diffusion.spreading import Spread


class Network:
    """A part of a database, from `Database.network`. Each call reads it afresh."""

    def __init__(self, connection: Connection, selection: Selection) -> None:
        self._connection = connection
        self._selection = selection

    def graph(self, attributes: str | Iterable[str] = ()) -> Graph:
        """Read the network, with the named node properties as attributes."""
        names = [attributes] if isinstance(attributes, str) else list(attributes)
        return read_graph(self._connection, self._selection, names).graph

    def rank(
        self,
        measures: str | Iterable[str],
        *,
        engine: EngineName = "auto",
        random_seed: int = 0,
        workers: int | None = None,
        scheduler: Any = None,
    ) -> pd.DataFrame:
        """Score every node like `graphinf.rank`, and write nothing."""
        specs = parse_measures(measures)
        with running(workers, scheduler), self._opened(attributes_needed(specs), engine) as bench:
            return ranked(bench.score(specs, random_seed)[0])

    def spread(
        self, seeds: Iterable[Hashable], model: str = "ic", *, engine: EngineName = "auto", **options: Any
    ) -> "Spread":
        """Simulate like `graphinf.spread`, whose other keywords it takes."""
        with self._opened(model_attributes(parse_model(model)), engine) as bench:
            return bench.spread(seeds, model, **options)

    def stats(self, *, engine: EngineName = "auto", **options: Any) -> dict[str, Any]:
        """Describe the network like `graphinf.stats`, whose other keywords it takes."""
        with self._opened((), engine) as bench:
            return bench.stats(**options)

    def top(self, by: str, n: int = 10) -> pd.DataFrame:
        """Return the `n` nodes with the highest stored property `by`."""
        return top_scores(self._connection, self._selection, by, n)

    @contextmanager
    def _opened(self, attributes: Sequence[str], engine: str) -> Iterator[Workbench]:
        with workbench(read_graph(self._connection, self._selection, attributes), engine) as bench:
            yield bench

    def __repr__(self) -> str:
        return f"<Network {self._selection.label!r}>"
