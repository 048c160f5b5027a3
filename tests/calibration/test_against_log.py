"""Rankings against observed reach, on a ring where both baselines tie all nodes and so know nothing."""

import random

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import graphinf as gi
from graphinf.calibration import against_log
from tests.calibration.cascades import cascades, follower_network, table_of

SIZE, PAST, LATER = 24, 70, 30
RING = gi.Graph.from_edges(range(SIZE), np.roll(range(SIZE), -1), flow="along")


def chains(runs, apart=100):
    """Each item runs along the ring, from a first node and over some nodes. `reach` is what follows an action."""
    rows = [
        (item, (first + step) % SIZE, item * apart + step, length - 1 - step)
        for item, (first, length) in enumerate(runs)
        for step in range(length)
    ]
    return pd.DataFrame(rows, columns=["item", "node", "time", "reach"])


_random = random.Random(0)
LOG = chains(
    [(0, SIZE)] * PAST
    + [(first := _random.randrange(12), _random.randint(10, 20) - first // 2) for _ in range(LATER)]
)
HELD_OUT = LOG[LOG["item"] >= PAST]
REACH = HELD_OUT.groupby("node")["reach"].mean()
KNOWING = -np.arange(SIZE) // 2
NOISE = np.random.default_rng(3).permutation(SIZE)


def judge(log=LOG, graph=RING, by="tau_b", top=10, **scores):
    return gi.evaluate(graph, pd.DataFrame(scores), log=log[["item", "node", "time"]], by=by, top=top)


def test_each_figure_is_against_the_mean_reach_on_later_items():
    judged = judge(noise=NOISE, knowing=KNOWING, top=3)
    row, scores = judged.table.set_index("measure").loc["knowing"], KNOWING[REACH.index]
    assert judged.reach.to_dict() == pytest.approx(REACH.to_dict())
    assert row["tau_b"] == row["lead"] == pytest.approx(stats.kendalltau(scores, REACH).statistic)
    assert row["spearman"] == pytest.approx(stats.spearmanr(scores, REACH).statistic)
    assert row["top_spread"] == pytest.approx(REACH[:3].mean())
    assert set(judged.scores["past_activity"]) == {PAST}


def test_nodes_that_tie_at_the_end_of_a_top_list_share_its_last_place():
    table = judge(knowing=KNOWING, by="top_spread", top=2).table.set_index("measure")
    assert table["top_spread"]["knowing"] == pytest.approx((REACH[0] + REACH[[1, 2]].mean()) / 2)
    assert table["lead"]["knowing"] == pytest.approx(table["top_spread"]["knowing"] - REACH.mean())


def test_the_interval_is_as_wide_as_resampling_the_items_shows():
    sums, counts = (
        HELD_OUT.pivot_table("reach", "item", "node", each, fill_value=0).to_numpy()
        for each in ("sum", "count")
    )
    tops = []
    for weights in np.random.default_rng(0).multinomial(LATER, [1 / LATER] * LATER, 1000):
        present = weights @ counts > 0
        reach = (weights @ sums)[present] / (weights @ counts)[present]
        tops.append(reach[:5].mean() - reach.mean())
    judged = judge(first=-np.arange(SIZE), by="top_spread", top=5)
    low, high = judged.interval
    assert (high - low) / 2 == pytest.approx(stats.t.ppf(0.975, LATER - 1) * np.std(tops), rel=0.15)
    assert (high + low) / 2 == pytest.approx(judged.table["lead"][0])


def test_the_interval_widens_with_the_number_of_measures_so_that_none_wins_by_luck():
    one, five = judge(a=KNOWING), judge(**dict.fromkeys("abcde", KNOWING))
    assert np.ptp(five.interval) / np.ptp(one.interval) == pytest.approx(
        stats.t.ppf(1 - 0.025 / 5, LATER - 1) / stats.t.ppf(1 - 0.025, LATER - 1)
    )
    assert " So do b, c, d and e. It is judged" in five.verdict


def test_the_verdict_names_the_winners_and_their_lead():
    judged = judge(wrong=-KNOWING, coarse=KNOWING // 4, knowing=KNOWING)
    tau, (low, high) = stats.kendalltau(KNOWING[REACH.index], REACH).statistic, judged.interval
    assert judged.table["measure"].tolist() == ["knowing", "coarse", "followers", "past_activity", "wrong"]
    assert (judged.best, judged.clear, judged.baseline, judged.split) == (
        "knowing",
        True,
        "followers",
        "time",
    )
    assert judged.verdict.startswith(f"knowing beats both baselines, with tau-b {tau:.3f} against ")
    assert judged.verdict.endswith(
        f"for followers, a lead of {tau:.3f} (95% interval {low:.3f} to {high:.3g}). So does coarse. "
        f"It is judged by the observed reach of {len(REACH)} nodes on 30 later items."
    )
    assert repr(judged).endswith(judged.verdict)
    assert "So do" not in judge(wrong=-KNOWING, knowing=KNOWING).verdict


def test_a_measure_that_only_equals_a_baseline_is_not_the_best():
    judged = judge(by="tau_a", wrong=-KNOWING, flat=np.ones(SIZE))
    assert (judged.best, judged.clear, judged.interval) == ("followers", False, (0, 0))
    assert judged.verdict.startswith(
        "No measure clearly beats the baselines. The best, flat, has tau-a 0.000"
    )


def test_a_lead_is_over_the_stronger_baseline():
    # Earlier items are like the later ones, so those who were active are those early in the chains.
    log = chains([(0, 2 + item % 20) for item in range(100)])
    judged = judge(log, by="tau_a", coarse=np.arange(SIZE) < 3)
    table = judged.table.set_index("measure")
    assert (judged.best, judged.baseline, judged.clear) == ("past_activity", "past_activity", False)
    assert table["lead"]["coarse"] == pytest.approx(
        table["tau_a"]["coarse"] - table["tau_a"]["past_activity"]
    )


def test_items_that_all_begin_at_once_are_said_to_flatter():
    judged = judge(chains([(0, 12)] * 20, apart=0), knowing=KNOWING)
    assert (judged.split, judged.verdict.endswith("which flatters.")) == ("items", True)
    assert "12 nodes on 6 items." in judged.verdict


@pytest.mark.parametrize(("spreading", "nodes"), [(5, 10), (4, 10), (5, 9)])
def test_judging_needs_five_items_that_spread_and_ten_nodes(spreading, nodes):
    log = chains([(0, 1)] * (20 - spreading) + [(0, 2)] * (spreading - 1) + [(0, nodes)])
    if (spreading, nodes) == (5, 10):
        assert len(judge(log, top=99, knowing=KNOWING).reach) == 10
        return
    said = (
        f"in the log to judge rankings: of its 6 later items, {spreading} passed along an edge, among {nodes}"
    )
    with pytest.raises(gi.InputError, match=said):
        judge(log, knowing=KNOWING)


def test_a_window_that_hides_the_spreading_is_named():
    with pytest.raises(gi.InputError, match="in the log and its window"):
        gi.evaluate(RING, "degree", log=LOG[["item", "node", "time"]], window=0.5)


def test_a_score_may_not_take_a_baselines_name():
    with pytest.raises(gi.InputError, match="'followers' is the name of a baseline"):
        judge(followers=KNOWING)
    assert judge(knowing=KNOWING, followers=np.ones(SIZE)).best == "knowing"


def test_the_fitted_spread_learns_from_the_past_and_nothing_from_the_items_that_judge_it():
    network, graph = follower_network(40, 3)
    past = cascades(network, lambda u, _: 0.5 * (u % 2), 140)

    def fitted_spread(chance):
        later = cascades(network, chance, 60, seed=1) + np.array([140, 0, 10**6])
        return gi.evaluate(graph, log=pd.concat([past, later])).scores["fitted_spread"]

    learned = fitted_spread(lambda u, _: 0.5 * (u % 2))
    assert learned.equals(fitted_spread(lambda u, _: 0.5 * (1 - u % 2)))
    assert learned[1::2].mean() > 2 > 1.3 > learned[::2].mean()


def test_a_past_without_adoptions_gives_no_fitted_spread():
    log = chains([(0, 1)] * 14 + [(0, 12)] * 6)[["item", "node", "time"]]
    assert "fitted_spread" not in gi.evaluate(RING, log=log).scores


def test_a_clear_lead_wins_over_a_larger_one_that_rests_on_one_item():
    log = chains([(0, SIZE)] * PAST + [(0, 10)] * (LATER - 1) + [(12, 12)])
    lucky = np.zeros(SIZE)
    lucky[[12, 9]] = 2, 1
    judged = judge(log, by="top_spread", top=1, lucky=lucky, steady=-np.arange(SIZE))
    assert judged.table.iloc[:2, 0].tolist() == ["lucky", "steady"]
    assert (judged.best, judged.clear, judged.interval[0] > 0) == ("steady", True, True)
    assert repr(judged).split()[:7] == [
        "measure",
        "tau_a",
        "tau_b",
        "spearman",
        "top_spread",
        "lead",
        "lead_low",
    ]


@pytest.mark.parametrize("by", ["tau_b", "spearman"])
def test_a_ranking_that_ties_all_nodes_is_said_to_score_zero(by):
    assert " against 0.000 for followers, " in judge(by=by, knowing=KNOWING).verdict
    assert " 0.000 against 0.000 for followers, a lead of 0.000 " in judge(by=by, flat=np.ones(SIZE)).verdict


def test_the_printed_table_has_four_digits_and_a_dash_where_there_is_no_figure():
    judged = judge(knowing=KNOWING)
    knowing, followers = (line.split() for line in repr(judged).splitlines()[1:3])
    tau = stats.kendalltau(KNOWING[REACH.index], REACH).statistic
    assert (knowing[0], knowing[2], judged.reach.name) == ("knowing", f"{tau:.4g}", "reach")
    assert followers == ["followers", "0", "-", "-", f"{REACH.mean():.4g}", "-", "-", "-"]


@pytest.mark.parametrize("many", [10, 1000])
def test_the_fitted_spread_knows_who_is_persuadable(monkeypatch, many):
    # The one follower of node 0 adopts nearly always, and that of node 1 hardly ever. Neither node has a record.
    monkeypatch.setattr(against_log, "_MANY_NODES", many)
    graph = gi.Graph.from_edges([0, 1, *[2] * 10], [3, 4, *range(3, 13)], flow="along")
    rng = random.Random(0)
    rows = [
        (item, node, 10 * item + (node > 2))
        for item in range(100)
        for node in range(2, 13)
        if node == 2 or rng.random() < (0.9 if node % 2 else 0.1)
    ]
    scores = gi.evaluate(graph, log=table_of(rows)).scores
    assert scores["fitted_spread"][[0, 1]].tolist() == pytest.approx([1.9, 1.1], abs=0.15)
