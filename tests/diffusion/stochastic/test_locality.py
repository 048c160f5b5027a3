"""A change to the network moves the simulated scores of only those who can reach it."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphinf as gi
from graphinf.measures.solvers.sources import sample
from tests.diffusion.stochastic.test_every_node import random_graph, spreads
from tests.support.graphs import as_networkx, graph_of

MODELS = [
    "ic:p=0.4",
    "ic:p=0.014",
    "ic:p=wc",
    "ic:p=weight",
    "ic:p=0.4,steps=2",
    "ic:p=weight,steps=2",
    "lt",
    "lt:steps=2",
    "sir:beta=0.2,duration=2",
    "sir:beta=0.2,gamma=0.5",
    "sir:beta=0.2,gamma=0.5,steps=3",
    "sir:beta=0.7,gamma=0.4,contact=one",
    "sir:beta=0.7,gamma=0.4,contact=one,steps=3",
    "sir:beta=0.7,gamma=0.5,contact=susceptible",
]


def build(edges, directed, flow, name=int):
    sources, targets = ([name(edge[end]) for edge in edges] for end in (0, 1))
    return gi.Graph.from_edges(sources, targets, list(edges.values()), directed=directed, flow=flow)


def scores(graph, model):
    return dict(zip(map(str, graph.ids), spreads(graph, model, 70)[0], strict=True))


@pytest.mark.parametrize("model", MODELS)
@settings(max_examples=10)
@given(st.randoms(use_true_random=True), st.booleans(), st.sampled_from(["along", "against"]), st.booleans())
def test_an_edge_changes_only_those_who_can_reach_it(model, random, directed, flow, turns_to_text):
    # Three clusters whose ids interleave, with more arcs than one word holds.
    edges = {}
    for _ in range(100):
        cluster = random.randrange(3)
        u, v = (3 * each + cluster for each in random.sample(range(14), 2))
        if directed or (v, u) not in edges:
            edges[u, v] = random.choice([0.1, 0.3, 0.7])
    # The new edge may bring a node that shifts all positions.
    ends = random.sample([-3, *range(0, 42, 3)], 2)
    edges.pop((ends[1], ends[0]), None)
    before = build(edges, directed, flow)
    after = build(edges | {tuple(ends): 0.5}, directed, flow, str if turns_to_text else int)

    network = nx.relabel_nodes(as_networkx(after, by_flow=True).to_directed(), str)
    in_reach = set().union(*({str(end)} | nx.ancestors(network, str(end)) for end in ends))
    old, new = scores(before, model), scores(after, model)
    apart = old.keys() - in_reach
    assert len(apart) > 15
    assert {node: new[node] for node in apart} == {node: old[node] for node in apart}


@pytest.mark.parametrize("model", MODELS)
def test_a_lone_arc_is_drawn_as_it_is_in_company(model):
    alone, with_others = (scores(graph_of(text), model) for text in ("x>y:0.01", "x>y:0.01 a>b:0.5 c>b:0.5"))
    assert alone.items() <= with_others.items()


def test_a_separate_edge_leaves_a_triangle_as_it_was():
    before = gi.ic(graph_of("1-2 2-3 3-1"), p=0.08)
    after = gi.ic(graph_of("1-2 2-3 3-1 al-bo"), p=0.08)
    assert after[["1", "2", "3"]].tolist() == before.tolist()
    assert gi.ic(graph_of("1-2 2-3 3-1"), p=0.08, random_seed=1).tolist() != before.tolist()


@pytest.mark.parametrize("model", ["ic:p={}", "sir:beta={},gamma=0.5"])
@pytest.mark.parametrize("chance", [0.01, 0.1])
def test_a_slightly_higher_chance_lowers_no_score(model, chance):
    """The default chance moves a little with every edge, which must not draw everything anew."""
    graph = random_graph(directed=True)
    gains = spreads(graph, model.format(chance * 1.01), 200) - spreads(graph, model.format(chance), 200)
    assert gains.min() == 0 < gains.max()


def test_a_new_node_displaces_at_most_one_sampled_source():
    ids = random_graph(directed=True).ids
    before, after = (set(each[sample(each, 30, 0)]) for each in (ids[1:], ids))
    assert len(before) == len(after) == 30
    assert len(after - before) <= 1
    assert len(before & set(ids[sample(ids, 30, 1)])) < 15
    assert np.ptp(list(before)) > 200
