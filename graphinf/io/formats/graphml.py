"""GraphML. Nested graphs are flattened, and ports are ignored."""

import re
from typing import Any

from graphinf.graph.edge_rows import EdgeRows
from graphinf.io.declared import DeclaredNetwork
from graphinf.io.file_format import FORMATS, RELATION_OPTIONS
from graphinf.io.options import FileOptions
from graphinf.io.raw.detection import xml_root
from graphinf.io.raw.xml import XmlAttributes, XmlElement, XmlValues, is_directed, typed, walk
from graphinf.runtime import InputError

_NUMBERED = re.compile(r"n\d+(::n\d+)*")


class _Reader:
    def __init__(self) -> None:
        self.network = DeclaredNetwork()
        self.keys: dict[str, tuple[str, str]] = {}
        self.networks: list[DeclaredNetwork] = []
        # What the latest edge inherited, since the next has the same parent as a rule.
        self._parent: XmlElement | None = None
        self._edge_default: str | None = None

    def key(self, element: XmlElement) -> None:
        given = element.attributes
        name, kind = given.get("attr.name", given.get("id", "")), given.get("attr.type", "string")
        self.keys[given.get("id", "")] = name, kind
        for default in element.all("default"):
            if given.get("for", "all") in ("node", "all"):
                self.network.node_defaults[name] = typed(default.text, kind)
            if given.get("for", "all") in ("edge", "all"):
                self.network.edge_defaults[name] = typed(default.text, kind)

    def node(self, element: XmlElement) -> None:
        values = self._values(element.values)
        if element.children and (drawn := element.all("NodeLabel")):
            values.setdefault("label", drawn[0].text.strip())
        self.network.add_node(element.attributes.get("id"), values, element.line)

    def edge(self, given: XmlAttributes, data: XmlValues, line: int, parent: XmlElement) -> None:
        if parent is not self._parent:
            self._parent = parent
            self._edge_default = parent.inherited("edgedefault")
        directed = is_directed(given.get("directed") or given.get("edgedefault", self._edge_default), line)
        values = self._values(data)
        if "label" in given:
            values.setdefault("label", given["label"])
        self.network.add_edge(given.get("source"), given.get("target"), values, directed, line)

    def hyperedge(self, element: XmlElement) -> None:
        raise InputError(f"Line {element.line:,}: a hyperedge joins many nodes at once. Write it as edges.")

    def graph(self, element: XmlElement) -> None:
        if element.parent and element.parent.tag == "graphml":
            whole, self.network = self.network, DeclaredNetwork()
            whole.name = element.attributes.get("id", "")
            whole.directed = is_directed(element.attributes.get("edgedefault"), element.line)
            self.network.node_defaults, self.network.edge_defaults = whole.node_defaults, whole.edge_defaults
            self.networks.append(whole)

    def _values(self, data: XmlValues) -> dict[str, Any]:
        values = {}
        for attributes, text in data:
            key = attributes.get("key", "")
            name, kind = self.keys.get(key) or (key, "string")
            values[name] = typed(text, kind)
        return values


@FORMATS.register(
    "graphml",
    recognises=lambda head: xml_root(head) == "graphml",
    suffix=".graphml",
    takes=RELATION_OPTIONS | {"network"},
    memory={b"<edge": 300},
)
def read(text: bytes, options: FileOptions) -> EdgeRows:
    reader = _Reader()
    handlers = {"key": reader.key, "node": reader.node, "hyperedge": reader.hyperedge, "graph": reader.graph}
    walk(text, handlers, "data", "edge", reader.edge)
    if not reader.networks:
        raise InputError("A GraphML file must hold one graph, and this one has none.")
    network = DeclaredNetwork.chosen(reader.networks, options)
    # igraph and yEd number nodes n0, n1, … and keep what the user called them in an attribute.
    nodes = network.nodes
    numbered = all(map(_NUMBERED.fullmatch, nodes))
    name = "name" if any("name" in values for values in nodes.values()) else "label"
    return network.edge_rows(options, named_by=name if numbered else None)
