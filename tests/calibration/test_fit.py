import json
import random
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import graphinf as gi
from tests.calibration.cascades import cascades, follower_network, table_of

NETWORK, GRAPH = follower_network()
EXAMPLES = Path(__file__).parents[2] / "examples"
SHARES = [EXAMPLES / "retweets.csv", "--flow", "against", "--log", EXAMPLES / "shares.csv"]


@pytest.fixture(scope="module")
def planted():
    rng = random.Random(1)
    truth = pd.DataFrame(
        {side: [rng.choice([0.25, 1.75]) for _ in GRAPH.ids] for side in ("sender", "receiver")}
    )
    sender, receiver = truth["sender"].tolist(), truth["receiver"].tolist()
    return truth, cascades(NETWORK, lambda u, v: 0.05 * sender[u] * receiver[v], 2500)


@pytest.mark.parametrize("p", [0.01, 0.04])
def test_p_is_recovered_and_factors_are_not_recommended_without_cause(p):
    found = gi.fit(GRAPH, cascades(NETWORK, p, 3000))
    assert found.p == pytest.approx(p, rel=0.1)
    assert (found.evidence, found.flow, found.factors_recommended) == (True, "along", False)
    assert gi.spread(GRAPH, [0], found.model, runs=1).resolved_model == f"ic:p={found.p:.4g}"
    assert "cannot tell influence from likeness" in str(found)


def test_the_log_tells_the_flow():
    followers, log = NETWORK.reverse(), cascades(NETWORK, 0.04, 300)
    wrong, right = (gi.fit(gi.Graph.from_networkx(followers, flow=flow), log) for flow in (None, "against"))
    assert (wrong.evidence, wrong.flow, right.flow) == (True, "against", "against")
    assert 'say flow="against"' in str(wrong)
    assert right.p == gi.fit(GRAPH, log).p


def test_planted_factors_are_recovered_and_recommended(planted):
    truth, log = planted
    found = gi.fit(GRAPH, log)
    assert found.factors.corrwith(truth).min() > 0.85
    assert (found.factors_recommended, found.held_out["split"]) == (True, "time")
    assert found.held_out["factors"]["auc"] > 0.7 > found.held_out["one_p"]["auc"]
    assert found.held_out["factors"]["predicted_over_seen"] == pytest.approx(1, abs=0.1)
    assert gi.select_seeds(GRAPH.with_attributes(found.factors), 3, found.factor_model).guarantee > 0.5


def test_factors_that_do_not_last_are_not_recommended(planted):
    truth, log = planted
    sender = (2 - truth["sender"]).tolist()
    later = cascades(NETWORK, lambda u, _: 0.05 * sender[u], 1080, seed=1) + np.array([10**4, 0, 10**6])
    assert not gi.fit(GRAPH, pd.concat([log, later])).factors_recommended


def test_items_that_all_begin_at_once_are_held_out_whole():
    found = gi.fit(GRAPH, cascades(NETWORK, 0.04, 200, apart=0))
    assert (found.held_out["split"], "flatters" in str(found)) == ("items", True)


def test_a_window_leaves_late_adoptions_out():
    log = cascades(NETWORK, 0.04, 2000)
    assert gi.fit(GRAPH, log, window=np.log(2)).p == pytest.approx(0.02, rel=0.1)


def test_no_adoption_gives_zero_with_room_above_it():
    found = gi.fit(
        GRAPH, pd.concat([cascades(NETWORK, 0, 20, sources=1), table_of([(0, 398, 1), (0, 399, 2)])])
    )
    assert (found.p, found.evidence, found.held_out) == (0, False, None)
    assert found.interval == (0, pytest.approx(4.4 / found.counts["trials"], rel=0.05))
    assert (found.median_delay, found.outside_share) == (None, 1)
    assert gi.plot(found).axes[0].texts[0].get_text().startswith("Too few")


def test_neither_the_order_of_rows_nor_the_workers_matter(cli, tmp_path):
    pd.read_csv(SHARES[-1]).sample(frac=1, random_state=0).to_parquet(tmp_path / "log.parquet")
    one = cli("fit", *SHARES, "--format", "json", "--workers", 1).out
    assert cli("fit", *SHARES[:-1], tmp_path / "log.parquet", "--format", "json").out == one


def test_the_factors_of_a_file_serve_other_commands(cli, tmp_path):
    found = json.loads(cli("fit", *SHARES, "--format", "json", "--plot", tmp_path / "fit.svg").out)
    assert (found["interval"][0] < found["p"] < found["interval"][1], found["factors_recommended"]) == (
        True,
        True,
    )
    assert "sender and receiver" in (tmp_path / "fit.svg").read_text()
    cli("fit", *SHARES, "--show", "factors", "-o", tmp_path / "factors.csv")
    done = cli(
        "seeds", *SHARES[:3], "--nodes", tmp_path / "factors.csv", "--model", found["factor_model"], "-k", 2
    )
    assert "of the optimum" in done.out
    assert "--show factors" in cli("fit", *SHARES, "--write", "shares").err


def test_a_measure_that_knows_who_persuades_beats_the_baselines(planted):
    truth, log = planted
    noise = np.random.default_rng(0).random(GRAPH.node_count)
    scores = pd.DataFrame(
        {"noise": noise, "knowing": truth["sender"] * gi.degree(GRAPH, mode="out")}
    ).rename_axis("node")
    judged = gi.evaluate(GRAPH, scores, log=log)
    assert (judged.best, judged.clear, judged.baseline, judged.interval[0] > 0) == (
        "knowing",
        True,
        "followers",
        True,
    )
    assert judged.reach.index.isin(log["node"][log["item"] >= 1750]).all()
    assert judged.scores["past_activity"].sum() == (log["item"] < 1750).sum()


@pytest.mark.parametrize("by", ["tau_a", "top_spread"])
def test_it_says_when_nothing_beats_a_baseline(by):
    judged = gi.evaluate(
        GRAPH, ["degree:mode=out", "degree:mode=in"], log=cascades(NETWORK, 0.04, 600), by=by
    )
    assert (judged.best, judged.clear, judged.interval[0] <= 0) == ("followers", False, True)
    assert judged.verdict.startswith("No measure clearly beats the baselines")


def test_the_commands_take_a_log(cli, tmp_path):
    judged = json.loads(cli("evaluate", *SHARES, "--format", "json", "--plot", tmp_path / "leads.svg").out)
    assert {"followers", "past_activity", "fitted_spread", "ltr"} <= {
        row["measure"] for row in judged["table"]
    }
    assert "no model" in cli("evaluate", *SHARES, "--model", "ic").err
    assert cli("report", *SHARES, "--runs", 20, "-o", tmp_path / "page.html").code == 0
    page = (tmp_path / "page.html").read_text()
    for said in ("What really spread?", "sender=sender", 'id="calibration"', 'id="leads"', "likeness"):
        assert said in page
