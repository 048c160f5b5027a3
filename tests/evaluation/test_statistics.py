import json

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import graphinf as gi
from graphinf.evaluation import statistics
from tests.measures.references import plain
from tests.support.graphs import as_networkx, graph_of, graphs


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@given(graphs(max_nodes=25).filter(lambda graph: graph.edge_count))
def test_figures_agree_with_networkx(graph):
    stored, network = as_networkx(graph), plain(graph)
    k = np.array([degree for _, degree in network.degree])
    distances = [d for _, row in nx.all_pairs_shortest_path_length(network) for d in row.values() if d]
    shells = list(nx.core_number(stored).values())
    expected = {
        "nodes": len(stored),
        "edges": stored.number_of_edges(),
        "density": nx.density(stored),
        "mean_degree": np.mean([degree for _, degree in stored.to_directed().in_degree]),
        "max_degree": max(degree for _, degree in stored.degree),
        "components": nx.number_connected_components(network),
        "largest_component_size": max(map(len, nx.connected_components(network))),
        "clustering": nx.average_clustering(network),
        "assortativity": nx.degree_assortativity_coefficient(network) if np.ptp(k[k > 0]) else None,
        "degree_heterogeneity": np.mean(k**2) / k.mean() ** 2,
        "mean_distance": np.mean(distances),
        "diameter": max(distances),
        "epidemic_threshold": k.mean() / (np.mean(k**2) - k.mean()) if k.max() > 1 else None,
        "main_core_k": max(shells),
        "main_core_size": shells.count(max(shells)),
    }
    figures = gi.stats(graph)
    assert {key: figures[key] for key in expected} == pytest.approx(expected)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("nodes", [[], [1], [1, 2]])
def test_what_is_undefined_is_none(nodes):
    figures = json.loads(json.dumps(gi.stats(graph_of("", nodes)), allow_nan=False))
    undefined = ["assortativity", "degree_heterogeneity", "mean_distance", "diameter", "epidemic_threshold"]
    assert [figures[key] for key in undefined] == [None] * 5


def test_another_engine_may_supply_the_centralization():
    figures = statistics.describe_network(graph_of("a-b b-c"), 0, ltcs=(0.25, 0.5))
    assert (figures["ltc"], figures["ltc_with_neighbors"]) == (0.25, 0.5)


def test_distances_on_a_large_network_are_sampled_and_marked(monkeypatch, cli, tmp_path):
    nx.write_edgelist(nx.barabasi_albert_graph(2000, 1, seed=1), tmp_path / "tree.txt", data=False)
    graph = gi.read(tmp_path / "tree.txt", directed=False)
    exact = gi.stats(graph)
    monkeypatch.setattr(statistics, "_MOST_EXACT_STEPS", 1000)
    sampled = gi.stats(graph, workers=1)
    assert (exact["distances_sampled"], sampled["distances_sampled"]) == (False, True)
    assert sampled["mean_distance"] == pytest.approx(exact["mean_distance"], rel=0.02)
    assert sampled["diameter"] == exact["diameter"]
    assert sampled == gi.stats(graph, workers=3) != gi.stats(graph, random_seed=1)
    assert (
        f"at least {exact['diameter']} (sampled)" in cli("stats", tmp_path / "tree.txt", "--undirected").out
    )


def test_the_command_gives_what_python_does(cli):
    expected = gi.stats(gi.read("lesmis"))
    assert json.loads(cli("stats", "lesmis", "--format", "json").out) == expected
    assert cli("stats", "lesmis", "--format", "csv").out.splitlines()[0].split(",") == list(expected)


@pytest.mark.parametrize(
    ("file", "options", "expected"),
    [
        (
            "dolphins.gml",
            {},
            {"main_core_size": 36, "ltc": 60 / 62, "ltc_with_neighbors": 1, "clustering": 0.259},
        ),
        (
            "ca-GrQc.txt.gz",
            {},
            {"main_core_size": 44, "main_core_k": 43, "ltc": 74 / 5242, "clustering": 0.530},
        ),
        ("out.moreno_seventh_seventh", {}, {"nodes": 29, "edges": 376, "mean_degree": 376 / 29}),
        (
            "out.arenas-email",
            {},
            {
                "max_degree": 71,
                "clustering": 2 * 0.1101,
                "assortativity": 0.0782,
                "degree_heterogeneity": 1.942,
            },
        ),
        (
            "Router.txt",
            {"directed": False},
            {
                "max_degree": 106,
                "clustering": 2 * 0.0058,
                "assortativity": -0.1384,
                "degree_heterogeneity": 5.503,
            },
        ),
        (
            "higgs-retweet_network.edgelist.gz",
            {"flow": "against"},
            {"main_core_size": 10, "main_core_k": 12, "clustering": 0.0156, "distances_sampled": True},
        ),
    ],
)
def test_the_papers_networks(network_file, file, options, expected):
    figures = gi.stats(gi.read(network_file(file), **options))
    assert {key: figures[key] for key in expected} == pytest.approx(expected, abs=5e-4)
