"""A Network has each verb that a Graph has a function for, and gives the same answers."""

import inspect
from pathlib import Path

import pandas as pd
import pytest

import graphinf as gi
from graphinf.verbs.common.request import VERBS
from tests.support.servers import loaded_before

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(scope="module")
def graph():
    return gi.read(EXAMPLES / "retweets.csv", flow="against", nodes=EXAMPLES / "users.csv")


@pytest.fixture
def users(neo4j_current, graph):
    with gi.connect() as db:
        yield db.load(graph, "User")


@pytest.mark.parametrize("verb", [each.function or name for name, each in VERBS.entries.items()])
def test_a_method_takes_what_its_function_takes(verb):
    _, *function = inspect.signature(getattr(gi, verb)).parameters.values()
    method = inspect.signature(getattr(gi.Network, verb)).parameters
    for each in function:
        if each.name != "title":
            assert (method[each.name].default, method[each.name].kind) == (each.default, each.kind)


@loaded_before("User")
def test_seeds_read_the_attributes_that_they_need_and_store_their_places(users, graph):
    options = {"cost": "cost", "budget": 20, "exclude": ["u1"], "random_seed": 3, "runs": 50}
    result = users.select_seeds(**options, write="place")
    pd.testing.assert_frame_equal(result.steps, gi.select_seeds(graph, **options).steps)
    assert users.graph("place").attributes["place"].dropna().sort_values().index.tolist() == result.seeds


@loaded_before("User")
def test_a_spread_is_stored_and_spares_anothers_property(users, graph):
    result = users.spread(["u1"], runs=50, write="chance")
    assert result.probability.equals(gi.spread(graph, ["u1"], runs=50).probability)
    assert users.graph("chance").attributes["chance"].tolist() == result.probability.tolist()
    with pytest.raises(gi.InputError, match="overwrite=True"):
        users.spread(["u1"], runs=50, write="cost")
    with pytest.raises(gi.InputError, match="goes with write="):
        users.select_seeds(1, overwrite=True)
    users.spread(["u1"], runs=50, write="cost", overwrite=True)
    assert users.top("cost", 1)["cost"].tolist() == [1]


@loaded_before("User")
def test_compare_and_evaluate_agree_with_the_functions_and_can_be_stored(users, graph, notes):
    measures = ["kshell", "ep:base=cost"]
    pd.testing.assert_frame_equal(users.compare(measures).pairs, gi.compare(graph, measures).pairs)
    assert "kshell gds" in notes()
    result = users.evaluate(measures, "ic:as=reach", runs=20, engine="local")
    pd.testing.assert_frame_equal(result.table, gi.evaluate(graph, measures, "ic:as=reach", runs=20).table)
    users.write(result.spreads)
    assert users.top("reach", 1)["reach"].iloc[0] == result.spreads["reach"].max()


@loaded_before("User")
def test_the_report_is_that_of_the_graph(users, graph, tmp_path):
    options = {"measures": ["degree", "ltr"], "runs": 20, "k": 2}
    ours = users.write_report(tmp_path / "network.html", **options)
    lines = ours.read_text("utf-8").splitlines()
    (meaning,) = (line for line in lines if "edge-meaning" in line)
    assert "a relationship of the type LINK between two User nodes, and weighs its weight" in meaning
    lines.remove(meaning)
    theirs = gi.write_report(graph, tmp_path / "graph.html", title="User", **options)
    assert lines == theirs.read_text("utf-8").splitlines()


def test_evaluate_takes_iterators_though_it_plans_twice(graph):
    result = gi.evaluate(graph, models=iter(["ic"]), sweep={"p": iter([0.1, 0.2])}, runs=20)
    assert list(result.spreads) == ["ic:p=0.1", "ic:p=0.2"]


def test_a_network_is_ranked_by_default_as_its_graph_is(neo4j_current):
    graph = gi.read("lesmis")
    with gi.connect() as db:
        assert db.load(graph, "Character").rank(stderr=True).equals(gi.rank(graph, stderr=True))
