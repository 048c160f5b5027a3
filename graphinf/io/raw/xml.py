"""XML as a stream of small elements, with line numbers and without entities.

NetworkX's readers hold the whole tree, expand entities, and refuse graphs of mixed direction.
"""

import re
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias
from xml.parsers import expat

from graphinf.io.raw.limits import NESTING, check_nesting
from graphinf.runtime import InputError

_OWN_ENTITY = re.compile(rb"&(?!#|(amp|lt|gt|quot|apos);)\w+;")
_INTEGERS = ("int", "integer", "long", "short", "byte")
_NUMBERS = {*_INTEGERS, "float", "double", "bigdecimal"}
_INTEGER = re.compile(r"\s*[-+]?[0-9]{1,40}\s*")
_EXACT_DIGITS = 15
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}
_DIRECTIONS = {"directed": True, "undirected": False, "mutual": False, "mixed": None, "": None, **_TRUTHS}

XmlAttributes: TypeAlias = dict[str, str]
XmlValues: TypeAlias = list[tuple[XmlAttributes, str]]
"""The attributes and the text of each of an element's value tags."""
RowHandler: TypeAlias = Callable[[XmlAttributes, XmlValues, int, "XmlElement"], None]
"""Takes an element's attributes, values, line and parent."""


class XmlElement:
    """`text` is what stands before its first child."""

    __slots__ = ("attributes", "children", "line", "parent", "tag", "text", "values")

    def __init__(
        self, tag: str, attributes: XmlAttributes, values: XmlValues, line: int, parent: "XmlElement | None"
    ) -> None:
        self.tag = tag
        self.attributes = attributes
        self.values = values
        self.line = line
        self.parent = parent
        self.children: list[XmlElement] = []
        self.text = ""

    def all(self, tag: str) -> list["XmlElement"]:
        """Return the elements of this tag at any depth below."""
        return [each for child in self.children for each in ([child] if child.tag == tag else child.all(tag))]

    def inherited(self, name: str) -> str | None:
        """Return this attribute of the nearest element that has it."""
        element: XmlElement | None = self
        while element and name not in element.attributes:
            element = element.parent
        return element.attributes[name] if element else None


def walk(
    text: bytes,
    handlers: Mapping[str, Callable[[XmlElement], None]],
    value_tag: str,
    row_tag: str | None = None,
    take_row: RowHandler = lambda *row: None,
) -> None:
    """Hand each element of these tags to its handler when it ends, and then forget it.

    Most of a file is two tags, which become an `XmlElement` only if they turn out to have other children.
    A `value_tag` is one of its parent's values. A `row_tag` goes to `take_row` when it ends.
    """
    # Looking names up to share them takes longer than making them anew.
    parser = expat.ParserCreate("utf-8", intern=None)
    parser.buffer_text = True
    body = text.lstrip()
    blank_lines = text.count(b"\n", 0, len(text) - len(body))
    deepest = NESTING.value
    latest = XmlElement("", {}, [], 0, None)
    open_elements = [latest]
    open_value: XmlAttributes | None = None
    open_row: XmlAttributes | None = None
    row_line = 0
    # Those of the open row, or else of the innermost element.
    values = latest.values
    pieces: list[str] = []

    def start(tag: str, attributes: XmlAttributes) -> None:
        nonlocal open_value, open_row, row_line, values
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        if open_value is not None or (open_row is not None and tag != value_tag):
            make_elements()
        if tag == value_tag:
            open_value = attributes
        else:
            if open_elements[-1] is latest:
                latest.text = "".join(pieces)
            if len(open_elements) >= deepest:
                check_nesting(len(open_elements) + 1)
            if tag == row_tag:
                open_row = attributes
                row_line = parser.CurrentLineNumber + blank_lines
                values = []
            else:
                push(tag, attributes, parser.CurrentLineNumber + blank_lines, [])
        pieces.clear()

    def end(_tag: str) -> None:
        nonlocal open_value, open_row, values
        if open_value is not None:
            values.append((open_value, "".join(pieces)))
            open_value = None
            return
        if open_row is not None:
            take_row(open_row, values, row_line, open_elements[-1])
            open_row = None
        elif (element := open_elements.pop()).tag == row_tag:
            take_row(element.attributes, element.values, element.line, open_elements[-1])
        elif handler := handlers.get(element.tag):
            handler(element)
        else:
            element.text = "".join(pieces) if element is latest else element.text
            open_elements[-1].children.append(element)
            # With no way back up, an element is freed as soon as its parent is.
            element.parent = None
        values = open_elements[-1].values

    def make_elements() -> None:
        nonlocal open_value, open_row
        if open_row is not None and row_tag is not None:
            push(row_tag, open_row, row_line, values)
            open_row = None
        if open_value is not None:
            push(value_tag, open_value, latest.line, [])
            open_value = None

    def push(tag: str, attributes: XmlAttributes, line: int, own_values: XmlValues) -> None:
        nonlocal latest, values
        latest = XmlElement(tag, attributes, own_values, line, open_elements[-1])
        open_elements.append(latest)
        values = own_values

    def doctype(_name: str, _system: str | None, _public: str | None, declares: int) -> None:
        if declares or _OWN_ENTITY.search(text):
            raise InputError(
                "It defines XML entities, which are never expanded. Save it without its DOCTYPE."
            )

    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = pieces.append
    parser.StartDoctypeDeclHandler = doctype
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        fault = f"the XML is damaged or cut short ({expat.ErrorString(error.code)})"
        raise InputError(f"Line {error.lineno + blank_lines:,}: {fault}.") from None


def typed(text: str, kind: str) -> Any:
    """Return a value as its declared type, or as text if it is not of that type."""
    if kind in _NUMBERS:
        if kind in _INTEGERS and _INTEGER.fullmatch(text):
            return int(text)
        # A long run of digits is an id, which a float would round.
        if len(text) > _EXACT_DIGITS and _INTEGER.fullmatch(text) and abs(int(text)) < 1 << 63:
            return int(text)
        try:
            return float.fromhex(text) if "x" in text else float(text)
        except (ValueError, OverflowError):
            return text if text.strip() else None
    return _TRUTHS.get(text.strip().lower(), text) if kind == "boolean" else text


def is_directed(word: str | None, line: int) -> bool | None:
    """Read a direction as GraphML or GEXF words it."""
    if word is None:
        return None
    if word not in _DIRECTIONS and (word := word.strip().lower()) not in _DIRECTIONS:
        raise InputError(f"Line {line:,}: {word!r} is not a direction.")
    return _DIRECTIONS[word]
