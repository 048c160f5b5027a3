"""Values whose type a file does not state: what they are taken for, and the doubts that a restore must voice."""

import base64
import json
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from graphinf.io.neo4j.values import UNREADABLE, from_map
from graphinf.io.tables.cells import Column, plain_integers, text_column, valid_text
from graphinf.property_graph.contents import NAN
from graphinf.runtime import warn

# Numbers just as Java writes them. So neither +4412345 nor 1.10 was one.
_INTEGER = r"0|-?[1-9]\d{0,18}"
_ODD_FLOAT = r"NaN|-?Infinity"
_FLOAT = (
    rf"-?(0|[1-9]\d{{0,6}})\.(0|\d{{0,19}}[1-9])|-?[1-9]\.(0|\d{{0,16}}[1-9])E-?[1-9]\d{{0,2}}|{_ODD_FLOAT}"
)
_BASE64 = r"([A-Za-z0-9+/]{4})*([A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?"
_CLOCK = r"\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[-+]\d\d:\d\d(:\d\d)?)?(\[.+\])?"
_TIME = (
    rf"(\d{{4}}|[-+]\d{{4,}})-\d\d-\d\d(T{_CLOCK})?|{_CLOCK}|P(-?\d+[YMD])+|P(-?\d+[YMD])*T(-?[\d.]+[HMS])+"
)
_NOT_IN_JSON = {"times or durations": _TIME, "NaN or infinity": _ODD_FLOAT, "points": r"SRID=\d+;POINT.*"}
_NOT_IN_CSV = {
    "numbers": f"{_INTEGER}|{_FLOAT}",
    "booleans": "true|false",
    "lists": r"\[.*\]",
    "points": r'\{"crs":.*\}',
    "times or durations": _TIME,
}
_JSON_STRING = re.compile(r'"(?:[^"\\]|\\.)*+"')


class Doubts:
    """Properties that may have had another type. Each is named, under what became of it."""

    def __init__(self) -> None:
        self._names: dict[tuple[str, str], dict[str, None]] = {}

    def add(self, cause: str, outcome: str, name: str) -> None:
        self._names.setdefault((cause, outcome), {})[name] = None

    def add_text(self, cause: str, name: str, texts: Column, *, in_csv: bool) -> None:
        """Doubt text of which some looks like another type."""
        texts = pc.unique(texts).drop_null()
        patterns = _NOT_IN_CSV if in_csv else _NOT_IN_JSON
        kind = next((kind for kind, each in patterns.items() if pc.any(_matches(texts, each)).as_py()), None)
        if kind is None and _may_be_bytes(texts, in_csv):
            kind = "bytes"
        if kind is not None:
            self.add(cause, f"Stored as text, though like {kind}", name)

    def warn(self) -> None:
        for cause in dict.fromkeys(cause for cause, _ in self._names):
            outcomes = (
                f"{outcome}: {', '.join(map(repr, names))}."
                for (each, outcome), names in self._names.items()
                if each == cause
            )
            warn(" ".join([cause, *outcomes]))


def _may_be_bytes(texts: Column, in_csv: bool) -> bool:
    """APOC's CSV puts Base64 in quotes. Elsewhere it takes more of a sign, since any word of four letters is Base64."""
    encoded = _matches(texts, f'"{_BASE64}"' if in_csv else _BASE64)
    signs = "." if in_csv else "[=/]|.{24}" if pc.all(encoded).as_py() else "=$"
    return bool(pc.any(pc.match_substring_regex(texts.filter(encoded), signs)).as_py())


def _matches(texts: Column, pattern: str) -> Column:
    return pc.match_substring_regex(texts, f"^(?s:{pattern})$")


def guess_values(column: Column, *, numbers: bool) -> "tuple[str, pd.Series[Any]] | None":
    """Return the kind and the values, if every cell is just as APOC writes one kind other than text.

    Without `numbers`, the header would have declared a column that holds one type of number.
    """

    def all_match(pattern: str) -> bool:
        return all(pc.all(_matches(part, pattern)).as_py() for part in (filled[:10], filled))

    filled = column.drop_null()
    if all_match(f"{_INTEGER}|{_FLOAT}"):
        values = read_numbers(column)
        return ("numbers", values) if values is not None and (numbers or values.dtype == object) else None
    if all_match("true|false"):
        return "booleans", _gapless(pc.equal(column, "true").to_pandas().astype("boolean"), bool)
    for kind, pattern in {"lists": r"\[.*\]", "points": r'\{"crs":.*\}', "bytes": f'"{_BASE64}"'}.items():
        if all_match(pattern):
            with suppress(*UNREADABLE, RecursionError):
                cells = [None if cell is None else _parse_json(cell) for cell in column.to_pylist()]
                return kind, pd.Series(cells, dtype=object)
    return None


def read_numbers(column: Column) -> "pd.Series[Any] | None":
    """Return integers and floats, each as it is written; or None if a cell is neither, or would lose digits."""
    whole = _matches(column, _INTEGER)
    if plain_integers(column.filter(whole)) is None and pc.any(whole).as_py():
        return None
    if pc.all(whole).as_py():
        return _gapless(column.cast(pa.int64()).to_pandas(types_mapper=lambda _: pd.Int64Dtype()), "int64")
    if pc.any(
        pc.match_substring_regex(pc.replace_substring(column, ".", ""), r"[1-9]\d{17}.*").filter(
            pc.invert(whole)
        )
    ).as_py():
        return None
    with suppress(pa.ArrowInvalid):
        floats = column.cast(pa.float64())
        if not pc.any(whole).as_py():
            return float_series(floats)
        cells = zip(column.to_pylist(), floats.to_pylist(), whole.to_pylist(), strict=True)
        return pd.Series(
            [int(cell) if exact else keep_nan(near) for cell, near, exact in cells], dtype=object
        )
    return None


def _gapless(values: "pd.Series[Any]", dtype: Any) -> "pd.Series[Any]":
    return values if values.hasnans else values.astype(dtype)


def float_series(floats: Column) -> "pd.Series[Any]":
    if pc.any(pc.is_nan(floats)).as_py():
        return pd.Series(list(map(keep_nan, floats.to_pylist())), dtype=object)
    return pd.Series(floats.to_pandas())


def keep_nan(value: Any) -> Any:
    return NAN if isinstance(value, float) and value != value else value


def _parse_json(cell: str) -> Any:
    if re.search(r"\s", _JSON_STRING.sub("", cell)):
        raise ValueError("APOC writes no spaces")
    value = json.loads(cell)
    if isinstance(value, str):
        return base64.b64decode(value)
    value = from_json(value)
    if isinstance(value, list):
        kinds = set(map(type, value))
        if len(kinds) > 1 or kinds & {list, type(None)}:
            raise ValueError("no property is such a list")
    return value


def from_json(value: Any) -> Any:
    """No property is a map, so a map is some other value. JSON has no NaN, and it is written as text."""
    if isinstance(value, dict):
        return from_map(value)
    if not isinstance(value, list):
        return keep_nan(value)
    items = [from_map(item) if isinstance(item, dict) else item for item in value]
    if any(isinstance(item, float) for item in items):
        return [float(item) if item in ("NaN", "Infinity", "-Infinity") else item for item in items]
    return items


def texts_in(values: Iterable[Any]) -> Column:
    items = (item for value in values for item in (value if isinstance(value, list) else [value]))
    return text_column([valid_text(item) for item in items if isinstance(item, str)])
