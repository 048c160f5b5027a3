"""The SIR procedure against the simulator, and its coins."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import graphinf as gi
from graphinf.db.engines.cypher import CypherEngine
from graphinf.db.engines.procedures import network_values, spread_statement
from graphinf.db.engines.statements import Statement
from graphinf.diffusion.epidemic_threshold import default_chance
from graphinf.diffusion.model import parse_model

pytestmark = pytest.mark.slow

RUNS = 600
SEEDS = (5, 9)


@pytest.mark.parametrize(
    "models",
    [
        ["ic:p=0.3", "sir:beta=0.2,gamma=0.4", "sir:beta=0.7,gamma=0.3,contact=one"],
        ["sir:beta=0.5,gamma=0.5,contact=susceptible", "ic:p=wc", "sir:duration=2,steps=3"],
    ],
)
def test_it_agrees_with_the_simulator(networks, models):
    for seed, model in itertools.product(SEEDS, models):
        stored = networks.untidy(seed)
        seeds = gi.degree(stored.graph).nlargest(2).index
        ours = CypherEngine(stored).spread(seeds, model, runs=RUNS)
        kernel = gi.spread(stored.graph, seeds, model, runs=50 * RUNS)
        assert kernel.stderr > 0
        assert abs(ours.mean - kernel.mean) <= 4 * ours.stderr, model
        assert ours.stderr == pytest.approx(kernel.stderr * 50**0.5, rel=0.2)
        assert (ours.probability - kernel.probability).abs().max() < 4 * 0.5 / RUNS**0.5
        steps = ours.curve.index[:4]
        pd.testing.assert_frame_equal(ours.curve.loc[steps], kernel.curve.loc[steps], atol=0.35, rtol=0)


@pytest.mark.parametrize("fans", [3, 12])
def test_the_default_beta_of_a_directed_network_is_the_simulators(networks, fans):
    """Every fan has arcs to and from the hub. With few fans the cap of 0.3 decides, and with many the threshold."""
    arcs = [arc for fan in range(1, fans + 1) for arc in ((fan, 0), (0, fan))]
    stored = networks.of_arcs(fans + 2, [*arcs, (fans + 1, 0)])
    beta = min(0.3, 1.5 * (2 * fans + 1) / fans**2)
    assert default_chance(stored.graph) == pytest.approx(beta)
    by_default, given = (
        CypherEngine(stored).spread([0], model, runs=100) for model in ("sir", f"sir:beta={beta}")
    )
    assert by_default.probability.equals(given.probability)


def test_weights_as_probabilities_and_repeatable_runs(networks):
    arcs = [(0, 1, 0.5), (1, 2, 0.25), (1, 2, 0.25), (2, 3, 0.5)]
    engine = CypherEngine(networks.store([{"id": i} for i in range(5)], arcs))
    first, again, other = (engine.spread([0, 4], "ic:p=weight", runs=RUNS, random_seed=s) for s in (0, 0, 1))
    assert abs(first.mean - 2.875) < 4 * first.stderr
    assert first.probability.equals(again.probability)
    assert not first.probability.equals(other.probability)


def test_a_certain_outbreak_has_the_simulators_trace_and_a_limit_says_so(networks, notes):
    stored = networks.of_arcs(5, [(0, 1), (1, 2), (2, 3), (3, 4)])
    for steps, cut in [(9, False), (2, True)]:
        model = f"sir:beta=1,duration=2,steps={steps}"
        ours = CypherEngine(stored).spread([0, 1], model, runs=1, trace=True)
        kernel = gi.spread(stored.graph, [0, 1], model, runs=1, trace=True)
        pd.testing.assert_frame_equal(ours.trace, kernel.trace)
        pd.testing.assert_frame_equal(ours.curve, kernel.curve)
        assert ("cut the spread short" in notes()) == cut


def test_the_coins_are_fair_and_independent(networks_current):
    """Two hubs try their own leaves for two steps, so each run shows coins of two nodes, two steps and many draws."""
    leaves, runs = 12, 3000
    stored = networks_current.of_arcs(2 + 2 * leaves, [(i % 2, 2 + i) for i in range(2 * leaves)])
    model, values = parse_model("sir:beta=0.5,duration=2,steps=2"), network_values(stored.source)

    def steps_of_infection(random_seed):
        whole = spread_statement(model, [0, 1], runs, random_seed, values)
        text = whole.text.partition(") AS outbreak")[0] + (
            ") AS outbreak RETURN [each IN outbreak.infected WHERE each.node > 1 | [each.node - 2, each.step]] AS hits"
        )
        statement, steps = Statement(text, whole.values), np.zeros((runs, 2 * leaves), int)
        for run, row in enumerate(networks_current.connection.read(statement.query, statement.parameters)):
            for leaf, step in row["hits"]:
                steps[run, leaf] = step
        return steps

    steps = np.hstack([steps_of_infection(0), steps_of_infection(1)])
    assert stats.chisquare(np.bincount(steps.ravel()), np.array([0.25, 0.5, 0.25]) * steps.size).pvalue > 1e-3

    # Fair, independent signs have products of mean 0: within a run, across seeds, and from one run to the next.
    signs = np.where(steps == 1, 1.0, -1.0)
    signs = np.hstack([signs[:-1], signs[1:]])
    pairs = (signs.T @ signs)[np.triu_indices(signs.shape[1], 1)]
    triples = [(signs[:, each].prod(axis=1)).sum() for each in itertools.combinations(range(2 * leaves), 3)]
    for sums in (pairs, triples):
        scores = np.array(sums) / len(signs) ** 0.5
        assert np.abs(scores).max() < 4.8
        assert scores.std() == pytest.approx(1, abs=0.08)
    assert (steps == 1).sum(axis=1).var() == pytest.approx(steps.shape[1] / 4, rel=0.1)
