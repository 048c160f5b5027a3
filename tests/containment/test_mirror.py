"""Reversed outbreaks stand in for some forward ones, where both count the same pairs."""

import numpy as np
import pytest

import graphinf as gi
from graphinf.containment.dominators import DominatorSavings
from graphinf.containment.outbreaks import draw_outbreaks
from graphinf.containment.threat import Threat
from graphinf.diffusion.model import parse_model
from graphinf.seeds.campaign import Campaign
from tests.support.graphs import graph_of


def threat_of(model="ic:p=1", flow="along", sources=(), values=(1, 1, 1, 1)):
    graph = graph_of("0>1 0>2 2>3", flow=flow)
    campaign = Campaign(1, np.empty(0, np.int32), np.ones(4, bool), np.array(values, float))
    return Threat(
        graph, parse_model(model).live_edge_form(graph), np.array(sources, np.int32), campaign, False, 0
    )


@pytest.mark.parametrize("flow", ["along", "against"])
def test_half_of_the_outbreaks_run_backwards_and_price_each_node_alike(flow):
    threat = threat_of(flow=flow)
    mirror = threat.reversed()
    outbreaks = draw_outbreaks(threat, 8, "test", 10, mirror)
    # Each holds a root besides its nodes.
    sizes, along, against = (np.diff(outbreaks.starts) - 1).tolist(), [4, 1, 2, 1], [1, 2, 2, 3]
    assert sizes == (along + against if flow == "along" else against + along)
    assert {mirror.graph.flow, flow} == {"along", "against"}
    # Of the 8 pairs in which one node reaches another or itself, so many pass through each.
    savings = DominatorSavings(threat, outbreaks)
    assert (savings.outbreak, (4 * savings.scores()).tolist()) == (8 / 4, [4, 2, 4, 3])


@pytest.mark.parametrize(
    "options",
    [
        {"model": "ic:p=wc"},
        {"model": "lt"},
        {"model": "sir:gamma=0.5"},
        {"sources": [0]},
        {"values": (1, 1, 1, 2)},
    ],
)
def test_there_is_no_mirror_where_the_two_ends_of_a_pair_differ(options):
    assert threat_of(**options).reversed() is None


def blocked_on_few_outbreaks(tails, heads):
    graph = gi.Graph.from_edges(tails, heads, flow="along")
    return gi.block(graph, 1, model="ic:p=1", method="greedy:effort=1e-9", runs=2).blocked[0]


def test_a_hub_that_is_hardly_ever_drawn_as_the_source_is_found_backwards():
    assert blocked_on_few_outbreaks([0] + [1] * 3000, range(1, 3002)) == 1


def test_a_source_that_happens_to_be_drawn_does_not_outrank_the_hubs_that_it_feeds():
    # Each of 100 nodes feeds the hubs 0 to 19, of 30 leaves each. So a hub is in 3,131 pairs, and a feeder in 621.
    tails = np.r_[np.repeat(range(20, 120), 20), np.repeat(range(20), 30)]
    assert blocked_on_few_outbreaks(tails, np.r_[np.tile(range(20), 100), 120:720]) < 20
