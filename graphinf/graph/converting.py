"""From pandas, NetworkX and SciPy to rows of edges, and back to NetworkX. `Graph`'s methods document each."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from graphinf.graph.edge_rows import EdgeRows
from graphinf.graph.given_tables import as_node_table, as_pandas, type_name
from graphinf.graph.ids import check_unrounded, exact_index
from graphinf.graph.rules import Flow, GraphRules
from graphinf.runtime import InputError, note, option, plural, suggest, warn
from graphinf.times.intervals import read_end_times
from graphinf.times.rules import is_named_like_a_time
from graphinf.times.window import edge_moments

# The graph attribute in which NetworkX carries a stated flow.
FLOW_KEY = "graphinf_flow"
# The entry of a DataFrame's `attrs` with what its rows cannot say of the graph that they came from.
ORIGIN_KEY = "graphinf"


def convert_columns(sources: Any, targets: Any, weights: Any, nodes: Any) -> EdgeRows:
    sources, targets, weights, nodes = map(as_pandas, (sources, targets, weights, nodes))
    declared = exact_index(nodes).unique()
    return EdgeRows(sources, targets, weights, pd.DataFrame(index=declared) if len(declared) else None)


def convert_pandas(
    edges: Any,
    source: Hashable,
    target: Hashable,
    weight: Hashable | None,
    nodes: Any,
    rules: GraphRules,
) -> EdgeRows:
    edges, nodes = as_pandas(edges), as_pandas(nodes)
    _check_type(edges, pd.DataFrame, "a DataFrame of edges")
    if weight == "weight" and not _match_columns(edges, weight):
        weight = None
    sources, targets = _restore_integers(_column(edges, source)), _restore_integers(_column(edges, target))
    if _share_ids_as_text(sources, targets) or _share_ids_as_text(targets, sources):
        note("One end of the edges has integers that the other has as text, so all ids are read as text.")
        sources, targets = sources.astype("str"), targets.astype("str")
    if nodes is not None:
        known = exact_index(pd.concat([sources, targets])).unique()
        nodes = as_node_table(nodes, known, "`nodes`", key="id")
        ids = _restore_integers(pd.Series(nodes.index))
        as_text = (
            any(_share_ids_as_text(ids, ends) for ends in (sources, targets))
            and sources.dtype == targets.dtype
        )
        nodes = nodes.set_axis(pd.Index(ids.astype("str") if as_text else ids))
        if len(sources) and len(nodes) and not (nodes.index.isin(sources) | nodes.index.isin(targets)).any():
            raise InputError(
                "No id in the index of `nodes` is the end of an edge. Index it by ids of the same type."
            )
    rows = EdgeRows(sources, targets, None if weight is None else _column(edges, weight), nodes)
    if rules.edge_time is None:
        used = [each for name in (source, target, weight) for each in _match_columns(edges, name)]
        timelike = (
            name for name, kind in edges.dtypes.items() if kind.kind == "M" or is_named_like_a_time(name)
        )
        rows.unused_times = next((str(name) for name in timelike if name not in used), None)
        return rows
    rules.check_times()
    in_index = rules.edge_time in edges.index.names and not _match_columns(edges, rules.edge_time)
    times = (
        pd.Series(edges.index.get_level_values(rules.edge_time))
        if in_index
        else _column(edges, rules.edge_time)
    )
    rows.times, rows.timing = edge_moments(str(times.name), times, rules, lambda row: f"Row {row + 1:,}")
    rows.refuse_untimed("drop those rows")
    if rules.edge_end is not None:
        ends = _column(edges, rules.edge_end)
        rows.end_times, rows.timing = read_end_times(
            str(ends.name), ends, rows.timing, rules, lambda row: f"Row {row + 1:,}"
        )
    rows.remarks += rows.timing.remarks
    return rows


def recall_origin(rows: EdgeRows, table: object, rules: GraphRules, *, has_nodes: bool) -> None:
    """Keep the rows of an undirected graph undirected, and warn of what else `to_pandas` could not put in them.

    The flow is not taken over, since the ends may have been swapped to turn it.
    """
    origin = table.attrs.get(ORIGIN_KEY, {}) if isinstance(table, pd.DataFrame) else {}
    if origin.get("directed") is False and rules.directed is None:
        rows.directed = False
    if origin.get("directed") and origin.get("flow") == "against" and rules.flow is None:
        warn(
            f"These edges come from a graph whose flow is against them. To keep that, say {option('flow', 'against')}."
        )
    if (isolated := origin.get("isolated")) and not has_nodes:
        warn(
            f"These edges come from a graph that also has {plural(isolated, 'isolated node')}. "
            "To keep all its nodes, say nodes=graph.attributes."
        )


def _share_ids_as_text(integers: "pd.Series[Any]", text: "pd.Series[Any]") -> bool:
    """pandas gives each column its own type, so one id that is no number turns only its own column into text."""
    if integers.dtype.kind not in "iu" or pd.api.types.infer_dtype(text) != "string":
        return False
    return bool(integers.drop_duplicates().astype("str").isin(text).any())


def _match_columns(table: pd.DataFrame, name: Hashable) -> list[Hashable]:
    exact: list[Hashable] = [each for each in table.columns if each == name]
    return exact or [each for each in table.columns if str(each).strip().casefold() == str(name).casefold()]


def _column(table: pd.DataFrame, name: Hashable) -> "pd.Series[Any]":
    found = _match_columns(table, name)
    if len(found) != 1:
        hint = " Rename all but one." if found else suggest(name, table.columns)
        raise InputError(f"The table has {len(found) or 'no'} columns called {name!r}.{hint}")
    return table[found[0]]


def _restore_integers(ids: "pd.Series[Any]") -> "pd.Series[Any]":
    """pandas turns a column of integers into floats once it has had a gap."""
    if isinstance(ids.dtype, pd.CategoricalDtype):
        ids = pd.Series(np.asarray(ids))
    check_unrounded(ids)
    if ids.dtype.kind == "f" and not ids.hasnans and (ids % 1 == 0).all():
        return ids.astype(np.int64)
    return ids


def convert_networkx(network: Any, weight: Hashable | None) -> EdgeRows:
    import networkx as nx

    _check_type(network, nx.Graph, "a NetworkX graph")
    edges = list(network.edges(data=True))
    weights = [values.get(weight) for *_, values in edges]
    lacking = sum(each is None for each in weights)
    if edges and lacking == len(edges) and weight not in (None, "weight"):
        names = {name for *_, values in edges for name in values}
        raise InputError(f"No edge has the attribute {weight!r}.{suggest(weight, names)}")
    if 0 < lacking < len(edges):
        note(f"Gave weight 1 to {plural(lacking, 'edge')} without {weight!r}.")
    return EdgeRows(
        [edge[0] for edge in edges],
        [edge[1] for edge in edges],
        None if lacking == len(edges) else [1 if each is None else each for each in weights],
        pd.DataFrame(
            list(network.nodes.values()), index=pd.Index(list(network), name="node", tupleize_cols=False)
        ),
    )


def as_networkx(edges: pd.DataFrame, nodes: pd.DataFrame, directed: bool, flow: Flow | None) -> Any:
    import networkx as nx

    network = nx.DiGraph() if directed else nx.Graph()
    if flow:
        network.graph[FLOW_KEY] = flow
    network.add_nodes_from(nodes.index.tolist())
    for name, column in nodes.items():
        nx.set_node_attributes(network, column.dropna().to_dict(), name)
    rows = zip(*(column.tolist() for _, column in edges.items()), strict=True)
    add_edges = network.add_weighted_edges_from if "weight" in edges else network.add_edges_from
    add_edges(rows)
    return network


def convert_scipy(matrix: Any, ids: Any) -> EdgeRows:
    if ids is None and isinstance(matrix, pd.DataFrame):
        if set(matrix.index) != set(matrix.columns):
            raise InputError("The rows and the columns of an adjacency matrix must have the same labels.")
        ids, matrix = matrix.index, matrix[matrix.index]
    try:
        numbers: Any = matrix if sparse.issparse(matrix) else np.asarray(matrix, np.float64)
        entries = sparse.coo_array(numbers)
    except (TypeError, ValueError):
        raise InputError(f"Expected a matrix of numbers, not this {type(matrix).__name__}.") from None
    if entries.ndim != 2 or entries.shape[0] != entries.shape[1] or entries.dtype.kind == "c":
        raise InputError(f"An adjacency matrix is square and real, not {entries.shape} of {entries.dtype}.")
    size = entries.shape[0]
    index = pd.RangeIndex(size) if ids is None else pd.Index(list(ids), tupleize_cols=False)
    if len(index) != size or index.has_duplicates:
        raise InputError(
            f"The matrix needs {size:,} distinct ids, and has {index.nunique():,} of {len(index):,}."
        )
    # In SciPy, repeated entries add up.
    plain = (entries.data == 1).all() and entries.tocsr().nnz == entries.nnz
    weights = None if plain else entries.data
    return EdgeRows(index[entries.row], index[entries.col], weights, pd.DataFrame(index=index))


def _check_type(given: object, kind: type, what: str) -> None:
    if not isinstance(given, kind):
        raise InputError(f"Expected {what}, not a {type_name(given)}.")
