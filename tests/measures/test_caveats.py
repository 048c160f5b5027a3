"""Rankings that are right by their definition, and would mislead without a word."""

import pytest

import graphinf as gi

# Five experts answer all questions, and those who ask answer none.
ASKERS = [f"asker{number}" for number in range(200)]
QUESTIONS = gi.Graph.from_edges(
    ASKERS * 2,
    [f"expert{(number + shift) % 5}" for shift in (0, 1) for number in range(200)],
    flow="against",
)


def test_ltr_warns_when_its_leaders_influence_no_one(notes):
    gi.rank(QUESTIONS, "ltr:neighbors=out")
    assert "influence no one" not in notes()
    gi.rank(QUESTIONS, "ltr")
    assert "influence no one" in notes()
    assert "ltr:neighbors=out" in notes()


@pytest.mark.parametrize("score", [lambda graph: gi.rank(graph, "semilocal"), gi.semilocal])
def test_a_ranking_of_ties_says_so_once(notes, score):
    score(QUESTIONS)
    assert notes().count("semilocal gives all 205 nodes the same score, 0") == 1


def test_a_ranking_of_nearly_all_ties_says_how_many_it_ranks(notes):
    gi.rank(QUESTIONS, "degree:mode=in")
    assert "gives 200 of 205 nodes the same score, 0, so it ranks only the other 5" in notes()


def test_a_measure_that_is_only_a_step_gets_no_warning(notes):
    cycle = gi.Graph.from_edges(range(30), [*range(1, 30), 0], directed=False)
    gi.stats(cycle)
    gi.select_seeds(cycle, 2, method="prkatz")
    assert "same score" not in notes()


def test_the_report_gives_the_warning_and_no_rank_for_such_ties(tmp_path):
    page = gi.write_report(
        QUESTIONS, tmp_path / "page.html", measures=["semilocal", "ltr"], runs=20
    ).read_text("utf-8")
    assert "so it ranks nothing" in page
    assert "influence no one" in page
    assert page.count('<span class="rank">tied</span>') >= 205
