from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphinf as gi
from graphinf import Graph
from graphinf.diffusion.model import parse_model
from graphinf.evaluation.budget import runs_to_try
from graphinf.evaluation.correlation import Ranking, spearman, tau_a, tau_b
from graphinf.evaluation.drift import UnsettledPairs
from graphinf.evaluation.evaluator import Evaluator
from graphinf.evaluation.options import OPEN_ENDED
from graphinf.evaluation.verdicts import BATCHES, HALVES, Halves, Leaderboard


def verdict_on(values, noise, drifts=0):
    wobble = np.outer(np.resize([1, -1], HALVES), noise)
    names, drifts = list("abcdef")[: len(values)], np.resize(drifts, len(values))
    return Leaderboard("tau_a", names, np.array(values), values + wobble, lambda _: drifts).verdict()


def test_the_halves_are_balanced_and_orthogonal():
    signs = np.sign(np.array(list(map(Halves(np.eye(BATCHES)).means, range(HALVES)))) - 1 / BATCHES)
    assert not signs.sum(axis=1).any()
    assert np.array_equal(signs @ signs.T, BATCHES * np.eye(HALVES))


@pytest.mark.parametrize(
    ("values", "noise", "clear", "words"),
    [
        ([0.5, 0.7], [0, 0.01], True, "b did best (tau-a 0.700). Its lead over a, 0.20 ± 0.01, is larger"),
        ([0.7, 0.699], [0, 0.0001], True, "larger than the simulation's noise, though slight"),
        ([0.69, 0.7], [0, 0.01], False, "its lead over a is within the simulation's noise"),
        ([0.7, 0.68, 0.6], [0, 0.001, 0.1], False, "its lead over c is within"),
        ([0.7, 0.7, 0.1], [0, 0, 0], False, "a and b did equally well"),
        ([0.7, 0.7, 0.69], [0, 0, 0.01], False, "Their lead over c is within"),
        ([0.7, 0.6], [0, 0], True, "is the same in every part"),
        ([0.7, np.nan], [0, 0], False, "no other measure to beat"),
        ([-0.1, -0.5], [0, 0.01], True, "No measure here does better than chance"),
        ([np.nan, np.nan], [0, 0], False, "No measure is best"),
    ],
)
def test_the_verdict_in_words(values, noise, clear, words):
    verdict = verdict_on(values, noise)
    assert words in verdict["verdict"]
    assert verdict["clear"] is clear


@pytest.mark.parametrize(("size", "by"), [(12, "tau_a"), (200, "tau_a"), (200, "top_spread")])
def test_noise_alone_seldom_makes_a_clear_lead(size, by):
    """Nodes come in twins of equal spread, and two measures differ only in which twin they prefer."""
    random = np.random.default_rng(size)
    truth, twin = np.arange(size) // 2, np.arange(size) % 2
    rankings = {"odd": Ranking(truth + twin / 2), "even": Ranking(truth - twin / 2)}
    evaluator = Evaluator(Graph.from_edges([], [], nodes=range(size)), rankings, by, top=5)
    standings = [
        evaluator.judge(truth + random.normal(0, 4, (BATCHES, size))).leaderboard for _ in range(200)
    ]
    assert np.mean([each.verdict()["clear"] for each in standings]) < 0.01
    actual = np.std([each.values[0] - each.values[1] for each in standings])
    assert 0.85 < np.mean([each.behind()[1].max() for each in standings]) / actual < 1.5


def test_a_lead_that_may_drift_away_is_not_clear():
    verdict = verdict_on([0.7, 0.65], [0, 0.001], drifts=[0, 0.08])
    assert (verdict["clear"], verdict["drift"]) == (False, 0.08)
    assert "it is 0.050 ± 0.001, and may drift by 0.080" in verdict["verdict"]


@given(st.integers(0, HALVES - 1), st.integers(0, 1000))
def test_a_half_is_the_mean_of_its_batches(shift, seed):
    random = np.random.default_rng(seed)
    batches = 1 + random.poisson([0, 0.05, 0.05, 1, 0, 3], (BATCHES, 6)) / 7
    is_in_half = Halves(np.eye(BATCHES)).means(shift) > 0
    assert Halves(batches).means(shift) == pytest.approx(batches[is_in_half].mean(axis=0))


@given(st.integers(3, 12), st.integers(0, 1000))
def test_the_drift_matches_a_count_over_pairs(size, seed):
    random = np.random.default_rng(seed)
    batches = 1 + random.poisson(random.choice([0, 0.05, 1, 3], size), (BATCHES, size)).astype(float)
    best, rival = random.integers(0, 4, (2, size))
    starved = (batches == 1).all(axis=0) & (random.random(size) < 0.5)
    splits = [(Halves(batches).means(shift), Halves(batches).means(shift, rest=True)) for shift in range(4)]
    doubts = []
    for pair in combinations(range(size), 2):
        leads, says = (np.sign(scores[pair[0]] - scores[pair[1]]) for scores in (best, rival))
        for halves in splits:
            first, second = (np.sign(half[pair[0]] - half[pair[1]]) for half in halves)
            is_true_tie = first == second == 0 and not starved[list(pair)].any()
            doubts.append(0 if is_true_tie or says in (0, leads) else 1 - first * second)
    pairs = UnsettledPairs("tau_a", Halves(batches), Ranking(batches.mean(axis=0)), starved)
    assert pairs.drifts([Ranking(best), Ranking(rival)], 0) == pytest.approx([0, np.mean(doubts)])


@pytest.mark.parametrize("correlation", [tau_a, tau_b, spearman])
def test_where_nothing_is_settled_a_rival_may_gain_all_that_it_would_if_it_were_right(correlation):
    rival, flat = Ranking(np.arange(30) // 3), Ranking(np.zeros(30))
    pairs = UnsettledPairs(correlation.__name__, Halves(np.ones((BATCHES, 30))), rival, np.ones(30, bool))
    assert pairs.drifts([flat, rival], 0)[1] == pytest.approx(correlation(rival, rival))


@pytest.fixture(scope="module")
def weak_spreading():
    """Katz orders nodes of one degree rightly, which few runs cannot see, and a few others wrongly."""
    graph = Graph.from_networkx(nx.barabasi_albert_graph(400, 1, seed=2))
    return graph, ["degree", "katz"], "ic:p=0.01"


def test_noise_that_favours_a_coarse_ranking_does_not_make_it_clear(weak_spreading):
    assert gi.evaluate(*weak_spreading, runs=2_000_000).best == "katz"
    few = [gi.evaluate(*weak_spreading, runs=1000, random_seed=seed) for seed in range(10)]
    assert {(each.clear, each.runs) for each in few} == {(False, 1000)}
    # Noise puts degree ahead under about 95 random seeds of 100.
    assert sum(each.best == "degree" for each in few) >= 7
    assert all(each.verdicts["drift"][0] > each.verdicts["lead"][0] for each in few)


def test_runs_are_added_until_the_winner_is_clear(weak_spreading):
    result = gi.evaluate(*weak_spreading)
    assert (result.best, result.clear, result.runs > 1000) == ("katz", True, True)
    assert result.table.equals(gi.evaluate(*weak_spreading, runs=result.runs).table)


def test_an_easy_case_and_an_exact_tie_take_no_more_runs(weak_spreading):
    graph = weak_spreading[0]
    easy = gi.evaluate(graph, ["semilocal", "clustering"])
    tie = gi.evaluate(graph, ["degree", "degree:as=twin"])
    assert (easy.clear, easy.runs, tie.clear, tie.runs) == (True, 1000, False, 1000)


def test_the_budget_ends_it_and_is_named():
    path = Graph.from_networkx(nx.path_graph(8))
    result = gi.evaluate(
        path,
        path.series([1, 0, 0, 0, 0, 0, 0, 0], "left").to_frame().assign(right=[0] * 7 + [1]),
        "ic",
        by="top_spread",
        top=1,
    )
    assert (result.clear, result.runs) == (False, 256_000)
    assert "That is the budget; runs=1024000 goes beyond it" in repr(result)


def test_a_larger_network_or_a_slower_model_gets_fewer_runs():
    path = Graph.from_edges(range(100_000), range(1, 100_001), directed=False)
    assert runs_to_try(OPEN_ENDED, path, [parse_model("ic")]) == [1000, 4000, 16_000]
    assert runs_to_try(OPEN_ENDED, path, [parse_model("ic")] * 2) == [1000, 4000, 8000]
    assert runs_to_try(OPEN_ENDED, path, [parse_model("ic:steps=2")]) == [1000]
    assert runs_to_try(990, path, [parse_model("ic")]) == [1000]


def test_the_known_case_of_a_wrong_winner(network_file):
    graph = gi.read(network_file("ca-GrQc.txt.gz"))
    for seed in range(3):
        result = gi.evaluate(graph, models="ic:p=0.005", random_seed=seed)
        assert result.best == "katz" or not result.clear
