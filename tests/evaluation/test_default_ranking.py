"""`rank` with no measure, on planted truth and on pure noise."""

import networkx as nx
import pytest

import graphinf as gi
from graphinf.evaluation import default_ranking
from tests.support.graphs import graph_of

NOISE = "little more than the simulation's noise"
# The decoy has the most followers, and they have none. The five of the source have four each.
PLANTED = [
    *(("decoy", f"d{each}") for each in range(7)),
    *(("source", f"s{each}") for each in range(5)),
    *((f"s{each}", f"s{each}_{fan}") for each in range(5) for fan in range(4)),
]


@pytest.mark.parametrize("flow", ["along", "against"])
def test_it_finds_the_planted_spreader_whom_a_count_of_followers_misses(notes, caplog, flow):
    influencers, followers = zip(*PLANTED, strict=True)
    ends = (influencers, followers) if flow == "along" else (followers, influencers)
    table = gi.rank(gi.Graph.from_edges(*ends, flow=flow))
    assert list(table) == ["sir", "followers"]
    assert table["followers"].head(2).to_dict() == {"source": 5, "decoy": 7}
    assert table["sir"].head(2).tolist() == pytest.approx(
        [1 + 5 * 0.3 * (1 + 4 * 0.3), 1 + 7 * 0.3], abs=0.08
    )
    assert "Ranking by sir:runs=10000," in notes()
    assert {each.levelname for each in caplog.records} == {"INFO"}


@pytest.mark.parametrize(
    "network",
    [
        nx.cycle_graph(60),
        nx.cycle_graph(60, nx.DiGraph),
        nx.circulant_graph(30, [1, 2]),
        nx.complete_graph(8),
    ],
    ids=["ring", "directed ring", "lattice", "clique"],
)
def test_where_nobody_is_better_it_says_that_the_order_is_noise(notes, network):
    for seed in range(10):
        gi.rank(gi.Graph.from_networkx(network), random_seed=seed)
    assert notes().count(NOISE) >= 9


def test_a_tree_is_ranked_though_the_usual_beta_would_tie_all_its_nodes(notes):
    table = gi.rank(graph_of("a-b b-c c-d d-e"))
    assert table["sir"][["c", "b", "a"]].tolist() == pytest.approx([2.5, 2.375, 1.9375], abs=0.04)
    assert "sir:beta=0.5,runs=10000" in notes()
    assert NOISE not in notes()


@pytest.mark.parametrize(("budget", "runs"), [(40_000, 1000), (20_000, 500), (1, 100)])
def test_a_large_network_gets_fewer_runs_and_is_told(notes, monkeypatch, budget, runs):
    monkeypatch.setattr(default_ranking, "_MOST_LIVE_EDGES", budget)
    graph = gi.read("lesmis")
    assert gi.rank(graph)["sir"].sort_index().tolist() == gi.sir(graph, runs=runs).tolist()
    assert (f"it takes only {runs} runs" in notes()) == (runs < 1000)


@pytest.mark.parametrize("nodes", [[], [1], [1, 2]])
def test_without_edges_each_node_reaches_itself(nodes):
    table = gi.rank(graph_of("", nodes), stderr=True)
    assert table.to_numpy().tolist() == [[1, 0, 0]] * len(nodes)


def test_the_command_needs_only_a_source(cli):
    done = cli("rank", "lesmis", "--stderr", "--format", "csv")
    assert done.out.startswith("node,sir,sir_stderr,followers\nValjean,")
