"""Warnings about ids that are probably slips. Ids are kept as given, so a slip makes a node of its own."""

from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from graphinf.io.tables.cells import SPREADSHEET_ERROR, Column, first_true
from graphinf.runtime import warn

_DAMAGE = {
    f"^{SPREADSHEET_ERROR}$": "is a spreadsheet's error value",
    r"^\d(\.\d+)?E\+\d\d$": "looks like a number that a spreadsheet has rounded",
    r"^\d\.\d+e\+(1[6-9]|2\d)$": "looks like a long number that was rounded as a float",
    r"\n": "spans several lines, perhaps through a stray quote",
}
_FOLDS = {"[‘’]": "'", "[“”]": '"', "[‐-―]": "-", r"[\s\x{200b}]+": " ", r"^[# ]+|(\.0|[.: ]+)$": ""}
_MOSTLY = 0.75


def warn_of_suspect_ids(ids: "pd.Index[Any]") -> None:
    if ids.dtype.kind != "O" or ids.dtype == object:
        return
    text = pa.array(ids.array)
    if suspicion := _damaged(text) or _stray_among_integers(text) or _lookalikes(text):
        warn(f"{suspicion}. Ids are kept as given; if this is a slip, mend the file.")


def _damaged(ids: Column) -> str | None:
    for pattern, fault in _DAMAGE.items():
        if (at := first_true(pc.match_substring_regex(ids, pattern))) is not None:
            return f"The id {ids[at].as_py()[:60]!r} {fault}"
    return None


def _stray_among_integers(ids: Column) -> str | None:
    strays = ids.filter(pc.invert(pc.ascii_is_decimal(ids)))
    if 0 < len(strays) <= min((1 - _MOSTLY) * len(ids), 10 + len(ids) / 1000):
        return f"Nearly all ids are integers, but {strays[0].as_py()!r} is not, so all are read as text"
    return None


def _lookalikes(ids: Column) -> str | None:
    folded = pc.utf8_lower(ids)
    if not pc.all(pc.ascii_is_alnum(folded)).as_py():
        folded = pc.utf8_normalize(folded, "NFKC")
        for pattern, replacement in _FOLDS.items():
            folded = pc.replace_substring_regex(folded, pattern, replacement)
    counts = pc.value_counts(folded)
    if len(counts) == len(ids):
        return None
    shared = counts.filter(pc.greater(counts.field("counts"), 1))[0]["values"]
    one, other = ids.filter(pc.equal(folded, shared))[:2].to_pylist()
    return f"The ids {one!r} and {other!r} look alike, but are two nodes"
