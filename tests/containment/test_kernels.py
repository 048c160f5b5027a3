"""Each saving and each curve against deleting the nodes and looking."""

from dataclasses import replace
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from graphinf.containment import articulation, curve
from graphinf.containment.dismantling import largest_pieces
from graphinf.containment.dominators import DominatorSavings
from graphinf.containment.outbreaks import draw_outbreaks
from graphinf.containment.peeling import removal_order
from graphinf.containment.threat import Threat, edge_ends, plan_blocking
from graphinf.diffusion.model import parse_model
from graphinf.diffusion.stochastic.live_edges import with_one_chance
from graphinf.runtime.rng import bits, geometric_table, hazard_of
from graphinf.seeds.campaign import plan_campaign
from graphinf.seeds.constraints import Constraints
from tests.containment.worlds import reached
from tests.support.graphs import as_networkx, graphs

tiny = graphs(max_nodes=12, weights=(None,), min_nodes=4).filter(lambda graph: graph.edge_count > 2)


def threat_of(graph, model, sources, edges):
    sources = np.array(sources, np.int32)
    campaign = plan_blocking(graph, Constraints(1), sources, cuts_edges=edges)
    campaign = replace(campaign, values=1.0 + np.arange(graph.node_count) % 3)
    return Threat(graph, parse_model(model).live_edge_form(graph), sources, campaign, edges, 0)


@given(tiny, st.sampled_from(["ic:p=0.7", "ic:p=wc", "lt", "sir:beta=0.5,gamma=0.5"]), st.booleans())
def test_each_saving_is_that_of_deleting_it_from_each_outbreak(graph, model, edges):
    threat = threat_of(graph, model, [0, 1], edges)
    starts, units, arc_ptr, heads = outbreaks = draw_outbreaks(threat, 4, "test", 10)
    offset, values = graph.node_count * edges, np.r_[threat.campaign.values, np.zeros(graph.edge_count + 1)]

    def left(blocked):
        total = 0
        for first, stop in pairwise(starts):
            slots = range(first, stop)
            arcs = [
                (slot, first + head) for slot in slots for head in heads[arc_ptr[slot] : arc_ptr[slot + 1]]
            ]
            gone = [slot for slot in slots if units[slot] - offset in blocked]
            total += sum(values[units[slot]] for slot in reached(arcs, [first], gone))
        return total / 4

    savings = DominatorSavings(threat, outbreaks)
    for blocked in ([], [2], [2, len(savings.scores()) - 1]):
        for each in blocked:
            savings.take(each)
        assert savings.outbreak == left(blocked)
        assert savings.scores().tolist() == [
            left(blocked) - left([*blocked, each]) for each in range(len(savings.scores()))
        ]
        for each in blocked:
            savings.release(each)


@given(tiny, st.booleans(), st.sampled_from([[0], [0, 1], []]), st.sampled_from([None, 1, 2]), st.randoms())
def test_the_curve_of_a_certain_spread_is_exact(graph, edges, sources, steps, random):
    threat = threat_of(graph, "ic:p=1" + (f",steps={steps}" if steps else ""), sources, edges)
    candidates = np.flatnonzero(threat.campaign.eligible).tolist()
    picks, expected = random.sample(candidates, min(4, len(candidates))), []
    for count in range(len(picks) + 1):
        network = as_networkx(graph)
        if edges:
            network.remove_edges_from(threat.ends[picks[:count]].tolist())
        else:
            network.remove_nodes_from(picks[:count])
        network = network.reverse() if graph.directed and graph.flow == "against" else network
        starts = [sources] if sources else [[node] for node in network]
        found = [nx.multi_source_dijkstra_path_length(network, each, cutoff=steps) for each in starts]
        total = sum(threat.campaign.values[list(each)].sum() for each in found)
        expected.append(total / (1 if sources else graph.node_count))
    assert curve.outbreak_curve(threat, picks, 2)[0] == pytest.approx(expected)
    if steps is None and sources:
        assert DominatorSavings(threat, draw_outbreaks(threat, 1, "test", 10)).outbreak == expected[0]


@settings(max_examples=60)
@given(
    graphs(max_nodes=16, directed=False, weights=(None,), min_nodes=4).filter(lambda graph: graph.edge_count)
)
def test_articulation_and_union_find_agree_with_components(graph):
    ends, hazard, key, size = edge_ends(graph), hazard_of(0.6), np.uint64(3), graph.node_count
    table, live, values = geometric_table(hazard), np.empty(len(ends), np.uint32), 1.0 + np.arange(size) % 3
    network = nx.Graph(
        ends[live[: with_one_chance(len(ends), hazard, table, np.uint64(bits(key, 0)), live)]].tolist()
    )
    network.add_nodes_from(range(size))

    def left(blocked):
        pieces = nx.connected_components(network.subgraph(set(network) - blocked))
        return sum(len(each) * values[list(each)].sum() for each in pieces)

    prices = values + articulation._price(
        ends, hazard, table, np.isin(range(size), [1, 3]), values, key, 0, 1
    )
    assert prices.tolist() == [abs(left({1, 3} ^ {node}) - left({1, 3})) for node in range(size)]
    ranks = np.array([{3: 0, 1: 1}.get(node, 2) for node in range(size)], np.int32)
    (means,) = curve._merge_components(ends, hazard, table, ranks, 2, values, key, 0, 1)
    assert means * size == pytest.approx([left(set()), left({3}), left({1, 3})])


@given(graphs(max_nodes=25, weights=(None,), min_nodes=4), st.booleans())
def test_peeling_takes_the_highest_degree_that_is_left(graph, in_core):
    campaign, network = (
        plan_campaign(graph, Constraints(1, chosen=[0], exclude=[1])),
        nx.Graph(as_networkx(graph)),
    )
    order, largest = removal_order(graph.ties, graph.ties, campaign, in_core=in_core).tolist(), []
    for node in [0, *order]:
        largest.append(max(map(len, nx.connected_components(network))))
        among = core if in_core and set(core := nx.k_core(network, 2)) - {1} else network
        assert node in (0, min(set(among) - {1}, key=lambda each: (-among.degree(each), each)))
        network.remove_node(node)
    assert largest_pieces(graph.ties, [0, *order]).tolist() == [*largest, 1]
