"""Node ids from the keys of labelled nodes, in a database and in Neo4j's files alike."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import pandas as pd

from graphinf.graph.ids import exact_index
from graphinf.runtime import InputError, option

Keys: TypeAlias = "Mapping[str, pd.Series[Any]]"
"""For each label, its nodes' keys by internal id."""

ELEMENT_ID = "elementId()"
"""The key that asks for no property."""


@dataclass(frozen=True, eq=False)
class KeyedNodes:
    """The nodes that a source selects."""

    ids: "pd.Series[Any]"
    """Each node's id, by internal id."""
    grouped: bool = False
    """Whether ids sort by label. Arcs that all run one way among them are then no sign of anything."""
    keep_isolated: bool = True
    """If not, as for a query or a path, the graph has only the nodes that a row names."""

    @classmethod
    def by_label(cls, keys: Keys, *, keep_isolated: bool = True) -> "KeyedNodes":
        """Among several labels a node's id is `Label:key`, by the first label that it has."""
        if len(keys) == 1:
            return cls(next(iter(keys.values())), keep_isolated=keep_isolated)
        ids = pd.concat(with_label(label, own) for label, own in keys.items())
        ids = ids[~ids.index.duplicated()]
        check_distinct(pd.Index(ids))
        return cls(ids, grouped=True, keep_isolated=keep_isolated)

    def among(self, ids: "pd.Index[Any]") -> "pd.Series[Any]":
        """Return these ids, in their order, by internal id."""
        return self.ids.iloc[exact_index(self.ids).get_indexer(ids)]


def with_label(label: str, keys: "pd.Series[Any]") -> "pd.Series[str]":
    return f"{label}:" + keys.astype(object).map(str).astype("str")


def check_distinct(ids: "pd.Index[Any]") -> None:
    if ids.has_duplicates:
        twice = ids[ids.duplicated()][0]
        raise InputError(f"Two nodes would both have the id {twice!r}. Choose another {option('key')}.")


def repeated_key(label: str, name: str | None, keys: "pd.Series[Any]") -> InputError:
    repeated = keys[keys.duplicated()].tolist()[0]
    return InputError(
        f"The key {name!r} is repeated: several {label} nodes have {repeated!r}. {other_keys()}"
    )


def other_keys() -> str:
    return f"Choose another with {option('key')}, or say {option('key', ELEMENT_ID)} for the nodes' own ids."
