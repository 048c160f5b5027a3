"""A network with its node attributes as GraphML or GEXF, written line by line."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from graphinf.graph.core import Graph
from graphinf.runtime import InputError

_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPES = str.maketrans(
    {each: f"&#{ord(each)};" for each in "\t\n\r"} | {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}
)
_TYPES = {"i": "long", "u": "long", "f": "double", "b": "boolean"}


def write_network(kind: str, graph: Graph, table: pd.DataFrame, path: Path) -> None:
    if "node" in table.columns:
        table = table.set_index("node")
    if (graph.locate(table.index) < 0).any():
        raise InputError("The table's rows are not this network's nodes. Index it by node id.")
    graph = graph.with_attributes(table)
    lines = _graphml(graph) if kind == "graphml" else _gexf(graph)
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write('<?xml version="1.0" encoding="UTF-8"?>\n')
        file.writelines(f"{line}\n" for line in lines)


def check_xml_text(text: str) -> str:
    if _FORBIDDEN.search(text):
        raise InputError(f"This format cannot hold the control code in {text!r}. Write CSV, JSON or Parquet.")
    return text


def _escape(value: Any) -> str:
    if isinstance(value, bool | int | float):
        return str(value).lower().replace("inf", "Infinity")
    return check_xml_text(str(value)).translate(_ESCAPES)


def _keys(graph: Graph) -> Iterator[tuple[int, str, str]]:
    for key, (name, dtype) in enumerate(graph.attributes.dtypes.items()):
        yield key, _escape(name), _TYPES.get(dtype.kind, "string")


def _nodes(graph: Graph) -> Iterator[tuple[str, list[tuple[int, str]]]]:
    table = graph.attributes
    columns = [column.astype(object).where(column.notna(), None).tolist() for _, column in table.items()]
    for node, *values in zip(graph.ids.tolist(), *columns, strict=True):
        yield _escape(node), [(key, _escape(value)) for key, value in enumerate(values) if value is not None]


def _edges(graph: Graph) -> Iterator[tuple[str, float]]:
    names = list(map(_escape, graph.ids.tolist()))
    columns = (column.tolist() for column in graph.out_arcs.edge_list(graph.directed))
    for tail, head, weight in zip(*columns, strict=True):
        yield f'source="{names[tail]}" target="{names[head]}"', weight


def _graphml(graph: Graph) -> Iterator[str]:
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    for key, name, kind in _keys(graph):
        yield f'<key id="d{key}" for="node" attr.name="{name}" attr.type="{kind}"/>'
    if graph.weighted:
        yield '<key id="weight" for="edge" attr.name="weight" attr.type="double"/>'
    yield f'<graph edgedefault="{"directed" if graph.directed else "undirected"}">'
    for node, values in _nodes(graph):
        data = "".join(f'<data key="d{key}">{value}</data>' for key, value in values)
        yield f'<node id="{node}">{data}</node>'
    for ends, weight in _edges(graph):
        yield (
            f'<edge {ends}><data key="weight">{weight}</data></edge>' if graph.weighted else f"<edge {ends}/>"
        )
    yield "</graph>\n</graphml>"


def _gexf(graph: Graph) -> Iterator[str]:
    yield '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">'
    yield f'<graph mode="static" defaultedgetype="{"directed" if graph.directed else "undirected"}">'
    yield '<attributes class="node">'
    # Gephi has a label of its own, and refuses a second column of that name.
    label = next((key for key, name, _ in _keys(graph) if name.lower() == "label"), None)
    for key, name, kind in _keys(graph):
        if key != label:
            yield f'<attribute id="{key}" title="{name}" type="{kind}"/>'
    yield "</attributes>\n<nodes>"
    for node, values in _nodes(graph):
        shown = next((value for key, value in values if key == label), node)
        data = "".join(f'<attvalue for="{key}" value="{value}"/>' for key, value in values if key != label)
        yield f'<node id="{node}" label="{shown}"><attvalues>{data}</attvalues></node>'
    yield "</nodes>\n<edges>"
    for number, (ends, weight) in enumerate(_edges(graph)):
        yield f'<edge id="{number}" {ends}' + (f' weight="{weight}"/>' if graph.weighted else "/>")
    yield "</edges>\n</graph>\n</gexf>"
