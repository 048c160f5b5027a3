"""Who ranks first inside each group's own subgraph."""

from dataclasses import replace

import numpy as np

from graphinf.graph.core import Graph
from graphinf.graph.partition import Partition
from graphinf.measures import Scorer
from graphinf.runtime import InputError, checkpoint, progress_bar, warn
from graphinf.runtime.jit import Floats, Ints
from graphinf.runtime.notes import silenced
from graphinf.runtime.specs import Spec

# These order the nodes of a component alike, whatever other components there are. So one run serves all groups.
_BY_COMPONENT = ("degree", "pagerank", "kshell", "hindex", "constraint")


def members_by_rank(scorer: Scorer, groups: Partition, spec: Spec, overall: Floats) -> Ints:
    """Return the positions group by group, from each one's leader down. Ties go by the `overall` merit."""
    graph = scorer.graph
    inner = replace(graph, out_arcs=graph.out_arcs.within(groups.codes), timeline=None)
    if spec.name in _BY_COMPONENT and "source" not in spec.given:
        with silenced():
            inside = Scorer(inner, random_seed=scorer.random_seed).merits(spec)
    else:
        inside = _group_by_group(scorer, inner, groups, spec)
    return np.lexsort((-overall, -inside, groups.codes))


def _group_by_group(scorer: Scorer, inner: Graph, groups: Partition, spec: Spec) -> Floats:
    inside, failed = np.zeros(inner.node_count), {}
    tied = np.flatnonzero(groups.totals(inner.out_arcs.degrees().astype(np.float64))[:-1]).tolist()
    with silenced(), progress_bar("Ranking inside each group", len(tied)) as advance:
        for code in tied:
            checkpoint()
            members = groups.codes == code
            try:
                inside[members] = Scorer(
                    scorer.graph.subgraph(members), random_seed=scorer.random_seed
                ).merits(spec)
            except InputError as error:
                failed[code] = error
            advance(1)
    if failed:
        warn(
            f"{spec} is not defined inside {groups.counted(len(failed))} ({groups.named(list(failed))}), whose "
            f"leaders go by the whole network. {failed[min(failed)]}"
        )
    return inside
