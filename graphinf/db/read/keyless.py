"""Nodes that their key does not name. An application may make one at any time, so a few must not stop a job.

While most nodes have a usable key, those without one are left out. A key that is repeated, or is no text or number,
is more likely the wrong property, so that is forgiven only once scores have been written by it.
"""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from graphinf.db.connection import Connection
from graphinf.db.schema import sample_properties
from graphinf.db.source import KeyedLabel
from graphinf.graph.keys import other_keys, repeated_key
from graphinf.neo4j_names import SCORE, quote
from graphinf.runtime import InputError, plural, suggest, warn
from graphinf.runtime.wording import first_few

KEY_TYPES = (int, str, float)
_MOST_NAMED = 3


def written_keys(connection: Connection, label: str) -> set[str]:
    """Return the keys that a label's stored scores were written by."""
    listing = f"MATCH (score:{SCORE} {{label: $label}}) RETURN collect(score.key) AS keys"
    return set(connection.read(listing, {"label": label})[0]["keys"])


def are_most(keyed: int, nodes: int) -> bool:
    return 2 * keyed > nodes


def check_key_types(nodes: KeyedLabel, keys: Sequence[Any]) -> None:
    for key in keys:
        if type(key) not in KEY_TYPES:
            raise InputError(
                f"The key {nodes.key!r} must be text or a number, but one node has {key!r}. {other_keys()}"
            )


def require_key(connection: Connection, nodes: KeyedLabel) -> None:
    """Refuse a key that no node has."""
    label, key = nodes.label, nodes.key or ""
    if not connection.matches(f"(n:{quote(label)}) WHERE {nodes.key_of('n')} IS NOT NULL"):
        hint = suggest(key, sample_properties(connection, f"(x:{quote(label)})"))
        raise InputError(f"No {label} has the key {key!r}.{hint}")


def unusable(keys: "pd.Series[Any]", as_text: bool) -> "pd.Series[bool]":
    """Say which keys are missing, of a wrong type, or shared. Where ids are made `as_text`, 7 and "7" are one."""
    if keys.dtype != object:
        return keys.isna() | keys.duplicated(keep=False)
    plain = keys[keys.notna() & keys.map(type).isin(KEY_TYPES)]
    shared = plain.duplicated(keep=False)
    if as_text:
        shared |= plain.map(str).duplicated(keep=False)
    return shared.reindex(keys.index, fill_value=True)


def excuse(
    connection: Connection, nodes: KeyedLabel, keys: "pd.Series[Any]", left_out: "pd.Series[Any]"
) -> None:
    """Warn that some of the nodes with these keys are left out, or refuse the key. Both are by internal id."""
    missing = left_out.index[left_out.isna()]
    faulty = left_out.dropna()
    are_few = are_most(len(keys) - len(left_out), len(keys))
    if len(faulty) and not (are_few and nodes.key in written_keys(connection, nodes.label)):
        check_key_types(nodes, faulty.tolist())
        raise repeated_key(nodes.label, nodes.key, faulty if faulty.duplicated().any() else faulty.map(str))
    kind = f"{nodes.label} node"
    if not are_few:
        require_key(connection, nodes)
        raise InputError(f"The key {nodes.key!r} is missing on {plural(len(missing), kind)}. {other_keys()}")
    if len(missing):
        warn(
            f"Left out {plural(len(missing), kind)} without the key {nodes.key!r}: "
            f"{_name(connection, missing)}."
        )
    if len(faulty):
        values = list(dict.fromkeys(f"{key!r:.60}" for key in faulty.tolist()))
        warn(
            f"Left out {plural(len(faulty), kind)} whose key {nodes.key!r} is repeated, or is neither text nor "
            f"a number ({first_few(values, _MOST_NAMED)}): {_name(connection, faulty.index)}."
        )


def _name(connection: Connection, internal_ids: "pd.Index[int]") -> str:
    found = connection.read(
        "MATCH (n) WHERE id(n) IN $ids RETURN elementId(n) AS element ORDER BY id(n)",
        {"ids": sorted(internal_ids.tolist())[: _MOST_NAMED + 1]},
    )
    return first_few([f"element id {row['element']}" for row in found], _MOST_NAMED) or "deleted since"
