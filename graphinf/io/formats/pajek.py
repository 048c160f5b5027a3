"""Pajek networks: numbered vertices, then sections of arcs, edges, lists or a matrix."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from graphinf.io.edge_list import EdgeList
from graphinf.io.file_format import FORMATS
from graphinf.io.options import FileOptions
from graphinf.io.raw.detection import COMMENTS, starts_with
from graphinf.io.raw.limits import check_declared_nodes, check_lines
from graphinf.io.tables.cells import is_integer, node_ids, text_column
from graphinf.runtime import InputError

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_LINKS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
_VALUES = ("partition", "vector")
_SKIPPED = ("permutation", "cluster", "hierarchy", "description")
_WEIGHT_NAMES = ("3", "weight", "value")


@dataclass
class _Network:
    size: int | None = None
    first_mode: int = 0
    labels: dict[int, str] = field(default_factory=dict)
    attributes: dict[str, dict[int, Any]] = field(default_factory=dict)
    links: list[tuple[int, int, float, bool, int]] = field(default_factory=list)
    """Tail, head, weight, whether directed, line."""
    weighted: bool = False
    sections: list[str] = field(default_factory=list)
    matrix_cells: int = 0
    values: dict[int, Any] = field(default_factory=dict)

    @property
    def section(self) -> str:
        return self.sections[-1] if self.sections else ""

    def begin(self, words: list[str]) -> None:
        section = words[0].lower()
        self.check_matrix()
        if section == "vertices" and self.section in _VALUES + _SKIPPED:
            return
        if section == "vertices":
            self._declare(words[1:])
        elif section in _VALUES:
            self.values = self.attributes.setdefault(" ".join(words[1:]) or section, {})
        elif section not in ("network", *_LINKS, *_SKIPPED):
            raise InputError(f"Pajek has no section *{words[0][:40]}.")
        elif section in _LINKS and self.size is None:
            raise InputError(f"*{words[0]} comes before *Vertices.")
        self.sections.append(section)

    def _declare(self, counts: list[str]) -> None:
        if self.size is not None:
            raise InputError("a second network begins. Save the one you want as a file of its own.")
        if not counts or not all(map(is_integer, counts[:2])):
            raise InputError("*Vertices must be followed by their number.")
        self.size = int(counts[0])
        self.first_mode = int(counts[1]) if counts[1:] else 0
        check_declared_nodes(self.size)
        if self.first_mode > self.size:
            raise InputError("the first mode has more vertices than the network.")

    def add(self, words: list[str], line: int) -> None:
        section = self.section
        if section == "vertices":
            self._add_vertex(words)
        elif section in ("arcs", "edges"):
            if len(words) < 2:
                raise InputError("a link needs two vertices.")
            # Drawing options, such as `c Blue`, may stand where the weight would.
            weighted = len(words) > 2 and not (words[2].isalpha() and len(words) > 3)
            self.weighted |= weighted
            weight = _parse_number(words[2]) if weighted else 1
            tail, head = map(self._vertex, words[:2])
            self.links.append((tail, head, weight, section == "arcs", line))
        elif section in ("arcslist", "edgeslist"):
            tail, *heads = map(self._vertex, words)
            self.links += [(tail, head, 1, section == "arcslist", line) for head in heads]
        elif section == "matrix":
            self._add_matrix_cells(words, line)
        elif section in _VALUES:
            value = int(words[0]) if is_integer(words[0]) else _parse_number(words[0])
            self.values[len(self.values) + 1] = value
        elif section not in _SKIPPED:
            raise InputError("expected *Vertices.")

    def _vertex(self, word: str) -> int:
        if not is_integer(word) or not 1 <= int(word) <= (self.size or 0):
            raise InputError(f"{word[:40]!r} is not a vertex: they are numbered from 1 to {self.size:,}.")
        return int(word)

    def _add_vertex(self, words: list[str]) -> None:
        vertex = self._vertex(words[0])
        if vertex in self.labels:
            raise InputError(f"vertex {vertex} is declared twice.")
        self.labels[vertex] = words[1].strip() if words[1:] else ""
        for axis, word in zip("xyz", words[2:], strict=False):
            try:
                position = float(word)
            except ValueError:
                break
            self.attributes.setdefault(axis, {})[vertex] = position

    @property
    def _matrix_shape(self) -> tuple[int, int]:
        return self.first_mode or self.size or 0, (self.size or 0) - self.first_mode

    def _add_matrix_cells(self, words: list[str], line: int) -> None:
        for word in words:
            row, column = divmod(self.matrix_cells, max(self._matrix_shape[1], 1))
            self.matrix_cells += 1
            if weight := _parse_number(word):
                self.weighted |= weight != 1
                self.links.append((row + 1, self.first_mode + column + 1, weight, not self.first_mode, line))

    def check_matrix(self) -> None:
        rows, columns = self._matrix_shape
        if self.section == "matrix" and self.matrix_cells != rows * columns:
            raise InputError(f"The matrix has {self.matrix_cells:,} cells, not {rows:,} by {columns:,}.")
        self.matrix_cells = 0


def _parse_number(word: str) -> float:
    try:
        return float(word.replace(",", "."))
    except ValueError:
        raise InputError(f"{word[:40]!r} is not a number.") from None


@FORMATS.register("pajek", recognises=starts_with(COMMENTS + rb"\*\s*(vertices|network)\b"))
def read(text: bytes, options: FileOptions) -> EdgeList:
    check_lines(text)
    if options.weight_column is not None and str(options.weight_column).lower() not in _WEIGHT_NAMES:
        raise InputError(
            f"A Pajek link has one value and no {options.weight_column!r}. Leave the weight unnamed."
        )
    network = _Network()
    for number, line in enumerate(map(str.strip, text.decode().split("\n")), 1):
        if not line or line[0] in "%#":
            continue
        words = [bare or quoted for quoted, bare in _WORD.findall(line.removeprefix("*"))] or [""]
        try:
            if line[0] == "*":
                network.begin(words)
            else:
                network.add(words, number)
        except InputError as error:
            raise InputError(f"Line {number:,}: {error}") from None
    network.check_matrix()
    return _to_edge_list(network, options)


def _to_edge_list(network: _Network, options: FileOptions) -> EdgeList:
    if network.size is None:
        raise InputError("A Pajek file must declare *Vertices.")
    nodes = pd.DataFrame(network.attributes, index=pd.RangeIndex(1, network.size + 1))
    remarks = []
    if network.first_mode:
        nodes["mode"] = np.where(nodes.index <= network.first_mode, 1, 2)
        remarks.append("two-mode")
    if any(network.labels.values()):
        labels = [network.labels.get(vertex) or str(vertex) for vertex in nodes.index]
        if len(set(labels)) == len(labels):
            nodes.index = pd.Index(node_ids(text_column(labels))[0])
        else:
            nodes["label"] = labels
            remarks.append("nodes go by number, as not each has a label of its own")
    links = np.array(network.links, np.float64).reshape(-1, 5)
    tails, heads, weights, one_way, lines = links.T
    directed: Any = one_way == 1 if len(links) else "arcs" in network.sections
    if "matrix" in network.sections and one_way.all():
        directed = None
    return EdgeList(
        nodes.index[tails.astype(np.intp) - 1],
        nodes.index[heads.astype(np.intp) - 1],
        weights if network.weighted and not options.unweighted else None,
        nodes,
        directed,
        remarks,
        lambda row: f"Line {int(lines[row]):,}",
    )
