"""The heuristics against their definitions, and the paper's figures."""

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphinf as gi
from tests.support.graphs import as_networkx, graph_of, graphs


def seeds_by(graph, method, k=None, model="ic"):
    return gi.select_seeds(graph, k or graph.node_count, model, method, runs=1).seeds


def plain_greedy(nodes, score):
    seeds = []
    for _ in nodes:
        seeds.append(
            max((v for v in sorted(nodes) if v not in seeds), key=lambda v: round(score(v, seeds), 10))
        )
    return seeds


def discounted(network, node, seeds, p):
    d, t = network.out_degree(node), sum(network.has_edge(seed, node) for seed in seeds)
    return d - 2 * t - p * t * max(d - t, 0)


@given(
    graphs(),
    st.sampled_from(
        [
            ("degree_discount", "ic:p=0.3", 0.3),
            ("degree_discount", "lt", 0.1),
            ("degree_discount:p=0.5", "ic", 0.5),
        ]
    ),
)
def test_degree_discount(graph, case):
    method, model, p = case
    network = as_networkx(graph, by_flow=True).to_directed()
    assert seeds_by(graph, method, model=model) == plain_greedy(
        network, lambda v, seeds: discounted(network, v, seeds, p)
    )


@given(graphs(), st.sampled_from([0, 0.2, 1]))
def test_prdd(graph, alpha):
    network, prth = as_networkx(graph).to_undirected().to_directed(), gi.prth(graph)
    most = max(1, *dict(network.out_degree).values())

    def score(node, seeds):
        return alpha * discounted(network, node, seeds, 0.1) / most + (1 - alpha) * prth[node] / prth.max()

    assert seeds_by(graph, f"prdd:alpha={alpha}") == plain_greedy(network, score)


@given(graphs(min_nodes=2))
def test_voterank(graph):
    network = as_networkx(graph, by_flow=True).to_directed()
    loss = len(network) / max(1, network.number_of_edges())

    def score(node, seeds):
        voters = [voter for voter in network[node] if voter not in seeds]
        votes = sum(
            max(0, 1 - loss * sum(network.has_edge(seed, voter) for seed in seeds)) for voter in voters
        )
        return votes if votes > 1e-9 else network.out_degree(node) - 100

    assert seeds_by(graph, "voterank") == plain_greedy(network, score)


def test_voterank_agrees_with_networkx_and_goes_on_when_the_votes_run_out():
    network = nx.karate_club_graph()
    graph = gi.Graph.from_edges(*zip(*network.edges, strict=True), directed=False)
    assert seeds_by(graph, "voterank", 8) == nx.voterank(network, 8)
    assert seeds_by(graph_of("c-x c-y c-z"), "voterank", 2) == ["c", "x"]


def test_prkatz_is_prth_with_katz():
    network = nx.barabasi_albert_graph(60, 2, seed=2)
    graph = gi.Graph.from_edges(*zip(*network.edges, strict=True), directed=False)
    first = nx.katz_centrality_numpy(network, 0.0015)
    shares = {(u, v): max(first[u], first[v]) / (first[u] + first[v]) for u, v in network.edges}
    network.remove_edges_from(
        [edge for edge, share in shares.items() if share < sum(shares.values()) / len(shares)]
    )
    second = nx.katz_centrality_numpy(network, 0.0015)
    assert seeds_by(graph, "prkatz", 10) == plain_greedy(network, lambda v, _: second[v])[:10]


@pytest.mark.parametrize("measure", ["degree:mode=in", "pagerank", "ltr"])
def test_a_measure_gives_the_top_of_its_ranking(measure):
    graph = gi.read("examples/retweets.csv", flow="against")
    result = gi.select_seeds(graph, 12, method=measure, runs=10)
    assert result.seeds == gi.rank(graph, measure).index[:12].tolist()
    assert (result.method, result.guarantee, result.confidence) == (measure, None, None)


def test_ris_avoids_the_overlap_that_degree_walks_into():
    graph = graph_of("a>1 a>2 a>3 a>4 b>1 b>2 b>3 c>5 c>6")
    assert seeds_by(graph, "degree:mode=out", 2, "ic:p=1") == ["a", "b"]
    assert seeds_by(graph, "ris:sets=1000", 2, "ic:p=1") == ["a", "c"]


def test_the_papers_methods_pick_these_on_hepth(network_file):
    graph = gi.read(network_file("ca-HepTh.txt.gz"))
    assert seeds_by(graph, "prth", 5) == [1441, 23420, 30744, 65168, 19615]
    assert seeds_by(graph, "prdd", 5) == [1441, 23420, 30744, 19615, 65168]


# Of 50 seeds by degree, pagerank, degree_discount, prth, prdd, and greedy on 1,000 samples.
SPREADS = {
    "ca-HepTh.txt.gz": (901, 912, 958, 950, 946, 1047),
    "hep.txt.gz": (798, 808, 859, 887, 876, 971),
    "facebook_combined.txt.gz": (2948, 3055, 3043, 3055, 3055, 3122),
    "phy.txt.gz": (5599, 5670, 5825, 6067, 6040, 6781),
}


@pytest.mark.parametrize("file", SPREADS)
def test_spreads_on_the_papers_networks(file, network_file):
    graph = gi.read(network_file(file), directed=False)
    methods = ["degree", "pagerank", "degree_discount", "prth", "prdd", "auto"]
    runs = 3000 if SPREADS[file][0] < 1000 else 400
    *others, auto = results = [
        gi.select_seeds(graph, 50, "ic:p=0.1", method, runs=runs) for method in methods
    ]
    assert [each.spread for each in results] == pytest.approx(SPREADS[file], rel=0.01)
    assert auto.spread > max(each.spread for each in others)
    assert auto.guarantee > 0.75
