"""Participation against its formula, constraint against NetworkX, and that the lowest constraint ranks first."""

from collections import Counter

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphinf as gi
from graphinf.measures import brokers
from tests.support.graphs import as_networkx, graph_of, graphs
from tests.support.groups import blocks

# m ties three triangles together.
BROKERED = graph_of("a-b b-c c-a d-e e-f f-d g-h h-i i-g m-a m-d m-g")


@given(graphs(), st.booleans())
def test_constraint_equals_that_of_networkx(graph, weighted):
    network, weight = as_networkx(graph), "weight" if weighted else None
    expected = {
        node: sum(
            nx.local_constraint(network, node, other, weight)
            for other in set(nx.all_neighbors(network, node))
        )
        or 1
        for node in network
    }
    assert gi.constraint(graph, weighted=weighted).to_dict() == pytest.approx(expected)


def test_constraint_is_the_same_in_many_chunks(monkeypatch):
    graph = gi.read("lesmis")
    monkeypatch.setattr(brokers, "_ARCS_PER_CHUNK", 50)
    assert gi.constraint(graph).to_dict() == pytest.approx(
        nx.constraint(graph.to_networkx(), weight="weight")
    )


@given(graphs(min_nodes=4), st.booleans(), st.randoms(use_true_random=False))
def test_participation_follows_its_formula(graph, weighted, random):
    teams = {node: "x" if node < 2 else random.choice(["x", "y", "z", None]) for node in graph.ids}
    network, expected = as_networkx(graph.as_undirected()), {}
    for node in network:
        into = Counter()
        for other, tie in network[node].items():
            into[teams[other]] += tie["weight"] if weighted else 1
        del into[None]
        expected[node] = 1 - sum((each / into.total()) ** 2 for each in into.values()) if into else 0
    found = gi.participation(graph, group=pd.Series(teams), weighted=weighted)
    assert found.to_dict() == pytest.approx(expected)


def test_a_planted_broker_comes_first_though_it_is_no_hub():
    graph = blocks([30, 30, 30], 0.5, 0).edited(add=[(90, node) for node in (0, 1, 30, 31, 60, 61)])
    assert gi.rank(graph, "participation").index[0] == 90
    assert gi.rank(graph, "participation", group="block").index[-1] == 90


@pytest.mark.parametrize("measure", ["constraint", "constraint:weighted=false", "participation"])
@pytest.mark.parametrize("directed", [False, True])
def test_explain_takes_the_score_apart(measure, directed):
    graph = gi.Graph.from_pandas(gi.read("lesmis").to_pandas(), directed=directed)
    found = gi.explain(graph, "Javert", measure)
    assert found.terms["value"].sum() == pytest.approx(found.score)
    assert found.rank == gi.rank(graph, measure).index.get_loc("Javert") + 1


def test_a_command_s_groups_reach_participation_unless_it_has_its_own():
    columns = {"side": list("lllrrrrrrl"), "one": ["x"] * 10}
    graph = BROKERED.with_attributes(pd.DataFrame(columns, BROKERED.ids))
    scores = gi.rank(graph, ["participation", "participation:group=one"], group="side").loc["m"]
    assert (scores["participation"], scores["participation_one"]) == pytest.approx((4 / 9, 0))
    assert "2 groups, 67% of them to side=r" in str(gi.explain(graph, "m", "participation", group="side"))
    with pytest.raises(gi.InputError, match="only the measure participation"):
        gi.explain(graph, "m", "degree", group="side")


def test_the_lowest_constraint_ranks_first_everywhere(notes):
    named = "constraint:as=c"
    assert gi.rank(BROKERED, named)["c"].head(1).to_dict() == pytest.approx({"m": 1 / 3})
    assert gi.select_seeds(BROKERED, 1, method=named).seeds == ["m"]
    assert gi.block(BROKERED, 1, method=named).blocked == ["m"]
    assert gi.block(BROKERED, until_largest=3, method=named).blocked == ["m"]
    assert "m" in gi.block(BROKERED, 1, method=named, edges=True).blocked[0]
    assert gi.groups(BROKERED, named, group=BROKERED.series(1)).groups["leader"].tolist() == ["m"]
    for scores in (gi.rank(BROKERED, named), gi.constraint(BROKERED)):
        assert gi.plot(scores).axes[0].get_yticklabels()[0].get_text() == "m"
    for measures in ([named, "betweenness"], gi.rank(BROKERED, [named, "betweenness"])):
        assert gi.compare(BROKERED, measures).pairs["tau_b"].item() == pytest.approx(1)
    assert "m" in gi.diff(BROKERED, BROKERED.edited(add=[("m", "z")]), named).risers["node"].tolist()
    assert "negated here" in notes()
