"""Betweenness: each node's share of the shortest paths between others.

Algorithm: Brandes' (2001), on what is left once trees are folded into their roots.
Invariant: path counts stay finite, because a level's counts shrink together and `shrunk` keeps the factor.
Cost: one search of the folded graph from each source: n·m at worst, in linear memory.
"""

from typing import NamedTuple

import numpy as np

from graphinf.graph.arcs import Arcs
from graphinf.graph.core import Graph
from graphinf.measures import Scores, Terms, measure, terms_of
from graphinf.measures.solvers.lengths import Weights, arcs_with_lengths, dependencies
from graphinf.measures.solvers.sources import Samples, chunks_by_cost, note_if_slow, sample, search_costs
from graphinf.runtime import map_chunks
from graphinf.runtime.jit import Floats, Ints, interpretable, kernel, subkernel

# Path counts pass the largest double on a grid of 520 by 520, so a level's counts shrink before they do.
_MOST_PATHS = 2.0**960
_SHRINK = 2.0**-32


class _Search(NamedTuple):
    """One breadth-first search. All but `places` go by a node's place in the `queue`."""

    queue: Ints
    places: Ints  # by node; the number of nodes until it is found
    paths: Floats
    shrunk: Floats
    onward_ptr: Ints  # into `onward`, the heads of the arcs that lie on shortest paths
    onward: Ints


@measure("betweenness", on_overflow="The network has too many shortest paths to count; try closeness.")
def betweenness(
    graph: Graph, *, weights: Weights = "ignore", samples: Samples = None, random_seed: int = 0
) -> Scores:
    """Who lies on the most shortest paths between others?

    For each pair of other nodes, the share of their shortest paths that pass through the node, summed over
    the pairs. It is not normalised, and an undirected pair counts once.

    Name: Betweenness centrality.
    Family: shortest paths.
    Direction: paths follow the arcs.
    Weights: as `weights` says. Lengths that differ only by rounding are equal.
    Cost: a search from every node: n·m. `samples` cuts it to that many searches.
    Source: Freeman (1977); computed as by Brandes (2001).

    Parameters:
        weights: ignore them; or each is a length, as a distance is; or a strength, as a count is, of length 1/weight.
        samples: estimate from this many random sources, scaled up to all of them; by default, exact.
        random_seed: chooses the samples.

    Examples:
        >>> gi.betweenness(gi.read("lesmis")).nlargest(2).round(2).to_dict()
        {'Valjean': 1624.47, 'Myriel': 504.0}
    """
    note_if_slow(graph, "betweenness", samples, singly=True)
    sources = sample(graph.ids, samples, random_seed)
    if weights != "ignore":
        through, _ = dependencies(arcs_with_lengths(graph, weights, "betweenness"), sources)
    elif len(sources) == graph.node_count:
        return graph.series(_exact(graph))
    else:
        ones = np.ones(graph.node_count)
        through, _ = _dependencies(graph.out_arcs, sources, ones, ones)
    return graph.series(through * _scale(graph, sources))


def _scale(graph: Graph, sources: Ints) -> float:
    return graph.node_count / max(len(sources), 1) / (1 if graph.directed else 2)


@terms_of("betweenness")
def _terms(
    graph: Graph, node: int, _: Floats, weights: Weights, samples: int | None, random_seed: int
) -> Terms:
    sources = sample(graph.ids, samples, random_seed)
    by_source = dependencies(arcs_with_lengths(graph, weights, "betweenness"), sources, node)[1]
    meaning = "Each node adds its share of the shortest paths to others that pass through this one."
    return Terms(meaning, sources, by_source * _scale(graph, sources))


def _exact(graph: Graph) -> Floats:
    in_degrees = np.bincount(graph.out_arcs.indices, minlength=graph.node_count)
    folded, parents, sizes, scores = _fold(*graph.out_arcs[:2], in_degrees, graph.directed)
    # Putting the busiest nodes side by side keeps them in the processor's cache.
    roots = np.flatnonzero(parents < 0)
    roots = roots[np.argsort(-in_degrees[roots], kind="stable")]
    core = Arcs.from_matrix(graph.adjacency(weighted=False)[roots][:, roots])
    # A directed tree leads to its root, so its nodes start paths but end none.
    as_targets = np.ones(len(roots)) if graph.directed else sizes[roots]
    beyond = np.zeros(graph.node_count)
    through, beyond[roots] = _dependencies(
        core, np.arange(len(roots), dtype=np.int32), sizes[roots], as_targets
    )
    scores[roots] += through if graph.directed else through / 2
    _unfold(folded, parents, sizes, graph.directed, beyond)
    return scores + (sizes - 1) * beyond


@interpretable
@kernel
def _fold(indptr: Ints, heads: Ints, in_degrees: Ints, directed: bool) -> tuple[Ints, Ints, Floats, Floats]:
    """Fold each node with one way out, and no other way in, into its parent.

    Return those nodes in order, each node's parent or -1, its tree's size, and the pairs within its tree that
    it separates.
    """
    size = len(in_degrees)
    folded, parents = np.empty(size, np.int32), np.full(size, -1, np.int32)
    sizes, separated, ways_in, count = np.ones(size), np.zeros(size), in_degrees.copy(), 0
    for node in range(size):
        while parents[node] < 0 and (
            ways_in[node] == 0 and indptr[node + 1] - indptr[node] == 1 if directed else ways_in[node] == 1
        ):
            arc = indptr[node]
            while parents[heads[arc]] >= 0:
                arc += 1
            parent = parents[node] = heads[arc]
            folded[count] = node
            count += 1
            if not directed:
                separated[parent] += (sizes[parent] - 1) * sizes[node]
            sizes[parent] += sizes[node]
            ways_in[parent] -= 1
            node = parent
    return folded[:count], parents, sizes, separated


@interpretable
@kernel
def _unfold(folded: Ints, parents: Ints, sizes: Floats, directed: bool, beyond: Floats) -> None:
    """Work out, from its parent's, how many nodes outside its own tree each folded node reaches."""
    for node in folded[::-1]:
        parent = parents[node]
        beyond[node] = beyond[parent] + (1 if directed else sizes[parent] - sizes[node])


def _dependencies(arcs: Arcs, sources: Ints, as_sources: Floats, as_targets: Floats) -> tuple[Floats, Floats]:
    """Return the paths from `sources` through each node, and how many nodes each source reaches.

    A node stands for `as_sources` nodes where a path starts, and for `as_targets` where one ends.
    """
    through, reached = np.zeros(len(as_sources)), [np.empty(0)]
    shared = (arcs.indptr, arcs.indices, sources, as_sources, as_targets)
    chunks = chunks_by_cost(search_costs(arcs, sources))
    for part, reach in map_chunks(_brandes, shared, chunks, "betweenness"):
        through += part
        reached.append(reach)
    return through, np.concatenate(reached)


def most_shortest_paths(arcs: Arcs) -> float:
    """Return the most shortest paths between any two nodes; past 2^900, a lower bound."""
    sources = np.arange(len(arcs.indptr) - 1, dtype=np.int32)
    chunks = chunks_by_cost(search_costs(arcs, sources))
    return max(
        map_chunks(_most_paths, (arcs.indptr, arcs.indices), chunks, "Counting shortest paths"), default=0
    )


@kernel
def _new_search(size: int, arcs: int) -> _Search:
    places, queue = np.full(size, size, np.uint32), np.empty(size + 1, np.uint32)
    onward_ptr, onward = np.zeros(size + 1, np.uint32), np.empty(arcs + 1, np.uint32)
    return _Search(queue, places, np.empty(size), np.empty(size), onward_ptr, onward)


@kernel
def _most_paths(indptr: Ints, heads: Ints, start: int, stop: int) -> float:
    size, most = len(indptr) - 1, 0.0
    search = _new_search(size, len(heads))
    for source in range(start, stop):
        search.queue[0] = source
        for place in range(_count_paths(indptr, heads, search)):
            most = max(most, search.paths[place])
            search.places[search.queue[place]] = size
    return most


@interpretable
@kernel
def _brandes(
    indptr: Ints, heads: Ints, sources: Ints, as_sources: Floats, as_targets: Floats, start: int, stop: int
) -> tuple[Floats, Floats]:
    size = len(indptr) - 1
    through, reach, pull = np.zeros(size), np.zeros(stop - start), np.empty(size)
    search = _new_search(size, len(heads))
    queue, places, paths, shrunk, onward_ptr, onward = search
    for index in range(start, stop):
        source = queue[0] = sources[index]
        found = _count_paths(indptr, heads, search)
        for place in range(found - 1, 0, -1):
            node, total = queue[place], 0.0
            for arc in range(onward_ptr[place], onward_ptr[place + 1]):
                total += pull[onward[arc]]
            through[node] += as_sources[source] * (paths[place] * total)
            pull[place] = (total + as_targets[node] / paths[place]) * shrunk[place]
            reach[index - start] += as_targets[node]
            places[node] = size
        places[source] = size
    return through, reach


@subkernel
def _count_paths(indptr: Ints, heads: Ints, search: _Search) -> int:
    """Search from `queue[0]`, listing the arcs that lie on shortest paths. Return how many nodes it found."""
    queue, places, paths, shrunk, onward_ptr, onward = search
    unseen = len(places)
    places[queue[0]], paths[0] = 0, 1
    begin, found, listed = 0, 1, np.uint32(0)
    while begin < found:
        end = found
        for place in range(begin, end):
            node = queue[place]
            for arc in range(np.uint32(indptr[node]), np.uint32(indptr[node + 1])):
                # Writing first and counting after spares a branch that cannot be predicted.
                head = onward[listed] = np.uint32(heads[arc])
                listed = np.uint32(listed + (places[head] >= end))
            onward_ptr[place + 1] = listed
            for arc in range(onward_ptr[place], listed):
                head = onward[arc]
                if places[head] == unseen:
                    places[head], queue[found], paths[found] = found, head, 0
                    found += 1
                onward[arc] = places[head]
                paths[places[head]] += paths[place]
        _shrink(paths[end:found], shrunk[end:found])
        begin = end
    return found


@subkernel
def _shrink(paths: Floats, shrunk: Floats) -> None:
    too_many = False
    for count in paths:
        too_many |= count > _MOST_PATHS
    for place in range(len(paths)):
        shrunk[place] = _SHRINK if too_many else 1.0
        paths[place] *= shrunk[place]
