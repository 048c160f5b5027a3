import json
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphinf as gi
from tests.containment.worlds import mean_outbreak, reached, worlds
from tests.support.graphs import as_networkx, graph_of, graphs

TINY = ["0>1 0>2 1>3 2>3 3>4 3>5 2>5 5>0", "0-1 1-2 2-0 2-3"]
# Only a and b together shield the crowd. Each decoy saves more alone.
TOGETHER = " ".join(
    ["s>a s>b s>d s>e d>d1 d>d2 e>e1 e>e2", *(f"{guard}>c{at}" for guard in "ab" for at in range(9))]
)


@pytest.mark.parametrize("text", TINY)
@pytest.mark.parametrize("model", ["ic:p=0.6", "ic:p=wc", "lt"])
@pytest.mark.parametrize(("sources", "edges"), [([0], False), (None, False), ([0], True)])
def test_the_choice_is_near_the_enumerated_optimum_and_truly_measured(text, model, sources, edges):
    graph = graph_of(text, flow="against" if model == "lt" else "along")
    every = list(worlds(graph, model))
    units = (
        list(graph.to_pandas().itertuples(index=False, name=None))
        if edges
        else set(graph.ids) - {*(sources or ())}
    )

    def left(picks):
        return mean_outbreak(graph, every, sources, **{"edges" if edges else "nodes": picks})

    found = gi.block(graph, 2, sources=sources, model=model, edges=edges, runs=4000)
    assert left(found.blocked) <= 1.02 * min(map(left, combinations(units, 2)))
    assert (found.before, found.after) == pytest.approx((left(()), left(found.blocked)), rel=0.04)


@pytest.mark.parametrize(
    ("model", "sources", "count"),
    [
        ("ic:p=1", [0], 3),
        ("ic:p=1", None, 3),
        ("ic:p=0.99", [0], 6),
        ("ic:p=weight", [0], 3),
        ("ic:p=1", [0], 11),
    ],
)
def test_bridges_are_found_where_spread_is_all_but_certain(model, sources, count):
    network = nx.disjoint_union(nx.complete_graph(16), nx.complete_graph(16))
    bridges = {(15 - at, 31 - at) for at in range(count)}
    network.add_edges_from(bridges)
    nx.set_edge_attributes(network, 0.999, "weight")
    graph = gi.Graph.from_networkx(network)
    found = gi.block(
        graph, count, sources=sources, model=model, edges=True, runs=10, method="greedy:effort=0.2"
    )
    assert (set(found.blocked), found.after) == (bridges, 16)


def test_two_nodes_that_help_only_together_are_found():
    found = gi.block(graph_of(TOGETHER), 2, sources=["s"], model="ic:p=1")
    assert (set(found.blocked), found.before, found.after, found.stderr) == ({"a", "b"}, 18, 7, 0)
    assert found.steps["saving"].tolist() == [1, 10]
    assert set(gi.block(graph_of(TOGETHER), 2, sources=["s"], model="ic:p=1", edges=True).blocked) == {
        ("s", "a"),
        ("s", "b"),
    }


def test_the_campaign_is_kept():
    graph = graph_of(TOGETHER)
    costs, worth = pd.Series(1.0, graph.ids), pd.Series(0.0, graph.ids)
    costs["a"], worth["e2"] = 5, 3

    def blocked(k=None, **limits):
        return gi.block(graph, k, sources=["s"], model="ic:p=1", **limits).blocked

    assert blocked(1, chosen=["a"]) == ["a", "b"]
    assert blocked(2, exclude=["a", "d"]) == ["e", "b"]
    assert blocked(1, candidates=["c1", "d1", "e"]) == ["e"]
    assert (blocked(cost=costs, budget=2), set(blocked(cost=costs, budget=6))) == (["d", "e"], {"a", "b"})
    assert blocked(cost=costs, budget=9, value=worth) == ["e"]
    assert blocked(1, edges=True, exclude=iter(["d"])) == [("s", "e")]


@pytest.mark.parametrize("directed", [False, True])
def test_against_a_random_source_greedy_beats_its_rivals(directed):
    network = nx.powerlaw_cluster_graph(600, 3, 0.6, seed=1)
    graph = gi.Graph.from_networkx(network.to_directed() if directed else network, flow="along")
    left = {
        method: gi.block(graph, 40, model="ic:p=0.2", method=method, runs=100)
        for method in ("greedy:effort=0.1", "adaptive_degree", "netshield", "corehd", "pagerank")
    }
    best, *others = (each.after for each in left.values())
    assert best < min(others)
    assert left["pagerank"].before == pytest.approx(gi.ic(graph, p=0.2).mean(), rel=0.05)


def test_netshield_maximises_its_shield_value_step_by_step():
    graph, picks = gi.read("lesmis"), []
    matrix = graph.adjacency(weighted=False).toarray()
    values, vectors = np.linalg.eigh(matrix)

    def shield(nodes):
        part = np.abs(vectors[nodes, -1])
        return 2 * values[-1] * part @ part - part @ matrix[np.ix_(nodes, nodes)] @ part

    for _ in range(4):
        picks.append(max(set(range(77)) - set(picks), key=lambda node: shield([*picks, node])))
    assert gi.block(graph, 4, method="netshield", runs=1).blocked == graph.ids[picks].tolist()


@settings(max_examples=30)
@given(
    graphs(max_nodes=40, weights=(None,)),
    st.integers(1, 5),
    st.sampled_from(["greedy", "corehd", "degree", "netshield"]),
)
def test_dismantling_leaves_no_large_piece(graph, limit, method):
    network, found = nx.Graph(as_networkx(graph)), gi.block(graph, until_largest=limit, method=method)

    def largest(removed):
        return max(
            map(len, nx.connected_components(network.subgraph(set(network) - set(removed)))), default=0
        )

    assert largest(found.blocked) == found.after <= limit
    if method in ("greedy", "corehd"):
        assert all(largest(set(found.blocked) - {node}) > limit for node in found.blocked)


def test_dismantling_a_path_takes_the_fewest_and_keeps_to_the_candidates():
    path = gi.Graph.from_edges(range(99), range(1, 100), directed=False)
    assert len(gi.block(path, until_largest=0.09).blocked) == 10
    assert gi.block(path, until_largest=50, candidates=[10, 49, 80]).blocked == [49]
    with pytest.raises(gi.InputError, match="a piece of 89 nodes is still left"):
        gi.block(path, until_largest=0.5, candidates=[10])


@pytest.mark.parametrize("model", ["ic:p=1", "lt", "threshold", "sir:beta=1,duration=9,contact=susceptible"])
def test_immune_nodes_neither_catch_it_nor_pass_it_on(model):
    spread = gi.spread(graph_of("a>b b>c a>d"), ["a"], model, without=["b"], trace=True)
    assert spread.probability.to_dict() == {"a": 1, "b": 0, "c": 0, "d": 1}
    assert spread.trace["node"].tolist() == ["a", "d"]


def test_immunity_leaves_the_other_chances_as_they_were():
    graph = graph_of("a>b a>c b>c")
    assert gi.spread(graph, ["a"], "ic:p=wc", without=["b"], runs=10_000).mean == pytest.approx(1.5, abs=0.02)
    assert gi.spread(graph, ["a"], "threshold", without=["b"]).mean == 1


@pytest.mark.parametrize("text", TINY)
@pytest.mark.parametrize("model", ["ic:p=0.4", "ic:p=wc"])
def test_sensors_catch_what_enumeration_says(text, model):
    graph = graph_of(text)
    every = list(worlds(graph, model))

    def detection(sensors):
        caught = (
            chance for chance, arcs in every for source in graph.ids if reached(arcs, [source]) & set(sensors)
        )
        return sum(caught) / graph.node_count

    found = gi.select_sensors(graph, 2, model, runs=4000)
    assert found.detection == pytest.approx(detection(found.sensors), abs=0.02)
    assert detection(found.sensors) >= found.guarantee * max(map(detection, combinations(graph.ids, 2)))
    assert found.guarantee > 0.53


def test_sensors_within_so_many_steps():
    graph = graph_of("a>b b>c c>d d>e x>z y>z")
    assert [gi.select_sensors(graph, 1, "ic:p=1", within=each).sensors for each in (None, 1)] == [
        ["e"],
        ["z"],
    ]
    assert gi.select_sensors(graph, 1, "sir:beta=1", within=1).detection == 3 / 8


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("block -k 1 --from Valjean --candidate Valjean", "Valjean is a source"),
        ("block -k 1 --from Valjean --chosen Valjean", "Valjean is a source"),
        ("block -k 77 --from Valjean", "k = 77 exceeds the 76 candidates"),
        ("block -k 255 --edges", "exceeds the 254 candidate edges"),
        ("block -k 1 --from Valjan", "The source 'Valjan' is not in the network"),
        ("block -k 1 --model threshold", "cannot be drawn beforehand"),
        ("block -k 1 --model sir:contact=susceptible", "cannot be drawn beforehand"),
        ("block -k 1 --edges --method corehd", "corehd chooses nodes"),
        ("block -k 1 --until-largest 0.1", "takes no -k"),
        ("block --until-largest 1.5", "a share of the nodes"),
        ("block", "Say how many"),
        ("sensors -k 1 --model lt", "cannot be reversed"),
        ("sensors -k 1 --within -1", "from 0 up"),
        ("spread --from Valjean --without Valjean", "Valjean is both a seed and immune"),
        ("spread --from Valjean --without Nobody", "'Nobody' is not in the network"),
    ],
)
def test_what_cannot_be_done_is_named(cli, words, said):
    command, *flags = words.split()
    done = cli(command, "lesmis", *flags)
    assert (done.code, said in done.err) == (2, True), done.err


def test_the_commands_compare_draw_and_feed_each_other(cli, tmp_path):
    words = ["block", "lesmis", "-k", 3, "--from-top", "degree", "--top", 1]
    compared = cli(*words, "--method", "greedy", "--method", "degree", "--plot", tmp_path / "block.svg")
    assert compared.out.split()[:4] == ["method", "blocked", "after", "stderr"]
    assert "Nodes blocked" in (tmp_path / "block.svg").read_text()
    cli(*words, "-o", tmp_path / "blocked.csv")
    found, again = (json.loads(cli(*words, "--format", "json", "--workers", each).out) for each in (1, 2))
    assert found["steps"] == again["steps"]
    spread = cli(
        "spread",
        "lesmis",
        "--from",
        "Valjean",
        "--without-file",
        tmp_path / "blocked.csv",
        "--format",
        "json",
    )
    assert json.loads(spread.out)["mean"] == pytest.approx(found["after"], abs=6 * found["stderr"])
    for name, flags, said in (("cuts.csv", ["--edges"], "lists edges"), ("blocked.json", [], "It is JSON")):
        cli(*words, *flags, "-o", tmp_path / name)
        assert said in cli("spread", "lesmis", "--from", "Valjean", "--without-file", tmp_path / name).err
    assert "approximate" in cli(*words, "--model", "ic:steps=2").err
    assert (
        "largest piece"
        in cli("block", "lesmis", "--until-largest", 0.2, "--plot", tmp_path / "pieces.png").out
    )
    assert "of the optimum" in cli("sensors", "lesmis", "-k", 2, "--plot", tmp_path / "sensors.png").out


def test_each_choice_can_be_stored(neo4j_current):
    network = gi.connect(neo4j_current.driver).load(graph_of(TOGETHER), "Node")
    found = network.block(2, sources=["s"], model="ic:p=1", write="place")
    assert network.top("place").index.tolist() == found.blocked
    network.block(2, sources=["s"], model="ic:p=1", edges=True, write="cuts")
    assert network.top("cuts")["cuts"].to_dict() == {"s": 2, "a": 1, "b": 1}
    assert network.block(until_largest=3, write="place").blocked == network.top("place").index.tolist()
    assert network.select_sensors(2, write="watch").sensors == network.top("watch").index.tolist()


@pytest.mark.parametrize(
    ("model", "said"), [("sir", "below immune, it reaches"), ("threshold", "drawn beforehand")]
)
def test_the_report_says_how_to_stop_it(tmp_path, model, said):
    page = gi.write_report(
        graph_of(TOGETHER), tmp_path / "page.html", measures="degree", model=model, runs=20
    )
    assert said in page.read_text().partition("How would you stop it?")[2]


@pytest.mark.parametrize("goal", [("-k", 1, "--model", "ic:p=1", "--runs", 2), ("--until-largest", 2)])
def test_methods_side_by_side_show_what_each_leaves_at_each_step(cli, tmp_path, goal):
    # Without the hub of a star, an outbreak or a piece is one leaf, and three of the four sources are left.
    (tmp_path / "star.csv").write_text("source,target\nh,a\nh,b\nh,c\n")
    done = cli(
        "block", tmp_path / "star.csv", "--undirected", *goal, "--method", "greedy", "--method", "degree"
    )
    assert done.code == 0, done.err
    step = done.out.split("\n\n")[1].split()
    assert [float(each) for each in step[3:]] == ([1, 0.75, 0.75] if "-k" in goal else [1, 1, 1])
