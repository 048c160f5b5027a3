"""What a file lists, before the rules of the Graph apply. Every format is read into this."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphinf.graph.build import BadEdgeError
from graphinf.graph.core import Graph
from graphinf.graph.rules import Flow, Repeats
from graphinf.runtime import InputError, plural


@dataclass
class EdgeList:
    sources: Any
    targets: Any
    weights: Any = None
    nodes: pd.DataFrame | None = None
    """Declared nodes by id, with their attributes."""
    directed: bool | NDArray[np.bool_] | None = None
    """As declared, for the file or edge by edge."""
    remarks: list[str] = field(default_factory=list)
    place: Callable[[int], str] = lambda row: f"Edge {row + 1:,}"

    def graph(self, directed: bool | None, flow: Flow | None, repeats: Repeats | None = None) -> Graph:
        """Build the graph. A given direction overrides the declared one."""
        sources, targets, weights = self.sources, self.targets, self.weights
        one_way = np.asarray(True if self.directed is None else self.directed)
        if directed is None and self.directed is not None:
            directed = bool(one_way.any())
        if directed and one_way.any() and not one_way.all():
            back = np.flatnonzero(~one_way & np.asarray(sources != targets))
            sources, targets = _append_rows(sources, targets, back), _append_rows(targets, sources, back)
            weights = None if weights is None else _append_rows(weights, weights, back)
            self.remarks.append(f"made two arcs of each of {plural(len(back), 'undirected edge')}")
        nodes = () if self.nodes is None else self.nodes.index
        repeats = repeats or "collapse"
        try:
            graph = Graph.from_edges(
                sources, targets, weights, nodes=nodes, directed=directed, flow=flow, repeats=repeats
            )
        except BadEdgeError as error:
            raise InputError(f"{self.place(error.row)}: {error}") from None
        return graph if self.nodes is None or self.nodes.columns.empty else graph.with_attributes(self.nodes)


def _append_rows(column: Any, other: Any, rows: NDArray[np.intp]) -> "pd.Index[Any]":
    extended: pd.Index[Any] = pd.Index(column).append(pd.Index(other)[rows])
    return extended
