"""Stored communities: the labels that the next run starts from."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from graphinf.db.connection import Connection
from graphinf.db.read.graph import StoredGraph
from graphinf.db.scores.ownership import COMMUNITIES
from graphinf.db.scores.stored import StoredProperties
from graphinf.neo4j_names import SCORE
from graphinf.runtime.jit import Ints

USUAL_FOR_COMMUNITIES = "community"


class StoredLabels(NamedTuple):
    """`labels` are in node order, with -1 for none. If they `are_current`, they are of this very network."""

    labels: Ints
    first_unused: int
    are_current: bool


def stored_partitions(connection: Connection, labels: Sequence[str]) -> list[str]:
    """Return the properties that hold communities."""
    found = connection.read(
        f"MATCH (score:{SCORE} {{spec: $spec}}) WHERE score.label IN $labels "
        "RETURN DISTINCT score.property AS name ORDER BY name",
        {"spec": COMMUNITIES, "labels": list(labels)},
    )
    return [row["name"] for row in found]


def stored_labels(stored: StoredGraph, properties: StoredProperties, name: str) -> StoredLabels:
    """Only values that graphinf wrote as communities count."""
    labels, first_unused, are_current = np.full(stored.graph.node_count, -1), 0, True
    for existing in (each[name] for each in properties.values()):
        ownership = existing.ownership
        if ownership is None or ownership.spec != COMMUNITIES:
            are_current = False
            continue
        ours = existing.column.where(existing.ours)
        positions = pd.Index(stored.internal_ids).get_indexer(pd.Index(ours.ids))
        labels[positions[positions >= 0]] = ours.values[positions >= 0].astype(np.int64)
        first_unused = max(first_unused, ownership.labels_used or 0, int(labels.max()) + 1)
        are_current &= existing.intact and ownership.network == stored.digest
    return StoredLabels(labels, first_unused, are_current and bool((labels >= 0).all()))
