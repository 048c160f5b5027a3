"""JSON: node-link as NetworkX, D3, Cytoscape, Graphology and JGF write it, or a list of edges."""

import json
import re
from typing import Any

import numpy as np

from graphinf.io.declared import DeclaredNetwork
from graphinf.io.edge_list import EdgeList
from graphinf.io.file_format import FORMATS
from graphinf.io.options import FileOptions
from graphinf.io.raw.decoding import compose_accents
from graphinf.io.raw.detection import starts_with
from graphinf.io.raw.limits import NESTING, check_nesting
from graphinf.io.tables import headings
from graphinf.runtime import InputError, option, suggest

_ALL_BUT_BRACKETS = re.compile(rb'(?:"(?:[^"\\]++|\\.)*+"?|[^\[\]{}"]++)++')
_LONE_SURROGATE = re.compile("[\ud800-\udfff]")
_ID_KEYS = ("id", "key", "name", "label")
_NESTED_KEYS = ("data", "attributes", "metadata")


is_json = starts_with(rb'(?:\xef\xbb\xbf)?\s*(\{\s*["}]|\[\s*[\[{\]])')


@FORMATS.register("json", recognises=is_json, suffix=".json")
def read(text: bytes, options: FileOptions) -> EdgeList:
    document = _unwrap(parse_json(text))
    network = DeclaredNetwork()
    network.directed = _pop_direction(document)
    nodes, edges = _records(document.get("nodes", [])), _edges(document)
    id_key = next((key for key in _ID_KEYS if any(key in node for node in nodes)), None)
    for position, node in enumerate(nodes):
        network.add_node(_id(node.pop(id_key, None)) if id_key else str(position), node)
    keys = _end_keys(edges[0], options) if edges else ("", "")
    ends = [[edge.pop(key, None) for edge in edges] for key in keys]
    if nodes and id_key != "id" and _are_positions(ends, network):
        names = list(network.nodes)
        ends = [[names[end] for end in column] for column in ends]
    for source, target, edge in zip(*ends, edges, strict=True):
        directed = _pop_direction(edge)
        values = {name: value for name, value in edge.items() if name not in ("id", "key", "index")}
        network.add_edge(_id(source), _id(target), values, directed)
    return network.edge_list(options, complete=bool(nodes))


def parse_json(text: bytes) -> Any:
    brackets = np.frombuffer(_ALL_BUT_BRACKETS.sub(b"", text), np.uint8)
    steps = np.isin(brackets, list(b"[{")).astype(np.int8) * 2 - 1
    check_nesting(int(np.cumsum(steps, dtype=np.int32).max(initial=0)))
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data" or error.lineno == 1:
                raise
            # A record a line.
            return json.loads(b"[" + re.sub(rb"(?<=[\]}])(?=[ \t]*\n\s*[\[{])", b",", text) + b"]")
    except json.JSONDecodeError as error:
        raise InputError(
            f"Line {error.lineno:,}: the JSON is not valid, or is cut short ({error.msg})."
        ) from None
    except ValueError:
        raise InputError("The JSON holds a number too long to read.") from None
    except RecursionError:
        raise NESTING.refusal("It is nested deeper than Python can follow") from None


def _unwrap(document: Any) -> dict[str, Any]:
    if isinstance(document, list):
        return {"edges": document}
    if not isinstance(document, dict):
        raise InputError("The JSON holds no network.")
    if document.keys() & {"links", "edges", "adjacency"}:
        return document
    inner = document.get("elements", document.get("graph"))
    if isinstance(inner, list):
        records = _records(inner)
        edges = [each for each in records if "source" in each]
        return {"nodes": [each for each in records if "source" not in each], "edges": edges}
    if isinstance(inner, dict) and "edges" in inner:
        return document | inner
    if headings.end_columns(list(document)):
        return {"edges": [document]}
    raise InputError('The JSON has no "links" or "edges". Write it as node-link data.')


def _pop_direction(record: dict[str, Any]) -> bool | None:
    if isinstance(settings := record.get("options"), dict):
        return settings.get("type") != "undirected"
    if record.get("undirected") is True:
        return False
    if record.get("directed") is None:
        return None
    word = str(record.pop("directed")).lower()
    if word not in ("true", "false", "1", "0"):
        raise InputError(f'"directed" must be true or false, not {word[:40]!r}.')
    return word in ("true", "1")


def _records(items: Any) -> list[dict[str, Any]]:
    """Return flat records from a list of records or ids, or from records by id."""
    if isinstance(items, dict):
        items = [{"id": key} | (value if isinstance(value, dict) else {}) for key, value in items.items()]
    if not isinstance(items, list):
        raise InputError("Nodes and edges must each be a list.")
    return [_flatten(item) if isinstance(item, dict) else {"id": item} for item in items]


def _flatten(record: dict[str, Any]) -> dict[str, Any]:
    nested = [record[key] for key in _NESTED_KEYS if isinstance(record.get(key), dict)]
    if not nested:
        return record
    outer = {key: value for key, value in record.items() if key not in (*_NESTED_KEYS, "position")}
    return {key: value for part in (*nested, outer) for key, value in part.items()}


def _edges(document: dict[str, Any]) -> list[dict[str, Any]]:
    if "adjacency" in document:
        nodes, rows = _records(document.get("nodes", [])), document["adjacency"]
        if not isinstance(rows, list) or len(rows) != len(nodes):
            raise InputError('"adjacency" must have a list for each node.')
        pairs = zip([node.get("id") for node in nodes], map(_records, rows), strict=True)
        return [end | {"source": node, "target": end.get("id")} for node, row in pairs for end in row]
    items = document.get("links", document.get("edges"))
    if isinstance(items, list) and all(isinstance(item, list) and len(item) <= 3 for item in items):
        items = [dict(zip(("source", "target", "weight"), item, strict=False)) for item in items]
        items = [
            item.pop("weight") | item if isinstance(item.get("weight"), dict) else item for item in items
        ]
    return _records(items)


def _end_keys(edge: dict[str, Any], options: FileOptions) -> tuple[str, str]:
    keys = list(edge)
    usual = [keys[each] for each in headings.end_columns(keys) or ()] or ["source", "target"]
    source, target = str(options.source_column or usual[0]), str(options.target_column or usual[1])
    for key in (source, target):
        if key not in edge:
            hint = suggest(key, keys)
            raise InputError(
                f"Edge 1: it has no {key!r}.{hint} {option('source_column')} and {option('target_column')} "
                f"name its ends."
            )
    return source, target


def _are_positions(ends: list[list[Any]], network: DeclaredNetwork) -> bool:
    """D3 lets a link name its nodes by their places in the list."""
    every = ends[0] + ends[1]
    in_range = all(type(end) is int and 0 <= end < len(network.nodes) for end in every)
    return in_range and not all(str(end) in network.nodes for end in every)


def _id(value: Any) -> str | None:
    if isinstance(value, dict):
        value = next((value[key] for key in _ID_KEYS if key in value), None)
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if value is None:
        return None
    text = value if isinstance(value, str) else json.dumps(value)
    if _LONE_SURROGATE.search(text):
        raise InputError(f"The id {text!r} is not valid Unicode.")
    return compose_accents(text)
