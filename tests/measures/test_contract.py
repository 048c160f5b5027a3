"""What every measure in the catalogue promises, whoever wrote it."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import graphinf as gi
from graphinf.measures import MEASURES
from graphinf.measures.solvers import sources
from tests.support.graphs import graph_of

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

VARIANTS = [
    "betweenness:samples=3",
    "closeness:samples=3",
    "clustering:weighted=true",
    "degree:normalized=true,weighted=true",
    "ep:distinct=true",
    "gravity:base=kshell,radius=3",
    "ira:pool=global",
    "residual_closeness:samples=3",
]
# The one that needs times has its own tests of all this.
UNTIMED = [name for name in MEASURES.entries if name != "temporal"]
every_spec = pytest.mark.parametrize("spec", [*UNTIMED, *VARIANTS])

AWKWARD = {
    "no nodes": ("", []),
    "one node": ("", [7]),
    "no edges": ("", [1, 2, 3]),
    "one edge": ("a>b", []),
    "isolated nodes": ("a>b b>c c>a", ["y", "z"]),
    "components": ("a>b b>c c>a d>e f>g g>h", []),
    "star": ("a>b a>c a>d", []),
    "bipartite": ("a>x x>b b>y y>a a>z z>b", []),
    "far-apart weights": ("a>b:1e-150 b>c:1e150 c>a:1 c>d:3 d>a:0.5", []),
}


def untidy_edges(size):
    random = np.random.default_rng(5)
    ends = (random.random((2, 4 * size)) ** 2 * size).astype(int)
    return pd.DataFrame(
        {"source": ends[0], "target": ends[1], "weight": random.choice([0.1, 0.7, 2], 4 * size)}
    )


def scores_of(edges, spec, directed, **options):
    graph = gi.Graph.from_edges(edges.source, edges.target, edges.weight, directed=directed, flow="against")
    return gi.rank(graph, spec, **options)


@every_spec
def test_every_node_gets_a_finite_score_on_awkward_graphs(spec):
    for case, (edges, nodes) in AWKWARD.items():
        for directed in (False, True):
            graph = graph_of(edges, nodes, directed=directed)
            scores = gi.rank(graph, spec).iloc[:, 0]
            assert sorted(scores.index) == list(graph.ids), case
            assert scores.dtype in (np.int64, np.float64), case
            assert (np.isfinite(scores) & (scores >= 0)).all(), case


@every_spec
@pytest.mark.parametrize("directed", [False, True])
def test_row_order_string_ids_and_workers_change_nothing(spec, directed, monkeypatch):
    monkeypatch.setattr(sources, "_STEPS_PER_CHUNK", 500)
    edges = untidy_edges(150)
    expected = scores_of(edges, spec, directed, workers=1)
    assert scores_of(edges, spec, directed, workers=3).equals(expected)
    assert scores_of(edges.sample(frac=1, random_state=6), spec, directed).equals(expected)
    if "samples" in spec or "runs" in MEASURES[spec.partition(":")[0]].defaults:
        # Draws go by the id as it is written. As text, the same ids come in another order.
        as_text = scores_of(edges.astype({"source": str, "target": str}), spec, directed).rename(index=int)
        assert as_text.loc[expected.index].to_numpy() == pytest.approx(expected.to_numpy(), rel=1e-12)
        return
    named = edges.assign(source=edges.source.map("n{:03}".format), target=edges.target.map("n{:03}".format))
    assert scores_of(named, spec, directed).rename(index=lambda name: int(name[1:])).equals(expected)


@pytest.mark.parametrize(
    "name", [name for name, entry in MEASURES.entries.items() if "runs" not in entry.defaults]
)
@pytest.mark.parametrize("directed", [False, True])
def test_an_exact_score_does_not_depend_on_how_nodes_are_numbered(name, directed):
    edges, ids = untidy_edges(60), np.random.default_rng(7).permutation(60)
    renumbered = scores_of(edges.assign(source=ids[edges.source], target=ids[edges.target]), name, directed)
    expected = scores_of(edges, name, directed)
    assert renumbered.loc[ids[expected.index], name].tolist() == pytest.approx(
        expected[name].tolist(), abs=1e-9
    )


@every_spec
def test_the_size_of_chunks_changes_only_rounding(spec, monkeypatch):
    whole = scores_of(untidy_edges(150), spec, False).sort_index()
    monkeypatch.setattr(sources, "_STEPS_PER_CHUNK", 500)
    assert scores_of(untidy_edges(150), spec, False).sort_index().to_numpy() == pytest.approx(
        whole.to_numpy()
    )


@pytest.mark.parametrize("name", MEASURES.entries)
def test_each_measure_is_a_function_that_returns_a_series_by_node(name):
    edges = nx.to_pandas_edgelist(nx.karate_club_graph()).assign(at=range(78))
    graph = gi.Graph.from_pandas(edges, directed=False, edge_time="at")
    scores = getattr(gi, MEASURES[name].function.__name__)(graph)
    assert scores.name == name
    assert scores.index.equals(graph.ids)
    assert scores.nunique() > 1


@pytest.mark.parametrize(
    ("spec", "named"),
    [
        ("pagerank:damping=1", "damping"),
        ("articlerank:damping=-0.1", "damping"),
        ("katz:alpha=-1", "alpha"),
        ("katz:beta=0", "beta"),
        ("ira:alpha=nan", "alpha"),
        ("ira:pool=all", "pool"),
        ("degree:mode=both", "mode"),
        ("betweenness:samples=0", "samples"),
        ("gravity:radius=0", "radius"),
        ("collective_influence:radius=1.5", "radius"),
        ("ep:base=nothing", "nothing"),
        ("gravity:base=debt", "debt"),
        ("ira:base=team", "team"),
        ("ep:base=huge", "ep: the scores overflow"),
    ],
)
def test_a_bad_parameter_is_named(spec, named):
    attributes = pd.DataFrame({"debt": [1, -1, 1], "team": list("xyz"), "huge": 1e308}, index=list("abc"))
    with pytest.raises(gi.InputError, match=named):
        gi.rank(graph_of("a-b b-c").with_attributes(attributes), spec)
