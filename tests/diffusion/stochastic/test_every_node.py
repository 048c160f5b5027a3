import math
import tracemalloc

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import graphinf as gi
from benchmarks.diffusion import cynetdiff_cascade
from graphinf.diffusion.counting import as_flags
from graphinf.diffusion.model import parse_model
from graphinf.diffusion.spreading import expected_spreads
from graphinf.diffusion.stochastic import every_node
from graphinf.diffusion.stochastic.arc_draws import blank_block, draw_with_one_hazard, list_live
from graphinf.diffusion.stochastic.percolation import component_totals
from graphinf.graph.id_keys import id_keys
from graphinf.runtime import running
from graphinf.runtime.rng import hazard_of, stream_key
from tests.diffusion.exact import MODELS, exact
from tests.support.graphs import as_networkx, graph_of, graphs


def spreads(graph, model, runs=1000, **options):
    return expected_spreads(graph, parse_model(model), runs=runs, **{"random_seed": 0} | options)


def random_graph(directed, size=300):
    ends = (np.random.default_rng(1).random((2, 4 * size)) ** 2 * size).astype(int)
    return gi.Graph.from_edges(*ends, nodes=range(size), directed=directed, flow="against")


@pytest.mark.parametrize("model", MODELS)
@settings(max_examples=4)
@given(graph=graphs(max_nodes=4, min_nodes=4))
def test_agrees_with_enumeration(model, graph):
    for node, mean in enumerate(spreads(graph, model, 20_000)[0]):
        chances, variance, _ = exact(graph, [node], model)
        assert mean == pytest.approx(chances.sum(), abs=4.5 * math.sqrt(variance / 20_000) + 1e-5)


def test_each_arc_keeps_its_own_probability():
    graph = graph_of("a>b:0.1 a>c:0.9 c>b:0.3 c>d:0.6 d>a:1 b>d:0.2", flow="against")
    expected = [exact(graph, [node], "ic:p=weight")[0].sum() for node in graph.ids]
    assert spreads(graph, "ic:p=weight", 50_000)[0] == pytest.approx(expected, abs=0.02)


@settings(max_examples=80)
@given(graphs(max_nodes=60))
def test_sure_arcs_give_each_node_its_descendants(graph):
    network = as_networkx(graph, by_flow=True)
    expected = [1 + len(nx.descendants(network, node)) for node in graph.ids]
    # Several runs in a chunk show that each leaves the scratch space clean.
    assert spreads(graph, "ic:p=1", 24)[0].tolist() == expected
    assert spreads(graph, "sir:beta=1,gamma=0.5", 24)[0].tolist() == expected
    assert spreads(graph, "sir:beta=0,gamma=0.5,contact=one", 24)[0].tolist() == [1] * graph.node_count


@given(graphs(max_nodes=60, directed=False))
def test_components_match_networkx_on_the_same_coins(graph):
    ends = graph.edges()[["source", "target"]].to_numpy(np.uint32).copy(order="C")
    keys, hazard = id_keys(graph.ids, stream_key(0, "test")), hazard_of(0.4)
    block, live = blank_block(len(ends), 1), np.empty(len(ends) + 4, np.uint32)
    expected = np.zeros(graph.node_count)
    for run in range(61, 66):
        draw_with_one_hazard(ends, hazard, keys, True, run, block)
        count = list_live(block, run, live)
        for component in nx.connected_components(nx.Graph(ends[live[:count]].tolist())):
            expected[list(component)] += len(component) - 1
    assert component_totals(ends, hazard, keys, as_flags(None), np.array([61, 66])).tolist() == [
        expected.tolist()
    ]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    "model",
    [
        "ic:p=0.2",
        "ic:p=wc",
        "lt",
        "sir:beta=0.1,duration=2",
        "sir:beta=0.06,gamma=0.3",
        "sir:beta=0.8,gamma=0.3,contact=one",
    ],
)
def test_percolation_agrees_with_direct_simulation(model, directed):
    graph = random_graph(directed)
    means = spreads(graph, model, 3000)[0]
    for node in range(0, 300, 50):
        direct = gi.spread(graph, [node], model, runs=3000)
        assert abs(means[node] - direct.mean) <= 4.5 * math.sqrt(2) * direct.stderr


@pytest.mark.parametrize("directed", [False, True])
def test_cascades_agree_with_cynetdiff(directed):
    graph = random_graph(directed)
    peer, means = cynetdiff_cascade(graph, 0.2), spreads(graph, "ic:p=0.2", 3000)[0]
    for node in range(0, 300, 50):
        ours = gi.spread(graph, [node], "ic:p=0.2", runs=3000)
        theirs = pytest.approx(peer.compute_marginal_gains([node], [], 3000)[0], abs=6 * ours.stderr)
        assert (ours.mean, means[node]) == (theirs, theirs)


@pytest.mark.parametrize(
    "model", ["ic", "ic:p=0.01", "ic:p=wc", "lt", "sir:gamma=0.5", "ic:p=0.3,steps=2", "threshold"]
)
def test_batches_workers_and_chunks_change_no_total(model, monkeypatch):
    graph = random_graph(directed=False)
    monkeypatch.setattr(every_node, "_FEWEST_CHUNKS", 1)
    with running(workers=1):
        whole, first = spreads(graph, model, 140), spreads(graph, model, 46)
    monkeypatch.setattr(every_node, "_VISITS_PER_CHUNK", 1)
    monkeypatch.setattr(every_node, "_MOST_VISITS_PER_BLOCK", 1)
    monkeypatch.setattr(every_node, "_CHUNK_SECONDS", 1e-3)
    with running(workers=3):
        assert spreads(graph, model, 140).tobytes() == whole.tobytes()
        batches = spreads(graph, model, 140, batches=3)
    assert batches[0].tobytes() == first.tobytes()
    assert np.average(batches, axis=0, weights=[46, 47, 47]) == pytest.approx(whole[0])
    assert (batches[0] == batches[1]).all() == (model == "threshold")


def test_more_batches_than_runs_is_an_error():
    with pytest.raises(gi.InputError, match="2 runs cannot be split into 3"):
        spreads(graph_of("a-b"), "ic", 2, batches=3)


@pytest.mark.parametrize("flow", ["along", "against"])
def test_a_long_chain_is_neither_deep_recursion_nor_quadratic(flow):
    size = 300_000
    chain = gi.Graph.from_edges(np.arange(size - 1), np.arange(1, size), flow=flow)
    assert np.array_equal(np.sort(spreads(chain, "ic:p=1", 1)[0]), np.arange(1, size + 1))


def test_slow_work_is_announced(notes, monkeypatch):
    monkeypatch.setattr(every_node, "_SLOW_SECONDS", 0)
    spreads(graph_of("a-b"), "sir:beta=1,contact=one")
    assert not notes()
    spreads(graph_of("a-b"), "sir:beta=1,contact=susceptible")
    assert "each node is simulated on its own" in notes()


def test_memory_does_not_grow_with_runs(monkeypatch):
    graph = random_graph(directed=True, size=20_000)
    monkeypatch.setattr(every_node, "_VISITS_PER_CHUNK", 1)

    def peak(runs):
        tracemalloc.start()
        with running(workers=1):
            spreads(graph, "sir:beta=0.01", runs)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(1)
    assert peak(300) < 1.3 * peak(20)
