"""A network that lives in Neo4j."""

import os
from collections.abc import Hashable, Iterable, Mapping
from datetime import timedelta
from pathlib import Path
from typing import Any, TypedDict, Unpack, overload

import pandas as pd

from graphinf.analysis import Setup
from graphinf.api import containing, verbs
from graphinf.calibration.against_log import LogEvaluation
from graphinf.calibration.result import Fit
from graphinf.containment.blocking import Blocking
from graphinf.containment.sensors import SensorSet
from graphinf.db.connection import Connection
from graphinf.db.read.defaults import labels_of
from graphinf.db.read.graph import open_graph, read_graph
from graphinf.db.scores.top import top_scores
from graphinf.db.source import DatabaseSource, EngineName
from graphinf.diffusion.results import Spread
from graphinf.enrichment.cleaning import clean
from graphinf.enrichment.pipeline import enrich
from graphinf.enrichment.request import EnrichRequest, measures_to_write
from graphinf.enrichment.settings import BATCH_SIZE, Settings, WriteMode
from graphinf.enrichment.storing import store_values
from graphinf.evaluation.against_spread import Evaluation
from graphinf.evaluation.budget import OPEN_ENDED
from graphinf.evaluation.comparison import Comparison
from graphinf.evaluation.plan import Candidates, EvaluationOptions
from graphinf.evaluation.sweeps import Sweep
from graphinf.explanation.result import Explanation
from graphinf.graph.core import Graph
from graphinf.graph.node_table import index_by_node
from graphinf.io.log_source import LogInput, LogOptions, LogSource
from graphinf.report.findings import ReportRequest
from graphinf.runtime import InputError, running
from graphinf.seeds.campaign import Attribute, Constraints, Nodes
from graphinf.seeds.selection import SeedSet


class WorkOptions(TypedDict, total=False):
    random_seed: int
    workers: int | None
    scheduler: Any


class RunOptions(WorkOptions, total=False):
    engine: EngineName


class RunOptionsWithLog(RunOptions, LogOptions, total=False):
    pass


class Network:
    """A part of a database, from `Database.network`. Each call reads it afresh.

    It has each verb that a Graph has a function for, with the same arguments, and `engine` besides.
    """

    def __init__(self, connection: Connection, source: DatabaseSource) -> None:
        self._connection = connection
        self._source = source

    def graph(self, attributes: str | Iterable[str] = ()) -> Graph:
        """Read the network, with the named node properties as attributes."""
        names = [attributes] if isinstance(attributes, str) else list(attributes)
        return read_graph(self._connection, self._source, names).graph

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
        setup = self._setup(engine=engine, random_seed=random_seed, workers=workers, scheduler=scheduler)
        return verbs.rank(setup, measures)[0]

    def explain(
        self, node: Hashable, measure: str | Iterable[str] = "pagerank", **options: Unpack[RunOptions]
    ) -> Explanation:
        """Say why a node scores as it does, like `graphinf.explain`."""
        return verbs.explain(self._setup(**options), node, measure)

    def stats(self, *, engine: EngineName = "auto", **options: Unpack[WorkOptions]) -> dict[str, Any]:
        """Describe the network like `graphinf.stats`."""
        return verbs.stats(self._setup(engine=engine, **options))

    def spread(
        self,
        seeds: Iterable[Hashable],
        model: str = "ic",
        *,
        engine: EngineName = "auto",
        runs: int = 1000,
        trace: bool = False,
        without: Nodes = (),
        write: str | None = None,
        overwrite: bool = False,
        **options: Unpack[WorkOptions],
    ) -> Spread:
        """Simulate like `graphinf.spread`. `write` is a property for each node's chance of being reached."""
        setup, store = self._setup(engine=engine, **options), verbs.Store(write, overwrite)
        return verbs.spread(
            setup, verbs.Seeds(seeds), model, runs=runs, trace=trace, without=without, store=store
        )

    def select_seeds(
        self,
        k: int | None = None,
        model: str = "ic",
        method: str = "auto",
        *,
        runs: int = 1000,
        chosen: Nodes = (),
        candidates: Nodes | None = None,
        exclude: Nodes = (),
        cost: Attribute | None = None,
        budget: float | None = None,
        value: Attribute | None = None,
        sweep: Sweep | None = None,
        write: str | None = None,
        overwrite: bool = False,
        **options: Unpack[RunOptions],
    ) -> SeedSet:
        """Choose seeds like `graphinf.select_seeds`. `write` is a property for each seed's place, 1 first."""
        constraints = Constraints(k, chosen, candidates, exclude, cost, budget, value)
        setup, store = self._setup(**options), verbs.Store(write, overwrite)
        return verbs.select_seeds(setup, constraints, model, [method], runs=runs, sweep=sweep, store=store)[0]

    def block(
        self,
        k: int | None = None,
        *,
        sources: Nodes | None = None,
        model: str = "ic",
        method: str = "greedy",
        edges: bool = False,
        until_largest: float | None = None,
        runs: int = 1000,
        chosen: Nodes = (),
        candidates: Nodes | None = None,
        exclude: Nodes = (),
        cost: Attribute | None = None,
        budget: float | None = None,
        value: Attribute | None = None,
        write: str | None = None,
        overwrite: bool = False,
        **options: Unpack[RunOptions],
    ) -> Blocking:
        """Choose like `graphinf.block`. `write` is a property for each node's place, or its number of edges cut."""
        limits = (k, chosen, candidates, exclude, cost, budget, value)
        request = containing.BlockRequest(
            *limits, containing.sources_from(sources), model, edges, until_largest, runs
        )
        return containing.block(self._setup(**options), request, [method], verbs.Store(write, overwrite))[0]

    def select_sensors(
        self,
        k: int | None = None,
        model: str = "ic",
        method: str = "auto",
        *,
        within: int | None = None,
        runs: int = 1000,
        chosen: Nodes = (),
        candidates: Nodes | None = None,
        exclude: Nodes = (),
        cost: Attribute | None = None,
        budget: float | None = None,
        value: Attribute | None = None,
        write: str | None = None,
        overwrite: bool = False,
        **options: Unpack[RunOptions],
    ) -> SensorSet:
        """Choose like `graphinf.select_sensors`. `write` is a property for each sensor's place, 1 first."""
        constraints = Constraints(k, chosen, candidates, exclude, cost, budget, value)
        setup, store = self._setup(**options), verbs.Store(write, overwrite)
        return containing.select_sensors(
            setup, constraints, model, [method], within=within, runs=runs, store=store
        )[0]

    def fit(
        self,
        log: "LogInput | None" = None,
        *,
        write: str | None = None,
        overwrite: bool = False,
        **options: Unpack[RunOptionsWithLog],
    ) -> Fit:
        """Fit a model like `graphinf.fit`, to a `log` or a `log_query`.

        With `write`, the factors are stored as `WRITE_sender` and `WRITE_receiver`.
        """
        setup, reading = self._setup_and_reading(options)
        return verbs.fit(setup, LogSource(log, **reading), verbs.Store(write, overwrite))

    def compare(
        self, measures: Candidates = None, *, top: int = 10, **options: Unpack[RunOptions]
    ) -> Comparison:
        """Correlate measures like `graphinf.compare`. `write` can store the result's `scores`."""
        return verbs.compare(self._setup(**options), measures, top)

    @overload
    def evaluate(self, measures: Candidates = None, *, log: LogInput, **options: Any) -> LogEvaluation: ...

    @overload
    def evaluate(self, measures: Candidates = None, *, log_query: str, **options: Any) -> LogEvaluation: ...

    @overload
    def evaluate(
        self,
        measures: Candidates = None,
        models: str | Iterable[str] = "sir",
        *,
        sweep: Sweep | None = None,
        runs: int = OPEN_ENDED,
        by: str = "tau_a",
        baseline: str | None = None,
        top: int = 10,
        **options: Unpack[RunOptions],
    ) -> Evaluation: ...

    def evaluate(
        self,
        measures: Candidates = None,
        models: str | Iterable[str] = "sir",
        *,
        sweep: Sweep | None = None,
        runs: int = OPEN_ENDED,
        by: str = "tau_a",
        baseline: str | None = None,
        top: int = 10,
        log: "LogInput | None" = None,
        **options: Any,
    ) -> Evaluation | LogEvaluation:
        """Judge measures like `graphinf.evaluate`. `write` can store the result's `scores` and `spreads`."""
        how = EvaluationOptions(models, sweep, runs, by, baseline, top)
        setup, reading = self._setup_and_reading(options)
        if observed := LogSource.if_given(log, **reading):
            return verbs.evaluate_on_log(setup, measures, how, observed)
        return verbs.evaluate(setup, measures, how)

    def write_report(
        self,
        path: str | os.PathLike[str],
        *,
        title: str | None = None,
        measures: str | Iterable[str] | None = None,
        model: str | None = None,
        k: int | None = None,
        runs: int | None = None,
        log: "LogInput | None" = None,
        **options: Unpack[RunOptionsWithLog],
    ) -> Path:
        """Write a page like `graphinf.write_report`. Its title is by default the label."""
        setup, reading = self._setup_and_reading(options)
        request = ReportRequest(measures, model, k, runs, LogSource.if_given(log, **reading))
        return verbs.write_report(setup, path, title or self._source.title, request)

    def enrich(
        self,
        measures: str | Iterable[str],
        *,
        engine: EngineName = "auto",
        write_mode: WriteMode = "atomic",
        batch_size: int = BATCH_SIZE,
        overwrite: bool = False,
        index: bool = True,
        tolerance: float = 0.0,
        time_limit: str | float | timedelta | None = None,
        dry_run: bool = False,
        random_seed: int = 0,
        workers: int | None = None,
        scheduler: Any = None,
    ) -> dict[str, Any]:
        """Score every node, store each score as a property, and return the run's record.

        A property that graphinf did not write is refused, unless `overwrite`. With `dry_run`, nothing is
        computed or written, and the result says what a run would do. With a `tolerance` such as 0.01, a stored
        score that is within that share of the new one is left as it is.
        """
        settings = Settings.checked(
            engine=engine,
            mode=write_mode,
            batch_size=batch_size,
            overwrite=overwrite,
            index=index,
            tolerance=tolerance,
            time_limit=time_limit,
            random_seed=random_seed,
        )
        request = EnrichRequest(self._source, measures_to_write(measures), settings)
        with running(workers, None if dry_run else scheduler):
            return enrich(self._connection, request, request.new_run(), dry_run=dry_run)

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
        with open_graph(self._connection, self._source, (), for_writing=True) as stored:
            key = stored.source.key if isinstance(stored.source.key, str) else None
            values = index_by_node(stored.graph.captions.removed_from(values), stored.graph.ids, key)
            return store_values(stored, values, overwrite=overwrite, index=index)

    def clean(self) -> dict[str, Any]:
        """Remove all that `enrich` and `write` left on its labels: values, indexes and records."""
        return clean(self._connection, labels_of(self._connection, self._source))

    def top(self, by: str, n: int = 10) -> pd.DataFrame:
        """Return the `n` nodes with the highest stored property `by`; of seeds' places, the first `n`."""
        scores, captions = top_scores(self._connection, self._source, by, n)
        return captions.beside(scores)

    def _setup(self, **options: Unpack[RunOptions]) -> Setup:
        return Setup(self._source, self._connection, **options)

    def _setup_and_reading(self, options: Mapping[str, Any]) -> tuple[Setup, dict[str, Any]]:
        reading = {name: value for name, value in options.items() if name in LogOptions.__annotations__}
        return self._setup(**{name: options[name] for name in options.keys() - reading.keys()}), reading

    def __repr__(self) -> str:
        return f"<Network {self._source.title!r}>"
