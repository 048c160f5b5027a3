"""What each way of blocking picks and says, on networks where the spread is certain or can be counted."""

from itertools import combinations
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import graphinf as gi
from graphinf.containment import blocking, outbreaks
from tests.containment.worlds import reached
from tests.support.graphs import as_networkx, graph_of

# Two hubs, a and b, with three leaves and two.
HUBS = graph_of("a-b a-c a-d a-e b-f b-g")
FORK = graph_of("s>a a>b a>c a>d s>e e>f")


def block(graph, k=None, **options):
    return gi.block(graph, k, **{"model": "ic:p=1", "runs": 2} | options)


def test_a_measure_cuts_the_edges_whose_ends_have_the_highest_product():
    # Degrees: a 5, b 1, x 3, y 2. So x-y, at 6, comes before a-b, at 5, though its sum is lower.
    graph = graph_of("a-b a-c a-d a-e a-x x-y x-w y-z")
    assert block(graph, 3, edges=True, method="degree").blocked == [("a", "x"), ("x", "y"), ("a", "b")]
    assert block(graph, 2, method="degree").blocked == ["a", "x"]


def test_an_edge_may_be_cut_if_it_touches_a_candidate_and_no_excluded_node():
    found = block(HUBS, 2, edges=True, method="degree", candidates=["b"], exclude=["a"])
    assert found.blocked == [("b", "f"), ("b", "g")]
    with pytest.raises(gi.InputError, match="k = 3 exceeds the 2 candidate edges"):
        block(HUBS, 3, edges=True, candidates=["b"], exclude=["a"])
    assert block(HUBS, 1, edges=True, candidates=["g"]).blocked == [("b", "g")]


@pytest.mark.parametrize("limits", [{"chosen": ["a"]}, {"cost": pd.Series(1, HUBS.ids), "budget": 2}])
def test_edges_have_no_costs_and_none_is_chosen_beforehand(limits):
    with pytest.raises(gi.InputError, match="do not go with edges=True"):
        block(HUBS, 1, edges=True, **limits)


def test_each_step_says_what_it_saved_and_what_is_left():
    found = block(FORK, 1, sources=["s"], chosen=["e"], cost=pd.Series(1.5, FORK.ids), budget=9)
    assert found.steps.to_dict("list") == {
        "k": [1, 2],
        "node": ["e", "a"],
        "saving": [2, 4],
        "spread": [5, 1],
        "stderr": [0, 0],
        "chosen": [True, False],
    }
    assert repr(found) == (
        "<Blocking: Blocking 2 nodes by greedy at a cost of 1.5 leaves 1.00 of the 7.00 reached from 1 source, "
        "86% less, under ic:p=1>"
    )


def test_cuts_against_a_random_source_are_told_with_their_error():
    # An arc that is live half of the time adds a half to the outbreak from its tail.
    found = block(graph_of("a>b c>d e>f"), 2, edges=True, model="ic:p=0.5", runs=400)
    assert (found.before, found.after) == pytest.approx((1 + 1.5 / 6, 1 + 0.5 / 6), abs=0.02)
    assert found.stderr == found.steps["stderr"].iloc[-1] == pytest.approx(0.5 / 6 / 20, rel=0.05)
    assert repr(found).startswith(
        f"<Blocking: Cutting 2 edges by greedy leaves {found.after:.2f} ± 0.00 of the {found.before:.2f} reached "
        "from a random source, "
    )


def test_an_outbreak_that_is_worth_nothing_has_no_share_saved():
    graph = graph_of("s>a x>y")
    found = block(graph, 1, sources=["s"], value=pd.Series([0, 0, 1, 1], graph.ids))
    assert "of the 0.00 reached from 1 source, under" in repr(found)


def test_adaptive_degree_counts_those_influenced_and_corehd_breaks_cycles_first():
    graph = graph_of("h>a h>b h>c h>d x>y y>z z>x x>w a>w b>v c>u e>v f>v g>v")
    assert block(graph, 2, method="adaptive_degree").blocked == ["h", "x"]
    assert block(graph, 2, method="corehd").blocked == ["x", "h"]
    assert block(graph_of("h-a h-b h-c x-y y-z z-x"), 1, method="adaptive_degree").blocked == ["h"]


def fewest_left(graph, k):
    arcs, others = list(as_networkx(graph).edges), graph.ids[1:]
    return min(len(reached(arcs, [0], nodes)) for nodes in combinations(others, k))


def test_swaps_find_a_pair_and_keep_the_picks_before_it():
    guarded = [f"0>{guard} " + " ".join(f"{guard}>{each}" for each in range(20, 26)) for guard in (7, 8)]
    large = [f"0>{hub} " + " ".join(f"{hub}>{10 * hub + each}" for each in range(9)) for hub in (5, 6)]
    graph = graph_of(" ".join([*guarded, *large, "0>1 1>11 0>2 2>12"]))
    assert set(block(graph, 4, sources=[0]).blocked) == {5, 6, 7, 8}


@pytest.mark.parametrize("seed", range(6))
def test_on_small_networks_greedy_with_swaps_is_the_optimum(seed):
    graph = gi.Graph.from_networkx(nx.gnm_random_graph(13, 34, seed, directed=True), flow="along")
    assert block(graph, 3, sources=[0]).after == fewest_left(graph, 3)


def test_under_a_budget_the_better_of_cheap_and_strong_picks_is_taken():
    def blocked(budget, **prices):
        costs = pd.Series(prices).reindex(FORK.ids, fill_value=9)
        return block(FORK, sources=["s"], cost=costs, budget=budget).blocked

    assert blocked(4, a=4, f=0.5) == ["a"]
    assert set(blocked(5, a=5, b=1, c=1, d=1, e=2)) == set("bcde")
    assert blocked(99, a=1, e=1) == ["a", "e"]


def test_a_limit_on_steps_is_said_to_make_greedy_approximate(notes):
    block(FORK, 1, sources=["s"])
    assert "approximate" not in notes()
    assert block(FORK, 1, sources=["s"], model="ic:p=1,steps=1").before == 3
    assert "approximate" in notes()


@pytest.fixture(scope="module")
def stars():
    """Over 300 nodes, in stars of 10 to 59 leaves. Each hub goes by its number of leaves."""
    sizes = [59, 55, 50, 45, 40, 30, 20, 10]
    return gi.Graph.from_edges(np.repeat(sizes, sizes), 100 + np.arange(sum(sizes)), directed=False)


@pytest.mark.parametrize(("model", "p"), [("ic:p=0.3", 0.3), ("sir:beta=0.3,duration=2", 0.51)])
def test_on_many_nodes_the_outbreak_from_a_random_source_is_measured_truly(stars, model, p):
    def mean(hubs, blocked):
        pairs = sum(2 * leaves * p + leaves * (leaves - 1) * p**2 for leaves in hubs)
        return (stars.node_count - blocked + pairs) / stars.node_count

    found = block(stars, 3, model=model, method="greedy:effort=0.001", runs=500)
    assert set(found.blocked) <= {59, 55, 50, 45, 40}
    hubs = {59, 55, 50, 45, 40, 30, 20, 10}
    assert (found.before, found.after) == pytest.approx(
        (mean(hubs, 0), mean(hubs - set(found.blocked), 3)), rel=0.04
    )


def test_on_many_nodes_sources_steps_cuts_and_direction_still_count(stars):
    arcs = gi.Graph.from_pandas(stars.to_pandas(), directed=True, flow="along")
    size, leaves = stars.node_count, stars.edge_count
    assert block(stars, 1, method="degree", sources=[10]).before == 11
    assert block(stars, 1, method="degree", model="ic:p=1,steps=1").before == pytest.approx(
        1 + 2 * leaves / size
    )
    assert block(arcs, 1, method="degree").before == pytest.approx(1 + leaves / size)
    cut = block(stars, 1, method="degree", edges=True, runs=50)
    assert cut.before - cut.after == pytest.approx(2 * 59 / size, rel=0.5)


def test_on_many_nodes_values_and_costs_steer_the_choice(stars):
    ones, quick = pd.Series(1.0, stars.ids), "greedy:effort=0.001"
    assert block(stars, 2, method=quick).blocked == [59, 55]
    assert block(stars, 2, method=quick, chosen=[55], exclude=[50]).blocked == [55, 59, 45]
    assert block(stars, 1, method=quick, value=ones.mask(ones.index == 10, 1000)).blocked == [10]
    cheap = (10 * ones).mask(ones.index.isin([50, 45]), 5)
    assert block(stars, method=quick, cost=cheap, budget=10).blocked == [50, 45]
    assert block(stars, method=quick, cost=(10 * ones).mask(ones.index == 10, 0.1), budget=10).blocked == [59]


def test_an_early_pick_is_swapped_out_once_later_ones_make_it_idle():
    # Node 0 joins three stars, so it is the best first pick. Without their hubs it saves nothing.
    hubs = np.repeat([1, 2, 3, 4], [90, 90, 90, 30])
    graph = gi.Graph.from_edges([0, 0, 0, *hubs], [1, 2, 3, *range(5, 305)], directed=False)
    assert block(graph, 1, method="greedy:effort=0.001").blocked == [0]
    assert set(block(graph, 4, method="greedy:effort=0.001").blocked) == {1, 2, 3, 4}


@pytest.mark.parametrize("method", ["greedy", "corehd", "adaptive_degree", "netshield", "degree"])
def test_dismantling_stops_as_soon_as_the_pieces_are_small_enough(method):
    graph = graph_of("a-b a-c a-d a-e a-f b-g b-h b-i")
    found = gi.block(graph, until_largest=2, method=method)
    assert found.steps.to_dict("list") == {
        "k": [1, 2],
        "node": ["a", "b"],
        "saving": [5, 3],
        "largest": [4, 1],
        "chosen": [False, False],
    }
    assert (found.edges, found.stderr, found.runs) == (False, 0, 1)
    assert (
        repr(found) == f"<Blocking: Removing 2 nodes by {method} takes the largest piece from 9 nodes to 1>"
    )
    assert gi.block(graph, until_largest=9, method=method).blocked == []
    assert gi.block(graph, until_largest=9, method=method, chosen=["c"]).blocked == ["c"]
    assert "a" not in gi.block(graph, until_largest=6, method=method, exclude=["a"]).blocked


def test_dismantling_by_adaptive_degree_does_not_begin_with_the_cycles():
    graph = graph_of("h-a h-b h-c h-d x-y y-z z-x")
    assert gi.block(graph, until_largest=3, method="adaptive_degree").blocked == ["h"]


@pytest.mark.parametrize(("size", "largest"), [(0.29, 29), (0.295, 29), (0.001, 1), (1, 1), (29.0, 29)])
def test_the_largest_piece_is_a_share_rounded_down_or_a_number(size, largest):
    clique = gi.Graph.from_networkx(nx.complete_graph(100))
    assert gi.block(clique, until_largest=size, method="degree").after == largest


@pytest.mark.parametrize("size", [0, -1, 1.5, 2.5, True, "2"])
def test_any_other_size_is_refused(size):
    with pytest.raises(gi.InputError, match="takes a share of the nodes"):
        gi.block(HUBS, until_largest=size)


def test_swaps_dismantle_a_grid_with_fewer_nodes_than_corehd():
    grid = gi.Graph.from_networkx(nx.convert_node_labels_to_integers(nx.grid_2d_graph(9, 9)))
    swapped, plain = (gi.block(grid, until_largest=10, method=each) for each in ("greedy", "corehd"))
    assert (len(swapped.blocked) < len(plain.blocked), swapped.after <= 10) == (True, True)


def test_a_piece_that_excluded_nodes_hold_together_is_trimmed_around_them():
    found = gi.block(graph_of("a-b b-c c-a a-d b-e c-f"), until_largest=3, exclude=list("abc"))
    assert (set(found.blocked), found.after) == (set("def"), 3)


def test_dismantling_builds_on_the_nodes_that_were_chosen():
    path = gi.Graph.from_edges(range(10), range(1, 11), directed=False)
    assert gi.block(path, until_largest=3, chosen=[3]).blocked == [3, 7]
    ring = graph_of("a-b b-c c-a a-d b-e c-f f-g c-h")
    found = gi.block(ring, until_largest=3, exclude=list("abc"), chosen=["f"])
    assert sorted(found.blocked) == list("defh")


def test_on_many_nodes_no_budget_is_spent_on_what_saves_nothing(stars):
    ones = pd.Series(1.0, stars.ids)
    found = block(stars, method="greedy:effort=0.001", cost=ones, budget=5, value=ones * (ones.index == 10))
    assert (found.blocked, found.after) == ([10], 0)


def test_netshield_ignores_weights_and_discounts_the_neighbours_of_its_picks():
    network = nx.gnm_random_graph(30, 90, 0)
    matrix, picks = nx.to_numpy_array(network), []
    values, vectors = np.linalg.eigh(matrix)

    def shield(nodes):
        part = np.abs(vectors[nodes, -1])
        return 2 * values[-1] * part @ part - part @ matrix[np.ix_(nodes, nodes)] @ part

    for _ in range(15):
        picks.append(max(set(network) - set(picks), key=lambda node: shield([*picks, node])))
    weighted = gi.Graph.from_edges(*zip(*network.edges, strict=True), np.arange(1.0, 91), directed=False)
    assert block(weighted, 15, method="netshield").blocked == picks


@pytest.mark.parametrize("flow", ["along", "against"])
def test_two_cuts_that_help_only_together_are_named_as_they_are_stored(flow):
    way = 1 if flow == "along" else -1
    arcs = ["sa", "sb", "sd", "de", "sf", "fg", *(guard + each for guard in "ab" for each in "uvwxyz")]
    graph = graph_of(" ".join(">".join(arc[::way]) for arc in arcs), flow=flow)
    found = block(graph, 2, sources=["s"], edges=True)
    assert (set(found.blocked), found.after) == ({("s", "a")[::way], ("s", "b")[::way]}, 5)


@pytest.mark.parametrize("role", ["chosen", "candidates"])
def test_a_source_that_is_offered_for_blocking_is_named(role):
    with pytest.raises(gi.InputError, match=r"The node \W?s\W? is a source"):
        block(FORK, 1, sources=["s"], **{role: ["a", "s"]})


def test_a_notebook_shows_what_is_left_of_the_outbreak_or_of_the_largest_piece():
    assert ">spread<" in block(FORK, 1, sources=["s"])._repr_html_()
    assert ">largest<" in gi.block(HUBS, until_largest=2)._repr_html_()


@pytest.mark.parametrize("goal", [{"k": 1, "runs": 2}, {"until_largest": 2}])
def test_seconds_are_what_the_clock_gained_while_choosing(monkeypatch, goal):
    monkeypatch.setattr(blocking, "time", SimpleNamespace(perf_counter=iter([100, 103]).__next__))
    assert gi.block(HUBS, method="degree", **goal).seconds == 3


def test_an_uncertain_outbreak_from_a_known_source_is_judged_on_many_samples():
    # Blocking a saves 0.3 · (1 + 0.3 · 6), and blocking b 0.3 · (1 + 0.3 · 2).
    graph = graph_of("s>b b>c b>d s>a " + " ".join(f"a>{leaf}" for leaf in "uvwxyz"))
    options = {"sources": ["s"], "model": "ic:p=0.3", "method": "greedy:effort=0.2"}
    assert {block(graph, 1, random_seed=seed, **options).blocked[0] for seed in range(6)} == {"a"}


def test_an_outbreak_too_large_to_sample_twice_is_still_blocked(monkeypatch):
    monkeypatch.setattr(outbreaks, "_PILOT_ENTRIES", 1)
    found = block(FORK, 1, sources=["s"])
    assert (found.blocked, found.before, found.after) == (["a"], 7, 3)


def test_a_pair_that_helps_only_together_is_found_among_many_leaves():
    guarded = [f"0>{guard} " + " ".join(f"{guard}>{each}" for each in range(20, 26)) for guard in (7, 8)]
    graph = graph_of(" ".join([*guarded, "0>1 1>11 0>2 2>12", *(f"0>{leaf}" for leaf in range(100, 160))]))
    assert set(block(graph, 2, sources=[0]).blocked) == {7, 8}


def test_what_a_swap_frees_of_the_budget_is_not_spent_on_nothing():
    graph = graph_of("s>a s>b a>m b>m " + " ".join(f"m>{leaf}" for leaf in "uvwxyz"))
    costs = pd.Series({"m": 3}).reindex(graph.ids, fill_value=1)
    found = block(graph, sources=["s"], cost=costs, budget=4)
    assert (set(found.blocked), found.cost) == ({"a", "b"}, 2)


def test_many_cheap_picks_beat_two_strong_ones_even_with_no_effort_on_swaps():
    graph = graph_of("s>a a>c a>d a>e s>b b>f b>g b>h " + " ".join(f"s>{leaf}" for leaf in "klmnopqrtu"))
    costs = pd.Series(1, list("klmnopqrtu")).reindex(graph.ids, fill_value=5)
    found = block(graph, sources=["s"], cost=costs, budget=10, method="greedy:effort=1e-9")
    assert set(found.blocked) == set("klmnopqrtu")


def test_on_many_nodes_picks_that_cost_nothing_are_still_the_best(stars):
    found = block(stars, 2, method="greedy:effort=0.001", cost=pd.Series(0.0, stars.ids), budget=1)
    assert (found.blocked, found.cost) == ([59, 55], 0)


def test_on_many_nodes_a_pick_does_not_draw_its_neighbour_after_it():
    pairs = gi.Graph.from_edges(range(0, 400, 2), range(1, 400, 2), directed=False)
    found = block(pairs, method="greedy:effort=0.001", cost=pd.Series(1, pairs.ids), budget=150)
    assert len({node // 2 for node in found.blocked}) == 150


def test_on_many_nodes_a_nodes_own_value_weighs_as_much_as_what_it_passes_on():
    # One of a pair is in three outbreaks or starts them, and the loner is in its own alone.
    graph = graph_of(" ".join(f"{node}-{node + 1}" for node in range(0, 300, 2)), nodes=range(301))
    ones = pd.Series(1.0, graph.ids)
    loner = [
        block(graph, 1, method="greedy:effort=0.001", value=ones.mask(ones.index == 300, worth)).blocked
        == [300]
        for worth in (2.5, 3.5)
    ]
    assert loner == [False, True]


def test_on_many_nodes_later_picks_allow_for_earlier_ones():
    # Picks that were priced only once would crowd the middle of a path, and leave two pieces of over 200.
    path = gi.Graph.from_edges(range(599), range(1, 600), directed=False)
    found = block(path, method="greedy:effort=0.001", cost=pd.Series(1, path.ids), budget=100)
    assert found.after < 20


def test_swaps_go_on_until_no_early_pick_is_idle():
    # Nodes 900 to 902 each join three stars of 30 leaves. Three more stars, of 10, stand alone.
    hubs = np.repeat(range(12), [30] * 9 + [10] * 3)
    graph = gi.Graph.from_edges(
        [*hubs, *range(9)], [*range(12, 312), *np.repeat([900, 901, 902], 3)], directed=False
    )
    assert set(block(graph, 12, method="greedy:effort=0.001").blocked) == set(range(12))
