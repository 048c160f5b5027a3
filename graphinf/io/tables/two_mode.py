"""Two kinds of node, such as users and films, whose ids may each count from 1."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from graphinf.graph.edge_rows import EdgeRows
from graphinf.graph.guesses import Guess
from graphinf.io.tables import headings
from graphinf.io.tables.grid import Grid
from graphinf.runtime import option


def split_modes(
    edge_rows: EdgeRows,
    rows: Any,
    columns: Any,
    prefixes: tuple[str, str] = ("r", "c"),
    *,
    always: bool = False,
) -> EdgeRows:
    """Keep the sources, among `rows`, apart from the targets. Ids get the prefixes if any clash, or `always`."""
    rows, columns, remark = pd.Index(rows), pd.Index(columns), "two-mode"
    if len(rows) and len(columns) and (always or rows.isin(columns).any()):
        left, right = prefixes
        sources, targets = _prefixed(left, edge_rows.sources), _prefixed(right, edge_rows.targets)
        edge_rows = replace(edge_rows, sources=sources, targets=targets)
        rows, columns = _prefixed(left, rows), _prefixed(right, columns)
        remark += f", so its nodes have ids such as {rows[0]} and {columns[0]}"
    modes = np.repeat([1, 2], [len(rows), len(columns)])
    nodes = pd.DataFrame({"mode": modes}, index=rows.append(columns))
    return replace(edge_rows, nodes=nodes, directed=False, remarks=[*edge_rows.remarks, remark])


def with_modes(edge_rows: EdgeRows, grid: Grid, ends: tuple[int, int], two_mode: bool | None) -> EdgeRows:
    names = [grid.names[end] for end in ends if grid.names]
    kinds = [headings.kind_of_node(name) for name in names]
    if two_mode:
        prefixes = (f"{kinds[0]}:", f"{kinds[1]}:") if len({*filter(None, kinds)}) == 2 else ("r", "c")
        return split_modes(edge_rows, pd.unique(edge_rows.sources), pd.unique(edge_rows.targets), prefixes)
    if two_mode is None and names and (headings.name_two_kinds(*names) or _types_differ(grid, names)):
        shared = pd.Index(pd.unique(edge_rows.sources)).intersection(pd.Index(pd.unique(edge_rows.targets)))
        if len(shared):
            doubt = f"The id {str(shared[0])!r} is under both {names[0]!r} and {names[1]!r}, and was read as one node"
            ways_out = {
                "they are two kinds of node": option("two_mode", True),
                "not": option("two_mode", False),
            }
            edge_rows.remarks.append(Guess(doubt, ways_out))
    return edge_rows


def doubt_visits(edge_rows: EdgeRows) -> None:
    """For edges that last."""
    sources = pd.Index(pd.unique(edge_rows.sources))
    if len(sources) > 1 and not sources.isin(pd.unique(edge_rows.targets)).any():
        doubt = "No id is at both ends, and each row was read as an edge between its two"
        ways_out = {"rows are visits to places": option("two_mode", True), "not": option("two_mode", False)}
        edge_rows.remarks.append(Guess(doubt, ways_out))


def _types_differ(grid: Grid, names: list[str]) -> bool:
    """Whether columns such as `source_type` and `target_type` have no value in common."""
    words = list(map(headings.normalize, grid.names))
    for suffix in ("type", "label", "kind"):
        wanted = [headings.normalize(headings.kind_of_node(name)) + suffix for name in names]
        if set(wanted) <= set(words):
            return set(grid.sample(words.index(wanted[0]))).isdisjoint(grid.sample(words.index(wanted[1])))
    return False


def _prefixed(prefix: str, ids: Any) -> "pd.Index[Any]":
    text = pa.array(ids).cast(pa.large_string())
    joined = pc.binary_join_element_wise(pa.scalar(prefix, text.type), text, pa.scalar("", text.type))
    index: pd.Index[Any] = pd.Index(joined.to_pandas())
    return index
