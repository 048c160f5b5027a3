"""JSON of a known shape: node-link data, Cytoscape's elements, JGF, Neo4j's exports, a table of edges or a matrix."""

import json
import re
from typing import Any

import numpy as np
import pyarrow as pa

from graphinf.graph.edge_rows import EdgeRows
from graphinf.graph.guesses import Guess, Remarks
from graphinf.io.declared import DeclaredNetwork
from graphinf.io.file_format import FORMATS, PATTERN_OPTIONS, RELATION_OPTIONS, TABLE_OPTIONS, check_options
from graphinf.io.neo4j import json_exports
from graphinf.io.neo4j.assembling import Batches, PropertyFile
from graphinf.io.options import FileOptions
from graphinf.io.raw.decoding import compose_accents
from graphinf.io.raw.detection import is_json
from graphinf.io.raw.json import parse_json
from graphinf.io.tables import adjacency, headings
from graphinf.io.tables.attributes import is_amount
from graphinf.io.tables.cells import Column, text_column
from graphinf.io.tables.edge_columns import read_edges
from graphinf.io.tables.grid import SAMPLE_ROWS, Grid, Row
from graphinf.io.tables.relations import choose_network
from graphinf.io.tables.weights import doubt_weights
from graphinf.runtime import InputError, option, suggest
from graphinf.written_numbers import is_number

_LONE_SURROGATE = re.compile("[\ud800-\udfff]")
_ID_KEYS = ("id", "key", "name", "label")
_NESTED_KEYS = ("data", "attributes", "metadata")
_EDGE_KEYS = ("links", "edges", "adjacency")
_JGF_KEYS = {"id", "label", "type", "directed", "metadata", "nodes"}
_WIDEST_TABLE = 200
_BY_POSITION = "index"


@FORMATS.register(
    "json",
    recognises=is_json,
    suffix=".json",
    takes=TABLE_OPTIONS | PATTERN_OPTIONS | {"network"},
    memory={b",": 30, rb"\{": 400, rb"\[": 300},
)
def read(text: bytes, options: FileOptions) -> EdgeRows | PropertyFile:
    parsed = parse_json(text)
    if not isinstance(parsed, dict | list):
        raise InputError("The JSON holds no network.")
    json_exports.refuse_failed_reply(parsed)
    if not options.names_ends and json_exports.holds_entities(parsed):
        check_options(options, PATTERN_OPTIONS, "an export of Neo4j's")
        json_exports.add_json(batches := Batches(), parsed, options.whole)
        return batches.assemble()
    network = DeclaredNetwork()
    outer_direction = _pop_direction(parsed) if isinstance(parsed, dict) else None
    graphs = _find_graphs(parsed, options)
    names = [str(each.get("label") or each.get("id") or "") for each in graphs]
    document = graphs[choose_network(names, options, network.remarks)]
    own_direction = None if document is parsed else _pop_direction(document)
    network.directed = outer_direction if own_direction is None else own_direction
    nodes = _records(document.get("nodes") or [])
    if matrix := _read_if_matrix(document, options):
        if nodes:
            doubt = "Its links are a square of numbers, and a matrix beside a list of nodes is not read"
            raise Guess(doubt, {"its rows are edges": option("file_format", "edgelist")}).refusal()
        matrix.directed = network.directed if matrix.directed is None else matrix.directed
        return matrix
    edges = _edges(document, options, network.remarks)
    keys = _end_keys(edges[0], options) if edges else ("", "")
    if not nodes and (grid := _as_table(edges)):
        check_options(options, TABLE_OPTIONS | {"network"}, "a table of edges")
        grid.remarks += network.remarks
        edge_rows = read_edges(grid, options)
        edge_rows.directed = network.directed if edge_rows.directed is None else edge_rows.directed
        return edge_rows
    check_options(options, RELATION_OPTIONS | {"key", "network"}, "node-link data")
    ends = _add_nodes(network, nodes, [[edge.pop(key, None) for edge in edges] for key in keys], options)
    for number, (source, target, edge) in enumerate(zip(*ends, edges, strict=True), 1):
        if not nodes and (isinstance(source, list) or isinstance(target, list)):
            raise InputError(f"Edge {number:,}: an end is a list. Give each edge one source and one target.")
        directed = _pop_direction(edge)
        values = {name: value for name, value in edge.items() if name not in ("id", "key", "index")}
        network.add_edge(_id(source), _id(target), values, directed)
    return network.edge_rows(options, complete=bool(nodes))


def _find_graphs(document: Any, options: FileOptions) -> list[dict[str, Any]]:
    """Return each graph as a record with "edges" or the like, and perhaps "nodes"."""
    if isinstance(document, list):
        graphs = document and all(isinstance(each, dict) and _has_edges(each) for each in document)
        if graphs and str(options.target_column) not in _EDGE_KEYS:
            return document
        return [_from_elements(document)]
    if _has_edges(document):
        return [document]
    if (
        isinstance(inner := document.get("graphs"), list)
        and inner
        and all(isinstance(g, dict) for g in inner)
    ):
        return [graph for each in inner for graph in _find_graphs({"graph": {"edges": []} | each}, options)]
    inner = document.get("elements", document.get("graph"))
    if isinstance(inner, list):
        return [_from_elements(inner)]
    if isinstance(inner, dict) and inner.get("hyperedges"):
        raise InputError("A hyperedge joins many nodes at once. Write it as edges.")
    if isinstance(inner, dict) and (_has_edges(inner) or ("nodes" in inner and inner.keys() <= _JGF_KEYS)):
        return [{"edges": []} | document | inner]
    if isinstance(names := document.get("columns"), list) and isinstance(rows := document.get("data"), list):
        if all(isinstance(row, list) and len(row) == len(names) for row in rows):
            return [{"edges": [dict(zip(map(str, names), row, strict=True)) for row in rows]}]
    elif headings.end_columns(list(document)) or str(options.source_column) in document:
        return [{"edges": _from_columns(document)}]
    keys = ", ".join(map(repr, list(document)[:6]))
    raise InputError(
        f'The JSON has no "links" or "edges", but {keys or "nothing"}. '
        "Write it as node-link data, or as a list of edges."
    )


def _has_edges(record: dict[str, Any]) -> bool:
    return any(isinstance(record.get(key), list | dict) for key in _EDGE_KEYS)


def _from_elements(items: list[Any]) -> dict[str, Any]:
    """Tell Cytoscape's nodes from its edges, in a list that has both."""
    if all(isinstance(item, dict) for item in items):
        records = _records(items)
        edges = [each for each in records if "source" in each and "target" in each]
        nodes = [each for each in records if "source" not in each or "target" not in each]
        # Cytoscape takes a record with one end for a node, but here it is a damaged edge.
        sound = ("id" in node and "target" not in node and node.get("group") != "edges" for node in nodes)
        if edges and nodes and all(sound):
            return {"nodes": nodes, "edges": edges}
    return {"edges": items}


def _from_columns(document: dict[str, Any]) -> list[dict[str, Any]]:
    """Read a table by columns, as pandas writes it by default; or else one edge."""
    columns = list(document.values())
    if all(isinstance(each, dict) and each.keys() == columns[0].keys() for each in columns):
        if all(row.isdecimal() for row in columns[0]):
            return [{name: column[row] for name, column in document.items()} for row in columns[0]]
    elif all(isinstance(each, list) and len(each) == len(columns[0]) for each in columns):
        return [dict(zip(document, row, strict=True)) for row in zip(*columns, strict=True)]
    return [document]


def _read_if_matrix(document: dict[str, Any], options: FileOptions) -> EdgeRows | None:
    rows = document.get("edges", document.get("links", document.get("adjacency")))
    if options.file_format == "edgelist" or not (isinstance(rows, list) and rows):
        return None
    if not all(isinstance(row, list) and len(row) == len(rows[0]) > 0 for row in rows):
        return None
    if not all(type(cell) in (int, float) for row in rows for cell in row):
        return None
    head = [Row(0, list(map(str, row))) for row in rows[:SAMPLE_ROWS]]
    if options.file_format != "matrix" and not (
        adjacency.is_plainly_square(head) or len(rows) == len(rows[0]) > 3
    ):
        return None
    check_options(options, {"two_mode"}, "a matrix")
    columns = [text_column(list(map(str, column))) for column in zip(*rows, strict=True)]
    return adjacency.read_unlabelled(Grid(columns, [], lambda row: f"Row {row + 1:,}"), options)


def _as_table(edges: list[dict[str, Any]]) -> Grid | None:
    """Records are a table, and fall under a table's rules; unless they state a direction, or some lack a weight."""
    names = list({name: None for edge in edges for name in edge})
    if not edges or {"directed", "undirected"} & set(names) or len(names) > _WIDEST_TABLE:
        return None
    if any(headings.is_weight(name) and any(edge.get(name) is None for edge in edges) for name in names):
        return None
    columns = [_column([edge.get(name) for edge in edges]) for name in names]
    return Grid(columns, names, lambda row: f"Edge {row + 1:,}", weight_names=("weight", "value"))


def _column(values: list[Any]) -> Column:
    kinds = set(map(type, values))
    if kinds == {list}:
        return pa.array([[_id(item) or "" for item in value] for value in values], pa.list_(pa.string()))
    if kinds == {float}:
        return pa.array(values)
    return text_column([_id(value) or "" for value in values])


def _pop_direction(record: dict[str, Any]) -> bool | None:
    """A list or a map under one of these keys is a table's column, and each edge has its own value."""
    if isinstance(record.get("directed"), str | int | float):
        word = str(record.pop("directed")).lower()
        if word not in ("true", "false", "1", "0"):
            raise InputError(f'"directed" must be true or false, not {word[:40]!r}.')
        return word in ("true", "1")
    if record.get("undirected") is True:
        return False
    if isinstance(kind := record.get("type"), str) and kind.lower() in ("directed", "undirected"):
        del record["type"]
        return kind.lower() == "directed"
    for key in ("options", "graph"):
        if isinstance(settings := record.get(key), dict):
            # Graphology marks the undirected edges of a mixed graph.
            stated = True if settings.get("type") == "mixed" else _pop_direction(dict(settings))
            if stated is not None:
                return stated
    return None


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


def _edges(document: dict[str, Any], options: FileOptions, remarks: Remarks) -> list[dict[str, Any]]:
    if "adjacency" in document:
        nodes, rows = _records(document.get("nodes", [])), document["adjacency"]
        lists = (
            isinstance(rows, list)
            and len(rows) == len(nodes)
            and all(isinstance(r, list | dict) for r in rows)
        )
        if not lists or any(
            isinstance(row, list) and len(row) == len(rows) and _are_numbers(row) for row in rows
        ):
            raise InputError('"adjacency" must have a list of neighbours for each node.')
        pairs = zip([node.get("id") for node in nodes], map(_records, rows), strict=True)
        return [end | {"source": node, "target": end.get("id")} for node, row in pairs for end in row]
    items = document.get("links", document.get("edges"))
    if isinstance(items, list) and items and all(isinstance(item, list) for item in items):
        items = _name_fields(items, options, remarks)
    return _records(items)


def _are_numbers(values: list[Any]) -> bool:
    return all(type(value) in (int, float) for value in values)


def _name_fields(rows: list[list[Any]], options: FileOptions, remarks: Remarks) -> list[dict[str, Any]]:
    """Read `[source, target]`, perhaps with a weight or a record; or rows under a header."""
    first = list(map(str, rows[0]))
    if options.header or (options.header is None and rows[1:] and headings.end_columns(first)):
        return [dict(zip(first, row, strict=False)) for row in rows[1:]]
    if options.names_ends:
        return [{str(number): cell for number, cell in enumerate(row, 1)} for row in rows]
    if any(len(row) > 3 or (row[2:] and isinstance(row[2], str) and not is_number(row[2])) for row in rows):
        ways_out = {"": f"which, by number, with {option('source_column')} and {option('target_column')}"}
        raise Guess("Its lists hold more than two ends and a weight", ways_out).refusal()
    thirds = [cell for row in rows for cell in row[2:]]
    if options.weight_column is None and not options.unweighted and all(map(is_amount, thirds)):
        remarks += doubt_weights(np.array(thirds, np.float64), "The third item of its lists", "weight")
    edges = [dict(zip(("source", "target", "weight"), row, strict=False)) for row in rows]
    return [edge.pop("weight") | edge if isinstance(edge.get("weight"), dict) else edge for edge in edges]


def _end_keys(edge: dict[str, Any], options: FileOptions) -> tuple[str, str]:
    keys = list(edge)
    named, numbered = headings.end_columns(keys), headings.numbered_pair(keys, any_stem=False)
    if numbered and (not named or keys[named[0]].casefold() == "start"):
        named = numbered
    usual = [keys[each] for each in named or ()] or ["source", "target"]
    source, target = str(options.source_column or usual[0]), str(options.target_column or usual[1])
    for key in (source, target):
        if key not in edge:
            hint = suggest(key, keys)
            raise InputError(
                f"Edge 1: it has no {key!r}.{hint} {option('source_column')} and {option('target_column')} "
                f"name its ends."
            )
    return source, target


def _add_nodes(
    network: DeclaredNetwork, nodes: list[dict[str, Any]], ends: list[list[Any]], options: FileOptions
) -> list[list[Any]]:
    """Declare the nodes, and return the ends as their ids. D3 lets a link name its nodes by their places."""
    stated = options.key if isinstance(options.key, str) else None
    fields = [key for key in _ID_KEYS if any(key in node for node in nodes)]
    if stated not in (None, _BY_POSITION) and not any(stated in node for node in nodes):
        raise InputError(f"No node has the key {stated!r}.{suggest(stated, nodes[0] if nodes else ())}")
    field = stated if stated not in (None, _BY_POSITION) else next(iter(fields), None)
    for position, node in enumerate(nodes):
        network.add_node(_id(node.pop(field, None)) if field else str(position), node)
    every = ends[0] + ends[1]
    in_range = bool(nodes) and all(type(end) is int and 0 <= end < len(nodes) for end in every)
    if stated == _BY_POSITION and not in_range:
        raise InputError(f"Not every end of an edge is a node's position, from 0 to {len(nodes) - 1:,}.")
    are_ids = [str(end) in network.nodes for end in every] if in_range else []
    if stated != _BY_POSITION and (stated or all(are_ids)):
        return ends
    if stated is None and any(are_ids):
        doubt = (
            f"Not every end of an edge is a node's {field!r}, so all were taken for positions among the nodes"
        )
        network.remarks.append(Guess(doubt, {"so": option("key", _BY_POSITION), "not": option("key", field)}))
    names = list(network.nodes)
    return [[names[end] for end in column] for column in ends]


def _id(value: Any) -> str | None:
    if type(value) is int:
        return str(value)
    if isinstance(value, dict):
        value = next((value[key] for key in _ID_KEYS if key in value), None)
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        value = int(value)
    if value is None:
        return None
    text = value if isinstance(value, str) else json.dumps(value)
    if _LONE_SURROGATE.search(text):
        raise InputError(f"The id {text!r} is not valid Unicode.")
    return compose_accents(text)
