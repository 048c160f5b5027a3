"""Groups of nodes: the one form for those that an attribute names and for detected communities."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from graphinf.graph.arcs import Arcs
from graphinf.graph.attributes import values_by_node
from graphinf.graph.core import Graph
from graphinf.graph.labels import encode_labels, holds_several
from graphinf.graph.table_types import PerNode
from graphinf.runtime import InputError, option, plural, warn
from graphinf.runtime.jit import Floats, Ints
from graphinf.runtime.wording import first_few

GROUP = "group"
_MOST_NAMED = 5
_FEWEST_TO_DOUBT = 20


class Partition:
    """`codes` has each node's place among the `labels`, largest group first. A node with no group has their number.

    `name` is the attribute's, or None for communities.
    """

    def __init__(self, codes: Ints, labels: "pd.Index[Any]", name: str | None) -> None:
        self.codes = codes
        self.labels = labels
        self.name = name

    @classmethod
    def of_communities(cls, labels: Ints) -> "Partition":
        distinct, codes = np.unique(labels, return_inverse=True)
        return cls._by_size(codes, pd.Index(distinct), None)

    @classmethod
    def of_attribute(cls, graph: Graph, group: "str | pd.Series[Any] | PerNode") -> "Partition":
        values = values_by_node(graph.ids, graph.attributes, group, GROUP)
        return cls.of_values(values, GROUP if values.name is None else str(values.name))

    @classmethod
    def of_values(cls, values: "pd.Series[Any]", name: str, *, are_all: bool = True) -> "Partition":
        """Refuse values, by node id, that are no groups, and warn of nodes that have none.

        Unless they `are_all` of a network's, each may well be of another group.
        """
        if values.dtype == object and (
            lists := [node for node, each in values.items() if holds_several(each)]
        ):
            raise InputError(
                f"group: {name!r} holds several values on node {lists[0]}, and a node can have only one group."
            )
        codes, labels = encode_labels(values)
        grouped = int((codes >= 0).sum())
        if not grouped:
            raise InputError(f"group: no node of this network has a value in {name!r}.")
        if are_all and len(labels) == grouped > 1:
            raise InputError(
                f"group: {name!r} has a different value for every node, so it makes no groups. Name an attribute "
                f"that nodes share, or detect groups with {option('communities', True)}."
            )
        if are_all and 2 * len(labels) > grouped >= _FEWEST_TO_DOUBT:
            warn(f"{name!r} has {len(labels):,} values on {grouped:,} nodes, so its groups are tiny.")
        if len(without := values.index[codes < 0]):
            named = first_few(list(map(str, without[: _MOST_NAMED + 1])), _MOST_NAMED)
            lacking = GROUP if name == GROUP else f"{name}, and so no group"
            warn(f"{plural(len(without), 'node has', 'nodes have')} no {lacking}: {named}")
        _warn_of_spellings(labels, name)
        return cls._by_size(codes, labels, name)

    @classmethod
    def _by_size(cls, codes: Ints, labels: "pd.Index[Any]", name: str | None) -> "Partition":
        order = np.argsort(-np.bincount(codes[codes >= 0]), kind="stable")
        places = np.append(np.argsort(order), len(labels)).astype(np.int32)
        return cls(places[codes], labels[order], name)

    @property
    def count(self) -> int:
        return len(self.labels)

    @cached_property
    def sizes(self) -> Ints:
        """Like all that goes by code, it ends with the nodes that have no group."""
        return np.bincount(self.codes, minlength=self.count + 1)

    def totals(self, values: Floats) -> Floats:
        return np.bincount(self.codes, values, self.count + 1).astype(np.float64)

    def labels_at(self, codes: Any) -> Any:
        """Return an array that keeps the labels' kind beside a null."""
        return pd.array(self.labels.tolist()).take(np.where(codes < self.count, codes, -1), allow_fill=True)

    def column(self, positions: Any) -> Any:
        """Return these nodes' groups, in a form that nothing takes for a score."""
        codes = self.codes[positions]
        return pd.Categorical.from_codes(np.where(codes < self.count, codes, -1), self.labels)

    def counted(self, number: int) -> str:
        """Return "3 groups" or "1 community"."""
        return plural(number, "community", "communities") if self.name is None else plural(number, GROUP)

    def named(self, codes: Any) -> str:
        """Name one group or a few, in a sentence."""
        names = [str(each) for each in self.labels[np.atleast_1d(codes)[: _MOST_NAMED + 1]].tolist()]
        if self.name is not None:
            return f"{self.name}={first_few(names, _MOST_NAMED)}"
        return f"{'community' if len(names) == 1 else 'communities'} {first_few(names, _MOST_NAMED)}"

    def best_of_each(self, order: Ints, count: int | None) -> Ints:
        """Given positions from the best down, return the first `count` of each group in turn."""
        by_group = order[np.argsort(self.codes[order], kind="stable")]
        return by_group if count is None else by_group[self.places_among(by_group) < count]

    def places_among(self, nodes: Ints) -> Ints:
        """Given positions in the order of their groups, return how many of its own come before each."""
        sizes = np.bincount(self.codes[nodes])
        places: Ints = np.arange(len(nodes)) - np.repeat(sizes.cumsum() - sizes, sizes)
        return places

    def ties_between(self, ties: Arcs) -> Any:
        """Return the sparse weights by the codes of both ends. An edge inside a group counts twice."""
        ends = self.codes[ties.tails()], self.codes[ties.indices]
        return sparse.csr_array((np.asarray(ties.weights), ends), shape=(self.count + 1,) * 2)

    def modularity(self, ties: Arcs) -> float:
        """A node with no group is one by itself."""
        return modularity(
            ties, np.where(self.codes < self.count, self.codes, self.count + np.arange(len(self.codes)))
        )


def modularity(ties: Arcs, labels: Ints) -> float:
    if not len(ties.indices):
        return 0.0
    shares, tails = ties.weights / ties.weights.max(), labels[ties.tails()]
    shares /= shares.sum()
    return float(shares[tails == labels[ties.indices]].sum() - np.square(np.bincount(tails, shares)).sum())


def _warn_of_spellings(labels: "pd.Index[Any]", name: str) -> None:
    if pd.api.types.is_string_dtype(labels):
        folded = labels.str.strip().str.casefold()
        if folded.has_duplicates:
            one, other = labels[folded == folded[folded.duplicated()][0]][:2]
            warn(f"{name!r} has both {one!r} and {other!r}, which are taken for two groups.")
