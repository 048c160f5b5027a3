"""XML as a stream of small elements, with line numbers and without entities.

NetworkX's readers hold the whole tree, expand entities, and refuse graphs of mixed direction.
"""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

from graphinf.io.raw.limits import check_nesting
from graphinf.runtime import InputError

_OWN_ENTITY = re.compile(rb"&(?!#|(amp|lt|gt|quot|apos);)\w+;")
_INTEGERS = ("int", "integer", "long", "short", "byte")
_FRACTIONS = ("float", "double", "bigdecimal")
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}


@dataclass(slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    line: int
    parent: "Element | None"
    children: list["Element"] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.pieces)

    def all(self, tag: str) -> list["Element"]:
        """Return the elements of this tag at any depth below."""
        return [each for child in self.children for each in ([child] if child.tag == tag else child.all(tag))]

    def inherited(self, name: str) -> str | None:
        """Return this attribute of the nearest element that has it."""
        if name in self.attributes or self.parent is None:
            return self.attributes.get(name)
        return self.parent.inherited(name)

    def refusal(self, fault: str) -> InputError:
        return InputError(f"Line {self.line:,}: {fault}")


def walk(text: bytes, handlers: Mapping[str, Callable[[Element], None]]) -> None:
    """Hand each element of these tags to its handler when it ends, and then forget it."""
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    open_elements = [Element("", {}, 0, None)]
    body = text.lstrip()
    blank_lines = text.count(b"\n", 0, len(text) - len(body))

    def start(tag: str, attributes: dict[str, str]) -> None:
        line = parser.CurrentLineNumber + blank_lines
        open_elements.append(Element(tag.rpartition(":")[2], attributes, line, open_elements[-1]))
        check_nesting(len(open_elements))

    def end(_tag: str) -> None:
        element = open_elements.pop()
        handlers.get(element.tag, open_elements[-1].children.append)(element)

    def characters(piece: str) -> None:
        if open_elements[-1].pieces or not open_elements[-1].children or not piece.isspace():
            open_elements[-1].pieces.append(piece)

    def doctype(_name: str, _system: str | None, _public: str | None, declares: int) -> None:
        if declares or _OWN_ENTITY.search(text):
            raise InputError(
                "It defines XML entities, which are never expanded. Save it without its DOCTYPE."
            )

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = characters, doctype
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        line, fault = error.lineno + blank_lines, expat.ErrorString(error.code)
        raise InputError(f"Line {line:,}: the XML is damaged or cut short ({fault}).") from None


def typed(text: str, kind: str) -> Any:
    """Return a value as its declared type, or as text if it is not of that type."""
    if kind == "boolean":
        return _TRUTHS.get(text.strip().lower(), text)
    if kind in _INTEGERS and re.fullmatch(r"\s*[-+]?[0-9]{1,18}\s*", text):
        return int(text)
    if kind in _INTEGERS + _FRACTIONS:
        with suppress(ValueError):
            return float(text) if text.strip() else None
    return text


def is_directed(word: str | None, element: Element) -> bool | None:
    """Read a direction as GraphML or GEXF words it."""
    words = {"directed": True, "undirected": False, "mutual": False, "mixed": None, "": None, **_TRUTHS}
    word = (word or "").strip().lower()
    if word not in words:
        raise element.refusal(f"{word!r} is not a direction.")
    return words[word]
