"""The verbs as methods of a Network."""

import os
from collections.abc import Hashable, Iterable, Mapping
from pathlib import Path
from typing import Any, TypedDict, Unpack, overload

import pandas as pd

from graphinf.analysis import Setup
from graphinf.api import containing, displays, functions, verbs
from graphinf.api.meanings import in_database
from graphinf.calibration.against_log import LogEvaluation
from graphinf.calibration.result import Fit
from graphinf.containment.blocking import Blocking
from graphinf.containment.sensors import SensorSet
from graphinf.db.connection import Connection
from graphinf.db.source import DatabaseSource, EngineName
from graphinf.diffusion.results import Spread
from graphinf.evaluation.against_spread import Evaluation
from graphinf.evaluation.budget import OPEN_ENDED
from graphinf.evaluation.comparison import Comparison
from graphinf.evaluation.plan import Candidates, EvaluationOptions
from graphinf.evaluation.sweeps import Sweep
from graphinf.explanation.result import Explanation
from graphinf.io.log_source import LogInput, LogOptions, LogSource
from graphinf.report.findings import ReportRequest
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


class Verbs:
    _connection: Connection
    _source: DatabaseSource

    @in_database(functions.rank)
    def rank(
        self,
        measures: str | Iterable[str],
        *,
        engine: EngineName = "auto",
        random_seed: int = 0,
        workers: int | None = None,
        scheduler: Any = None,
    ) -> pd.DataFrame:
        """Score every node like `graphinf.rank`, and write nothing.

        Examples:
            >>> network = gi.connect().load(gi.read("lesmis"), "Character")
            >>> network.rank("degree").index[0]
            'Valjean'
        """
        setup = self._setup(engine=engine, random_seed=random_seed, workers=workers, scheduler=scheduler)
        return verbs.rank(setup, measures)[0]

    @in_database(functions.explain)
    def explain(
        self, node: Hashable, measure: str | Iterable[str] = "pagerank", **options: Unpack[RunOptions]
    ) -> Explanation:
        """Say why a node scores as it does, like `graphinf.explain`.

        Examples:
            >>> network = gi.connect().load(gi.read("lesmis"), "Character")
            >>> network.explain("Javert", engine="local").terms["node"][0]
            'Valjean'
        """
        return verbs.explain(self._setup(**options), node, measure)

    @in_database(functions.stats)
    def stats(self, *, engine: EngineName = "auto", **options: Unpack[WorkOptions]) -> dict[str, Any]:
        """Describe the network like `graphinf.stats`.

        Examples:
            >>> network = gi.connect().load(gi.read("lesmis"), "Character")
            >>> network.stats()["diameter"]
            5
        """
        return displays.statistics(verbs.stats(self._setup(engine=engine, **options)))

    @in_database(functions.spread)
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
        """Simulate like `graphinf.spread`.

        Parameters:
            write: The property in which to store each node's chance of being reached.

        Examples:
            >>> network = gi.connect().load(gi.read("lesmis"), "Character")
            >>> round(network.spread(["Valjean"], "ic:p=0.1").mean)
            10
        """
        setup, store = self._setup(engine=engine, **options), verbs.Store(write, overwrite)
        return verbs.spread(
            setup, verbs.Seeds(seeds), model, runs=runs, trace=trace, without=without, store=store
        )

    @in_database(functions.select_seeds)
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
        """Choose seeds like `graphinf.select_seeds`.

        Parameters:
            write: The property in which to store each seed's place, 1 first.

        Examples:
            >>> network = gi.connect().load(gi.read("lesmis"), "Character")
            >>> network.select_seeds(k=1).seeds
            ['Valjean']
        """
        constraints = Constraints(k, chosen, candidates, exclude, cost, budget, value)
        setup, store = self._setup(**options), verbs.Store(write, overwrite)
        return verbs.select_seeds(setup, constraints, model, [method], runs=runs, sweep=sweep, store=store)[0]

    @in_database(functions.block)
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
        """Choose what to block like `graphinf.block`.

        Parameters:
            write: The property in which to store each node's place, or its number of edges cut.

        Examples:
            >>> network = gi.connect().load(gi.read("lesmis"), "Character")
            >>> network.block(k=1, sources=["Myriel"], model="ic:p=0.2").blocked
            ['Valjean']
        """
        limits = (k, chosen, candidates, exclude, cost, budget, value)
        request = containing.BlockRequest(
            *limits, containing.sources_from(sources), model, edges, until_largest, runs
        )
        return containing.block(self._setup(**options), request, [method], verbs.Store(write, overwrite))[0]

    @in_database(functions.select_sensors)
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
        """Choose sensors like `graphinf.select_sensors`.

        Parameters:
            write: The property in which to store each sensor's place, 1 first.

        Examples:
            >>> network = gi.connect().load(gi.read("lesmis"), "Character")
            >>> network.select_sensors(k=1).sensors
            ['Valjean']
        """
        constraints = Constraints(k, chosen, candidates, exclude, cost, budget, value)
        setup, store = self._setup(**options), verbs.Store(write, overwrite)
        return containing.select_sensors(
            setup, constraints, model, [method], within=within, runs=runs, store=store
        )[0]

    @in_database(functions.fit)
    def fit(
        self,
        log: "LogInput | None" = None,
        *,
        write: str | None = None,
        overwrite: bool = False,
        **options: Unpack[RunOptionsWithLog],
    ) -> Fit:
        """Fit a model like `graphinf.fit`.

        Parameters:
            write: With it, each node's factors are stored as `WRITE_sender` and `WRITE_receiver`.

        Examples:
            >>> users = gi.connect().load(gi.read("retweets.csv", flow="against"), "User")
            >>> round(users.fit("shares.csv").p, 2)
            0.1
        """
        setup, reading = self._setup_and_reading(options)
        return verbs.fit(setup, LogSource(log, **reading), verbs.Store(write, overwrite))

    @in_database(functions.compare)
    def compare(
        self, measures: Candidates = None, *, top: int = 10, **options: Unpack[RunOptions]
    ) -> Comparison:
        """Correlate measures like `graphinf.compare`.

        Examples:
            >>> network = gi.connect().load(gi.read("lesmis"), "Character")
            >>> network.compare(["degree", "hindex"]).pairs["tau_b"].round(2).tolist()
            [0.91]
        """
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

    @in_database(functions.evaluate)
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
        """Judge measures like `graphinf.evaluate`.

        Parameters:
            **options: `engine`, `random_seed`, `workers` and `scheduler`; and how to read a log, as for `fit`.

        Examples:
            >>> network = gi.connect().load(gi.read("lesmis"), "Character")
            >>> network.evaluate(["degree", "clustering"], engine="local").best
            'degree'
        """
        how = EvaluationOptions(models, sweep, runs, by, baseline, top)
        setup, reading = self._setup_and_reading(options)
        if observed := LogSource.if_given(log, **reading):
            return verbs.evaluate_on_log(setup, measures, how, observed)
        return verbs.evaluate(setup, measures, how)

    @in_database(functions.write_report)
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
        """Write a page like `graphinf.write_report`.

        Parameters:
            title: The page's heading; by default, the label.

        Examples:
            >>> network = gi.connect().load(gi.read("lesmis"), "Character")
            >>> network.write_report("report.html", measures="degree", runs=50).name
            'report.html'
        """
        setup, reading = self._setup_and_reading(options)
        request = ReportRequest(measures, model, k, runs, LogSource.if_given(log, **reading))
        return displays.page(verbs.write_report(setup, path, title or self._source.title, request))

    def _setup(self, **options: Unpack[RunOptions]) -> Setup:
        return Setup(self._source, self._connection, **options)

    def _setup_and_reading(self, options: Mapping[str, Any]) -> tuple[Setup, dict[str, Any]]:
        reading = {name: value for name, value in options.items() if name in LogOptions.__annotations__}
        return self._setup(**{name: options[name] for name in options.keys() - reading.keys()}), reading
