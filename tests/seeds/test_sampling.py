"""Reverse sets and forward measurement against exact spreads, and the sample against plain Python."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from graphinf.diffusion.counting import Counting
from graphinf.diffusion.model import parse_model
from graphinf.seeds import sample as sample_module
from graphinf.seeds.campaign import plan_campaign
from graphinf.seeds.constraints import Constraints
from graphinf.seeds.max_cover import max_cover
from graphinf.seeds.sample import ReverseSample
from tests.diffusion.exact import MODELS, exact
from tests.support.graphs import graph_of, graphs

# Two routes of unequal length, a cycle, and a node of no value.
SMALL = graph_of("0>1:0.5 0>2:0.25 1>2:1 2>3:0.75 3>0:0.5 1>3:0.125 3>4:1")
VALUES = np.array([1, 3, 0, 2, 5.0])
SPECS = [
    *MODELS,
    "ic:p=weight",
    "ic:p=1,steps=1",
    "ic:p=0",
    "ic:p=0.9,steps=0",
    "sir:beta=0.4,duration=2,steps=3",
]


def sample_of(graph, spec, doublings, **campaign):
    campaign = plan_campaign(graph, Constraints(**{"k": 1} | campaign))
    sample = ReverseSample(parse_model(spec).reverse_rule(graph), campaign, 0, 1.0)
    for _ in range(doublings):
        sample.double()
    return sample


def sets_of(sample):
    return [each.tolist() for each in np.split(sample.members, sample.starts[1:])[:-1]]


@pytest.mark.parametrize("spec", [spec for spec in SPECS if parse_model(spec).reverse_sets_are_exact])
def test_reverse_sets_meet_seeds_as_often_as_the_model_says(spec):
    sample = sample_of(SMALL, spec, 0, value=SMALL.series(VALUES))
    for seeds in ([0], [1], [2, 4]):
        share = exact(SMALL, seeds, spec)[0] @ VALUES / VALUES.sum()
        assert sample.fresh_hits(seeds, 200_000) / 200_000 == pytest.approx(share, abs=0.004)


@pytest.mark.parametrize("spec", SPECS)
def test_each_prefix_is_measured_as_the_model_says(spec):
    seeds = np.array([0, 2], np.int32)
    means, errors = parse_model(spec).prefix_spreads(SMALL, seeds, Counting.of(VALUES), 40_000, 0)
    for place in range(len(seeds)):
        expected = exact(SMALL, seeds[: place + 1], spec)[0] @ VALUES
        assert abs(means[place] - expected) <= 4 * errors[place] + 1e-5


def test_the_standard_error_is_that_of_the_exact_distribution():
    _, errors = parse_model("ic:p=0.4").prefix_spreads(
        SMALL, np.array([0], np.int32), Counting.of(np.ones(5)), 40_000, 0
    )
    assert errors[0] == pytest.approx(np.sqrt(exact(SMALL, [0], "ic:p=0.4")[1] / 40_000), rel=0.02)


@given(graphs(), st.sampled_from([spec for spec in MODELS if "susceptible" not in spec]))
def test_within_a_run_the_order_of_the_seeds_does_not_change_their_reach(graph, spec):
    seeds, values = np.arange(0, graph.node_count, 3, dtype=np.int32), np.ones(graph.node_count)
    forward, backward = (
        parse_model(spec).prefix_spreads(graph, order.copy(), Counting.of(values), 20, 0)[0]
        for order in (seeds, seeds[::-1])
    )
    assert forward[-1] == pytest.approx(backward[-1])


@given(graphs(min_nodes=2), st.sampled_from(["ic:p=0.4", "lt", "sir:beta=0.3,gamma=0.4", "ic:p=0.7,steps=2"]))
def test_sentinels_leave_exactly_the_sets_that_do_not_hold_them(graph, spec):
    whole, guarded = sets_of(sample_of(graph, spec, 5)), sample_of(graph, spec, 3)
    guarded.add_sentinels([1])
    guarded.double()
    guarded.double()
    assert all(len(each) == len(set(each)) for each in whole)
    assert sets_of(guarded) == [each for each in whole if 1 not in each]
    assert guarded.covered == sum(1 in each for each in whole)


def test_sets_do_not_depend_on_chunks(monkeypatch):
    whole = sets_of(sample_of(SMALL, "ic:p=0.6", 6))
    monkeypatch.setattr(sample_module, "_VISITS_PER_CHUNK", 1)
    assert sets_of(sample_of(SMALL, "ic:p=0.6", 6)) == whole


@given(graphs(min_nodes=4, max_nodes=9), st.integers(1, 4))
def test_each_pick_covers_the_most_sets_that_are_left(graph, k):
    sample = sample_of(graph, "ic:p=0.3", 4, k=k)
    cover, left = max_cover(sample)[0], sets_of(sample)
    assert len(set(cover.picks)) == k
    for pick, gain in zip(cover.picks, cover.gains, strict=True):
        gains = [sum(node in each for each in left) for node in range(graph.node_count)]
        assert gain == gains[pick] == max(gains)
        left = [each for each in left if pick not in each]


@given(graphs(min_nodes=4, max_nodes=8), st.integers(1, 3), st.booleans(), st.booleans(), st.randoms())
def test_no_allowed_seed_set_covers_more_than_the_bound(graph, k, budgeted, guarded, random):
    costs = graph.series([1.0, *(random.choice([0, 0.5, 1, 2, 3]) for _ in graph.ids[1:])])
    sample = sample_of(graph, "ic:p=0.3", 4, k=k, **({"cost": costs, "budget": 2.5} if budgeted else {}))
    sets = [set(each) for each in sets_of(sample)]
    if guarded:
        sample.add_sentinels([0])
    cover, bound = max_cover(sample)
    allowed = [
        seeds
        for size in range(1, k + 1)
        for seeds in combinations(graph.ids, size)
        if not budgeted or costs[list(seeds)].sum() <= 2.5
    ]
    assert tuple(sorted(sample.sentinels + cover.picks)) in allowed
    assert (
        cover.total <= max(sum(bool(each & set(seeds)) for each in sets) for seeds in allowed) <= bound + 1e-9
    )
    if not budgeted and not guarded:
        assert cover.total >= (1 - 1 / np.e) * bound
