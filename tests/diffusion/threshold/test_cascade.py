import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from graphinf.diffusion.models.threshold import Threshold
from graphinf.diffusion.threshold.cascade import cascade, threshold_system
from tests.support.graphs import as_networkx, graph_of, graphs
from tests.support.threshold import plain_rounds

shares = st.sampled_from([None, 0.0, 0.25, 0.5, 1.0])
steps = st.sampled_from([None, 0, 1, 2])


@given(graphs(), shares, steps, st.data())
def test_rounds_and_causes_follow_the_definition(graph, share, steps, data):
    seeds = data.draw(st.lists(st.integers(0, graph.node_count - 1), max_size=4))
    rounds, causes = cascade(threshold_system(graph, share), np.array(seeds, int), steps)
    assert {node: r for node, r in enumerate(rounds) if r >= 0} == plain_rounds(graph, seeds, share, steps)
    network = as_networkx(graph, by_flow=True)
    for node in np.flatnonzero(causes >= 0):
        assert network.has_edge(causes[node], node)
        assert rounds[causes[node]] == rounds[node] - 1


@given(graphs(), shares, steps)
def test_solo_spreads_follow_the_definition(graph, share, steps):
    expected = [len(plain_rounds(graph, [node], share, steps)) for node in graph.ids]
    assert Threshold(share, steps).single_seed_spreads(graph, [(0, 1)], 0)[0].tolist() == expected


def test_rounding_does_not_turn_a_half_into_a_majority():
    graph = graph_of("a>d:0.1 b>d:0.2 c>d:0.3")
    assert cascade(threshold_system(graph, None), [0, 1], None)[0][3] == -1
    assert cascade(threshold_system(graph, 0.5), [2], None)[0][3] == 1


def test_a_share_of_whole_weights_is_exact():
    assert cascade(threshold_system(graph_of("a>c:7 b>c:93"), 0.07), [0], None)[0][2] == 1
