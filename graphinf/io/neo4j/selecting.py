"""From a file's property graph to one network, by labels, types or a path, as in a database."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from graphinf.graph.caption_choice import is_private_key, may_be_caption, stated_parts
from graphinf.graph.captions import Captions
from graphinf.graph.edge_rows import EdgeRows
from graphinf.graph.guesses import Guess, Remarks
from graphinf.graph.ids import exact_index
from graphinf.graph.keys import ELEMENT_ID, check_distinct, repeated_key, with_label
from graphinf.io.neo4j.assembling import PropertyFile
from graphinf.io.options import FileOptions
from graphinf.io.tables import headings
from graphinf.io.tables.cells import text_column
from graphinf.io.tables.relations import choose_relations
from graphinf.io.tables.weights import RELATIONSHIP_PROPERTIES, remark_on_weights
from graphinf.property_graph.contents import PropertyGraph, nan_as_gap
from graphinf.property_graph.matching import describe_schema, match_path, type_factors
from graphinf.property_graph.path_pattern import PathPattern
from graphinf.property_graph.timed_paths import TimedRelationships, kinds_of_hop
from graphinf.runtime import InputError, option, plural, suggest
from graphinf.runtime.jit import Bools, Floats, Ints
from graphinf.runtime.wording import first_few
from graphinf.times.column import SAMPLE_TIMES
from graphinf.times.intervals import read_end_times
from graphinf.times.rules import is_named_like_a_time, warn_of_untimed
from graphinf.times.window import Timing, edge_moments


def select_network(file: PropertyFile, options: FileOptions) -> EdgeRows:
    graph, remarks = file.graph, list(file.remarks)
    if not len(graph.types):
        raise InputError(
            f"It lists nodes and no relationships. Name a folder with both, or give this file as {option('nodes')}."
        )
    path = options.parsed_path
    labels = options.labels or (path.end_labels if path else ())
    if path and not labels:
        raise InputError(f"Give both ends of the path a label, or name theirs with {option('label')}.")
    known = graph.label_names
    for label in (*labels, *(options.key if isinstance(options.key, Mapping) else ())):
        if label not in known:
            raise InputError(f"No node has the label {label!r}.{suggest(label, known)}")
    kept = graph.has_any_label(labels) if labels else np.ones(len(graph.ids), bool)
    rows: Ints = np.arange(0)
    if path:
        edges = match_path(graph, path, options, kept, _timed_hops(graph, path, options))
        if not options.has_visits:
            kept = np.bincount(np.r_[edges.sources, edges.targets], minlength=len(kept)) > 0
    else:
        rows = _relationships(graph, kept, options, remarks)
        edges = EdgeRows(graph.tails[rows], graph.heads[rows])
        if options.edge_time is not None and len(rows):
            times, edges.end_times, edges.timing = _times(graph, rows, options)
            timed = np.flatnonzero(~np.isnan(times))
            rows, edges = rows[timed], replace(edges, times=times).take(timed, with_all_nodes=False)
        edges.weights = None if options.unweighted else _weights(graph, rows, options, remarks)
    tails, heads = np.asarray(edges.sources), np.asarray(edges.targets)
    if not len(tails) and (labels or options.types):
        raise InputError(
            f"That leaves no edges. The file has {describe_schema(graph)}. "
            f"Choose another {option('label')} or {option('types')}, or derive edges with {option('path')}."
        )
    if not labels and len(known) > 1:
        remarks.append(f"labels {first_few(list(map(repr, known)), 12)}")
    own_labels = _first_labels(graph, labels or known)[kept]
    ids = _node_ids(graph, kept, own_labels, options, by_label=bool(labels or options.key))
    places = np.cumsum(kept) - 1
    nodes = _narrowed(graph.nodes[kept]).set_axis(ids)
    # Arcs between two kinds of node have no mirrors, and it says nothing if they all run one way.
    between = own_labels[places[tails]] != own_labels[places[heads]]
    directed = True if len(tails) and between.all() and not np.isin(tails, heads).any() else None
    keys = [options.key_for(label) or graph.keys.get(label) for label in pd.unique(own_labels)]
    captions = _captions(nodes, own_labels, keys)
    stated = stated_parts(options.caption or (), nodes.__contains__)
    like_ids = [name for name in nodes if nodes[name].notna().all() and nodes[name].tolist() == ids.tolist()]
    nodes = nodes.drop(columns=[name for name in like_ids if name not in stated])
    return replace(
        edges,
        sources=ids[places[tails]],
        targets=ids[places[heads]],
        nodes=nodes,
        directed=directed if edges.directed is None else edges.directed,
        remarks=remarks,
        place=lambda at: f"Edge {rows[at] + 1:,}",
        captions=captions,
        unused_times=_unused_times(graph, _of_types(graph, path.types) if path else rows, options),
    )


def _of_types(graph: PropertyGraph, types: Sequence[str]) -> Ints:
    return np.flatnonzero(graph.has_any_type(types)) if types else np.arange(len(graph.types))


def _time_column(graph: PropertyGraph, rows: Ints, wanted: object) -> "pd.Series[Any]":
    table = graph.relationships
    if wanted in table and (column := nan_as_gap(table[[wanted]].iloc[rows]).iloc[:, 0]).notna().any():
        return column
    table = nan_as_gap(table.iloc[rows]).dropna(axis=1, how="all")
    return table[RELATIONSHIP_PROPERTIES.find(str(wanted), list(map(str, table)))]


def _times(graph: PropertyGraph, rows: Ints, options: FileOptions) -> tuple[Floats, Floats | None, Timing]:
    """Return their times and ends. As in a database, a relationship without a time is only warned of."""

    def place(at: int) -> str:
        return f"Edge {rows[at] + 1:,}"

    column = _time_column(graph, rows, options.edge_time)
    times, timing = edge_moments(str(column.name), column, options, place)
    warn_of_untimed(int(np.isnan(times).sum()), timing.name)
    if options.edge_end is None:
        return times, None, timing
    column = _time_column(graph, rows, options.edge_end)
    return times, *read_end_times(str(column.name), column, timing, options, place)


def _timed_hops(graph: PropertyGraph, path: PathPattern, options: FileOptions) -> TimedRelationships | None:
    if options.edge_time is None:
        return None
    has_time, needs_one = np.zeros((2, len(graph.types)), np.bool_)
    rows = _of_types(graph, path.types)
    has_time[rows] = _time_column(graph, rows, options.edge_time).notna()
    for kind in kinds_of_hop(path):
        rows = _of_types(graph, kind.types)
        for labels, ends in ((kind.tails, graph.tails), (kind.heads, graph.heads)):
            rows = rows[graph.has_any_label(labels)[ends[rows]]] if labels else rows
        needs_one[rows] |= np.isin(graph.types[rows], pd.unique(graph.types[rows[has_time[rows]]]))
    rows = np.flatnonzero(needs_one)
    return TimedRelationships.of(rows, *_times(graph, rows, options), options)


def _unused_times(graph: PropertyGraph, rows: Ints, options: FileOptions) -> str | None:
    if options.edge_time is not None:
        return None
    for name, column in graph.relationships.iloc[rows[:SAMPLE_TIMES]].items():
        values = column.dropna()
        if (
            len(values)
            and name != options.weight_column
            and (is_named_like_a_time(name) or hasattr(values.iloc[0], "year"))
        ):
            return str(name)
    return None


def _narrowed(table: pd.DataFrame) -> pd.DataFrame:
    """Return the properties that these rows have, each of the narrowest type."""
    table = nan_as_gap(table).dropna(axis=1, how="all")
    for name, column in table.items():
        # pandas fails on Python's times beside the driver's, which have nanoseconds.
        with suppress(TypeError):
            table[name] = column.infer_objects()
    return table


def _relationships(graph: PropertyGraph, kept: Bools, options: FileOptions, remarks: Remarks) -> Ints:
    rows = np.flatnonzero(kept[graph.tails] & kept[graph.heads])
    types = graph.types
    if options.relation_column is not None:
        name = RELATIONSHIP_PROPERTIES.find(str(options.relation_column), list(map(str, graph.relationships)))
        types = graph.relationships[name].astype("str").fillna("").to_numpy(object)
    if options.types:
        chosen = choose_relations(text_column(types), options, remarks)
        return np.intersect1d(rows, [] if chosen is None else chosen).astype(np.intp)
    said: Remarks = []
    choose_relations(text_column(types[rows]), options, said)
    remarks += [each for each in said if not (options.type_weights and isinstance(each, Guess))]
    return rows


def _weights(graph: PropertyGraph, rows: Ints, options: FileOptions, remarks: Remarks) -> Any:
    table = _narrowed(graph.relationships.iloc[rows])
    numeric = [
        str(name)
        for name, column in table.items()
        if column.dtype.kind in "iuf" and name not in (options.edge_time, options.edge_end)
    ]
    wanted = None if options.weight_column is None else str(options.weight_column)
    names = list(map(str, table))
    candidates = [name for name in names if name in numeric or name.casefold() == "weight"]
    found = headings.weight_column(candidates) if wanted is None else None
    factors = type_factors(graph, options)[rows] if options.type_weights else None
    usual = [] if found is None else [candidates[found]]
    name = RELATIONSHIP_PROPERTIES.choose_weight(wanted, names, usual, numeric, remarks)
    if name is None:
        return factors
    values = table[name]
    remark_on_weights(wanted or name, int(values.isna().sum()), remarks)
    weights = (
        values.astype(object)
        .where(values.notna(), 1)
        .map(lambda v: v if isinstance(v, int | float) else str(v))
    )
    return weights if factors is None else pd.to_numeric(weights, errors="coerce") * factors


def _first_labels(graph: PropertyGraph, labels: Any) -> Any:
    """A node with several of the labels counts under the first."""
    codes, distinct = pd.factorize(graph.labels)
    rank = {label: at for at, label in enumerate(labels)}
    firsts = [
        min((label for label in each if label in rank), key=rank.__getitem__, default="") for each in distinct
    ]
    return np.array(firsts, object)[codes]


def _node_ids(
    graph: PropertyGraph, kept: Bools, own_labels: Any, options: FileOptions, by_label: bool
) -> "pd.Index[Any]":
    if not by_label:
        return graph.ids
    names = pd.unique(own_labels)
    several = len(options.labels or names) > 1
    ids = np.empty(len(own_labels), object)
    for label in names:
        rows = np.flatnonzero(kept)[own_labels == label]
        keys = _keys(graph, rows, label, options.key_for(label))
        ids[own_labels == label] = with_label(label, keys) if several and label else keys
    index = exact_index(ids)
    check_distinct(index)
    return index


def _keys(graph: PropertyGraph, rows: Ints, label: str, stated: str | None) -> "pd.Series[Any]":
    """Return the key's values. If one that nobody stated is unfit, the file's own ids serve."""
    name = stated or graph.keys.get(label, "id")
    keys = pd.Series(
        graph.nodes[name].iloc[rows].tolist() if name in graph.nodes else [None] * len(rows), dtype=object
    )
    advice = f"Choose another with {option('key')}."
    if missing := int(keys.isna().sum()):
        known = graph.nodes.iloc[rows].dropna(axis=1, how="all").columns
        hint = "" if name in known else suggest(name, known)
        nodes = plural(missing, f"{label} node".strip())
        fault = InputError(f"The key {name!r} is missing on {nodes}.{hint} {advice}")
    elif not set(map(type, keys)) <= {int, float, str}:
        fault = InputError(f"The key {name!r} must be text or a number. {advice}")
    elif keys.duplicated().any():
        fault = repeated_key(label, name, keys)
    else:
        return keys
    if stated and stated != ELEMENT_ID:
        raise fault
    ids = graph.ids[rows].tolist()
    return pd.Series(
        [each.removeprefix(f"{label}:") if isinstance(each, str) else each for each in ids], dtype=object
    )


def _captions(nodes: pd.DataFrame, own_labels: Any, keys: Sequence[str | None]) -> Captions | None:
    named = nodes[list(filter(may_be_caption, nodes))]
    groups = () if named.columns.empty else named.groupby(own_labels)
    parts = [Captions.guessed_from(group, str(label)) for label, group in groups]
    if not any(len(part.texts) for part in parts):
        return None
    return Captions.joined(parts, ids_are_opaque=any(map(is_private_key, keys)))
