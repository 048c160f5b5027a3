"""Each count and sum against a plain listing, tick by tick."""

import itertools
import math
from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, sparse

from graphinf.calibration.clock import Bins, find_tick
from graphinf.calibration.evidence import _count_followers, _inner_ends
from graphinf.calibration.factors import Factors
from graphinf.calibration.hazards import Causes
from graphinf.calibration.likelihood import Likelihood
from graphinf.calibration.one_p import DOUBTFUL_WEIGHT, OneP
from graphinf.calibration.outcomes import Outcomes
from graphinf.calibration.popularity import Popularity
from graphinf.calibration.reach import observed_reach
from graphinf.calibration.shuffles import Deal, sweep, tuned_deal
from graphinf.runtime.rng import stream_key
from tests.calibration.cascades import first_actions, log_of, table_of, trials_of, untidy_logs
from tests.support.graphs import as_networkx, graph_of


def plain_trials(network, times, window):
    """Return {(tail, head): whether it is doubtful} for one item's trials on its own adopters."""
    among = nx.DiGraph(network).subgraph(times)
    trials = {(u, v): False for u, v in among.edges if times[u] <= times[v]}
    level = nx.DiGraph((u, v) for u, v in among.edges if times[u] == times[v])
    for cycle in nx.strongly_connected_components(level):
        roots = {
            v for v in cycle for u in among.pred[v] if u not in cycle and 0 <= times[v] - times[u] <= window
        }
        opener = None if roots else min(cycle)
        depth = nx.multi_source_dijkstra_path_length(level.subgraph(cycle), roots or {opener})
        for u, v in level.subgraph(cycle).edges:
            if depth[u] > depth[v] and (level.has_edge(v, u) or v == opener):
                del trials[u, v]
            else:
                trials[u, v] = (depth[u], u) > (depth[v], v)
    return trials


def plain_items(log):
    for item in range(log.item_count):
        own = log.items == item
        times = dict(zip(log.actions.nodes[own].tolist(), log.actions.times[own].tolist(), strict=True))
        yield item, times


def plain_log_likelihood(causes, hazards, popularity, doubt, scale=lambda u, v: 1):
    """Walk each node through each tick of each item. Return the sum by item."""
    log, (lags, ages, keenness) = causes.trials.log, causes.columns
    network, tick, sums = as_networkx(log.graph, by_flow=True).to_directed(), log.clock.tick, []
    for item, times in plain_items(log):
        trials, start, total = plain_trials(network, times, log.window), log.starts[item], 0
        influenced = {v for u, v in trials if times[v] - times[u] <= log.window}
        first = min((node for node in times if times[node] == start and node not in influenced), default=None)
        for node in set(network) - {first}:
            for age in range(1 + int((times.get(node, log.clock.end) - start) / tick)):
                if (now := start + age * tick) <= log.admitted[item]:
                    continue
                at = int(ages.of(np.array(age)))
                hazard = (
                    hazards.anyone[at] + hazards.active[at] * keenness[node in times][node]
                ) * popularity[item]
                for other in network.pred[node]:
                    is_trial = node not in times or (other, node) in trials
                    if is_trial and now >= times.get(other, math.inf):
                        weight = doubt if trials.get((other, node)) else 1
                        lag = int(lags.of(np.array(round((now - times[other]) / tick))))
                        hazard += (
                            weight
                            * hazards.arc[lag]
                            * (scale(other, node) if now - times[other] <= log.window else 1)
                        )
                total += math.log(-math.expm1(-hazard)) if now == times.get(node) else -hazard
        sums.append(total)
    return np.array(sums)


def random_model(case, filtered):
    """Return the causes of a log, each item's popularity, and some hazards."""
    graph, table, window = case
    log, rng = log_of(graph, table, window=window), np.random.default_rng(0)
    if filtered:
        log = replace(
            log, least_size=2, admitted=log.starts + log.clock.tick * rng.integers(3, size=log.item_count)
        )
    causes, popularity = Causes.of(trials_of(log)), 2.0 ** rng.integers(-1, 2, log.item_count)
    causes = causes.with_popularity([Popularity(popularity, popularity[log.items])])
    columns = rng.uniform(0.01, 0.1, causes.columns.size)
    for each in causes.columns.split(columns):
        each[-1] = 0
    return causes, popularity, columns


@given(untidy_logs())
def test_trials_are_counted_as_a_listing_has_them(case):
    graph, table, window = case
    log, network = log_of(graph, table, window=window), as_networkx(graph, by_flow=True).to_directed()
    counts, adoptions, followed = [], 0, 0
    for _, times in plain_items(log):
        trials = plain_trials(network, times, log.window)
        assert nx.is_directed_acyclic_graph(
            nx.DiGraph(arc for arc, doubtful in trials.items() if not doubtful)
        )
        counts.append(len(trials) + sum(other not in times for node in times for other in network[node]))
        heads = [v for u, v in trials if times[v] - times[u] <= log.window]
        adoptions, followed = adoptions + len(set(heads)), followed + len(heads)
    found = trials_of(log)
    assert (found.by_item.tolist(), found.adoption_count) == (counts, adoptions)
    assert found.failure_count == sum(counts) - followed


@settings(max_examples=40)
@given(untidy_logs(), st.booleans())
def test_the_likelihood_is_that_of_a_walk_through_every_tick(case, filtered):
    causes, popularity, columns = random_model(case, filtered)
    hazards, (part,) = causes.columns.split(columns), causes.parts
    for doubt, likelihood in causes.likelihoods().items():
        expected = plain_log_likelihood(causes, hazards, popularity, doubt)
        floors = ((0.25 - likelihood.exposures).clip(0) * columns).sum()
        assert likelihood.value(columns) + floors == pytest.approx(expected.sum())
        totals = part.outside_at_actions(hazards) + part.arcs_at_actions(hazards, doubt)
        adopted = part.part.log.sum_by_item(np.log(-np.expm1(-totals)) * part.part.scored)
        assert adopted - part.withstood_by_item(hazards) == pytest.approx(expected)


@settings(max_examples=30)
@given(untidy_logs(), st.booleans())
def test_held_out_losses_differ_as_the_likelihoods_do(case, filtered):
    causes, popularity, columns = random_model(case, filtered)
    fitted, graph = OneP(causes, {0.0: (None, columns)}), case[0]
    if not fitted.p:
        return
    one = Factors.uniform(0.3, graph)
    other = Factors(0.2, *np.random.default_rng(0).uniform(0.2, 2, (2, graph.node_count)))

    def plain(model):
        def scale(u, v):
            return -math.log(1 - model.p * model.sender[u] * model.receiver[v]) / fitted.total_hazard

        return plain_log_likelihood(causes, fitted.hazards, popularity, DOUBTFUL_WEIGHT, scale)

    losses = [Outcomes(fitted, fitted).losses(each.chances(graph)) for each in (one, other)]
    assert losses[0] - losses[1] == pytest.approx(plain(other) - plain(one), abs=1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_the_maximum_and_its_curvature_are_those_that_a_general_method_finds(seed):
    rng = np.random.default_rng(seed)
    rows = np.c_[rng.poisson(0.7, (40, 5)), np.ones(40)]
    likelihood = Likelihood(sparse.csr_array(rows), rng.integers(1, 9, 40) * 1.0, rng.uniform(200, 900, 6))
    best = optimize.minimize(
        lambda h: -likelihood.value(h), np.full(6, 0.1), bounds=[(1e-12, None)] * 6, method="SLSQP", tol=1e-12
    )
    hazards = likelihood.maximum(np.ones(6, bool))
    assert hazards == pytest.approx(best.x, abs=1e-4)
    # A slope that is tilted by the weights moves their sum by its variance.
    weights = rng.random(6)
    tilted = replace(likelihood, exposures=likelihood.exposures - weights).maximum(np.ones(6, bool))
    assert weights @ likelihood.sensitivity(hazards, weights) == pytest.approx(
        weights @ (tilted - hazards), rel=0.03
    )
    assert likelihood.maximum(np.arange(6) > 2)[:3].tolist() == [0, 0, 0]


@pytest.mark.parametrize(
    ("gaps", "largest", "tick"),
    [
        ([86_400, 0, 259_200], 1.7e9, 86_400),
        ([0.1 + 0.2 - 0.1, 0.3], 9, 0.1),
        ([2**0.5, 1, 3**0.5, 7**0.5], 500, 1e-10),
        ([0], 0, 1e-13),
    ],
)
def test_the_tick_is_the_step_in_which_times_go(gaps, largest, tick):
    assert find_tick(np.array(gaps), largest) == pytest.approx(tick)


@given(st.lists(st.integers(0, 10_000), min_size=1, max_size=300))
def test_bins_hold_every_delay_and_a_common_one_alone(delays):
    bins = Bins.around(np.array(delays, float), max(delays))
    assert (bins.edges[0], bins.edges[1], bins.edges[-1]) == (0, 1, max(delays) + 1)
    for delay, count in Counter(delays).items():
        assert count < 7 or bins.widths[bins.of(np.array(delay))] == 1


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
    log, network = log_of(graph, table, window=window), as_networkx(graph, by_flow=True).to_directed()
    deal, within = tuned_deal(log, np.uint64(1)), (window or 99) + 1.0
    counts = _count_followers(deal, log.actions.times, *_inner_ends(log), within, np.uint64(1), 0, 1)
    arcs = [
        (item, u, v, times[v] - times[u])
        for item, times in plain_items(log)
        for u, v in network.subgraph(times).edges
    ]
    following = [len({(item, v) for item, _, v, lag in arcs if least <= lag < within}) for least in (1, 0)]
    leading = [len({(item, u) for item, u, _, lag in arcs if least <= -lag < within}) for least in (1, 0)]
    assert counts.tolist() == [[following, leading]]
    assert (log.items[deal.slots] == log.items).all()


def test_each_order_is_dealt_as_often_as_its_leanings_make_it():
    leanings = np.random.default_rng(0).uniform(0.2, 2, (3, 3))
    deal = Deal(np.array([0, 3]), np.array([0, 3, 6]), np.arange(3), leanings.ravel(), np.arange(3))
    dealt = Counter()
    for turn in range(6000):
        sweep(deal, deal.slots, stream_key(turn, "test"))
        dealt[tuple(deal.slots)] += 1 / 6000
    weights = {order: leanings[range(3), order].prod() for order in itertools.permutations(range(3))}
    assert dealt == pytest.approx(
        {order: each / sum(weights.values()) for order, each in weights.items()}, abs=0.025
    )


def test_shuffles_keep_a_node_as_early_as_it_tends_to_be():
    rows = [(item, node, node ^ (item % 5 == 0)) for item in range(400) for node in (0, 1)]
    log = log_of(graph_of("0>1"), table_of(rows))
    deal = tuned_deal(log, np.uint64(1))
    assert (deal.slots[log.actions.nodes == 0] % 2 == 0).mean() == pytest.approx(0.8, abs=0.06)
    assert (deal.slots != np.arange(800)).mean() == pytest.approx(2 * 0.8 * 0.2, abs=0.08)
