"""`ic:per=weight`: a try for each unit of an arc's weight."""

import numpy as np
import pytest
from hypothesis import given

import graphinf as gi
from graphinf import InputError
from graphinf.diffusion.epidemic_threshold import default_chance
from graphinf.diffusion.model import parse_model
from tests.support.graphs import graph_of, graphs


def test_by_hand():
    spread = gi.spread(graph_of("a>b:3 b>c:0.5"), ["a"], "ic:p=0.2,per=weight", runs=40_000)
    first = 1 - 0.8**3
    assert spread.probability[["b", "c"]].tolist() == pytest.approx(
        [first, first * (1 - 0.8**0.5)], abs=0.008
    )


@given(graphs(weights=("whole", "fractional"), min_nodes=3))
def test_it_is_p_weight_with_those_chances(graph):
    table = graph.to_pandas()
    table["weight"] = 1 - 0.7 ** table["weight"]
    plain = gi.Graph.from_edges(
        *table.T.to_numpy(), nodes=graph.ids, directed=graph.directed, flow=graph.flow
    )
    ours, theirs = parse_model("ic:p=0.3,per=weight"), parse_model("ic:p=weight")
    assert ours.independent_chances(graph) == pytest.approx(theirs.independent_chances(plain))
    for one, other in zip(ours.reverse_rule(graph), theirs.reverse_rule(plain), strict=True):
        assert np.allclose(one, other)


def test_seeds_follow_the_counts():
    graph = graph_of("few>a:30 few>b:30 many>c:1 many>d:1 many>e:1")
    assert gi.select_seeds(graph, 1, "ic:p=0.1,per=weight").seeds == ["few"]


def test_auto_gives_the_mean_arc_the_usual_chance():
    graph = gi.read("lesmis")
    chances = parse_model("ic:p=auto,per=weight").independent_chances(graph)
    assert chances.mean() == pytest.approx(default_chance(graph))


def test_refusals():
    with pytest.raises(InputError, match=r'has none.*repeats="sum"'):
        gi.ic(graph_of("a>b"), per="weight")
    with pytest.raises(InputError, match="a number or auto"):
        parse_model("ic:p=wc,per=weight")
