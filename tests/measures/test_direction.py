"""`direction=flow`, the warning for a measure that faces the other way, and the defaults."""

import networkx as nx
import numpy as np
import pytest

import graphinf as gi
from graphinf.measures import MEASURES
from tests.support.graphs import graph_of

TAILS, HEADS, WEIGHTS = np.random.default_rng(2).integers(1, 30, (3, 90))
STAR = " ".join(f"0>{leaf}" for leaf in range(1, 10))
WITH_DIRECTION = [name for name, entry in MEASURES.entries.items() if "direction" in entry.defaults]
TWINNED = ["pagerank", "katz", "semilocal", "ep"]


def stored_as(flow):
    """One network of influence, with its arcs written either way."""
    ends = (TAILS, HEADS) if flow == "along" else (HEADS, TAILS)
    return gi.Graph.from_edges(*ends, WEIGHTS, directed=True, flow=flow)


def scores(graph, spec):
    return gi.rank(graph, spec).sort_index().iloc[:, 0].to_numpy()


@pytest.mark.parametrize("name", [name for name in MEASURES.entries if name != "temporal"])
def test_no_measure_depends_on_how_arcs_are_written_once_it_follows_the_flow(name):
    spec = f"{name}:direction=flow" if name in WITH_DIRECTION else name
    assert scores(stored_as("along"), spec) == pytest.approx(scores(stored_as("against"), spec), abs=1e-8)


@pytest.mark.parametrize("name", WITH_DIRECTION)
def test_on_a_follower_graph_the_arcs_as_stored_are_right_already(name):
    plain = "degree:mode=in" if name == "degree" else name
    graph = stored_as("against")
    assert scores(graph, f"{name}:direction=flow").tolist() == scores(graph, plain).tolist()


def test_pagerank_follows_the_flow_as_networkx_does_on_the_reverse():
    graph = stored_as("along")
    expected = nx.pagerank(graph.to_networkx().reverse(), tol=1e-13, max_iter=1000)
    assert gi.pagerank(graph, direction="flow").to_dict() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("base", "mirrored"),
    [
        ("np", "np"),
        ("pagerank", "pagerank"),
        ("(degree:mode=out)", "(degree:mode=in)"),
        ("(katz:direction=flow)", "katz"),
    ],
)
def test_a_base_follows_too_whatever_else_is_in_the_run(base, mirrored):
    table = gi.rank(stored_as("along"), [f"ep:base={base},direction=flow,as=x", "np", "pagerank"])
    assert table["x"].sort_index().to_numpy() == pytest.approx(
        scores(stored_as("against"), f"ep:base={mirrored}")
    )


def test_a_base_that_is_a_column_or_states_its_direction_keeps_its_values():
    graph = stored_as("along")
    expected = gi.p_centrality(graph, base=gi.katz(graph), direction="flow").tolist()
    specs = ["katz:as=np", "p:direction=flow", "p:base=(katz:direction=stored),direction=flow,as=x"]
    table = gi.rank(graph, specs).sort_index()
    assert table["p_flow"].tolist() == table["x"].tolist() == expected


@pytest.mark.parametrize(
    ("flow", "spec", "warned"),
    [
        ("along", "pagerank", "pagerank"),
        ("along", "ep", "ep"),
        ("along", "ira:base=katz", "katz"),
        ("along", "degree:mode=in", "degree:mode=in"),
        ("against", "degree:mode=out", "degree:mode=out"),
        *(
            ("along", spec, None)
            for spec in ("katz:direction=stored", "ep_flow", "degree", "degree_out", "ira")
        ),
        ("against", "pagerank", None),
        (None, "pagerank", None),
    ],
)
def test_a_named_measure_that_faces_against_a_stated_flow_is_warned_of(notes, flow, spec, warned):
    gi.rank(graph_of("a>b a>c c>d", flow=flow), spec)
    said = [line.partition(" faces against")[0] for line in notes().splitlines() if "faces against" in line]
    assert said == ([] if warned is None else [warned])


def test_an_undirected_network_has_no_direction_to_face(notes):
    table = gi.rank(graph_of("a-b b-c c-d"), ["pagerank", "pagerank_flow", "degree_in", "degree_flow"])
    assert table["pagerank"].equals(table["pagerank_flow"])
    assert table["degree_flow"].tolist() == [2, 2, 1, 1]
    assert "flow" not in notes()


@pytest.mark.parametrize("spec", ["katz_flow", "degree_flow"])
def test_a_flow_that_is_only_assumed_is_noted(notes, spec):
    gi.rank(graph_of(STAR, flow=None), spec)
    assert notes().count("Assuming that") == 1


@pytest.mark.parametrize(
    ("spec", "said"),
    [
        ("degree:mode=in,direction=flow", "not both"),
        ("katz:direction=against", "'stored' or 'flow'"),
        ("kshell:direction=flow", "no parameter 'direction'"),
        ("katz_in", "no measure 'katz_in'"),
        ("degree_in_out", "no measure 'degree_in_out'"),
    ],
)
def test_a_bad_direction_is_refused(spec, said):
    with pytest.raises(gi.InputError, match=said):
        gi.rank(graph_of(STAR), spec)


@pytest.mark.parametrize("flow", ["along", "against"])
def test_each_default_column_can_be_pasted_as_a_measure_or_a_method(flow):
    graph = stored_as(flow)
    usual = gi.compare(graph).scores
    assert gi.rank(graph, list(usual)).sort_index().equals(usual)
    assert gi.select_seeds(graph, 1, method=usual.columns[-1], runs=5).seeds == [usual.iloc[:, -1].idxmax()]


@pytest.mark.parametrize("flow", ["along", None])
def test_explain_ranks_the_only_influencer_first(flow):
    graph = graph_of(STAR, flow=flow)
    told = gi.explain(graph, 0)
    assert (told.measure, told.rank) == ("pagerank_flow", 1)
    assert told.terms["value"].sum() == pytest.approx(told.score)
    assert "10th" not in str(told)
    assert "The arcs are turned" in str(told)
    assert told.ranks.set_index("measure")["rank"]["pagerank"] == gi.explain(graph, 0, "pagerank").rank == 10


def test_default_tables_gain_twins_only_where_the_arcs_point_at_followers(notes):
    along, against = (gi.compare(stored_as(flow)).scores for flow in ("along", "against"))
    assert list(along)[1:] == [*list(against)[1:], *(f"{name}_flow" for name in TWINNED)]
    for name in TWINNED:
        assert along[f"{name}_flow"].to_numpy() == pytest.approx(against[name].to_numpy())
    assert notes().count("Their twins") == 1
    assert "faces against" not in notes()
    assert gi.explain(stored_as("against"), 1).measure == "pagerank"


def test_evaluate_and_the_report_find_the_twin(tmp_path):
    graph = stored_as("along")
    assert gi.evaluate(graph, runs=2000).best.endswith("_flow")
    page = gi.write_report(graph, tmp_path / "page.html", runs=200).read_text("utf-8")
    assert "_flow did best" in page
    assert "Their twins" in page
