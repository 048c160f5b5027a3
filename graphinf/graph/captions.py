"""What people call the nodes. A caption need not be unique, so it never replaces an id for a program."""

import hashlib
import re
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeAlias

import pandas as pd

from graphinf.graph.caption_choice import NODES_SAMPLED, CaptionChoice, guess_caption, may_be_caption
from graphinf.graph.ids import exact_index
from graphinf.runtime import InputError, plural
from graphinf.runtime.wording import first_few

CAPTION = "caption"
_MOST_NAMESAKES_LISTED = 5
_ELEMENT_ID = re.compile(r"\d+:[0-9a-f-]{36}:\d+\Z")
# An email address, or enough digits for a phone, an account or a health number.
_MAY_BE_PRIVATE = re.compile(r".@|(\d\D*){6}")
_SHORTEST_TAG = 3

_Texts: TypeAlias = "pd.Series[Any]"


def _no_texts() -> _Texts:
    return pd.Series(dtype=object)


def _as_texts(values: "pd.Series[Any]") -> _Texts:
    present = values.dropna()
    if present.dtype.kind == "f" and (present % 1 == 0).all() and (present.abs() < 2**53).all():
        present = present.astype("int64")
    texts = present if present.dtype == "str" else present.astype(object).map(str).astype(object)
    return texts[texts != ""]


def _tag(node: Hashable) -> str:
    """It depends on the id alone, so it names the same node in every command, whatever else was read."""
    return "#" + hashlib.sha256(ascii(str(node)).encode()).hexdigest()


def _short_id(node: Hashable) -> str:
    return f"…:{str(node).rpartition(':')[2]}"


def without_mark(name: str) -> str | None:
    """Return the caption in a namesake's name, such as `Bo (3)`."""
    shown = re.fullmatch(r"(.+?) \([^()]+\)", name, re.S)
    return shown[1] if shown else None


@dataclass(frozen=True, eq=False)
class Captions:
    """`texts` is by node id, and lacks the nodes that have none. Programs see them only if they were `stated`."""

    texts: _Texts = field(default_factory=_no_texts)
    stated: bool = False
    ids_are_opaque: bool = False
    """Whether ids are not for people's eyes: element ids, which say nothing, or a private key."""
    aliases: _Texts = field(default_factory=_no_texts)
    """They name nodes as texts do, and are never shown."""

    @classmethod
    def of(
        cls, values: "pd.Series[Any]", *, stated: bool = False, ids_are_opaque: bool = False
    ) -> "Captions":
        return cls(_as_texts(values), stated, ids_are_opaque)

    @classmethod
    def chosen_from(cls, table: pd.DataFrame, choice: CaptionChoice, *, stated: bool = False) -> "Captions":
        """A node that lacks one of the parts goes by the others."""
        if not choice.parts:
            return cls()
        texts, *later = (_as_texts(table[name]) for name in choice.parts)
        for part in later:
            before, after = (
                each.astype(object).reindex(table.index, fill_value="") for each in (texts, part)
            )
            texts = _as_texts((before + " " + after).where((before != "") & (after != ""), before + after))
        return cls(
            texts, stated, aliases=_no_texts() if choice.alias is None else _as_texts(table[choice.alias])
        )

    @classmethod
    def guessed_from(cls, attributes: pd.DataFrame, label: str = "") -> "Captions":
        names = [
            name
            for name, column in attributes.items()
            if may_be_caption(name)
            and pd.api.types.infer_dtype(column.astype(object)) == "string"
            and 2 * column.count() > len(column)
        ]
        while len((choice := guess_caption(attributes[names].head(NODES_SAMPLED), label)).parts) == 1:
            column = attributes[choice.parts[0]].dropna()
            if (column != column.index.map(str)).any():
                break
            # It only repeats the ids.
            names.remove(choice.parts[0])
        return cls.chosen_from(attributes, choice)

    @classmethod
    def joined(
        cls, parts: "Iterable[Captions]", *, stated: bool = False, ids_are_opaque: bool = False
    ) -> "Captions":
        """Each label has its own: people have a name, and films a title. A node with several keeps its first."""

        def join(columns: Iterable[_Texts]) -> _Texts:
            texts = pd.concat([each.astype(object) for each in columns if len(each)] or [_no_texts()])
            once: _Texts = texts[~texts.index.duplicated()]
            return once

        listed = list(parts)
        return cls(
            join(each.texts for each in listed), stated, ids_are_opaque, join(each.aliases for each in listed)
        )

    def with_each(self, change: Callable[[_Texts], _Texts]) -> "Captions":
        """Change the texts and the aliases alike."""
        return replace(self, texts=change(self.texts), aliases=change(self.aliases))

    @cached_property
    def _marks(self) -> dict[Hashable, str]:
        """What tells each namesake from the others: its id, or a tag if that may be private."""
        shared = self.texts[self.texts.duplicated(keep=False)]
        namesakes: dict[str, list[Hashable]] = {}
        for node, text in zip(shared.index.tolist(), shared.tolist(), strict=True):
            namesakes.setdefault(text, []).append(node)
        marks: dict[Hashable, str] = {}
        for nodes in namesakes.values():
            tags = {node: _tag(node) for node in nodes if self._is_private(node)}
            digits = _SHORTEST_TAG
            while len({tag[: digits + 1] for tag in tags.values()}) < len(set(tags.values())):
                digits += 1
            marks |= {node: _short_id(node) if _ELEMENT_ID.search(str(node)) else str(node) for node in nodes}
            marks |= {node: tag[: digits + 1] for node, tag in tags.items()}
        return marks

    def _is_private(self, node: Hashable) -> bool:
        text = str(node)
        return not _ELEMENT_ID.search(text) and (self.ids_are_opaque or bool(_MAY_BE_PRIVATE.search(text)))

    def _places(self, ids: Iterable[Hashable]) -> list[int]:
        return list(self.texts.index.get_indexer(exact_index(list(ids))))

    def texts_of(self, ids: Iterable[Hashable]) -> list[str | None]:
        texts = self.texts.to_numpy(object)
        return [None if at < 0 else texts[at] for at in self._places(ids)]

    def names_of(self, ids: Iterable[Hashable]) -> list[str]:
        """Name nodes in a sentence or a figure. Namesakes get a mark, and the id stands in for a missing caption."""
        listed, marks = list(ids), self._marks
        return [
            str(node) if text is None else f"{text} ({marks[node]})" if node in marks else text
            for node, text in zip(listed, self.texts_of(listed), strict=True)
        ]

    def called(self, caption: str) -> list[Hashable]:
        """Return the ids of the nodes that this may name. A namesake has its mark or its id in brackets."""
        for texts in (self.texts, self.aliases):
            ids: list[Hashable] = texts.index[texts == caption].tolist()
            if not ids and (text := without_mark(caption)) is not None:
                mark = caption[len(text) + 2 : -1]
                ids = [
                    node
                    for node in texts.index[texts == text].tolist()
                    if mark in (str(node), _short_id(node))
                    or (len(mark) > _SHORTEST_TAG and _tag(node).startswith(mark))
                ]
            if ids:
                return ids
        return []

    def find(self, caption: object) -> Hashable | None:
        """Return the id of the one node with this caption, or None."""
        ids = self.called(str(caption))
        if len(ids) > 1:
            raise InputError(
                f"{plural(len(ids), 'node')} are called {str(caption)!r}. {self.way_to_choose(ids)}"
            )
        return ids[0] if ids else None

    def way_to_choose(self, ids: list[Hashable]) -> str:
        if any(map(self._is_private, ids)):
            names = first_few(list(map(repr, self.names_of(ids))), _MOST_NAMESAKES_LISTED)
            return f"Name one by its id, or as {names}."
        return f"Name one by its id: {first_few(list(map(str, ids)), _MOST_NAMESAKES_LISTED)}."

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
