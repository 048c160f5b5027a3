import io
import json
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import graphinf as gi
from graphinf.evaluation.sweeps import parse_sweep
from tests.support.graphs import graph_of

RETWEETS = Path(__file__).parents[2] / "examples" / "retweets.csv"
CHAIN = graph_of("a>b b>c c>d")
GUESSES = pd.DataFrame(
    {"wrong": [1, 2, 3, 4], "rough": [2, 2, 1, 1], "right": [4, 3, 2, 1]}, index=list("abcd")
)


@pytest.fixture(scope="module")
def retweets():
    return gi.read(RETWEETS, flow="against")


@pytest.fixture(scope="module")
def evaluated(retweets):
    return gi.evaluate(retweets, ["degree", "ep", "kshell"], "ic:p=0.2", runs=200)


def test_every_figure_on_a_chain_that_always_spreads():
    result = gi.evaluate(CHAIN, GUESSES, "ic:p=1", top=2, baseline="rough")
    table = result.table.set_index("measure")
    assert result.spreads["ic:p=1"].tolist() == [4, 3, 2, 1]
    assert table["tau_a"].to_dict() == pytest.approx({"right": 1, "rough": 2 / 3, "wrong": -1})
    assert table["improvement"].tolist() == pytest.approx([0.5, 0, -2.5])
    assert table["top_spread"].tolist() == [3.5, 3.5, 1.5]
    assert table["behind"].tolist() == pytest.approx([0, 1 / 3, 2])
    assert (result.best, result.clear) == ("right", True)
    assert result.top_spread()["wrong"].tolist() == [1, 1.5, 2, 2.5]
    curves = result.exclusive_curves("right", "wrong")
    assert curves["right"].tolist()[:3] == [2, 3, 4]
    assert set(curves["wrong"]) == {2}
    assert result.exclusive_curves("right", "rough").empty


def test_the_criterion_decides():
    result = gi.evaluate(CHAIN, GUESSES, "ic:p=1", top=2, by="top_spread")
    assert "rough and right did equally well (top spread 3.5)" in result.verdict


def test_tau_within_degree_counts_only_pairs_of_one_degree(retweets, evaluated):
    degree, x, y = (
        retweets.ties.degrees(),
        evaluated.scores["ep"].round(9),
        evaluated.spreads.iloc[:, 0].round(9),
    )
    x, y = x.to_numpy(), y.to_numpy()
    pairs = [(i, j) for i, j in combinations(range(len(x)), 2) if degree[i] == degree[j]]
    expected = np.mean([np.sign(x[i] - x[j]) * np.sign(y[i] - y[j]) for i, j in pairs])
    assert evaluated.table.set_index("measure")["tau_within_degree"]["ep"] == pytest.approx(expected)


def test_within_a_class_its_own_measure_knows_nothing(evaluated):
    classes = evaluated.within("kshell")
    assert set(classes.query("measure == 'kshell'")["tau_a"]) == {0}
    assert classes.query("measure == 'ep'")["tau_a"].max() > 0.2
    assert set(classes["value"]) <= set(evaluated.scores["kshell"])


def test_the_standard_error_matches_the_scatter_over_random_seeds(retweets):
    scores = gi.rank(retweets, ["degree:mode=in", "ep"])
    tables = [
        gi.evaluate(retweets, scores, "ic:p=0.2", runs=200, random_seed=seed).table.set_index("measure")
        for seed in range(40)
    ]
    actual = np.std([each["tau_a"]["ep"] - each["tau_a"]["degree_in"] for each in tables], ddof=1)
    assert 0.7 < np.mean([each["behind_stderr"].max() for each in tables]) / actual < 1.8


def test_a_simulated_measure_is_not_judged_by_its_own_coins(retweets):
    result = gi.evaluate(retweets, "ic:p=0.2,runs=100", "ic:p=0.2", runs=100)
    assert 0.7 < result.table["tau_b"][0] < 0.99


def test_the_same_result_on_any_number_of_workers(retweets, evaluated):
    again = gi.evaluate(retweets, ["degree", "ep", "kshell"], "ic:p=0.2", runs=200, workers=1)
    assert again.table.equals(evaluated.table)


def test_nothing_is_best_when_nothing_spreads():
    result = gi.evaluate(CHAIN, GUESSES, "ic:p=0")
    assert (result.best, result.clear) == (None, False)
    assert "all nodes spread alike" in result.verdict


def test_a_noisy_simulation_is_pointed_out():
    ring = graph_of(" ".join(f"{i}-{(i + step) % 60}" for i in range(60) for step in (1, 7)))
    result = gi.evaluate(ring, pd.DataFrame({"id": range(60)}), "ic:p=0.1", runs=30)
    assert result.runs == 40
    assert "Two halves of the simulation agree only" in result.verdict


def test_a_sweep_varies_the_models_that_leave_it_open():
    result = gi.evaluate(CHAIN, GUESSES, ["sir", "sir:beta=1", "ic"], sweep={"beta": np.array([0.3, 0.6])})
    assert list(result.spreads) == ["sir:beta=0.3", "sir:beta=0.6", "sir:beta=1", "ic"]
    assert set(result.table["beta"].dropna()) == {0.3, 0.6}
    assert result.verdict.startswith("On average over 4 models, right did best")


def test_a_sweep_varies_measures_when_no_model_takes_it():
    result = gi.evaluate(CHAIN, ["ira", "katz"], "ic", sweep={"ira.alpha": [1, 2.5]})
    assert result.table.set_index("measure")["alpha"].dropna().to_dict() == {"ira_1": 1, "ira_2.5": 2.5}


def test_a_range_is_exact_and_includes_its_stop():
    assert parse_sweep(["beta=0.1:0.3:0.1,1", "k=10:20:10"]) == {
        "beta": ["0.1", "0.2", "0.3", "1"],
        "k": ["10", "20"],
    }


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--sweep", "beta"], "NAME=A,B,C"),
        (["--sweep", "beta=1:0:0.1"], "not a rising"),
        (["--sweep", "beta=0:1:0"], "not a rising"),
        (["--sweep", "beta=0:inf:1"], "not a rising"),
        (["--sweep", "beta=0.5,2"], "beta must be less than or equal to 1"),
        (["--sweep", "betta=0.5"], "Did you mean 'beta'"),
        (["--model", "sri"], "Did you mean 'sir'"),
        (["-m", "degree", "--baseline", "degre"], "Did you mean 'degree'"),
        (["--plot", "figure.bmp"], ".png, .svg or .pdf"),
        (["--plot", "nowhere/figure.png"], "there is no folder"),
    ],
)
def test_bad_flags_are_refused_before_the_network_is_read(cli, flags, message):
    outcome = cli("evaluate", "missing.csv", *flags)
    assert outcome.code == 2
    assert message in outcome.err


def test_the_command_in_each_format(cli, evaluated):
    arguments = ["evaluate", RETWEETS, "--flow", "against", "--model", "ic:p=0.2", "--runs", 200]
    arguments += ["-m", "degree", "-m", "ep", "-m", "kshell"]
    as_csv = cli(*arguments, "--format", "csv")
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(as_csv.out)), evaluated.table)
    assert as_csv.out.startswith("measure,model,tau_a,tau_b,spearman,")
    assert evaluated.verdict in as_csv.err
    assert json.loads(cli(*arguments, "--format", "json").out)["best"] == evaluated.best
    assert cli(*arguments).out.endswith(
        f"{evaluated.verdict}\nSimulated with ic:p=0.2, 200 times from each node.\n"
    )
    for table, header in [
        ("verdicts", "model,self_agreement,best,runner_up,lead,stderr,clear,verdict,drift,resolved_model"),
        ("top_spread", "model,top,degree,ep,kshell"),
        ("within_degree", "model,value,nodes,measure,tau_a,tau_b"),
        ("exclusive_curves", "model,step,degree,ep"),
        ("spreads", "node,ic:p=0.2"),
    ]:
        assert cli(*arguments, "--show", table, "--format", "csv").out.splitlines()[0] == header


def test_ira_gains_on_degree_in_enron(network_file):
    graph = gi.read(network_file("email-Enron.txt.gz"))
    result = gi.evaluate(graph, ["degree", "ira:alpha=3,pool=global,as=ira"], "sir:beta=0.04,duration=2")
    assert result.table.set_index("measure")["tau_a"].to_dict() == pytest.approx(
        {"ira": 0.84, "degree": 0.57}, abs=0.02
    )
    assert (result.best, result.clear) == ("ira", True)
