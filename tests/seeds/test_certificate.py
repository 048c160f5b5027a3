"""Each bound of the certificate by itself, on graphs whose true spreads are known and hard to estimate."""

import math

import pytest

import graphinf as gi
from graphinf.diffusion.model import parse_model
from graphinf.runtime.rng import stream_key
from graphinf.seeds import certificate
from graphinf.seeds import sample as sample_module
from graphinf.seeds.campaign import plan_campaign
from graphinf.seeds.certificate import certify_picks
from graphinf.seeds.constraints import Constraints
from graphinf.seeds.sample import MOST_SETS, ReverseSample

TRIALS = 200
# Node 0 reaches 1 + 200 × 0.25 of 201 nodes, and every other node only itself.
STAR = gi.Graph.from_edges([0] * 200, range(1, 201), flow="along")
STAR_SHARE = 51 / 201


def certify(graph, spec, k, random_seed, confidence=0.9, gigabytes=1.0):
    rule, campaign = parse_model(spec).reverse_rule(graph), plan_campaign(graph, Constraints(k))
    return certify_picks(ReverseSample(rule, campaign, random_seed, gigabytes), 0.5, confidence)


@pytest.fixture(scope="module")
def on_the_star():
    found = [certify(STAR, "ic:p=0.25", 1, random_seed) for random_seed in range(TRIALS)]
    assert {each.picks[0] for each in found} == {0}
    return found


def test_the_upper_bound_covers_the_optimum(on_the_star):
    assert sum(each.upper < STAR_SHARE for each in on_the_star) <= 0.05 * TRIALS
    assert max(each.upper for each in on_the_star) < 2 * STAR_SHARE


def test_the_lower_bound_covers_the_spread_of_the_picks(on_the_star):
    assert sum(each.lower > STAR_SHARE for each in on_the_star) <= 0.05 * TRIALS
    assert min(each.lower for each in on_the_star) > STAR_SHARE / 2


def test_the_lower_bound_is_not_flattered_by_the_sets_that_chose_the_picks():
    # Nothing spreads, so any 100 seeds reach 2%. Yet each pick covers one of the few sets that fit in memory.
    graph = gi.Graph.from_edges(range(0, 5000, 2), range(1, 5000, 2), flow="along")
    found = [certify(graph, "ic:p=0", 100, random_seed, gigabytes=1.5e-5) for random_seed in range(20)]
    assert all(each.memory_limited and each.upper > 0.3 for each in found)
    assert max(each.lower for each in found) <= 0.02


@pytest.mark.parametrize("confidence", [0.5, 0.999999])
@pytest.mark.parametrize("bound", ["lower_bound", "upper_bound"])
def test_a_bound_in_every_round_together_risks_half_of_what_is_allowed(monkeypatch, bound, confidence):
    risks, original = set(), getattr(certificate, bound)
    monkeypatch.setattr(certificate, bound, lambda hits, risk: risks.add(risk) or original(hits, risk))
    gi.select_seeds(STAR, 1, "ic:p=0.25", f"auto:confidence={confidence}", runs=1)
    (risk,) = risks
    assert MOST_SETS.bit_length() * math.exp(-risk) == pytest.approx((1 - confidence) / 2)


def test_more_confidence_widens_both_bounds():
    bold, careful = (certify(STAR, "ic:p=0.25", 1, 0, each, gigabytes=3e-5) for each in (0.5, 1 - 1e-12))
    assert careful.lower < bold.lower < bold.upper < careful.upper


def test_the_guarantee_is_the_ratio_of_the_bounds():
    found = certify(STAR, "ic:p=0.25", 1, 0)
    result = gi.select_seeds(STAR, 1, "ic:p=0.25", "auto:epsilon=0.5,confidence=0.9", runs=1)
    assert result.guarantee == found.lower / found.upper < 1


def test_no_check_reuses_the_random_numbers_of_another_draw(monkeypatch):
    keys = []
    monkeypatch.setattr(
        sample_module, "stream_key", lambda *given: keys.append(stream_key(*given)) or keys[-1]
    )
    rule = parse_model("ic:p=0.25").reverse_rule(STAR)
    sample = ReverseSample(rule, plan_campaign(STAR, Constraints(1)), 0, 1.0)
    for _ in range(3):
        sample.double()
        sample.fresh_hits([0], 10)
    assert len(set(keys)) == len(keys) == 6
