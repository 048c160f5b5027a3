"""Results in a notebook. tests/test_tutorial.py runs a real one."""

import pandas as pd
import pytest

import graphinf as gi

GRAPH = gi.Graph.from_edges(["b&b", "x", "y", "z"], ["x", "y", "z", "x"], directed=True)


@pytest.mark.parametrize(
    "make",
    [
        lambda graph: graph,
        lambda graph: gi.spread(graph, ["x"]),
        lambda graph: gi.select_seeds(graph, 2),
        lambda graph: gi.block(graph, 1, sources=["x"]),
        lambda graph: gi.select_sensors(graph, 1),
        lambda graph: gi.compare(graph, ["degree", "pagerank"]),
        lambda graph: gi.evaluate(graph, ["degree", "pagerank"], runs=20),
        lambda graph: gi.explain(graph, "x"),
    ],
)
def test_a_result_shows_as_a_sentence_and_a_table(make):
    shown = make(GRAPH)._repr_html_()
    assert shown.index("<p>") < shown.index("<table")
    assert "b&b" not in shown
    assert "chosen" not in shown


def test_the_seeds_table_marks_only_seeds_that_were_brought_along():
    chosen = gi.select_seeds(GRAPH, 1, chosen=["y"])
    assert chosen.steps["chosen"].tolist() == [True, False]
    assert ">by you<" in chosen._repr_html_()
    assert "False" not in chosen._repr_html_()


def names_in(figure):
    return [text.get_text() for text in figure.axes[0].texts]


def test_scores_are_plotted_best_first_by_their_captions():
    scores = pd.Series({"x": 1, "y": 3, "z": 2}, name="score")
    named = GRAPH.with_attributes(pd.DataFrame({"name": ["Bee", "Ex", "Why", "Zed"]}, GRAPH.ids))
    axes = gi.plot(scores, "ranking", graph=named).axes[0]
    assert [each.get_text() for each in axes.get_yticklabels()] == ["Why", "Zed", "Ex"]
    assert [bar.get_width() for bar in axes.patches] == [3, 2, 1]


def test_any_result_by_node_is_drawn_on_the_network():
    graph = gi.read("lesmis")
    assert names_in(gi.plot(gi.betweenness(graph), graph=graph))[:2] == ["Valjean", "Myriel"]
    assert names_in(gi.plot(gi.spread(graph, ["Cosette"]), graph=graph))[0] == "Cosette"
    chosen = gi.select_seeds(graph, 3)
    assert names_in(gi.plot(chosen, graph=graph)) == chosen.seeds


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"result": pd.Series({"x": 1}), "kind": "network"}, "graph=graph"),
        ({"result": pd.Series({"nobody": 1}), "graph": GRAPH}, "None of the result's ids"),
        ({"result": pd.Series({"x": "text"})}, "numbers by node id"),
    ],
)
def test_what_cannot_be_plotted_is_refused(arguments, message):
    with pytest.raises(gi.InputError, match=message):
        gi.plot(**arguments)
