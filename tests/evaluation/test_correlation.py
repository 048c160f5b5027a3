import math
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from graphinf.evaluation.correlation import Ranking, agreement
from graphinf.measures import best_first, merge_near_ties


def figures(x, y, top=10):
    return agreement(Ranking(x), Ranking(y), top)


@st.composite
def two_columns(draw):
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    size = draw(st.integers(3, 70))
    return [random.integers(0, draw(st.sampled_from([2, 5, 10**6])), size) for _ in range(2)]


def test_tau_a_and_tau_b_differ_on_ties():
    found = figures([1, 1, 2], [1, 2, 3])
    assert found["tau_a"] == pytest.approx(2 / 3)
    assert found["tau_b"] == pytest.approx(0.8165, abs=1e-4)


def test_a_constant_ranking_has_tau_a_zero_and_nothing_else():
    found = figures([1, 1, 1], [1, 2, 3])
    assert found["tau_a"] == 0
    assert all(math.isnan(found[name]) for name in ["tau_b", "spearman", "kendall_p", "spearman_p"])


def test_scores_that_differ_by_rounding_are_ties():
    assert figures([0.1 + 0.2, 0.3, 0.7], [1, 2, 3]) == figures([1, 1, 2], [1, 2, 3])


@given(st.lists(st.sampled_from([-2.0, 0.3, 0.1 + 0.2, 0.7, 0.1 * 7, 1.0, 1e15, 1e15 + 1]), max_size=12))
def test_a_ranking_numbers_the_distinct_scores(scores):
    merged, ranking = merge_near_ties(scores).tolist(), Ranking(scores)
    distinct = sorted(set(merged))
    levels = [distinct.index(each) for each in merged]
    assert ranking.levels.tolist() == levels
    assert ranking.level_sizes.tolist() == [merged.count(each) for each in distinct]
    assert ranking.levels[ranking.above_last].tolist() == sorted(filter(None, levels))
    assert ranking.best_first.tolist() == best_first(scores).tolist()


@given(two_columns())
def test_tau_a_counts_every_pair(columns):
    x, y = columns
    signs = [np.sign(x[i] - x[j]) * np.sign(y[i] - y[j]) for i, j in combinations(range(len(x)), 2)]
    assert figures(x, y)["tau_a"] == pytest.approx(np.mean(signs))


@pytest.mark.filterwarnings("ignore::scipy.stats.ConstantInputWarning")
@given(two_columns())
def test_agrees_with_scipy(columns):
    kendall, spearman, found = stats.kendalltau(*columns), stats.spearmanr(*columns), figures(*columns)
    expected = [kendall.statistic, kendall.pvalue, spearman.statistic, spearman.pvalue]
    assert [found[name] for name in ["tau_b", "kendall_p", "spearman", "spearman_p"]] == pytest.approx(
        expected, nan_ok=True, abs=1e-7
    )


def test_counts_do_not_overflow_on_many_nodes():
    random = np.random.default_rng(0)
    x = random.integers(0, 3, 200_000)
    y = x + random.normal(size=len(x))
    assert figures(x, y)["tau_b"] == pytest.approx(stats.kendalltau(x, y).statistic)


@pytest.mark.parametrize(("top", "share"), [(1, 0), (2, 0.5), (4, 1), (99, 1)])
def test_top_overlap_breaks_ties_by_position(top, share):
    assert figures([5, 5, 5, 1], [0, 3, 3, 2], top)["top_overlap"] == share


def test_two_nodes_leave_spearmans_test_no_degree_of_freedom():
    assert math.isnan(figures([1, 2], [1, 2])["spearman_p"])
