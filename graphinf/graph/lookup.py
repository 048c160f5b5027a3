"""Finding the nodes that a user names, by id or by caption."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphinf.graph.captions import Captions
from graphinf.graph.ids import exact_index
from graphinf.runtime import InputError, suggest

_MOST_IDS_COMPARED = 20_000


def locate(ids: "pd.Index[Any]", nodes: Iterable[Hashable]) -> NDArray[np.intp]:
    given: Any = nodes if hasattr(nodes, "dtype") else list(nodes)
    wanted = exact_index(given)
    found: NDArray[np.intp] = ids.get_indexer(wanted)
    missing = found < 0
    if missing.any() and (wanted.dtype != ids.dtype or ids.dtype == object):
        as_text = pd.Series(np.arange(len(ids)), index=ids.map(str))
        as_text = as_text[~as_text.index.duplicated()]
        found[missing] = as_text.reindex(wanted[missing].map(str), fill_value=-1).to_numpy()
    return found


def suggest_node(node: Hashable, ids: "pd.Index[Any]", captions: Captions) -> str:
    return suggest(
        node, captions.texts.iloc[:_MOST_IDS_COMPARED].tolist() + ids[:_MOST_IDS_COMPARED].tolist()
    )


def find_positions(
    ids: "pd.Index[Any]", get_captions: Callable[[], Captions], nodes: Iterable[Hashable], role: str
) -> NDArray[np.int32]:
    """Guessing captions takes time, so they are fetched only for a node that is no id."""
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
