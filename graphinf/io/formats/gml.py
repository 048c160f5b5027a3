"""GML: nested lists of keys and values.

NetworkX's parser refuses what real files hold: repeated edges, repeated labels and text outside ASCII.
"""

import html
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from graphinf.io.declared import DeclaredNetwork
from graphinf.io.edge_list import EdgeList
from graphinf.io.file_format import FORMATS
from graphinf.io.options import FileOptions
from graphinf.io.raw.detection import COMMENTS, starts_with
from graphinf.io.raw.limits import check_nesting
from graphinf.runtime import InputError

_LEADING_PAIRS = rb'(?:[A-Za-z]\w*+\s++(?:"[^"]*+"|[-+.\w]++)' + COMMENTS + rb"){0,20}?"
_TOKEN = re.compile(r'\n|#[^\n]*|"[^"]*"|[\[\]"]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.:-]*")
_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_ENTITY = re.compile(r"&#?\w{1,10};")


class _Entry(NamedTuple):
    key: str
    value: Any
    line: int


@FORMATS.register("gml", recognises=starts_with(COMMENTS + _LEADING_PAIRS + rb"graph\s*\["), suffix=".gml")
def read(text: bytes, options: FileOptions) -> EdgeList:
    graphs = [entry.value for entry in _parse(text.decode()) if entry.key.lower() == "graph"]
    if len(graphs) != 1 or not isinstance(graphs[0], list):
        raise InputError(f"A GML file must hold one `graph [ … ]`, and this one has {len(graphs)}.")
    network = DeclaredNetwork()
    network.directed = False
    for key, value, line in graphs[0]:
        key = key.lower()
        if key == "directed":
            network.directed = _parse_directed(value, line)
        elif key == "node" and isinstance(value, list):
            fields = _fields(value)
            network.add_node(str(fields.pop("id", "")), fields, line)
        elif key == "edge" and isinstance(value, list):
            fields = _fields(value)
            source, target = str(fields.pop("source", "")), str(fields.pop("target", ""))
            directed = _parse_directed(fields.pop("directed"), line) if "directed" in fields else None
            fields.pop("id", None)
            network.add_edge(source, target, fields, directed, line)
    labelled = any("label" in fields for fields in network.nodes.values())
    return network.edge_list(options, named_by="label" if labelled else "name")


def _parse_directed(value: Any, line: int) -> bool:
    if str(value).lower() not in ("0", "1", "true", "false"):
        raise InputError(f"Line {line:,}: `directed` must be 0 or 1.")
    return str(value).lower() in ("1", "true")


def _fields(entries: list[_Entry]) -> dict[str, Any]:
    """Keep plain values; nested lists hold drawing instructions."""
    own = ("id", "label", "source", "target")
    plain = (entry for entry in entries if not isinstance(entry.value, list))
    return {key.lower() if key.lower() in own else key: value for key, value, _ in plain}


def _tokenize(text: str) -> Iterator[tuple[str, int]]:
    line = 1
    for found in _TOKEN.finditer(text):
        token = found[0]
        if token[0] not in "\n#":
            yield token, line
        line += token.count("\n")


def _parse(text: str) -> list[_Entry]:
    open_lists: list[list[_Entry]] = [[]]
    tokens = _tokenize(text)
    for key, line in tokens:
        if key == "]" and len(open_lists) > 1:
            open_lists.pop()
            continue
        if not _KEY.fullmatch(key):
            raise InputError(f"Line {line:,}: expected a GML key, not {key[:40]!r}.")
        token, _ = next(tokens, ("]", line))
        if token in ("]", '"'):
            raise InputError(f"Line {line:,}: {key[:40]!r} has no value, or its quote is not closed.")
        value: Any = [] if token == "[" else _parse_value(token)
        open_lists[-1].append(_Entry(key, value, line))
        if isinstance(value, list):
            open_lists.append(value)
            check_nesting(len(open_lists))
    if len(open_lists) > 1:
        raise InputError("It ends before its last `]`. Is it cut short?")
    return open_lists[0]


def _parse_value(token: str) -> str | int | float:
    if token[0] == '"':
        return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1])
    if _INTEGER.fullmatch(token):
        return int(token)
    try:
        # A long run of digits is an id, which a float would round.
        return token if token.isdigit() else float(token)
    except ValueError:
        return token
