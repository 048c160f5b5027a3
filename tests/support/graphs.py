"""Small graphs for tests: from text, at random, and as NetworkX sees them."""

import re

import networkx as nx
from hypothesis import strategies as st

from graphinf import Graph


def graph_of(text, nodes=(), **options):
    """Build a graph from `a-b b-c` (undirected) or `a>b:2 b>c:1` (directed, weighted)."""
    edges = [re.fullmatch(r"(\w+)([->])(\w+)(?::(.+))?", each).groups() for each in text.split()]
    numbered = all(u.isdigit() and v.isdigit() for u, _, v, _ in edges)
    node = int if numbered else str
    weights = [float(w or 1) for *_, w in edges] if ":" in text else None
    options = {"directed": ">" in text, "flow": "along"} | options
    sources, targets = [node(e[0]) for e in edges], [node(e[2]) for e in edges]
    return Graph.from_edges(sources, targets, weights, nodes=list(nodes), **options)


@st.composite
def graphs(draw, max_nodes=14, directed=None, weights=(None, "whole", "fractional"), min_nodes=1):
    """Untidy random graphs: loops, repeats and isolated nodes, either direction, either flow."""
    size = draw(st.integers(min_nodes, max_nodes))
    random = draw(st.randoms(use_true_random=True))
    count = round(size * random.choice([0, 0.7, 1, 1.5, 2, 3, 5]))
    sources, targets = ([random.randrange(size) for _ in range(count)] for _ in range(2))
    choices = {None: None, "whole": [1, 1, 2, 3, 5], "fractional": [0.125, 0.25, 0.5, 1.0, 1.75]}
    pool = choices[draw(st.sampled_from(weights))]
    return Graph.from_edges(
        sources,
        targets,
        pool and [random.choice(pool) for _ in range(count)],
        nodes=range(size),
        directed=draw(st.booleans()) if directed is None else directed,
        flow=draw(st.sampled_from(["along", "against"])),
    )


def as_networkx(graph, by_flow=False):
    """The graph as stored, or with `by_flow` as influence runs; every edge has a `weight`."""
    result = nx.DiGraph() if graph.directed else nx.Graph()
    result.add_nodes_from(graph.ids)
    for edge in graph.edges().itertuples():
        result.add_edge(edge.source, edge.target, weight=getattr(edge, "weight", 1.0))
    return result.reverse() if by_flow and graph.directed and graph.flow == "against" else result
