"""`rank` with no measure, and its standard errors, against outbreaks that CyNetDiff simulates node by node."""

import array
import gzip
from collections import defaultdict
from functools import cache

import numpy as np
import pandas as pd
from scipy.stats import kendalltau

import graphinf as gi
from benchmarks.harness import Figure, benchmark, network_file

DIRECTED = {
    "Dining table": "Dining-table_partners.net",
    "Seventh graders": "out.moreno_seventh_seventh",
    "Oz residence": "out.moreno_oz_oz",
    "wiki-Vote": "wiki-Vote.txt.gz",
    "Slashdot": "soc-Slashdot0902.txt.gz",
    "Higgs": "higgs-retweet_network.edgelist.gz",
}
UNDIRECTED = {"Email": "out.arenas-email", "Router": "Router.txt", "ca-GrQc": "ca-GrQc.txt.gz"}
MOST_NODES = 300
PEER_RUNS = 10_000
PEER_RUNS_IF_SMALL = 200_000
SMALL = 30


@cache
def pairs_in(file):
    """Read the edges without graphinf, so that a fault in its reading or its flow would show."""
    path = network_file(file)
    text = (gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()).decode()
    vertices, _, arcs = text.rpartition("*Arcs")
    rows = [line.split()[:2] for line in arcs.splitlines() if line.strip()[:1].isdigit()]
    names = {line.split()[0]: line.split('"')[1] for line in vertices.splitlines() if '"' in line}
    return {(names[u], names[v]) if names else (int(u), int(v)) for u, v in rows if u != v}


def peer_spreads(arcs, directed):
    """Return two independent estimates for a sample of the nodes, at the default chance as the manual defines it."""
    from cynetdiff.models import IndependentCascadeModel

    nodes = sorted({node for arc in arcs for node in arc})
    places = {node: place for place, node in enumerate(nodes)}
    followers = defaultdict(set)
    for influencer, follower in arcs:
        followers[influencer].add(follower)
    walks = sum(len(followers[middle]) - (first in followers[middle]) for first, middle in arcs)
    chance = min(1.5 * len(arcs) / walks, 0.3 if directed else 1)
    starts = np.cumsum([0, *(len(followers[node]) for node in nodes[:-1])]).tolist()
    heads = [places[head] for node in nodes for head in sorted(followers[node])]
    peer = IndependentCascadeModel(
        array.array("I", starts), array.array("I", heads), activation_prob=chance, rng=0
    )
    sample = np.random.default_rng(0).permutation(len(nodes))[:MOST_NODES].tolist()
    runs = PEER_RUNS_IF_SMALL if len(nodes) < SMALL else PEER_RUNS
    halves = [[peer.compute_marginal_gains([place], [], runs)[0] for _ in range(2)] for place in sample]
    return pd.DataFrame(halves, [nodes[place] for place in sample])


def tau(x, y):
    return kendalltau(x, y).statistic


def judge(kind, name, graph, arcs):
    halves = peer_spreads(arcs, graph.directed)
    truth = halves.mean(axis=1)
    ours = gi.rank(graph).loc[truth.index]
    assert abs(ours["sir"].mean() / truth.mean() - 1) < 0.1, (ours["sir"].mean(), truth.mean())
    counted = f"{tau(ours['followers'], truth):.2f}" if ours["followers"].nunique() > 1 else "all equal"
    fewest = gi.sir(graph, runs=100)[truth.index]
    detail = (
        f"followers {counted}; at 100 runs {tau(fewest, truth):.2f}; "
        f"the peer's halves with each other {tau(halves[0], halves[1]):.2f}"
    )
    yield Figure(kind, tau(ours["sir"], truth), "tau-b", at_least=0.8, detail=detail, case=name)
    estimated = gi.rank(graph, "sir", stderr=True).loc[truth.index]
    uncertain = estimated["sir_stderr"] > 0
    assert (estimated["sir"][~uncertain] == truth[~uncertain]).all()
    return ((estimated["sir"] - truth).abs() <= 1.96 * estimated["sir_stderr"])[uncertain]


@benchmark
def against_node_by_node():
    covered = []
    for name, file in DIRECTED.items():
        for flow in ("along", "against"):
            graph = gi.read(network_file(file), directed=True, flow=flow, unweighted=True)
            arcs = pairs_in(file) if flow == "along" else {(v, u) for u, v in pairs_in(file)}
            covered.append((yield from judge(f"Flow {flow}", name, graph, arcs)))
    for name, file in UNDIRECTED.items():
        arcs = pairs_in(file) | {(v, u) for u, v in pairs_in(file)}
        graph = gi.read(network_file(file), directed=False)
        covered.append((yield from judge("Undirected", name, graph, arcs)))
    every = np.concatenate(covered)
    yield Figure(
        "`sir` at 1,000 runs: scores within 1.96 standard errors of the peer's",
        100 * every.mean(),
        "%",
        at_least=93,
        detail=f"of {len(every):,} that are not exact; {min(each.mean() for each in covered):.0%} in the worst case",
    )
