import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import graphinf as gi
from graphinf import InputError
from graphinf.diffusion.epidemic_threshold import default_chance
from tests.support.graphs import graph_of


def test_a_diff_by_hand():
    result = gi.diff(graph_of("a-b b-c c-d d-e"), graph_of("a-b b-c a-c c-x c-y d-x"), "degree")
    assert result.table.fillna(-9).to_numpy().tolist() == [
        ["c", 2, 4, 2],
        ["a", 1, 2, 1],
        ["d", 2, 1, -1],
        ["b", 2, 2, 0],
        ["e", 1, -9, -9],
        ["x", -9, 2, -9],
        ["y", -9, 1, -9],
    ]
    lists = [each["node"].tolist() for each in (result.risers, result.fallers, result.joined, result.left)]
    assert lists == [["c", "a"], ["d"], ["x", "y"], ["e"]]
    assert result.risers[["rank_before", "rank_after"]].to_numpy().tolist() == [[1, 1], [4, 2]]


def test_rounding_is_no_change():
    graph = gi.read("lesmis")
    tripled = graph.to_pandas().eval("weight = weight * 0.3")
    result = gi.diff(graph, gi.Graph.from_pandas(tripled, directed=False), "pagerank")
    assert "Nobody rose or fell" in repr(result)


def test_a_number_is_the_same_node_as_its_text():
    result = gi.diff(gi.Graph.from_edges([1, 2], [2, 3]), measure="degree", add=[(3, "new")])
    assert (result.risers["node"].tolist(), result.joined["node"].tolist()) == ([3], ["new"])


def test_a_simulation_has_one_model_for_both():
    before = gi.read("lesmis", unweighted=True)
    after = before.edited(remove=["Valjean", "Gavroche"])
    scores = gi.diff(before, after, "sir:runs=50").scores["after"].dropna().sort_index()
    assert scores.tolist() == gi.sir(after, beta=default_chance(before), runs=50).tolist()


@pytest.mark.parametrize("measure", ["ic:p=0.3", "icr:p=0.3"])
@pytest.mark.parametrize("part", [nx.complete_graph(8), nx.connected_caveman_graph(4, 5), nx.cycle_graph(20)])
def test_the_noise_of_a_simulation_names_nobody_and_a_real_change_shows(measure, part):
    """Renaming all but one node of a symmetric part gives it fresh draws, and the same true score."""
    star = [("hub", f"leaf{k}") for k in range(40)]
    named = 0
    for seed in range(10):
        edges = [[(f"{mark * bool(u)}{u}", f"{mark * bool(v)}{v}") for u, v in part.edges] for mark in "ab"]
        before, after = (gi.Graph.from_networkx(nx.Graph(each + star)) for each in edges)
        result = gi.diff(before, after, measure, random_seed=seed)
        assert result.table["change"].abs().max() > 0
        named += len(result.risers) + len(result.fallers) > 0
    assert named <= 1
    assert "0" in gi.diff(before, measure=measure, add=[("0", "hub")]).risers["node"].tolist()


def test_unlike_networks_are_warned_of_or_refused(notes):
    gi.diff(graph_of("a>b b>c"), graph_of("a-b b-c"), "degree")
    assert "Only one of the two networks is directed" in notes()
    with pytest.raises(InputError, match="no node in common"):
        gi.diff(graph_of("a>b"), graph_of("x>y"), "degree")
    with pytest.raises(InputError, match="No node is left"):
        gi.diff(graph_of("a>b"), measure="degree", remove=["a", "b"])


def test_the_later_network_gets_the_flow_and_attributes_of_the_earlier():
    before = graph_of("a>b b>c", flow="against").with_attributes(
        pd.DataFrame({"size": [1, 2, 3]}, list("abc"))
    )
    for measure in ("degree:direction=flow", "pagerank:personalization=size"):
        assert not np.any(gi.diff(before, graph_of("a>b b>c", flow=None), measure).table["change"])


def test_the_command(cli, tmp_path):
    (before := tmp_path / "before.csv").write_text(text := "p;q\na;b\nb;c\nc;d\n")
    (after := tmp_path / "after.csv").write_text("p;q\na;b\nb;c\n")
    command = ["diff", before, "-m", "degree", "--header", "--undirected"]
    lines = cli(*command, "--after", after, "--format", "csv").out.split()
    assert lines[:2] + lines[-1:] == ["node,before,after,change", "c,2,1.0,-1.0", "d,1,,"]
    edit = ["--add", "a", "c", "--add=a", "d", "--cut", "b", "a", "--remove", "b"]
    found = json.loads(cli(*command, *edit, "--format", "json", "--plot", tmp_path / "diff.png").out)
    assert [each["node"] for each in found["risers"] + found["left"]] == ["a", "d", "b"]
    assert before.read_text() == text
    assert "--add takes two nodes" in cli(*command, "--add", "a", "--quiet").err
    assert "not both" in cli(*command, "--after", after, "--remove", "a").err
    assert "Name the later network with --after" in cli(*command).err
    assert "would be lost" in cli(*command, "--after", after, "-o", after).err
