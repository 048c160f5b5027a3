"""Removing nodes, and adding and cutting edges. `Graph.edited` documents each."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from graphinf.graph.arcs import Arcs
from graphinf.graph.captions import Captions
from graphinf.graph.given_tables import as_pandas
from graphinf.graph.ids import locate
from graphinf.graph.lookup import suggest_node
from graphinf.runtime import InputError, note, option_name, warn
from graphinf.runtime.durations import plain_number

Find: TypeAlias = Callable[[Iterable[Hashable], str], NDArray[np.int32]]


class Edit(NamedTuple):
    remove: Iterable[Hashable]
    add: list[tuple[Any, ...]]
    cut: list[tuple[Any, ...]]

    @classmethod
    def of(
        cls, remove: Iterable[Hashable], add: Iterable[Sequence[Any]], cut: Iterable[Sequence[Any]]
    ) -> Self:
        return cls(remove, _pairs("add", add, (2, 3)), _pairs("cut", cut, (2,)))

    def new_nodes(self, ids: "pd.Index[Any]", captions: Captions) -> list[Hashable]:
        """Return the ends of added edges that are no node yet, and warn, since each may be a slip."""
        ends = dict.fromkeys(end for pair in self.add for end in pair[:2])
        new = [end for end in ends if locate(ids, [end])[0] < 0 and captions.find(end) is None]
        for node in new:
            hint = suggest_node(node, ids, captions)
            warn(
                f"{str(node)!r} is not in the network, so it is added.{hint if 'Did you mean' in hint else ''}"
            )
        return new


def _pairs(name: str, given: Iterable[Sequence[Any]], sizes: tuple[int, ...]) -> list[tuple[Any, ...]]:
    given = as_pandas(given)
    pairs = list(given.itertuples(index=False) if isinstance(given, pd.DataFrame) else given)
    for pair in pairs:
        if not isinstance(pair, tuple | list | np.ndarray) or len(pair) not in sizes:
            raise InputError(
                f'{option_name(name)} takes a list of pairs, as in [("ann", "bo")], and not {pair!r}.'
            )
    return list(map(tuple, pairs))


def apply_edit(
    edit: Edit, arcs: Arcs, find: Find, directed: bool, weighted: bool
) -> tuple[Arcs, NDArray[np.bool_]]:
    """Return the arcs with the edges cut and added, and which nodes stay."""
    size = len(arcs.indptr) - 1
    kept = np.ones(size, np.bool_)
    kept[find(edit.remove, "node to remove")] = False
    changes: dict[tuple[int, int], float] = {}

    def weight_of(tail: int, head: int) -> float:
        return changes.get((tail, head), float(arcs.weights_of(tail)[arcs.heads_of(tail) == head].sum()))

    for pair, weight in [
        *((each, 0.0) for each in edit.cut),
        *((each, _weight(each, weighted)) for each in edit.add),
    ]:
        tail, head = (int(find([end], "node")[0]) for end in pair[:2])
        edge = f"{pair[0]} {'→' if directed else '–'} {pair[1]}"
        if not (weight or weight_of(tail, head)):
            other_way = " There is one the other way." if weight_of(head, tail) else ""
            raise InputError(f"There is no edge {edge} to cut.{other_way}")
        if weight and (tail == head or weight_of(tail, head) or not kept[[tail, head]].all()):
            why = (
                "it is a loop"
                if tail == head
                else "it is there"
                if weight_of(tail, head)
                else "an end is removed"
            )
            raise InputError(f"The edge {edge} cannot be added: {why}.")
        changes |= dict.fromkeys([(tail, head)] if directed else [(tail, head), (head, tail)], weight)
    if weighted and any(len(each) == 2 for each in edit.add):
        note("An added edge weighs 1.")
    if not changes:
        return arcs, kept
    ends = tuple(np.array(list(changes)).T)
    matrix = arcs.matrix()
    changed = sparse.csr_array((np.ones(len(changes)), ends), (size, size))
    matrix = (
        matrix - matrix.multiply(changed) + sparse.csr_array((list(changes.values()), ends), (size, size))
    )
    matrix.eliminate_zeros()
    return Arcs.from_matrix(matrix), kept


def _weight(added: tuple[Any, ...], weighted: bool) -> float:
    weight = plain_number(added[2]) if added[2:] else 1.0
    if not 0 < weight < math.inf or (weight != 1 and not weighted):
        fault = "weights are finite numbers above 0" if weighted else "the network has no weights"
        raise InputError(f"The edge {added[0]} → {added[1]} cannot weigh {added[2]!r}: {fault}.")
    return weight
