"""GraphML. Nested graphs are flattened, and ports are ignored."""

import re
from typing import Any

from graphinf.io.declared import DeclaredNetwork
from graphinf.io.edge_list import EdgeList
from graphinf.io.file_format import FORMATS
from graphinf.io.options import FileOptions
from graphinf.io.raw.detection import xml_root
from graphinf.io.raw.xml import Element, is_directed, typed, walk
from graphinf.runtime import InputError


class _Reader:
    def __init__(self) -> None:
        self.network = DeclaredNetwork()
        self.keys: dict[str, tuple[str, str]] = {}
        self.graphs = 0

    def key(self, element: Element) -> None:
        given = element.attributes
        name, kind = given.get("attr.name", given.get("id", "")), given.get("attr.type", "string")
        self.keys[given.get("id", "")] = name, kind
        for default in element.all("default"):
            if given.get("for", "all") in ("node", "all"):
                self.network.node_defaults[name] = typed(default.text, kind)
            if given.get("for", "all") in ("edge", "all"):
                self.network.edge_defaults[name] = typed(default.text, kind)

    def node(self, element: Element) -> None:
        values = self._values(element)
        if drawn := element.all("NodeLabel"):
            values.setdefault("label", drawn[0].text.strip())
        self.network.add_node(element.attributes.get("id"), values, element.line)

    def edge(self, element: Element) -> None:
        given = element.attributes
        directed = is_directed(given.get("directed") or element.inherited("edgedefault"), element)
        values = self._values(element)
        self.network.add_edge(given.get("source"), given.get("target"), values, directed, element.line)

    def hyperedge(self, element: Element) -> None:
        raise element.refusal("a hyperedge joins many nodes at once. Write it as edges.")

    def graph(self, element: Element) -> None:
        if element.parent and element.parent.tag == "graphml":
            self.graphs += 1
            self.network.directed = is_directed(element.attributes.get("edgedefault"), element)

    def _values(self, element: Element) -> dict[str, Any]:
        values = {}
        for data in element.children:
            if data.tag == "data" and not data.children:
                key = data.attributes.get("key", "")
                name, kind = self.keys.get(key, (key, "string"))
                values[name] = typed(data.text, kind)
        return values


@FORMATS.register("graphml", recognises=lambda head: xml_root(head) == "graphml", suffix=".graphml")
def read(text: bytes, options: FileOptions) -> EdgeList:
    reader = _Reader()
    walk(text, {tag: getattr(reader, tag) for tag in ("key", "node", "edge", "hyperedge", "graph")})
    if reader.graphs != 1:
        raise InputError(f"A GraphML file must hold one graph, and this one has {reader.graphs}.")
    # igraph and yEd number nodes n0, n1, … and keep what the user called them in an attribute.
    nodes = reader.network.nodes
    numbered = all(re.fullmatch(r"n\d+(::n\d+)*", node) for node in nodes)
    name = "name" if any("name" in values for values in nodes.values()) else "label"
    return reader.network.edge_list(options, named_by=name if numbered else None)
