"""Small jobs that between them call every kernel. `python -m graphinf.api.exercises NAME…` runs some."""

import gc
import logging
import sys
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from graphinf.api import functions
from graphinf.communities.continuity import update_communities
from graphinf.evaluation.correlation import Ranking, concordance
from graphinf.graph.core import Graph
from graphinf.measures import MEASURES
from graphinf.measures.betweenness import most_shortest_paths
from graphinf.runtime import logger

_NODES = 30
_RUNS = 40
_MODELS = ("sir", "ic", "ic:p=wc", "sir:gamma=0.5", "sir:contact=susceptible", "lt", "threshold")


def _network(directed: bool, nodes: int = _NODES) -> Graph:
    tails, heads, weights = np.random.default_rng(0).integers(1, nodes, (3, 3 * nodes))
    return Graph.from_edges(tails, heads, weights, directed=directed, flow="along")


def _measures(graph: Graph) -> None:
    structural = [name for name, entry in MEASURES.entries.items() if "runs" not in entry.defaults]
    forms = ["ep:distinct=true", "ltr:steps=2", "betweenness:samples=5", "clustering:weighted=true"]
    for spec in [*structural, *forms]:
        functions.rank(graph, spec)
    functions.stats(graph)
    most_shortest_paths(graph.out_arcs)


def _lengths(graph: Graph) -> None:
    for name in ("betweenness", "closeness"):
        functions.explain(graph, 1, f"{name}:weights=length")


def _every_node(graph: Graph) -> None:
    for model in _MODELS:
        functions.evaluate(graph, ["degree", "kshell"], model, runs=_RUNS)
    functions.explain(graph, 1, "sir")


def _spread(graph: Graph, models: tuple[str, ...] = _MODELS) -> None:
    for model in models:
        functions.spread(graph, [1], model, runs=_RUNS)
        if models == _MODELS:
            functions.spread(graph, [1], model, runs=_RUNS, trace=True, without=[2])


def _seeds(graph: Graph) -> None:
    for model in _MODELS:
        functions.select_seeds(graph, 2, model, "degree" if "contact" in model else "auto", runs=_RUNS)
    # Only outbreaks this large have sentinels.
    functions.select_seeds(_network(graph.directed, 1000), 5, "ic:p=0.5", runs=_RUNS)
    functions.select_sensors(graph, 2, within=2, runs=_RUNS)


def _blocking(graph: Graph) -> None:
    for sources in (None, [1]):
        for model in ("ic", "lt"):
            functions.block(graph, 2, sources=sources, model=model, runs=_RUNS)
        functions.block(graph, 2, sources=sources, edges=True, runs=_RUNS)
    functions.block(graph, 2, method="adaptive_degree", runs=_RUNS)
    # Outbreaks this large are priced in another way.
    functions.block(_network(graph.directed, 1000), 2, model="ic:p=0.5", runs=_RUNS)


def _dismantling(graph: Graph) -> None:
    functions.block(graph, until_largest=0.2)


def _logs(graph: Graph) -> None:
    random = np.random.default_rng(0)
    items = np.repeat(np.arange(60), 10)
    log = pd.DataFrame({"item": items, "node": random.choice(graph.ids, len(items))})
    log["time"] = items + random.random(len(items))
    functions.fit(graph, log)
    functions.evaluate(graph, "degree", log=log)


def _contacts(graph: Graph) -> None:
    edges = graph.to_pandas()
    edges = edges.assign(at=edges.index // 3, end=edges.index + 1)
    timed, lasting = (
        Graph.from_pandas(edges, directed=graph.directed, flow="along", edge_time="at", edge_end=end)
        for end in (None, "end")
    )
    functions.trace(graph, [1])
    for each in (timed, lasting):
        functions.trace(each, [1])
        functions.rank(each, ["reach", "reach:wait=3"])
    for model in ("temporal:p=0.5", "temporal:p=0.5,duration=9"):
        functions.rank(timed, f"{model},runs={_RUNS}")
        functions.spread(timed, [1], model, runs=_RUNS, trace=True, without=[2])
        functions.select_seeds(timed, 2, model, runs=_RUNS)
        functions.select_sensors(timed, 2, model, runs=_RUNS)
        for cuts_edges in (False, True):
            functions.block(timed, 2, sources=[1], model=model, edges=cuts_edges, runs=_RUNS)


def _groups(graph: Graph) -> None:
    labels = functions.groups(graph).membership
    update_communities(graph.ties, labels.to_numpy(np.int64), len(labels), 0)
    for model in ("ic", "threshold"):
        functions.select_seeds(graph, 2, model, runs=_RUNS, group=labels % 2, fair=True)


def _correlation() -> None:
    concordance(Ranking([0, 1]), Ranking([0, 1]))


def _usual_seeds(graph: Graph) -> None:
    for method in ("degree_discount", "auto"):
        functions.select_seeds(graph, 2, "sir", method, runs=_RUNS)


def _usual_blocking(graph: Graph) -> None:
    functions.block(graph, 2, model="sir", runs=_RUNS)


def _both_ways(exercise: Callable[[Graph], None]) -> None:
    for directed in (True, False):
        exercise(_network(directed))


# These leave nothing uncompiled. The slowest come first, so that the helpers end together.
EVERYTHING = {
    exercise.__name__.lstrip("_"): partial(_both_ways, exercise)
    for exercise in (
        _measures,
        _blocking,
        _contacts,
        _every_node,
        _seeds,
        _spread,
        _logs,
        _groups,
        _dismantling,
        _lengths,
    )
}
# These are steps of a report.
_AHEAD = {
    "correlation": _correlation,
    "directed_blocking": lambda: _usual_blocking(_network(True)),
    "undirected_blocking": lambda: _usual_blocking(_network(False)),
    "usual_spread": lambda: _spread(_network(True), ("sir",)),
    "usual_seeds": lambda: _usual_seeds(_network(True)),
}

if __name__ == "__main__":
    logger.setLevel(logging.ERROR)
    # The compiler makes millions of objects and keeps most, so searching them often would take a tenth of its time.
    gc.set_threshold(3_000_000)
    for name in sys.argv[1:]:
        (EVERYTHING | _AHEAD)[name]()
        print(name, flush=True)
