"""Time one measure in igraph, NetworKit and rustworkx, on all cores. igraph is under the GPL, so this is a
process of its own: it reads `arcs.npz` from a folder, saves each peer's scores there, and prints their times.

Each peer gives a function to time, and one that brings its result to graphinf's definition, untimed.
"""

import json
import sys
from pathlib import Path

import igraph
import networkit
import numpy as np
import rustworkx
from scipy import sparse

from benchmarks.harness import timed


def in_igraph(size, edges, weights, directed):
    graph = igraph.Graph(size, edges, directed=directed)

    def scaled_by_reach(scores):
        return (
            np.nan_to_num(scores)
            * (np.array(graph.neighborhood_size(order=size, mode="in")) - 1)
            / (size - 1)
        )

    return {
        "pagerank": (lambda: graph.pagerank(weights=weights), np.array),
        "kshell": (graph.coreness, np.array),
        "betweenness": (graph.betweenness, np.array),
        "closeness": (lambda: graph.closeness(mode="in"), scaled_by_reach),
        "betweenness:weights=length": (lambda: graph.betweenness(weights=weights), np.array),
        "closeness:weights=length": (lambda: graph.closeness(mode="in", weights=weights), scaled_by_reach),
    }


def in_networkit(size, edges, weights, directed):
    centrality = networkit.centrality
    graph = networkit.Graph(size, weighted=weights is not None, directed=directed)
    for (tail, head), weight in zip(edges, weights or [1] * len(edges), strict=True):
        graph.addEdge(tail, head, weight)
    inward = networkit.graphtools.transpose(graph) if directed else graph

    def pagerank():
        ranking = centrality.PageRank(
            graph, tol=2e-10, distributeSinks=centrality.SinkHandling.DistributeSinks
        )
        ranking.norm = centrality.Norm.L1_NORM
        return ranking.run()

    def scores(done):
        return np.array(done.scores())

    return {
        "pagerank": (pagerank, scores),
        "kshell": (lambda: centrality.CoreDecomposition(graph).run(), scores),
        "betweenness": (
            lambda: centrality.Betweenness(graph).run(),
            lambda done: scores(done) / (2 - directed),
        ),
        "closeness": (
            lambda: centrality.Closeness(inward, True, centrality.ClosenessVariant.GENERALIZED).run(),
            scores,
        ),
    }


def in_rustworkx(size, edges, weights, directed):
    graph, arcs = rustworkx.PyDiGraph() if directed else rustworkx.PyGraph(), rustworkx.PyDiGraph()
    listed = [(*edge, weight) for edge, weight in zip(edges, weights or [1] * len(edges), strict=True)]
    for each in (graph, arcs):
        each.add_nodes_from(range(size))
        each.add_edges_from(listed)
    if not directed:
        arcs.add_edges_from([(head, tail, weight) for tail, head, weight in listed])

    def in_order(scores):
        return np.array([score for _, score in sorted(scores.items())])

    weight = float if weights else None
    peers = {
        "pagerank": lambda: rustworkx.pagerank(arcs, weight_fn=weight, tol=2e-10 / size, max_iter=1000),
        "betweenness": lambda: rustworkx.betweenness_centrality(graph, normalized=False),
        "closeness": lambda: rustworkx.closeness_centrality(graph),
    }
    # Its directed core number counts a mutual pair once, so it is another measure.
    if not directed:
        peers["kshell"] = lambda: rustworkx.core_number(graph)
    return {name: (run, in_order) for name, run in peers.items()}


def main(folder, measure, directed, weighted, repeat):
    matrix = sparse.load_npz(folder / "arcs.npz")
    listed = (matrix if directed else sparse.triu(matrix)).tocoo()
    edges, weights = np.c_[listed.row, listed.col].tolist(), listed.data.tolist() if weighted else None
    times = {}
    for name, build in {"igraph": in_igraph, "NetworKit": in_networkit, "rustworkx": in_rustworkx}.items():
        if peer := build(matrix.shape[0], edges, weights, directed).get(measure):
            run, converted = peer
            times[name], result = timed(run, repeat)
            np.save(folder / f"{name}.npy", converted(result))
    print(json.dumps(times))


if __name__ == "__main__":
    main(Path(sys.argv[1]), **json.loads(sys.argv[2]))
