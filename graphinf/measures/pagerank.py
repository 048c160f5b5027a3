"""PageRank and its relatives."""

from collections.abc import Iterable
from typing import Annotated, Any, TypeAlias

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, Field

from graphinf.graph.blockwise import blocks, tally
from graphinf.graph.core import Graph
from graphinf.graph.table_types import PerNode
from graphinf.measures import Direction, Scores, Terms, measure, terms_of
from graphinf.measures.registry import AS_SERIES, NAMES_ATTRIBUTE, NAMES_NODES
from graphinf.measures.solvers.walks import Factors, walk_sums
from graphinf.runtime import InputError
from graphinf.runtime.jit import Floats, Ints

Damping: TypeAlias = Annotated[float, Field(ge=0, lt=1)]


def _as_tuple(given: Any) -> Any:
    return tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else given


Personalization: TypeAlias = Annotated[str | Scores | PerNode | None, AS_SERIES, NAMES_ATTRIBUTE]
Source: TypeAlias = Annotated[Any, BeforeValidator(_as_tuple), NAMES_NODES]


@measure("pagerank")
def pagerank(
    graph: Graph,
    *,
    damping: Damping = 0.85,
    weighted: bool = True,
    source: Source = None,
    personalization: Personalization = None,
    direction: Direction = "stored",
) -> Scores:
    """Where does a random walker spend its time?

    With probability `damping` the walker follows an arc out of its node; otherwise, or at a dead end, it jumps
    to any node. Scores are its long-run shares: they sum to 1, and are within 1e-9 of the limit in L1 norm.

    With `source` or `personalization` it jumps only to those nodes. That is personalised PageRank: who matters
    as seen from there.

    Name: PageRank.
    Family: walks.
    Direction: score runs along the arcs, to the node that is pointed at.
    Weights: an arc is followed in proportion to its weight.
    Cost: a few dozen passes over the edges; more as `damping` nears 1.
    Source: Brin and Page (1998), The anatomy of a large-scale hypertextual Web search engine.

    Parameters:
        damping: the chance of following an arc, from 0 to below 1.
        weighted: use the weights, if there are any.
        source: the node to jump to, by id or caption; several go in parentheses, as in source=(ann,bob).
        personalization: a node attribute, or in Python a Series or dict, to which jumps are in proportion. A node
            without a value gets none.

    Examples:
        >>> gi.pagerank(gi.read("lesmis")).nlargest(2).round(2).to_dict()
        {'Valjean': 0.1, 'Marius': 0.05}
    """
    jumps = _jumps(graph, source, personalization)
    visits = walk_sums(graph, _shares(graph, weighted, damping, padding=0), damping, "pagerank", jumps).clip(
        0
    )
    return graph.series(visits / visits.sum())


def _jumps(graph: Graph, source: Any, personalization: Any) -> Floats:
    """Return how likely a jump to each node is, with 1 for the likeliest."""
    if source is not None and personalization is not None:
        raise InputError("pagerank: give source or personalization, not both.")
    if source is personalization is None:
        return np.broadcast_to(1.0, graph.node_count)
    jumps = np.zeros(graph.node_count)
    if isinstance(source, str) and graph.locate([source])[0] < 0 and graph.captions.find(source) is None:
        source = [each.strip() for each in source.split(",")]
    if source is not None:
        jumps[graph.positions(source, "source")] = 1
    if isinstance(personalization, pd.Series):
        graph.positions(
            personalization.index[graph.locate(personalization.index) < 0], "personalization's node"
        )
    if personalization is not None:
        jumps = graph.numbers(personalization, "personalization", missing=0)
    if len(jumps) and not jumps.any():
        raise InputError("pagerank: there is no node to jump to. Name one, or give one a value above 0.")
    scaled: Floats = jumps / jumps.max(initial=0)
    return scaled


def _passed_on(graph: Graph, node: int, shares: Factors, held: Floats) -> tuple[Ints, Floats]:
    """Return a node's predecessors, and what each passes to it."""
    givers = graph.in_arcs.heads_of(node)
    return givers, shares.into(graph, node) * held[givers]


@terms_of("pagerank")
def pagerank_terms(
    graph: Graph,
    node: int,
    scores: Floats,
    damping: float,
    weighted: bool,
    source: Any = None,
    personalization: Any = None,
) -> Terms:
    jumps = _jumps(graph, source, personalization)
    jumping = 1 - damping + damping * scores[graph.out_arcs.degrees() == 0].sum()
    return Terms(
        "Each node that points at it passes on a share of its own score; the rest comes from random jumps.",
        *_passed_on(graph, node, _shares(graph, weighted, damping, padding=0), scores),
        own=jumping * jumps[node] / jumps.sum(),
    )


@measure("articlerank")
def articlerank(
    graph: Graph, *, damping: Damping = 0.85, weighted: bool = True, direction: Direction = "stored"
) -> Scores:
    """Who is pointed at by important nodes, if a node with few arcs out cannot lend them all its weight?

    x(v) = (1 − d) + d · Σ x(u)·w(u, v) / (out(u) + k) over the arcs u→v, where d is the damping, out(u) is the
    total weight out of u, and k is the mean number of arcs out of a node. Scores are not normalised.

    Name: ArticleRank.
    Family: walks.
    Direction: score runs along the arcs, to the node that is pointed at.
    Weights: w and out(u) use them and k does not, so their unit matters.
    Cost: a little less than `pagerank`.
    Source: Article Rank in Neo4j Graph Data Science.

    Parameters:
        damping: d, from 0 to below 1.
        weighted: use the weights, if there are any.

    Examples:
        >>> gi.articlerank(gi.read("lesmis")).nlargest(2).round(2).to_dict()
        {'Valjean': 1.97, 'Marius': 1.22}
    """
    shares = _article_shares(graph, weighted, damping)
    if len(shares.by_tail):
        given = shares.by_tail * graph.out_arcs.degrees()
    else:
        given = tally(graph.in_arcs.indices, graph.node_count, shares.by_in_arc)
    radius = float(given.max(initial=0))
    return graph.series((1 - damping) * walk_sums(graph, shares, min(radius, damping), "articlerank"))


def _article_shares(graph: Graph, weighted: bool, damping: float) -> Factors:
    return _shares(graph, weighted, damping, padding=len(graph.out_arcs.indices) / max(graph.node_count, 1))


@terms_of("articlerank")
def _articlerank_terms(graph: Graph, node: int, scores: Floats, damping: float, weighted: bool) -> Terms:
    meaning = "Each node that points at it passes on a share of its own score, on top of what every node has."
    return Terms(
        meaning, *_passed_on(graph, node, _article_shares(graph, weighted, damping), scores), 1 - damping
    )


@measure("leaderrank")
def leaderrank(graph: Graph, *, direction: Direction = "stored") -> Scores:
    """Who leads, by a random walk that needs no damping?

    A ground node is tied both ways to every node, and each node starts with one unit that it keeps sharing
    out along its arcs. In the limit the ground node's holding is split evenly, so scores sum to n. On an
    undirected network the order is that of degree.

    Name: LeaderRank.
    Family: walks.
    Direction: score runs along the arcs, from follower to leader.
    Weights: ignored.
    Cost: up to a few hundred passes over the edges.
    Source: Lü et al. (2011), who call it LeaderRank.

    Examples:
        >>> gi.leaderrank(gi.read("lesmis")).nlargest(2).round(2).to_dict()
        {'Valjean': 4.42, 'Gavroche': 2.79}
    """
    if graph.directed:
        held = walk_sums(graph, _shares(graph, False, 1, padding=1), 1, "leaderrank")
    else:
        held = np.add(graph.out_arcs.degrees(), 1, dtype=np.float64)
    # In this unit the ground node holds 1 for each node.
    return graph.series((held + 1) * graph.node_count / (held + 1).sum())


@terms_of("leaderrank")
def _leaderrank_terms(graph: Graph, node: int, scores: Floats) -> Terms:
    # All that goes to the ground node comes back, which fixes the unit that the scores were scaled by.
    to_ground = 1 / (graph.out_arcs.degrees() + 1)
    unit = (scores * to_ground).sum() / (graph.node_count + to_ground.sum())
    meaning = (
        "Each node that points at it passes on a share of what it holds; the rest comes from the ground node."
    )
    return Terms(
        meaning, *_passed_on(graph, node, _shares(graph, False, 1, padding=1), scores - unit), 2 * unit
    )


def _shares(graph: Graph, weighted: bool, damping: float, padding: float) -> Factors:
    """Return each arc's damping · weight / (total weight out of its tail + padding)."""
    _, tails, weights = graph.in_arcs
    if not (weighted and graph.weighted and graph.in_arcs.has_weights):
        return Factors(by_tail=damping / np.maximum(graph.out_arcs.degrees() + padding, 1))
    if weights.max() > 1e280:
        # Their sums could overflow.
        weights, padding = np.maximum(weights * 2.0**-64, 5e-324), padding * 2.0**-64
    totals = tally(tails, graph.node_count, weights) + padding
    shares = np.empty(len(tails))
    for block in blocks(len(tails)):
        shares[block] = damping * (weights[block] / totals.take(tails[block]))
    return Factors(by_in_arc=shares)
