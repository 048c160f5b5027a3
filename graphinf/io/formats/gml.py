"""GML: nested lists of keys and values.

NetworkX's parser refuses what real files hold: repeated edges, repeated labels and text outside ASCII.
"""

import html
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from graphinf.graph.edge_rows import EdgeRows
from graphinf.io.declared import DeclaredNetwork
from graphinf.io.file_format import FORMATS, RELATION_OPTIONS
from graphinf.io.options import FileOptions
from graphinf.io.raw.detection import COMMENTS, starts_with
from graphinf.io.raw.limits import check_nesting
from graphinf.runtime import InputError

_LEADING_PAIRS = rb'(?:[A-Za-z]\w*+\s++(?:"[^"]*+"|[-+.\w]++)' + COMMENTS + rb"){0,20}?"
_TOKEN = re.compile(r'(?:\s++|#[^\n]*+)*+("[^"]*"|[\[\]"]|[^\s\[\]"]+|\Z)')
# Most of a file is records with no list or comment inside, and each of those is taken in one step.
_FLAT_RECORD = re.compile(r'\s*+(node|edge)\s*+\[((?:[^\[\]"#]++|"[^"]*+")*+)\]')
_WORD = re.compile(r'"[^"]*"|[^\s"]+')
_KEY = re.compile(r"[^\W\d][\w.:-]*")
_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_ENTITY = re.compile(r"&#?\w{1,10};")
_OWN_KEYS = ("id", "label", "source", "target")


class _Entry(NamedTuple):
    """`value` is a plain one; or for a list, its plain values by key, since deeper lists only say how to draw."""

    key: str
    value: Any
    line: int


class _Keys(dict[str, str]):
    def __missing__(self, word: str) -> str:
        if not _KEY.fullmatch(word):
            raise KeyError(word)
        self[word] = word.lower() if word.lower() in _OWN_KEYS else word
        return self[word]


class _Values(dict[str, str | int | float]):
    """Integers are remembered, since each id comes again and again."""

    def __missing__(self, word: str) -> str | int | float:
        if word[0] == '"':
            return _ENTITY.sub(lambda entity: html.unescape(entity[0]), word[1:-1])
        if "." not in word and _INTEGER.fullmatch(word):
            self[word] = int(word)
            return self[word]
        try:
            # A long run of digits is an id, which a float would round.
            return word if word.isdigit() else float(word)
        except ValueError:
            return word


class _Parser:
    def __init__(self, text: str) -> None:
        self._text, self._at, self._counted, self._line = text, 0, 0, 1
        self._keys, self._values = _Keys(), _Values()

    def graphs(self) -> Iterator[Iterator[_Entry]]:
        """Yield each graph's entries, which must be read to their end."""
        while key := self._key(closes=False):
            if (token := self._value(key)) == "[" and key.lower() == "graph":
                yield self._entries()
            elif token == "[":
                self._fields(2)

    def _entries(self) -> Iterator[_Entry]:
        check_nesting(2)
        text, key_of, value_of = self._text, self._keys.__getitem__, self._values.__getitem__
        while True:
            while found := _FLAT_RECORD.match(text, self._at):
                kind, body = found.groups()
                words = _WORD.findall(body) if '"' in body else body.split()
                try:
                    fields = dict(zip(map(key_of, words[::2]), map(value_of, words[1::2]), strict=True))
                except (KeyError, ValueError):
                    break
                self._at = found.end()
                yield _Entry(kind, fields, self._line_at(found.start(1)))
            if not (key := self._key()):
                return
            line, token = self._line, self._value(key)
            yield _Entry(key.lower(), self._fields(3) if token == "[" else value_of(token), line)

    def _fields(self, depth: int) -> dict[str, Any]:
        fields, inner = {}, 0
        check_nesting(depth)
        while (key := self._key()) or inner:
            if not key:
                inner -= 1
            elif (token := self._value(key)) == "[":
                inner += 1
                check_nesting(depth + inner)
            elif not inner:
                fields[key] = self._values[token]
        return fields

    def _key(self, closes: bool = True) -> str:
        """Return the next key, or nothing where the list ends."""
        token, start = self._token()
        line = self._line_at(start)
        if token == ("]" if closes else ""):
            return ""
        if not token:
            raise InputError("It ends before its last `]`. Is it cut short?")
        try:
            return self._keys[token]
        except KeyError:
            raise InputError(f"Line {line:,}: expected a GML key, not {token[:40]!r}.") from None

    def _value(self, key: str) -> str:
        if (token := self._token()[0]) in ("]", '"', ""):
            raise InputError(f"Line {self._line:,}: {key[:40]!r} has no value, or its quote is not closed.")
        return token

    def _token(self) -> tuple[str, int]:
        found: Any = _TOKEN.match(self._text, self._at)
        self._at = found.end()
        return found[1], found.start(1)

    def _line_at(self, position: int) -> int:
        self._line += self._text.count("\n", self._counted, position)
        self._counted = position
        return self._line


@FORMATS.register(
    "gml",
    recognises=starts_with(COMMENTS + _LEADING_PAIRS + rb"graph\s*\["),
    suffix=".gml",
    takes=RELATION_OPTIONS | {"network"},
    memory={b"edge": 250},
)
def read(text: bytes, options: FileOptions) -> EdgeRows:
    networks = list(map(_read_graph, _Parser(text.decode()).graphs()))
    if not networks:
        raise InputError("A GML file must hold one `graph [ … ]`, and this one has none.")
    network = DeclaredNetwork.chosen(networks, options)
    labelled = any("label" in fields for fields in network.nodes.values())
    return network.edge_rows(options, named_by="label" if labelled else "name")


def _read_graph(entries: Iterator[_Entry]) -> DeclaredNetwork:
    network = DeclaredNetwork()
    network.directed = False
    for key, value, line in entries:
        if key == "edge" and type(value) is dict:
            source, target = str(value.pop("source", "")), str(value.pop("target", ""))
            directed = _parse_directed(value.pop("directed"), line) if "directed" in value else None
            value.pop("id", None)
            network.add_edge(source, target, value, directed, line)
        elif key == "node" and type(value) is dict:
            network.add_node(str(value.pop("id", "")), value, line)
        elif key == "directed":
            network.directed = _parse_directed(value, line)
        elif key in ("label", "name"):
            network.name = str(value)
    return network


def _parse_directed(value: Any, line: int) -> bool:
    if str(value).lower() not in ("0", "1", "true", "false"):
        raise InputError(f"Line {line:,}: `directed` must be 0 or 1.")
    return str(value).lower() in ("1", "true")
