"""Nodes and edges that a file declares one at a time, each with named attributes."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from graphinf.graph.edge_rows import EdgeRows
from graphinf.graph.guesses import Guess, Remarks
from graphinf.graph.keys import KeyedNodes
from graphinf.io.options import FileOptions
from graphinf.io.raw.limits import check_values
from graphinf.io.tables import headings
from graphinf.io.tables.attributes import is_amount, to_series
from graphinf.io.tables.cells import Column, first_true, node_ids, text_column, valid_text
from graphinf.io.tables.relations import choose_network, choose_relations, find_relation_column
from graphinf.io.tables.weights import EDGE_ATTRIBUTES, remark_on_weights
from graphinf.runtime import InputError, option
from graphinf.times.intervals import read_end_times
from graphinf.times.rules import is_named_like_a_time
from graphinf.times.window import edge_moments

_EXACT_BELOW = 1e15


class DeclaredNetwork:
    def __init__(self) -> None:
        self.name = ""
        self.directed: bool | None = None
        self.nodes: dict[str, dict[str, Any]] = {}
        self.node_defaults: dict[str, Any] = {}
        self.edge_defaults: dict[str, Any] = {}
        self.remarks: Remarks = []
        self._sources: list[str] = []
        self._targets: list[str] = []
        self._lines: list[int] = []
        self._directions: list[bool | None] = []
        self._values: defaultdict[str, dict[int, Any]] = defaultdict(dict)

    @staticmethod
    def chosen(networks: "list[DeclaredNetwork]", options: FileOptions) -> "DeclaredNetwork":
        remarks: Remarks = []
        network = networks[choose_network([each.name for each in networks], options, remarks)]
        network.remarks += remarks
        return network

    def add_node(self, node: str | None, attributes: dict[str, Any], line: int = 0) -> None:
        if not node or node in self.nodes:
            place = f"Line {line:,}" if line else f"Node {len(self.nodes) + 1:,}"
            fault = f"the node {node!r} is declared twice" if node else "a node has no id"
            raise InputError(f"{place}: {fault}.")
        self.nodes[node] = attributes

    def add_edge(
        self,
        source: str | None,
        target: str | None,
        attributes: Mapping[str, Any],
        directed: bool | None = None,
        line: int = 0,
    ) -> None:
        row = len(self._lines)
        self._lines.append(line)
        if not source or not target:
            raise InputError(f"{self._place(row)}: an edge lacks its source or its target.")
        self._sources.append(source)
        self._targets.append(target)
        self._directions.append(directed)
        for name, value in attributes.items():
            if value is not None:
                self._values[name][row] = value

    def _place(self, row: int) -> str:
        return f"Line {self._lines[row]:,}" if self._lines[row] else f"Edge {row + 1:,}"

    def edge_rows(self, options: FileOptions, named_by: str | None = None, complete: bool = True) -> EdgeRows:
        """`named_by` is an attribute to use for ids if it can. In a `complete` file, all ends are declared."""
        columns = [text_column(each) for each in (self._sources, self._targets, list(self.nodes))]
        names = self._names(named_by)
        keyed = None
        if complete:
            sources, targets = (self._positions(ends, columns[2]) for ends in columns[:2])
            (ids,) = node_ids(text_column(names) if names else columns[2])
            keyed = KeyedNodes(pd.Series(ids))
        else:
            sources, targets, ids = node_ids(*columns)
        nodes = self._attributes().set_axis(ids)
        nodes = nodes.drop(columns=[named_by]) if names else nodes
        rows = choose_relations(self._relations(options), options, self.remarks)
        weights = (
            None
            if options.unweighted
            else self._weights(options.weight_column, rows, (options.edge_time, options.edge_end))
        )
        if not options.unweighted and options.weight_column is None:
            self._doubt_ties()
        edge_rows = EdgeRows(
            sources, targets, weights, nodes, self._direction(), self.remarks, self._place, keyed_nodes=keyed
        ).take(rows, with_all_nodes=False)
        self._add_times(edge_rows, range(len(self._lines)) if rows is None else rows.tolist(), options)
        return edge_rows

    def _add_times(self, edge_rows: EdgeRows, rows: Sequence[int], options: FileOptions) -> None:
        names = [*self._values, *self.edge_defaults]
        if options.edge_time is None:
            unused = (name for name in names if is_named_like_a_time(name) and name != options.weight_column)
            edge_rows.unused_times = next(unused, None)
            return

        def named(wanted: str | int) -> "tuple[str, pd.Series[Any]]":
            name = EDGE_ATTRIBUTES.find(wanted, names)
            values, default = self._values.get(name, {}), self.edge_defaults.get(name)
            return name, pd.Series([values.get(row, default) for row in rows], dtype=object)

        def place(at: int) -> str:
            return self._place(rows[at])

        edge_rows.times, edge_rows.timing = edge_moments(*named(options.edge_time), options, place)
        if options.edge_end is not None:
            edge_rows.end_times, edge_rows.timing = read_end_times(
                *named(options.edge_end), edge_rows.timing, options, place
            )

    def _doubt_ties(self) -> None:
        for name, values in self._values.items():
            if name != "label" and headings.names_the_tie(name) and 0 in values.values():
                ways_out = {
                    "so": option("weight_column", name),
                    "every edge is a tie": option("unweighted", True),
                }
                self.remarks.append(
                    Guess(f"Every edge was read as a tie, but {name!r} may say which are", ways_out)
                )

    def _relations(self, options: FileOptions) -> Column | None:
        def column(name: str) -> Column:
            values, default = self._values.get(name, {}), self.edge_defaults.get(name, "")
            return text_column([valid_text(values.get(row, default)) for row in range(len(self._lines))])

        names = [*self._values, *self.edge_defaults]
        if (wanted := options.relation_column) is not None:
            if wanted not in names:
                raise EDGE_ATTRIBUTES.unknown(wanted, names)
            return column(str(wanted))
        columns = {name: column(name) for name in headings.relation_names(names)}
        return columns.get(find_relation_column(columns, options) or "")

    def _attributes(self) -> pd.DataFrame:
        names = {name: None for values in (self.node_defaults, *self.nodes.values()) for name in values}
        check_values(len(names) * len(self.nodes))
        columns = {}
        for name in names:
            default = self.node_defaults.get(name)
            columns[name] = to_series([values.get(name, default) for values in self.nodes.values()])
        return pd.DataFrame(columns, index=pd.RangeIndex(len(self.nodes)))

    def _positions(self, ends: Column, declared: Column) -> Any:
        found = pc.index_in(ends, declared)
        if (row := first_true(found.is_null())) is not None:
            node = ends[row].as_py()
            raise InputError(f"{self._place(row)}: an edge names the node {node!r}, which is not declared.")
        return np.asarray(found)

    def _names(self, attribute: str | None) -> list[str]:
        if attribute is None:
            return []
        names = [_as_name(values.get(attribute)) for values in self.nodes.values()]
        if all(names) and len(set(names)) == len(names):
            return names
        if any(names):
            self.remarks.append(f"nodes go by id, as not each has a {attribute} of its own")
        return []

    def _direction(self) -> Any:
        stated = set(self._directions)
        if stated <= {None}:
            return self.directed
        if len(stated) == 1:
            return stated.pop()
        return np.array([self.directed is not False if each is None else each for each in self._directions])

    def _weights(self, wanted: str | int | None, rows: Any, times: tuple[object, ...]) -> Any:
        names = [*self._values, *self.edge_defaults]
        usual = (name for word in ("weight", "value") for name in names if name.casefold() == word)
        amounts = (
            name
            for name, values in self._values.items()
            if is_amount(next(iter(values.values())))
            and not headings.relation_names([name])
            and name not in times
        )
        name = EDGE_ATTRIBUTES.choose_weight(wanted, names, usual, amounts, self.remarks)
        if name is None:
            return None
        values = self._values.get(name, {})
        kept = len(self._lines) if rows is None else len(rows)
        lacking = kept - (len(values) if rows is None else int(np.isin(rows, list(values)).sum()))
        if kept and lacking == kept and wanted is None and name not in self.edge_defaults:
            return None
        remark_on_weights(name, 0 if name in self.edge_defaults else lacking, self.remarks)
        default = self.edge_defaults.get(name, 1)
        weights = [values.get(row, default) for row in range(len(self._lines))]
        if set(map(type, weights)) <= {float}:
            return np.array(weights)
        return pd.Series(
            [each if is_amount(each) or (wanted and type(each) is bool) else str(each) for each in weights],
            dtype=object,
        )


def _as_name(value: object) -> str:
    """igraph writes every number as a float of 15 digits. A longer one keeps its exponent, and is doubted."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value)) if abs(value) < _EXACT_BELOW else np.format_float_scientific(value, trim="0")
    return "" if value is None else str(value)
