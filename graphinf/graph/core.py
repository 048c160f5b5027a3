"""The Graph: immutable arrays, the id index, direction, flow and node attributes."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from graphinf.graph.arcs import Arcs
from graphinf.graph.attributes import ByNode, align, attribute_named, node_numbers, reindex
from graphinf.graph.blockwise import as_positions
from graphinf.graph.build import build_arcs, check_choice
from graphinf.graph.caption_choice import CaptionChoice, stated_parts
from graphinf.graph.captions import Captions
from graphinf.graph.contacts import Contacts
from graphinf.graph.converting import (
    FLOW_KEY,
    ORIGIN_KEY,
    as_networkx,
    convert_columns,
    convert_networkx,
    convert_pandas,
    convert_scipy,
    recall_origin,
)
from graphinf.graph.edge_rows import EdgeRows
from graphinf.graph.editing import Edit, apply_edit
from graphinf.graph.given_tables import as_node_table, type_name
from graphinf.graph.guesses import Remarks, tell
from graphinf.graph.ids import exact_index, locate
from graphinf.graph.lookup import find_positions
from graphinf.graph.merging import PackedRows, Simplification, merge_edges
from graphinf.graph.numbering import index_nodes
from graphinf.graph.rules import Flow, GraphRules, Repeats
from graphinf.graph.subsets import ids_kept
from graphinf.graph.table_types import ArrowTable, PerNode
from graphinf.graph.timeline import Timeline
from graphinf.rendering.html import notebook_html
from graphinf.runtime import InputError, note, option, plural
from graphinf.runtime.declarations import meanings_of
from graphinf.runtime.docstrings import documented
from graphinf.runtime.durations import TimeUnit
from graphinf.times.rules import Bound, Length, remark_on_unused

_EDGES_SHOWN = 5

_building = documented(
    {**meanings_of(GraphRules), "directed": "By default, directed unless every arc has an equal mirror."},
    Returns="The graph. Loops and edges of weight 0 are dropped, and repeated edges merged.",
    Raises="InputError: An id is missing or has lost digits, or a weight is negative or no number.",
)


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """A simple graph: no loops, no repeated edges, positive weights.

    Public are the `from_…` and `to_…` methods, `with_attributes`, `edited`, `largest_component`, `ids`,
    `attributes`, `node_count`, `edge_count`, `directed`, `weighted` and `flow`. The other members serve graphinf's own
    algorithms, and may change.

    Nodes are numbered in ascending order of id, so no result depends on the order of a file's rows, and a
    stable sort breaks ties by id. An undirected edge is held as two arcs.
    """

    ids: "pd.Index[Any]"
    out_arcs: Arcs
    directed: bool
    weighted: bool
    stated_flow: Flow | None = None
    attributes: pd.DataFrame = field(default_factory=pd.DataFrame)
    simplification: Simplification = field(default_factory=Simplification)
    given_captions: Captions | None = None
    timeline: Timeline | None = None
    """What the arcs were merged from, if edges have times. Whatever replaces the arcs must drop it, or keep it true."""
    _noted: set[str] = field(default_factory=set, init=False)

    @classmethod
    def build(cls, rows: EdgeRows, rules: GraphRules) -> "Graph":
        """Return the whole graph of the rows. Their source may check it or add nodes, before it is `narrowed`."""
        ids, arcs, directed, weighted, simplification, timeline = build_arcs(rows, rules)
        attributes = pd.DataFrame(index=ids)
        flow = rules.flow or rows.flow
        graph = cls(ids, arcs, directed, weighted, flow, attributes, simplification, rows.captions, timeline)
        if rows.nodes is None or (rows.nodes.columns.empty and rows.nodes.index.is_unique):
            return graph
        return graph.with_attributes(rows.nodes.rename_axis("node"))

    def narrowed(self, rules: GraphRules, remarks: Remarks | None = None) -> "Graph":
        """Return the part of a whole graph that the rules keep, and remark on the rest."""
        if not rules.largest_component:
            return self
        part = self.largest_component()
        if remarks is not None:
            dropped = plural(self.node_count - part.node_count, "node")
            remarks.append(f"dropped {dropped} outside the largest component")
        return part

    @classmethod
    @_building
    def from_edges(
        cls,
        sources: Any,
        targets: Any,
        weights: Any = None,
        *,
        nodes: Any = (),
        directed: bool | None = None,
        flow: Flow | None = None,
        repeats: Repeats = "collapse",
    ) -> "Graph":
        """Build a graph from columns of ids.

        Parameters:
            sources: Where each edge starts.
            targets: Where it ends.
            weights: Its weight, if edges have any.
            nodes: Further ids, which no edge need name.

        Examples:
            >>> gi.Graph.from_edges(["a", "b"], ["b", "c"], [2, 3])
            <Graph: 3 nodes, 2 edges, directed, weighted>
        """
        return cls.build(convert_columns(sources, targets, weights, nodes), _rules(directed, flow, repeats))

    @classmethod
    @_building
    def from_pandas(
        cls,
        edges: pd.DataFrame | ArrowTable,
        source: Hashable = "source",
        target: Hashable = "target",
        weight: Hashable | None = "weight",
        *,
        nodes: pd.DataFrame | PerNode | None = None,
        directed: bool | None = None,
        flow: Flow | None = None,
        repeats: Repeats = "collapse",
        edge_time: str | int | None = None,
        edge_end: str | int | None = None,
        since: Bound | None = None,
        until: Bound | None = None,
        half_life: Length | None = None,
        time_unit: TimeUnit | None = None,
        edge_time_format: str | None = None,
    ) -> "Graph":
        """Build a graph from a table with a row for each edge.

        Parameters:
            edges: The table, of pandas, Polars or Arrow.
            source: The column where edges start.
            target: The column where they end.
            weight: The column of weights. The default is used only if it is there.
            nodes: A table of node attributes and isolated nodes, indexed by id or with a column `id`.
            edge_time: The column with each edge's time.
            edge_end: The column with its end, if edges last.

        Examples:
            >>> import pandas as pd
            >>> gi.Graph.from_pandas(pd.DataFrame({"boss": [1, 1], "hand": [2, 3]}), "boss", "hand")
            <Graph: 3 nodes, 2 edges, directed, unweighted>
        """
        rules = replace(
            _rules(directed, flow, repeats),
            edge_time=edge_time,
            edge_end=edge_end,
            since=since,
            until=until,
            half_life=half_life,
            time_unit=time_unit,
            edge_time_format=edge_time_format,
        )
        rows = convert_pandas(edges, source, target, weight, nodes, rules)
        recall_origin(rows, edges, rules, has_nodes=nodes is not None)
        graph = _noted(cls.build(rows, rules), rows.remarks)
        if rows.unused_times is not None:
            note(f"The column {remark_on_unused(rows.unused_times)}.")
        return graph

    @classmethod
    @_building
    def from_networkx(
        cls,
        network: Any,
        weight: Hashable | None = "weight",
        *,
        flow: Flow | None = None,
        repeats: Repeats = "collapse",
    ) -> "Graph":
        """Build a graph from any NetworkX graph, with its direction, isolated nodes and node attributes.

        Parameters:
            network: The NetworkX graph.
            weight: The edge attribute of weights, or None to ignore them.

        Examples:
            >>> import networkx as nx
            >>> gi.Graph.from_networkx(nx.karate_club_graph())
            <Graph: 34 nodes, 78 edges, undirected, weighted>
        """
        rows = convert_networkx(network, weight)
        rules = _rules(network.is_directed(), flow or network.graph.get(FLOW_KEY), repeats)
        return _noted(cls.build(rows, rules))

    @classmethod
    @_building
    def from_scipy(
        cls, matrix: Any, ids: Any = None, *, directed: bool | None = None, flow: Flow | None = None
    ) -> "Graph":
        """Build a graph from an adjacency matrix. A symmetric matrix is undirected, and one of ones unweighted.

        Parameters:
            matrix: Sparse or dense. Its entry (u, v) is the weight of u→v.
            ids: The rows' names; by default, numbers from 0.

        Examples:
            >>> gi.Graph.from_scipy([[0, 1], [1, 0]], ["a", "b"])
            <Graph: 2 nodes, 1 edge, undirected (every arc has an equal mirror), unweighted>
        """
        return _noted(cls.build(convert_scipy(matrix, ids), GraphRules(directed=directed, flow=flow)))

    def to_pandas(self) -> pd.DataFrame:
        """List the edges. Isolated nodes and node attributes are in `attributes`.

        Returns:
            A DataFrame with `source`, `target` and, if the graph has weights, `weight`. Its `attrs` tell
            `from_pandas` if the graph is undirected.

        Examples:
            >>> graph = gi.Graph.from_edges(["a", "b", "x"], ["b", "c", "y"])
            >>> graph.to_pandas().to_numpy().tolist()
            [['a', 'b'], ['b', 'c'], ['x', 'y']]
        """
        tails, heads, weights = self.out_arcs.edge_list(self.directed)
        ends = {"source": self.ids.take(tails), "target": self.ids.take(heads)}
        table = pd.DataFrame({**ends, "weight": weights} if self.weighted else ends)
        isolated = self.out_arcs.degrees() + self.out_arcs.in_degrees() == 0
        table.attrs[ORIGIN_KEY] = {
            "directed": self.directed,
            "flow": self.flow,
            "isolated": int(isolated.sum()),
        }
        return table

    edges = to_pandas

    def to_networkx(self) -> Any:
        """Convert the graph for NetworkX.

        Returns:
            A Graph or a DiGraph, with weights and node attributes.

        Examples:
            >>> graph = gi.Graph.from_edges(["a", "b", "x"], ["b", "c", "y"])
            >>> list(graph.to_networkx().edges)
            [('a', 'b'), ('b', 'c'), ('x', 'y')]
        """
        return as_networkx(
            self.to_pandas(), self.attributes.reindex(self.ids), self.directed, self.stated_flow
        )

    def to_scipy(self) -> Any:
        """Convert the graph to its adjacency matrix.

        Returns:
            A CSR array of your own, whose rows are in the order of `ids`.

        Examples:
            >>> graph = gi.Graph.from_edges(["a", "b", "x"], ["b", "c", "y"])
            >>> graph.to_scipy().toarray()[0].tolist()
            [0.0, 1.0, 0.0, 0.0, 0.0]
        """
        return self.adjacency().copy()

    @property
    def node_count(self) -> int:
        return len(self.ids)

    @property
    def edge_count(self) -> int:
        """Arcs if directed, else edges."""
        return len(self.out_arcs.indices) // (1 if self.directed else 2)

    @property
    def flow(self) -> Flow:
        """`along`: u→v means that u influences v. `against`: u follows v, so v influences u."""
        return self.stated_flow or "along"

    @cached_property
    def captions(self) -> Captions:
        captions = self.given_captions or Captions.guessed_from(self.attributes)
        return captions.with_each(lambda texts: texts[texts.index.isin(self.ids)])

    @cached_property
    def in_arcs(self) -> Arcs:
        """Each node's predecessors, as stored."""
        return self.out_arcs.transposed() if self.directed else self.out_arcs

    @cached_property
    def ties(self) -> Arcs:
        """Each node's neighbours, direction ignored. A mutual pair's weights add up, if the graph has any."""
        if not self.directed:
            return self.out_arcs
        matrix = Arcs.matrix if self.weighted else Arcs.pattern
        return Arcs.from_matrix(matrix(self.out_arcs) + matrix(self.in_arcs))

    @property
    def summed_ties(self) -> Arcs:
        """Like `ties`, but a mutual pair weighs 2 where all arcs weigh 1."""
        return self.ties if self.weighted or not self.directed else replace(self, weighted=True).ties

    @cached_property
    def mirrored_arc_count(self) -> int:
        """How many arcs have one that runs back."""
        if not self.directed:
            return len(self.out_arcs.indices)
        return int(self.out_arcs.pattern().multiply(self.in_arcs.pattern()).nnz)

    @property
    def downstream(self) -> Arcs:
        """Whom each node influences. Only diffusion reads this and `upstream`."""
        self.note_assumed_flow()
        return self.out_arcs if self.flow == "along" else self.in_arcs

    @property
    def upstream(self) -> Arcs:
        """Who influences each node."""
        self.note_assumed_flow()
        return self.in_arcs if self.flow == "along" else self.out_arcs

    def note_assumed_flow(self) -> None:
        """Say once which way influence is taken to run, unless that was stated."""
        if self.directed and self.stated_flow is None:
            self.note_once(
                f"Assuming that u→v means u influences v. "
                f"If it means that u follows v, say {option('flow', 'against')}."
            )

    def note_once(self, message: str) -> None:
        if message not in self._noted:
            self._noted.add(message)
            note(message)

    def as_undirected(self) -> "Graph":
        """Return the graph with direction ignored: a mutual pair is one edge."""
        return replace(self, out_arcs=self.ties, directed=False, timeline=None) if self.directed else self

    def turned(self) -> "Graph":
        """Return the graph with each arc turned, and the flow too. Things spread on it as they did."""
        contacts = self.contacts.turned() if self.contacts and self.directed else self.contacts
        flow: Flow = "against" if self.flow == "along" else "along"
        return replace(self, out_arcs=self.in_arcs, stated_flow=flow, timeline=contacts)

    @property
    def contacts(self) -> Contacts | None:
        return self.timeline if isinstance(self.timeline, Contacts) else None

    @property
    def has_timed_rows(self) -> bool:
        """Whether the arcs were merged from rows with times, even if it does not hold their contacts."""
        return self.timeline is not None or self.simplification.lost_times

    def of_events(
        self, events: NDArray[Any], factors: NDArray[np.float64] | None, repeats: Repeats
    ) -> "Graph":
        """Return the graph of the same nodes that only these events of the timeline make."""
        assert self.timeline is not None
        rows = PackedRows(self.node_count, *self.timeline.rows_of(events, factors))
        arcs, _, tidied = merge_edges(rows, directed=self.directed, rule=repeats)
        tidied = replace(tidied, faded=factors is not None, lost_times=True)
        weighted = rows.weighted or repeats == "sum"
        return replace(self, out_arcs=arcs, weighted=weighted, simplification=tidied, timeline=None)

    def adjacency(self, weighted: bool = True) -> Any:
        """Return the read-only SciPy CSR array whose entry (u, v) is the arc u→v as stored."""
        return self.out_arcs.matrix(weighted)

    def series(self, values: Any, name: str | None = None) -> "pd.Series[Any]":
        """Label one value per node with the node ids."""
        return pd.Series(values, index=self.ids, name=name)

    def name_of(self, position: int) -> str:
        """Return what people call the node at this position."""
        return self.captions.names_of([self.ids[position]])[0]

    def locate(self, nodes: Iterable[Hashable]) -> NDArray[np.intp]:
        """Return each id's position, or -1. The text "7" finds the node 7, and 7 the node "7"."""
        return locate(self.ids, nodes)

    def positions(self, nodes: Iterable[Hashable], role: str = "node") -> NDArray[np.int32]:
        """Return the distinct ids' positions in the order given, or name the first that is not in the graph.

        One id may stand for a list of one, and a caption for an id.
        """
        return find_positions(self.ids, lambda: self.captions, nodes, role)

    def numbers(
        self, values: "str | pd.Series[Any] | PerNode", role: str, missing: float | None = None
    ) -> NDArray[np.float64]:
        """Return a node attribute, or a Series by id, as one finite number from 0 up for each node."""
        return node_numbers(self.ids, self.attributes, values, role, missing)

    def with_attributes(self, table: "pd.DataFrame | pd.Series[Any] | PerNode") -> "Graph":
        """Add node attributes.

        Parameters:
            table: A column for each attribute, by node id. It replaces one of the same name. A table of Polars
                or Arrow has the ids in a column. A dict is `{name: {node: value}}` or `{node: {name: value}}`.

        Returns:
            A new graph.

        Raises:
            InputError: The table has a node twice, or it is not plain where its ids are.

        Examples:
            >>> graph = gi.Graph.from_edges(["a", "b", "x"], ["b", "c", "y"])
            >>> graph.with_attributes(gi.rank(graph, "degree")).attributes["degree"].to_dict()
            {'a': 1, 'b': 2, 'c': 1, 'x': 1, 'y': 1}
        """
        table = as_node_table(table, self.ids, "The node table")
        kept = self.attributes.drop(columns=table.columns, errors="ignore").reindex(self.ids)
        return replace(self, attributes=pd.concat([kept, self.align(table, "The node table")], axis=1))

    def with_caption(self, stated: str | Sequence[str]) -> "Graph":
        """Return this graph with one or more node attributes as what people call its nodes."""
        parts = stated_parts(stated, self.attributes.__contains__)
        table = pd.DataFrame({name: attribute_named(self.attributes, name, "caption") for name in parts})
        captions = Captions.chosen_from(table, CaptionChoice(parts), stated=True)
        opaque = self.given_captions is not None and self.given_captions.ids_are_opaque
        return self.with_captions(replace(captions, ids_are_opaque=opaque))

    def with_captions(self, captions: Captions) -> "Graph":
        return replace(self, given_captions=captions)

    def with_isolated_nodes(self, nodes: "pd.Index[Any]") -> "Graph":
        """Return this graph with further, isolated nodes. Integer ids become text unless these are integers too."""
        own, text = self.ids, nodes.astype(str)
        if own.dtype.kind == "i" and text.str.fullmatch(r"0|-?[1-9][0-9]{0,17}").all():
            nodes = text.astype(np.int64)
        elif own.dtype != object:
            own, nodes = own.astype(str), text
        ids, (moved, _) = index_nodes(own, nodes)
        ends = (
            as_positions(self.out_arcs.tails(), moved.take),
            as_positions(self.out_arcs.indices, moved.take),
        )
        values = self.out_arcs.lean_matrix().data
        arcs = Arcs.from_matrix(sparse.coo_array((values, ends), shape=(len(ids), len(ids))))
        attributes = reindex(self.attributes.set_axis(own), ids)
        timeline = self.timeline and self.timeline.renumbered(moved)
        return replace(self, ids=ids, out_arcs=arcs, attributes=attributes, timeline=timeline)

    def align(self, table: ByNode, role: str) -> ByNode:
        return align(self.ids, table, role)

    def components(self) -> NDArray[np.int32]:
        """Number each node's connected component, direction ignored, in order of their lowest ids."""
        return self.out_arcs.components()

    def subgraph(self, keep: NDArray[np.bool_] | Iterable[Hashable]) -> "Graph":
        """Return the graph on these nodes: a list of ids, or a truth value (or 0 or 1) for each node.

        A Series of truth values goes by id if its index holds the ids, and otherwise by position.
        """
        if isinstance(keep, np.ndarray) and keep.dtype == bool and keep.size == self.node_count:
            kept = np.flatnonzero(keep)
        else:
            kept = np.sort(self.positions(ids_kept(self.ids, keep))).astype(np.intp)
        arcs = Arcs.from_matrix(self.out_arcs.lean_matrix()[kept][:, kept])
        timeline = self.timeline
        if timeline is not None:
            positions = np.full(self.node_count, -1, np.int32)
            positions[kept] = np.arange(len(kept))
            timeline = timeline.renumbered(positions)
        attributes = self.attributes.iloc[kept]
        return replace(self, ids=self.ids[kept], out_arcs=arcs, attributes=attributes, timeline=timeline)

    def edited(
        self,
        *,
        remove: Iterable[Hashable] = (),
        add: Iterable[Sequence[Any]] = (),
        cut: Iterable[Sequence[Hashable]] = (),
    ) -> "Graph":
        """Ask "what if": return a copy with some nodes removed, and some edges added or cut.

        Parameters:
            remove: Nodes, by id or caption. Their edges go too.
            add: Pairs of nodes to tie, which may be new. A third item is the weight, by default 1.
            cut: Pairs of nodes to untie. In a directed graph, only the arc from the first to the second goes.

        Returns:
            A new graph. A cut edge loses its contacts. If an edge was added, no edge has times.

        Raises:
            InputError: A node to remove or an edge to cut is not there, or an edge to add is.

        Examples:
            >>> graph = gi.Graph.from_edges(["a", "b", "x"], ["b", "c", "y"])
            >>> graph.edited(remove=["y"], add=[("c", "x")], cut=[("a", "b")]).to_pandas().to_numpy().tolist()
            [['b', 'c'], ['c', 'x']]
        """
        edit = Edit.of(remove, add, cut)
        timeline = None if edit.add or (edit.cut and self.contacts is None) else self.timeline
        lost_times = self.has_timed_rows and timeline is None
        tidied = Simplification(faded=self.simplification.faded, lost_times=lost_times)
        graph = replace(self, timeline=timeline, simplification=tidied)
        if new := edit.new_nodes(self.ids, self.captions):
            graph = graph.with_isolated_nodes(exact_index(new))
        arcs, kept = apply_edit(edit, graph.out_arcs, graph.positions, graph.directed, graph.weighted)
        if edit.cut and graph.contacts is not None:
            pairs = [graph.positions(pair[:2]) for pair in edit.cut]
            pairs += [] if graph.directed else [pair[::-1] for pair in pairs]
            graph = replace(graph, timeline=graph.contacts.without_pairs(np.array(pairs)))
        return replace(graph, out_arcs=arcs).subgraph(kept)

    def largest_component(self) -> "Graph":
        """Keep only the largest connected component, direction ignored.

        Returns:
            A new graph. Of equally large components, it is the one with the lowest id.

        Examples:
            >>> graph = gi.Graph.from_edges(["a", "b", "x"], ["b", "c", "y"])
            >>> graph.largest_component().ids.tolist()
            ['a', 'b', 'c']
        """
        if not self.node_count:
            return self
        labels = self.components()
        return self.subgraph(labels == np.argmax(np.bincount(labels)))

    def describe(self) -> str:
        """Say in one line what the graph is, and what was merged or dropped to make it."""
        direction = "directed" if self.directed else "undirected"
        if self.simplification.mirrored:
            direction += " (every arc has an equal mirror)"
        elif self.directed and self.stated_flow:
            direction += f", flow {self.flow}"
        weights = "weighted" if self.weighted else "unweighted"
        size = f"{plural(self.node_count, 'node')}, {plural(self.edge_count, 'edge')}"
        weights += " with a half-life" if self.simplification.faded else ""
        events = [] if self.timeline is None else [self.timeline.describe()]
        return "; ".join([f"{size}, {direction}, {weights}", *events, *self.simplification.phrases()])

    def __repr__(self) -> str:
        return f"<Graph: {self.describe()}>"

    def _repr_html_(self) -> str:
        heads = self.out_arcs.indices[:_EDGES_SHOWN]
        tails = np.searchsorted(self.out_arcs.indptr, np.arange(len(heads)), "right") - 1
        ends = {"source": self.ids[tails], "target": self.ids[heads]}
        table = pd.DataFrame({end: self.captions.names_of(nodes) for end, nodes in ends.items()})
        if self.weighted:
            table["weight"] = self.out_arcs.weights[:_EDGES_SHOWN]
        summary = f"A graph of {self.describe()}."
        if len(self.attributes.columns):
            summary += f" Its nodes have {', '.join(map(str, self.attributes))}."
        return notebook_html(summary, "Its first edges:", table) if len(table) else notebook_html(summary)


def require_graph(given: object, function: str) -> Graph:
    if isinstance(given, Graph):
        return given
    shown = type_name(given)
    way = {
        "networkx": "Graph.from_networkx(…)",
        "pandas": "Graph.from_pandas(…)",
        "scipy": "Graph.from_scipy(…)",
        "graphinf": "a database network's .graph()",
    }.get(shown.partition(".")[0], "graphinf.read(…)")
    raise InputError(f"{function} takes a Graph of graphinf's, not {shown}. Make one with {way}.")


def _rules(directed: bool | None, flow: Flow | None, repeats: Repeats) -> GraphRules:
    check_choice("repeats", repeats, Repeats)
    return GraphRules(directed=directed, flow=flow, repeats=repeats)


def _noted(graph: Graph, remarks: Remarks | None = None) -> Graph:
    if graph.simplification.phrases() or graph.simplification.mirrored or graph.timeline is not None:
        tell(f"Read {graph.describe()}", remarks or ())
    return graph
