"""What people call the nodes. A caption need not be unique, so it never replaces an id for a program."""

import re
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from graphinf.graph.ids import exact_index
from graphinf.runtime import InputError, plural
from graphinf.runtime.wording import first_few

CAPTION = "caption"
# The likeliest first, without case and separators.
_USUAL_NAMES = (
    *("caption", "name", "displayname", "fullname", "title", "label", "screenname", "username", "handle"),
    *("nickname", "login", "symbol", "headline", "subject"),
)
_MOST_NAMESAKES_LISTED = 5


def guess_caption(names: Iterable[Any]) -> Any:
    """Of some properties that hold text, return the one that people would call a node by, or None."""
    plain = {
        re.sub(r"[\W_]", "", str(name)).casefold(): name for name in sorted(names, key=str, reverse=True)
    }
    return next((plain[each] for each in _USUAL_NAMES if each in plain), None)


@dataclass(frozen=True, eq=False)
class Captions:
    """`texts` is by node id, and lacks the nodes that have none. Programs see them only if they were `stated`."""

    texts: "pd.Series[Any]" = field(default_factory=lambda: pd.Series(dtype=object))
    stated: bool = False
    ids_are_opaque: bool = False

    @classmethod
    def of(
        cls, values: "pd.Series[Any]", *, stated: bool = False, ids_are_opaque: bool = False
    ) -> "Captions":
        present = values.dropna()
        if present.dtype.kind == "f" and (present % 1 == 0).all() and (present.abs() < 2**53).all():
            present = present.astype("int64")
        texts = present if present.dtype == "str" else present.astype(object).map(str).astype(object)
        return cls(texts[texts != ""], stated, ids_are_opaque)

    @classmethod
    def guessed_from(cls, attributes: pd.DataFrame) -> "Captions":
        ids = attributes.index
        names = [
            name
            for name, column in attributes.items()
            if guess_caption([name]) is not None
            and pd.api.types.infer_dtype(column.astype(object)) == "string"
            and 2 * column.count() > len(column)
            and (column.dropna() != ids[column.notna()].map(str)).any()
        ]
        return cls.of(attributes[guess_caption(names)]) if names else cls()

    @classmethod
    def joined(
        cls, parts: "Iterable[Captions]", *, stated: bool = False, ids_are_opaque: bool = False
    ) -> "Captions":
        """Each label has its own: people have a name, and films a title. A node with several keeps its first."""
        texts = pd.concat([part.texts.astype(object) for part in parts])
        return cls(texts[~texts.index.duplicated()], stated, ids_are_opaque)

    @cached_property
    def _is_shared(self) -> "pd.Series[bool]":
        return self.texts.duplicated(keep=False)

    def _places(self, ids: Iterable[Hashable]) -> list[int]:
        return list(self.texts.index.get_indexer(exact_index(list(ids))))

    def texts_of(self, ids: Iterable[Hashable]) -> list[str | None]:
        texts = self.texts.to_numpy(object)
        return [None if at < 0 else texts[at] for at in self._places(ids)]

    def names_of(self, ids: Iterable[Hashable]) -> list[str]:
        """Name nodes in a sentence or a figure. The id tells namesakes apart, and stands in for a missing caption."""
        listed, shared = list(ids), self._is_shared.to_numpy()
        return [
            str(node) if text is None else f"{text} ({self._shorten(node)})" if shared[at] else text
            for node, text, at in zip(listed, self.texts_of(listed), self._places(listed), strict=True)
        ]

    def _shorten(self, node: Hashable) -> str:
        return f"…:{str(node).rpartition(':')[2]}" if self.ids_are_opaque else str(node)

    def find(self, caption: object) -> Hashable | None:
        """Return the id of the one node with this caption, or None. A namesake must be named as it is shown."""
        ids: list[Hashable] = self.texts.index[self.texts == str(caption)].tolist()
        if not ids and (shown := re.fullmatch(r"(.+?) \([^()]+\)", str(caption), re.S)):
            namesakes = self.texts.index[self.texts == shown[1]].tolist()
            ids = [
                node
                for node, name in zip(namesakes, self.names_of(namesakes), strict=True)
                if name == caption
            ]
        if len(ids) > 1:
            listed = first_few(list(map(str, ids)), _MOST_NAMESAKES_LISTED)
            raise InputError(
                f"{plural(len(ids), 'node')} are called {str(caption)!r}. Name one by its id: {listed}."
            )
        return ids[0] if ids else None

    def beside(self, table: pd.DataFrame, *, for_people: bool = False) -> pd.DataFrame:
        """Return a table with a column `caption` after its index or column `node`, if this reader gets one.

        For people, other columns of nodes get names in place of ids, and so does `node` if ids mean nothing.
        """
        by_index = table.index.name == "node"
        wanted = self.stated or (for_people and len(self.texts) and CAPTION not in table)
        if not wanted:
            return table
        if CAPTION in table and table[CAPTION].dtype.kind in "iuf":
            raise InputError(
                f"A score is called {CAPTION}, and so is the captions' column. Rename the score."
            )
        shown = (table.reset_index() if by_index else table).drop(columns=CAPTION, errors="ignore")
        if for_people:
            for name in shown.columns.intersection(
                ["reached_by", "via", "source", "target"] + ["node"] * self.ids_are_opaque
            ):
                if not by_index or name == "node":
                    names = pd.Series(self.names_of(shown[name].tolist()), shown.index, object)
                    shown[name] = names.where(shown[name].notna(), None)
        if "node" in shown and not (for_people and self.ids_are_opaque):
            texts = pd.Series(self.texts_of(shown["node"].tolist()), shown.index, object)
            in_ids = (str(node).endswith(f":{text}") for node, text in zip(shown["node"], texts, strict=True))
            if self.stated or not all(in_ids):
                shown.insert(list(shown.columns).index("node") + 1, CAPTION, texts)
        return shown.set_index("node") if by_index else shown

    def removed_from(self, table: pd.DataFrame) -> pd.DataFrame:
        """Return a table of values without the column that `beside` gave it."""
        return table.drop(columns=CAPTION, errors="ignore") if self.stated and table.shape[1] > 1 else table
