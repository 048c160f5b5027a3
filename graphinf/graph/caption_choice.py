"""Which properties people call a node by."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import pandas as pd

NODES_SAMPLED = 200

# Each lists the likeliest first, without case and separators.
_WHOLE_NAMES = ("caption", "name", "displayname", "fullname")
_OTHER_NAMES = (
    *(
        "title",
        "label",
        "screenname",
        "username",
        "handle",
        "nickname",
        "login",
        "symbol",
        "headline",
        "subject",
    ),
)
_FIRST_NAMES = ("firstname", "givenname", "forename", "name")
_SURNAMES = ("surname", "lastname", "familyname")
# These may also be copied onto other nodes, as a customer's name is onto its orders.
_NAMES_OF_THINGS = tuple(
    f"{kind}name"
    for kind in (
        *(
            "company",
            "organization",
            "organisation",
            "org",
            "business",
            "firm",
            "legal",
            "product",
            "item",
            "brand",
        ),
        *(
            "person",
            "customer",
            "client",
            "supplier",
            "vendor",
            "employee",
            "member",
            "author",
            "artist",
            "player",
        ),
        *("account", "store", "station", "airport", "project", "team", "category", "common", "node"),
    )
)
_LEAST_DISTINCT_SHARE = 0.9
_PRIVATE_KEY = re.compile(
    r"\b(nhs|ssn|mrn|iban|nino|passport|patient|health|medical|insurance|social security"
    r"|(national|tax|card|licen[cs]e) ?(id|no|num|number))\b"
)


class CaptionChoice(NamedTuple):
    """A caption is the values of `parts`, with spaces between."""

    parts: tuple[Any, ...] = ()
    alias: Any = None
    """A usual property, such as the first `name` alone, by which a node can be named too."""

    @property
    def properties(self) -> list[Any]:
        return list(dict.fromkeys([*self.parts, *([] if self.alias is None else [self.alias])]))


def _plain(name: object) -> str:
    return re.sub(r"[\W_]", "", str(name)).casefold()


def may_be_caption(name: object) -> bool:
    return _plain(name).endswith(("name", "title")) or _plain(name) in (*_WHOLE_NAMES, *_OTHER_NAMES)


def guess_caption(sample: pd.DataFrame, label: str = "") -> CaptionChoice:
    """Choose among columns that hold text for most of some nodes with this label."""
    columns = {_plain(name): name for name in sorted(sample.columns, key=str, reverse=True)}

    def first_of(names: Iterable[str]) -> list[Any]:
        return [columns[each] for each in names if each in columns][:1]

    def tells_apart(name: str) -> bool:
        values = sample[columns[name]]
        return bool(values.nunique() >= _LEAST_DISTINCT_SHARE * values.count())

    kinds = (_plain(label), _plain(label).removesuffix("s"))
    person = first_of(_FIRST_NAMES) + first_of(_SURNAMES)
    if len(person) < 2 or _repeats_surname(sample[person].dropna()):
        person = []
    is_first_name = bool(person) and _plain(person[0]) == "name"
    parts = (
        first_of(name for name in _WHOLE_NAMES if not (is_first_name and name == "name"))
        or person
        or first_of(f"{kind}{end}" for end in ("name", "title") for kind in kinds if kind and kind != "user")
        or first_of(_OTHER_NAMES)
        or first_of(name for name in _NAMES_OF_THINGS if name in columns and tells_apart(name))
    )
    usual = first_of((*_WHOLE_NAMES, *_OTHER_NAMES))
    return CaptionChoice(tuple(parts), usual[0] if usual and usual != parts else None)


def _repeats_surname(names: pd.DataFrame) -> bool:
    repeats = sum(f" {surname} " in f" {name} ".replace(",", " ") for name, surname in names.to_numpy())
    return 2 * repeats > len(names)


def stated_parts(stated: str | Sequence[str], exists: Callable[[str], bool]) -> tuple[str, ...]:
    """Several properties come as a list, or joined by `+`, unless one has that very name."""
    if not isinstance(stated, str):
        return tuple(dict.fromkeys(part for each in stated for part in stated_parts(each, exists)))
    parts = tuple(part.strip() for part in stated.split("+"))
    return (stated,) if len(parts) == 1 or not all(parts) or exists(stated) else parts


def is_private_key(name: str | None) -> bool:
    """Whether a key is called like an official number, which people should not be shown in passing."""
    words = re.sub(r"[\W_]+|(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name or "")
    return bool(_PRIVATE_KEY.search(words.casefold()))
