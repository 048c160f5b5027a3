"""GEXF, Gephi's format. Time and hierarchy are flattened."""

from typing import Any

from graphinf.graph.edge_rows import EdgeRows
from graphinf.io.declared import DeclaredNetwork
from graphinf.io.file_format import FORMATS, RELATION_OPTIONS
from graphinf.io.options import FileOptions
from graphinf.io.raw.detection import xml_root
from graphinf.io.raw.xml import XmlElement, is_directed, typed, walk
from graphinf.runtime import InputError


class _Reader:
    def __init__(self) -> None:
        self.network = DeclaredNetwork()
        self.columns: dict[tuple[str, str], tuple[str, str]] = {}
        self.graphs = 0

    def attribute(self, element: XmlElement) -> None:
        given, owner = element.attributes, element.inherited("class") or "node"
        name, kind = given.get("title", given.get("id", "")), given.get("type", "string")
        # An edge's weight may also be an attribute, which Gephi gives this id and a title in any language.
        if owner == "edge" and "weight" in (name.casefold(), given.get("id", "").casefold()):
            name = "weight"
        self.columns[owner, given.get("id", "")] = name, kind
        defaults = self.network.node_defaults if owner == "node" else self.network.edge_defaults
        for default in element.all("default"):
            defaults[name] = typed(default.text, kind)

    def node(self, element: XmlElement) -> None:
        node, values = element.attributes.get("id"), self._values(element)
        if element.attributes.get("label", node) != node:
            values["label"] = element.attributes["label"]
        self.network.add_node(node, values, element.line)

    def edge(self, element: XmlElement) -> None:
        given, values = element.attributes, self._values(element)
        if "weight" in given:
            values.setdefault("weight", typed(given["weight"], "double"))
        for name in given.keys() & ("kind", "label"):
            values.setdefault(name, given[name])
        directed = is_directed(given.get("type") or element.inherited("defaultedgetype"), element.line)
        self.network.add_edge(given.get("source"), given.get("target"), values, directed, element.line)

    def graph(self, element: XmlElement) -> None:
        self.graphs += 1
        self.network.directed = bool(is_directed(element.attributes.get("defaultedgetype"), element.line))
        if element.attributes.get("mode") == "dynamic":
            self.network.remarks.append("times ignored, and the last of each changing value kept")

    def _values(self, element: XmlElement) -> dict[str, Any]:
        values = {}
        for holder in (element, *element.children):
            for value in (*(attributes for attributes, _ in holder.values), *_with_children(holder)):
                key = value.get("for", value.get("id", ""))
                name, kind = self.columns.get((element.tag, key), (key, "string"))
                values[name] = typed(value.get("value", ""), kind)
        return values


def _with_children(holder: XmlElement) -> list[dict[str, str]]:
    return [child.attributes for child in holder.children if child.tag == "attvalue"]


@FORMATS.register(
    "gexf",
    recognises=lambda head: xml_root(head) == "gexf",
    suffix=".gexf",
    takes=RELATION_OPTIONS,
    memory={b"<edge": 300},
)
def read(text: bytes, options: FileOptions) -> EdgeRows:
    reader = _Reader()
    walk(text, {tag: getattr(reader, tag) for tag in ("attribute", "node", "edge", "graph")}, "attvalue")
    if reader.graphs != 1:
        raise InputError(f"A GEXF file must hold one graph, and this one has {reader.graphs}.")
    return reader.network.edge_rows(options)
