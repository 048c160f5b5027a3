"""One p, its interval, the delays and the outside, on logs whose truth was planted. benchmarks/ has many more logs."""

from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import graphinf as gi
from graphinf.calibration import trials
from graphinf.calibration.circumstances import describe_circumstances
from graphinf.calibration.one_p import fit_one_p
from tests.calibration.cascades import log_of, table_of, trials_of
from tests.calibration.planted import SPREADING, Planted, broadcasts
from tests.support.graphs import graph_of

FANS = ["bo", "cy", "di", "ed", "flo"]
ANN = graph_of(" ".join(f"ann>{fan}" for fan in FANS))


def one_p(planted, seed=0, **options):
    table = planted.log(seed)
    return fit_one_p(trials_of(log_of(planted.graph, table.drop(columns="cause"), **options))), table


def fit(planted, seed=0, **options):
    return gi.fit(planted.graph, planted.log(seed).drop(columns="cause"), **options)


@pytest.mark.parametrize("kind", SPREADING)
def test_p_and_the_outside_share_are_recovered(kind):
    planted = SPREADING[kind]
    fitted, table = one_p(planted._replace(items=6 * planted.items))
    assert fitted.p == pytest.approx(planted.p, rel=0.04)
    outside = (table["cause"] == "outside").sum() / (table["cause"] != "first").sum()
    assert fitted.outside_share == pytest.approx(outside, abs=0.02)


@pytest.mark.parametrize("kind", ["cut off, mean delay 3", "two actions or more", "from outside"])
def test_intervals_cover_as_often_as_they_claim_and_are_no_wider_than_that_takes(kind):
    planted = SPREADING[kind]._replace(items=SPREADING[kind].items // 3)
    fits = [one_p(planted, seed)[0] for seed in range(40)]
    lows, highs = np.array([each.interval() for each in fits]).T
    assert ((lows <= planted.p) & (planted.p <= highs)).sum() >= 36
    assert np.mean(highs - lows) / 4 == pytest.approx(np.std([each.p for each in fits]), rel=0.35)


def test_the_interval_allows_for_not_knowing_who_came_first():
    planted = Planted("clustered", 0.3, 100, delay=0.25, in_days=True)
    found = fit(planted)
    assert found.interval[0] < 0.3 < found.p < found.interval[1]
    assert "who came first" in str(found)


def test_our_own_traces_give_back_their_p_and_no_factors():
    graph = gi.read("lesmis")
    traces = [
        gi.spread(
            graph, [graph.ids[item % 77]], "ic:p=0.2", runs=1, trace=True, random_seed=item
        ).trace.assign(item=item)
        for item in range(300)
    ]
    found = gi.fit(graph, pd.concat(traces)[["item", "node", "step"]])
    assert found.interval[0] < 0.2 < found.interval[1] < 0.215
    assert (found.evidence, found.factors_recommended, found.median_delay, found.outside_share) == (
        True,
        False,
        1,
        0,
    )
    assert "who came first" not in str(found)


@pytest.mark.parametrize(
    ("law", "median", "most"), [("exponential", 0.69, 2.3), ("log-normal", 1, 3.6), ("unit", 1, 1)]
)
def test_the_delays_are_those_planted(law, median, most):
    fitted, _ = one_p(Planted("lesmis", 0.2, 600, law, delay=60))
    assert [fitted.delay(0.5), fitted.delay(0.9)] == pytest.approx([60 * median, 60 * most], rel=0.07)


def test_a_window_counts_only_what_is_passed_on_within_it():
    fitted, _ = one_p(Planted("clustered", 0.15, 1500), window=np.log(2))
    assert fitted.p == pytest.approx(0.075, rel=0.05)


@pytest.mark.parametrize(
    ("delay", "said"), [("3h", "within 3 hours"), ("90s", "within 1.5 minutes"), ("1D", "within 1 day")]
)
def test_what_the_network_explains_as_well_as_the_outside_is_the_networks(delay, said):
    start, day = pd.Timestamp("2024-03-01 09:00"), pd.Timedelta(days=1)
    rows = [
        (item, node, start + item * day + later)
        for item in range(10)
        for node, later in [
            ("ann", 0 * day),
            (FANS[item % 5], pd.Timedelta(delay)),
            (FANS[(item + 1) % 5], 5 * day),
        ]
    ]
    found = gi.fit(ANN, table_of(rows), window="2d")
    assert (found.p, found.outside_share) == pytest.approx((0.2, 0.5), rel=1e-4)
    assert found.median_delay == pd.Timedelta(delay).total_seconds()
    assert "taken up" not in str(found)
    fitted = fit_one_p(trials_of(log_of(ANN, table_of(rows), window="2d")))
    assert f"taken up {said}, and" in next(describe_circumstances(fitted, spreads=True))
    assert "50% came from outside the network, or after the window." in str(found)
    assert found.counts == {"actions": 30, "items": 10, "trials": 50, "adoptions": 10}


def test_a_filter_is_named_and_strangers_count_towards_it():
    planted = Planted("random", 0.08, 6000, least=3)
    table = planted.log(0).drop(columns="cause")
    found = gi.fit(planted.graph.subgraph(planted.graph.ids < 900), table)
    assert found.p == pytest.approx(0.08, rel=0.05)
    assert "Items of fewer than 3 actions may have been left out, so only" in str(found)


@pytest.mark.parametrize(
    ("counts", "least"),
    [
        ({1: 60, 2: 30, 3: 10}, 1),
        ({2: 30, 3: 10, 4: 5}, 2),
        ({1: 3, 2: 30, 3: 10, 4: 5}, 2),
        ({1: 1, 2: 1, 5: 30, 6: 20, 7: 10, 9: 9}, 5),
        ({3: 30, 4: 4}, 1),
        ({2: 5, 3: 5, 4: 5}, 2),
        ({4: 1, 20: 2, 19: 3}, 4),
        ({15: 1, 20: 2, 19: 3}, 1),
        ({1: 1, 2: 10, 3: 40, 4: 100}, 1),
    ],
)
def test_a_filter_is_assumed_at_a_cliff_in_the_sizes_or_where_that_costs_little(counts, least):
    rows = [
        (item, node, node) for item, size in enumerate(Counter(counts).elements()) for node in range(size)
    ]
    graph = gi.Graph.from_edges(range(19), range(1, 20), flow="along")
    assert log_of(graph, table_of(rows)).least_size == least
    assert log_of(graph, table_of(rows).eval("time = time // 12")).least_size == 1


def test_a_filter_is_allowed_for_though_a_cut_in_time_leaves_some_items_short_of_it():
    planted = Planted("random", 0.05, 8000, least=2)
    log = log_of(planted.graph, planted.log(0).query("time < 100").drop(columns="cause"))
    assert (log.sizes.min(), log.least_size) == (1, 2)
    assert fit_one_p(trials_of(log)).p == pytest.approx(0.05, rel=0.08)


@pytest.mark.parametrize(
    ("creators", "fans", "p", "least"), [(1, 200, 0.2, 1), (20, 60, 0.2, 1), (20, 10, 0.1, 2)]
)
def test_broadcasts_give_their_p(creators, fans, p, least):
    logs = (broadcasts(creators, fans, p, 300 * least**2, seed, least) for seed in range(5))
    fits = [
        fit_one_p(trials_of(log_of(gi.Graph.from_networkx(net, flow="along"), log))).p for net, log in logs
    ]
    assert np.mean(fits) == pytest.approx(p, rel=0.05)


def test_a_filter_that_hides_all_short_delays_is_owned_up_to():
    network, log = broadcasts(20, 60, 0.2, 300, least=13)
    found = gi.fit(gi.Graph.from_networkx(network, flow="along"), log)
    assert (found.p > 0.2, "so p may be too high" in str(found)) == (True, True)


def test_delays_as_long_as_the_log_are_pointed_out():
    assert "a longer log would give a higher p" in str(
        fit(Planted("random", 0.1, 500, delay=20, span=30, cut_off=True))
    )
    assert "longer log" not in str(fit(SPREADING["cut off, mean delay 3"]))


def test_a_lag_that_few_trials_were_watched_for_does_not_decide_p():
    # Only the first of 2,000 trials was watched for long, and it succeeded at the very end.
    rows = [(0, 0, 0), (0, 1, 10**6)]
    rows += [
        (item, node, 10**6 - 5 + node) for item in range(1, 2000) for node in range(1 + (item % 10 == 0))
    ]
    assert fit_one_p(trials_of(log_of(graph_of("0>1"), table_of(rows)))).p < 0.2


def test_where_no_trial_fails_p_may_be_one():
    found = fit(Planted("lesmis", 1, 10, "unit"))
    assert (found.p > 0.99, found.interval[1], "Hardly a trial failed" in str(found)) == (True, 1, True)


def test_a_log_too_large_to_hold_is_sampled_and_says_so(monkeypatch):
    planted = SPREADING["dense"]
    whole = fit(planted)
    monkeypatch.setattr(trials, "_MOST_INNER_ARCS", 20_000)
    sampled = fit(planted)
    assert (sampled.counts, "of the 300 items are fitted" in str(sampled)) == (whole.counts, True)
    assert sampled.interval[0] < whole.interval[0] < 0.04 < whole.interval[1] < sampled.interval[1]


def test_a_log_wholly_against_the_flow_names_the_other():
    rows = [(item, FANS[at], item + at) for item in range(20) for at in (0, 1)]
    with pytest.raises(gi.InputError, match=r'too small.*say flow="against"'):
        gi.fit(ANN, table_of(rows))


def test_an_adoption_does_not_count_as_the_activity_that_explains_it():
    # Few nodes act twice, so whoever adopts would look far more active than the rest.
    planted = Planted("random", 0.03, 5, outside=40, outside_span=3)
    assert np.mean([one_p(planted, seed)[0].p for seed in range(20)]) == pytest.approx(0.03, rel=0.15)


@pytest.mark.parametrize("filtered", [False, True])
def test_a_fading_wave_from_outside_is_not_left_to_the_arcs_of_a_dense_network(filtered):
    graph, rng = gi.Graph.from_networkx(nx.gnp_random_graph(200, 0.3, seed=1)), np.random.default_rng(0)
    items = rng.integers(300, size=40_000)
    table = table_of({"item": items, "node": rng.integers(200, size=len(items)), "time": items})
    log = log_of(graph, table.assign(time=items + rng.exponential(30, len(items))))
    if filtered:
        log = replace(log, least_size=20, admitted=log.actions.times[log.actions.item_ptr[:-1] + 19])
    assert fit_one_p(trials_of(log)).p < 0.0015
