"""GEXF, Gephi's format. Hierarchy is flattened. If asked, each of an edge's spells is a contact or an interval."""

import re
from dataclasses import replace
from typing import Any

from graphinf.graph.edge_rows import EdgeRows
from graphinf.io.declared import DeclaredNetwork
from graphinf.io.file_format import FORMATS, RELATION_OPTIONS
from graphinf.io.options import FileOptions
from graphinf.io.raw.detection import xml_root
from graphinf.io.raw.xml import XmlElement, is_directed, typed, walk
from graphinf.runtime import InputError, option

_OWN_TIME = ("start", "timestamp", "time")
# Each attribute that `_spells` reads holds one of these, so a file without them is spared the search.
_TIME_WORDS = (b"start", b"timestamp", b"intervals")


class _Reader:
    def __init__(self, options: FileOptions, may_have_spells: bool) -> None:
        self.may_have_spells = may_have_spells
        self.edge_time = str(options.edge_time).casefold()
        self.takes_ends = str(options.edge_end).casefold() == "end"
        self.has_spells = False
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
        rows = [values]
        spells = _spells(element) if self.may_have_spells else []
        if any(start for start, _ in spells):
            self.has_spells = True
            if self.edge_time in _OWN_TIME and self.edge_time not in map(str.casefold, values):
                rows = [
                    values
                    | self._values(element, start)
                    | {self.edge_time: start}
                    | ({"end": end} if self.takes_ends else {})
                    for start, end in spells
                ]
        for row in rows:
            self.network.add_edge(given.get("source"), given.get("target"), row, directed, element.line)

    def graph(self, element: XmlElement) -> None:
        self.graphs += 1
        self.network.directed = bool(is_directed(element.attributes.get("defaultedgetype"), element.line))
        if self.has_spells and self.edge_time in _OWN_TIME:
            self.network.remarks.append(
                "an interval for each spell"
                if self.takes_ends
                else f"a contact at the start of each spell, and its end ignored without {option('edge_end', 'end')}"
            )
        elif element.attributes.get("mode") == "dynamic":
            self.network.remarks.append("times ignored, and the last of each changing value kept")

    def _values(self, element: XmlElement, start: str | None = None) -> dict[str, Any]:
        """Return the last of each value, or only those that begin at `start`."""
        values = {}
        for holder in (element, *element.children):
            for value in (*(attributes for attributes, _ in holder.values), *_with_children(holder)):
                key = value.get("for", value.get("id", ""))
                name, kind = self.columns.get((element.tag, key), (key, "string"))
                if start in (None, _start(value)):
                    values[name] = typed(value.get("value", ""), kind)
        return values


def _start(attributes: dict[str, str]) -> str:
    return attributes.get("start") or attributes.get("startopen") or attributes.get("timestamp", "")


def _span(attributes: dict[str, str]) -> tuple[str, str]:
    """A timestamp ends as it starts."""
    return _start(attributes), attributes.get("end") or attributes.get("endopen") or attributes.get(
        "timestamp", ""
    )


def _spells(edge: XmlElement) -> list[tuple[str, str]]:
    """GEXF 1.3 also has lists, as in timestamps="<[1, 2]>" and intervals="<[1, 2]; [5, 6]>". Empty is unknown."""
    given = edge.attributes
    spells = [_span(each.attributes) for tag in ("spell", "slice") for each in edge.all(tag)]
    if "timestamps" in given:
        spells += [(each, each) for each in given["timestamps"].strip("<[]> ").split(",")]
    if "intervals" in given:
        spells += re.findall(r"[\[(]([^,\])]*),([^,\])]*)", given["intervals"])
    return [(start.strip(), end.strip().replace("Infinity", "")) for start, end in spells] or [_span(given)]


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
    reader = _Reader(options, any(word in text for word in _TIME_WORDS))
    walk(text, {tag: getattr(reader, tag) for tag in ("attribute", "node", "edge", "graph")}, "attvalue")
    if reader.graphs != 1:
        raise InputError(f"A GEXF file must hold one graph, and this one has {reader.graphs}.")
    rows = reader.network.edge_rows(options)
    return replace(rows, unused_times="start") if reader.has_spells and options.edge_time is None else rows
