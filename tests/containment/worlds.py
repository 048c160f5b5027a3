"""Every set of live arcs of a tiny graph, with its probability, and what is reached in each."""

from itertools import combinations, product
from math import prod

import networkx as nx

from tests.support.graphs import as_networkx


def reached(arcs, sources, nodes=(), edges=()):
    network = nx.DiGraph(
        [(u, v) for u, v in arcs if (u, v) not in edges and u not in nodes and v not in nodes]
    )
    network.add_nodes_from(starts := set(sources) - set(nodes))
    return starts.union(*(nx.descendants(network, source) for source in starts))


def worlds(graph, model):
    """Yield (probability, live arcs), for ic:p=P, ic:p=wc or lt."""
    network = as_networkx(graph, by_flow=True).to_directed()
    if model == "lt":
        heeded = [list(network.in_edges(node)) for node in network if network.in_degree(node)]
        yield from ((1 / prod(map(len, heeded)), arcs) for arcs in product(*heeded))
        return
    chances = {
        (u, v): 1 / network.in_degree(v) if model == "ic:p=wc" else float(model[5:]) for u, v in network.edges
    }
    for size in range(len(chances) + 1):
        for arcs in combinations(chances, size):
            if chance := prod(p if arc in arcs else 1 - p for arc, p in chances.items()):
                yield chance, arcs


def mean_outbreak(graph, all_worlds, sources, nodes=(), edges=()):
    starts = [sources] if sources else [[node] for node in graph.ids]
    cut = {*edges, *(() if graph.directed else (edge[::-1] for edge in edges))}
    cut = {edge[::-1] for edge in cut} if graph.flow == "against" else cut
    return sum(
        chance * len(reached(arcs, each, nodes, cut)) for chance, arcs in all_worlds for each in starts
    ) / len(starts)
