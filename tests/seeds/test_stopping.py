"""The certificate's arithmetic, and when it may stop sampling."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import graphinf as gi
from graphinf.diffusion.model import parse_model
from graphinf.seeds import certificate
from graphinf.seeds.campaign import Campaign
from graphinf.seeds.certificate import Certificate, lower_bound, percent_at_least, upper_bound
from graphinf.seeds.max_cover import Cover
from graphinf.seeds.sample import MOST_SETS, ReverseSample


def stars(*sizes):
    """Hub i points at `sizes[i]` leaves of its own."""
    hubs = np.repeat(range(len(sizes)), sizes)
    return gi.Graph.from_edges(hubs, len(sizes) + np.arange(len(hubs)), flow="along")


def sample_of(graph, spec, kind=ReverseSample, chosen=()):
    size = graph.node_count
    campaign = Campaign(1, np.array(chosen, np.int64), ~np.isin(range(size), chosen), np.ones(size))
    return kind(parse_model(spec).reverse_rule(graph), campaign, 0, 1.0)


@pytest.mark.parametrize("hits", [30, 1000])
@pytest.mark.parametrize("risk", [0.5, 9])
def test_each_bound_is_where_chernoffs_inequality_gives_the_risk(hits, risk):
    high, low = upper_bound(hits, risk), lower_bound(hits, risk)
    assert low < hits < high
    assert (high - hits) ** 2 / (2 * high) == pytest.approx(risk)
    assert (hits - low) ** 2 / (2 * low + 2 * (hits - low) / 3) == pytest.approx(risk)
    assert max(stats.poisson.cdf(hits, high), stats.poisson.sf(hits - 1, low)) < math.exp(-risk)


def test_no_hit_proves_nothing():
    assert lower_bound(0, 5) == lower_bound(1, 5) == 0


def test_a_share_is_rounded_down():
    assert [percent_at_least(each) for each in (0.63299, 0.9999, 1)] == ["63.2%", "99.9%", "100.0%"]


@pytest.mark.parametrize(("lower", "added", "share"), [(0.2, 0.3, 0.5), (0.2, 0.7, 0.7), (0.5, 0.7, 1)])
def test_the_guarantee_is_the_better_of_two_proofs(lower, added, share):
    assert Certificate([], lower, 0.4, added, False, 1).share == share


@pytest.mark.parametrize("epsilon", [0.3, 0.1])
def test_sampling_goes_on_until_the_share_is_proved(epsilon):
    found = gi.select_seeds(stars(30, 20, 10, 5), 2, "ic:p=0.5", f"auto:epsilon={epsilon}", runs=1)
    assert (found.seeds, found.memory_limited) == ([0, 1], False)
    assert 1 - 3 * epsilon < found.guarantee < 1


def test_beside_chosen_seeds_twice_as_many_statements_share_the_risk(monkeypatch):
    risks = set()
    monkeypatch.setattr(
        certificate, "upper_bound", lambda hits, risk: risks.add(risk) or upper_bound(hits, risk)
    )
    for chosen, statements in (([], 2), ([0], 4)):
        gi.select_seeds(stars(9, 5), 1, "ic:p=1", "auto:confidence=0.9,epsilon=0.3", chosen=chosen, runs=1)
        assert statements * MOST_SETS.bit_length() * math.exp(-risks.pop()) == pytest.approx(0.1)


def test_beside_a_large_chosen_seed_the_best_addition_is_still_found():
    found = gi.select_seeds(stars(400, 4, 5, 3), 1, "ic:p=1", chosen=[0], runs=1)
    assert (found.seeds, found.memory_limited) == ([0, 2], False)


def test_beside_chosen_seeds_the_proof_is_of_what_the_picks_add():
    graph = stars(400, 4, 5, 3)
    size = graph.node_count
    found = certificate.certify_picks(sample_of(graph, "ic:p=1", chosen=[0]), 0.1, 0.99)
    assert 0.8 < found.added_share < 0.99
    assert 0.95 * 407 < found.lower * size < 407 < found.upper * size < 1.01 * 407


def test_where_the_chosen_seeds_leave_nothing_it_ends_all_the_same():
    found = gi.select_seeds(stars(20), 1, "ic:p=1", chosen=[0], runs=1)
    assert (found.spread, found.memory_limited, found.guarantee > 0.85) == (21, False, True)


def test_under_a_budget_it_ends_though_greedy_cannot_be_proved_its_usual_share():
    # The bound may buy nine tenths of a second hub, which no campaign can.
    graph = stars(30, 30)
    found = gi.select_seeds(graph, None, "ic:p=1", cost=pd.Series(1.0, graph.ids), budget=1.9, runs=1)
    assert (found.spread, found.memory_limited) == (31, False)
    assert 1 / 1.9 - 0.1 < found.guarantee < 1 / 1.9


def cover_of(gains, members=None, bounds=None, best_left=0):
    covered, members = (np.cumsum([0, *each]) for each in (gains, members or gains))
    return Cover(list("abc")[: len(gains)], covered, members, np.array(bounds or covered), best_left)


@pytest.mark.parametrize(
    ("gains", "given", "growth"),
    [
        # The spread's error is 1/√10,000, and a tenth of epsilon is as much.
        ([10_000], 0, 1),
        ([2500], 0, 4),
        ([2500], 2500, 2),
        # The picks' errors add up to 100·10 of 10,000, which is 2.5 times 0.4 of epsilon.
        ([100] * 100, 0, 2.5**2),
        ([0], 0, 10_000),
    ],
)
def test_the_sample_must_grow_with_the_square_of_its_noise(gains, given, growth):
    assert certificate._growth_needed(cover_of(gains), 0.1, given) == pytest.approx(growth)


@pytest.mark.parametrize(
    ("options", "pressed", "fixed"),
    [
        ({}, False, ["a", "b"]),
        ({"members": [10**7, 10**6, 10**7]}, False, ["a"]),
        ({"members": [60, 30, 10]}, False, []),
        ({"members": [60, 30, 10]}, True, ["a"]),
        ({"members": [10**7, 10**8, 10]}, True, ["a", "b"]),
        # The second gains 400 ± 20.
        ({"best_left": 339}, False, ["a", "b"]),
        ({"best_left": 340}, False, ["a"]),
        # The picks cover 1,400, which is the greedy share of 2,215.
        ({"bounds": [2000, 2200, 2300, 2300]}, False, ["a"]),
        ({"bounds": [2000, 2300, 2300, 2200]}, False, ["a", "b"]),
        ({"bounds": [2000, 2300, 2300, 2300]}, False, []),
    ],
)
def test_a_pick_is_fixed_only_if_it_is_heavy_clear_and_leaves_the_share_provable(options, pressed, fixed):
    cover = cover_of([900, 400, 100], **{"members": [10**7] * 3} | options)
    assert certificate._sentinels(cover, pressed=pressed) == fixed


def test_where_one_seed_reaches_all_only_the_check_is_lost_and_at_most_half_of_epsilon():
    found = certificate.certify_picks(sample_of(stars(9), "ic:p=1"), 0.05, 0.99)
    assert (found.picks, found.upper) == ([0], 1)
    assert 1 - 0.05 / 2 < found.added_share == found.lower < 1


def test_a_check_that_proves_too_little_is_followed_by_more_sampling():
    checked_at = []

    class UnluckyAtFirst(ReverseSample):
        def fresh_hits(self, picks, count):
            checked_at.append(self.size)
            return super().fresh_hits(picks, count) // (4 if self.size == checked_at[0] else 1)

    found = certificate.certify_picks(sample_of(stars(9), "ic:p=1", UnluckyAtFirst), 0.2, 0.99)
    assert (found.share > 1 - 1 / math.e - 0.2, found.memory_limited) == (True, False)
    assert checked_at[-1] == 2 * checked_at[0]


def test_a_lucky_check_proves_no_more_than_the_optimum():
    class Lucky(ReverseSample):
        def fresh_hits(self, picks, count):
            return count if picks else 0

    found = certificate.certify_picks(sample_of(stars(9, 9, 9), "ic:p=1", Lucky), 0.2, 0.99)
    assert (found.lower > found.upper, found.share) == (True, 1)


@pytest.mark.parametrize(("room", "limited"), [(2048, True), (4096, False)])
def test_memory_is_said_to_limit_a_sample_that_is_still_noisy_though_its_share_is_proved(room, limited):
    class Cramped(ReverseSample):
        full = property(lambda self: self.size >= room)

    # An error of a tenth of epsilon takes 1 / 0.02² = 2,500 sets.
    found = certificate.certify_picks(sample_of(stars(9), "ic:p=1", Cramped), 0.2, 0.99)
    assert (found.share > 0.8, found.memory_limited) == (True, limited)
