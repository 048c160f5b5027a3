"""Few nodes whose removal leaves no connected piece above a limit. Direction is ignored.

Algorithm: CoreHD (Zdeborová, Zhang and Zhou 2016): empty the 2-core, break the trees, and put back every node that
fits, the one that makes the smallest piece first. Swaps then put a node back in return for an articulation point of
the piece that it makes, which now and then frees another. The least number is NP-hard, and is not promised.
Invariant: from the breaking of the trees on, no piece is above the limit.
Cost: near linear, and a bounded number of visits for the swaps.
"""

import heapq
from collections.abc import Sequence

import numpy as np

from graphinf.containment.peeling import core_order
from graphinf.containment.pieces import blank_piece, search_piece
from graphinf.diffusion.stochastic.percolation import root_of
from graphinf.graph.arcs import Arcs
from graphinf.graph.core import Graph
from graphinf.runtime import InputError, checkpoint, plural
from graphinf.runtime.jit import Bools, Ints, kernel, uint32
from graphinf.runtime.rng import bits, stream_key, uniform
from graphinf.seeds.campaign import Campaign

_SWAP_ROUNDS = 10
_VISITS_PER_ROUND = 2_000_000
_TRIES_A_NODE = 30


def require_breakable(graph: Graph, campaign: Campaign, limit: int) -> None:
    if (
        least := largest_pieces(graph.ties, [*campaign.chosen, *np.flatnonzero(campaign.eligible)])[-1]
    ) > limit:
        raise InputError(
            f"Without all the candidates, a piece of {plural(int(least), 'node')} is still left, which is over "
            f"{limit:,}. Allow more candidates, or larger pieces."
        )


def dismantle(graph: Graph, campaign: Campaign, limit: int, effort: float, random_seed: int) -> list[int]:
    """Return the nodes to remove besides the chosen ones. With no `effort`, this is plain CoreHD."""
    ties, absent = graph.ties, np.zeros(graph.node_count, np.bool_)
    order = core_order(ties, campaign)
    absent[order] = absent[campaign.chosen] = True
    _break_trees(ties, absent, campaign.eligible, limit)
    if largest_pieces(ties, np.flatnonzero(absent).tolist())[-1] > limit:
        # Nodes that may not be removed hold a piece together.
        absent |= campaign.eligible
    _put_back(ties, absent, campaign.eligible, limit)
    for swap_round in range(round(effort * _SWAP_ROUNDS)):
        checkpoint()
        _swap(ties, absent, campaign.eligible, limit, stream_key(random_seed, f"dismantle {swap_round}"))
        _put_back(ties, absent, campaign.eligible, limit)
    removed = np.flatnonzero(absent & campaign.eligible)
    picks: list[int] = removed[np.argsort(-ties.degrees()[removed], kind="stable")].tolist()
    return picks


def largest_pieces(ties: Arcs, removed: Sequence[int]) -> Ints:
    """Return the size of the largest piece with nothing removed, with the first node, the first two, and so on."""
    return _largest_pieces(ties, np.array(removed, np.int64))


@kernel
def _join(ties: Arcs, node: int, absent: Bools, parent: Ints, members: Ints) -> int:
    """Put a node back, and return the size of its piece."""
    absent[node] = False
    for other in ties.indices[ties.indptr[node] : ties.indptr[node + 1]]:
        one, root = root_of(uint32(node), parent), root_of(uint32(other), parent)
        if not absent[other] and one != root:
            large, small = (one, root) if members[one] >= members[root] else (root, one)
            parent[small] = large
            members[large] += members[small]
    return int(members[root_of(uint32(node), parent)])


@kernel
def _pieces_without(ties: Arcs, absent: Bools) -> tuple[Ints, Ints, int]:
    parent, members, largest = np.empty(len(absent), np.uint32), np.ones(len(absent), np.int64), 0
    for node in range(len(absent)):
        parent[node] = node
    for node in range(len(absent)):
        if not absent[node]:
            largest = max(largest, _join(ties, node, absent, parent, members))
    return parent, members, largest


@kernel
def _largest_pieces(ties: Arcs, removed: Ints) -> Ints:
    absent, largest = np.zeros(len(ties.indptr) - 1, np.bool_), np.empty(len(removed) + 1, np.int64)
    for node in removed:
        absent[node] = True
    parent, members, largest[-1] = _pieces_without(ties, absent)
    for place in range(len(removed) - 1, -1, -1):
        largest[place] = max(largest[place + 1], _join(ties, removed[place], absent, parent, members))
    return largest


@kernel
def _break_trees(ties: Arcs, absent: Bools, eligible: Bools, limit: int) -> None:
    """From the leaves up, remove each node whose subtree has grown too large."""
    piece, sizes = blank_piece(len(absent)), np.empty(len(absent), np.int64)
    for root in range(len(absent)):
        if not absent[root] and not piece.seen[root]:
            count = search_piece(ties.indptr, ties.indices, absent, root, len(absent), piece)
            sizes[:count] = 1
            for place in range(count - 1, -1, -1):
                if sizes[place] > limit and eligible[piece.nodes[place]]:
                    absent[piece.nodes[place]] = True
                elif place:
                    sizes[piece.parents[place]] += sizes[place]


@kernel
def _put_back(ties: Arcs, absent: Bools, eligible: Bools, limit: int) -> None:
    size = len(absent)
    parent, members, _ = _pieces_without(ties, absent)
    met_at, turn = np.full(size, -1), 0
    # One number holds both keys. A piece only grows, so an entry is at most its node's true size.
    heap = [node for node in range(size) if absent[node] and eligible[node]]
    while heap:
        entry = heapq.heappop(heap)
        node, joined, turn = entry % size, 1, turn + 1
        for other in ties.indices[ties.indptr[node] : ties.indptr[node + 1]]:
            root = root_of(uint32(other), parent)
            if not absent[other] and met_at[root] != turn:
                met_at[root] = turn
                joined += members[root]
        if joined <= min(limit, entry // size):
            _join(ties, node, absent, parent, members)
        elif joined <= limit:
            heapq.heappush(heap, joined * size + node)


@kernel
def _swap(ties: Arcs, absent: Bools, eligible: Bools, limit: int, key: np.uint64) -> None:
    removed = [node for node in range(len(absent)) if absent[node] and eligible[node]]
    piece, visits = blank_piece(len(absent)), 0
    nodes, parents, low, _, seen = piece
    # By place: the subtree, the parts that are cut off, and the largest of those.
    sizes = np.empty((len(absent) + 1, 3), np.int64)
    for turn in range(_TRIES_A_NODE * len(removed)):
        if not removed or visits > _VISITS_PER_ROUND:
            break
        draws = bits(key, turn)
        at = int(uniform(draws, 0) * len(removed))
        absent[removed[at]] = False
        count = search_piece(ties.indptr, ties.indices, absent, removed[at], 3 * limit, piece)
        visits += count
        for place in range(count):
            seen[nodes[place]] = 0
            sizes[place, 0], sizes[place, 1], sizes[place, 2] = 1, 0, 0
        if count <= limit:
            removed[at] = removed[-1]
            removed.pop()
            continue
        options = 0
        for place in range(count - 1 if count <= 3 * limit else 0, 0, -1):
            parent, own = parents[place], sizes[place, 0]
            if max(count - 1 - sizes[place, 1], sizes[place, 2]) <= limit and eligible[nodes[place]]:
                options += 1
                if uniform(draws, options) * options < 1:
                    removed[at] = int(nodes[place])
            sizes[parent, 0] += own
            if low[place] >= parent:
                sizes[parent, 1] += own
                sizes[parent, 2] = max(sizes[parent, 2], own)
        absent[removed[at]] = True
