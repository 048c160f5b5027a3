"""A log from the user's own query."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from graphinf.db.connection import Connection
from graphinf.db.read.checking import blamed_on, check_read_only
from graphinf.db.read.graph import StoredGraph
from graphinf.db.read.time_kinds import time_columns, times_from
from graphinf.io.log_source import LogSource
from graphinf.io.logs import LogTable, choose_columns, log_table
from graphinf.io.raw.archives import prefix_errors
from graphinf.neo4j_names import quote
from graphinf.property_graph.query_text import as_subquery, id_use, split_query
from graphinf.runtime import InputError

_WHAT = "The log's query"
# Null would be left out of a column, and shift the rest.
_COLUMNS = {
    "item": "CASE WHEN _item IS :: NODE | RELATIONSHIP THEN coalesce(elementId(_item), '') ELSE _item END",
    "node": "CASE WHEN _node IS NULL THEN '' WHEN _node IS :: NODE THEN id(_node) ELSE _node END",
    "whole": "CASE WHEN _node IS :: NODE NOT NULL THEN true END",
    **time_columns("_time"),
}


def query_log(connection: Connection, source: LogSource, stored: StoredGraph | None) -> LogTable:
    """Nodes are known as the network's only if that is `stored` in the same database."""
    text, parameters = source.log_query or "", stored.source.parameters if stored else None
    names = list(check_read_only(connection, _WHAT, "".join(split_query(text)), parameters))
    with prefix_errors(_WHAT):
        chosen = {role: names[at] for role, at in choose_columns(names, source).items()}
    with blamed_on(_WHAT):
        found = _read(connection, text, chosen, parameters)
    table = pd.DataFrame({role: _without_gaps(found[role]) for role in ("item", "node")})
    times = times_from(found)
    table["time"] = times if times is not None and times.dtype != object else _without_gaps(times)
    if 0 < len(found["whole"]) < table["node"].count():
        raise InputError(f"{_WHAT} returns values of different kinds as the node. Convert them to one.")
    if found["whole"] or id_use(text, chosen["node"].lower()) != "none":
        if stored is None or not (found["whole"] or id_use(text, chosen["node"].lower()) == "exact"):
            raise InputError(
                f"{_WHAT} must return each node's key{', or the node itself' if stored else ''}."
            )
        places = pd.Index(stored.internal_ids).get_indexer(pd.Index(table["node"]))
        outside = "another node " + table["node"].astype("str")
        table["node"] = pd.Series(stored.graph.ids.take(places), dtype=object).where(places >= 0, outside)
    with prefix_errors(_WHAT):
        return log_table(
            "the log", table, LogSource(table, time_format=source.time_format, time_unit=source.time_unit)
        )


def _read(
    connection: Connection, text: str, chosen: Mapping[str, str], parameters: Mapping[str, Any] | None
) -> dict[str, list[Any]]:
    # Mixing in a list of several types keeps Cypher from rejecting the branch that does not apply.
    renamed = ", ".join(f"[{quote(name)}, 0, ''][0] AS _{role}" for role, name in chosen.items())
    return connection.read_columns(f"{as_subquery(text)} WITH {renamed}", parameters, **_COLUMNS)


def _without_gaps(values: Any) -> "pd.Series[Any]":
    """Integers stay integers beside a gap."""
    return pd.Series([None if each == "" else each for each in values], dtype=object).convert_dtypes()
