"""`groups`, and the best of each group, worked by hand."""

import io
import json

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphinf as gi
from tests.support.graphs import graph_of, graphs

# a leads x from inside, though b has more ties in all. n has no team.
EDGES = "a-b a-c a-d b-p b-q b-r:3 p-q q-r n-p s-d"
TEAMS = dict(zip("abcdpqrs", "xxxxyyyz", strict=True))
GRAPH = graph_of(EDGES).with_attributes(pd.DataFrame({"team": TEAMS}))


@pytest.fixture
def source(tmp_path):
    GRAPH.to_pandas().to_csv(tmp_path / "edges.csv", index=False)
    GRAPH.attributes.to_csv(tmp_path / "nodes.csv", index_label="id")
    return tmp_path / "edges.csv", "--nodes", tmp_path / "nodes.csv", "--undirected"


def test_each_group_has_its_leader_its_inner_share_and_its_links():
    found = gi.groups(GRAPH, "degree", group="team")
    assert found.groups.to_numpy().tolist() == [
        ["x", 4, "a", "b", 6 / 12, ["a", "b", "d"], ["y", "z"]],
        ["y", 3, "q", "p", 4 / 10, ["q", "p", "r"], ["x"]],
        ["z", 1, "s", "s", 0, ["s"], ["x"]],
    ]
    assert found.links.to_numpy().tolist() == [
        ["x", "y", 5, 5 / 12],
        ["x", "z", 1, 1 / 12],
        ["y", "x", 5, 0.5],
        ["z", "x", 1, 1],
    ]
    assert found.modularity == pytest.approx(
        nx.community.modularity(GRAPH.to_networkx(), map(set, ["abcd", "pqr", "s", "n"]))
    )
    assert (found.ungrouped, found.membership.dropna().to_dict(), found.chance_modularity) == (1, TEAMS, None)


@given(
    graphs(min_nodes=4),
    st.sampled_from(["pagerank", "degree", "kshell", "hindex", "constraint", "closeness"]),
)
def test_a_leader_ranks_first_in_the_group_s_own_subgraph(graph, measure):
    teams = graph.series(graph.ids % 2)
    for row in gi.groups(graph, measure, group=teams).groups.itertuples():
        scores = gi.rank(graph.subgraph(teams == row.group), measure)[measure]
        assert scores[row.leader] == pytest.approx(scores.iloc[0])


@pytest.mark.parametrize(("text", "flow"), [("a>b a>c a>d", "along"), ("b>a c>a d>a", "against")])
def test_the_usual_leader_is_the_one_who_influences(text, flow):
    assert gi.groups(graph_of(text, flow=flow)).groups["leader"].tolist() == ["a"]


def test_a_measure_that_a_group_cannot_have_goes_by_the_whole_network(notes):
    found = gi.groups(GRAPH, "pagerank:source=b", group="team")
    assert found.groups["leader"].tolist()[1] == found.groups["best"].tolist()[1] == "r"
    assert "is not defined inside 1 group (team=y)" in notes()


def test_the_shell_gives_groups_or_nodes(cli, source, tmp_path):
    record = json.loads(cli("groups", *source, "--group", "team", "--format", "json").out)
    assert (record["groups"][0]["leading"], record["ungrouped"]) == (["a", "b", "d"], 1)
    rows = cli("groups", *source, "--group", "team", "--per-node", "--format", "csv").out.splitlines()
    assert rows[:2] + rows[5:6] == ["node,group", "a,x", "n,"]
    shown = cli("groups", *source, "--group", "team", "--plot", tmp_path / "links.svg").out
    assert "y (42%), z (8.3%)" in shown
    assert "1 node has no group." in shown
    assert "led by a" in (tmp_path / "links.svg").read_text()
    assert "Courfeyrac    Enjolras, Combeferre" in cli("groups", "lesmis").out


def test_rank_gives_the_best_of_each_group_and_of_those_with_none(cli, source, tmp_path):
    assert gi.rank(GRAPH, "degree", group="team", top=2).index.tolist() == ["b", "a", "p", "q", "s", "n"]
    flags = "rank", *source, "-m", "degree", "--group", "team", "--top", 1
    assert cli(*flags, "--format", "csv").out.split() == [
        "node,group,degree",
        "b,x,4",
        "p,y,3",
        "s,z,1",
        "n,,1",
    ]
    for suffix in ("xlsx", "parquet", "graphml", "gexf", "json"):
        assert cli(*flags, "-o", tmp_path / f"best.{suffix}").code == 0
    assert len(cli("rank", "lesmis", "-m", "degree", "--communities").out.splitlines()) == 1 + 6 * 3
    assert "Rename the score" in cli(*flags, "-m", "kshell:as=group").err


@pytest.mark.parametrize("verb", [("spread", "--from", "a"), ("seeds", "-k", 1, "--candidate", "a")])
def test_spread_and_seeds_give_each_group_s_share(verb, cli, source, tmp_path):
    flags = *verb, *source, "--group", "team", "--model", "ic:p=1,steps=1"
    groups = pd.DataFrame(json.loads(cli(*flags, "--format", "json").out)["groups"]).fillna("none")
    assert groups[["group", "size", "reached", "share"]].to_numpy().tolist() == [
        ["x", 4, 4, 1],
        ["y", 3, 0, 0],
        ["z", 1, 0, 0],
        ["none", 1, 0, 0],
    ]
    shown = cli(*flags, "--plot", tmp_path / "shares.svg").out
    assert "from 0% (team=y) to 100% (team=x). 2 of them have no seed, and 2 were never reached." in shown
    assert "x (1 seed)" in (tmp_path / "shares.svg").read_text()
    assert pd.read_csv(io.StringIO(cli(*flags, "--format", "csv").out))["group"][0] == "x"
    assert "groups" not in json.loads(cli(*verb, *source, "--format", "json").out)


def test_methods_are_compared_by_their_worst_share_too(cli, source):
    flags = (
        "seeds",
        *source,
        "-k",
        3,
        "--group",
        "team",
        "--min-per-group",
        1,
        "--method",
        "auto",
        "--method",
        "degree",
    )
    assert "worst_share" in cli(*flags).out
    assert [len(each["groups"]) for each in json.loads(cli(*flags, "--format", "json").out)["methods"]] == [
        4,
        4,
    ]


def test_the_plot_of_a_ranking_by_group_says_so():
    figure = gi.plot(gi.rank(GRAPH, "degree", group="team", top=2))
    assert figure.get_suptitle() == "The top 2 of each group by degree"
    names = [each.get_text() for each in figure.axes[0].get_yticklabels()]
    assert names == ["b (x)", "a (x)", "p (y)", "q (y)", "s (z)", "n (no group)"]


def test_two_spellings_of_one_number_draw_a_warning(cli, tmp_path):
    (tmp_path / "edges.csv").write_text("source,target\na,b\nc,d\n")
    (tmp_path / "nodes.csv").write_text("id,version,cost\na,1.1,1.5\nb,1.10,1.5\nc,2,2\nd,2,3\n")
    said = cli("groups", tmp_path / "edges.csv", "--nodes", tmp_path / "nodes.csv", "--group", "version").err
    assert "both '1.1' and '1.10', which are read as one number" in said
    assert said.count("one number") == 1
