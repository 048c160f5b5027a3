"""The linear threshold model with random thresholds."""

from dataclasses import dataclass

from graphinf.diffusion.model import MODELS, Steps
from graphinf.diffusion.random_model import RandomModel
from graphinf.diffusion.stochastic.contagion import Contagion, Transmission, in_shares, make_contagion
from graphinf.diffusion.stochastic.reverse_sets import ReverseRule, reverse_heeding_one
from graphinf.graph.core import Graph


@MODELS.register("lt")
@dataclass(frozen=True)
class LinearThreshold(RandomModel):
    """Kempe's: thresholds uniform in [0, 1], incoming weights scaled to sum to 1."""

    steps: Steps = None

    uses_weights = True
    has_live_edges = True
    reverse_sets_are_exact = True

    def describe(self, graph: Graph) -> str:
        return "each node draws a random threshold, and joins once that share of its influencers has joined"

    def contagion(self, graph: Graph) -> Contagion:
        low, high = in_shares(graph.downstream.indices, graph.downstream.weights, graph.node_count)
        return make_contagion(graph, Transmission.CHOSEN_BY_HEAD, self.steps)._replace(low=low, high=high)

    def reverse_rule(self, graph: Graph) -> ReverseRule:
        return reverse_heeding_one(graph, self.contagion(graph))
