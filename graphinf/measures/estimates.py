"""Simulated scores with their standard errors.

The scatter between batches of the runs is not enough. A node on the fringe sets off a large outbreak so rarely that
the runs may hold none, and its score is then both too low and steady. So each error also allows for one outbreak that
was not seen, as large as those seen downstream of the node. That errs on the wide side for such nodes.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from graphinf.graph.core import Graph
from graphinf.runtime.jit import Floats, Ints

# If all nodes spread alike, noise alone passes this at most 5% of the time, however it is correlated.
_CLEAR_OF_NOISE = 4
_BATCHES = (20, 100)
_MOST_BATCH_MEANS = 5_000_000
_NEGLIGIBLE = 1e-9


class Estimate(NamedTuple):
    """Each node's mean spread, and a row of `strays` from those for each batch, which has `sizes` runs.

    Exact spreads have no batches. With `relative`, the scores are shares of the largest spread.
    """

    graph: Graph
    spreads: Floats
    strays: Floats
    sizes: Ints
    relative: bool = False

    @property
    def scores(self) -> Floats:
        return self.spreads / self._unit

    @property
    def _unit(self) -> float:
        return float(self.spreads.max(initial=1)) if self.relative else 1

    @property
    def errors(self) -> Floats:
        if len(self.sizes) < 2:
            return np.full(len(self.spreads), np.nan if len(self.sizes) else 0.0)
        runs = self.sizes.sum()
        variances = self.variances(self.strays)
        # The size of the outbreak in which a reached node finds itself, on average.
        typical = self.spreads + runs * variances / np.where(self.spreads > 0, self.spreads, 1)
        unseen = _largest_downstream(self.graph, typical) / runs
        if self.relative:
            variances = self.variances(self.score_strays * self._unit)
        errors: Floats = np.sqrt(variances + unseen**2) / self._unit
        return errors

    @property
    def score_strays(self) -> Floats:
        if not self.relative:
            return self.strays
        # To first order, a ratio strays as its numerator does, less its share of the denominator's stray.
        strays: Floats = (self.strays - self.strays[:, [self.spreads.argmax()]] * self.scores) / self._unit
        return strays

    @property
    def is_mostly_noise(self) -> bool:
        """Whether the nodes differ by little more than noise. What moves them all alike changes no order."""
        if len(self.sizes) < 2:
            return False
        noise = self.variances(self.strays - self.strays.mean(axis=1, keepdims=True)).mean()
        return bool(0 < self.spreads.var() < _CLEAR_OF_NOISE * noise)

    def variances(self, strays: Floats) -> Floats:
        variances: Floats = self.sizes @ strays**2 / ((len(self.sizes) - 1) * self.sizes.sum())
        return variances


# By measure: `function(graph, **parameters)`, whose scores are the measure's own.
ESTIMATORS: dict[str, Callable[..., Estimate]] = {}
# Likewise, the spec of the model that it simulates, with every value in effect.
RESOLVERS: dict[str, Callable[..., str]] = {}
# The key in a table's `attrs` that has those specs, by column.
RESOLVED_MODELS = "graphinf.resolved_models"


def models_of(scores: pd.DataFrame) -> dict[str, dict[str, str]]:
    """Return the part of a result's record that says what its simulated measures assumed."""
    return {"resolved_models": scores.attrs.get(RESOLVED_MODELS, {})}


def batch_count(runs: int, node_count: int) -> int:
    """More batches give a steadier error, and each takes a number for every node."""
    return min(runs, int(np.clip(_MOST_BATCH_MEANS // node_count, *_BATCHES)))


def _largest_downstream(graph: Graph, values: Floats) -> Floats:
    """Return the largest value among the nodes that each can reach, or 0 if it reaches no other.

    That is a shortest path up the arcs, which cost nothing, from a root that is nearer to a node of larger value.
    """
    from scipy.sparse.csgraph import dijkstra

    arcs, size, ceiling = graph.upstream, graph.node_count, values.max() + 1
    lengths = np.r_[np.full(len(arcs.indices), _NEGLIGIBLE), ceiling - values]
    rows = lengths, np.r_[arcs.indices, np.arange(size)], np.r_[arcs.indptr, len(lengths)]
    distances = dijkstra(sparse.csr_matrix(rows, shape=(size + 1, size + 1)), indices=[size])[0]
    return np.where(graph.downstream.degrees() > 0, ceiling - distances[:size], 0)
