"""Fair seeds and quotas, against exhaustive search and planted truth."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphinf as gi
from graphinf.graph.partition import Partition
from graphinf.seeds import fairness
from graphinf.seeds.campaign import Campaign
from graphinf.seeds.group_cover import GroupCover
from graphinf.seeds.maximin import Maximin, _rises
from graphinf.seeds.quotas import plan_quotas
from tests.support.graphs import graph_of
from tests.support.groups import blocks, fairness_against_the_best, guarantee_against_the_best

# a and b reach the most, all in x. c and d each reach half of y, and m reaches into it from x.
EDGES = "a>a1 a>a2 a>a3 a>a4 b>b1 b>b2 b>b3 c>c1 d>d1 m>c1"
TEAMS = pd.Series({node: "y" if node[0] in "cd" else "x" for node in graph_of(EDGES).ids}, name="team")
STARS = gi.Graph.from_pandas(graph_of(EDGES).to_pandas().assign(at=1), edge_time="at", flow="along")
STARS = STARS.with_attributes(TEAMS.to_frame())
MODELS = ["ic:p=1", "threshold:threshold=0.1", "temporal:p=1", "temporal:p=1,duration=5"]


def choose(k, model="ic:p=1", method="auto", **options):
    return gi.select_seeds(STARS, k, model, method, **{"group": "team"} | options)


def by_node(usual, **special):
    return pd.Series({node: special.get(node, usual) for node in STARS.ids})


@pytest.mark.parametrize("model", MODELS)
class TestUnderEachModel:
    def test_fair_seeds_say_what_they_cost_and_promise_nothing(self, model):
        plain, fair = choose(2, model), choose(2, model, fair=True, exclude=["d"])
        assert plain.groups[["group", "size", "seeds", "reached", "share"]].to_numpy().tolist() == [
            ["x", 10, 2, 9, 0.9],
            ["y", 4, 0, 0, 0],
        ]
        assert sorted(fair.seeds) == ["a", "c"]
        assert fair.fairness == pytest.approx(
            {"worst_share": 0.5, "plain_worst_share": 0, "plain_spread": 9, "price": 2 / 9}
        )
        assert fair.groups["plain_share"].tolist() == [0.9, 0]
        assert (fair.guarantee, fair.added_guarantee, fair.confidence, plain.fairness) == (None,) * 4

    def test_fairness_heeds_costs_chosen_seeds_and_quotas(self, model):
        assert sorted(choose(None, model, fair=True, cost=by_node(9, b=1, d=1, c=2), budget=2).seeds) == [
            "b",
            "d",
        ]
        assert choose(1, model, fair=True, chosen=["c"]).seeds == ["c", "a"]
        assert sorted(choose(4, model, fair=True).seeds) == ["a", "b", "c", "d"]
        assert choose(3, model, fair=True, max_per_group=2, chosen=["a1"]).groups["seeds"].tolist() == [2, 2]

    def test_quotas_are_met_with_the_best_of_each_group(self, model):
        for quota in ({"min_per_group": 1}, {"max_per_group": 1}):
            assert choose(2, model, exclude=["d"], **quota).seeds == ["a", "c"]

    def test_a_group_that_no_candidate_can_reach_is_named(self, model):
        with pytest.raises(gi.InputError, match="No candidate can reach team=y: no path"):
            choose(1, model, fair=True, candidates=["a", "b"])


def test_a_group_that_only_the_model_keeps_out_of_reach_is_named():
    with pytest.raises(gi.InputError, match="team=y: under ic:p=0, no simulated outbreak"):
        choose(1, "ic:p=0", fair=True, candidates=["a", "m"])
    assert choose(1, "ic:p=0", fair=True, candidates=["a", "m"], chosen=["c"]).fairness["worst_share"] == 0.1


def test_too_few_seeds_for_all_groups_draw_a_warning(notes):
    choose(1, fair=True, exclude=["m"])
    assert "Even fair seeds miss 1 of 2 groups" in notes()


def test_shares_go_by_value_and_leave_out_groups_without_any():
    result = choose(2, fair=True, value=by_node(0, b1=3, a1=1, d1=5))
    assert result.groups[["size", "value", "share"]].to_numpy().tolist() == [[2, 4, 0.75], [1, 5, 1]]
    assert choose(1, fair=True, audience="team=y").groups["group"].tolist() == ["y"]


def test_nodes_with_no_group_get_a_row_but_no_quota_and_no_say():
    teams = TEAMS.drop(["a", "a1", "a2", "a3", "a4"])
    result = choose(3, group=teams, max_per_group=1, exclude=["d"])
    assert result.seeds == ["a", "b", "c"]
    assert result.groups["group"].isna().tolist() == [False, False, True]
    assert "a" not in choose(3, group=teams, fair=True).seeds


def test_money_is_kept_back_for_the_quotas():
    costs = by_node(9, a=3, b=2, c1=2, c=3)
    assert choose(None, cost=costs, budget=5).seeds == ["b", "a"]
    assert sorted(choose(None, cost=costs, budget=4, min_per_group=1).seeds) == ["b", "c1"]
    worthless = choose(None, cost=by_node(1), budget=9, value=by_node(0, a1=1), min_per_group=1)
    assert worthless.groups["seeds"].tolist() == [1]
    assert worthless.steps["group"].tolist() == ["x", "y"]


@pytest.mark.parametrize(
    ("k", "options", "cause"),
    [
        (3, {"min_per_group": 2}, "2 groups need 4 more seeds, and k is 3"),
        (12, {"min_per_group": 5}, "too few candidates in team=y"),
        (3, {"max_per_group": 1}, "room for 2 more seeds in 2 groups, and k is 3"),
        (2, {"max_per_group": 1, "chosen": ["a"]}, "room for 1 more seed"),
        (None, {"min_per_group": 1, "cost": by_node(2), "budget": 3}, "cost 4, and the budget is 3"),
        (3, {"min_per_group": 2, "max_per_group": 1}, "is more than"),
        (3, {"max_per_group": 0}, "from 1 up"),
        (3, {"fair": True, "group": None}, "fair needs groups"),
        (3, {"communities": True}, "not both"),
        (3, {"fair": True, "method": "degree"}, "goes with the method auto"),
        (3, {"fair": True, "sweep": {"p": [0.1]}}, "does not go with fair"),
    ],
)
def test_what_cannot_be_met_is_named(k, options, cause):
    with pytest.raises(gi.InputError, match=cause):
        choose(k, **options)


def test_fair_seeds_come_near_the_best_worst_share():
    fair, plain = np.array(
        list(filter(None, (fairness_against_the_best(seed, 9, 11) for seed in range(40))))
    ).T
    assert fair.mean() > 0.97 > 0.8 > plain.mean()


def test_quotas_are_met_or_rightly_refused_and_no_guarantee_is_overstated():
    claimed, true = np.array(list(filter(None, map(guarantee_against_the_best, range(120))))).T
    assert len(true) > 50
    assert (claimed <= true + 1e-9).all()
    assert claimed.mean() > 0.7


def test_the_guarantee_knows_where_greedy_under_a_quota_gets_half():
    """Taking a bars b, and leaves c nothing to add."""
    edges = [(each, f"s{n}") for each in "ac" for n in range(30)] + [("b", f"t{n}") for n in range(29)]
    graph = gi.Graph.from_edges(*zip(*edges, *[("a", f"u{n}") for n in range(3)], strict=True), flow="along")
    teams = pd.Series({"a": "x", "b": "x", "c": "y"})
    result = gi.select_seeds(graph, 2, "ic:p=1", group=teams, candidates=teams.index, max_per_group=1)
    assert result.seeds == ["a", "c"]
    assert 0.4 < result.guarantee <= 35 / 61
    assert "within the quotas" in repr(result)
    finer = gi.select_seeds(
        graph,
        2,
        "ic:p=1",
        "auto:epsilon=0.02,memory=0.1",
        group=teams,
        candidates=teams.index,
        max_per_group=1,
    )
    assert not finer.memory_limited


@pytest.mark.parametrize("inside", [[0.02, 0.01, 0.02], [0.3, 0.1, 0.2]], ids=["sparse", "dense"])
def test_planted_blocks_that_spread_neglects_are_served(inside):
    graph, model = blocks([300, 150, 50], inside, 0.0005), f"ic:p={0.002 / inside[0]:g}"
    found = gi.select_seeds(graph, 12, model, group="block", fair=True)
    fresh = gi.spread(graph, found.seeds, model, group="block", random_seed=1).groups["share"]
    assert fresh.min() > 3 * found.fairness["plain_worst_share"]
    assert fresh.max() < 1.7 * fresh.min()


def test_groups_that_are_noise_gain_and_cost_little():
    graph = blocks([200], 0.1, 0)
    found = gi.select_seeds(graph, 4, "ic:p=0.08", group=graph.series(np.arange(200) % 2), fair=True)
    assert found.fairness["worst_share"] == pytest.approx(found.fairness["plain_worst_share"], rel=0.04)
    assert abs(found.fairness["price"]) < 0.03
    assert "no clear gain" in found._repr_html_() or "costs nothing" in found._repr_html_()


def test_fair_seeds_are_the_same_on_any_number_of_workers_and_keep_to_their_memory(notes):
    graph = blocks([60, 40], 0.1, 0.01)
    one, two = (gi.select_seeds(graph, 4, group="block", fair=True, workers=each) for each in (1, 2))
    assert one.steps.equals(two.steps)
    assert gi.select_seeds(graph, 4, "ic", "auto:memory=0.0001", group="block", fair=True).memory_limited
    assert "memory bound" in notes()


@given(st.randoms(use_true_random=False))
def test_a_cover_keeps_each_group_s_share_and_gains(random):
    sets = [random.sample(range(6), random.randint(1, 4)) for _ in range(15)]
    groups, weights = np.array([random.randrange(3) for _ in sets]), np.array([random.random() for _ in sets])
    starts = np.cumsum([0, *map(len, sets)])
    cover = GroupCover(np.concatenate(sets).astype(np.int32), starts, groups, weights, 6, 3)

    def shares(seeds):
        return np.bincount(groups, weights * [bool(set(each) & set(seeds)) for each in sets], 3)

    for _ in range(4):
        seeds = random.sample(range(6), random.randint(0, 3))
        assert cover.shares(seeds) == pytest.approx(shares(seeds))
        levels = shares(seeds) + 0.5
        falls = [
            np.sum(levels**-8 - (shares([*seeds, node]) + 0.5) ** -8) * levels.min() ** 8 for node in range(6)
        ]
        assert _rises(cover.gains(seeds), levels, 3) == pytest.approx(falls, abs=1e-9)


@given(st.randoms(use_true_random=False), st.sampled_from([(1, None), (None, 2), (1, 2)]), st.integers(3, 5))
def test_the_bound_under_quotas_is_the_best_allowed_sum(random, quota, k):
    teams, gains = np.arange(9) % 3, np.array([random.random() for _ in range(9)])
    quotas = plan_quotas(Partition.of_communities(teams), *quota, np.empty(0, int), np.ones(9, bool), None)
    allowed = [
        list(each)
        for each in combinations(range(9), k)
        if all(
            (quota[0] or 0) <= count <= (quota[1] or 9)
            for count in np.bincount(teams[list(each)], minlength=3)
        )
    ]
    assert quotas.best_sum(np.arange(9), gains, k) == pytest.approx(
        max(gains[each].sum() for each in allowed)
    )


def test_under_a_budget_k_is_only_a_limit_and_too_many_chosen_seeds_draw_a_warning(notes):
    assert choose(5, cost=by_node(1), budget=9, max_per_group=1, exclude=["d"]).seeds == ["a", "c"]
    assert choose(1, chosen=["a", "b"], max_per_group=1).steps["group"].tolist() == ["x", "x", "y"]
    assert "already exceed max_per_group=1 in team=x" in notes()


def test_a_small_group_gets_as_many_sets_as_a_large_one(monkeypatch):
    drawn = []
    monkeypatch.setattr(fairness, "GroupCover", lambda *given: drawn.append(given[2]) or GroupCover(*given))
    gi.select_seeds(blocks([200, 5], 0.05, 0.01), 2, group="block", fair=True)
    assert np.mean(drawn[-1]) == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize(("share", "is_clear"), [(0.52, False), (0.56, True)])
def test_a_gain_within_the_noise_is_called_so(share, is_clear):
    fair, plain = (pd.DataFrame({"share": [each, 0.9], "stderr": 0.01}) for each in (share, 0.5))
    _, said = fairness.price_fairness(Partition.of_attribute(STARS, "team"), fair, plain, (9, 10), False)
    assert ("no clear gain" not in said, "costs 10% of the total" in said) == (is_clear, True)


def test_of_equally_fair_seeds_those_that_reach_more_are_taken():
    """Seed 0 reaches half of each group, and seed 1 a little less of the first but all of the second."""
    sets = [[0, 1], [0], [0, 1], [1]]
    cover = GroupCover(
        np.concatenate(sets).astype(np.int32),
        np.array([0, 2, 3, 5, 6]),
        np.array([0, 0, 1, 1]),
        np.array([0.49, 0.01, 0.5, 0.5]),
        2,
        2,
    )
    search = Maximin(cover, Campaign(1, np.empty(0, int), np.ones(2, bool), np.ones(2)))
    assert [search.best([1], [[0]], np.ones(2), count) for count in (1e6, 100)] == [[0], [1]]
