"""Doubts about ids that are probably slips. Ids are kept as given, so a slip makes a node of its own."""

from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from graphinf.graph.guesses import IdGuess, Remarks
from graphinf.io.tables.cells import SPREADSHEET_ERROR, Column, first_true, is_placeholder
from graphinf.runtime import option

_DAMAGE = {
    f"^{SPREADSHEET_ERROR}$": "is a spreadsheet's error value",
    r"^\d(\.\d+)?E\+\d\d$": "looks like a number that a spreadsheet has rounded",
    r"^\d\.\d+e\+(1[5-9]|2\d)$": "looks like a long number that was rounded as a float",
    r"^\d\d?-(Mar|Sep|Oct|Dec)$": "looks like a name that a spreadsheet has turned into a date",
    r'^[^"]*[^"\s]"[^"]*"$': 'may have been cut at a quote, which a quoted cell must write as ""',
    r"\n": "spans several lines, perhaps through a stray quote",
}
_FOLDS = {"[‘’]": "'", "[“”]": '"', "[‐-―]": "-", r"[\s\x{200b}]+": " ", r"^[# ]+|(\.0|[.: ]+)$": ""}
_MOSTLY = 0.75


def doubt_ids(ids: "pd.Index[Any]", remarks: Remarks) -> Remarks:
    if any(isinstance(each, IdGuess) for each in remarks):
        return []
    suspicion = None
    if ids.dtype.kind == "i":
        suspicion = _rounded(ids)
    elif ids.dtype.kind == "O" and ids.dtype != object:
        text = pa.array(ids.array)
        suspicion = _damaged(text) or _stray_among_integers(text) or _lookalikes(text)
    doubt = f"{suspicion}. Ids are kept as given, so mend the file if this is a slip"
    return [IdGuess(doubt, {"it is none": option("trust_ids", True)})] if suspicion else []


def _rounded(ids: "pd.Index[Any]") -> str | None:
    """A spreadsheet keeps 15 digits, and a float 53 bits."""
    long = ids.to_numpy()[ids.searchsorted(10**17) :]
    if len(long) > 1 and ((long % 1000 == 0).all() or (long % 64 == 0).all()):
        return f"The long ids, such as {long[0]}, all look rounded, as by a spreadsheet or a float"
    return None


def _damaged(ids: Column) -> str | None:
    for pattern, fault in _DAMAGE.items():
        if (at := first_true(pc.match_substring_regex(ids, pattern))) is not None:
            return f"The id {ids[at].as_py()[:60]!r} {fault}"
    if (at := first_true(is_placeholder(ids))) is not None:
        return f"The id {ids[at].as_py()!r} looks like a placeholder for a missing node"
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
