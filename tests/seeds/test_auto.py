"""The default method and its certificate."""

import math
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from distributed import Client
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

import graphinf as gi
from graphinf.seeds import certificate
from graphinf.seeds.sample import ReverseSample
from tests.support.graphs import as_networkx, graph_of, graphs
from tests.support.threshold import plain_rounds

FLOOR = 1 - 1 / math.e - 0.1


def all_worlds(graph, spec):
    """Return the chance of each outcome of the arcs, and who reaches whom in it."""
    network = as_networkx(graph, by_flow=True).to_directed()
    if spec == "lt":
        total = network.in_degree(weight="weight")
        options = [
            [([(u, v)], weight / total[v]) for u, _, weight in network.in_edges(v, data="weight")]
            or [([], 1)]
            for v in network
        ]
    else:
        chances = {arc: 1 / network.in_degree(arc[1]) if "wc" in spec else 0.4 for arc in network.edges}
        options = [[([arc], chance), ([], 1 - chance)] for arc, chance in chances.items()]
    worlds = list(product(*options))
    reach = np.tile(np.eye(graph.node_count), (len(worlds), 1, 1))
    for number, world in enumerate(worlds):
        for u, v in (arc for arcs, _ in world for arc in arcs):
            reach[number, u, v] = 1
    chances = np.array([math.prod(chance for _, chance in world) for world in worlds])
    return chances, np.linalg.matrix_power(reach, graph.node_count) > 0


@given(
    graphs(min_nodes=5, max_nodes=8).filter(lambda graph: len(graph.out_arcs.indices) <= 11),
    st.sampled_from(["ic:p=0.4", "ic:p=wc", "lt"]),
    st.integers(1, 3),
    st.sets(st.sampled_from(["chosen", "exclude", "value", "budget"])),
    st.sampled_from(["auto", "auto:epsilon=0.5", "auto:memory=0.00002"]),
    st.randoms(),
)
def test_the_certified_share_holds_against_every_seed_set(graph, spec, k, extras, method, random):
    values, costs = (graph.series([random.choice([0.5, 1, 2, 5]) for _ in graph.ids]) for _ in range(2))
    costs[4] = 1
    chosen, exclude = [0] * ("chosen" in extras), [1] * ("exclude" in extras)
    options = {"value": values} if "value" in extras else {}
    options |= {"cost": costs, "budget": 3} if "budget" in extras else {}
    result = gi.select_seeds(graph, k, spec, method, chosen=chosen, exclude=exclude, runs=50, **options)

    chances, reach = all_worlds(graph, spec)
    worth = values.to_numpy() if "value" in extras else np.ones(graph.node_count)
    spreads = {
        frozenset([*chosen, *picks]): chances @ reach[:, [*chosen, *picks]].any(axis=1) @ worth
        for size in range(1, k + 1)
        for picks in combinations(set(graph.ids) - {*chosen, *exclude}, size)
        if "budget" not in extras or costs[list(picks)].sum() <= 3
    }
    assert spreads[frozenset(result.seeds)] >= result.guarantee * max(spreads.values())
    assert (result.steps["gain"] >= 0).all()
    if method == "auto" and "budget" not in extras:
        assert result.guarantee >= FLOOR
        assert result.confidence == 0.99


@pytest.mark.parametrize("trials, chance", [(20, 0.5), (1000, 0.003), (1000, 0.9), (100_000, 0.01)])
def test_the_bounds_fail_no_more_often_than_they_may(trials, chance):
    hits, mean, risk = np.arange(min(trials, 2000) + 1), trials * chance, 3.0
    chances = binom.pmf(hits, trials, chance)
    assert chances @ [certificate.upper_bound(each, risk) < mean for each in hits] <= math.exp(-risk)
    assert chances @ [certificate.lower_bound(each, risk) > mean for each in hits] <= math.exp(-risk)


def cliques(*sizes):
    return gi.Graph.from_edges(
        *zip(*nx.disjoint_union_all(map(nx.complete_graph, sizes)).edges, strict=True), directed=False
    )


@pytest.fixture
def sentinels(monkeypatch):
    """Make sentinels worth having on a small graph, and record them."""
    fixed, add = [], ReverseSample.add_sentinels
    monkeypatch.setattr(certificate, "_HEAVY_MEMBERS", 1000)
    monkeypatch.setattr(
        ReverseSample, "add_sentinels", lambda sample, nodes: (fixed.extend(nodes), add(sample, nodes))
    )
    return fixed


def test_large_outbreaks_get_sentinels_and_keep_the_floor(sentinels):
    result = gi.select_seeds(cliques(40, 25, 6, 3, 2), 3, "ic:p=1")
    assert result.steps["gain"].tolist() == [40, 25, 6]
    assert result.seeds[:2] == sentinels[:2]
    assert FLOOR <= result.guarantee <= 1


def test_no_sentinel_is_fixed_that_would_put_the_floor_out_of_reach(sentinels):
    result = gi.select_seeds(cliques(16, 13), 1, "ic:p=1")
    assert (result.spread, sentinels, result.memory_limited) == (16, [], False)
    assert result.guarantee > 0.9


@pytest.fixture(scope="module")
def social():
    return gi.Graph.from_edges(
        *zip(*nx.barabasi_albert_graph(1500, 3, seed=1).edges, strict=True), directed=False
    )


def test_the_memory_bound_stops_the_sampling_and_says_so(social, notes):
    bounded, free = (
        gi.select_seeds(social, 10, "ic:p=wc", method) for method in ("auto:memory=0.0003", "auto")
    )
    assert (bounded.memory_limited, free.memory_limited) == (True, False)
    assert 0 < bounded.guarantee < free.guarantee
    assert notes().count("memory bound of 0.0003 GB") == 1
    assert f"{math.floor(1000 * bounded.guarantee) / 1000:.1%} of the optimum proved" in notes()


def test_a_sentinel_makes_room_when_memory_is_short(social):
    assert not gi.select_seeds(social, 3, "ic:p=0.5", "auto:memory=0.003", runs=10).memory_limited


def test_ris_says_when_its_sets_do_not_fit(social, notes):
    assert gi.select_seeds(social, 3, "ic", "ris:sets=1000000,memory=0.001", runs=10).memory_limited
    assert "ris stopped sampling" in notes()


def test_workers_and_dask_do_not_change_the_result(social):
    def outcome(**where):
        result = gi.select_seeds(social, 8, "ic:p=0.2", "auto:epsilon=0.2", **{"random_seed": 3} | where)
        return result.steps.to_dict("list"), result.guarantee

    alone = outcome(workers=1)
    assert outcome(workers=3) == alone != outcome(random_seed=4)
    loopback = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with Client(processes=False, n_workers=2, worker_dashboard_address="127.0.0.1:0", **loopback) as client:
        assert outcome(scheduler=client) == alone


@pytest.mark.parametrize(
    "model",
    [
        "sir:beta=1,gamma=0.2,contact=one",
        "sir:beta=1,gamma=0.2,contact=susceptible",
        "sir:beta=0.5,gamma=0,steps=2",
    ],
)
def test_a_model_that_does_not_percolate_gets_sensible_seeds_and_no_guarantee(model, notes):
    result = gi.select_seeds(graph_of("a>b a>c a>d x>y x>z"), 2, model)
    assert (result.seeds, result.guarantee, result.confidence) == (["a", "x"], None, None)
    assert "nothing is proved" in notes()


def test_a_limit_on_steps_changes_the_choice_and_keeps_the_guarantee():
    graph = graph_of("a>b b>c c>d d>e x>y x>z")
    soon, late = (gi.select_seeds(graph, 1, model) for model in ("ic:p=1,steps=1", "ic:p=1"))
    assert (soon.seeds, soon.spread, late.seeds, late.spread) == (["x"], 3, ["a"], 5)
    assert soon.guarantee >= FLOOR


@given(graphs(min_nodes=3), st.sampled_from([None, 0.3]))
def test_the_threshold_model_gets_plain_greedy(graph, share):
    result = gi.select_seeds(graph, 3, f"threshold:threshold={share}" if share else "threshold")
    seeds = []
    for _ in range(3):
        others = [node for node in graph.ids if node not in seeds]
        seeds.append(max(others, key=lambda node: len(plain_rounds(graph, [*seeds, node], share))))
    assert result.seeds == seeds
    assert (result.spread, result.stderr, result.guarantee) == (
        len(plain_rounds(graph, seeds, share)),
        0,
        None,
    )


def test_the_share_of_the_best_added_spread_is_stated_and_sampled_for():
    """One chosen hub reaches 1,000 nodes. Of the small stars beside it, the best two add 100."""
    sizes = [1000, 50, 50, *[24] * 40]
    graph = gi.Graph.from_edges(
        [f"hub{star}" for star, size in enumerate(sizes) for _ in range(size - 1)],
        [f"leaf{star}_{leaf}" for star, size in enumerate(sizes) for leaf in range(size - 1)],
    )
    for seed in range(5):
        result = gi.select_seeds(graph, 2, "ic:p=1", chosen=["hub0"], random_seed=seed, runs=2)
        assert result.spread == 1100
        assert 0.6 < result.added_guarantee <= result.guarantee
        assert "The new seeds add 100.00, at least" in repr(result)


def test_sampling_ends_where_the_chosen_seeds_leave_nothing():
    result = gi.select_seeds(graph_of("a>b b>c"), 1, "ic:p=1", chosen=["a"])
    assert (result.spread, result.memory_limited, result.added_guarantee) == (3, False, 0)
