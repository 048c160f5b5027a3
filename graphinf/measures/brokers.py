"""Measures of who stands between others: participation and Burt's constraint.

Algorithm: for constraint, each edge's common neighbours are found from its busier end, which marks its own and scans
the other's.
Invariant: `marked` is all zeros between nodes.
Cost: m^1.5 at worst.
"""

from dataclasses import replace
from typing import Annotated, TypeAlias

import numpy as np
from scipy import sparse

from graphinf.communities.leiden import detect_communities
from graphinf.graph.arcs import Arcs
from graphinf.graph.core import Graph
from graphinf.graph.partition import Partition
from graphinf.graph.table_types import PerNode
from graphinf.measures import Scores, Terms, measure, terms_of
from graphinf.measures.registry import AS_SERIES, NAMES_ATTRIBUTE, NAMES_GROUPS
from graphinf.runtime import map_chunks, note, option, spans
from graphinf.runtime.jit import Floats, Ints, interpretable, kernel
from graphinf.runtime.notes import silenced

Group: TypeAlias = Annotated[
    str | Scores | PerNode | Partition | None, AS_SERIES, NAMES_ATTRIBUTE, NAMES_GROUPS
]

_ARCS_PER_CHUNK = 100_000
_MOST_CHUNKS = 64


@measure("participation")
def participation(
    graph: Graph, *, group: Group = None, weighted: bool = True, random_seed: int = 0
) -> Scores:
    """Whose ties spread over many groups?

    1 − Σ (w_g / w)², where w_g is the weight of a node's ties into the group g, and w is their sum. It is 0 if all go
    to one group, and near 1 if they go evenly to many. Ties to nodes with no group are left out.

    Name: Participation coefficient.
    Family: brokers.
    Direction: ignored; the weights of a mutual pair add up.
    Weights: used, unless `weighted=false`.
    Cost: linear, after any search for communities.
    Source: Guimerà and Amaral (2005).

    Parameters:
        group: the node attribute that names the groups; by default the command's groups, or else communities.
        weighted: count a tie by its weight.
        random_seed: the same seed gives the same communities.

    Examples:
        >>> gi.participation(gi.read("lesmis")).nlargest(2).round(2).to_dict()
        {'Javert': 0.69, 'Valjean': 0.63}
    """
    shares = _shares_by_group(_ties(graph, weighted), _groups(graph, group, random_seed))
    return graph.series(shares.sum(axis=1) - shares.power(2).sum(axis=1)).clip(lower=0)


def _groups(graph: Graph, group: Group, random_seed: int) -> Partition:
    if isinstance(group, Partition):
        return group
    if group is not None:
        return Partition.of_attribute(graph, group)
    found = detect_communities(graph, random_seed)
    note(
        f"participation goes by {found.counted(found.count)}. For your own groups, say {option('group', 'team')}."
    )
    return found


def _ties(graph: Graph, weighted: bool) -> Arcs:
    return _scaled(graph.ties) if weighted else graph.ties.unweighted()


def _scaled(ties: Arcs) -> Arcs:
    return ties._replace(weights=ties.weights / ties.weights.max()) if ties.has_weights else ties


def _shares_by_group(ties: Arcs, groups: Partition) -> sparse.csr_array:
    ends = ties.tails(), groups.codes[ties.indices]
    weights = sparse.csr_array((np.asarray(ties.weights), ends), shape=(len(groups.codes), groups.count + 1))[
        :, :-1
    ]
    weights.data /= np.repeat(weights.sum(axis=1), np.diff(weights.indptr))
    return weights


@terms_of("participation")
def _participation_terms(
    graph: Graph, node: int, _: Floats, group: Group, weighted: bool, random_seed: int
) -> Terms:
    with silenced():
        groups, ties = _groups(graph, group, random_seed), _ties(graph, weighted)
    codes = groups.codes[ties.heads_of(node)]
    weights = ties.weights_of(node) * (codes < groups.count)
    weights /= weights.sum() or 1
    shares = np.bincount(codes, weights, 1)
    meaning = "Each neighbour adds its share of the node's ties, times the share that goes outside its group."
    if shares.any():
        most = f"{shares.max():.0%} of them to {groups.named(shares.argmax())}"
        meaning = f"Its ties go to {groups.counted(int(np.count_nonzero(shares)))}, {most}. {meaning}"
    return Terms(meaning, ties.heads_of(node), weights * (shares.sum() - shares[codes]))


@measure("constraint", lowest_is_best=True)
def constraint(graph: Graph, *, weighted: bool = True) -> Scores:
    """Whose contacts do not know each other, and so constrain it least?

    Σ_j (p_ij + Σ_q p_iq p_qj)² over the neighbours j, where p_ij is the share of i's ties that goes to j. A broker
    has many contacts who are strangers to each other, and scores near 0, so the lowest ranks first. A node without
    edges scores 1, as one with a single contact does; NetworkX gives it NaN.

    Name: Burt's constraint.
    Family: brokers.
    Direction: ignored; a mutual pair counts twice.
    Weights: used, unless `weighted=false`.
    Cost: m^1.5 at worst, and near linear on most networks.
    Source: Burt (1992), Structural holes.

    Parameters:
        weighted: count a tie by its weight.

    Examples:
        >>> gi.constraint(gi.read("lesmis")).nsmallest(2).round(2).to_dict()
        {'Valjean': 0.16, 'Fantine': 0.24}
    """
    ties, size = _mutual_ties(graph, weighted), graph.node_count
    shared = ties, _inverse_strengths(*ties)
    chunks = spans(size, -(-size // min(1 + len(ties.indices) // _ARCS_PER_CHUNK, _MOST_CHUNKS)))
    scores = (ties.degrees() == 0).astype(np.float64)
    return graph.series(sum(map_chunks(_constraints, shared, chunks, "constraint"), scores))


def _mutual_ties(graph: Graph, weighted: bool) -> Arcs:
    if not weighted:
        graph = replace(graph, out_arcs=graph.out_arcs.unweighted(), weighted=False)
    return _scaled(graph.summed_ties).sealed()


@terms_of("constraint")
def _constraint_terms(graph: Graph, node: int, _: Floats, weighted: bool) -> Terms:
    ties = _mutual_ties(graph, weighted)
    neighbors, inverses = ties.heads_of(node), _inverse_strengths(*ties)
    direct = ties.weights_of(node) * inverses[node]
    indirect = (direct * inverses[neighbors]) @ ties.matrix()[neighbors][:, neighbors]
    meaning = (
        "The lowest score ranks first. Each neighbour adds the square of the share of the node's ties that leads "
        "to it, directly or through another."
    )
    return Terms(meaning, neighbors, (direct + indirect) ** 2, float(not len(neighbors)))


@interpretable
@kernel
def _inverse_strengths(indptr: Ints, _: Ints, weights: Floats) -> Floats:
    inverses = np.zeros(len(indptr) - 1)
    for node in range(len(inverses)):
        total = 0.0
        for arc in range(indptr[node], indptr[node + 1]):
            total += weights[arc]
        inverses[node] = 1 / max(total, 1e-300)
    return inverses


@interpretable
@kernel
def _constraints(ties: Arcs, inverses: Floats, start: int, stop: int) -> Floats:
    """Add up, for both ends, the terms of the edges whose busier end is one of these nodes."""
    indptr, heads, weights = ties
    totals, marked = np.zeros(len(inverses)), np.zeros(len(inverses))
    lighter = np.empty(len(inverses), np.uint32)
    for node in range(start, stop):
        first, end, count = np.uint32(indptr[node]), np.uint32(indptr[node + 1]), 0
        for arc in range(first, end):
            other = np.uint32(heads[arc])
            marked[other] = weights[arc] * inverses[other]
            # Written always and kept only if less busy: that branch is too hard to predict.
            lighter[np.uint64(count)] = arc
            count += int(indptr[other + np.uint32(1)] - indptr[other] < int(end - first) + int(other < node))
        for arc in lighter[:count]:
            other, tie = np.uint32(heads[arc]), weights[arc]
            for onward in range(np.uint32(indptr[other]), np.uint32(indptr[other + np.uint32(1)])):
                tie += marked[np.uint32(heads[onward])] * weights[onward]
            own, theirs = tie * inverses[node], tie * inverses[other]
            totals[node] += own * own
            totals[other] += theirs * theirs
        for arc in range(first, end):
            marked[np.uint32(heads[arc])] = 0
    return totals
