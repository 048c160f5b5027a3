"""Every result names its model with the values in effect, and warns where that does not suit the network."""

import json
import re
from pathlib import Path

import networkx as nx
import pytest

import graphinf as gi
from graphinf.diffusion.epidemic_threshold import default_chance, epidemic_threshold
from tests.support.graphs import graph_of

RETWEETS = Path(__file__).parents[2] / "examples/retweets.csv"
DENSE = gi.Graph.from_networkx(nx.gnp_random_graph(200, 0.3, seed=1))
RESULTS = {
    "spread": lambda graph, model: gi.spread(graph, graph.ids[:1], model, runs=200),
    "seeds": lambda graph, model: gi.select_seeds(graph, 3, model, runs=200),
    "evaluate": lambda graph, model: gi.evaluate(graph, "degree", model, runs=200),
    "rank": gi.rank,
}


@pytest.mark.parametrize(
    ("edges", "threshold", "default"),
    [
        ("a-b a-c a-d a-e", 8 / 12, 1),
        ("a>b b>c b>d b>e b>f", 5 / 4, 0.3),
        ("a>b b>a b>c", 3 / 1, 0.3),
        ("a>b a>c", float("inf"), 0.3),
    ],
)
def test_the_threshold_counts_walks_that_do_not_turn_back(edges, threshold, default):
    graph = graph_of(edges, directed=">" in edges)
    assert (epidemic_threshold(graph), default_chance(graph)) == pytest.approx((threshold, default))


def test_there_is_one_default_beta(tmp_path):
    graph = gi.read(RETWEETS, flow="against")
    page = gi.write_report(graph, tmp_path / "page.html", runs=20).read_text("utf-8")
    said = [
        page,
        repr(gi.evaluate(graph, runs=20)),
        gi.spread(graph, ["u1"], "sir").resolved_model,
        gi.select_seeds(graph, 1, "ic:p=auto").resolved_model,
    ]
    (beta,) = {float(value) for text in said for value in re.findall(r"(?:sir:beta|ic:p)=([\d.]*\d)", text)}
    assert beta == pytest.approx(0.28, abs=0.005)
    assert gi.sir(graph).tolist() == gi.ic(graph, p="auto").tolist()


@pytest.mark.parametrize("result", RESULTS)
def test_a_saturated_model_is_warned_of_with_a_better_value(notes, result):
    RESULTS[result](DENSE, "ic")
    assert re.search(
        r"saturates: under ic:p=0.1, one seed reaches \d+%.* Try p=auto, which is 0.025", notes()
    )


@pytest.mark.parametrize("result", RESULTS)
def test_a_model_that_barely_spreads_is_warned_of(notes, result):
    RESULTS[result](DENSE, "sir:beta=0.001")
    assert re.search(r"barely spreads: under sir:beta=0.001,gamma=1.* Try beta=0.025", notes())


@pytest.mark.parametrize("result", RESULTS)
def test_the_advised_value_gets_no_warning(notes, caplog, result):
    RESULTS[result](DENSE, "ic:p=auto")
    assert "Model: ic:p=0.025" in notes()
    assert {each.levelname for each in caplog.records} == {"INFO"}


@pytest.mark.parametrize("result", RESULTS)
@pytest.mark.parametrize(
    ("model", "ignores"), [("ic", True), ("sir", True), ("ic:p=weight", False), ("lt", False)]
)
def test_ignored_weights_are_warned_of(notes, result, model, ignores):
    RESULTS[result](graph_of("a-b:0.5 b-c:0.25 c-d:0.5"), model)
    assert notes().count("ignores them") == ignores


@pytest.mark.parametrize(
    "command", [["seeds", "-k", 2], ["spread", "--from", "u1"], ["evaluate", "--model", "ic"]]
)
def test_the_shell_shows_the_values(cli, command):
    assert "ic:p=0.1" in cli(command[0], RETWEETS, *command[1:], "--quiet").out
    assert '"resolved_model": "ic:p=0.1"' in json.dumps(
        json.loads(cli(command[0], RETWEETS, *command[1:], "--format", "json").out)
    )


def test_a_weight_that_rounding_put_over_one_is_shown_in_full():
    with pytest.raises(gi.InputError, match=r"weight 1.0000000000000002, which is over 1\. That is rounding"):
        gi.ic(graph_of("a>b:1.0000000000000002"), p="weight")
