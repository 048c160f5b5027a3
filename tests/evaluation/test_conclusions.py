"""What an evaluation concludes and says, where the spreads are certain or are given."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import graphinf as gi
from graphinf.diffusion.model import parse_model
from graphinf.diffusion.spreading import simulate_spread
from graphinf.evaluation.against_spread import _average, review_models
from graphinf.evaluation.budget import RunsAtFirst, runs_to_try
from graphinf.evaluation.correlation import Ranking
from graphinf.evaluation.drift import UnsettledPairs
from graphinf.evaluation.evaluator import Evaluator
from graphinf.evaluation.verdicts import (
    BATCHES,
    CRITICAL,
    HALVES,
    Halves,
    Leaderboard,
    format_statistic,
    with_error,
)
from tests.support.graphs import graph_of

CHAIN = graph_of("a>b b>c c>d")
GUESSES = pd.DataFrame(
    {"first": [4, 1, 2, 3], "right": [4, 3, 2, 1], "wrong": [1, 2, 3, 4]}, index=list("abcd")
)


def leaderboard(values, errors, criterion="top_spread", drifts=0.0):
    """Each measure's values on the halves have just this standard deviation."""
    wobble = stats.zscore(np.arange(HALVES), ddof=1)
    names, drifts = list("abcdefg")[: len(values)], np.resize(drifts, len(values))
    return Leaderboard(
        criterion, names, np.array(values), values + np.outer(wobble, errors), lambda _: drifts
    )


def test_the_critical_value_is_students():
    assert pytest.approx(stats.t.ppf(0.999, HALVES - 1), abs=1e-3) == CRITICAL


@pytest.mark.parametrize(("criterion", "error"), [("top_spread", 0.02), ("tau_b", 0.02 * 2**0.5)])
def test_a_verdict_is_on_the_gap_to_the_runner_up(criterion, error):
    verdict = leaderboard(
        [0.1, 0.9, np.nan, 0.6], [0.05, 0.01, 0, 0.03], criterion, [0, 0, 0, 0.04]
    ).verdict()
    assert (verdict["best"], verdict["runner_up"], verdict["clear"]) == ("b", "d", True)
    assert [verdict[each] for each in ("lead", "stderr", "drift")] == pytest.approx([0.3, error, 0.04])


def test_a_lone_measure_has_no_lead_and_one_without_a_value_no_error():
    board = leaderboard([np.nan, 0.5], [0, 0])
    assert (board.verdict()["runner_up"], np.isnan(board.behind()[1]).tolist()) == (None, [True, False])
    assert np.isnan([board.verdict()[each] for each in ("lead", "stderr", "drift")]).all()


@pytest.mark.parametrize(
    ("lead", "drift", "said"),
    [
        (0.36, 0, "within the simulation's noise (0.4 ± 0.1)"),
        (0.37, 0, "is larger than the simulation's noise."),
        (0.37, 0.02, "may drift by 0.020"),
        (0.39, 0.02, "is larger than the simulation's noise."),
    ],
)
def test_a_lead_is_clear_beyond_the_critical_number_of_errors_and_the_drift(lead, drift, said):
    board = leaderboard([1, 1 - lead], [0, 0.1001], drifts=[0, drift])
    assert said in board.verdict()["verdict"]
    assert board.verdict()["clear"] == ("larger" in said) != board.needs_more_runs


@pytest.mark.parametrize(
    ("values", "errors", "said"),
    [
        ([50, 49.6], [0, 0], "is the same in every part of the simulation, though slight."),
        ([50, 49.4], [0, 0], "is the same in every part of the simulation."),
        ([0, -1], [0, 0], "No measure here does better than chance."),
        ([2] * 4, [0] * 4, "a, b, c and d did equally well (top spread 2)."),
        ([2] * 5, [0] * 5, "a, b, c and 2 more did equally well (top spread 2)."),
        (
            [5, 4, 3],
            [0, 2, 30],
            "over b and c is within the simulation's noise (1 ± 2). More runs may settle it.",
        ),
    ],
)
def test_how_a_verdict_ends(values, errors, said):
    assert leaderboard(np.array(values, float), errors).verdict()["verdict"].endswith(said)


def test_numbers_show_the_digits_that_matter():
    numbers = {1234.5: "1,234", -100.4: "-100", 12.345: "12.3", 1.5: "1.5", 1: "1.000", 0.01: "0.010"}
    numbers |= {-0.00123: "-0.0012", 0: "0.000"}
    assert {each: format_statistic(each) for each in numbers} == numbers
    said = [with_error(1234.5678, error) for error in (0.007, 0.3, 25, 0)]
    assert said == ["1,234.568 ± 0.007", "1,234.6 ± 0.3", "1,235 ± 25", "1,235"]


def test_several_models_are_averaged_and_their_wins_counted():
    # With one step, only the last node spreads less than the others.
    scores = pd.DataFrame({"early": [4, 3, 1, 2], "late": [2, 3, 4, 1]}, index=list("abcd"))
    result = gi.evaluate(CHAIN, scores, ["ic:p=1", "threshold", "ic:p=1,steps=1", "ic:p=0", "lt"], runs=20)
    assert result.verdicts["best"].tolist()[:3] == ["early", "early", "late"]
    assert result.verdict.startswith(
        f"On average over 4 models, early did best (tau-a {(3 * 4 + 1) / 24:.3f}). Its lead over late, "
        f"{(13 - 3) / 24:.3f}, is the same in every part of the simulation. Under 3 of them, none beat early."
    )
    assert repr(result).endswith("Simulated with 5 models.")
    uncertain = gi.evaluate(CHAIN, scores, ["ic:p=1", "ic"], runs=20)
    assert repr(uncertain).endswith("Simulated with ic:p=1 and ic:p=0.1, 20 times from each node.")
    assert repr(result).split()[:2] == ["measure", "model"]


def test_up_to_three_models_are_named_and_runs_only_if_there_is_chance():
    certain = gi.evaluate(CHAIN, GUESSES, "threshold")
    assert repr(certain).endswith("\nSimulated with threshold.")
    assert repr(certain).split()[:2] == ["measure", "tau_a"]
    assert (certain.verdict.startswith("right did best"), "perfect" in certain.verdict) == (True, False)
    three = gi.evaluate(CHAIN, GUESSES, ["ic:p=1", "ic:p=0.9", "threshold"], runs=20)
    assert "Simulated with ic:p=1, ic:p=0.9 and threshold, 20 times" in repr(three)
    assert gi.evaluate(CHAIN, GUESSES, ["ic:p=1", "lt"], runs=20).verdict.startswith(
        "On average over 2 models"
    )


def test_ties_among_the_spreads_are_said_to_cap_tau_a():
    said = "a perfect ranking would have tau-a 0.500."
    assert gi.evaluate(CHAIN, GUESSES, "ic:p=1,steps=1", runs=20).verdict.endswith(said)
    assert "perfect" not in gi.evaluate(CHAIN, GUESSES, "ic:p=1,steps=1", runs=20, by="tau_b").verdict
    assert "perfect" not in gi.evaluate(CHAIN, GUESSES, "ic:p=0", runs=20).verdict


def test_improvement_is_over_the_first_measure_whatever_its_sign():
    table = gi.evaluate(CHAIN, GUESSES[["wrong", "right"]], "threshold").table
    assert table.set_index("measure")["improvement"].to_dict() == {"right": 2, "wrong": 0}
    assert gi.evaluate(CHAIN, GUESSES, "threshold").table["improvement"].isna().all()


def test_within_a_class_only_its_own_nodes_are_compared():
    graph = graph_of("a>b b>c c>d d>e e>f")
    scores = pd.DataFrame({"x": [6, 4, 5, 3, 2, 1], "kind": [7, 7, 7, 8, 9, 9]}, index=list("abcdef"))
    result = gi.evaluate(graph, scores, "threshold")
    rows = result.within("kind").query("measure == 'x'")
    assert rows[["value", "nodes", "tau_a"]].to_numpy().tolist() == [[7, 3, pytest.approx(1 / 3)], [9, 2, 1]]
    by_degree = result.within().query("measure == 'x'")
    assert by_degree[["value", "nodes", "tau_b"]].to_numpy().tolist() == [
        [1, 2, 1],
        [2, 4, pytest.approx(2 / 3)],
    ]
    assert result.table.set_index("measure")["tau_within_degree"]["x"] == pytest.approx(5 / 7)


def test_tables_are_of_the_model_and_the_measures_that_are_asked_for():
    result = gi.evaluate(CHAIN, GUESSES, ["ic:p=1", "ic:p=1,steps=1,as=short"], runs=20, top=2)
    assert result.spreads["short"].to_dict() == {"a": 2, "b": 2, "c": 2, "d": 1}
    assert repr(result).split()[:2] == ["measure", "model"]
    assert result.top_spread(tops=[1, 2, 4])["first"].to_dict() == {1: 4, 2: 2.5, 4: 2.5}
    assert result.top_spread("short", [2])["right"].tolist() == [2]
    # The first two lists differ in d and b.
    assert result.exclusive_curves().iloc[-1].to_dict() == {"first": 1, "right": 3}
    assert result.exclusive_curves("right", model="short").iloc[-1].to_dict() == {"right": 2, "first": 1}
    same_lists = gi.evaluate(CHAIN, GUESSES, "threshold", top=4).exclusive_curves()
    assert (same_lists.empty, list(same_lists)) == (True, ["first", "right"])
    for length in (0, 5, 1.5):
        with pytest.raises(gi.InputError, match="holds from 1 to 4 nodes"):
            result.top_spread(tops=[length])


def test_the_random_seed_changes_the_simulation():
    one, same, other = (
        gi.evaluate(CHAIN, GUESSES, "ic:p=0.5", runs=20, random_seed=each) for each in (0, 0, 1)
    )
    assert (one.spreads.equals(same.spreads), one.spreads.equals(other.spreads)) == (True, False)


def test_an_unsuited_model_is_warned_of_unless_it_is_swept(notes):
    graph = gi.Graph.from_edges(range(20), range(1, 21), np.arange(1.0, 21), directed=False)
    gi.evaluate(graph, "degree", "ic", sweep={"p": [0.99, 1]}, runs=20)
    assert (notes().count("ignores them here"), "saturates" in notes()) == (1, False)
    gi.evaluate(graph, "degree", "ic:p=1", runs=20)
    assert "saturates" in notes()


def judge(batch_means, by="tau_a", graph=CHAIN, **options):
    rankings = {name: Ranking(column) for name, column in GUESSES.items()}
    return Evaluator(graph, rankings, by, top=1).judge(np.array(batch_means, float), **options)


def test_self_agreement_is_between_the_first_half_of_the_runs_and_the_second():
    result = judge([[4, 3, 2, 1]] * (BATCHES // 2) + [[4, 3, 1, 2]] * (BATCHES // 2))
    assert (result.spreads.tolist(), result.self_agreement) == ([4, 3, 1.5, 1.5], pytest.approx(4 / 6))


@pytest.mark.parametrize(("errors", "clear"), [(3.55, False), (3.65, True)])
def test_the_furthest_spreader_is_clear_beyond_the_critical_number_of_errors(errors, clear):
    gaps = 2 * (stats.zscore(np.arange(BATCHES), ddof=1) + errors / BATCHES**0.5)
    assert judge([[9 + gap, 9, 2, 1] for gap in gaps]).leaders_rivals == (not clear)


def test_only_a_node_that_could_have_spread_by_chance_leaves_its_pairs_unsettled():
    # c reached no one, though it points at d. Only on that pair does "wrong" differ from the best and not lose.
    spreads = [[4, 3, 1, 1]] * BATCHES
    assert judge(spreads).leaderboard.drifts.tolist() == pytest.approx([1 / 6, 0, 1 / 6])
    for other in (
        judge(spreads, graph=graph_of("a>b b>c b>d")),
        judge(spreads, is_random=False),
        judge(spreads, "top_spread"),
    ):
        assert not other.leaderboard.drifts.any()


def test_on_many_nodes_a_sample_of_pairs_gives_the_drift():
    size, last_half = 700, np.arange(700) >= 350
    spreads = np.tile(np.where(last_half, 1.0, 2.0 + np.arange(size)), (BATCHES, 1))
    pairs = UnsettledPairs("tau_a", Halves(spreads), Ranking(spreads[0]), last_half)
    drift = pairs.drifts([Ranking(np.zeros(size)), Ranking(np.arange(size))], 0)
    assert drift.tolist() == pytest.approx([0, 350 * 349 / (700 * 699)], abs=0.005)


def test_runs_grow_fourfold_while_the_budget_lasts():
    graph, quick = gi.Graph.from_edges(range(59), range(1, 60), flow="along"), parse_model("ic")
    assert [each.visits_per_run(graph) for each in (quick, parse_model("ic:steps=2"))] == [119, 4 * 119]
    tries = {most: runs_to_try(RunsAtFirst(81, 119 * most), graph, [quick]) for most in (199, 200, 1599)}
    assert tries == {199: [100], 200: [100, 200], 1599: [100, 400, 1200]}
    assert runs_to_try(81, graph, [quick]) == [100]


def test_over_several_models_the_noise_and_the_drift_are_averaged_too():
    boards = [leaderboard([3, 1], [0, 0.1], drifts=[0, 0.2]), leaderboard([5, 1], [0, 0.3], drifts=[0, 0.6])]
    verdict = _average(boards).verdict()
    assert [verdict[each] for each in ("lead", "stderr", "drift")] == pytest.approx([3, 0.2, 0.4])


def test_a_model_without_chance_leaves_no_order_unsettled():
    # Neither a nor b turns c alone, so the rival's preference between them can never pay.
    scores = pd.DataFrame({"best": [0, 0, 0, 1, 0], "rival": [3, 2, 0, 1, 0]}, index=list("abcxy"))
    result = gi.evaluate(graph_of("a>c b>c x>y"), scores, "threshold")
    assert (result.best, result.clear, result.verdicts["drift"][0]) == ("best", True, 0)


def test_a_caveat_follows_the_verdict_and_does_not_replace_it():
    ring = gi.Graph.from_edges(range(40), np.roll(range(40), -1), directed=False)
    scores = pd.DataFrame({"up": range(40), "down": range(40, 0, -1)})
    result = gi.evaluate(ring, scores, "ic:p=0.1", runs=RunsAtFirst(20, most_visits=1))
    assert result.verdict.startswith(f"{result.best} did best")
    assert "agree only to tau-b" in result.verdict
    assert repr(result).endswith("20 times from each node. That is the budget; runs=80 goes beyond it.")
    said = leaderboard([2.0, 2, 1], [0, 0, 1]).verdict()["verdict"]
    assert said.startswith("a and b did equally well (top spread 2). Their lead over c")


def test_runs_are_added_only_while_the_verdict_is_open_and_not_to_the_exclusive_curves():
    budget = RunsAtFirst(20, most_visits=80 * parse_model("ic").visits_per_run(CHAIN))
    assert gi.evaluate(CHAIN, GUESSES, "ic:p=1", runs=budget).runs == 20
    # The two pairs spread alike, so no number of runs prefers one of them.
    pairs, scores = graph_of("a>b c>d"), pd.DataFrame({"x": [2, 0, 1, 0], "y": [1, 0, 2, 0]}, list("abcd"))
    for runs, taken, for_curves in ((budget, 80, 20), (30, 40, 40)):
        result = gi.evaluate(pairs, scores, "ic:p=0.5", runs=runs, top=1)
        alone = simulate_spread(pairs, ["a"], "ic:p=0.5", for_curves, 0).curve["reached"]
        assert (result.runs, result.exclusive_curves()["x"].tolist()) == (taken, alone.tolist())


def test_many_equal_measures_stay_in_the_order_given():
    scores = pd.DataFrame({f"m{at}": GUESSES["right" if at % 2 else "wrong"] for at in range(20)})
    result = gi.evaluate(CHAIN, scores, "threshold", by="top_spread", top=1)
    assert result.table["measure"].tolist() == [*scores.columns[1::2], *scores.columns[::2]]
    assert result.verdict.startswith("m1, m3, m5 and 7 more did equally well")


def test_classes_by_a_simulated_measure_follow_the_random_seed():
    graph, spec = gi.Graph.from_edges(range(29), range(1, 30), flow="along"), "ic:p=0.5,runs=1"
    sizes = gi.rank(graph, spec, random_seed=5).iloc[:, 0].value_counts()
    found = gi.evaluate(graph, "degree", "threshold", random_seed=5).within(spec)
    assert found.set_index("value")["nodes"].to_dict() == sizes[sizes > 1].to_dict()


def test_a_printed_row_starts_with_its_measure_and_has_four_digits():
    scores = pd.DataFrame({"rough": [2, 2, 1, 1]}, index=list("abcd"))
    row = repr(gi.evaluate(CHAIN, scores, "threshold")).splitlines()[1]
    assert row.split()[:3] == ["rough", f"{4 / 6:.4f}", f"{4 / 24**0.5:.4f}"]


def test_the_warnings_on_every_model_are_kept():
    graph = gi.Graph.from_edges(range(20), range(1, 21), directed=False)
    warnings = review_models(gi.evaluate(graph, "degree", ["ic:p=1", "ic:p=0.999"], runs=20))
    assert sum("saturates" in each for each in warnings) == 2


@pytest.mark.parametrize("name", ["my guess", "a=b", "a:b", ""])
def test_an_unknown_model_is_refused_as_such_though_its_name_is_no_spec(name):
    with pytest.raises(gi.InputError, match=f"There is no model '{name}' here"):
        gi.evaluate(CHAIN, GUESSES, "threshold").top_spread(name)


def test_the_rest_of_the_runs_is_what_a_half_leaves_out():
    halves, rests = (
        np.array([Halves(np.eye(BATCHES)).means(shift, rest=each) for shift in range(BATCHES - 1)])
        for each in (False, True)
    )
    assert np.array_equal(halves > 0, rests == 0)


def test_measures_that_are_level_have_no_clear_winner():
    verdict = leaderboard([2.0, 2.0], [0, 0]).verdict()
    assert (verdict["lead"], verdict["clear"]) == (0, False)


def test_runs_that_the_budget_cuts_short_are_still_written_as_whole_numbers():
    # A run on the chain visits four nodes and three arcs.
    tries = runs_to_try(RunsAtFirst(20, most_visits=7 * 60), CHAIN, [parse_model("ic:steps=2")])
    assert list(map(str, tries)) == ["20", "60"]
