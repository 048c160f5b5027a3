"""The parts of a score and the words for them, on graphs that can be worked by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import graphinf as gi
from tests.support.graphs import graph_of

STRENGTH = "degree:weighted=true,as=strength"


def star(*weights):
    return graph_of(" ".join(f"hub-{leaf}:{weight}" for leaf, weight in zip("abcdef", weights, strict=False)))


def test_each_share_is_of_the_whole_score():
    told = gi.explain(star(1, 8, 4, 2, 5), "hub", STRENGTH)
    assert (told.node, told.measure, told.score, told.rank, told.percentile) == (
        "hub",
        "strength",
        20,
        1,
        100,
    )
    assert told.terms["node"].tolist() == list("becda")
    assert told.terms["value"].tolist() == [8, 5, 4, 2, 1]
    assert told.terms["share"].tolist() == [0.4, 0.25, 0.2, 0.1, 0.05]
    assert told.sentences[-2:] == [
        "Each of its edges counts by its weight.",
        "The largest parts come from b (40%), e (25%) and c (20%); 15% comes from 2 others.",
    ]
    assert repr(told) == "<Explanation: hub ranks 1st of 6 by strength, with 20>"


@pytest.mark.parametrize(
    ("weights", "said"),
    [
        ((2, 2, 2, 2), "4 nodes add 2 each."),
        ((2, 2, 2), "It comes from a (33%), b (33%) and c (33%)."),
        ((3, 3, 3, 1), "The largest parts come from a (30%), b (30%) and c (30%); 10% comes from 1 other."),
        ((7, 1, 1, 1), "The largest parts come from a (70%), b (10%) and c (10%); 10% comes from 1 other."),
    ],
)
def test_a_few_parts_are_named_and_many_equal_ones_are_counted(weights, said):
    assert gi.explain(star(*weights), "hub", STRENGTH).sentences[-1] == said


def test_what_comes_from_no_other_node_is_its_own():
    # Each of two nodes has 1/2, of which it gets 0.85 from the other.
    told = gi.explain(graph_of("1-2"), 1, "pagerank")
    assert dict(zip(told.terms["node"], told.terms["share"], strict=True)) == pytest.approx(
        {2: 0.85, 1: 0.15}
    )
    assert told.sentences[0] == "Node 1 ranks 1st of 2 by pagerank, with 0.5, level with 1 other."
    assert told.sentences[-2:] == ["It comes from node 2 (85%).", "The remaining 15% is its own."]
    assert gi.explain(graph_of("a>b"), "a", "pagerank").sentences[-1] == "No other node adds to it."


def test_a_score_that_is_no_sum_has_no_shares():
    graph = graph_of("a-b b-c a-c c-d")
    shells, closeness = (gi.explain(graph, "c", each) for each in ("kshell", "closeness"))
    assert (shells.terms["value"].tolist(), shells.terms["share"].isna().all()) == ([2, 2, 1], True)
    assert shells.sentences[-1].endswith("The values are their shells.")
    assert not closeness.adds_up
    assert "%" not in str(closeness)


def test_the_other_measures_are_told_by_their_best_and_worst_rank():
    graph = graph_of("a-b a-c b-c c-d d-e e-f e-g e-h")
    told = gi.explain(graph, "d", ["degree", "betweenness"])
    others = told.ranks.iloc[1:].query("tied < 4").set_index("measure")["rank"]
    scores = gi.rank(graph, ["betweenness", "pagerank"])
    assert others[list(scores)].tolist() == ((scores > scores.loc["d"]).sum() + 1).tolist()
    assert (others.min(), others.max()) == (1, 5)
    assert told.sentences[1] == (
        f"By other measures it ranks from 1st ({others.idxmin()}) to 5th ({others[::-1].idxmax()})."
    )


def test_a_rank_that_most_nodes_share_is_not_told():
    # In a star, all nodes have one shell.
    said = gi.explain(star(1, 1, 1, 1, 1), "hub", "degree").sentences[1]
    assert said.startswith("It ranks 1st by pagerank, katz, ")
    assert "kshell" not in said
    assert not any("It ranks" in each for each in gi.explain(graph_of("a-b b-c c-a"), "a").sentences)


def test_ranks_and_scores_are_written_as_people_do():
    # Node i has a strength of 1,000 (i + 1), but for the hub.
    graph = gi.Graph.from_edges([200] * 120, range(120), 1000.0 * np.arange(1, 121), directed=False)
    for rank in ("2nd", "3rd", "4th", "11th", "12th", "13th", "21st", "111th"):
        node = 121 - int(rank[:-2])
        told = gi.explain(graph, node, STRENGTH)
        assert told.sentences[0] == f"Node {node} ranks {rank} of 121 by strength, with {node + 1},000."
    assert told.percentile == pytest.approx(100 * 11 / 121)


@pytest.mark.parametrize(("weight", "said"), [(12.345, "12.3"), (999.7, "1,000"), (1e12, "1e+12")])
def test_a_score_has_three_digits_or_all_its_whole_ones(weight, said):
    assert f"with {said}, level" in repr(gi.explain(star(weight), "hub", STRENGTH))


def test_a_cascade_is_told_round_by_round():
    fan = gi.explain(graph_of("a>b b>c b>d b>e c>f c>g c>h d>i d>j"), "a", "ltr")
    assert fan.sentences[-3:] == [
        "In round 1, c, d and e turn.",
        "In round 2, f, g, h and 2 others turn.",
        "The cascade ends after 2 rounds, with 10 of 10 nodes active.",
    ]
    assert "comes from" not in str(fan)
    chain = gi.explain(graph_of(" ".join(f"{at}>{at + 1}" for at in range(9))), 0, "ltr")
    assert chain.sentences[-2:] == [
        "In round 6, node 7 turns.",
        "The cascade ends after 8 rounds, with 10 of 10 nodes active.",
    ]
    alone = gi.explain(graph_of("a>b x>y"), "a", "ltr")
    assert alone.sentences[-1] == "Nobody else turns, which leaves 2 of 4 nodes active."


def test_the_three_busiest_ties_are_named():
    told = gi.explain(graph_of("a>b b>c c>d d>e"), "a", "ic:p=1,runs=1")
    assert told.sentences[-1].endswith("each: a → b (4), b → c (3) and c → d (2).")
    assert "carry" not in str(gi.explain(graph_of("a>b"), "b", "ic:p=1,runs=1"))


def test_one_node_is_explained_at_a_time():
    with pytest.raises(gi.InputError, match="takes one node"):
        gi.explain(star(1, 1), ["a", "b"])


def test_tied_nodes_count_half_towards_the_percentile():
    # Of six nodes, a is itself, one is below it and three are level with it.
    told = gi.explain(star(2, 2, 2, 2, 1), "a", STRENGTH)
    assert (told.rank, told.percentile) == (2, pytest.approx(100 * (1 + 1 + 3 / 2) / 6))


@pytest.mark.parametrize(
    ("tied", "said"),
    [
        (2, ["By other measures it ranks from 2nd (y) to 3rd (x)."]),
        (3, []),
    ],
)
def test_other_ranks_are_told_if_two_are_each_level_with_under_half_of_the_nodes(tied, said):
    ranks = pd.DataFrame({"measure": ["degree", "x", "y"], "rank": [1, 3, 2], "tied": [0, 0, tied]})
    told = replace(gi.explain(star(1, 1, 1, 1, 1), "hub", "degree"), ranks=ranks)
    assert [each for each in told.sentences if "t ranks" in each] == said


def test_tiny_parts_are_not_called_equal_when_they_differ():
    shares = [1, 4e-10, 3e-10, 2e-10, 1e-10]
    terms = pd.DataFrame({"node": ["hub", *"abcd"], "value": shares, "share": shares})
    told = replace(gi.explain(star(1, 1, 1, 1), "hub", "degree"), terms=terms)
    assert "The largest parts come from a (" in str(told)


def test_what_comes_back_to_a_node_is_one_of_its_parts():
    told = gi.explain(graph_of("a-b b-c c-a c-d"), "a", "ep")
    assert "a" in told.terms["node"].tolist()
    assert told.terms["value"].sum() == pytest.approx(told.score)
