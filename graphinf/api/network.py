"""A network that lives in Neo4j."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from datetime import timedelta
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from graphinf.analysis import Analysis, EngineName, workbench
from graphinf.db.connection import Connection
from graphinf.db.read.graph import read_graph
from graphinf.db.scores.top import top_scores
from graphinf.db.source import DatabaseSource
from graphinf.diffusion.model import model_attributes, parse_model
from graphinf.enrichment.cleaning import clean
from graphinf.enrichment.dry_run import plan
from graphinf.enrichment.pipeline import Enrichment
from graphinf.enrichment.settings import BATCH_SIZE, Settings, WriteMode
from graphinf.enrichment.storing import read_for_writing, store_values
from graphinf.graph.core import Graph
from graphinf.measures.scorer import attributes_needed, parse_measures, sort_best_first
from graphinf.runtime.errors import InputError
from graphinf.runtime.parallel import running

if TYPE_CHECKING:
    from graphinf.diffusion.results import Spread


class Network:
    """A part of a database, from `Database.network`. Each call reads it afresh."""

    def __init__(self, connection: Connection, source: DatabaseSource) -> None:
        self._connection = connection
        self._selection = source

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
        with running(workers, scheduler), self._opened(attributes_needed(specs), engine) as analysis:
            return sort_best_first(analysis.score(specs, random_seed)[0])

    def spread(
        self, seeds: Iterable[Hashable], model: str = "ic", *, engine: EngineName = "auto", **options: Any
    ) -> "Spread":
        """Simulate like `graphinf.spread`, whose other keywords it takes."""
        with self._opened(model_attributes(parse_model(model)), engine) as analysis:
            return analysis.spread(seeds, model, **options)

    def stats(self, *, engine: EngineName = "auto", **options: Any) -> dict[str, Any]:
        """Describe the network like `graphinf.stats`, whose other keywords it takes."""
        with self._opened((), engine) as analysis:
            return analysis.stats(**options)

    def enrich(
        self,
        measures: str | Iterable[str],
        *,
        engine: EngineName = "auto",
        write_mode: WriteMode = "atomic",
        batch_size: int = BATCH_SIZE,
        overwrite: bool = False,
        index: bool = True,
        time_limit: str | float | timedelta | None = None,
        dry_run: bool = False,
        random_seed: int = 0,
        workers: int | None = None,
        scheduler: Any = None,
    ) -> dict[str, Any]:
        """Score every node, store each score as a property, and return the run's record.

        A property that graphinf did not write is refused, unless `overwrite`. With `dry_run`, nothing is
        computed or written, and the result says what a run would do.
        """
        settings = Settings.checked(
            engine=engine,
            mode=write_mode,
            batch_size=batch_size,
            overwrite=overwrite,
            index=index,
            time_limit=time_limit,
            random_seed=random_seed,
        )
        enrichment = Enrichment(self._selection, measures, settings)
        if dry_run:
            return plan(enrichment, self._connection)
        with running(workers, scheduler):
            return enrichment.perform(self._connection)

    def write(
        self, values: "pd.DataFrame | pd.Series[Any]", *, overwrite: bool = False, index: bool = True
    ) -> dict[str, Any]:
        """Store your own values, indexed by node id, as safely as `enrich` does; return the run's record.

        Each column, or a Series' name, is a property. Nodes that `values` lacks, or has as null, lose it.
        """
        if isinstance(values, pd.Series) and values.name is not None:
            values = values.to_frame()
        if not isinstance(values, pd.DataFrame):
            raise InputError("write takes a DataFrame, or a Series with a name, indexed by node id.")
        with self._opened((), "local", for_writing=True) as analysis:
            return analysis.write(values, overwrite=overwrite, index=index)

    def clean(self) -> dict[str, Any]:
        """Remove all that `enrich` and `write` left on this label: values, indexes and records."""
        return clean(self._connection, self._selection.label)

    def top(self, by: str, n: int = 10) -> pd.DataFrame:
        """Return the `n` nodes with the highest stored property `by`."""
        return top_scores(self._connection, self._selection, by, n)

    @contextmanager
    def _opened(
        self, attributes: Sequence[str], engine: str, for_writing: bool = False
    ) -> Iterator[Analysis]:
        with ExitStack() as stack:
            if for_writing:
                reading = read_for_writing(self._connection, self._selection, attributes)
                stored, confirm = stack.enter_context(reading)
                writer = partial(store_values, stored, confirm)
            else:
                stored, writer = read_graph(self._connection, self._selection, attributes), None
            yield replace(stack.enter_context(workbench(stored, engine)), writer=writer)

    def __repr__(self) -> str:
        return f"<Network {self._selection.label!r}>"
