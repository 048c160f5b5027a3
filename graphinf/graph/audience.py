"""Which nodes count, and how much."""

from typing import Any

import numpy as np
import pandas as pd

from graphinf.graph.attributes import attribute_named
from graphinf.graph.core import Graph
from graphinf.graph.group_options import Audience, conditions_of
from graphinf.graph.labels import encode_labels, holds_several
from graphinf.graph.table_types import PerNode
from graphinf.runtime import InputError, plural, suggest
from graphinf.runtime.jit import Bools, Floats
from graphinf.runtime.wording import in_series


def audience_of(graph: Graph, audience: Audience | None) -> Bools | None:
    """Flag the nodes that count, and say how many they are. Without an audience, all do."""
    if not (conditions := conditions_of(audience)):
        return None
    counts, lacking = np.ones(graph.node_count, np.bool_), []
    for name, wanted in conditions.items():
        values = attribute_named(graph.attributes, name, "audience")
        counts &= _has_one_of(values, name, wanted)
        if missing := int(values.isna().sum()):
            lacking.append(f" {plural(missing, 'node has', 'nodes have')} no {name}.")
    asked = in_series([f"{name}={in_series(wanted, 'or')}" for name, wanted in conditions.items()])
    if not counts.any():
        raise InputError(f"The audience is empty: no node has {asked}.")
    size = f"{int(counts.sum()):,} of {plural(graph.node_count, 'node')}"
    graph.note_once(f"Counting only the {size} with {asked}.{''.join(lacking)}")
    return counts


def _has_one_of(values: "pd.Series[Any]", name: str, wanted: list[str]) -> Bools:
    """A list has each of its items."""
    items = values.reset_index(drop=True)
    if items.dtype == object and any(map(holds_several, items)):
        items = items.explode()
    codes, labels = encode_labels(items)
    places = {str(label): place for place, label in enumerate(labels.tolist())}
    found = np.zeros(len(values), np.bool_)
    for value in wanted:
        forms = [value, value.strip(), value.strip().removesuffix(".0")]
        forms += [each for each in ("true", "false") if each == value.strip().lower()]
        if (place := next((places[each] for each in forms if each in places), None)) is None:
            several = all(each.strip() in places for each in value.split(","))
            hint = f" Give {name}= with each value." if several else suggest(value, places)
            raise InputError(f"audience: no node has {value!r} as its {name}.{hint}")
        found[items.index[codes == place]] = True
    return found


def values_of(
    graph: Graph, value: "str | pd.Series[Any] | PerNode | None", audience: Audience | None
) -> Floats:
    """Return how much each node counts. Only those in the audience need a value."""
    counts = audience_of(graph, audience)
    values = np.ones(graph.node_count) if counts is None else counts.astype(np.float64)
    if value is not None:
        values[values > 0] = (graph if counts is None else graph.subgraph(counts)).numbers(value, "value")
    if not values.any():
        among = "" if counts is None else " in the audience"
        raise InputError(f"value is 0 for every node{among}, so nothing that is reached would count.")
    return values
