"""Finding the nodes that a user names, by id or by caption."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphinf.graph.captions import Captions
from graphinf.graph.given_tables import as_pandas
from graphinf.graph.ids import locate
from graphinf.runtime import InputError, suggest

_MOST_IDS_COMPARED = 20_000


def suggest_node(node: Hashable, ids: "pd.Index[Any]", captions: Captions) -> str:
    return suggest(
        node, captions.texts.iloc[:_MOST_IDS_COMPARED].tolist() + ids[:_MOST_IDS_COMPARED].tolist()
    )


def find_positions(
    ids: "pd.Index[Any]", get_captions: Callable[[], Captions], nodes: Iterable[Hashable], role: str
) -> NDArray[np.int32]:
    """Guessing captions takes time, so they are fetched only for a node that is no id."""
    if (converted := as_pandas(nodes)) is not nodes:
        if isinstance(converted, pd.DataFrame):
            raise InputError(f"The {role}s are a table. Pass its column of ids, as in table['node'].")
        nodes = converted
    if isinstance(nodes, pd.Series | pd.DataFrame) and nodes.index.name == ids.name:
        # Scores by node, whose values could pass for ids.
        raise InputError(
            f"The {role}s are a table of scores by node. Pass its ids, as in scores.head(5).index."
        )
    wanted = [nodes] if isinstance(nodes, str | bytes) or not isinstance(nodes, Iterable) else list(nodes)
    found = locate(ids, wanted).astype(np.int32)
    for at in np.flatnonzero(found < 0):
        captions = get_captions()
        if (node := captions.find(wanted[at])) is None:
            hint = suggest_node(wanted[at], ids[:0] if captions.ids_are_opaque else ids, captions)
            raise InputError(f"The {role} {str(wanted[at])!r} is not in the network.{hint}")
        found[at] = locate(ids, [node])[0]
    # A set's order changes with the hash seed.
    return np.unique(found) if isinstance(nodes, set | frozenset) else pd.unique(found)
