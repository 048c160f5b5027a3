"""Find the one node that an id or a caption names, without reading the network."""

from collections.abc import Hashable, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from graphinf.db.connection import Connection, ResultRow
from graphinf.db.read.captions import choose_captions, hides_keys
from graphinf.db.read.checking import blamed_on, check_read_only
from graphinf.db.read.keyless import KEY_TYPES, require_key
from graphinf.db.source import KeyedLabel, ResolvedSource
from graphinf.graph.captions import Captions, without_mark
from graphinf.graph.ids import exact_index
from graphinf.neo4j_names import is_unicode, quote
from graphinf.runtime import InputError, option


def find_node(connection: Connection, source: ResolvedSource, given: Hashable) -> str:
    """Return its element id. As in a Graph, the text "7" finds the node 7, and 7 the node "7"."""
    node = given.item() if isinstance(given, np.generic) else given
    if not isinstance(node, KEY_TYPES) or isinstance(node, bool) or not is_unicode(str(node)):
        raise InputError(f"A node's id is text or a number, not {given!r:.60}.")
    if source.where is not None:
        check_read_only(
            connection, "The filter", f"MATCH (n) WHERE {source.condition} RETURN 1", source.parameters
        )
    found, captions = _by_id(connection, source, node), Captions()
    if not found:
        found, captions = _by_caption(connection, source, str(node))
    if not found:
        raise _unknown(connection, source, node)
    passing = {row["element"]: row for row in found if row["passes"]}
    if not passing:
        raise InputError(f"The node {node!r} does not pass the filter {source.where!r}.")
    if len(passing) > 1:
        ids = sorted({row["id"] for row in passing.values()}, key=str)
        way = captions.way_to_choose(ids) if len(ids) > 1 else "Their key is repeated."
        raise InputError(f"Several {source.title} nodes are called {node!r}. {way}")
    return str(next(iter(passing)))


def _by_id(connection: Connection, source: ResolvedSource, node: str | float) -> list[ResultRow]:
    found = []
    for nodes in source.keyed_labels:
        prefix = _prefix(source, nodes)
        if str(node).startswith(prefix):
            found += _having(
                connection,
                source,
                nodes,
                f"{nodes.key_of('n')} IN $_values",
                _readings(str(node).removeprefix(prefix)),
            )
    return [row for row in found if row["id"] == node] or found


def _by_caption(
    connection: Connection, source: ResolvedSource, text: str
) -> tuple[list[ResultRow], Captions]:
    """The server finds the nodes that could be meant, and their captions decide as they do in a Graph."""
    texts = [text, *filter(None, [without_mark(text)])]
    values = [value for each in texts for value in _readings(each)]
    found, parts, choices = [], [], choose_captions(connection, source)
    for nodes in source.keyed_labels:
        choice = choices[nodes.label]
        if not (names := [f"n.{quote(name)}" for name in choice.properties]):
            continue
        tests = [f"{name} IN $_values" for name in names]
        if len(choice.parts) > 1:
            tests += [f"$_values[0] STARTS WITH toStringOrNull({name}) + ' '" for name in names]
        rows = _having(connection, source, nodes, " OR ".join(tests), values, names)
        table = pd.DataFrame([row["texts"] for row in rows], columns=choice.properties, dtype=object)
        table.index = exact_index([row["element"] if row["id"] is None else row["id"] for row in rows])
        parts.append(Captions.chosen_from(table[~table.index.duplicated()].infer_objects(), choice))
        found += [row | {"id": node} for row, node in zip(rows, table.index.tolist(), strict=True)]
    captions = Captions.joined(parts, ids_are_opaque=hides_keys(source))
    called = set(captions.called(text))
    return [row for row in found if row["id"] in called], captions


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
    connection: Connection,
    source: ResolvedSource,
    nodes: KeyedLabel,
    test: str,
    values: list[str | float],
    texts: Sequence[str] = (),
) -> list[ResultRow]:
    with blamed_on("The filter"):
        found = connection.read(
            f"MATCH (n:{quote(nodes.label)}) WHERE {test} "
            f"RETURN elementId(n) AS element, {nodes.key_of('n')} AS id, {source.condition} AS passes, "
            f"[{', '.join(texts)}] AS texts",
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
