import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphinf as gi
from graphinf.explanation.result import surroundings_of
from graphinf.measures import MEASURES, Scorer, parse_measures
from tests.support.contacts import WORKED, timed
from tests.support.graphs import graph_of, graphs

NO_SUMS = {"closeness", "hindex", "kshell", "ltr_depth", "nonbacktracking"}
VARIANTS = [
    "betweenness:samples=3",
    "degree:mode=in,weighted=true",
    "ep:distinct=true",
    "ic:p=0.4",
    *(f"{name}:direction=flow" for name in ("degree", "ep", "katz", "pagerank")),
    "ira:pool=global",
    "ltr:neighbors=out,radius=2,steps=1",
    "pagerank:source=0",
    "residual_closeness:samples=3",
    "sir:beta=0.3,gamma=0.5",
]


@pytest.mark.parametrize("measure", sorted(set(MEASURES.entries) - NO_SUMS) + VARIANTS)
@settings(max_examples=15)
@given(graphs(), st.integers(0, 100))
def test_the_terms_of_a_sum_add_up_to_it(measure, graph, choice):
    (spec,), scorer, node = parse_measures(measure), Scorer(graph), choice % graph.node_count
    try:
        score = scorer.table([spec]).iloc[node, 0]
    except gi.InputError:
        return
    terms = scorer.terms(spec, node)
    if not terms.add_up:
        # With no cycle there is no eigenvalue to divide by.
        assert (measure, terms.values.sum()) == ("eigenvector", 0)
        return
    assert np.sum(terms.values) + terms.own == pytest.approx(score, rel=1e-6, abs=1e-7)


@pytest.mark.parametrize("measure", sorted(MEASURES.entries))
def test_every_measure_is_told_and_drawn(measure):
    graph = graph_of("a-b b-c a-c c-d d-e", nodes="z")
    graph = gi.Graph.from_pandas(
        graph.to_pandas().assign(at=range(5)), nodes=graph.attributes, edge_time="at"
    )
    for node in "cz":
        told = gi.explain(graph, node, measure)
        assert told.sentences[0].startswith(f"{node} ranks ")
        assert told.adds_up == (measure not in NO_SUMS)
        assert not told.adds_up or told.terms["value"].sum() == pytest.approx(told.score, abs=1e-7)
        assert node in surroundings_of(told).graph.ids


def test_over_contacts_a_score_is_shared_out_by_route_or_by_chance():
    graph = timed([*WORKED, ("a", "f", 4)])
    assert gi.explain(graph, "a", "reach").terms.set_index("node")["value"].to_dict() == {
        "b": 3,
        "a": 1,
        "f": 1,
    }
    chances = gi.explain(graph, "a", "temporal:p=0.5,runs=40000").terms.set_index("node")["value"].to_dict()
    assert chances == pytest.approx({"a": 1, "b": 0.75, "f": 0.5, "c": 0.375, "e": 0.1875}, abs=0.015)


def test_tied_nodes_share_the_better_rank():
    told = gi.explain(graph_of("a-b b-c c-d d-e"), "c", ["degree", "betweenness"])
    ranks = told.ranks.set_index("measure")
    assert ranks.loc["degree", ["rank", "tied", "percentile"]].tolist() == [1, 2, 80]
    assert ranks.loc["betweenness"].tolist() == [4, 1, 0, 100]
    assert told.sentences[0] == "c ranks 1st of 5 by degree, with 2, level with 2 others."


def test_ltr_says_who_turns_in_which_round():
    told = gi.explain(graph_of("a>b b>c c>d x>e y>e d>e"), "a", "ltr")
    assert dict(zip(told.rounds["node"], told.rounds["step"], strict=True)) == {
        "a": 0,
        "b": 0,
        "c": 1,
        "d": 2,
    }
    assert "In round 1, c turns. In round 2, d turns. The cascade ends after 2 rounds, with 4 of 7" in str(
        told
    )


def test_each_tie_carries_the_nodes_reached_by_way_of_it():
    told = gi.explain(graph_of("a>b a>c b>d b>e"), "a", "ic:p=0.5,runs=40000")
    carried = {(row.source, row.target): row.carries for row in told.ties.itertuples()}
    assert carried == pytest.approx(
        {("a", "b"): 1, ("a", "c"): 0.5, ("b", "d"): 0.25, ("b", "e"): 0.25}, abs=0.02
    )
    assert "each: a → b (" in told.sentences[-1]


def test_the_command_gives_sentences_json_and_a_picture(cli, tmp_path):
    assert cli("explain", "lesmis", "--node", "Valjean").out.startswith("Valjean ranks 1st of 77 by pagerank")
    done = cli(
        "explain", "lesmis", "--node", "Myriel", "-m", "ep", "--format", "json", "--plot", tmp_path / "p.svg"
    )
    told = json.loads(done.out)
    assert sum(term["value"] for term in told["terms"]) == pytest.approx(told["score"])
    assert "Around Myriel" in (tmp_path / "p.svg").read_text()
    assert "Did you mean" in cli("explain", "lesmis", "--node", "Valjan").err


@pytest.mark.parametrize(
    ("measure", "each"), [("ic:p=0.8", 0.471), ("ic:p=1", 0.479), ("sir:beta=0.8,duration=2", 0.478)]
)
def test_nodes_that_reach_another_in_the_same_step_share_the_credit(measure, each):
    graph = graph_of("0>1 0>2 1>3 2>3 " + " ".join(f"3>{leaf}" for leaf in range(4, 24)))
    shares = gi.explain(graph, 0, measure).terms.set_index("node")["share"]
    assert shares[[1, 2]].tolist() == pytest.approx([each, each], abs=0.006)
