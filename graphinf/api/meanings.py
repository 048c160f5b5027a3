"""What the parameters mean that several functions and methods share."""

from collections.abc import Callable

from graphinf.property_graph.pattern import FIELD_MEANINGS
from graphinf.runtime.docstrings import BAD_INPUT, FAILURE, Function, documented

MEANINGS = {
    **FIELD_MEANINGS,
    "graph": "The network, from `read` or `Graph.from_…`.",
    "random_seed": "The same seed gives the same result.",
    "workers": "The most threads to use; by default, one for each core.",
    "scheduler": "A Dask scheduler's address, or a `distributed.Client`, to run on a cluster.",
    "engine": "What computes: `auto`, `gds`, `local` or `cypher`.",
    "overwrite": "Replace a property that graphinf did not write.",
    "index": "Give each stored property a range index.",
}


def in_database() -> Callable[[Function], Function]:
    return documented(MEANINGS, Raises=f"{BAD_INPUT}\n{FAILURE}")
