"""The communities that a run stores."""

import numpy as np

from graphinf.communities.continuity import update_communities
from graphinf.communities.leiden import detect_communities
from graphinf.db.scores.partitions import StoredLabels
from graphinf.graph.core import Graph
from graphinf.graph.partition import Partition
from graphinf.runtime import note, plural
from graphinf.runtime.jit import Ints


def next_labels(graph: Graph, old: StoredLabels, random_seed: int) -> Ints:
    had_one = old.labels >= 0
    if old.are_current:
        return old.labels
    if had_one.any():
        labels = update_communities(graph.ties, old.labels, old.first_unused, random_seed)
        count = int(np.sum((labels != old.labels)[had_one]))
        moved = f" Of {plural(int(had_one.sum()), 'node')} that had one, {count:,} moved."
    else:
        labels, moved = old.first_unused + detect_communities(graph, random_seed).codes.astype(np.int64), ""
    found = Partition.of_communities(labels)
    note(
        f"Found {found.counted(found.count)}, with a modularity of {found.modularity(graph.ties):z.2f}.{moved}"
    )
    return labels
