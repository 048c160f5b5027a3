"""JSON in which nodes and relationships stand at any depth: that of APOC, Neo4j Browser, the HTTP API and Arrows."""

import json
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import pandas as pd

from graphinf.io.neo4j.assembling import Batches, Nodes, Relationships
from graphinf.io.neo4j.untyped import Doubts, from_json, texts_in
from graphinf.io.neo4j.values import UNREADABLE, from_map
from graphinf.io.raw.limits import check_values
from graphinf.io.tables.attributes import to_series
from graphinf.io.tables.cells import text_column, valid_text
from graphinf.runtime import InputError, plural, warn

_ENDS = (
    ("start", "end"),
    ("startNode", "endNode"),
    ("fromId", "toId"),
    ("startNodeElementId", "endNodeElementId"),
)
_UNTYPED = "JSON has no type for some of Neo4j's values."


def refuse_failed_reply(document: Any) -> None:
    """The server sends rows as it finds them, so a query that fails leaves a part of its answer."""
    for reply in document if isinstance(document, list) else [document]:
        if isinstance(reply, dict) and isinstance(errors := reply.get("errors"), list):
            for error in errors:
                if isinstance(error, dict) and str(error.get("code")).startswith("Neo."):
                    said = f"{error['code']}: {error.get('message')}"
                    raise InputError(
                        f"It is Neo4j's reply to a query that failed ({said[:300]!r}), and may hold only a part "
                        "of the graph. Mend the query, and run it again."
                    )


def add_json(batches: Batches, document: Any, whole: bool) -> None:
    """Add the nodes and relationships that stand anywhere in the document, each once."""
    doubts = batches.doubts if whole else None
    clashes = []
    nodes: dict[str, dict[str, Any]] = {}
    ties: dict[object, dict[str, Any]] = {}
    for record in _entities(document):
        own = _id(record)
        if _end_keys(record):
            first = ties.setdefault(len(ties) if own is None else own, record)
        elif own is None:
            raise InputError(f"Node {len(nodes) + 1:,}: a node has no id.")
        elif len(record) > len(first := nodes.setdefault(own, record)):
            nodes[own] = record
        if first is not record and any(first[name] != record[name] for name in first.keys() & record.keys()):
            clashes.append(own)
    if clashes:
        warn(
            f"Left out {plural(len(clashes), 'record')} with the id of another that differs, first {clashes[0]!r}. "
            "Exports of different databases cannot be joined, since each has its own ids."
        )
    ends: tuple[list[str], list[str]] = ([], [])
    for number, record in enumerate(ties.values(), 1):
        for column, key in zip(ends, _end_keys(record) or (), strict=True):
            if (own := _id(end := record[key])) is None:
                raise InputError(f"Edge {number:,}: an edge lacks its source or its target.")
            column.append(own)
            if own not in nodes and isinstance(end, dict):
                nodes[own] = end
    if nodes:
        labels = [
            tuple(dict.fromkeys(map(valid_text, _listed(node.get("labels"))))) for node in nodes.values()
        ]
        table = _table(list(nodes.values()), doubts)
        batches.nodes.append(
            Nodes("", text_column(list(nodes)), labels, table, lambda at: f"Node {at + 1:,}")
        )
    if ties:
        types = [
            valid_text(tie.get("label" if tie.get("type") == "relationship" else "type") or "")
            for tie in ties.values()
        ]
        columns = text_column(ends[0]), text_column(ends[1])
        batches.relationships.append(
            Relationships(("", ""), columns, types, _table(list(ties.values()), doubts))
        )


def holds_entities(document: Any) -> bool:
    """Whether it has a relationship as Neo4j writes one, or APOC's nodes alone."""
    if isinstance(document, dict) and document.keys() & {"links", "edges", "elements"}:
        return False
    first = document[0] if isinstance(document, list) and document else None
    if isinstance(first, dict) and first.get("type") == "node" and "labels" in first:
        return True
    return any(map(_end_keys, _entities(document)))


def _end_keys(record: dict[str, Any]) -> tuple[str, str] | None:
    if "type" in record and (record["type"] == "relationship" or isinstance(record.get("properties"), dict)):
        return next((keys for keys in _ENDS if keys[0] in record and keys[1] in record), None)
    return None


def _entities(value: Any) -> Iterator[dict[str, Any]]:
    if isinstance(value, dict):
        is_node = value.get("type") == "node" or (
            isinstance(value.get("labels"), list) and _id(value) is not None
        )
        if is_node or _end_keys(value):
            yield value
            return
        # The HTTP API's `row` repeats what its `graph` holds, as bare properties.
        value = [value["graph"]] if value.keys() >= {"row", "graph"} else value.values()
    for item in value:
        if isinstance(item, dict | list):
            yield from _entities(item)


def _id(value: Any) -> str | None:
    if isinstance(value, dict):
        value = value.get("identity", value.get("id", value.get("elementId", value)))
    if isinstance(value, dict):
        with suppress(*UNREADABLE):
            value = from_map(value) if "low" in value else None
    return valid_text(value) or None if isinstance(value, str | int) else None


def _listed(value: Any) -> list[Any]:
    return [each for each in (value if isinstance(value, list) else [value]) if each]


def _table(records: list[dict[str, Any]], doubts: Doubts | None) -> pd.DataFrame:
    rows = [each if isinstance(each := record.get("properties"), dict) else {} for record in records]
    if isinstance(records[0].get("identity"), dict):
        rows = [{name: _as_float(value) for name, value in row.items()} for row in rows]
    names = dict.fromkeys(name for row in rows for name in row)
    check_values(len(names) * len(rows))
    columns = {}
    for name in filter(None, names):
        written = [row.get(name) for row in rows]
        values = list(map(_value, written))
        columns[valid_text(name)] = to_series(values, exact=True)
        if doubts is not None:
            if any(row.get(name, "") is None for row in rows):
                doubts.add(_UNTYPED, "Left out where null, which may stand for NaN", name)
            _doubt(doubts, name, written, values, by_apoc=records[0].get("type") in ("node", "relationship"))
    return pd.DataFrame(columns, index=pd.RangeIndex(len(rows)))


def _as_float(value: Any) -> Any:
    """JavaScript writes 2.0 as 2, and NaN and infinity as null. Its driver's integers are maps."""
    if isinstance(value, list):
        return list(map(_as_float, value))
    return float(value) if type(value) is int and abs(value) < 10**21 else value


def _value(value: Any) -> Any:
    if isinstance(value, list) and None in value:
        return json.dumps(value)
    try:
        return from_json(value)
    except UNREADABLE:
        return json.dumps(value)


def _doubt(doubts: Doubts, name: str, written: list[Any], values: list[Any], by_apoc: bool) -> None:
    if any(isinstance(new, str) and new is not old for old, new in zip(written, values, strict=True)):
        doubts.add(_UNTYPED, "Stored as the text of their JSON", name)
    doubts.add_text(_UNTYPED, name, texts_in(values), in_csv=False)
    items = [] if by_apoc else [item for value in values if isinstance(value, list) for item in value]
    if items and all(type(item) is int and -128 <= item < 128 for item in items):
        doubts.add(_UNTYPED, "Stored as lists of integers, though like bytes", name)
