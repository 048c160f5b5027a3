"""Read a source's nodes in columns: their internal ids, keys and properties."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from graphinf.db.connection import Connection
from graphinf.db.quoting import quote
from graphinf.db.schema import sample_properties
from graphinf.db.source import DatabaseSource
from graphinf.graph.ids import exact_index
from graphinf.runtime import InputError, option, plural, suggest


def by_internal_id(source: DatabaseSource, variable: str = "n") -> str:
    """Return the clauses that find the source's nodes whose internal ids are in `$ids`."""
    return f"MATCH ({variable}) WHERE id({variable}) IN $ids AND {variable}:{quote(source.label)}"


def read_keys(connection: Connection, source: DatabaseSource) -> "pd.Series[Any]":
    """Return each node's key, indexed by internal id. A missing or repeated key is an error."""
    keys = _keys(connection, source, f"MATCH (n:{quote(source.label)})", [])
    suspects = keys.index[keys.isna() | keys.duplicated(keep=False)]
    if len(suspects):
        # Reads are not snapshots: a node that is being deleted can look as if it had no key.
        again = _keys(connection, source, by_internal_id(source), suspects.tolist())
        keys = pd.concat([keys.drop(suspects).astype(object), again.astype(object)])
        keys = pd.Series(exact_index(keys), keys.index)
        _check_keys(connection, source, keys)
    return keys


def _keys(connection: Connection, source: DatabaseSource, match: str, ids: list[int]) -> "pd.Series[Any]":
    row = connection.read_columns(
        f"{match} WITH id(n) AS node, {source.key_of('n')} AS key",
        {"ids": ids},
        nodes="CASE WHEN key IS NOT NULL THEN node END",
        keys="key",
        keyless="CASE WHEN key IS NULL THEN node END",
    )
    kinds = set(map(type, row["keys"]))
    if not kinds <= {int, str, float}:
        odd = next(key for key in row["keys"] if type(key) not in (int, str, float))
        raise InputError(f"The key {source.key!r} must be text or a number, but one node has {odd!r}.")
    index = np.array(row["nodes"] + row["keyless"], np.int64)
    if kinds == {int} and not row["keyless"]:
        return pd.Series(np.array(row["keys"], np.int64), index)
    plain = len(kinds) == 1 and not row["keyless"]
    return pd.Series(row["keys"] + [None] * len(row["keyless"]), index, dtype=None if plain else object)


def _check_keys(connection: Connection, source: DatabaseSource, keys: "pd.Series[Any]") -> None:
    label, key = source.label, source.key or ""
    if len(keys) and keys.isna().all():
        hint = suggest(key, sample_properties(connection, f"(x:{quote(label)})"))
        raise InputError(f"No {label} has the key {key!r}.{hint}")
    if missing := int(keys.isna().sum()):
        raise InputError(
            f"The key {key!r} is missing on {plural(missing, f'{label} node')}. "
            f"Set it, or choose another with {option('key')}."
        )
    if keys.duplicated().any():
        repeated = keys[keys.duplicated()].tolist()[0]
        raise InputError(
            f"The key {key!r} is repeated: several {label} nodes have {repeated!r}. "
            f"Choose another with {option('key')}."
        )


def read_properties(
    connection: Connection, source: DatabaseSource, internal_ids: Any, names: Sequence[str]
) -> pd.DataFrame:
    """Return a column for each property, with a row for each internal id in turn; null where it is unset."""
    wanted = pd.Index(internal_ids)
    columns = {f"n{i}": f"CASE WHEN p{i} IS NOT NULL THEN node END" for i in range(len(names))}
    columns |= {f"v{i}": f"p{i}" for i in range(len(names))}
    values = "".join(f", n.{quote(name)} AS p{i}" for i, name in enumerate(names))
    clauses = f"{by_internal_id(source)} WITH id(n) AS node{values}"
    batches = list(connection.read_columns_by_ids(clauses, internal_ids, **columns))

    def column(i: int) -> "pd.Series[Any]":
        nodes = np.array([node for batch in batches for node in batch[f"n{i}"]], np.int64)
        return pd.Series([value for batch in batches for value in batch[f"v{i}"]], nodes).reindex(wanted)

    return pd.DataFrame({name: column(i) for i, name in enumerate(names)}, index=wanted)
