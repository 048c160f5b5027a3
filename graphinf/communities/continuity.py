"""Communities of a network that has changed, with the labels that they had before.

Algorithm: Leiden starts from the old communities, and each new one takes the label of the old one that it overlaps
most. Many partitions are about equally good, and Leiden would drift among them. So its moves are made only where they
raise modularity by `_PRICE` times the share of nodes that they relabel: tried node by node, then in ever larger sets.
Invariant: each community is connected, and a new label is one that was never used.
Cost: Leiden's, and the arcs of the nodes that it moves.
"""

import numpy as np
from scipy import sparse

from graphinf.communities.leiden import leiden_from
from graphinf.graph.arcs import Arcs
from graphinf.graph.blockwise import firsts_of_runs
from graphinf.runtime.jit import Floats, Ints, kernel, subkernel

# To relabel 1% of the nodes, modularity must rise by 0.001.
_PRICE = 0.1


def update_communities(ties: Arcs, old: Ints, first_unused: int, random_seed: int) -> Ints:
    """Return each node's label. `old` has -1 for a node that had none, and new labels start at `first_unused`."""
    size = len(old)
    known, codes = np.unique(np.append(old, -1), return_inverse=True)
    known, before = known[1:], codes[:-1] - 1
    weights = ties.weights / (ties.weights.max(initial=0) or 1)
    ties = ties._replace(weights=weights / (weights.sum() or 1))
    strengths = np.bincount(ties.tails(), ties.weights, size).astype(np.float64)

    labels = _connected(ties, strengths, before)
    wanted = _matched(leiden_from(ties, labels, random_seed), labels)
    kin = _pieces(ties, labels * (wanted.max() + 1) + wanted)
    for sets in (np.arange(size), kin, wanted, np.zeros(size, np.int64)):
        movers = np.flatnonzero(labels != wanted)
        movers = movers[np.argsort(sets[movers], kind="stable")]
        starts = np.append(np.flatnonzero(firsts_of_runs(sets[movers])), len(movers))
        totals = np.bincount(labels, strengths, max(labels.max(), wanted.max()) + 1).astype(np.float64)
        _move_where_it_pays(*ties, strengths, before, wanted, movers, starts, _PRICE / size, labels, totals)

    labels = _matched(_connected(ties, strengths, labels), before)
    is_new = labels >= len(known)
    return np.concatenate([known, first_unused + np.arange(is_new.sum())])[labels]


def _pieces(ties: Arcs, labels: Ints) -> Ints:
    """Number the connected parts of each community. A node with the label -1 is a part by itself."""
    apart = np.where(labels >= 0, labels, -1 - np.arange(len(labels)))
    return ties.unweighted().within(apart).components().astype(np.int64)


def _matched(found: Ints, old: Ints) -> Ints:
    """Relabel communities, largest overlap first. The rest follow the last old label, the largest first."""
    found = np.unique(found, return_inverse=True)[1]
    width, had_one = int(old.max()) + 1, old >= 0
    pairs, overlaps = np.unique(found[had_one] * width + old[had_one], return_counts=True)
    labels, taken = [-1] * (int(found.max()) + 1), [False] * width
    for pair in pairs[np.argsort(-overlaps, kind="stable")].tolist():
        community, label = divmod(pair, width)
        if labels[community] < 0 and not taken[label]:
            labels[community], taken[label] = label, True
    matched = np.array(labels)
    rest = np.flatnonzero(matched < 0)
    matched[rest[np.argsort(-np.bincount(found)[rest], kind="stable")]] = width + np.arange(len(rest))
    return np.asarray(matched[found])


def _connected(ties: Arcs, strengths: Floats, labels: Ints) -> Ints:
    """Each label stays with its largest piece. Another piece joins the neighbour that gains most by it, if any does."""
    pieces = _matched(_pieces(ties, labels), labels)
    tails, heads, first_stray = pieces[ties.tails()], pieces[ties.indices], labels.max() + 1
    offered = (tails >= first_stray) & (heads < first_stray)
    totals = np.bincount(pieces, strengths)
    between = sparse.coo_array(
        (ties.weights[offered], (tails[offered], heads[offered])), shape=(len(totals),) * 2
    )
    between.sum_duplicates()
    gains = between.data - totals[between.row] * totals[between.col]
    best = np.argsort(-gains, kind="stable")[: (gains > 0).sum()]
    strays, firsts = np.unique(between.row[best], return_index=True)
    homes = np.arange(len(totals))
    homes[strays] = between.col[best[firsts]]
    return homes[pieces]


@kernel
def _move_where_it_pays(
    indptr: Ints,
    indices: Ints,
    weights: Floats,
    strengths: Floats,
    before: Ints,
    wanted: Ints,
    movers: Ints,
    starts: Ints,
    price: float,
    labels: Ints,
    totals: Floats,
) -> None:
    """Give each set of movers the wanted labels, and take that back unless it pays. The weights add up to 1."""
    left = np.empty(len(movers), np.int64)
    for each in range(len(starts) - 1):
        profit = 0.0
        for place in range(starts[each], starts[each + 1]):
            node = movers[place]
            old, new = labels[node], wanted[node]
            for arc in range(indptr[node], indptr[node + 1]):
                theirs = labels[indices[arc]]
                profit += 2 * weights[arc] * (int(theirs == new) - int(theirs == old))
            profit -= 2 * strengths[node] * (totals[new] - totals[old] + strengths[node])
            profit += price * (int(new == before[node]) - int(old == before[node]))
            left[place] = old
            _relabel(node, new, strengths, labels, totals)
        if profit <= 0:
            for place in range(starts[each], starts[each + 1]):
                _relabel(movers[place], left[place], strengths, labels, totals)


@subkernel
def _relabel(node: int, label: int, strengths: Floats, labels: Ints, totals: Floats) -> None:
    totals[labels[node]] -= strengths[node]
    totals[label] += strengths[node]
    labels[node] = label
