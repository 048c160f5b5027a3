"""NetShield (Tong et al. 2010): the nodes whose removal most lowers the largest eigenvalue. Direction is ignored."""

from graphinf.containment.threat import BLOCKING_METHODS, AnyThreat
from graphinf.graph.core import Graph
from graphinf.measures import Scorer
from graphinf.runtime.jit import Floats


@BLOCKING_METHODS.register("netshield")
def netshield(threat: AnyThreat) -> list[int]:
    threat.require_nodes("netshield")
    return threat.campaign.fill(ShieldValue(threat.graph))


class ShieldValue:
    """2λ·u(v)² − 2·u(v)·Σ u(s) over v's picked neighbours s, for the leading eigenvalue λ and eigenvector u."""

    def __init__(self, graph: Graph) -> None:
        self._ties = graph.ties
        self._vector = Scorer(graph.as_undirected()).compute("eigenvector", {}).to_numpy()
        radius = (self._vector * (self._ties.matrix(weighted=False) @ self._vector)).sum()
        self._scores: Floats = 2 * radius * self._vector**2

    def scores(self) -> Floats:
        return self._scores

    def take(self, node: int) -> None:
        neighbors = self._ties.heads_of(node)
        self._scores[neighbors] -= 2 * self._vector[neighbors] * self._vector[node]
