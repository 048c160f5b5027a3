"""The guard against hubs: one node with k relationships in the middle of a path ties k² pairs."""

from bisect import bisect_right
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from graphinf.db.connection import Connection
from graphinf.db.quoting import any_of
from graphinf.db.read.nodes import by_internal_id
from graphinf.graph.captions import guess_caption
from graphinf.io.raw.limits import Limit
from graphinf.runtime import InputError, option
from graphinf.runtime.jit import Ints

PATH_EDGES = Limit("GRAPHINF_MAX_PATH_EDGES", 30_000_000)
_HUBS_NAMED = 3


def degree_of(variable: str, types: Sequence[str]) -> str:
    return f"COUNT {{ ({variable})-[{any_of(types)}]-() }}"


def read_degrees(connection: Connection, internal_ids: Ints, types: Sequence[str]) -> "pd.Series[int]":
    columns = {"nodes": "id(n)", "degrees": degree_of("n", types)}
    parts = list(connection.read_columns_by_ids(by_internal_id(()), internal_ids.astype(np.int64), **columns))
    nodes, degrees = ([value for part in parts for value in part[name]] for name in columns)
    return pd.Series(degrees, index=np.array(nodes, np.int64), dtype="int64")


def refuse_hubs(
    connection: Connection,
    size: str,
    degrees: "pd.Series[int]",
    pairs_up_to: Callable[[int], float] | None = None,
) -> InputError:
    """`degrees` is of the nodes in the middle. `pairs_up_to` estimates the edges once busier ones are left out."""
    said = f"The path gives {size}, and the limit is {PATH_EDGES.value:,}."
    if degrees.empty:
        return InputError(f"{said} Narrow the path, or raise {PATH_EDGES.variable}.")
    hubs = degrees.nlargest(_HUBS_NAMED)
    named = ", ".join(
        f"{_name(connection, node)} ({count:,})" for node, count in zip(hubs.index, hubs, strict=True)
    )
    # Without an estimate, only a sample of the nodes is known, and more hubs may lie beyond it.
    levels = np.unique(degrees if pairs_up_to else degrees[degrees <= hubs.iloc[0] // 2]).tolist()
    pairs = pairs_up_to or (lambda most: float((degrees[degrees <= most] ** 2).sum()))
    fitting = bisect_right(levels, float(PATH_EDGES.value), key=pairs)
    most = levels[fitting - 1] if fitting else 0 if pairs_up_to else int(degrees.min()) - 1
    way_out = f"Leave them out with {option('skip_hubs', most)}" if most else "Narrow the path"
    return InputError(
        f"{said} Its hubs, with their relationships: {named}. {way_out}; or, with the memory for it, "
        f"raise {PATH_EDGES.variable}."
    )


def _name(connection: Connection, internal_id: int) -> str:
    found = connection.read(
        f"{by_internal_id(())} RETURN labels(n) AS labels, properties(n) AS has, elementId(n) AS element",
        {"_ids": [int(internal_id)]},
    )
    for node in found:
        has = node["has"]
        name = has.get(
            guess_caption(has) or next((key for key in sorted(has) if key.lower().endswith("id")), None)
        )
        return f"{':'.join(node['labels']) or 'node'} {node['element'] if name is None else name!r:.60}"
    return "a node that is gone"
