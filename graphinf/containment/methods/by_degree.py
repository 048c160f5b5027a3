"""The highest degree among the nodes that are left: in the whole network, or in its 2-core."""

import numpy as np

from graphinf.containment.peeling import removal_order
from graphinf.containment.threat import BLOCKING_METHODS, AnyThreat
from graphinf.graph.arcs import Arcs
from graphinf.seeds.method import FixedScores


@BLOCKING_METHODS.register("adaptive_degree")
def adaptive_degree(threat: AnyThreat) -> list[int]:
    """The node that influences most of those that are left."""
    threat.require_nodes("adaptive_degree")
    return _fill(threat, threat.graph.downstream, threat.graph.upstream, in_core=False)


@BLOCKING_METHODS.register("corehd")
def corehd(threat: AnyThreat) -> list[int]:
    """CoreHD (Zdeborová, Zhang and Zhou 2016), with direction ignored. Once the 2-core is empty, adaptive degree."""
    threat.require_nodes("corehd")
    return _fill(threat, threat.graph.ties, threat.graph.ties, in_core=True)


def _fill(threat: AnyThreat, outward: Arcs, inward: Arcs, *, in_core: bool) -> list[int]:
    campaign, scores = threat.campaign, np.zeros(threat.graph.node_count)
    order = removal_order(outward, inward, campaign, in_core=in_core)
    scores[order] = np.arange(len(order), 0, -1)
    return campaign.fill(FixedScores(scores))
