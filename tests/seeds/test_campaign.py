"""Seeds chosen before, candidates, costs and values, and what is refused."""

import pandas as pd
import pytest

import graphinf as gi
from tests.support.graphs import graph_of

# With p=1, a reaches 5 nodes, b 4 and c 3.
STARS = graph_of("a>a1 a>a2 a>a3 a>a4 b>b1 b>b2 b>b3 c>c1 c>c2")
SURE = "ic:p=1"
METHODS = ["auto", "ris", "degree", "degree_discount", "prdd", "prkatz", "voterank"]


def by_node(usual, **special):
    return pd.Series({node: special.get(node, usual) for node in STARS.ids})


@pytest.mark.parametrize("method", METHODS)
def test_every_method_keeps_to_the_campaign(method):
    costs = by_node(2, b=9)
    result = gi.select_seeds(STARS, 3, SURE, method, chosen=["a1"], exclude="a", cost=costs, budget=5)
    assert result.seeds[0] == "a1"
    assert len(set(result.seeds) - {"a", "a1", "b"}) == 2
    assert result.cost == 4
    assert result.steps["chosen"].tolist() == [True, False, False]
    assert set(gi.select_seeds(STARS, 2, SURE, method, candidates=["c", "a2"]).seeds) == {"c", "a2"}
    assert sorted(gi.select_seeds(STARS, 12, SURE, method).seeds) == sorted(STARS.ids)


@pytest.mark.parametrize("model", [SURE, "lt", "threshold"])
class TestGreedy:
    def test_chosen_seeds_come_first_and_are_not_covered_twice(self, model):
        result = gi.select_seeds(STARS, 1, model, chosen=["b", "b", "a"])
        assert result.steps[["node", "gain", "spread"]].to_numpy().tolist() == [
            ["b", 4, 4],
            ["a", 5, 9],
            ["c", 3, 12],
        ]

    def test_values_steer_the_choice(self, model):
        graph = STARS.with_attributes(by_node(0, c2=10, a1=1, c=0.5).to_frame("worth"))
        result = gi.select_seeds(graph, 1, model, value="worth")
        assert (result.seeds, result.spread) == (["c"], 10.5)

    def test_a_budget_goes_on_two_bargains_rather_than_one_star(self, model):
        result = gi.select_seeds(STARS, model=model, cost=by_node(9, a=2, b=1, c=1), budget=2)
        assert (result.seeds, result.spread, result.cost) == (["b", "c"], 7, 2)

    def test_a_trifle_does_not_crowd_out_the_star(self, model):
        assert gi.select_seeds(STARS, model=model, cost=by_node(11, a=10, c1=0.1), budget=10).seeds == ["a"]

    def test_a_budget_is_not_spent_on_nothing(self, model):
        assert gi.select_seeds(STARS, model=model, cost=by_node(1), budget=100).seeds == ["a", "b", "c"]

    def test_free_nodes_fit_an_empty_budget(self, model):
        assert gi.select_seeds(STARS, model=model, cost=by_node(1, c=0, b1=0), budget=0).seeds == ["c", "b1"]


def test_rounding_does_not_break_a_budget():
    assert len(gi.select_seeds(STARS, model=SURE, cost=by_node(0.1), budget=0.3).seeds) == 3


def test_only_candidates_need_a_cost():
    costs = pd.Series({"b": 1, "c": 1})
    assert gi.select_seeds(STARS, model=SURE, candidates=costs.index, cost=costs, budget=1).seeds == ["b"]


def test_candidates_that_reach_no_value_end_at_the_memory_bound():
    result = gi.select_seeds(STARS, 1, SURE, "auto:memory=0.001", candidates=["c"], value=by_node(0, a=1))
    assert (result.seeds, result.spread, result.guarantee, result.memory_limited) == (["c"], 0, 0, True)


@pytest.mark.parametrize(
    "arguments, message",
    [
        ({}, "how many to choose"),
        ({"k": 0}, "k must be a whole number from 1 up, not 0"),
        ({"k": 1.5}, "not 1.5"),
        ({"k": 13}, "k = 13 exceeds the 12 nodes"),
        ({"k": 2, "candidates": ["a", "b"], "chosen": ["a"]}, "k = 2 exceeds the 1 candidate"),
        ({"k": 1, "candidates": []}, "no candidates"),
        ({"k": 1, "exclude": ["a5"]}, "excluded node 'a5' is not in the network"),
        ({"k": 1, "chosen": ["a"], "exclude": ["a"]}, "a is both chosen and excluded"),
        ({"k": 1, "candidates": gi.degree(STARS)}, "Pass its ids"),
        ({"cost": by_node(1, b=-2), "budget": 3}, "cost is -2 for node b"),
        ({"cost": by_node(4), "budget": 3}, "budget of 3 buys nothing: the cheapest candidate costs 4"),
        ({"cost": by_node(1), "budget": float("nan")}, "budget must be a finite number"),
        ({"cost": "price", "budget": 3}, "no attribute 'price'"),
        ({"cost": {"a": 1}, "budget": 3}, "cost is missing for node a1"),
        ({"cost": [1], "budget": 3}, "not list"),
        ({"budget": 3}, "needs a cost"),
        ({"k": 1, "cost": by_node(1)}, "needs a budget"),
        ({"k": 1, "value": by_node(0)}, "value is 0 for every node"),
        ({"k": 1, "runs": 0}, "runs must be"),
        ({"k": 1, "method": "prd"}, "Did you mean 'prdd'"),
        ({"k": 1, "method": "auto:epsilon=2"}, "epsilon must be less than"),
        ({"k": 1, "method": "ris", "model": "threshold"}, "ris needs a random model"),
        ({"k": 1, "model": "ic:p=weight"}, "needs edge weights"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(gi.InputError, match=message):
        gi.select_seeds(STARS, **arguments)


def test_a_notebook_shows_ids_as_text():
    result = gi.select_seeds(gi.Graph.from_edges(["<b>"], ["x"], flow="along"), 1, SURE)
    assert "&lt;b&gt;" in result._repr_html_()
    assert "<b>" not in result._repr_html_()
    assert repr(result).startswith("<SeedSet: 1 seed by auto, spread 2 under ic:p=1; at least 9")
