import numpy as np
import pytest

from graphinf import Graph
from graphinf.evaluation.correlation import Ranking
from graphinf.evaluation.evaluator import Evaluator
from graphinf.evaluation.verdicts import BATCHES, HALVES, Leaderboard, half_means


def verdict_on(values, noise):
    wobble = np.outer(np.resize([1, -1], HALVES), noise)
    return Leaderboard("tau_a", list("abcdef")[: len(values)], np.array(values), values + wobble).verdict()


def test_the_halves_are_balanced_and_orthogonal():
    signs = np.sign(np.array(list(half_means(np.eye(BATCHES)))) - 1 / BATCHES)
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
        evaluator.judge(truth + random.normal(0, 4, (BATCHES, size))).leaderboard for _ in range(120)
    ]
    assert np.mean([each.verdict()["clear"] for each in standings]) <= 0.09
    actual = np.std([each.values[0] - each.values[1] for each in standings])
    assert 0.85 < np.mean([each.behind()[1].max() for each in standings]) / actual < 1.5
