"""GraphML. Nested graphs are flattened, and ports are ignored."""

import re
from typing import Any

from graphinf.graph.edge_rows import EdgeRows
from graphinf.io.declared import DeclaredNetwork
from graphinf.io.file_format import FORMATS, RELATION_OPTIONS
from graphinf.io.options import FileOptions
from graphinf.io.raw.detection import xml_root
from graphinf.io.raw.xml import Element, all_typed, is_directed, typed, walk
from graphinf.io.raw.xml_runs import RUN_TAG, Run, take_runs
from graphinf.runtime import InputError


class _Reader:
    def __init__(self, runs: list[Run]) -> None:
        self.runs = runs
        self.network = DeclaredNetwork()
        self.keys: dict[str, tuple[str, str]] = {}
        self.networks: list[DeclaredNetwork] = []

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
        if "label" in given:
            values.setdefault("label", given["label"])
        self.network.add_edge(given.get("source"), given.get("target"), values, directed, element.line)

    def run(self, element: Element) -> None:
        given, data, lines_each = self.runs[int(element.attributes["at"])]
        blank = [""] * len(next(iter(given.values())))
        words, default = given.get("directed", blank), element.inherited("edgedefault")
        meanings = {word: is_directed(word or default, element) for word in set(words)}
        values: dict[str, list[Any]] = {"label": given["label"]} if "label" in given else {}
        for key, texts in data.items():
            name, kind = self.keys.get(key, (key, "string"))
            values[name] = all_typed(texts, kind)
        lines = [element.line + at * lines_each for at in range(len(blank))]
        ends = given.get("source", blank), given.get("target", blank)
        self.network.add_edges(*ends, values, [meanings[word] for word in words], lines)

    def hyperedge(self, element: Element) -> None:
        raise element.refusal("a hyperedge joins many nodes at once. Write it as edges.")

    def graph(self, element: Element) -> None:
        if element.parent and element.parent.tag == "graphml":
            whole, self.network = self.network, DeclaredNetwork()
            whole.name = element.attributes.get("id", "")
            whole.directed = is_directed(element.attributes.get("edgedefault"), element)
            self.network.node_defaults, self.network.edge_defaults = whole.node_defaults, whole.edge_defaults
            self.networks.append(whole)

    def _values(self, element: Element) -> dict[str, Any]:
        values = {}
        for attributes, text in element.values:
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
    text, runs = take_runs(text)
    reader = _Reader(runs)
    handlers = {tag: getattr(reader, tag) for tag in ("key", "node", "edge", "hyperedge", "graph")}
    walk(text, handlers | ({RUN_TAG: reader.run} if runs else {}), "data")
    if not reader.networks:
        raise InputError("A GraphML file must hold one graph, and this one has none.")
    network = DeclaredNetwork.chosen(reader.networks, options)
    # igraph and yEd number nodes n0, n1, … and keep what the user called them in an attribute.
    nodes = network.nodes
    numbered = all(re.fullmatch(r"n\d+(::n\d+)*", node) for node in nodes)
    name = "name" if any("name" in values for values in nodes.values()) else "label"
    return network.edge_rows(options, named_by=name if numbered else None)
