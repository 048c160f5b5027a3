"""The pairs that a path ties, and their weights, from the steps of each of its hops."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from graphinf.graph.capacity import check_capacity
from graphinf.property_graph.hubs import PATH_EDGES, refuse_hubs
from graphinf.property_graph.path_pattern import EXAMPLE, PathPattern
from graphinf.property_graph.pattern import Pattern
from graphinf.property_graph.trails import Steps, count_trails, most_pairs
from graphinf.runtime import InputError, note, plural
from graphinf.runtime.jit import Bools, Ints

_MOST_HOPS = 6
_ROUNDING = 1e-12

DegreesOf: TypeAlias = Callable[[Ints], "pd.Series[int]"]
"""Some nodes' numbers of relationships of the path's types, by node."""


def can_multiply(path: PathPattern) -> bool:
    return path.has_independent_hops and len(path.hops) <= _MOST_HOPS


def no_shared_item() -> InputError:
    return InputError(
        f"Newman's weighting needs a path of plain hops that meet in one shared item, as in {EXAMPLE}."
    )


def multiply_hops(
    path: PathPattern,
    source: Pattern,
    hops: list[Steps],
    is_end: Bools,
    degrees_of: DegreesOf,
    name: Callable[[int], str],
) -> Any | None:
    """Return a COO array of weights, or None if one relationship could serve hops in a way that is not counted here."""
    size = len(is_end)
    if source.path_weight == "newman":
        if len(hops) % 2:
            raise no_shared_item()
        hops = _share_out(hops, size)
    hops[0] = hops[0].where(is_end[hops[0].tails])
    hops[-1] = hops[-1].where(is_end[hops[-1].heads])
    hops = _guard_against_hubs(hops, size, source.skip_hubs, degrees_of, name)

    counts = count_trails([hop.unweighted() for hop in hops], size)
    if counts is None:
        return None
    pairs = counts.tocoo()
    weight = source.hop_weight
    if (
        weight or source.type_weights or source.path_weight == "newman" or source.half_life is not None
    ) and pairs.nnz:
        weighed: Any = count_trails(hops, size)
        # Rounding must not make an undirected network look directed.
        if is_symmetric := path.is_symmetric and (weight is None or weight.keeps_symmetry):
            weighed = (weighed + weighed.T) / 2
        if not all(hop.weights.all() for hop in hops):
            # Nor must it leave a trace of a weight where every path weighs 0.
            weighing: Any = count_trails([hop.where(hop.weights > 0).unweighted() for hop in hops], size)
            weighed = weighed.multiply(weighing > 0).tocsr()
        weighed.sort_indices()
        pairs.data = weighed[pairs.row, pairs.col].clip(0)
        if not is_symmetric:
            pairs.data = evened_out(pairs.row, pairs.col, pairs.data)
    return pairs


def evened_out(tails: Any, heads: Any, weights: Any) -> Any:
    """If only rounding keeps all arcs from equalling their mirrors, make them equal."""
    if tails.sum(dtype=np.int64) != heads.sum(dtype=np.int64):
        return weights
    forth, back = np.lexsort((heads, tails)), np.lexsort((tails, heads))
    are_mirrors = np.array_equal(tails[forth], heads[back]) and np.array_equal(heads[forth], tails[back])
    if not (are_mirrors and np.allclose(weights[forth], weights[back], rtol=_ROUNDING, atol=0)):
        return weights
    even = np.empty_like(weights)
    even[forth] = np.maximum(weights[forth], weights[back])
    return even


def _share_out(hops: list[Steps], size: int) -> list[Steps]:
    """Newman (2001): a path through an item that k nodes share counts 1/(k − 1)."""
    middle = len(hops) // 2
    arriving, leaving = hops[middle - 1 : middle + 1]
    sharers = np.diff(
        (arriving.unweighted().matrix(size).T.tocsr() + leaving.unweighted().matrix(size)).indptr
    )
    shared = leaving._replace(weights=leaving.weights / np.maximum(sharers[leaving.tails] - 1, 1))
    return [*hops[:middle], shared, *hops[middle + 1 :]]


def _guard_against_hubs(
    hops: list[Steps], size: int, skip_hubs: int | None, degrees_of: DegreesOf, name: Callable[[int], str]
) -> list[Steps]:
    if skip_hubs is None and (estimate := most_pairs(hops, size)) <= PATH_EDGES.value:
        _check_room(estimate, size)
        return hops
    degrees = degrees_of(
        np.unique(np.concatenate([np.empty(0, np.int32), *(hop.heads for hop in hops[:-1])]))
    )
    by_node = degrees.reindex(range(size), fill_value=0).to_numpy()

    def without_hubs(most: float) -> list[Steps]:
        arriving = [*(hop.where(by_node[hop.heads] <= most) for hop in hops[:-1]), hops[-1]]
        return [arriving[0], *(hop.where(by_node[hop.tails] <= most) for hop in arriving[1:])]

    allowed = skip_hubs or np.inf
    if (estimate := most_pairs(kept := without_hubs(allowed), size)) > PATH_EDGES.value:
        left = degrees[degrees <= allowed]
        raise refuse_hubs(
            name, f"up to {estimate:,.0f} arcs", left, lambda most: most_pairs(without_hubs(most), size)
        )
    _check_room(estimate, size)
    note(f"Left out the paths through {plural(int((degrees > allowed).sum()), 'hub')}.")
    return kept


def _check_room(arcs: float, size: int) -> None:
    check_capacity(int(arcs), size, weighted=True, subject=f"The path's arcs, up to {arcs:,.0f},")
