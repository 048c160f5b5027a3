"""Each count against a plain listing."""

import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import minimize_scalar

from graphinf.calibration.evidence import _count_followers
from graphinf.calibration.factors import Factors
from graphinf.calibration.held_out import foresee
from graphinf.calibration.inner_arcs import inner_arcs
from graphinf.calibration.one_p import fit_one_p
from graphinf.calibration.reach import observed_reach
from graphinf.calibration.trials import count_trials
from tests.calibration.cascades import exposures, first_actions, log_of, untidy_logs
from tests.support.graphs import as_networkx


def random_factors(graph):
    return Factors(0.2, *np.random.default_rng(0).uniform(0.2, 2, (2, graph.node_count)))


def chances_of(listed, model):
    return {
        (item, node, won): 1
        - math.prod(1 - model.p * model.sender[each] * model.receiver[node] for each in tried)
        for (item, node, won), tried in listed.items()
    }


def loss_of(listed, model):
    chances = chances_of(listed, model)
    won = [-math.log(chance) for (*_, adopted), chance in chances.items() if adopted]
    return sum(won) - sum(
        math.log(1 - model.p * model.sender[each] * model.receiver[node])
        for (_, node, adopted), tried in listed.items()
        for each in tried
        if not adopted
    )


@given(untidy_logs())
def test_trials_are_counted_as_a_listing_has_them(case):
    graph, table, window = case
    listed, trials = exposures(graph, table, window), count_trials(log_of(graph, table, window=window))
    assert trials.adoption_count == sum(won for *_, won in listed)
    assert trials.by_item().sum() == trials.by_arc().sum() == sum(map(len, listed.values()))
    model = random_factors(graph)
    assert trials.log_loss(model.chances(graph)) == pytest.approx(loss_of(listed, model))
    if 0 < trials.adoption_count < len(listed):
        best = minimize_scalar(
            lambda p: loss_of(listed, Factors.uniform(p, graph)),
            bounds=(1e-6, 1 - 1e-6),
            options={"xatol": 1e-8},
        )
        assert fit_one_p(trials) == pytest.approx(best.x, abs=1e-5)


@given(untidy_logs())
def test_held_out_scores_are_those_of_a_listing(case):
    graph, table, window = case
    listed, model = exposures(graph, table, window), random_factors(graph)
    chances = chances_of(listed, model)
    won, lost = (
        [chance for (*_, each), chance in chances.items() if each == adopted] for adopted in (True, False)
    )
    if won and lost:
        found = foresee(log_of(graph, table, window=window), {"model": model}, np.random.default_rng(0))
        scores = found.scores.loc["model"]
        assert scores["log_loss"] == pytest.approx(loss_of(listed, model) / len(listed))
        assert scores["predicted_over_seen"] == pytest.approx(sum(chances.values()) / len(won))
        # Chances within half a percent of each other may share a bin.
        ratios = np.divide.outer(won, lost)
        assert (ratios > 1.006).mean() - 1e-9 <= scores["auc"] <= (ratios > 0.994).mean() + 1e-9
        assert (found.calibration["observed"] * found.calibration["exposures"]).sum() == pytest.approx(
            len(won)
        )


@given(untidy_logs())
def test_observed_reach_counts_descendants(case):
    graph, table, window = case
    network, expected = as_networkx(graph, by_flow=True).to_directed(), []
    for times in first_actions(graph, table).values():
        forward = nx.DiGraph(
            (u, v) for u, v in network.subgraph(times).edges if 0 < times[v] - times[u] <= (window or 99)
        )
        forward.add_nodes_from(times)
        expected += [
            len(nx.descendants(forward, node)) for node in sorted(times, key=lambda node: (times[node], node))
        ]
    assert observed_reach(log_of(graph, table, window=window)).tolist() == expected


@given(untidy_logs())
def test_the_first_shuffle_is_the_log_itself(case):
    graph, table, window = case
    log = log_of(graph, table, window=window)
    tails, heads, _ = np.concatenate(list(inner_arcs(log)), axis=1)
    counts = _count_followers(log.actions, tails, heads, float(log.window), np.uint64(1), 0, 1)
    backwards = table.assign(time=-table.groupby(["item", "node"])["time"].transform("min"))
    leading = {
        (item, node)
        for (item, _, won), tried in exposures(graph, backwards, window).items()
        if won
        for node in tried
    }
    assert counts.tolist() == [[sum(won for *_, won in exposures(graph, table, window)), len(leading)]]
