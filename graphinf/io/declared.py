"""Nodes and edges that a file declares one at a time, each with named attributes."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from graphinf.io.edge_list import EdgeList
from graphinf.io.options import FileOptions
from graphinf.io.raw.limits import NODE_VALUES
from graphinf.io.tables.cells import node_ids, text_column
from graphinf.runtime import InputError, option, plural, suggest


class DeclaredNetwork:
    def __init__(self) -> None:
        self.directed: bool | None = None
        self.nodes: dict[str, dict[str, Any]] = {}
        self.node_defaults: dict[str, Any] = {}
        self.edge_defaults: dict[str, Any] = {}
        self.remarks: list[str] = []
        self._sources: list[str] = []
        self._targets: list[str] = []
        self._lines: list[int] = []
        self._directions: dict[int, bool] = {}
        self._values: dict[str, dict[int, Any]] = {}

    def add_node(self, node: str | None, attributes: dict[str, Any], line: int = 0) -> None:
        place = f"Line {line:,}" if line else f"Node {len(self.nodes) + 1:,}"
        if not node:
            raise InputError(f"{place}: a node has no id.")
        if node in self.nodes:
            raise InputError(f"{place}: the node {node!r} is declared twice.")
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
        if directed is not None:
            self._directions[row] = directed
        for name, value in attributes.items():
            if value is not None:
                self._values.setdefault(str(name), {})[row] = value

    def _place(self, row: int) -> str:
        return f"Line {self._lines[row]:,}" if self._lines[row] else f"Edge {row + 1:,}"

    def edge_list(self, options: FileOptions, named_by: str | None = None, complete: bool = True) -> EdgeList:
        """`named_by` is an attribute to use for ids if it can. In a `complete` file, all ends are declared."""
        if complete:
            self._check_ends()
        names = self._names(named_by)
        columns = [self._sources, self._targets, list(self.nodes)]
        if names:
            columns = [[names[node] for node in column] for column in columns]
        sources, targets, ids = node_ids(*map(text_column, columns))
        nodes = self._attributes().set_axis(ids)
        weights = None if options.unweighted else self._weights(options.weight_column)
        nodes = nodes.drop(columns=[named_by]) if names else nodes
        return EdgeList(sources, targets, weights, nodes, self._direction(), self.remarks, self._place)

    def _attributes(self) -> pd.DataFrame:
        names = {name: None for values in (self.node_defaults, *self.nodes.values()) for name in values}
        cells = len(names) * len(self.nodes)
        NODE_VALUES.check(cells, f"Its nodes times their attributes come to {cells:,}")
        columns = {}
        for name in names:
            default = self.node_defaults.get(name)
            columns[name] = _to_series([values.get(name, default) for values in self.nodes.values()])
        return pd.DataFrame(columns, index=pd.RangeIndex(len(self.nodes)))

    def _check_ends(self) -> None:
        for column in (self._sources, self._targets):
            for row, node in enumerate(column):
                if node not in self.nodes:
                    raise InputError(
                        f"{self._place(row)}: an edge names the node {node!r}, which is not declared."
                    )

    def _names(self, attribute: str | None) -> dict[str, str]:
        if attribute is None:
            return {}
        names = {node: str(values.get(attribute, "")) for node, values in self.nodes.items()}
        if all(names.values()) and len(set(names.values())) == len(names):
            return names
        if any(names.values()):
            self.remarks.append(f"nodes go by id, as not each has a {attribute} of its own")
        return {}

    def _direction(self) -> Any:
        if not self._directions:
            return self.directed
        directed = np.full(len(self._lines), self.directed is not False)
        directed[list(self._directions)] = list(self._directions.values())
        return directed

    def _weights(self, wanted: str | int | None) -> Any:
        names = [*self._values, *self.edge_defaults]
        choices = ["weight", "value"] if wanted is None else [str(wanted)]
        matches = (name for choice in choices for name in names if name.casefold() == choice.casefold())
        name = str(wanted) if wanted in names else next(matches, None)
        if name is None:
            if wanted is not None:
                raise InputError(f"No edge has the attribute {wanted!r}.{suggest(wanted, names)}")
            first_values = {each: next(iter(values.values())) for each, values in self._values.items()}
            if numeric := [each for each, value in first_values.items() if _is_number(value)]:
                advice = f"{option('weight_column')} takes it for weights"
                self.remarks.append(f"ignored the edges' {numeric[0]!r} ({advice})")
            return None
        values = self._values.get(name, {})
        if name.casefold() != "weight":
            self.remarks.append(f"weights from {name!r}")
        if (lacking := len(self._lines) - len(values)) and name not in self.edge_defaults:
            self.remarks.append(f"gave weight 1 to {plural(lacking, 'edge')} without one")
        default = self.edge_defaults.get(name, 1)
        weights = [values.get(row, default) for row in range(len(self._lines))]
        return pd.Series([each if _is_number(each) else str(each) for each in weights], dtype=object)


def _to_series(values: list[Any]) -> "pd.Series[Any]":
    """Give an attribute one type: integers and truths stay so despite gaps, and a mixture becomes text."""
    given = [value for value in values if value is not None]
    gaps, kinds = len(given) < len(values), set(map(type, given))
    if kinds == {bool}:
        return pd.Series(values, dtype="boolean" if gaps else bool)
    if all(map(_is_number, given)):
        return pd.Series(values, dtype=float if float in kinds else "Int64" if gaps else np.int64)
    texts = [each if each is None or isinstance(each, str) else json.dumps(each) for each in values]
    return pd.Series([each and each.encode(errors="replace").decode() for each in texts], dtype="str")


def _is_number(value: object) -> bool:
    return isinstance(value, float) or (type(value) is int and abs(value) < 1 << 63)
