"""Who is named as a mover, on planted truth and on pure noise."""

import pytest

import graphinf as gi
from benchmarks._traffic import KINDS, traffic
from tests.support.contacts import timed


@pytest.mark.parametrize("kind", KINDS)
def test_steady_traffic_names_a_mover_in_at_most_one_of_ten_networks(kind):
    options, measure = KINDS[kind]
    results = [gi.trend(traffic(seed, **options)[0], 1, measure, resamples=49) for seed in range(30)]
    assert sum(len(each.risers) + len(each.fallers) > 0 for each in results) <= 3


@pytest.mark.parametrize("kind", KINDS)
def test_a_node_whose_rate_triples_comes_first_in_at_least_nine_of_ten(kind):
    options, measure = KINDS[kind]
    found = 0
    for seed in range(10, 20):
        graph, star = traffic(seed, factor=3, **options)
        found += gi.trend(graph, 1, measure, resamples=49).risers["node"].tolist()[:1] == [star]
    assert found >= 9


@pytest.mark.parametrize("periods", [6, 20, 46])
def test_a_fall_is_dated(periods):
    graph, star = traffic(3, size=20, periods=periods, rate=60, factor=0.1)
    faller = gi.trend(graph, 1, resamples=49).fallers.iloc[0]
    assert (faller["node"], faller["period"], faller["rank_after"]) == (star, periods // 2, 20)
    assert faller["change"] == pytest.approx(-0.9 * faller["before"], rel=0.1)


def test_a_rise_is_against_the_traffic_overall():
    graph, star = traffic(0, size=20, rate=1000, factor=3, growth=0.1)
    result = gi.trend(graph, 1)
    assert (result.risers["node"].tolist(), result.risers["change"][0] < 0) == ([star], True)
    assert "can rise while its score drops" in repr(result)


def test_a_last_period_of_a_few_bursts_hides_nobody_and_lowers_no_mean():
    found = 0
    for seed in range(10):
        graph, star = traffic(seed, size=150, periods=4, rate=150, burst=5, factor=3)
        contacts = graph.contacts
        rows = [
            *zip(contacts.tails, contacts.heads, contacts.times, strict=True),
            *[(0, 1, 4.01), (2, 3, 4.02)] * 10,
        ]
        result = gi.trend(timed(rows, since=0, repeats="sum"), 1, "degree:weighted=true", resamples=49)
        if result.risers["node"].tolist()[:1] == [star] and result.risers["period"][0] == 2:
            found += 1
            assert result.risers["after"][0] == result.scores.loc[star, [2, 3]].mean()
    assert found >= 9
