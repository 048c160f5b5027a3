"""The view of a graph that the measures defined on plain networks take."""

from dataclasses import replace

from graphinf.graph.core import Graph


def undirected(graph: Graph) -> Graph:
    """Return the graph with direction ignored: a mutual pair is one edge."""
    return replace(graph, out_arcs=graph.ties, directed=False) if graph.directed else graph
