"""The Graph that every algorithm takes, and the rules that turn a list of edges into one."""

from graphinf.graph.arcs import Arcs
from graphinf.graph.core import Flow, Graph, Repeats

__all__ = ["Arcs", "Flow", "Graph", "Repeats"]
