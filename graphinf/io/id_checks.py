"""Doubts about ids that are probably slips. Ids are kept as given, so a slip makes a node of its own."""

import re
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from graphinf.graph.edge_rows import EdgeRows
from graphinf.graph.guesses import Guess, Remarks
from graphinf.io.tables.cells import PLACEHOLDERS, SPREADSHEET_ERROR, Column, first_true
from graphinf.runtime import option, plural
from graphinf.runtime.wording import first_few

# A two-mode network may put the kind of node before it.
_PLACEHOLDER = rf"^(\w+:)?({'|'.join(map(re.escape, PLACEHOLDERS))})$"
_DAMAGE = {
    f"^{SPREADSHEET_ERROR}$": "is a spreadsheet's error value",
    r"^\d(\.\d+)?E\+\d\d$": "looks like a number that a spreadsheet has rounded",
    r"^\d\.\d+e\+(1[5-9]|2\d)$": "looks like a long number that was rounded as a float",
    r"^\d\d?-(Mar|Sep|Oct|Dec)$": "looks like a name that a spreadsheet has turned into a date",
    r'^[^"]*[^"\s]"[^"]*"$': 'may have been cut at a quote, which a quoted cell must write as ""',
    r"\n": "spans several lines, perhaps through a stray quote",
    _PLACEHOLDER: "looks like a placeholder for a missing node",
}
_FOLDS = {"[‘’]": "'", "[“”]": '"', "[‐-―]": "-", r"[\s\x{200b}]+": " ", r"^[# ]+|(\.0|[.: ]+)$": ""}
_MOSTLY = 0.75
_MOST_NAMED = 4


def doubt_ids(ids: "pd.Index[Any]", edges: EdgeRows) -> Remarks:
    suspicion = suspect_ids(ids, "nodes")
    if _are_text(ids):
        text = pa.array(ids.array)
        if suspicion and edges.from_table and (guesses := _doubt_placeholders(text, edges)):
            return guesses
        suspicion = suspicion or _whole_floats(text)
    doubt = f"{suspicion}. Ids are kept as given, so mend the file if this is a slip"
    return [Guess(doubt, {"it is none": option("trust_ids", True)})] if suspicion else []


def _doubt_placeholders(ids: Column, edges: EdgeRows) -> Remarks:
    found = ids.filter(pc.match_substring_regex(ids, _PLACEHOLDER)).to_pylist()
    rows = (
        int((pd.Index(edges.sources).isin(found) | pd.Index(edges.targets).isin(found)).sum()) if found else 0
    )
    listed = first_few(list(map(repr, found)), _MOST_NAMED)
    doubt = f"In {plural(rows, 'row')} an end is {listed}, which was read as a node"
    ways_out = {
        "it means that there is none": option("drop_missing", True),
        "it is a name": option("trust_ids", True),
    }
    return [Guess(doubt, ways_out)] if rows else []


def suspect_ids(ids: "pd.Index[Any]", noun: str) -> str | None:
    """Say what looks wrong with distinct ids. Integers are in order."""
    if ids.dtype.kind == "i":
        return _rounded(ids)
    if _are_text(ids):
        text = pa.array(ids.array)
        return _damaged(text) or _stray_among_integers(text) or _lookalikes(text, noun)
    return None


def suspect_strangers(strangers: "pd.Index[Any]", ids: "pd.Index[Any]") -> str | None:
    """Say why some ids that are not among a network's may have been meant to be."""
    text = pa.array(strangers.astype("str").array)
    if ids.dtype.kind == "i":
        text = text.filter(pc.or_(pc.invert(pc.ascii_is_decimal(text)), pc.starts_with(text, "0")))
    if not len(text):
        return None
    known = pa.array(ids.astype("str").array)
    # A spreadsheet drops leading zeros.
    found = pc.index_in(*(pc.utf8_ltrim(_folded(each), "0") for each in (text, known)))
    if (at := first_true(found.is_valid())) is None:
        return _damaged(text)
    return f"The id {text[at].as_py()!r} looks like the node {known[found[at].as_py()].as_py()!r}, but is not"


def _are_text(ids: "pd.Index[Any]") -> bool:
    return ids.dtype.kind == "O" and ids.dtype != object


def _rounded(ids: "pd.Index[Any]") -> str | None:
    """A spreadsheet keeps 15 digits, and a float 53 bits."""
    long = ids.to_numpy()[ids.searchsorted(10**17) :]
    if len(long) > 1 and ((long % 1000 == 0).all() or (long % 64 == 0).all()):
        return f"The long ids, such as {long[0]}, all look rounded, as by a spreadsheet or a float"
    return None


def _damaged(ids: Column) -> str | None:
    # One pass over all ids, and one for each fault over the few that are left.
    ids = ids.filter(pc.match_substring_regex(ids, "|".join(_DAMAGE)))
    for pattern, fault in _DAMAGE.items():
        if (at := first_true(pc.match_substring_regex(ids, pattern))) is not None:
            return f"The id {ids[at].as_py()[:60]!r} {fault}"
    return None


def _whole_floats(ids: Column) -> str | None:
    if all(pc.all(pc.match_substring_regex(part, r"^\d+\.0$")).as_py() for part in (ids[:1], ids)):
        return f"All ids are whole numbers written as floats, such as {ids[0].as_py()!r}, so they are text"
    return None


def _stray_among_integers(ids: Column) -> str | None:
    strays = ids.filter(pc.invert(pc.ascii_is_decimal(ids)))
    if 0 < len(strays) <= min((1 - _MOSTLY) * len(ids), 10 + len(ids) / 1000):
        return f"Nearly all ids are integers, but {strays[0].as_py()!r} is not, so all are read as text"
    return None


def _folded(ids: Column) -> Column:
    folded = pc.utf8_lower(ids)
    if not pc.all(pc.ascii_is_alnum(folded)).as_py():
        folded = pc.utf8_normalize(folded, "NFKC")
        for pattern, replacement in _FOLDS.items():
            folded = pc.replace_substring_regex(folded, pattern, replacement)
    return folded


def _lookalikes(ids: Column, noun: str) -> str | None:
    folded = _folded(ids)
    counts = pc.value_counts(folded)
    if len(counts) == len(ids):
        return None
    shared = counts.filter(pc.greater(counts.field("counts"), 1))[0]["values"]
    one, other = ids.filter(pc.equal(folded, shared))[:2].to_pylist()
    return f"The ids {one!r} and {other!r} look alike, but are two {noun}"
