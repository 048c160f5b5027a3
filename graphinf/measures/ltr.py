"""Linear Threshold Rank, its depth, and Linear Threshold Centralization."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypeAlias

import numpy as np
from pydantic import Field

from graphinf.diffusion.model import Steps
from graphinf.diffusion.results import trace_of
from graphinf.diffusion.threshold.cascade import ThresholdRule, cascade, threshold_system
from graphinf.diffusion.threshold.rounds import cascades_by_round
from graphinf.diffusion.threshold.shared_cascades import cascade_sizes
from graphinf.graph.arcs import Arcs
from graphinf.graph.core import Graph
from graphinf.measures import Scorer, Scores, Terms, best_first, measure, terms_of
from graphinf.measures.registry import NAMES_ATTRIBUTE
from graphinf.measures.solvers.distances import distances_from
from graphinf.runtime import plural
from graphinf.runtime.jit import Floats

Rule: TypeAlias = Annotated[ThresholdRule, NAMES_ATTRIBUTE]
Neighbors: TypeAlias = Literal["all", "out", "in", "mutual"]
Radius: TypeAlias = Annotated[int, Field(ge=0, lt=2**31)]
MinWeight: TypeAlias = Annotated[float, Field(ge=0)]


def _leaders_influence_no_one(graph: Graph, scores: Scores, parameters: Mapping[str, Any]) -> str | None:
    """A start set holds the node's influencers too, so one who only listens to them gets their reach."""
    if not graph.directed or parameters["neighbors"] not in ("all", "in") or not parameters["radius"]:
        return None
    silent = (graph.downstream.degrees() == 0)[best_first(scores)]
    for top in (min(most, max(1, graph.node_count // 10)) for most in (100, 10)):
        if 2 * (count := int(silent[:top].sum())) > top:
            return (
                f"ltr: {count} of its top {top} influence no one. It follows the paper, in which a node starts with "
                "those who influence it, and gets their reach. For a node's own, use ltr:neighbors=out."
            )
    return None


@measure("ltr", caveat=_leaders_influence_no_one)
def ltr(
    graph: Graph,
    *,
    threshold: Rule = None,
    neighbors: Neighbors = "all",
    radius: Radius = 1,
    min_weight: MinWeight = 0,
    steps: Steps = None,
) -> Scores:
    """What share of the network would follow if a node and its neighbours all adopted?

    Linear Threshold Rank: |F({i} ∪ neighbours(i))| / n, where F runs the threshold model to its end. In each
    round, a node turns active if the weight from its active influencers is at least its threshold.

    Name: Linear Threshold Rank.
    Family: simulation.
    Direction: influence runs with the flow; by default, neighbours on both sides start active.
    Weights: the influence of each arc.
    Cost: at worst n·m, and far less where nodes share a hub's cascade. `steps` and `radius` do not share.
    Source: Riquelme, Gonzalez-Cantergiani, Molinero and Serna (2018), Definition 3.

    Parameters:
        threshold: by default, more than half of a node's incoming weight. A number from 0 to 1 is a share of
            that weight; a name is a node attribute that holds the weight needed.
        neighbors: who starts active with the node: `all`, `out` (those it influences), `in` (those who
            influence it) or `mutual`.
        radius: how many steps away those neighbours may be; 0 starts from the node alone.
        min_weight: only arcs of at least this weight make a neighbour.
        steps: stop after this many rounds: the k-th LTR.

    Examples:
        >>> gi.ltr(gi.read("lesmis")).nlargest(2).round(2).to_dict()
        {'Valjean': 0.88, 'Gavroche': 0.65}
    """
    system = threshold_system(graph, threshold)
    if steps is not None or radius != 1:
        sizes, _ = cascades_by_round(system, _neighborhoods(graph, neighbors, min_weight), radius, steps)
    elif graph.directed and neighbors == "all" and not min_weight:
        sizes = cascade_sizes(system, graph.out_arcs, graph.in_arcs)
    else:
        sizes = cascade_sizes(system, _neighborhoods(graph, neighbors, min_weight))
    return graph.series(sizes / max(graph.node_count, 1))


@measure("ltr_depth")
def ltr_depth(
    graph: Graph,
    *,
    threshold: Rule = None,
    neighbors: Neighbors = "all",
    radius: Radius = 1,
    min_weight: MinWeight = 0,
    steps: Steps = None,
) -> Scores:
    """For how many rounds does a node's threshold cascade keep growing?

    The number of rounds that add a node to the cascade that `ltr` counts: the paper's maximum spread level.

    Name: Depth of the Linear Threshold Rank's cascade.
    Family: simulation.
    Direction: as for `ltr`.
    Weights: as for `ltr`.
    Cost: every node's cascade in full; at worst n·m.
    Source: Riquelme, Gonzalez-Cantergiani, Molinero and Serna (2018), Definition 2.

    Parameters:
        threshold: as for `ltr`.
        neighbors: as for `ltr`.
        radius: as for `ltr`.
        min_weight: as for `ltr`.
        steps: count at most this many rounds.

    Examples:
        >>> gi.ltr_depth(gi.read("lesmis")).nlargest(2).to_dict()
        {'Claquesous': 5, 'Bossuet': 4}
    """
    neighborhoods = _neighborhoods(graph, neighbors, min_weight)
    return graph.series(
        cascades_by_round(threshold_system(graph, threshold), neighborhoods, radius, steps)[1]
    )


def _neighborhoods(graph: Graph, neighbors: Neighbors, min_weight: float) -> Arcs:
    """Return each node's neighbours of the chosen kind."""
    if not min_weight and (neighbors == "all" or not graph.directed):
        return graph.ties
    if not min_weight and neighbors != "mutual":
        return graph.downstream if neighbors == "out" else graph.upstream
    strong = graph.downstream.matrix() >= min_weight if min_weight else graph.downstream.pattern()
    match neighbors:
        case "out":
            return Arcs.from_matrix(strong)
        case "in":
            return Arcs.from_matrix(strong.T)
        case "mutual":
            return Arcs.from_matrix(strong.multiply(strong.T))
        case "all":
            return Arcs.from_matrix(strong + strong.T)


def centralization(graph: Graph) -> tuple[float, float]:
    """Return the share of nodes that the main core activates: alone (LTC), and with its neighbours."""
    if not graph.node_count:
        return 0.0, 0.0
    shells = Scorer(graph).compute("kshell", {}).to_numpy()
    core = shells == shells.max()
    surrounded = core | (graph.ties.sums_of(core) > 0)

    def share(seeds: np.ndarray) -> float:
        rounds, _ = cascade(threshold_system(graph, None), np.flatnonzero(seeds), None)
        return float(np.mean(rounds >= 0))

    return share(core), share(surrounded)


@terms_of("ltr")
def _terms(
    graph: Graph,
    node: int,
    scores: Floats,
    threshold: Rule,
    neighbors: Neighbors,
    radius: int,
    min_weight: float,
    steps: Steps,
) -> Terms:
    around, _ = distances_from(
        _neighborhoods(graph, neighbors, min_weight), node, weighted=False, limit=radius
    )
    rounds, causes = cascade(threshold_system(graph, threshold), np.r_[node, around], steps)
    others = np.setdiff1d(np.flatnonzero(rounds >= 0), [node])
    meaning = (
        f"It starts with {plural(len(around), 'neighbour')}, and each node that ends up active counts alike."
    )
    share = 1 / graph.node_count
    return Terms(meaning, others, np.full(len(others), share), share, rounds=trace_of(graph, rounds, causes))


@terms_of("ltr_depth")
def _depth_terms(graph: Graph, node: int, scores: Floats, **parameters: Any) -> Terms:
    rounds = _terms(graph, node, scores, **parameters).rounds
    meaning = "It is the number of rounds in which its cascade grows."
    return Terms(meaning, np.empty(0, np.int64), np.empty(0), add_up=False, rounds=rounds)
