"""What `fit` concludes and recommends, on logs whose truth was planted."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import graphinf as gi
from graphinf.calibration import fitting, inner_arcs
from graphinf.calibration.evidence import Evidence
from graphinf.calibration.factors import Factors, Shrinkage, choose_shrinkage, fit_factors
from graphinf.calibration.fitting import fit_log
from graphinf.calibration.held_out import Foresight, foresee
from graphinf.calibration.one_p import fit_one_p
from graphinf.calibration.outcomes import Outcomes
from tests.calibration.cascades import cascades, follower_network, log_of, table_of, trials_of
from tests.calibration.planted import SPREADING
from tests.support.graphs import graph_of

NETWORK, GRAPH = follower_network(60, 4)
ODD_ONES_PERSUADE = cascades(NETWORK, lambda u, _: 0.3 * (u % 2), 200)
ALL_ALIKE = cascades(NETWORK, 0.15, 100)


def star_of(leaves):
    return gi.Graph.from_edges([0] * leaves, range(1, leaves + 1), flow="along")


def outcomes_of(graph, rows):
    fitted = fit_one_p(trials_of(log_of(graph, table_of(rows))))
    return Outcomes(fitted, fitted)


def following(network, log):
    """The share of actions that follow an influencer's, on the items whose adopters have a tie."""
    tied = log.groupby("item").filter(lambda rows: network.subgraph(rows["node"]).size() > 0)
    times = {(item, node): time for item, node, time in tied.itertuples(index=False)}
    return np.mean(
        [
            any(times.get((item, other), np.inf) < time for other in network.pred[node])
            for (item, node), time in times.items()
        ]
    )


def test_factors_that_foresee_later_items_are_recommended():
    found = gi.fit(GRAPH, ODD_ONES_PERSUADE)
    held_out, sender = found.held_out, found.factors["sender"]
    one, factors = held_out["one_p"]["log_loss"], held_out["factors"]["log_loss"]
    assert (found.evidence, found.factors_recommended, held_out["items"]) == (True, True, 60)
    assert sender[1::2].mean() > 1.3 > 0.5 > sender[::2].mean()
    assert found.factors["receiver"].between(0.6, 1.4).all()
    assert held_out["gain_interval"][0] < held_out["gain"] == pytest.approx(one - factors)
    assert (
        f"On 60 later items, sender and receiver factors lower the log-loss of one p by {1 - factors / one:.0%}, "
        f"so they are recommended: {found.factor_model}."
    ) in found.sentences
    assert (found.model, "flatters" in str(found)) == (f"ic:p={found.p:.4g}", False)
    assert found.factor_model.endswith(",sender=sender,receiver=receiver")
    assert set(found.calibration["model"]) == {"one_p", "factors"}


def test_the_model_names_the_factors_only_if_they_are_stored_and_recommended():
    worthy, unworthy = (fit_log(log_of(GRAPH, each), 0, "x") for each in (ODD_ONES_PERSUADE, ALL_ALIKE))
    assert worthy.model.endswith(",sender=x_sender,receiver=x_receiver")
    assert (list(unworthy.factors), "sender" in unworthy.model) == (["x_sender", "x_receiver"], False)


def test_with_no_evidence_of_spreading_factors_are_not_recommended_however_well_they_foresee(monkeypatch):
    monkeypatch.setattr(fitting, "weigh_evidence", lambda *_: Evidence(0.5))
    found = gi.fit(GRAPH, ODD_ONES_PERSUADE)
    assert found.held_out["gain_interval"][0] > 0
    assert (found.evidence, found.flow, found.factors_recommended) == (False, None, False)
    assert "they may only say who is active. They are not recommended." in str(found)
    assert "shows no evidence of spreading" in found.sentences[1]
    assert repr(found).endswith("without evidence of spreading>")


def test_a_gain_that_may_be_chance_or_a_loss_recommends_one_p():
    seen = set()
    for seed in range(4):
        found = gi.fit(GRAPH, cascades(NETWORK, lambda u, _: 0.11 + 0.08 * (u % 2), 60, seed))
        gain, (low, _) = found.held_out["gain"], found.held_out["gain_interval"]
        assert (low < 0, found.evidence, found.factors_recommended) == (True, True, False)
        verb, end = (
            ("lower", "may be chance. They are not recommended.") if gain > 0 else ("raise", "use one p.")
        )
        assert f"factors {verb} the log-loss" in found.sentences[-2]
        assert found.sentences[-2].endswith(end)
        seen.add(verb)
    assert seen == {"lower", "raise"}


def test_the_held_out_items_judge_models_that_never_saw_them():
    later = cascades(NETWORK, 0.2, 60, seed=1) + np.array([140, 0, 10**6])
    held_out = gi.fit(GRAPH, pd.concat([cascades(NETWORK, 0.05, 140), later])).held_out
    shares = [held_out[model]["predicted_over_seen"] for model in ("default", "one_p", "factors")]
    assert shares == pytest.approx([0.1 / 0.2, 0.05 / 0.2, 0.05 / 0.2], rel=0.3)


@pytest.mark.parametrize("side", [0, 1])
def test_the_side_that_does_not_vary_is_shrunk_the_more(side):
    log = log_of(GRAPH, cascades(NETWORK, lambda *ends: 0.3 * (ends[side] % 2), 300))
    shrinkage = choose_shrinkage(log, np.random.default_rng(0))
    assert shrinkage[side] < 5 < shrinkage[1 - side]


def test_the_evidence_sets_the_share_that_follows_against_shuffled_times():
    found, rng = gi.fit(GRAPH, ALL_ALIKE), np.random.default_rng(0)
    assert (found.evidence, found.p_value, found.flow) == (True, 0.001, "along")
    assert f"{following(NETWORK, ALL_ALIKE):.1%} of actions follow a neighbour's" in found.sentences[1]
    times = ALL_ALIKE.groupby("item")["time"].transform(rng.permutation)
    shuffled = following(NETWORK, ALL_ALIKE.assign(time=times))
    said = float(found.sentences[1].split("against ")[1].partition("%")[0])
    assert said == pytest.approx(100 * shuffled, abs=4)
    assert found.sentences[2] == 'It runs along the arcs, which supports flow="along".'
    assert repr(found) == f"<Fit: {found.model}, with evidence of spreading>"


@pytest.mark.parametrize(("stored", "flow"), [(NETWORK, "against"), (NETWORK.reverse(), "along")])
def test_a_flow_that_the_log_contradicts_is_pointed_out(stored, flow):
    found, true = gi.fit(gi.Graph.from_networkx(stored, flow=flow), ALL_ALIKE), {"along", "against"} - {flow}
    assert {found.flow} == true
    assert f"{following(NETWORK, ALL_ALIKE):.1%} of actions" in found.sentences[1]
    assert f"suggests spreading {found.flow} the arcs, but p was fitted {flow} them" in found.sentences[2]


def test_no_flow_is_favoured_where_both_ways_carry_it():
    both = nx.Graph(NETWORK)
    log = cascades(both, 0.08, 100)
    directed, undirected = gi.fit(GRAPH, log), gi.fit(gi.Graph.from_networkx(both), log)
    assert (directed.evidence, directed.flow, undirected.evidence, undirected.flow) == (
        True,
        None,
        True,
        None,
    )
    assert directed.sentences[2] == "It does not show which way the arcs carry it."
    assert "the arcs" not in str(undirected)


def test_adopters_without_a_tie_are_no_evidence():
    found = gi.fit(graph_of("a>b a>c a>d"), table_of([(item, "a", item) for item in range(10)]))
    assert (found.p_value, found.evidence, found.calibration) == (1, False, None)


@pytest.mark.parametrize(
    ("items", "heads", "said"), [(4, 9, "36 trials on 4 items"), (29, 1, "29 trials on 29")]
)
def test_a_fit_needs_thirty_trials_on_five_items(items, heads, said):
    graph = star_of(heads)
    with pytest.raises(gi.InputError, match=said):
        gi.fit(graph, table_of([(item, 0, item) for item in range(items)]))


@pytest.mark.parametrize(
    ("past", "later", "tried"),
    [(10, [2] * 5, True), (9, [2] * 5, False), (10, [2, 2, 2, 2, 1], False), (10, [3] * 4, False)],
)
def test_factors_are_tried_only_with_ten_adoptions_on_each_side_and_five_later_items(past, later, tried):
    # Each item starts at the hub and wins so many leaves, or is taken up by a leaf alone.
    won = [1] * past + [0] * (14 - past) + later
    rows = [(item, node, 10 * item + node) for item, count in enumerate(won) for node in range(count + 1)]
    rows += [(item, 9, 10 * item) for item in range(len(won), 20)]
    found = gi.fit(star_of(9), table_of(rows))
    assert (found.held_out is not None) == tried


def test_a_gain_has_students_interval_over_items():
    losses = np.random.default_rng(0).random((2, 7))
    foresight = Foresight(losses, 70, pd.DataFrame(index=["one", "other"]), pd.DataFrame())
    test = stats.ttest_rel(losses[1], losses[0])
    expected = np.array([(losses[1] - losses[0]).mean(), *test.confidence_interval(0.95)]) / 10
    assert foresight.gain("one", over="other") == pytest.approx(expected)


def test_calibration_sets_each_predicted_share_against_the_observed_one():
    graph = graph_of("a>b a>c a>d")
    model = Factors(0.2, np.ones(4), np.array([1, 0.5, 1.5, 3]))
    rows = [(item, "a", 0) for item in range(10)] + [(0, "c", 1)] + [(item, "d", 1) for item in range(4)]
    found = foresee(outcomes_of(graph, rows), {"model": model})
    assert found.calibration.to_dict("list") == {
        "model": ["model"] * 3,
        "predicted": pytest.approx([0.1, 0.3, 0.6]),
        "observed": [0, 0.1, 0.4],
        "exposures": [10, 10, 10],
    }
    # The adoption at 0.3 is above 10 of the 25 failures and level with 9; those at 0.6 above 19 and level with 6.
    assert found.scores["auc"]["model"] == pytest.approx((14.5 + 4 * 22) / (5 * 25))
    assert found.scores["predicted_over_seen"]["model"] == pytest.approx(10 / 5)


@pytest.mark.parametrize("leaves", [1, 10])
def test_the_interval_takes_items_and_not_trials_to_be_independent(leaves):
    # On 60 items of 200 all the leaves adopt, and on the others none.
    rows = [
        (item, node, item + (node > 0)) for item in range(200) for node in range(1 + leaves * (item % 10 < 3))
    ]
    found = gi.fit(star_of(leaves), table_of(rows))
    assert found.interval == pytest.approx(stats.binomtest(60, 200).proportion_ci(), abs=0.015)


def test_whole_items_that_were_held_out_are_not_called_later():
    found = gi.fit(GRAPH, cascades(NETWORK, 0.15, 60, apart=0))
    assert found.sentences[-3].startswith("On 18 held-out items, ")
    assert found.sentences[-2].endswith("which flatters.")
    assert "log_loss" in found._repr_html_()


def test_a_log_that_is_read_in_parts_gives_the_same(monkeypatch):
    log = ALL_ALIKE.assign(time=ALL_ALIKE["time"] // 2)
    whole = gi.fit(GRAPH, log)
    monkeypatch.setattr(inner_arcs, "_ARCS_PER_CHUNK", 500)
    parts = gi.fit(GRAPH, log)
    assert str(parts) == str(whole)
    assert parts.held_out["factors"] == pytest.approx(whole.held_out["factors"])


def test_items_whose_actions_each_share_one_time_are_refused():
    with pytest.raises(gi.InputError, match="no usable times"):
        gi.fit(star_of(9), table_of([(item, node, item) for item in range(10) for node in (0, 1)]))


def test_a_fit_with_nothing_held_out_is_shown_without_scores():
    page = gi.fit(star_of(9), table_of([(item, 0, item) for item in range(10)]))._repr_html_()
    assert ("Too little spreads" in page, "log_loss" in page) == (True, False)


def test_factors_expect_as_many_adoptions_as_were_seen():
    # Leaf n adopts the first 4n of 20 items.
    rows = [(item, node, node) for item in range(20) for node in range(5) if not node or item < 4 * node]
    p, sender, receiver = fit_factors(outcomes_of(star_of(4), rows).fitted, Shrinkage())
    assert 20 * p * sender[0] * receiver[1:].sum() == pytest.approx(4 + 8 + 12 + 16, rel=0.01)


def test_factors_give_no_arc_a_chance_above_one():
    factors = Factors(0.5, np.array([2.0, 1, 1]), np.array([1, 0.25, 1.5]))
    assert factors.chances(star_of(2)).tolist() == [0.25, 1]


@pytest.mark.parametrize("leaves", [8, 16])
def test_trials_are_scored_by_their_mean_loss_and_put_in_eight_groups(leaves):
    chances = 0.4 * 1.01 ** np.arange(leaves)
    model = Factors(1, np.ones(leaves + 1), np.r_[1, chances])
    found = foresee(outcomes_of(star_of(leaves), [(0, 0, 0), (0, 1, 1)]), {"model": model})
    assert found.scores["log_loss"]["model"] == pytest.approx(-np.log([chances[0], *1 - chances[1:]]).mean())
    assert found.calibration["predicted"].tolist() == pytest.approx(chances.reshape(8, -1).mean(axis=1))


def test_later_items_that_spread_at_none_of_the_known_delays_judge_no_model():
    rows = [
        (item, node, 10 * item + (node > 0) * (1 + (item >= 28))) for item in range(40) for node in (0, 1)
    ]
    rows += [(item, 12, 10 * item + 2) for item in range(28, 40)]
    assert gi.fit(graph_of("0>1 0>2 0>3", nodes=range(13)), table_of(rows)).held_out is None


@pytest.mark.parametrize("kind", ["whole days, mean delay 1", "cut off, mean delay 7", "two actions or more"])
def test_factors_are_recovered_from_logs_as_they_are_recorded(kind):
    planted = SPREADING[kind]._replace(
        network="dense", p=0.02, items=4000, outside=1, outside_law="alike", uneven=0.7
    )
    fitted = fit_one_p(trials_of(log_of(planted.graph, planted.log(0).drop(columns="cause"))))
    p, sender, receiver = fit_factors(fitted, Shrinkage(1.5, 50))
    chances = [p * sender[odd::2].mean() * receiver.mean() for odd in (0, 1)]
    assert chances == pytest.approx([0.02 * 0.3, 0.02 * 1.7], abs=0.003)
