"""The verbs as functions of a Graph."""

import os
from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import Any, Unpack, overload

import pandas as pd

from graphinf.analysis import Setup
from graphinf.api import containing, verbs
from graphinf.calibration.against_log import LogEvaluation
from graphinf.calibration.result import Fit
from graphinf.containment.blocking import Blocking
from graphinf.containment.sensors import SensorSet
from graphinf.diffusion.results import Spread
from graphinf.evaluation.against_spread import Evaluation
from graphinf.evaluation.budget import OPEN_ENDED
from graphinf.evaluation.comparison import Comparison
from graphinf.evaluation.plan import Candidates, EvaluationOptions
from graphinf.evaluation.sweeps import Sweep
from graphinf.explanation.result import Explanation
from graphinf.graph.core import Graph, require_graph
from graphinf.io.log_source import LogInput, LogOptions, LogSource
from graphinf.report.findings import ReportRequest
from graphinf.runtime.specs import Spec
from graphinf.seeds.campaign import Attribute, Constraints, Nodes
from graphinf.seeds.selection import SeedSet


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
    setup = Setup(require_graph(graph, "rank"), None, "local", random_seed, workers, scheduler)
    return verbs.rank(setup, measures)[0]


def explain(
    graph: Graph,
    node: Hashable,
    measure: str | Iterable[str] = "pagerank",
    *,
    random_seed: int = 0,
    workers: int | None = None,
    scheduler: Any = None,
) -> Explanation:
    """Say why a node, named by its id or its caption, scores as it does by a measure such as `ltr` or `sir`.

    Of several measures, the first is taken apart. The node is ranked by all of them, and by eight quick ones.
    """
    setup = Setup(require_graph(graph, "explain"), None, "local", random_seed, workers, scheduler)
    return verbs.explain(setup, node, measure)


def stats(
    graph: Graph, *, random_seed: int = 0, workers: int | None = None, scheduler: Any = None
) -> dict[str, Any]:
    """Describe the network as a whole, in plain numbers; what is undefined for it is None.

    Clustering, assortativity, heterogeneity, distances and the epidemic threshold ignore direction. On a large
    network `distances_sampled` is true: `mean_distance` is then an estimate, and `diameter` a lower bound.
    """
    setup = Setup(require_graph(graph, "stats"), None, "local", random_seed, workers, scheduler)
    return verbs.stats(setup)


def spread(
    graph: Graph,
    seeds: Iterable[Hashable],
    model: str | Spec = "ic",
    *,
    runs: int = 1000,
    random_seed: int = 0,
    trace: bool = False,
    without: Nodes = (),
    workers: int | None = None,
    scheduler: Any = None,
) -> Spread:
    """Simulate what the nodes `seeds` reach under a model such as `ic:p=0.1` or `sir:beta=0.1,gamma=0.5`.

    The nodes in `without` are immune: they neither catch it nor pass it on.

    A seed given twice counts once. `trace` also records the first run: who reached whom, and when. The
    `threshold` model has no chance in it, so it runs once. `workers` limits the threads. `scheduler` is a
    Dask scheduler's address, or a `distributed.Client`.
    """
    setup = Setup(require_graph(graph, "spread"), None, "local", random_seed, workers, scheduler)
    return verbs.spread(setup, verbs.Seeds(seeds), model, runs=runs, trace=trace, without=without)


def select_seeds(
    graph: Graph,
    k: int | None = None,
    model: str | Spec = "ic",
    method: str | Spec = "auto",
    *,
    runs: int = 1000,
    chosen: Nodes = (),
    candidates: Nodes | None = None,
    exclude: Nodes = (),
    cost: Attribute | None = None,
    budget: float | None = None,
    value: Attribute | None = None,
    sweep: Sweep | None = None,
    random_seed: int = 0,
    workers: int | None = None,
    scheduler: Any = None,
) -> SeedSet:
    """Choose `k` seeds that spread far under a model such as `ic:p=0.1`, and measure them in `runs` fresh runs.

    `method` is `auto`, `ris`, `degree_discount`, `prdd`, `prkatz`, `voterank` or any measure, with parameters
    as in `auto:epsilon=0.05`. The new seeds join those already `chosen`, which count towards neither `k` nor the
    budget; they come from `candidates` and not from `exclude`. `cost` and `value` are node attributes, or Series
    by id: the new seeds cost at most `budget`, which makes `k` optional, and the spread is the value reached.
    `sweep`, such as `{"p": [0.01, 0.2]}`, finds what the seeds lose under other values of the model.
    `workers` limits the threads. `scheduler` is a Dask scheduler's address, or a `distributed.Client`.
    """
    setup = Setup(require_graph(graph, "select_seeds"), None, "local", random_seed, workers, scheduler)
    constraints = Constraints(k, chosen, candidates, exclude, cost, budget, value)
    return verbs.select_seeds(setup, constraints, model, [method], runs=runs, sweep=sweep)[0]


def block(
    graph: Graph,
    k: int | None = None,
    *,
    sources: Nodes | None = None,
    model: str | Spec = "ic",
    method: str | Spec = "greedy",
    edges: bool = False,
    until_largest: float | None = None,
    runs: int = 1000,
    chosen: Nodes = (),
    candidates: Nodes | None = None,
    exclude: Nodes = (),
    cost: Attribute | None = None,
    budget: float | None = None,
    value: Attribute | None = None,
    random_seed: int = 0,
    workers: int | None = None,
    scheduler: Any = None,
) -> Blocking:
    """Choose `k` nodes to make immune, or `edges` to cut, against an outbreak from `sources` or from a random node.

    `method` is `greedy`, `adaptive_degree`, `netshield`, `corehd` or any measure. The constraints are those of
    `select_seeds`. With `until_largest`, a share of the nodes or a number of them, remove few nodes so that no
    connected piece is larger.
    """
    setup = Setup(require_graph(graph, "block"), None, "local", random_seed, workers, scheduler)
    limits = (k, chosen, candidates, exclude, cost, budget, value)
    request = containing.BlockRequest(
        *limits, containing.sources_from(sources), model, edges, until_largest, runs
    )
    return containing.block(setup, request, [method], verbs.Store())[0]


def select_sensors(
    graph: Graph,
    k: int | None = None,
    model: str | Spec = "ic",
    method: str | Spec = "auto",
    *,
    within: int | None = None,
    runs: int = 1000,
    chosen: Nodes = (),
    candidates: Nodes | None = None,
    exclude: Nodes = (),
    cost: Attribute | None = None,
    budget: float | None = None,
    value: Attribute | None = None,
    random_seed: int = 0,
    workers: int | None = None,
    scheduler: Any = None,
) -> SensorSet:
    """Choose `k` nodes to watch, so as to catch most outbreaks from a random source, perhaps `within` so many steps.

    The methods, constraints and certificate are those of `select_seeds`. `value` is how likely a node is to be the
    source.
    """
    setup = Setup(require_graph(graph, "select_sensors"), None, "local", random_seed, workers, scheduler)
    constraints = Constraints(k, chosen, candidates, exclude, cost, budget, value)
    return containing.select_sensors(
        setup, constraints, model, [method], within=within, runs=runs, store=verbs.Store()
    )[0]


def fit(
    graph: Graph,
    log: "LogInput | None" = None,
    *,
    random_seed: int = 0,
    workers: int | None = None,
    scheduler: Any = None,
    **reading: Unpack[LogOptions],
) -> Fit:
    """Fit the independent cascade to a log of item, node and time: a DataFrame, or a file's path.

    Columns are found by name, unless `item_column`, `node_column` and `time_column` say. `time_format` says how
    dates are written, and `window`, such as `"7d"`, for how long an action can influence.
    """
    setup = Setup(require_graph(graph, "fit"), None, "local", random_seed, workers, scheduler)
    return verbs.fit(setup, LogSource(log, **reading))


def compare(
    graph: Graph,
    measures: Candidates = None,
    *,
    top: int = 10,
    random_seed: int = 0,
    workers: int | None = None,
    scheduler: Any = None,
) -> Comparison:
    """Correlate measures with each other, and say how finely each tells nodes apart.

    `measures` holds specs such as `["ltr", "pagerank"]`, or is a DataFrame of scores by node id; by default,
    eight quick measures are tried. `top` is the length of the lists whose overlap is reported.
    """
    setup = Setup(require_graph(graph, "compare"), None, "local", random_seed, workers, scheduler)
    return verbs.compare(setup, measures, top)


@overload
def evaluate(
    graph: Graph, measures: Candidates = None, *, log: LogInput, **options: Any
) -> LogEvaluation: ...


@overload
def evaluate(
    graph: Graph, measures: Candidates = None, *, log_query: str, **options: Any
) -> LogEvaluation: ...


@overload
def evaluate(
    graph: Graph,
    measures: Candidates = None,
    models: str | Iterable[str] = "sir",
    *,
    sweep: Sweep | None = None,
    runs: int = OPEN_ENDED,
    by: str = "tau_a",
    baseline: str | None = None,
    top: int = 10,
    random_seed: int = 0,
    workers: int | None = None,
    scheduler: Any = None,
) -> Evaluation: ...


def evaluate(
    graph: Graph,
    measures: Candidates = None,
    models: str | Iterable[str] = "sir",
    *,
    sweep: Sweep | None = None,
    runs: int = OPEN_ENDED,
    by: str = "tau_a",
    baseline: str | None = None,
    top: int = 10,
    random_seed: int = 0,
    workers: int | None = None,
    scheduler: Any = None,
    log: "LogInput | None" = None,
    **reading: Any,
) -> Evaluation | LogEvaluation:
    """Simulate each model from every node, and find the measure whose ranking predicts the spread best.

    `measures` holds specs, or is a DataFrame of scores by node id; by default, eight quick measures are tried.
    `sweep` varies a parameter of the models, or else of the measures: `{"beta": [0.05, 0.1]}`. Unless `runs`
    is given, runs are added until the verdict is clear or a budget is spent. `by` decides the verdict: `tau_a`,
    `tau_b`, `spearman`, or `top_spread`, the mean spread of the best `top` nodes. `improvement` is relative to
    `baseline`, by default the first measure.

    With a `log`, read as by `fit`, the measures are judged by observed reach on later items, and nothing is simulated.
    """
    setup = Setup(require_graph(graph, "evaluate"), None, "local", random_seed, workers, scheduler)
    options, observed = (
        EvaluationOptions(models, sweep, runs, by, baseline, top),
        LogSource.if_given(log, **reading),
    )
    return (
        verbs.evaluate_on_log(setup, measures, options, observed)
        if observed
        else verbs.evaluate(setup, measures, options)
    )


def write_report(
    graph: Graph,
    path: str | os.PathLike[str],
    *,
    title: str = "Network",
    measures: str | Iterable[str] | None = None,
    model: str | None = None,
    k: int | None = None,
    runs: int | None = None,
    random_seed: int = 0,
    workers: int | None = None,
    scheduler: Any = None,
    log: "LogInput | None" = None,
    **reading: Unpack[LogOptions],
) -> Path:
    """Write one HTML page on who is influential, which measure to trust, whom to seed, and the network itself.

    The `measures` that compete, the `model` that judges them, the number of seeds `k` and the `runs` are sized
    to the network unless given. With a `log`, read as by `fit`, the model is the fitted one, and the page says
    what the log shows. Returns the path.
    """
    setup = Setup(require_graph(graph, "write_report"), None, "local", random_seed, workers, scheduler)
    return verbs.write_report(
        setup, path, title, ReportRequest(measures, model, k, runs, LogSource.if_given(log, **reading))
    )
