"""Find the one node that an id or a caption names, without reading the network."""

from collections.abc import Hashable
from contextlib import suppress

import numpy as np

from graphinf.db.connection import Connection, ResultRow
from graphinf.db.read.checking import blamed_on, check_read_only
from graphinf.db.read.keyless import KEY_TYPES, require_key
from graphinf.db.schema import find_caption
from graphinf.db.source import KeyedLabel, ResolvedSource
from graphinf.neo4j_names import is_unicode, quote
from graphinf.runtime import InputError, option
from graphinf.runtime.wording import first_few

_MOST_LISTED = 5


def find_node(connection: Connection, source: ResolvedSource, given: Hashable) -> str:
    """Return its element id. As in a Graph, the text "7" finds the node 7, and 7 the node "7"."""
    node = given.item() if isinstance(given, np.generic) else given
    if not isinstance(node, KEY_TYPES) or isinstance(node, bool) or not is_unicode(str(node)):
        raise InputError(f"A node's id is text or a number, not {given!r:.60}.")
    if source.where is not None:
        check_read_only(
            connection, "The filter", f"MATCH (n) WHERE {source.condition} RETURN 1", source.parameters
        )
    found = _by_id(connection, source, node) or _by_caption(connection, source, str(node))
    if not found:
        raise _unknown(connection, source, node)
    passing = {row["element"]: row for row in found if row["passes"]}
    if not passing:
        raise InputError(f"The node {node!r} does not pass the filter {source.where!r}.")
    if len(passing) > 1:
        ids = sorted({str(row["id"]) for row in passing.values()})
        way = (
            f"Name one by its id: {first_few(ids, _MOST_LISTED)}."
            if len(ids) > 1
            else "Their key is repeated."
        )
        raise InputError(f"Several {source.title} nodes are called {node!r}. {way}")
    return str(next(iter(passing)))


def _by_id(connection: Connection, source: ResolvedSource, node: str | float) -> list[ResultRow]:
    found = []
    for nodes in source.keyed_labels:
        prefix = _prefix(source, nodes)
        if str(node).startswith(prefix):
            found += _having(
                connection, source, nodes, nodes.key_of("n"), _readings(str(node).removeprefix(prefix))
            )
    return [row for row in found if row["id"] == node] or found


def _by_caption(connection: Connection, source: ResolvedSource, text: str) -> list[ResultRow]:
    found = []
    for nodes in source.keyed_labels:
        if caption := source.caption or find_caption(connection, nodes.label):
            found += _having(connection, source, nodes, f"n.{quote(caption)}", _readings(text))
    return found


def _prefix(source: ResolvedSource, nodes: KeyedLabel) -> str:
    return f"{nodes.label}:" if len(source.labels) > 1 else ""


def _readings(text: str) -> list[str | float]:
    """Return the values that print as this text."""
    readings: list[str | float] = [text]
    with suppress(ValueError):
        if str(int(text)) == text and -(2**63) <= int(text) < 2**63:
            readings.append(int(text))
    with suppress(ValueError):
        if str(float(text)) == text:
            readings.append(float(text))
    return readings


def _having(
    connection: Connection, source: ResolvedSource, nodes: KeyedLabel, name: str, values: list[str | float]
) -> list[ResultRow]:
    with blamed_on("The filter"):
        found = connection.read(
            f"MATCH (n:{quote(nodes.label)}) WHERE {name} IN $_values "
            f"RETURN elementId(n) AS element, {nodes.key_of('n')} AS id, {source.condition} AS passes",
            {**(source.parameters or {}), "_values": values},
        )
    prefix = _prefix(source, nodes)
    return [row | {"id": f"{prefix}{row['id']}"} for row in found] if prefix else found


def _unknown(connection: Connection, source: ResolvedSource, node: str | float) -> InputError:
    for nodes in source.keyed_labels:
        require_key(connection, nodes)
    keys = [f"{_prefix(source, nodes)}{nodes.key or 'element id'}" for nodes in source.keyed_labels]
    return InputError(
        f"There is no {source.title} node {node!r}. Nodes go by {' or '.join(keys)}; {option('key')} names another key."
    )
