"""A path pattern matched in memory, for as much of Cypher as needs no server: labels, types and property maps."""

import ast
import re
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from graphinf.graph.attributes import to_floats
from graphinf.graph.edge_rows import EdgeRows
from graphinf.neo4j_names import unquote
from graphinf.property_graph.contents import NAN, PropertyGraph
from graphinf.property_graph.hop_weight import Carriers, HopWeight
from graphinf.property_graph.hubs import describe_hub
from graphinf.property_graph.multiplying import can_multiply
from graphinf.property_graph.path_pattern import Element, PathPattern
from graphinf.property_graph.pattern import Pattern
from graphinf.property_graph.query_text import tokens_of
from graphinf.property_graph.timed_paths import TimedRelationships, multiply_timed
from graphinf.property_graph.trails import Steps
from graphinf.property_graph.visit_paths import check_visit_path, meet_on_path
from graphinf.runtime import InputError, suggest
from graphinf.runtime.jit import Bools, Ints

_NAME = re.compile(r"`.*`|[^\W\d]\w*", re.S)


def needs_a_server(what: str) -> InputError:
    return InputError(f"{what} needs Neo4j. Load the file, and then say the same without it.")


def match_path(
    graph: PropertyGraph,
    path: PathPattern,
    source: Pattern,
    is_end: Bools,
    timed: TimedRelationships | None = None,
) -> EdgeRows:
    """Return a row for each pair that the path ties, or for each meeting. Its ends are places among the nodes."""
    if source.has_visits:
        check_visit_path(path, source)
    if not can_multiply(path):
        raise needs_a_server("A path whose hops vary in length or depend on each other")
    fits = [
        _fitting(node, "label", graph.label_names, graph.has_any_label, graph.nodes) for node in path.nodes
    ]
    factors = type_factors(graph, source)
    hops, reached = [], fits[0]
    for place, hop in enumerate(path.hops):
        fitting = _fitting(
            hop.relationship, "type", graph.type_names, graph.has_any_type, graph.relationships
        )
        steps = _steps(graph, np.flatnonzero(fitting), hop.direction, factors)
        hops.append(steps.where(reached[steps.tails] & fits[place + 1][steps.heads]))
        if not len(hops[-1].tails):
            node = path.nodes[place + 1]
            raise InputError(
                f"Hop {place + 1} of the path, {hop.text}({node.variable}{node.rest}), matches nothing. "
                f"The file has {describe_schema(graph)}."
            )
        reached = np.bincount(hops[-1].heads, minlength=len(reached)) > 0
    hops = hops if timed is None else list(map(timed.within, hops))
    if (weight := source.hop_weight) is not None:
        hops = _weighed(graph, hops, weight)

    def degrees_of(nodes: Ints) -> "pd.Series[int]":
        counted = graph.has_any_type(path.types) if path.types else np.ones(len(graph.tails), bool)
        ends = np.r_[graph.tails[counted], graph.heads[counted & (graph.tails != graph.heads)]]
        return pd.Series(np.bincount(ends, minlength=len(graph.ids))[nodes], nodes)

    def name(node: int) -> str:
        properties = {str(key): value for key, value in graph.nodes.iloc[node].dropna().items()}
        return describe_hub(graph.labels[node], properties, graph.ids[node])

    if timed is not None and source.has_visits:
        return meet_on_path(path, source, hops, is_end, degrees_of, name, timed)
    pairs, timeline = multiply_timed(path, source, hops, is_end, degrees_of, name, timed)
    if pairs is None:
        raise needs_a_server("A path in which one relationship could serve so many hops")
    if timed is not None and not pairs.nnz:
        raise timed.no_path()
    return EdgeRows(
        pairs.row, pairs.col, pairs.data, from_path=True, timeline=timeline, places=(pairs.row, pairs.col)
    )


def _weighed(graph: PropertyGraph, hops: list[Steps], weight: HopWeight) -> list[Steps]:
    table = graph.relationships
    cells = table[weight.name] if weight.name in table else pd.Series(np.nan, table.index)
    counts = cells.notna().to_numpy() & (graph.has_any_type(weight.types) if weight.types else True)
    weighed, carriers = list(hops), []
    for place in filter(weight.covers, range(len(hops))):
        hop = hops[place]
        has = counts[hop.relationships]
        given = cells.iloc[hop.relationships[has]]
        # A file may hold numbers as text. Neither true nor a date is one.
        values, bad = to_floats(given if given.dtype.kind in "iuf" else given.map(_number_or_text))
        if bad.any():
            raise weight.refusal(_number_or_text(given[bad].tolist()[0]))
        weighed[place] = hop._replace(weights=hop.weights.copy())
        weighed[place].weights[has] *= values
        carriers.append(Carriers(weight.path.hops[place].relationship.names, len(has), len(given)))
    weight.account_for(
        carriers,
        lambda: map(
            str, table.iloc[np.concatenate([hop.relationships for hop in hops])].dropna(axis=1, how="all")
        ),
    )
    return weighed


def _number_or_text(cell: Any) -> float | str:
    return cell if type(cell) in (int, float) else "nan" if cell is NAN else str(cell)


def type_factors(graph: PropertyGraph, source: Pattern) -> Any:
    factors = np.ones(len(graph.types))
    for name, factor in (source.type_weights or {}).items():
        if name not in graph.type_names:
            raise InputError(f"No relationship has the type {name!r}.{suggest(name, graph.type_names)}")
        factors[graph.types == name] = factor
    return factors


def describe_schema(graph: PropertyGraph, most: int = 12) -> str:
    first = graph.labels.map(lambda labels: f":{labels[0]}" if labels else "").to_numpy()
    ties = pd.DataFrame({"tail": first[graph.tails], "type": graph.types, "head": first[graph.heads]})
    common = ties.value_counts().index[:most]
    return (
        ", ".join(f"({tail})-[{kind and ':' + kind}]->({head})" for tail, kind, head in common)
        or "no relationships"
    )


def _steps(graph: PropertyGraph, chosen: Ints, direction: int | None, factors: Any) -> Steps:
    forward = Steps(graph.tails[chosen], chosen, graph.heads[chosen], factors[chosen])
    backward = forward.turned()
    if direction:
        return forward if direction == 1 else backward
    both: Any = map(np.concatenate, zip(forward, backward.where(forward.tails != forward.heads), strict=True))
    return Steps(*both)


def _fitting(
    element: Element,
    noun: str,
    known: list[str],
    has_any: Callable[[list[str]], Bools],
    properties: pd.DataFrame,
) -> Bools:
    words = [token[0] for token in tokens_of(element.rest)]
    brace = words.index("{") if "{" in words else len(words)
    signs, names = words[0:brace:2], words[1:brace:2]
    either = "|" in signs
    plain = signs[:1] in ([], [":"]) and set(signs[1:]) <= ({"|"} if either else {":", "&"})
    wanted = _property_map(words[brace:])
    if not plain or len(signs) != len(names) or not all(map(_NAME.fullmatch, names)) or wanted is None:
        raise needs_a_server(f"The path's {element.rest!r}")
    names = list(map(unquote, names))
    for name in names:
        if name not in known:
            raise InputError(
                f"The path names the {noun} {name!r}, which the file lacks.{suggest(name, known)}"
            )
    fitting = np.ones(len(properties), bool)
    for group in [names] if either else [[name] for name in names]:
        fitting &= has_any(group)
    for name, value in wanted.items():
        cells = properties[name].tolist() if name in properties else [None] * len(properties)
        # In Cypher, true is not 1.
        fitting &= [
            type(cell) is not type(pd.NA) and (type(cell) is bool) == (type(value) is bool) and cell == value
            for cell in cells
        ]
    return fitting


def _property_map(words: list[str]) -> dict[str, Any] | None:
    """Read `{born: 1964, name: 'Ann'}`, or return None if it holds more than plain values."""
    if not words:
        return {}
    python = [
        repr(unquote(word)) if after == ":" else word.title() if word.lower() in ("true", "false") else word
        for word, after in zip(words, [*words[1:], ""], strict=True)
    ]
    with (
        suppress(ValueError, SyntaxError, TypeError, RecursionError),
        warnings.catch_warnings(action="ignore"),
    ):
        found = ast.literal_eval("".join(python))
        if isinstance(found, dict) and all(isinstance(value, str | int | float) for value in found.values()):
            return found
    return None
