"""Read an edge list and compute PageRank and core numbers with one library: `LIBRARY FILE OUT.npy`.

Each is a process of its own, whose time and peak memory include starting Python and importing the library.
"""

import sys

import numpy as np


def with_graphinf(path):
    import graphinf as gi

    graph = gi.read(path)
    return gi.pagerank(graph), gi.kshell(graph)


def with_networkit(path):
    import networkit

    graph = networkit.graphio.EdgeListReader(" ", 0, directed=True).read(path)
    graph.removeSelfLoops()
    sinks = networkit.centrality.SinkHandling.DistributeSinks
    pagerank = networkit.centrality.PageRank(graph, tol=1e-10, distributeSinks=sinks)
    return pagerank.run().scores(), networkit.centrality.CoreDecomposition(graph).run().scores()


def with_igraph(path):
    import igraph

    graph = igraph.Graph.Read_Edgelist(path, directed=True).simplify()
    return graph.pagerank(), graph.coreness()


if __name__ == "__main__":
    library, path, out = sys.argv[1:]
    np.save(out, np.array(globals()[f"with_{library.lower()}"](path), np.float64))
